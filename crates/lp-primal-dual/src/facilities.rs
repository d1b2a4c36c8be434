//! The first phase of Jain and Vazirani's method for facility location.

use geonetopt_api::{Budget, Stop};

use crate::events::Events;

/// A facility location problem, whose links need not be stored.
pub trait Facilities {
    /// The number of clients.
    fn client_count(&self) -> usize;

    /// The number of facilities.
    fn facility_count(&self) -> usize;

    /// The cost of opening a facility.
    fn opening_cost(&self, facility: usize) -> f64;

    /// The clients that a facility can serve, each with the cost of doing so, cheapest first.
    fn links(&self, facility: usize) -> impl Iterator<Item = (usize, f64)>;
}

/// The result of [`pay_for_facilities`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Payments {
    /// What each client pays. No facility gets more than its opening cost, counting from each client
    /// what it pays beyond its link, so the sum is a lower bound on the optimum.
    pub values: Vec<f64>,
    /// The facilities that are paid for, in the order in which that happened.
    pub opened: Vec<usize>,
    /// For each client, the opened facility that ended its payments; `None` if none can serve it.
    pub servers: Vec<Option<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// The client's payment reaches the cost of its link to an open facility.
    Reaches { client: usize, facility: usize },
    /// The facility is paid for at this time or later.
    Paid(usize),
}

/// Raises all clients' payments at one rate, each until it pays for a link to a facility that is
/// paid for (Jain and Vazirani, *Approximation Algorithms for Metric Facility Location and k-Median
/// Problems Using the Primal-Dual Schema and Lagrangian Relaxation*).
///
/// Clients only drop out, so a facility's time is only ever put off, and is recomputed when it
/// comes up. Memory is linear in the facilities and clients.
///
/// # Errors
///
/// If the budget runs out.
///
/// # Panics
///
/// If a link names a client out of range.
pub fn pay_for_facilities(
    problem: &impl Facilities,
    budget: &mut Budget,
) -> Result<Payments, Stop> {
    let clients = problem.client_count();
    let mut payments =
        Payments { values: vec![0.0; clients], opened: Vec::new(), servers: vec![None; clients] };
    let mut soonest = vec![f64::INFINITY; clients];
    let mut events = Events::new();
    (0..problem.facility_count()).for_each(|facility| events.push(0.0, Event::Paid(facility)));

    let mut paying = clients;
    while let Some((now, event)) = events.pop().filter(|_| paying > 0) {
        match event {
            Event::Reaches { client, facility } if payments.servers[client].is_none() => {
                (payments.values[client], payments.servers[client]) = (now, Some(facility));
                paying -= 1;
            }
            Event::Reaches { .. } => {}
            Event::Paid(facility) => match time_paid(problem, facility, &payments, budget)? {
                Some(time) if time > now => events.push(time, event),
                Some(_) => {
                    payments.opened.push(facility);
                    for (client, cost) in problem.links(facility) {
                        if payments.servers[client].is_none() && cost.max(now) < soonest[client] {
                            soonest[client] = cost.max(now);
                            events.push(soonest[client], Event::Reaches { client, facility });
                        }
                    }
                }
                None => {}
            },
        }
    }
    Ok(payments)
}

/// When the facility is paid for if no further client drops out; `None` if none of its clients pays.
fn time_paid(
    problem: &impl Facilities,
    facility: usize,
    payments: &Payments,
    budget: &mut Budget,
) -> Result<Option<f64>, Stop> {
    let (mut due, mut links) = (problem.opening_cost(facility), 0);
    for (client, cost) in problem.links(facility) {
        due -= (payments.values[client] - cost).max(0.0);
        links += 1;
    }
    budget.spend(4 * links + 16)?;
    let (mut time, mut payers) = (None, 0.0);
    for (_, cost) in
        problem.links(facility).filter(|&(client, _)| payments.servers[client].is_none())
    {
        if time.is_some_and(|time| time <= cost) {
            break;
        }
        (due, payers) = (due + cost, payers + 1.0);
        time = Some(due / payers);
    }
    Ok(time)
}
