//! The replay of a proof. [`choices`](super::choices) says why its cases stand for all trees.

use std::collections::BTreeMap;

use geonetopt_api::proof::{self, Branch, Flaw, Meter, Rules};
use geonetopt_api::skeleton::Extent;
use geonetopt_api::{ProofError, Sense};
use serde::{Deserialize, Serialize};

use super::choices::{Ball, Corner, extremes};
use super::spanning;
use crate::longest_tree::LongestTree;
use crate::replay::{LOOKUP_WORK, metered, share_out};

/// The units of work to follow one split on the way to a case.
const BRANCH_WORK: usize = 30;

/// A tree of cases that bounds the length of every tree. Each case allows each region some of its *choices*.
///
/// A tree's length is convex in each point, so it is greatest at a region's
/// [extremes](geonetopt_geom_core::Region::extremes), and those are the choices. They are numbered from 0 for each
/// region. For a region in the plane without disks they are the corners of its
/// [hull](geonetopt_geom_core::convex_hull), in that order. A disk in the plane may give way to the corners of a
/// polygon around it, each of which stands for one arc.
///
/// It is stored as `"steps"`, depth first. Each is `{"split": …}` or `{"leaf": …}`:
///
/// | Split | Its parts |
/// |---|---|
/// | `{"choices": {"region": 3, "among": [0, 2]}}` | The region takes one of these choices; or another |
/// | `{"disk": {"region": 3, "choice": 1}}` | It takes another choice, if one is left; or one of six corners around this disk |
/// | `{"arc": 3}` | The region's corner gives way to that of the first half of its arc; or of the second |
///
/// | Leaf | Its bound |
/// |---|---|
/// | `"tree"` | The longest spanning tree in which each edge picks its own two choices. The checker finds it |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) steps: proof::Proof<Split, Leaf>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Split {
    Choices { region: usize, among: Vec<usize> },
    Disk { region: usize, choice: usize },
    Arc(usize),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Leaf {
    Tree,
}

impl Extent for Leaf {
    fn numbers(&self) -> usize {
        0
    }
}

impl Proof {
    /// The length that no tree passes.
    pub(super) fn replay(&self, instance: &LongestTree) -> Result<f64, ProofError> {
        let (extremes, starts) = extremes(instance);
        let bound = self.steps.replay(&mut Checker { instance, extremes, starts })?;
        // The margin of each leaf has room for the rounding of this sum.
        Ok(bound + instance.allowance())
    }
}

/// What a case allows a region.
enum Allowed {
    /// By their numbers within the region.
    Extremes(Vec<usize>),
    Corner(Corner),
}

/// The regions that a case has narrowed.
type Case = BTreeMap<usize, Allowed>;

struct Checker<'a> {
    instance: &'a LongestTree,
    extremes: Vec<Ball<'a>>,
    starts: Vec<usize>,
}

impl Checker<'_> {
    fn case(&self, path: &[Branch<Split>], meter: &mut Meter) -> Result<Case, Flaw> {
        let mut case = Case::new();
        for branch in path {
            let (region, mut parts) = self.divide(&mut case, branch.split, meter)?;
            case.insert(region, parts.swap_remove(branch.part));
        }
        Ok(case)
    }

    /// Takes a split's region out of the case, and returns it with what each part allows it.
    fn divide(
        &self,
        case: &mut Case,
        split: &Split,
        meter: &mut Meter,
    ) -> Result<(usize, Vec<Allowed>), Flaw> {
        let (Split::Choices { region, .. } | Split::Disk { region, .. } | Split::Arc(region)) =
            *split;
        Flaw::unless(region < self.instance.regions().len(), "there is no such region")?;
        let (start, end) = (self.starts[region], self.starts[region + 1]);
        meter.charge(BRANCH_WORK + end - start)?;
        let whole = || Allowed::Extremes((0..end - start).collect());
        let parts = match (split, case.remove(&region).unwrap_or_else(whole)) {
            (Split::Choices { among, .. }, Allowed::Extremes(own)) => {
                share_out(&own, among, meter)?.map(Allowed::Extremes).into()
            }
            (Split::Disk { choice, .. }, Allowed::Extremes(mut own)) => {
                Flaw::unless(own.contains(choice), "the case does not allow that choice")?;
                Flaw::unless(self.instance.dimension() == 2, "only a disk in the plane has arcs")?;
                own.retain(|other| other != choice);
                let others = (!own.is_empty()).then_some(Allowed::Extremes(own));
                let corners = Corner::around(start + choice, &self.extremes);
                others.into_iter().chain(corners.into_iter().map(Allowed::Corner)).collect()
            }
            (Split::Arc(_), Allowed::Corner(corner)) => {
                corner.halves(&self.extremes).into_iter().map(Allowed::Corner).collect()
            }
            _ => return Err(Flaw::Invalid("it does not fit the choices that the region has left")),
        };
        Ok((region, parts))
    }
}

impl Rules for Checker<'_> {
    type Split = Split;
    type Leaf = Leaf;
    const SENSE: Sense = Sense::Maximize;

    fn parts(
        &mut self,
        path: &[Branch<Split>],
        split: &Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        let mut case = self.case(path, meter)?;
        Ok(self.divide(&mut case, split, meter)?.1.len())
    }

    fn bound(
        &mut self,
        path: &[Branch<Split>],
        Leaf::Tree: &Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        let case = self.case(path, meter)?;
        meter.charge(LOOKUP_WORK * self.extremes.len())?;
        let mut balls = Vec::with_capacity(self.extremes.len());
        for (region, ends) in self.starts.windows(2).enumerate() {
            let all = &self.extremes[ends[0]..ends[1]];
            match case.get(&region) {
                None => balls.extend(all),
                Some(Allowed::Extremes(own)) => balls.extend(own.iter().map(|&choice| all[choice])),
                Some(Allowed::Corner(corner)) => balls.push((&corner.at[..], 0.0, region)),
            }
        }
        metered(meter, |budget| spanning::longest(self.instance, &balls, budget))
            .map(|(_, bound)| bound)
    }
}

#[cfg(test)]
mod tests {
    use geonetopt_geom_core::Point;

    use super::*;
    use crate::audit::{self, explore};

    /// A longest tree on three points leaves out their shortest distance.
    fn length(points: &[Point]) -> f64 {
        let sides = [0, 1, 2].map(|at| (points[at] - points[(at + 1) % 3]).norm());
        sides.iter().sum::<f64>() - sides.into_iter().fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn no_splits_lose_the_longest_tree() {
        let mut sensitive = 0;
        for mut rng in geonetopt_testing::draws(200) {
            let all = std::iter::repeat_with(|| audit::regions(1, &mut rng)).flatten();
            let regions: Vec<_> =
                all.filter(|region| region.only_point().is_none()).take(3).collect();
            let instance = LongestTree::new::<Point>(&regions).unwrap();
            let (extremes, starts) = extremes(&instance);
            let mut checker = Checker { instance: &instance, extremes, starts };
            let split = |rng: &mut fastrand::Rng| match (rng.u8(..4), rng.usize(..4)) {
                (0, region) => Split::Disk { region, choice: rng.usize(..2) },
                (1, region) => Split::Arc(region),
                (_, region) => Split::Choices { region, among: audit::subset(3, rng) },
            };
            let mut bounds = Vec::new();
            explore(&mut checker, split, &mut rng, |checker, path| {
                bounds.push(checker.bound(path, &Leaf::Tree, &mut Meter::default()).unwrap());
            });
            let lengths = (0..300).map(|_| length(&audit::placement(&regions, &mut rng)));
            let longest = lengths.fold(0.0, f64::max) - audit::NEAR;
            let holding = bounds.iter().filter(|&&bound| bound >= longest).count();
            assert!(holding > 0, "{regions:?}");
            // If only one of several leaves holds the tree, the loss of its part would show.
            sensitive += usize::from(holding == 1 && bounds.len() > 1);
        }
        assert!(sensitive > 20, "{sensitive}");
    }
}
