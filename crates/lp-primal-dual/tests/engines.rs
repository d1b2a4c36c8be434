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

mod covering {
    use geonetopt_api::{Budget, Stop};
    use geonetopt_lp_primal_dual::{BranchAndCut, CutModel, Row};
    use proptest::prelude::*;

    const COLUMNS: usize = 12;

    /// Weighted set cover, with each row as a set of bits.
    struct SetCover {
        costs: Vec<u32>,
        rows: Vec<usize>,
        best: u32,
    }

    fn columns(set: usize) -> impl Iterator<Item = usize> {
        (0..COLUMNS).filter(move |column| set >> column & 1 == 1)
    }

    impl SetCover {
        fn cost(&self, set: usize) -> Option<u32> {
            self.rows
                .iter()
                .all(|row| row & set != 0)
                .then(|| columns(set).map(|column| self.costs[column]).sum())
        }
    }

    impl CutModel for SetCover {
        fn costs(&self) -> Vec<f64> {
            self.costs.iter().map(|&cost| cost.into()).collect()
        }

        fn choices(&self) -> Vec<Vec<usize>> {
            (0..COLUMNS).map(|column| vec![column]).collect()
        }

        fn separate(
            &mut self,
            values: &[f64],
            _: &[f64],
            _: &mut Budget,
        ) -> Result<Vec<Row>, Stop> {
            let unmet = self
                .rows
                .iter()
                .filter(|&&row| columns(row).map(|column| values[column]).sum::<f64>() < 0.999);
            Ok(unmet.take(3).map(|&row| Row::cover(columns(row))).collect())
        }

        fn round(&mut self, values: &[f64], _: &mut Budget) {
            let set = (0..COLUMNS)
                .filter(|&column| values[column] > 0.99)
                .map(|column| 1 << column)
                .sum();
            self.best = self.best.min(self.cost(set).unwrap_or(u32::MAX));
        }

        fn cutoff(&self) -> f64 {
            f64::from(self.best) - 1.0
        }
    }

    proptest! {
        #[test]
        fn branch_and_cut_matches_brute_force(
            costs in prop::collection::vec(1..4_u32, COLUMNS),
            rows in prop::collection::vec([0..COLUMNS, 0..COLUMNS, 0..COLUMNS].prop_map(|[a, b, c]| 1 << a | 1 << b | 1 << c), 0..60),
        ) {
            let mut model = SetCover { costs, rows, best: 99 };
            let optimum = (0..1 << COLUMNS).filter_map(|set| model.cost(set)).min().unwrap();
            let mut search = BranchAndCut::new(&model);
            while !search.is_finished() {
                prop_assert!(model.best == optimum || search.bound() <= optimum.into());
                search.step(&mut model, &mut Budget::unlimited())?;
            }
            prop_assert_eq!((model.best, search.bound()), (optimum, f64::INFINITY));
        }
    }
}
