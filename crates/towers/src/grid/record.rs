//! The stored form.

use geonetopt_api::wire::{Tag, Version};
use geonetopt_api::{InputError, stored_as};
use geonetopt_geom_core::Point;
use serde::{Deserialize, Serialize};

use super::{Clutter, Earth, ElevationGrid, Fresnel, GridSite, GridTowers};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(default)]
    version: Version,
    #[serde(default)]
    problem: Tag<GridTowers>,
    origin: Point,
    cell_size: [f64; 2],
    rows: Vec<Vec<Option<f64>>>,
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
}

impl Record {
    fn validate(self) -> Result<GridTowers, InputError> {
        let grid = ElevationGrid::new(self.origin, self.cell_size, self.rows)?;
        let mut instance = GridTowers::new(grid, self.sites, self.range)?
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
        Self {
            version: Version::default(),
            problem: Tag::default(),
            origin: instance.grid().origin(),
            cell_size: instance.grid().cell_size(),
            rows: instance.grid().rows().map(<[_]>::to_vec).collect(),
            sites: instance.sites().to_vec(),
            range: instance.range(),
            earth: Some(instance.earth()),
            fresnel: instance.fresnel(),
            clutter: Some(instance.clutter()),
            max_height: instance.max_height(),
            cost_per_height: Some(instance.cost_per_height()),
            cost_per_tower: Some(instance.cost_per_tower()),
        }
    }
}

stored_as!(GridTowers, Record);
