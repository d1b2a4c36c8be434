//! The input.

use geonetopt_api::{InputError, Instance, Sense, Solver};
use geonetopt_geom_core::limits::{MAX_LENGTH, check_length};

use super::links::Profiles;
use super::radio::Radio;
use super::{
    Clutter, Earth, ElevationGrid, Fresnel, GridSite, Infeasibility, NetworkRules, Solution,
    Violation, Witness,
};
use crate::model::{Tariff, rising};
use crate::places::Places;

/// Sites on an elevation grid, to be connected by links that are clear.
///
/// Fewer than two sites need no tower. A link's profile is computed when it is first needed, and kept.
#[derive(Clone, Debug, PartialEq)]
pub struct GridTowers {
    grid: ElevationGrid,
    sites: Vec<GridSite>,
    range: f64,
    max_height: Option<f64>,
    antenna_height: f64,
    rules: NetworkRules,
    pub(super) radio: Radio,
    pub(super) tariff: Tariff,
    pub(super) places: Places,
    /// Each site's listed heights in rising order, or else its least and its greatest.
    pub(super) offers: Vec<Vec<f64>>,
    pub(super) profiles: Profiles,
}

impl GridTowers {
    /// Sites whose links may be up to `range` long on the map. The earth has a k-factor of 4/3, there is
    /// no clutter or Fresnel zone, and the cost is the height that is built.
    ///
    /// # Errors
    ///
    /// If a site is off the grid or needs a cell without data, or a number is outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn new(
        grid: ElevationGrid,
        sites: impl IntoIterator<Item = GridSite>,
        range: f64,
    ) -> Result<Self, InputError> {
        let sites: Vec<GridSite> = sites.into_iter().collect();
        for (index, site) in sites.iter().enumerate() {
            site.check()
                .and_then(|()| grid.elevation(site.at()))
                .map_err(|error| error.inside("sites", index))?;
        }
        Ok(Self {
            places: Places::new(sites.iter().map(GridSite::at).collect(), range)?,
            offers: offers(&sites, 0.0, None),
            profiles: Profiles::new(sites.len()),
            grid,
            sites,
            range,
            max_height: None,
            antenna_height: 0.0,
            rules: NetworkRules::new(),
            radio: Radio::default(),
            tariff: Tariff::HEIGHT,
        })
    }

    fn with_radio(self, radio: Radio) -> Result<Self, InputError> {
        Ok(Self { radio: radio.checked()?, profiles: Profiles::new(self.sites.len()), ..self })
    }

    /// Sets the curvature.
    ///
    /// # Errors
    ///
    /// If the k-factor is not from 0.01 to 10⁶.
    pub fn with_earth(self, earth: Earth) -> Result<Self, InputError> {
        let radio = Radio { earth, ..self.radio };
        self.with_radio(radio)
    }

    /// Keeps a share of each link's first Fresnel zone clear.
    ///
    /// # Errors
    ///
    /// If the frequency or the share is out of range.
    pub fn with_fresnel(self, fresnel: Fresnel) -> Result<Self, InputError> {
        let radio = Radio { fresnel: Some(fresnel), ..self.radio };
        self.with_radio(radio)
    }

    /// Puts clutter on the ground.
    ///
    /// # Errors
    ///
    /// If its height or clearance is negative or beyond any on earth.
    pub fn with_clutter(self, clutter: Clutter) -> Result<Self, InputError> {
        let radio = Radio { clutter, ..self.radio };
        self.with_radio(radio)
    }

    /// Builds nothing above this height.
    ///
    /// # Errors
    ///
    /// If it is negative, or outside the [limits](geonetopt_geom_core::limits).
    pub fn with_max_height(self, height: f64) -> Result<Self, InputError> {
        let height = check_length(height).map_err(|fault| fault.at("max_height"))?;
        Ok(Self { max_height: Some(height), ..self }.with_fresh_offers())
    }

    /// Lets every site stand at least this high for nothing, as an antenna on a roof or a pole does. A tower is
    /// paid for from there up.
    ///
    /// # Errors
    ///
    /// If it is negative, or outside the [limits](geonetopt_geom_core::limits).
    pub fn with_antenna_height(self, height: f64) -> Result<Self, InputError> {
        let height = check_length(height).map_err(|fault| fault.at("antenna_height"))?;
        Ok(Self { antenna_height: height, ..self }.with_fresh_offers())
    }

    fn with_fresh_offers(self) -> Self {
        let offers = offers(&self.sites, self.antenna_height, self.max_height);
        Self { offers, profiles: Profiles::new(self.sites.len()), ..self }
    }

    /// Sets the price of a metre that is built.
    ///
    /// # Errors
    ///
    /// If it is negative, or outside the [limits](geonetopt_geom_core::limits).
    pub fn with_cost_per_height(self, cost: f64) -> Result<Self, InputError> {
        Ok(Self { tariff: self.tariff.with_per_height(cost)?, ..self })
    }

    /// Sets the fixed price of each tower that is built or raised.
    ///
    /// # Errors
    ///
    /// If it is negative, or outside the [limits](geonetopt_geom_core::limits).
    pub fn with_cost_per_tower(self, cost: f64) -> Result<Self, InputError> {
        Ok(Self { tariff: self.tariff.with_per_tower(cost)?, ..self })
    }

    /// Sets the gateways, penalties, site costs and limits.
    ///
    /// # Errors
    ///
    /// If the rules name a site that the instance lacks, or one twice; if a list has not one entry for each site,
    /// or a negative one; or if they need gateways and have none.
    pub fn with_rules(self, rules: NetworkRules) -> Result<Self, InputError> {
        Ok(Self { rules: rules.checked(self.sites.len())?, ..self })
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

    /// The ground.
    pub fn grid(&self) -> &ElevationGrid {
        &self.grid
    }

    /// The sites.
    pub fn sites(&self) -> &[GridSite] {
        &self.sites
    }

    /// The greatest length of a link.
    pub fn range(&self) -> f64 {
        self.range
    }

    /// The curvature.
    pub fn earth(&self) -> Earth {
        self.radio.earth
    }

    /// The Fresnel clearance, if any is asked for.
    pub fn fresnel(&self) -> Option<Fresnel> {
        self.radio.fresnel
    }

    /// The clutter.
    pub fn clutter(&self) -> Clutter {
        self.radio.clutter
    }

    /// The limit on heights at all sites, if there is one.
    pub fn max_height(&self) -> Option<f64> {
        self.max_height
    }

    /// The height that every site has for nothing.
    pub fn antenna_height(&self) -> f64 {
        self.antenna_height
    }

    /// The price of a metre that is built.
    pub fn cost_per_height(&self) -> f64 {
        self.tariff.per_height
    }

    /// The fixed price of a tower.
    pub fn cost_per_tower(&self) -> f64 {
        self.tariff.per_tower
    }
}

fn offers(sites: &[GridSite], antenna_height: f64, max_height: Option<f64>) -> Vec<Vec<f64>> {
    let offer = |site: &GridSite| {
        let least = site.standing().max(antenna_height);
        let most = site.max_height().into_iter().chain(max_height).fold(MAX_LENGTH, f64::min);
        let mut heights = rising(least, site.heights().unwrap_or(&[most]));
        heights.retain(|&height| height <= most.max(least));
        heights
    };
    sites.iter().map(offer).collect()
}

static SOLVERS: &[&(dyn Solver<GridTowers> + Sync)] = crate::solvers::all();

impl Instance for GridTowers {
    const NAME: &'static str = "grid_towers";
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
