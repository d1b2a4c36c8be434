//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{AlwaysFeasible, Fault, InputError, Instance, Sense, Solver, stored_as};
use geonetopt_geom_core::{IntoCoordinates, Metric, PointCloud};
use serde::{Deserialize, Serialize};

use crate::space::Space;
use crate::{Solution, Violation, Witness, solvers, verify};

/// The cost of the largest ball must lie within 10 to the plus or minus this.
const COST_DIGITS: f64 = 250.0;

/// Points to be covered by at most k balls.
///
/// With no more than k distinct points, none included, the optimum is zero.
#[derive(Clone, Debug, PartialEq)]
pub struct SumOfRadii {
    pub(crate) space: Space,
    k: usize,
    exponent: f64,
}

impl SumOfRadii {
    /// Points of any one dimension, with Euclidean distance and exponent 1.
    ///
    /// # Errors
    ///
    /// If `k` is zero, or a point differs in dimension or is outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn new(
        points: impl IntoIterator<Item: IntoCoordinates>,
        k: usize,
    ) -> Result<Self, InputError> {
        Self::in_space(Space::Points(PointCloud::new(points)?, Metric::L2), k)
    }

    /// Points given by the rows of a matrix of distances, which need not obey the triangle inequality.
    ///
    /// # Errors
    ///
    /// If `k` is zero, or the matrix is not square, symmetric, non-negative and zero on its diagonal.
    pub fn from_distances(
        rows: impl IntoIterator<Item: AsRef<[f64]>>,
        k: usize,
    ) -> Result<Self, InputError> {
        Self::in_space(
            Space::from_matrix(rows.into_iter().map(|row| row.as_ref().to_vec()).collect())?,
            k,
        )
    }

    fn in_space(space: Space, k: usize) -> Result<Self, InputError> {
        if k == 0 {
            return Err(Fault::Zero.at("k"));
        }
        Ok(Self { space, k, exponent: 1.0 })
    }

    /// Measures distance in this metric.
    ///
    /// # Errors
    ///
    /// If the metric is invalid, or the instance is a matrix.
    pub fn with_metric(mut self, metric: Metric) -> Result<Self, InputError> {
        let Space::Points(_, current) = &mut self.space else {
            return Err(Fault::Conflicts("distances").at("metric"));
        };
        *current = metric.checked().map_err(|fault| fault.at("metric"))?;
        Ok(self)
    }

    /// Makes a ball cost its radius to this power.
    ///
    /// # Errors
    ///
    /// If the exponent is below 1, or so high that costs would overflow or vanish for these points.
    pub fn with_exponent(mut self, exponent: f64) -> Result<Self, InputError> {
        let extent = self.space.extent();
        let digits = if extent > 0.0 { extent.log10().abs() } else { 0.0 };
        let most = (COST_DIGITS / digits.max(1.0)).floor();
        if !(1.0..=most).contains(&exponent) {
            return Err(Fault::OutOfRange { value: exponent, least: 1.0, most }.at("exponent"));
        }
        self.exponent = exponent;
        Ok(self)
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.space.len()
    }

    /// The points, unless the instance is a matrix.
    pub fn points(&self) -> Option<&PointCloud> {
        if let Space::Points(cloud, _) = &self.space { Some(cloud) } else { None }
    }

    /// The metric, unless the instance is a matrix.
    pub fn metric(&self) -> Option<Metric> {
        if let Space::Points(_, metric) = self.space { Some(metric) } else { None }
    }

    /// The distance of two points, rounded up; `None` if an index is out of range.
    pub fn distance(&self, a: usize, b: usize) -> Option<f64> {
        (a.max(b) < self.point_count()).then(|| self.space.length(a, b))
    }

    /// The most balls allowed.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The power of its radius that a ball costs.
    pub fn exponent(&self) -> f64 {
        self.exponent
    }

    #[inline]
    pub(crate) fn cost(&self, radius: f64) -> f64 {
        match self.exponent {
            1.0 => radius,
            2.0 => radius * radius,
            exponent => radius.powf(exponent),
        }
    }

    /// The problem of covering some of the points, renumbered in this order, with `k` balls around them.
    pub(crate) fn part(&self, points: &[usize], k: usize) -> Result<Self, InputError> {
        Ok(Self { space: self.space.part(points)?, k, exponent: self.exponent })
    }
}

impl Instance for SumOfRadii {
    const NAME: &'static str = "sum_of_radii";
    const SENSE: Sense = Sense::Minimize;
    const SOLVERS: &'static [&'static (dyn Solver<Self> + Sync)] = solvers::ALL;

    type Solution = Solution;
    type Witness = Witness;
    type Infeasibility = AlwaysFeasible;
    type Violation = Violation;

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
    problem: Tag<SumOfRadii>,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    metric: Option<Metric>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distances: Option<Vec<Vec<f64>>>,
    k: usize,
    exponent: Option<f64>,
}

impl Record {
    fn validate(self) -> Result<SumOfRadii, InputError> {
        let mut instance = match (self.points, self.distances) {
            (Some(points), None) => SumOfRadii::new(points, self.k)?,
            (None, Some(rows)) => SumOfRadii::in_space(Space::from_matrix(rows)?, self.k)?,
            (Some(_), Some(_)) => return Err(Fault::Conflicts("distances").at("points")),
            (None, None) => {
                return Err(Fault::Needs("a value, unless there are `distances`").at("points"));
            }
        };
        if let Some(metric) = self.metric {
            instance = instance.with_metric(metric)?;
        }
        instance.with_exponent(self.exponent.unwrap_or(1.0))
    }
}

impl From<&SumOfRadii> for Record {
    fn from(instance: &SumOfRadii) -> Self {
        Self {
            version: Version::default(),
            problem: Tag::default(),
            points: instance.points().map(|cloud| cloud.points().map(<[f64]>::to_vec).collect()),
            metric: instance.metric(),
            distances: if let Space::Matrix(rows) = &instance.space {
                Some(rows.clone())
            } else {
                None
            },
            k: instance.k,
            exponent: Some(instance.exponent),
        }
    }
}

stored_as!(SumOfRadii, Record);
