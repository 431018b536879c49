//! Decisions on random formulas with a planted rational solution, judged by an evaluation of this file's own.

use boxset::contract::Context;
use boxset::domain::{IntervalDomain, Rational};
use boxset::methods::{Finding, GlobalMethod, Method, SearchView};
use boxset::model::Constraint;
use boxset::search::Answer;
use boxset::{Expr, F64, Model, Solver, Var};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const VARIABLES: usize = 3;

/// `a*x_i*x_j + b*x_k / x_l`, compared with its value at the planted point, or with 0 if it has none.
#[derive(Clone, Debug)]
struct Atom {
    factors: [i64; 2],
    places: [usize; 4],
    /// The orders of the two sides at which it holds: `<`, `<=`, `=`, or their complements.
    relation: usize,
}

impl Atom {
    fn value(&self, x: &[Rational]) -> Option<Rational> {
        let ([a, b], [i, j, k, l]) = (self.factors, self.places);
        Some(&x[i] * &x[j] * a + (&x[k] * b).checked_div(&x[l])?)
    }

    fn level(&self, planted: &[Rational]) -> Rational {
        self.value(planted).unwrap_or(0.into())
    }

    fn holds(&self, x: &[Rational], planted: &[Rational]) -> bool {
        let order = self.value(x).map(|value| value.cmp(&self.level(planted)));
        order.is_some_and(|order| [order.is_lt(), order.is_le(), order.is_eq()][self.relation % 3])
            == (self.relation < 3)
    }

    fn constraint(&self, x: &[Var], planted: &[Rational]) -> Constraint {
        let ([a, b], [i, j, k, l]) = (self.factors, self.places);
        let (left, level) = (x[i] * x[j] * Expr::from(a) + x[k] * Expr::from(b) / x[l], self.level(planted));
        let atom = match self.relation % 3 {
            0 => left.lt(level),
            1 => left.le(level),
            _ => left.eq(level),
        };
        if self.relation < 3 { atom } else { !atom }
    }
}

#[derive(Clone, Debug)]
struct Problem {
    planted: Vec<Rational>,
    /// Each is a disjunction.
    clauses: Vec<Vec<Atom>>,
}

impl Problem {
    fn holds(&self, x: &[Rational]) -> bool {
        self.clauses.iter().all(|clause| clause.iter().any(|atom| atom.holds(x, &self.planted)))
    }

    fn model(&self) -> Model {
        let mut model = Model::new();
        let x = model.vars("x", VARIABLES, ..);
        for clause in &self.clauses {
            model.require(Constraint::any(clause.iter().map(|atom| atom.constraint(&x, &self.planted))));
        }
        model
    }

    fn check<I: IntervalDomain>(&self, precision: I::Precision) {
        let model = self.model();
        let solver = Solver::<I>::with_precision(&model, precision).threads(1).max_nodes(40);
        let decision = solver.methods(&[Method::Witness]).decide().unwrap();
        assert!(decision.answer() != Answer::Unsatisfiable || !self.holds(&self.planted));
        let values = decision
            .witness()
            .and_then(|witness| witness.values().iter().cloned().collect::<Option<Vec<_>>>());
        assert!(values.as_ref().is_none_or(|x| self.holds(x)), "{values:?}");
    }
}

fn problem() -> impl Strategy<Value = Problem> {
    let number = (-3_i64..=3, 1_i64..=3).prop_map(|(p, q)| Rational::from(p) / q);
    let atom = (prop::array::uniform2(-2_i64..=2), prop::array::uniform4(0..VARIABLES), 0..6_usize)
        .prop_map(|(factors, places, relation)| Atom { factors, places, relation });
    let clauses = prop::collection::vec(prop::collection::vec(atom, 1..=2), 1..=3);
    (prop::collection::vec(number, VARIABLES), clauses)
        .prop_map(|(planted, clauses)| Problem { planted, clauses })
}

/// Offers one point.
struct Offer(Vec<Rational>);

impl GlobalMethod<F64> for Offer {
    fn run(&mut self, _: &SearchView<'_, F64>, _: &mut Context<F64>) -> Finding<F64> {
        Finding::Point(self.0.clone())
    }
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1788), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn a_witness_is_a_solution_and_a_planted_one_is_never_lost(problem in problem()) {
        problem.check::<F64>(());
        #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
        problem.check::<boxset::domain::Inari>(());
        #[cfg(feature = "mpfr")]
        problem.check::<boxset::domain::Mpfr>(boxset::domain::Bits::new(80).unwrap());
    }

    /// At that point each comparison is a tie or undefined, so no interval could tell.
    #[test]
    fn a_point_is_taken_exactly_if_it_is_a_solution(problem in problem()) {
        let model = problem.model();
        let window: Vec<_> = problem.planted.iter().map(|x| F64::from_rational(x, ())).collect();
        let solver = Solver::<F64>::new(&model).threads(1).within(&window).methods(&[]);
        let decision = solver.global_method(|_| Offer(problem.planted.clone())).decide().unwrap();
        let planted: Vec<_> = problem.planted.iter().cloned().map(Some).collect();
        if problem.holds(&problem.planted) {
            prop_assert_eq!(decision.answer(), Answer::Satisfiable);
        } else {
            prop_assert!(decision.witness().is_none_or(|witness| witness.values() != planted));
        }
    }
}
