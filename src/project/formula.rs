//! Projects a formula, by constructive disjunction (Van Hentenryck, Saraswat and Deville 1998).
//!
//! Each open part narrows the domains on its own. Where `k` of them must hold, a variable keeps the values that `k`
//! of them leave it: their union for an `or`, and else their q-intersection.

use std::fmt;

use super::Sweep;
use super::labels::Labels;
use crate::domain::{Choice, Empty, IntervalDomain, Tools, UnionDomain, pieces};
use crate::tape::{Constraint, Requirement, Tally, Truth};

/// The work of an atom besides its sweeps.
const ATOM_COST: u64 = 6;

/// Scratch space for any formula.
pub(super) struct Branches<I: IntervalDomain, L: Labels<I>> {
    /// For each variable: what the parts that are being projected leave of it.
    domains: Vec<L::Label>,
    /// The labels that those have replaced.
    trail: Vec<(usize, L::Label)>,
    /// What the parts of the disjunctions under way have left.
    survivors: Vec<Survivor<I>>,
    changed: Vec<usize>,
    ends: [Vec<I::Bound>; 2],
    /// What the last projection found out about the parts, whether it met a gap, and its work.
    pub decided: Vec<(usize, Choice)>,
    pub gap: bool,
    pub work: u64,
}

/// One piece of what one part leaves of a variable that it has narrowed.
struct Survivor<I> {
    variable: usize,
    piece: I,
    is_first: bool,
}

/// What one projection works with.
struct Pass<'a, I: IntervalDomain, L: Labels<I>> {
    sweep: &'a mut Sweep<I, L>,
    formula: Constraint<'a, I>,
    x: &'a [I],
    choices: &'a [Choice],
}

impl<I: IntervalDomain, L: Labels<I>> Branches<I, L> {
    pub fn new() -> Self {
        Self {
            domains: vec![],
            trail: vec![],
            survivors: vec![],
            changed: vec![],
            ends: [vec![], vec![]],
            decided: vec![],
            gap: false,
            work: 0,
        }
    }

    /// Narrows the labels that the formula's variables have in `sweep`. They lie in the box `x`.
    #[inline(never)]
    pub fn project(
        &mut self,
        sweep: &mut Sweep<I, L>,
        formula: Constraint<'_, I>,
        x: &[I],
        choices: &[Choice],
    ) -> Result<(), Empty> {
        if self.domains.len() < x.len() {
            self.domains.resize(x.len(), sweep.label(0).clone());
        }
        for &variable in formula.variables() {
            L::assign(&mut self.domains[variable], L::pieces(sweep.label(variable)));
        }
        self.trail.clear();
        self.survivors.clear();
        self.decided.clear();
        self.gap = false;
        self.work = formula.variables().len() as u64;
        self.restrict(formula.number, &mut Pass { sweep, formula, x, choices })?;
        formula
            .variables()
            .iter()
            .for_each(|&variable| sweep.load(variable, L::pieces(&self.domains[variable])));
        self.trail.iter().for_each(|&(variable, _)| sweep.narrow(variable, &self.domains[variable]));
        Ok(())
    }

    /// Narrows the domains to a part. It is `Always` true on them as they were, or `Undecided`.
    fn restrict(&mut self, part: usize, pass: &mut Pass<'_, I, L>) -> Result<Truth, Empty> {
        let system = pass.formula.system();
        let Some(tally) = system.tally(part, pass.choices) else {
            return self.atom(system.constraint(part), pass);
        };
        if tally.needed > tally.open {
            return Err(Empty);
        }
        let mut truth = Truth::Always;
        for part in tally.required() {
            let own = self.restrict(part, pass)?;
            // Once a part has narrowed the domains, the next may hold on those alone.
            self.decided
                .extend((own == Truth::Always && self.trail.is_empty()).then_some((part, Choice::Entailed)));
            truth = truth.min(own);
        }
        if tally.is_undecided() {
            let first = self.survivors.len();
            let open = self.some_of(&tally, first, pass);
            self.survivors.truncate(first);
            truth = truth.min(open?);
        }
        Ok(truth)
    }

    fn atom(&mut self, atom: Constraint<'_, I>, pass: &mut Pass<'_, I, L>) -> Result<Truth, Empty> {
        let sweep = &mut *pass.sweep;
        let row = atom.row();
        atom.variables()
            .iter()
            .for_each(|&variable| sweep.load(variable, L::pieces(&self.domains[variable])));
        self.work += atom.cost() + ATOM_COST;
        let has_value = sweep.upward(atom.tape(), &row.program).is_ok();
        let value = if has_value { L::hull(sweep.label(row.root)) } else { pass.x[0].empty() };
        let is_defined = has_value && sweep.is_defined(&row.program);
        match atom.requirement().truth(&value, is_defined, pass.x, row.root, |_| None) {
            Truth::Never => return Err(Empty),
            Truth::Undecided if !matches!(atom.requirement(), Requirement::Undefined) => {}
            truth => return Ok(truth),
        }
        self.work += atom.cost();
        sweep.require(row.root, atom.requirement(), atom.range())?;
        sweep.backward(atom.tape(), &row.program)?;
        self.gap |= sweep.gap;
        for &variable in atom.variables().iter().filter(|&&variable| sweep.is_narrowed(variable)) {
            self.replace(variable, sweep.label(variable).clone());
        }
        Ok(Truth::Undecided)
    }

    fn replace(&mut self, variable: usize, label: L::Label) {
        self.trail.push((variable, std::mem::replace(&mut self.domains[variable], label)));
    }

    /// Projects each open part on its own. Their survivors begin at `first`.
    fn some_of(
        &mut self,
        tally: &Tally<'_>,
        first: usize,
        pass: &mut Pass<'_, I, L>,
    ) -> Result<Truth, Empty> {
        let mut needed = tally.needed;
        let mut alive = 0;
        for part in tally.parts(Choice::Open) {
            let mark = self.trail.len();
            match self.restrict(part, pass) {
                Err(Empty) => self.decided.push((part, Choice::Dropped)),
                Ok(Truth::Always) => {
                    self.decided.extend(self.trail.is_empty().then_some((part, Choice::Entailed)));
                    needed -= 1;
                }
                Ok(_) => {
                    self.keep_survivors(mark);
                    alive += 1;
                }
            }
            self.trail.drain(mark..).rev().for_each(|(variable, old)| self.domains[variable] = old);
            if needed == 0 {
                return Ok(Truth::Always);
            }
        }
        // The number of live parts that may still fail.
        let spare = usize::checked_sub(alive, needed).ok_or(Empty)?;
        self.intersect(first, spare).map(|()| Truth::Undecided)
    }

    /// Notes what is left of each variable that was narrowed since the trail was this long.
    fn keep_survivors(&mut self, mark: usize) {
        self.changed.clear();
        self.changed.extend(self.trail[mark..].iter().map(|&(variable, _)| variable));
        self.changed.sort_unstable();
        self.changed.dedup();
        for &variable in &self.changed {
            let pieces = L::pieces(&self.domains[variable]).iter().cloned().enumerate();
            self.survivors.extend(pieces.map(|(k, piece)| Survivor { variable, piece, is_first: k == 0 }));
        }
    }

    /// A value stays if all but `spare` of the parts that narrowed its variable keep it.
    fn intersect(&mut self, first: usize, spare: usize) -> Result<(), Empty> {
        self.survivors[first..].sort_unstable_by_key(|survivor| survivor.variable);
        self.work += (self.survivors.len() - first) as u64;
        for survivors in self.survivors[first..].chunk_by(|a, b| a.variable == b.variable) {
            let parts = survivors.iter().filter(|survivor| survivor.is_first).count();
            let Some(q @ 1..) = parts.checked_sub(spare) else { continue };
            for (ends, end) in self.ends.iter_mut().zip([I::lo, I::hi]) {
                ends.clear();
                ends.extend(survivors.iter().map(|survivor| end(&survivor.piece)));
            }
            let [lower, upper] = &mut self.ends;
            let old = &mut self.domains[survivors[0].variable];
            let mut new = old.clone();
            L::write(&mut new, &mut self.gap, |out| {
                pieces::shared_by(q, lower, upper).for_each(|x| out.insert(x))
            })?;
            if !L::covers(&new, old) {
                self.trail.push((survivors[0].variable, std::mem::replace(old, new)));
            }
        }
        Ok(())
    }
}

impl<I: IntervalDomain, L: Labels<I>> fmt::Debug for Branches<I, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Branches").finish_non_exhaustive()
    }
}
