//! What does each further relay buy, and how many make 6 km radios enough?

use std::error::Error;

use geonetopt::io::{Distortion, Hints, csv};
use geonetopt::prelude::*;

#[expect(clippy::print_stdout, reason = "it is a program")]
fn main() -> Result<(), Box<dyn Error>> {
    let sheet = include_bytes!("../samples/villages.csv");
    let sites = csv::read(sheet, &Hints::new())?.project(Distortion::DEFAULT)?.points()?;
    for relays in 0..5 {
        let network = RelayNetwork::new(&sites, relays)?;
        let confirmed = network.verify(&network.solve()?)?;
        let (range, least) = (confirmed.objective(), confirmed.bound());
        println!("{relays} relays: range {range:.0} m, and at least {least:.0} m is confirmed");
    }
    let radios = FewestRelays::new(&sites, 6000.0)?;
    let confirmed = radios.verify(&radios.solve()?)?;
    let (count, least) = (confirmed.objective(), confirmed.bound());
    println!("6 km: {count} relays, and at least {least} are confirmed");
    Ok(())
}
