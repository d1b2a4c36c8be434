//! The search for a proof.
//!
//! The run has noted its *lead*: the window or the ring that gave its best claim. That is proved first, at little cost.
//! If it does not suffice, [relaxations](super::relaxation) on ever wider windows around the longest link follow. The
//! search on one window proves nothing until it is through, so the best proof of a whole window is kept.

use std::sync::{Mutex, PoisonError};

use geonetopt_api::skeleton::{Step, tolerance};
use geonetopt_api::{Basis, Budget, SolveError};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::{DiskIndex, Point};

use super::relaxation::{Relaxation, Scene};
use super::window::{FIRST_SIZE, Window};
use super::{Incumbent, counting, offer, placement};
use crate::best_case::verify::proof::Leaf;
use crate::best_case::verify::rings;
use crate::best_case::{Proof, Witness};
use crate::planar::{Placement, TREE_WORK};

/// Where a bound has come from.
pub(super) enum Lead {
    /// The relaxation with these inner regions.
    Window(Vec<usize>),
    /// A ring around this centre.
    Ring(Point),
}

/// The best bound that has a lead, and that lead. It needs a lock only because threads share the setup that holds it.
pub(super) type BestLead = Mutex<Option<(f64, Lead)>>;

/// Claims a bound, and notes its lead if it is the best so far.
pub(super) fn claim(best: &mut Incumbent, bound: f64, lead: Lead) {
    let basis = if matches!(lead, Lead::Ring(_)) { Basis::Theorem } else { Basis::Search };
    if bound > best.bound() {
        *best.setup.notes.lock().unwrap_or_else(PoisonError::into_inner) = Some((bound, lead));
    }
    best.claim(bound, basis);
}

pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    budget.spend(TREE_WORK * best.setup.regions.len())?;
    let mut lead = best.setup.notes.lock().unwrap_or_else(PoisonError::into_inner).take();
    let (index, current) = (DiskIndex::new(&best.setup.covers)?, placement(best.solution()));
    let mut prover = Prover { index, current, size: FIRST_SIZE, proof: None };
    let result = best.search_for_proof(budget, |best, budget| match lead.take() {
        Some((bound, lead)) => prover.follow(lead, bound, best, budget).map(|()| Step::More),
        None => prover.widen(best, budget),
    });
    match result {
        Ok(()) | Err(SolveError::TooLarge { .. }) => Ok(prover.proof.map(Witness::Proof)),
        Err(error) => Err(error),
    }
}

struct Prover {
    index: DiskIndex,
    /// The best solution.
    current: Placement,
    /// The number of movable regions in the next window.
    size: usize,
    /// The proof of the incumbent's claim.
    proof: Option<Proof>,
}

impl Prover {
    fn follow(
        &mut self,
        lead: Lead,
        bound: f64,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let regions = best.setup.regions;
        match lead {
            Lead::Window(inner) => self.search(
                Window::new(inner, regions.len()),
                bound.min(best.cutoff()),
                best,
                budget,
            ),
            Lead::Ring(center) => {
                let center = center.map(snap);
                let extents = rings::extents(regions, center, budget)?;
                let (bound, radii) =
                    counting::best_ring(&extents, bound * (1.0 - tolerance::PRUNING));
                if bound > best.bound() {
                    self.proof = Some(Proof::of_leaf(Leaf::Ring { center, radii }));
                    best.claim(bound, Basis::Theorem);
                }
                Ok(())
            }
        }
    }

    /// Searches the next window around the longest link. One of all regions is the last, unless it improves the
    /// solution.
    fn widen(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        let Some(link) = self.current.bottleneck() else { return Ok(Step::Done) };
        let window = Window::around(best.setup, &self.current.points, link, self.size, budget)?;
        let before = best.value();
        self.search(window, best.cutoff(), best, budget)?;
        if self.size < best.setup.covers.iter().filter(|cover| cover.radius > 0.0).count() {
            self.size *= 2;
        } else if best.value() >= before {
            return Ok(Step::Done);
        }
        Ok(Step::More)
    }

    /// Proves as much of `range` as a window can, and offers any placement that it finds on the way.
    fn search(
        &mut self,
        window: Window,
        range: f64,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let scene = Scene { geometry: best.setup, index: &self.index, current: &self.current };
        let sought = best.bound()..range / (1.0 - tolerance::PRUNING);
        let (mut relaxation, groups) = Relaxation::for_proof(scene, window, sought, budget)?;
        let range = relaxation.search.cutoff();
        let result = relaxation.search.run(budget);
        let points = relaxation.take_points(&self.current.points);
        if let Ok(bound) = result
            && bound > best.bound()
            && let Some(recorder) = relaxation.search.recorder
        {
            self.proof = Some(recorder.into_proof(groups, range)?);
            best.claim(bound, Basis::Search);
        }
        if let Some(placed) = points.map(Placement::connect).transpose()? {
            if offer(best, &placed) {
                self.current = placed;
            }
            budget.spend(TREE_WORK * self.current.points.len())?;
        }
        result.map(drop)
    }
}
