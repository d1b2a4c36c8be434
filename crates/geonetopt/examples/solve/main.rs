//! Solves an instance or a data file, verifies the answer, and prints, draws or exports it.

mod arguments;
mod export;
mod files;
mod grid;
mod input;
mod mesh;
mod report;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use geonetopt::io::{Drawable, Visitor, file, json};
use geonetopt::{Options, Outcome, SolveError};

use arguments::Arguments;
use input::Input;
use report::Source;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Exit {
    NoAnswer = 1,
    BadInput = 2,
    NotApplicable = 3,
}

type Failure = (Exit, String);

impl Exit {
    fn because(self, cause: impl Display) -> Failure {
        (self, cause.to_string())
    }
}

struct Job<'a> {
    arguments: &'a Arguments,
    input: &'a Input,
}

impl Visitor for Job<'_> {
    type Output = Result<String, Failure>;

    fn visit<I: Drawable>(self, instance: &I) -> Self::Output {
        let outcome = match &self.arguments.verify {
            Some(path) => read_answer(path)?,
            None => self.solve(instance)?,
        };
        let verify = if self.arguments.strict { I::verify_strict } else { I::verify };
        let report = verify(instance, &outcome).map_err(|error| Exit::NoAnswer.because(error))?;
        let figure = export::write(&self.arguments.output, self.input, instance, &outcome)?;
        if self.arguments.output.json {
            return json::write_outcome(&outcome).map_err(|error| Exit::NoAnswer.because(error));
        }
        let source = if self.arguments.verify.is_some() { Source::File } else { Source::Solver };
        Ok(report::summary(&outcome, &report, source, self.input, figure.as_ref()))
    }
}

fn read_answer<I: Drawable>(path: &Path) -> Result<Outcome<I>, Failure> {
    file::bytes(path)
        .and_then(|bytes| Ok(json::read_outcome(bytes)?))
        .map_err(|error| Exit::BadInput.because(files::about(path, error)))
}

/// The solution of a stored answer.
fn read_start<I: Drawable>(path: &Path) -> Result<I::Solution, Failure> {
    let cause = "the answer says \"infeasible\", and has no solution to start from";
    read_answer::<I>(path)?
        .into_solution()
        .map_err(|_| Exit::BadInput.because(files::about(path, cause)))
}

impl Job<'_> {
    fn solve<I: Drawable>(&self, instance: &I) -> Result<Outcome<I>, Failure> {
        let Arguments { solver: name, time_limit, seed, start, .. } = self.arguments;
        let solver = I::solver(name).ok_or_else(|| {
            let names: Vec<&str> = I::SOLVERS.iter().map(|solver| solver.name()).collect();
            Exit::BadInput.because(format!("--solver: `{name}` is not one of {}", names.join(", ")))
        })?;
        let threads = self.arguments.threads();
        let options = time_limit.iter().copied().fold(Options::new(), Options::with_time_limit);
        let options = if self.arguments.proof { options.with_proof() } else { options };
        let options = report::with_progress(options.with_threads(threads).with_seed(*seed));
        let result = match start {
            Some(path) => solver.solve_from(instance, &read_start::<I>(path)?, &options),
            None => solver.solve(instance, &options),
        };
        report::end_progress();
        result.map_err(|error| match error {
            SolveError::NotApplicable { .. } => Exit::NotApplicable.because(error),
            SolveError::InvalidStart(_) => Exit::BadInput.because(format!("--start: {error}")),
            _ => Exit::NoAnswer.because(error),
        })
    }
}

fn run(arguments: &Arguments) -> Result<String, Failure> {
    let output = &arguments.output;
    let sites = arguments.fields.sites.iter().chain(&arguments.fields.points).map(PathBuf::from);
    let inputs = arguments.tiles.iter().chain([&arguments.file]).chain(&arguments.start);
    let inputs = inputs.chain(&arguments.verify).chain(&arguments.fields.avoid);
    let inputs = inputs.cloned().chain(sites);
    let inputs: Vec<PathBuf> = inputs.filter_map(|path| path.canonicalize().ok()).collect();
    let is_input = |path: &&PathBuf| path.canonicalize().is_ok_and(|at| inputs.contains(&at));
    if let Some(path) = output.drawn().chain(&output.instance).find(is_input) {
        return Err(
            Exit::BadInput.because(files::about(path, "the output would replace the input"))
        );
    }
    let input = input::read(arguments).map_err(|error| Exit::BadInput.because(error))?;
    input.instance.visit(Job { arguments, input: &input })
}

fn main() -> ExitCode {
    let print =
        |text| writeln!(std::io::stdout(), "{text}").map_err(|error| Exit::NoAnswer.because(error));
    match run(&Arguments::parse()).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err((exit, message)) => {
            // With the error stream closed too, the status is all that can be said.
            let _ = writeln!(std::io::stderr(), "error: {message}");
            ExitCode::from(exit as u8)
        }
    }
}
