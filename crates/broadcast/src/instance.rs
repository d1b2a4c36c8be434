//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{Fault, InputError, Instance, Measure, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{check_index, collect_points};
use geonetopt_geom_core::{IntoPoint, Point};
use geonetopt_graph_algos::{DiskGraph, Edge, Graph, Network};
use serde::{Deserialize, Serialize};

use crate::links::Links;
use crate::{Infeasibility, Solution, Violation, Witness, solvers, verify};

/// A network in which a message is to reach every node.
///
/// No nodes need no active node. One node, or many at one place, need one.
#[derive(Clone, Debug, PartialEq)]
pub struct Broadcast {
    pub(crate) links: Links,
    source: Option<usize>,
    max_hops: Option<usize>,
}

impl Broadcast {
    /// Nodes in the plane, which hear each other at a distance of at most `range`.
    ///
    /// # Errors
    ///
    /// If the range or a point is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(points: impl IntoIterator<Item: IntoPoint>, range: f64) -> Result<Self, InputError> {
        let points = collect_points("points", points)?;
        let graph = DiskGraph::new(&points, range)?;
        Ok(Self { links: Links::InRange { points, range, graph }, source: None, max_hops: None })
    }

    /// Nodes that hear each other along the edges of a graph.
    pub fn from_graph(graph: Graph) -> Self {
        Self { links: Links::Listed(graph), source: None, max_hops: None }
    }

    /// Starts the message at this node.
    ///
    /// # Errors
    ///
    /// If there is no such node.
    pub fn with_source(mut self, source: usize) -> Result<Self, InputError> {
        self.source =
            Some(check_index(source, self.node_count()).map_err(|fault| fault.at("source"))?);
        Ok(self)
    }

    /// Demands that every node has the message after at most this many hops.
    ///
    /// # Errors
    ///
    /// If no source has been set.
    pub fn with_max_hops(mut self, max_hops: usize) -> Result<Self, InputError> {
        self.source.ok_or_else(|| Fault::Needs("a `source`").at("max_hops"))?;
        self.max_hops = Some(max_hops);
        Ok(self)
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.links.node_count()
    }

    /// The nodes' places, unless the instance is a graph.
    pub fn points(&self) -> Option<&[Point]> {
        if let Links::InRange { points, .. } = &self.links { Some(points) } else { None }
    }

    /// The range, unless the instance is a graph.
    pub fn range(&self) -> Option<f64> {
        if let Links::InRange { range, .. } = self.links { Some(range) } else { None }
    }

    /// The graph, if the instance was made from one.
    pub fn graph(&self) -> Option<&Graph> {
        if let Links::Listed(graph) = &self.links { Some(graph) } else { None }
    }

    /// The source, if there is one.
    pub fn source(&self) -> Option<usize> {
        self.source
    }

    /// The limit on hops, if there is one.
    pub fn max_hops(&self) -> Option<usize> {
        self.max_hops
    }
}

impl Instance for Broadcast {
    const NAME: &'static str = "broadcast";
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
    problem: Tag<Broadcast>,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<Point>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<GraphRecord>,
    source: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_hops: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct GraphRecord {
    nodes: usize,
    edges: Vec<Edge>,
}

impl Record {
    fn validate(self) -> Result<Broadcast, InputError> {
        let mut instance = match (self.points, self.range, self.graph) {
            (Some(points), Some(range), None) => Broadcast::new(points, range)?,
            (None, None, Some(graph)) => {
                Broadcast::from_graph(Graph::new(graph.nodes, graph.edges)?)
            }
            (Some(_), _, Some(_)) => return Err(Fault::Conflicts("graph").at("points")),
            (None, Some(_), Some(_)) => return Err(Fault::Conflicts("graph").at("range")),
            (Some(_), None, None) => return Err(Fault::Needs("a `range`").at("points")),
            (None, _, None) => {
                return Err(Fault::Needs("a value, unless there is a `graph`").at("points"));
            }
        };
        if let Some(source) = self.source {
            instance = instance.with_source(source)?;
        }
        match self.max_hops {
            Some(max_hops) => instance.with_max_hops(max_hops),
            None => Ok(instance),
        }
    }
}

impl From<&Broadcast> for Record {
    fn from(instance: &Broadcast) -> Self {
        let listed = |graph: &Graph| GraphRecord {
            nodes: graph.node_count(),
            edges: graph.edges().collect(),
        };
        Self {
            version: Version::default(),
            problem: Tag::default(),
            points: instance.points().map(<[Point]>::to_vec),
            range: instance.range(),
            graph: instance.graph().map(listed),
            source: instance.source,
            max_hops: instance.max_hops,
        }
    }
}

stored_as!(Broadcast, Record);
