//! The rational univariate representation (Rouillier 1999): the solutions are the points `x = g(t) / p'(t)`,
//! one for each root `t` of a square-free polynomial `p`.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::holomorphic::partial;
use super::ideal::Ideal;
use super::image::{Image, Shape};
use super::modular::{Digits, Field, MixedRadix, Primes, RESIDUES_PER_UNIT};
use super::monomial::Monomial;
use super::polynomial::{Polynomial, Terms};
use super::quotient::Quotient;
use super::univariate::Univariate;
use super::{Budget, GaveUp};

#[derive(Clone, Debug)]
pub(super) struct Parametrisation {
    /// `p`, primitive. A constant means that there is no solution.
    pub eliminant: Univariate,
    numerators: Vec<Univariate>,
    denominator: Univariate,
}

/// A polynomial's values on the solutions, as a function of `t`.
pub(super) struct Fraction {
    pub numerator: Univariate,
    pub denominator: Univariate,
}

impl Parametrisation {
    pub fn empty() -> Self {
        Self { eliminant: Univariate::one(), numerators: vec![], denominator: Univariate::one() }
    }

    /// As many solutions of the equations as the quotient has dimensions, for a form whose powers span that. `None` if the
    /// ideal has had to start over.
    pub fn lift(
        ideal: &mut Ideal,
        quotient: &Quotient,
        form: &[u32],
        equations: &[Polynomial],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, GaveUp> {
        let degree = quotient.dimension();
        let read = |mut image: Image<'_>, budget: &mut Budget<'_>| {
            Ok(if let Shape::Separating(coefficients) = image.shape(form, budget)? {
                Some(coefficients)
            } else {
                None
            })
        };
        let check = |guess: &[BigInt], budget: &mut Budget<'_>| {
            let (p, numerators) = guess.split_at(degree + 1);
            let p = Univariate::new(p.iter().rev().cloned().collect());
            let guess = Self {
                numerators: numerators.chunks(degree).map(|g| Univariate::new(g.to_vec())).collect(),
                denominator: p.derivative(),
                eliminant: p.primitive(budget)?,
            };
            let is_right = guess.eliminant.degree() == degree && guess.solves(equations, form, budget)?;
            Ok(is_right.then_some(guess))
        };
        ideal.lift(quotient, read, check, budget)
    }

    /// Whether each root of `p` gives a solution of its own: `p` is square-free, the form takes the value `t` at `x(t)`,
    /// and every equation vanishes there.
    fn solves(
        &self,
        equations: &[Polynomial],
        form: &[u32],
        budget: &mut Budget<'_>,
    ) -> Result<bool, GaveUp> {
        let minus_t =
            Univariate::new(vec![BigInt::zero(), -BigInt::one()]).times(&self.denominator, budget)?;
        let terms = form.iter().enumerate().filter(|(_, weight)| **weight != 0);
        let form: Terms<_> =
            terms.map(|(variable, &weight)| (Monomial::variable(variable), weight.into())).collect();
        let difference = self.substitute(&form.into(), budget)?.numerator.plus(&minus_t);
        Ok(self.eliminant.gcd(&self.denominator, budget)?.degree() == 0
            && difference.over(&self.eliminant, budget)?.is_some()
            && self.are_zero(equations, budget)?)
    }

    /// Whether `p` divides each numerator `F` of `f(x(t))`. Modulo a product `M` of primes, `F = p q` is computed for some `q`.
    /// That holds in integers too, once the coefficients of `F` and of `p q` are known to be below `M / 2`.
    fn are_zero(&self, equations: &[Polynomial], budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let polynomials = || [&self.eliminant, &self.denominator].into_iter().chain(&self.numerators);
        let digits: Vec<_> = polynomials().map(|p| Digits::new(p.coefficients())).collect();
        let (p_bits, g_bits) =
            (self.eliminant.norm_bits(), polynomials().map(Univariate::norm_bits).max().unwrap_or(0));
        let f_bits = |f: &Polynomial| {
            f.terms.values().map(Signed::abs).sum::<BigInt>().bits() + g_bits * f.degree() as u64
        };
        // The equations that are not yet proven, each with the bits that `F` may have, and `q` so far.
        let mut open: Vec<_> =
            equations.iter().map(|f| (Horner::of(f), f_bits(f), MixedRadix::default())).collect();
        let mut primes = Primes::default();
        while !open.is_empty() {
            let image = |field, budget: &mut Budget<'_>| {
                let residues = digits
                    .iter()
                    .map(|digits| digits.residues(field, budget))
                    .collect::<Result<Vec<_>, _>>()?;
                divisions(open.iter().map(|(f, ..)| f), &residues, field, budget)
            };
            for (field, divisions) in primes.next_images(&image, budget)? {
                for ((_, _, q), (quotient, remainder)) in open.iter_mut().zip(divisions) {
                    if !remainder.is_empty() {
                        return Ok(false);
                    }
                    q.include(field, &quotient, budget);
                }
            }
            let is_below_half = |bits: u64, q: &MixedRadix| bits + 2 <= q.modulus().bits();
            open.retain(|(_, f_bits, q)| {
                !(is_below_half(*f_bits, q) && is_below_half(p_bits + q.signed_bits(), q))
            });
        }
        Ok(true)
    }

    pub fn variable(&self, index: usize, budget: &mut Budget<'_>) -> Result<Fraction, GaveUp> {
        budget.spend(8 * self.eliminant.degree())?;
        Ok(Fraction { numerator: self.numerators[index].clone(), denominator: self.denominator.clone() })
    }

    /// The Jacobian of the equations at the roots of a divisor of `p`. Each row has a factor that is zero at none of them.
    pub fn jacobian(
        &self,
        equations: &[Polynomial],
        divisor: &Univariate,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Vec<Univariate>>, GaveUp> {
        let mut numerators = self.numerators.clone();
        numerators.push(self.denominator.clone());
        let mut numerators = Univariate::remainders(numerators, divisor, budget)?;
        let denominator = numerators.pop().ok_or(GaveUp::ForGood)?;
        let mut powers = vec![Univariate::one()];
        let mut rows = vec![];
        for f in equations {
            let count = f.degree().max(1);
            while powers.len() < count {
                let next = powers[powers.len() - 1].times(&denominator, budget)?;
                powers.push(next);
            }
            let mut row = vec![];
            for variable in 0..numerators.len() {
                let derivative = Polynomial::from(partial(f, variable, &BigInt::one(), budget)?);
                row.push(Horner::of(&derivative).exactly(&numerators, &powers[..count], budget)?);
            }
            rows.push(Univariate::remainders(row, divisor, budget)?);
        }
        Ok(rows)
    }

    /// `f(x(t))`, over `p'(t)` to the degree of `f`.
    pub fn substitute(&self, f: &Polynomial, budget: &mut Budget<'_>) -> Result<Fraction, GaveUp> {
        let mut powers = vec![Univariate::one()];
        for degree in 0..f.degree() {
            powers.push(powers[degree].times(&self.denominator, budget)?);
        }
        Ok(Fraction {
            numerator: Horner::of(f).exactly(&self.numerators, &powers, budget)?,
            denominator: Univariate::new(vec![f.denominator.clone()]).times(&powers[f.degree()], budget)?,
        })
    }
}

/// A quotient and a remainder.
type Division = (Vec<u32>, Vec<u32>);

/// Each `F` divided by `p`, from the residues of `p`, the denominator and the numerators. There is none if the prime
/// divides the leading coefficient.
fn divisions<'a>(
    equations: impl Iterator<Item = &'a Horner>,
    residues: &[Vec<u32>],
    field: Field,
    budget: &mut Budget<'_>,
) -> Result<Vec<Division>, GaveUp> {
    let (mut p, denominator, numerators) = (residues[0].clone(), &residues[1], &residues[2..]);
    let degree = p.len() - 1;
    if p[degree] == 0 {
        return Ok(vec![]);
    }
    // Starting from `1 / lead` makes the quotient by the monic `p` that by `p` itself.
    let mut powers = vec![vec![field.inverse(p[degree])]];
    field.make_monic(&mut p);
    let divide = |f: &Horner| {
        while powers.len() <= f.degree {
            powers.push(field.product(&powers[powers.len() - 1], denominator));
        }
        let mut value = f.modulo(numerators, &powers[..=f.degree], field, budget)?;
        value.resize(value.len().max(f.degree * degree + 1), 0);
        budget.spend(value.len() * (1 + degree / RESIDUES_PER_UNIT))?;
        Ok(field.divide(value, &p))
    };
    equations.map(divide).collect()
}

/// `f = c + x1 f1 + x2 f2 + ...`, where `fi` has none of the variables before `xi`.
///
/// Its value at `x = numerators / d` is taken over the last of the `powers` of `d`.
struct Horner {
    degree: usize,
    constant: BigInt,
    cofactors: Vec<(usize, Horner)>,
}

impl Horner {
    fn of(f: &Polynomial) -> Self {
        Self::new(f.terms.iter().map(|(monomial, c)| (*monomial, c)).collect())
    }

    fn new(mut terms: Vec<(Monomial, &BigInt)>) -> Self {
        let degree = terms.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0);
        let mut cofactors = vec![];
        while let Some(variable) = terms.iter().filter_map(|(monomial, _)| monomial.variables().next()).min()
        {
            let multiples = terms.extract_if(.., |(monomial, _)| monomial.exponent(variable) > 0);
            let cofactor = multiples.map(|(m, c)| (m.over(&Monomial::variable(variable)), c)).collect();
            cofactors.push((variable, Self::new(cofactor)));
        }
        Self { degree, constant: terms.into_iter().map(|(_, c)| c).sum(), cofactors }
    }

    fn exactly(
        &self,
        numerators: &[Univariate],
        powers: &[Univariate],
        budget: &mut Budget<'_>,
    ) -> Result<Univariate, GaveUp> {
        let (highest, lower) = powers.split_last().ok_or(GaveUp::ForGood)?;
        let mut sum = Univariate::new(vec![self.constant.clone()]).times(highest, budget)?;
        for (variable, cofactor) in &self.cofactors {
            sum = sum
                .plus(&cofactor.exactly(numerators, lower, budget)?.times(&numerators[*variable], budget)?);
        }
        Ok(sum)
    }

    fn modulo(
        &self,
        numerators: &[Vec<u32>],
        powers: &[Vec<u32>],
        field: Field,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<u32>, GaveUp> {
        let (highest, lower) = powers.split_last().ok_or(GaveUp::ForGood)?;
        let mut sum = field.product(&[field.residue(&self.constant)], highest);
        for (variable, cofactor) in &self.cofactors {
            let (a, b) = (cofactor.modulo(numerators, lower, field, budget)?, &numerators[*variable]);
            budget.spend(16 + a.len().min(b.len()) * (1 + a.len().max(b.len()) / RESIDUES_PER_UNIT))?;
            let product = field.product(&a, b);
            sum.resize(sum.len().max(product.len()), 0);
            field.add_multiple(&mut sum, 1, &product);
        }
        Ok(sum)
    }
}
