//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{Fault, InputError, Instance, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{check_count, check_index, check_lengths};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::{Infeasibility, NetworkRules, Solution, Violation, Witness};
use crate::model::rising;

/// Two sites, and heights from which on they see each other. A pair of sites may have several.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    /// The sites.
    pub ends: Edge,
    /// The least height at each.
    pub heights: [f64; 2],
}

/// Sites with listed heights, to be connected by listed links.
///
/// Fewer than two sites need no tower.
#[derive(Clone, Debug, PartialEq)]
pub struct GeneralTowers {
    heights: Vec<Vec<f64>>,
    links: Vec<Link>,
    rules: NetworkRules,
    /// For each site: its links as the other end, the own height and the other's, by the other end. The
    /// links to one other end form a staircase, along which the own height rises and the other's falls.
    pub(super) outgoing: Vec<Vec<(usize, [f64; 2])>>,
}

impl GeneralTowers {
    /// Sites that each offer zero and their `heights`, and the links among them.
    ///
    /// # Errors
    ///
    /// If a link's ends are equal or no sites, or a height is outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn new(
        heights: impl IntoIterator<Item: IntoIterator<Item = f64>>,
        links: impl IntoIterator<Item = Link>,
    ) -> Result<Self, InputError> {
        let (heights, links) = (offers(heights)?, links.into_iter().collect::<Vec<_>>());
        let mut outgoing = vec![Vec::new(); heights.len()];
        for (index, &Link { ends: [u, v], heights: [a, b] }) in links.iter().enumerate() {
            check_ends([u, v], heights.len())
                .map_err(|fault| fault.at("ends").inside("links", index))?;
            check_lengths("heights", &[a, b]).map_err(|error| error.inside("links", index))?;
            outgoing[u].push((v, [a, b]));
            outgoing[v].push((u, [b, a]));
        }
        outgoing.iter_mut().for_each(keep_staircases);
        Ok(Self { heights, links, rules: NetworkRules::new(), outgoing })
    }

    /// Asks `is_clear` about each of `pairs` at all heights of its ends, and lists the links. That is H² calls
    /// for a pair with H heights at each end, so for long lists [`Self::new`] is quicker.
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if raising a tower breaks a link.
    pub fn from_rule(
        heights: impl IntoIterator<Item: IntoIterator<Item = f64>>,
        pairs: impl IntoIterator<Item: Into<Edge>>,
        mut is_clear: impl FnMut(Edge, [f64; 2]) -> bool,
    ) -> Result<Self, InputError> {
        let (heights, mut links) = (offers(heights)?, Vec::new());
        for (index, ends) in pairs.into_iter().map(Into::into).enumerate() {
            check_ends(ends, heights.len()).map_err(|fault| fault.at_index("pairs", index))?;
            let [own, theirs] = ends.map(|site| &heights[site]);
            let mut lowest = theirs.len();
            for &height in own {
                let clear: Vec<bool> =
                    theirs.iter().map(|&other| is_clear(ends, [height, other])).collect();
                let first = clear.partition_point(|&clear| !clear);
                if !clear.is_sorted() || first > lowest {
                    return Err(Fault::Needs("to stay clear when a tower is raised")
                        .at_index("pairs", index));
                }
                if first < lowest {
                    links.push(Link { ends, heights: [height, theirs[first]] });
                    lowest = first;
                }
            }
        }
        Self::new(heights, links)
    }

    /// Sets the gateways, penalties, site costs and limits.
    ///
    /// # Errors
    ///
    /// If the rules name a site that the instance lacks, or one twice; if a list has not one entry for each site,
    /// or a negative one; or if they need gateways and have none.
    pub fn with_rules(self, rules: NetworkRules) -> Result<Self, InputError> {
        Ok(Self { rules: rules.checked(self.heights.len())?, ..self })
    }

    /// The plan with these heights, in the order of the sites, and the links that make it cheapest.
    /// [`evaluate`](Instance::evaluate) gives its cost.
    ///
    /// With penalties, site costs or limits that choice is a hard problem of its own. The links are then the best that
    /// `auto` finds within the default budget.
    ///
    /// # Errors
    ///
    /// If a height is not on offer, or the links leave out a site that must be connected.
    pub fn plan_with_heights(
        &self,
        heights: impl IntoIterator<Item = f64>,
    ) -> Result<Solution, Violation> {
        crate::solvers::plan_with_heights(self, heights.into_iter().collect())
    }

    /// The gateways, penalties, site costs and limits.
    pub fn rules(&self) -> &NetworkRules {
        &self.rules
    }

    /// Each site's heights, rising from zero.
    pub fn heights(&self) -> &[Vec<f64>] {
        &self.heights
    }

    /// The links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }
}

fn offers(
    heights: impl IntoIterator<Item: IntoIterator<Item = f64>>,
) -> Result<Vec<Vec<f64>>, InputError> {
    let offer = |(site, listed): (usize, Vec<f64>)| {
        check_count(site + 1).map_err(|fault| fault.at("heights"))?;
        check_lengths("", &listed).map_err(|error| error.inside("heights", site))?;
        Ok(rising(0.0, &listed))
    };
    heights.into_iter().map(Vec::from_iter).enumerate().map(offer).collect()
}

/// Sorts the links of a site, and drops each that asks as much of both ends as another does.
fn keep_staircases(links: &mut Vec<(usize, [f64; 2])>) {
    links
        .sort_by(|(u, a), (v, b)| u.cmp(v).then(a[0].total_cmp(&b[0])).then(a[1].total_cmp(&b[1])));
    links.dedup_by(|(v, later), (u, kept)| u == v && later[1] >= kept[1]);
}

fn check_ends([u, v]: Edge, count: usize) -> Result<(), Fault> {
    if check_index(u, count)? == check_index(v, count)? { Err(Fault::Repeated(u)) } else { Ok(()) }
}

static SOLVERS: &[&(dyn Solver<GeneralTowers> + Sync)] = crate::solvers::all();

impl Instance for GeneralTowers {
    const NAME: &'static str = "general_towers";
    const SENSE: Sense = Sense::Minimize;
    const SOLVERS: &'static [&'static (dyn Solver<Self> + Sync)] = SOLVERS;

    type Solution = Solution;
    type Witness = Witness;
    type Infeasibility = Infeasibility;
    type Violation = Violation;

    fn evaluate(&self, solution: &Solution) -> Result<f64, Violation> {
        crate::plan::evaluate(self, solution)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(default)]
    version: Version,
    #[serde(default)]
    problem: Tag<GeneralTowers>,
    heights: Vec<Vec<f64>>,
    links: Vec<Link>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gateways: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    penalties: Option<Vec<Option<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    site_costs: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_hops: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_links: Option<usize>,
}

impl Record {
    fn validate(self) -> Result<GeneralTowers, InputError> {
        let Self { gateways, penalties, site_costs, max_hops, max_links, .. } = self;
        let rules = NetworkRules { gateways, penalties, site_costs, max_hops, max_links };
        GeneralTowers::new(self.heights, self.links)?.with_rules(rules)
    }
}

impl From<&GeneralTowers> for Record {
    fn from(instance: &GeneralTowers) -> Self {
        let NetworkRules { gateways, penalties, site_costs, max_hops, max_links } =
            instance.rules().clone();
        Self {
            version: Version::default(),
            problem: Tag::default(),
            heights: instance.heights.clone(),
            links: instance.links.clone(),
            gateways,
            penalties,
            site_costs,
            max_hops,
            max_links,
        }
    }
}

stored_as!(GeneralTowers, Record);
