//! Floods for one range and one set of terminals, with a memory that grows as needed.

use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Disk, Region};

use super::choice::Failure;
use super::tree::Tree;
use crate::best_case::verify::reach::{Atlas, Flood, Reach};

/// The widths of the floods for one memory. Most floods end in a tree, which a narrow one finds at a part of the cost.
const WIDTHS: [Option<usize>; 3] = [Some(16), Some(128), None];

/// Units of work: for all floods of an attempt, and for its last one.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub all: u64,
    pub last: u64,
}

pub(super) struct Attempt {
    pub reach: Reach,
    atlas: Atlas,
    flood: Flood,
    /// The place of the flood's width in [`WIDTHS`].
    level: usize,
    spent: Work,
}

impl Attempt {
    pub(super) fn new(
        reach: Reach,
        regions: &[Region],
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let atlas = Atlas::new(regions, reach.range, budget)?;
        let flood = Flood::new(&reach, &atlas, WIDTHS[0]);
        Ok(Self { reach, atlas, flood, level: 0, spent: Work::default() })
    }

    fn restart(&mut self, level: usize) {
        self.flood = Flood::new(&self.reach, &self.atlas, WIDTHS[level]);
        (self.level, self.spent.last) = (level, 0);
    }

    /// Floods until the range is a bound, or else returns the failure. If a limit stops it, a further call resumes it.
    pub(super) fn pursue(
        &mut self,
        covers: &[Disk],
        allowed: Work,
        budget: &mut Budget,
    ) -> Result<Option<Failure>, SolveError> {
        loop {
            let (Work { all, last }, before) = (self.spent, budget.spent());
            let left = allowed.all.saturating_sub(all).min(allowed.last.saturating_sub(last));
            let run = |budget: &mut Budget| self.flood.run(&self.reach, &self.atlas, budget);
            let result = budget.within(Allowance::work(left), run);
            let more = budget.spent() - before;
            self.spent = Work { all: all + more, last: last + more };
            match result {
                Ok(Some(Some(top))) => {
                    let tree = Tree::new(&self.flood, top, &self.atlas, covers);
                    if !tree.forbid_repeats(&mut self.reach.memory, budget)? {
                        let distances = tree.distances(covers, budget)?;
                        return Ok(Some(Failure::new(self.reach.range, distances, tree.places())));
                    }
                    self.restart(0);
                }
                Ok(Some(None)) if WIDTHS[self.level].is_none() => return Ok(None),
                Ok(Some(None)) => self.restart(self.level + 1),
                Ok(None) | Err(SolveError::TooLarge { .. }) => return Ok(Some(self.given_up())),
                Err(error) => return Err(error),
            }
        }
    }

    /// A failure that rules out just these terminals.
    fn given_up(&self) -> Failure {
        let Reach { range, terminals, memory } = &self.reach;
        let distance = |region| if terminals.contains(&region) { 0.0 } else { f64::INFINITY };
        Failure::new(*range, (0..memory.len()).map(distance), Vec::new())
    }
}
