//! Dual ascent for set cover where the sets are the prefixes of a few lists.

use geonetopt_api::{Budget, Stop};

use crate::events::Events;

/// A covering problem whose sets form chains, as the balls around one centre do. A chain is a list
/// of clients, and each of its prefixes is a set.
///
/// ```
/// use geonetopt::Budget;
/// use geonetopt::lp::Chains;
///
/// let mut chains = Chains::new(2);
/// chains.push([(0, 2.0), (1, 3.0)]); // {0} costs 2, and {0, 1} costs 3
/// let cover = chains.ascend(0.0, &mut Budget::unlimited())?;
/// assert_eq!((cover.values, cover.tight[0].len), (vec![1.5, 1.5], 2));
/// # Ok::<(), geonetopt::Stop>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Chains {
    clients: usize,
    chains: Vec<Vec<(usize, f64)>>,
}

/// One set of a [`Chains`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prefix {
    /// The chain's number, in the order of [`Chains::push`].
    pub chain: usize,
    /// The number of clients in the set.
    pub len: usize,
}

impl Prefix {
    /// The first `len` clients of a chain.
    pub fn new(chain: usize, len: usize) -> Self {
        Self { chain, len }
    }
}

/// The result of [`Chains::ascend`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cover {
    /// What each client pays. No set gets more than its cost plus the surcharge.
    pub values: Vec<f64>,
    /// Sets that are paid in full, and together cover every client that is in any set.
    pub tight: Vec<Prefix>,
}

impl Chains {
    /// A problem on the clients `0..clients`, with no sets yet.
    pub fn new(clients: usize) -> Self {
        Self { clients, chains: Vec::new() }
    }

    /// Adds a chain: distinct clients, each with the cost of the prefix that it ends.
    ///
    /// # Panics
    ///
    /// If a client is out of range.
    pub fn push(&mut self, chain: impl IntoIterator<Item = (usize, f64)>) {
        let chain: Vec<_> = chain.into_iter().collect();
        assert!(chain.iter().all(|&(client, _)| client < self.clients), "a client is out of range");
        self.chains.push(chain);
    }

    /// The clients of a set.
    ///
    /// # Panics
    ///
    /// If the set is from another problem.
    pub fn members(&self, set: Prefix) -> impl Iterator<Item = usize> + Clone + '_ {
        self.chains[set.chain][..set.len].iter().map(|&(client, _)| client)
    }

    /// The cost of a set.
    ///
    /// # Panics
    ///
    /// If the set is from another problem.
    pub fn cost(&self, set: Prefix) -> f64 {
        self.chains[set.chain][set.len - 1].1
    }

    /// Raises all clients' payments at one rate, each until a set that holds it is paid in full.
    /// Every set costs `surcharge` extra: the Lagrange multiplier of a limit on the number of sets.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn ascend(&self, surcharge: f64, budget: &mut Budget) -> Result<Cover, Stop> {
        let mut cover = Cover { values: vec![0.0; self.clients], tight: Vec::new() };
        let mut paying = vec![true; self.clients];
        let mut left = self.clients;
        let mut events = Events::new();
        (0..self.chains.len()).for_each(|chain| events.push(0.0, chain));
        while let Some((now, chain)) = events.pop().filter(|_| left > 0) {
            budget.spend(self.chains[chain].len() + 8)?;
            let Some((time, len)) = self.next_tight(chain, surcharge, &cover.values, &paying)
            else {
                continue;
            };
            if time <= now {
                let set = Prefix { chain, len };
                for client in self.members(set) {
                    if std::mem::take(&mut paying[client]) {
                        cover.values[client] = now;
                        left -= 1;
                    }
                }
                cover.tight.push(set);
            }
            events.push(time.max(now), chain);
        }
        Ok(cover)
    }

    /// The chain's first set to be paid if no further client drops out, as its time and length.
    fn next_tight(
        &self,
        chain: usize,
        surcharge: f64,
        values: &[f64],
        paying: &[bool],
    ) -> Option<(f64, usize)> {
        let (mut paid, mut payers) = (0.0, 0.0);
        let mut best = (f64::MAX, 0);
        for (place, &(client, cost)) in self.chains[chain].iter().enumerate() {
            paid += values[client];
            payers += f64::from(paying[client]);
            let due = cost + surcharge - paid;
            if payers > 0.0 && due <= best.0 * payers {
                best = (due / payers, place + 1);
            }
        }
        (best.1 > 0).then_some(best)
    }
}
