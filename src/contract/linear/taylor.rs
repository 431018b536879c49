//! Taylor forms of polynomials, of their full degree.
//!
//! Each constraint is written in the offsets `d = x - c` from the middle of the box:
//!
//! ```text
//! f(c + d) = a_0 + sum_j a_j d_j + sum of a_m d^m,   over the monomials m of degree 2 or more
//! ```
//!
//! Each `d^m` is a column of the polytope. Like terms so cancel before anything is enclosed, within a constraint and
//! in each combination of them. An affine form has only a remainder for each product of the tape.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Linearizer;
use crate::domain::{Empty, F64, IntervalDomain, Tools, Unary, outward};
use crate::lp::Polytope;
use crate::tape::{Op, System, Tape};
use crate::work::Meter;

/// A system with more variables gets no form.
const MAX_VARIABLES: usize = 16;
/// A constraint of a higher degree gets no row.
const MAX_DEGREE: u8 = 12;
/// The most monomials of one expression, and of all together with their divisors.
const MAX_MONOMIALS: usize = 1500;
/// The terms that expanding the tape may take.
const MAX_EXPANSION: usize = 50_000;
/// A box with a larger coordinate gets no rows.
const LARGEST_COORDINATE: f64 = 1e12;
/// A system with a larger coefficient gets no form.
const LARGEST_COEFFICIENT: f64 = 1e40;
/// Within those two limits, all underflows of a row together stay below this.
const UNDERFLOW: f64 = 1e-100;
/// The multiplications of floats in one unit of work.
const FLOPS_PER_UNIT: usize = 6;

/// The exponent of each variable.
type Monomial = [u8; MAX_VARIABLES];
const ONE: Monomial = [0; MAX_VARIABLES];
type Polynomial = IndexMap<Monomial, F64, FxBuildHasher>;

/// `monomial = lower * x_variable`, by their positions.
#[derive(Clone, Copy, Debug)]
struct Link {
    monomial: usize,
    lower: usize,
    variable: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Taylor {
    /// All divisors of the polynomials' terms, by increasing degree. The first is 1.
    monomials: Vec<Monomial>,
    /// For each but that: how it is made from an earlier one.
    links: Vec<Link>,
    /// The steps of Horner's shift, in their order.
    shifts: Vec<Link>,
    /// For each monomial and each row: the middle of its coefficient, and what it adds to the error for a unit of size.
    coefficients: Vec<f64>,
    errors: Vec<f64>,
    /// For each row: the values that it may take.
    ranges: Vec<F64>,
    shifted: Vec<f64>,
    /// For each monomial: its range in the offsets, and its column.
    values: Vec<(F64, Option<usize>)>,
    sizes: Vec<f64>,
}

fn degree(monomial: &Monomial) -> u8 {
    monomial.iter().sum()
}

impl Taylor {
    /// The form of the constraints that are polynomials. `None` if those are too large, or all of degree 2 at most:
    /// then it is the affine form.
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Option<Self> {
        let tape = Some(system.plain()).filter(|tape| tape.variables <= MAX_VARIABLES)?;
        let nodes = expand(tape);
        let row = |row: usize| {
            Some((nodes.get(tape.rows[row].root)?.as_ref()?, outward(system.constraint(row).range())))
        };
        let (rows, ranges): (Vec<_>, Vec<_>) = system.comparisons().into_iter().filter_map(row).unzip();
        let monomials = divisors(rows.iter().flat_map(|row| row.keys().copied()))?;
        if degree(monomials.last()?.0) <= 2 {
            return None;
        }

        let link = |position: usize, variable: usize| {
            let mut lower = *monomials.get_index(position)?.0;
            lower[variable] = lower[variable].checked_sub(1)?;
            Some(Link { monomial: position, lower: monomials.get_index_of(&lower)?, variable })
        };
        // In each variable, pass `k` does `a_(e-1) += c a_e` from the highest exponent `e` down to `k`.
        let mut shifts = vec![];
        let mut roundings = 4;
        for variable in 0..tape.variables {
            let highest = monomials.keys().map(|monomial| monomial[variable]).max()?;
            roundings += 4 * usize::from(highest);
            for pass in 1..=highest {
                let moved =
                    monomials.keys().enumerate().rev().filter(|(_, monomial)| monomial[variable] >= pass);
                shifts.extend(moved.filter_map(|(position, _)| link(position, variable)));
            }
        }
        let gamma = F64::point((roundings + monomials.len()) as f64 * f64::EPSILON);
        let zero = F64::point(0.0);
        let exact = || {
            monomials.keys().flat_map(|monomial| rows.iter().map(|row| *row.get(monomial).unwrap_or(&zero)))
        };
        if !exact().all(|a| a.mag() <= LARGEST_COEFFICIENT) {
            return None;
        }
        let error = |a: F64| {
            ((F64::point((a - F64::point(a.mid())).mag()) + F64::point(a.mag()) * gamma) * F64::point(1.001))
                .hi()
        };
        Some(Self {
            links: (1..monomials.len())
                .filter_map(|at| (0..tape.variables).find_map(|v| link(at, v)))
                .collect(),
            coefficients: exact().map(|a| a.mid()).collect(),
            errors: exact().map(error).collect(),
            monomials: monomials.keys().copied().collect(),
            shifts,
            ranges,
            shifted: vec![],
            values: vec![],
            sizes: vec![],
        })
    }

    /// Adds the rows for the box that the polytope's first columns are, and returns the work.
    fn relax(&mut self, variables: usize, polytope: &mut Polytope) -> Result<u64, Empty> {
        let rows = self.ranges.len();
        let mut centre = [0.0; MAX_VARIABLES];
        let mut offsets = [F64::point(0.0); MAX_VARIABLES];
        for (variable, x) in polytope.columns()[..variables].iter().enumerate() {
            centre[variable] = x.mid();
            offsets[variable] = *x - F64::point(x.mid());
        }
        let is_tame = |link: &Link| polytope.columns()[link.variable].mag() <= LARGEST_COORDINATE;
        if !self.links.iter().all(is_tame) {
            return Ok(1);
        }
        self.shifted.clone_from(&self.coefficients);
        for &Link { monomial, lower, variable } in &self.shifts {
            let (earlier, rest) = self.shifted.split_at_mut(monomial * rows);
            earlier[lower * rows..][..rows]
                .iter_mut()
                .zip(rest)
                .for_each(|(a, b)| *a += centre[variable] * *b);
        }

        // The shift errs by at most `gamma` times the polynomial of the sizes, at `|c| + |d|`.
        self.sizes.clear();
        self.sizes.push(1.0);
        self.values.clear();
        self.values.push((F64::point(1.0), None));
        for &Link { monomial, lower, variable } in &self.links {
            self.sizes.push(self.sizes[lower] * (centre[variable].abs() + offsets[variable].mag()));
            let mut range = self.values[lower].0 * offsets[variable];
            if self.monomials[monomial].iter().all(|exponent| exponent % 2 == 0) {
                range = range.positive_part();
            }
            let users = self.shifted[monomial * rows..][..rows].iter().filter(|a| **a != 0.0).count();
            let is_shared = lower > 0 && users > 1 && range.width().is_normal();
            self.values.push((range, is_shared.then(|| polytope.add_column(range))));
        }
        for row in 0..rows {
            let column = |values: &[f64], monomial: usize| values[monomial * rows + row];
            let error: f64 =
                self.sizes.iter().enumerate().map(|(m, size)| size * column(&self.errors, m)).sum();
            let error = error + UNDERFLOW;
            let mut range = self.ranges[row] + F64::new(-error, error) - F64::point(self.shifted[row]);
            let mut terms = Vec::with_capacity(self.links.len());
            for link in self.links.iter().filter(|link| column(&self.shifted, link.monomial) != 0.0) {
                let a = F64::point(column(&self.shifted, link.monomial));
                match self.values[link.monomial] {
                    // a d = a x - a c
                    _ if link.lower == 0 => {
                        range = range + a * F64::point(centre[link.variable]);
                        terms.push((link.variable, a));
                    }
                    (_, Some(column)) => terms.push((column, a)),
                    (values, None) => range = range - values.scale(&a),
                }
            }
            polytope.add_row(terms, range)?;
        }
        Ok((self.shifts.len() * (1 + rows / FLOPS_PER_UNIT) + self.links.len() * (2 + rows)) as u64)
    }
}

impl<I: IntervalDomain> Linearizer<I> for Taylor {
    fn linearize(&mut self, x: &[I], polytope: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        meter.spend(self.relax(x.len(), polytope)?);
        Ok(())
    }
}

/// The monomials that divide one of these, by increasing degree, unless they are too many.
fn divisors(terms: impl Iterator<Item = Monomial>) -> Option<IndexMap<Monomial, (), FxBuildHasher>> {
    let mut all: IndexMap<_, _, FxBuildHasher> = terms.map(|term| (term, ())).collect();
    let mut next = 0;
    while let Some((&monomial, ())) = all.get_index(next) {
        if all.len() > MAX_MONOMIALS {
            return None;
        }
        for variable in (0..MAX_VARIABLES).filter(|&variable| monomial[variable] > 0) {
            let mut lower = monomial;
            lower[variable] -= 1;
            all.insert(lower, ());
        }
        next += 1;
    }
    all.sort_by_cached_key(|monomial, ()| degree(monomial));
    Some(all)
}

/// Each node of a tape as a polynomial, if it is a small one.
fn expand<I: IntervalDomain>(tape: &Tape<I>) -> Vec<Option<Polynomial>> {
    let term = |monomial, coefficient| Polynomial::from_iter([(monomial, coefficient)]);
    let variable = |v| Some(term(std::array::from_fn(|k| u8::from(k == v)), F64::point(1.0)));
    let mut nodes: Vec<_> = (0..tape.variables).map(variable).collect();
    let mut allowance = MAX_EXPANSION;
    // sum += a b
    let mut add_product = |mut sum: Polynomial, a: &Polynomial, b: &Polynomial| {
        allowance = allowance.checked_sub(a.len() * b.len())?;
        for ((m, u), (n, v)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
            if degree(m) + degree(n) > MAX_DEGREE {
                return None;
            }
            let coefficient = sum.entry(std::array::from_fn(|k| m[k] + n[k])).or_insert(F64::point(0.0));
            *coefficient = *coefficient + *u * *v;
        }
        (sum.len() <= MAX_MONOMIALS).then_some(sum)
    };
    for &op in &tape.ops {
        let node = |node: u32| nodes[node as usize].as_ref();
        let constant = |index: u32| term(ONE, outward(&tape.constants[index as usize]));
        let mut power = |base: &Polynomial, n| {
            (0..n).try_fold(term(ONE, F64::point(1.0)), |power, _| {
                add_product(Polynomial::default(), &power, base)
            })
        };
        let polynomial = match op {
            Op::Constant(index) => Some(constant(index)),
            Op::Sqr(a) => node(a).and_then(|a| power(a, 2)),
            Op::Unary(Unary::Powi(n), a) if (0..=MAX_DEGREE.into()).contains(&n) => {
                node(a).and_then(|a| power(a, n))
            }
            Op::Mul(a, b) => node(a).zip(node(b)).and_then(|(a, b)| add_product(Polynomial::default(), a, b)),
            Op::Sum { offset, terms } => {
                tape.terms[terms.range()].iter().try_fold(constant(offset), |sum, next| {
                    add_product(sum, &term(ONE, outward(&next.coefficient)), node(next.node)?)
                })
            }
            _ => None,
        };
        nodes.push(polynomial);
    }
    nodes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::contract::{Context, Contractor, Forms, LinearRelaxation};
    use crate::domain::{Cell, F64, IntervalDomain};
    use crate::{Expr, Model, System};

    fn contracted(system: &System<F64>, x: Vec<F64>, forms: Forms) -> Option<Vec<F64>> {
        let mut cell = Cell::new(x);
        LinearRelaxation::new(system, forms).contract(&mut cell, &mut Context::new(system)).ok()?;
        Some(cell.variables().to_vec())
    }

    #[test]
    fn terms_cancel_that_an_affine_form_encloses_apart() {
        // This is (x - y)^3 = 0.1, and |x - y| is at most 0.2.
        let text = "variables x; y; constraints x^3 - 3*x^2*y + 3*x*y^2 - y^3 = 0.1; end";
        let system = System::new(&text.parse().unwrap()).unwrap();
        let x = vec![F64::new(9.9, 10.1); 2];
        assert!(contracted(&system, x.clone(), Forms::Affine).is_some());
        assert_eq!(contracted(&system, x, Forms::Taylor), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_planted_root_is_kept(
            tenths in prop::array::uniform3(-999..999_i32),
            rows in prop::array::uniform3(prop::collection::vec((prop::array::uniform3(0..4), -9..9), 2..8)),
            reaches in prop::array::uniform3(prop::array::uniform2(prop::sample::select(&[0.0, 1e-12, 1e-4, 0.3, 50.0][..]))),
        ) {
            let mut model = Model::new();
            let variables = ["x", "y", "z"].map(|name| Expr::from(model.var(name, ..)));
            let root = tenths.map(|tenths| Expr::from(tenths) / 10);
            for row in &rows {
                let at = |x: &[Expr; 3]| {
                    let term = |(exponents, c): &([i32; 3], i32)| x.iter().zip(exponents).map(|(x, &e)| x.powi(e)).product::<Expr>() * *c / 7;
                    row.iter().map(term).sum::<Expr>()
                };
                model.require(at(&variables).eq(at(&root)));
            }
            let root = tenths.map(|tenths| F64::point(tenths.into()) / F64::point(10.0));
            let x = root.iter().zip(reaches).map(|(x, [below, above])| x + F64::new(-below, above)).collect();
            let left = contracted(&System::new(&model).unwrap(), x, Forms::Taylor);
            prop_assert!(left.is_some_and(|left| root.iter().zip(&left).all(|(root, x)| root.is_subset(x))));
        }
    }
}
