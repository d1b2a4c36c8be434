//! The figures of tower plans.

use geonetopt_api::Outcome;
use geonetopt_geom_core::{Point, Region};
use geonetopt_graph_algos::Edge;
use geonetopt_towers::general::GeneralTowers;
use geonetopt_towers::grid::{
    GridSite, GridTowers, Infeasibility, LinkProfile, NetworkRules, Service, SiteReport, Solution,
};
use geonetopt_towers::plane::{self, Towers};
use geonetopt_towers::terrain::TerrainTowers;

use super::relief::relief;
use super::{Draw, Figure, Role, Space, Wording};

fn plan(
    objective: &'static str,
    places: impl IntoIterator<Item = Point>,
    solution: Option<&Solution>,
) -> Figure {
    let mut figure = Figure::of("Towers", objective, places, Role::Site);
    if let Some(solution) = solution {
        for (node, &height) in figure.nodes.iter_mut().zip(solution.heights()) {
            node.role = if height > 0.0 { Role::Tower } else { Role::Site };
            node.values.push(("height", height));
        }
        figure.add_links(solution.edges().iter().copied(), Role::Link);
    }
    figure
}

/// Gives the sites of a plan their roles under the rules, and their reports, of which there are none if the instance
/// is infeasible. Each link then starts at its end that is nearer to a gateway.
fn add_reports(figure: &mut Figure, rules: &NetworkRules, reports: &[SiteReport]) {
    let has_rules = *rules != NetworkRules::new();
    let is_plain = rules.gateways().is_empty() && rules.penalties().is_none();
    for (site, node) in figure.nodes.iter_mut().enumerate() {
        let report = reports.get(site);
        let has_tower = report.is_some_and(|report| report.height > figure.antenna_height);
        let is_candidate = rules.penalties().is_some_and(|penalties| penalties[site] == Some(0.0));
        node.role = match report.map(|report| report.service) {
            _ if is_plain && has_tower => Role::Tower,
            _ if is_plain => Role::Site,
            _ if rules.gateways().binary_search(&site).is_ok() => Role::Gateway,
            None | Some(Service::LeftOut) if is_candidate => Role::UnusedRepeater,
            Some(Service::LeftOut) => Role::LeftOut,
            _ if is_candidate => Role::Repeater,
            _ if has_tower => Role::VillageTower,
            _ => Role::Village,
        };
        node.values.extend(report.filter(|_| has_rules).map(|report| ("total_cost", report.cost)));
        if let Some(Service::Gateway { gateway, hops }) = report.map(|report| report.service) {
            node.values.extend([("gateway", gateway as f64), ("hops", hops as f64)]);
        }
    }
    for link in &mut figure.links {
        let [first, second] = link.ends.map(|site| figure.nodes[site].value("hops"));
        if first > second {
            link.ends.reverse();
        }
    }
    if has_rules {
        figure.objective = "Cost";
    }
}

/// Keeps the profile of each link, at the heights of the plan.
fn add_profiles(figure: &mut Figure, profile: impl Fn(Edge, [f64; 2]) -> Option<LinkProfile>) {
    for link in &figure.links {
        let heights = link.ends.map(|site| figure.nodes[site].value("height").unwrap_or_default());
        figure.profiles.extend(profile(link.ends, heights).map(|found| (link.ends, found)));
    }
}

fn mark_cut_off(figure: &mut Figure, reason: Option<&Infeasibility>) {
    use Infeasibility::{CutOff, NoData, TooFar};
    if let Some(CutOff { sites } | NoData { sites, .. } | TooFar { sites }) = reason {
        // Nobody misses a candidate that is cut off.
        let mut missed = sites.clone();
        missed.retain(|&site| figure.nodes[site].role != Role::UnusedRepeater);
        figure.set_role(missed, Role::CutOff);
    }
}

fn wording(reason: &Infeasibility) -> Wording {
    match reason {
        Infeasibility::CutOff { sites }
        | Infeasibility::TooFar { sites }
        | Infeasibility::Bottleneck { sites } => Wording::listing(reason, sites),
        Infeasibility::NoData { sites, link, row, column } => {
            Wording::listing(reason, sites).with_items(link).with_cell(*row, *column)
        }
        _ => Wording::plain(reason),
    }
}

impl Draw for Towers {
    fn wording(reason: &plane::Infeasibility) -> Wording {
        match reason {
            plane::Infeasibility::CutOff { sites, .. } => Wording::listing(reason, sites),
            _ => Wording::plain(reason),
        }
    }

    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let mut figure = plan("Cost", self.points().iter().copied(), outcome.solution());
        if let Some(plane::Infeasibility::CutOff { sites, .. }) = outcome.infeasibility() {
            figure.set_role(sites.iter().copied(), Role::CutOff);
        }
        figure
    }
}

impl Draw for GeneralTowers {
    fn wording(reason: &Infeasibility) -> Wording {
        wording(reason)
    }

    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let mut figure =
            plan("Total height", vec![Point::origin(); self.heights().len()], outcome.solution());
        let reports = outcome.solution().and_then(|plan| self.site_reports(plan).ok());
        add_reports(&mut figure, self.rules(), &reports.unwrap_or_default());
        mark_cut_off(&mut figure, outcome.infeasibility());
        figure.arrange_along_links();
        figure
    }
}

impl Draw for TerrainTowers {
    fn wording(reason: &Infeasibility) -> Wording {
        wording(reason)
    }

    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let terrain = self.terrain();
        let foot = |x: f64| {
            let next = terrain.partition_point(|vertex| vertex.x < x).min(terrain.len() - 1);
            let (a, b) = (terrain[next.saturating_sub(1)], terrain[next]);
            Point::new(x, if a.x < b.x { a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x) } else { b.y })
        };
        let mut figure = plan(
            "Total height",
            self.sites().iter().map(|site| foot(site.x())),
            outcome.solution(),
        );
        figure.space = Space::Profile;
        let reports = outcome.solution().and_then(|plan| self.site_reports(plan).ok());
        add_reports(&mut figure, self.rules(), &reports.unwrap_or_default());
        add_profiles(&mut figure, |link, heights| self.link_profile(link, heights).ok());
        mark_cut_off(&mut figure, outcome.infeasibility());
        let heights = outcome.solution().map_or(&[][..], Solution::heights);
        for (site, &height) in heights.iter().enumerate().filter(|(_, height)| **height > 0.0) {
            let foot = figure.nodes[site].at;
            figure.nodes[site].at.y += height;
            figure.add_areas([Region::segment(foot, figure.nodes[site].at)], Role::Mast);
        }
        let (low, high) =
            terrain.iter().fold((f64::MAX, f64::MIN), |(a, b), at| (a.min(at.y), b.max(at.y)));
        let base = [terrain.last(), terrain.first()].into_iter().flatten();
        let base = base.map(|end| Point::new(end.x, low - 0.1 * (high - low)));
        figure.add_areas([Region::polygon(terrain.iter().copied().chain(base))], Role::Ground);
        figure
    }
}

impl Draw for GridTowers {
    fn wording(reason: &Infeasibility) -> Wording {
        wording(reason)
    }

    fn draw(&self, outcome: &Outcome<Self>) -> Figure {
        let mut figure = plan("Cost", self.sites().iter().map(GridSite::at), outcome.solution());
        figure.antenna_height = self.antenna_height();
        figure.zone_share = self.fresnel().map_or(0.0, |zone| zone.share);
        let reports = outcome.solution().and_then(|plan| self.site_reports(plan).ok());
        add_reports(&mut figure, self.rules(), &reports.unwrap_or_default());
        add_profiles(&mut figure, |link, heights| self.link_profile(link, heights).ok());
        mark_cut_off(&mut figure, outcome.infeasibility());
        let (elevations, areas) = relief(self.grid());
        figure.elevations = Some(elevations).filter(|_| !areas.is_empty());
        (figure.areas, figure.is_metric) = (areas, true);
        figure
    }
}
