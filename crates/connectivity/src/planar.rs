//! What the solvers of the best and the worst case share: the regions' measures, and points with a tree.

use geonetopt_api::InputError;
use geonetopt_geom_core::{Disk, Metric, Point, Region};
use geonetopt_graph_algos::{Link, SpanningTree};

/// The units of work for each point of a minimum spanning tree.
pub(crate) const TREE_WORK: usize = 150;

/// The units of work to find a region's nearest or farthest point: in any case, and for each vertex.
const QUERY_WORK: usize = 30;
const VERTEX_WORK: usize = 3;

/// An instance with regions in the plane, and what every solver needs to know of them.
pub(crate) struct Geometry<'a, I, N = ()> {
    pub instance: &'a I,
    pub regions: &'a [Region],
    /// A disk around each region. Its centre is in the region, and its radius is zero only for a fixed point.
    pub covers: Vec<Disk>,
    /// For each region, the units of work to find its nearest or farthest point.
    pub query_work: Vec<usize>,
    /// The units of work to move every point once.
    pub sweep_work: usize,
    /// The centres of the covers, and their minimum spanning tree. Every run starts from these.
    pub centers: Placement,
    /// What the run notes for its search for a proof.
    pub notes: N,
}

impl<'a, I, N: Default> Geometry<'a, I, N> {
    pub(crate) fn new(instance: &'a I, regions: &'a [Region]) -> Result<Self, InputError> {
        let covers: Vec<Disk> = regions.iter().map(Region::cover).collect();
        let centers = Placement::connect(covers.iter().map(|cover| cover.center).collect())?;
        let query_work: Vec<usize> = regions.iter().map(query_work).collect();
        let sweep_work = query_work.iter().sum();
        Ok(Self { instance, regions, covers, query_work, sweep_work, centers, notes: N::default() })
    }
}

/// The units of work to find the region's nearest or farthest point.
pub(crate) fn query_work(region: &Region) -> usize {
    QUERY_WORK + VERTEX_WORK * region.extremes().count()
}

/// A point in each region, and a spanning tree on them.
#[derive(Clone)]
pub(crate) struct Placement {
    pub points: Vec<Point>,
    /// In no order.
    pub links: Vec<Link>,
}

impl Placement {
    /// The points with their minimum spanning tree, whose longest link is the range that they need.
    pub(crate) fn connect(points: Vec<Point>) -> Result<Self, InputError> {
        let links = SpanningTree::minimum(&points, Metric::L2)?.links().to_vec();
        Ok(Self { points, links })
    }

    /// The longest link.
    pub(crate) fn bottleneck(&self) -> Option<Link> {
        self.links.iter().copied().max_by(|a, b| a.length.total_cmp(&b.length))
    }

    /// The length of the longest link.
    pub(crate) fn range(&self) -> f64 {
        self.bottleneck().map_or(0.0, |link| link.length)
    }

    /// Brings the links' lengths up to date, after points have moved.
    pub(crate) fn measure(&mut self) {
        for link in &mut self.links {
            *link = Link::between(&self.points, link.ends, Metric::L2);
        }
    }
}

/// A random number between two positive ones, as likely to fall in one octave as in any other. It suits a
/// setting whose best scale depends on the instance.
pub(crate) fn log_uniform(range: std::ops::Range<f64>, rng: &mut fastrand::Rng) -> f64 {
    range.start * (range.end / range.start).powf(rng.f64())
}
