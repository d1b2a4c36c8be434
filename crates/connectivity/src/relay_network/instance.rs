//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{AlwaysFeasible, InputError, Instance, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{check_count, collect_points};
use geonetopt_geom_core::{IntoPoint, Metric, Point};
use serde::{Deserialize, Serialize};

use super::{Solution, Violation, Witness, solvers, verify};

/// Points to be joined into a network that survives any one failure, with the help of relays.
///
/// Fewer than two points need range zero, and so do points that are all at one place.
#[derive(Clone, Debug, PartialEq)]
pub struct RelayNetwork {
    points: Vec<Point>,
    max_relays: usize,
    metric: Metric,
}

impl RelayNetwork {
    /// Points with Euclidean distance, and at most `max_relays` relays, which may be none.
    ///
    /// # Errors
    ///
    /// If a point or the number of relays is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(
        points: impl IntoIterator<Item: IntoPoint>,
        max_relays: usize,
    ) -> Result<Self, InputError> {
        let points = collect_points("points", points)?;
        check_count(points.len().saturating_add(max_relays)).map_err(|fault| fault.at("relays"))?;
        Ok(Self { points, max_relays, metric: Metric::L2 })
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

    /// The most relays allowed.
    pub fn max_relays(&self) -> usize {
        self.max_relays
    }

    /// The metric.
    pub fn metric(&self) -> Metric {
        self.metric
    }
}

impl Instance for RelayNetwork {
    const NAME: &'static str = "relay_network";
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
    problem: Tag<RelayNetwork>,
    points: Vec<Point>,
    relays: usize,
    metric: Option<Metric>,
}

impl Record {
    fn validate(self) -> Result<RelayNetwork, InputError> {
        RelayNetwork::new(self.points, self.relays)?.with_metric(self.metric.unwrap_or_default())
    }
}

impl From<&RelayNetwork> for Record {
    fn from(instance: &RelayNetwork) -> Self {
        Self {
            version: Version::default(),
            problem: Tag::default(),
            points: instance.points.clone(),
            relays: instance.max_relays,
            metric: Some(instance.metric),
        }
    }
}

stored_as!(RelayNetwork, Record);
