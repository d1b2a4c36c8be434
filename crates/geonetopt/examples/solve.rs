//! Solves an instance from a JSON file, verifies the answer, and prints it.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use geonetopt::io::{Visitor, json};
use geonetopt::{Instance, Options, Outcome, SolveError, Stored, Verification};

/// Solves an instance from a JSON file, verifies the answer, and prints it.
#[derive(Parser)]
#[command(
    name = "solve",
    after_help = "Exit status: 0 answered (infeasible too), 1 no answer, \
    2 bad input or flags, 3 the solver does not apply."
)]
struct Arguments {
    /// The instance
    file: PathBuf,
    /// Print the answer as JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// The method to run
    #[arg(long, value_name = "NAME", default_value = "auto")]
    solver: String,
    /// Stop after this long, and not after the default amount of work
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// The most threads to use [default: all]
    #[arg(long, value_name = "COUNT")]
    threads: Option<NonZeroUsize>,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds: &f64| seconds >= 0.0)
        .ok_or("expected a number, at least 0")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Exit {
    NoAnswer = 1,
    BadInput = 2,
    NotApplicable = 3,
}

type Printed = Result<String, (Exit, String)>;

impl Visitor for &Arguments {
    type Output = Printed;

    fn visit<I: Stored>(self, instance: &I) -> Printed {
        let solver = I::solver(&self.solver).ok_or_else(|| {
            let names: Vec<&str> = I::SOLVERS.iter().map(|solver| solver.name()).collect();
            (
                Exit::BadInput,
                format!("--solver: `{}` is not one of {}", self.solver, names.join(", ")),
            )
        })?;
        let options = self
            .time_limit
            .map_or_else(Options::new, |limit| Options::new().with_time_limit(limit));
        let threads = self.threads.or(std::thread::available_parallelism().ok());
        let options = options.with_threads(threads.unwrap_or(NonZeroUsize::MIN));
        let outcome = solver.solve(instance, &options).map_err(|error| match error {
            SolveError::NotApplicable { .. } => (Exit::NotApplicable, error.to_string()),
            _ => (Exit::NoAnswer, error.to_string()),
        })?;
        let report = instance
            .verify(&outcome)
            .map_err(|rejection| (Exit::NoAnswer, rejection.to_string()))?;
        if self.json {
            json::write_outcome(&outcome).map_err(|error| (Exit::NoAnswer, error.to_string()))
        } else {
            Ok(summary(&outcome, &report))
        }
    }
}

fn summary<I: Instance>(outcome: &Outcome<I>, report: &Verification) -> String {
    let mut lines = vec![format!("{} by {}: {}", I::NAME, outcome.solver(), outcome.status())];
    if let Some(reason) = outcome.infeasibility() {
        lines.push(format!("reason     {reason}"));
    } else {
        lines.push(format!("objective  {}", outcome.objective()));
        lines.push(format!("bound      {} (gap {:.2}%)", outcome.bound(), 100.0 * outcome.gap()));
    }
    lines.extend(outcome.stop().map(|stop| format!("stopped    {stop}")));
    lines.push(match report.unconfirmed() {
        None => "verified   in full".to_owned(),
        Some(claim) => {
            format!(
                "verified   objective {} and bound {}; the rest stands on {}",
                report.objective(),
                report.bound(),
                claim.basis
            )
        }
    });
    lines.join("\n")
}

fn run(arguments: &Arguments) -> Printed {
    let bad_input =
        |cause: String| (Exit::BadInput, format!("{}: {cause}", arguments.file.display()));
    let text = std::fs::read(&arguments.file).map_err(|error| bad_input(error.to_string()))?;
    json::read_any(text).map_err(|error| bad_input(error.to_string()))?.visit(arguments)
}

fn main() -> ExitCode {
    let print = |text| {
        writeln!(std::io::stdout(), "{text}").map_err(|error| (Exit::NoAnswer, error.to_string()))
    };
    match run(&Arguments::parse()).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err((exit, message)) => {
            // With the error stream closed too, the status is all that can be said.
            let _ = writeln!(std::io::stderr(), "error: {message}");
            ExitCode::from(exit as u8)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solve(file: &str, flags: &[&str]) -> Result<String, Exit> {
        let path = format!("{}/{file}", env!("CARGO_MANIFEST_DIR"));
        let arguments = Arguments::try_parse_from([&["solve", &path], flags].concat())
            .map_err(|_| Exit::BadInput)?;
        run(&arguments).map_err(|(exit, _)| exit)
    }

    #[test]
    fn answers_are_printed() {
        assert!(solve("samples/towers.json", &[]).unwrap().ends_with("verified   in full"));
        let answer = solve("samples/towers.json", &["--json", "--time-limit", "1e99"]).unwrap();
        assert!(answer.starts_with(r#"{"version":1,"problem":"towers","solver":"auto""#));
    }

    #[test]
    fn failures_have_their_exit_status() {
        assert_eq!(solve("samples/absent.json", &[]), Err(Exit::BadInput));
        assert_eq!(solve("Cargo.toml", &[]), Err(Exit::BadInput));
        assert_eq!(solve("samples/towers.json", &["--solver", "magic"]), Err(Exit::BadInput));
        assert_eq!(solve("samples/towers.json", &["--time-limit", "NaN"]), Err(Exit::BadInput));
        assert_eq!(
            solve("samples/barrier.json", &["--solver", "two-point"]),
            Err(Exit::NotApplicable)
        );
    }
}
