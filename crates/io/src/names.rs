//! Messages that name items as their file does.

use std::fmt::Display;

use geonetopt_api::{Fault, InputError, Listing};
use geonetopt_geom_core::Point;

use crate::error::excerpt;
use crate::note::listing;
use crate::{Drawable, Label, Places, Position};

/// The fields of an instance that have an element for each item of a file of places.
const ITEM_FIELDS: [&str; 5] = ["points", "regions", "disks", "costs", "sites"];

/// What is known of one item.
#[derive(Clone, Debug, Default, PartialEq)]
struct Entry {
    label: Label,
    position: Option<Position>,
    /// In the file's own coordinates.
    place: Option<Point>,
}

/// What a file calls the items of an instance. An instance knows its items by index, and so do its messages;
/// this words them with names, ids, lines and the file's own coordinates. The default keeps the indices, as
/// suits an instance from JSON.
///
/// ```
/// use geonetopt::io::{Distortion, Hints, Names, csv};
/// use geonetopt::prelude::*;
///
/// let file = "name,x,y\nash,0,0\nelm,10,0\noak,500,0";
/// let places = csv::read(file, &Hints::new())?.project(Distortion::DEFAULT)?;
/// let outcome = Broadcast::new(places.points()?, 20.0)?.solve()?;
/// let reason = Names::of(&places).infeasibility(&outcome).ok_or("feasible")?;
/// assert!(reason.starts_with("nodes oak are cut off"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    items: Vec<Entry>,
    /// The points of a barrier, whose items are its disks.
    points: Option<Vec<Entry>>,
    /// The vertices of a terrain, whose items are its sites.
    terrain: Vec<Entry>,
    /// Where the cells of an elevation grid lie.
    #[cfg(feature = "esri")]
    frame: Option<crate::elevation::Frame>,
}

fn entries(places: &Places) -> Vec<Entry> {
    let entry = |item: &crate::dataset::Item| Entry {
        label: item.label.clone(),
        position: Some(item.position),
        place: item.region.only_point(),
    };
    places.data.items.iter().map(entry).collect()
}

impl Names {
    /// The names of these places. Those of a [profile](crate::Hints::for_profile) name a terrain's vertices.
    pub fn of(places: &Places) -> Self {
        if places.data.is_profile {
            Self { terrain: entries(places), ..Self::default() }
        } else {
            Self { items: entries(places), ..Self::default() }
        }
    }

    /// The names of items that have no places, such as the nodes of a graph.
    pub fn from_labels(labels: impl IntoIterator<Item = Label>) -> Self {
        let items = labels.into_iter().map(|label| Entry { label, ..Entry::default() }).collect();
        Self { items, ..Self::default() }
    }

    /// Adds the names of the points that a barrier separates.
    #[must_use]
    pub fn with_points(mut self, points: &Places) -> Self {
        self.points = Some(entries(points));
        self
    }

    /// Adds the places of an elevation grid's cells.
    #[cfg(feature = "esri")]
    #[must_use]
    pub fn with_map(mut self, map: &crate::elevation::Map) -> Self {
        self.frame = Some(map.frame);
        self
    }

    /// A cell of an elevation grid, by its centre in the coordinates of its file if that is known.
    #[cfg_attr(not(feature = "esri"), expect(clippy::unused_self, reason = "no frame is known"))]
    fn cell(&self, row: usize, column: usize) -> String {
        #[cfg(feature = "esri")]
        if let Some(frame) = &self.frame {
            // A millionth of a degree is a decimetre.
            let center = frame.center(row, column).map(|x| (x * 1e6).round() / 1e6);
            return format!("the cell at ({}, {})", center.x, center.y);
        }
        cell_by_indices(row, column)
    }

    /// An item's name. On an elevation grid, sites may follow those of the file.
    fn item(&self, index: usize) -> String {
        #[cfg(feature = "esri")]
        if self.frame.is_some() && !self.items.is_empty() && index >= self.items.len() {
            return Label::of_further_site(index - self.items.len()).to_string();
        }
        name(&self.items, index)
    }

    /// Why there is no solution, if the outcome is infeasible.
    pub fn infeasibility<I: Drawable>(
        &self,
        outcome: &geonetopt_api::Outcome<I>,
    ) -> Option<String> {
        outcome.infeasibility().map(|reason| self.fill(&I::wording(reason)))
    }

    /// The message of an error in an instance that was made from the file.
    pub fn input_error(&self, error: &InputError) -> String {
        self.reworded(error).unwrap_or_else(|| error.to_string())
    }

    fn reworded(&self, error: &InputError) -> Option<String> {
        let (field, index, fault) = (error.item().field(), error.item().index()?, error.fault());
        let path = error.item().to_string();
        let inner = path.split_once(']')?.1.trim_start_matches('.');
        let entries = match (field, &self.points) {
            ("terrain", _) => &self.terrain,
            ("points", Some(points)) => points,
            _ if field == "distances" || ITEM_FIELDS.contains(&field) => &self.items,
            _ => return None,
        };
        let entry = entries.get(index)?;
        if field == "distances" {
            let other = inner.trim_matches(['[', ']']).parse().ok()?;
            let [from, to] = [index, other].map(|node| name(entries, node));
            return Some(format!("the distance from {from} to {to}: {fault}"));
        }
        // The fault of a site on a grid is in the grid's metres and cells, which the file does not have.
        let is_on_grid = field == "sites" && inner.starts_with("at");
        let cause = match fault {
            Fault::OutOfRange { .. } if is_on_grid => "it is outside the elevation grid".into(),
            Fault::NoData { .. } if is_on_grid => "the elevation grid has no data there".into(),
            _ if field == "costs" => format!("cost: {fault}"),
            _ if inner.is_empty() => fault.to_string(),
            _ => format!("{inner}: {fault}"),
        };
        Some(format!("{}: {cause}", entry.in_full()))
    }

    pub(crate) fn fill(&self, wording: &Wording) -> String {
        let points = self.points.as_deref().unwrap_or_default();
        let mut text = String::new();
        for (before, gap) in &wording.gaps {
            text += before;
            text += &match gap {
                Gap::Items(items) => listing(items, |&item| self.item(item)),
                Gap::Point(point) => name(points, *point),
                Gap::Cell { row, column } => self.cell(*row, *column),
            };
        }
        text + &wording.rest
    }
}

impl Entry {
    /// All that is known: `line 3, east at (14.045, 58.005)`.
    fn in_full(&self) -> String {
        let label = Some(excerpt(&self.label.to_string())).filter(|label| !label.is_empty());
        let start: Vec<String> =
            self.position.map(|at| at.to_string()).into_iter().chain(label).collect();
        let place = self.place.map(|at| format!(" at ({}, {})", at.x, at.y));
        start.join(", ") + &place.unwrap_or_default()
    }
}

/// An item's name or id, with its position where that is needed to tell it from others; or else its index.
fn name(entries: &[Entry], index: usize) -> String {
    let Some(entry) = entries.get(index) else { return index.to_string() };
    let shown = |label: &'_ Label| label.name.clone().or(label.id.clone());
    let label = shown(&entry.label);
    let is_shared = || entries.iter().filter(|other| shown(&other.label) == label).nth(1).is_some();
    match (&label, entry.position, entry.place) {
        (Some(label), Some(position), _) if is_shared() => {
            format!("{} ({position})", excerpt(label))
        }
        (Some(label), ..) => excerpt(label),
        (None, Some(position), Some(at)) => format!("[{}, {}] ({position})", at.x, at.y),
        (None, Some(position), None) => position.to_string(),
        (None, None, _) => index.to_string(),
    }
}

/// A problem's own message, cut open where it has indices. So each message is written once, in its problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Wording {
    /// Each gap, after the text before it.
    gaps: Vec<(String, Gap)>,
    rest: String,
}

#[derive(Clone, Debug, PartialEq)]
enum Gap {
    Items(Vec<usize>),
    Point(usize),
    Cell { row: usize, column: usize },
}

/// A cell as a problem's own message has it.
fn cell_by_indices(row: usize, column: usize) -> String {
    format!("row {row}, column {column}")
}

impl Wording {
    pub(crate) fn plain(message: &impl Display) -> Self {
        Self { gaps: Vec::new(), rest: message.to_string() }
    }

    /// A message whose first numbers are the listing of these items.
    pub(crate) fn listing(message: &impl Display, items: &[usize]) -> Self {
        Self::plain(message).cut(&Listing(items).to_string(), Gap::Items(items.to_vec()))
    }

    /// Says that the next numbers are these items.
    pub(crate) fn with_items(self, items: &[usize]) -> Self {
        items.iter().fold(self, |text, &item| text.cut(&item.to_string(), Gap::Items(vec![item])))
    }

    /// Says that the next numbers are these points of a barrier.
    pub(crate) fn with_points(self, points: &[usize]) -> Self {
        points.iter().fold(self, |text, &point| text.cut(&point.to_string(), Gap::Point(point)))
    }

    /// Says that the next numbers are the row and the column of a cell of an elevation grid.
    pub(crate) fn with_cell(self, row: usize, column: usize) -> Self {
        self.cut(&cell_by_indices(row, column), Gap::Cell { row, column })
    }

    fn cut(mut self, indices: &str, gap: Gap) -> Self {
        if let Some((before, after)) = self.rest.split_once(indices) {
            self.gaps.push((before.into(), gap));
            self.rest = after.into();
        }
        self
    }
}
