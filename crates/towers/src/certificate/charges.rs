//! What the cuts of a witness charge to the entries and climbs of each site.

use geonetopt_api::{Budget, SolveError};

use super::Duals;
use crate::model::Model;
use crate::table::{Level, MAX_ENTRIES, NEVER, Table};

/// For each site, the least cost of one entry and some climbs, less their charges.
pub(super) fn cheapest_ways(
    duals: &Duals,
    model: &impl Model,
    floors: &[Vec<f64>],
) -> Result<Vec<f64>, SolveError> {
    let table = relaxed_table(model, floors)?;
    let mut charges = Charges::new(&table);
    duals.for_each_member(model.len(), |site, from, value| charges.add(site, from, value));
    Ok((0..model.len()).map(|site| charges.cheapest_way(site, site == duals.root)).collect())
}

/// The table of all pairs in range, in which a level stands for all heights from its floor up to the next. It costs as
/// the least of them and sees as the greatest, so every plan is one on the table, at no more cost. The caller has
/// checked the numbers of levels.
fn relaxed_table(model: &impl Model, floors: &[Vec<f64>]) -> Result<Table, SolveError> {
    let sites: Vec<usize> = (0..model.len()).collect();
    let ceilings: Vec<Vec<f64>> =
        sites.iter().map(|&site| model.offer(site).ceilings(&floors[site])).collect();
    let pairs = sites.iter().flat_map(|&u| {
        model.in_range_of(u).into_iter().filter(move |&v| u < v).map(move |v| [u, v])
    });
    let mut table =
        Table::unlinked(sites.iter().map(|&site| model.prices(site, &floors[site])).collect());
    table.link_all(model, &sites, &ceilings, pairs, MAX_ENTRIES, &mut Budget::unlimited())?;
    Ok(table)
}

/// The charges at one site.
struct Site {
    /// For each level, the charge on the climb to it.
    climbs: Vec<f64>,
    /// For each level and then each link: the charge on the entries by that link, at this level and all above.
    entries: Vec<f64>,
}

struct Charges<'a> {
    table: &'a Table,
    sites: Vec<Site>,
}

impl<'a> Charges<'a> {
    fn new(table: &'a Table) -> Self {
        let uncharged = |site: usize| {
            let levels = usize::from(table.level_count(site));
            Site { climbs: vec![0.0; levels], entries: vec![0.0; levels * table.links[site].len()] }
        };
        Self { table, sites: (0..table.len()).map(uncharged).collect() }
    }

    /// Charges `value` to all that leads into a cut at one of its sites. The cut holds each site `from` a level up.
    ///
    /// An entry leads into the cut if its own level is inside, and sees a level of the parent that is not. Higher
    /// entries by the same link then do so too.
    fn add(&mut self, site: usize, from: &[Level], value: f64) {
        let (table, Site { climbs, entries }) = (self.table, &mut self.sites[site]);
        let Some(climb) = climbs.get_mut(usize::from(from[site])) else { return };
        *climb += value;
        let links = &table.links[site];
        for (place, &link) in links.iter().enumerate() {
            let parent = Table::other(link);
            if let Some(outside) = from[parent].min(table.level_count(parent)).checked_sub(1) {
                let lowest = table.needed(link, outside).max(from[site]);
                if lowest != NEVER {
                    entries[usize::from(lowest) * links.len() + place] += value;
                }
            }
        }
    }

    /// The least cost, less charges, of one entry into a site and some climbs from there. The root has no entry,
    /// and climbs from its least level.
    fn cheapest_way(&self, site: usize, is_root: bool) -> f64 {
        let (table, Site { climbs, entries }) = (self.table, &self.sites[site]);
        let links = if is_root { &[] } else { &table.links[site][..] };
        let mut charged = vec![0.0; links.len()];
        // The cheapest way to the level in hand, and to any level.
        let mut here = if is_root { 0.0 } else { f64::INFINITY };
        let mut cheapest = here;
        for level in 0..table.level_count(site) {
            let (price, row) = (table.price(site, level), usize::from(level));
            if level > 0 {
                here += price - table.price(site, level - 1) - climbs[row];
            }
            for (place, &link) in links.iter().enumerate() {
                charged[place] += entries[row * links.len() + place];
                if table.needs(link, level) != NEVER {
                    here = here.min(price - charged[place]);
                }
            }
            cheapest = cheapest.min(here);
        }
        cheapest
    }
}
