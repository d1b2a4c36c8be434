//! Connecting orphans to a forest greedily, with chance in the choice.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::field::Field;
use super::orphans::Orphans;
use super::paths::Paths;
use super::shortcuts::Shortcuts;
use super::stars::Stars;
use super::state::Forest;

/// The most by which chance makes a site look dearer.
const NOISE: f64 = 0.3;

/// A site that has just been lowered looks this many times as dear. Otherwise most moves would restore it.
const REBUILDING_HANDICAP: f64 = 1.5;

/// One part in this many of the work goes to paths. They take far longer than stars, but only they find a chain of
/// several new sites.
const PATH_PART: u64 = 8;

/// Under a limit on hops, one repair in this many does without shortcuts, which never raise both ends of a link.
const STAR_PART: u8 = 20;

/// How far a repair goes.
#[derive(Clone, Copy)]
pub(super) struct Effort<'a> {
    /// It pays up to this many times the prizes of the orphans.
    pub daring: f64,
    /// It gives up once the forest's cost has risen by this much. If that is infinite, it spares no work either.
    pub hopeless: f64,
    /// The sites that have just been lowered.
    pub lowered: &'a [usize],
}

pub(super) struct Repair {
    pub orphans: Orphans,
    shortcuts: Shortcuts,
    stars: Stars,
    paths: Paths,
    /// The work of all repairs that could give up, and that of their paths.
    work: u64,
    path_work: u64,
}

impl Repair {
    pub(super) fn new(field: &Field) -> Self {
        Self {
            orphans: Orphans::new(field.len()),
            shortcuts: Shortcuts::new(&field.table),
            stars: Stars::new(field.len()),
            paths: Paths::new(&field.table),
            work: 0,
            path_work: 0,
        }
    }

    /// Connects as many orphans as pay, and forgets the rest. The forest stays valid if the budget runs out.
    pub(super) fn connect(
        &mut self,
        forest: &mut Forest,
        effort: Effort,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let Self { orphans, shortcuts, stars, paths, work, path_work } = self;
        let salt = random.u64(..);
        let handicap = |site: usize| {
            let noise = 1.0 + NOISE * Rng::with_seed(salt ^ site as u64).f64();
            if effort.lowered.contains(&site) { REBUILDING_HANDICAP * noise } else { noise }
        };
        let is_thrifty = effort.hopeless.is_finite();
        let prefers_paths = is_thrifty && random.bool();
        let by_shortcuts = forest.field.limits_hops() && random.u8(..STAR_PART) > 0;
        let (mut result, mut is_built) = (Ok(()), true);
        while result.is_ok()
            && is_built
            && orphans.settle(forest, effort.daring, random)
            && forest.least_loss() <= effort.hopeless
        {
            let has_credit = PATH_PART * *path_work < *work;
            // A shortcut that fails may still have connected a site, and stars and paths need true groups.
            is_built = !(prefers_paths && has_credit)
                && ((by_shortcuts && shortcuts.build(forest, orphans, handicap, random))
                    || orphans.is_stale(forest)
                    || stars.build_one(forest, orphans, handicap));
            if !is_built && (has_credit || !is_thrifty) {
                let before = forest.work;
                is_built = paths.build_one(forest, orphans, handicap);
                *path_work += u64::from(is_thrifty) * (forest.work - before) as u64;
            }
            *work += u64::from(is_thrifty) * forest.work as u64;
            result = budget.spend(std::mem::take(&mut forest.work));
        }
        orphans.clear();
        result
    }
}
