//! The engines' duals are feasible and tight, and the safe bound never passes the optimum.

use geonetopt_api::Budget;
use geonetopt_lp_primal_dual::{Chains, Facilities, pay_for_facilities};
use proptest::prelude::*;

const CLIENTS: usize = 6;

/// Lists of distinct clients with rising costs, many of them tied.
fn lists() -> impl Strategy<Value = Vec<Vec<(usize, f64)>>> {
    let list = prop::collection::btree_map(0..CLIENTS, 0..5_i32, 0..=CLIENTS).prop_map(|costs| {
        let mut list: Vec<_> =
            costs.into_iter().map(|(client, cost)| (client, f64::from(cost))).collect();
        list.sort_by(|a, b| a.1.total_cmp(&b.1));
        list
    });
    prop::collection::vec(list, 1..6)
}

struct Table(Vec<Vec<(usize, f64)>>);

impl Facilities for Table {
    fn client_count(&self) -> usize {
        CLIENTS
    }

    fn facility_count(&self) -> usize {
        self.0.len()
    }

    fn opening_cost(&self, facility: usize) -> f64 {
        (facility * facility) as f64
    }

    fn links(&self, facility: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[facility].iter().copied()
    }
}

proptest! {
    #[test]
    fn facilities_are_paid_but_never_overpaid(lists in lists()) {
        let table = Table(lists);
        let payments = pay_for_facilities(&table, &mut Budget::unlimited())?;
        for facility in 0..table.facility_count() {
            let paid: f64 = table.links(facility).map(|(j, cost)| (payments.values[j] - cost).max(0.0)).sum();
            let excess = paid - table.opening_cost(facility);
            prop_assert!(excess < 1e-9 && (excess > -1e-9 || !payments.opened.contains(&facility)));
        }
        for (client, server) in payments.servers.iter().enumerate() {
            prop_assert_eq!(server.is_some(), table.0.iter().flatten().any(|link| link.0 == client));
            if let Some(server) = *server {
                prop_assert!(table.links(server).any(|(j, cost)| j == client && cost <= payments.values[j] + 1e-9));
            }
        }
    }

    #[test]
    fn tight_sets_cover_and_none_is_overpaid(lists in lists(), surcharge in prop_oneof![Just(0.0), 0.0..9.0]) {
        let mut chains = Chains::new(CLIENTS);
        lists.iter().for_each(|list| chains.push(list.iter().copied()));
        let cover = chains.ascend(surcharge, &mut Budget::unlimited())?;
        for list in &lists {
            let mut paid = 0.0;
            for &(client, cost) in list {
                paid += cover.values[client];
                prop_assert!(paid < cost + surcharge + 1e-9);
                prop_assert!(cover.tight.iter().any(|&set| chains.members(set).any(|member| member == client)));
            }
        }
        for &set in &cover.tight {
            let paid: f64 = chains.members(set).map(|client| cover.values[client]).sum();
            prop_assert!(paid > chains.cost(set) + surcharge - 1e-9);
        }
    }
}

#[cfg(feature = "lp")]
mod programs {
    use std::time::Duration;

    use geonetopt_lp_primal_dual::{Domain, LinearProgram, LpError, Relation};
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn binary_programs_match_brute_force(
            costs in prop::array::uniform4(-4..5_i32).prop_map(|costs| costs.map(f64::from)),
            rows in prop::collection::vec((prop::array::uniform4(-2..3_i32).prop_map(|row| row.map(f64::from)), -2..2_i32), 0..4),
            guesses in prop::collection::vec(prop_oneof![-3.0..3.0, any::<f64>()], 0..5),
        ) {
            let mut program = LinearProgram::new();
            let variables = costs.map(|cost| program.add_variable(cost, 1.0, Domain::Integer).unwrap());
            for &(row, least) in &rows {
                program.add_constraint(variables.into_iter().zip(row), Relation::AtLeast, least.into())?;
            }
            let total = |weights: [f64; 4], set: usize| (0..4).filter(|i| set >> i & 1 == 1).map(|i| weights[i]).sum::<f64>();
            let feasible = (0..16).filter(|&set| rows.iter().all(|&(row, least)| total(row, set) >= least.into()));
            match feasible.map(|set| total(costs, set)).reduce(f64::min) {
                Some(optimum) => {
                    prop_assert_eq!(program.solve(Some(Duration::MAX))?.cost(), optimum);
                    let bound = program.bound(&program.multipliers(None)?);
                    prop_assert!(program.bound(&guesses) <= bound + 1e-6 && bound <= optimum);
                }
                None => prop_assert!(matches!(program.solve(None), Err(LpError::Backend(_)))),
            }
        }
    }
}
