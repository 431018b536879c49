//! Leaves the existential variables out of an answer.
//!
//! Two roots may then be one solution, or two that no interval parts. So a box is a `Solution` only if it meets no
//! other, or has room for just one value of each variable.

use crate::domain::{IntervalDomain, Tools};
use crate::prove::{Cause, Kind, LabelledBox, Root, Unknown, as_printed, overlap};
use crate::tape::Domain;
use crate::tasks::cluster;

pub(crate) fn leave_out_existential<I: IntervalDomain, J: IntervalDomain>(
    results: Vec<LabelledBox<I>>,
    domains: &[Domain<J>],
) -> Vec<LabelledBox<I>> {
    let shown: Vec<_> = (0..domains.len()).filter(|&variable| !domains[variable].is_existential).collect();
    if shown.len() == domains.len() {
        return results;
    }
    let are_pinned = domains.iter().all(|domain| !domain.is_existential || domain.is_pinned());
    let results: Vec<_> = results.into_iter().map(|labelled| project(labelled, &shown, are_pinned)).collect();
    if !results.iter().any(|labelled| matches!(labelled, LabelledBox::Root(..))) {
        return results;
    }
    let (mut answer, small): (Vec<_>, Vec<_>) =
        results.into_iter().partition(|labelled| matches!(labelled, LabelledBox::Other { .. }));
    let wide = answer.len();
    for cluster in cluster::merge(small.iter().map(|labelled| labelled.bounds().to_vec()), as_printed) {
        let members = || cluster.members.iter().map(|&member| &small[member]);
        let is_alone =
            !answer[..wide].iter().any(|other| overlap(other.bounds(), &as_printed(&cluster.bounds)));
        let are_roots = members().all(|member| matches!(member, LabelledBox::Root(..)));
        let is_one = |(x, &variable): (&I, &usize)| {
            x.is_point() || (are_roots && has_one_value(&domains[variable], x))
        };
        let holds_solution = members().any(LabelledBox::holds_solution);
        let cause = members().find_map(|member| match member {
            LabelledBox::Unknown(unknown) => Some(unknown.cause),
            _ => None,
        });
        answer.push(match cluster.members[..] {
            _ if holds_solution && cluster.bounds.iter().zip(&shown).all(is_one) => {
                LabelledBox::Root(Kind::Solution, Root::alone_in(cluster.bounds))
            }
            [only] if is_alone => small[only].clone(),
            _ => LabelledBox::Unknown(Unknown {
                bounds: cluster.bounds,
                cause: cause.unwrap_or(Cause::Singular),
                holds_solution,
            }),
        });
    }
    answer
}

/// Whether a variable can take only one value in `x`. Several may lie between two neighbouring floats.
fn has_one_value<I: IntervalDomain, J: IntervalDomain>(domain: &Domain<J>, x: &I) -> bool {
    domain.is_discrete && domain.only_value(&x.convert(domain.hull.outer.precision())).is_some()
}

/// A piece of a curve stays one only if the variables that are left out `are_pinned`.
fn project<I: IntervalDomain>(labelled: LabelledBox<I>, shown: &[usize], are_pinned: bool) -> LabelledBox<I> {
    let bounds = shown.iter().map(|&variable| labelled.bounds()[variable].clone()).collect();
    match labelled {
        LabelledBox::Root(kind, _) | LabelledBox::Exact { kind, .. } => {
            LabelledBox::Root(kind, Root::alone_in(bounds))
        }
        LabelledBox::Unknown(unknown) => LabelledBox::Unknown(Unknown { bounds, ..unknown }),
        LabelledBox::Other { kind, parameters, .. } if are_pinned => {
            let parameters =
                parameters.iter().filter_map(|variable| shown.binary_search(variable).ok()).collect();
            LabelledBox::Other { kind, bounds, parameters }
        }
        LabelledBox::Other { kind: kind @ (Kind::Solution | Kind::Boundary), .. } => {
            LabelledBox::Unknown(Unknown {
                bounds,
                cause: Cause::Tolerance,
                holds_solution: kind.is_proven(),
            })
        }
        LabelledBox::Other { kind, .. } => LabelledBox::plain(kind, bounds),
    }
}
