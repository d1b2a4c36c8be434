//! Finding the [inequalities](crate::plane::verify::proof::cuts) (4) to (6), which say that some tower crosses a cut.
//!
//! For the cut around a single site, these say as much as the assignment of facility location does, without its
//! variables.

use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::Row;

use super::NOISE;
use crate::plane::solvers::bound::{Crossing, Fraction, violated_cuts};
use crate::plane::verify::proof::columns::{Column, Columns};
use crate::plane::verify::proof::cuts::{By, Cut, write_crossing};
use crate::solvers::Inequality;

/// An inequality is added if it is missed by this much. One that is missed by less hardly raises the bound.
const VIOLATED: f64 = 0.01;

/// Rows that the values miss, for the `known` cuts or else for new ones.
pub(super) fn separate(
    columns: &Columns,
    known: &[Crossing],
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<(Row, Cut)>, Stop> {
    let (mut tall, mut short) = (Vec::new(), Vec::new());
    for (v, site) in columns.sites.iter().enumerate() {
        let fraction = |seen: usize, column: Column| {
            (values[column] > NOISE).then(|| Fraction { site: v, seen, weight: values[column] })
        };
        tall.extend(site.floors.iter().filter_map(|floor| fraction(floor.seen, floor.tall)));
        short.extend(fraction(0, site.built));
    }
    let mut is_used = vec![false; columns.sites.len()];
    tall.iter().chain(&short).for_each(|tower| is_used[tower.site] = true);
    let solution = Solution { columns, values, is_used };
    let mut rows = solution.missed_rows(known, budget)?;

    // Short towers may or may not carry the links that they seem to, so the search for cuts is made both ways. It finds
    // other cuts from another first site.
    let degree = |&site: &usize| columns.near[site].len();
    let firsts =
        [(0..columns.near.len()).max_by_key(degree), (0..columns.near.len()).min_by_key(degree)];
    short.extend(&tall);
    for (towers, first) in [short, tall].into_iter().zip(firsts.into_iter().flatten()) {
        let cuts = violated_cuts(&columns.near, columns.instance.range(), towers, first, budget)?;
        rows.extend(solution.missed_rows(&cuts, budget)?);
    }
    Ok(rows)
}

struct Solution<'a> {
    columns: &'a Columns<'a>,
    values: &'a [f64],
    /// For each site, whether it has any part of a tower.
    is_used: Vec<bool>,
}

impl Solution<'_> {
    /// For each cut, the row of its inequality that is missed most, if any is missed.
    fn missed_rows(&self, cuts: &[Crossing], budget: &mut Budget) -> Result<Vec<(Row, Cut)>, Stop> {
        let (mut rows, mut terms) = (Vec::new(), Vec::new());
        for cut in cuts {
            let border = cut.thresholds.iter().copied();
            let used: Vec<(usize, usize)> =
                border.filter(|&(site, _)| self.is_used[site]).collect();
            let mut worst = (VIOLATED, None);
            for kind in self.kinds(&used) {
                write_crossing(self.columns, &used, kind, &mut terms);
                let least = if let By::Height(theta) = kind { theta } else { 1.0 };
                let sum: f64 =
                    terms.iter().map(|&(column, weight)| weight * self.values[column]).sum();
                if least * (1.0 - sum) > worst.0 {
                    worst = (least * (1.0 - sum), Some(kind));
                }
                budget.spend(2 * terms.len() + 2)?;
                // The other inequalities follow from this one where no short tower is built.
                if sum >= 1.0 && matches!(kind, By::Built) && self.has_no_short_guard(&used) {
                    break;
                }
            }
            if let Some(by) = worst.1 {
                write_crossing(self.columns, &cut.thresholds, by, &mut terms);
                budget.spend(4 * terms.len())?;
                let row = Inequality::new(terms.drain(..), 1.0).row_if_missed(self.values);
                let reason = || Cut::Crossing { core: cut.core.clone(), rim: cut.rim.clone(), by };
                rows.extend(row.map(|row| (row, reason())));
            }
            budget.spend(cut.thresholds.len() / 2 + 4)?;
        }
        Ok(rows)
    }

    /// The inequalities to try on these sites of a border. What (6) is missed by is greatest where θ is 1 or the need
    /// of a tower.
    fn kinds(&self, border: &[(usize, usize)]) -> impl Iterator<Item = By> {
        let others = border.iter().filter(|&&(_, threshold)| threshold > 0);
        let needs = others.flat_map(move |&(t, threshold)| {
            let floors =
                self.columns.sites[t].floors.iter().filter(|floor| self.values[floor.tall] > NOISE);
            floors.map(move |floor| self.columns.need(t, threshold - 1, floor))
        });
        let heights = needs.filter(|&need| need > VIOLATED).map(By::Height);
        [By::Built, By::Tall, By::Height(1.0)].into_iter().chain(heights)
    }

    fn has_no_short_guard(&self, border: &[(usize, usize)]) -> bool {
        let mut guards = border.iter().filter(|&&(_, threshold)| threshold == 0);
        guards.all(|&(g, _)| self.values[self.columns.sites[g].built] <= NOISE)
    }
}
