//! How each role looks. The colours are Okabe and Ito's, which stay apart under colour blindness.

use super::Role;

const BLUE: &str = "#0072b2";
const ORANGE: &str = "#e69f00";
const RED: &str = "#d55e00";
const GREEN: &str = "#009e73";
const PURPLE: &str = "#cc79a7";
const GREY: &str = "#7d858d";
pub(crate) const INK: &str = "#1f2428";

const GROUPS: [&str; 8] = [BLUE, ORANGE, GREEN, PURPLE, "#56b4e9", RED, "#8a7d00", "#6b5b95"];

/// The shape of a mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Area,
    Line,
    Dot,
    Square,
    Triangle,
    Diamond,
    Cross,
    /// It is in exports only.
    Hidden,
}

pub(crate) struct Style {
    pub shape: Shape,
    pub color: String,
    /// The opacity of an area's inside.
    pub opacity: f64,
    /// A line's width or a mark's radius, where there are few.
    pub size: f64,
    /// Whether it keeps that size among many.
    pub stands_out: bool,
}

pub(crate) fn style(role: Role, group: Option<usize>) -> Style {
    let of_group = GROUPS[group.unwrap_or(0) % GROUPS.len()];
    let (shape, color, opacity, size) = match role {
        Role::Relief => (Shape::Area, "", 1.0, 0.6),
        Role::Ground => (Shape::Area, "#a8957a", 0.45, 1.0),
        Role::Bulge => (Shape::Area, "#5c4d3a", 0.7, 0.0),
        Role::Clutter => (Shape::Area, GREEN, 0.4, 0.0),
        Role::Zone => (Shape::Area, "#56b4e9", 0.15, 0.6),
        Role::ClearZone => (Shape::Area, BLUE, 0.25, 0.0),
        Role::Sight => (Shape::Line, BLUE, 0.0, 1.2),
        Role::LeastShare => (Shape::Diamond, ORANGE, 1.0, 7.5),
        Role::LeastClearance => (Shape::Dot, RED, 1.0, 3.8),
        Role::Region => (Shape::Area, "#8fa3b0", 0.22, 1.2),
        Role::Range => (Shape::Area, "#56b4e9", 0.1, 0.5),
        Role::IdleDisk => (Shape::Area, "#c9ced3", 0.08, 0.6),
        Role::ChosenDisk => (Shape::Area, BLUE, 0.25, 1.0),
        Role::Ball => (Shape::Area, of_group, 0.09, 1.4),
        Role::Mast => (Shape::Line, INK, 0.0, 2.0),
        Role::MinorLink => (Shape::Line, "#aab1b8", 0.0, 1.0),
        Role::Link => (Shape::Line, BLUE, 0.0, 1.8),
        Role::LongestLink => (Shape::Line, RED, 0.0, 3.5),
        Role::Idle | Role::Chosen => (Shape::Hidden, GREY, 0.0, 0.0),
        Role::Listener | Role::Site => (Shape::Dot, GREY, 1.0, 4.0),
        Role::Member => (Shape::Dot, of_group, 1.0, 4.0),
        Role::Placed => (Shape::Dot, INK, 1.0, 3.6),
        Role::Active => (Shape::Dot, BLUE, 1.0, 6.5),
        Role::Excluded => (Shape::Cross, PURPLE, 1.0, 5.0),
        Role::Required => (Shape::Square, INK, 1.0, 6.0),
        Role::UnusedRepeater => (Shape::Dot, GREY, 1.0, 2.2),
        Role::Repeater => (Shape::Square, GREEN, 1.0, 5.5),
        Role::Village => (Shape::Dot, INK, 1.0, 4.0),
        Role::LeftOut => (Shape::Cross, RED, 1.0, 6.5),
        Role::Gateway => (Shape::Diamond, ORANGE, 1.0, 10.0),
        Role::Tower | Role::VillageTower => (Shape::Triangle, RED, 1.0, 8.0),
        Role::Center => (Shape::Diamond, INK, 1.0, 6.0),
        Role::Relay => (Shape::Square, ORANGE, 1.0, 5.5),
        Role::Guarded | Role::Source => (Shape::Diamond, ORANGE, 1.0, 8.0),
        Role::Unguarded => (Shape::Diamond, RED, 1.0, 8.0),
        Role::CutOff => (Shape::Square, RED, 1.0, 4.5),
    };
    let level = group.unwrap_or(15).min(15);
    let shade =
        || format!("#{:02x}{:02x}{:02x}", 246 - 5 * level, 246 - 6 * level, 234 - 8 * level);
    let color = if role == Role::Relief { shade() } else { color.to_owned() };
    let stands_out =
        role >= Role::Center || matches!(role, Role::LongestLink | Role::Ball | Role::Ground);
    Style { shape, color, opacity, size, stands_out }
}
