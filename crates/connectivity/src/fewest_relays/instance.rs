//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{AlwaysFeasible, InputError, Instance, Measure, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{check_length, collect_points};
use geonetopt_geom_core::{IntoPoint, Metric, Point};
use serde::{Deserialize, Serialize};

use super::{Auto, Solution, Violation, Witness, verify};
use crate::relay_network::RelayNetwork;

/// Points to be joined into a network that survives any one failure, by links within a range and with few relays.
///
/// Fewer than two points need no relay, and neither do points that are all at one place.
#[derive(Clone, Debug, PartialEq)]
pub struct FewestRelays {
    points: Vec<Point>,
    range: f64,
    metric: Metric,
}

impl FewestRelays {
    /// Points with Euclidean distance, and the greatest length of a link.
    ///
    /// # Errors
    ///
    /// If a point or the range is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(points: impl IntoIterator<Item: IntoPoint>, range: f64) -> Result<Self, InputError> {
        let points = collect_points("points", points)?;
        let range = check_length(range).map_err(|fault| fault.at("range"))?;
        Ok(Self { points, range, metric: Metric::L2 })
    }

    /// Measures links in this metric.
    ///
    /// # Errors
    ///
    /// If the metric is invalid.
    pub fn with_metric(mut self, metric: Metric) -> Result<Self, InputError> {
        self.metric = metric.checked().map_err(|fault| fault.at("metric"))?;
        Ok(self)
    }

    /// The points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The greatest length of a link.
    pub fn range(&self) -> f64 {
        self.range
    }

    /// The metric.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The inverse question: the least range for the same points with so many relays.
    pub(crate) fn with_relays(&self, relays: usize) -> Result<RelayNetwork, InputError> {
        RelayNetwork::new(&self.points, relays)?.with_metric(self.metric)
    }
}

impl Instance for FewestRelays {
    const NAME: &'static str = "fewest_relays";
    const SENSE: Sense = Sense::Minimize;
    const SOLVERS: &'static [&'static (dyn Solver<Self> + Sync)] = &[&Auto];

    type Solution = Solution;
    type Witness = Witness;
    type Infeasibility = AlwaysFeasible;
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
    problem: Tag<FewestRelays>,
    points: Vec<Point>,
    range: f64,
    metric: Option<Metric>,
}

impl Record {
    fn validate(self) -> Result<FewestRelays, InputError> {
        FewestRelays::new(self.points, self.range)?.with_metric(self.metric.unwrap_or_default())
    }
}

impl From<&FewestRelays> for Record {
    fn from(instance: &FewestRelays) -> Self {
        Self {
            version: Version::default(),
            problem: Tag::default(),
            points: instance.points.clone(),
            range: instance.range,
            metric: Some(instance.metric),
        }
    }
}

stored_as!(FewestRelays, Record);
