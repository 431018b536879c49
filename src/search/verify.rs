//! Proves claims again, without a search.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Found, Kind};
use crate::algebra::Budget;
use crate::contract::Context;
use crate::domain::{FloatMode, IntervalDomain, Rational, Tools, Union, UnionDomain};
use crate::engine::SolutionStore;
use crate::methods::{Effort, Eliminator, Need};
use crate::model::{Model, ModelError};
use crate::project::{Sweep, Unions};
use crate::prove::{Classifier, LabelledBox, Root, RootProver, Ruling, enclose, hull, lies_in, overlap};
use crate::tape::{System, Truth};
use crate::work::Meter;

/// The Newton steps from an approximate solution.
const ATTEMPTS: usize = 60;
/// How often the parameters of a piece may be bisected.
const HALVINGS: usize = 10;
/// How often a box around a root may be doubled.
const DOUBLINGS: usize = 10;

/// Why a claim could not be proven. It may still be true: a higher precision can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// The claim does not have one entry for each variable, or an interval is reversed.
    #[error("it is no box of this model's variables")]
    Shape,
    /// The variables that are not parameters do not match the equations in number.
    #[error("it does not leave one unknown for each equation")]
    NotSquare,
    /// The constraints are proven to fail on the whole box.
    #[error("it holds no solution")]
    NoSolution,
    /// Newton's method found no regular root.
    #[error("no regular root of the equations could be proven there")]
    NoRoot,
    /// A root was proven, and could not be shown to lie in the box.
    #[error("the nearby root could not be shown to lie inside it")]
    NotInside,
    /// The box may hold a second root.
    #[error("its root could not be shown to be the only one")]
    NotUnique,
    /// The root may violate a domain or a constraint that is no equation.
    #[error("a domain or an inequality may exclude its root")]
    Excluded,
    /// Its root may be that of an earlier claim: the one with this position among those that were confirmed.
    #[error("its root may be that of an earlier box")]
    Repeated(usize),
}

/// Checks single claims about a model. It says nothing of the solutions that nobody claims.
///
/// ```
/// use boxset::search::{Doubt, Verifier};
/// use boxset::{F64, Model};
///
/// let model: Model = "variables x in [0,9]; constraints x^2 = 2; end".parse()?;
/// let mut verifier = Verifier::<F64>::new(&model, ())?;
/// assert_eq!(verifier.confirm(&[["1.41".parse()?, "1.42".parse()?]], &[]), Ok(()));
/// assert_eq!(verifier.confirm(&[["1.42".parse()?, "1.43".parse()?]], &[]), Err(Doubt::NoSolution));
/// assert!(verifier.near(&["1.4".parse()?])?.to_string().starts_with("solution: x = [1.41421356237309"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Verifier<I: IntervalDomain> {
    system: System<I>,
    prover: RootProver<I>,
    cx: Context<I>,
    names: Arc<[String]>,
    confirmed: SolutionStore<I>,
    model: Model,
    eliminator: Eliminator,
    /// The enclosures of the solutions that it lists.
    exact: Option<Vec<Vec<I>>>,
}

impl<I: IntervalDomain> Verifier<I> {
    /// A verifier that computes at this precision.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn new(model: &Model, precision: I::Precision) -> Result<Self, ModelError> {
        let system = System::reformulated(model, precision)?;
        let prover = RootProver::new(&system);
        let cx = Context::new(&system);
        Ok(Self {
            system,
            prover,
            cx,
            names: model.names().map(String::from).collect(),
            confirmed: SolutionStore::new(),
            model: model.clone(),
            eliminator: Eliminator::default(),
            exact: None,
        })
    }

    /// Whether the model has interval constants. Each proof then holds for each of their values.
    pub fn has_interval_constants(&self) -> bool {
        self.system.has_interval_constants()
    }

    /// Proves the claim of a [`Kind::Solution`] box with these exact bounds: it holds exactly one solution, which no
    /// box confirmed before holds; or, with `parameters`, exactly one for each of their values.
    ///
    /// # Errors
    /// With what could not be proven.
    pub fn confirm(&mut self, bounds: &[[Rational; 2]], parameters: &[usize]) -> Result<(), Doubt> {
        let bounds: Vec<_> = bounds.iter().map(|ends| ends.clone().map(Some)).collect();
        self.confirm_unbounded(&bounds, parameters)
    }

    /// As [`confirm`](Self::confirm), where `None` is an infinite end: a parameter may range over a half-line.
    ///
    /// # Errors
    /// With what could not be proven.
    pub fn confirm_unbounded(
        &mut self,
        bounds: &[[Option<Rational>; 2]],
        parameters: &[usize],
    ) -> Result<(), Doubt> {
        let _mode = FloatMode::standard();
        let is_box =
            bounds.len() == self.system.dimension() && bounds.iter().all(|[lo, hi]| hi.is_none() || lo <= hi);
        if !is_box || parameters.iter().any(|&variable| variable >= bounds.len()) {
            return Err(Doubt::Shape);
        }
        let precision = self.system.precision();
        let enclose = |end: &Option<Rational>, [lo, hi]: [f64; 2]| match end {
            Some(end) => I::from_rational(end, precision),
            None => I::from_f64(lo, hi, precision),
        };
        let below = [f64::NEG_INFINITY, f64::MIN];
        let above = [f64::MAX, f64::INFINITY];
        let ends: Vec<_> = bounds.iter().map(|[lo, hi]| [enclose(lo, below), enclose(hi, above)]).collect();
        let outer: Vec<_> = ends.iter().map(|[lo, hi]| lo.hull(hi)).collect();
        let inner: Vec<_> = ends.iter().map(|[lo, hi]| I::new(lo.hi(), hi.lo())).collect();
        let enclosure = match self.prover.check(&outer, &mut self.cx) {
            Truth::Never => return Err(Doubt::NoSolution),
            Truth::Always
                if bounds
                    .iter()
                    .enumerate()
                    .all(|(v, [lo, hi])| (lo.is_some() && lo == hi) || parameters.contains(&v)) =>
            {
                outer.clone()
            }
            _ => match self.prove_in_parts(&inner, &outer, parameters, HALVINGS) {
                Err(doubt) if parameters.is_empty() => match self.prove_singular(bounds, &inner, &outer) {
                    Some(Ok(enclosure)) => enclosure,
                    // Newton has said nothing of this box.
                    Some(Err(exact)) if matches!(doubt, Doubt::NoRoot | Doubt::NotSquare) => {
                        return Err(exact);
                    }
                    _ => return Err(doubt),
                },
                result => result?,
            },
        };
        if parameters.is_empty() {
            // A root lies in its enclosure, and only its own in a box, so a shared root makes two enclosures meet.
            if let Some((earlier, _)) = self.confirmed.roots_in(&enclosure).next() {
                return Err(Doubt::Repeated(earlier));
            }
            self.confirmed.add(LabelledBox::Root(Kind::Solution, Root { enclosure, region: outer.into() }));
        } else {
            self.confirmed.add(LabelledBox::plain(Kind::Solution, vec![]));
        }
        Ok(())
    }

    /// A claim for each value of the parameters holds if it does on both halves of their range. The search may have
    /// come to a piece by narrowing a larger one, which its box alone does not tell.
    fn prove_in_parts(
        &mut self,
        inner: &[I],
        outer: &[I],
        parameters: &[usize],
        halvings: usize,
    ) -> Result<Vec<I>, Doubt> {
        self.prove_within(inner, outer, parameters).or_else(|doubt| {
            let in_turn = parameters.iter().cycle().skip(halvings).take(parameters.len());
            let cut = in_turn.filter(|_| halvings > 0).find_map(|&v| Some((v, outer[v].cut()?)));
            let (v, cut) = cut.filter(|_| doubt != Doubt::NotSquare).ok_or(doubt)?;
            for half in [I::new(outer[v].lo(), cut.clone()), I::new(cut, outer[v].hi())] {
                let mut part = outer.to_vec();
                part[v] = half;
                self.prove_in_parts(inner, &part, parameters, halvings - 1).map_err(|_| doubt)?;
            }
            Ok(outer.to_vec())
        })
    }

    fn prove_within(&mut self, inner: &[I], outer: &[I], parameters: &[usize]) -> Result<Vec<I>, Doubt> {
        let (mut outer, mut target, mut unknowns) = (outer.to_vec(), outer.to_vec(), vec![]);
        for (v, domain) in self.system.domains().iter().enumerate() {
            match (domain.is_discrete, parameters.contains(&v)) {
                (true, true) if !outer[v].is_point() => return Err(Doubt::Excluded),
                (_, true) => {}
                (true, false) => {
                    outer[v] = domain.only_value(&outer[v]).ok_or(Doubt::NotUnique)?;
                    target[v] =
                        outer[v].is_subset(&inner[v]).then(|| outer[v].clone()).ok_or(Doubt::NotInside)?;
                }
                (false, false) => {
                    target[v] = inner[v].clone();
                    unknowns.push(v);
                }
            }
        }
        self.prover.enter(&outer, &mut self.cx);
        let equations = self.prover.case().equations().len();
        if equations == outer.len() && parameters.is_empty() {
            // As in the search, the discrete variables are unknowns too if it takes them to make the system square.
            unknowns = (0..outer.len()).collect();
        }
        if unknowns.is_empty() && equations == 0 {
            return (self.prover.check_conditions(&outer) == Truth::Always)
                .then_some(outer)
                .ok_or(Doubt::Excluded);
        }
        if !self.prover.operator.take_unknowns(&unknowns) {
            return Err(Doubt::NotSquare);
        }
        let outer = &outer[..];
        let at_once =
            (!target.iter().any(I::is_empty)).then(|| self.prover.confirm(&target, &mut self.cx)).flatten();
        let root = (at_once.or_else(|| self.prover.prove(outer, ATTEMPTS, &mut self.cx)))
            .or_else(|| self.prove_from_within(outer, &unknowns))
            .ok_or(Doubt::NoRoot)?;
        let mut root = self.prover.tighten(root, &mut self.cx);
        self.project(&mut root.enclosure);
        if !lies_in(&root.enclosure, &target) {
            Err(Doubt::NotInside)
        } else if !lies_in(outer, &root.region)
            && !self.prover.is_injective(&hull(outer, &root.enclosure), &mut self.cx)
        {
            Err(Doubt::NotUnique)
        } else if self.prover.check_conditions(&root.enclosure) < Truth::Always {
            Err(Doubt::Excluded)
        } else {
            Ok(root.enclosure)
        }
    }

    /// An inflated box may reach a kink or a pole, and where the slopes are rough its centre may run away. So this
    /// narrows `x` to the root, and doubles that box around a fixed centre.
    fn prove_from_within(&mut self, x: &[I], unknowns: &[usize]) -> Option<Root<I>> {
        let tighten = |guess, _| self.prover.tighten(guess, &mut self.cx);
        let mut guess = (0..ATTEMPTS).fold(Root::alone_in(x.to_vec()), tighten).enclosure;
        (0..DOUBLINGS).find_map(|_| {
            let root = self.prover.prove(&guess, 1, &mut self.cx);
            for &v in unknowns {
                guess[v] = guess[v].add(&guess[v].sub(&I::point(guess[v].mid())));
            }
            root
        })
    }

    /// The one solution within these bounds, where Newton's method has failed.
    fn prove_singular(
        &mut self,
        bounds: &[[Option<Rational>; 2]],
        inner: &[I],
        outer: &[I],
    ) -> Option<Result<Vec<I>, Doubt>> {
        match Classifier::new(&self.system, None).prove_simple_root(outer, &mut self.cx) {
            Ruling::Settled(LabelledBox::Root(Kind::Solution, root)) if lies_in(&root.enclosure, inner) => {
                Some(Ok(root.enclosure))
            }
            _ => self.prove_exactly(bounds, outer),
        }
    }

    /// The one solution within these bounds, if exact algebra can list them all.
    fn prove_exactly(
        &mut self,
        bounds: &[[Option<Rational>; 2]],
        outer: &[I],
    ) -> Option<Result<Vec<I>, Doubt>> {
        let enclosures = self.exact_solutions()?;
        let solutions = self.eliminator.solutions()?;
        let meter = &mut Meter::new();
        let budget = &mut Budget::unlimited(meter);
        let mut inside = vec![];
        for (solution, enclosure) in enclosures.into_iter().enumerate().filter(|(_, x)| overlap(x, outer)) {
            let mut is_inside = true;
            for (variable, ends) in bounds.iter().enumerate() {
                for (end, outside) in ends.iter().zip([Ordering::Less, Ordering::Greater]) {
                    let Some(end) = end else { continue };
                    is_inside &= solutions.compare(solution, variable, end, budget).ok()? != outside;
                }
            }
            inside.extend(is_inside.then_some(enclosure));
        }
        Some(match &inside[..] {
            [] => Err(Doubt::NoSolution),
            [only] if solutions.is_whole() || self.prover.check_conditions_on(only) == Truth::Always => {
                Ok(only.clone())
            }
            [_] => Err(Doubt::Excluded),
            _ => Err(Doubt::NotUnique),
        })
    }

    /// An enclosure of each, if exact algebra can list them.
    fn exact_solutions(&mut self) -> Option<Vec<Vec<I>>> {
        if self.exact.is_none() {
            let solutions =
                self.eliminator.advance(&self.model, Need::Claim, Effort::default(), &mut Meter::new())?;
            let meter = &mut Meter::new();
            let budget = &mut Budget::unlimited(meter);
            let enclosures =
                (0..solutions.len()).map(|solution| enclose(solutions, solution, &self.system, budget).ok());
            self.exact = enclosures.collect();
        }
        self.exact.clone()
    }

    /// Narrows the enclosure of a root with TAC, which is exact at the end of a piece where Newton's centred
    /// form is not. It takes the equations alone: a domain or an inequality is still to be proven.
    fn project(&self, x: &mut [I]) {
        let tape = self.prover.case().plain();
        let mut sweep = Sweep::<I, Unions<Union<I>>>::new();
        let equations = self.prover.case().equations();
        for &equation in equations.iter().chain(equations.iter().rev()) {
            let row = &tape.rows[equation];
            let constraint = self.prover.case().constraint(equation);
            let revised = (sweep.forward(tape, &row.program, x))
                .and_then(|()| sweep.require(row.root, constraint.requirement(), constraint.range()))
                .and_then(|()| sweep.backward(tape, &row.program));
            for &variable in
                row.program.variables.iter().filter(|&&v| revised.is_ok() && sweep.is_narrowed(v))
            {
                x[variable] = sweep
                    .label(variable)
                    .pieces()
                    .iter()
                    .fold(x[variable].empty(), |hull, piece| hull.hull(piece));
            }
        }
    }

    /// Proves the solution to which Newton's method leads from an approximate one; see how far that is.
    /// Variables that the equations leave free keep their values.
    ///
    /// # Errors
    /// With what could not be proven.
    pub fn near(&mut self, point: &[Rational]) -> Result<Found<I>, Doubt> {
        let _mode = FloatMode::standard();
        if point.len() != self.system.dimension() {
            return Err(Doubt::Shape);
        }
        let x: Vec<_> = point.iter().map(|value| I::from_rational(value, self.system.precision())).collect();
        let labelled = match self.prove_near(x.clone()) {
            Err(Doubt::NoRoot) => self.prove_near_as_written(x.clone()),
            result => result,
        };
        let labelled = labelled.or_else(|doubt| match doubt {
            Doubt::Excluded if !self.system.equations().is_empty() => self.nearest_exact(&x).ok_or(doubt),
            Doubt::NotSquare | Doubt::NoRoot => self.nearest_exact(&x).ok_or(doubt),
            _ => Err(doubt),
        })?;
        Ok(Found::new(labelled, &self.names))
    }

    /// The row operations that shorten equations are exact, but with small pivots they can square the condition.
    fn prove_near_as_written(&mut self, x: Vec<I>) -> Result<LabelledBox<I>, Doubt> {
        let written =
            System::with_precision(&self.model, self.system.precision()).map_err(|_| Doubt::NoRoot)?;
        let shortened = std::mem::replace(&mut self.prover, RootProver::new(&written));
        let result = self.prove_near(x);
        self.prover = shortened;
        result
    }

    /// The nearest of the solutions that exact algebra lists, if the precision parts it from the others.
    fn nearest_exact(&mut self, x: &[I]) -> Option<LabelledBox<I>> {
        let solutions =
            self.eliminator.advance(&self.model, Need::Leftovers, Effort::default(), &mut Meter::new())?;
        let results = Classifier::new(&self.system, None).label_exact(solutions, &mut self.cx).ok()?;
        let distance = |labelled: &LabelledBox<I>| {
            hull(labelled.bounds(), x).iter().map(Tools::size).fold(0.0, f64::max)
        };
        results
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|nearest| nearest.kind().is_proven())
    }

    fn prove_near(&mut self, x: Vec<I>) -> Result<LabelledBox<I>, Doubt> {
        let found = |kind, bounds, parameters| LabelledBox::Other { kind, bounds, parameters };
        self.prover.enter(&x, &mut self.cx);
        match self.prover.check(&x, &mut self.cx) {
            Truth::Always if x.iter().all(Tools::is_point) => return Ok(found(Kind::Solution, x, vec![])),
            Truth::Always => return Ok(found(Kind::Inner, x, vec![])),
            _ if self.prover.case().equations().is_empty() => return Err(Doubt::Excluded),
            _ if self.prover.is_overdetermined() => return Err(Doubt::NotSquare),
            _ => {}
        }
        let is_ready = self.prover.choose_unknowns(&x, &mut self.cx);
        let mut root =
            is_ready.then(|| self.prover.prove(&x, ATTEMPTS, &mut self.cx)).flatten().ok_or(Doubt::NoRoot)?;
        let tight = root.enclosure.clone();
        self.prover.cover(&mut root, &tight, false, &mut self.cx);
        let bounds = self.prover.settle(&root, &mut self.cx);
        let truth = self.prover.check_conditions(&tight).max(self.prover.check_conditions(&bounds));
        (truth == Truth::Always)
            .then(|| found(Kind::Solution, bounds, self.prover.parameters()))
            .ok_or(Doubt::Excluded)
    }
}
