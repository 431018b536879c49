//! Leaves the existential variables out of an answer.
//!
//! Two roots may then be one solution, or two that no interval parts. So a box is a `Solution` only if it meets no
//! other, or has room for just one value of each variable.

use crate::domain::{IntervalDomain, Tools};
use crate::prove::{Cause, Kind, Root, Unknown, Verdict, as_printed, overlap};
use crate::tape::Domain;
use crate::tasks::cluster;

pub(crate) fn leave_out_existential<I: IntervalDomain, J: IntervalDomain>(
    verdicts: Vec<Verdict<I>>,
    domains: &[Domain<J>],
) -> Vec<Verdict<I>> {
    let shown: Vec<_> = (0..domains.len()).filter(|&variable| !domains[variable].is_existential).collect();
    if shown.len() == domains.len() {
        return verdicts;
    }
    let verdicts: Vec<_> = verdicts.into_iter().map(|verdict| project(verdict, &shown)).collect();
    if !verdicts.iter().any(|verdict| matches!(verdict, Verdict::Root(..))) {
        return verdicts;
    }
    let (mut answer, small): (Vec<_>, Vec<_>) =
        verdicts.into_iter().partition(|verdict| matches!(verdict, Verdict::Other { .. }));
    let wide = answer.len();
    for cluster in cluster::merge(small.iter().map(|verdict| verdict.bounds().to_vec()), as_printed) {
        let members = || cluster.members.iter().map(|&member| &small[member]);
        let is_alone =
            !answer[..wide].iter().any(|other| overlap(other.bounds(), &as_printed(&cluster.bounds)));
        let are_roots = members().all(|member| matches!(member, Verdict::Root(..)));
        let is_one = |(x, &variable): (&I, &usize)| {
            x.is_point() || (are_roots && has_one_value(&domains[variable], x))
        };
        let holds_solution = members().any(Verdict::holds_solution);
        let cause = members().find_map(|member| match member {
            Verdict::Unknown(unknown) => Some(unknown.cause),
            _ => None,
        });
        answer.push(match cluster.members[..] {
            _ if holds_solution && cluster.bounds.iter().zip(&shown).all(is_one) => {
                Verdict::Root(Kind::Solution, Root::alone_in(cluster.bounds))
            }
            [only] if is_alone => small[only].clone(),
            _ => Verdict::Unknown(Unknown {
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

fn project<I: IntervalDomain>(verdict: Verdict<I>, shown: &[usize]) -> Verdict<I> {
    let bounds = shown.iter().map(|&variable| verdict.bounds()[variable].clone()).collect();
    match verdict {
        Verdict::Root(kind, _) | Verdict::Exact { kind, .. } => Verdict::Root(kind, Root::alone_in(bounds)),
        Verdict::Unknown(unknown) => Verdict::Unknown(Unknown { bounds, ..unknown }),
        Verdict::Other { kind: kind @ (Kind::Solution | Kind::Boundary), .. } => {
            Verdict::Unknown(Unknown { bounds, cause: Cause::Tolerance, holds_solution: kind.is_proven() })
        }
        Verdict::Other { kind, .. } => Verdict::plain(kind, bounds),
    }
}
