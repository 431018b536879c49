//! From proofs about the equations to labels, which speak of every constraint.

use super::{BoxedExistenceTest, Kind, LabelledBox, Root, RootProver, lies_in};
use crate::contract::{BoxedContractor, Context, Isolation, isolate};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::tape::{System, Truth};

/// The Newton steps that a proof may take.
pub(super) const ATTEMPTS: usize = 10;

/// The result of an attempt on a whole box.
#[must_use]
pub(crate) enum Ruling<I> {
    Undecided,
    NoSolution,
    /// The result covers every solution of the box.
    Settled(LabelledBox<I>),
}

impl<I> Ruling<I> {
    /// Keeps the labelled box, if there is one. `Empty` if the box needs no more search.
    pub fn record_in(self, results: &mut Vec<LabelledBox<I>>) -> Result<(), Empty> {
        match self {
            Self::Undecided => return Ok(()),
            Self::NoSolution => {}
            Self::Settled(result) => results.push(result),
        }
        Err(Empty)
    }
}

/// Labels the boxes of one system.
pub(crate) struct Classifier<'a, I: IntervalDomain> {
    pub(super) system: System<I>,
    pub(super) prover: RootProver<I>,
    /// The constraints that are contractors.
    required: Option<BoxedContractor<'a, I>>,
    pub(super) existence_test: Option<BoxedExistenceTest<'a, I>>,
}

impl<'a, I: IntervalDomain> Classifier<'a, I> {
    pub fn new(system: &System<I>, required: Option<BoxedContractor<'a, I>>) -> Self {
        Self { system: system.clone(), prover: RootProver::new(system), required, existence_test: None }
    }

    pub fn with_existence_test(self, existence_test: Option<BoxedExistenceTest<'a, I>>) -> Self {
        Self { existence_test, ..self }
    }

    /// Whether some constraint is a contractor.
    pub fn has_required(&self) -> bool {
        self.required.is_some()
    }

    /// Whether a solution of the model in `x` is one of the search too: it lies in the window, and the constraints that
    /// are contractors hold.
    pub fn admits(&mut self, x: &[I]) -> bool {
        self.system.window().is_none_or(|window| lies_in(x, window))
            && self.required.as_mut().is_none_or(|required| required.holds(x))
    }

    /// Whether no part of `x` can be decided at this range of exponents.
    pub fn overflows(&mut self, x: &[I]) -> bool {
        self.prover.overflows(x)
    }

    /// Settles a box on which the constraints hold everywhere or nowhere.
    pub fn decide(&mut self, cell: &Cell<I>, cx: &mut Context<I>) -> Ruling<I> {
        let x = cell.variables();
        let truth = self.prover.everything.check_cell(cell);
        cx.spend(self.prover.everything.cost());
        match self.with_required(truth, x, cx) {
            Truth::Undecided => Ruling::Undecided,
            Truth::Never => Ruling::NoSolution,
            Truth::Always if self.system.freedom() == 0 && x.iter().all(Tools::is_point) => {
                Ruling::Settled(LabelledBox::Root(Kind::Solution, Root::alone_in(x.to_vec())))
            }
            Truth::Always => Ruling::Settled(LabelledBox::plain(Kind::Inner, x.to_vec())),
        }
    }

    /// Proves one choice of the discrete variables, for each value of the others.
    pub fn prove_choice(&mut self, x: &[I], cx: &mut Context<I>) -> Ruling<I> {
        self.prover.enter_case(vec![]);
        let fixed = self.prover.fix_discrete(x);
        let Some(bounds) = fixed.filter(|x| self.label(x, cx) == Some(Kind::Solution)) else {
            return Ruling::Undecided;
        };
        let parameters = self.system.unknowns();
        Ruling::Settled(match parameters.is_empty() {
            true => LabelledBox::Root(Kind::Solution, Root::alone_in(bounds)),
            false => LabelledBox::Other { kind: Kind::Solution, bounds, parameters },
        })
    }

    /// Proves a piece of a curve or surface. One that a condition may cut is settled only if it `is_last`.
    pub fn prove_piece(&mut self, x: &[I], is_last: bool, cx: &mut Context<I>) -> Ruling<I> {
        let Some(mut root) = self.prove(x, cx) else { return Ruling::Undecided };
        if self.prover.case().freedom() == 0 || !self.prover.cover(&mut root, x, false, cx) {
            return Ruling::Undecided;
        }
        // The label goes by the box that is reported, so that it can be proven again from that alone.
        let bounds = self.prover.settle(&root, cx);
        match self.label(&bounds, cx) {
            None => Ruling::NoSolution,
            Some(Kind::Boundary) if !is_last => Ruling::Undecided,
            Some(kind) => {
                Ruling::Settled(LabelledBox::Other { kind, bounds, parameters: self.prover.parameters() })
            }
        }
    }

    /// Proves an isolated root of the equations in or near `x`, with as large a region as it can.
    pub fn prove_root(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Root<I>> {
        let Some(mut root) = self.prove(x, cx).filter(|_| self.prover.case().freedom() == 0) else {
            let x = self.system.has_cases().then(|| self.prover.fix_discrete(x))??;
            return self.prover.prove_shared_point(&x, cx);
        };
        self.prover.cover(&mut root, x, true, cx);
        Some(root)
    }

    /// Settles a narrow box whose one root lies at a simple point. That root may be singular, and equations may be surplus.
    pub fn prove_simple_root(&mut self, x: &[I], cx: &mut Context<I>) -> Ruling<I> {
        match self.prover.fix_discrete(x).and_then(|x| isolate(&self.system, &x, cx)) {
            None => Ruling::Undecided,
            Some(Isolation::NoSolution) => Ruling::NoSolution,
            Some(Isolation::Root { enclosure, region }) => {
                let truth = self.prover.check_conditions_on(&enclosure);
                let kind = Kind::of_root(self.with_required(truth, &enclosure, cx));
                let root = Root { enclosure, region: region.into() };
                match kind {
                    None => Ruling::NoSolution,
                    // What is too close to call may be an equation in a formula.
                    Some(Kind::Boundary) if self.system.has_cases() => Ruling::Undecided,
                    Some(kind) => Ruling::Settled(LabelledBox::Root(kind, root)),
                }
            }
        }
    }

    /// Labels a root by its tight enclosure, and gives the one to report. `None` if it is no solution.
    pub fn label_root(&mut self, root: Root<I>, cx: &mut Context<I>) -> Option<LabelledBox<I>> {
        let tight = self.label(&root.enclosure, cx)?;
        let enclosure = self.prover.settle(&root, cx);
        let settled = self.label(&enclosure, cx)?;
        Some(LabelledBox::Root(tight.min(settled), Root { enclosure, region: root.region }))
    }

    /// Narrows and labels a root that was proven at a lower precision.
    #[cfg(feature = "mpfr")]
    pub fn refine(&mut self, mut root: Root<I>, cx: &mut Context<I>) -> Option<LabelledBox<I>> {
        self.prover.enter(&root.enclosure, cx);
        // A narrower box may imply further equations, of which nothing was proven.
        let continuous = self.system.domains().iter().filter(|domain| !domain.is_discrete).count();
        if self.system.has_cases() && self.prover.case().equations().len() != continuous {
            let is_refuted = self.prover.check(&root.enclosure, cx) == Truth::Never;
            return (!is_refuted).then_some(LabelledBox::Root(Kind::Boundary, root));
        }
        for (v, (domain, x)) in self.system.domains().iter().zip(&mut root.enclosure).enumerate() {
            if let Some(listed) =
                domain.only_listed(x).filter(|_| !self.prover.operator.unknowns().contains(&v))
            {
                *x = listed.outer.intersect(x);
            }
        }
        let is_square = self.prover.choose_unknowns(&root.enclosure, cx);
        if !(is_square && self.prover.is_regular(&root.enclosure, cx))
            && let Ruling::Settled(LabelledBox::Root(kind, simple)) =
                self.prove_simple_root(&root.enclosure, cx)
            && lies_in(&simple.enclosure, &root.region)
        {
            return Some(LabelledBox::Root(kind, Root { enclosure: simple.enclosure, ..root }));
        }
        let root = if is_square { self.prover.tighten(root, cx) } else { root };
        self.label_root(root, cx)
    }

    /// A proof holds for each value of the variables that are no unknowns, so the discrete ones must be decided.
    fn prove(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Root<I>> {
        let x = self.prover.fix_discrete(x)?;
        self.prover.enter(&x, cx);
        self.prover.choose_unknowns(&x, cx).then(|| self.prover.prove(&x, ATTEMPTS, cx))?
    }

    /// The label of a root of the equations that lies in `x`.
    pub(super) fn label(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Kind> {
        let truth = self.prover.check_conditions(x);
        Kind::of_root(self.with_required(truth, x, cx))
    }

    pub(super) fn with_required(&mut self, truth: Truth, x: &[I], cx: &mut Context<I>) -> Truth {
        let Some(required) = self.required.as_mut().filter(|_| truth > Truth::Never) else { return truth };
        if required.holds(x) {
            truth
        } else if required.contract(&mut Cell::new(x.to_vec()), cx).is_ok() {
            Truth::Undecided
        } else {
            Truth::Never
        }
    }
}
