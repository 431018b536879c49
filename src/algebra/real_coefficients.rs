//! Buchberger's algorithm where `pi` or `sin(1)` is among the coefficients.
//!
//! A coefficient counts as zero if its closed form is, and leads a polynomial only if its enclosure shows that it is not.
//! A polynomial with a doubtful lead is dropped. So the result may be no Gröbner basis, but each polynomial of it is a
//! combination of the equations, and that is all that the [matrices](Multiplication) rest on.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::monomial::Monomial;
use super::polynomial::{LOOKUP, Polynomial, Terms};
use super::semialgebraic::{Fidelity, Semialgebraic};
use super::{Budget, GaveUp};
use crate::domain::{Binary, Rational, Tools, Unary};
use crate::model::Model;
use crate::model::decide::Constants;
use crate::model::graph::{Node, NodeId};

/// The most monomials that may be left irreducible.
const MAX_STANDARD: usize = 256;

/// For each variable `x` of a model, a matrix `M` with `M v = x v` at each solution. Here `v` has the values of some
/// monomials, of which the first is 1. So `x` is an eigenvalue (Stickelberger). With no row, there is no solution.
pub(crate) struct Multiplication {
    pub numbers: Constants,
    /// Each row has the columns that are not zero, with their entries.
    pub matrices: Vec<Vec<Vec<(usize, NodeId)>>>,
}

/// It gives up for good on a model whose coefficients are all algebraic, since [`Elimination`](super::Elimination) does more.
pub(crate) fn multiplication_matrices(
    model: &Model,
    budget: &mut Budget<'_>,
) -> Result<Multiplication, GaveUp> {
    let system = Semialgebraic::new(model, budget)?;
    let unknowns: Vec<_> = (0..system.variables).filter(|v| !system.constants.contains_key(v)).collect();
    if system.fidelity > Fidelity::Relaxed
        || system.constants.is_empty()
        || system.equations.len() < unknowns.len()
    {
        return Err(GaveUp::ForGood);
    }
    let mut basis =
        Basis { numbers: Constants::default(), polynomials: vec![], pairs: BTreeMap::new(), budget };
    let constant = |v| system.constants.get(&v).map(|&node| basis.numbers.copy(&model.graph, node));
    let constants: Vec<_> = (0..system.variables).map(constant).collect();
    if !constants.iter().flatten().all(|&constant| basis.numbers.is_defined(constant)) {
        return Err(GaveUp::ForGood);
    }
    for equation in &system.equations {
        let equation = basis.substituted(equation, &constants)?;
        basis.insert(equation)?;
    }
    while !unknowns.iter().all(|&unknown| basis.bounds(unknown)) {
        basis.take_pair()?;
    }
    let standard = basis.standard_monomials(&unknowns)?;
    let matrices =
        (0..system.declared).map(|variable| basis.matrix(variable, &standard)).collect::<Result<_, _>>()?;
    Ok(Multiplication { numbers: basis.numbers, matrices })
}

/// `lead + tail`.
struct Monic {
    lead: Monomial,
    tail: Terms<NodeId>,
}

struct Basis<'a, 'b> {
    numbers: Constants,
    polynomials: Vec<Monic>,
    /// The pairs that are still to do, by the least common multiple of their leads.
    pairs: BTreeMap<Monomial, Vec<[usize; 2]>>,
    budget: &'a mut Budget<'b>,
}

impl Basis<'_, '_> {
    /// A polynomial in the unknowns alone.
    fn substituted(&mut self, f: &Polynomial, constants: &[Option<NodeId>]) -> Result<Terms<NodeId>, GaveUp> {
        let mut terms = Terms::new();
        for (monomial, c) in &f.terms {
            let mut coefficient = self.numbers.number(Rational::from_parts(c.clone(), f.denominator.clone()));
            let mut rest = *monomial;
            for (variable, constant) in monomial.variables().filter_map(|v| Some((v, constants[v]?))) {
                let exponent = monomial.exponent(variable);
                let power = self.numbers.push(Node::Unary(Unary::Powi(exponent as i32), constant));
                coefficient = self.numbers.combine(Binary::Mul, coefficient, power);
                rest = (0..exponent).fold(rest, |rest, _| rest.over(&Monomial::variable(variable)));
            }
            add_term(&mut terms, rest, coefficient, &mut self.numbers);
            self.budget.spend(LOOKUP + self.numbers.take_work())?;
        }
        Ok(terms)
    }

    /// `f += factor * shift * tail`, for the tail of one polynomial.
    fn add_tail(
        &mut self,
        f: &mut Terms<NodeId>,
        factor: NodeId,
        shift: &Monomial,
        of: usize,
    ) -> Result<(), GaveUp> {
        for (monomial, &c) in &self.polynomials[of].tail {
            let coefficient = self.numbers.combine(Binary::Mul, factor, c);
            add_term(f, monomial.times(shift)?, coefficient, &mut self.numbers);
            self.budget.spend(LOOKUP + self.numbers.take_work())?;
        }
        Ok(())
    }

    fn divisor_of(&self, monomial: &Monomial) -> Option<usize> {
        self.polynomials.iter().position(|g| g.lead.divides(monomial))
    }

    fn reduced(&mut self, mut f: Terms<NodeId>) -> Result<Terms<NodeId>, GaveUp> {
        let mut remainder = Terms::new();
        while let Some((monomial, c)) = f.pop_last() {
            self.budget.spend(self.polynomials.len())?;
            match self.divisor_of(&monomial) {
                None => _ = remainder.insert(monomial, c),
                Some(divisor) => {
                    let factor = self.numbers.push(Node::Neg(c));
                    self.add_tail(&mut f, factor, &monomial.over(&self.polynomials[divisor].lead), divisor)?;
                }
            }
        }
        Ok(remainder)
    }

    fn insert(&mut self, f: Terms<NodeId>) -> Result<(), GaveUp> {
        let mut tail = self.reduced(f)?;
        let Some((lead, c)) = tail.pop_last().filter(|(_, c)| !self.numbers.enclosure(*c).has_zero()) else {
            return Ok(());
        };
        tail.values_mut().for_each(|other| *other = self.numbers.combine(Binary::Div, *other, c));
        for (position, g) in self.polynomials.iter().enumerate() {
            let lcm = g.lead.lcm(&lead)?;
            // Coprime leads give nothing new.
            if lcm.degree() < g.lead.degree() + lead.degree() {
                self.pairs.entry(lcm).or_default().push([position, self.polynomials.len()]);
            }
        }
        self.polynomials.push(Monic { lead, tail });
        Ok(())
    }

    /// Inserts the S-polynomials of the pairs with the least multiple. It gives up if none is left.
    fn take_pair(&mut self) -> Result<(), GaveUp> {
        let (lcm, pairs) = self.pairs.pop_first().ok_or(GaveUp::ForGood)?;
        for pair in pairs {
            let mut difference = Terms::new();
            for (position, sign) in pair.into_iter().zip([1, -1]) {
                let sign = self.numbers.number(sign.into());
                self.add_tail(&mut difference, sign, &lcm.over(&self.polynomials[position].lead), position)?;
            }
            self.insert(difference)?;
        }
        Ok(())
    }

    /// Whether some lead is a power of this unknown.
    fn bounds(&self, unknown: usize) -> bool {
        self.polynomials.iter().any(|g| g.lead.degree() == g.lead.exponent(unknown))
    }

    /// The monomials that no lead divides.
    fn standard_monomials(&self, unknowns: &[usize]) -> Result<IndexSet<Monomial, FxBuildHasher>, GaveUp> {
        let mut standard = IndexSet::default();
        let mut pending = vec![Monomial::ONE];
        while let Some(monomial) = pending.pop() {
            if standard.len() > MAX_STANDARD {
                return Err(GaveUp::ForGood);
            } else if self.divisor_of(&monomial).is_none() && standard.insert(monomial) {
                for &unknown in unknowns {
                    pending.push(monomial.times(&Monomial::variable(unknown))?);
                }
            }
        }
        Ok(standard)
    }

    fn matrix(
        &mut self,
        variable: usize,
        standard: &IndexSet<Monomial, FxBuildHasher>,
    ) -> Result<Vec<Vec<(usize, NodeId)>>, GaveUp> {
        let one = self.numbers.number(1.into());
        let row = |monomial: &Monomial| {
            let product = self.reduced([(monomial.times(&Monomial::variable(variable))?, one)].into())?;
            let column =
                |monomial| standard.get_index_of(&monomial).expect("a remainder has standard monomials only");
            Ok(product.into_iter().map(|(monomial, c)| (column(monomial), c)).collect())
        };
        standard.iter().map(row).collect()
    }
}

fn add_term(f: &mut Terms<NodeId>, monomial: Monomial, c: NodeId, numbers: &mut Constants) {
    let sum = f.remove(&monomial).map_or(c, |old| numbers.combine(Binary::Add, old, c));
    if !numbers.is_zero(sum) {
        f.insert(monomial, sum);
    }
}
