//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, ValueEnum};
use geonetopt::geom::Metric;
use geonetopt::grid_towers::Earth;
use geonetopt::io::{Crs, DecimalMark, Distortion, ElevationUnit, Hints, Units, file};

/// Solves an instance, verifies the answer, and prints it.
#[derive(Parser)]
#[command(
    name = "solve",
    after_help = "Exit status: 0 answered (infeasible too), 1 no answer, a rejected one, or \
    with --strict an unconfirmed one, 2 bad input or flags, 3 the solver does not apply."
)]
pub(crate) struct Arguments {
    /// An instance as JSON, or data: CSV, GeoJSON, KML, GPX, TSPLIB, a graph, GeoTIFF, .hgt or .asc
    pub file: PathBuf,
    /// Further elevation files, which form one surface with the first
    pub tiles: Vec<PathBuf>,
    /// The method to run
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub solver: String,
    /// Stop after this long, and not after the default amount of work
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub time_limit: Option<Duration>,
    /// The most threads to use [default: all]
    #[arg(long, value_name = "COUNT")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of the solver's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Start from the solution of a stored answer; the result is never worse
    #[arg(long, value_name = "ANSWER.json")]
    pub start: Option<PathBuf>,
    /// Record a proof that the checker can replay, where the bound would rest on the solver's word
    #[arg(long)]
    pub proof: bool,
    /// Check a stored answer, and solve nothing
    #[arg(long, value_name = "ANSWER.json", conflicts_with_all = ["solver", "time_limit", "threads", "seed", "start", "proof"])]
    pub verify: Option<PathBuf>,
    /// Fail unless the checker confirms all that the answer states
    #[arg(long)]
    pub strict: bool,
    #[command(flatten, next_help_heading = "Output")]
    pub output: Output,
    #[command(flatten, next_help_heading = "Reading data")]
    pub reading: Reading,
    #[command(flatten, next_help_heading = "The instance, for data")]
    pub fields: Fields,
}

impl Arguments {
    pub(crate) fn threads(&self) -> NonZeroUsize {
        self.threads.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }
}

#[derive(Args)]
pub(crate) struct Output {
    /// Print the answer as JSON, and nothing else
    #[arg(long)]
    pub json: bool,
    /// Draw the answer
    #[arg(long, value_name = "OUT")]
    pub svg: Option<PathBuf>,
    /// Write the answer as GeoJSON, in degrees or in the data's planar coordinates
    #[arg(long, value_name = "OUT")]
    pub geojson: Option<PathBuf>,
    /// Write the answer as a table, with a row for each node
    #[arg(long, value_name = "OUT")]
    pub csv: Option<PathBuf>,
    /// Write a table with a row for each link: its length and azimuths, and for towers its clearance
    #[arg(long, value_name = "OUT")]
    pub links: Option<PathBuf>,
    /// Write the answer as KML, for Google Earth
    #[arg(long, value_name = "OUT")]
    pub kml: Option<PathBuf>,
    /// Terrain towers, grid towers: draw each link's profile, as FROM-TO.svg in this folder
    #[arg(long, value_name = "FOLDER")]
    pub profiles: Option<PathBuf>,
    /// Write the instance as JSON, to verify the answer against later
    #[arg(long, value_name = "OUT")]
    pub instance: Option<PathBuf>,
}

impl Output {
    /// All that is written from a figure.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.svg, &self.geojson, &self.csv, &self.links, &self.kml, &self.profiles]
            .into_iter()
            .flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Json,
    Csv,
    Geojson,
    Kml,
    Gpx,
    Tsplib,
    Edges,
    Dimacs,
    MatrixMarket,
    #[value(alias = "esri")]
    Elevation,
}

#[derive(Clone, Copy, ValueEnum)]
enum Elevations {
    Metres,
    Feet,
}

#[derive(Clone, Copy, ValueEnum)]
enum Coordinates {
    Planar,
    Degrees,
}

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(Args)]
pub(crate) struct Reading {
    /// The file's format [default: by its name and its start]
    #[arg(long)]
    format: Option<Format>,
    /// The columns with the coordinates, or the ends of an edge, by heading or by number from 1
    #[arg(long, value_name = "X,Y", value_delimiter = ',')]
    columns: Vec<String>,
    /// What the coordinates are in, if the file does not say
    #[arg(long)]
    coordinates: Option<Coordinates>,
    /// The coordinate system, such as EPSG:32633; with elevations, that of the file that names none
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<Crs>,
    /// What the values of an elevation file are in, whatever the file says
    #[arg(long, value_name = "UNIT")]
    elevation_unit: Option<Elevations>,
    /// The decimal mark, if the file does not show it
    #[arg(long)]
    decimal: Option<Decimal>,
    /// The encoding, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// By how much a projection may change a length; `inf` for no limit [default: 5]
    #[arg(long, value_name = "PERCENT")]
    max_distortion: Option<f64>,
}

impl Reading {
    pub(crate) fn format(&self) -> Option<file::Format> {
        self.format.map(|choice| match choice {
            Format::Json => file::Format::Json,
            Format::Csv => file::Format::Csv,
            Format::Geojson => file::Format::Geojson,
            Format::Kml => file::Format::Kml,
            Format::Gpx => file::Format::Gpx,
            Format::Tsplib => file::Format::Tsplib,
            Format::Edges => file::Format::Edges,
            Format::Dimacs => file::Format::Dimacs,
            Format::MatrixMarket => file::Format::MatrixMarket,
            Format::Elevation => file::Format::Elevation,
        })
    }

    /// The hint on whether the coordinates are degrees, and no others.
    pub(crate) fn unit_hints(&self) -> Hints {
        let units = self.coordinates.map(|choice| match choice {
            Coordinates::Planar => Units::Planar,
            Coordinates::Degrees => Units::Degrees,
        });
        units.into_iter().fold(Hints::new(), Hints::with_units)
    }

    pub(crate) fn with_crs(&self, hints: Hints) -> Hints {
        self.crs.iter().cloned().fold(hints, Hints::with_crs)
    }

    /// The hints on what the coordinates are in, and no others.
    pub(crate) fn system_hints(&self) -> Hints {
        self.with_crs(self.unit_hints())
    }

    pub(crate) fn hints(&self) -> Hints {
        self.with_crs(self.hints_without_crs())
    }

    /// The hints under which a file keeps the coordinate system that it names.
    pub(crate) fn hints_without_crs(&self) -> Hints {
        let mark = self.decimal.map(|choice| match choice {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        let unit = self.elevation_unit.map(|choice| match choice {
            Elevations::Metres => ElevationUnit::Metres,
            Elevations::Feet => ElevationUnit::Feet,
        });
        let hints = self.unit_hints().with_columns(&self.columns);
        let hints = mark.into_iter().fold(hints, Hints::with_decimal_mark);
        let hints = unit.into_iter().fold(hints, Hints::with_elevation_unit);
        self.encoding.iter().fold(hints, Hints::with_encoding)
    }

    pub(crate) fn distortion(&self) -> Distortion {
        self.max_distortion
            .map_or(Distortion::DEFAULT, |percent| Distortion::at_most(percent / 100.0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub(crate) enum Problem {
    Broadcast,
    SumOfRadii,
    BestCaseConnectivity,
    WorstCaseConnectivity,
    LongestTree,
    RelayNetwork,
    FewestRelays,
    Towers,
    TerrainTowers,
    GridTowers,
    Barrier,
}

/// Each problem takes the fields that it uses, and any that is left is an error.
#[derive(Args, Clone, Default, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Fields {
    /// The problem to solve on the data
    #[arg(long, value_name = "NAME")]
    #[serde(skip)]
    pub problem: Option<Problem>,
    /// The radio range; in metres, if the data is in degrees
    #[arg(long, allow_negative_numbers = true)]
    pub range: Option<f64>,
    /// Broadcast: the node that starts, by its index from 0 or by its name
    #[arg(long, value_name = "NODE")]
    pub source: Option<String>,
    /// Broadcast: the node that starts, by its id in the file
    #[arg(long, value_name = "ID", conflicts_with = "source")]
    pub source_id: Option<String>,
    /// Broadcast, grid towers: the most hops from the source, or from a gateway
    #[arg(long, alias = "max_hops", value_name = "COUNT")]
    pub max_hops: Option<usize>,
    /// Broadcast: nodes that are active in any case, by name or id, or by index if the file has neither. A table of
    /// points may have this and the next three as columns
    #[arg(long, value_name = "NODE,NODE", value_delimiter = ',')]
    pub required: Option<Vec<String>>,
    /// Broadcast: nodes that never retransmit
    #[arg(long, value_name = "NODE,NODE", value_delimiter = ',')]
    pub excluded: Option<Vec<String>>,
    /// Broadcast: nodes that need not hear unless they are active
    #[arg(long, value_name = "NODE,NODE", value_delimiter = ',')]
    pub optional: Option<Vec<String>>,
    /// Broadcast: what each node costs if it is active, in the order of their indices
    #[arg(long, value_name = "C,C", value_delimiter = ',')]
    pub costs: Option<Vec<f64>>,
    /// Sum of radii: the most balls
    #[arg(long, short, value_name = "COUNT")]
    pub k: Option<usize>,
    /// Sum of radii: the power of its radius that a ball costs
    #[arg(long)]
    pub exponent: Option<f64>,
    /// Sum of radii, relay network, fewest relays: l1, l2, linf, or l and another p
    #[arg(long, value_parser = parse_metric)]
    pub metric: Option<Metric>,
    /// Relay network: the most relays
    #[arg(long, value_name = "COUNT")]
    pub relays: Option<usize>,
    /// Regions, barrier: the radius of points that have none of their own
    #[arg(long)]
    pub radius: Option<f64>,
    /// Towers, grid towers: the distance from a site within which nothing is in the way
    #[arg(long)]
    pub clearance: Option<f64>,
    /// Towers: the height of what is in the way beyond that
    #[arg(long, alias = "obstacle_height", value_name = "HEIGHT")]
    pub obstacle_height: Option<f64>,
    /// Towers, grid towers: the cost of a unit of height
    #[arg(long, alias = "cost_per_height", value_name = "COST")]
    pub cost_per_height: Option<f64>,
    /// Towers, grid towers: the cost of building at all
    #[arg(long, alias = "cost_per_tower", value_name = "COST")]
    pub cost_per_tower: Option<f64>,
    /// Terrain towers: the x of each site, as 0,500,900. Grid towers: a file of points, which may
    /// have the columns role (gateway, village or repeater), cost, penalty, `max_height` and standing
    #[arg(long, allow_hyphen_values = true)]
    pub sites: Option<String>,
    /// Terrain towers, grid towers: the heights on offer [default: any]
    #[arg(long, value_name = "H,H", value_delimiter = ',')]
    pub heights: Option<Vec<f64>>,
    /// Grid towers: the greatest height of a tower
    #[arg(long, alias = "max_height", value_name = "METRES")]
    pub max_height: Option<f64>,
    /// Grid towers: the height that every site has for nothing [default: 0]
    #[arg(long, alias = "antenna_height", value_name = "METRES")]
    pub antenna_height: Option<f64>,
    /// Grid towers: the most links at one site
    #[arg(long, alias = "max_links", value_name = "COUNT")]
    pub max_links: Option<usize>,
    /// Grid towers: keep the Fresnel zone clear for this frequency, as 5.8GHz, 900MHz or in hertz
    #[arg(long, value_parser = parse_frequency)]
    pub frequency: Option<f64>,
    /// Grid towers: the share of the first Fresnel zone to keep clear [default: 0.6]
    #[arg(long, value_name = "SHARE")]
    pub fresnel_share: Option<f64>,
    /// Grid towers: the factor on the earth's radius, or `flat` [default: 4/3]
    #[arg(long, alias = "k_factor", value_name = "K", value_parser = parse_earth)]
    pub k_factor: Option<Earth>,
    /// Grid towers: the height of trees or buildings, beyond --clearance from each site
    #[arg(long, value_name = "METRES")]
    pub clutter: Option<f64>,
    /// Grid towers: propose so many places for repeaters; about five for each site do well
    #[arg(long, value_name = "COUNT")]
    pub candidates: Option<usize>,
    /// Grid towers: what a proposed repeater costs if it is used, beside its tower
    #[arg(long, value_name = "COST")]
    pub candidate_cost: Option<f64>,
    /// Grid towers: a file of areas, lines or points where no repeater is proposed
    #[arg(long, value_name = "FILE")]
    pub avoid: Option<PathBuf>,
    /// Grid towers: the distance that proposed repeaters keep from those [default: 0]
    #[arg(long, value_name = "METRES")]
    pub avoid_distance: Option<f64>,
    /// Barrier: the points to separate, as a file or as [[x,y],[x,y]]
    #[arg(long)]
    pub points: Option<String>,
    /// Barrier: only these pairs of points, as [[0,1],[0,2]]
    #[arg(long)]
    pub pairs: Option<String>,
    /// Barrier: points to cut off from the outside, by their indices
    #[arg(long, value_name = "I,J", value_delimiter = ',')]
    pub perimeter: Option<Vec<usize>>,
}

impl Fields {
    /// The flag of a field that has not been taken.
    pub(crate) fn leftover(&self) -> Option<String> {
        let fields = serde_json::to_value(self).ok()?;
        fields
            .as_object()?
            .iter()
            .find(|(_, value)| !value.is_null())
            .map(|(flag, _)| format!("--{flag}"))
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number, at least 0")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Also takes the form that an instance has.
fn parse_metric(text: &str) -> Result<Metric, geonetopt::Fault> {
    text.parse().or_else(|fault| serde_json::from_str(text).map_err(|_| fault))
}

fn parse_frequency(text: &str) -> Result<f64, &'static str> {
    let text = text.to_ascii_lowercase();
    let units = [("ghz", 1e9), ("mhz", 1e6), ("hz", 1.0), ("", 1.0)];
    let in_unit =
        |(unit, hertz)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * hertz);
    let frequency = units.into_iter().find_map(in_unit).filter(|&hertz| hertz >= 1e6);
    frequency.ok_or("expected at least 1 MHz, as 5.8GHz, 900MHz or 5.8e9")
}

/// Also takes a fraction, as in 4/3.
fn parse_earth(text: &str) -> Result<Earth, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    match (text, above.parse::<f64>(), below.parse::<f64>()) {
        ("flat", ..) => Ok(Earth::Flat),
        (_, Ok(above), Ok(below)) => Ok(Earth::KFactor(above / below)),
        _ => Err("expected a number, a fraction such as 4/3, or `flat`"),
    }
}
