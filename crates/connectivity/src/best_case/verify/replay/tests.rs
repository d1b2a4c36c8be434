use fastrand::Rng;
use geonetopt_geom_core::{Metric, Point};

use super::*;
use crate::audit::{self, explore};
use crate::planar::Placement;

const REGIONS: usize = 5;

fn link(rng: &mut Rng) -> Edge {
    [(); 2].map(|()| rng.usize(..REGIONS))
}

/// A leaf that is often valid. Its forces act along the links of a placement, which makes them strong.
fn leaf(path: &[Branch<Split>], points: &[Point], rng: &mut Rng) -> Leaf {
    match rng.u8(..3) {
        0 => Leaf::Side(audit::subset(4, rng)),
        1 => {
            let (center, inner) = (audit::place(rng), 4.0 * rng.f64());
            Leaf::Ring { center, radii: [inner, inner + 3.0 * rng.f64()] }
        }
        _ => {
            let mut links = decided(path, &mut Meter::default()).unwrap().concat();
            links.push(link(rng));
            links.retain(|_| rng.bool());
            let force = |[u, v]: Edge| ([u, v], ((points[u] - points[v]) * rng.f64()).into());
            Leaf::Forces(links.into_iter().map(force).collect())
        }
    }
}

#[test]
fn every_placement_is_in_a_case_whose_leaves_hold() {
    let mut positive = [0; 3];
    for mut rng in geonetopt_testing::draws(200) {
        let regions = audit::regions(REGIONS, &mut rng);
        let mut groups = vec![Vec::new(); 4];
        (0..REGIONS).for_each(|region| groups[rng.usize(..4)].push(region));
        let (range, meter) = (9.0 * rng.f64(), &mut Meter::default());
        let mut checker = Checker::new(&regions, &groups[..3], range, meter).unwrap();
        let draw = |_| (Placement::connect(audit::placement(&regions, &mut rng)).unwrap(), false);
        let mut placements: Vec<_> = (0..20).map(draw).collect();
        let split = |rng: &mut Rng| {
            if rng.bool() {
                Split::Link(link(rng))
            } else {
                Split::Cell(audit::division(REGIONS, rng))
            }
        };
        explore(&mut checker, split, &mut rng.fork(), |checker, path| {
            for (placement, is_covered) in &mut placements {
                let (points, needed) = (&placement.points, placement.range());
                let agrees = |branch: &Branch<Split>| match *branch.split {
                    Split::Link([u, v]) => {
                        Metric::L2.within(&points[u], &points[v], needed) == (branch.part == 1)
                    }
                    Split::Cell(_) => true,
                };
                if !path.iter().all(agrees) || !audit::holds(&mut checker.cells, path, points) {
                    continue;
                }
                *is_covered = true;
                for _ in 0..12 {
                    let leaf = leaf(path, points, &mut rng);
                    let bound = checker.bound(path, &leaf, meter).unwrap_or(0.0);
                    assert!(bound <= needed + audit::NEAR, "{leaf:?} in {path:?} on {regions:?}");
                    let kind = match leaf {
                        Leaf::Side(_) => 0,
                        Leaf::Ring { .. } => 1,
                        _ => 2,
                    };
                    positive[kind] += usize::from(bound > 0.0);
                }
            }
        });
        assert!(placements.iter().all(|&(_, is_covered)| is_covered), "{regions:?}");
    }
    assert!(positive.iter().all(|&count| count > 300), "{positive:?}");
}
