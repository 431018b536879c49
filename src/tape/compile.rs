//! The passes from a model to a system.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::{between, constants, lower};
use super::symbolic::{self, Dag, Id, Node};
use super::system::Compiled;
use super::{Domain, Piece, Requirement};
use crate::domain::{IntervalDomain, Tools};
use crate::model::graph::{NodeId, Range};
use crate::model::{Model, ModelError, Relation};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    AsWritten,
    Reformulated,
}

pub(super) fn compile<I: IntervalDomain>(
    model: &Model,
    precision: I::Precision,
    style: Style,
) -> Result<Compiled<I>, ModelError> {
    static SERIALS: AtomicU64 = AtomicU64::new(1);

    check(model)?;
    let zero = I::from_f64(0.0, 0.0, precision);
    let mut reader = Reader::new(model, &zero)?;
    let (mut roots, mut requirements): (Vec<Id>, Vec<_>) =
        model.relations.iter().map(|relation| reader.relation(relation)).collect::<Result<_, _>>()?;
    let mut domains = vec![];
    for (i, variable) in model.variables.iter().enumerate() {
        let pieces = reader.pieces(&variable.domain)?;
        let hull = match &pieces[..] {
            [only] => only.clone(),
            [] => Piece { outer: zero.clone(), inner: zero.clone(), number: None },
            [first, ..] => Piece {
                outer: pieces.iter().fold(first.outer.clone(), |h, p| h.hull(&p.outer)),
                inner: zero.entire(),
                number: None,
            },
        };
        let is_discrete = pieces.iter().all(|piece| piece.number.is_some());
        let listed = if is_discrete { pieces.clone() } else { vec![] };
        let tolerance = variable.tolerance.clone().map(|tolerance| [tolerance.relative, tolerance.absolute]);
        domains.push(Domain { hull, is_integer: false, is_discrete, listed, tolerance });
        let extra = [
            (pieces.len() != 1).then_some(Requirement::Within(pieces)),
            variable.integer.then_some(Requirement::Integer),
        ];
        for requirement in extra.into_iter().flatten() {
            roots.push(i);
            requirements.push(requirement);
        }
    }
    mark_discrete(&roots, &requirements, &mut domains);

    let (mut dag, variables) = (reader.dag, domains.len());
    let is_equation = |row: &usize| matches!(requirements[*row], Requirement::Zero);
    let mut live = dag.reachable(roots.iter().copied()).into_iter().enumerate();
    let has_interval_constants =
        live.any(|(id, is_live)| is_live && matches!(dag[id], Node::Interval { .. }));
    let tape = |dag: &Dag, variables, roots: &[Id]| {
        let row = |(row, root): (usize, &Id)| match requirements.get(row) {
            Some(Requirement::Table { variables, .. }) => variables.clone(),
            _ => vec![*root],
        };
        lower(dag, variables, &roots.iter().enumerate().map(row).collect::<Vec<_>>(), &zero).map(Arc::new)
    };
    let (plain, grouped, lifted) = if style == Style::AsWritten {
        let plain = tape(&dag, variables, &roots)?;
        (Arc::clone(&plain), Arc::clone(&plain), plain)
    } else {
        let rows = roots.iter_mut().enumerate().filter(|(row, _)| is_equation(row));
        symbolic::sparsify(&mut dag, &mut rows.map(|(_, root)| root).collect::<Vec<_>>());
        let plain = tape(&dag, variables, &roots)?;
        let grouped_roots = symbolic::group_univariate(&mut dag, &roots);
        let grouped =
            if grouped_roots == roots { Arc::clone(&plain) } else { tape(&dag, variables, &grouped_roots)? };
        let factored = symbolic::factor(&mut dag, &grouped_roots);
        let (rows, definitions) = symbolic::lift(&mut dag, variables, &factored);
        (plain, grouped, tape(&dag, variables + definitions.len(), &[rows, definitions].concat())?)
    };
    // An equation between discrete variables determines no continuous one.
    let has_unknown =
        |row: &usize| plain.rows[*row].program.variables.iter().any(|&v| !domains[v].is_discrete);
    let equations: Vec<usize> = (0..roots.len()).filter(is_equation).filter(has_unknown).collect();
    requirements.resize(lifted.rows.len(), Requirement::Zero);

    let mut users = vec![vec![]; lifted.variables];
    for (index, row) in lifted.rows.iter().enumerate() {
        row.program.variables.iter().for_each(|&variable| users[variable].push(index as u32));
    }
    Ok(Compiled {
        serial: SERIALS.fetch_add(1, Ordering::Relaxed),
        ranges: requirements.iter().map(|requirement| requirement.range(&zero)).collect(),
        freedom: domains.iter().filter(|domain| !domain.is_discrete).count().saturating_sub(equations.len()),
        auxiliaries: vec![zero.entire(); lifted.variables - variables],
        zero,
        domains,
        plain,
        grouped,
        lifted,
        requirements,
        equations,
        users,
        has_interval_constants,
    })
}

fn check(model: &Model) -> Result<(), ModelError> {
    let mut names = FxHashSet::default();
    match (&model.mistake, model.names().find(|name| !names.insert(*name))) {
        (Some(mistake), _) => Err(mistake.clone()),
        (_, Some(name)) => Err(ModelError::DuplicateName(name.into())),
        _ if model.variables.is_empty() => Err(ModelError::NoVariable),
        _ => Ok(()),
    }
}

/// A variable is discrete if it is an integer, or if a table lists its values.
fn mark_discrete<I: IntervalDomain>(
    roots: &[Id],
    requirements: &[Requirement<I>],
    domains: &mut [Domain<I>],
) {
    for (&root, requirement) in roots.iter().zip(requirements) {
        if let (Some(domain), Requirement::Integer) = (domains.get_mut(root), requirement) {
            (domain.is_integer, domain.is_discrete) = (true, true);
        } else if let Requirement::Table { variables, cells } = requirement {
            for (column, &variable) in variables.iter().enumerate() {
                let (domain, cells) =
                    (&mut domains[variable], cells.iter().skip(column).step_by(variables.len()));
                if domain.listed.is_empty() && cells.clone().all(|cell| cell.number.is_some()) {
                    (domain.listed, domain.is_discrete) = (cells.cloned().collect(), true);
                }
            }
        }
    }
}

/// The model's expressions in normal form, with the ends of its intervals enclosed.
struct Reader<'a, I> {
    dag: Dag,
    normal: FxHashMap<NodeId, Id>,
    values: Vec<Option<I>>,
    zero: &'a I,
}

impl<'a, I: IntervalDomain> Reader<'a, I> {
    fn new(model: &Model, zero: &'a I) -> Result<Self, ModelError> {
        let (mut expressions, mut ranges) = (vec![], vec![]);
        for relation in &model.relations {
            match relation {
                Relation::Zero(e)
                | Relation::NonPositive(e)
                | Relation::Negative(e)
                | Relation::Integer(e) => {
                    expressions.push(*e);
                }
                Relation::Within(e, set) => {
                    expressions.push(*e);
                    ranges.extend(set);
                }
                Relation::Table { cells, .. } => ranges.extend(cells),
            }
        }
        ranges.extend(model.variables.iter().flat_map(|variable| &variable.domain));
        let first_end = expressions.len();
        expressions.extend(ranges.into_iter().flat_map(|range: &Range| [range.lo, range.hi]).flatten());
        let (dag, ids) = symbolic::normalize(&model.graph, model.variables.len(), &expressions);
        let values = constants(&dag, &ids[first_end..], zero)?;
        Ok(Self { dag, normal: expressions.into_iter().zip(ids).collect(), values, zero })
    }

    fn relation(&mut self, relation: &Relation) -> Result<(Id, Requirement<I>), ModelError> {
        Ok(match relation {
            Relation::Zero(e) => (self.normal[e], Requirement::Zero),
            Relation::NonPositive(e) => (self.normal[e], Requirement::NonPositive),
            Relation::Negative(e) => (self.normal[e], Requirement::Negative),
            Relation::Integer(e) => (self.normal[e], Requirement::Integer),
            Relation::Within(e, set) => {
                match (self.pieces(set)?, set.first().and_then(|range| self.point(range))) {
                    (pieces, Some(point)) if pieces.len() == 1 => {
                        let mut difference = self.dag.form(self.normal[e]);
                        difference.terms.push((point, (-1).into()));
                        (self.dag.sum(difference), Requirement::Zero)
                    }
                    (pieces, _) => (self.normal[e], Requirement::Within(pieces)),
                }
            }
            Relation::Table { variables, cells } => {
                (0, Requirement::Table { variables: variables.clone(), cells: self.pieces(cells)? })
            }
        })
    }

    fn ends(&self, range: &Range) -> [Option<Id>; 2] {
        [range.lo, range.hi].map(|end| end.map(|end| self.normal[&end]))
    }

    /// The one value of a range whose ends are the same expression.
    fn point(&self, range: &Range) -> Option<Id> {
        let [lo, hi] = self.ends(range);
        lo.filter(|_| lo == hi)
    }

    fn pieces(&self, ranges: &[Range]) -> Result<Vec<Piece<I>>, ModelError> {
        let piece = |range| {
            let ends = self.ends(range);
            let outer = between(&self.values, ends, self.zero)?;
            let [lo, hi] = ends.map(|end| end.and_then(|end| self.values[end].as_ref()));
            let inner = I::new(lo.map_or(outer.lo(), I::hi), hi.map_or(outer.hi(), I::lo));
            Ok(Piece { outer, inner, number: self.point(range) })
        };
        ranges.iter().map(piece).collect()
    }
}
