//! Multiple zeros: polynomials that vanish on all the zeros of an ideal but do not lie in it, and which zeros are multiple.

use num_bigint::BigInt;
use num_traits::Zero;

use super::groebner::normal_form;
use super::ideal::Ideal;
use super::image::Image;
use super::integer::remove_content;
use super::modular::Digits;
use super::parametrisation::Parametrisation;
use super::polynomial::{Polynomial, Terms};
use super::quotient::Quotient;
use super::univariate::Univariate;
use super::{Budget, GaveUp};

/// Some polynomials on the irreducible monomials, of each of which a power is proven to lie in the ideal. `None` if the
/// ideal has had to start over.
pub(super) fn nilpotents(
    ideal: &mut Ideal,
    quotient: &Quotient,
    budget: &mut Budget<'_>,
) -> Result<Option<Vec<Terms<BigInt>>>, GaveUp> {
    let Some(basis) = ideal.exact_basis(budget)? else { return Ok(None) };
    let staircase = quotient.staircase();
    let read = |mut image: Image<'_>, budget: &mut Budget<'_>| {
        Ok(Some(image.lowest_nilpotents(budget)?.concat()).filter(|all| !all.is_empty()))
    };
    let check = |guess: &[BigInt], budget: &mut Budget<'_>| {
        let mut all = vec![];
        for coefficients in guess.chunks(staircase.len()) {
            let terms = staircase.iter().copied().zip(coefficients.iter().cloned());
            let mut f: Terms<BigInt> = terms.filter(|(_, c)| !c.is_zero()).collect();
            remove_content(f.values_mut(), budget)?;
            if f.is_empty() || !is_nilpotent(&f, &basis, staircase.len(), budget)? {
                return Ok(None);
            }
            all.push(f);
        }
        Ok(Some(all))
    };
    ideal.lift(quotient, read, check, budget)
}

/// Whether a power of `f` reduces to zero. If one does, so does that of the quotient's dimension.
fn is_nilpotent(
    f: &Terms<BigInt>,
    basis: &[Terms<BigInt>],
    dimension: usize,
    budget: &mut Budget<'_>,
) -> Result<bool, GaveUp> {
    let f = Polynomial::from(f.clone());
    let mut power = f.clone();
    for _ in 1..dimension {
        power = normal_form(&power.times(&f, budget)?.terms, basis, budget)?.into();
        if power.terms.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The divisor of the eliminant `p` of `t = form . x` whose roots are multiple zeros of the ideal, as the primes see it.
///
/// `sum of trace(t^k) / T^(k + 1) = m(T) / p(T)`, and the multiplicity at a root is `m / p'`. So the simple roots are
/// those of `m - p'`.
pub(super) fn multiple_part(
    ideal: &mut Ideal,
    form: &[u32],
    p: &Univariate,
    budget: &mut Budget<'_>,
) -> Result<Univariate, GaveUp> {
    let digits = Digits::new(p.coefficients());
    // Of the two factors of `p`, the one of lower degree is lifted. A first entry of 1 says that it is the simple one.
    let read = |mut image: Image<'_>, budget: &mut Budget<'_>| {
        let field = image.field();
        let mut p = digits.residues(field, budget)?;
        if p.last() == Some(&0) {
            return Ok(None);
        }
        field.make_monic(&mut p);
        if field.gcd(p.clone(), field.derivative(&p)).len() > 1 {
            return Ok(None);
        }
        let traces = image.traces_of_powers(form, p.len() - 1, budget)?;
        let mut m = field.numerator(&p, &traces);
        field.add_multiple(&mut m, field.negated(1), &field.derivative(&p));
        let simple = field.gcd(p.clone(), m);
        let (multiple, _) = field.divide(p, &simple);
        Ok(Some(if simple.len() < multiple.len() { [vec![1], simple] } else { [vec![0], multiple] }.concat()))
    };
    let check = |guess: &[BigInt], budget: &mut Budget<'_>| {
        let factor = Univariate::new(guess[1..].to_vec()).primitive(budget)?;
        Ok(p.over(&factor, budget)?.map(|cofactor| if guess[0].is_zero() { factor } else { cofactor }))
    };
    loop {
        let quotient = ideal.quotient(budget)?;
        if let Some(multiple) = ideal.lift(&quotient, read, check, budget)? {
            return Ok(multiple);
        }
    }
}

/// The divisor of a [guess](multiple_part) whose real roots are proven to be multiple zeros of the equations.
///
/// An isolated zero is multiple just if the columns of the Jacobian `J` are dependent there. At a real one, that is so
/// just if `J^T J` is singular.
pub(super) fn proven_multiple_part(
    guess: &Univariate,
    parametrisation: &Parametrisation,
    equations: &[Polynomial],
    budget: &mut Budget<'_>,
) -> Result<Univariate, GaveUp> {
    let mut matrix = parametrisation.jacobian(equations, guess, budget)?;
    let variables = matrix.first().map_or(0, Vec::len);
    if matrix.len() != variables {
        let mut products = vec![];
        for i in 0..variables {
            let mut sums = vec![Univariate::default(); variables];
            for row in &matrix {
                for (sum, entry) in sums.iter_mut().zip(row) {
                    *sum = row[i].times(entry, budget)?.plus(sum);
                }
            }
            products.push(Univariate::remainders(sums, guess, budget)?);
        }
        matrix = products;
    }
    let determinant = determinant(matrix, budget)?;
    guess.gcd(&determinant, budget)
}

/// Up to its sign, by Bareiss's elimination: each entry is a minor, so each division is exact.
fn determinant(mut rows: Vec<Vec<Univariate>>, budget: &mut Budget<'_>) -> Result<Univariate, GaveUp> {
    let minus_one = Univariate::new(vec![BigInt::from(-1)]);
    let mut minor = Univariate::one();
    while let Some(place) = rows.iter().position(|row| !row[0].is_zero()) {
        let mut pivot = rows.swap_remove(place);
        let lead = pivot.remove(0);
        for row in &mut rows {
            let factor = row.remove(0).times(&minus_one, budget)?;
            for (entry, above) in row.iter_mut().zip(&pivot) {
                let cross = entry.times(&lead, budget)?.plus(&factor.times(above, budget)?);
                *entry = cross.over(&minor, budget)?.ok_or(GaveUp::ForGood)?;
            }
        }
        minor = lead;
    }
    Ok(if rows.is_empty() { minor } else { Univariate::default() })
}
