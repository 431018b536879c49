//! A multiple root of `f = 0` is a regular root of other equations `g = 0`. Identities tie the two together:
//!
//! ```text
//! f_i = sum of q_ij g_j,                 g_j^k u_j = sum of c_ji f_i,  with u_j not zero near the root.
//! ```
//!
//! For a polynomial in one variable, `g` is its square-free part. At a rational root, `g_j` is the distance of a
//! variable from it, and the `c_ji` come from elimination in the Macaulay matrix.

use num_bigint::BigInt;
use num_traits::One;

use super::extension::{Extension, Multiple};
use super::ring::{Fraction, Ring, divided, enclose, of_monomial, pure_power};
use super::signs::Signs;
use super::touching::ORDERS;
use crate::algebra::{Budget, GaveUp, Monomial, Polynomial, Univariate};
use crate::certify::conditions::Condition;
use crate::certify::roots::{Proven, RootFinder};
use crate::certify::state::Rows;
use crate::certify::statement::Statement;
use crate::certify::stop::Stop;
use crate::certify::term::{Id, Property, Term};
use crate::certify::writer::{ProofWriter, Root, Tie};
use crate::domain::{F64, IntervalDomain, Rational, Tools};
use crate::local::simplest;

/// The work for one root.
const WORK: u64 = 1 << 24;
/// A rational root is looked for this far beyond the box, as a share of each variable's scale.
const REACH: f64 = 1e-9;
/// The highest degree of a multiplier `c`.
const MAX_DEGREE: usize = 4;

/// A root with its ties. The numbers of their terms are not yet the certificate's.
pub struct Deflation {
    extension: Extension,
    pub proven: Proven,
}

/// An equation of the problem.
struct Equation {
    formula: Id,
    term: Id,
    fraction: Fraction,
}

/// The term of each `g`, with the identity that shows it to be zero at each solution.
type Regular = Vec<(Id, [Id; 2])>;

impl Deflation {
    /// Proves the root in or near a narrow box.
    pub fn new(statement: &Statement, rows: &Rows, guess: &[F64], stop: &Stop) -> Option<Self> {
        let finish =
            |ring: Ring, regular, consequences| finish(ring.extension, rows, regular, consequences, guess);
        let near =
            |(v, x): (Id, &F64)| (v, simplest(x + F64::point(REACH * rows.scale(v, x.mag())).symmetric()));
        let point = Vec::from_iter(guess.iter().enumerate().map(near));
        let at_point = Vec::from_iter(point.iter().map(|(_, value)| F64::from_rational(value, ())));
        let at_rational_point = |budget: &mut Budget<'_>| {
            for order in ORDERS {
                let mut ring = Ring::around(statement, &point, order, budget)?;
                let equations = equations(&mut ring, budget)?;
                if !equations.iter().all(|equation| ring.vanishes_at_point(&equation.fraction.numerator)) {
                    break;
                }
                let ranges = ring.ranges(&at_point);
                if let Some(regular) = distances(&mut ring, &equations, point.len(), &ranges, budget)? {
                    let expanded = Vec::from_iter(
                        equations.iter().map(|equation| ring.term(&equation.fraction.numerator)),
                    );
                    let consequences = consequences(&mut ring, &equations, &expanded);
                    return finish(ring, regular, consequences).ok_or(GaveUp::ForGood);
                } else if ring.atoms.len() == point.len() {
                    break;
                }
            }
            Err(GaveUp::ForGood)
        };
        let of_square_free_part = |budget: &mut Budget<'_>| {
            let mut ring = Ring::around(statement, &[(0, 0.into())], ORDERS[0], budget)?;
            let equations = equations(&mut ring, budget)?;
            let ([equation], 1, 1) = (&equations[..], ring.atoms.len(), statement.variables) else {
                return Err(GaveUp::ForGood);
            };
            let (regular, expanded) = square_free_part(&mut ring, equation, budget)?;
            let consequences = consequences(&mut ring, &equations, &[expanded]);
            finish(ring, regular, consequences).ok_or(GaveUp::ForGood)
        };
        stop.within(WORK, at_rational_point).or_else(|| stop.within(WORK, of_square_free_part))
    }

    /// Writes the terms that the root names.
    pub fn declare(mut self, writer: &mut ProofWriter<'_>) -> Proven {
        let Root { equations, ties, .. } = &mut self.proven.root;
        let tied = ties.iter_mut().flat_map(|Tie { formula, terms }| terms.iter_mut().chain([formula]));
        equations.iter_mut().chain(tied).for_each(|id| *id = self.extension.declare(*id, writer));
        self.proven
    }
}

fn equations(ring: &mut Ring, budget: &mut Budget<'_>) -> Result<Vec<Equation>, GaveUp> {
    let mut equations = vec![];
    for formula in ring.extension.statement.required.clone() {
        if let Term::Is(Property::Zero, term) = ring.extension.statement.terms[formula] {
            equations.push(Equation { formula, term, fraction: ring.fraction(term, budget)? });
        }
    }
    Ok(equations)
}

/// For each equation: its term, and the tie to its numerator, which is written so that it is zero where each `g` is.
fn consequences(ring: &mut Ring, equations: &[Equation], numerators: &[Multiple]) -> Vec<(Id, Tie)> {
    let tie = |(equation, numerator): (&Equation, &Multiple)| {
        let cleared = ring.times(equation.term, &equation.fraction.denominator);
        (equation.term, Tie { formula: equation.formula, terms: ring.extension.equate(&cleared, numerator) })
    };
    equations.iter().zip(numerators).map(tie).collect()
}

/// Krawczyk's test on the `g`, in a region on which the ties hold.
fn finish(
    mut extension: Extension,
    rows: &Rows,
    regular: Regular,
    consequences: Vec<(Id, Tie)>,
    guess: &[F64],
) -> Option<Deflation> {
    let formulas = Vec::from_iter(regular.iter().map(|&(g, _)| extension.add(Term::Is(Property::Zero, g))));
    let statement = &extension.statement;
    let is_alone = |region: &[F64]| {
        regular.iter().all(|&(g, terms)| {
            Signs::of_solutions(statement, rows, region, &[Condition::nonzero(g)]).refute(terms)
        })
    };
    let tied = Vec::from_iter(consequences.iter().map(|(_, tie)| tie.formula));
    let mut proven = RootFinder::new(statement, rows).isolate_by(&formulas, &tied, guess, &is_alone)?;
    let at_root = regular.iter().map(|&(g, _)| Condition::within(g, F64::point(0.0)));
    for (term, tie) in &consequences {
        let conditions = Vec::from_iter(at_root.clone().chain([Condition::nonzero(*term)]));
        if !Signs::new(statement, &proven.root.enclosure, &conditions, &[]).refute(tie.terms) {
            return None;
        }
    }
    let own = formulas.iter().zip(&regular).map(|(&formula, &(_, terms))| Tie { formula, terms });
    proven.root.ties = own.chain(consequences.into_iter().map(|(_, tie)| tie)).collect();
    Some(Deflation { extension, proven })
}

/// `g = f / h` with `h = gcd(f, f')`. Some `g^m` is a multiple `h c`, and then `g^(m+1) = c f`. Also gives `g h`.
fn square_free_part(
    ring: &mut Ring,
    equation: &Equation,
    budget: &mut Budget<'_>,
) -> Result<(Regular, Multiple), GaveUp> {
    let Fraction { numerator, denominator } = &equation.fraction;
    let mut coefficients = vec![BigInt::ZERO; numerator.degree() + 1];
    numerator.terms.iter().for_each(|(monomial, c)| coefficients[monomial.degree()] = c.clone());
    let f = Univariate::new(coefficients);
    if f.degree() < 2 {
        return Err(GaveUp::ForGood);
    }
    let h = f.gcd(&f.derivative(), budget)?;
    let g = f.over(&h, budget)?.filter(|_| h.degree() > 0).ok_or(GaveUp::ForGood)?;
    let (mut power, mut m) = (g.clone(), 1);
    let c = loop {
        match power.over(&h, budget)? {
            Some(c) => break c,
            None => (power, m) = (power.times(&g, budget)?, m + 1),
        }
    };
    let mut term = |p: &Univariate| {
        let terms = p.coefficients().iter().enumerate().filter(|(_, c)| **c != BigInt::ZERO);
        let terms = terms.map(|(n, c)| Ok((pure_power(0, n)?, c.clone()))).collect::<Result<_, GaveUp>>()?;
        Ok::<_, GaveUp>(ring.term(&Polynomial { terms, denominator: BigInt::one() }))
    };
    let [g, h, c] = [term(&g)?, term(&h)?, term(&c)?];
    // `f` has integer coefficients, and is this multiple of the numerator.
    let scale = Rational::from_parts(numerator.denominator.clone(), BigInt::one());
    let f = ring.times(equation.term, denominator).scaled(&scale);
    let extension = &mut ring.extension;
    let [multiple, power] = [extension.product([f, c]), Multiple::of(extension.power(g.term, m + 1))];
    let regular = vec![(g.term, extension.equate(&multiple, &power))];
    Ok((
        regular,
        extension.product([g, h]).scaled(&Rational::from_parts(BigInt::one(), numerator.denominator.clone())),
    ))
}

/// The distances as the `g`. `None` if no identities of a low degree are found.
fn distances(
    ring: &mut Ring,
    equations: &[Equation],
    variables: usize,
    ranges: &[F64],
    budget: &mut Budget<'_>,
) -> Result<Option<Regular>, GaveUp> {
    let mut regular = vec![];
    for atom in 0..variables {
        let Some((power, Row { value, multipliers })) =
            eliminate(equations, atom, variables, ranges, budget)?
        else {
            return Ok(None);
        };
        let mut summands = vec![];
        for (equation, multiplier) in equations.iter().zip(multipliers) {
            summands
                .push(ring.times(equation.term, &multiplier.times(&equation.fraction.denominator, budget)?));
        }
        let [unit, _] = divided(&value, &power, budget)?;
        let power = ring.monomial(&power).term;
        let [left, right] = [ring.extension.sum(&summands), ring.times(power, &unit)];
        regular.push((ring.atoms[atom], ring.extension.equate(&left, &right)));
    }
    Ok(Some(regular))
}

/// `value` is the sum of each multiplier times its equation's numerator.
#[derive(Clone)]
struct Row {
    value: Polynomial,
    multipliers: Vec<Polynomial>,
}

/// A power of one distance, and a combination that is that power times a polynomial that is not zero at the point.
fn eliminate(
    equations: &[Equation],
    atom: usize,
    variables: usize,
    ranges: &[F64],
    budget: &mut Budget<'_>,
) -> Result<Option<(Monomial, Row)>, GaveUp> {
    let highest = equations.iter().map(|equation| equation.fraction.numerator.degree()).max().unwrap_or(0);
    let mut shifts = vec![Monomial::ONE];
    for degree in 0..=MAX_DEGREE {
        for k in 1..=highest + degree {
            let power = pure_power(atom, k)?;
            if let Some(row) = multiple_of(&power, equations, &shifts, ranges, budget)? {
                return Ok(Some((power, row)));
            }
        }
        let raised =
            shifts.iter().flat_map(|shift| (0..variables).map(|v| shift.times(&Monomial::variable(v))));
        shifts = raised.chain([Ok(Monomial::ONE)]).collect::<Result<_, _>>()?;
        shifts.sort_unstable();
        shifts.dedup();
    }
    Ok(None)
}

/// Gaussian elimination of the monomials that `power` does not divide, from the equations times the `shifts`.
fn multiple_of(
    power: &Monomial,
    equations: &[Equation],
    shifts: &[Monomial],
    ranges: &[F64],
    budget: &mut Budget<'_>,
) -> Result<Option<Row>, GaveUp> {
    // Each has the coefficient 1 at its monomial, which is the least that it has to lose.
    let mut pivots = std::collections::BTreeMap::<Monomial, Row>::new();
    for (shift, i) in shifts.iter().flat_map(|&shift| (0..equations.len()).map(move |i| (shift, i))) {
        let value = equations[i].fraction.numerator.times(&of_monomial(shift), budget)?;
        let mut row = Row { value, multipliers: vec![Polynomial::integer(0); equations.len()] };
        row.multipliers[i] = of_monomial(shift);
        loop {
            let Some((&monomial, coefficient)) = row.value.terms.iter().find(|(m, _)| !power.divides(m))
            else {
                let [unit, _] = divided(&row.value, power, budget)?;
                if !enclose(&unit, ranges).has_zero() {
                    return Ok(Some(row));
                }
                break;
            };
            let coefficient = Polynomial {
                terms: [(Monomial::ONE, coefficient.clone())].into(),
                denominator: row.value.denominator.clone(),
            };
            let Some(pivot) = pivots.get(&monomial) else {
                let reciprocal = coefficient.reciprocal_of_lead(budget)?.ok_or(GaveUp::ForGood)?;
                pivots.insert(monomial, row.times(&reciprocal, budget)?);
                break;
            };
            row = row.minus(&pivot.times(&coefficient, budget)?, budget)?;
        }
    }
    Ok(None)
}

impl Row {
    fn times(&self, factor: &Polynomial, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let multipliers =
            self.multipliers.iter().map(|c| c.times(factor, budget)).collect::<Result<_, _>>()?;
        Ok(Self { value: self.value.times(factor, budget)?, multipliers })
    }

    fn minus(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let pairs = self.multipliers.iter().zip(&other.multipliers);
        let multipliers = pairs.map(|(a, b)| a.minus(b, budget)).collect::<Result<_, _>>()?;
        Ok(Self { value: self.value.minus(&other.value, budget)?, multipliers })
    }
}
