//! What does each further relay buy, and how many make 6 km radios enough?

use std::error::Error;

use geonetopt::io::{Distortion, Hints, csv};
use geonetopt::prelude::*;
use geonetopt::relay_network::relays_for_range;

#[expect(clippy::print_stdout, reason = "it is a program")]
fn main() -> Result<(), Box<dyn Error>> {
    let sheet = include_bytes!("../samples/villages.csv");
    let sites = csv::read(sheet, &Hints::new())?.project(Distortion::DEFAULT)?.points()?;
    for relays in 0..5 {
        let outcome = RelayNetwork::new(&sites, relays)?.solve()?;
        println!("{relays} relays: range {:.0} m ({})", outcome.objective(), outcome.status());
    }
    let found = relays_for_range(&sites, 6000.0, Metric::L2, &Options::new())?;
    println!("6 km: {} relays, and at least {}", found.solution.relays().len(), found.bound);
    Ok(())
}
