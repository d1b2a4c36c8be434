//! The figure of a clustering.

use geonetopt_api::Outcome;
use geonetopt_clustering::{Ball, SumOfRadii};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Metric, Point, Region};

use super::{Area, Draw, Figure, Role, flat};

impl Draw for SumOfRadii {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let place =
            |point: usize| self.points().map_or_else(Point::origin, |cloud| flat(&cloud[point]));
        let places = (0..self.point_count()).map(place);
        let mut figure = Figure::of("Sum of radii", "Cost", places, Role::Member);
        let Some(solution) = outcome.solution() else { return figure };
        for (node, &label) in figure.nodes.iter_mut().zip(solution.labels()) {
            node.group = Some(label);
            node.values.push(("cluster", label as f64));
        }
        for (number, &Ball { center, radius }) in solution.balls().iter().enumerate() {
            figure.nodes[center].role = Role::Center;
            figure.nodes[center].values.push(("radius", radius));
            let region =
                self.metric().filter(|_| radius > 0.0).map(|by| outline(place(center), radius, by));
            figure.areas.extend(region.map(|region| Area {
                region,
                role: Role::Ball,
                group: Some(number),
            }));
        }
        if self.points().is_none() {
            let mut order: Vec<usize> = (0..self.point_count()).collect();
            order.sort_by_key(|&point| figure.nodes[point].group);
            figure.arrange(order);
        }
        figure
    }
}

fn outline(center: Point, radius: f64, metric: Metric) -> Region {
    if metric == Metric::L2 {
        return Region::disk(center, radius);
    }
    Region::polygon((0..64).map(|step| {
        let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / 64.0).sin_cos();
        center
            + Vector2::new(cos, sin) * radius
                / metric.distance(&Point::origin(), &Point::new(cos, sin))
    }))
}
