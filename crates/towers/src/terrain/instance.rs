//! The input.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{Fault, InputError, Instance, Sense, Solver, stored_as};
use geonetopt_geom_core::limits::{
    check_coordinates, check_count, check_length, check_lengths, collect_points,
};
use geonetopt_geom_core::{IntoPoint, Point};
use serde::{Deserialize, Serialize};

use super::links::Scene;
use super::profile::Profile;
use super::{Infeasibility, NetworkRules, Solution, Violation, Witness};

/// A place on the terrain where a tower can stand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Site {
    x: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<Vec<f64>>,
}

impl Site {
    /// A site that offers any height, up to the [limit](geonetopt_geom_core::limits::MAX_LENGTH).
    pub fn new(x: f64) -> Self {
        Self { x, heights: None }
    }

    /// Offers only these heights, and zero.
    #[must_use]
    pub fn with_heights(self, heights: impl IntoIterator<Item = f64>) -> Self {
        Self { heights: Some(heights.into_iter().collect()), ..self }
    }

    /// Where the site is along the terrain.
    pub fn x(&self) -> f64 {
        self.x
    }

    /// The listed heights, unless the site offers any.
    pub fn heights(&self) -> Option<&[f64]> {
        self.heights.as_deref()
    }

    fn check(&self, least: f64, most: f64) -> Result<(), InputError> {
        check_coordinates(&[self.x]).map_err(|fault| fault.at("x"))?;
        if !(least..=most).contains(&self.x) {
            return Err(Fault::OutOfRange { value: self.x, least, most }.at("x"));
        }
        check_lengths("heights", self.heights().unwrap_or_default())
    }
}

/// Sites on a terrain profile, to be connected by links that are clear.
///
/// Fewer than two sites need no tower, and neither do sites that are all at one place.
#[derive(Clone, Debug, PartialEq)]
pub struct TerrainTowers {
    sites: Vec<Site>,
    range: Option<f64>,
    rules: NetworkRules,
    pub(super) scene: Scene,
}

impl TerrainTowers {
    /// Sites, in any order, on the terrain with these vertices. Links may be of any length.
    ///
    /// # Errors
    ///
    /// If the terrain has fewer than two vertices or its x does not rise strictly, a site is off
    /// the terrain, or a number is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(
        terrain: impl IntoIterator<Item: IntoPoint>,
        sites: impl IntoIterator<Item = Site>,
    ) -> Result<Self, InputError> {
        let vertices = collect_points("terrain", terrain)?;
        let [first, .., last] = vertices[..] else {
            return Err(Fault::TooFew { least: 2, found: vertices.len() }.at("terrain"));
        };
        if let Some(index) =
            (1..vertices.len()).find(|&index| vertices[index].x <= vertices[index - 1].x)
        {
            let fault =
                Fault::NotIncreasing { value: vertices[index].x, previous: vertices[index - 1].x };
            return Err(fault.at("x").inside("terrain", index));
        }
        let sites: Vec<Site> = sites.into_iter().collect();
        check_count(sites.len()).map_err(|fault| fault.at("sites"))?;
        for (index, site) in sites.iter().enumerate() {
            site.check(first.x, last.x).map_err(|error| error.inside("sites", index))?;
        }
        let scene = Scene::new(Profile { vertices }, &sites, None);
        Ok(Self { scene, sites, range: None, rules: NetworkRules::new() })
    }

    /// Allows only links whose ends differ in x by at most `range`.
    ///
    /// # Errors
    ///
    /// If it is negative, or outside the [limits](geonetopt_geom_core::limits).
    pub fn with_range(self, range: f64) -> Result<Self, InputError> {
        let range = Some(check_length(range).map_err(|fault| fault.at("range"))?);
        Ok(Self {
            scene: Scene::new(self.scene.profile, &self.sites, range),
            sites: self.sites,
            rules: self.rules,
            range,
        })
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

    /// The terrain's vertices.
    pub fn terrain(&self) -> &[Point] {
        &self.scene.profile.vertices
    }

    /// The sites.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The range, if there is one.
    pub fn range(&self) -> Option<f64> {
        self.range
    }
}

static SOLVERS: &[&(dyn Solver<TerrainTowers> + Sync)] = crate::solvers::all();

impl Instance for TerrainTowers {
    const NAME: &'static str = "terrain_towers";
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
    problem: Tag<TerrainTowers>,
    terrain: Vec<Point>,
    sites: Vec<Site>,
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<f64>,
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
    fn validate(self) -> Result<TerrainTowers, InputError> {
        let Self { gateways, penalties, site_costs, max_hops, max_links, .. } = self;
        let rules = NetworkRules { gateways, penalties, site_costs, max_hops, max_links };
        let instance = TerrainTowers::new(self.terrain, self.sites)?.with_rules(rules)?;
        match self.range {
            Some(range) => instance.with_range(range),
            None => Ok(instance),
        }
    }
}

impl From<&TerrainTowers> for Record {
    fn from(instance: &TerrainTowers) -> Self {
        let NetworkRules { gateways, penalties, site_costs, max_hops, max_links } =
            instance.rules().clone();
        Self {
            version: Version::default(),
            problem: Tag::default(),
            terrain: instance.terrain().to_vec(),
            sites: instance.sites.clone(),
            range: instance.range,
            gateways,
            penalties,
            site_costs,
            max_hops,
            max_links,
        }
    }
}

stored_as!(TerrainTowers, Record);
