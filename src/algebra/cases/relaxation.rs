//! A formula with each monomial taken for a variable of its own: clauses over bounds on linear forms.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::boolean::{Clauses, Literal};
use super::level::Level;
use super::simplex::{Conflict, Form, Side, Simplex};
use crate::algebra::integer::gcd;
use crate::algebra::multivariate::{Multivariate, Powers, TERM};
use crate::algebra::sentence::{Constraint, Formula, Signs, Sort, Variable, is_integral};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// The conflicts before the first restart. Each further run has half as many again.
const FIRST_RUN: usize = 100;

/// What a proposition says of a variable of the simplex: it is at most one level, or else at least another.
struct Split {
    variable: usize,
    at_most: Level,
    at_least: Level,
}

pub(super) struct Relaxation<'a> {
    pub variables: &'a [Variable],
    clauses: Clauses,
    simplex: Simplex,
    /// The variable of the simplex for each monomial.
    pub monomials: IndexMap<Powers, usize, FxBuildHasher>,
    forms: FxHashMap<Form, usize>,
    /// The literal of each upper bound on a variable of the simplex.
    thresholds: BTreeMap<(usize, Level), Literal>,
    /// By their propositions.
    splits: FxHashMap<usize, Split>,
    /// The literals of `p < 0` and of `p <= 0`.
    comparisons: FxHashMap<Arc<Multivariate>, [Literal; 2]>,
    gates: FxHashMap<(usize, Vec<Literal>), Literal>,
    /// The length of the trail that the simplex knows of.
    asserted: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(variables: &'a [Variable]) -> Self {
        Self {
            variables,
            clauses: Clauses::new(),
            simplex: Simplex::default(),
            monomials: IndexMap::default(),
            forms: FxHashMap::default(),
            thresholds: BTreeMap::new(),
            splits: FxHashMap::default(),
            comparisons: FxHashMap::default(),
            gates: FxHashMap::default(),
            asserted: 0,
        }
    }

    /// The number of monomials and of linear forms.
    pub fn size(&self) -> usize {
        self.simplex.len()
    }

    pub fn require(&mut self, formula: &Formula, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.clauses.restart();
        self.follow_jump();
        for part in formula.conjuncts() {
            let clause = match part {
                Formula::AtLeast(1, parts) => self.literals(parts, budget)?,
                _ => vec![self.literal(part, budget)?],
            };
            self.clauses.add(clause);
        }
        Ok(())
    }

    fn literals(&mut self, parts: &[Formula], budget: &mut Budget<'_>) -> Result<Vec<Literal>, GaveUp> {
        let mut literals = Vec::with_capacity(parts.len());
        for part in parts {
            literals.push(self.literal(part, budget)?);
        }
        Ok(literals)
    }

    /// A literal that implies the formula, and that may hold wherever the formula does (Plaisted and Greenbaum).
    fn literal(&mut self, formula: &Formula, budget: &mut Budget<'_>) -> Result<Literal, GaveUp> {
        budget.spend(2 * TERM)?;
        match formula {
            Formula::AtLeast(count, parts) => {
                let literals = self.literals(parts, budget)?;
                self.at_least(*count, literals, budget)
            }
            Formula::Atom(Constraint { polynomial, signs }) => {
                let [is_below, is_not_above] = self.comparison(polynomial, budget)?;
                Ok(match *signs {
                    Signs::NEGATIVE => is_below,
                    Signs::NON_POSITIVE => is_not_above,
                    Signs::POSITIVE => !is_not_above,
                    Signs::NON_NEGATIVE => !is_below,
                    Signs::ZERO => self.gate(2, vec![!is_below, is_not_above]),
                    _ => self.gate(1, vec![is_below, !is_not_above]),
                })
            }
        }
    }

    fn at_least(
        &mut self,
        count: usize,
        parts: Vec<Literal>,
        budget: &mut Budget<'_>,
    ) -> Result<Literal, GaveUp> {
        if count == 1 || count == parts.len() {
            return Ok(self.gate(count, parts));
        }
        // A sequential counter: `reached[k]` implies that `k` of the parts so far hold.
        let mut reached = vec![!Literal::TRUE; count + 1];
        reached[0] = Literal::TRUE;
        for part in parts {
            budget.spend(8 * TERM * count)?;
            for k in (1..=count).rev() {
                let with_it = self.gate(2, vec![part, reached[k - 1]]);
                reached[k] = self.gate(1, vec![reached[k], with_it]);
            }
        }
        Ok(reached[count])
    }

    /// For a `count` of one, or of all.
    fn gate(&mut self, count: usize, parts: Vec<Literal>) -> Literal {
        let clauses = &mut self.clauses;
        *self.gates.entry((count, parts)).or_insert_with_key(|(_, parts)| {
            let gate = clauses.fresh();
            match count {
                1 => clauses.add([&[!gate], &parts[..]].concat()),
                _ => parts.iter().for_each(|&part| clauses.add(vec![!gate, part])),
            }
            gate
        })
    }

    /// The variable of the simplex for a monomial.
    pub fn monomial(&mut self, powers: Powers) -> usize {
        *self.monomials.entry(powers).or_insert_with(|| self.simplex.fresh())
    }

    fn comparison(&mut self, p: &Arc<Multivariate>, budget: &mut Budget<'_>) -> Result<[Literal; 2], GaveUp> {
        p.pay(budget)?;
        if let Some(&literals) = self.comparisons.get(p) {
            return Ok(literals);
        } else if p.main().is_some_and(|variable| self.variables[variable].sort == Sort::Boolean) {
            // It is asked only whether it is positive.
            let literals = [!Literal::TRUE, self.threshold(p, 0, budget)?];
            return Ok(*self.comparisons.entry(p.clone()).or_insert(literals));
        }
        let literals = [self.threshold(p, -1, budget)?, self.threshold(p, 0, budget)?];
        Ok(*self.comparisons.entry(p.clone()).or_insert(literals))
    }

    /// The literal of `p <= deltas * delta`.
    fn threshold(
        &mut self,
        p: &Multivariate,
        deltas: i8,
        budget: &mut Budget<'_>,
    ) -> Result<Literal, GaveUp> {
        let mut constant = BigInt::ZERO;
        let mut content = BigInt::ZERO;
        let mut form = Form::new();
        for (powers, c) in p.terms() {
            budget.spend(4 * TERM)?;
            if powers.is_empty() {
                constant = c;
            } else {
                content = if content.is_one() { content } else { gcd(&content, &c, budget)? };
                form.push((self.monomial(powers), c));
            }
        }
        form.iter_mut().for_each(|(_, c)| *c /= &content);
        form.sort_unstable();
        let variable = match (&form[..], self.forms.get(&form)) {
            ([(monomial, c)], _) if c.is_positive() => *monomial,
            (_, Some(&slack)) => slack,
            (_, None) => {
                let slack = self.simplex.define(&form, budget)?;
                *self.forms.entry(form).or_insert(slack)
            }
        };
        // `p` is primitive, so this is in lowest terms.
        let root = Rational::from_parts(-constant, content);
        let [at_most, at_least] = if is_integral(p, self.variables) {
            let last = if deltas < 0 { root.ceil() - 1 } else { root.floor() };
            [Level::new(&last, 0), Level::new(&(last + 1), 0)]
        } else {
            [Level::new(&root, deltas), Level::new(&root, deltas + 1)]
        };
        let key = (variable, at_most.clone());
        if let Some(&literal) = self.thresholds.get(&key) {
            return Ok(literal);
        }
        let literal = self.clauses.fresh();
        let neighbours = [self.thresholds.range(..&key).next_back(), self.thresholds.range(&key..).next()];
        let [lower, higher] =
            neighbours.map(|own| own.filter(|(key, _)| key.0 == variable).map(|(_, &own)| own));
        lower.into_iter().for_each(|lower| self.clauses.add(vec![!lower, literal]));
        higher.into_iter().for_each(|higher| self.clauses.add(vec![!literal, higher]));
        self.thresholds.insert(key, literal);
        self.splits.insert(literal.proposition(), Split { variable, at_most, at_least });
        Ok(literal)
    }

    /// The value of each variable of the simplex at a solution, or `None` if there is none.
    pub fn solve(&mut self, budget: &mut Budget<'_>) -> Result<Option<Vec<Rational>>, GaveUp> {
        let mut run = FIRST_RUN;
        let mut conflicts = 0;
        while !self.clauses.is_refuted {
            let mut conflict = self.clauses.propagate(budget)?;
            if conflict.is_none() {
                conflict = self.check(budget)?.map(|literals| literals.into_iter().map(|own| !own).collect());
            }
            if let Some(conflict) = conflict {
                self.clauses.resolve(conflict, budget)?;
                conflicts += 1;
                if conflicts > run {
                    (conflicts, run) = (0, run + run / 2);
                    self.clauses.restart();
                }
                self.follow_jump();
            } else if let Some(literal) = self.clauses.open_literal(budget)? {
                // A bound that the values satisfy already costs no pivot.
                let is_broken = self.splits.get(&literal.proposition()).is_some_and(|split| {
                    (*self.simplex.value(split.variable) <= split.at_most) == literal.is_negated()
                });
                self.clauses.decide(if is_broken { !literal } else { literal });
            } else {
                return self.simplex.solution(budget).map(Some);
            }
        }
        Ok(None)
    }

    fn follow_jump(&mut self) {
        self.asserted = self.asserted.min(self.clauses.settled());
        self.simplex.retract(self.asserted);
    }

    fn check(&mut self, budget: &mut Budget<'_>) -> Result<Option<Conflict>, GaveUp> {
        while let Some(&literal) = self.clauses.trail().get(self.asserted) {
            if let Some(Split { variable, at_most, at_least }) = self.splits.get(&literal.proposition()) {
                let (side, level) =
                    if literal.is_negated() { (Side::Lower, at_least) } else { (Side::Upper, at_most) };
                let conflict =
                    self.simplex.bound(*variable, side, level, (literal, self.asserted), budget)?;
                if conflict.is_some() {
                    return Ok(conflict);
                }
            }
            self.asserted += 1;
        }
        self.simplex.check(budget)
    }

    /// Adds atoms that hold at the last solution, and that make the formula true. Returns whether it is.
    pub fn implicant(&self, formula: &Formula, atoms: &mut Vec<Constraint>) -> bool {
        let before = atoms.len();
        let holds = match formula {
            Formula::Atom(atom) => {
                atoms.push(atom.clone());
                let truths = self
                    .comparisons
                    .get(&atom.polynomial)
                    .map(|own| own.map(|side| self.clauses.truth(side)));
                match truths {
                    Some([Some(true), _]) => atom.signs.negative,
                    Some([_, Some(true)]) => atom.signs.zero,
                    _ => atom.signs.positive,
                }
            }
            Formula::AtLeast(count, parts) => {
                parts.iter().filter(|part| self.implicant(part, atoms)).take(*count).count() == *count
            }
        };
        if !holds {
            atoms.truncate(before);
        }
        holds
    }
}
