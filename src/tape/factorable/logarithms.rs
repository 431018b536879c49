//! Redundant rows for monomials of positive columns: `w = c prod x_j^a_j` gives `ln w = ln c + sum a_j ln x_j`.
//!
//! In the logarithms a geometric program is convex (Boyd et al. 2007), so tangents relax it without error, where a chain
//! of products loses at each link.

use std::collections::BTreeMap;

use super::curve::Step;
use super::{Curve, Factorable, Linear, Row, Term};
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};
use crate::tape::Op;

/// A monomial of more factors is left alone: collecting those of each link takes quadratic time.
const MAX_FACTORS: usize = 64;

/// The logarithm of a monomial, as a sum over the logarithms of columns.
type Logarithm = Option<Linear>;

fn combine(parts: &[(F64, &Logarithm)]) -> Logarithm {
    let mut sum = Linear::constant(F64::point(0.0));
    for (factor, part) in parts {
        sum.add(*factor, part.as_ref()?);
    }
    Some(sum.collected()).filter(|sum| sum.terms.len() <= MAX_FACTORS)
}

fn of_constant(c: F64) -> Logarithm {
    (c.lo() > 0.0).then(|| Linear::constant(c.apply(Unary::Ln)))
}

fn of_binary(op: Binary, a: &Logarithm, b: &Logarithm) -> Logarithm {
    let one = F64::point(1.0);
    match op {
        Binary::Mul => combine(&[(one, a), (one, b)]),
        Binary::Div => combine(&[(one, a), (-one, b)]),
        _ => None,
    }
}

fn of_sum(sum: &Linear, arguments: &[Logarithm]) -> Logarithm {
    match sum.terms[..] {
        [] => of_constant(sum.offset),
        [(a, c)] if sum.offset.is_zero() => of_binary(Binary::Mul, &of_constant(c), &arguments[a]),
        _ => None,
    }
}

fn of_curve(curve: &Curve, argument: &Logarithm) -> Logarithm {
    let mut steps: Vec<Logarithm> = vec![];
    for step in &curve.steps {
        steps.push(match *step {
            Step::Argument => argument.clone(),
            Step::Sum(ref sum) => of_sum(sum, &steps),
            Step::Unary(Unary::Powi(n), a) => combine(&[(F64::point(n.into()), &steps[a])]),
            Step::Unary(Unary::Sqrt, a) => combine(&[(F64::point(0.5), &steps[a])]),
            Step::Power(a, p) => combine(&[(p, &steps[a])]),
            Step::Binary(op, a, b) => of_binary(op, &steps[a], &steps[b]),
            Step::Unary(..) | Step::Entropy(_) => None,
        });
    }
    steps.pop()?
}

fn of_term(term: &Term, logarithms: &[Logarithm]) -> Logarithm {
    match term {
        Term::Linear(sum) => of_sum(sum, logarithms),
        Term::Curve(curve, a) => of_curve(curve, &logarithms[*a]),
        Term::Binary(op, a, b) => of_binary(*op, &logarithms[*a], &logarithms[*b]),
        Term::Call(..) => None,
    }
}

impl Term {
    /// For a monomial: the logarithm of its magnitude, as a sum over those of its arguments.
    pub fn logarithm(&self) -> Option<Linear> {
        let of = |column: usize| Some(Linear::term(column, F64::point(1.0)));
        match *self {
            Self::Linear(Linear { offset, ref terms }) => match terms[..] {
                [(a, c)] if offset.is_zero() => of_binary(Binary::Mul, &of_constant(c.abs()), &of(a)),
                _ => None,
            },
            Self::Curve(ref curve, a) => of_curve(curve, &of(a)),
            Self::Binary(op, a, b) => of_binary(op, &of(a), &of(b)),
            Self::Call(..) => None,
        }
    }
}

impl Factorable {
    /// For each column that is positive: its logarithm. One that is no monomial is a factor of its own.
    pub(super) fn logarithms(&self, ranges: &[F64]) -> Vec<Logarithm> {
        let itself =
            |column: usize| (ranges[column].lo() > 0.0).then(|| Linear::term(column, F64::point(1.0)));
        let mut logarithms: Vec<Logarithm> = (0..self.variables).map(itself).collect();
        for (column, term) in self.terms() {
            logarithms.push(of_term(term, &logarithms).or_else(|| itself(column)));
        }
        logarithms
    }

    /// The same form with those rows, given a range for each column. `None` if it has no monomial that needs one.
    pub fn with_logarithms(&self, ranges: &[F64]) -> Option<Self> {
        let logarithms = self.logarithms(ranges);
        // A link of a chain needs no row.
        let mut is_used = vec![false; self.columns()];
        self.rows.iter().flat_map(|row| &row.form.terms).for_each(|term| is_used[term.0] = true);
        for term in self.terms.iter().filter(|term| of_term(term, &logarithms).is_none()) {
            term.arguments().into_iter().for_each(|argument| is_used[argument] = true);
        }
        let monomials =
            logarithms.into_iter().enumerate().filter_map(|(column, logarithm)| Some((column, logarithm?)));
        let monomials: Vec<_> =
            monomials.filter(|(column, sum)| is_used[*column] && sum.terms.len() > 1).collect();

        // One product or quotient has its envelope already. It gets a row only if that takes no further factor.
        let is_chain = |sum: &Linear| sum.terms.len() > 2 || sum.terms.iter().any(|(_, a)| a.mag() != 1.0);
        let mut extended = self.clone();
        let mut columns = BTreeMap::new();
        for &(factor, _) in monomials.iter().filter(|(_, sum)| is_chain(sum)).flat_map(|(_, sum)| &sum.terms)
        {
            columns.entry(factor).or_insert_with(|| extended.push_logarithm(factor));
        }
        for (column, sum) in &monomials {
            let terms: Option<Vec<_>> =
                sum.terms.iter().map(|(factor, a)| Some((*columns.get(factor)?, *a))).collect();
            if let Some(mut terms) = terms {
                terms.push((extended.push_logarithm(*column), F64::point(-1.0)));
                extended.rows.push(Row {
                    number: usize::MAX,
                    form: Linear { offset: sum.offset, terms },
                    range: F64::point(0.0),
                });
            }
        }
        (!columns.is_empty()).then_some(extended)
    }

    fn push_logarithm(&mut self, column: usize) -> usize {
        let curve =
            Curve::new(vec![Step::Argument, Step::Unary(Unary::Ln, 0)], Op::Unary(Unary::Ln, 0).cost());
        self.terms.push(Term::Curve(curve, column));
        self.columns() - 1
    }
}
