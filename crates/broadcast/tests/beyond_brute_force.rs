//! No bound passes a solution, on instances too large for brute force, and no layout makes the method for
//! narrow strips slow.

mod common;

use std::f64::consts::TAU;

use common::{Rules, with_random_roles};
use geonetopt_api::{Instance, Options, Solver, Status};
use geonetopt_broadcast::{
    Auto, Broadcast, LocalSearch, NarrowStrip, NarrowStripHops, TwoHop, WideStrip,
};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Graph;
use geonetopt_testing::{Bracket, Permutation, Rng, Similarity, draws};

/// Just below √3/2, so that a strip stays narrow when it is turned.
const NARROW: f64 = 0.86;

/// Enough work for the proofs on most instances here.
const WORK: u64 = 1_500_000;

/// Points at a range of 1, of which the first `planted` are meant to be a good active set.
struct Drawing {
    points: Vec<Point>,
    planted: usize,
}

#[derive(Clone, Copy)]
enum Demands {
    NoSource,
    Source,
    /// The source, and as many hops as the planted set takes.
    Hops,
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// A place across a strip: often on a border, where the special cases arise.
fn across(rng: &mut Rng, width: f64) -> f64 {
    [0.0, width, between(rng, 0.0, width)][rng.usize(..3)]
}

impl Drawing {
    /// Adds up to `count` drawn points to a backbone: those that it reaches, and some of them twice.
    fn around(
        backbone: Vec<Point>,
        count: usize,
        rng: &mut Rng,
        mut draw: impl FnMut(&mut Rng) -> Point,
    ) -> Self {
        let (planted, mut points) = (backbone.len(), backbone);
        for _ in 0..count {
            let point =
                if rng.u8(..12) == 0 { points[rng.usize(..points.len())] } else { draw(rng) };
            if points[..planted].iter().any(|node| (node - point).norm_squared() <= 1.0) {
                points.push(point);
            }
        }
        Self { points, planted }
    }

    /// The size of the planted set, less the nodes that it can spare.
    fn planted_size(&self, rules: &Rules) -> f64 {
        let mut active: Vec<usize> = (0..self.planted).collect();
        assert!(rules.allow(&active));
        for spare in (0..self.planted).rev() {
            let rest: Vec<usize> = active.iter().copied().filter(|&node| node != spare).collect();
            if rules.allow(&rest) {
                active = rest;
            }
        }
        active.len() as f64
    }

    /// The instance, with node 0 as any source.
    fn instance(&self, demands: Demands) -> Broadcast {
        let plain = Broadcast::new(self.points.clone(), 1.0).unwrap();
        let rooted = plain.clone().with_source(0).unwrap();
        match demands {
            Demands::NoSource => plain,
            Demands::Source => rooted,
            Demands::Hops => {
                let depth = Rules::of(&rooted).depth(&(0..self.planted).collect::<Vec<_>>());
                rooted.with_max_hops(depth.unwrap()).unwrap()
            }
        }
    }
}

/// A mirrored, turned, rescaled and renumbered copy, and the same links as a graph.
fn copies(network: &Broadcast, rng: &mut Rng) -> [Broadcast; 2] {
    let points = network.points().unwrap();
    let pairs = || (0..points.len()).flat_map(|u| (0..u).map(move |v| [u, v]));
    let square = |[u, v]: [usize; 2]| (points[u] - points[v]).norm_squared();
    let has_ties = pairs().any(|pair| approx::abs_diff_eq!(square(pair), 1.0, epsilon = 1e-9));
    let map = if has_ties { Similarity::exact(rng) } else { Similarity::rounding(rng) };
    let order = Permutation::random(points.len(), rng);
    let edges = pairs().filter(|&pair| square(pair) <= 1.0);
    let graph = Graph::new(points.len(), edges.map(|edge| edge.map(|node| order.index(node))));
    let moved = Broadcast::new(order.list(&map.points(points)), map.scale());
    [moved.unwrap(), Broadcast::from_graph(graph.unwrap())].map(|mut copy| {
        if let Some(source) = network.source() {
            copy = copy.with_source(order.index(source)).unwrap();
        }
        network.max_hops().into_iter().fold(copy, |copy, hops| copy.with_max_hops(hops).unwrap())
    })
}

/// Holds all solvers against each other and against the planted set, also when they are stopped midway.
/// Asserts that `specialist` proves nearly all optima, and that the general search confirms most.
fn cross_check(
    count: u64,
    demands: &[Demands],
    specialist: &dyn Solver<Broadcast>,
    draw: impl Fn(&mut Rng) -> Drawing,
) {
    let (mut all, mut proved, mut confirmed, mut near_planted) = (0, 0, 0, 0);
    for mut rng in draws(count) {
        let drawing = draw(&mut rng);
        let network = drawing.instance(demands[rng.usize(..demands.len())]);
        let mut bracket = Bracket::new(&network);
        let planted = drawing.planted_size(&Rules::of(&network));
        bracket.plant(planted);

        let (full, [moved, listed]) =
            (Options::new().with_work_budget(WORK), copies(&network, &mut rng));
        let special = bracket.run(specialist, &network, 1.0, &full).unwrap();
        let general = bracket.run(&Auto, &listed, 1.0, &full).unwrap();
        bracket.run(&Auto, &moved, 1.0, &full);
        bracket.solve_copy(&moved, 1.0, &Options::new().with_work_budget(WORK >> rng.u32(3..10)));
        all += 1;
        proved += u64::from(special.status() == Status::Optimal);
        confirmed += u64::from(general.status() == Status::Optimal);
        near_planted += u64::from(special.bound() + 1.0 >= planted);
    }
    let counts = format!(
        "of {all}: {proved} proved, {confirmed} confirmed, {near_planted} near the planted"
    );
    assert!(
        10 * proved >= 9 * all && 3 * confirmed >= 2 * all && 3 * near_planted >= all,
        "{counts}"
    );
}

/// A path with long steps to both sides of the source, in a strip of this width.
fn road(rng: &mut Rng, steps: usize, width: f64, density: usize) -> Drawing {
    let mut backbone = vec![Point::new(0.0, width / 2.0)];
    let mut ends = [backbone[0]; 2];
    for _ in 0..steps {
        let side = rng.usize(..2);
        let rise = (ends[side].y + between(rng, -0.3, 0.3)).clamp(0.0, width) - ends[side].y;
        let run = (between(rng, 0.9, 1.0) - rise * rise).sqrt();
        ends[side] = Point::new(ends[side].x + [-run, run][side], ends[side].y + rise);
        backbone.push(ends[side]);
    }
    Drawing::around(backbone, density * (steps + 2), rng, |rng| {
        Point::new(between(rng, ends[0].x - 1.0, ends[1].x + 1.0), across(rng, width))
    })
}

/// Parallel lanes with steps of almost a range, so that no node reaches the next column's other lanes.
/// The source is in the first column, which also serves nodes on a side to which no lane leads.
fn lanes(rng: &mut Rng, columns: [i32; 2]) -> Drawing {
    let (count, step) = (rng.u8(2..4), between(rng, 0.96, 0.999));
    let lane = |lane: u8| NARROW * f64::from(lane) / f64::from(count - 1);
    // Between two lanes, the source mostly has no shortcut into the next column.
    let mut backbone = vec![Point::new(0.0, lane(1) * between(rng, 0.3, 0.7))];
    for column in -columns[0]..=columns[1] {
        backbone.extend((0..count).map(|at| Point::new(f64::from(column) * step, lane(at))));
    }
    // Only a last layer of more than a hundred nodes is sampled.
    let others = if rng.u8(..10) == 0 { rng.usize(250..350) } else { rng.usize(20..120) };
    Drawing::around(backbone, others, rng, |rng| {
        let column =
            [-columns[0] - 1, columns[1] + 1, rng.i32(-columns[0]..=columns[1])][rng.usize(..3)];
        // Nodes that lag behind their column are decoys, which a breadth-first search may well pick.
        let lag = between(rng, 0.0, 1.0).powi(6) * 0.4;
        let toward_source = if column == 0 {
            1.0 - 2.0 * f64::from(rng.u8(..2))
        } else {
            f64::from(-column.signum())
        };
        let y = if rng.u8(..16) == 0 { across(rng, NARROW) } else { lane(rng.u8(..count)) };
        Point::new(f64::from(column) * step + toward_source * lag, y)
    })
}

/// Two nodes on opposite borders that each serve both sides, and a third between them.
fn flanks(rng: &mut Rng) -> Drawing {
    let backbone = [NARROW / 2.0, 0.0, NARROW].map(|y| Point::new(between(rng, -0.02, 0.02), y));
    Drawing::around(backbone.to_vec(), rng.usize(40..200), rng, |rng| {
        let x = [-0.95, 0.0, 0.95][rng.usize(..3)] + between(rng, -0.06, 0.06);
        Point::new(x, across(rng, NARROW))
    })
}

/// A row of nodes exactly a range apart, among others on a lattice of quarters with so many rows.
fn lattice(rng: &mut Rng, rows: i32) -> Drawing {
    let (length, row) = (rng.i32(2..14), f64::from(rows / 2) / 4.0);
    let mut backbone: Vec<Point> = (0..length).map(|x| Point::new(x.into(), row)).collect();
    backbone.swap(0, rng.usize(..length as usize));
    Drawing::around(backbone, 9 * length as usize, rng, |rng| {
        Point::new(rng.i32(-4..=4 * length).into(), rng.i32(0..rows).into()) / 4.0
    })
}

/// Senders around the source, and nodes near the rim of what they reach. In half the drawings a sender
/// close to the source shows on both sides of two far ones, so that it must serve two runs.
fn rosette(rng: &mut Rng) -> Drawing {
    let polar =
        |radius: f64, turns: f64| Point::new((TAU * turns).cos(), (TAU * turns).sin()) * radius;
    let (count, reach) = (rng.u8(3..9), between(rng, 0.1, 0.99));
    let mut backbone = vec![Point::origin()];
    if rng.bool() {
        backbone.extend([polar(0.2, 0.0), polar(0.95, 0.0), polar(0.95, 0.5)]);
    } else {
        for petal in 0..count {
            let turns = (f64::from(petal) + between(rng, 0.0, 0.5)) / f64::from(count);
            backbone.push(polar(reach * between(rng, 0.6, 1.0), turns));
        }
    }
    Drawing::around(backbone.clone(), rng.usize(80..400), rng, |rng| {
        if rng.u8(..4) == 0 {
            polar(between(rng, 0.0, reach), rng.f64())
        } else {
            backbone[rng.usize(1..backbone.len())]
                + polar(between(rng, 0.9, 0.999), rng.f64()).coords
        }
    })
}

const UNLIMITED: [Demands; 2] = [Demands::NoSource, Demands::Source];

#[test]
fn long_narrow_strips() {
    let draw = |rng: &mut Rng| {
        let (steps, density) = (rng.usize(1..20), rng.usize(3..12));
        if rng.u8(..4) == 0 { lattice(rng, 4) } else { road(rng, steps, NARROW, density) }
    };
    cross_check(40, &UNLIMITED, &NarrowStrip, draw);
    cross_check(20, &[Demands::Hops], &NarrowStripHops, draw);
}

#[test]
fn short_strips_in_which_two_nodes_serve_both_sides() {
    cross_check(40, &UNLIMITED, &NarrowStrip, flanks);
}

#[test]
fn strips_with_a_hop_limit_that_takes_several_lanes() {
    cross_check(100, &[Demands::Hops], &NarrowStripHops, |rng| {
        let columns = [rng.i32(0..4) / 2, rng.i32(0..4)];
        lanes(rng, columns)
    });
}

#[test]
fn two_hops_in_the_plane() {
    cross_check(30, &[Demands::Hops], &TwoHop, rosette);
}

#[test]
fn wide_strips() {
    cross_check(30, &UNLIMITED, &WideStrip, |rng| {
        let (steps, width) = (rng.usize(6..20), between(rng, 1.2, 2.4));
        if rng.u8(..3) == 0 { lattice(rng, 8) } else { road(rng, steps, width, 6) }
    });
}

/// Points on a circle around `center`, at angles of up to `spread` either way from the x axis.
fn arc(center: [f64; 2], radius: f64, spread: f64, count: u32) -> impl Iterator<Item = Point> {
    (0..count).map(move |place| {
        let (sin, cos) = (spread * (2.0 * f64::from(place) / f64::from(count) - 1.0)).sin_cos();
        Point::new(center[0] + radius * cos, center[1] + radius * sin)
    })
}

/// Every node of one ring reaches all of the other, whose nodes are all corners of its hull.
#[test]
fn a_ring_at_the_end_of_a_strip_takes_little_work() {
    let count = 10_000;
    let path = [0.0, 0.8, 1.6, -0.8, -1.6].map(|x| Point::new(x, 0.4));
    let rings =
        arc([3.0, 0.4], 0.1, TAU / 2.0, count).chain(arc([2.4, 0.4], 0.1, TAU / 2.0, count));
    let network =
        Broadcast::new(path.into_iter().chain(rings), 1.0).unwrap().with_source(0).unwrap();
    let options = Options::new().with_work_budget(400 * u64::from(count));
    for network in [network.clone(), network.with_max_hops(4).unwrap()] {
        let outcome = network.solve_with(&options).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 5.0));
        assert_eq!(
            network.solve_with(&Options::new().with_work_budget(9)).unwrap().status(),
            Status::Feasible
        );
    }
}

/// A crowd of senders, each of which reaches few or none of the nodes on a circle around them.
#[test]
fn a_crowd_passes_the_message_to_just_the_nodes_in_its_range() {
    for mut rng in draws(2) {
        let mut points = vec![Point::new(-0.9, 0.0)];
        let mut jitter = |point: Point, by: f64| point.map(|x| x + by * (rng.f64() - 0.5));
        points.extend(arc([0.0; 2], 0.01, TAU / 2.0, 4500).map(|point| jitter(point, 1e-5)));
        let ring: Vec<Point> =
            arc([0.0; 2], 1.01, TAU / 2.0, 600).map(|p| jitter(p, 1e-4)).collect();
        let hears =
            |point: &Point, senders: &[Point]| senders.iter().any(|s| (s - point).norm() <= 1.0);
        let is_far = |place: &usize| !hears(&ring[*place], &points);
        // The nodes of the ring that hear the source pass the message on too.
        let first: Vec<Point> = ring.iter().copied().filter(|p| hears(p, &points[..1])).collect();
        let far = (0..ring.len()).filter(is_far).filter(|&place| !hears(&ring[place], &first));
        let expected: Vec<usize> = far.map(|place| points.len() + place).collect();

        let network = Broadcast::new([points, ring].concat(), 1.0).unwrap().with_source(0).unwrap();
        let outcome = network.with_max_hops(2).unwrap().solve().unwrap();
        let Some(geonetopt_broadcast::Infeasibility::TooFar { nodes, .. }) =
            outcome.infeasibility()
        else {
            panic!("some nodes of the ring are three hops away");
        };
        assert!(*nodes == expected && (50..250).contains(&nodes.len()));
    }
}

/// A list of all pairs of a sender and a target would take more than the whole budget.
#[test]
fn two_hops_need_few_of_many_targets() {
    let rings = arc([0.0; 2], 0.99, TAU / 2.0, 1000).chain(arc([0.0; 2], 1.78, TAU / 2.0, 20_000));
    let network = Broadcast::new([Point::origin()].into_iter().chain(rings), 1.0).unwrap();
    let network = network.with_source(0).unwrap().with_max_hops(2).unwrap();
    let outcome = TwoHop.solve(&network, &Options::new().with_work_budget(15_000_000)).unwrap();
    // By the law of cosines a sender reaches 1/6.74 of the outer ring.
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 8.0));
}

/// Sparse meshes have many cut vertices, so they are reduced and split in many ways. The copy is renumbered, which
/// changes the root, the anchor and the order of the reductions.
#[test]
fn no_bound_passes_a_solution_of_a_mesh_with_roles() {
    let (mut feasible, mut proved) = (0, 0);
    for mut rng in draws(150) {
        let (count, length) = (rng.usize(25..70), between(&mut rng, 3.0, 7.0));
        let backbone = (0..8).map(|step| Point::new(f64::from(step) * length / 8.0, 1.0)).collect();
        let scatter =
            |rng: &mut Rng| Point::new(between(rng, -1.0, length), between(rng, 0.0, 2.0));
        let demands = [Demands::NoSource, Demands::Source, Demands::Hops][rng.usize(..3)];
        let plain = Drawing::around(backbone, count, &mut rng, scatter).instance(demands);
        let network = with_random_roles(plain, &mut rng);
        let options = Options::new().with_work_budget(10 * WORK);
        let outcomes = [
            network.solve_with(&options).unwrap(),
            reversed(&network).solve_with(&options).unwrap(),
            LocalSearch.solve(&network, &Options::new().with_work_budget(WORK)).unwrap(),
        ];
        for (first, second) in outcomes.iter().flat_map(|a| outcomes.iter().map(move |b| (a, b))) {
            assert!(first.bound() <= second.objective() * (1.0 + 1e-12), "{network:?}");
        }
        feasible += usize::from(outcomes[0].status() != Status::Infeasible);
        proved += usize::from(outcomes[0].status() == Status::Optimal);
    }
    assert!(feasible >= 75 && 10 * proved >= 9 * feasible, "{proved} of {feasible}");
}

/// The same points with the same roles, numbered from the other end.
fn reversed(network: &Broadcast) -> Broadcast {
    let flip = |node: &usize| network.node_count() - 1 - node;
    let mut copy = Broadcast::new(network.points().unwrap().iter().rev().copied(), 1.0).unwrap();
    if let Some(source) = network.source() {
        copy = copy.with_source(flip(&source)).unwrap();
    }
    if let Some(costs) = network.costs() {
        copy = copy.with_costs(costs.iter().rev().copied()).unwrap();
    }
    let copy =
        network.max_hops().into_iter().fold(copy, |copy, hops| copy.with_max_hops(hops).unwrap());
    (copy.with_required(network.required().iter().map(flip)))
        .and_then(|copy| copy.with_excluded(network.excluded().iter().map(flip)))
        .and_then(|copy| copy.with_optional(network.optional().iter().map(flip)))
        .unwrap()
}
