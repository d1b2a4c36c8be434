//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{InputError, Instance, Measure, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::collect_points;
use geonetopt_geom_core::{Disk, IntoPoint, Point, orientation};
use serde::{Deserialize, Serialize};

use crate::{Infeasibility, Solution, Violation, Witness, solvers, verify};

/// Disks of any radii, and points that are to be separated from each other.
///
/// Fewer than two points need no disk. Points at one place can only be separated by a disk that
/// holds them.
#[derive(Clone, Debug, PartialEq)]
pub struct Barrier {
    disks: Vec<Disk>,
    points: Vec<Point>,
}

impl Barrier {
    /// An instance with these disks and points.
    ///
    /// # Errors
    ///
    /// If a number is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(
        disks: impl IntoIterator<Item = Disk>,
        points: impl IntoIterator<Item: IntoPoint>,
    ) -> Result<Self, InputError> {
        let disks: Vec<Disk> = disks.into_iter().collect();
        Disk::check_all(&disks)?;
        Ok(Self { disks, points: collect_points("points", points)? })
    }

    /// The disks.
    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    /// The points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// How the step between the centres of two touching disks crosses the segment between two points
    /// that neither holds: 1 from right to left, -1 from left to right, and otherwise 0. A centre on
    /// the segment's line counts as right of it.
    pub(crate) fn crossing(&self, pair: [usize; 2], step: [usize; 2]) -> i64 {
        let ([s, t], [u, v]) =
            (pair.map(|point| &self.points[point]), step.map(|disk| &self.disks[disk].center));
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
        Measure::Count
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
}

impl Record {
    fn validate(self) -> Result<Barrier, InputError> {
        Barrier::new(self.disks, self.points)
    }
}

impl From<&Barrier> for Record {
    fn from(Barrier { disks, points }: &Barrier) -> Self {
        Self {
            version: Version::default(),
            problem: Tag::default(),
            disks: disks.clone(),
            points: points.clone(),
        }
    }
}

stored_as!(Barrier, Record);
