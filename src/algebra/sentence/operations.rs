//! The algebraic operations. Each that is no polynomial gets a variable, and an axiom that gives it one value.
//!
//! | Operation | Defined if | Axiom, where it is defined |
//! |---|---|---|
//! | `w = u / v` | `v != 0` | `w v = u` |
//! | `w = u^(1/q)` | `u >= 0` | `w^q = u` and `w >= 0` |
//! | `w = cbrt(u)` | | `w^3 = u` |
//! | `w = max(u, v)`, which gives `min` and `abs` | | `w >= u` and `w >= v`, and one is an equation |
//! | `w = sign(u)` | | `w = -1`, `0` or `1`, as `u` is negative, zero or positive |
//! | `w = floor(u)`, which gives `ceil` | | `w <= u < w + 1`, for an integer `w` |

use std::collections::BTreeSet;

use num_traits::{One, ToPrimitive};

use super::translation::{Term, Translation};
use super::value::Value;
use super::{Formula, Signs, Sort, is_integral};
use crate::algebra::GaveUp;
use crate::algebra::multivariate::Multivariate;
use crate::algebra::semialgebraic::MAX_ROOT;
use crate::domain::{Binary, IntervalDomain, Tools, Unary};
use crate::model::graph::{Node, NodeId};

/// The highest power that is multiplied out.
const MAX_POWER: u32 = 256;

/// What a further variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Root(Value, u32),
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
    Pi,
    Node(NodeId),
    /// It is positive where the operation, whose domain has no formula here, is defined.
    IsDefined(Box<Operation>),
}

/// Gives the axiom of a new variable.
type Axiom<'a, T> = dyn FnMut(&mut T, &Value) -> Result<Formula, GaveUp> + 'a;

impl Translation<'_, '_> {
    pub fn operation(&mut self, id: NodeId, arguments: Vec<Term>) -> Result<Term, GaveUp> {
        let mut guards = BTreeSet::new();
        let mut is_opaque = false;
        let mut values = vec![];
        for mut argument in arguments {
            guards.append(&mut argument.guards);
            is_opaque |= argument.is_opaque;
            values.push(argument.value);
        }
        let node = &self.model.graph[id];
        match (node, &values[..]) {
            (&Node::Unary(op, a), [u]) if !op.is_total() => self.state_sign(a, u, &guards)?,
            (&Node::Binary(Binary::Div, _, b), [_, v]) => self.state_sign(b, v, &guards)?,
            (&Node::Binary(Binary::Pow, a, _), [u, _]) => self.state_sign(a, u, &guards)?,
            _ => {}
        }
        let value = match (node, &mut values[..]) {
            (Node::Variable(index), _) => Some(Multivariate::variable(*index).into()),
            (Node::Number(value), _) => Some(value.into()),
            (Node::Neg(_), [u]) => Some(take(u).negated()),
            (Node::Binary(Binary::Add, ..), [u, v]) => Some(take(u).plus(take(v), self.budget)?),
            (Node::Binary(Binary::Sub, ..), [u, v]) => Some(take(u).plus(take(v).negated(), self.budget)?),
            (Node::Unary(op, _), [u]) => self.unary(*op, u, &mut guards)?,
            (Node::Binary(op, ..), [u, v]) => self.binary(*op, u, v, &mut guards)?,
            _ => None,
        };
        Ok(match value {
            Some(value) => Term { value, guards, is_opaque },
            None => Term { value: self.transcendental(id, &values, &mut guards)?, guards, is_opaque: true },
        })
    }

    /// Says what the enclosure of an argument shows of its sign. Once multiplied out, a sum of squares shows nothing.
    fn state_sign(&mut self, id: NodeId, value: &Value, guards: &BTreeSet<usize>) -> Result<(), GaveUp> {
        let range = self.bounds.of(id);
        if range.is_empty() || value.numerator.total_degree() < 2 {
            return Ok(());
        }
        let signs = Signs { negative: range.lo() < 0.0, zero: range.has_zero(), positive: range.hi() > 0.0 };
        let axiom = self.is_defined(guards)?.implies(self.has_sign(value, signs)?);
        self.axioms.push(axiom);
        Ok(())
    }

    /// `None` if it is not algebraic.
    fn unary(&mut self, op: Unary, u: &Value, guards: &mut BTreeSet<usize>) -> Result<Option<Value>, GaveUp> {
        Ok(Some(match op {
            Unary::Powi(n) if n.unsigned_abs() <= MAX_POWER => self.power(u, n, guards)?,
            Unary::Sqrt => self.root(u, 2, guards)?,
            Unary::Cbrt => {
                self.named(Operation::Unary(op, u.clone()), &[u], Sort::Real, &mut |this, w| {
                    let cube = w.power(3, this.budget)?;
                    this.compare(&cube, Signs::ZERO, u)
                })?
            }
            Unary::Abs => self.max(u, &u.clone().negated())?,
            Unary::Sign => {
                self.named(Operation::Unary(op, u.clone()), &[u], Sort::Real, &mut |this, w| {
                    let mut cases = vec![];
                    for (signs, value) in [(Signs::NEGATIVE, -1), (Signs::ZERO, 0), (Signs::POSITIVE, 1)] {
                        let case =
                            vec![this.has_sign(u, signs)?, this.compare(w, Signs::ZERO, &value.into())?];
                        cases.push(Formula::all(case));
                    }
                    Ok(Formula::any(cases))
                })?
            }
            Unary::Floor => self.floor(u)?,
            Unary::Ceil => self.floor(&u.clone().negated())?.negated(),
            _ => return Ok(None),
        }))
    }

    /// `None` if it is not algebraic.
    fn binary(
        &mut self,
        op: Binary,
        u: &Value,
        v: &Value,
        guards: &mut BTreeSet<usize>,
    ) -> Result<Option<Value>, GaveUp> {
        Ok(Some(match op {
            Binary::Mul => u.times(v, self.budget)?,
            Binary::Div => self.quotient(u, v, guards)?,
            Binary::Max => self.max(u, v)?,
            Binary::Min => self.max(&u.clone().negated(), &v.clone().negated())?.negated(),
            Binary::Hypot => {
                let square = u.power(2, self.budget)?.plus(v.power(2, self.budget)?, self.budget)?;
                let is_real = self.has_sign(&square, Signs::NON_NEGATIVE)?;
                self.axioms.push(is_real);
                self.root(&square, 2, &mut BTreeSet::new())?
            }
            Binary::Pow => {
                let p = v.numerator.as_constant().and_then(ToPrimitive::to_i32);
                let q = v.denominator.to_u32().filter(|q| (2..=MAX_ROOT).contains(q));
                let Some((p, q)) = p.filter(|p| p.unsigned_abs() <= MAX_POWER).zip(q) else {
                    return Ok(None);
                };
                let root = self.root(u, q, guards)?;
                self.power(&root, p, guards)?
            }
            _ => return Ok(None),
        }))
    }

    /// Adds a condition for being defined, and returns it.
    pub fn guard(&mut self, condition: Formula, guards: &mut BTreeSet<usize>) -> Formula {
        if condition.as_constant() != Some(true) {
            guards.insert(self.guards.insert_full(condition.clone()).0);
        }
        condition
    }

    fn power(&mut self, u: &Value, n: i32, guards: &mut BTreeSet<usize>) -> Result<Value, GaveUp> {
        let base = if n < 0 { &self.quotient(&1.into(), u, guards)? } else { u };
        base.power(n.unsigned_abs(), self.budget)
    }

    pub fn quotient(&mut self, u: &Value, v: &Value, guards: &mut BTreeSet<usize>) -> Result<Value, GaveUp> {
        let is_defined = self.has_sign(v, Signs::NON_ZERO)?;
        let is_defined = self.guard(is_defined, guards);
        if v.numerator.is_zero() {
            return Ok(0.into());
        } else if let Some(polynomial) = u.over(v, self.budget)? {
            return Ok(polynomial);
        }
        self.named(
            Operation::Binary(Binary::Div, u.clone(), v.clone()),
            &[u, v],
            Sort::Real,
            &mut |this, w| {
                let product = w.times(v, this.budget)?;
                Ok(is_defined.clone().implies(this.compare(&product, Signs::ZERO, u)?))
            },
        )
    }

    fn root(&mut self, u: &Value, q: u32, guards: &mut BTreeSet<usize>) -> Result<Value, GaveUp> {
        let is_defined = self.has_sign(u, Signs::NON_NEGATIVE)?;
        let is_defined = self.guard(is_defined, guards);
        self.named(Operation::Root(u.clone(), q), &[u], Sort::Real, &mut |this, w| {
            let power = w.power(q, this.budget)?;
            let equation = is_defined.clone().implies(this.compare(&power, Signs::ZERO, u)?);
            Ok(Formula::all(vec![this.has_sign(w, Signs::NON_NEGATIVE)?, equation]))
        })
    }

    fn max(&mut self, u: &Value, v: &Value) -> Result<Value, GaveUp> {
        if let Some(w) = self.operations.get(&Operation::Binary(Binary::Max, v.clone(), u.clone())) {
            return Ok(w.clone());
        }
        self.named(
            Operation::Binary(Binary::Max, u.clone(), v.clone()),
            &[u, v],
            Sort::Real,
            &mut |this, w| {
                let is_one = vec![this.compare(w, Signs::ZERO, u)?, this.compare(w, Signs::ZERO, v)?];
                let mut axioms = vec![Formula::any(is_one)];
                // The mean is a bound too, which gives `abs` its sign at once.
                let mean = u.clone().plus(v.clone(), this.budget)?.over(&2.into(), this.budget)?;
                for bound in [u, v].into_iter().chain(mean.as_ref().filter(|mean| mean.as_number().is_some()))
                {
                    axioms.push(this.compare(w, Signs::NON_NEGATIVE, bound)?);
                }
                Ok(Formula::all(axioms))
            },
        )
    }

    fn floor(&mut self, u: &Value) -> Result<Value, GaveUp> {
        if let Some(number) = u.as_number() {
            return Ok((&number.floor()).into());
        } else if u.denominator.is_one() && is_integral(&u.numerator, &self.variables) {
            return Ok(u.clone());
        }
        self.named(Operation::Unary(Unary::Floor, u.clone()), &[u], Sort::Integer, &mut |this, w| {
            let next = w.clone().plus(1.into(), this.budget)?;
            Ok(Formula::all(vec![
                this.compare(w, Signs::NON_POSITIVE, u)?,
                this.compare(u, Signs::NEGATIVE, &next)?,
            ]))
        })
    }

    pub fn is_whole(&mut self, u: &Value) -> Result<Formula, GaveUp> {
        let floor = self.floor(u)?;
        self.compare(u, Signs::ZERO, &floor)
    }

    /// The variable of an operation. A new one gets its axiom.
    pub fn named(
        &mut self,
        operation: Operation,
        arguments: &[&Value],
        sort: Sort,
        axiom: &mut Axiom<'_, Self>,
    ) -> Result<Value, GaveUp> {
        if let Some(variable) = self.operations.get(&operation) {
            return Ok(variable.clone());
        }
        let variable = self.fresh(arguments, sort)?;
        self.operations.insert(operation, variable.clone());
        let axiom = axiom(self, &variable)?;
        self.axioms.push(axiom);
        Ok(variable)
    }
}

fn take(value: &mut Value) -> Value {
    std::mem::replace(value, 0.into())
}
