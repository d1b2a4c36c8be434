//! What the three problems on regions share: one point in each region.

use std::borrow::Borrow;

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{InputError, Instance, ProofError};
use geonetopt_geom_core::limits::{check_coordinates, check_len};
use geonetopt_geom_core::{Coordinates, Region};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::check::{self, Defect};
use serde::{Deserialize, Serialize};

/// What is wrong with a solution or a certificate of a problem on regions.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index, a number or the length of a list is invalid.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// This point is not in its region.
    #[error("point {0} is outside its region")]
    Outside(usize),
    /// The edges are no spanning tree.
    #[error(transparent)]
    Edges(#[from] Defect),
    /// A proof does not hold, or is too large.
    #[error("{0}")]
    Proof(#[from] ProofError),
}

/// One point in each region, and a spanning tree on them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlacedTree<P> {
    points: Vec<P>,
    edges: Vec<Edge>,
}

impl<P> PlacedTree<P> {
    /// A solution with these points, in the order of the regions, and these edges.
    pub fn new(
        points: impl IntoIterator<Item: Into<P>>,
        edges: impl IntoIterator<Item: Into<Edge>>,
    ) -> Self {
        Self {
            points: points.into_iter().map(Into::into).collect(),
            edges: edges.into_iter().map(Into::into).collect(),
        }
    }

    /// The points, in the order of the regions.
    pub fn points(&self) -> &[P] {
        &self.points
    }

    /// The tree's edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The points at the ends of each edge.
    pub(crate) fn segments(&self) -> impl Iterator<Item = [&P; 2]> {
        self.edges.iter().map(|edge| edge.map(|end| &self.points[end]))
    }
}

pub(crate) fn check_placement<P: Coordinates>(
    regions: &[Region<P>],
    dimension: usize,
    points: &[P],
) -> Result<(), Violation> {
    check_len(points.len(), regions.len()).map_err(|fault| fault.at("points"))?;
    for (index, (region, point)) in regions.iter().zip(points).enumerate() {
        check_len(point.coordinates().len(), dimension)
            .and(check_coordinates(point.coordinates()))
            .map_err(|fault| fault.at_index("points", index))?;
        if !region.contains(point) {
            return Err(Violation::Outside(index));
        }
    }
    Ok(())
}

pub(crate) fn check_placed_tree<P: Coordinates>(
    regions: &[Region<P>],
    dimension: usize,
    tree: &PlacedTree<P>,
) -> Result<(), Violation> {
    check_placement(regions, dimension, &tree.points)?;
    Ok(check::spanning_tree(regions.len(), &tree.edges)?)
}

/// Copies a list of regions in the plane, and checks it.
pub(crate) fn planar_regions(
    regions: impl IntoIterator<Item: Borrow<Region>>,
) -> Result<Vec<Region>, InputError> {
    let regions: Vec<Region> = regions.into_iter().map(|region| region.borrow().clone()).collect();
    Region::check_all(&regions).map(|_| regions)
}

/// Implements the stored form for an instance with the methods `new` and `regions`, and these points.
macro_rules! stored_as_regions {
    ($instance:ty, $point:ty) => {
        impl $crate::placement::Record<$instance, $point> {
            fn validate(self) -> Result<$instance, geonetopt_api::InputError> {
                <$instance>::new(self.regions)
            }
        }

        impl From<&$instance> for $crate::placement::Record<$instance, $point> {
            fn from(instance: &$instance) -> Self {
                Self::new(instance.regions())
            }
        }

        geonetopt_api::stored_as!($instance, $crate::placement::Record<$instance, $point>);
    };
}
pub(crate) use stored_as_regions;

/// The stored form of an instance that is a list of regions.
#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    bound(serialize = "P: Serialize", deserialize = "P: Deserialize<'de>")
)]
pub(crate) struct Record<I: Instance, P> {
    #[serde(default)]
    version: Version,
    #[serde(default)]
    problem: Tag<I>,
    pub regions: Vec<Region<P>>,
}

impl<I: Instance, P: Clone> Record<I, P> {
    pub(crate) fn new(regions: &[Region<P>]) -> Self {
        Self { version: Version::default(), problem: Tag::default(), regions: regions.to_vec() }
    }
}
