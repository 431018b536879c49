//! Takes an expression, a constraint or a set apart, one level at a time.

use super::constraint::{Claim, Formula};
use super::expr::Head;
use super::{Constant, Constraint, Expr, Set, Var};
use crate::domain::{Binary, Rational, Unary};

/// The outermost operation of an [`Expr`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ExprView<'a> {
    /// A variable.
    Variable(Var),
    /// A named constant.
    Constant(Constant),
    /// An exact number.
    Number(&'a Rational),
    /// The number pi.
    Pi,
    /// An [interval constant](Expr::interval), by its lower and its upper end. `None` is unbounded.
    Interval([Option<&'a Expr>; 2]),
    /// `-e`.
    Neg(&'a Expr),
    /// An operator of one argument.
    Unary(Unary, &'a Expr),
    /// An operator of two arguments.
    Binary(Binary, &'a Expr, &'a Expr),
    /// A user's function, by its name, and its arguments.
    Call(&'a str, &'a [Expr]),
    /// A [derivative](Expr::diff). One that is read back from a model is already worked out.
    Derivative(&'a Expr, Var),
    /// An infinity or a NaN, which compiling refuses.
    Invalid,
}

/// The outermost relation or connective of a [`Constraint`]. `a <= b` is `a - b <= 0`, and `a >= b` is `b - a <= 0`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ConstraintView<'a> {
    /// `e = 0`.
    Zero(&'a Expr),
    /// `e <= 0`.
    NonPositive(&'a Expr),
    /// `e < 0`.
    Negative(&'a Expr),
    /// `e` lies in a set.
    Within(&'a Expr, &'a Set),
    /// `e` is a whole number.
    Integer(&'a Expr),
    /// At least this number of the parts hold: one for `or`, all for `and`.
    AtLeast(usize, Vec<Constraint>),
    /// The complement.
    Not(Constraint),
    /// A formula that is past a limit, which compiling refuses.
    Invalid,
}

impl Expr {
    /// Its outermost operation. A long sum is a deep tree, so a walk over any expression needs a stack of its own.
    ///
    /// ```
    /// use boxset::domain::Binary;
    /// use boxset::model::ExprView;
    /// use boxset::Model;
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", ..);
    /// let product = 2 * x.sin();
    /// let ExprView::Binary(Binary::Mul, factor, wave) = product.view() else { panic!() };
    /// assert!(matches!(factor.view(), ExprView::Number(value) if *value == 2.into()));
    /// assert_eq!(model.show(wave), "sin(x)");
    /// ```
    pub fn view(&self) -> ExprView<'_> {
        let arguments = &self.0.arguments;
        match self.0.head {
            Head::Variable(variable) => ExprView::Variable(variable),
            Head::Constant(constant) => ExprView::Constant(constant),
            Head::Number(ref value) => value.as_ref().map_or(ExprView::Invalid, ExprView::Number),
            Head::Pi => ExprView::Pi,
            Head::Interval { lo, hi } => {
                ExprView::Interval([arguments.first().filter(|_| lo), arguments.last().filter(|_| hi)])
            }
            Head::Neg => ExprView::Neg(&arguments[0]),
            Head::Unary(op) => ExprView::Unary(op, &arguments[0]),
            Head::Binary(op) => ExprView::Binary(op, &arguments[0], &arguments[1]),
            Head::Call(ref callee) => ExprView::Call(callee.name(), arguments),
            Head::Derivative(variable) => ExprView::Derivative(&arguments[0], variable),
        }
    }
}

impl Constraint {
    /// Its outermost relation or connective. [`Model::constraints`](super::Model::constraints) has an example.
    pub fn view(&self) -> ConstraintView<'_> {
        match &self.0 {
            Formula::Atom(atom) => match &**atom {
                (e, Claim::Zero) => ConstraintView::Zero(e),
                (e, Claim::NonPositive) => ConstraintView::NonPositive(e),
                (e, Claim::Negative) => ConstraintView::Negative(e),
                (e, Claim::Within(set)) => ConstraintView::Within(e, set),
                (e, Claim::Integer) => ConstraintView::Integer(e),
            },
            Formula::AtLeast { count, parts, .. } => {
                ConstraintView::AtLeast(*count, parts.iter().cloned().map(Self).collect())
            }
            Formula::Not(part) => ConstraintView::Not(Self((**part).clone())),
            Formula::Refused(_) => ConstraintView::Invalid,
        }
    }
}

impl Set {
    /// The lower and the upper end of each interval of the union. `None` is unbounded.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = [Option<&Expr>; 2]> {
        self.0.iter().map(|ends| [ends.lo.as_ref(), ends.hi.as_ref()])
    }
}
