use fastrand::Rng;
use geonetopt_geom_core::Point;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_testing::draws;

use super::*;
use crate::audit;
use crate::planar::Placement;

fn confirms(reach: &Reach, regions: &[Region]) -> bool {
    reach.bound(regions, &mut Meter::default()).is_ok()
}

/// Random terminals, and for each region a random memory or a full one.
fn claim(range: f64, count: usize, rng: &mut Rng) -> Reach {
    let mut terminals: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut terminals);
    terminals.truncate(rng.usize(2..6));
    let is_full = rng.bool();
    let list = |_| (0..count).filter(|_| is_full || rng.bool()).collect();
    Reach { range, terminals, memory: (0..count).map(list).collect() }
}

/// All links of the planted tree are equally long, and each point is on the boundary of its region.
#[test]
fn no_flood_loses_a_planted_tree() {
    let mut confirmed = 0;
    for mut rng in draws(1500) {
        let (scale, offset) = (10_f64.powi(rng.i32(-20..20)), 10_f64.powi(rng.i32(0..12)));
        let step = |length: f64, rng: &mut Rng| {
            let turns = if rng.bool() { rng.f64() } else { f64::from(rng.u8(..8)) / 8.0 };
            let (y, x) = (turns * std::f64::consts::TAU).sin_cos();
            Vector2::new(x, y) * length * scale
        };
        let mut points = vec![Point::new(offset, -offset) * scale];
        for count in 1..rng.usize(3..9) {
            points.push(points[rng.usize(count.max(2) - 2..count)] + step(1.0, &mut rng));
        }
        let region = |&at: &Point| {
            let other = at + step(2.0 * rng.f64(), &mut rng);
            match rng.u8(..4) {
                0 => Region::point(at),
                1 => Region::segment(at, other),
                _ => Region::disk(other, geonetopt_geom_core::Metric::L2.distance(&at, &other)),
            }
        };
        let regions: Vec<Region> = points.iter().map(region).collect();
        let reach = claim(Placement::connect(points).unwrap().range(), regions.len(), &mut rng);
        assert!(!confirms(&reach, &regions), "{reach:?} on {regions:?}");
        confirmed += usize::from(confirms(&Reach { range: 0.5 * reach.range, ..reach }, &regions));
    }
    assert!(confirmed > 300, "{confirmed}");
}

#[test]
fn no_flood_loses_a_placement_in_regions_of_any_kind() {
    for mut rng in draws(500) {
        let regions = audit::regions(rng.usize(2..7), &mut rng);
        let needed = |_| Placement::connect(audit::placement(&regions, &mut rng)).unwrap().range();
        let range = (0..30).map(needed).fold(f64::INFINITY, f64::min);
        let reach = claim(range, regions.len(), &mut rng);
        assert!(!confirms(&reach, &regions), "{reach:?} on {regions:?}");
    }
}

/// Three points are 2 from a centre, and four disks can help. The best tree has one helper there and one on each leg.
#[test]
fn a_star_is_bounded_only_with_memory_and_all_its_tips() {
    let tips = [[2.0, 0.0], [-1.0, 3_f64.sqrt()], [-1.0, -(3_f64.sqrt())]].map(Region::point);
    let regions = [tips.to_vec(), vec![Region::disk([0.0, 0.0], 1.9); 4]].concat();
    let star = Reach { range: 0.98, terminals: vec![0, 1, 2], memory: vec![vec![3, 4, 5, 6]; 7] };
    assert!(confirms(&star, &regions));
    let altered = |change: fn(&mut Reach)| {
        let mut reach = star.clone();
        change(&mut reach);
        confirms(&reach, &regions)
    };
    let changes: [fn(&mut Reach); 10] = [
        |reach| reach.range = 1.0,
        |reach| reach.range = f64::NAN,
        |reach| reach.range = 0.0,
        |reach| reach.terminals.truncate(2),
        |reach| reach.terminals.truncate(1),
        |reach| reach.terminals.push(0),
        |reach| reach.terminals.push(7),
        |reach| reach.memory.fill(Vec::new()),
        |reach| reach.memory[3].push(7),
        |reach| reach.memory[3] = vec![4; MAX_MEMORY + 1],
    ];
    assert_eq!(changes.map(altered), [false; 10]);
}
