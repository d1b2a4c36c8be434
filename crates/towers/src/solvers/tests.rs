//! The programs on their own. Local search finds most optima, and so would hide a false proof.

use geonetopt_api::Budget;
use geonetopt_lp_primal_dual::BranchAndCut;
use proptest::prelude::*;

use super::exact::{Arborescence, relax, step};
use super::{Formulation, Incumbent, Setting};
use crate::plane::{Configurations, Obstacles, Towers};
use crate::terrain::{Site, TerrainTowers};

fn first<I: Setting>(instance: &I) -> Option<Incumbent<'_, I>> {
    let plan = instance.start(&mut Budget::unlimited()).unwrap().ok()?;
    Some(Incumbent::new(instance, plan)).filter(|best| best.cost() > 0.0)
}

/// The search from the first plan ends at the cost that `auto` proves.
fn finds_optimum<I: Setting>(
    model: Option<impl Formulation>,
    mut best: Incumbent<I>,
) -> Result<(), TestCaseError> {
    if let Some(mut model) = model {
        let mut search = BranchAndCut::new(&model);
        while !search.is_finished() {
            step(&mut search, &mut model, &mut best, &mut Budget::unlimited())?;
        }
    }
    let outcome = best.instance.solve()?;
    prop_assert!(
        best.is_proved()
            && best.bound() <= outcome.objective() * (1.0 + 1e-9)
            && outcome.bound() <= best.cost() * (1.0 + 1e-9)
    );
    Ok(())
}

proptest! {
    #[test]
    fn cuts_find_the_optimum(
        levels in prop::collection::vec(0..9, 21),
        sites in prop::collection::vec((0..=40, prop::option::weighted(0.7, prop::collection::vec(1..14, 2..5))), 2..10),
    ) {
        let site = |(x, heights): (i32, Option<Vec<i32>>)| match heights {
            Some(heights) => Site::new(x.into()).with_heights(heights.into_iter().map(f64::from)),
            None => Site::new(x.into()),
        };
        let terrain = levels.into_iter().zip(0..).map(|(y, x)| [2 * x, y].map(f64::from));
        let towers = TerrainTowers::new(terrain, sites.into_iter().map(site))?;
        if let Some(mut best) = first(&towers) {
            let relaxation = relax(&mut best, 10_000, &mut Budget::unlimited())?;
            finds_optimum(relaxation.as_ref().map(|relaxation| Arborescence::new(&best, relaxation)), best)?;
        }
    }

    #[test]
    fn configurations_find_the_optimum(cells in prop::collection::vec([0..16, 0..16], 2..8), per_tower in prop_oneof![Just(0.0), Just(14.0)]) {
        let points = cells.into_iter().map(|cell| cell.map(|c| f64::from(c) / 2.0));
        let towers = Towers::new(points, 5.0, Obstacles { height: 6.0, clearance: 1.0 })?.with_cost_per_tower(per_tower)?;
        if let Some(best) = first(&towers) {
            finds_optimum(Configurations::new(&best), best)?;
        }
    }
}
