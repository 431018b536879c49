//! Shows an expression of the builder to a person.

use std::fmt;

use super::text::{Level, Text, binary, power, unary};
use crate::domain::Unary;
use crate::model::expr::Head;
use crate::model::{Expr, Model, Var};

/// The most nodes that an expression prints, before it shows `...`: written out, one that shares its parts may be exponentially long.
/// This bounds the recursion too.
const MOST_NODES: usize = 400;

impl Model {
    /// An expression in the notation of Minibex, with the names of this model.
    ///
    /// ```
    /// use boxset::Model;
    ///
    /// let mut model = Model::new();
    /// let t = model.var("t", ..);
    /// let rate = model.constant("rate", 0.5);
    /// let decay = (-rate * t).exp() / (1 + t.sqr());
    /// assert_eq!(model.show(&decay), "exp(-rate*t)/(1 + t^2)");
    /// assert_eq!(decay.to_string(), "exp(-c[0]*x[0])/(1 + x[0]^2)");
    /// ```
    pub fn show(&self, expr: &Expr) -> String {
        Shower { model: self, nodes_left: MOST_NODES }.text(expr).text
    }
}

/// An expression does not know its model, so variables are `x[0]`, `x[1]`, ... and named constants `c[0]`, ...
/// For their names, see [`Model::show`]. A very large expression is cut short with `...`.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Model::new().show(self))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Expr({self})")
    }
}

struct Shower<'m> {
    model: &'m Model,
    nodes_left: usize,
}

impl Shower<'_> {
    fn text(&mut self, expr: &Expr) -> Text {
        if self.nodes_left == 0 {
            return atom("...");
        }
        self.nodes_left -= 1;
        // From the right, so that a long sum shows its last terms and not its spine.
        let arguments: Vec<_> = expr.0.arguments.iter().rev().map(|argument| self.text(argument)).collect();
        self.join(&expr.0.head, arguments)
    }

    fn variable(&self, variable: Var) -> Text {
        match self.model.declared(variable) {
            Ok(declared) => atom(&declared.name),
            Err(_) => atom(format!("x[{}]", variable.index)),
        }
    }

    /// The arguments come last first.
    fn join(&self, head: &Head, mut arguments: Vec<Text>) -> Text {
        let mut next = || arguments.pop().unwrap_or_default();
        match *head {
            Head::Variable(variable) => self.variable(variable),
            Head::Derivative(variable) => Text::call("diff", next().then(", ", self.variable(variable))),
            Head::Constant(constant) => match self.model.named(constant) {
                Ok(named) => atom(&named.name),
                Err(_) => atom(format!("c[{}]", constant.index)),
            },
            Head::Number(ref value) => value.as_ref().map_or_else(|_| atom("(not finite)"), Text::number),
            Head::Pi => atom("pi"),
            Head::Interval { lo, hi } => {
                let lo = if lo { next() } else { atom("-oo") };
                let hi = if hi { next() } else { atom("+oo") };
                atom(format!("[{}, {}]", lo.text, hi.text))
            }
            Head::Neg => next().negated(),
            Head::Unary(Unary::Powi(n)) => power(next(), Text::number(&i64::from(n).into())),
            Head::Unary(op) => unary(op.name().unwrap_or_default(), op, next()),
            Head::Binary(op) => binary(op, next(), next()),
            Head::Call(ref callee) => {
                let list = arguments.into_iter().rev().reduce(|list, argument| list.then(", ", argument));
                Text::call(callee.name(), list.unwrap_or_default())
            }
        }
    }
}

fn atom(text: impl Into<String>) -> Text {
    Text::new(text, Level::Atom)
}
