//! Where a strict inequality `t < 0` just fails, at a point with `t = 0`, no subdivision ends. Around such a point, `t`
//! is expanded in the distances `h`, and written as
//!
//! ```text
//! t = sum of e (h_i^k + ...)^2  +  sum of m(h) q
//! ```
//!
//! with numbers `e > 0`, monomials `m` that have one sign, and factors `q` that are positive near the point. Those hold
//! the Taylor remainders. The squares are completed as in Cholesky's method.

use super::extension::{Extension, Multiple};
use super::ring::{Fraction, Ring, divided, enclose, of_monomial, pure_power};
use super::signs::Signs;
use crate::algebra::{Budget, GaveUp, Monomial, Polynomial};
use crate::certify::allowance::Allowance;
use crate::certify::conditions::Condition;
use crate::certify::state::{CheckerState, Closed};
use crate::certify::term::Id;
use crate::certify::writer::{ProofWriter, Reason};
use crate::domain::{F64, IntervalDomain, Rational, Tools};
use crate::local::simplest;

/// The orders of the Taylor remainders that are tried.
pub const ORDERS: [u32; 6] = [2, 3, 4, 6, 9, 13];
/// The shares of each pivot that are tried for its square. The rest absorbs the higher terms.
const SHARES: [f64; 2] = [0.8, 0.998];
/// A form is kept if it refutes a box of this radius around the point.
const LEAST_RADIUS: f64 = 1e-6;
/// The most points at which a form is looked for.
const MAX_POINTS: usize = 32;
/// A coordinate with more bits than this, in its numerator and denominator, is taken for an accident.
const MAX_BITS: u64 = 32;
/// The work for the form at one point.
const WORK: u64 = 1 << 23;

/// Two equal terms. The first has the sign that the constraint demands, and the second shows the other.
#[derive(Debug)]
struct Form {
    extension: Extension,
    terms: [Id; 2],
}

#[derive(Debug)]
pub struct Touching {
    /// The strict inequalities, with their programs.
    targets: Vec<(Condition, Vec<Id>)>,
    tried: Vec<(Id, Vec<(Id, Rational)>)>,
    forms: Vec<Form>,
    allowance: Allowance,
}

impl Touching {
    pub fn new(state: &CheckerState<'_>) -> Self {
        let CheckerState { statement, rows, .. } = state;
        let is_target =
            |c: &&Condition| c.is_nonzero && c.term >= statement.variables && c.range.to_f64().contains(&0.0);
        let targets =
            rows.conditions.iter().filter(is_target).map(|&c| (c, statement.program(c.term))).collect();
        Self { targets, tried: vec![], forms: vec![], allowance: Allowance::default() }
    }

    /// Looks for a form at the simplest point of the box, and tries all the forms that it has.
    pub fn refute(
        &mut self,
        state: &mut CheckerState<'_>,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Closed> {
        if self.targets.is_empty() || state.variables().iter().any(F64::is_empty) || !self.allowance.grants()
        {
            return Ok(());
        }
        if let Some(term) = refuted_by_signs(state) {
            writer.empty(Reason::Identity([term; 2]));
            self.allowance.reward();
            return Err(Closed);
        }
        if self.tried.len() < MAX_POINTS {
            (0..self.targets.len()).for_each(|target| self.look_for_form(state, target));
        }
        for Form { extension, terms } in &mut self.forms {
            if Signs::of_solutions(&extension.statement, state.rows, &state.bounds, &[]).refute(*terms) {
                let reason = extension.identity(*terms, writer);
                writer.empty(reason);
                self.allowance.reward();
                return Err(Closed);
            }
        }
        Ok(())
    }

    fn look_for_form(&mut self, state: &mut CheckerState<'_>, target: usize) {
        let (condition, program) = &self.targets[target];
        let variables = program.iter().take_while(|&&id| id < state.statement.variables);
        let point = Vec::from_iter(variables.map(|&v| (v, simplest(state.bounds[v]))));
        if point.iter().any(|(_, value)| value.bits() > MAX_BITS) {
            return;
        }
        let mut at_point = state.variables().to_vec();
        point.iter().for_each(|(v, value)| at_point[*v] = F64::from_rational(value, ()));
        state.values.run_all(&at_point);
        let key = (condition.term, point);
        if state.values.range[condition.term].has_zero() && !self.tried.contains(&key) {
            self.forms
                .extend(state.stop.within(WORK, |budget| form(state, *condition, &key.1, &at_point, budget)));
            self.tried.push(key);
        }
    }
}

/// A term that the rule of signs refutes as it stands: `x y` for `x, y > 0`, say, or `ln(x)` next to zero.
fn refuted_by_signs(state: &CheckerState<'_>) -> Option<Id> {
    let signs = Signs::of_solutions(state.statement, state.rows, &state.bounds, &[]);
    state.rows.conditions.iter().map(|condition| condition.term).find(|&term| signs.refute([term; 2]))
}

fn form(
    state: &CheckerState<'_>,
    condition: Condition,
    point: &[(Id, Rational)],
    at_point: &[F64],
    budget: &mut Budget<'_>,
) -> Result<Form, GaveUp> {
    let around = |(x, centre): (&F64, &F64)| x.intersect(&(centre + F64::point(LEAST_RADIUS).symmetric()));
    let near = Vec::from_iter(state.variables().iter().zip(at_point).map(around));
    for order in ORDERS {
        let mut ring = Ring::around(state.statement, point, order, budget)?;
        let Fraction { mut numerator, mut denominator } = ring.fraction(condition.term, budget)?;
        let ranges = ring.ranges(at_point);
        // With this, a solution makes the numerator negative.
        if (enclose(&denominator, &ranges).mid() < 0.0) == (condition.range.hi() == 0.0) {
            (numerator, denominator) = (numerator.negated(), denominator.negated());
        }
        let left = ring.times(condition.term, &denominator);
        for share in SHARES {
            let right = completed_squares(&mut ring, numerator.clone(), &ranges, share, budget)?;
            let terms = ring.extension.equate(&left, &right);
            if Signs::of_solutions(&ring.extension.statement, state.rows, &near, &[]).refute(terms) {
                return Ok(Form { extension: ring.extension, terms });
            }
        }
    }
    Err(GaveUp::ForGood)
}

/// With `b = h_i^k` and `t = q b^2 + l b + rest`, and a number `e` just below `q`:
///
/// `t = e (b + l / 2e)^2 + (q - e) b^2 + (rest - l^2 / 4e)`.
fn completed_squares(
    ring: &mut Ring,
    mut rest: Polynomial,
    ranges: &[F64],
    share: f64,
    budget: &mut Budget<'_>,
) -> Result<Multiple, GaveUp> {
    let mut summands = vec![];
    while let Some(lowest) = lowest_monomial(ring, &rest) {
        let [mut q, others] = divided(&rest, &lowest, budget)?;
        rest = others;
        let pivot = enclose(&q, ranges);
        if let Some(b) = root_of_pure_square(&lowest).filter(|_| pivot.is_bounded() && pivot.lo() > 0.0) {
            let [l, others] = divided(&rest, &b, budget)?;
            if !l.terms.is_empty() {
                let e = simplest(F64::point(pivot.lo()) * F64::new(share - (1.0 - share) / 4.0, share));
                let half_reciprocal = Rational::from(1).checked_div(&(&e * 2)).ok_or(GaveUp::ForGood)?;
                let shift = l.times(&Polynomial::constant(&half_reciprocal), budget)?;
                rest = others
                    .minus(&shift.power(2, budget)?.times(&Polynomial::constant(&e), budget)?, budget)?;
                q = q.minus(&Polynomial::constant(&e), budget)?;
                let root = ring.term(&shift.plus(&of_monomial(b), budget)?);
                summands.push(ring.extension.square(&root).scaled(&e));
            }
        }
        let monomial = ring.monomial(&lowest).term;
        summands.push(ring.times(monomial, &q));
    }
    Ok(ring.extension.sum(&summands))
}

/// Of the monomials in the distances that no other divides: the lowest pure square, or else the lowest.
fn lowest_monomial(ring: &Ring, polynomial: &Polynomial) -> Option<Monomial> {
    let mut parts = Vec::from_iter(polynomial.terms.keys().map(|monomial| ring.distance_part(monomial)));
    parts.sort_unstable();
    parts.dedup();
    let is_minimal = |k: usize| !parts[..k].iter().any(|lower| lower.divides(&parts[k]));
    let square = (0..parts.len()).find(|&k| root_of_pure_square(&parts[k]).is_some() && is_minimal(k));
    parts.get(square.unwrap_or(0)).copied()
}

/// `h^k` for `h^2k`.
fn root_of_pure_square(monomial: &Monomial) -> Option<Monomial> {
    let degree = monomial.degree();
    let atom =
        monomial.variables().find(|&atom| monomial.exponent(atom) == degree && degree.is_multiple_of(2))?;
    pure_power(atom, degree / 2).ok()
}
