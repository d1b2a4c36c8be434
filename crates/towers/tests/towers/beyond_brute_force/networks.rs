use geonetopt_testing::{Permutation, Rng};
use geonetopt_towers::general::{GeneralTowers, Link, NetworkRules};

use super::{Layout, exact_scale, examine, some_heights};

/// Gateways, villages and candidates, in this order.
#[derive(Clone)]
struct Backhaul {
    heights: Vec<Vec<f64>>,
    links: Vec<Link>,
    gateways: Vec<usize>,
    penalties: Vec<Option<f64>>,
    site_costs: Vec<f64>,
    max_hops: Option<usize>,
    max_links: Option<usize>,
}

impl Layout for Backhaul {
    type Towers = GeneralTowers;

    fn instance(&self) -> GeneralTowers {
        let mut rules = NetworkRules::new()
            .with_gateways(self.gateways.clone())
            .with_penalties(self.penalties.clone())
            .with_site_costs(self.site_costs.clone());
        rules = self.max_hops.into_iter().fold(rules, NetworkRules::with_max_hops);
        rules = self.max_links.into_iter().fold(rules, NetworkRules::with_max_links);
        GeneralTowers::new(self.heights.clone(), self.links.clone())
            .unwrap()
            .with_rules(rules)
            .unwrap()
    }

    fn copy(&self, rng: &mut Rng) -> (GeneralTowers, f64) {
        let (scale, order) = (exact_scale(rng), Permutation::random(self.heights.len(), rng));
        let scaled = |numbers: Vec<f64>| numbers.into_iter().map(|number| number * scale).collect();
        let turned = |&Link { ends: [u, v], heights: [a, b] }: &Link| Link {
            ends: [order.index(v), order.index(u)],
            heights: [b * scale, a * scale],
        };
        let copy = Self {
            heights: order.list(&self.heights).into_iter().map(scaled).collect(),
            links: self.links.iter().map(turned).collect(),
            gateways: self.gateways.iter().map(|&site| order.index(site)).collect(),
            penalties: order
                .list(&self.penalties)
                .into_iter()
                .map(|penalty| Some(penalty? * scale))
                .collect(),
            site_costs: scaled(order.list(&self.site_costs)),
            ..*self
        };
        (copy.instance(), scale)
    }

    fn planted(&self) -> Option<f64> {
        None
    }
}

/// Random links, a few of which are free. Without a gateway, the first site must be connected.
fn backhaul(rng: &mut Rng, max_hops: Option<usize>, max_links: Option<usize>) -> Backhaul {
    let villages = if max_links.is_some() { rng.usize(6..10) } else { rng.usize(10..20) };
    let count = 2 * villages + 2;
    let link = |_| {
        let (site, height) = (rng.usize(..count), f64::from(rng.u8(..=12)));
        let heights = if rng.u8(..5) == 0 { [0.0; 2] } else { [height, (9.0 - height).max(0.0)] };
        Link { ends: [site, (site + rng.usize(1..count)) % count], heights }
    };
    let links = (0..3 * count).map(link).collect();
    let penalty = |site: usize| match site {
        0 => None,
        _ if site < 2 + villages => Some(rng.choice([6.0, 25.0, 80.0]).unwrap()),
        _ => Some(0.0),
    };
    Backhaul {
        penalties: (0..count).map(penalty).collect(),
        heights: (0..count).map(|_| [some_heights(11, rng), vec![12.0]].concat()).collect(),
        site_costs: (0..count)
            .map(|site| f64::from(rng.u8(..if site < 2 + villages { 2 } else { 6 })))
            .collect(),
        gateways: (0..rng.usize(usize::from(max_hops.is_some())..3)).collect(),
        links,
        max_hops,
        max_links,
    }
}

#[test]
fn networks_with_penalties_have_one_optimum() {
    examine(24, |rng| backhaul(rng, None, None));
}

#[test]
fn networks_with_few_hops_have_one_optimum() {
    examine(16, |rng| {
        let hops = rng.usize(2..5);
        backhaul(rng, Some(hops), None)
    });
}

#[test]
fn networks_with_few_links_have_one_optimum() {
    examine(12, |rng| {
        let (hops, links) = (rng.bool().then_some(3), rng.usize(2..4));
        backhaul(rng, hops, Some(links))
    });
}
