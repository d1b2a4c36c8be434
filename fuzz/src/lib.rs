//! What the fuzz targets share.

use geonetopt::io::{Dataset, Distortion, Figure, Units, csv, esri, geojson, kml, svg};
use geonetopt::prelude::*;
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use serde_json::{Value, json};

/// Takes what a reader accepted through projection, a solver and every writer.
pub fn use_dataset(data: Dataset) {
    let Ok(places) = data.project(Distortion::ANY) else { return };
    let _ = (places.points(), places.coordinates(), places.disks(None), places.costs());
    let level = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1000\n0";
    let map = esri::read_grid(level, Units::Planar).unwrap();
    let _ = (places.sites_on(&map), places.regions_on(&map), places.node_roles());
    let Ok(Ok(instance)) = places.regions(None).map(BestCaseConnectivity::new) else { return };
    let outcome = best_case::Centers.solve(&instance, &Options::new()).unwrap();
    let figure = Figure::new(&instance, &outcome).unwrap().with_places(&places).unwrap();
    serde_json::from_str::<Value>(&geojson::write(&figure)).unwrap();
    assert!(!svg::write(&figure).is_empty() && !csv::write(&figure).is_empty());
    assert!(!csv::write_links(&figure).is_empty());
    assert!(kml::write(&figure).ok().is_none_or(|text| text.ends_with("</kml>\n")));
}

/// Draws small instances on a coarse lattice, which tie and repeat, at some scale and offset.
struct Maker<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    step: f64,
    offset: f64,
}

impl Maker<'_, '_> {
    fn length(&mut self) -> Result<f64> {
        Ok(f64::from(self.bytes.int_in_range(0..=24_u8)?) * self.step / 4.0)
    }

    fn point(&mut self) -> Result<Value> {
        Ok(json!([2.0 * self.length()? + self.offset, 2.0 * self.length()?]))
    }

    fn list(&mut self, least: u8, most: u8, item: fn(&mut Self) -> Result<Value>) -> Result<Value> {
        (0..self.bytes.int_in_range(least..=most)?).map(|_| item(self)).collect()
    }

    fn disk(&mut self) -> Result<Value> {
        Ok(json!({"center": self.point()?, "radius": self.length()?}))
    }

    fn region(&mut self) -> Result<Value> {
        Ok(match self.bytes.int_in_range(0..=4)? {
            0 => json!({"type": "point", "at": self.point()?}),
            1 => json!({"type": "points", "points": self.list(1, 3, Self::point)?}),
            2 => json!({"type": "segment", "ends": self.list(2, 2, Self::point)?}),
            3 => json!({"type": "disk", "center": self.point()?, "radius": self.length()?}),
            _ => json!({"type": "polygon", "vertices": self.list(3, 6, Self::point)?}),
        })
    }

    fn instance(&mut self) -> Result<Value> {
        let metrics = [json!("l2"), json!("l1"), json!("linf"), json!({"lp": 3})];
        let (count, metric) = (self.bytes.int_in_range(0..=5_u8)?, self.bytes.choose(&metrics)?);
        let on_regions = ["best_case_connectivity", "worst_case_connectivity", "longest_tree"];
        Ok(match self.bytes.int_in_range(0..=8)? {
            kind @ 0..3 => {
                json!({"problem": on_regions[kind], "regions": self.list(0, 7, Self::region)?})
            }
            3 => json!({
                "problem": "broadcast", "points": self.list(1, 20, Self::point)?, "range": self.length()?,
                "source": 0, "max_hops": (count > 0).then_some(count),
            }),
            4 => json!({
                "problem": "sum_of_radii", "points": self.list(0, 16, Self::point)?, "k": count + 1,
                "metric": metric, "exponent": self.bytes.choose(&[1.0, 1.0, 2.0, 5.5])?,
            }),
            5 => json!({
                "problem": "relay_network", "points": self.list(0, 12, Self::point)?, "relays": count,
                "metric": metric,
            }),
            6 => json!({
                "problem": "towers", "points": self.list(0, 8, Self::point)?, "range": 2.0 * self.length()?,
                "clearance": self.length()?, "obstacle_height": self.length()?, "cost_per_tower": self.length()?,
            }),
            7 => {
                let x = |place: u8| f64::from(place) * self.step;
                let xs: Vec<f64> = (0..12).map(x).collect();
                let terrain =
                    xs.iter().map(|x| Ok(json!([x, self.length()?]))).collect::<Result<Value>>()?;
                let sites = xs.iter().step_by(usize::from(count) + 1).map(|x| {
                    Ok(json!({"x": x, "heights": self.bytes.arbitrary::<bool>()?.then_some([self.length()?])}))
                });
                json!({"problem": "terrain_towers", "terrain": terrain, "sites": sites.collect::<Result<Value>>()?})
            }
            _ => {
                let disks = self.list(0, 24, Self::disk)?;
                let costs = disks.as_array().into_iter().flatten().map(|_| self.length());
                let costs = costs.collect::<Result<Vec<f64>>>()?;
                json!({
                    "problem": "barrier", "disks": disks, "points": self.list(2, 5, Self::point)?,
                    "costs": (count % 2 == 1).then_some(costs), "perimeter": (count > 3).then_some([0, 1]),
                })
            }
        })
    }
}

/// An instance as JSON. It need not be valid.
pub fn instance(bytes: &mut Unstructured) -> Result<String> {
    let frames = [(1.0, 0.0), (0.1, 0.0), (0.3, 5e6), (1e-30, 0.0), (1e30, 0.0), (1.0, 1e15)];
    let (step, offset) = *bytes.choose(&frames)?;
    Ok(Maker { bytes, step, offset }.instance()?.to_string())
}
