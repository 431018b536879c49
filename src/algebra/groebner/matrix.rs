//! Polynomials as the rows of a sparse matrix, with all the multiples of a basis that can reduce them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Support;
use crate::algebra::modular::Field;
use crate::algebra::monomial::Monomial;
use crate::algebra::{Budget, GaveUp};

/// The most entries of one matrix: 128 MiB.
const MAX_ENTRIES: usize = 1 << 25;
/// The most columns of one matrix: 100 MiB.
const MAX_COLUMNS: usize = 1 << 20;
/// The work of finding the column of a monomial.
const LOOKUP: usize = 3;
/// The rows that are reduced together, in the lanes of vectors.
pub(super) const LANES: usize = u8::BITS as usize;
/// The entries of a reducer that take one unit of work, in all lanes.
const ENTRIES_PER_UNIT: usize = 3;

/// A polynomial times a monomial.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Whose coefficients it has.
    pub element: usize,
    pub columns: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub width: usize,
    /// Their first columns differ, and are in the order of decreasing monomials.
    pub reducers: Vec<Row>,
    /// What is to be reduced.
    pub rows: Vec<Row>,
    /// The columns that no reducer leads, in the same order.
    pub free: Vec<u32>,
}

/// Symbolic preprocessing.
pub(super) struct Builder<'a> {
    supports: &'a [Support],
    monomials: IndexSet<Monomial, FxBuildHasher>,
    /// By column.
    reducers: Vec<Option<Row>>,
    rows: Vec<Row>,
    entries: usize,
}

impl<'a> Builder<'a> {
    pub fn new(supports: &'a [Support]) -> Self {
        Self { supports, monomials: IndexSet::default(), reducers: vec![], rows: vec![], entries: 0 }
    }

    fn row(&mut self, element: usize, lead: &Monomial, budget: &mut Budget<'_>) -> Result<Row, GaveUp> {
        let support = &self.supports[element];
        budget.spend(8 + LOOKUP * support.len())?;
        self.entries += support.len();
        if self.entries > MAX_ENTRIES || self.monomials.len() > MAX_COLUMNS {
            return Err(GaveUp::ForGood);
        }
        let shift = lead.over(&support[0]);
        let mut columns = Vec::with_capacity(support.len());
        for monomial in support {
            columns.push(self.monomials.insert_full(monomial.times(&shift)?).0 as u32);
        }
        self.reducers.resize(self.monomials.len(), None);
        Ok(Row { element, columns })
    }

    /// Adds the multiple of an element that has this leading monomial, to be reduced.
    pub fn add(&mut self, element: usize, lead: &Monomial, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let row = self.row(element, lead, budget)?;
        self.rows.push(row);
        Ok(())
    }

    /// The same for half an S-polynomial. The first of each monomial reduces the others.
    pub fn add_half(
        &mut self,
        element: usize,
        lead: &Monomial,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        let row = self.row(element, lead, budget)?;
        match &mut self.reducers[row.columns[0] as usize] {
            Some(_) => self.rows.push(row),
            first => *first = Some(row),
        }
        Ok(())
    }

    /// The matrix, and the monomials of its free columns. `basis` has elements with their leading monomials.
    pub fn finish(
        mut self,
        basis: &[(usize, Monomial)],
        budget: &mut Budget<'_>,
    ) -> Result<(Matrix, Vec<Monomial>), GaveUp> {
        let mut column = 0;
        while let Some(&monomial) = self.monomials.get_index(column) {
            budget.spend(12 + basis.len() / 6)?;
            let divisors = basis.iter().filter(|(_, lead)| lead.divides(&monomial));
            if self.reducers[column].is_none()
                && let Some(&(element, _)) = divisors.min_by_key(|(element, _)| self.supports[*element].len())
            {
                self.reducers[column] = Some(self.row(element, &monomial, budget)?);
            }
            column += 1;
        }
        let mut order: Vec<_> = (0..self.monomials.len()).collect();
        order.sort_unstable_by(|&a, &b| self.monomials[b].cmp(&self.monomials[a]));
        let mut matrix = Matrix { width: order.len(), reducers: vec![], rows: self.rows, free: vec![] };
        for column in order {
            match self.reducers[column].take() {
                Some(row) => matrix.reducers.push(row),
                None => matrix.free.push(column as u32),
            }
        }
        let monomials = matrix.free.iter().map(|&column| self.monomials[column as usize]).collect();
        Ok((matrix, monomials))
    }
}

impl Matrix {
    /// Moves the first entry of each row to a free column of its own, ahead of the others, so that it is not reduced.
    pub fn spare_leads(&mut self) {
        let own = self.width as u32..(self.width + self.rows.len()) as u32;
        self.rows.iter_mut().zip(own.clone()).for_each(|(row, column)| row.columns[0] = column);
        self.free.splice(..0, own);
        self.width += self.rows.len();
    }

    /// What is left of each of at most [`LANES`] rows in the free columns, or `None` if something is left in another. The
    /// elements are monic. Each reducer gets a bit in `users` for each row that it acts on.
    pub fn reduce(
        &self,
        rows: &[Row],
        elements: &[Vec<u32>],
        field: Field,
        users: &mut [u8],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Vec<u32>>>, GaveUp> {
        let prime = i64::from(field.prime());
        // A sum is kept from zero to the square of the prime, and is reduced only when it is read.
        let square = prime * prime;
        let mut sums = vec![[0; LANES]; self.width];
        for (lane, row) in rows.iter().enumerate() {
            row.columns
                .iter()
                .zip(&elements[row.element])
                .for_each(|(&column, &c)| sums[column as usize][lane] = c.into());
        }
        let take = |sums: &mut [i64; LANES]| {
            let mut residues = [0; LANES];
            for (residue, sum) in residues.iter_mut().zip(sums).filter(|(_, sum)| **sum != 0) {
                *residue = (std::mem::take(sum) % prime) as u32;
            }
            residues
        };
        let mut entries = 6 * self.width;
        for (Row { element, columns }, users) in self.reducers.iter().zip(users) {
            let leads = take(&mut sums[columns[0] as usize]);
            *users = (0..LANES).map(|lane| u8::from(leads[lane] != 0) << lane).sum();
            if *users != 0 {
                entries += 8 + columns.len();
                subtract(&mut sums, &leads, &columns[1..], &elements[*element][1..], square);
            }
        }
        budget.spend(entries / ENTRIES_PER_UNIT)?;
        let free: Vec<_> = self.free.iter().map(|&column| take(&mut sums[column as usize])).collect();
        let rests = (0..rows.len()).map(|lane| free.iter().map(|residues| residues[lane]).collect());
        Ok(sums
            .iter_mut()
            .all(|sums| *sums == [0; LANES] || take(sums) == [0; LANES])
            .then(|| rests.collect()))
    }
}

/// Subtracts from each lane its own multiple of a sparse row, modulo `square`.
fn subtract(
    sums: &mut [[i64; LANES]],
    factors: &[u32; LANES],
    columns: &[u32],
    coefficients: &[u32],
    square: i64,
) {
    for (&column, &c) in columns.iter().zip(coefficients) {
        for (sum, &factor) in sums[column as usize].iter_mut().zip(factors) {
            let difference = *sum - i64::from(factor) * i64::from(c);
            *sum = difference + (difference >> 63 & square);
        }
    }
}
