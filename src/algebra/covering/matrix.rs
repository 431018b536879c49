//! The formula of a covering: its truth at a point that may lack its last coordinates, and the reason for that.

use num_bigint::Sign;
use rustc_hash::FxHashMap;

use super::cell::{Invariance, Reason};
use super::point::Point;
use super::table::{Id, Table};
use crate::algebra::sentence::{Constraint, Formula, Signs};
use crate::algebra::{Budget, GaveUp};

/// The product of the factors has one of the signs.
#[derive(Debug)]
struct Atom {
    factors: Vec<(Id, usize)>,
    signs: Signs,
}

#[derive(Debug)]
enum Node {
    Atom(usize),
    /// The parts that make for a simpler cell come first.
    AtLeast(usize, Vec<Node>),
}

/// The last variable, the degree in that, and the number of terms.
type Cost = (usize, usize, usize);

#[derive(Debug)]
pub(super) struct Matrix {
    root: Node,
    atoms: Vec<Atom>,
    /// The atoms as they were given.
    pub constraints: Vec<Constraint>,
}

/// For each coordinate of the point, the signs that are known of the polynomials that have it as their last.
pub(super) type KnownSigns = Vec<FxHashMap<Id, Sign>>;

impl Matrix {
    /// The variable `v` of the formula becomes `levels[v]`.
    pub fn new(
        formula: &Formula,
        levels: &[usize],
        table: &mut Table,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let mut matrix = Self { root: Node::AtLeast(0, vec![]), atoms: vec![], constraints: vec![] };
        matrix.root = matrix.node(formula, levels, &mut FxHashMap::default(), table, budget)?.0;
        Ok(matrix)
    }

    fn node<'f>(
        &mut self,
        formula: &'f Formula,
        levels: &[usize],
        seen: &mut FxHashMap<&'f Constraint, (usize, Cost)>,
        table: &mut Table,
        budget: &mut Budget<'_>,
    ) -> Result<(Node, Cost), GaveUp> {
        let constraint = match formula {
            Formula::Atom(constraint) => constraint,
            Formula::AtLeast(count, parts) => {
                let mut nodes = vec![];
                for part in parts {
                    nodes.push(self.node(part, levels, seen, table, budget)?);
                }
                nodes.sort_by_key(|&(_, cost)| cost);
                let cost = nodes.last().map_or((0, 0, 0), |&(_, cost)| cost);
                return Ok((Node::AtLeast(*count, nodes.into_iter().map(|(node, _)| node).collect()), cost));
            }
        };
        constraint.polynomial.pay(budget)?;
        if !seen.contains_key(constraint) {
            let p = constraint.polynomial.renamed(levels, budget)?;
            let signs = if p.leading_sign() == Sign::Minus { -constraint.signs } else { constraint.signs };
            seen.insert(constraint, (self.atoms.len(), (p.main().unwrap_or(0), p.degree(), p.size())));
            self.atoms.push(Atom { factors: table.factors(&p, budget)?, signs });
            self.constraints.push(constraint.clone());
        }
        let (atom, cost) = seen[constraint];
        Ok((Node::Atom(atom), cost))
    }

    /// `None` if the truth depends on the variables that have no value yet.
    pub fn reason(
        &self,
        point: Point<'_>,
        signs: &mut KnownSigns,
        table: &Table,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Reason>, GaveUp> {
        let mut evaluation = Evaluation { atoms: &self.atoms, point, signs, table, budget };
        let Some(truth) = evaluation.truth(&self.root)? else { return Ok(None) };
        let mut reason = Reason { truth, is_closed: !truth, ..Reason::default() };
        evaluation.explain(&self.root, &mut reason)?;
        Ok(Some(reason))
    }
}

struct Evaluation<'a, 'b> {
    atoms: &'a [Atom],
    point: Point<'a>,
    signs: &'a mut KnownSigns,
    table: &'a Table,
    budget: &'a mut Budget<'b>,
}

impl Evaluation<'_, '_> {
    fn sign(&mut self, id: Id) -> Result<Option<Sign>, GaveUp> {
        let level = self.table.level(id);
        let Some(known) = self.signs.get_mut(level) else { return Ok(None) };
        if let Some(&sign) = known.get(&id) {
            return Ok(Some(sign));
        }
        let sign = self.point.sign(&self.table.get(id), self.budget)?;
        known.insert(id, sign);
        Ok(Some(sign))
    }

    fn truth(&mut self, node: &Node) -> Result<Option<bool>, GaveUp> {
        self.budget.spend(3)?;
        match node {
            Node::Atom(atom) => {
                let Atom { factors, signs } = &self.atoms[*atom];
                let mut product = Some(Signs::POSITIVE);
                for &(id, multiplicity) in factors {
                    match self.sign(id)? {
                        Some(Sign::NoSign) => return Ok(Some(signs.zero)),
                        sign => {
                            product =
                                product.zip(sign).map(|(p, sign)| p * Signs::from(sign).power(multiplicity))
                        }
                    }
                }
                Ok(product.map(|product| product.implies(*signs)))
            }
            Node::AtLeast(count, parts) => {
                // How many more parts must fail to make it false, and how many must hold to make it true.
                let mut missing = [parts.len() + 1 - count, *count];
                for part in parts {
                    if !missing.contains(&0)
                        && let Some(truth) = self.truth(part)?
                    {
                        missing[usize::from(truth)] -= 1;
                    }
                }
                Ok(missing.iter().position(|&n| n == 0).map(|side| side == 1))
            }
        }
    }

    /// Adds an implicant of a node that has the reason's truth.
    fn explain(&mut self, node: &Node, reason: &mut Reason) -> Result<(), GaveUp> {
        match node {
            Node::Atom(atom) => {
                let Atom { factors, signs } = &self.atoms[*atom];
                let mut needed: Vec<_> = factors.iter().map(|&(id, _)| id).collect();
                for &(id, _) in factors {
                    let is_earlier = needed.len() > 1 || self.table.level(id) < self.table.level(needed[0]);
                    if is_earlier && self.sign(id)? == Some(Sign::NoSign) {
                        needed = vec![id];
                    }
                }
                reason.require(needed, Invariance::Sign);
                reason.atoms.insert(*atom);
                reason.is_closed &= !signs.zero;
            }
            Node::AtLeast(count, parts) => {
                let mut missing = if reason.truth { *count } else { parts.len() + 1 - count };
                for part in parts {
                    if missing > 0 && self.truth(part)? == Some(reason.truth) {
                        self.explain(part, reason)?;
                        missing -= 1;
                    }
                }
            }
        }
        Ok(())
    }
}
