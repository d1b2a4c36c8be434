//! The stored form.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{InputError, stored_as};
use geonetopt_geom_core::Point;
use serde::{Deserialize, Serialize, Serializer};

use super::{Clutter, Earth, ElevationGrid, Fresnel, GridSite, GridTowers, NetworkRules};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(default)]
    version: Version,
    #[serde(default)]
    problem: Tag<GridTowers>,
    origin: Point,
    cell_size: [f64; 2],
    rows: Rows,
    sites: Vec<GridSite>,
    range: f64,
    earth: Option<Earth>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fresnel: Option<Fresnel>,
    clutter: Option<Clutter>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_height: Option<f64>,
    cost_per_height: Option<f64>,
    cost_per_tower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    antenna_height: Option<f64>,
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

/// The rows as they were read, or a grid that writes its own without a copy of them all.
#[derive(Deserialize)]
#[serde(from = "Vec<Vec<Option<f64>>>")]
enum Rows {
    Read(Vec<Vec<Option<f64>>>),
    Of(ElevationGrid),
}

impl From<Vec<Vec<Option<f64>>>> for Rows {
    fn from(rows: Vec<Vec<Option<f64>>>) -> Self {
        Self::Read(rows)
    }
}

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Read(rows) => rows.serialize(output),
            Self::Of(grid) => {
                let [columns, rows] = grid.counts();
                let row =
                    |row| (0..columns).map(|column| grid.cell(row, column)).collect::<Vec<_>>();
                output.collect_seq((0..rows).map(row))
            }
        }
    }
}

impl Record {
    fn validate(self) -> Result<GridTowers, InputError> {
        let Self { gateways, penalties, site_costs, max_hops, max_links, .. } = self;
        let rules = NetworkRules { gateways, penalties, site_costs, max_hops, max_links };
        let grid = match self.rows {
            Rows::Read(rows) => ElevationGrid::new(self.origin, self.cell_size, rows)?,
            Rows::Of(grid) => grid,
        };
        let mut instance = GridTowers::new(grid, self.sites, self.range)?
            .with_rules(rules)?
            .with_antenna_height(self.antenna_height.unwrap_or(0.0))?
            .with_earth(self.earth.unwrap_or_default())?
            .with_clutter(self.clutter.unwrap_or_default())?
            .with_cost_per_height(self.cost_per_height.unwrap_or(1.0))?
            .with_cost_per_tower(self.cost_per_tower.unwrap_or(0.0))?;
        if let Some(fresnel) = self.fresnel {
            instance = instance.with_fresnel(fresnel)?;
        }
        match self.max_height {
            Some(height) => instance.with_max_height(height),
            None => Ok(instance),
        }
    }
}

impl From<&GridTowers> for Record {
    fn from(instance: &GridTowers) -> Self {
        let NetworkRules { gateways, penalties, site_costs, max_hops, max_links } =
            instance.rules().clone();
        Self {
            version: Version::default(),
            problem: Tag::default(),
            origin: instance.grid().origin(),
            cell_size: instance.grid().cell_size(),
            rows: Rows::Of(instance.grid().clone()),
            sites: instance.sites().to_vec(),
            range: instance.range(),
            earth: Some(instance.earth()),
            fresnel: instance.fresnel(),
            clutter: Some(instance.clutter()),
            max_height: instance.max_height(),
            cost_per_height: Some(instance.cost_per_height()),
            cost_per_tower: Some(instance.cost_per_tower()),
            antenna_height: Some(instance.antenna_height()).filter(|&height| height > 0.0),
            gateways,
            penalties,
            site_costs,
            max_hops,
            max_links,
        }
    }
}

stored_as!(GridTowers, Record);
