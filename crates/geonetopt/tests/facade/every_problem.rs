use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use geonetopt::io::{Figure, csv, geojson, json, svg};
use geonetopt::prelude::*;
use geonetopt::{Budget, CancelFlag, Rejection, SolveError, Stop, Stored};
use serde_json::{Value, json};

use crate::sample_test;

/// The verified outcomes of all built-in solvers that apply.
fn outcomes<I: Instance>(instance: &I, options: &Options) -> Vec<Outcome<I>> {
    let results = I::SOLVERS.iter().map(|solver| solver.solve(instance, options));
    let outcomes: Vec<_> = results
        .filter(|result| !matches!(result, Err(SolveError::NotApplicable { .. })))
        .map(Result::unwrap)
        .collect();
    for outcome in &outcomes {
        instance.verify(outcome).unwrap();
    }
    assert_eq!(outcomes[0].solver(), "auto");
    outcomes
}

/// A solver from outside the library, for any problem: the best solution of several runs.
struct Portfolio;

impl<I: Instance> Solver<I> for Portfolio {
    fn name(&self) -> &'static str {
        "portfolio"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        let budget = Budget::new(options);
        let best = outcomes(instance, options)
            .into_iter()
            .min_by(|a, b| a.gap().total_cmp(&b.gap()))
            .unwrap();
        let witness = best.witness().cloned().unwrap_or_default();
        let outcome = match best.into_solution() {
            Ok(solution) => Outcome::new(instance, Solver::<I>::name(self), solution, witness),
            Err(reason) => Outcome::infeasible(instance, Solver::<I>::name(self), reason),
        };
        Ok(budget.finish(outcome?))
    }
}

sample_test! {
    fn all_solvers_agree_on_where_the_optimum_is(instance: &I) {
        let mut all = outcomes(instance, &Options::new());
        all.push(Portfolio.solve(instance, &Options::new()).unwrap());
        let low = all.iter().map(|outcome| outcome.objective().min(outcome.bound())).fold(0.0, f64::max);
        assert!(low > 0.0 && all.iter().all(|outcome| low <= outcome.objective().max(outcome.bound())), "{}", I::NAME);
    }
}

sample_test! {
    fn any_limit_leaves_a_valid_answer(instance: &I) {
        let flag = CancelFlag::new();
        flag.cancel();
        for (options, stop) in [
            (Options::new().with_time_limit(Duration::ZERO), Stop::TimeLimit),
            (Options::new().with_work_budget(0), Stop::WorkBudget),
            (Options::new().with_cancel(flag), Stop::Cancelled),
        ] {
            let stopped = outcomes(instance, &options);
            assert_eq!(stopped[0].stop(), Some(stop), "{}", I::NAME);
            assert!(stopped.iter().all(|outcome| outcome.solution().is_some()));
        }
    }
}

sample_test! {
    fn answers_repeat_whatever_the_threads(instance: &I) {
        let options = Options::new().with_work_budget(2_000_000);
        let threaded = options.clone().with_threads(NonZeroUsize::new(4).unwrap());
        assert_eq!(outcomes(instance, &options), outcomes(instance, &threaded));
    }
}

sample_test! {
    fn with_a_proof_all_is_confirmed_wherever_a_run_ends(instance: &I) {
        let budgets = [0, 30_000, 300_000, 3_000_000].map(|units| Options::new().with_work_budget(units));
        for options in budgets.into_iter().chain([Options::new().with_gap(0.05).unwrap()]) {
            let options = options.with_proof();
            let threaded = options.clone().with_threads(NonZeroUsize::new(4).unwrap());
            let all = outcomes(instance, &options);
            assert_eq!(all[0], instance.solve_with(&threaded).unwrap());
            for outcome in all {
                let stored = json::read_outcome(json::write_outcome(&outcome).unwrap()).unwrap();
                // Only an optimum is stated without its proof, and then the outcome names the limit.
                let keeps_claim = outcome.status() == Status::Optimal && outcome.stop() == Some(Stop::WorkBudget);
                assert!(keeps_claim || instance.verify_strict(&stored).is_ok(), "{} {outcome:?}", I::NAME);
            }
        }
    }
}

sample_test! {
    fn progress_ends_with_the_outcome(instance: &I) {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let options = Options::new().with_progress(move |now| log.lock().unwrap().push((now.objective, now.bound)));
        let outcome = instance.solve_with(&options).unwrap();
        assert_eq!(seen.lock().unwrap().last(), Some(&(outcome.objective(), outcome.bound())));
    }
}

sample_test! {
    fn every_answer_is_drawn_and_exported(instance: &I) {
        let figure = Figure::new(instance, &instance.solve().unwrap()).unwrap();
        let collection: Value = serde_json::from_str(&geojson::write(&figure)).unwrap();
        let features = collection["features"].as_array().unwrap();
        let nodes = features.iter().filter(|feature| feature["properties"]["index"].is_u64()).count();
        assert!(nodes > 1 && csv::write(&figure).lines().count() == nodes + 1, "{}", I::NAME);
        let picture = svg::write(&figure);
        assert!(picture.matches("<g ").count() > 3 && !picture.contains("NaN"), "{}", I::NAME);
    }
}

fn verify_altered<I: Stored>(
    instance: &I,
    outcome: &Outcome<I>,
    alter: impl Fn(&mut Value),
) -> Rejection<I::Violation> {
    let mut answer = serde_json::to_value(outcome).unwrap();
    alter(&mut answer);
    instance.verify(&json::read_outcome(answer.to_string()).unwrap()).unwrap_err()
}

sample_test! {
    fn altered_answers_are_rejected(instance: &I) {
        let outcome = instance.solve().unwrap();
        // Without its claim, the outcome states what its witness proves and no more.
        let (solution, witness) = (outcome.solution().unwrap().clone(), outcome.witness().unwrap().clone());
        let outcome = Outcome::new(instance, "copy", solution, witness).unwrap();
        let better = if I::SENSE == geonetopt::Sense::Maximize { 1.001 } else { 0.999 };

        verify_altered(instance, &outcome, |answer| answer["objective"] = json!(outcome.objective() * better));
        verify_altered(instance, &outcome, |answer| answer["bound"] = json!(outcome.bound() / better));
        verify_altered(instance, &outcome, |answer| answer["certificate"]["witness"] = json!({"kind": "trivial"}));
        let other = if outcome.status() == Status::Optimal { "feasible" } else { "optimal" };
        let rejection = verify_altered(instance, &outcome, |answer| answer["status"] = json!(other));
        assert!(matches!(rejection, Rejection::Status { .. }));
        let rejection = verify_altered(instance, &outcome, |answer| {
            answer["solution"].as_object_mut().unwrap().values_mut().filter(|field| field.is_array()).for_each(|list| *list = json!([]));
        });
        assert!(matches!(rejection, Rejection::Solution(_)));
    }
}

#[test]
fn a_claim_is_reported_apart_from_what_is_confirmed() {
    let network = Broadcast::new((0..5).map(|i| [f64::from(i), 0.0]), 1.0).unwrap();
    let bare =
        Outcome::new(&network, "mine", broadcast::Solution::new(1..4), broadcast::Witness::Trivial)
            .unwrap();
    assert!(matches!(
        bare.clone().with_claim(&network, 4.0, geonetopt::Basis::Search),
        Err(Rejection::Contradiction { .. })
    ));

    let claimed = bare.with_claim(&network, 3.0, geonetopt::Basis::Search).unwrap();
    let report = network.verify(&claimed).unwrap();
    assert_eq!(
        (claimed.status(), report.status(), report.bound()),
        (Status::Optimal, Status::Feasible, 1.0)
    );
    assert_eq!(report.unconfirmed().map(|claim| claim.value), Some(3.0));
}

#[test]
fn points_come_in_many_types() {
    let expected = Broadcast::new([[1.0, 2.0]], 1.0).unwrap();
    assert_eq!(Broadcast::new([(1.0, 2.0)], 1.0).unwrap(), expected);
    assert_eq!(Broadcast::new([Point::new(1.0, 2.0)].iter(), 1.0).unwrap(), expected);
    #[cfg(feature = "geo-types")]
    assert_eq!(Broadcast::new([geo_types::Point::new(1.0, 2.0)], 1.0).unwrap(), expected);
}
