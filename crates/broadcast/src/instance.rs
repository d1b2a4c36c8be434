//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{Fault, InputError, Instance, Measure, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{MAX_ITEMS, check_index, collect_points};
use geonetopt_geom_core::{IntoPoint, Point};
use geonetopt_graph_algos::{DiskGraph, Edge, Graph, Network};
use serde::{Deserialize, Serialize};

use crate::links::Links;
use crate::roles::{Costs, NodeSet};
use crate::{Infeasibility, Solution, Violation, Witness, solvers, verify};

/// A network in which a message is to reach every node.
///
/// No nodes need no active node. Any other network needs at least one, even if all its nodes are optional.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // A router, two roofs where a repeater could go, and a handheld that is out of the router's range.
/// let mesh = Broadcast::new([[0.0, 0.0], [8.0, 3.0], [8.0, -3.0], [16.0, 0.0]], 10.0)?
///     .with_costs([0.0, 250.0, 180.0, 0.0])?
///     .with_required([0])?
///     .with_optional([1, 2])?
///     .with_excluded([3])?;
/// let outcome = mesh.solve()?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 180.0));
/// assert_eq!(outcome.into_solution()?.active(), [0, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Broadcast {
    pub(crate) links: Links,
    source: Option<usize>,
    max_hops: Option<usize>,
    pub(crate) costs: Option<Costs>,
    pub(crate) required: NodeSet,
    pub(crate) excluded: NodeSet,
    pub(crate) optional: NodeSet,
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
        Ok(Self::of(Links::InRange { points, range, graph }))
    }

    /// Nodes that hear each other along the edges of a graph.
    pub fn from_graph(graph: Graph) -> Self {
        Self::of(Links::Listed(graph))
    }

    fn of(links: Links) -> Self {
        let [required, excluded, optional] = Default::default();
        Self { links, source: None, max_hops: None, costs: None, required, excluded, optional }
    }

    /// Starts the message at this node.
    ///
    /// # Errors
    ///
    /// If there is no such node, or it is excluded.
    pub fn with_source(mut self, source: usize) -> Result<Self, InputError> {
        check_index(source, self.node_count()).map_err(|fault| fault.at("source"))?;
        if !self.may_send(source) {
            return Err(Fault::Conflicts("excluded").at("source"));
        }
        self.source = Some(source);
        Ok(self)
    }

    /// Demands that every node has the message after at most this many hops, unless it is optional and not active.
    ///
    /// # Errors
    ///
    /// If no source has been set.
    pub fn with_max_hops(mut self, max_hops: usize) -> Result<Self, InputError> {
        self.source.ok_or_else(|| Fault::Needs("a `source`").at("max_hops"))?;
        self.max_hops = Some(max_hops);
        Ok(self)
    }

    /// Gives each node a cost. The objective becomes the cost of the active nodes, with the source and the
    /// required ones.
    ///
    /// # Errors
    ///
    /// If there is not one for each node, or one is negative or outside the [limits](geonetopt_geom_core::limits)
    /// of a length.
    pub fn with_costs(mut self, costs: impl IntoIterator<Item = f64>) -> Result<Self, InputError> {
        self.costs = Some(Costs::new(listed(costs), self.node_count())?);
        Ok(self)
    }

    /// Names the nodes that are active in any case, such as routers that stand already.
    ///
    /// # Errors
    ///
    /// Names the first that is out of range, repeated or excluded.
    pub fn with_required(
        mut self,
        nodes: impl IntoIterator<Item = usize>,
    ) -> Result<Self, InputError> {
        let nodes = listed(nodes);
        self.required = NodeSet::new("required", &nodes, self.node_count())?;
        match nodes.iter().position(|&node| !self.may_send(node)) {
            Some(place) => Err(Fault::Conflicts("excluded").at_index("required", place)),
            None => Ok(self),
        }
    }

    /// Names the nodes that never retransmit, such as handhelds and nodes on batteries.
    ///
    /// # Errors
    ///
    /// Names the first that is out of range, repeated, required or the source.
    pub fn with_excluded(
        mut self,
        nodes: impl IntoIterator<Item = usize>,
    ) -> Result<Self, InputError> {
        let nodes = listed(nodes);
        self.excluded = NodeSet::new("excluded", &nodes, self.node_count())?;
        let Some(place) = nodes.iter().position(|&node| self.must_send(node)) else {
            return Ok(self);
        };
        let other = if self.source == Some(nodes[place]) { "source" } else { "required" };
        Err(Fault::Conflicts(other).at_index("excluded", place))
    }

    /// Names the nodes that need not hear unless they are active, such as places where a repeater could go.
    ///
    /// # Errors
    ///
    /// Names the first that is out of range or repeated.
    pub fn with_optional(
        mut self,
        nodes: impl IntoIterator<Item = usize>,
    ) -> Result<Self, InputError> {
        self.optional = NodeSet::new("optional", &listed(nodes), self.node_count())?;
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

    /// The nodes' costs, if they have any.
    pub fn costs(&self) -> Option<&[f64]> {
        self.costs.as_ref().map(|costs| &costs.values[..])
    }

    /// The nodes that are active in any case, in rising order.
    pub fn required(&self) -> &[usize] {
        self.required.nodes()
    }

    /// The nodes that never retransmit, in rising order.
    pub fn excluded(&self) -> &[usize] {
        self.excluded.nodes()
    }

    /// The nodes that need not hear unless they are active, in rising order.
    pub fn optional(&self) -> &[usize] {
        self.optional.nodes()
    }
}

/// The items, cut off where they are too many for any instance.
fn listed<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().take(MAX_ITEMS + 1).collect()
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
    #[serde(skip_serializing_if = "Option::is_none")]
    costs: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    required: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    excluded: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    optional: Option<Vec<usize>>,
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
        if let Some(max_hops) = self.max_hops {
            instance = instance.with_max_hops(max_hops)?;
        }
        if let Some(costs) = self.costs {
            instance = instance.with_costs(costs)?;
        }
        instance
            .with_required(self.required.unwrap_or_default())?
            .with_excluded(self.excluded.unwrap_or_default())?
            .with_optional(self.optional.unwrap_or_default())
    }
}

impl From<&Broadcast> for Record {
    fn from(instance: &Broadcast) -> Self {
        let listed = |graph: &Graph| GraphRecord {
            nodes: graph.node_count(),
            edges: graph.edges().collect(),
        };
        let if_any = |nodes: &[usize]| (!nodes.is_empty()).then(|| nodes.to_vec());
        Self {
            version: Version::default(),
            problem: Tag::default(),
            points: instance.points().map(<[Point]>::to_vec),
            range: instance.range(),
            graph: instance.graph().map(listed),
            source: instance.source,
            max_hops: instance.max_hops,
            costs: instance.costs().map(<[f64]>::to_vec),
            required: if_any(instance.required()),
            excluded: if_any(instance.excluded()),
            optional: if_any(instance.optional()),
        }
    }
}

stored_as!(Broadcast, Record);
