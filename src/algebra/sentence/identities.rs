//! What ties the values of transcendental functions to each other: monotonicity, inverses, and the addition theorems.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;

use super::operations::Operation;
use super::translation::Translation;
use super::value::Value;
use super::{Formula, Signs};
use crate::algebra::GaveUp;
use crate::algebra::multivariate::{Multivariate, Powers};
use crate::domain::{Binary, Rational, Unary};

/// A function with more arguments than this has them compared with each other no more.
const MAX_ARGUMENTS: usize = 8;
/// The highest degree of the polynomial that an addition theorem may give.
const MAX_SUMMANDS: i64 = 12;

/// Each function with its inverse: `f(g(u)) = u` where `g` is defined.
const INVERSES: [(Unary, Unary); 3] =
    [(Unary::Exp, Unary::Ln), (Unary::Sin, Unary::Asin), (Unary::Cos, Unary::Acos)];

/// An argument as a sum of whole multiples of units.
type Multiples = Vec<(i64, Value)>;

impl Translation<'_, '_> {
    pub fn add_identities(&mut self) -> Result<(), GaveUp> {
        if self.is_exact {
            return Ok(());
        }
        let mut functions: Vec<Unary> = vec![];
        for operation in self.operations.keys() {
            if let Operation::Unary(op, _) = operation
                && !functions.contains(op)
            {
                functions.push(*op);
            }
        }
        for op in functions {
            self.add_comparisons(op)?;
        }
        self.add_exponential_sums()?;
        self.add_angle_sums()?;
        self.add_logarithms_of_products()?;
        self.add_inverses()
    }

    /// Each argument of a function, with the variable of its value.
    fn uses(&self, op: Unary) -> Vec<(Value, Value)> {
        let uses = self.operations.iter().filter_map(|(operation, w)| match operation {
            Operation::Unary(own, u) if *own == op => Some((u.clone(), w.clone())),
            _ => None,
        });
        uses.collect()
    }

    /// Equal arguments give equal values, and a strictly monotone function keeps or reverses their order.
    fn add_comparisons(&mut self, op: Unary) -> Result<(), GaveUp> {
        use Unary::*;
        let uses = self.uses(op);
        if uses.len() > MAX_ARGUMENTS || matches!(op, Cbrt | Sign | Floor) {
            return Ok(());
        }
        for (i, (u, at_u)) in uses.iter().enumerate() {
            for (v, at_v) in &uses[..i] {
                let [run, rise] = [u.minus(v, self.budget)?, at_u.minus(at_v, self.budget)?];
                let law = match op {
                    Exp | Ln | Atan | Asin | Asinh | Acosh | Atanh | Erf => self.agree(&run, &rise)?,
                    Acos => self.agree(&run, &rise.negated())?,
                    _ => self.has_sign(&run, Signs::ZERO)?.implies(self.has_sign(&rise, Signs::ZERO)?),
                };
                let are_defined = Formula::all(vec![self.unary_domain(op, u)?, self.unary_domain(op, v)?]);
                self.axioms.push(are_defined.implies(law));
            }
        }
        Ok(())
    }

    /// `exp(a + b) = exp(a) exp(b)`.
    fn add_exponential_sums(&mut self) -> Result<(), GaveUp> {
        let (arguments, values): (Vec<_>, Vec<_>) = self.uses(Unary::Exp).into_iter().unzip();
        for (multiples, value) in multiples(&arguments).into_iter().zip(values) {
            let Some(multiples) = multiples else { continue };
            let mut sides = [value, 1.into()];
            for (n, unit) in multiples {
                let power =
                    self.elementary(Unary::Exp, &unit)?.power(n.unsigned_abs() as u32, self.budget)?;
                sides[usize::from(n > 0)] = sides[usize::from(n > 0)].times(&power, self.budget)?;
            }
            self.equate(&sides[0], &sides[1])?;
        }
        Ok(())
    }

    /// `cos(a + b) + i sin(a + b) = (cos a + i sin a) (cos b + i sin b)`, where a quarter turn gives `i`.
    fn add_angle_sums(&mut self) -> Result<(), GaveUp> {
        // Each argument of a cosine is one of a sine.
        let angles: Vec<_> = self.uses(Unary::Sin).into_iter().map(|(angle, _)| angle).collect();
        let mut quarters = vec![];
        let mut rests = vec![];
        for angle in &angles {
            let (count, rest) = self.quarter_turns(angle)?;
            quarters.push(count);
            rests.push(rest);
        }
        for (i, multiples) in multiples(&rests).into_iter().enumerate() {
            let multiples = multiples.unwrap_or_else(|| vec![(1, rests[i].clone())]);
            if multiples == [(1, angles[i].clone())] {
                continue;
            }
            let [mut x, mut y] = [[1, 0], [0, 1], [-1, 0], [0, -1]][quarters[i]].map(Value::from);
            for (n, unit) in multiples {
                let [cosine, sine] =
                    [self.elementary(Unary::Cos, &unit)?, self.elementary(Unary::Sin, &unit)?];
                let sine = if n < 0 { sine.negated() } else { sine };
                for _ in 0..n.abs() {
                    let budget = &mut *self.budget;
                    let real = x.times(&cosine, budget)?.minus(&y.times(&sine, budget)?, budget)?;
                    y = x.times(&sine, budget)?.plus(y.times(&cosine, budget)?, budget)?;
                    x = real;
                }
            }
            for (op, polynomial) in [(Unary::Cos, x), (Unary::Sin, y)] {
                let value = self.elementary(op, &angles[i])?;
                self.equate(&value, &polynomial)?;
            }
        }
        Ok(())
    }

    /// An angle as `k pi / 2 + rest`, up to whole turns.
    fn quarter_turns(&mut self, angle: &Value) -> Result<(usize, Value), GaveUp> {
        if let Some(pi) = self.operations.get(&Operation::Pi)
            && let Some(variable) = pi.numerator.main()
            && let Some((_, c)) = terms(angle).into_iter().find(|(powers, _)| *powers == [(variable, 1)])
            && let Some(count) = (&c * 2).to_i64()
        {
            let turns = pi.times(&(&c).into(), self.budget)?;
            return Ok((count.rem_euclid(4) as usize, angle.minus(&turns, self.budget)?));
        }
        Ok((0, angle.clone()))
    }

    /// `ln(u v) = ln u + ln v`, for positive `u` and `v`.
    fn add_logarithms_of_products(&mut self) -> Result<(), GaveUp> {
        let uses = self.uses(Unary::Ln);
        if uses.len() > MAX_ARGUMENTS {
            return Ok(());
        }
        for (i, (u, at_u)) in uses.iter().enumerate() {
            for (v, at_v) in &uses[..=i] {
                let product = u.times(v, self.budget)?;
                let sum = at_u.clone().plus(at_v.clone(), self.budget)?;
                let is_product = |w: &Value| {
                    let quotient =
                        |divisor: &Value| Operation::Binary(Binary::Div, w.clone(), divisor.clone());
                    *w == product
                        || self.operations.get(&quotient(u)) == Some(v)
                        || self.operations.get(&quotient(v)) == Some(u)
                };
                let unit = (Value::from(1), Value::from(0));
                let Some((_, at_product)) = uses.iter().chain([&unit]).find(|(w, _)| is_product(w)) else {
                    continue;
                };
                let are_positive =
                    vec![self.has_sign(u, Signs::POSITIVE)?, self.has_sign(v, Signs::POSITIVE)?];
                let law = self.compare(at_product, Signs::ZERO, &sum)?;
                self.axioms.push(Formula::all(are_positive).implies(law));
            }
        }
        Ok(())
    }

    fn add_inverses(&mut self) -> Result<(), GaveUp> {
        for (function, inverse) in INVERSES {
            for (u, w) in self.uses(inverse) {
                // Each argument of a cosine is one of a sine.
                let outer = if function == Unary::Exp { function } else { Unary::Sin };
                if !self.operations.contains_key(&Operation::Unary(outer, w.clone())) {
                    continue;
                }
                let value = self.elementary(function, &w)?;
                let other = match function {
                    Unary::Sin => self.elementary(Unary::Cos, &w)?,
                    _ => self.elementary(outer, &w)?,
                };
                // On the range of `asin` the cosine is not negative, nor the sine on that of `acos`.
                let laws =
                    vec![self.compare(&value, Signs::ZERO, &u)?, self.has_sign(&other, Signs::NON_NEGATIVE)?];
                let axiom = self.unary_domain(inverse, &u)?.implies(Formula::all(laws));
                self.axioms.push(axiom);
            }
        }
        for (u, w) in self.uses(Unary::Atan) {
            if let Some(sine) = self.operations.get(&Operation::Unary(Unary::Sin, w.clone())).cloned() {
                let cosine = self.elementary(Unary::Cos, &w)?;
                let product = u.times(&cosine, self.budget)?;
                self.equate(&sine, &product)?;
                let is_right_half = self.has_sign(&cosine, Signs::POSITIVE)?;
                self.axioms.push(is_right_half);
            }
        }
        for (u, w) in self.uses(Unary::Exp) {
            if let Some(logarithm) = self.operations.get(&Operation::Unary(Unary::Ln, w)).cloned() {
                self.equate(&logarithm, &u)?;
            }
        }
        Ok(())
    }

    fn equate(&mut self, a: &Value, b: &Value) -> Result<(), GaveUp> {
        let equation = self.compare(a, Signs::ZERO, b)?;
        self.axioms.push(equation);
        Ok(())
    }
}

fn terms(value: &Value) -> Vec<(Powers, Rational)> {
    let denominator = Rational::dyadic(value.denominator.clone(), 0);
    value
        .numerator
        .terms()
        .into_iter()
        .map(|(powers, c)| (powers, Rational::dyadic(c, 0) / &denominator))
        .collect()
}

/// The unit of a monomial is its largest multiple of which those in the arguments are whole multiples. An argument
/// is taken apart if it shares a monomial with another, and has few units.
fn multiples(arguments: &[Value]) -> Vec<Option<Multiples>> {
    if arguments.len() > MAX_ARGUMENTS {
        return vec![None; arguments.len()];
    }
    let arguments: Vec<_> = arguments.iter().map(terms).collect();
    // For each monomial: the numerator and the denominator of its unit, and the number of its uses.
    let mut units: BTreeMap<&Powers, (BigInt, BigInt, usize)> = BTreeMap::new();
    for (powers, c) in arguments.iter().flatten() {
        let (numerator, denominator, uses) = units.entry(powers).or_insert_with(|| (0.into(), 1.into(), 0));
        (*numerator, *denominator) = (numerator.gcd(c.parts().0), denominator.lcm(c.parts().1));
        *uses += 1;
    }
    let apart = |terms: &Vec<(Powers, Rational)>| {
        let mut multiples = Multiples::new();
        for (powers, c) in terms {
            let (numerator, denominator, _) = units[powers].clone();
            let n = (c / Rational::from_parts(numerator.clone(), denominator.clone())).to_i64();
            let n = n.filter(|n| (-MAX_SUMMANDS..=MAX_SUMMANDS).contains(n))?;
            multiples.push((n, Value { numerator: Multivariate::term(powers, numerator), denominator }));
        }
        let is_shared = terms.is_empty() || terms.iter().any(|(powers, _)| units[powers].2 > 1);
        let is_short = multiples.iter().map(|(n, _)| n.abs()).sum::<i64>() <= MAX_SUMMANDS;
        (is_shared && is_short).then_some(multiples)
    };
    arguments.iter().map(apart).collect()
}
