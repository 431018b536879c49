//! The first run, which finds out what to reduce.

use num_bigint::BigInt;

use super::matrix::{Builder, LANES, Matrix};
use super::pairs::Pairs;
use super::trace::{Step, Trace, monic};
use super::{Support, has_each_power};
use crate::algebra::modular::{Field, RowEchelon};
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::Terms;
use crate::algebra::{Budget, GaveUp};

/// The most words of 32 bits that the elements and the trace may take: 256 MiB.
const MAX_SIZE: usize = 1 << 26;
/// Those of a term of an element.
const TERM_SIZE: usize = 18;

/// A basis modulo a prime, under way. It can go on from the last matrix that its budget allowed.
#[derive(Clone, Debug)]
pub(in crate::algebra) struct F4 {
    field: Field,
    trace: Trace,
    /// The monic coefficients of each element of the trace.
    elements: Vec<Vec<u32>>,
    /// The generators that have not been taken in.
    waiting: Vec<usize>,
    pairs: Pairs,
    size: usize,
    is_complete: bool,
}

impl F4 {
    /// No generator is zero, and the prime divides no leading coefficient.
    pub fn new(generators: &[Terms<BigInt>], field: Field) -> Self {
        let residues = |f: &Terms<BigInt>| f.values().rev().map(|c| field.residue(c)).collect::<Vec<_>>();
        Self {
            field,
            trace: Trace::new(generators),
            elements: generators.iter().map(|f| monic(&residues(f), field)).collect(),
            waiting: (0..generators.len()).collect(),
            pairs: Pairs::default(),
            size: 0,
            is_complete: false,
        }
    }

    /// It ends in the reduced basis, once that is [complete](Self::complete).
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    pub fn complete(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        while self.take_step(budget)? {}
        if !self.is_complete {
            let mut builder = Builder::new(&self.trace.supports);
            let mut basis = self.pairs.minimal.clone();
            basis.sort_unstable_by_key(|&(_, lead)| lead);
            for (element, lead) in &basis {
                builder.add(*element, lead, budget)?;
            }
            let (mut matrix, mut monomials) = builder.finish(&basis, budget)?;
            matrix.spare_leads();
            monomials.splice(..0, basis.iter().map(|&(_, lead)| lead));
            let reduced = self.reduce(matrix, &monomials, budget)?;
            self.record(reduced)?;
            self.is_complete = true;
        }
        Ok(())
    }

    /// Whether the ideal has finitely many zeros. It goes on only until it knows.
    pub fn is_zero_dimensional(&mut self, variables: usize, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        while !has_each_power(self.pairs.minimal.iter().map(|(_, lead)| lead), variables) {
            if !self.take_step(budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reduces the pairs and the generators of the least degree. Returns whether there were any.
    fn take_step(&mut self, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let supports = &self.trace.supports;
        let of_generators = self.waiting.iter().map(|&generator| supports[generator][0].degree());
        let least = self.pairs.waiting.iter().map(|pair| pair.lcm.degree()).chain(of_generators).min();
        let is_whole_ring = self.pairs.minimal.iter().any(|(_, lead)| lead.degree() == 0);
        let Some(degree) = least.filter(|_| !is_whole_ring) else { return Ok(false) };

        let mut pairs = self.pairs.clone();
        let chosen = pairs.waiting.extract_if(.., |pair| pair.lcm.degree() == degree);
        let mut halves: Vec<_> =
            chosen.flat_map(|pair| pair.elements.map(|element| (element, pair.lcm))).collect();
        halves.sort_unstable_by_key(|&(element, lcm)| (lcm, supports[element].len(), element));
        halves.dedup();
        let mut builder = Builder::new(supports);
        for (element, lcm) in &halves {
            builder.add_half(*element, lcm, budget)?;
        }
        let (now, later): (Vec<_>, _) =
            self.waiting.iter().partition(|&&f| supports[f][0].degree() == degree);
        for generator in now {
            builder.add(generator, &supports[generator][0], budget)?;
        }
        let (matrix, monomials) = builder.finish(&pairs.minimal, budget)?;
        let reduced = self.reduce(matrix, &monomials, budget)?;
        // The greater monomials come first, so none is a multiple of an earlier one.
        for (element, (support, _)) in (self.elements.len()..).zip(&reduced.elements) {
            pairs.insert(element, support[0], budget)?;
        }
        (self.pairs, self.waiting) = (pairs, later);
        self.record(reduced)?;
        Ok(true)
    }

    fn reduce(
        &self,
        mut matrix: Matrix,
        monomials: &[Monomial],
        budget: &mut Budget<'_>,
    ) -> Result<Reduced, GaveUp> {
        let mut echelon = RowEchelon::default();
        let mut is_needed = vec![false; matrix.reducers.len()];
        let mut useful = vec![];
        let mut users = vec![0; matrix.reducers.len()];
        for rows in matrix.rows.chunks(LANES) {
            let rests = matrix
                .reduce(rows, &self.elements, self.field, &mut users, budget)?
                .ok_or(GaveUp::ForGood)?;
            for (lane, (row, rest)) in rows.iter().zip(rests).enumerate() {
                if echelon.insert(rest, self.field, budget)? {
                    is_needed
                        .iter_mut()
                        .zip(&users)
                        .for_each(|(is_needed, users)| *is_needed |= users >> lane & 1 == 1);
                    useful.push(row.clone());
                }
            }
            if useful.len() * matrix.free.len() > MAX_SIZE {
                return Err(GaveUp::ForGood);
            }
        }
        let mut is_needed = is_needed.into_iter();
        matrix.reducers.retain(|_| is_needed.next() == Some(true));
        matrix.rows = useful;

        let mut reduced = Reduced { step: Step { matrix, results: vec![] }, elements: vec![] };
        for (_, row) in echelon.into_rows() {
            let places: Vec<_> = (0..row.len()).filter(|&place| row[place] != 0).collect();
            reduced.elements.push(places.iter().map(|&place| (monomials[place], row[place])).unzip());
            reduced.step.results.push(places);
        }
        Ok(reduced)
    }

    fn record(&mut self, Reduced { step, elements }: Reduced) -> Result<(), GaveUp> {
        self.trace.basis = self.elements.len();
        if elements.is_empty() {
            return Ok(());
        }
        self.size += step.matrix.reducers.iter().map(|row| row.columns.len()).sum::<usize>();
        self.trace.steps.push(step);
        for (support, coefficients) in elements {
            self.size += TERM_SIZE * support.len();
            self.trace.supports.push(support);
            self.elements.push(coefficients);
        }
        if self.size > MAX_SIZE { Err(GaveUp::ForGood) } else { Ok(()) }
    }
}

/// A step, and the elements that come of it.
struct Reduced {
    step: Step,
    elements: Vec<(Support, Vec<u32>)>,
}
