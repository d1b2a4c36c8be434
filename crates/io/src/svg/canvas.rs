//! From the plane to the page, and the elements that go on it.

use std::fmt::Write;

use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Rect, Region};

use crate::figure::escaped;
use crate::figure::style::{INK, Shape, Style};

/// The outline of an ×.
#[rustfmt::skip]
const CROSS: [[f64; 2]; 12] = [
    [0.0, -0.4], [0.6, -1.0], [1.0, -0.6], [0.4, 0.0], [1.0, 0.6], [0.6, 1.0],
    [0.0, 0.4], [-0.6, 1.0], [-1.0, 0.6], [-0.4, 0.0], [-1.0, -0.6], [-0.6, -1.0],
];

/// A part of the plane on a part of the page.
pub(super) struct View {
    /// The place that is at `corner`, the page's lower left one.
    origin: Point,
    corner: Point,
    /// Pixels for each unit, across and up.
    pub scale: Vector2<f64>,
}

impl View {
    /// Centres `extent` in `frame`, at these scales.
    pub(super) fn new(extent: &Rect, frame: &Rect, scale: Vector2<f64>) -> Self {
        let half = (extent.max - extent.min).component_mul(&scale) / 2.0;
        Self { origin: extent.min, corner: frame.center() + Vector2::new(-half.x, half.y), scale }
    }

    pub(super) fn page(&self, place: &Point) -> Point {
        let offset = (place - self.origin).component_mul(&self.scale);
        Point::new(self.corner.x + offset.x, self.corner.y - offset.y)
    }
}

/// The elements so far. Writing to a string cannot fail, so the results of `write!` are dropped.
#[derive(Default)]
pub(super) struct Canvas(pub String);

impl Canvas {
    /// Starts a group of marks in one style, drawn at a share of its size.
    pub(super) fn open(&mut self, style: &Style, shrink: f64) {
        let Style { color, opacity, .. } = style;
        let _ = match style.shape {
            Shape::Area | Shape::Line => writeln!(
                self.0,
                r#"<g fill="{color}" fill-opacity="{opacity}" stroke="{color}" stroke-width="{:.2}">"#,
                style.size * shrink
            ),
            _ => writeln!(
                self.0,
                r#"<g fill="{color}" stroke="white" stroke-width="{:.2}">"#,
                (shrink - 0.3).max(0.0)
            ),
        };
    }

    pub(super) fn close(&mut self) {
        self.0 += "</g>\n";
    }

    /// Starts elements that show only within a frame.
    pub(super) fn open_window(&mut self, frame: &Rect) {
        let ([x, y], [width, height]) = (frame.min.into(), (frame.max - frame.min).into());
        let _ = writeln!(
            self.0,
            r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#
        );
    }

    pub(super) fn close_window(&mut self) {
        self.0 += "</svg>\n";
    }

    /// Rectangles, each by two opposite corners, as one short path. A relief has some ten thousands.
    pub(super) fn rectangles(&mut self, corners: impl IntoIterator<Item = [Point; 2]>) {
        self.0 += r#"<path d=""#;
        for [a, b] in corners {
            let _ = write!(self.0, "M{:.1} {:.1}H{:.1}V{:.1}H{0:.1}Z", a.x, a.y, b.x, b.y);
        }
        self.0 += "\"/>\n";
    }

    pub(super) fn path(
        &mut self,
        rings: impl IntoIterator<Item: IntoIterator<Item = Point>>,
        end: &str,
    ) {
        self.0 += r#"<path d=""#;
        for ring in rings {
            for (place, at) in ring.into_iter().enumerate() {
                let _ =
                    write!(self.0, "{}{:.1} {:.1}", if place == 0 { 'M' } else { 'L' }, at.x, at.y);
            }
            self.0 += end;
        }
        self.0 += "\"/>\n";
    }

    pub(super) fn line(&mut self, ends: [Point; 2]) {
        self.path([ends], "");
    }

    fn circle(&mut self, at: Point, radius: f64) {
        let _ = writeln!(self.0, r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.2}"/>"#, at.x, at.y);
    }

    pub(super) fn mark(&mut self, shape: Shape, at: Point, radius: f64) {
        let corners: &[[f64; 2]] = match shape {
            Shape::Hidden => return,
            Shape::Dot => return self.circle(at, radius),
            Shape::Line => {
                return self.line([-1.0, 1.0].map(|x| at + Vector2::new(x * radius, 0.0)));
            }
            Shape::Square | Shape::Area => &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
            Shape::Triangle => &[[0.0, -1.1], [0.95, 0.65], [-0.95, 0.65]],
            Shape::Cross => &CROSS,
            Shape::Diamond => &[[0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]],
        };
        self.path([corners.iter().map(|&corner| at + Vector2::from(corner) * radius)], "Z");
    }

    pub(super) fn region(&mut self, region: &Region, view: &View, dot: f64) {
        for part in region.parts() {
            match part.map(|place| view.page(place)) {
                Region::Disk { center, radius } => self.circle(center, radius * view.scale.x),
                Region::Segment { ends } => self.line(ends),
                Region::Polygon { vertices, holes } => {
                    self.path([vertices].into_iter().chain(holes), "Z");
                }
                other => other.extremes().for_each(|(&at, _)| self.circle(at, dot)),
            }
        }
    }

    /// Text from a place on its base line, with a white rim that keeps it readable over marks.
    pub(super) fn text(&mut self, at: Point, size: f64, text: &str) {
        let start = format!(r#"<text x="{:.1}" y="{:.1}" font-size="{size}""#, at.x, at.y);
        let text = escaped(text);
        let _ = writeln!(
            self.0,
            r#"{start} fill="{INK}" stroke="white" stroke-width="2.5" paint-order="stroke">{text}</text>"#
        );
    }
}
