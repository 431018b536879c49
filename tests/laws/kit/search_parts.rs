//! Our own parts pass these laws on every backend, and wrong ones fail them.

use boxset::conformance::{Counterexample, existence_test, global_method, node_order, optimizer, separator};
use boxset::contract::Context;
use boxset::domain::{Cell, Empty, F64, IntervalDomain};
use boxset::engine::{BestFirst, DepthFirst, NodeOrder, OpenBox, Outward};
use boxset::methods::{
    Algebra, ChartsAtInfinity, Finding, GlobalMethod, Multistart, PolyhedralHomotopy, SearchView,
};
use boxset::prove::{Existence, ExistenceTest, InnerContraction, Prover, Separator};
use boxset::split::Split;
use boxset::tasks::optimize::{Branching, LowerBounding, RelaxedSolution};

/// The built-in interval Newton, as a user would wrap it.
struct ByNewton<I: IntervalDomain>(Prover<I>);

impl<I: IntervalDomain> ExistenceTest<I> for ByNewton<I> {
    fn test(&mut self, x: &[I], cx: &mut Context<I>) -> Existence<I> {
        self.0.prove_root(x, cx).map_or(Existence::Undecided, Existence::AtLeastOne)
    }
}

fn own_parts<I: IntervalDomain>(precision: I::Precision, cases: u32) -> Result<(), Counterexample> {
    separator(precision, 4 * cases, InnerContraction::<I>::new)?;
    existence_test::<I, _>(precision, 2 * cases, |system| ByNewton(Prover::new(system)))?;
    node_order::<I, _>(precision, cases, |_| DepthFirst)?;
    node_order::<I, _>(precision, cases, |_| Outward::new())?;
    node_order::<I, _>(precision, cases, |_| BestFirst::by(0))?;
    global_method::<I, _>(precision, cases, |_| Algebra)?;
    global_method::<I, _>(precision, cases, |_| PolyhedralHomotopy::new())?;
    global_method::<I, _>(precision, cases, |_| ChartsAtInfinity)?;
    global_method::<I, _>(precision, cases, |_| Multistart::new())?;
    optimizer::<I>(precision, cases, |solver| solver)
}

#[test]
fn own_parts_pass_in_f64() -> Result<(), Counterexample> {
    own_parts::<F64>((), 100)
}

#[test]
#[cfg(any(
    target_arch = "aarch64",
    all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma")
))]
fn own_parts_pass_on_inari() -> Result<(), Counterexample> {
    own_parts::<boxset::domain::Inari>((), 50)
}

#[test]
#[cfg(feature = "mpfr")]
fn own_parts_pass_in_mpfr() -> Result<(), Counterexample> {
    own_parts::<boxset::domain::Mpfr>(boxset::domain::Bits::new(100).unwrap(), 20)
}

/// It plays each part, and breaks each law.
struct Wrong;

/// The box without the upper half of one side.
fn lower_half(x: &[F64], variable: usize) -> Vec<F64> {
    let mut half = x.to_vec();
    half[variable] = F64::new(x[variable].lo(), x[variable].mid());
    half
}

impl Separator<F64> for Wrong {
    fn separate(
        &mut self,
        cell: &mut Cell<F64>,
        inner: &mut Vec<Vec<F64>>,
        _: &mut Context<F64>,
    ) -> Result<(), Empty> {
        inner.push(lower_half(cell.variables(), 0));
        Ok(())
    }
}

impl ExistenceTest<F64> for Wrong {
    fn test(&mut self, x: &[F64], _: &mut Context<F64>) -> Existence<F64> {
        Existence::ExactlyOne { enclosure: lower_half(x, 0), region: x.to_vec() }
    }
}

impl NodeOrder<F64> for Wrong {
    fn sort_children(&mut self, children: &mut [OpenBox<F64>], _: &Split<F64>) {
        if let [first, .., last] = children {
            first.clone_from(last);
        }
    }
}

impl GlobalMethod<F64> for Wrong {
    fn run(&mut self, search: &SearchView<'_, F64>, _: &mut Context<F64>) -> Finding<F64> {
        Finding::Cover(vec![lower_half(search.system().cell().variables(), 0)])
    }
}

impl LowerBounding<F64> for Wrong {
    /// It takes the middle of the objective's range for a lower bound.
    fn bound(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        let t = cell.variables().len() - 1;
        cell.narrow(t, &F64::new(cell[t].mid(), f64::INFINITY))
    }
}

impl Branching<F64> for Wrong {
    fn branch(
        &mut self,
        cell: &mut Cell<F64>,
        _: Option<&RelaxedSolution>,
        cx: &mut Context<F64>,
    ) -> Option<Split<F64>> {
        cx.is_splittable(cell, 0).then(|| Split::natural(0, vec![lower_half(cell.variables(), 0)[0]]))
    }
}

#[test]
fn wrong_parts_fail() {
    let failures = [
        (separator::<F64, _>((), 400, |_| Some(Wrong)), "is in the inner box"),
        (existence_test::<F64, _>((), 400, |_| Wrong), "it claims"),
        (node_order::<F64, _>((), 400, |_| Wrong), "it is in []"),
        (global_method::<F64, _>((), 400, |_| Wrong), "the answer is"),
        (optimizer::<F64>((), 400, |solver| solver.lower_bounding(|_| Wrong)), " in ["),
        (optimizer::<F64>((), 400, |solver| solver.branching(|_| Wrong)), " in ["),
    ];
    for (result, words) in failures {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
}
