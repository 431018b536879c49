//! The first pass: a model's expressions in normal form, with the ends of its intervals enclosed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, failures};
use super::fold::{Folded, Numbers};
use super::presolve::merge_opposites;
use super::symbolic::{self, Dag, Id};
use super::system::Style;
use super::{Domain, Piece, Requirement};
use crate::domain::{IntervalDomain, Tools};
use crate::model::graph::{NodeId, Range};
use crate::model::{Model, ModelError, Relation, Variable};

/// A model with more nodes than this, times its constraints, gets no complement: that would triple its tapes.
const MAX_FOR_COMPLEMENT: usize = Model::MAX_OPERATIONS / 8;

/// Row `i` asks `requirements[i]` of the node `roots[i]`.
pub(super) struct Problem<I> {
    pub dag: Dag,
    pub roots: Vec<Id>,
    pub requirements: Vec<Requirement<I>>,
    /// The number of rows that are constraints. They come first: the model's own, then those of the domains. The parts of their
    /// formulas follow.
    pub constraints: usize,
    /// For a region: the row that holds at each point that is no solution. Only its own parts follow it.
    pub complement: Option<usize>,
    pub domains: Vec<Domain<I>>,
    /// The end of a domain or of another set depends on a named constant.
    pub has_settable_end: bool,
}

pub(super) fn read<I: IntervalDomain>(
    model: &Model,
    numbers: &Numbers<I>,
    style: Style,
) -> Result<Problem<I>, ModelError> {
    check(model)?;
    let mut reader = Reader::new(model, numbers)?;
    let mut claims = Vec::with_capacity(model.relations.len());
    for relation in &model.relations {
        match reader.claim(relation, false)? {
            atom @ Claim::Atom(..) if !matches!(relation, Relation::AtLeast { .. } | Relation::Not(_)) => {
                claims.push(atom)
            }
            formula => claims.extend(formula.conjuncts().into_iter().map(Claim::standing_alone)),
        }
    }
    model.variables.iter().try_for_each(|variable| reader.variable(variable, &mut claims))?;
    if style == Style::Reformulated {
        merge_opposites(&mut reader.problem.dag, &mut claims);
    }
    let is_small = model.graph.len().saturating_mul(claims.len()) <= MAX_FOR_COMPLEMENT;
    let is_region = style == Style::Reformulated && is_small && !claims.iter().any(Claim::needs_an_equation);
    let complement = is_region.then(|| reader.complement(claims.clone()));

    let mut problem = reader.problem;
    problem.constraints = claims.len();
    Claim::lay_out(claims, &mut problem.roots, &mut problem.requirements);
    problem.complement = is_region.then_some(problem.roots.len());
    Claim::lay_out(Vec::from_iter(complement), &mut problem.roots, &mut problem.requirements);
    problem.mark_discrete();
    Ok(problem)
}

fn check(model: &Model) -> Result<(), ModelError> {
    let mut names = FxHashSet::default();
    match (&model.mistake, model.names().find(|name| !names.insert(*name))) {
        (Some(mistake), _) => Err(mistake.clone()),
        (_, Some(name)) => Err(ModelError::DuplicateName(name.into())),
        _ if model.has_universal() => Err(ModelError::Universal),
        _ if model.shown_names().next().is_none() && !model.is_derived => Err(ModelError::NoVariable),
        _ => model.check_ranges(),
    }
}

impl<I: IntervalDomain> Problem<I> {
    /// A variable is discrete if it is an integer, or if a table lists its values.
    fn mark_discrete(&mut self) {
        for (&root, requirement) in self.roots.iter().zip(&self.requirements).take(self.constraints) {
            if let (Some(domain), Requirement::Integer) = (self.domains.get_mut(root), requirement) {
                domain.is_integer = true;
                domain.is_discrete = true;
            } else if let Requirement::Table { variables, cells } = requirement {
                for (position, &variable) in variables.iter().enumerate() {
                    let domain = &mut self.domains[variable];
                    let column = cells.iter().skip(position).step_by(variables.len());
                    if domain.listed.is_empty() && column.clone().all(|cell| cell.number.is_some()) {
                        domain.listed = column.cloned().collect();
                        domain.is_discrete = true;
                    }
                }
            }
        }
    }
}

struct Reader<'a, I> {
    problem: Problem<I>,
    /// The normal form of each constraint's expression, and of each end of a set.
    normal: FxHashMap<NodeId, Id>,
    ends: Folded<I>,
    zero: &'a I,
}

impl<'a, I: IntervalDomain> Reader<'a, I> {
    fn new(model: &Model, numbers: &'a Numbers<I>) -> Result<Self, ModelError> {
        let mut expressions = vec![];
        let mut ranges: Vec<&Range> = vec![];
        for atom in model.atoms() {
            expressions.extend(atom.expression());
            ranges.extend(atom.ranges());
        }
        ranges.extend(model.variables.iter().flat_map(|variable| &variable.domain));
        let first_end = expressions.len();
        expressions.extend(ranges.into_iter().flat_map(|range| [range.lo, range.hi]).flatten());

        let (dag, ids) = symbolic::normalize(&model.graph, model.variables.len(), &expressions);
        let ends = Folded::below(&dag, &ids[first_end..], numbers)?;
        let has_settable_end = ids[first_end..].iter().any(|&end| dag.is_settable(end));
        let problem = Problem {
            dag,
            roots: vec![],
            requirements: vec![],
            constraints: 0,
            complement: None,
            domains: vec![],
            has_settable_end,
        };
        Ok(Self { problem, normal: expressions.into_iter().zip(ids).collect(), ends, zero: &numbers.zero })
    }

    /// A relation or its complement. Each atom is negated once at most, since that may double it.
    fn claim(&mut self, relation: &Relation, is_negated: bool) -> Result<Claim<I>, ModelError> {
        let atom = match relation {
            Relation::Zero(e) => Claim::Atom(self.normal[e], Requirement::Zero),
            Relation::NonPositive(e) => Claim::Atom(self.normal[e], Requirement::NonPositive),
            Relation::Negative(e) => Claim::Atom(self.normal[e], Requirement::Negative),
            Relation::Integer(e) => Claim::Atom(self.normal[e], Requirement::Integer),
            Relation::Within(e, set) => self.within(self.normal[e], self.pieces(set)?),
            // A table has no expression, and any node serves as its root.
            Relation::Table { variables, cells } => Claim::Atom(
                0,
                Requirement::Table { variables: variables.clone(), cells: self.pieces(cells)? },
            ),
            Relation::AtLeast { count, parts } => {
                let mut claims = Vec::with_capacity(parts.len());
                for part in parts {
                    claims.push(self.claim(part, is_negated)?);
                }
                return Ok(Claim::at_least(
                    if is_negated { failures(*count, parts.len()) } else { *count },
                    claims,
                ));
            }
            Relation::Not(part) => return self.claim(part, !is_negated),
        };
        Ok(if is_negated { atom.negated(&mut self.problem.dag, self.zero) } else { atom })
    }

    /// `e in [c, c]` is the equation `e - c = 0`.
    fn within(&mut self, root: Id, pieces: Vec<Piece<I>>) -> Claim<I> {
        let [Piece { number: Some(point), .. }] = pieces[..] else {
            return Claim::Atom(root, Requirement::Within(pieces));
        };
        let mut difference = self.problem.dag.form(root);
        difference.terms.push((point, (-1).into()));
        Claim::Atom(self.problem.dag.sum(difference), Requirement::Zero)
    }

    /// The points of the initial box at which a claim fails, or that lie past an end that is no float.
    fn complement(&mut self, mut claims: Vec<Claim<I>>) -> Claim<I> {
        let hulls = self.problem.domains.iter().map(|domain| &domain.hull).enumerate();
        let rounded = hulls.filter(|(_, hull)| !hull.outer.is_subset(&hull.inner));
        claims.extend(
            rounded.map(|(variable, hull)| Claim::Atom(variable, Requirement::Within(vec![hull.clone()]))),
        );
        // It is a formula even if it has one part, which may be `Undefined`.
        Claim::AtLeast(1, vec![Claim::all(claims).negated(&mut self.problem.dag, self.zero)])
    }

    /// A box holds the hull of a domain. Its gaps and its integrality become constraints.
    fn variable(&mut self, variable: &Variable, claims: &mut Vec<Claim<I>>) -> Result<(), ModelError> {
        let node = self.problem.domains.len();
        let pieces = self.pieces(&variable.domain)?;
        let is_discrete = pieces.iter().all(|piece| piece.number.is_some());
        self.problem.domains.push(Domain {
            hull: self.hull(&pieces),
            ends: match variable.domain[..] {
                [Range { lo, hi }] => [lo, hi].map(|end| Some(self.normal[&end?])),
                _ => [None; 2],
            },
            is_integer: false,
            is_discrete,
            is_existential: variable.column.is_none(),
            listed: if is_discrete { pieces.clone() } else { vec![] },
            tolerance: variable.tolerance.clone().map(|tolerance| [tolerance.relative, tolerance.absolute]),
        });
        if pieces.len() != 1 {
            claims.push(Claim::Atom(node, Requirement::Within(pieces)));
        }
        if variable.integer {
            claims.push(Claim::Atom(node, Requirement::Integer));
        }
        Ok(())
    }

    /// Unless there is just one piece, the domain's constraint decides which points belong to it.
    fn hull(&self, pieces: &[Piece<I>]) -> Piece<I> {
        match pieces {
            [only] => only.clone(),
            [] => Piece { outer: self.zero.clone(), inner: self.zero.clone(), number: None },
            [first, rest @ ..] => Piece {
                outer: rest.iter().fold(first.outer.clone(), |hull, piece| hull.hull(&piece.outer)),
                inner: self.zero.entire(),
                number: None,
            },
        }
    }

    fn pieces(&self, ranges: &[Range]) -> Result<Vec<Piece<I>>, ModelError> {
        ranges.iter().map(|range| self.piece(range)).collect()
    }

    fn piece(&self, range: &Range) -> Result<Piece<I>, ModelError> {
        let lo = range.lo.map(|end| self.normal[&end]);
        let hi = range.hi.map(|end| self.normal[&end]);
        let outer = self.ends.between(lo, hi, self.zero)?;
        let value = |end: Option<Id>| self.ends.get(end?);
        let inner = I::new(value(lo).map_or(outer.lo(), I::hi), value(hi).map_or(outer.hi(), I::lo));
        Ok(Piece { outer, inner, number: lo.filter(|_| lo == hi) })
    }
}
