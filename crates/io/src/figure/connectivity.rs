//! The figures of the problems on regions, and of relay networks.

use geonetopt_api::Outcome;
use geonetopt_connectivity::best_case::BestCaseConnectivity;
use geonetopt_connectivity::fewest_relays::FewestRelays;
use geonetopt_connectivity::longest_tree::LongestTree;
use geonetopt_connectivity::relay_network::{RelayNetwork, Solution};
use geonetopt_connectivity::worst_case::WorstCaseConnectivity;
use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::SpanningTree;

use super::{Draw, Figure, Role, flat};

fn mark_longest(figure: &mut Figure, metric: Metric) {
    let length = |[u, v]: [usize; 2]| metric.distance(&figure.nodes[u].at, &figure.nodes[v].at);
    if let Some(link) =
        figure.links.iter_mut().max_by(|a, b| length(a.ends).total_cmp(&length(b.ends)))
    {
        link.role = Role::LongestLink;
    }
}

impl Draw for BestCaseConnectivity {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let mut figure = Figure::of("Best-case connectivity", "Longest link", [], Role::Placed);
        figure.add_areas(self.regions().iter().cloned(), Role::Region);
        if let Some(tree) = outcome.solution() {
            figure.add_nodes(tree.points().iter().copied(), Role::Placed);
            figure.items = figure.nodes.len();
            figure.add_links(tree.edges().iter().copied(), Role::Link);
        }
        mark_longest(&mut figure, Metric::L2);
        figure
    }
}

impl Draw for WorstCaseConnectivity {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let points: &[Point] = outcome.solution().map_or(&[], |placement| placement.points());
        let title = "Worst-case connectivity, and the hardest placement found";
        let mut figure = Figure::of(title, "Safe range", points.iter().copied(), Role::Placed);
        figure.add_areas(self.regions().iter().cloned(), Role::Region);
        let tree = SpanningTree::minimum(points, Metric::L2);
        figure.add_links(tree.iter().flat_map(SpanningTree::edges), Role::Link);
        mark_longest(&mut figure, Metric::L2);
        figure
    }
}

impl Draw for LongestTree {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let mut figure = Figure::of("Longest tree", "Length", [], Role::Placed);
        figure
            .add_areas(self.regions().iter().map(|region| region.map(|at| flat(at))), Role::Region);
        if let Some(tree) = outcome.solution() {
            figure.add_nodes(tree.points().iter().map(|at| flat(at)), Role::Placed);
            figure.items = figure.nodes.len();
            figure.add_links(tree.edges().iter().copied(), Role::Link);
        }
        figure
    }
}

fn with_relays(mut figure: Figure, network: Option<&Solution>, metric: Metric) -> Figure {
    if let Some(network) = network {
        figure.add_nodes(network.relays().iter().copied(), Role::Relay);
        figure.add_links(network.edges().iter().copied(), Role::Link);
    }
    mark_longest(&mut figure, metric);
    figure
}

impl Draw for RelayNetwork {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let sites =
            Figure::of("Relay network", "Longest link", self.points().iter().copied(), Role::Site);
        with_relays(sites, outcome.solution(), self.metric())
    }
}

impl Draw for FewestRelays {
    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let sites =
            Figure::of("Fewest relays", "Relays", self.points().iter().copied(), Role::Site);
        with_relays(sites, outcome.solution(), self.metric())
    }
}
