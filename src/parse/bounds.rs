//! Interval constants, and the exact ends of constant expressions that contain them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::Emitter;
use super::error::{ErrorKind, ParseError, Result};
use super::expand::not_constant;
use super::syntax::{Builtin, Expr, Kind};
use super::value::{Shape, Value};
use crate::domain::{Binary, Unary};
use crate::model::ModelError;
use crate::model::graph::{Node, NodeId, Range};

fn point(node: NodeId) -> Range {
    Range { lo: Some(node), hi: Some(node) }
}

fn is_point(range: Range) -> bool {
    range.lo.is_some() && range.lo == range.hi
}

impl Emitter {
    /// `[lo, hi]`: from the low end of the first to the high end of the second.
    pub fn interval(&mut self, lo: &Expr, hi: &Expr) -> Result<NodeId> {
        let mut ends = |expr: &Expr| {
            let node = self.constant(expr).and_then(|value| value.scalar());
            node.and_then(|node| self.ends(node)).map_err(|error| error.at(expr.span))
        };
        let lo = match &lo.kind {
            Kind::Neg(operand) if matches!(operand.kind, Kind::Infinity) => None,
            _ => ends(lo)?.lo,
        };
        let hi = if matches!(hi.kind, Kind::Infinity) { None } else { ends(hi)?.hi };
        self.unknown(Range { lo, hi })
    }

    /// `<centre, radius>`.
    pub fn ball(&mut self, centre: &Value, radius: NodeId) -> Result<Value> {
        let radius = self.ends(radius)?.hi;
        self.map(centre, |emitter, entry| {
            let Range { lo, hi } = emitter.ends(entry)?;
            let range = Range {
                lo: emitter.end(Binary::Sub, lo, radius)?,
                hi: emitter.end(Binary::Add, hi, radius)?,
            };
            emitter.unknown(range)
        })
    }

    /// A new unknown constant in a range, or the range's only value.
    fn unknown(&mut self, range: Range) -> Result<NodeId> {
        if let Range { lo: Some(lo), hi: Some(hi) } = range {
            self.pay_arithmetic(lo, hi)?;
            if self.model.graph[lo] == self.model.graph[hi] {
                return Ok(lo);
            }
            self.decide(|model| model.check_order(lo, hi))?.map_err(empty)?;
        }
        self.push(Node::Interval(range))
    }

    /// `inf`, `mid` or `sup`.
    pub fn point_of(&mut self, which: Builtin, node: NodeId) -> Result<NodeId> {
        let range = self.ends(node)?;
        let found = match which {
            Builtin::Inf => range.lo,
            Builtin::Sup => range.hi,
            _ if is_point(range) => range.lo,
            _ => {
                let sum = self.end(Binary::Add, range.lo, range.hi)?;
                let two = self.number(2)?;
                self.end(Binary::Div, sum, Some(two))?
            }
        };
        found.ok_or_else(|| {
            ParseError::new(ErrorKind::Value, "this interval is unbounded, and has no such point")
        })
    }

    /// The set that each entry of a shape must lie in. A scalar serves them all.
    pub fn ranges(&mut self, shape: Shape, expr: &Expr) -> Result<Vec<Range>> {
        let value = self.constant(expr)?;
        self.spend(shape.len())?;
        match value {
            Value::Scalar(node) => self.ends(node).map(|range| vec![range; shape.len()]),
            _ => shape
                .require(value.shape())
                .and_then(|()| value.entries().iter().map(|&e| self.ends(e)).collect()),
        }
        .map_err(|error| error.at(expr.span))
    }

    /// A constant of a declared shape. Entries filled from one interval are unknowns of their own.
    pub fn fill(&mut self, shape: Shape, value: Value) -> Result<Value> {
        match value {
            Value::Scalar(node) if shape != Shape::SCALAR => {
                let range = self.ends(node)?;
                self.tabulate(shape, |emitter, _, _| match is_point(range) {
                    true => Ok(node),
                    false => emitter.push(Node::Interval(range)),
                })
            }
            _ => shape.require(value.shape()).map(|()| value),
        }
    }

    /// False only if the ends are numbers, and no piece holds an integer.
    pub fn may_hold_integer(&mut self, pieces: &[Range]) -> Result<bool> {
        for piece in pieces {
            let (Some(lo), Some(hi)) = (piece.lo, piece.hi) else { return Ok(true) };
            let first = self.unary(Unary::Ceil, lo)?;
            if !self.is_clearly_above(first, hi)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The least and the greatest value of a constant, as expressions without interval constants.
    ///
    /// Interval arithmetic gives them exactly where no interval occurs twice (Moore's theorem).
    fn ends(&mut self, root: NodeId) -> Result<Range> {
        match self.model.graph[root] {
            Node::Number(_) | Node::Pi => return Ok(point(root)),
            Node::Interval(range) => return Ok(range),
            _ if !self.model.graph.is_constant(root) => return Err(not_constant()),
            _ => {}
        }
        let mut ranges = FxHashMap::<NodeId, Range>::default();
        let mut used = FxHashSet::default();
        for id in self.below(root)? {
            let uncertain: Vec<_> =
                self.model.graph[id].arguments().filter(|a| ranges.contains_key(a)).collect();
            if !uncertain.iter().all(|&argument| used.insert(argument)) {
                return Err(inexact());
            }
            let of = |argument| ranges.get(&argument).copied().unwrap_or(point(argument));
            let range = match self.model.graph[id] {
                Node::Interval(range) => range,
                Node::Binary(Binary::Div, _, b)
                    if self.model.graph.as_number(b).is_some_and(|b| b.is_zero()) =>
                {
                    return Err(ParseError::new(ErrorKind::Value, "this constant divides by zero"));
                }
                Node::Neg(a) if !uncertain.is_empty() => self.negated(of(a))?,
                Node::Unary(op, a) if !uncertain.is_empty() => self.unary_ends(op, of(a))?,
                Node::Binary(op, a, b) if !uncertain.is_empty() => self.binary_ends(op, of(a), of(b))?,
                _ => continue,
            };
            ranges.insert(id, range);
        }
        Ok(ranges.get(&root).copied().unwrap_or(point(root)))
    }

    /// An operation on two ends, which is infinite if either is.
    fn end(&mut self, op: Binary, a: Option<NodeId>, b: Option<NodeId>) -> Result<Option<NodeId>> {
        a.zip(b).map(|(a, b)| self.binary(op, a, b)).transpose()
    }

    fn negated(&mut self, Range { lo, hi }: Range) -> Result<Range> {
        let mut neg = |end: Option<NodeId>| end.map(|end| self.neg(end)).transpose();
        Ok(Range { lo: neg(hi)?, hi: neg(lo)? })
    }

    fn unary_ends(&mut self, op: Unary, a: Range) -> Result<Range> {
        use Unary::*;
        let (Some(mut lo), Some(mut hi)) = (a.lo, a.hi) else { return Err(inexact()) };
        if matches!(op, Abs | Cosh) || matches!(op, Powi(n @ 0..) if n % 2 == 0) {
            // An even function that grows with |x|, which runs from max(lo, -hi, 0) to max(-lo, hi).
            let minus_lo = self.neg(lo)?;
            let minus_hi = self.neg(hi)?;
            let zero = self.number(0)?;
            let least = self.binary(Binary::Max, lo, minus_hi)?;
            (lo, hi) = (self.binary(Binary::Max, least, zero)?, self.binary(Binary::Max, minus_lo, hi)?);
        } else if !matches!(
            op,
            Powi(0..)
                | Sqrt
                | Exp
                | Ln
                | Asin
                | Atan
                | Sinh
                | Tanh
                | Asinh
                | Acosh
                | Atanh
                | Log2
                | Log10
                | Cbrt
                | Erf
        ) {
            return Err(inexact());
        }
        Ok(Range { lo: Some(self.unary(op, lo)?), hi: Some(self.unary(op, hi)?) })
    }

    fn binary_ends(&mut self, op: Binary, a: Range, b: Range) -> Result<Range> {
        match op {
            Binary::Add => return Ok(Range { lo: self.end(op, a.lo, b.lo)?, hi: self.end(op, a.hi, b.hi)? }),
            Binary::Sub => return Ok(Range { lo: self.end(op, a.lo, b.hi)?, hi: self.end(op, a.hi, b.lo)? }),
            _ => {}
        }
        let [Some(a_lo), Some(a_hi), Some(b_lo), Some(b_hi)] = [a.lo, a.hi, b.lo, b.hi] else {
            return Err(inexact());
        };
        let zero = self.number(0)?;
        let is_monotone = match op {
            Binary::Div => self.is_clearly_above(b_lo, zero)? || self.is_clearly_above(zero, b_hi)?,
            _ => matches!(op, Binary::Mul | Binary::Min | Binary::Max),
        };
        if !is_monotone {
            return Err(inexact());
        }
        // Monotone in each argument, so the extremes lie at corners.
        let mut range = point(self.binary(op, a_lo, b_lo)?);
        for (a, b) in [(a_lo, b_hi), (a_hi, b_lo), (a_hi, b_hi)] {
            let corner = Some(self.binary(op, a, b)?);
            range = Range {
                lo: self.end(Binary::Min, range.lo, corner)?,
                hi: self.end(Binary::Max, range.hi, corner)?,
            };
        }
        Ok(range)
    }
}

#[cold]
fn empty(mistake: ModelError) -> ParseError {
    if mistake == ModelError::Reversed {
        return ParseError::new(ErrorKind::Value, "this interval is reversed, and so empty")
            .advise("put the lower end first");
    }
    ParseError::new(ErrorKind::Value, "this interval may be empty: its ends are too close to be ordered")
        .advise("if they are equal, write the same expression for both; if not, move one outward")
}

#[cold]
fn inexact() -> ParseError {
    ParseError::new(ErrorKind::Value, "the ends of this expression over intervals cannot be found exactly")
        .advise("write it as `[lo, hi]`, with `inf` and `sup` of each interval if need be")
}
