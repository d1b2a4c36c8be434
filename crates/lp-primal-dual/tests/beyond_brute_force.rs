//! The engines against each other, on covering programs too large for brute force.
#![cfg(feature = "lp")]

use geonetopt_api::proof::{Flaw, Formulation, Inequality, Meter};
use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Options, Stop};
use geonetopt_lp_primal_dual::{
    BranchAndCut, CutModel, Domain, LinearProgram, PrefixProgram, ProvingModel, ProvingSearch,
    Relation, Row,
};
use geonetopt_testing::{Permutation, Rng, draws};

/// Columns of zeros and ones with whole costs, and rows that ask for a weighted sum of some.
#[derive(Clone)]
struct Covering {
    costs: Vec<f64>,
    rows: Vec<(Vec<(usize, f64)>, f64)>,
    /// The factor on each row as the search sees it. Rows of many sizes strain its rounding.
    row_scales: Vec<f64>,
    /// Sets of several columns to branch on, besides each column alone.
    groups: Vec<Vec<usize>>,
    best: f64,
}

impl Covering {
    fn random(rng: &mut Rng) -> Self {
        let (width, dearest) = (rng.usize(25..40), rng.choice([1, 4, 50]).unwrap());
        let costs: Vec<f64> = (0..width).map(|_| rng.u8(1..=dearest).into()).collect();
        let row = |_| {
            let columns = rng.choose_multiple(0..width, 5);
            let terms = columns.into_iter().map(|column| (column, rng.u8(1..4).into())).collect();
            (terms, rng.u8(1..5).into())
        };
        let rows: Vec<_> = (0..2 * width).map(row).collect();
        let row_scales = rows.iter().map(|_| 2_f64.powi(rng.i32(-6..=12))).collect();
        let groups = (0..width).map(|_| rng.choose_multiple(0..width, 3)).collect();
        Self { best: costs.iter().sum(), costs, rows, row_scales, groups }
    }

    fn renumbered(&self, rng: &mut Rng) -> Self {
        let order = Permutation::random(self.costs.len(), rng);
        let mut copy = Self { costs: order.list(&self.costs), ..self.clone() };
        copy.rows
            .iter_mut()
            .flat_map(|row| &mut row.0)
            .for_each(|term| term.0 = order.index(term.0));
        rng.shuffle(&mut copy.rows);
        copy
    }

    /// The optimum by the other back end, which shares no code with the search.
    fn optimum(&self) -> f64 {
        let mut program = LinearProgram::new();
        let add = |&cost: &f64| program.add_variable(cost, 1.0, Domain::Integer).unwrap();
        let variables: Vec<_> = self.costs.iter().map(add).collect();
        for (terms, least) in &self.rows {
            let terms = terms.iter().map(|&(column, weight)| (variables[column], weight));
            program.add_constraint(terms, Relation::AtLeast, *least).unwrap();
        }
        program.solve_within(&mut Budget::unlimited()).unwrap().cost()
    }

    fn scaled(&self, number: usize) -> Inequality {
        let ((terms, least), scale) = (&self.rows[number], self.row_scales[number]);
        let terms = terms.iter().map(|&(column, weight)| (column, scale * weight)).collect();
        Inequality { terms, least: scale * least }
    }

    fn unmet<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
        (0..self.rows.len()).filter(|&number| {
            let (terms, least) = &self.rows[number];
            terms.iter().map(|&(column, weight)| weight * values[column]).sum::<f64>()
                < least - 1e-3
        })
    }
}

impl CutModel for Covering {
    fn costs(&self) -> Vec<f64> {
        self.costs.clone()
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        (0..self.costs.len()).map(|column| vec![column]).chain(self.groups.clone()).collect()
    }

    fn separate(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        Ok(self.find_cuts(values, reduced, budget)?.into_iter().map(|(row, _)| row).collect())
    }

    /// It only rounds, so an optimum that the search prunes stays unknown.
    fn round(&mut self, values: &[f64], _: &mut Budget) {
        let whole: Vec<f64> = values.iter().map(|value| value.round()).collect();
        if self.unmet(&whole).next().is_none() {
            self.best =
                self.best.min(whole.iter().zip(&self.costs).map(|(x, cost)| x * cost).sum());
        }
    }

    fn cutoff(&self) -> f64 {
        self.best - 1.0
    }
}

/// The reason for a row is its number.
impl ProvingModel for Covering {
    type Cut = Vec<usize>;

    fn find_cuts(
        &mut self,
        values: &[f64],
        _: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Vec<usize>)>, Stop> {
        budget.spend(self.rows.len())?;
        Ok(self
            .unmet(values)
            .take(10)
            .map(|number| (self.scaled(number).into(), vec![number]))
            .collect())
    }
}

impl Formulation for Covering {
    type Cut = Vec<usize>;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn inequality(&mut self, cut: &Vec<usize>, _: &mut Meter) -> Result<Inequality, Flaw> {
        Ok(self.scaled(cut[0]))
    }
}

#[test]
fn a_search_proves_the_bound_that_it_has_reached() {
    for mut rng in draws(10) {
        let mut model = Covering::random(&mut rng);
        let (optimum, mut search) = (model.optimum(), ProvingSearch::new(&model));
        loop {
            let step = search.step(&mut model, &mut Budget::unlimited()).unwrap();
            if step == Step::Done || rng.u8(..20) == 0 {
                let proof = search.clone().into_proof(model.cutoff(), 1.0).unwrap();
                let confirmed = proof.replay(&mut model, &mut Meter::default()).unwrap();
                let reached = search.bound().min(model.cutoff());
                assert!(
                    reached - 1e-6 <= confirmed && confirmed <= optimum,
                    "{reached}, {confirmed}"
                );
            }
            if step == Step::Done {
                break;
            }
        }
        assert_eq!(model.best, optimum);
    }
}

#[test]
fn a_search_keeps_its_bound_wherever_it_is_stopped() {
    let mut stops = 0;
    for mut rng in draws(20) {
        let original = Covering::random(&mut rng);
        let (optimum, mut model) = (original.optimum(), original.renumbered(&mut rng));
        let mut search = BranchAndCut::new(&model);
        while !search.is_finished() {
            let mut budget = Budget::new(&Options::new().with_work_budget(rng.u64(..100_000)));
            stops += usize::from(search.step(&mut model, &mut budget).is_err());
            assert!(model.best == optimum || search.bound() <= optimum);
        }
        assert_eq!((model.best, search.bound()), (optimum, f64::INFINITY));
    }
    assert!(stops > 20, "only {stops} steps were stopped");
}

/// The balls around points of a line, of which some coincide. They are the prefixes of one chain for each point.
#[test]
fn prefixes_cost_what_their_listed_program_does() {
    for mut rng in draws(10) {
        let places: Vec<f64> = (0..rng.usize(15..25)).map(|_| rng.u8(..64).into()).collect();
        let most = rng.usize(1..6);
        let (mut implicit, mut listed) =
            (PrefixProgram::new(places.len(), most), LinearProgram::new());
        let (mut holders, mut all) = (vec![Vec::new(); places.len()], Vec::new());
        for center in &places {
            let radii = places.iter().map(|place| (place - center).abs() / 64.0);
            let mut chain: Vec<(usize, f64)> = radii.enumerate().collect();
            chain.sort_by(|a, b| a.1.total_cmp(&b.1));
            for end in 0..chain.len() {
                let ball = (listed.add_variable(chain[end].1, 1.0, Domain::Real).unwrap(), 1.0);
                chain[..=end].iter().for_each(|&(client, _)| holders[client].push(ball));
                all.push(ball);
            }
            implicit.push(chain, places.len());
        }
        for balls in holders {
            listed.add_constraint(balls, Relation::AtLeast, 1.0).unwrap();
        }
        listed.add_constraint(all, Relation::AtMost, most as f64).unwrap();

        let vertex = implicit.solve(&[], &[], f64::INFINITY, &mut Budget::unlimited()).unwrap();
        let optimum = listed.solve(None).unwrap().cost();
        let bound = listed.bound(&[vertex.prices, vec![-vertex.surcharge]].concat());
        approx::assert_abs_diff_eq!([vertex.cost, bound][..], [optimum; 2], epsilon = 1e-6);
    }
}
