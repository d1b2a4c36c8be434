//! Tables 3.1 and 3.2 of Kanade's thesis, redone with `primal-dual`, `greedy` and `auto`.
//!
//! For each number of villages, range and obstacle height, it solves one connected draw.

use std::error::Error;
use std::time::Duration;

use fastrand::Rng;
use geonetopt::prelude::*;

const COUNTS: [usize; 4] = [25, 50, 75, 100];
const RANGES: [f64; 4] = [10.0, 12.0, 14.0, 16.0];
const HEIGHTS: [f64; 4] = [4.0, 6.0, 8.0, 10.0];

struct Run {
    count: usize,
    range: f64,
    height: f64,
    primal_dual: Outcome<Towers>,
    greedy: f64,
    auto: Outcome<Towers>,
}

/// Villages at least 2 km apart in a square of 50 km.
fn villages(count: usize, random: &mut Rng) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    while points.len() < count {
        let point = Point::new(50.0 * random.f64(), 50.0 * random.f64());
        if points.iter().all(|other| (other - point).norm() >= 2.0) {
            points.push(point);
        }
    }
    points
}

fn run(count: usize, range: f64, height: f64, random: &mut Rng) -> Result<Run, Box<dyn Error>> {
    let options = Options::new().with_time_limit(Duration::from_secs(1));
    loop {
        let obstacles = Obstacles { height, clearance: 1.0 };
        let instance =
            Towers::new(villages(count, random), range, obstacles)?.with_cost_per_tower(14.0)?;
        let primal_dual = towers::PrimalDual.solve(&instance, &options)?;
        if primal_dual.status() != Status::Infeasible {
            let greedy = towers::Greedy.solve(&instance, &options)?.objective();
            return Ok(Run {
                count,
                range,
                height,
                primal_dual,
                greedy,
                auto: instance.solve_with(&options)?,
            });
        }
    }
}

fn ratio(outcome: &Outcome<Towers>) -> f64 {
    outcome.objective() / outcome.bound()
}

#[expect(clippy::print_stdout, reason = "the tables are the result")]
fn main() -> Result<(), Box<dyn Error>> {
    let (mut random, mut runs) = (Rng::with_seed(1), Vec::new());
    for count in COUNTS {
        for range in RANGES {
            for height in HEIGHTS {
                runs.push(run(count, range, height, &mut random)?);
            }
        }
    }

    println!("Greatest cost ÷ bound, primal-dual / auto, for B = {RANGES:?}");
    for height in HEIGHTS {
        let cells = RANGES.map(|range| {
            let cell = || runs.iter().filter(|run| (run.range, run.height) == (range, height));
            let worst = |pick: fn(&Run) -> &Outcome<Towers>| {
                cell().map(pick).map(ratio).fold(1.0, f64::max)
            };
            format!("{:.2} / {:.2}", worst(|run| &run.primal_dual), worst(|run| &run.auto))
        });
        println!("| L = {height} | {} |", cells.join(" | "));
    }

    println!(
        "Means of greedy ÷ primal-dual, primal-dual ÷ auto, greedy ÷ auto, and auto ÷ its bound"
    );
    for count in COUNTS {
        let row: Vec<&Run> = runs.iter().filter(|run| run.count == count).collect();
        let mean =
            |value: fn(&Run) -> f64| row.iter().copied().map(value).sum::<f64>() / row.len() as f64;
        println!(
            "| {count} | {:.2} | {:.2} | {:.2} | {:.3} |",
            mean(|run| run.greedy / run.primal_dual.objective()),
            mean(|run| run.primal_dual.objective() / run.auto.objective()),
            mean(|run| run.greedy / run.auto.objective()),
            mean(|run| ratio(&run.auto)),
        );
    }
    Ok(())
}
