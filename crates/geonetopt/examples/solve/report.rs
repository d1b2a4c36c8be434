//! What a person sees: progress while the solver runs, and a summary after.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use geonetopt::Verification;
use geonetopt::io::elevation::Map;
use geonetopt::io::{Drawable, Figure, Places};
use geonetopt::prelude::*;

use crate::input::Input;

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

/// Where an answer comes from, which decides whose word the summary leads with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// A built-in solver, just now. Its claim leads, and is marked as unconfirmed.
    Solver,
    /// A file, which may state anything. Only what the checker has confirmed leads.
    File,
}

pub(crate) fn summary<I: Drawable>(
    outcome: &Outcome<I>,
    report: &Verification,
    source: Source,
    Input { names, plane, map, .. }: &Input,
    figure: Option<&Figure>,
) -> String {
    let stated =
        Figures::new(outcome.status(), outcome.objective(), outcome.bound(), outcome.gap());
    let confirmed = Figures::new(report.status(), report.objective(), report.bound(), report.gap());
    let (lead, headline) = match (source, report.unconfirmed()) {
        (Source::File, _) => (&confirmed, format!("{}: confirmed {}", I::NAME, confirmed.status)),
        (Source::Solver, claim) => {
            let caveat = claim.map(|claim| format!(" (unconfirmed: it rests on {})", claim.basis));
            let (solver, caveat) = (outcome.solver(), caveat.unwrap_or_default());
            (&stated, format!("{} by {solver}: {}{caveat}", I::NAME, stated.status))
        }
    };
    let mut lines = vec![headline];
    if let Some(reason) = names.infeasibility(outcome) {
        lines.push(format!("reason     {reason}"));
    } else {
        lines.push(format!("objective  {}", lead.objective));
        lines.push(format!("bound      {} (gap {:.2}%)", lead.bound, lead.percent_gap));
    }
    // The paper on uncertain regions measures by half the range.
    if [BestCaseConnectivity::NAME, WorstCaseConnectivity::NAME].contains(&I::NAME) {
        lines.push(format!("alpha      {}", lead.objective / 2.0));
    }
    if let Some(figure) = figure.filter(|_| map.is_some()) {
        let counts =
            figure.role_counts().into_iter().map(|(role, count)| format!("{role} ({count})"));
        lines.push(format!("sites      {}", counts.collect::<Vec<_>>().join(", ")));
    }
    lines.extend(plane.as_ref().map(Plane::to_string));
    lines.extend(outcome.stages().map(|stages| format!("stages     {stages}")));
    lines.extend(outcome.stop().map(|stop| format!("stopped    {stop}")));
    lines.push(match (source, report.unconfirmed()) {
        (_, None) => "verified   in full".to_owned(),
        (Source::Solver, Some(_)) => format!("verified   only as {confirmed}"),
        (Source::File, Some(claim)) => {
            format!("unconfirmed: the file says {stated}, resting on {}", claim.basis)
        }
    });
    lines.join("\n")
}

/// In which plane lengths are measured, and how true they are to the ground.
pub(crate) struct Plane {
    heading: String,
    distortion: f64,
}

impl Plane {
    pub(crate) fn of(places: &Places) -> Option<Self> {
        let heading = match places.projection() {
            Some(_) => "projected  to metres".to_owned(),
            None => format!("measured   in {}", places.crs()?),
        };
        Some(Self { heading, distortion: places.distortion()? })
    }

    pub(crate) fn on(map: &Map) -> Option<Self> {
        let heading = format!("measured   in metres on the grid of {}", map.crs()?);
        Some(Self { heading, distortion: map.distortion()? })
    }
}

impl std::fmt::Display for Plane {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Rounded up, so that the figure still holds.
        let percent = (1e5 * self.distortion).ceil().max(1.0) / 1e3;
        write!(f, "{}, which changes lengths by up to {percent:.3}%", self.heading)
    }
}

/// What an outcome states, or what the checker confirms of it.
struct Figures {
    status: Status,
    objective: f64,
    bound: f64,
    percent_gap: f64,
}

impl Figures {
    fn new(status: Status, objective: f64, bound: f64, gap: f64) -> Self {
        Self { status, objective, bound, percent_gap: 100.0 * gap }
    }
}

impl std::fmt::Display for Figures {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, with objective {} and bound {}", self.status, self.objective, self.bound)
    }
}
