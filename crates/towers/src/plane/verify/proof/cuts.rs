//! The inequalities on the [columns](super::columns), and why every plan meets them.
//!
//! # One site v
//!
//! 1. `is_tall(v) + built(v) ≤ 1`.
//! 2. `short(v) ≤ built(v)`.
//! 3. `extra(v) ≤ Σₕ (the step from h to the next candidate) · tall(v, h)`, in the unit of extra(v).
//!
//! # Crossing a [`Cut`](crate::plane::Cut)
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
//! # One ordered pair (t, o)
//!
//! 7. `link(t, o) ≤ built(o)`.
//! 8. `link(t, o) ≤ is_tall(t)`.
//! 9. `link(t, o) ≤ Σₕ (1 − need(t, o, h)) · tall(t, h) + relief(t, o) · extra(t) + short(o)`. If t is tall, the right
//!    side is 1, less what o lacks to see it.
//!
//! # Leaving a side
//!
//! Call any sites *hubs*, as long as no two of them are in range across the side's border. A link that leaves the side
//! has a tall end that is no hub, or it leads from a hub t to a site o that is not tall. Then t sees o on the ground, or
//! o has a tower. So:
//!
//! 10. `Σ { is_tall(v) : v is on the border and no hub } + Σ { tall(t, h) : h sees the ground across } + Σ link(t, o) ≥ 1`.
//!     For a site o that is called *bare*, the one term built(o) stands for all links to it, by (7).

use std::collections::{BTreeMap, BTreeSet};

use geonetopt_api::proof::{Flaw, Inequality, Meter};
use geonetopt_api::skeleton::Extent;
use serde::{Deserialize, Serialize};

use super::columns::{Column, Columns};

/// The checker lowers each inequality by this much. A plan meets it by three terms at most, which together have about
/// unit size and are rounded a few times each. The one difference that could lose more is a need, which errs low.
const MARGIN: f64 = 1e-12;

/// The work of finding a site in a set.
const LOOKUP_WORK: usize = 8;

/// The reason for an inequality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(in crate::plane) enum Cut {
    Site(usize, OfSite),
    Crossing {
        core: Vec<usize>,
        rim: Vec<usize>,
        by: By,
    },
    /// The tall end, and the other's rank among its nearest.
    Link(usize, usize, OfLink),
    Leaving {
        side: BTreeSet<usize>,
        hubs: BTreeSet<usize>,
        bare: BTreeSet<usize>,
    },
}

/// (1) to (3).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::plane) enum OfSite {
    OneTower,
    Short,
    Extra,
}

/// (4) to (6), the last with its θ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::plane) enum By {
    Tall,
    Built,
    Height(f64),
}

/// (7) to (9).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::plane) enum OfLink {
    Built,
    Tall,
    Clear,
}

impl Extent for Cut {
    fn numbers(&self) -> usize {
        match self {
            Self::Crossing { core, rim, .. } => 1 + core.len() + rim.len(),
            Self::Leaving { side, hubs, bare } => side.len() + hubs.len() + bare.len(),
            _ => 3,
        }
    }
}

impl Cut {
    pub(super) fn derive(&self, columns: &Columns, meter: &mut Meter) -> Result<Inequality, Flaw> {
        let exists = |holds: bool| Flaw::unless(holds, "a cut names a site that does not exist");
        let check_side = |side: &BTreeSet<usize>| {
            exists(side.last().is_none_or(|&last| last < columns.sites.len()))?;
            Flaw::unless(
                (1..columns.sites.len()).contains(&side.len()),
                "a side has all sites or none",
            )
        };
        let Inequality { terms, least } = match self {
            &Self::Site(site, rule) => {
                exists(site < columns.sites.len())?;
                of_site(columns, site, rule)
            }
            Self::Crossing { core, rim, by } => {
                meter.charge(LOOKUP_WORK * self.numbers())?;
                let side = core.iter().chain(rim).copied().collect();
                check_side(&side)?;
                let is_share = !matches!(by, By::Height(theta) if !(*theta > 0.0 && *theta <= 1.0));
                Flaw::unless(is_share, "a cut asks for a height that is not short")?;
                let mut terms = Vec::new();
                write_crossing(columns, &border(columns, &side, rim, meter)?, *by, &mut terms);
                Inequality { terms, least: 1.0 }
            }
            &Self::Link(site, rank, rule) => {
                exists(columns.near.get(site).is_some_and(|others| rank < others.len()))?;
                of_link(columns, site, rank, rule)
            }
            Self::Leaving { side, hubs, bare } => {
                check_side(side)?;
                meter.charge(LOOKUP_WORK * columns.costs.len())?;
                leaving(columns, side, hubs, bare)
                    .ok_or(Flaw::Invalid("two hubs are in range across a side"))?
            }
        };
        meter.charge(terms.len()).map(|()| Inequality { terms, least: least - MARGIN })
    }
}

/// That a column is at most a weighted sum of others.
fn at_most(column: Column, others: impl IntoIterator<Item = (Column, f64)>) -> Inequality {
    Inequality { terms: [(column, -1.0)].into_iter().chain(others).collect(), least: 0.0 }
}

pub(in crate::plane) fn of_site(columns: &Columns, site: usize, rule: OfSite) -> Inequality {
    let site = &columns.sites[site];
    match rule {
        OfSite::OneTower => {
            let terms = site.tall().chain([site.built]).map(|column| (column, -1.0));
            Inequality { terms: terms.collect(), least: -1.0 }
        }
        OfSite::Short => at_most(site.short, [(site.built, 1.0)]),
        OfSite::Extra => at_most(
            site.extra,
            site.floors.iter().map(|floor| (floor.tall, floor.step / site.extra_unit)),
        ),
    }
}

/// The sites that have a pair across a side. Each has its *threshold*: 0 for a guard, and else the number of its
/// nearest sites up to the first across.
fn border(
    columns: &Columns,
    side: &BTreeSet<usize>,
    rim: &[usize],
    meter: &mut Meter,
) -> Result<Vec<(usize, usize)>, Flaw> {
    let (rim, mut is_guard) = (BTreeSet::from_iter(rim), BTreeMap::new());
    for inner in side {
        meter.charge(3 * LOOKUP_WORK * columns.near[*inner].len())?;
        let is_rim = rim.contains(inner);
        for (outer, _) in columns.near[*inner].iter().filter(|other| !side.contains(&other.0)) {
            *is_guard.entry(*inner).or_default() |= is_rim;
            *is_guard.entry(*outer).or_default() |= !is_rim;
        }
    }
    let with_threshold = |(site, is_guard): (usize, bool)| {
        let (others, is_inside) = (&columns.near[site], side.contains(&site));
        meter.charge(LOOKUP_WORK * others.len())?;
        let nearest = others.iter().position(|other| side.contains(&other.0) != is_inside);
        Ok((site, nearest.filter(|_| !is_guard).map_or(0, |rank| rank + 1)))
    };
    is_guard.into_iter().map(with_threshold).collect()
}

/// Writes the terms that these sites of a [`border`] have in one of (4) to (6), divided by its constant.
pub(in crate::plane) fn write_crossing(
    columns: &Columns,
    border: &[(usize, usize)],
    by: By,
    terms: &mut Vec<(Column, f64)>,
) {
    terms.clear();
    for &(v, threshold) in border {
        let (site, floors) = (&columns.sites[v], columns.sites[v].floors.iter());
        if let (By::Height(theta), Some(rank)) = (by, threshold.checked_sub(1)) {
            let shares =
                floors.map(|floor| (floor.tall, 1.0 - columns.need(v, rank, floor) / theta));
            terms.extend(shares.filter(|&(_, share)| share > 0.0));
            terms.push((site.extra, columns.relief(v, rank) / theta));
            continue;
        }
        let least_seen = if by == By::Built { threshold } else { 0 };
        terms
            .extend(floors.filter(|floor| floor.seen >= least_seen).map(|floor| (floor.tall, 1.0)));
        match by {
            By::Built if threshold == 0 => terms.push((site.built, 1.0)),
            By::Height(theta) => terms.push((site.short, 1.0 / theta)),
            _ => {}
        }
    }
}

/// For the site of this rank among the nearest of t.
pub(in crate::plane) fn of_link(
    columns: &Columns,
    t: usize,
    rank: usize,
    rule: OfLink,
) -> Inequality {
    let (tall, other) = (&columns.sites[t], &columns.sites[columns.near[t][rank].0]);
    let link = tall.links.start + rank;
    match rule {
        OfLink::Built => at_most(link, [(other.built, 1.0)]),
        OfLink::Tall => at_most(link, tall.tall().map(|column| (column, 1.0))),
        OfLink::Clear => {
            let shares =
                tall.floors.iter().map(|floor| (floor.tall, 1.0 - columns.need(t, rank, floor)));
            at_most(link, shares.chain([(tall.extra, columns.relief(t, rank)), (other.short, 1.0)]))
        }
    }
}

/// (10), unless two hubs are in range across the border.
pub(in crate::plane) fn leaving(
    columns: &Columns,
    side: &BTreeSet<usize>,
    hubs: &BTreeSet<usize>,
    bare: &BTreeSet<usize>,
) -> Option<Inequality> {
    let mut terms: Vec<Column> = Vec::new();
    let is_inside: Vec<bool> = (0..columns.sites.len()).map(|site| side.contains(&site)).collect();
    for (v, site) in columns.sites.iter().enumerate() {
        let others = columns.near[v].iter().map(|&(o, _)| o).enumerate();
        let mut across = others.filter(|&(_, o)| is_inside[o] != is_inside[v]).peekable();
        let Some(&(nearest, _)) = across.peek() else { continue };
        if !hubs.contains(&v) {
            terms.extend(site.tall());
            continue;
        }
        terms.extend(
            site.floors.iter().filter(|floor| floor.seen > nearest).map(|floor| floor.tall),
        );
        for (rank, o) in across {
            if hubs.contains(&o) {
                return None;
            }
            terms.push(if bare.contains(&o) {
                columns.sites[o].built
            } else {
                site.links.start + rank
            });
        }
    }
    terms.sort_unstable();
    terms.dedup();
    Some(Inequality::cover(terms))
}
