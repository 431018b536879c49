//! The shape of an identity of some degree: its products of facts, and the monomials that their squares may have.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::cone::variables;
use super::gram::log2;
use super::proof::{Fact, Sign};
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{Polynomial, Terms};
use crate::algebra::{Budget, GaveUp};
use crate::linalg::Triangle;

/// The most products of facts in one identity.
const MAX_PRODUCTS: usize = 400;
/// The most monomials of an identity's degree, before its symmetry and its sparsity take some away.
const MAX_MONOMIALS: f64 = 20_000.0;
/// The most terms in all the linear equations on the Gram matrices.
const MAX_TERMS: usize = 1 << 20;

/// Which products of inequalities an identity has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Breadth {
    /// Single facts (Putinar), with the two bounds of a variable as one: `(x - a) (b - x)`.
    Single,
    Pairs,
    /// As many factors as [`MAX_PRODUCTS`] allows (Schmüdgen).
    Full,
}

impl Breadth {
    pub const ALL: [Self; 3] = [Self::Single, Self::Pairs, Self::Full];
}

/// The term `product * b^T X b`, for a semidefinite Gram matrix `X` that is to be found.
#[derive(Clone)]
pub(super) struct Block {
    pub factors: Vec<usize>,
    pub product: Polynomial,
    /// `b`, with the highest leading monomial first.
    pub basis: Vec<Terms<BigInt>>,
}

pub(super) struct Ansatz {
    pub blocks: Vec<Block>,
    /// An equation and a monomial, whose product may have any coefficient.
    pub multiples: Vec<(usize, Monomial)>,
    /// For each variable that occurs: the binary logarithm of its likely size.
    pub scales: Vec<(usize, f64)>,
}

impl Ansatz {
    /// `None` if it is too large, or no more than one of a lesser breadth.
    pub fn new(
        facts: &[Fact],
        active: &[usize],
        degree: usize,
        breadth: Breadth,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, GaveUp> {
        let polynomial = |&index: &usize| &facts[index].polynomial;
        let used: Vec<_> =
            active.iter().copied().filter(|index| polynomial(index).degree() <= degree).collect();
        budget.spend(used.iter().map(|index| 8 * polynomial(index).terms.len()).sum())?;
        let (equations, inequalities): (Vec<_>, Vec<_>) =
            used.iter().partition(|&&i| facts[i].sign == Sign::Zero);
        let variables = variables(used.iter().map(polynomial));
        let count: f64 = (1..=degree).map(|k| (variables.len() + k) as f64 / k as f64).product();
        let lists = products(facts, &inequalities, degree, breadth);
        let Some(lists) = lists.filter(|_| count <= MAX_MONOMIALS) else { return Ok(None) };

        // If all the facts are forms, so is each part of an identity that has one degree.
        let is_form = |p: &Polynomial| p.terms.keys().all(|monomial| monomial.degree() == p.degree());
        let is_homogeneous = used.iter().map(polynomial).all(is_form);
        let fits = |own: usize| own == degree || (own < degree && !is_homogeneous);
        // The equations rewrite each multiple of a leading monomial.
        let leads = equations.iter().filter_map(|index| polynomial(index).terms.keys().next_back());
        let leads: Vec<_> = leads.filter(|lead| lead.degree() > 0).collect();
        let lowest = equations.iter().map(|index| polynomial(index).degree()).min().unwrap_or(degree);
        let monomials = monomials(&variables, (degree / 2).max(degree - lowest), budget)?;

        let mut products = vec![];
        let mut parities = Parities::default();
        for factors in lists {
            let mut product = Polynomial::integer(1);
            for factor in &factors {
                product = product.times(polynomial(factor), budget)?;
            }
            product.terms.keys().for_each(|monomial| parities.include(monomial));
            products.push((factors, product));
        }
        equations
            .iter()
            .flat_map(|h| polynomial(h).terms.keys())
            .for_each(|monomial| parities.include(monomial));

        let mut blocks = vec![];
        for (factors, product) in products {
            budget.spend(monomials.len())?;
            let mut classes: BTreeMap<u64, Vec<Terms<BigInt>>> = BTreeMap::new();
            for monomial in monomials.iter().rev().filter(|m| fits(2 * m.degree() + product.degree())) {
                if !leads.iter().any(|lead| lead.divides(monomial)) {
                    let class = classes.entry(parities.class(monomial)).or_default();
                    class.push(Terms::from([(*monomial, BigInt::one())]));
                }
            }
            let block = |basis| Block { factors: factors.clone(), product: product.clone(), basis };
            blocks.extend(classes.into_values().map(block));
        }
        let mut multiples = vec![];
        let mut terms: usize = blocks.iter().map(|b| b.basis.len().pow(2) * b.product.terms.len() / 2).sum();
        for equation in &equations {
            let h = polynomial(equation);
            for monomial in
                monomials.iter().filter(|m| fits(m.degree() + h.degree()) && parities.class(m) == 0)
            {
                multiples.push((*equation, *monomial));
                terms += h.terms.len();
            }
        }
        if terms > MAX_TERMS {
            return Ok(None);
        }
        let used: Vec<_> = used.iter().map(polynomial).collect();
        Ok(Some(Self { blocks, multiples, scales: scales(&used, &variables, budget)? }))
    }
}

/// The lists of factors, with the empty one first.
fn products(
    facts: &[Fact],
    inequalities: &[usize],
    degree: usize,
    breadth: Breadth,
) -> Option<Vec<Vec<usize>>> {
    let degree_of = |list: &[usize]| list.iter().map(|&i| facts[i].polynomial.degree()).sum::<usize>();
    let mut lists = vec![vec![]];
    lists.extend(inequalities.iter().map(|&index| vec![index]));
    if breadth == Breadth::Single {
        let bound = |&index: &usize| Some((index, bound(&facts[index].polynomial)?));
        let bounds: Vec<_> = inequalities.iter().filter_map(bound).filter(|_| degree >= 2).collect();
        for &(lower, (variable, _)) in bounds.iter().filter(|(_, (_, is_lower))| *is_lower) {
            for &(upper, _) in bounds.iter().filter(|(_, other)| *other == (variable, false)) {
                lists.retain(|list| degree % 2 == 1 || (*list != [lower] && *list != [upper]));
                lists.push(vec![lower, upper]);
            }
        }
        return Some(lists).filter(|lists| lists.len() <= MAX_PRODUCTS);
    }
    let (least, most) = if breadth == Breadth::Pairs { (2, 2) } else { (3, degree) };
    for length in 2..=most {
        let mut longer = vec![];
        for list in lists.iter().filter(|list| list.len() == length - 1) {
            // The square of a strict inequality is positive, where a square of an unknown polynomial may vanish.
            let may_follow = |&&next: &&usize| {
                next > list[length - 2] || (*list == [next] && facts[next].sign == Sign::Positive)
            };
            let extended = inequalities.iter().filter(may_follow).map(|&next| [&list[..], &[next]].concat());
            longer.extend(
                extended.filter(|list| degree_of(list) <= degree && (length == 2 || list[0] != list[1])),
            );
            if lists.len() + longer.len() > MAX_PRODUCTS {
                break;
            }
        }
        if lists.len() + longer.len() > MAX_PRODUCTS {
            break;
        }
        lists.extend(longer);
    }
    Some(lists).filter(|lists| lists.iter().any(|list| list.len() >= least))
}

/// The variable that `p >= 0` bounds, and whether from below.
fn bound(p: &Polynomial) -> Option<(usize, bool)> {
    let mut terms = p.terms.iter().filter(|(monomial, _)| monomial.degree() > 0);
    match (terms.next(), terms.next()) {
        (Some((x, c)), None) if x.degree() == 1 => Some((x.variables().next()?, c.is_positive())),
        _ => None,
    }
}

/// All those up to a degree, in increasing order.
fn monomials(variables: &[usize], degree: usize, budget: &mut Budget<'_>) -> Result<Vec<Monomial>, GaveUp> {
    let mut all = std::collections::BTreeSet::from([Monomial::ONE]);
    for &variable in variables {
        for mut monomial in all.clone() {
            budget.spend(8 * (1 + degree - monomial.degree()))?;
            while monomial.degree() < degree {
                monomial = monomial.times(&Monomial::variable(variable))?;
                all.insert(monomial);
            }
        }
    }
    Ok(all.into_iter().collect())
}

/// The span modulo 2 of some exponents. A change of signs that keeps their monomials may be taken to keep the identity,
/// and then two monomials share a square only if they differ by a member of the span.
#[derive(Default)]
struct Parities(Vec<u64>);

impl Parities {
    fn include(&mut self, monomial: &Monomial) {
        let class = self.class(monomial);
        if class != 0 {
            self.0.push(class);
        }
    }

    fn class(&self, monomial: &Monomial) -> u64 {
        let odd = monomial.variables().filter(|&v| monomial.exponent(v) % 2 == 1).map(|v| 1 << v).sum();
        self.0.iter().fold(odd, |rest: u64, member| rest.min(rest ^ member))
    }
}

/// The logarithms of the sizes at which the terms of each polynomial are most alike, by least squares.
fn scales(
    polynomials: &[&Polynomial],
    variables: &[usize],
    budget: &mut Budget<'_>,
) -> Result<Vec<(usize, f64)>, GaveUp> {
    /// The pull towards the size 1.
    const RIDGE: f64 = 0.02;

    let n = variables.len();
    let mut normal = Triangle::new(n, 0.0);
    let mut logs = vec![0.0; n];
    for p in polynomials {
        budget.spend(p.terms.len() * (n + n * n / 8))?;
        let weight = (p.terms.len() as f64).recip();
        let mean = |&v: &usize| weight * p.terms.keys().map(|m| m.exponent(v)).sum::<usize>() as f64;
        let means: Vec<_> = variables.iter().map(mean).collect();
        for (monomial, c) in &p.terms {
            let excess: Vec<_> = (0..n).map(|i| monomial.exponent(variables[i]) as f64 - means[i]).collect();
            for i in 0..n {
                logs[i] -= weight * excess[i] * log2(c);
                (0..=i).for_each(|j| normal[(i, j)] += weight * excess[i] * excess[j]);
            }
        }
    }
    (0..n).for_each(|i| normal[(i, i)] += RIDGE);
    normal.cholesky().ok_or(GaveUp::ForGood)?.solve(&mut logs);
    Ok(variables.iter().copied().zip(logs).collect())
}
