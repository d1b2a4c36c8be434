//! The fewest relays for a range, against planted networks and forged witnesses.

use geonetopt_api::{Certificate, Instance, Options, Stage, Status};
use geonetopt_connectivity::fewest_relays::{Auto, FewestRelays, Solution, Violation, Witness};
use geonetopt_connectivity::relay_network::{self, RelayNetwork};
use geonetopt_geom_core::{Metric, Point};
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};

use super::beyond_brute_force::layout;
use super::{METRICS, range_needed};

/// An instance that so many relays serve, which are taken from a layout. Its range is `stretch` times what that needs.
fn planted(rng: &mut Rng, relays: usize, stretch: f64) -> FewestRelays {
    let (mut nodes, metric) = (layout(rng), METRICS[rng.usize(..4)]);
    rng.shuffle(&mut nodes);
    nodes.truncate(relays + rng.usize(2..20));
    let range = stretch * range_needed(&nodes, metric);
    FewestRelays::new(&nodes[relays..], range).unwrap().with_metric(metric).unwrap()
}

#[test]
fn no_witness_confirms_more_than_a_planted_count() {
    let (mut confirmed, mut accepted, mut refused) = (0, 0, 0);
    for mut rng in draws(100) {
        let relays = rng.usize(1..8);
        let instance = planted(&mut rng, relays, 1.0);
        let (mut bracket, options) = (Bracket::new(&instance), Options::new());
        bracket.plant(relays as f64);
        bracket.run(&Auto, &instance, 1.0, &options.clone().with_work_budget(1 << rng.u32(..18)));
        let options = options.with_work_budget(1_000_000);
        let outcome = bracket.run(&Auto, &instance, 1.0, &options).unwrap();
        confirmed += usize::from(instance.verify(&outcome).unwrap().bound() > 0.0);

        // A shorter range needs more relays, so its witness is a forgery too.
        let shorter = FewestRelays::new(instance.points(), 0.7 * instance.range()).unwrap();
        let other = shorter.solve_with(&options).unwrap();
        for witness in [&outcome, &other].map(|outcome| outcome.witness().unwrap()) {
            for forged in forgeries::<FewestRelays>(witness, 10, &mut rng) {
                *(if bracket.admit(&forged) { &mut accepted } else { &mut refused }) += 1;
            }
            bracket.admit(witness);
        }
    }
    assert!(confirmed > 20 && accepted > 20 && refused > 20, "{confirmed} {accepted} {refused}");
}

/// Just above the least range for one or two relays they are enough, and just below it they are proved too few.
#[test]
fn small_counts_are_proved_and_invert_the_least_range() {
    let mut proofs = 0;
    for mut rng in draws(100) {
        let (sites, relays) = (planted(&mut rng, 2, 1.0), rng.usize(1..3));
        let (points, metric) = (sites.points(), sites.metric());
        let network = RelayNetwork::new(points, relays).unwrap().with_metric(metric).unwrap();
        let least = network.solve().unwrap().objective();
        let at = |share| FewestRelays::new(points, share * least).unwrap().with_metric(metric);
        assert!(proved(&at(1.001).unwrap()).objective() <= relays as f64, "{network:?}");

        let below = at(0.999).unwrap();
        let outcome = below.solve_with(&Options::new().with_proof()).unwrap();
        let confirmed = below.verify(&outcome).unwrap().bound();
        assert!(least == 0.0 || confirmed > relays as f64, "{network:?}");
        proofs += usize::from(matches!(
            outcome.witness(),
            Some(Witness::TooFew { reason: relay_network::Witness::Proof(_), .. })
        ));
    }
    assert!(proofs > 5, "{proofs}");
}

#[test]
fn a_gap_of_whole_ranges_is_counted_exactly() {
    let pair = |range| FewestRelays::new([[0.0, 0.0], [9.0, 0.0]], range).unwrap();
    for (range, relays) in [(9.0, 0.0), (8.9, 2.0), (3.0, 4.0), (2.9, 6.0)] {
        let confirmed = pair(range).verify_strict(&pair(range).solve().unwrap()).unwrap();
        assert_eq!((confirmed.status(), confirmed.objective()), (Status::Optimal, relays));
    }
    let too_few = |relays| Witness::TooFew {
        relays,
        reason: relay_network::Witness::Split { side: vec![0] },
    };
    assert_eq!(too_few(3).check(&pair(3.0)), Ok(4.0));
    assert_eq!(too_few(4).check(&pair(3.0)), Err(Violation::WithinRange(3.0)));
    assert!(matches!(too_few(usize::MAX).check(&pair(3.0)), Err(Violation::Network(_))));
    let direct = Solution::new(Vec::<Point>::new(), [[0, 1]]);
    assert_eq!(pair(3.0).evaluate(&direct), Err(Violation::TooLong(9.0)));
}

#[test]
fn a_start_is_improved_further() {
    let mut rng = Rng::with_seed(1);
    let points: Vec<[f64; 2]> = (0..300).map(|_| [rng.f64(), rng.f64()]).collect();
    let instance = FewestRelays::new(points, 0.04).unwrap().with_metric(Metric::L1).unwrap();
    let options = Options::new().with_work_budget(5_000_000);
    let first = instance.solve_with(&options).unwrap();
    let second = instance.solve_from(first.solution().unwrap(), &options).unwrap();
    assert!(instance.verify(&second).unwrap().objective() < first.objective());
    assert_eq!(second.stages().unwrap().solution, Stage::LocalSearch);
}
