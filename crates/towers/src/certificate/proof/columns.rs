//! The columns of a [`Proof`](super::Proof), whose documentation lists them.
//!
//! # Why a plan costs no less than its values
//!
//! Keep the links of a breadth-first search from the roots. They are a forest with the same hops as the plan, and no
//! more links at any site. Each connected site but a root has one arc toward the root, and no link has both its arcs.
//! A connected site pays its site cost, and for its tower at least the price of its floor and of the height above that.
//! Any other site pays its penalty.

use std::ops::Range;

use geonetopt_api::proof::Flaw;
use geonetopt_geom_core::limits::check_length;
use geonetopt_graph_algos::Edge;

use crate::model::Model;
use crate::table::starts;

pub(crate) struct Columns {
    /// For each site and level, the least and the greatest height on offer.
    pub floors: Vec<Vec<f64>>,
    pub ceilings: Vec<Vec<f64>>,
    /// For each site, the height for which its extra is 1.
    pub spans: Vec<f64>,
    pub links: Vec<Edge>,
    /// For each site, the arcs that start there.
    pub leaving: Vec<Vec<usize>>,
    /// For each site, the column of its level 0, and lastly the number of all levels.
    firsts: Vec<usize>,
}

impl Columns {
    /// The columns for these links, and for levels that start at each site's least height and at its `upper` floors.
    /// They take time and memory in proportion to those lists.
    pub(crate) fn new(
        model: &impl Model,
        upper: &[Vec<f64>],
        links: &[Edge],
    ) -> Result<Self, Flaw> {
        let count = model.len();
        Flaw::unless(upper.len() == count, "it does not have floors for each site")?;
        let (mut floors, mut ceilings) = (Vec::new(), Vec::new());
        for (site, upper) in upper.iter().enumerate() {
            let offer = model.offer(site);
            let own = [&[offer.least()], &upper[..]].concat();
            let is_offered = |&height: &f64| check_length(height).is_ok() && offer.holds(height);
            let are_rising = upper.iter().all(is_offered) && own.is_sorted_by(|a, b| a < b);
            Flaw::unless(are_rising, "its floors are not rising heights on offer")?;
            ceilings.push(offer.ceilings(&own));
            floors.push(own);
        }
        let is_link = |&[u, v]: &Edge| u < v && v < count && model.is_in_range([u, v]);
        let are_links = links.iter().all(is_link) && links.is_sorted_by(|a, b| a < b);
        Flaw::unless(are_links, "its links are not pairs in range, in rising order")?;
        let mut leaving = vec![Vec::new(); count];
        links.as_flattened().iter().enumerate().for_each(|(arc, &site)| leaving[site].push(arc));

        let (firsts, links) = (starts(floors.iter().map(Vec::len)), links.to_vec());
        let mut columns = Self { floors, ceilings, spans: Vec::new(), links, leaving, firsts };
        columns.spans = (0..count).map(|site| columns.widths(site).fold(0.0, f64::max)).collect();
        Ok(columns)
    }

    /// For each level of a site but the last, a height that its ceiling is no more than above its floor.
    pub(crate) fn widths(&self, site: usize) -> impl Iterator<Item = f64> {
        let levels = self.floors[site].iter().zip(&self.ceilings[site]);
        let width = |(floor, ceiling): (&f64, &f64)| (ceiling - floor) * (1.0 + 2.0 * f64::EPSILON);
        levels.take(self.floors[site].len() - 1).map(width)
    }

    pub(crate) fn len(&self) -> usize {
        self.extra(self.floors.len())
    }

    /// The levels of a site, from this one up.
    pub(crate) fn levels(&self, site: usize, lowest: usize) -> Range<usize> {
        self.firsts[site] + lowest..self.firsts[site + 1]
    }

    /// The levels in which a site may be at least so tall.
    pub(crate) fn reaching(&self, site: usize, height: f64) -> Range<usize> {
        self.levels(site, self.ceilings[site].partition_point(|&ceiling| ceiling < height))
    }

    pub(crate) fn left_out(&self, site: usize) -> usize {
        self.firsts[self.floors.len()] + site
    }

    pub(crate) fn arc(&self, arc: usize) -> usize {
        self.left_out(self.floors.len()) + arc
    }

    /// The two arcs of a link, whose sum is 1 if it is used.
    pub(crate) fn link(&self, link: usize) -> Range<usize> {
        self.arc(2 * link)..self.arc(2 * link + 2)
    }

    pub(crate) fn extra(&self, site: usize) -> usize {
        self.arc(2 * self.links.len()) + site
    }

    /// The site at which an arc starts, and the one at which it ends.
    pub(crate) fn ends(&self, arc: usize) -> Edge {
        [arc, arc ^ 1].map(|arc| self.links[arc / 2][arc % 2])
    }

    /// About what each column costs, beyond what every plan pays for its sites.
    pub(crate) fn costs(&self, model: &impl Model) -> Vec<f64> {
        let (rules, mut costs) = (model.rules(), vec![0.0; self.len()]);
        for (site, floors) in self.floors.iter().enumerate() {
            for (column, &floor) in self.levels(site, 0).zip(floors) {
                costs[column] = rules.opening(site) + model.price(site, floor);
            }
            // If the site must be connected, this column is 0 in every plan, and any cost will do.
            costs[self.left_out(site)] = rules.penalty(site).map_or(0.0, |_| rules.prize(site));
            costs[self.extra(site)] = model.tariff().per_height * self.spans[site];
        }
        costs
    }
}
