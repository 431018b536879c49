//! Bounds the unknowns `t` of a polynomial system that has no real solution at infinity.
//!
//! Where `|t| >= R`, put `w = 1 / |t|` and `y = w t`. A constraint `f(t) = 0` of degree `d` becomes
//! `F(y, w) = w^d f(t) = 0`, which is an identity. So a search of the unit sphere, with `w` from 0 to `1 / R`, refutes
//! all that lies outside the ball. Its steps are ordinary ones, on the terms `y` and `w`.

use super::extension::{Extension, Multiple};
use super::ring::{Ring, pure_power};
use super::signs::Signs;
use crate::algebra::{Budget, GaveUp, Monomial, Polynomial};
use crate::certify::conditions::Condition;
use crate::certify::cut::{Cut, Cutter};
use crate::certify::propagation::Propagation;
use crate::certify::side::Side;
use crate::certify::state::{CheckerState, Closed, Rows};
use crate::certify::statement::Statement;
use crate::certify::stop::Stop;
use crate::certify::term::{Id, Property, Term};
use crate::certify::writer::{ProofWriter, Reason};
use crate::domain::{Binary, F64, IntervalDomain, Unary};
use crate::lp::End;

/// The radii that are tried, as multiples of the horizon. If the last fails, no other is.
const RADII: [f64; 3] = [1e-2, 1.0, 1e5];
/// The boxes that the search of the sphere may take, times its terms.
const SEARCH_WORK: usize = 1 << 20;
/// The work for the polynomials.
const WORK: u64 = 1 << 22;
/// The box around the ball is wider by this factor.
const ROOM: f64 = 1.25;

struct Sphere {
    extension: Extension,
    /// The terms `t`.
    unbounded: Vec<Id>,
    /// The term `|t|^2`.
    norm: Id,
    /// The problem on the sphere. Its variables are the atoms, with `y` for `t`, and then `w`.
    chart: Statement,
    /// The ranges of the atoms that have bounds.
    ranges: Vec<Condition>,
    /// For each term of the chart: that of the extension.
    terms: Vec<Id>,
    /// For each formula that the chart requires: its proof.
    identities: Vec<[Id; 2]>,
}

/// Writes the steps, if it finds them, and returns the terms that it has bounded.
pub fn bound_by_sphere(state: &mut CheckerState<'_>, horizon: f64, writer: &mut ProofWriter<'_>) -> Vec<Id> {
    for is_lifted in [true, false] {
        let Some(sphere) = state.stop.within(WORK, |budget| Sphere::new(state, is_lifted, budget)) else {
            continue;
        };
        let is_enough =
            |radius: &f64| sphere.search(*radius, state.stop, &mut ProofWriter::draft(&mut std::io::sink()));
        let [radii @ .., last] = RADII.map(|factor| (factor * horizon).min(1e100));
        if is_enough(&last) {
            let radius = radii.into_iter().find(is_enough).unwrap_or(last);
            return sphere.write(radius, state, writer);
        }
    }
    vec![]
}

impl Sphere {
    /// If `is_lifted`, each sum that is a factor is an unknown of its own. The iterates of a map need that.
    fn new(state: &CheckerState<'_>, is_lifted: bool, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let signs = Signs::of_solutions(state.statement, state.rows, &state.bounds, &[]);
        let mut ring = Ring::new(state.statement);
        let zero = ring.extension.integer(0);
        let lifted = if is_lifted { factors(state.statement, &signs) } else { vec![] };
        if is_lifted && lifted.is_empty() {
            return Err(GaveUp::ForGood);
        }
        // Each polynomial is a multiple of a term whose sign the checker knows.
        let mut rows = vec![];
        let atoms = lifted.iter().map(|&term| ring.atom(term)).collect::<Result<Vec<_>, _>>()?;
        for (&term, atom) in lifted.iter().zip(atoms) {
            ring.parts(term).into_iter().try_for_each(|part| ring.fraction(part, budget).map(drop))?;
            rows.push((
                atom.minus(&ring.definition(term, budget)?.numerator, budget)?,
                Property::Zero,
                Multiple::of(zero),
            ));
        }
        for &Condition { term, range, .. } in
            state.rows.conditions.iter().filter(|c| signs.is_defined[c.term])
        {
            let row = Multiple::of(term);
            match range.to_f64() {
                [0.0, 0.0] => rows.push((ring.polynomial(term, budget)?, Property::Zero, row)),
                [_, 0.0] => rows.push((ring.polynomial(term, budget)?, Property::NonPositive, row)),
                [0.0, _] => rows.push((
                    ring.polynomial(term, budget)?.negated(),
                    Property::NonPositive,
                    row.scaled(&(-1).into()),
                )),
                _ => {}
            }
        }
        Self::of_rows(ring, rows, &signs, budget)
    }

    fn of_rows(
        ring: Ring,
        rows: Vec<(Polynomial, Property, Multiple)>,
        signs: &Signs,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let Ring { mut extension, atoms, .. } = ring;
        let is_unbounded = Vec::from_iter(atoms.iter().map(|&atom| !signs.range[atom].is_bounded()));
        let unbounded = Vec::from_iter(atoms.iter().copied().filter(|&atom| !signs.range[atom].is_bounded()));
        if unbounded.is_empty() || atoms.iter().any(|&atom| signs.range[atom].is_empty()) {
            return Err(GaveUp::ForGood);
        }
        let squares = Vec::from_iter(unbounded.iter().map(|&t| Multiple::of(extension.power(t, 2))));
        let norm = extension.sum(&squares).term;
        let [one, zero, length] =
            [extension.integer(1), extension.integer(0), extension.add(Term::Unary(Unary::Sqrt, norm))];
        let w = extension.binary(Binary::Div, one, length);
        let coordinate = |(&t, &is_unbounded): (&Id, &bool)| {
            if is_unbounded { extension.binary(Binary::Mul, t, w) } else { t }
        };
        let mut terms = Vec::from_iter(atoms.iter().zip(&is_unbounded).map(coordinate).chain([w]));

        let mut chart = Ring::new(&Statement::of_variables(terms.len()));
        chart.atoms = (0..terms.len()).collect();
        let degree = |monomial: &Monomial| {
            monomial.variables().filter(|&k| is_unbounded[k]).map(|k| monomial.exponent(k)).sum()
        };
        let mut unit_sphere = Polynomial::integer(-1);
        for k in (0..atoms.len()).filter(|&k| is_unbounded[k]) {
            unit_sphere = unit_sphere.plus(&Polynomial::variable(k).power(2, budget)?, budget)?;
        }
        let mut required = vec![(chart.term(&unit_sphere), Property::Zero, Multiple::of(zero))];
        for (polynomial, property, row) in rows {
            let d: usize = polynomial.terms.keys().map(degree).max().unwrap_or(0);
            let raised = polynomial
                .terms
                .iter()
                .map(|(m, c)| Ok((m.times(&pure_power(atoms.len(), d - degree(m))?)?, c.clone())));
            let homogeneous = Polynomial { terms: raised.collect::<Result<_, GaveUp>>()?, ..polynomial };
            if d > 0 {
                let power = Multiple::of(extension.power(w, d));
                required.push((chart.term(&homogeneous), property, extension.product([row, power])));
            }
        }
        let formulas = Vec::from_iter(
            required.iter().map(|(u, property, _)| chart.extension.add(Term::Is(*property, u.term))),
        );
        let chart = Statement { required: formulas, ..chart.extension.statement };
        for term in &chart.terms[terms.len()..] {
            terms.push(extension.add(term.renumbered(|a| terms[a])));
        }
        let identity = |(u, _, row): &(Multiple, Property, Multiple)| {
            extension.equate(&Multiple { term: terms[u.term], ..u.clone() }, row)
        };
        let identities = required.iter().map(identity).collect();
        let ranges = (0..atoms.len())
            .filter(|&k| !is_unbounded[k])
            .map(|k| Condition::within(k, signs.range[atoms[k]]))
            .collect();
        Ok(Self { extension, unbounded, norm, chart, ranges, terms, identities })
    }

    /// Branch and prune on the sphere. Returns whether it closed every box.
    fn search(&self, radius: f64, stop: &Stop, writer: &mut ProofWriter<'_>) -> bool {
        let w = Condition::within(self.chart.variables - 1, F64::new(0.0, ROOM / radius));
        let rows = Rows::new(&self.chart, &[], &[&self.ranges[..], &[w]].concat());
        let mut state = CheckerState::new(&self.chart, &rows, stop);
        let mut propagation = Propagation::new(&state);
        let mut cutter = Cutter::new(&state, 1.0);
        let mut pending = vec![];
        for _ in (0..SEARCH_WORK / self.chart.terms.len()).take_while(|_| !stop.is_due()) {
            let side = match propagation.contract(&mut state, writer) {
                Ok(()) => {
                    let Cut::At(side) = cutter.choose(&mut state, std::iter::empty()) else { return false };
                    writer.split(side);
                    pending.push((state.bounds.clone(), side.opposite()));
                    side
                }
                Err(Closed) => {
                    let Some((bounds, side)) = pending.pop() else { return true };
                    state.bounds = bounds;
                    side
                }
            };
            state.keep(side);
            propagation.wake(&state, side.term);
        }
        false
    }

    fn write(mut self, radius: f64, state: &mut CheckerState<'_>, writer: &mut ProofWriter<'_>) -> Vec<Id> {
        let names = Vec::from_iter(self.terms.iter().map(|&term| self.extension.declare(term, writer)));
        let norm = self.extension.declare(self.norm, writer);
        writer.split(Side { term: norm, end: End::Lower, value: radius * radius });
        for (&formula, &terms) in self.chart.required.iter().zip(&self.identities) {
            let reason = self.extension.identity(terms, writer);
            writer.narrow(Side::truth(names[formula], true), reason);
        }
        // It has been run before, and takes the same steps.
        writer.renamed(names, |writer| self.search(radius, &Stop::never(), writer));
        for &term in &self.unbounded {
            for end in End::BOTH {
                let kept = Side { term, end, value: -end.inward() * ROOM * radius };
                writer.narrow(kept, Reason::By(norm));
                state.keep(kept);
            }
        }
        self.unbounded
    }
}

/// The sums without bounds that are raised to a power, or multiplied by more than a constant.
fn factors(statement: &Statement, signs: &Signs) -> Vec<Id> {
    let is_product = |term: &&Term| match **term {
        Term::Binary(Binary::Mul, a, b) => !statement.is_constant[a] && !statement.is_constant[b],
        _ => matches!(term, Term::Unary(Unary::Powi(_), _)),
    };
    let is_sum = |&id: &Id| matches!(statement.terms[id], Term::Binary(Binary::Add | Binary::Sub, ..));
    let arguments = statement.terms.iter().filter(is_product).flat_map(Term::arguments);
    let mut factors = Vec::from_iter(
        arguments.filter(is_sum).filter(|&id| signs.is_defined[id] && !signs.range[id].is_bounded()),
    );
    factors.sort_unstable();
    factors.dedup();
    factors
}
