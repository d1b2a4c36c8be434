//! Single splits and leaves against a planted network, which each must leave room for.

use geonetopt_api::proof;
use geonetopt_geom_core::minimax::normal;
use geonetopt_graph_algos::{Edge, check};
use geonetopt_testing::{Rng, bound_of_case, draws};

use super::*;

/// A network with the shortest links for its nodes. It may leave relays unused, or have them at one place.
struct Planted {
    instance: RelayNetwork,
    nodes: Vec<Point>,
    edges: Vec<Edge>,
    longest: f64,
}

impl Planted {
    fn new(rng: &mut Rng) -> Self {
        let metric = [Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(1.5)][rng.usize(..4)];
        let points = (0..rng.u8(2..6)).map(|_| [rng.u8(..5), rng.u8(..5)].map(f64::from));
        let instance = RelayNetwork::new(points, 2).unwrap().with_metric(metric).unwrap();
        let mut nodes = instance.points().to_vec();
        for _ in 0..rng.u8(..6).min(2) {
            let [a, b] = [(); 2].map(|()| nodes[rng.usize(..nodes.len())]);
            nodes.push(a.lerp(&b, [0.25, 0.5][rng.usize(..2)]));
        }
        let length = |&[u, v]: &Edge| metric.length(&nodes[u], &nodes[v]);
        let mut edges: Vec<Edge> =
            (0..nodes.len()).flat_map(|v| (0..v).map(move |u| [u, v])).collect();
        edges.sort_by(|a, b| length(a).total_cmp(&length(b)));
        while check::biconnected(nodes.len(), &edges[..edges.len() - 1]).is_ok() {
            edges.pop();
        }
        Self { longest: edges.last().map_or(0.0, length), instance, nodes, edges }
    }

    /// The part of a split that the network lies in, and the link that puts it there, taken as a force is.
    fn crossing(&self, gap: &Gap, relays: &[Side], rng: &mut Rng) -> Option<(usize, Vector2<f64>)> {
        let count = self.instance.points().len();
        let side = |node: usize| match node.checked_sub(count) {
            Some(relay) => relays[relay],
            None if gap.vertex == Some(node) => Side::Failed,
            None if gap.side.contains(&node) => Side::Inside,
            None => Side::Outside,
        };
        let crosses = |edge: &&Edge| {
            side(edge[0]) != side(edge[1]) && !edge.map(side).contains(&Side::Failed)
        };
        let &[u, v] = rng.choice(self.edges.iter().filter(crosses).collect::<Vec<_>>())?;
        let alive_before =
            |end: usize| relays[..end].iter().filter(|&&side| side != Side::Failed).count();
        let way = self.nodes[v] - self.nodes[u];
        Some(if u < count { (alive_before(v.checked_sub(count)?), way) } else { (2, -way) })
    }
}

fn random_gap(count: usize, rng: &mut Rng) -> Gap {
    let vertex = Some(rng.usize(..3 * count)).filter(|&vertex| vertex <= count);
    Gap { side: (0..count).filter(|_| rng.bool()).collect(), vertex }
}

#[test]
fn every_network_lies_in_a_part_and_no_leaf_there_passes_it() {
    let (mut all, mut tight) = (0, 0);
    for mut rng in draws(600) {
        let planted = Planted::new(&mut rng);
        let (instance, count) = (&planted.instance, planted.instance.points().len());
        let range = planted.longest * 1.01 + 0.01;
        let mut gaps: Vec<Gap> = (0..40).map(|_| random_gap(count, &mut rng)).collect();
        gaps.retain(|gap| confirm(instance, gap, range, &mut Meter::default()).is_ok());
        let proof = Proof { range, gaps, steps: proof::Proof { steps: Vec::new() } };
        let mut rules = Replay::new(instance, &proof, &mut Meter::default()).unwrap();

        let (mut path, mut ways, mut areas) = (Vec::new(), Vec::new(), [rules.frame; 2]);
        for gap in 0..proof.gaps.len() {
            let sides = [Side::Inside, Side::Outside, Side::Failed];
            let relays = vec![sides[rng.usize(..3)], sides[rng.usize(..3)]];
            let crossing = planted.crossing(&proof.gaps[gap], &relays, &mut rng);
            let split = Split::Cross { gap, relays };
            if let Ok(parts) = rules.parts(&[], &split, &mut Meter::default()) {
                let (part, way) = crossing.expect("a link of a relay crosses");
                assert!(part < parts);
                path.push((split, part));
                ways.push(way);
            }
        }
        for relay in (0..rng.usize(..40)).map(|step| step % 2) {
            let place = planted.nodes.get(count + relay).unwrap_or(&rules.frame.min);
            let halves = halves(&areas[relay]);
            let part = usize::from(halves[0].nearest(place) != *place);
            areas[relay] = halves[part];
            path.push((Split::Halve(relay), part));
        }

        let mut best = 0.0_f64;
        for depth in 0..ways.len() {
            assert_eq!(bound_of_case(&mut rules, &path, &Leaf::TooFar(depth)), None);
            let force = |at: usize| {
                let noise = Vector2::new(rng.f64() - 0.5, rng.f64() - 0.5) * f64::from(rng.u8(..2));
                (at, (normal(ways[at], instance.metric()) + noise).into())
            };
            let leaf = Leaf::Forces((depth..ways.len()).take(1 + depth % 4).map(force).collect());
            best = best.max(bound_of_case(&mut rules, &path, &leaf).unwrap_or(0.0));
            assert!(best <= planted.longest, "{best} for {leaf:?} in {path:?} of {instance:?}");
        }
        all += usize::from(!ways.is_empty());
        tight += usize::from(best > 0.98 * planted.longest);
    }
    assert!(all > 0 && 10 * tight > all, "{tight} of {all}");
}

#[test]
fn a_force_must_be_a_number_that_can_be_measured() {
    let instance = RelayNetwork::new([[0.0, 0.0], [4.0, 0.0]], 1).unwrap();
    let gaps = vec![Gap { side: vec![0], vertex: None }];
    let proof = Proof { range: 3.0, gaps, steps: proof::Proof { steps: Vec::new() } };
    let mut rules = Replay::new(&instance, &proof, &mut Meter::default()).unwrap();
    let path =
        [Side::Outside, Side::Inside].map(|side| (Split::Cross { gap: 0, relays: vec![side] }, 0));
    let mut bound = |x: f64| {
        bound_of_case(&mut rules, &path, &Leaf::Forces(vec![(0, [x, 0.0]), (1, [-x, 0.0])]))
    };
    for x in [1e-40, 1.0, 1e40] {
        assert!(bound(x).is_some_and(|bound| 2.0 - 1e-12 < bound && bound < 2.0));
    }
    assert_eq!([0.0, 1e-200, 1e200, f64::INFINITY, f64::NAN].map(bound), [None; 5]);
}
