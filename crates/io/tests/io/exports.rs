use geonetopt::io::{Distortion, Figure, Hints, csv, geojson, json, svg};
use geonetopt::prelude::*;

use crate::places;

/// Two islands on either side of the date line, with a relay between them.
fn islands() -> Figure {
    let file = "name,lon,lat\n\"=SUM(A1), <b>&\",179.9,-16.5\nFar\u{1}side,-179.7,-16.5";
    let sites = places(csv::read(file, &Hints::new()).unwrap());
    let network = RelayNetwork::new(sites.points().unwrap(), 2).unwrap();
    Figure::new(&network, &network.solve().unwrap()).unwrap().with_places(&sites).unwrap()
}

#[test]
fn text_stays_text() {
    assert!(csv::write(&islands()).contains("0,,\"'=SUM(A1), <b>&\",site,179.9,-16.5,"));
    let picture = svg::write(&islands());
    assert!(picture.contains(">=SUM(A1), &lt;b&gt;&amp;<") && picture.contains(">Far side<"));
    assert!(picture.contains("relay (2)") && picture.contains(" km<"));
}

#[test]
fn geojson_is_in_the_original_coordinates_and_cut_at_the_date_line() {
    let text = geojson::write(&islands());
    assert!(text.contains("[179.9,-16.5]") && text.contains("[-179.9,-16.50009"));
    assert!(text.contains("MultiLineString") && text.contains("[180.0,"));
    let back = places(geojson::read(&text, &Hints::new()).unwrap());
    assert_eq!(back.labels().next().unwrap().name.as_deref(), Some("=SUM(A1), <b>&"));
}

fn exported(file: &str, hints: &Hints) -> Figure {
    let sites = places(csv::read(file, hints).unwrap());
    let network = RelayNetwork::new(sites.points().unwrap(), 0).unwrap();
    Figure::new(&network, &network.solve().unwrap()).unwrap().with_places(&sites).unwrap()
}

#[test]
fn geojson_is_in_wgs_84_or_says_what_it_is_in() {
    let written = |file, hints: Hints| geojson::write(&exported(file, &hints));
    let system = |name: &str| Hints::new().with_crs(name.parse().unwrap());
    let east = written("lon,lat\n179.5,1\n180.5,3", Hints::new());
    assert!(
        east.contains("[[179.5,1.0],[180.0,2.0]],[[-180.0,2.0],[-179.5,3.0]]")
            && !east.contains("crs")
    );
    let mercator =
        written("x,y\n1113194.90793,8399737.88982\n1113000,8399000", system("EPSG:3857"));
    assert!(mercator.contains("[10.0,60.0]") && !mercator.contains("crs"), "{mercator}");
    assert!(written("x,y\n0,54\n0,54.1", system("EPSG:4807")).contains("[2.336"));

    let local = geojson::read(written("x,y\n1,2\n3,4", Hints::new()), &Hints::new()).unwrap();
    assert_eq!(local.crs(), None);
    let british =
        written("x,y\n433030,433860\n433000,433000", system(crate::systems::BRITISH_GRID));
    assert_eq!(
        geojson::read(british, &Hints::new()).unwrap().crs().unwrap().to_string(),
        "British_National_Grid"
    );
}

#[test]
fn a_table_keeps_the_coordinates_of_its_file() {
    let hints = Hints::new().with_crs("EPSG:3857".parse().unwrap());
    let table = csv::write(&exported("x,y\n1113194.9,8399737.9\n1113000,8399000", &hints));
    assert!(table.contains("role,x,y") && table.contains(",1113194.9,8399737.9,"));
}

#[test]
fn no_cell_becomes_a_formula_under_any_separator() {
    for name in ["a;=1+1", "a\t+cmd", "a\n@SUM(1)", "a; \"\"=1", "a,-b;;=c", "＝1"] {
        let table =
            csv::write(&exported(&format!("name,x,y\n\"{name}\",1,2\nb,3,4"), &Hints::new()));
        for cell in table.split([',', ';', '\t', '\n']) {
            let start = cell.trim_start_matches([' ', '"']);
            assert!(!start.starts_with(['=', '+', '-', '@', '＝']), "{table}");
        }
    }
}

#[test]
fn what_is_cut_off_is_marked() {
    let network = Broadcast::new([[0.0, 0.0], [5.0, 0.0]], 1.0).unwrap();
    let figure = Figure::new(&network, &network.solve().unwrap()).unwrap();
    assert!(
        csv::write(&figure).contains("1,,,cut off,5,0")
            && svg::write(&figure).contains("Infeasible")
    );
}

#[test]
fn nothing_and_one_point_can_be_drawn() {
    for count in [0, 1] {
        let network = RelayNetwork::new(vec![[3.0, 4.0]; count], 1).unwrap();
        let picture = svg::write(&Figure::new(&network, &network.solve().unwrap()).unwrap());
        assert!(
            picture.ends_with("</svg>\n") && !picture.contains("NaN") && !picture.contains("inf")
        );
    }
}

#[test]
fn an_answer_to_another_instance_is_not_drawn() {
    let [small, large] =
        [2, 5].map(|n| RelayNetwork::new((0..n).map(|i| [f64::from(i), 0.0]), 0).unwrap());
    let stored = json::write_outcome(&large.solve().unwrap()).unwrap();
    assert!(Figure::new(&small, &json::read_outcome(stored).unwrap()).is_err());
}

#[test]
fn a_planar_system_carries_through_and_other_places_are_refused() {
    let file = r#"{"type": "MultiPoint", "coordinates": [[500000, 5000000], [500003, 5000004]],
        "crs": {"type": "name", "properties": {"name": "EPSG:25832"}}}"#;
    let read = |text: &str| {
        geojson::read(text, &Hints::new()).unwrap().project(Distortion::DEFAULT).unwrap()
    };
    let figure = |points: &[Point]| {
        let network = Broadcast::new(points, 5.0).unwrap();
        Figure::new(&network, &network.solve().unwrap()).unwrap()
    };
    let sites = read(file);
    let points = sites.points().unwrap();
    let written = geojson::write(&figure(&points).with_places(&sites).unwrap());
    assert_eq!(read(&written).regions(None).unwrap()[1], Region::point(points[1]));
    assert!(
        figure(&points[1..]).with_places(&sites).unwrap_err().to_string().starts_with("places")
    );
}

#[test]
fn a_radius_property_may_name_its_unit() {
    let file = r#"{"type": "Feature", "properties": {"Radius_km": 2},
        "geometry": {"type": "Point", "coordinates": [10, 60]}}"#;
    let places = geojson::read(file, &Hints::new()).unwrap().project(Distortion::DEFAULT).unwrap();
    assert_eq!(places.disks(None).unwrap()[0].radius, 2000.0);
}

#[test]
fn the_roles_of_a_mesh_are_shown() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [2.0, 0.0], [9.0, 9.0]];
    let mesh = Broadcast::new(points, 1.5)
        .and_then(|mesh| mesh.with_required([0, 3])?.with_excluded([1])?.with_optional([2, 4]))
        .and_then(|mesh| mesh.with_costs([1.0, 1.0, 5.0, 1.0, 1.0]))
        .unwrap();
    let figure = Figure::new(&mesh, &mesh.solve().unwrap()).unwrap();
    assert_eq!(
        figure.role_counts(),
        [("repeater", 1), ("required", 2), ("excluded", 1), ("unused repeater", 1)]
    );
    assert!(csv::write(&figure).ends_with("4,,,unused repeater,9,9,,,1,\n"));
    assert!(svg::write(&figure).contains("Cost: 7, which is optimal"));
}
