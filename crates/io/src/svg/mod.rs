//! Answers as pictures.

mod canvas;
#[cfg(feature = "towers")]
mod profile;

use std::collections::BTreeMap;

use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Rect, Region};

use crate::Figure;
use crate::figure::style::{Shape, Style, style};
use crate::figure::{Node, Role, Space, escaped, rounded};
use canvas::{Canvas, View};
#[cfg(feature = "towers")]
pub use profile::write_profiles;

const WIDTH: f64 = 900.0;
const MARGIN: f64 = 28.0;

/// The room for title and caption.
const HEAD: f64 = 76.0;

/// The most names on a picture.
const MAX_NAMES: usize = 70;

/// A picture of an answer, 900 pixels wide, with a caption, a legend and a scale. Marks shrink as nodes grow
/// many, and the names of the nodes that matter most are shown where there is room.
pub fn write(figure: &Figure) -> String {
    let extent = extent(figure);
    let size = extent.max - extent.min;
    let size = size
        .map(|side| if side > 0.0 { side } else { size.max().max(f64::from(size.max() == 0.0)) });
    let fit = Vector2::new((WIDTH - 2.0 * MARGIN) / size.x, 640.0 / size.y);
    let scale = match figure.space {
        Space::Profile => Vector2::new(fit.x, fit.y / 2.0),
        _ => Vector2::repeat(fit.min()),
    };
    let bottom = HEAD + ((extent.max.y - extent.min.y) * scale.y).max(120.0);
    let frame = Rect { min: Point::new(MARGIN, HEAD), max: Point::new(WIDTH - MARGIN, bottom) };
    let view = View::new(&extent, &frame, scale);

    let mut canvas = Canvas::default();
    let roles = layers(figure, &view, &mut canvas);
    names(figure, &view, &frame, &mut canvas);
    canvas.text(Point::new(MARGIN, 30.0), 18.0, figure.title);
    canvas.text(Point::new(MARGIN, 52.0), 13.0, &figure.caption);
    let entries = roles.iter().rev().map(|(&role, &count)| (role, entry(figure, role, count)));
    let end = legend(entries, bottom + 56.0, &mut canvas);
    if figure.space != Space::Abstract {
        scale_bar(figure, &view, bottom + 28.0, &mut canvas);
    }
    document(&format!("{}. {}", figure.title, figure.caption), end, &canvas)
}

/// A whole picture, which reaches down to `end`.
fn document(title: &str, end: f64, canvas: &Canvas) -> String {
    let height = end.ceil();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" fill-rule=\"evenodd\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\" \
         style=\"max-width: 100%; height: auto\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        escaped(title),
        canvas.0
    )
}

fn extent(figure: &Figure) -> Rect {
    let balls = figure.areas.iter().flat_map(|area| area.region.extremes());
    let corners =
        balls.flat_map(|(at, radius)| [-radius, radius].map(|by| at + Vector2::repeat(by)));
    let places: Vec<Point> = corners.chain(figure.nodes.iter().map(|node| node.at)).collect();
    Rect::around(&places).unwrap_or(Rect::at(Point::origin()))
}

enum Mark<'a> {
    Area(&'a Region),
    Link([usize; 2]),
    Node(&'a Node),
}

/// Draws everything, role by role. Returns how many marks each role has.
fn layers(figure: &Figure, view: &View, canvas: &mut Canvas) -> BTreeMap<Role, usize> {
    let areas = figure.areas.iter().map(|area| ((area.role, area.group), Mark::Area(&area.region)));
    let links = figure.links.iter().map(|link| ((link.role, None), Mark::Link(link.ends)));
    let nodes = figure.nodes.iter().map(|node| ((node.role, node.group), Mark::Node(node)));
    let (mut layers, mut counts) = (BTreeMap::<_, Vec<Mark>>::new(), BTreeMap::new());
    for (key, mark) in areas.chain(links).chain(nodes) {
        *counts.entry(key.0).or_insert(0) += 1;
        layers.entry(key).or_default().push(mark);
    }
    let crowded = |count: usize| (60.0 / count as f64).powf(0.27).clamp(0.15, 1.0);
    let height = |node: &Node| height(figure, node);
    let tallest = figure.nodes.iter().filter_map(height).fold(0.0, f64::max);
    for ((role, group), marks) in layers {
        let style = style(role, group);
        let is_apart = style.stands_out || role == Role::UnusedRepeater;
        let shrink = crowded(if is_apart { counts[&role] } else { in_use(figure).count() });
        canvas.open(
            &style,
            if style.shape == Shape::Line { shrink.sqrt().min(1.6 * shrink) } else { shrink },
        );
        let mut patches = Vec::new();
        for mark in marks {
            match mark {
                Mark::Area(Region::Polygon { vertices, .. }) if role == Role::Relief => {
                    patches.push([0, 2].map(|corner| view.page(&vertices[corner])));
                }
                Mark::Area(region) => canvas.region(region, view, 5.0 * shrink),
                Mark::Link(ends) => canvas.line(ends.map(|end| view.page(&figure.nodes[end].at))),
                Mark::Node(node) => {
                    let tall =
                        height(node).map_or(1.0, |height| 0.55 + 0.6 * (height / tallest).sqrt());
                    canvas.mark(style.shape, view.page(&node.at), style.size * shrink * tall);
                }
            }
        }
        if !patches.is_empty() {
            canvas.rectangles(patches);
        }
        canvas.close();
    }
    counts
}

/// The height of a node's tower, if it has one.
fn height(figure: &Figure, node: &Node) -> Option<f64> {
    node.value("height").filter(|&height| height > figure.antenna_height)
}

/// The nodes but for unused repeaters, which stay in the background however many they are.
fn in_use(figure: &Figure) -> impl Iterator<Item = usize> {
    (0..figure.nodes.len()).filter(|&node| figure.nodes[node].role != Role::UnusedRepeater)
}

/// Writes names, ids and heights beside the nodes, as long as they cover no other, and if possible no mark.
fn names(figure: &Figure, view: &View, frame: &Rect, canvas: &mut Canvas) {
    let mut order: Vec<usize> = in_use(figure).collect();
    let is_few = order.len() <= MAX_NAMES;
    order.retain(|&node| is_few || figure.nodes[node].role >= Role::Chosen);
    order.sort_by_key(|&node| std::cmp::Reverse(figure.nodes[node].role));
    let mut taken: Vec<Rect> = Vec::new();
    let mark = |&node: &usize| {
        let (at, half) = (view.page(&figure.nodes[node].at), Vector2::repeat(5.0));
        Rect { min: at - half, max: at + half }
    };
    let marks: Vec<Rect> = order.iter().take(2 * MAX_NAMES).map(mark).collect();
    for &index in order.iter().take(if order.len() <= 2 * MAX_NAMES { MAX_NAMES } else { 0 }) {
        let node = &figure.nodes[index];
        let number = (figure.space == Space::Abstract).then(|| index.to_string());
        let name = node.label.name.clone().or(node.label.id.clone()).or(number);
        let height = height(figure, node)
            .map(|height| rounded(format!("{height:.2e}").parse().unwrap_or(height)));
        let text = match (name, height) {
            (Some(name), Some(height)) => format!("{} ({height})", crate::error::excerpt(&name)),
            (Some(text), None) | (None, Some(text)) => crate::error::excerpt(&text),
            (None, None) => continue,
        };
        let (at, size) =
            (view.page(&node.at), Vector2::new(6.6 * text.chars().count() as f64, 12.0));
        let (left, middle) = (-7.0 - size.x, -size.x / 2.0);
        let corners =
            [[7.0, -15.0], [7.0, 3.0], [left, -15.0], [left, 3.0], [middle, -21.0], [middle, 8.0]];
        let places =
            corners.map(|by| at + Vector2::from(by)).map(|min| Rect { min, max: min + size });
        let is_free = |rect: &Rect| {
            let is_inside =
                rect.min.x > frame.min.x - MARGIN / 2.0 && rect.max.x < frame.max.x + MARGIN / 2.0;
            is_inside && taken.iter().all(|other| !other.meets(rect))
        };
        let covered = |rect: &Rect| marks.iter().filter(|mark| mark.meets(rect)).count();
        if let Some(rect) = places.into_iter().filter(is_free).min_by_key(covered) {
            canvas.text(Point::new(rect.min.x, rect.max.y - 2.0), 11.0, &text);
            taken.push(rect);
        }
    }
}

/// What the legend says of a role that so many marks have.
fn entry(figure: &Figure, role: Role, count: usize) -> String {
    let is_counted = role >= Role::Idle || matches!(role, Role::IdleDisk | Role::ChosenDisk);
    match figure.elevations {
        Some([low, high]) if role == Role::Relief => {
            format!("{} ({low:.0} to {high:.0} m)", role.name())
        }
        _ if is_counted => format!("{} ({count})", role.name()),
        _ => role.name().to_owned(),
    }
}

/// Writes a legend in as many lines as it needs, from the base line `y` down. Returns where the picture ends.
fn legend(entries: impl Iterator<Item = (Role, String)>, mut y: f64, canvas: &mut Canvas) -> f64 {
    let mut x = MARGIN;
    for (role, text) in entries {
        let style @ Style { shape, size, .. } = &style(role, None);
        if *shape == Shape::Hidden {
            continue;
        }
        let width = 6.6 * text.len() as f64;
        if x + 22.0 + width > WIDTH {
            (x, y) = (MARGIN, y + 22.0);
        }
        canvas.open(style, 1.0);
        canvas.mark(
            *shape,
            Point::new(x + 8.0, y - 4.0),
            if matches!(shape, Shape::Area | Shape::Line) { 7.0 } else { *size },
        );
        canvas.close();
        canvas.text(Point::new(x + 22.0, y), 12.0, &text);
        x += 44.0 + width;
    }
    y + 18.0
}

/// The greatest of 1, 2 or 5 times a power of ten that does not exceed `most`.
fn round_step(most: f64) -> f64 {
    let power = 10_f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().find(|step| step * power <= most).unwrap_or(1.0) * power
}

/// A bar of a round length.
fn scale_bar(figure: &Figure, view: &View, y: f64, canvas: &mut Canvas) {
    let length = round_step(180.0 / view.scale.x);
    let end = MARGIN + length * view.scale.x;
    canvas.open(&style(Role::Mast, None), 0.7);
    canvas.line([Point::new(MARGIN, y), Point::new(end, y)]);
    [MARGIN, end]
        .into_iter()
        .for_each(|x| canvas.line([-4.0, 4.0].map(|by| Point::new(x, y + by))));
    canvas.close();
    let mut text = match (figure.is_metric, length >= 1000.0) {
        (true, true) => format!("{} km", rounded(length / 1000.0)),
        (true, false) => format!("{} m", rounded(length)),
        (false, _) => rounded(length),
    };
    if figure.space == Space::Profile {
        let stretch = format!("{:.1e}", view.scale.y / view.scale.x).parse().unwrap_or(1.0);
        text = format!("{text}; heights are drawn {} times as large", rounded(stretch));
    }
    canvas.text(Point::new(end + 8.0, y + 4.0), 12.0, &text);
}
