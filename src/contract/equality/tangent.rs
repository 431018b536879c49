//! Isolates a root at a simple point, where the Jacobian may be singular: `cos(x) = -1`, or `y = exp(x); y = x + 1`.
//!
//! The point is a root if each equation is defined there, and is zero in closed form. It is the only one in a box if the
//! [series](super::neighbourhood) of the equations refute the rest. Along a common tangent of two curves each of those
//! begins with a coefficient that may be zero, so their combinations with no linear term are expanded too.

use super::atoms::Atoms;
use super::centre::Coordinate;
use super::expansion::{Combination, Expansion, Multiple};
use super::neighbourhood::{Neighbourhood, Refuted};
use crate::domain::{F64, IntervalDomain, Tools, outward};
use crate::tape::{Jacobian, NormalForm, System};
use crate::work::Meter;

/// The most variables, and the most equations.
const MAX_SIZE: usize = 12;
/// A row of the Jacobian depends on the others if elimination leaves less than this share of it.
const DEPENDENT: f64 = 1e-9;
/// The region of a root reaches this many floats past its enclosure.
const MARGIN_ULPS: f64 = 4.0;
/// The work that the neighbourhood of one point may take.
const FOR_ONE_POINT: u64 = 1 << 22;

/// What is proven of a box.
pub(crate) enum Isolation<I> {
    NoSolution,
    /// The equations have exactly one root in `region`, which holds the box.
    Root {
        enclosure: Vec<I>,
        region: Vec<I>,
    },
}

/// Tries the simplest point in or beside a narrow box, in which each discrete variable has one value.
pub(crate) fn isolate<I: IntervalDomain>(
    system: &System<I>,
    x: &[I],
    meter: &mut Meter,
) -> Option<Isolation<I>> {
    if x.len().max(system.equations().len()) > MAX_SIZE || system.equations().is_empty() {
        return None;
    }
    let form = system.normal_form()?;
    let mut centre = vec![];
    let mut enclosure = vec![];
    let mut region = vec![];
    for ((x, domain), shifts) in x.iter().zip(system.domains()).zip(form.shifts()) {
        let side =
            Some(outward(x)).filter(|side| side.is_bounded() && (side.is_point() || !domain.is_discrete))?;
        let around = side + side.sub(&side) + side * F64::new(-f64::EPSILON, f64::EPSILON);
        let coordinate =
            Coordinate::simplest_in(if side.is_point() { side } else { around }, &[None; 2], &shifts);
        let value: I = coordinate.value(system.precision())?;
        if domain.is_discrete && !value.is_subset(x) {
            return None;
        }
        let margin =
            if value.is_point() { value.number(0.0) } else { value.ulp() * value.number(MARGIN_ULPS) };
        region.push(value.add(&I::new(-margin.clone(), margin)).hull(x));
        enclosure.push(value);
        centre.push(coordinate);
    }
    let [point, floats] = [&enclosure, &region].map(|x| x.iter().map(outward).collect::<Vec<_>>());
    Some(match refute_around(&centre, &point, &floats, system.in_floats(), &form, meter)? {
        Refuted::Everywhere => Isolation::NoSolution,
        Refuted::OffCentre(_) => Isolation::Root { enclosure, region },
    })
}

/// `None` unless the centre, which lies in `point`, is a root.
fn refute_around(
    centre: &[Coordinate],
    point: &[F64],
    x: &[F64],
    system: System<F64>,
    form: &NormalForm,
    meter: &mut Meter,
) -> Option<Refuted> {
    let rows = system.equations().to_vec();
    let mut atoms = Atoms::new(system);
    if !rows.iter().all(|&row| atoms.may_vanish(row, point, meter)) {
        return None;
    }
    let combinations = flat_combinations(atoms.system(), point, meter).unwrap_or_default();
    let expansion = Expansion::new(centre, &rows, &combinations, form, meter)?;
    let is_root = expansion.roots.len() == rows.len() + combinations.len()
        && expansion.roots[..rows.len()].iter().all(|root| root.is_zero);
    if !is_root {
        return None;
    }
    let allowance = meter.begin_allowance(FOR_ONE_POINT);
    let refuted = Neighbourhood::new(expansion, &atoms).refute(x, &[], &mut atoms, meter);
    meter.end_allowance(allowance);
    refuted
}

/// Guesses the combinations of several equations whose gradient is zero at a point, by elimination on `[J | I]`.
fn flat_combinations(system: &System<F64>, point: &[F64], meter: &mut Meter) -> Option<Vec<Combination>> {
    let mut jacobian = Jacobian::of_equations(system);
    jacobian.derivatives_on(point);
    meter.spend(jacobian.cost());
    let (n, equations) = (point.len(), system.equations());
    let size = |entries: &[f64]| entries.iter().fold(0.0, |size, entry| entry.abs().max(size));
    let mut pivots: Vec<(usize, Vec<f64>)> = vec![];
    let mut combinations = vec![];
    for equation in 0..equations.len() {
        let mut row = vec![0.0; n + equations.len()];
        for (variable, slope) in jacobian.entries(equation)?.iter().filter(|(_, slope)| !slope.has_zero()) {
            row[*variable] = slope.mid();
        }
        row[n + equation] = 1.0;
        let least = DEPENDENT * size(&row[..n]);
        for (column, pivot) in &pivots {
            let factor = row[*column] / pivot[*column];
            row.iter_mut().zip(pivot).for_each(|(entry, other)| *entry -= factor * other);
        }
        let largest = size(&row[..n]);
        match row[..n].iter().position(|entry| entry.abs() == largest) {
            Some(column) if largest > least => pivots.push((column, row)),
            _ => {
                let multipliers =
                    equations.iter().zip(&row[n..]).filter(|(_, factor)| factor.abs() > DEPENDENT);
                let combination = multipliers.map(|(&row, &factor)| multiple(row, factor));
                combinations.extend(combination.collect::<Option<Vec<_>>>().filter(|terms| terms.len() > 1));
            }
        }
    }
    Some(combinations)
}

fn multiple(row: usize, factor: f64) -> Option<Multiple> {
    let around = F64::point(factor.abs()) * F64::new(1.0 - DEPENDENT, 1.0 + DEPENDENT);
    let size =
        Some(Coordinate::simplest_in(around, &[None; 2], &[])).filter(|&size| size != Coordinate::Free)?;
    Some(Multiple { row, sign: if factor < 0.0 { -1 } else { 1 }, size })
}
