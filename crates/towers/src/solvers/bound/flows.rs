//! The sites that a mix of plans leaves cut off, by maximum flows.
//!
//! Each step of a site in the [`Mix`] is a *tower* that can carry as much flow as the share of the plans with exactly
//! that height. Flow passes without limit between towers that see each other. If less flows from the root to a site
//! than the share of the plans that connect it, a minimum cut is a separator whose inequality the mix misses.
//!
//! Under a limit on hops there is a copy of every tower for each number of hops from the site. Copies do not share
//! their capacity, so that may miss a separator. It misses none in a single plan, where nothing flows to a site that is
//! too far.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::FlowNetwork;

use super::Mix;
use super::views::Views;
use crate::table::starts;

/// A capacity that no cut of interest crosses, as those are below 1.
const UNCUT: f64 = 2.0;

/// The work of storing an arc.
const ARC_WORK: usize = 5;

/// The sites on one side of a minimum cut in rising order, each with the highest of its steps on that side.
pub(super) type Side = Vec<(usize, usize)>;

#[derive(Clone)]
pub(super) struct Flows {
    network: FlowNetwork,
    /// For each site, its first tower, and lastly the number of towers.
    firsts: Vec<usize>,
    /// The number of copies of each tower.
    layers: usize,
}

impl Flows {
    /// Flow starts at the sites that `is_source`. The `views` have every step of every other site. With `hops`,
    /// no path is longer than that, and each site is at least its `depth` from a source.
    pub(super) fn new(
        mix: &Mix,
        views: &Views,
        is_source: &[bool],
        hops: Option<(usize, &[usize])>,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let firsts = starts(mix.steps.iter().map(Vec::len));
        let layers = hops.map_or(1, |(most, _)| most + 1);
        let mut flows = Self { network: FlowNetwork::new(0, []), firsts, layers };
        let (mut arcs, source) = (Vec::new(), flows.source());
        let is_in_time = |site: usize, layer: usize| {
            layer == 0 || hops.is_none_or(|(most, depths)| layer + depths[site] <= most)
        };
        for (site, steps) in mix.steps.iter().enumerate() {
            let before = arcs.len();
            for (step, &(height, share)) in steps.iter().enumerate() {
                let taller = steps.get(step + 1).map_or(0.0, |next| next.1);
                for layer in (0..layers).filter(|&layer| is_in_time(site, layer)) {
                    let [entry, exit] = flows.nodes(site, step, layer);
                    arcs.push(([entry, exit], share - taller));
                    if let Some(lower) = step.checked_sub(1) {
                        // What sees a tower sees all taller ones at its site.
                        let below = flows.nodes(site, lower, layer);
                        arcs.extend([([below[0], entry], UNCUT), ([exit, below[1]], UNCUT)]);
                    } else if is_source[site] {
                        arcs.push(([source, entry], UNCUT));
                    }
                }
                if is_source[site] {
                    continue;
                }
                budget.spend(views.of(site, height).len())?;
                for (other, needed) in views.of(site, height) {
                    let Some(seen) = mix.steps[other].iter().position(|step| step.0 >= needed)
                    else {
                        continue;
                    };
                    for layer in 0..layers {
                        let onward = layer + usize::from(hops.is_some());
                        if is_in_time(site, layer) && is_in_time(other, onward) {
                            let tail = flows.nodes(other, seen, onward)[1];
                            arcs.push(([tail, flows.nodes(site, step, layer)[0]], UNCUT));
                        }
                    }
                }
            }
            budget.spend(1 + ARC_WORK * (arcs.len() - before))?;
        }
        flows.network = FlowNetwork::new(source + 1, arcs);
        Ok(flows)
    }

    /// The nodes by which flow enters and leaves a copy of a tower.
    fn nodes(&self, site: usize, step: usize, layer: usize) -> [usize; 2] {
        let entry = 2 * ((self.firsts[site] + step) * self.layers + layer);
        [entry, entry + 1]
    }

    fn source(&self) -> usize {
        2 * self.firsts[self.firsts.len() - 1] * self.layers
    }

    /// The side of these sites, in the minimum cut nearest to them, if less than `demand` can flow there.
    pub(super) fn side_of(&mut self, sites: &[usize], demand: f64) -> Option<Side> {
        let sinks: Vec<usize> = sites.iter().map(|&site| self.nodes(site, 0, 0)[1]).collect();
        let nodes = self.network.cut_below(demand, self.source(), &sinks)?;
        // Each tower that the cut has an end of, by its layer, and whether it has the entry and so all of the tower.
        let tower = |node: usize| {
            let number = node / 2 / self.layers;
            let site = self.firsts.partition_point(|&first| first <= number) - 1;
            (site, node / 2 % self.layers, node.is_multiple_of(2), number - self.firsts[site])
        };
        let mut towers: Vec<_> = nodes
            .into_iter()
            .map(tower)
            .chain(sites.iter().map(|&site| (site, 0, true, 0)))
            .collect();
        towers.sort_unstable();
        // Where the copies of a site differ, the one nearest to the sink counts.
        let nearest = |copies: &[(usize, usize, bool, usize)]| {
            let &(site, _, is_whole, step) = copies.iter().rfind(|copy| copy.1 == copies[0].1)?;
            is_whole.then_some((site, step))
        };
        Some(towers.chunk_by(|a, b| a.0 == b.0).filter_map(nearest).collect())
    }

    /// Lets flow start at a site too. If all of a unit flows to it, that hides no cut, and shortens later flows.
    pub(super) fn add_source(&mut self, site: usize) {
        self.network.add_arc([self.source(), self.nodes(site, 0, 0)[0]], UNCUT);
    }

    pub(super) fn take_work(&mut self) -> usize {
        self.network.take_work()
    }
}
