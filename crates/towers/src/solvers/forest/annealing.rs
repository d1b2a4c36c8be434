//! Simulated annealing on a forest. A move closes or lowers a few sites, perhaps opens one, connects the orphans
//! anew, and then lowers what that has relieved.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::repair::{Effort, Repair};
use super::state::Forest;
use crate::solvers::Guide;
use crate::table::{Level, Table};

/// The most sites that one move lowers. One in this many of them keeps some of its height.
const MAX_LOWERED: usize = 3;
const PARTLY_LOWERED: u8 = 4;

/// A site to lower is sought among so many on the way from a client to the root, and each is passed over once in this
/// many times.
const LONGEST_WAY: usize = 8;
const PASSED_OVER: u8 = 4;

/// The most clients that have been left out, and that one move tries to connect. A move around a client that is
/// connected tries that once in this many times.
const MAX_INVITED: usize = 24;
const INVITING: u8 = 4;

/// A move may pay up to this many times the prizes of the orphans, as its sites may serve others too.
const MAX_DARING: f64 = 3.0;

/// A move is given up once its loss passes what would be accepted by this share of an average site's cost, which
/// tidying would seldom win back.
const HOPELESS: f64 = 1.0;

/// At first the temperature is this share of the cost of an average site that is paid for. It falls evenly to zero.
const HEAT: f64 = 0.3;

/// Every move may cut off so many sites, and one in k may cut off k times as many.
const USUAL_ORPHANS: f64 = 3.0;

/// The work of a move, apart from its scans and changes.
const MOVE_WORK: usize = 200;

pub(super) struct Annealer<'a> {
    forest: Forest<'a>,
    repair: Repair,
    /// The clients around which it makes moves.
    seeds: &'a [usize],
    random: Rng,
}

impl<'a> Annealer<'a> {
    pub(super) fn new(forest: Forest<'a>, seeds: &'a [usize], random: Rng) -> Self {
        Self { repair: Repair::new(forest.field), forest, seeds, random }
    }

    pub(super) fn forest(&self) -> &Forest<'a> {
        &self.forest
    }

    /// Builds what the `guide` has in more than this `share` of its plans, as far as that hangs together.
    pub(super) fn follow(&mut self, guide: &Guide, share: f64) {
        let Self { forest, repair, random, .. } = self;
        for (place, &site) in forest.field.sites.iter().enumerate() {
            if let Some(height) = guide.mix.height(site, share) {
                let level = forest.field.heights[place][1..].partition_point(|&own| own <= height);
                forest.raise(place, level as Level);
                repair.orphans.extend(Some(place).filter(|&place| !forest.is_connected(place)));
            }
        }
        repair.orphans.settle(forest, 1.0, random);
        repair.orphans.clear();
    }

    /// Connects the clients that are left out, some near each other at a time, and then drops what does not pay.
    pub(super) fn construct(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let field = self.forest.field;
        let mut sites: Vec<usize> = (0..field.len()).collect();
        self.random.shuffle(&mut sites);
        let (mut is_tried, mut result) = (vec![false; field.len()], Ok(()));
        for &client in sites.iter().filter(|&&site| field.prizes[site] > 0.0) {
            if result.is_ok() && !self.forest.is_connected(client) && !is_tried[client] {
                let mut near = self.clients_near(client);
                near.retain(|&site| !self.forest.is_connected(site) && !is_tried[site]);
                near.truncate(MAX_INVITED);
                near.iter().for_each(|&site| is_tried[site] = true);
                self.repair.orphans.extend(near);
                let effort = Effort { daring: MAX_DARING, hopeless: f64::INFINITY, lowered: &[] };
                result = self.repair.connect(&mut self.forest, effort, &mut self.random, budget);
                self.forest.commit();
            }
        }
        self.forest.drop_unprofitable();
        self.forest.lower_all(sites, &mut self.random);
        self.forest.commit();
        result.and_then(|()| budget.spend(std::mem::take(&mut self.forest.work)))
    }

    /// Anneals for about this much work. The forest is then the best that it has met, even if the budget runs out.
    pub(super) fn anneal(&mut self, work: u64, budget: &mut Budget) -> Result<(), Stop> {
        let field = self.forest.field;
        let outlays = (0..field.len())
            .filter(|&site| self.forest.is_connected(site))
            .map(|site| self.forest.outlay(site));
        let outlays: Vec<f64> = outlays.filter(|&outlay| outlay > 0.0).collect();
        let average = outlays.iter().sum::<f64>() / outlays.len().max(1) as f64;
        // The best forest is copied only when the search is about to leave it.
        let (mut best, mut excess, start) = (None, 0.0, budget.spent());
        let mut result = Ok(());
        while result.is_ok() && budget.spent() - start < work && !self.seeds.is_empty() {
            let temperature =
                HEAT * average * (1.0 - (budget.spent() - start) as f64 / work as f64);
            // Any loss up to twice the temperature may be accepted. That needs no `exp`, which platforms round differently.
            let accepted = 2.0 * temperature * self.random.f64();
            result = self.try_move(accepted + HOPELESS * average, budget);
            let loss = self.forest.loss();
            if result.is_err() || loss > accepted {
                self.forest.undo();
                continue;
            }
            excess += loss;
            if excess <= 0.0 {
                (best, excess) = (None, 0.0);
            } else if best.is_none() {
                self.forest.work += field.len();
                best.insert(self.forest.clone()).undo();
            }
            self.forest.commit();
        }
        if let Some(best) = best {
            self.forest = best;
        }
        result
    }

    /// A client and, in random order, some that share a neighbour with it.
    fn clients_near(&mut self, client: usize) -> Vec<usize> {
        let (forest, mut near) = (&mut self.forest, vec![client]);
        for _ in 0..2 {
            let link = self.random.choice(&forest.field.table.links[client]);
            let middle = link.map_or(client, |&link| Table::other(link));
            let others = forest.scan(middle).iter().map(|&link| Table::other(link)).chain([middle]);
            near.extend(others.filter(|&site| forest.field.prizes[site] > 0.0 && site != client));
        }
        forest.work += near.len();
        self.random.shuffle(&mut near[1..]);
        near
    }

    fn try_move(&mut self, hopeless: f64, budget: &mut Budget) -> Result<(), Stop> {
        let client = self.seeds[self.random.usize(..self.seeds.len())];
        let (near, field) = (self.clients_near(client), self.forest.field);
        if !self.forest.is_connected(client) || self.random.u8(..INVITING) == 0 {
            let invited = near.iter().copied().filter(|&site| !self.forest.is_connected(site));
            self.repair.orphans.extend(invited.take(self.random.usize(1..=MAX_INVITED)));
        }
        let (mut lowered, count) = (Vec::new(), self.random.usize(1..=MAX_LOWERED));
        // The work of a move grows with its orphans, and its chance to gain falls. So few moves have many.
        let mut room = (USUAL_ORPHANS / (1.0 - self.random.f64())) as usize;
        for &site in near.iter().take(MAX_INVITED) {
            if lowered.len() < count
                && let Some(site) =
                    self.paid_site_above(site).filter(|site| !lowered.contains(site))
                && let Some(left) = room.checked_sub(self.forest.loosened_by(site))
            {
                lowered.push(site);
                room = left;
            }
        }
        lowered.iter().for_each(|&site| self.knock_down(site));
        let Self { forest, repair, random, .. } = self;
        if random.bool()
            && let Some(site) =
                random.choice(&field.table.links[client]).map(|&link| Table::other(link))
        {
            forest.raise(site, random.u16(..field.table.level_count(site)));
            repair.orphans.extend(Some(site).filter(|&site| !forest.is_connected(site)));
            repair.orphans.notice(forest, site);
        }
        let daring = 1.0 + (MAX_DARING - 1.0) * random.f64();
        repair.connect(forest, Effort { daring, hopeless, lowered: &lowered }, random, budget)?;
        if forest.least_loss() <= hopeless {
            forest.tidy(random);
        }
        budget.spend(MOVE_WORK + std::mem::take(&mut forest.work))
    }

    /// A site on the way from a connected one to the root that costs something, or has no link to spare.
    fn paid_site_above(&mut self, site: usize) -> Option<usize> {
        let (forest, random) = (&self.forest, &mut self.random);
        let way = std::iter::successors(forest.is_connected(site).then_some(site), |&site| {
            forest.parent(site)
        });
        let is_worth_moving =
            |&site: &usize| forest.outlay(site) > 0.0 || forest.spare_links(site) == 0;
        way.take(LONGEST_WAY).filter(is_worth_moving).find(|_| random.u8(..PASSED_OVER) > 0)
    }

    /// Closes a site or lowers it, and makes orphans of all that hang from it.
    fn knock_down(&mut self, site: usize) {
        let (forest, orphans) = (&mut self.forest, &mut self.repair.orphans);
        if forest.is_connected(site) {
            let is_root = forest.parent(site).is_none();
            let tops: Vec<usize> =
                if is_root { forest.children(site).collect() } else { vec![site] };
            tops.into_iter().for_each(|top| orphans.cut_off(forest, top));
        }
        if self.random.u8(..PARTLY_LOWERED) == 0 {
            forest.set_level(site, self.random.u16(..=forest.level(site)));
        } else {
            forest.set_level(site, 0);
            if forest.field.openings[site] > 0.0 {
                orphans.dismiss(site);
            }
        }
    }
}
