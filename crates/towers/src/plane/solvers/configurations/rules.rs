//! The rows that tie links to towers, and the arcs of their columns.

use super::cuts::Vertex;
use super::{Configurations, Link, Rule, Site};

impl Configurations<'_> {
    /// The sum that is 1 if the site is tall, times `sign`.
    fn tallness(&self, site: usize, sign: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.sites[site].tall.iter().map(move |&(_, column)| (column, sign))
    }

    /// The short tower at `site` is built, and high enough, for whichever one of these columns is used.
    fn serving(&self, site: usize, needs: &[(usize, f64)]) -> [Rule; 2] {
        let Site { short, built, .. } = self.sites[site];
        let needy = || needs.iter().filter(|need| need.1 > 0.0);
        let high = needy().map(|&(column, need)| (column, -need)).chain([(short, 1.0)]);
        [
            (high.collect(), 0.0),
            (needy().map(|need| (need.0, -1.0)).chain([(built, 1.0)]).collect(), 0.0),
        ]
    }

    pub(super) fn add_site_rules(&mut self, site: usize) {
        let mut rules: Vec<Rule> = vec![(self.tallness(site, -1.0).collect(), -1.0)];
        if site != self.root {
            let (own, theirs) =
                (|link: &&Link| link.tall == site, |link: &&Link| link.other == site);
            // One parent: a tall one if the site is short, and any if it is tall.
            let ways = self.links.iter().filter(theirs).flat_map(|link| &link.ways);
            let as_short: Vec<(usize, f64)> = ways.map(|&(child, _, need)| (child, need)).collect();
            let below_short =
                self.links.iter().filter(own).flat_map(|link| &link.ways).map(|way| way.1);
            let as_tall: Vec<usize> = below_short
                .chain(self.links.iter().filter(theirs).map(|link| link.across))
                .collect();
            for sign in [1.0, -1.0] {
                rules.push((
                    as_short
                        .iter()
                        .map(|way| (way.0, sign))
                        .chain(self.tallness(site, sign))
                        .collect(),
                    sign,
                ));
                rules.push((
                    as_tall
                        .iter()
                        .map(|&column| (column, sign))
                        .chain(self.tallness(site, -sign))
                        .collect(),
                    0.0,
                ));
            }
            let [high, mut built] = self.serving(site, &as_short);
            let own_site = &self.sites[site];
            built.0.push((own_site.climb, -1.0));
            rules.extend([high, built]);
            self.arcs.push((
                own_site.climb,
                [Vertex::Short, Vertex::Built].map(|end| own_site.vertex(end)),
            ));
            for (level, (&(_, tall), &below)) in
                own_site.tall.iter().zip(&own_site.below_tall).enumerate()
            {
                let parents = self.links.iter().filter(own).map(|link| (link.ways[level].1, -1.0));
                rules.push((parents.chain([(below, -1.0), (tall, 1.0)]).collect(), 0.0));
                self.arcs.push((
                    below,
                    [Vertex::BelowTall, Vertex::Height(level)].map(|end| own_site.vertex(end)),
                ));
            }
        }
        self.rules.extend(rules);
    }

    pub(super) fn add_link_rules(&mut self, number: usize) {
        let Link { tall, other, across, ref ways } = self.links[number];
        let Some(back) = self.links.iter().find(|link| [link.tall, link.other] == [other, tall])
        else {
            return;
        };
        let needs: Vec<(usize, f64)> = ways
            .iter()
            .flat_map(|&(child, parent, need)| [(child, need), (parent, need)])
            .collect();
        let unused = || needs.iter().map(|need| (need.0, -1.0));

        let mut rules = Vec::from(self.serving(other, &needs));
        rules.push((
            unused()
                .chain([(across, -1.0), (back.across, -1.0)])
                .chain(self.tallness(tall, 1.0))
                .collect(),
            0.0,
        ));
        rules.push((unused().chain(self.tallness(other, -1.0)).collect(), -1.0));
        let (high, low) = (&self.sites[tall], &self.sites[other]);
        for (level, (&(child, parent, need), &(_, column))) in
            ways.iter().zip(&high.tall).enumerate()
        {
            rules.push((vec![(child, -1.0), (parent, -1.0), (column, 1.0)], 0.0));
            let (top, foot) = (
                high.vertex(Vertex::Height(level)),
                low.vertex(if need > 0.0 { Vertex::Built } else { Vertex::Short }),
            );
            self.arcs.extend([(child, [top, foot]), (parent, [foot, top])]);
        }
        self.arcs.push((across, [high.vertex(Vertex::Tall), low.vertex(Vertex::BelowTall)]));
        if tall < other {
            let both = ways.iter().chain(&back.ways).flat_map(|way| [way.0, way.1]);
            self.pairs.push(([tall, other], both.chain([across, back.across]).collect()));
        }
        self.rules.extend(rules);
    }
}
