//! An answer as nodes, links and areas, which each writer renders in its own way.

#[cfg(feature = "barriers")]
mod barrier;
#[cfg(feature = "broadcast")]
mod broadcast;
#[cfg(feature = "clustering")]
mod clustering;
#[cfg(feature = "connectivity")]
mod connectivity;
mod measures;
#[cfg(feature = "towers")]
mod relief;
mod role;
pub(crate) mod style;
#[cfg(feature = "towers")]
mod towers;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use geonetopt_api::wire::Stored;
use geonetopt_api::{Certificate, InputError, Outcome, Rejection};
use geonetopt_geom_core::limits::check_len;
use geonetopt_geom_core::{Point, Region};
use geonetopt_graph_algos::Edge;

use crate::names::Wording;
use crate::projection::wrapped;
use crate::{Crs, Label, Names, Places, Projection};
pub(crate) use measures::to_thousandths;
pub(crate) use role::Role;

/// A built-in problem, whose answers can be drawn and exported.
pub trait Drawable: Stored + Draw {}

impl<I: Stored + Draw> Drawable for I {}

mod sealed {
    pub trait Draw: geonetopt_api::Instance {
        /// The outcome has been checked, so its indices are in range.
        fn draw(&self, outcome: &geonetopt_api::Outcome<Self>) -> super::Figure;

        /// The reason why there is no solution, with gaps for the names of the items that it lists.
        fn wording(reason: &Self::Infeasibility) -> super::Wording {
            super::Wording::plain(reason)
        }
    }
}
use sealed::Draw;

/// What the nodes' places mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Space {
    #[default]
    Map,
    /// A distance and an elevation, which may be drawn at different scales.
    Profile,
    /// Nothing: they are made up for the picture.
    Abstract,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub at: Point,
    pub role: Role,
    pub label: Label,
    pub values: Vec<(&'static str, f64)>,
    /// A number for its colour, where the role does not give that.
    pub group: Option<usize>,
    /// Its place in the file that it came from.
    original: Option<Point>,
}

impl Node {
    pub(crate) fn value(&self, field: &str) -> Option<f64> {
        self.values.iter().find(|(own, _)| *own == field).map(|&(_, value)| value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub ends: Edge,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Area {
    pub region: Region,
    pub role: Role,
    /// As for a node; for relief, a level from 0 to 15.
    pub group: Option<usize>,
}

/// An answer, ready for [`svg::write`](crate::svg::write), [`geojson::write`](crate::geojson::write),
/// [`kml::write`](crate::kml::write) and [`csv::write`](crate::csv::write).
///
/// Its nodes are the instance's points, sites, regions or disks in their order, and after them relays, or
/// the points of a barrier. Points of more than two dimensions keep their first two.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub(crate) title: &'static str,
    /// What the objective measures.
    pub(crate) objective: &'static str,
    pub(crate) caption: String,
    pub(crate) space: Space,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) areas: Vec<Area>,
    pub(crate) projection: Option<Projection>,
    /// Whether lengths are known to be metres.
    pub(crate) is_metric: bool,
    /// The coordinate system of its file.
    pub(crate) crs: Option<Crs>,
    /// That of its elevation grid.
    grid_crs: Option<Crs>,
    /// The least and the greatest elevation of its relief.
    pub(crate) elevations: Option<[f64; 2]>,
    /// The height that needs no tower, and the share of the Fresnel zone that links keep clear.
    pub(crate) antenna_height: f64,
    pub(crate) zone_share: f64,
    /// The profiles of links between towers, by their ends.
    #[cfg(feature = "towers")]
    profiles: BTreeMap<Edge, geonetopt_towers::grid::LinkProfile>,
    /// Why there is no solution.
    reason: Option<Wording>,
    /// How many nodes stand for the instance's own items.
    items: usize,
}

impl Figure {
    /// The figure of an outcome. An infeasible one shows the instance, and marks what is cut off.
    ///
    /// # Errors
    ///
    /// If the solution, or the reason why there is none, does not hold for the instance.
    pub fn new<I: Drawable>(
        instance: &I,
        outcome: &Outcome<I>,
    ) -> Result<Self, Rejection<I::Violation>> {
        outcome
            .solution()
            .map(|found| instance.evaluate(found))
            .transpose()
            .map_err(Rejection::Solution)?;
        let reason = outcome.infeasibility();
        reason.map(|reason| reason.check(instance)).transpose().map_err(Rejection::Certificate)?;
        let mut figure = instance.draw(outcome);
        let [objective, bound] = [outcome.objective(), outcome.bound()].map(rounded);
        figure.reason = reason.map(I::wording);
        figure.caption = match reason {
            Some(reason) => format!("Infeasible: {reason}"),
            None if outcome.status() == geonetopt_api::Status::Optimal => {
                format!("{}: {objective}, which is optimal", figure.objective)
            }
            None => format!("{}: {objective}, against a bound of {bound}", figure.objective),
        };
        Ok(figure)
    }

    /// Gives the first nodes these names and ids.
    #[must_use]
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = Label>) -> Self {
        self.nodes.iter_mut().zip(labels).for_each(|(node, label)| node.label = label);
        if self.reason.is_some() {
            let items = self.nodes.iter().take(self.items);
            let names = Names::from_labels(items.map(|node| node.label.clone()));
            return self.with_names(&names);
        }
        self
    }

    /// Words the caption of an infeasible outcome with these names. [`with_labels`](Self::with_labels) and
    /// [`with_places`](Self::with_places) do so too, but know nothing of a barrier's points.
    #[must_use]
    pub fn with_names(mut self, names: &Names) -> Self {
        if let Some(reason) = &self.reason {
            self.caption = format!("Infeasible: {}", names.fill(reason));
        }
        self
    }

    /// Ties the figure to the file that its instance was made from: the nodes get their names and ids, and
    /// exports are in the file's coordinates.
    ///
    /// # Errors
    ///
    /// If the file does not have one item for each of the instance's.
    pub fn with_places(self, places: &Places) -> Result<Self, InputError> {
        check_len(places.labels().len(), self.items).map_err(|fault| fault.at("places"))?;
        Ok(self.tied_to(places))
    }

    /// As [`with_places`](Self::with_places), for towers on the grid of `map`. Sites after those of the file, such
    /// as proposed repeaters, are called R1, R2 and so on, and get coordinates in the file's system too.
    ///
    /// # Errors
    ///
    /// If the file has more items than the instance, or a further site cannot be converted.
    #[cfg(feature = "esri")]
    pub fn with_places_on(
        mut self,
        places: &Places,
        map: &crate::elevation::Map,
    ) -> Result<Self, crate::ReadError> {
        let own = places.labels().len();
        check_len(own, self.items.min(own)).map_err(|fault| fault.at("places"))?;
        for (number, node) in self.nodes.iter_mut().skip(own).enumerate() {
            let place = map.frame.to_coordinates(node.at);
            let converted = map.crs().zip(places.crs()).map(|(from, to)| from.convert(place, to));
            node.original = Some(without_noise(converted.unwrap_or(Ok(place))?));
            node.label = Label::of_further_site(number);
        }
        self.grid_crs = map.crs().cloned();
        Ok(self.tied_to(places))
    }

    /// Each role that some node has, as legends and tables name it, and how many have it.
    pub fn role_counts(&self) -> Vec<(&'static str, usize)> {
        let mut counts = BTreeMap::new();
        self.nodes.iter().for_each(|node| *counts.entry(node.role).or_insert(0) += 1);
        counts.into_iter().rev().map(|(role, count)| (role.name(), count)).collect()
    }

    fn tied_to(mut self, places: &Places) -> Self {
        self.crs = places.crs().cloned();
        for (node, known) in self.nodes.iter_mut().zip(places.originals()) {
            // On an elevation grid, sites have the grid's metres and not the projection's.
            let stands = |[planar, _]: &[Point; 2]| *planar == node.at || self.is_metric;
            node.original = known.filter(stands).map(|[_, original]| original);
        }
        self.projection = places.projection().cloned();
        self.is_metric |=
            places.crs().is_some_and(|crs| crs.metres_per_unit().is_none_or(|unit| unit == 1.0));
        self = self.with_labels(places.labels().cloned());
        if self.reason.is_some() { self.with_names(&Names::of(places)) } else { self }
    }

    /// A node's name, or else its id, or else its index.
    pub(crate) fn name(&self, node: usize) -> String {
        let name = self.nodes[node].label.to_string();
        if name.is_empty() { node.to_string() } else { name }
    }

    /// Whether its links are between towers over known ground.
    #[cfg_attr(
        not(feature = "towers"),
        expect(clippy::unused_self, reason = "there are no towers")
    )]
    pub(crate) fn has_profiles(&self) -> bool {
        #[cfg(feature = "towers")]
        if !self.profiles.is_empty() {
            return true;
        }
        false
    }

    /// A node's place in the coordinates of its file.
    pub(crate) fn original(&self, node: usize) -> Point {
        let Node { at, original, .. } = self.nodes[node];
        let unprojected = || {
            let degrees = self.projection.as_ref()?.to_degrees(at);
            self.crs.as_ref()?.to_coordinates(degrees).ok().map(without_noise)
        };
        original.or_else(unprojected).unwrap_or(at)
    }

    /// A node's longitude, from -180 to 180, and its latitude on WGS 84, if its file was projected.
    pub(crate) fn degrees(&self, node: usize) -> Option<Point> {
        let (projection, Node { at, original, .. }) =
            (self.projection.as_ref()?, &self.nodes[node]);
        let converted = original.and_then(|place| self.crs.as_ref()?.to_degrees(place).ok());
        let degrees = wrapped(converted.unwrap_or_else(|| projection.to_degrees(at)));
        Some(if Some(degrees) == *original { degrees } else { without_noise(degrees) })
    }

    /// A figure with nodes of one role at these places.
    fn of(
        title: &'static str,
        objective: &'static str,
        places: impl IntoIterator<Item = Point>,
        role: Role,
    ) -> Self {
        let mut figure = Self { title, objective, ..Self::default() };
        figure.add_nodes(places, role);
        figure.items = figure.nodes.len();
        figure
    }

    fn add_nodes(&mut self, places: impl IntoIterator<Item = Point>, role: Role) {
        let node = |at| Node {
            at,
            role,
            label: Label::default(),
            values: vec![],
            group: None,
            original: None,
        };
        self.nodes.extend(places.into_iter().map(node));
    }

    fn add_links(&mut self, edges: impl IntoIterator<Item = Edge>, role: Role) {
        self.links.extend(edges.into_iter().map(|ends| Link { ends, role }));
    }

    fn add_areas(&mut self, regions: impl IntoIterator<Item = Region>, role: Role) {
        self.areas.extend(regions.into_iter().map(|region| Area { region, role, group: None }));
    }

    fn set_role(&mut self, nodes: impl IntoIterator<Item = usize>, role: Role) {
        nodes.into_iter().for_each(|node| self.nodes[node].role = role);
    }

    /// Puts nodes that have no places on a circle, in this order.
    fn arrange(&mut self, order: impl IntoIterator<Item = usize>) {
        self.space = Space::Abstract;
        let step = TAU / self.nodes.len() as f64;
        for (place, node) in order.into_iter().enumerate() {
            let (sin, cos) = (step * place as f64).sin_cos();
            self.nodes[node].at = Point::new(sin, cos);
        }
    }

    /// Puts them on a circle in the order of a walk along the links, which keeps most links short.
    fn arrange_along_links(&mut self) {
        let mut around = vec![Vec::new(); self.nodes.len()];
        for [u, v] in self.links.iter().map(|link| link.ends) {
            around[u].push(v);
            around[v].push(u);
        }
        let mut pending: Vec<usize> = (0..self.nodes.len()).rev().collect();
        let (mut is_seen, mut order) = (vec![false; pending.len()], Vec::new());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                order.push(node);
                pending.extend(&around[node]);
            }
        }
        self.arrange(order);
    }
}

/// A computed place to ten decimals. In degrees they are a hundredth of a millimetre, and the rest is rounding.
fn without_noise(place: Point) -> Point {
    const STEPS: f64 = 1e10;
    place.map(|x| (x * STEPS).round() / STEPS)
}

/// A number to six digits.
pub(crate) fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-4..1e10).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// The first two coordinates, or the one there is.
fn flat(coordinates: &[f64]) -> Point {
    [0, 1].map(|axis| coordinates.get(axis).copied().unwrap_or(0.0)).into()
}

/// Text as the content of an element. Characters that XML forbids become spaces.
pub(crate) fn escaped(text: &str) -> String {
    let is_forbidden =
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, " ")
}
