//! The inequalities that say that some tower crosses a [`Cut`](crate::plane::Cut).
//!
//! Some link leads across the cut, and one of its ends is a guard g. Each other site t on the border has a nearest site
//! across, which needs least of all those to see t. Write need(t, h) and relief(t) for that site. Then:
//!
//! 4. `Σ is_tall(g) + Σ is_tall(t) ≥ 1`. The link has a tall end.
//! 5. `Σ (is_tall(g) + built(g)) + Σ { tall(t, h) : h sees the ground across } ≥ 1`. The link has a tower at its guard,
//!    or its other end sees the ground. This is the inequality of the witness.
//! 6. `Σ (θ · is_tall(g) + short(g)) + Σ (max(0, θ − need(t, h)) · tall(t, h) + relief(t) · extra(t)) ≥ θ`, for any θ
//!    from 0 to 1. Unless a guard is tall, the link has a short guard with what it needs to see its tall end.
//!
//! For the cut around a single site, these say as much as the assignment of facility location does, without its
//! variables.

use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::Row;

use super::NOISE;
use super::columns::{Column, Columns};
use crate::plane::solvers::bound::{Crossing, Fraction, violated_cuts};
use crate::solvers::Sum;

/// An inequality is added if it is missed by this much. One that is missed by less hardly raises the bound.
const VIOLATED: f64 = 0.01;

#[derive(Clone, Copy)]
enum Kind {
    /// (4).
    Tall,
    /// (5).
    Built,
    /// (6), with its θ.
    Height(f64),
}

/// Rows that the values miss, for the `known` cuts or else for new ones.
pub(super) fn separate(
    columns: &Columns,
    known: &[Crossing],
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<Row>, Stop> {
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
    fn missed_rows(&self, cuts: &[Crossing], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        let (mut rows, mut terms) = (Vec::new(), Vec::new());
        for cut in cuts {
            let border = cut.thresholds.iter().copied();
            let used: Vec<(usize, usize)> =
                border.filter(|&(site, _)| self.is_used[site]).collect();
            let mut worst = (VIOLATED, None);
            for kind in self.kinds(&used) {
                let least = write_terms(self.columns, &used, kind, &mut terms);
                let sum: f64 =
                    terms.iter().map(|&(column, weight)| weight * self.values[column]).sum();
                if least * (1.0 - sum) > worst.0 {
                    worst = (least * (1.0 - sum), Some(kind));
                }
                budget.spend(2 * terms.len() + 2)?;
                // The other inequalities follow from this one where no short tower is built.
                if sum >= 1.0 && matches!(kind, Kind::Built) && self.has_no_short_guard(&used) {
                    break;
                }
            }
            if let Some(kind) = worst.1 {
                write_terms(self.columns, &cut.thresholds, kind, &mut terms);
                budget.spend(4 * terms.len())?;
                rows.extend(
                    Sum::one().at_most(Sum::weighted(terms.drain(..))).row_if_missed(self.values),
                );
            }
            budget.spend(cut.thresholds.len() / 2 + 4)?;
        }
        Ok(rows)
    }

    /// The inequalities to try on these sites of a border. What (6) is missed by is greatest where θ is 1 or the need
    /// of a tower.
    fn kinds(&self, border: &[(usize, usize)]) -> impl Iterator<Item = Kind> {
        let others = border.iter().filter(|&&(_, threshold)| threshold > 0);
        let needs = others.flat_map(move |&(t, threshold)| {
            let floors =
                self.columns.sites[t].floors.iter().filter(|floor| self.values[floor.tall] > NOISE);
            floors.map(move |floor| self.columns.need(t, threshold - 1, floor))
        });
        let heights = needs.filter(|&need| need > VIOLATED).map(Kind::Height);
        [Kind::Built, Kind::Tall, Kind::Height(1.0)].into_iter().chain(heights)
    }

    fn has_no_short_guard(&self, border: &[(usize, usize)]) -> bool {
        let mut guards = border.iter().filter(|&&(_, threshold)| threshold == 0);
        guards.all(|&(g, _)| self.values[self.columns.sites[g].built] <= NOISE)
    }
}

/// Writes the terms that these sites of a border have in an inequality, divided by its constant, and returns that.
fn write_terms(
    columns: &Columns,
    border: &[(usize, usize)],
    kind: Kind,
    terms: &mut Vec<(Column, f64)>,
) -> f64 {
    terms.clear();
    for &(v, threshold) in border {
        let site = &columns.sites[v];
        if let (Kind::Height(theta), Some(rank)) = (kind, threshold.checked_sub(1)) {
            let shares = site
                .floors
                .iter()
                .map(|floor| (floor.tall, 1.0 - columns.need(v, rank, floor) / theta));
            terms.extend(shares.filter(|&(_, share)| share > 0.0));
            terms.push((site.extra, columns.relief(v, rank) / theta));
            continue;
        }
        let least_seen = if matches!(kind, Kind::Built) { threshold } else { 0 };
        terms.extend(
            site.floors
                .iter()
                .filter(|floor| floor.seen >= least_seen)
                .map(|floor| (floor.tall, 1.0)),
        );
        match kind {
            Kind::Built if threshold == 0 => terms.push((site.built, 1.0)),
            Kind::Height(theta) => terms.push((site.short, 1.0 / theta)),
            _ => {}
        }
    }
    if let Kind::Height(theta) = kind { theta } else { 1.0 }
}
