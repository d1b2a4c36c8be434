use super::*;

fn scratch() -> PathBuf {
    let scratch = std::env::temp_dir().join(format!("geonetopt-solve-{}", std::process::id()));
    std::fs::create_dir_all(&scratch).unwrap();
    scratch
}

/// Runs a command line, in which `@` stands for the package and `%` for a scratch folder.
fn solve(line: &str) -> Result<String, Failure> {
    let scratch = scratch();
    let word = |word: &str| {
        word.replace('%', &scratch.to_string_lossy()).replace('@', env!("CARGO_MANIFEST_DIR"))
    };
    let words = ["solve"].into_iter().chain(line.split(' ')).map(word);
    let arguments =
        Arguments::try_parse_from(words).map_err(|error| Exit::BadInput.because(error))?;
    let printed = run(&arguments)?;
    std::fs::write(
        scratch.join(arguments.file.file_name().unwrap()).with_extension("out"),
        &printed,
    )
    .unwrap();
    Ok(printed)
}

fn status(line: &str) -> Exit {
    solve(line).unwrap_err().0
}

#[test]
fn answers_are_printed() {
    assert!(solve("@/samples/towers.json").unwrap().ends_with("verified   in full"));
    let answer = solve("@/samples/towers.json --json --time-limit 1e99").unwrap();
    assert!(answer.starts_with(r#"{"version":1,"problem":"towers","solver":"auto""#));
    assert!(solve("@/samples/best_case_connectivity.json").unwrap().contains("alpha"));
}

#[test]
fn a_stored_answer_is_a_start() {
    let cold = solve("@/samples/sum_of_radii.json --json --seed 7").unwrap();
    std::fs::write(scratch().join("start.json"), &cold).unwrap();
    let warm = solve("@/samples/sum_of_radii.json --time-limit 0 --start %/start.json").unwrap();
    assert!(warm.contains("stages     solution from the given start"), "{warm}");

    let mut emptied: serde_json::Value = serde_json::from_str(&cold).unwrap();
    emptied["solution"] = serde_json::json!({"balls": []});
    std::fs::write(scratch().join("emptied.json"), emptied.to_string()).unwrap();
    let (exit, message) = solve("@/samples/sum_of_radii.json --start %/emptied.json").unwrap_err();
    assert_eq!(exit, Exit::BadInput);
    assert_eq!(message, "--start: the start is not a valid solution: point 0 is not covered");
    assert_eq!(status("@/samples/towers.json --start %/start.json"), Exit::BadInput);
}

#[test]
fn failures_have_their_exit_status() {
    for line in [
        "@/samples/absent.json",
        "@/Cargo.toml",
        "@/samples/towers.json --solver magic",
        "@/samples/towers.json --time-limit NaN",
        "@/samples/towers.json --range 5",
        "@/samples/villages.csv",
        "@/samples/fields.geojson --problem longest_tree --columns a,b",
        "@/samples/villages.csv --problem longest_tree --crs EPSG:1",
        "@/samples/villages.csv --problem broadcast",
        "@/samples/villages.csv --problem broadcast --range 9000 --k 2",
        "@/samples/villages.csv --problem broadcast --range 9000 --source Nowhere",
        "@/samples/villages.csv --problem longest_tree --csv @/samples/villages.csv",
    ] {
        assert_eq!(status(line), Exit::BadInput, "{line}");
    }
    assert_eq!(status("@/samples/barrier.json --solver two-point"), Exit::NotApplicable);
}

#[test]
fn every_problem_runs_on_data() {
    for flags in [
        "villages.csv --problem broadcast --range 9000 --source Millford --svg %/a.svg --csv %/a.csv",
        "villages.csv --problem sum_of_radii --k 3 --metric l1 --exponent 2",
        "villages.csv --problem relay_network --relays 2 --geojson %/a.geojson",
        "villages.csv --problem fewest_relays --range 6000 --metric l1",
        "villages.csv --problem towers --range 12000 --clearance 1000 --obstacle-height 6",
        "villages.csv --problem worst_case_connectivity --radius 50",
        "villages.csv --problem barrier --radius 7000 --points [[10.2,46.1],[10.9,46.9]]",
        "fields.geojson --problem best_case_connectivity",
        "fields.geojson --problem longest_tree",
        "profile.txt --problem terrain_towers --sites 0,900,2000 --heights 10,30,60",
        "hills.asc --problem grid_towers --sites @/samples/villages.csv --range 15000 --svg %/b.svg",
        "depots.tsp --problem relay_network --relays 0",
        "masts.kml --problem broadcast --range 9000",
        "masts.gpx --problem relay_network --relays 1",
        "ring.gr --problem broadcast",
        "ring.mtx --problem broadcast --format matrix-market",
        "links.edges --problem broadcast --source-id 3",
    ] {
        let printed = solve(&format!("@/samples/{flags}")).unwrap();
        assert!(
            printed.contains("objective") && printed.contains("verified"),
            "{flags}: {printed}"
        );
    }
}

#[test]
fn messages_use_the_words_of_the_files() {
    let printed =
        solve("@/samples/masts.kml --problem broadcast --range 10 --source Millford").unwrap();
    assert!(printed.contains("nodes Stonebridge, Oakhill are cut off"), "{printed}");
    let (_, message) =
        solve("@/samples/profile.txt --problem terrain_towers --sites 0,9e9").unwrap_err();
    assert!(message.starts_with("--sites: x = 9e9"), "{message}");

    std::fs::write(scratch().join("sensors.csv"), "x,y,radius\n500000,5000000,9").unwrap();
    std::fs::write(scratch().join("sensors.prj"), "Projection UTM\nZone 32\nDatum WGS84").unwrap();
    std::fs::write(scratch().join("yards.csv"), "name,lon,lat\nBarn,9,45.1\nShed,9,45.2").unwrap();
    let printed = solve("%/sensors.csv --problem barrier --points %/yards.csv").unwrap();
    assert!(printed.contains("points Barn and Shed connected"), "{printed}");
    assert!(
        printed
            .contains("measured   in WGS84 / UTM zone 32N, which changes lengths by up to 0.041%"),
        "{printed}"
    );
}

#[test]
fn a_stored_answer_is_verified_later() {
    let stored = solve("@/samples/relay_network.json --json --instance %/kept.json").unwrap();
    assert_eq!(solve("%/kept.json --verify %/relay_network.out --json").unwrap(), stored);
    assert_eq!(
        status("@/samples/depots.tsp --problem relay_network --relays 2 --verify %/kept.out"),
        Exit::NoAnswer
    );
    assert_eq!(status("@/samples/towers.json --verify %/kept.out"), Exit::BadInput);
}

#[test]
fn a_forged_claim_is_called_unconfirmed_and_fails_when_strict() {
    let row = r#"{"problem":"broadcast","points":[[0,0],[1,0],[2,0]],"range":1}"#;
    let forged = r#"{"version":1,"problem":"broadcast","solver":"exact","status":"optimal",
        "stop":null,"objective":3,"bound":3,"solution":{"active":[0,1,2]},
        "certificate":{"witness":{"kind":"trivial"},"rests_on":"search"}}"#;
    std::fs::write(scratch().join("row.json"), row).unwrap();
    std::fs::write(scratch().join("forged.json"), forged).unwrap();
    assert_eq!(
        solve("%/row.json --verify %/forged.json").unwrap(),
        "broadcast: confirmed feasible\n\
         objective  3\n\
         bound      1 (gap 200.00%)\n\
         unconfirmed: the file says optimal, with objective 3 and bound 3, resting on search"
    );
    assert_eq!(status("%/row.json --verify %/forged.json --strict"), Exit::NoAnswer);

    solve("%/row.json --json --strict").unwrap();
    let honest = solve("%/row.json --verify %/row.out --strict").unwrap();
    assert!(honest.starts_with("broadcast: confirmed optimal\n") && honest.ends_with("in full"));
}

/// The sample of a network, with a gateway, penalties and proposed repeaters.
const NETWORK: &str = "@/samples/valleys.asc --problem grid_towers --sites @/samples/valleys.csv --range 9000 \
    --frequency 5.8GHz --antenna-height 6 --heights 12,20,30 --cost-per-tower 10 --candidates 30 --candidate-cost 40";

#[test]
fn a_network_is_planned_and_reported() {
    let flags = "--k-factor 4/3 --fresnel-share 0.5 --clutter 4 --clearance 300 --max-height 25 --max-hops 9 \
        --max-links 8 --avoid @/samples/masts.kml --avoid-distance 500";
    let outputs =
        "--kml %/plan.kml --links %/links.csv --profiles %/profiles --instance %/plan.json";
    let printed = solve(&format!("{NETWORK} {flags} {outputs}")).unwrap();
    assert!(printed.contains("sites      gateway (1), "), "{printed}");
    let read = |name: &str| std::fs::read_to_string(scratch().join(name)).unwrap();
    let pictures = std::fs::read_dir(scratch().join("profiles")).unwrap().count();
    assert_eq!(read("links.csv").lines().count(), pictures + 1);
    assert_eq!(read("plan.kml").matches("<LineString>").count(), pictures);

    let instance: serde_json::Value = serde_json::from_str(&read("plan.json")).unwrap();
    let expected = serde_json::json!({
        "fresnel": {"frequency": 5.8e9, "share": 0.5}, "clutter": {"height": 4.0, "clearance": 300.0},
        "earth": {"k_factor": 4.0 / 3.0}, "max_height": 25.0, "antenna_height": 6.0, "max_hops": 9, "max_links": 8,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&instance[field], value);
    }
}

#[test]
fn flags_that_need_others_say_so() {
    let plain =
        "@/samples/hills.asc --problem grid_towers --sites @/samples/villages.csv --range 15000";
    for (flags, message) in [
        ("--frequency 5.8", "at least 1 MHz"),
        ("--fresnel-share 0.6", "needs --frequency"),
        ("--clutter 10", "needs --clearance"),
        ("--max-hops 3", "max_hops: needs gateways"),
        ("--candidates 9", "needs --candidate-cost"),
        ("--avoid @/samples/fields.geojson", "--avoid does not apply"),
        ("--candidates 9 --candidate-cost 1 --avoid @/samples/masts.kml", "(see --avoid-distance)"),
    ] {
        let (exit, said) = solve(&format!("{plain} {flags}")).unwrap_err();
        assert!(exit == Exit::BadInput && said.contains(message), "{flags}: {said}");
    }
    assert_eq!(status("@/samples/towers.json --kml %/plane.kml"), Exit::BadInput);
    assert_eq!(status("@/samples/towers.json --profiles %/none"), Exit::BadInput);
}

#[test]
fn a_mesh_has_roles_from_columns_and_flags() {
    let table = "name,x,y,role,cost\nA,0,0,source,1\nB,1,0,,2\nC,1,1,optional,4\nD,2,0,,8";
    std::fs::write(scratch().join("mesh.csv"), table).unwrap();
    for (flags, objective) in [
        ("--seed 0", 3),
        ("--excluded B", 5),
        ("--required D,C", 13),
        ("--optional D", 1),
        ("--costs 1,9,1,1", 2),
        ("--source B", 2),
    ] {
        let printed =
            solve(&format!("%/mesh.csv --problem broadcast --range 1.5 {flags}")).unwrap();
        assert!(printed.contains(&format!("objective  {objective}\n")), "{flags}: {printed}");
    }
    assert_eq!(status("%/mesh.csv --problem broadcast --range 1.5 --required 1"), Exit::BadInput);
}
