//! The pairs whose S-polynomials are still to be reduced, less those that Gebauer and Moeller's (1988) criteria spare.

use crate::algebra::monomial::Monomial;
use crate::algebra::{Budget, GaveUp};

#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub elements: [usize; 2],
    pub lcm: Monomial,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pairs {
    pub waiting: Vec<Pair>,
    /// The elements whose leading monomial no later one's divides, each with that monomial.
    pub minimal: Vec<(usize, Monomial)>,
    /// By element, as far as they are in the basis.
    leads: Vec<Monomial>,
}

impl Pairs {
    /// Takes in an element whose leading monomial is no multiple of an earlier one's.
    pub fn insert(&mut self, element: usize, lead: Monomial, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.leads.resize(element + 1, lead);
        budget.spend(self.waiting.len() / 2 + 2 * self.minimal.len())?;
        // An old pair follows from two new ones if the new monomial divides its lcm.
        let is_needed = |pair: &Pair| {
            let has_same_lcm = |&old: &usize| self.leads[old].lcm(&lead) == Ok(pair.lcm);
            !lead.divides(&pair.lcm) || pair.elements.iter().any(has_same_lcm)
        };
        self.waiting.retain(is_needed);

        // A new pair follows from another whose lcm divides its own. One of coprime monomials reduces to zero.
        let mut new = vec![];
        for &(old, other) in &self.minimal {
            let lcm = other.lcm(&lead)?;
            let is_coprime = lcm.degree() == lead.degree() + other.degree();
            new.push((lcm.degree(), !is_coprime, old, lcm));
        }
        new.sort_unstable_by_key(|&(degree, is_needed, old, _)| (degree, is_needed, old));
        let mut kept: Vec<Monomial> = vec![];
        for (_, is_needed, old, lcm) in new {
            if !kept.iter().any(|other| other.divides(&lcm)) {
                kept.push(lcm);
                self.waiting.extend(is_needed.then_some(Pair { elements: [old, element], lcm }));
            }
        }
        budget.spend(kept.len() * self.minimal.len() / 8)?;
        self.minimal.retain(|(_, other)| !lead.divides(other));
        self.minimal.push((element, lead));
        Ok(())
    }
}
