//! Farthest-first traversal: a sample that is spread out and holds the outliers.

use geonetopt_api::{Budget, Stop};

use crate::Ball;
use crate::space::Space;

/// Points in an order in which each is the farthest from those before it (Gonzalez).
#[derive(Clone)]
pub(super) struct Traversal<'a> {
    space: &'a Space,
    order: Vec<usize>,
    /// For each point, the place in `order` of its nearest point there, and their distance.
    nearest: Vec<(usize, f64)>,
    next: Option<usize>,
}

impl<'a> Traversal<'a> {
    /// Starts with point 0, if there is one.
    pub(super) fn new(space: &'a Space) -> Self {
        let nearest = vec![(0, f64::INFINITY); space.len()];
        let mut traversal =
            Self { space, order: Vec::new(), nearest, next: (space.len() > 0).then_some(0) };
        traversal.step();
        traversal
    }

    fn step(&mut self) {
        let Some(added) = self.next.take() else { return };
        let mut farthest = 0.0;
        for (point, nearest) in self.nearest.iter_mut().enumerate() {
            let distance = self.space.distance_below(added, point);
            if distance < nearest.1 {
                *nearest = (self.order.len(), distance);
            }
            if nearest.1 > farthest {
                (self.next, farthest) = (Some(point), nearest.1);
            }
        }
        self.order.push(added);
    }

    /// Goes on until the order has `count` points, or all that are distinct.
    pub(super) fn extend_to(&mut self, count: usize, budget: &mut Budget) -> Result<(), Stop> {
        while self.order.len() < count && !self.is_complete() {
            budget.spend(self.space.len() * self.space.effort())?;
            self.step();
        }
        Ok(())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.next.is_none()
    }

    pub(super) fn order(&self) -> &[usize] {
        &self.order
    }

    /// A ball around each point of the order, which holds the points nearest to it.
    pub(super) fn cover(&self) -> Vec<Ball> {
        let mut balls: Vec<Ball> =
            self.order.iter().map(|&center| Ball { center, radius: 0.0 }).collect();
        for (point, &(place, _)) in self.nearest.iter().enumerate() {
            super::cover::widen(self.space, &mut balls[place], point);
        }
        balls
    }
}
