//! The replay of a trace in integers, which proves that its basis lies in the ideal.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::Support;
use super::matrix::{Builder, Matrix, Row};
use super::trace::{Step, Trace};
use crate::algebra::budget::words;
use crate::algebra::integer::{gcd, remove_content};
use crate::algebra::modular::{Digits, Field, Lift};
use crate::algebra::polynomial::Terms;
use crate::algebra::{Budget, GaveUp};

/// The words that all the coefficients may take together: 256 MiB.
const MAX_WORDS: usize = 1 << 25;

/// It can go on from the last row that its budget allowed.
#[derive(Clone, Debug)]
pub(in crate::algebra) struct ExactReplay {
    /// The coefficients of the elements so far. No leading one is zero.
    elements: Vec<Vec<BigInt>>,
    steps: usize,
    /// What is left of the first rows of the next step.
    rests: Vec<Vec<BigInt>>,
    /// Their echelon form, under way.
    lift: Lift,
}

impl ExactReplay {
    pub fn new(generators: &[Terms<BigInt>]) -> Self {
        let elements = generators.iter().map(|f| f.values().rev().cloned().collect()).collect();
        Self { elements, steps: 0, rests: vec![], lift: Lift::default() }
    }

    /// The basis, unless the prime of the trace was unlucky.
    pub fn basis(
        &mut self,
        trace: &Trace,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Terms<BigInt>>>, GaveUp> {
        for step in &trace.steps[self.steps..] {
            for row in &step.matrix.rows[self.rests.len()..] {
                let Some(rest) = reduce(&step.matrix, row, &self.elements, budget)? else { return Ok(None) };
                self.rests.push(rest);
            }
            let Some(results) = echelon_form(step, &self.rests, &mut self.lift, budget)? else {
                return Ok(None);
            };
            self.elements.extend(results);
            self.rests.clear();
            self.lift = Lift::default();
            self.steps += 1;
            if self.elements.iter().flatten().map(words).sum::<usize>() > MAX_WORDS {
                return Err(GaveUp::ForGood);
            }
        }
        let basis = trace.basis().iter().zip(&self.elements[trace.basis..]);
        Ok(Some(basis.map(|(support, coefficients)| terms(support, coefficients.clone())).collect()))
    }
}

fn terms(monomials: &Support, coefficients: Vec<BigInt>) -> Terms<BigInt> {
    monomials.iter().copied().zip(coefficients).filter(|(_, c)| !c.is_zero()).collect()
}

/// A multiple of the remainder of `f`, which is not zero, by these polynomials.
pub(in crate::algebra) fn normal_form(
    f: &Terms<BigInt>,
    basis: &[Terms<BigInt>],
    budget: &mut Budget<'_>,
) -> Result<Terms<BigInt>, GaveUp> {
    let all = || basis.iter().chain([f]);
    budget.spend(all().map(|g| 8 * g.len()).sum())?;
    let supports: Vec<Support> = all().map(|g| g.keys().rev().copied().collect()).collect();
    let elements: Vec<_> = all().map(|g| g.values().rev().cloned().collect()).collect();
    let leads: Vec<_> = supports[..basis.len()].iter().map(|support| support[0]).enumerate().collect();
    let mut builder = Builder::new(&supports);
    builder.add(basis.len(), &supports[basis.len()][0], budget)?;
    let (matrix, monomials) = builder.finish(&leads, budget)?;
    Ok(terms(&monomials, reduce(&matrix, &matrix.rows[0], &elements, budget)?.ok_or(GaveUp::ForGood)?))
}

/// A multiple of what is left of a row in the free columns, or `None` if something is left in another.
fn reduce(
    matrix: &Matrix,
    row: &Row,
    elements: &[Vec<BigInt>],
    budget: &mut Budget<'_>,
) -> Result<Option<Vec<BigInt>>, GaveUp> {
    budget.spend(matrix.width)?;
    let mut sums = vec![BigInt::zero(); matrix.width];
    row.columns.iter().zip(&elements[row.element]).for_each(|(&column, c)| sums[column as usize] = c.clone());
    for Row { element, columns } in &matrix.reducers {
        let entry = std::mem::take(&mut sums[columns[0] as usize]);
        if entry.is_zero() {
            continue;
        }
        // row <- (lead row - entry reducer) / gcd(lead, entry)
        let (lead, tail) = (&elements[*element][0], &elements[*element][1..]);
        let common = gcd(lead, &entry, budget)?;
        let (scale, factor) = (lead / &common, entry / common);
        if !scale.is_one() {
            let count = sums.iter_mut().filter(|sum| !sum.is_zero()).map(|sum| *sum *= &scale).count();
            budget.multiply(count + matrix.width / 32, words(&factor), words(&scale))?;
        }
        budget.multiply(tail.len(), words(&factor), tail.last().map_or(1, words).max(words(lead)))?;
        columns[1..].iter().zip(tail).for_each(|(&column, c)| sums[column as usize] -= &factor * c);
    }
    let mut rest: Vec<_> =
        matrix.free.iter().map(|&column| std::mem::take(&mut sums[column as usize])).collect();
    remove_content(rest.iter_mut(), budget)?;
    Ok(sums.iter().all(Zero::is_zero).then_some(rest))
}

/// The primitive rows of the reduced echelon form `R` of the matrix `A`, if it has the expected shape.
///
/// `R` is guessed modulo primes. With `L` the columns of `A` where `R` leads, `A = L R` is then checked in integers. The rows
/// of `A` are independent modulo a prime, so `L` is regular, and those of `R` are their combinations.
fn echelon_form(
    step: &Step,
    a: &[Vec<BigInt>],
    lift: &mut Lift,
    budget: &mut Budget<'_>,
) -> Result<Option<Vec<Vec<BigInt>>>, GaveUp> {
    if let Some(rows) = as_they_are(step, a) {
        return Ok(Some(rows));
    }
    let width = step.matrix.free.len();
    budget.spend(a.iter().flatten().map(words).sum())?;
    let digits = Digits::new(a.iter().flatten());
    let image = |field: Field, budget: &mut Budget<'_>| {
        let rows = digits.residues(field, budget)?.chunks(width).map(<[u32]>::to_vec).collect();
        Ok(step.echelon_form(rows, field, budget)?.map(|rows| rows.concat()))
    };
    let check = |guess: &[BigInt], budget: &mut Budget<'_>| {
        let mut guess = guess.iter().cloned();
        let mut r: Vec<Vec<_>> =
            step.results.iter().map(|places| guess.by_ref().take(places.len()).collect()).collect();
        if !is_echelon_form(step, a, &r, budget)? {
            return Ok(None);
        }
        r.iter_mut().try_for_each(|row| remove_content(row.iter_mut(), budget))?;
        Ok(Some(r))
    };
    lift.run(&image, check, budget)
}

/// The entries of rows that have the expected shape already.
fn as_they_are(step: &Step, a: &[Vec<BigInt>]) -> Option<Vec<Vec<BigInt>>> {
    let count = |row: &[BigInt]| row.iter().filter(|c| !c.is_zero()).count();
    let entries = |(row, places): (&Vec<BigInt>, &Vec<usize>)| {
        let entries: Vec<_> = places.iter().map(|&place| row[place].clone()).collect();
        (!entries[0].is_zero() && count(&entries) == count(row)).then_some(entries)
    };
    a.iter().zip(&step.results).map(entries).collect()
}

/// Whether `d A = L R`, where the first row of `R` leads with `d`, which is not zero.
fn is_echelon_form(
    step: &Step,
    a: &[Vec<BigInt>],
    r: &[Vec<BigInt>],
    budget: &mut Budget<'_>,
) -> Result<bool, GaveUp> {
    let d = &r[0][0];
    for row in a {
        budget.multiply(row.len(), words(d), row.iter().map(words).max().unwrap_or(1))?;
        let mut rest: Vec<_> = row.iter().map(|c| c * d).collect();
        for (entries, places) in r.iter().zip(&step.results).filter(|(_, places)| !row[places[0]].is_zero()) {
            budget.multiply(entries.len(), words(d), words(&row[places[0]]))?;
            places.iter().zip(entries).for_each(|(&place, c)| rest[place] -= &row[places[0]] * c);
        }
        if !rest.iter().all(Zero::is_zero) {
            return Ok(false);
        }
    }
    Ok(r.iter().all(|entries| !entries[0].is_zero()))
}
