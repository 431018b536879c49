//! Decides whether a model has a solution, by exact reasoning, in turns of limited work.
//!
//! The model becomes a [sentence](super::sentence) over the signs of [polynomials](super::multivariate), which is
//! simplified. One of three [`Means`] then looks for a solution: [`cases`], a [covering](super::covering) or the
//! [`positivstellensatz`]. A solution is checked against the sentence as it was before the simplification.

mod witness;

use super::covering::{Answer, Assignment, Covering};
use super::sentence::{Formula, Sentence, Variable};
use super::{Budget, GaveUp, cases, positivstellensatz};
use crate::model::Model;
use witness::{Enclosures, Witness};

/// The orders of the variables that keep their projections from turn to turn. One more is new in each turn.
const KEPT_ORDERS: usize = 3;
/// One case gets the work that is left, divided by this.
const FOR_ONE_CASE: u64 = 8;

/// What exact reasoning has found. The values are those of the model's variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The model has no solution.
    Refuted,
    /// One solution lies in this box.
    Witness(Enclosures),
    /// The model's transcendental operations would have to take values that were chosen for them. It proves nothing.
    Guess(Enclosures),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Means {
    /// Linear combinations of monomials, and the rule of signs.
    Signs,
    /// Cylindrical covering, of the whole formula and of its cases.
    Covering,
    /// The Positivstellensatz, for the conjuncts and for the cases.
    Squares,
}

impl Means {
    /// Its name in the statistics.
    pub fn name(self) -> &'static str {
        match self {
            Self::Signs => "incremental linearization",
            Self::Covering => "cylindrical covering",
            Self::Squares => "positivstellensatz",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Decider {
    means: Means,
    /// The model as it was written, and the sentences to decide in its place: the last is equivalent, and one before
    /// that is a consequence.
    sentences: Option<(Sentence, Vec<Goal>)>,
    is_done: bool,
}

#[derive(Debug)]
struct Goal {
    sentence: Sentence,
    /// By their orders. `None` has given up for good.
    coverings: Vec<(Vec<usize>, Option<Covering>)>,
    turns: usize,
    has_cases: bool,
}

impl Decider {
    pub fn new(means: Means) -> Self {
        Self { means, sentences: None, is_done: false }
    }

    pub fn means(&self) -> Means {
        self.means
    }

    /// Whether the model has become a sentence that says all of it.
    pub fn is_exact(&self) -> bool {
        self.sentences.as_ref().is_some_and(|(whole, _)| whole.is_exact)
    }

    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// Takes one turn, always on the same model. After a verdict, or once it has given up for good, it spends nothing.
    /// An irrational value is enclosed for a precision of `bits`.
    pub fn run(&mut self, model: &Model, bits: u32, budget: &mut Budget<'_>) -> Result<Verdict, GaveUp> {
        if self.is_done {
            return Err(GaveUp::ForGood);
        }
        let verdict = self.take_turn(model, bits, budget);
        self.is_done = verdict != Err(GaveUp::ForNow);
        if self.is_done {
            self.sentences = None;
        }
        verdict
    }

    fn take_turn(&mut self, model: &Model, bits: u32, budget: &mut Budget<'_>) -> Result<Verdict, GaveUp> {
        let (whole, goals) = match &mut self.sentences {
            Some(sentences) => sentences,
            unset => unset.insert(translate(model, self.means, budget)?),
        };
        let mut index = 0;
        while index < goals.len() {
            let shares = (goals.len() - index) as u64;
            let is_equivalent = goals[index].sentence.is_exact || !whole.has_universal();
            match goals[index].solve(self.means, &mut budget.share(shares)) {
                Ok(None) => return Ok(Verdict::Refuted),
                Ok(Some(witness)) if is_equivalent => {
                    let is_proven =
                        whole.is_exact && (whole.has_universal() || witness.satisfies(whole, budget)?);
                    debug_assert_eq!(is_proven, whole.is_exact);
                    let mut values = witness.enclosures(whole, 2 * u64::from(bits), budget)?;
                    values.truncate(model.variables.len());
                    return Ok(if is_proven { Verdict::Witness(values) } else { Verdict::Guess(values) });
                }
                Ok(Some(_)) | Err(GaveUp::ForGood) => _ = goals.remove(index),
                Err(GaveUp::ForNow) => index += 1,
            }
        }
        Err(if goals.is_empty() { GaveUp::ForGood } else { GaveUp::ForNow })
    }
}

fn translate(model: &Model, means: Means, budget: &mut Budget<'_>) -> Result<(Sentence, Vec<Goal>), GaveUp> {
    let whole = Sentence::new(model, budget)?;
    let simple = whole.simplified(budget)?;
    let goal = |sentence| Goal { sentence, coverings: vec![], turns: 0, has_cases: true };
    if !simple.has_universal() {
        return Ok((whole, vec![goal(simple)]));
    }
    let mut goals = vec![goal(simple.instances(budget)?.simplified(budget)?)];
    goals.extend((means == Means::Covering).then(|| goal(simple)));
    Ok((whole, goals))
}

impl Goal {
    /// A solution that is whole where it must be, or `None` if there is none.
    fn solve(&mut self, means: Means, budget: &mut Budget<'_>) -> Result<Option<Witness>, GaveUp> {
        loop {
            let Sentence { formula, variables, .. } = &self.sentence;
            let assignment = match means {
                Means::Signs => cases::solve(formula, variables, &mut |_, _| Ok(None), budget)?,
                Means::Covering => self.cover(budget)?,
                Means::Squares => self.refute(budget)?,
            };
            let Some(assignment) = assignment else { return Ok(None) };
            let witness = Witness::new(assignment, &self.sentence, budget)?;
            let Some((x, floor)) = witness.fraction(&self.sentence, budget)? else {
                return Ok(Some(witness));
            };
            let gap = cases::gap_above(x, &floor, budget)?;
            self.sentence.formula = Formula::all(vec![self.sentence.formula.clone(), gap]);
            self.coverings.clear();
        }
    }

    /// Looks for an identity among the conjuncts that are atoms, and then among those of each case.
    fn refute(&mut self, budget: &mut Budget<'_>) -> Result<Option<Assignment>, GaveUp> {
        let Sentence { formula, variables, .. } = &self.sentence;
        if let Some(truth) = formula.as_constant() {
            return Ok(truth.then(Assignment::default));
        }
        let units: Vec<_> = formula.units().collect();
        self.has_cases &= units.len() < formula.conjuncts().len();
        let shares = 1 + 2 * u64::from(self.has_cases);
        let Err(why) = positivstellensatz::conflict(&units, &mut budget.share(shares)) else {
            return Ok(None);
        };
        if self.has_cases {
            let mut refute_case = |case: &Formula, budget: &mut Budget<'_>| {
                let conflict = positivstellensatz::conflict(&case.atoms(), &mut budget.share(FOR_ONE_CASE));
                Ok(conflict.ok().map(Answer::False))
            };
            return cases::solve(formula, variables, &mut refute_case, budget);
        }
        Err(why)
    }

    /// Each order of the variables has an equal share, and so has the search by cases if there are any.
    fn cover(&mut self, budget: &mut Budget<'_>) -> Result<Option<Assignment>, GaveUp> {
        let Sentence { formula, variables, .. } = &self.sentence;
        self.has_cases &=
            formula.units().count() < formula.conjuncts().len() && !self.sentence.has_universal();
        let mut orders = vec![];
        for attempt in (0..KEPT_ORDERS).chain([KEPT_ORDERS + self.turns]) {
            let order = Covering::order(formula, variables, attempt, budget)?;
            if !orders.contains(&order) {
                orders.push(order);
            }
        }
        self.turns += 1;
        self.coverings.retain(|(order, covering)| covering.is_none() || orders.contains(order));
        orders
            .retain(|order| !self.coverings.iter().any(|(own, covering)| own == order && covering.is_none()));
        let shares = orders.len() + 2 * usize::from(self.has_cases);
        if shares == 0 {
            return Err(GaveUp::ForGood);
        }
        for (index, order) in orders.into_iter().enumerate() {
            let budget = &mut budget.share((shares - index) as u64);
            let kept = self.coverings.iter().position(|(own, _)| *own == order);
            let mut covering = match kept.and_then(|kept| self.coverings.swap_remove(kept).1) {
                Some(covering) => Ok(covering),
                None => Covering::new(formula, variables, order.clone(), budget),
            };
            match covering.as_mut().map_err(|why| *why).and_then(|covering| covering.run(budget)) {
                Ok(Answer::True(assignment)) => return Ok(Some(assignment)),
                Ok(Answer::False(_)) => return Ok(None),
                Err(GaveUp::ForGood) => self.coverings.push((order, None)),
                Err(GaveUp::ForNow) => self.coverings.extend(covering.ok().map(|own| (order, Some(own)))),
            }
        }
        if self.has_cases {
            let mut cover = cover_cases(variables);
            match cases::solve(formula, variables, &mut cover, budget) {
                Err(GaveUp::ForGood) => self.has_cases = false,
                result => return result,
            }
        }
        Err(GaveUp::ForNow)
    }
}

/// Tries to cover each conjunction. After a failure, it takes the next order of the variables.
fn cover_cases(
    variables: &[Variable],
) -> impl FnMut(&Formula, &mut Budget<'_>) -> Result<Option<Answer>, GaveUp> {
    let mut attempt = 0;
    move |case, budget| {
        let order = Covering::order(case, variables, attempt, budget)?;
        let part = &mut budget.share(FOR_ONE_CASE);
        let answer = Covering::new(case, variables, order, part).and_then(|mut covering| covering.run(part));
        attempt += usize::from(answer.is_err());
        Ok(answer.ok())
    }
}

#[cfg(test)]
mod tests;
