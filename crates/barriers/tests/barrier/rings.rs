//! The bound from rings against optima, and its witness forged.

use approx::assert_relative_eq;
use geonetopt_api::{Certificate, Instance, Options, Solver};
use geonetopt_barriers::{Barrier, LocalSearch, Violation, Witness};
use geonetopt_geom_core::Disk;
use geonetopt_testing::{Bracket, Rng, draws, forgeries};
use serde_json::{Value, json};

use crate::anytime::clearings;
use crate::beyond_brute_force::draw;
use crate::brute_force::optimum;

fn rings(common: f64, drifts: &[[i16; 2]], payers: &[Value]) -> Witness {
    let stored = json!({"kind": "rings", "common": common, "drifts": drifts, "payers": payers});
    serde_json::from_value(stored).unwrap()
}

fn payer(point: usize, shares: &[(usize, u16)]) -> Value {
    json!({"point": point, "limit": 999.0, "shares": shares})
}

/// Three yards in a row, of which neighbours share one disk. A point is in each, and one outside.
fn three_yards(rng: &mut Rng) -> Barrier {
    let walls = [-6, -2, 2, 6].map(|x| [x, 0]).into_iter();
    let walls = walls.chain([-4, 0, 4].into_iter().flat_map(|x| [[x, 2], [x, -2]]));
    let disk = |at: [i8; 2]| Disk::new(at.map(f64::from), 1.5 + f64::from(rng.u8(..2)) / 4.0);
    let disks: Vec<Disk> = walls.map(disk).collect();
    let field = Barrier::new(disks, [[-4.0, 0.0], [0.0, 0.0], [4.0, 0.0], [0.0, 7.0]]).unwrap();
    field.with_costs((0..10).map(|_| f64::from(rng.u8(..4)))).unwrap()
}

#[test]
fn no_shares_confirm_more_than_the_optimum() {
    let mut best = 0.0_f64;
    for mut rng in draws(20) {
        let field = three_yards(&mut rng);
        let (mut bracket, optimum) = (Bracket::new(&field), optimum(&field));
        bracket.plant(optimum);
        for _ in 0..50 {
            // Each disk goes to a yard beside it, or to all.
            let mut shares = vec![Vec::new(); 4];
            for (number, disk) in field.disks().iter().enumerate() {
                let owner = ((disk.center.x + 5.5 + rng.f64()) / 4.0).min(2.0) as usize;
                shares[owner].push((number, [0, 500, 1000, 1000][rng.usize(..4)]));
            }
            let payers: Vec<Value> = (0..4).map(|point| payer(point, &shares[point])).collect();
            let drifts = [(); 10].map(|()| [rng.i16(-99..99), rng.i16(-99..99)]);
            let witness = rings(f64::from(rng.u8(..3)), &drifts[..10 * rng.usize(..2)], &payers);
            assert!(bracket.admit(&witness));
            best = best.max(witness.check(&field).unwrap() / optimum);
        }
    }
    assert!(best > 0.99, "{best}");
}

#[test]
fn the_solvers_shares_and_their_forgeries_stay_below_a_barrier() {
    let (mut all, mut shared) = (0, 0);
    for mut rng in draws(30) {
        let field = draw(&mut rng, None);
        let outcome = LocalSearch.solve(&field, &Options::new().with_work_budget(8_000_000));
        let outcome = outcome.unwrap();
        all += 1;
        if let Some(witness @ Witness::Rings(_)) = outcome.witness() {
            shared += 1;
            let mut bracket = Bracket::new(&field);
            bracket.plant(outcome.objective());
            assert!(bracket.admit(witness));
            for forged in forgeries::<Barrier>(witness, 20, &mut rng) {
                bracket.admit(&forged);
            }
        }
    }
    assert!(10 * shared > all, "{shared} of {all}");
}

/// Two points with the same shares pay for the lighter of their rings, which `two-point` finds by other means.
#[test]
fn the_checker_finds_the_lightest_ring() {
    let field = clearings(3);
    for mut rng in draws(10) {
        let shares: Vec<_> = (0..field.disks().len()).map(|disk| (disk, rng.u16(..=500))).collect();
        let points = [rng.usize(..4), rng.usize(4..9)];
        let costs = shares.iter().map(|&(_, parts)| f64::from(parts));
        let priced = field.clone().with_costs(costs).unwrap();
        let ring = |point| priced.clone().with_perimeter([point]).unwrap().solve().unwrap();
        let lightest = ring(points[0]).objective().min(ring(points[1]).objective());

        let dear = field.clone().with_costs(shares.iter().map(|_| 100.0)).unwrap();
        let witness = rings(0.0, &[], &points.map(|point| payer(point, &shares)));
        let confirmed = witness.check(&dear).unwrap();
        assert_relative_eq!(confirmed, (lightest / 10.0).max(100.0), max_relative = 1e-9);
    }
}

#[test]
fn drifts_tilt_the_steps_and_faults_are_named() {
    let centers = [[-2, -2], [0, -2], [2, -2], [2, 0], [2, 2], [0, 2], [-2, 2], [-2, 0]];
    let disks = centers.map(|center: [i16; 2]| Disk::new(center.map(f64::from), 1.0));
    let field = Barrier::new(disks, [[0.0, 0.0], [9.0, 0.0], [2.0, 0.0]]).unwrap();
    let payers = [payer(0, &[]), payer(1, &[])];
    // Each step counterclockwise is tilted by 0.04 times the pace.
    let circling = |pace: i16| rings(1.0, &centers.map(|[x, y]| [-pace * y, pace * x]), &payers);
    assert_eq!([-10, 0, 10].map(|pace| circling(pace).check(&field)), [Ok(3.0), Ok(4.0), Ok(6.0)]);

    let check = |payers: &[Value]| rings(1.0, &[], payers).check(&field);
    assert_eq!(check(&[payer(0, &[]), payer(2, &[])]), Err(Violation::Covered(2)));
    for other in [payer(0, &[]), payer(3, &[]), payer(1, &[(8, 1)]), payer(1, &[(0, 401)])] {
        assert!(matches!(check(&[payer(0, &[(0, 600)]), other]), Err(Violation::Malformed(_))));
    }
    let other_pair = field.clone().with_pairs([[0, 2]]).unwrap();
    assert_eq!(circling(0).check(&other_pair), Err(Violation::NotAsked));
}
