//! The input.

use std::borrow::Borrow;

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{Fault, InputError, Instance, Measure, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{
    check_count, check_len, check_lengths, check_subset, collect_points,
};
use geonetopt_geom_core::{Disk, IntoPoint, Point, orientation};
use serde::{Deserialize, Serialize};

use crate::{Infeasibility, Solution, Violation, Witness, solvers, verify};

/// Disks of any radii, and points that are to be separated.
///
/// At first every two points are to be separated. Once [pairs](Self::with_pairs) or a
/// [perimeter](Self::with_perimeter) are given, only what those ask is. Fewer than two points need no
/// disk, and points at one place can only be separated by a disk that holds them.
#[derive(Clone, Debug, PartialEq)]
pub struct Barrier {
    disks: Vec<Disk>,
    points: Vec<Point>,
    costs: Option<Vec<f64>>,
    /// Both are sorted, with each pair's lower index first.
    pairs: Option<Vec<[usize; 2]>>,
    perimeter: Option<Vec<usize>>,
}

/// One thing that a barrier must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Goal {
    pub point: usize,
    /// The point to separate it from, or else the outside.
    pub other: Option<usize>,
}

impl Goal {
    pub(crate) fn pair([point, other]: [usize; 2]) -> Self {
        Self { point, other: Some(other) }
    }

    pub(crate) fn outside(point: usize) -> Self {
        Self { point, other: None }
    }

    pub(crate) fn points(self) -> impl Iterator<Item = usize> + Clone {
        [self.point].into_iter().chain(self.other)
    }
}

impl Barrier {
    /// An instance with these disks, each of cost 1, and these points.
    ///
    /// # Errors
    ///
    /// If a number is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(
        disks: impl IntoIterator<Item: Borrow<Disk>>,
        points: impl IntoIterator<Item: IntoPoint>,
    ) -> Result<Self, InputError> {
        let disks: Vec<Disk> = disks.into_iter().map(|disk| *disk.borrow()).collect();
        Disk::check_all(&disks)?;
        let points = collect_points("points", points)?;
        Ok(Self { disks, points, costs: None, pairs: None, perimeter: None })
    }

    /// Gives each disk a cost, which may be zero. The objective is then the total cost.
    ///
    /// # Errors
    ///
    /// If there is not one cost for each disk, or one is outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn with_costs(mut self, costs: impl IntoIterator<Item = f64>) -> Result<Self, InputError> {
        let costs: Vec<f64> = costs.into_iter().collect();
        check_len(costs.len(), self.disks.len()).map_err(|fault| fault.at("costs"))?;
        check_lengths("costs", &costs)?;
        self.costs = Some(costs.into_iter().map(f64::abs).collect());
        Ok(self)
    }

    /// Asks for these pairs of points to be separated, and no others.
    ///
    /// # Errors
    ///
    /// If an index is out of range, or a pair names one point twice.
    pub fn with_pairs(
        mut self,
        pairs: impl IntoIterator<Item: Into<[usize; 2]>>,
    ) -> Result<Self, InputError> {
        let mut listed = Vec::new();
        for (place, [a, b]) in pairs.into_iter().map(Into::into).enumerate() {
            let (index, count) = (a.max(b), self.points.len());
            check_count(place + 1).map_err(|fault| fault.at("pairs"))?;
            if a == b || index >= count {
                let fault =
                    if index < count { Fault::Repeated(a) } else { Fault::Index { index, count } };
                return Err(fault.at_index("pairs", place));
            }
            listed.push([a.min(b), index]);
        }
        listed.sort_unstable();
        listed.dedup();
        self.pairs = Some(listed);
        Ok(self)
    }

    /// Asks for these points to be cut off from the outside: each is in a chosen disk or ringed by some.
    /// They may share a ring, and no two points are separated unless [`Self::with_pairs`] asks for it.
    ///
    /// ```
    /// use geonetopt::prelude::*;
    ///
    /// let sensors = [[3.0, 0.0], [0.0, 3.0], [-3.0, 0.0], [0.0, -3.0]].map(|at| Disk::new(at, 2.5));
    /// let yard = Barrier::new(sensors, [[0.1, 0.0], [-0.1, 0.0]])?.with_perimeter([0, 1])?;
    /// assert_eq!(yard.solve()?.into_solution()?.loops().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is out of range or repeated.
    pub fn with_perimeter(
        mut self,
        points: impl IntoIterator<Item = usize>,
    ) -> Result<Self, InputError> {
        let mut points: Vec<usize> = points.into_iter().take(self.points.len() + 1).collect();
        check_subset("perimeter", &points, self.points.len())?;
        points.sort_unstable();
        self.perimeter = Some(points);
        Ok(self)
    }

    /// The disks.
    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    /// The points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The disks' costs, unless each costs 1.
    pub fn costs(&self) -> Option<&[f64]> {
        self.costs.as_deref()
    }

    /// The pairs to be separated, in rising order; `None` if that is all of them. With a perimeter alone, the list
    /// is empty.
    pub fn pairs(&self) -> Option<&[[usize; 2]]> {
        self.pairs.as_deref().or(self.perimeter.as_ref().map(|_| &[][..]))
    }

    /// The points to be cut off from the outside, in rising order.
    pub fn perimeter(&self) -> &[usize] {
        self.perimeter.as_deref().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn cost(&self, disk: usize) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs[disk])
    }

    /// The least cost of a disk; zero if there is none.
    pub(crate) fn least_cost(&self) -> f64 {
        self.costs().map_or(1.0, |costs| costs.iter().copied().reduce(f64::min).unwrap_or(0.0))
    }

    /// Everything that is asked.
    pub(crate) fn goals(&self) -> impl Iterator<Item = Goal> + '_ {
        let count = if self.pairs().is_none() { self.points.len() } else { 0 };
        let all = (0..count).flat_map(|b| (0..b).map(move |a| [a, b]));
        let pairs = all.chain(self.pairs().unwrap_or_default().iter().copied()).map(Goal::pair);
        pairs.chain(self.perimeter().iter().copied().map(Goal::outside))
    }

    pub(crate) fn asks(&self, Goal { point, other }: Goal) -> bool {
        let Some(other) = other else { return self.perimeter().binary_search(&point).is_ok() };
        let pair = [point.min(other), point.max(other)];
        let is_pair = point != other && pair[1] < self.points.len();
        self.pairs().map_or(is_pair, |pairs| pairs.binary_search(&pair).is_ok())
    }

    /// How the step between the centres of two touching disks crosses a segment whose ends neither holds:
    /// 1 from right to left, -1 from left to right, and otherwise 0. A centre on the segment's line counts
    /// as right of it.
    pub(crate) fn crossing(&self, [s, t]: &[Point; 2], step: [usize; 2]) -> i64 {
        let [u, v] = step.map(|disk| &self.disks[disk].center);
        let sides =
            i64::from(orientation(s, t, v).is_gt()) - i64::from(orientation(s, t, u).is_gt());
        if sides != 0 && orientation(u, v, s) != orientation(u, v, t) { sides } else { 0 }
    }
}

impl Instance for Barrier {
    const NAME: &'static str = "barrier";
    const SENSE: Sense = Sense::Minimize;
    const SOLVERS: &'static [&'static (dyn Solver<Self> + Sync)] = solvers::ALL;

    type Solution = Solution;
    type Witness = Witness;
    type Infeasibility = Infeasibility;
    type Violation = Violation;

    fn measure(&self) -> Measure {
        if self.costs.is_some() { Measure::Real } else { Measure::Count }
    }

    fn evaluate(&self, solution: &Solution) -> Result<f64, Violation> {
        verify::evaluate(self, solution)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(default)]
    version: Version,
    #[serde(default)]
    problem: Tag<Barrier>,
    disks: Vec<Disk>,
    points: Vec<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    costs: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<[usize; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    perimeter: Option<Vec<usize>>,
}

impl Record {
    fn validate(self) -> Result<Barrier, InputError> {
        let instance = Barrier::new(self.disks, self.points)?;
        let instance = self.costs.into_iter().try_fold(instance, Barrier::with_costs)?;
        let instance = self.pairs.into_iter().try_fold(instance, Barrier::with_pairs)?;
        self.perimeter.into_iter().try_fold(instance, Barrier::with_perimeter)
    }
}

impl From<&Barrier> for Record {
    fn from(instance: &Barrier) -> Self {
        let Barrier { disks, points, costs, pairs, perimeter } = instance.clone();
        Self {
            version: Version::default(),
            problem: Tag::default(),
            disks,
            points,
            costs,
            pairs,
            perimeter,
        }
    }
}

stored_as!(Barrier, Record);
