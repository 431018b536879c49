//! Complex values in Minibex.
//!
//! A complex value has a node that stands for it, so that arrays, sums and functions pass it on like any other. No
//! such node reaches the model: an equation and `re`, `im`, `abs` and `arg` lower it, and all else refuses it.

use rustc_hash::FxHashMap;

use super::emit::{Emitter, mistake};
use super::error::{ErrorKind, ParseError, Result, quote};
use super::lexer::{Lexer, Token};
use super::parser::{Name, Parser};
use super::syntax::Kind;
use crate::domain::{Binary, Unary};
use crate::model::graph::{Node, NodeId};
use crate::model::vocabulary::OfComplex;
use crate::model::{ComplexExpr, Expr, Relation};

/// The price of one complex operation, besides that of its operands and of the nodes that it comes to.
const OPERATION_PRICE: usize = 64;
/// The price of each of those nodes.
const NODE_PRICE: usize = 8;

#[derive(Debug, Default)]
pub(super) struct ComplexValues {
    by_node: FxHashMap<NodeId, ComplexExpr>,
    /// The real nodes that have been operands.
    aliases: FxHashMap<NodeId, Expr>,
}

impl Emitter {
    pub fn is_complex(&self, node: NodeId) -> bool {
        !self.complex.by_node.is_empty() && self.complex.by_node.contains_key(&node)
    }

    /// Fails if the node stands for a complex value.
    pub fn check_real(&self, node: NodeId) -> Result<()> {
        if !self.is_complex(node) {
            return Ok(());
        }
        Err(ParseError::new(ErrorKind::Value, "expected a real value, found a complex one")
            .advise("take its `re`, `im`, `abs` or `arg`"))
    }

    /// `re + i im`, of two real nodes.
    pub fn complex_of(&mut self, re: NodeId, im: NodeId) -> Result<NodeId> {
        let value = ComplexExpr::new(self.alias(re), self.alias(im));
        self.stand_in(value, re, im)
    }

    /// A new node for a value. It counts as a constant if both operands do.
    fn stand_in(&mut self, value: ComplexExpr, a: NodeId, b: NodeId) -> Result<NodeId> {
        let node = self.push(Node::Binary(Binary::Add, a, b))?;
        self.complex.by_node.insert(node, value);
        Ok(node)
    }

    fn alias(&mut self, node: NodeId) -> Expr {
        self.complex.aliases.entry(node).or_insert_with(|| self.model.alias(node)).clone()
    }

    fn operand(&mut self, node: NodeId) -> Result<ComplexExpr> {
        let value = self.complex.by_node.get(&node).cloned().unwrap_or_else(|| self.alias(node).into());
        self.spend(OPERATION_PRICE + value.cost())?;
        Ok(value)
    }

    pub fn complex_neg(&mut self, a: NodeId) -> Result<NodeId> {
        let value = -self.operand(a)?;
        self.stand_in(value, a, a)
    }

    pub fn complex_unary(&mut self, op: Unary, a: NodeId) -> Result<NodeId> {
        let z = self.operand(a)?;
        if op == Unary::Abs {
            return self.lowered(&z.abs());
        }
        let value = z.apply(op).ok_or_else(|| only_real(op.name().unwrap_or_default()))?;
        self.stand_in(value, a, a)
    }

    pub fn complex_binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> Result<NodeId> {
        let (z, w) = (self.operand(a)?, self.operand(b)?);
        let value = z.combine(op, w).ok_or_else(|| only_real(op.name()))?;
        self.stand_in(value, a, b)
    }

    /// `re`, `im`, `conj` or `arg`, of a complex or a real value.
    pub fn of_complex(&mut self, function: OfComplex, a: NodeId) -> Result<NodeId> {
        let z = self.operand(a)?;
        match function {
            OfComplex::Re => self.lowered(&z.re()),
            OfComplex::Im => self.lowered(&z.im()),
            OfComplex::Arg => self.lowered(&z.arg()),
            OfComplex::Conj if self.is_complex(a) => self.stand_in(z.conj(), a, a),
            OfComplex::Conj => Ok(a),
        }
    }

    /// The relation that a complex value is zero.
    pub fn complex_equation(&mut self, a: NodeId) -> Result<Relation> {
        let equation = self.operand(a)?.eq(0);
        let before = self.model.graph.len();
        let relation = self.decide(|model| model.checked_relation(&equation))?.map_err(mistake)?;
        self.spend(NODE_PRICE * (self.model.graph.len() - before))?;
        Ok(relation)
    }

    fn lowered(&mut self, real: &Expr) -> Result<NodeId> {
        let before = self.model.graph.len();
        let node = self.decide(|model| model.intern(real))?.map_err(mistake)?;
        self.spend(NODE_PRICE * (self.model.graph.len() - before))?;
        Ok(node)
    }
}

impl Parser<'_> {
    /// Takes `complex` before the name of a variable. Anywhere else it is a name itself.
    pub fn eat_complex(&mut self) -> bool {
        self.is_before_declared_name() && self.eat_keyword("complex")
    }

    /// Takes the `i` or `j` that is attached to the last token, a number.
    pub fn eat_imaginary_suffix(&mut self) -> Result<bool> {
        let suffix = self.word();
        if !self.is_minibex()
            || !["i", "j"].contains(&suffix)
            || self.last.range().end != self.span.range().start
        {
            return Ok(false);
        } else if self.scope.get(suffix).is_none() {
            return Ok(self.eat(Token::Name));
        }
        let number = &self.text[self.last.range()];
        let other = if suffix == "i" { "j" } else { "i" };
        let [written, product, imaginary] = [suffix.into(), format!("*{suffix}"), other.into()]
            .map(|tail: String| quote(&format!("{number}{tail}")));
        Err(ParseError::new(
            ErrorKind::Syntax,
            format!("{written} is ambiguous, since `{suffix}` is declared"),
        )
        .advise(format!(
            "a product needs its sign: write {product}; the imaginary number is also {imaginary}"
        ))
        .at(self.last.to(self.span)))
    }

    /// `size` times the imaginary unit.
    pub fn imaginary(&mut self, size: NodeId) -> Result<Kind> {
        let zero = self.emitter.number(0)?;
        self.emitter.complex_of(zero, size).map(Kind::Node)
    }

    /// Whether a name that is not declared is the imaginary unit. Without a complex unknown, `i` is more likely a slip.
    pub fn is_imaginary_unit(&self, name: Name) -> bool {
        name.text == "i"
            && self.is_minibex()
            && *self.declares_complex.get_or_init(|| self.has_complex_declaration())
    }

    fn has_complex_declaration(&self) -> bool {
        let mut lexer = Lexer::new(self.file, Some(self.format));
        let mut follows_keyword = false;
        loop {
            let (token, span) = lexer.next();
            let is = |word: &str| self.file[span.range()].eq_ignore_ascii_case(word);
            if token == Token::End || (follows_keyword && token == Token::Name && !is("in")) {
                return token != Token::End;
            }
            follows_keyword = is("complex");
        }
    }
}

#[cold]
fn only_real(function: &str) -> ParseError {
    ParseError::new(ErrorKind::Unsupported, format!("`{function}` of a complex value is not supported"))
}
