//! The profile of a link as a picture.
//!
//! The line of sight is drawn straight, and the ground is lifted by the earth's bulge. Among hills the Fresnel zone
//! is then a sliver, so a second panel shows the same heights less that of the line, magnified.

use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Rect};
use geonetopt_graph_algos::Edge;
use geonetopt_towers::grid::{LinkProfile, ProfilePoint};

use super::canvas::{Canvas, View};
use super::{MARGIN, WIDTH, document, legend, round_step};
use crate::Figure;
use crate::error::excerpt;
use crate::figure::style::style;
use crate::figure::{Link, Role, rounded};

/// The left edge of the panels, which leaves room for the numbers of the heights.
const LEFT: f64 = 72.0;

/// The top and the bottom of each panel, and the base line of the legend.
const UPPER: [f64; 2] = [118.0, 348.0];
const LOWER: [f64; 2] = [380.0, 510.0];
const LEGEND: f64 = 558.0;

/// Curves are drawn through this many even steps, beside the points of the profile.
const STEPS: u32 = 200;

/// A picture of each link of a tower plan on a grid or a terrain, with its two nodes. Other figures have none.
///
/// It shows the ground, the earth's bulge, the clutter, the first Fresnel zone with the share that must be clear, the
/// towers and the line of sight. It marks where the link has the least room, and gives the numbers of the
/// [table of links](crate::csv::write_links).
pub fn write_profiles(figure: &Figure) -> impl Iterator<Item = (Edge, String)> {
    figure.links.iter().filter_map(|link| Some((link.ends, picture(figure, link)?)))
}

fn picture(figure: &Figure, link: &Link) -> Option<String> {
    let (profile, length) = (figure.profile(link)?, figure.course(link)?.length);
    let side = Side { figure, profile, points: drawn_points(profile), length };
    let mut canvas = Canvas::default();
    let unit = if figure.is_metric { " (m)" } else { "" };
    side.panel(&format!("Elevation{unit}"), UPPER, side.elevations(), |_| 0.0, &mut canvas);
    let title = format!("Height against the line of sight{unit}");
    let view = side.panel(&title, LOWER, side.surroundings(), |point| point.line, &mut canvas);
    side.distances(&view, &mut canvas);

    let [from, to] = link.ends.map(|node| excerpt(&figure.name(node)));
    let (title, captions) = (format!("{from} to {to}"), captions(figure, link, [&from, &to]));
    canvas.text(Point::new(MARGIN, 30.0), 18.0, &title);
    for (caption, y) in captions.iter().zip([52.0, 70.0, 88.0]) {
        canvas.text(Point::new(MARGIN, y), 13.0, caption);
    }
    let bottom = legend(side.roles().map(|role| (role, side.entry(role))), LEGEND, &mut canvas);
    Some(document(&title, bottom, &canvas))
}

/// A line for each end, and one for the link.
fn captions(figure: &Figure, link: &Link, names: [&str; 2]) -> [String; 3] {
    let measures = figure.measures(link);
    let value = |key: &str| measures.iter().find(|(own, _)| *own == key).map(|&(_, value)| value);
    let height = |x: f64| if figure.is_metric { format!("{:.1} m", x + 0.0) } else { rounded(x) };
    let distance = |key: &str| match value(key).unwrap_or_default() {
        x if !figure.is_metric => rounded(x),
        x if x < 1000.0 => format!("{x:.0} m"),
        x => format!("{:.2} km", x / 1000.0),
    };
    let end = |name: &str, side: &str| {
        let of = |key: &str| value(&format!("{key}_{side}"));
        let parts = [
            of("height").map(|x| format!("antenna at {}", height(x))),
            of("azimuth").map(|x| format!("azimuth {x:.1}° from true north")),
            of("grid_azimuth").map(|x| format!("azimuth {x:.1}° from grid north")),
            of("elevation_angle").map(|x| format!("elevation {x:+.2}°")),
        ];
        format!("{name}: {}", parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    };
    let least = height(value("least_clearance").unwrap_or_default());
    let (length, at) = (distance("length"), distance("least_clearance_at"));
    let zone = value("least_zone_share").map(|share| {
        let at = distance("least_zone_share_at");
        format!(" Least share of the first Fresnel zone {:.0}%, at {at}.", 100.0 * share)
    });
    let whole =
        format!("Length {length}. Least clearance {least}, at {at}.{}", zone.unwrap_or_default());
    [end(names[0], "from"), end(names[1], "to"), whole]
}

/// The top of what lies under a link.
fn top(point: &ProfilePoint) -> f64 {
    point.ground + point.bulge + point.clutter
}

/// The points through which a profile is drawn. Of those within half a pixel, the first, the highest and the last
/// are kept, so that no obstacle is lost.
fn drawn_points(profile: &LinkProfile) -> Vec<ProfilePoint> {
    let even = (1..STEPS).map(|step| profile.length() * f64::from(step) / f64::from(STEPS));
    let mut points = profile.points();
    points.extend(even.filter_map(|distance| profile.at(distance)));
    points.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let column = |point: &ProfilePoint| (2.0 * WIDTH * point.distance / profile.length()) as usize;
    let kept = |run: &[ProfilePoint]| {
        let highest = run.iter().max_by(|a, b| top(a).total_cmp(&top(b)));
        [run.first(), highest, run.last()].map(Option::<&_>::copied)
    };
    let mut points: Vec<ProfilePoint> =
        points.chunk_by(|a, b| column(a) == column(b)).flat_map(kept).flatten().collect();
    points.dedup();
    points
}

/// A link as it is drawn.
struct Side<'a> {
    figure: &'a Figure,
    profile: &'a LinkProfile,
    points: Vec<ProfilePoint>,
    /// Its true length, which may differ a little from that on the grid.
    length: f64,
}

impl Side<'_> {
    fn most(&self, value: impl Fn(&ProfilePoint) -> f64) -> f64 {
        self.points.iter().map(value).fold(f64::MIN, f64::max)
    }

    fn radius(point: &ProfilePoint) -> f64 {
        point.zone_radius.unwrap_or(0.0)
    }

    /// The range of the upper panel, with room for the bulge below the ground.
    fn elevations(&self) -> [f64; 2] {
        let high = self.most(|point| top(point).max(point.line + Self::radius(point)));
        let low = -self.most(|point| -point.ground.min(point.line - Self::radius(point)));
        let room = if high > low { 0.06 * (high - low) } else { 1.0 };
        [low - room, high + room]
    }

    /// The range of the lower panel, which holds the zone, the towers and the places of least room.
    fn surroundings(&self) -> [f64; 2] {
        let (radius, [first, second]) = (self.most(Self::radius), self.profile.heights());
        let tightest = self.marks().map(|(_, point)| point.clearance()).fold(0.0, f64::max);
        let depth = [2.0 * radius, first, second, tightest].into_iter().fold(0.0, f64::max);
        let depth = if depth > 0.0 { 1.4 * depth } else { 1.0 };
        [-depth, (1.15 * radius).max(0.2 * depth)]
    }

    fn marks(&self) -> impl Iterator<Item = (Role, ProfilePoint)> {
        let zone = self.profile.least_zone_share().map(|point| (Role::LeastShare, point));
        zone.into_iter().chain([(Role::LeastClearance, self.profile.least_clearance())])
    }

    /// What the picture shows, in the order of its legend.
    fn roles(&self) -> impl Iterator<Item = Role> {
        let has_zone = self.most(Self::radius) > 0.0;
        let parts = [
            (Role::Ground, true),
            (Role::Bulge, self.most(|point| point.bulge) > 0.0),
            (Role::Clutter, self.most(|point| point.clutter) > 0.0),
            (Role::Zone, has_zone),
            (Role::ClearZone, has_zone && self.figure.zone_share > 0.0),
            (Role::Sight, true),
            (Role::Mast, true),
        ];
        let parts = parts.into_iter().filter(|(_, is_shown)| *is_shown).map(|(role, _)| role);
        parts.chain(self.marks().map(|(role, _)| role))
    }

    /// What the legend says of a role. The bulge is often too thin to be measured by eye.
    fn entry(&self, role: Role) -> String {
        match role {
            Role::Bulge => format!("{} ({:.1} m)", role.name(), self.most(|point| point.bulge)),
            Role::ClearZone => format!("{} ({:.0}%)", role.name(), 100.0 * self.figure.zone_share),
            _ => role.name().to_owned(),
        }
    }

    /// Draws the heights from `low` to `high` above a `datum`, between two heights of the page.
    fn panel(
        &self,
        title: &str,
        [upper, lower]: [f64; 2],
        [low, high]: [f64; 2],
        datum: fn(&ProfilePoint) -> f64,
        canvas: &mut Canvas,
    ) -> View {
        let frame = Rect { min: Point::new(LEFT, upper), max: Point::new(WIDTH - MARGIN, lower) };
        let extent =
            Rect { min: Point::new(0.0, low), max: Point::new(self.profile.length(), high) };
        // The towers stand a little inside the frame.
        let across = (frame.max.x - frame.min.x - 16.0) / self.profile.length();
        let scale = Vector2::new(
            if across.is_finite() { across } else { 0.0 },
            (lower - upper) / (high - low),
        );
        let view = View::new(&extent, &frame, scale);
        let page =
            |point: &ProfilePoint, y: f64| view.page(&Point::new(point.distance, y - datum(point)));

        canvas.text(Point::new(LEFT, upper - 7.0), 11.0, title);
        let step = round_step((high - low) / 3.0);
        let first = (low / step).ceil();
        let levels =
            (0..=((high - low) / step) as u32).map(|line| (first + f64::from(line)) * step);
        for level in levels.filter(|&level| level <= high) {
            let (y, number) = (view.page(&Point::new(0.0, level)).y, rounded(level + 0.0));
            canvas.open(&style(Role::MinorLink, None), 0.4);
            canvas.line([frame.min.x, frame.max.x].map(|x| Point::new(x, y)));
            canvas.close();
            canvas.text(Point::new(LEFT - 6.0 - 7.0 * number.len() as f64, y + 4.0), 11.0, &number);
        }

        let floor = |point: &ProfilePoint| (low + datum(point)).min(point.ground);
        let zone = |point: &ProfilePoint, share: f64| {
            [-share, share].map(|part| point.line + part * Self::radius(point))
        };
        let ends = [self.points[0], self.points[self.points.len() - 1]];
        canvas.open_window(&frame);
        for role in self.roles() {
            let look = style(role, None);
            canvas.open(&look, 1.0);
            let mut band = |edges: &dyn Fn(&ProfilePoint) -> [f64; 2]| {
                let edge =
                    |side: usize| self.points.iter().map(move |at| page(at, edges(at)[side]));
                canvas.path([edge(1).chain(edge(0).rev())], "Z");
            };
            match role {
                Role::Ground => band(&|at| [floor(at), at.ground]),
                Role::Bulge => band(&|at| [at.ground, at.ground + at.bulge]),
                Role::Clutter => band(&|at| [at.ground + at.bulge, top(at)]),
                Role::Zone => band(&|at| zone(at, 1.0)),
                Role::ClearZone => band(&|at| zone(at, self.figure.zone_share)),
                Role::Sight => canvas.line(ends.map(|at| page(&at, at.line))),
                Role::Mast => {
                    ends.iter()
                        .for_each(|at| canvas.line([at.ground, at.line].map(|y| page(at, y))));
                }
                _ => {
                    for (_, at) in self.marks().filter(|(own, _)| *own == role) {
                        // The marks hang below the obstacle, so that they do not hide the room above it.
                        let below = Vector2::new(0.0, style(Role::LeastShare, None).size);
                        canvas.mark(look.shape, page(&at, top(&at)) + below, look.size);
                    }
                }
            }
            canvas.close();
        }
        canvas.close_window();
        view
    }

    /// Writes the distances under the lower panel.
    fn distances(&self, view: &View, canvas: &mut Canvas) {
        if self.length == 0.0 {
            return;
        }
        let step = round_step(self.length / 5.0);
        let (per_unit, unit) = match (self.figure.is_metric, self.length >= 2000.0) {
            (true, true) => (1000.0, " km"),
            (true, false) => (1.0, " m"),
            (false, _) => (1.0, ""),
        };
        for distance in (0..=(self.length / step) as u32).map(|tick| f64::from(tick) * step) {
            let x = view.page(&Point::new(distance / self.length * self.profile.length(), 0.0)).x;
            canvas.open(&style(Role::Mast, None), 0.5);
            canvas.line([0.0, 5.0].map(|down| Point::new(x, LOWER[1] + down)));
            canvas.close();
            let text = rounded(distance / per_unit) + unit;
            canvas.text(Point::new(x - 3.3 * text.len() as f64, LOWER[1] + 18.0), 11.0, &text);
        }
    }
}
