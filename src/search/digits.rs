//! Raises the precision after the search, and spends it on the boxes that are left.

use super::eliminator::Need;
use super::ledger::Ledger;
use super::open::Open;
use super::resolution::Resolution;
use super::run::lock;
use super::{Kind, Outcome, Search, Solver, Status};
use crate::algebra::{Budget, RealSolutions};
use crate::contract::{Context, Statistics};
use crate::domain::{Bits, FloatMode, IntervalDomain, Mpfr, Rational, Tools};
use crate::model::ModelError;
use crate::prove::{Cause, Judge, Root, Unknown, Verdict, overlap};
use crate::tape::System;

/// Bits beyond those of the digits, for the condition of the system.
const GUARD: u32 = 32;
/// The precision stops at so many times what the digits take: a double root needs twice as many to be told from two.
const CAP_PER_BIT: u32 = 4;
const LEAST_CAP: u32 = 1024;
/// Two digits beyond those asked for, so that the ends round alike.
const SPARE: f64 = 0.01;
/// A cluster that takes more nodes than this at one precision is kept as it was.
const MAX_NODES: u64 = 20_000;
/// A few wide clusters may be the noise around flat roots. More are a curve, which no precision resolves.
const MAX_PATCHES: usize = 4;

impl<I: IntervalDomain> Solver<'_, I> {
    /// Searches on this backend, then gives each isolated solution to `digits` digits in MPFR: see
    /// [`Search::finish_to_digits`].
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x in [0,9]; constraints x^2 = 2; end".parse()?;
    /// let outcome = Solver::<F64>::new(&model).solve_to_digits(40)?;
    /// assert!(outcome.boxes()[0].to_string().contains("1.414213562373095048801688724209698078569"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn solve_to_digits(&self, digits: u32) -> Result<Outcome<Mpfr>, ModelError> {
        self.start()?.finish_to_digits(digits)
    }
}

impl<I: IntervalDomain> Search<'_, I> {
    /// Finishes the search, then carries each box to MPFR and doubles the precision until each isolated root has
    /// `digits` significant digits; a value that may be zero gets that many decimals.
    ///
    /// An unknown cluster is searched again at each precision, with the solver's own strategies: it may split or
    /// vanish. The precision stops at four times what the digits take, and 1,024 bits at least, so a multiple root
    /// that exact algebra has not found ends as `Unknown`. Curves and regions keep their boxes, and interval constants
    /// their width.
    ///
    /// # Errors
    /// If a mistake in the model shows only at a higher precision.
    pub fn finish_to_digits(mut self, digits: u32) -> Result<Outcome<Mpfr>, ModelError> {
        if self.solver.settings.goal.is_some() {
            return self.optimum_to_digits(digits).map(super::Optimum::into_outcome);
        }
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let mut status = self.run();
        let bits = |bits: u32| Bits::new(bits.max(Bits::MIN.get())).unwrap_or(Bits::MAX);
        let needed = bits(((f64::from(digits) * std::f64::consts::LOG2_10) as u32).saturating_add(GUARD));
        let cap = bits((CAP_PER_BIT * needed.get()).max(LEAST_CAP));
        let mut precision = bits(I::bits(self.system.precision()));
        let unit = Rational::power_of_ten(-(digits.min(Bits::MAX.get()) as i32));

        let mut exact = self.exact_solutions();
        let mut statistics = self.statistics();
        let verdicts = self.take_verdicts();
        let mut verdicts: Vec<Verdict<Mpfr>> =
            verdicts.iter().map(|verdict| convert(verdict, precision)).collect();
        let mut solver = Solver::<Mpfr>::with_precision(self.solver.model, precision);
        solver.settings = self.solver.settings.clone();
        solver.window =
            self.solver.window.as_ref().map(|window| window.iter().map(|x| x.convert(precision)).collect());
        // A constraint that is a contractor exists only on the first backend.
        let has_required = self.solver.build_required(&self.system).is_some();
        while status == Status::Complete
            && precision < cap
            && !verdicts.iter().all(|verdict| is_final(verdict, &self.system, &unit))
        {
            let has_clusters = verdicts.iter().any(|verdict| verdict.kind() == Kind::Unknown);
            precision =
                bits(2 * precision.get().max(64)).max(if has_clusters { precision } else { needed }).min(cap);
            solver.precision = precision;
            let level = Level { solver: &solver, system: solver.compile()?, start: self.start, has_required };
            verdicts = match &mut exact {
                Some(solutions) => level.enclose(solutions, &verdicts).unwrap_or(verdicts),
                None => {
                    level.raise(&verdicts, |verdict| is_final(verdict, &self.system, &unit), &mut statistics)
                }
            };
            status = solver.why_stopped(self.start).unwrap_or(status);
        }
        Ok(Outcome { digits: Some(digits), ..self.outcome(status, verdicts, statistics, precision.get()) })
    }

    /// The solutions as algebraic numbers, where the boxes come from those or are not all proven. A checkpoint
    /// holds only the boxes.
    fn exact_solutions(&mut self) -> Option<RealSolutions> {
        let is_for_algebra = |verdict: &Verdict<I>| verdict.is_exact() || !verdict.kind().is_proven();
        let is_needed = lock(&self.ledger).verdicts().iter().any(is_for_algebra);
        (is_needed && self.status() == Some(Status::Complete)).then_some(())?;
        let mut cx = self.solver.context(&self.system, self.start);
        let need = if lock(&self.ledger).verdicts().iter().any(Verdict::is_exact) {
            Need::Claim
        } else {
            Need::Digits
        };
        let is_solved = self.eliminate(need, &mut cx);
        self.earlier.absorb(&cx.statistics);
        self.review.eliminator.solutions().filter(|_| is_solved).cloned()
    }
}

fn convert<I: IntervalDomain>(verdict: &Verdict<I>, precision: Bits) -> Verdict<Mpfr> {
    let carry = |x: &[I]| x.iter().map(|x| x.convert(precision)).collect::<Vec<Mpfr>>();
    match verdict {
        Verdict::Root(kind, root) => Verdict::Root(
            *kind,
            Root { enclosure: carry(&root.enclosure), region: carry(&root.region).into() },
        ),
        Verdict::Exact { kind, bounds, is_singular } => {
            Verdict::Exact { kind: *kind, bounds: carry(bounds), is_singular: *is_singular }
        }
        Verdict::Unknown(Unknown { bounds, cause, holds_solution }) => Verdict::Unknown(Unknown {
            bounds: carry(bounds),
            cause: *cause,
            holds_solution: *holds_solution,
        }),
        Verdict::Other { kind, bounds, parameters } => {
            Verdict::Other { kind: *kind, bounds: carry(bounds), parameters: parameters.clone() }
        }
    }
}

/// Whether more precision has nothing to add.
fn is_final<I: IntervalDomain>(verdict: &Verdict<Mpfr>, system: &System<I>, unit: &Rational) -> bool {
    let has_digits = |x: &Mpfr| {
        let unit = Mpfr::from_rational(unit, x.precision()).lo() * x.number(SPARE);
        x.width() <= if x.has_zero() { unit } else { unit * x.mig() }
    };
    match verdict {
        Verdict::Root(kind, _) | Verdict::Exact { kind, .. } => {
            *kind == Kind::Solution && verdict.bounds().iter().all(has_digits)
        }
        Verdict::Unknown(_) => system.freedom() > 0,
        Verdict::Other { .. } => true,
    }
}

/// One precision.
struct Level<'s, 'a> {
    solver: &'s Solver<'a, Mpfr>,
    system: System<Mpfr>,
    start: std::time::Instant,
    has_required: bool,
}

impl<'a> Level<'_, 'a> {
    /// The exact solutions at this precision. `None` if it was stopped.
    fn enclose(&self, solutions: &mut RealSolutions, before: &[Verdict<Mpfr>]) -> Option<Vec<Verdict<Mpfr>>> {
        let is_stopped = || self.solver.why_stopped(self.start).is_some();
        let mut budget = Budget::new(u64::MAX, &is_stopped);
        let mut cx = Context::new(&self.system);
        let verdicts = Judge::new(&self.system, None).label_exact(solutions, &mut budget, &mut cx).ok()?;
        // One that lies in no box of before was excluded by a constraint that is a contractor.
        let relabel = |verdict: Verdict<Mpfr>| {
            let old = before.iter().find(|old| overlap(old.bounds(), verdict.bounds()))?;
            Some(self.relabel(verdict, old.kind().min(Kind::Boundary)))
        };
        Some(verdicts.into_iter().filter_map(relabel).collect())
    }

    fn raise(
        &self,
        verdicts: &[Verdict<Mpfr>],
        is_final: impl Fn(&Verdict<Mpfr>) -> bool,
        statistics: &mut Statistics,
    ) -> Vec<Verdict<Mpfr>> {
        let mut ledger = Ledger::new();
        let mut clusters = vec![];
        let has_exact = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Exact { .. }));
        let mut judge = Judge::new(&self.system, None);
        let mut cx = self.solver.context(&self.system, self.start);
        for old in verdicts {
            match convert(old, self.system.precision()) {
                Verdict::Root(kind, root) if !is_final(old) => {
                    judge
                        .refine(root, &mut cx)
                        .into_iter()
                        .for_each(|new| ledger.add(self.relabel(new, kind)));
                }
                // Its search would prove the exact roots beside it again.
                Verdict::Unknown(_) if has_exact => ledger.add(old.clone()),
                Verdict::Unknown(cluster) if !is_final(old) => clusters.push(cluster),
                _ => ledger.add(old.clone()),
            }
        }
        statistics.absorb(&cx.statistics);
        let is_paved =
            clusters.iter().filter(|cluster| cluster.cause == Cause::NotIsolated).count() > MAX_PATCHES;
        for cluster in clusters {
            let is_patch = is_paved && cluster.cause == Cause::NotIsolated;
            match (!is_patch).then(|| self.search_again(&cluster, statistics)).flatten() {
                Some(parts) => {
                    parts.into_iter().for_each(|part| ledger.add(self.relabel(part, Kind::Boundary)))
                }
                None => ledger.add(Verdict::Unknown(cluster)),
            }
        }
        ledger.into_verdicts()
    }

    /// What becomes of a cluster, if its search ends.
    fn search_again(
        &self,
        cluster: &Unknown<Mpfr>,
        statistics: &mut Statistics,
    ) -> Option<Vec<Verdict<Mpfr>>> {
        let mut search = self.search(vec![Open::new(cluster.bounds.clone(), 1.0)]);
        let status = search.run();
        statistics.absorb(&search.statistics());
        let mut parts = (status == Status::Complete).then(|| search.take_verdicts())?;
        if let [Verdict::Unknown(only)] = &mut parts[..] {
            only.holds_solution |= cluster.holds_solution;
        }
        Some(parts)
    }

    /// What was proven stays so, and what a missing constraint could exclude is not called proven.
    fn relabel(&self, verdict: Verdict<Mpfr>, before: Kind) -> Verdict<Mpfr> {
        let keeps_kind = before == Kind::Solution || self.has_required;
        match verdict {
            Verdict::Root(_, root) if keeps_kind => Verdict::Root(before, root),
            Verdict::Exact { bounds, is_singular, .. } if keeps_kind => {
                Verdict::Exact { kind: before, bounds, is_singular }
            }
            Verdict::Unknown(Unknown { bounds, cause, .. }) if self.has_required => {
                Verdict::unknown(bounds, cause)
            }
            Verdict::Other { bounds, .. } if self.has_required => Verdict::plain(Kind::Unknown, bounds),
            verdict => verdict,
        }
    }

    /// A search that resolves half of the digits, as near as a double root can be told.
    fn search(&self, open: Vec<Open<Mpfr>>) -> Search<'a, Mpfr> {
        // A bit is 3/10 of a digit.
        let half_of_the_digits = self.system.precision().get() as i32 * 3 / 20;
        let resolution = Resolution::new(Rational::power_of_ten(-half_of_the_digits), false);
        let solver = self.solver.clone().threads(1).max_nodes(MAX_NODES).max_solutions(usize::MAX);
        Search::new(solver, &self.system, resolution, self.start, open)
    }
}
