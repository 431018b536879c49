//! Polynomial equations between integers, modulo small numbers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::symbolic::{Form, Id, Node};
use super::{NormalForm, Requirement, System};
use crate::domain::{IntervalDomain, Rational, Unary};
use crate::work::Meter;

/// The powers of primes that are tried. Each divides [`COMMON`].
const MODULI: [u64; 7] = [3, 4, 5, 7, 8, 9, 13];
const COMMON: u64 = 5 * 7 * 8 * 9 * 13;
/// The work that one modulus may take.
const FOR_ONE_MODULUS: u64 = 1 << 17;
/// No higher power is taken.
const MAX_DEGREE: i32 = 64;

/// Arguments are the positions of earlier steps, and numbers are residues of [`COMMON`].
#[derive(Clone, Debug)]
enum Step {
    Variable,
    Sum(u64, Vec<(usize, u64)>),
    Product(Vec<usize>),
}

/// A polynomial with integer coefficients, in integer variables, that is zero in each solution.
#[derive(Clone, Debug)]
pub(crate) struct IntegerPolynomial(Vec<Step>);

impl<I: IntervalDomain> System<I> {
    pub(crate) fn integer_polynomials(&self) -> Vec<IntegerPolynomial> {
        let Some(form) = self.normal_form() else { return vec![] };
        let is_wanted = |&row: &usize| matches!(self.constraint(row).requirement(), Requirement::Zero);
        let is_integer = |variable: usize| self.domains()[variable].is_integer;
        let [constraints, _] = self.rows();
        constraints.filter(is_wanted).filter_map(|row| form.integer_polynomial(row, &is_integer)).collect()
    }
}

impl NormalForm {
    fn integer_polynomial(
        &self,
        row: usize,
        is_integer: &dyn Fn(usize) -> bool,
    ) -> Option<IntegerPolynomial> {
        let root = self.roots[row];
        let nodes = Vec::from_iter(self.dag.below(root));
        let at = |id: &Id| nodes.partition_point(|other| other < id);
        let residue =
            |c: &Rational| c.parts().0.mod_floor(&BigInt::from(COMMON)).to_u64().filter(|_| c.is_integer());
        let sum = |form: &Form| {
            let terms = form.terms.iter().map(|(node, c)| Some((at(node), residue(c)?)));
            Some(Step::Sum(residue(&form.constant)?, terms.collect::<Option<_>>()?))
        };
        let step = |&id: &Id| match &self.dag[id] {
            Node::Variable(variable) => is_integer(*variable).then_some(Step::Variable),
            Node::Named(position) => sum(&Form::number(self.named[*position].clone())),
            Node::Sum(form) if id == root => sum(&form.times(&form.denominator()?)?),
            Node::Sum(form) => sum(form),
            Node::Product(factors) => Some(Step::Product(factors.iter().map(at).collect())),
            Node::Unary(Unary::Powi(n @ 1..=MAX_DEGREE), base) => {
                Some(Step::Product(vec![at(base); *n as usize]))
            }
            _ => None,
        };
        nodes.iter().map(step).collect::<Option<_>>().map(IntegerPolynomial)
    }
}

impl IntegerPolynomial {
    /// Whether it has no root modulo some small number, and so none at all.
    pub fn has_local_obstruction(&self, meter: &mut Meter) -> bool {
        let variables = self.0.iter().filter(|step| matches!(step, Step::Variable)).count() as u32;
        let cost = self.0.iter().map(Step::cost).sum::<u64>();
        MODULI.into_iter().any(|modulus| {
            let points = modulus.saturating_pow(variables);
            points.saturating_mul(cost) <= FOR_ONE_MODULUS
                && (0..points).all(|point| !meter.spend_or_stop(cost) && self.value(point, modulus) != 0)
        })
    }

    /// The variables have the digits of `point`, in base `modulus`.
    fn value(&self, mut point: u64, modulus: u64) -> u64 {
        let mut values = Vec::with_capacity(self.0.len());
        for step in &self.0 {
            let value = match step {
                Step::Variable => {
                    let digit;
                    (point, digit) = point.div_rem(&modulus);
                    digit
                }
                Step::Sum(constant, terms) => {
                    constant + terms.iter().map(|&(at, c)| c * values[at]).sum::<u64>()
                }
                Step::Product(factors) => {
                    factors.iter().fold(1, |product, &at| product * values[at] % modulus)
                }
            };
            values.push(value % modulus);
        }
        values[values.len() - 1]
    }
}

impl Step {
    fn cost(&self) -> u64 {
        match self {
            Self::Variable => 1,
            Self::Sum(_, terms) => 1 + terms.len() as u64,
            Self::Product(factors) => factors.len() as u64,
        }
    }
}
