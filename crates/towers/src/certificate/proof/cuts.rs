//! The inequalities of a [`Proof`](super::Proof), and why every plan meets them.

use std::collections::BTreeSet;
use std::ops::Range;

use geonetopt_api::proof::{Flaw, Inequality};
use geonetopt_api::skeleton::Extent;
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::Columns;
use crate::certificate::separators::{Separator, Thresholds};
use crate::model::{HalfPlane, Model, Sight};
use crate::work::Work;

/// More than the relative error of a half-plane's weights, and of the few operations on them here. Each weight that
/// is rounded is raised by this share, which only makes its inequality easier to meet.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The most entries in the views that are kept. They take 800 MB.
const MAX_VIEWED: usize = 50_000_000;

/// The work of finding a view or an arc among those that are kept, and of a look at one site of a view.
const LOOKUP_WORK: usize = 30;
const TERM_WORK: usize = 2;

/// The reason for an inequality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Cut {
    Separator {
        site: usize,
        /// Sites in rising order, each with the level whose ceiling is its cap.
        side: Vec<(usize, usize)>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        arcs: Vec<usize>,
    },
    Sight {
        arc: usize,
        level: usize,
    },
    Peak {
        link: usize,
        weight: f64,
        levels: [usize; 2],
    },
    Links(usize),
    OneLevel(usize),
    Width(usize),
}

impl Extent for Cut {
    fn numbers(&self) -> usize {
        match self {
            Self::Separator { side, arcs, .. } => 1 + 2 * side.len() + arcs.len(),
            _ => 4,
        }
    }
}

/// Derives the inequalities of cuts.
pub(crate) struct Deriver<'a, M> {
    model: &'a M,
    pub columns: &'a Columns,
    thresholds: Thresholds<'a, M>,
    roots: Vec<usize>,
    /// The number of sites that must be connected.
    required: usize,
}

fn weighted(columns: Range<usize>, weight: f64) -> impl Iterator<Item = (usize, f64)> {
    columns.map(move |column| (column, weight))
}

fn not_negative(terms: impl Iterator<Item = (usize, f64)>) -> Inequality {
    Inequality { terms: terms.filter(|term| term.1 != 0.0).collect(), least: 0.0 }
}

fn exists(is_listed: bool) -> Result<(), Flaw> {
    Flaw::unless(is_listed, "a cut names a site, level or link that does not exist")
}

impl<'a, M: Model> Deriver<'a, M> {
    pub(crate) fn new(model: &'a M, columns: &'a Columns) -> Self {
        let (count, rules) = (model.len(), model.rules());
        let required = (0..count).filter(|&site| rules.penalty(site).is_none()).count();
        let (thresholds, roots) = (Thresholds::new(model), rules.roots(count));
        Self { model, columns, thresholds, roots, required }
    }

    /// The inequality of a cut. Its work goes to `charge` in pieces, none of which is more than a look from one site
    /// at all others, or at its own columns.
    pub(crate) fn inequality(
        &mut self,
        cut: &Cut,
        mut charge: impl FnMut(usize) -> Result<(), Flaw>,
    ) -> Result<Inequality, Flaw> {
        let (columns, work) = (self.columns, Work::default());
        let inequality = match *cut {
            Cut::Separator { site, ref side, ref arcs } => {
                self.separator(site, side, arcs, &mut charge)?
            }
            Cut::Sight { arc, level } => self.sight(arc, level, &work)?,
            Cut::Peak { link, weight, levels } => self.peak(link, weight, levels, &work)?,
            Cut::Links(site) => self.links(site)?,
            Cut::OneLevel(site) => {
                exists(site < self.model.len())?;
                Inequality { terms: weighted(columns.levels(site, 0), -1.0).collect(), least: -1.0 }
            }
            Cut::Width(site) => self.width(site)?,
        };
        charge(work.take() + inequality.terms.len()).map(|()| inequality)
    }

    /// `left_out(site)` + Σ arcs + the number of sites that may reach their thresholds ≥ 1.
    ///
    /// Unless the site's way to the root takes one of the arcs, the argument for a [`Separator`] holds as if they did
    /// not exist. That way leaves the side only if the side has the site and no root, so arcs need such a side.
    fn separator(
        &mut self,
        site: usize,
        side: &[(usize, usize)],
        arcs: &[usize],
        charge: &mut impl FnMut(usize) -> Result<(), Flaw>,
    ) -> Result<Inequality, Flaw> {
        let (model, columns, work) = (self.model, self.columns, Work::default());
        charge(LOOKUP_WORK * (side.len() + arcs.len()))?;
        let capped = |&(member, level): &(usize, usize)| {
            Some((member, *columns.ceilings.get(member)?.get(level)?))
        };
        let separator =
            Separator { value: 0.0, site, side: side.iter().map_while(capped).collect() };
        exists(site < model.len() && separator.side.len() == side.len())?;
        exists(arcs.iter().all(|&arc| arc / 2 < columns.links.len()))?;
        Flaw::unless(side.is_sorted_by(|a, b| a.0 < b.0), "a side is not in rising order")?;
        let is_left = separator.place_of(site).is_some()
            && side.iter().all(|member| self.roots.binary_search(&member.0).is_err());
        let separates = is_left || arcs.is_empty() && separator.separates(model, self.required);
        Flaw::unless(separates, "a side does not lie between its site and the root")?;

        let look_work = if arcs.is_empty() { TERM_WORK } else { TERM_WORK + LOOKUP_WORK / 4 };
        for &(member, cap) in &separator.side {
            let seen = self.thresholds.look(member, cap, &work);
            charge(work.take() + look_work * seen)?;
            if self.thresholds.viewed > MAX_VIEWED {
                return Err(Flaw::TooLarge { what: "lines of sight", limit: MAX_VIEWED as u64 });
            }
        }
        let barred: BTreeSet<Edge> = arcs.iter().map(|&arc| columns.ends(arc)).collect();
        let mut terms: Vec<usize> = arcs.iter().map(|&arc| columns.arc(arc)).collect();
        terms.extend(model.rules().penalty(site).map(|_| columns.left_out(site)));
        self.thresholds.for_each(&separator, &barred, |other, height| {
            terms.extend(columns.reaching(other, height));
        });
        Ok(Inequality::cover(terms))
    }

    /// For an arc from u to v: \[u reaches `level`\] + \[v may see the ceiling below that\] ≥ \[the link is used\].
    ///
    /// Both ends of a used link are connected. If u is below the level, v sees it there, and so at that ceiling too.
    fn sight(&self, arc: usize, level: usize, work: &Work) -> Result<Inequality, Flaw> {
        let columns = self.columns;
        exists(arc / 2 < columns.links.len())?;
        let [u, v] = columns.ends(arc);
        exists(level <= columns.floors[u].len())?;
        let cap = level.checked_sub(1).map(|below| columns.ceilings[u][below]);
        let needed = cap.and_then(|cap| self.model.least_height([v, u], cap, work));
        let seeing = needed.map_or(0..0, |height| columns.reaching(v, height));
        let tall = weighted(columns.levels(u, level), 1.0).chain(weighted(seeing, 1.0));
        Ok(not_negative(tall.chain(weighted(columns.link(arc / 2), -1.0))))
    }

    /// Σ min(1, w · (height − floor)⁺ / lack) ≥ \[the link is used\], over the link's two ends.
    ///
    /// A clear link meets each of its half-planes w₀ h₀ + w₁ h₁ ≥ c. The floors of the `levels` lack some of c, which
    /// the ends must make up by rising above them. One end that makes up all of it is enough. A height is its floor
    /// plus its extra, or in the last level at most the ceiling.
    fn peak(
        &self,
        link: usize,
        weight: f64,
        levels: [usize; 2],
        work: &Work,
    ) -> Result<Inequality, Flaw> {
        let columns = self.columns;
        exists(link < columns.links.len())?;
        let ends = columns.links[link];
        exists((0..2).all(|end| levels[end] < columns.floors[ends[end]].len()))?;
        let planes = self.model.sight(ends, work).half_planes();
        work.add(planes.len());
        let offset = |plane: &&HalfPlane| (plane.weights[0] - weight).abs();
        let nearest = planes.iter().min_by(|a, b| offset(a).total_cmp(&offset(b)));
        let &HalfPlane { weights, least } =
            nearest.ok_or(Flaw::Invalid("a cut names a peak on a link that has none"))?;
        let bases = [0, 1].map(|end| columns.floors[ends[end]][levels[end]]);
        let given = weights[0] * bases[0] + weights[1] * bases[1];
        let lack = least - given - ROUNDING * (least.abs() + given);
        Flaw::unless(lack > 0.0, "a cut names a peak that its levels clear")?;

        let rising = |end: usize| {
            let (site, rate) = (ends[end], weights[end] / lack * (1.0 + ROUNDING));
            let (floors, ceilings) = (&columns.floors[site], &columns.ceilings[site]);
            let heights = floors[..floors.len() - 1].iter().chain(ceilings.last());
            let shares = heights.map(move |height| (rate * (height - bases[end])).clamp(0.0, 1.0));
            let extra = (columns.extra(site), rate * columns.spans[site]);
            columns.levels(site, 0).zip(shares).chain([extra])
        };
        Ok(not_negative(rising(0).chain(rising(1)).chain(weighted(columns.link(link), -1.0))))
    }

    /// `max_links` · \[the site is connected\] ≥ the number of its listed links that are used.
    fn links(&self, site: usize) -> Result<Inequality, Flaw> {
        let (columns, count) = (self.columns, self.model.len());
        exists(site < count)?;
        let most = self.model.rules().max_links().unwrap_or(count).min(count) as f64;
        let used =
            columns.leaving[site].iter().flat_map(|&arc| weighted(columns.link(arc / 2), -1.0));
        Ok(not_negative(weighted(columns.levels(site, 0), most).chain(used)))
    }

    /// The width of the site's level, as a share of its span, ≥ its extra. Without a span, the extra is 0.
    fn width(&self, site: usize) -> Result<Inequality, Flaw> {
        let columns = self.columns;
        exists(site < self.model.len())?;
        let share = |width: f64| {
            if width > 0.0 { width / columns.spans[site] * (1.0 + ROUNDING) } else { 0.0 }
        };
        let widths = columns.levels(site, 0).zip(columns.widths(site).map(share));
        Ok(not_negative(widths.chain([(columns.extra(site), -1.0)])))
    }
}
