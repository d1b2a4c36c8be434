//! Geometric network design, where every answer comes with a proved bound and a certificate.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let nodes = [[0.0, 0.0], [8.0, 0.0], [16.0, 0.0], [8.0, 9.0], [24.0, 0.0]];
//! let network = Broadcast::new(nodes, 10.0)?.with_source(0)?;
//! let outcome = network.solve()?;
//! let confirmed = network.verify(&outcome)?; // what a checker confirms on its own
//! let plan = outcome.into_solution()?; // or else the reason why there is none
//! println!("nodes {:?} retransmit, and at least {} must", plan.active(), confirmed.bound());
//! assert!(confirmed.bound() <= plan.active().len() as f64);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # From a question to a type
//!
//! | Question | Instance | Module, with an example |
//! |---|---|---|
//! | Which nodes must retransmit? | [`Broadcast`](broadcast::Broadcast) | [`broadcast`] |
//! | Which clusters cost least? | [`SumOfRadii`](sum_of_radii::SumOfRadii) | [`sum_of_radii`] |
//! | What range connects regions, if I place the nodes? | [`BestCaseConnectivity`](best_case::BestCaseConnectivity) | [`best_case`] |
//! | What range survives uncertain positions? | [`WorstCaseConnectivity`](worst_case::WorstCaseConnectivity) | [`worst_case`] |
//! | How long can a tree on the regions be? | [`LongestTree`](longest_tree::LongestTree) | [`longest_tree`] |
//! | Where do relays go, so that any node may fail? | [`RelayNetwork`](relay_network::RelayNetwork) | [`relay_network`] |
//! | How many relays does my range need for that? | [`FewestRelays`](fewest_relays::FewestRelays) | [`fewest_relays`] |
//! | How tall are the towers, in the plane? | [`Towers`](towers::Towers) | [`towers`] |
//! | How tall are the towers, on a terrain? | [`TerrainTowers`](terrain_towers::TerrainTowers) | [`terrain_towers`] |
//! | How tall are the towers, on elevation data? | [`GridTowers`](grid_towers::GridTowers) | [`grid_towers`] |
//! | How tall are the towers, by my own link model? | [`GeneralTowers`](general_towers::GeneralTowers) | [`general_towers`] |
//! | Which sensors form a barrier? | [`Barrier`](barrier::Barrier) | [`barrier`] |
//!
//! Every problem works the same way, through the trait [`Instance`]:
//!
//! 1. Build the instance. It is validated once, and an [`InputError`] names the item and the cause.
//!    Your indices are kept, duplicates too. Coordinates are planar: [`io`] reads data files, and projects
//!    longitude and latitude to metres.
//! 2. [`solve`](Instance::solve) it, or [`solve_with`](Instance::solve_with) your own [`Options`], or
//!    name a [`Solver`] from the problem's module. [`solve_from`](Instance::solve_from) goes on from a
//!    solution that you have.
//! 3. Read the [`Outcome`]: the optimum lies between its objective and its bound. If there is no
//!    solution, it says why.
//! 4. [`verify`](Instance::verify) it, now or after storing it. The checker runs no solver, so
//!    its [`Verification`] tells a bound that it confirmed from one that rests on a search.
//!    [`verify_strict`](Instance::verify_strict) fails unless it confirms all that the outcome states. To that
//!    end, solve [`with_proof`](Options::with_proof): the checker then replays the search too.
//!
//! # Pictures
//!
//! [`io::svg`] draws any answer. Here are the towers for some villages, and two yards that share a wall of
//! sensors.
//!
#![doc = include_str!("../pictures/towers.svg")]
//!
#![doc = include_str!("../pictures/barrier.svg")]
//!
//! # Your own solutions and solvers
//!
//! [`Instance::evaluate`] checks and scores a solution from anywhere. A type that implements
//! [`Solver`] works wherever a built-in one does:
//!
//! ```
//! use geonetopt::prelude::*;
//! use geonetopt::{Budget, SolveError};
//!
//! struct Flood;
//!
//! impl Solver<Broadcast> for Flood {
//!     fn name(&self) -> &str {
//!         "flood"
//!     }
//!
//!     fn solve(&self, network: &Broadcast, options: &Options) -> Result<Outcome<Broadcast>, SolveError> {
//!         let budget = Budget::new(options);
//!         let everyone = broadcast::Solution::new(0..network.node_count());
//!         Ok(budget.finish(Outcome::new(network, self.name(), everyone, Default::default())?))
//!     }
//! }
//!
//! let network = Broadcast::new([[0.0, 0.0], [1.0, 0.0]], 1.0)?;
//! let outcome = Flood.solve(&network, &Options::new())?;
//! assert_eq!((outcome.status(), outcome.objective(), outcome.bound()), (Status::Feasible, 2.0, 1.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `broadcast` | yes | [`broadcast`] |
//! | `clustering` | yes | [`sum_of_radii`] |
//! | `connectivity` | yes | [`best_case`], [`worst_case`], [`longest_tree`], [`relay_network`], [`fewest_relays`] |
//! | `towers` | yes | [`towers`], [`terrain_towers`], [`grid_towers`], [`general_towers`] |
//! | `barriers` | yes | [`barrier`] |
//! | `json` | yes | [`io::json`] |
//! | `csv`, `geojson`, `tsplib` | yes | [`io::csv`], [`io::geojson`], [`io::tsplib`] |
//! | `esri`, `geotiff` | yes | [`io::esri`] and [`io::elevation`]; GeoTIFF for the latter |
//! | `kml`, `gpx`, `graphs` | yes | [`io::kml`], [`io::gpx`], [`io::graphs`] |
//! | `compressed` | yes | Every reader takes gzip; `kml` includes it |
//! | `files` | yes | [`io::file`], which finds a file's format, and all readers |
//! | `crs` | yes | [`io::Crs`] from EPSG codes and `.prj` files; `geojson` and `esri` include it |
//! | `svg` | yes | [`io::svg`] |
//! | `all-problems`, `all-formats` | yes | The above, in two groups |
//! | `io` | yes | [`io`] without any format: the projection alone |
//! | `geo-types` | no | Points from that crate's `Point` and `Coord` |
//! | `lp` | no | `lp`: linear programs with safe bounds, and primal-dual engines |

#[doc(inline)]
pub use geonetopt_api::{
    AlwaysFeasible, Basis, Budget, CancelFlag, Certificate, Claim, Fault, InputError, Instance,
    Item, Measure, Options, Outcome, Progress, ProofError, Rejection, Sense, SolveError, Solver,
    Stage, Stages, Status, Stop, Verification, wire::Stored,
};
#[cfg(feature = "barriers")]
#[doc(inline)]
pub use geonetopt_barriers as barrier;
#[cfg(feature = "broadcast")]
#[doc(inline)]
pub use geonetopt_broadcast as broadcast;
#[cfg(feature = "clustering")]
#[doc(inline)]
pub use geonetopt_clustering as sum_of_radii;
#[cfg(feature = "connectivity")]
#[doc(inline)]
pub use geonetopt_connectivity::{
    best_case, fewest_relays, longest_tree, relay_network, worst_case,
};
#[cfg(feature = "io")]
#[doc(inline)]
pub use geonetopt_io as io;
#[cfg(feature = "lp")]
#[doc(inline)]
pub use geonetopt_lp_primal_dual as lp;
#[cfg(feature = "towers")]
#[doc(inline)]
pub use geonetopt_towers::{
    general as general_towers, grid as grid_towers, plane as towers, terrain as terrain_towers,
};

/// Points, regions and metrics, and exact geometry on them.
pub mod geom {
    pub use geonetopt_geom_core::nalgebra;
    #[doc(inline)]
    pub use geonetopt_geom_core::{
        ColorSpanning, Coordinates, Delaunay, Disk, IntoCoordinates, IntoPoint, Metric, Pair,
        Palette, Point, PointCloud, Region, closest_pair, color_spanning_disk, convex_hull,
        diameter, enclosing_disk, limits, orientation, separation,
    };
}

/// Graphs, and searches, trees and blocks on them.
pub mod graph {
    pub use geonetopt_graph_algos::petgraph;
    #[doc(inline)]
    pub use geonetopt_graph_algos::{
        BlockCutForest, DiskGraph, Edge, Graph, Link, Network, Pool, SearchTree, SpanningTree,
        TooManyEdges, biconnecting_links, check::Defect, relative_neighborhood_graph,
    };
}

/// What most programs need: the traits, the instances and their ingredients, and the problems'
/// modules, through which solvers are named: `broadcast::Greedy`.
pub mod prelude {
    #[cfg(feature = "barriers")]
    #[doc(no_inline)]
    pub use crate::barrier::{self, Barrier};
    #[cfg(feature = "broadcast")]
    #[doc(no_inline)]
    pub use crate::broadcast::{self, Broadcast};
    #[cfg(feature = "clustering")]
    #[doc(no_inline)]
    pub use crate::sum_of_radii::{self, SumOfRadii};
    #[doc(no_inline)]
    pub use crate::{
        Instance, Options, Outcome, Solver, Status, Stop,
        geom::{Disk, Metric, Point, Region},
        graph::Graph,
    };
    #[cfg(feature = "connectivity")]
    #[doc(no_inline)]
    pub use crate::{
        best_case::{self, BestCaseConnectivity},
        fewest_relays::{self, FewestRelays},
        longest_tree::{self, LongestTree},
        relay_network::{self, RelayNetwork},
        worst_case::{self, WorstCaseConnectivity},
    };
    #[cfg(feature = "towers")]
    #[doc(no_inline)]
    pub use crate::{
        general_towers::{self, GeneralTowers},
        grid_towers::{self, ElevationGrid, GridSite, GridTowers, NetworkRules},
        terrain_towers::{self, Site, TerrainTowers},
        towers::{self, Obstacles, Towers},
    };
}

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;
