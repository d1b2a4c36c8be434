//! The sites of a tower network, with the roles, costs and limits that their file gives them.

use geonetopt_towers::grid::{GridSite, NetworkRules};

use super::Map;
use crate::attributes::{Field, fields_in_use};
use crate::dataset::Item;
use crate::{Cause, Note, Places, ReadError};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Gateway,
    Village,
    Repeater,
}

/// `site`, `tower` and `cut off` are what a table of an answer calls the sites of a plain instance.
const ROLES: [(&str, Role); 7] = [
    ("gateway", Role::Gateway),
    ("village", Role::Village),
    ("site", Role::Village),
    ("tower", Role::Village),
    ("cut off", Role::Village),
    ("repeater", Role::Repeater),
    ("candidate", Role::Repeater),
];

const FIELDS: [Field; 5] =
    [Field::Role, Field::Cost, Field::Penalty, Field::MaxHeight, Field::Standing];

/// The sites of a file on an elevation grid, as [`Places::sites_on`] gives them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sites {
    /// The sites, in the file's order.
    pub sites: Vec<GridSite>,
    /// The gateways, penalties and site costs. A file without any gives no rules.
    pub rules: NetworkRules,
    /// Which further columns are used, and which are not.
    pub notes: Vec<Note>,
}

impl Places {
    /// Each item as a site [on an elevation grid](Self::points_on), with what these columns or properties say of it.
    ///
    /// | Heading | Values | If blank |
    /// |---|---|---|
    /// | `role` | `gateway`; `village` or `site`; `repeater` or `candidate`, which a plan may leave out for nothing | A village |
    /// | `cost`, `site_cost` | What the site costs if it is connected | Nothing |
    /// | `penalty` | The price of leaving a village out | It must be connected |
    /// | `max_height` | The site's own limit | None |
    /// | `standing` | The height of a tower that stands already | None |
    ///
    /// Case, spaces and underscores do not count. Heights are in metres, unless the heading names another unit, as
    /// `max height (ft)` does. A note names every further column that is not used.
    ///
    /// ```
    /// use geonetopt::io::elevation::{Tile, window};
    /// use geonetopt::io::{Distortion, Hints, csv};
    /// use geonetopt::prelude::*;
    ///
    /// let table = "name,x,y,role,cost\nQuay,500,500,gateway,\nTop,1500,500,repeater,40\nMill,2500,500,,";
    /// let hill = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1000\n100 180 100";
    /// let hints = Hints::new();
    /// let places = csv::read(table, &hints)?.project(Distortion::ANY)?;
    /// let map = window([Tile::read("hill.asc", hill.into(), &hints)?], &places, &hints, Distortion::DEFAULT)?;
    /// let found = places.sites_on(&map)?;
    /// let towers = GridTowers::new(map.into_grid(), found.sites, 5000.0)?.with_rules(found.rules)?;
    /// assert_eq!(towers.rules().gateways(), [0]);
    /// assert_eq!(towers.rules().penalties(), Some(&[None, Some(0.0), None][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::points_on`]. Names the line of an unknown role, of a value that is no number or negative, and of
    /// a repeater with a penalty; and a heading that is one slip from `penalty`, `max_height` or `standing`.
    pub fn sites_on(&self, map: &Map) -> Result<Sites, ReadError> {
        let fields = fields_in_use(&FIELDS, &self.data.items, &ROLES);
        let notes = self.data.further.account(&fields)?;
        let (mut sites, mut gateways) = (Vec::new(), Vec::new());
        let (mut penalties, mut costs) = (Vec::new(), Vec::new());
        for (item, at) in self.data.items.iter().zip(self.points_on(map)?) {
            let expected = "a role: gateway, village or repeater";
            let role = if fields.contains(&Field::Role) {
                item.word(Field::Role, expected, &ROLES)?
            } else {
                None
            };
            gateways.extend((role == Some(Role::Gateway)).then_some(sites.len()));
            penalties.push(penalty(item, role.unwrap_or(Role::Village))?);
            costs.push(item.amount(Field::Cost, "a cost of 0 or more")?);
            let most = item.amount(Field::MaxHeight, "a greatest height of 0 or more")?;
            let standing = item.amount(Field::Standing, "a standing height of 0 or more")?;
            let site = most.into_iter().fold(GridSite::new(at), GridSite::with_max_height);
            sites.push(standing.into_iter().fold(site, GridSite::with_standing));
        }
        let mut rules = NetworkRules::new();
        if !gateways.is_empty() {
            rules = rules.with_gateways(gateways);
        }
        if penalties.iter().any(Option::is_some) {
            rules = rules.with_penalties(penalties);
        }
        if costs.iter().any(Option::is_some) {
            rules = rules.with_site_costs(costs.into_iter().map(Option::unwrap_or_default));
        }
        Ok(Sites { sites, rules, notes })
    }
}

/// A gateway is connected in any case, so a penalty that is filled down a whole column does it no harm.
fn penalty(item: &Item, role: Role) -> Result<Option<f64>, ReadError> {
    match (role, item.amount(Field::Penalty, "a penalty of 0 or more")?) {
        (Role::Gateway, _) => Ok(None),
        (Role::Village, given) => Ok(given),
        (Role::Repeater, None | Some(0.0)) => Ok(Some(0.0)),
        (Role::Repeater, Some(given)) => {
            let expected = "a repeater's penalty, which is 0; its price belongs under `cost`";
            Err(Cause::unexpected(&given.to_string(), expected).at(item.position))
        }
    }
}
