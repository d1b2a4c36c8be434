//! The solvers, and the steps that they share.

mod field;
mod loops;
mod recursive;
mod spiral;
mod two_point;

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver};

use field::Field;
pub use recursive::Recursive;
pub use two_point::TwoPoint;

use crate::{Barrier, Infeasibility, Solution, Witness};

pub(crate) const ALL: &[&(dyn Solver<Barrier> + Sync)] = &[&Auto, &TwoPoint, &Recursive];

/// `auto`: the best method that applies: [`TwoPoint`] for two points, and else [`Recursive`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<Barrier> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        let method = if instance.points().len() == 2 { two_point::solve } else { recursive::solve };
        run(instance, self.name(), options, method)
    }
}

/// What a method returns.
enum Found {
    Barrier {
        disks: Vec<usize>,
        /// A pair of points outside all disks, with the proved size of its smallest barrier.
        hardest: Option<([usize; 2], usize)>,
    },
    Inseparable([usize; 2]),
}

/// Answers an instance with fewer than two points. Any other goes to `method`, and gets a witness.
fn run(
    instance: &Barrier,
    name: &str,
    options: &Options,
    method: fn(&Field, &mut Budget) -> Result<Found, SolveError>,
) -> Result<Outcome<Barrier>, SolveError> {
    let mut budget = Budget::new(options);
    if instance.points().len() < 2 {
        return Ok(budget.finish(Outcome::new(
            instance,
            name,
            Solution::new([]),
            Witness::Trivial,
        )?));
    }
    let field = Field::new(instance)?;
    let outcome = match method(&field, &mut budget)? {
        Found::Inseparable(pair) => {
            Outcome::infeasible(instance, name, Infeasibility::Inseparable { pair })?
        }
        Found::Barrier { mut disks, hardest } => {
            disks.sort_unstable();
            disks.dedup();
            let witness =
                hardest.and_then(|(pair, size)| spiral::witness(&field, pair, size, &mut budget));
            Outcome::new(instance, name, Solution::new(disks), witness.unwrap_or_default())?
                .with_claim(instance, hardest.map_or(0, |(_, size)| size) as f64, Basis::Search)?
        }
    };
    Ok(budget.finish(outcome))
}
