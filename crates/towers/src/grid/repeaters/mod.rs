//! Proposing places for repeaters.
//!
//! 1. [`spots`] cuts the ground around the sites into small blocks, and takes the highest cell of each.
//! 2. Each site looks at the spots around it ([`views`]). From each group of blocks, the spot that sees the most
//!    sites and the highest spot go into a pool.
//! 3. [`choice`] joins the sites by a few places of the pool, and then again and again by others.
//!
//! So the proposal holds several networks that have no repeater in common, from which a solver takes the best parts.

mod choice;
mod clusters;
mod outward;
mod spots;
mod views;

use geonetopt_api::{Budget, Fault, InputError, Options, SolveError, Stop};
use geonetopt_geom_core::limits::{check_length, check_lengths};
use geonetopt_geom_core::{Point, Region};

use super::{GridSite, GridTowers, NetworkRules};
use crate::model::Model;
use crate::work::map_in_chunks;
use spots::{Blocks, Spot};
use views::{Mast, Views};

/// The most repeaters that can be asked for. The spots that are looked at grow with their number.
const MAX_COUNT: usize = 100_000;

/// The sites together look at about this many spots, which takes some tenths of a second.
const SITE_LOOKS: usize = 2_000_000;

/// But each looks at this many, however many sites there are.
const LEAST_LOOKS: usize = 200;

/// Which repeaters [`GridTowers::with_repeaters`] is to propose.
#[derive(Clone, Debug, PartialEq)]
pub struct Repeaters {
    count: usize,
    site_cost: f64,
    heights: Option<Vec<f64>>,
    avoided: Vec<Region>,
    distance: f64,
}

impl Repeaters {
    /// Up to `count` places, each of which costs `site_cost` if a plan uses it, and offers any height up to the
    /// instance's limit. About five for each site give plans that more would hardly improve.
    pub fn new(count: usize, site_cost: f64) -> Self {
        Self { count, site_cost, heights: None, avoided: Vec::new(), distance: 0.0 }
    }

    /// Offers only these heights, as [`GridSite::with_heights`] does.
    #[must_use]
    pub fn with_heights(self, heights: impl IntoIterator<Item = f64>) -> Self {
        Self { heights: Some(heights.into_iter().collect()), ..self }
    }

    /// Proposes no place in these regions, or within `distance` of one. Links may still pass over them.
    #[must_use]
    pub fn with_avoided(self, regions: impl IntoIterator<Item = Region>, distance: f64) -> Self {
        Self { avoided: regions.into_iter().collect(), distance, ..self }
    }

    fn check(&self) -> Result<(), InputError> {
        if self.count > MAX_COUNT {
            return Err(Fault::TooMany { most: MAX_COUNT, found: self.count }.at("count"));
        }
        check_length(self.site_cost).map_err(|fault| fault.at("site_cost"))?;
        check_lengths("heights", self.heights.as_deref().unwrap_or_default())?;
        check_length(self.distance).map_err(|fault| fault.at("distance"))?;
        Region::check_all(&self.avoided)?;
        let has_area = |part: &Region| matches!(part, Region::Disk { .. } | Region::Polygon { .. });
        let is_idle =
            |region: &Region| self.distance == 0.0 && !region.parts().iter().any(has_area);
        match self.avoided.iter().position(is_idle) {
            Some(index) => {
                Err(Fault::Needs("an area, or a distance to keep from it")
                    .at_index("regions", index))
            }
            None => Ok(()),
        }
    }

    fn site(&self, at: Point) -> GridSite {
        self.heights.iter().cloned().fold(GridSite::new(at), GridSite::with_heights)
    }
}

impl GridTowers {
    /// This instance with further sites, after its own, at which a plan may put repeaters. Each has a penalty of
    /// zero. Call it last, since it goes by the range, heights, clutter and rules that are set.
    ///
    /// The places are summits, ridges and shoulders that see the sites and each other, at the centres of cells. They
    /// are spread out, and come in order of their use: the first few join all sites that the search could join.
    /// There are fewer than were asked for if the grid has no more. They depend on the options only through a limit
    /// that cuts the search short, which then fills up with the places that see the most sites.
    ///
    /// This is a heuristic. A bound on the new instance holds for these places, and not for all of the terrain.
    ///
    /// ```
    /// use geonetopt::prelude::*;
    /// use grid_towers::Repeaters;
    ///
    /// // A hill of 200 m between two villages.
    /// let ground = ElevationGrid::new([0.0, 0.0], [1000.0, 1000.0], [[0.0, 50.0, 200.0, 50.0, 0.0]])?;
    /// let villages = [[500.0, 500.0], [4500.0, 500.0]].map(GridSite::new);
    /// let towers = GridTowers::new(ground, villages, 5000.0)?
    ///     .with_max_height(30.0)?
    ///     .with_repeaters(&Repeaters::new(1, 40.0), &Options::new())?;
    /// assert_eq!(towers.sites()[2].at(), Point::new(2500.0, 500.0));
    /// assert_eq!(towers.solve()?.objective(), 40.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`SolveError::Input`] if a number or a region is invalid, a region is only a point or a line and no distance
    /// is kept from it, or more than 100,000 places are asked for. [`SolveError::Stopped`] if a limit comes before
    /// the sites have looked around.
    pub fn with_repeaters(
        self,
        repeaters: &Repeaters,
        options: &Options,
    ) -> Result<Self, SolveError> {
        repeaters.check().map_err(SolveError::Input)?;
        let places = self.propose(repeaters, &mut Budget::new(options))?;
        self.extended(&places, repeaters).map_err(SolveError::Input)
    }

    fn propose(&self, wanted: &Repeaters, budget: &mut Budget) -> Result<Vec<Point>, SolveError> {
        // The caller's own candidates need no repeater.
        let served: Vec<usize> =
            (0..self.len()).filter(|&site| self.rules().penalty(site) != Some(0.0)).collect();
        let mast = |&site: &usize| {
            let offer = self.offer(site);
            Mast::new(self.sites()[site].at(), offer.least(), offer.most())
        };
        let sites: Vec<Mast> = served.iter().map(mast).collect();
        let Some(blocks) = Blocks::around(self, &sites, wanted.count) else {
            return Ok(Vec::new());
        };
        let mut spots = blocks.highest_cells(self.grid(), budget)?;
        spots::remove_avoided(&mut spots, &wanted.avoided, wanted.distance, budget)?;

        let listed = wanted.heights.as_ref().map(|all| all.iter().copied().fold(0.0, f64::max));
        let most = listed.into_iter().chain(self.max_height()).fold(f64::INFINITY, f64::min);
        let views = |spots: &[Spot]| {
            let masts = spots.iter().map(|spot| Mast::new(spot.at, self.antenna_height(), most));
            Views::new(self, sites.iter().copied().chain(masts).collect())
        };
        score(&views(&spots)?, &mut spots, budget)?;
        let pool = spots::pool(spots);

        let gateways = (0..served.len()).filter(|&site| self.rules().is_gateway(served[site]));
        let task = choice::Task {
            sites: sites.len(),
            gateways: gateways.collect(),
            max_hops: self.rules().max_hops(),
            count: wanted.count,
            spacing: blocks.spacing,
        };
        Ok(choice::choose(&views(&pool)?, &task, budget))
    }

    fn extended(self, places: &[Point], repeaters: &Repeaters) -> Result<Self, InputError> {
        if places.is_empty() {
            return Ok(self);
        }
        let (own, all, rules) = (self.len(), self.len() + places.len(), self.rules());
        let mut penalties = rules.penalties().map_or_else(|| vec![None; own], <[_]>::to_vec);
        penalties.resize(all, Some(0.0));
        let mut costs: Vec<f64> = (0..own).map(|site| rules.site_cost(site)).collect();
        costs.resize(all, repeaters.site_cost);
        let rules =
            NetworkRules { penalties: Some(penalties), site_costs: Some(costs), ..rules.clone() };
        let sites = self.sites().iter().cloned().chain(places.iter().map(|&at| repeaters.site(at)));
        let mut towers = Self::new(self.grid().clone(), sites, self.range())?;
        (towers.radio, towers.tariff) = (self.radio, self.tariff);
        let towers = towers.with_rules(rules)?.with_antenna_height(self.antenna_height())?;
        self.max_height().into_iter().try_fold(towers, Self::with_max_height)
    }
}

/// Gives each spot the worth of its links to the sites. The masts of `views` are the sites, and then the spots.
fn score(views: &Views, spots: &mut [Spot], budget: &mut Budget) -> Result<(), Stop> {
    let sites: Vec<usize> = (0..views.len() - spots.len()).collect();
    let looks = (SITE_LOOKS / sites.len()).max(LEAST_LOOKS);
    let seen = map_in_chunks(&sites, 1, budget, |&site, budget| views.from(site, looks, budget))?;
    for view in seen.iter().flatten().filter(|view| view.other >= sites.len()) {
        spots[view.other - sites.len()].score += view.worth;
    }
    Ok(())
}
