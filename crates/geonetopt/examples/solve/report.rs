//! What a person sees: progress while the solver runs, and a summary after.

use std::any::Any;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use geonetopt::Verification;
use geonetopt::io::Projection;
use geonetopt::prelude::*;

/// Goes back to the start of the line, and clears it.
const CLEAR: &str = "\r\x1b[K";

/// Shows time, objective and bound on one line of the error stream, if that is a terminal.
#[expect(clippy::disallowed_methods, reason = "the time is shown, and decides nothing")]
pub(crate) fn with_progress(options: Options) -> Options {
    if !std::io::stderr().is_terminal() {
        return options;
    }
    let (start, due) = (Instant::now(), Mutex::new(Duration::ZERO));
    options.with_progress(move |now| {
        let (elapsed, objective, bound) = (start.elapsed(), now.objective, now.bound);
        if let Some(mut due) = due.lock().ok().filter(|due| elapsed >= **due) {
            *due = elapsed + Duration::from_millis(30);
            let _ = write!(
                std::io::stderr(),
                "{CLEAR}{elapsed:.1?}  objective {objective:.6}  bound {bound:.6}"
            );
        }
    })
}

pub(crate) fn end_progress() {
    if std::io::stderr().is_terminal() {
        let _ = write!(std::io::stderr(), "{CLEAR}");
    }
}

pub(crate) fn summary<I: Instance>(
    outcome: &Outcome<I>,
    report: &Verification,
    projection: Option<&Projection>,
) -> String {
    let mut lines = vec![format!("{} by {}: {}", I::NAME, outcome.solver(), outcome.status())];
    if let Some(reason) = outcome.infeasibility() {
        lines.push(format!("reason     {reason}"));
    } else {
        lines.push(format!("objective  {}", outcome.objective()));
        lines.push(format!("bound      {} (gap {:.2}%)", outcome.bound(), 100.0 * outcome.gap()));
    }
    let any: &dyn Any = outcome;
    let alpha =
        any.downcast_ref().map(best_case::alpha).or(any.downcast_ref().map(worst_case::alpha));
    lines.extend(alpha.map(|alpha| format!("alpha      {alpha}")));
    lines.extend(projection.map(|projection| {
        format!(
            "projected  to metres, which changes lengths by up to {:.3}%",
            (1e5 * projection.distortion()).ceil().max(1.0) / 1e3
        )
    }));
    lines.extend(outcome.stop().map(|stop| format!("stopped    {stop}")));
    lines.push(match report.unconfirmed() {
        None => "verified   in full".to_owned(),
        Some(claim) => format!(
            "verified   objective {} and bound {}; the rest stands on {}",
            report.objective(),
            report.bound(),
            claim.basis
        ),
    });
    lines.join("\n")
}
