//! Exact presolve: it leaves the solutions as they are, and takes away what would make the Jacobian singular.

use rustc_hash::FxHashMap;

use super::claim::Claim;
use super::symbolic::{Dag, Form, Id, Span};
use super::{Domain, Requirement};
use crate::domain::{IntervalDomain, Rational};
use crate::work::Meter;

/// The work that the search for dependent equations may take, and the further work for each of their terms.
const LEAST_WORK: u64 = 1_000_000;
const WORK_PER_TERM: u64 = 500;

/// Replaces `e <= 0` and `-k e <= 0`, for a positive number `k`, by `e = 0` and `0 <= 0`.
pub(super) fn merge_opposites<I: IntervalDomain>(dag: &mut Dag, claims: &mut [Claim<I>]) {
    let inequality = |(position, claim): (usize, &Claim<I>)| match claim {
        Claim::Atom(root, Requirement::NonPositive) => Some((position, *root)),
        _ => None,
    };
    let inequalities: Vec<_> = claims.iter().enumerate().filter_map(inequality).collect();
    for [(first, root), (second, _)] in opposites(dag, &inequalities) {
        claims[first] = Claim::Atom(root, Requirement::Zero);
        claims[second] = Claim::Atom(dag.number(0.into()), Requirement::NonPositive);
    }
}

/// The pairs of expressions of which one is a negative multiple of the other. None is in two pairs.
fn opposites(dag: &Dag, expressions: &[(usize, Id)]) -> Vec<[(usize, Id); 2]> {
    // Only expressions of the same terms are scaled, since that takes exact arithmetic.
    let mut alike: FxHashMap<Vec<Id>, Vec<(usize, Id)>> = FxHashMap::default();
    for &(position, root) in expressions.iter().filter(|(_, root)| !dag.is_constant(*root)) {
        let terms = dag.form(root).terms.into_iter().map(|term| term.0).collect();
        alike.entry(terms).or_default().push((position, root));
    }
    let mut pairs = vec![];
    for group in alike.values().filter(|group| group.len() > 1) {
        let mut unpaired = FxHashMap::default();
        for &expression in group {
            let form = dag.form(expression.1);
            let first = &form.terms[0].1;
            let Some(monic) = Rational::from(1).fold_div(first).and_then(|factor| form.times(&factor)) else {
                continue;
            };
            match unpaired.remove(&(monic.clone(), !first.is_negative())) {
                Some(opposite) => pairs.push([opposite, expression]),
                None => _ = unpaired.insert((monic, first.is_negative()), expression),
            }
        }
    }
    pairs
}

/// `roots`, with zero for each equation that is a linear combination of those that stay, and of the values of the fixed
/// variables. Each of its terms then stays in another equation, and so stays defined.
pub(super) fn without_dependent<I: IntervalDomain>(
    dag: &mut Dag,
    roots: &[Id],
    requirements: &[Requirement<I>],
    domains: &[Domain<I>],
) -> Vec<Id> {
    let equations = (0..requirements.len()).filter(|&row| matches!(requirements[row], Requirement::Zero));
    let fixed: Vec<_> = domains.iter().map(|domain| domain.hull.number).collect();
    let mut roots = roots.to_vec();
    for row in dependent(dag, &roots, equations.collect(), &fixed) {
        roots[row] = dag.number(0.into());
    }
    roots
}

fn dependent(dag: &Dag, roots: &[Id], mut rows: Vec<usize>, fixed: &[Option<Id>]) -> Vec<usize> {
    let mut forms = vec![];
    rows.retain(|&row| with_values(dag, dag.form(roots[row]), fixed).map(|form| forms.push(form)).is_some());
    let meter = &mut Meter::new();
    let terms: usize = forms.iter().map(|form| form.terms.len()).sum();
    let allowance = meter.begin_allowance(LEAST_WORK + WORK_PER_TERM * terms as u64);
    let mut dependent = vec![];
    if let Some(span) = Span::new(&forms, meter) {
        for i in span.spare() {
            if !meter.spend_or_stop(0) && span.value(&forms[i], meter).is_some_and(|value| value.is_zero()) {
                dependent.push(rows[i]);
            }
        }
    }
    meter.end_allowance(allowance);
    dependent
}

/// A form with numbers for its fixed variables. `None` if it has a term that is there only to be defined.
fn with_values(dag: &Dag, form: Form, fixed: &[Option<Id>]) -> Option<Form> {
    let mut rest = Form::number(form.constant);
    for (term, c) in form.terms {
        match fixed.get(term).copied().flatten().map(|value| dag.form(value)) {
            _ if c.is_zero() => return None,
            Some(value) if value.terms.is_empty() => {
                rest.constant = rest.constant.fold_add(&c.fold_mul(&value.constant)?)?
            }
            _ => rest.terms.push((term, c)),
        }
    }
    Some(rest)
}
