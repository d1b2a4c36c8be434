//! Raising the bound by many small tries at random places.
//!
//! A [relaxation](super::relaxation) is far easier to solve for a cutoff just above the bound than for one at the
//! best solution: it has fewer candidates, and its groups fall apart. So a *probe* takes a modest cutoff, and grows
//! a window from one region, by just those regions that the relaxation's solutions lean on. It gives up after a
//! random effort. Beside the probes, each job [counts](super::counting) around some random places.

use std::ops::Range;

use fastrand::Rng;
use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::Disk;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_graph_algos::Link;

use super::proving::{self, Lead};
use super::relaxation::{Relaxation, Scene};
use super::window::Window;
use super::{Incumbent, counting};
use crate::planar::log_uniform;

/// The number of jobs in a step. It is fixed, so that the answer does not depend on the threads.
const JOBS_PER_STEP: usize = 8;

/// A job counts until the first share of its effort is spent, and begins probes until the second.
const COUNTING_SHARE: f64 = 0.1;
const PROBING_SHARE: f64 = 0.6;

/// The share of a job's effort that a probe has to prove anything. Once it has, it gets as much as a whole job.
const TRIALS: Range<f64> = 0.03..0.6;

/// The share of the gap that a probe tries to close at first.
const AIMS: Range<f64> = 0.02..0.3;

/// A probe's search ends at the first placement that gets below this share of the cutoff, as the cutoff cannot be
/// proved then.
const REFUTING: f64 = 0.999;

/// A probe starts at the longest of up to so many random links. Long links mark the places that are hard to cross.
const MOST_DRAWS: usize = 4;

/// How far the centre of a count is from that of a region, in radii of the region. A distant centre turns the rings
/// into strips.
const OFFSETS: Range<f64> = 0.01..100.0;

pub(super) fn step(
    best: &mut Incumbent,
    scene: Scene,
    effort: u64,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (known, value) = (best.bound(), best.value());
    budget.spend(scene.current.links.len())?;
    // Around a link that is no longer than the bound, the placement in hand shows that nothing can be proved.
    let links: Vec<&Link> = scene.current.links.iter().filter(|link| link.length > known).collect();
    let jobs = (0..JOBS_PER_STEP).map(|_| rng.fork()).collect();
    let results = budget.map(jobs, |rng, budget| {
        let mut job = Job { scene, effort: effort as f64, bound: known, lead: None, value, rng };
        // Whichever limit ends the job, its bound stands. A window that is too large ends it too.
        _ = job.count(budget);
        _ = job.probe_all(&links, budget);
        job.lead.map(|lead| (job.bound, lead))
    });
    for (bound, lead) in results.into_iter().flatten() {
        proving::claim(best, bound, lead);
    }
    Ok(())
}

struct Job<'a, 'b> {
    scene: Scene<'a, 'b>,
    effort: f64,
    /// The best bound so far, and the value of the best solution.
    bound: f64,
    value: f64,
    /// Where the bound has come from, once the job has raised it.
    lead: Option<Lead>,
    rng: Rng,
}

impl Job<'_, '_> {
    fn count(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (covers, rng) = (&self.scene.geometry.covers, &mut self.rng);
        while (budget.spent() as f64) < COUNTING_SHARE * self.effort {
            budget.spend(counting::WORK * covers.len())?;
            let Disk { center, radius } = covers[rng.usize(..covers.len())];
            let direction = Vector2::new(rng.f64() - 0.5, rng.f64() - 0.5);
            let center = center + direction * radius * log_uniform(OFFSETS, rng);
            let counted = counting::ring_bound(covers, &center, self.bound);
            if counted > self.bound {
                (self.bound, self.lead) = (counted, Some(Lead::Ring(center)));
            }
        }
        Ok(())
    }

    fn probe_all(&mut self, links: &[&Link], budget: &mut Budget) -> Result<(), SolveError> {
        while (budget.spent() as f64) < PROBING_SHARE * self.effort {
            let drawn = (0..self.rng.usize(1..=MOST_DRAWS)).filter_map(|_| self.rng.choice(links));
            let Some(link) = drawn.max_by(|a, b| a.length.total_cmp(&b.length)) else { break };
            budget.spend(self.scene.current.points.len())?;
            let region = link.ends[self.rng.usize(..2)];
            self.probe(region, budget)?;
        }
        Ok(())
    }

    /// Grows a window from a region until it proves the cutoff, and then goes on with twice the aim.
    fn probe(&mut self, region: usize, budget: &mut Budget) -> Result<(), SolveError> {
        let mut window = Window::new(vec![region], self.scene.current.points.len());
        let (known, mut aim) = (self.bound, log_uniform(AIMS, &mut self.rng));
        let mut until = budget.spent() + (self.effort * log_uniform(TRIALS, &mut self.rng)) as u64;
        while aim <= 1.0 {
            let (cutoff, size) = (known + aim * (self.value - known), window.inner);
            let search = |budget: &mut Budget| {
                let mut relaxation =
                    Relaxation::new(self.scene, window, REFUTING * cutoff..cutoff, budget)?;
                relaxation.search.run(budget).map(|proved| (proved, relaxation))
            };
            let allowance = Allowance::work(until.saturating_sub(budget.spent()));
            let Some((proved, relaxation)) = budget.within(allowance, search)? else { break };
            let widened = relaxation.widened();
            if proved > self.bound {
                self.lead = Some(Lead::Window(relaxation.inner().to_vec()));
                (self.bound, aim, until) = (proved, 2.0 * aim, budget.spent() + self.effort as u64);
            } else if widened.inner == size {
                break;
            }
            window = widened;
        }
        Ok(())
    }
}
