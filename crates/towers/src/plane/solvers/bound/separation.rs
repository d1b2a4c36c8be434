//! Finding cuts that fractional towers cross too little.
//!
//! Take each tall tower as a node whose capacity is its weight, next to the sites that it sees on the ground and to the
//! towers in its range. A cut that is crossed too little is then a bottleneck for the flow between two sites.
//!
//! The sites are taken in breadth-first order, and each sends flow to all earlier ones together, as in Hao and Orlin's
//! method for minimum cuts. A bottleneck stops the first site beyond it, and any other site is done after a look at
//! its surroundings, so the time is about linear. Flow is never rerouted, which may hide a cut but cannot make a
//! false one: any set of sites gives a valid cut.

use geonetopt_api::{Budget, Stop};

use super::Crossing;
use crate::plane::solvers::near::Near;

/// A cut is worth having if it is crossed less than this. Averaged towers miss even the cuts that they know by a
/// few hundredths.
const VIOLATED: f64 = 0.95;

/// A tower with less weight or capacity than this counts as none.
const NEGLIGIBLE: f64 = 1e-3;

/// Only a site that towers of this much weight see takes in flow.
const LEAST_COVER: f64 = 0.5;

/// The most sites inside a cut. It caps the work for one cut, and its size in a witness.
const MAX_INSIDE: usize = 1000;

/// Each bottleneck is tried with several rims: the sites that are within these shares of the range from the outside.
const RIM_WIDTHS: [f64; 3] = [0.0, 0.5, 1.0];

/// A fraction of a tall tower.
#[derive(Clone, Copy)]
pub(in crate::plane::solvers) struct Fraction {
    pub site: usize,
    /// How many of its nearest sites it sees on the ground.
    pub seen: usize,
    pub weight: f64,
}

/// Some cuts that these towers cross too little, without repeats. The search starts from the site `first`.
pub(in crate::plane::solvers) fn violated_cuts(
    near: &Near,
    range: f64,
    mut towers: Vec<Fraction>,
    first: usize,
    budget: &mut Budget,
) -> Result<Vec<Crossing>, Stop> {
    towers.retain(|tower| tower.weight > NEGLIGIBLE);
    let mut flow = Flow::new(near, towers, budget)?;
    let (mut order, mut is_listed, mut cuts) = (vec![first], vec![false; near.len()], Vec::new());
    is_listed[first] = true;
    let mut has_sink = false;
    for next in 0..near.len() {
        let Some(&site) = order.get(next) else { break };
        if has_sink && flow.is_blocked(site, budget)? {
            for width in RIM_WIDTHS {
                cuts.extend(flow.cut_with_rim(width * range, budget)?);
            }
        }
        // A site that hangs on a short tower of its own would hide the cuts that pass by it.
        if flow.cover(site) > LEAST_COVER {
            flow.seeing[site].iter().for_each(|&tower| flow.sees_sink[tower as usize] = true);
            has_sink = true;
        }
        let others = near[site].iter().map(|&(other, _)| other);
        order.extend(others.filter(|&other| !std::mem::replace(&mut is_listed[other], true)));
        budget.spend(near[site].len() + 2 * flow.seeing[site].len())?;
    }
    cuts.sort_unstable();
    cuts.dedup_by(|a, b| a.thresholds == b.thresholds);
    Ok(cuts)
}

struct Flow<'a> {
    near: &'a Near,
    towers: Vec<Fraction>,
    /// For each site, the towers that stand there, and those that see it or stand there.
    standing: Vec<Vec<u32>>,
    seeing: Vec<Vec<u32>>,
    /// For each tower, whether it sees an earlier site, and the flow through it.
    sees_sink: Vec<bool>,
    loads: Vec<f64>,
    /// The sites that the last search has reached.
    inside: Vec<usize>,
    /// The number of searches, and for each site and each tower the last that has reached it.
    searches: usize,
    site_marks: Vec<usize>,
    tower_marks: Vec<usize>,
}

/// How the search for a path ends.
enum Search {
    Path(Vec<usize>),
    Blocked,
    TooWide,
}

impl<'a> Flow<'a> {
    fn new(near: &'a Near, towers: Vec<Fraction>, budget: &mut Budget) -> Result<Self, Stop> {
        let (mut standing, mut seeing) =
            (vec![Vec::new(); near.len()], vec![Vec::new(); near.len()]);
        for (tower, number) in towers.iter().zip(0..) {
            budget.spend(2 * tower.seen + 4)?;
            standing[tower.site].push(number);
            tower.sites(near).for_each(|site| seeing[site].push(number));
        }
        Ok(Self {
            near,
            standing,
            seeing,
            sees_sink: vec![false; towers.len()],
            loads: vec![0.0; towers.len()],
            inside: Vec::new(),
            searches: 0,
            site_marks: vec![0; near.len()],
            tower_marks: vec![0; towers.len()],
            towers,
        })
    }

    /// Whether too little can flow from a site to the earlier ones. The bottleneck then lies around `inside`.
    fn is_blocked(&mut self, site: usize, budget: &mut Budget) -> Result<bool, Stop> {
        let own = self.seeing[site].iter().map(|&tower| tower as usize);
        // A site may lack cover, or have it from a short tower. That is no matter of connection.
        let mut loaded: Vec<usize> = own.filter(|&tower| self.sees_sink[tower]).collect();
        let mut demand = VIOLATED * self.cover(site).min(1.0);
        for &tower in &loaded {
            self.loads[tower] = self.towers[tower].weight;
            demand -= self.loads[tower];
        }
        let mut is_blocked = false;
        while demand > 0.0 {
            let path = match self.search(site, budget)? {
                Search::Path(path) => path,
                end => {
                    is_blocked = matches!(end, Search::Blocked);
                    break;
                }
            };
            let amount = path.iter().map(|&tower| self.room(tower)).fold(f64::INFINITY, f64::min);
            path.iter().for_each(|&tower| self.loads[tower] += amount);
            loaded.extend(path);
            demand -= amount;
        }
        loaded.into_iter().for_each(|tower| self.loads[tower] = 0.0);
        Ok(is_blocked)
    }

    /// The weight of the towers that see a site.
    fn cover(&self, site: usize) -> f64 {
        self.seeing[site].iter().map(|&tower| self.towers[tower as usize].weight).sum()
    }

    fn room(&self, tower: usize) -> f64 {
        self.towers[tower].weight - self.loads[tower]
    }

    /// Looks for a shortest chain of towers with room, from a site to an earlier one.
    fn search(&mut self, start: usize, budget: &mut Budget) -> Result<Search, Stop> {
        self.searches += 1;
        (self.inside, self.site_marks[start]) = (vec![start], self.searches);
        // Each tower that has been reached, with the place in this list of the one before it.
        let mut reached: Vec<(usize, Option<usize>)> = Vec::new();
        let (mut adjacent, mut last) = (self.seeing[start].clone(), None);
        loop {
            budget.spend(adjacent.len())?;
            for tower in adjacent.drain(..).map(|tower| tower as usize) {
                if self.tower_marks[tower] != self.searches && self.room(tower) > NEGLIGIBLE {
                    self.tower_marks[tower] = self.searches;
                    if self.sees_sink[tower] {
                        let places = std::iter::successors(last, |&place: &usize| reached[place].1);
                        let earlier = places.map(|place| reached[place].0);
                        return Ok(Search::Path(earlier.chain([tower]).collect()));
                    }
                    reached.push((tower, last));
                }
            }
            let next = last.map_or(0, |place| place + 1);
            let Some(&(tower, _)) = reached.get(next) else { return Ok(Search::Blocked) };
            let (tower, known) = (self.towers[tower], self.inside.len());
            let is_new = |&site: &usize| {
                std::mem::replace(&mut self.site_marks[site], self.searches) != self.searches
            };
            self.inside.extend(tower.sites(self.near).filter(is_new));
            if self.inside.len() > MAX_INSIDE {
                return Ok(Search::TooWide);
            }
            adjacent.extend(self.inside[known..].iter().flat_map(|&site| &self.seeing[site]));
            let beyond = &self.near[tower.site][tower.seen..];
            adjacent.extend(beyond.iter().flat_map(|&(site, _)| &self.standing[site]));
            budget.spend(self.near[tower.site].len())?;
            last = Some(next);
        }
    }

    /// The cut around what a blocked search has reached, if it is violated. Its rim has the sites within `width` of the
    /// outside, apart from those with a tower that the search has passed: as guards, they would cross the cut.
    fn cut_with_rim(&self, width: f64, budget: &mut Budget) -> Result<Option<Crossing>, Stop> {
        let is_inside = |site: usize| self.site_marks[site] == self.searches;
        let is_rim = |&site: &usize| {
            let mut close = self.near[site].iter().take_while(|&&(_, distance)| distance < width);
            self.standing[site]
                .iter()
                .all(|&tower| self.tower_marks[tower as usize] != self.searches)
                && close.any(|&(other, _)| !is_inside(other))
        };
        let (rim, core) = self.inside.iter().copied().partition(is_rim);
        let cut = Crossing::new(self.near, core, rim, is_inside, budget)?;
        let crossing = cut.thresholds.iter().flat_map(|&(site, threshold)| {
            let towers = self.standing[site].iter().map(|&tower| self.towers[tower as usize]);
            towers.filter(move |tower| tower.seen >= threshold).map(|tower| tower.weight)
        });
        Ok((crossing.sum::<f64>() < VIOLATED).then_some(cut))
    }
}

impl Fraction {
    /// Its own site, and those that it sees on the ground.
    fn sites(self, near: &Near) -> impl Iterator<Item = usize> {
        near[self.site][..self.seen].iter().map(|&(site, _)| site).chain([self.site])
    }
}
