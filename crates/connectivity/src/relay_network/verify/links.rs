//! The links that a case of a proof requires, and the points that they may lead to.

use geonetopt_api::InputError;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Metric, Point, PointIndex, Rect, Summary};

use crate::relay_network::RelayNetwork;
use crate::relay_network::proof::{Gap, Side};

/// The work of measuring a cell or a point from a box, under `Lp` and in the other metrics.
const MEASURING_WORK: [usize; 2] = [30, 4];

/// A link that every network of a case has.
#[derive(Clone, Copy)]
pub(in crate::relay_network) enum Link {
    /// Between a relay and one of some points.
    ToPoints(usize, Target),
    BetweenRelays,
}

/// The points on one side of a gap.
#[derive(Clone, Copy)]
pub(in crate::relay_network) struct Target {
    gap: usize,
    side: Side,
}

impl Link {
    /// The links of a relay that can cross a gap, if the relays are on these sides.
    pub(in crate::relay_network) fn across(gap: usize, relays: &[Side]) -> Vec<Self> {
        let to_points = relays.iter().enumerate().filter_map(|(relay, side)| {
            let side = match side {
                Side::Inside => Side::Outside,
                Side::Outside => Side::Inside,
                Side::Failed => return None,
            };
            Some(Self::ToPoints(relay, Target { gap, side }))
        });
        let are_apart = relays.contains(&Side::Inside) && relays.contains(&Side::Outside);
        to_points.chain(are_apart.then_some(Self::BetweenRelays)).collect()
    }
}

/// The lower and the upper half of a box. Together they are all of it, however the middle is rounded.
pub(in crate::relay_network) fn halves(area: &Rect) -> [Rect; 2] {
    let axis = usize::from(area.max.y - area.min.y > area.max.x - area.min.x);
    let (mut low, mut high) = (*area, *area);
    low.max[axis] = area.min[axis].midpoint(area.max[axis]);
    high.min[axis] = low.max[axis];
    [low, high]
}

/// A search for the points of a target that are in range of a box.
pub(in crate::relay_network) struct Targets {
    pub index: PointIndex,
    metric: Metric,
    pub range: f64,
    /// For each gap, the side of each point, and a bit for each side that a cell has points of.
    gaps: Vec<(Vec<Side>, Summary<u8>)>,
    /// The work that is yet to be charged. One search takes linear time at most.
    pub work: usize,
}

impl Targets {
    pub(in crate::relay_network) fn new(
        instance: &RelayNetwork,
        range: f64,
    ) -> Result<Self, InputError> {
        let (index, metric) = (PointIndex::new(instance.points())?, instance.metric());
        Ok(Self { index, metric, range, gaps: Vec::new(), work: 0 })
    }

    /// Adds the next gap, whose points must exist.
    pub(in crate::relay_network) fn push(&mut self, gap: &Gap) {
        let entries = self.index.entries();
        let mut sides = vec![Side::Outside; entries.len()];
        gap.side.iter().for_each(|&point| sides[point] = Side::Inside);
        gap.vertex.iter().for_each(|&point| sides[point] = Side::Failed);
        let cells =
            self.index.summarize(|slot| 1 << sides[entries[slot].index] as u8, |a, b| a | b);
        self.gaps.push((sides, cells));
    }

    /// Of a target's points that may be in range of `area`, the one of least value, and that value. `floor` gives the
    /// least value in a rectangle.
    pub(in crate::relay_network) fn least(
        &mut self,
        Target { gap, side }: Target,
        area: &Rect,
        floor: impl Fn(&Rect) -> f64,
    ) -> Option<(f64, Point)> {
        let Self { index, metric, range, gaps, work } = self;
        let (sides, cells) = &gaps[gap];
        let mut value = |rect: &Rect, best: Option<(f64, Point)>| {
            *work += MEASURING_WORK[usize::from(!matches!(metric, Metric::Lp(_)))];
            let value =
                Some(floor(rect)).filter(|&value| best.is_none_or(|best| value < best.0))?;
            let near = area.nearest(&rect.nearest(&area.min));
            let distance = metric.distance(&near, &rect.nearest(&near));
            (distance * (1.0 - Metric::error(2)) < *range).then_some(value)
        };
        let (mut walk, mut best) = (index.walk(), None);
        while let Some(cell) = walk.next() {
            if cells[cell] >> side as u8 & 1 == 1 && value(index.rect(cell), best).is_some() {
                let entries = &index.entries()[walk.open_toward(cell, &area.center())];
                for entry in entries.iter().filter(|entry| sides[entry.index] == side) {
                    best = value(&Rect::at(entry.point), best).map(|at| (at, entry.point)).or(best);
                }
            }
        }
        best
    }

    /// Whether some point of a target may be in range of `area`.
    pub(in crate::relay_network) fn is_in_range(&mut self, target: Target, area: &Rect) -> bool {
        self.least(target, area, |_| 0.0).is_some()
    }

    /// The least product of `force` with the way from such a point to the middle of `area`; infinite if there is none.
    pub(in crate::relay_network) fn least_product(
        &mut self,
        target: Target,
        area: &Rect,
        force: Vector2<f64>,
    ) -> f64 {
        // Rounding keeps the order of differences, products and sums, so no point is below its rectangle's corner.
        let middle = area.center();
        let term = |rect: &Rect, axis: usize| {
            let corner = if force[axis] > 0.0 { rect.max } else { rect.min };
            force[axis] * (middle[axis] - corner[axis])
        };
        let least = self.least(target, area, |rect| term(rect, 0) + term(rect, 1));
        least.map_or(f64::INFINITY, |(product, _)| product)
    }
}
