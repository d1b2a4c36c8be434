//! What a planner gets of a tower network.

use approx::assert_relative_eq;
use geonetopt::grid_towers::{Clutter, Fresnel, Repeaters, Solution, Witness};
use geonetopt::io::elevation::{Tile, window};
use geonetopt::io::{Distortion, Figure, Hints, csv, geojson, kml, svg};
use geonetopt::prelude::*;

use crate::{degrees, places};

/// A gateway and a village with a hill between them, a village to leave out, and two proposed repeaters. The grid
/// is in UTM, 2° from its central meridian, where grid north is 1.7° off true north.
fn network() -> Figure {
    let hints = Hints::new().with_crs("EPSG:32632".parse().unwrap());
    let table = "name,x,y,role,penalty\nQuay & <Co>,610500,6650500,gateway,\n\
                 Mill,614500,6650500,,\nFarm,614000,6650500,,5";
    let hill =
        "ncols 5\nnrows 1\nxllcorner 610000\nyllcorner 6650000\ncellsize 1000\n0 40 200 40 0";
    let sites = places(csv::read(table, &hints).unwrap());
    let tile = Tile::read("hill.asc", hill.into(), &hints).unwrap();
    let map = window([tile], &sites, &hints, Distortion::DEFAULT).unwrap();
    let found = sites.sites_on(&map).unwrap();
    let towers = GridTowers::new(map.grid().clone(), found.sites, 5000.0)
        .and_then(|towers| towers.with_rules(found.rules)?.with_antenna_height(6.0))
        .and_then(|towers| towers.with_fresnel(Fresnel { frequency: 5.8e9, share: 0.6 }))
        .and_then(|towers| towers.with_clutter(Clutter { height: 5.0, clearance: 200.0 }))
        .unwrap();
    let towers = towers.with_repeaters(&Repeaters::new(2, 40.0), &Options::new()).unwrap();
    let plan = Solution::new([6.0, 9.0, 6.0, 6.0, 6.0], [[3, 0], [1, 3]]);
    let outcome = Outcome::new(&towers, "by hand", plan, Witness::default()).unwrap();
    Figure::new(&towers, &outcome).unwrap().with_places_on(&sites, &map).unwrap()
}

/// The number under a heading in a row of a table.
fn cell(table: &str, row: usize, heading: &str) -> f64 {
    let mut cells = [0, row + 1].map(|line| table.lines().nth(line).unwrap().split(','));
    let column = cells[0].position(|own| own == heading).unwrap();
    cells[1].nth(column).unwrap().parse().unwrap()
}

#[test]
fn each_site_has_its_role_cost_and_route() {
    let (figure, table) = (network(), csv::write(&network()));
    assert_eq!(
        table.lines().take(5).collect::<Vec<_>>(),
        [
            "index,id,name,role,x,y,height,total_cost,gateway,hops,links",
            "0,,Quay & <Co>,gateway,610500,6650500,6,0,0,0,3",
            "1,,Mill,village with tower,614500,6650500,9,3,0,2,3",
            "2,,Farm,left out,614000,6650500,6,5,,,",
            "3,R1,,repeater,612500,6650500,6,40,0,1,0 1",
        ]
    );
    assert_eq!(figure.role_counts()[4], ("unused repeater", 1));
    let picture = svg::write(&figure);
    let shown = [">Mill (9)<", ">R1<", "left out (1)", "(0 to 200 m)"];
    assert!(shown.iter().all(|text| picture.contains(text)) && !picture.contains(">R2<"));
}

#[test]
fn links_run_outward_and_have_true_lengths_and_azimuths() {
    let table = csv::write_links(&network());
    assert!(table.contains("\n0,3,Quay & <Co>,R1,") && table.contains("\n3,1,R1,Mill,"));
    // These are from PROJ.
    assert_relative_eq!(cell(&table, 0, "length"), 2000.495, epsilon = 2e-3);
    assert_relative_eq!(cell(&table, 0, "azimuth_from"), 91.7144, epsilon = 1e-3);
    assert_relative_eq!(cell(&table, 0, "azimuth_to"), 271.7454, epsilon = 1e-3);
    assert_relative_eq!(cell(&table, 0, "elevation_angle_from"), 5.704, epsilon = 1e-3);
    assert_eq!(
        (cell(&table, 1, "least_clearance"), cell(&table, 1, "least_clearance_at")),
        (6.0, 0.0)
    );
    assert!(geojson::write(&network()).contains("\"least_zone_share\":"));
}

#[test]
fn kml_has_heights_and_reads_back() {
    let text = kml::write(&network()).unwrap();
    assert!(
        text.contains("<name>Quay &amp; &lt;Co&gt; – R1</name>")
            && text.contains(",9</coordinates></Line")
    );
    assert!(text.contains("<name>R2</name><visibility>0</visibility>"));
    let points = text.lines().filter(|line| !line.contains("<LineString>")).collect::<String>();
    assert_eq!(degrees(kml::read(points, &Hints::new()).unwrap())[0], [10.97990, 59.97697]);
}

#[test]
fn each_link_has_a_profile() {
    let pictures: Vec<_> = svg::write_profiles(&network()).collect();
    assert_eq!(pictures.iter().map(|(link, _)| *link).collect::<Vec<_>>(), [[0, 3], [3, 1]]);
    let shown = [
        ">R1 to Mill<",
        "Mill: antenna at 9.0 m, azimuth 271.8° from true north",
        "clutter",
        "(60%)",
    ];
    assert!(shown.iter().all(|text| pictures[1].1.contains(text)), "{}", pictures[1].1);
}

#[test]
fn a_plane_has_no_true_north_and_odd_links_can_be_drawn() {
    fn figure<I: geonetopt::io::Drawable>(instance: &I) -> Figure {
        Figure::new(instance, &instance.solve().unwrap()).unwrap()
    }
    let ground = ElevationGrid::new([0.0, 0.0], [100.0; 2], [[3.0]]).unwrap();
    let sites = [[0.0, 0.0], [0.0, 0.0], [30.0, 40.0]].map(GridSite::new);
    let on_grid = figure(&GridTowers::new(ground, sites, 100.0).unwrap());
    let table = csv::write_links(&on_grid);
    assert!(table.contains("grid_azimuth_from") && table.contains(",36.87,216.87"), "{table}");
    assert!(kml::write(&on_grid).unwrap_err().to_string().starts_with("figure: needs places"));

    let ridge = [[0.0, 0.0], [1e-9, 1e9], [2e-9, 0.0]];
    let on_terrain = figure(&TerrainTowers::new(ridge, [0.0, 0.0, 2e-9].map(Site::new)).unwrap());
    for figure in [on_grid, on_terrain] {
        let is_sound = |text: &str| !text.contains("NaN") && !text.contains("inf");
        assert_eq!(svg::write_profiles(&figure).filter(|(_, text)| is_sound(text)).count(), 2);
        assert!(is_sound(&csv::write_links(&figure)));
    }
}
