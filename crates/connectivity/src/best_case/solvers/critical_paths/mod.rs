//! Fixed points and a few segments.

mod reach;
mod search;

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::{Metric, Point, Region};
use geonetopt_graph_algos::SpanningTree;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::{Incumbent, common_point, local_search, offer, run};
use crate::best_case::BestCaseConnectivity;
use crate::planar::{Placement, TREE_WORK};
use reach::{Segment, Stretches};
use search::Contact;

/// The bisection ends once its ends are this close, relative.
const PRECISION: f64 = 1e-9;

/// The share by which a range that fails is lowered before it counts as a bound. It covers the rounding that
/// grows with the range, as the regions' tolerance covers that which grows with the coordinates.
const MARGIN: f64 = 1e-12;

/// During the bisection, a placement is connected and offered only if it gains this share, since its tree costs
/// more than a step.
const WORTH_A_TREE: f64 = 0.02;

/// The units of work to tell where a segment is within range of a point.
const CONTACT_WORK: usize = 10;

/// A point is within range of at most this many points that are out of range of each other, since it sees any
/// two of them more than 60° apart.
const CONTACTS_PER_SEGMENT: usize = 5;

/// `critical-paths`: the exact method for n fixed points and k segments.
///
/// As in the paper, the part of a segment that a path of edges no longer than λ can reach is passed from
/// segment to segment. It departs from the paper in what it enumerates. The paper tries every sequence of
/// points and segments as a critical path, and bisects λ for each. This bisects λ once: at each value, the
/// fixed points fall into a few components, and a search tries the ways to join those and the segments.
/// That takes parallel segments too, and is near-linear in n.
///
/// - **Applies to** instances whose regions are all points or segments.
/// - **Guarantee:** optimal to 10⁻⁹, or as well as doubles place the points, unless a limit stops it.
/// - **Complexity:** O(f(k) · n log n) time, with f exponential.
/// - **Certificate:** [`Witness::Split`](crate::best_case::Witness::Split). The rest stands on the search. A
///   [`Proof`](crate::best_case::Proof) is made [on request](Options::with_proof), by the search of
///   [`Exact`](super::Exact).
/// - **Errors:** [`SolveError::NotApplicable`] for any other region.
/// - **Reference:** Chambers et al., *Connectivity Graphs of Uncertainty Regions*, section 3.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let road = Region::segment([0.0, 3.0], [8.0, 3.0]);
/// let sites = BestCaseConnectivity::new([Region::point([0.0, 0.0]), Region::point([8.0, 0.0]), road])?;
/// let outcome = best_case::CriticalPaths.solve(&sites, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 5.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct CriticalPaths;

impl Solver<BestCaseConnectivity> for CriticalPaths {
    fn name(&self) -> &'static str {
        "critical-paths"
    }

    fn solve(
        &self,
        instance: &BestCaseConnectivity,
        options: &Options,
    ) -> Result<Outcome<BestCaseConnectivity>, SolveError> {
        let input = Input::new(instance.regions())
            .ok_or(SolveError::NotApplicable { needs: "regions that are points or segments" })?;
        run(instance, self.name(), options, |best, budget| {
            local_search::start(best, budget)?;
            best.stage(Stage::SpecialCase, budget, |best, budget| input.bisect(best, budget))
        })
    }
}

/// The regions of an instance, sorted into fixed points and segments.
#[derive(Default)]
pub(super) struct Input {
    points: Vec<Point>,
    segments: Vec<Segment>,
    /// The region of each segment.
    owners: Vec<usize>,
}

impl Input {
    /// `None` if a region is neither a point nor a segment.
    pub(super) fn new(regions: &[Region]) -> Option<Self> {
        let mut input = Self::default();
        for (owner, region) in regions.iter().enumerate() {
            match (region.only_point(), region.parts()) {
                (Some(point), _) => input.points.push(point),
                (None, [Region::Segment { ends }]) => {
                    input.segments.push(Segment(*ends));
                    input.owners.push(owner);
                }
                _ => return None,
            }
        }
        Some(input)
    }

    /// The number of segments.
    pub(super) fn len(&self) -> usize {
        self.segments.len()
    }

    /// Narrows the gap between the best solution and the bound until only rounding is left of it.
    pub(super) fn bisect(
        &self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        budget.spend(TREE_WORK * self.points.len())?;
        let tree = SpanningTree::minimum(&self.points, Metric::L2)?;
        let tolerances = self.owners.iter().map(|&owner| best.setup.regions[owner].tolerance());
        let slack = 2.0 * tolerances.fold(0.0, f64::max);
        let (mut low, mut high, mut pending) = (best.bound(), best.value(), None);
        let mut narrow = || {
            while high - low > (PRECISION * high).max(slack) {
                best.report(budget)?;
                let range = low.midpoint(high);
                if let Some(points) = self.place(&tree, range, budget)? {
                    (high, pending) = (range, Some(points));
                } else {
                    // Each stretch computed for `range` contains the true one for a range that is shorter
                    // by the margins. So the search would have found any placement for that range.
                    low = range;
                    best.claim(low * (1.0 - MARGIN) - slack, Basis::Search);
                }
                if high < (1.0 - WORTH_A_TREE) * best.value() {
                    self.offer(best, pending.take())?;
                }
            }
            Ok::<(), SolveError>(())
        };
        let result = narrow();
        self.offer(best, pending)?;
        result?;
        Ok(common_point::search(best, budget)?)
    }

    /// Offers a placement of the segments, with its minimum spanning tree.
    fn offer(&self, best: &mut Incumbent, placed: Option<Vec<Point>>) -> Result<(), SolveError> {
        let Some(placed) = placed else { return Ok(()) };
        let mut points = best.setup.centers.points.clone();
        for (&owner, point) in self.owners.iter().zip(placed) {
            points[owner] = best.setup.regions[owner].nearest(&point);
        }
        offer(best, &Placement::connect(points)?);
        Ok(())
    }

    /// A point on each segment such that `range` connects all, if there are such.
    fn place(
        &self,
        tree: &SpanningTree,
        range: f64,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Point>>, SolveError> {
        let short = &tree.links()[..tree.links().partition_point(|link| link.length <= range)];
        // Edges between fixed points ask nothing of the segments, so all that are short enough are taken.
        if self.points.len() - short.len() > CONTACTS_PER_SEGMENT * self.len() + 1 {
            return Ok(None);
        }
        let mut sets = UnionFind::<usize>::new(self.points.len());
        short.iter().for_each(|link| _ = sets.union(link.ends[0], link.ends[1]));
        let labels = sets.into_labeling();
        let roots: Vec<usize> = (0..labels.len()).filter(|&point| labels[point] == point).collect();

        let mut contacts = Vec::new();
        for (number, segment) in self.segments.iter().enumerate() {
            budget.spend(CONTACT_WORK * self.points.len())?;
            let reached =
                |(point, label): (&Point, &usize)| Some((*label, segment.near(point, range)?));
            let mut reached: Vec<_> = self.points.iter().zip(&labels).filter_map(reached).collect();
            reached.sort_by_key(|(label, _)| *label);
            contacts.extend(reached.chunk_by(|a, b| a.0 == b.0).map(|run| Contact {
                segment: number,
                component: roots.partition_point(|&root| root < run[0].0),
                stretches: Stretches::union(run.iter().map(|(_, stretch)| *stretch)),
            }));
        }
        Ok(search::connect(&self.segments, roots.len(), &contacts, range, budget)?)
    }
}
