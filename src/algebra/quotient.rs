//! The polynomials modulo a basis, as a vector space, and multiplication in it modulo a prime
//! (Faugère, Gianni, Lazard and Mora 1993).

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use super::budget::words;
use super::groebner::Basis;
use super::modular::Field;
use super::monomial::Monomial;
use super::polynomial::Terms;
use super::{Budget, GaveUp};

/// The most complex solutions that are taken on: the work for each prime grows with their cube.
const MAX_DIMENSION: usize = 512;
/// The products of residues that take one unit of work.
const RESIDUES_PER_UNIT: usize = 24;

/// A monomial's place among the irreducible ones, or on their border.
#[derive(Clone, Copy, Debug)]
enum Place {
    Staircase(usize),
    Border(usize),
}

/// How a monomial on the border is reduced.
#[derive(Debug)]
enum Rule<'a> {
    /// It leads this element of the basis.
    Element(&'a Terms<BigInt>),
    /// It is a variable times an earlier monomial on the border.
    Product { variable: usize, border: usize },
}

#[derive(Debug)]
pub(super) struct Quotient<'a> {
    /// The irreducible monomials, in increasing order. They span the quotient.
    staircase: Vec<Monomial>,
    /// The reducible products of one of those and a variable, in increasing order.
    border: Vec<Rule<'a>>,
    /// By variable, then by irreducible monomial: their product.
    products: Vec<Vec<Place>>,
}

/// Modulo a prime: the monic polynomial `minimal` of least degree with `minimal(t) = 0`, for a linear form `t`.
pub(super) struct Relations {
    pub minimal: Vec<u32>,
    /// If the powers of `t` span the quotient: each variable as a polynomial in `t`.
    pub variables: Vec<Vec<u32>>,
}

impl<'a> Quotient<'a> {
    /// It gives up where the dimension is infinite or too large.
    pub fn new(basis: &'a Basis, variables: usize, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let leads: BTreeMap<_, _> = basis.elements().collect();
        // The dimension is finite just if a power of each variable leads an element.
        let is_bounded = |variable| leads.keys().any(|lead| lead.exponent(variable) == lead.degree());
        if !(0..variables).all(is_bounded) {
            return Err(GaveUp::ForGood);
        }
        let mut staircase = vec![];
        let mut border = vec![];
        let mut places = BTreeMap::new();
        let mut pending = BTreeSet::from([Monomial::ONE]);
        while let Some(monomial) = pending.pop_first() {
            budget.spend(leads.len() + 10 * variables)?;
            if !leads.keys().any(|lead| lead.divides(&monomial)) {
                if staircase.len() >= MAX_DIMENSION {
                    return Err(GaveUp::ForGood);
                }
                places.insert(monomial, Place::Staircase(staircase.len()));
                staircase.push(monomial);
                for variable in 0..variables {
                    pending.insert(monomial.times(&Monomial::variable(variable))?);
                }
                continue;
            }
            let as_product = |variable| match places.get(&monomial.over(&Monomial::variable(variable)))? {
                &Place::Border(border) => Some(Rule::Product { variable, border }),
                Place::Staircase(_) => None,
            };
            let rule = leads.get(&monomial).map(|terms| Rule::Element(terms));
            border.push(rule.or_else(|| monomial.variables().find_map(as_product)).ok_or(GaveUp::ForGood)?);
            places.insert(monomial, Place::Border(border.len() - 1));
        }
        let products_with = |variable| {
            staircase
                .iter()
                .map(|monomial| Ok(places[&monomial.times(&Monomial::variable(variable))?]))
                .collect()
        };
        let products = (0..variables).map(products_with).collect::<Result<_, _>>()?;
        Ok(Self { staircase, border, products })
    }

    /// A bound on the number of complex solutions, each counted with its multiplicity.
    pub fn dimension(&self) -> usize {
        self.staircase.len()
    }

    /// The relations of `t = form . x`, or `None` for a prime that divides a leading coefficient.
    pub fn relations(
        &self,
        form: &[u32],
        field: Field,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Relations>, GaveUp> {
        let n = self.dimension();
        budget.spend((self.border.len() + 3 * n) * n * (2 + n / RESIDUES_PER_UNIT) / 2)?;
        let Some(border) = self.reduce_border(field, budget)? else { return Ok(None) };
        let mut times_t = vec![vec![0; n]; n];
        for (products, &weight) in self.products.iter().zip(form) {
            times_t
                .iter_mut()
                .zip(products)
                .for_each(|(row, &place)| add(row, weight, place, &border, field));
        }

        // Gaussian elimination on 1, t, t^2, ... Each row is a vector, followed by the polynomial in t that gives it.
        let mut rows: Vec<(usize, Vec<u32>)> = vec![];
        let eliminate = |rows: &[(usize, Vec<u32>)], mut row: Vec<u32>| {
            for (pivot, other) in rows {
                let factor = field.negated(row[*pivot]);
                field.add_multiple(&mut row[*pivot..], factor, &other[*pivot..]);
            }
            row
        };
        let mut power = vec![0; n];
        power[0] = 1;
        let minimal = loop {
            let mut row = eliminate(&rows, [&power[..], &vec![0; rows.len()], &[1]].concat());
            let Some(pivot) = row[..n].iter().position(|&c| c != 0) else { break row.split_off(n) };
            let scale = field.inverse(row[pivot]);
            row.iter_mut().for_each(|c| *c = field.times(*c, scale));
            rows.push((pivot, row));
            let mut next = vec![0; n];
            power.iter().zip(&times_t).for_each(|(&c, row)| field.add_multiple(&mut next, c, row));
            power = next;
        };
        let express = |products: &Vec<Place>| {
            let mut row = vec![0; 2 * n];
            add(&mut row, field.negated(1), products[0], &border, field);
            eliminate(&rows, row).split_off(n)
        };
        let variables = if rows.len() == n { self.products.iter().map(express).collect() } else { vec![] };
        Ok(Some(Relations { minimal, variables }))
    }

    /// The normal form of each monomial on the border.
    fn reduce_border(&self, field: Field, budget: &mut Budget<'_>) -> Result<Option<Vec<Vec<u32>>>, GaveUp> {
        let mut forms: Vec<Vec<u32>> = vec![];
        for rule in &self.border {
            let mut form = vec![0; self.dimension()];
            match *rule {
                Rule::Element(terms) => {
                    budget.spend(terms.values().map(|c| 4 + words(c)).sum())?;
                    let mut residues = terms.iter().rev().map(|(monomial, c)| (monomial, field.residue(c)));
                    let Some((_, lead @ 1..)) = residues.next() else { return Ok(None) };
                    let scale = field.negated(field.inverse(lead));
                    for (monomial, residue) in residues {
                        let place = self.staircase.binary_search(monomial).or(Err(GaveUp::ForGood))?;
                        form[place] = field.times(residue, scale);
                    }
                }
                Rule::Product { variable, border } => {
                    for (&c, &place) in forms[border].iter().zip(&self.products[variable]) {
                        add(&mut form, c, place, &forms, field);
                    }
                }
            }
            forms.push(form);
        }
        Ok(Some(forms))
    }
}

/// `vector += factor * monomial`.
fn add(vector: &mut [u32], factor: u32, monomial: Place, border: &[Vec<u32>], field: Field) {
    match monomial {
        _ if factor == 0 => {}
        Place::Staircase(i) => vector[i] = field.plus(vector[i], factor),
        Place::Border(i) => field.add_multiple(vector, factor, &border[i]),
    }
}
