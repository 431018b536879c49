//! A model as a square system of polynomials.

use super::holomorphic::holomorphic;
use super::mixed_cells::Exponents;
use super::modular::{Field, RowEchelon};
use super::monomial::Monomial;
use super::polynomial::Polynomial;
use super::semialgebraic::{Fidelity, Semialgebraic};
use super::{Budget, GaveUp};
use crate::domain::{Random, Rational, SharedSort};

/// As many equations as unknowns. Each solution of the model gives a real root of these.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    /// For each unknown: the variable of the model that it is. Those past the model's stand for operations.
    pub variables: Vec<usize>,
    /// The terms of each equation. The first is the constant one, even if that is zero.
    pub exponents: Vec<Vec<Exponents>>,
    pub coefficients: Vec<Vec<Rational>>,
    /// Whether surplus equations were left out, so that it may have more roots than the model.
    pub is_part: bool,
    /// The imaginary parts of the coefficients, if the system is [holomorphic](super::holomorphic). Each unknown is then
    /// complex, with its variable as the real part and the next as the imaginary one, and every root counts.
    pub imaginary: Option<Vec<Vec<Rational>>>,
}

impl Square {
    /// `None` if it has too few equations, or lacks some of its model.
    pub(super) fn new(system: &Semialgebraic, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        if let Some(square) = holomorphic(system, budget)? {
            return Ok(Some(square));
        }
        let variables = system.variables;
        if system.fidelity == Fidelity::Relaxed || variables == 0 || system.equations.len() < variables {
            return Ok(None);
        }
        let is_part = system.equations.len() > variables;
        let equations = if is_part { square_part(system, budget)? } else { Some(system.equations.clone()) };
        let Some(mut equations) = equations else { return Ok(None) };
        let mut variables: Vec<_> = (0..variables).collect();
        while let Some((row, variable)) = definition(&equations, system.declared) {
            let definition = equations.remove(row);
            for equation in &mut equations {
                *equation = equation.without(variable, &definition, budget)?;
            }
            variables.retain(|&other| other != variable);
        }
        let sparse = |monomial| sparse(monomial, &variables);
        for equation in &mut equations {
            equation.terms.entry(Monomial::ONE).or_default();
        }
        let coefficients = |f: &Polynomial| {
            f.terms.values().map(|c| Rational::from_parts(c.clone(), f.denominator.clone())).collect()
        };
        Ok(Some(Self {
            exponents: equations.iter().map(|f| f.terms.keys().map(sparse).collect()).collect(),
            coefficients: equations.iter().map(coefficients).collect(),
            imaginary: None,
            variables,
            is_part,
        }))
    }
}

/// The equations of lowest degree whose gradients are independent at a random point, if they are as many as the unknowns.
fn square_part(system: &Semialgebraic, budget: &mut Budget<'_>) -> Result<Option<Vec<Polynomial>>, GaveUp> {
    let (field, mut random) = (Field::FIRST, Random::default());
    let point: Vec<_> =
        (0..system.variables).map(|_| (random.uniform() * f64::from(field.prime())) as u32).collect();
    let mut equations: Vec<_> = system.equations.iter().collect();
    equations.order_by_key(|f| (f.degree(), f.terms.len()));
    let mut gradients = RowEchelon::default();
    let mut part = vec![];
    for f in equations {
        budget.spend(f.terms.len() * (20 + f.degree()))?;
        // Each derivative times its variable.
        let mut gradient = vec![0; point.len()];
        for (monomial, coefficient) in &f.terms {
            let powers = || monomial.variables().map(|v| (v, monomial.exponent(v) as u32));
            let value = powers()
                .fold(field.residue(coefficient), |c, (v, e)| field.times(c, field.power(point[v], e)));
            powers().for_each(|(v, e)| gradient[v] = field.plus(gradient[v], field.times(value, e)));
        }
        if gradients.insert(gradient, field, budget)? {
            part.push(f.clone());
        }
    }
    Ok((part.len() == point.len()).then_some(part))
}

/// The exponents of a monomial, by the positions of its variables in a list.
pub(super) fn sparse(monomial: &Monomial, variables: &[usize]) -> Exponents {
    let exponents = variables.iter().map(|&variable| monomial.exponent(variable) as u8);
    exponents.enumerate().filter(|(_, exponent)| *exponent > 0).collect()
}

/// An equation that only gives a name to a product, and that name. Left in, it would raise the mixed volume.
///
/// The search must get the name back from the `declared` variables, so the product has no others.
fn definition(equations: &[Polynomial], declared: usize) -> Option<(usize, usize)> {
    let name = |f: &Polynomial| {
        let [a, b] = f.terms.keys().collect::<Vec<_>>()[..] else { return None };
        let is_name = |name: &Monomial, value: &Monomial| {
            name.degree() == 1 && !name.divides(value) && value.variables().all(|v| v < declared)
        };
        [(a, b), (b, a)].into_iter().find(|(name, value)| is_name(name, value))?.0.variables().next()
    };
    equations.iter().enumerate().filter(|_| equations.len() > 1).find_map(|(row, f)| Some((row, name(f)?)))
}
