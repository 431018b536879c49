//! The polynomials modulo a basis, as a vector space, with the rules by which a variable acts on it.

use std::collections::{BTreeMap, BTreeSet};

use super::groebner::{Support, has_each_power};
use super::monomial::Monomial;
use super::{Budget, GaveUp};

/// The most complex solutions that are taken on: the work for each prime grows with their cube.
const MAX_DIMENSION: usize = 1024;

/// A monomial's place among the irreducible ones, or on their border.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Staircase(usize),
    Border(usize),
}

/// How a monomial on the border is reduced.
#[derive(Debug)]
pub(super) enum Rule {
    /// It leads this element of the basis, whose other monomials are at these places of the staircase.
    Element { element: usize, tail: Vec<usize> },
    /// It is a variable times an earlier monomial on the border.
    Product { variable: usize, border: usize },
}

#[derive(Debug)]
pub(super) struct Quotient {
    /// The irreducible monomials, in increasing order. They span the quotient.
    staircase: Vec<Monomial>,
    /// The reducible products of one of those and a variable, in increasing order.
    pub border: Vec<Rule>,
    /// By variable, then by irreducible monomial: their product.
    pub products: Vec<Vec<Place>>,
}

impl Quotient {
    /// For a reduced basis. It gives up where the dimension is infinite or too large.
    pub fn new(basis: &[Support], variables: usize, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let leads: BTreeMap<_, _> = basis.iter().map(|support| support[0]).zip(0..).collect();
        if !has_each_power(leads.keys(), variables) {
            return Err(GaveUp::ForGood);
        }
        let mut staircase: Vec<Monomial> = vec![];
        let mut border = vec![];
        let mut places = BTreeMap::new();
        let mut pending = BTreeSet::from([Monomial::ONE]);
        while let Some(monomial) = pending.pop_first() {
            budget.spend(40 + 10 * variables)?;
            // If it is a proper multiple of a leading monomial, it has a divisor on the border.
            let as_product = |variable| match places.get(&monomial.over(&Monomial::variable(variable)))? {
                &Place::Border(border) => Some(Rule::Product { variable, border }),
                Place::Staircase(_) => None,
            };
            let rule = match leads.get(&monomial) {
                Some(&element) => {
                    let support: &Support = &basis[element];
                    budget.spend(6 * support.len())?;
                    let tail: Result<_, _> =
                        support[1..].iter().map(|m| staircase.binary_search(m)).collect();
                    Some(Rule::Element { element, tail: tail.or(Err(GaveUp::ForGood))? })
                }
                None => monomial.variables().find_map(as_product),
            };
            if let Some(rule) = rule {
                places.insert(monomial, Place::Border(border.len()));
                border.push(rule);
                continue;
            } else if staircase.len() >= MAX_DIMENSION {
                return Err(GaveUp::ForGood);
            }
            places.insert(monomial, Place::Staircase(staircase.len()));
            staircase.push(monomial);
            for variable in 0..variables {
                pending.insert(monomial.times(&Monomial::variable(variable))?);
            }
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

    pub fn dimension(&self) -> usize {
        self.staircase.len()
    }

    pub fn staircase(&self) -> &[Monomial] {
        &self.staircase
    }

    /// A variable of an irreducible monomial other than 1, and the place of the monomial without it.
    pub fn parent(&self, place: usize) -> Result<(usize, usize), GaveUp> {
        let monomial = &self.staircase[place];
        let variable = monomial.variables().last().ok_or(GaveUp::ForGood)?;
        let parent = self.staircase.binary_search(&monomial.over(&Monomial::variable(variable)));
        Ok((variable, parent.or(Err(GaveUp::ForGood))?))
    }
}
