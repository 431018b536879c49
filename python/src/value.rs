//! What a node stands for: a real or a complex expression.

use boxset::Expr;
use boxset::domain::Unary;
use boxset::model::{ComplexExpr, Constraint};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error;
use crate::expression::Operator;

#[derive(Clone)]
pub enum Value {
    Real(Expr),
    Complex(ComplexExpr),
}

impl Value {
    pub fn real(&self) -> PyResult<&Expr> {
        match self {
            Self::Real(x) => Ok(x),
            Self::Complex(_) => Err(error::in_model(
                "expected a real value, found a complex one.\nhelp: take its .real, its .imag, abs or boxset.arg",
            )),
        }
    }

    fn complex(&self) -> ComplexExpr {
        match self {
            Self::Real(x) => x.into(),
            Self::Complex(z) => z.clone(),
        }
    }

    /// The value of an operator. It is complex if an argument is, but for the parts, the modulus and the argument.
    pub fn of(op: &str, arguments: &[Self]) -> PyResult<Self> {
        use Value::{Complex, Real};
        let only_real = || error::in_model(format!("`{op}` of a complex value is not supported"));
        Ok(match (op, arguments) {
            ("complex" | "complex_variable", [re, im]) => Complex(ComplexExpr::new(re.real()?, im.real()?)),
            ("re", [z]) => Real(z.complex().re()),
            ("im", [z]) => Real(z.complex().im()),
            ("arg", [z]) => Real(z.complex().arg()),
            ("conjugate", [Real(x)]) => Real(x.clone()),
            ("conjugate", [Complex(z)]) => Complex(z.conj()),
            _ => match (Operator::named(op)?, arguments) {
                (Operator::Neg, [Real(x)]) => Real(-x),
                (Operator::Unary(op), [Real(x)]) => Real(x.apply(op)),
                (Operator::Binary(op), [Real(x), Real(y)]) => Real(x.combine(op, y)),
                (Operator::Neg, [Complex(z)]) => Complex(-z),
                (Operator::Unary(Unary::Abs), [Complex(z)]) => Real(z.abs()),
                (Operator::Unary(op), [Complex(z)]) => Complex(z.apply(op).ok_or_else(only_real)?),
                (Operator::Binary(op), [z, w]) => {
                    Complex(z.complex().combine(op, w.complex()).ok_or_else(only_real)?)
                }
                _ => return Err(PyValueError::new_err(format!("`{op}` has the wrong number of arguments"))),
            },
        })
    }

    pub fn equals(&self, other: &Self) -> Constraint {
        match (self, other) {
            (Self::Real(x), Self::Real(y)) => x.eq(y),
            _ => self.complex().eq(other.complex()),
        }
    }

    /// It fails where a side is undefined, which the negation of an equation does not.
    pub fn differs_from(&self, other: &Self) -> Constraint {
        match (self, other) {
            (Self::Real(x), Self::Real(y)) => x.lt(y) | x.gt(y),
            _ => (self.complex() - other.complex()).abs().gt(0),
        }
    }
}
