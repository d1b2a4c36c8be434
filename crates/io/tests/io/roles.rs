//! Roles, costs and limits as columns and properties.

use geonetopt::io::elevation::{Map, Sites, Tile, window, window_with_margin};
use geonetopt::io::{
    Dataset, Distortion, Hints, NodeRoles, Note, Places, ReadError, csv, geojson, kml,
};
use geonetopt::prelude::*;

use crate::{names, places};

/// Level ground in cells of 0.01°, from 10° to 11° east at 60° north.
fn tile() -> Tile {
    let header = "ncols 100\nnrows 1\nxllcorner 10\nyllcorner 59.995\ncellsize 0.01\n";
    Tile::read("level.asc", (header.to_owned() + &"7 ".repeat(100)).into(), &Hints::new()).unwrap()
}

fn map(sites: &Places) -> Map {
    window([tile()], sites, &Hints::new(), Distortion::DEFAULT).unwrap()
}

fn sites_of(data: Dataset) -> Result<Sites, ReadError> {
    let places = places(data);
    places.sites_on(&map(&places))
}

fn sites(table: &str) -> Result<Sites, ReadError> {
    sites_of(csv::read(table, &Hints::new()).unwrap())
}

#[test]
fn columns_become_rules_and_limits() {
    let found = sites(
        "Name;Role;Lon;Lat;Site cost (EUR);Penalty;Max height (ft);standing_m;People\n\
         Quay;GATEWAY;10,1;60;;9;;12,5;80\n\
         Mill;;10,2;60;1.200,5;n/a;100;;20\n\
         Farm;village;10,3;60;;70;;;4\n\
         Top;Repeater;10,4;60;40;;;;",
    );
    let Sites { sites, rules, notes, .. } = found.unwrap();
    let expected = NetworkRules::new()
        .with_gateways([0])
        .with_penalties([None, None, Some(70.0), Some(0.0)])
        .with_site_costs([0.0, 1200.5, 0.0, 40.0]);
    assert_eq!(rules, expected);
    assert_eq!((sites[0].standing(), sites[1].max_height()), (12.5, Some(30.48)));
    assert_eq!(notes[1], Note::UnusedColumns(vec!["People".into()]));
}

#[test]
fn a_plain_table_has_no_rules_and_no_notes() {
    let found = sites("town,lon,lat,empty\nQuay,10.1,60,\nMill,10.2,60,").unwrap();
    assert_eq!((found.rules, found.notes), (NetworkRules::new(), vec![]));
}

#[test]
fn properties_count_as_columns_do() {
    let json = r#"{"type": "Feature", "properties": {"name": "Quay", "Role": "gateway", "maxHeight": 9, "colour": 1},
        "geometry": {"type": "Point", "coordinates": [10.1, 60]}}"#;
    let xml = r#"<kml><Placemark><name>Quay</name><ExtendedData><Data name="role"><value>gateway</value></Data>
        <Data name="max_height"><value>9</value></Data><Data name="colour"><value>1</value></Data></ExtendedData>
        <Point><coordinates>10.1,60</coordinates></Point></Placemark></kml>"#;
    for data in [geojson::read(json, &Hints::new()), kml::read(xml, &Hints::new())] {
        let found = sites_of(data.unwrap()).unwrap();
        assert_eq!((found.rules.gateways(), found.sites[0].max_height()), (&[0][..], Some(9.0)));
        assert_eq!(found.notes[1], Note::UnusedColumns(vec!["colour".into()]));
    }
}

#[test]
fn a_slip_is_refused_but_only_where_the_column_is_used() {
    for (heading, cell, message) in [
        ("role", "gatewya", "line 2: `gatewya` is not a role"),
        ("cost", "$40", "line 2: `$40` is not a cost"),
        ("penalty", "-3", "line 2: `-3` is not a penalty"),
        ("role,penalty", "repeater,40", "line 2: `40` is not a repeater's penalty"),
        ("cost,site_cost", "1,2", "line 2: more than one column gives the cost"),
        ("penatly", "3", "the column `penatly` is not understood; call it `penalty`"),
        ("max_hight", "3", "the column `max_hight` is not understood; call it `max_height`"),
        ("max height (floors)", "3", "the column `max height (floors)` is not understood"),
    ] {
        let table = format!("name,lon,lat,{heading}\nQuay,10.1,60,{cell}");
        let said = sites(&table).unwrap_err().to_string();
        assert!(said.starts_with(message), "{said}");
        assert_eq!(names(csv::read(table, &Hints::new()).unwrap()), ["Quay"]);
    }
}

#[test]
fn a_column_that_is_passed_over_is_named() {
    let unused = |table: &str| sites(table).unwrap().notes.last().unwrap().to_string();
    let crowded = unused("name,lon,lat,a,b,c,d,e,f,rol\nQuay,10.1,60,1,1,1,1,1,1,gateway");
    assert_eq!(crowded, "columns that are not used: rol, a, b, c, d and 2 more");
    // A column of roles with none of ours is about something else. Beside one of ours, any other is an error.
    assert!(unused("name,lon,lat,role\nQuay,10.1,60,1").ends_with(": role"));
    let mixed = sites("name,lon,lat,role\nQuay,10.1,60,1\nMill,10.2,60,gateway").unwrap_err();
    assert!(mixed.to_string().starts_with("line 2: `1` is not a role"), "{mixed}");
    // Without a column of names, the first with text stands in for it.
    assert!(unused("lon,lat,rol\n10.1,60,gateway").ends_with(": rol"));
    assert!(
        unused("lon,lat,type\n10.1,60,gateway\n10.2,60,village\n10.3,60,village")
            .ends_with(": type")
    );
    assert_eq!(
        names(csv::read("role,lon,lat,town\ngateway,10.1,60,Quay", &Hints::new()).unwrap()),
        ["Quay"]
    );
}

#[test]
fn a_margin_widens_the_window_as_far_as_the_tiles_go() {
    let site = places(csv::read("lon,lat\n10.505,60", &Hints::new()).unwrap());
    let columns = |margin: f64| {
        let map = window_with_margin([tile()], &site, margin, &Hints::new(), Distortion::ANY);
        map.map(|map| map.grid().rows().next().unwrap().len()).map_err(|error| error.to_string())
    };
    // A cell is 558 m wide.
    assert_eq!([0.0, 5580.0, 1e30].map(columns), [Ok(5), Ok(25), Ok(100)]);
    assert_eq!(columns(-1.0), Err("margin: -1 is negative".into()));
}

#[test]
fn areas_come_onto_the_grid_from_their_own_system() {
    let site = places(csv::read("lon,lat\n10.5,60", &Hints::new()).unwrap());
    let (map, table) = (map(&site), "x,y,radius\n1168854.653,8399737.890,50");
    let areas = |hints| places(csv::read(table, &hints).unwrap()).regions_on(&map);
    let disk = &areas(Hints::new().with_crs("EPSG:3857".parse().unwrap())).unwrap()[0];
    let at = site.points_on(&map).unwrap()[0];
    assert!(
        disk.contains(&Point::new(at.x + 49.9, at.y))
            && !disk.contains(&Point::new(at.x + 50.1, at.y))
    );
    assert!(areas(Hints::new()).unwrap_err().to_string().starts_with("there is no conversion"));
}

fn node_roles(table: &str) -> Result<NodeRoles, ReadError> {
    places(csv::read(table, &Hints::new()).unwrap()).node_roles()
}

#[test]
fn nodes_have_roles_by_word_or_by_column() {
    let table = "x,y,Role,Optional,excluded,cost\n0,0,source,,,1\n1,0,Required,no,0,\n2,0,,x,TRUE,\n3,0,optional,,,2.5";
    let roles = node_roles(table).unwrap();
    assert_eq!((roles.source, roles.costs), (Some(0), Some(vec![1.0, 0.0, 0.0, 2.5])));
    assert_eq!([roles.required, roles.excluded, roles.optional], [vec![1], vec![2], vec![2, 3]]);
    let foreign = node_roles("x,y,role\n0,0,hub\n1,1,rooftop").unwrap();
    assert_eq!(foreign.notes, [Note::UnusedColumns(vec!["role".to_owned()])]);
    assert!(node_roles("x,y,role\n0,0,hub\n1,1,source").is_err());
    assert_eq!(node_roles("x,y,floors\n0,0,3"), Ok(NodeRoles::default()));
    assert_eq!(
        node_roles("x,y,cots\n0,0,3").unwrap().notes,
        [Note::UnusedColumns(vec!["cots".into()])]
    );
}

#[test]
fn doubtful_roles_of_nodes_are_refused() {
    for (table, message) in [
        ("x,y,role\n0,0,exluded", "line 2: `exluded` is not a role"),
        ("x,y,required\n0,0,-1", "line 2: `-1` is not yes or no"),
        ("x,y,requierd\n0,0,yes", "the column `requierd` is not understood"),
        ("x,y,cost\n0,0,1\n1,1,", "line 3: a cost is missing"),
        ("x,y,role\n0,0,source\n1,1,source", "line 3: 2 sources"),
        ("x,y,role,excluded\n0,0,required,1", "line 2: `excluded` is not possible"),
    ] {
        let said = node_roles(table).unwrap_err().to_string();
        assert!(said.starts_with(message), "{said}");
    }
}
