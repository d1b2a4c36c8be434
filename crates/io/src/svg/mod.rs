//! Answers as pictures.

mod canvas;
mod style;

use std::collections::BTreeMap;

use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Rect};

use crate::Figure;
use crate::figure::{Node, Role, Space, rounded};
use canvas::{Canvas, View, escaped};
use style::{Shape, Style, style};

const WIDTH: f64 = 900.0;
const MARGIN: f64 = 28.0;

/// The room for title and caption, and for legend and scale.
const HEAD: f64 = 76.0;
const FOOT: f64 = 74.0;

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
    let (view, height) = (View::new(&extent, &frame, scale), (bottom + FOOT).ceil());

    let mut canvas = Canvas::default();
    let roles = layers(figure, &view, &mut canvas);
    names(figure, &view, &frame, &mut canvas);
    canvas.text(Point::new(MARGIN, 30.0), 18.0, figure.title);
    canvas.text(Point::new(MARGIN, 52.0), 13.0, &figure.caption);
    legend(&roles, bottom + 56.0, &mut canvas);
    if figure.space != Space::Abstract {
        scale_bar(figure, &view, bottom + 28.0, &mut canvas);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" fill-rule=\"evenodd\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\" \
         style=\"max-width: 100%; height: auto\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        escaped(&format!("{}. {}", figure.title, figure.caption)),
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
    Area(&'a geonetopt_geom_core::Region),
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
    let tallest = figure.nodes.iter().filter_map(height).fold(0.0, f64::max);
    for ((role, group), marks) in layers {
        let style = style(role, group);
        let shrink = crowded(if style.stands_out { counts[&role] } else { figure.nodes.len() });
        canvas.open(
            &style,
            if style.shape == Shape::Line { shrink.sqrt().min(1.6 * shrink) } else { shrink },
        );
        for mark in marks {
            match mark {
                Mark::Area(region) => canvas.region(region, view, 5.0 * shrink),
                Mark::Link(ends) => canvas.line(ends.map(|end| view.page(&figure.nodes[end].at))),
                Mark::Node(node) => {
                    let tall =
                        height(node).map_or(1.0, |height| 0.55 + 0.6 * (height / tallest).sqrt());
                    canvas.mark(style.shape, view.page(&node.at), style.size * shrink * tall);
                }
            }
        }
        canvas.close();
    }
    counts
}

fn height(node: &Node) -> Option<f64> {
    node.values
        .iter()
        .find(|(field, value)| *field == "height" && *value > 0.0)
        .map(|(_, value)| *value)
}

/// Writes names, ids and heights beside the nodes, as long as they cover no other.
fn names(figure: &Figure, view: &View, frame: &Rect, canvas: &mut Canvas) {
    let is_few = figure.nodes.len() <= MAX_NAMES;
    let mut order: Vec<usize> = (0..figure.nodes.len()).collect();
    order.retain(|&node| is_few || figure.nodes[node].role >= Role::Chosen);
    order.sort_by_key(|&node| std::cmp::Reverse(figure.nodes[node].role));
    let mut taken: Vec<Rect> = Vec::new();
    for &index in order.iter().take(if order.len() <= 2 * MAX_NAMES { MAX_NAMES } else { 0 }) {
        let node = &figure.nodes[index];
        let number = (figure.space == Space::Abstract).then(|| index.to_string());
        let name = node.label.name.clone().or(node.label.id.clone()).or(number);
        let height =
            height(node).map(|height| rounded(format!("{height:.2e}").parse().unwrap_or(height)));
        let text = match (name, height) {
            (Some(name), Some(height)) => format!("{} ({height})", crate::error::excerpt(&name)),
            (Some(text), None) | (None, Some(text)) => crate::error::excerpt(&text),
            (None, None) => continue,
        };
        let (at, size) =
            (view.page(&node.at), Vector2::new(6.6 * text.chars().count() as f64, 12.0));
        let corners = [[7.0, -15.0], [7.0, 3.0], [-7.0 - size.x, -15.0], [-7.0 - size.x, 3.0]];
        let mut places = corners
            .into_iter()
            .map(|by| at + Vector2::from(by))
            .map(|min| Rect { min, max: min + size });
        let is_free = |rect: &Rect| {
            let is_inside =
                rect.min.x > frame.min.x - MARGIN / 2.0 && rect.max.x < frame.max.x + MARGIN / 2.0;
            is_inside && taken.iter().all(|other| !other.meets(rect))
        };
        if let Some(rect) = places.find(is_free) {
            canvas.text(Point::new(rect.min.x, rect.max.y - 2.0), 11.0, &text);
            taken.push(rect);
        }
    }
}

fn legend(roles: &BTreeMap<Role, usize>, y: f64, canvas: &mut Canvas) {
    let mut x = MARGIN;
    for (&role, &count) in roles.iter().rev() {
        let style @ Style { shape, size, .. } = &style(role, None);
        if *shape == Shape::Hidden {
            continue;
        }
        canvas.open(style, 1.0);
        canvas.mark(
            *shape,
            Point::new(x + 8.0, y - 4.0),
            if matches!(shape, Shape::Area | Shape::Line) { 7.0 } else { *size },
        );
        canvas.close();
        let is_counted = role >= Role::Idle || matches!(role, Role::IdleDisk | Role::ChosenDisk);
        let text =
            if is_counted { format!("{} ({count})", role.name()) } else { role.name().to_owned() };
        canvas.text(Point::new(x + 22.0, y), 12.0, &text);
        x += 44.0 + 6.6 * text.len() as f64;
    }
}

/// A bar of a round length.
fn scale_bar(figure: &Figure, view: &View, y: f64, canvas: &mut Canvas) {
    let most = 180.0 / view.scale.x;
    let power = 10_f64.powf(most.log10().floor());
    let length = [5.0, 2.0].into_iter().find(|step| step * power <= most).unwrap_or(1.0) * power;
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
