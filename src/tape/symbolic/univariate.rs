//! Rewrites the terms of a sum that depend on one expression, so that it occurs less often.
//!
//! `a u^2 + b u` completes its square, a cubic loses its quadratic term, and `a cos u + b sin u` is one cosine.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Dag, Form, Id, Node};
use crate::algebra::ShortPolynomial;
use crate::domain::{Rational, Unary};

const MAX_DEGREE: usize = 3;
/// A larger shift would cancel too many digits.
const MAX_SHIFT: f64 = 1e3;

/// A polynomial in `base`.
#[derive(Clone)]
struct Polynomial {
    base: Id,
    terms: ShortPolynomial,
    /// How often `base` occurs in the expression that it stands for.
    occurrences: usize,
}

impl Polynomial {
    fn constant(base: Id, value: Rational) -> Self {
        Self { base, terms: ShortPolynomial::constant(value), occurrences: 0 }
    }

    fn plus(self, factor: &Rational, other: &Self) -> Option<Self> {
        if self.base != other.base {
            return None;
        }
        let occurrences = self.occurrences.saturating_add(other.occurrences);
        Some(Self { terms: self.terms.plus(factor, &other.terms)?, occurrences, ..self })
    }

    fn times(self, other: &Self) -> Option<Self> {
        let degree = self.terms.coefficients().len() + other.terms.coefficients().len() - 2;
        if degree > MAX_DEGREE || self.base != other.base {
            return None;
        }
        let occurrences = self.occurrences.saturating_add(other.occurrences);
        Some(Self { terms: self.terms.times(&other.terms)?, occurrences, ..self })
    }
}

/// Applies the rules to every sum below `roots`.
pub(crate) fn group_univariate(dag: &mut Dag, roots: &[Id]) -> Vec<Id> {
    let mut known: Vec<Option<Polynomial>> = vec![];
    dag.rewrite(roots, |dag, _, id| {
        let Node::Sum(form) = dag[id].clone() else { return id };
        while known.len() < dag.len() {
            known.push(expand(dag, &known, known.len()));
        }
        let form = centre_polynomials(dag, &known, form);
        let form = join_waves(dag, form);
        dag.sum(form)
    })
}

/// A node as a polynomial: in a node below it, or else in itself.
fn polynomial(known: &[Option<Polynomial>], id: Id) -> Polynomial {
    known[id].clone().unwrap_or_else(|| Polynomial {
        base: id,
        terms: ShortPolynomial::identity(),
        occurrences: 1,
    })
}

fn expand(dag: &Dag, known: &[Option<Polynomial>], id: Id) -> Option<Polynomial> {
    let first = polynomial(known, dag[id].arguments().next().filter(|_| !dag.is_constant(id))?);
    match &dag[id] {
        Node::Sum(form) => (form.terms.iter())
            .try_fold(Polynomial::constant(first.base, form.constant.clone()), |sum, (node, c)| {
                sum.plus(c, &polynomial(known, *node))
            }),
        Node::Product(factors) => factors[1..].iter().try_fold(first, |p, &f| p.times(&polynomial(known, f))),
        &Node::Unary(Unary::Powi(n @ 2..=3), _) => {
            let power = (1..n).try_fold(first.clone(), |power, _| power.times(&first))?;
            Some(Polynomial { occurrences: first.occurrences, ..power })
        }
        _ => None,
    }
}

fn centre_polynomials(dag: &mut Dag, known: &[Option<Polynomial>], form: Form) -> Form {
    let mut groups: IndexMap<Id, Vec<(Id, Rational)>, FxBuildHasher> = IndexMap::default();
    for term in form.terms {
        groups.entry(known[term.0].as_ref().map_or(term.0, |p| p.base)).or_default().push(term);
    }
    let mut result = Form::number(form.constant);
    for (base, terms) in groups {
        let is_plain = terms.len() == 1 && known[terms[0].0].is_none();
        let whole = || {
            let zero = Polynomial::constant(base, 0.into());
            terms.iter().try_fold(zero, |sum, (node, c)| sum.plus(c, &polynomial(known, *node)))
        };
        match (!is_plain).then(whole).flatten().filter(|p| p.occurrences > 1).and_then(|p| centre(dag, p)) {
            Some(centred) => {
                result.terms.extend(centred.terms);
                dag.add_number(&mut result, centred.constant);
            }
            None => result.terms.extend(terms),
        }
    }
    result
}

/// `a * (u^2)` or `a * (u^3 + p u)`, plus a constant, where `u = base + shift`.
fn centre(dag: &mut Dag, polynomial: Polynomial) -> Option<Form> {
    let Polynomial { base, terms, .. } = polynomial;
    let degree = terms.degree().filter(|&degree| degree >= 2)?;
    // This shift removes the term of the second highest degree.
    let c = terms.coefficients();
    let shift = c[degree - 1].fold_div(&c[degree].fold_mul(&(degree as i64).into())?)?;
    if shift.to_f64().abs() > MAX_SHIFT {
        return None;
    }
    let shifted = terms.shifted(&shift)?;
    let c = shifted.coefficients();
    let u = dag.sum(Form { constant: shift, terms: vec![(base, 1.into())] });
    let mut monic = Form::term(dag.power(u, degree as i32), 1.into());
    if degree == 3 {
        monic.terms.push((u, c[1].fold_div(&c[3])?));
    }
    Some(Form { constant: c[0].clone(), terms: vec![(dag.sum(monic), c[degree].clone())] })
}

/// `a cos u + b sin u = sqrt(a^2 + b^2) cos(u - atan2(b, a))`.
fn join_waves(dag: &mut Dag, mut form: Form) -> Form {
    let argument = |dag: &Dag, (node, c): &(Id, Rational), op| match dag[*node] {
        Node::Unary(wave, u) if wave == op && !c.is_zero() && !dag.is_constant(u) => Some(u),
        _ => None,
    };
    let mut sines: FxHashMap<Id, usize> = form
        .terms
        .iter()
        .enumerate()
        .filter_map(|(i, term)| Some((argument(dag, term, Unary::Sin)?, i)))
        .collect();
    for i in 0..form.terms.len() {
        let Some((u, j)) = argument(dag, &form.terms[i], Unary::Cos).and_then(|u| sines.remove_entry(&u))
        else {
            continue;
        };
        let (a, b) = (form.terms[i].1.clone(), form.terms[j].1.clone());
        // With t = b/a this is a sqrt(1 + t^2) cos(u - atan t), which multiples of the pair share.
        let Some((t, square)) =
            b.fold_div(&a).and_then(|t| Some((t.clone(), t.fold_mul(&t)?.fold_add(&1.into())?)))
        else {
            continue;
        };
        let [t, square] = [t, square].map(|value| dag.number(value));
        let (phase, size) =
            (dag.intern(Node::Unary(Unary::Atan, t)), dag.intern(Node::Unary(Unary::Sqrt, square)));
        let shifted = dag.sum(Form { constant: 0.into(), terms: vec![(u, 1.into()), (phase, (-1).into())] });
        let wave = dag.intern(Node::Unary(Unary::Cos, shifted));
        form.terms[i] = (dag.product([size, wave]), a);
        form.terms[j] = (form.terms[i].0, 0.into());
    }
    form
}
