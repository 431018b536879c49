//! Complex unknowns and expressions. They are lowered to pairs of reals as they are built, so a model stays real.

mod elementary;
mod pair;
mod product;

use std::ops::{Add, Div, Mul, Neg, Sub};

use pair::{Pair, number, where_defined};
use product::Product;

use super::builder::address;
use super::expr::Head;
use super::graph::{Node, NodeId};
use super::{Constraint, Expr, Model, Set, Var, Variable};
use crate::domain::{Binary, Unary};

/// A complex unknown of a [`Model`]: two real variables.
#[derive(Clone, Copy, Debug)]
pub struct ComplexVar {
    re: Var,
    im: Var,
}

/// A complex expression. Functions take their principal branch, with an argument in `(-pi, pi]`.
///
/// Complex variables convert to it, and so does whatever converts to an [`Expr`].
///
/// ```
/// use boxset::model::ComplexExpr;
/// use boxset::{F64, Model, Solver};
///
/// let mut model = Model::new();
/// let z = model.complex("z", .., ..);
/// model.require(z.powi(5).eq(ComplexExpr::new(1, 2)));
/// model.require(z.re().ge(0));
/// assert_eq!(Solver::<F64>::new(&model).solve()?.boxes().len(), 3);
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ComplexExpr(Product);

impl Model {
    /// Declares a complex unknown in a rectangle: the variables `re(name)` and `im(name)`.
    pub fn complex(&mut self, name: &str, re: impl Into<Set>, im: impl Into<Set>) -> ComplexVar {
        let [re_name, im_name] = part_names(name);
        ComplexVar { re: self.var(re_name, re), im: self.var(im_name, im) }
    }

    #[cfg(feature = "report")]
    pub(crate) fn has_complex_unknown(&self) -> bool {
        (0..self.variables.len()).any(|first| complex_name(&self.variables[first..]).is_some())
    }

    /// An expression that stands for a node, in this model alone. Of anything but a number or a variable it shows nothing.
    pub(crate) fn alias(&mut self, node: NodeId) -> Expr {
        let expr = match (&self.graph[node], self.graph.as_number(node)) {
            (_, Some(value)) => value.clone().into(),
            (&Node::Variable(index), _) => self.handle(index).into(),
            _ => Expr::new(Head::Interval { lo: false, hi: false }, vec![]),
        };
        self.interned.insert(address(&expr), (expr.clone(), node));
        expr
    }
}

/// The names of the two variables of a complex unknown.
pub(crate) fn part_names(name: &str) -> [String; 2] {
    ["re", "im"].map(|part| format!("{part}({name})"))
}

/// The name of the complex unknown that these variables start with. `re(1)` is an entry of a vector instead.
pub(super) fn complex_name(variables: &[Variable]) -> Option<&str> {
    let [re, im, ..] = variables else { return None };
    let name = re.name.strip_prefix("re(")?.strip_suffix(')')?;
    (!name.starts_with(|c: char| c.is_ascii_digit()) && im.name == part_names(name)[1]).then_some(name)
}

impl ComplexVar {
    /// The real part.
    pub fn re(&self) -> Var {
        self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> Var {
        self.im
    }
}

impl ComplexExpr {
    /// `re + i im`.
    pub fn new(re: impl Into<Expr>, im: impl Into<Expr>) -> Self {
        Self::of(Pair { re: re.into(), im: im.into() })
    }

    /// The imaginary unit.
    pub fn i() -> Self {
        Self::new(0, 1)
    }

    /// The real part. It is undefined wherever the whole is.
    pub fn re(&self) -> Expr {
        let Pair { re, im } = self.0.pair();
        where_defined(&re, &im)
    }

    /// The imaginary part. It is undefined wherever the whole is.
    pub fn im(&self) -> Expr {
        let Pair { re, im } = self.0.pair();
        where_defined(&im, &re)
    }

    /// Applies an operator that is chosen at run time. `None` if it is only for reals, as `floor` and `gamma` are.
    pub fn apply(&self, op: Unary) -> Option<Self> {
        Some(match op {
            Unary::Powi(n) => self.powi(n),
            Unary::Sqrt => self.sqrt(),
            Unary::Exp => self.exp(),
            Unary::Ln => self.ln(),
            Unary::Log2 => self.ln() / Expr::from(2).ln(),
            Unary::Log10 => self.ln() / Expr::from(10).ln(),
            Unary::Sin => self.sin(),
            Unary::Cos => self.cos(),
            Unary::Tan => self.tan(),
            Unary::Asin => self.asin(),
            Unary::Acos => self.acos(),
            Unary::Atan => self.atan(),
            Unary::Sinh => self.sinh(),
            Unary::Cosh => self.cosh(),
            Unary::Tanh => self.tanh(),
            Unary::Asinh => self.asinh(),
            Unary::Acosh => self.acosh(),
            Unary::Atanh => self.atanh(),
            Unary::Abs => self.abs().into(),
            _ => return None,
        })
    }

    /// Applies an operator of two arguments that is chosen at run time. `None` if it is only for reals, as `min` is.
    pub fn combine(&self, op: Binary, other: impl Into<Self>) -> Option<Self> {
        let other: Self = other.into();
        Some(match op {
            Binary::Add => self + other,
            Binary::Sub => self - other,
            Binary::Mul => self * other,
            Binary::Div => self / other,
            Binary::Pow => self.pow(other),
            _ => return None,
        })
    }

    /// About the number of real operations that one operation on it may take.
    pub(crate) fn cost(&self) -> usize {
        self.0.cost()
    }

    fn of(pair: Pair) -> Self {
        Self(pair.into())
    }

    /// Its value, if it is written as an integer of 32 bits.
    fn as_integer(&self) -> Option<i32> {
        let pair = self.0.as_pair().filter(|pair| pair.is_real())?;
        number(&pair.re).filter(|n| n.is_integer())?.to_i64()?.try_into().ok()
    }
}

impl<T: Into<Expr>> From<T> for ComplexExpr {
    fn from(re: T) -> Self {
        Self::of(Pair::real(re))
    }
}

impl From<ComplexVar> for ComplexExpr {
    fn from(z: ComplexVar) -> Self {
        Self::new(z.re, z.im)
    }
}

impl From<&ComplexVar> for ComplexExpr {
    fn from(z: &ComplexVar) -> Self {
        (*z).into()
    }
}

impl From<&ComplexExpr> for ComplexExpr {
    fn from(z: &ComplexExpr) -> Self {
        z.clone()
    }
}

impl<T: Into<Self>> std::iter::Sum<T> for ComplexExpr {
    fn sum<Terms: Iterator<Item = T>>(terms: Terms) -> Self {
        terms.map(Into::into).reduce(|sum: Self, term| sum + term).unwrap_or_else(|| 0.into())
    }
}

fn product(z: impl Into<ComplexExpr>) -> Product {
    z.into().0
}

macro_rules! arithmetic {
    ($($op:ident $method:ident $rule:expr;)*) => {$(
        arithmetic!(@left $op $method $rule; ComplexExpr, &ComplexExpr, ComplexVar, &ComplexVar);
        arithmetic!(@right $op $method: i32, f64, Expr, &Expr, Var);
    )*};
    (@left $op:ident $method:ident $rule:expr; $($left:ty),*) => {$(
        impl<T: Into<ComplexExpr>> $op<T> for $left {
            type Output = ComplexExpr;

            fn $method(self, other: T) -> ComplexExpr {
                let rule: fn(&Product, &Product) -> Product = $rule;
                ComplexExpr(rule(&product(self), &product(other)))
            }
        }
    )*};
    (@right $op:ident $method:ident: $($real:ty),*) => {$(
        arithmetic!(@mixed $op $method $real: ComplexExpr, &ComplexExpr, ComplexVar);
    )*};
    (@mixed $op:ident $method:ident $real:ty: $($right:ty),*) => {$(
        impl $op<$right> for $real {
            type Output = ComplexExpr;

            fn $method(self, other: $right) -> ComplexExpr {
                ComplexExpr::from(self).$method(other)
            }
        }
    )*};
}
arithmetic! {
    Add add |a, b| a.combined(b, |a, b| a + b);
    Sub sub |a, b| a.combined(b, |a, b| a - b);
    Mul mul |a, b| a.times(b);
    Div div |a, b| a.times(&b.power(-1));
}

macro_rules! negation {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = ComplexExpr;

            fn neg(self) -> ComplexExpr {
                let z = product(self);
                z.as_pair().map_or_else(|| ComplexExpr(z.times(&product(-1))), |pair| ComplexExpr::of(-pair))
            }
        }
    )*};
}
negation!(ComplexExpr, &ComplexExpr, ComplexVar, &ComplexVar);

/// The functions, which complex variables and expressions both have.
macro_rules! methods {
    ($($receiver:ty),*) => {$(
        impl $receiver {
            methods!(@elementary sqrt, exp, ln, sin, cos, asin, acos, atan, sinh, cosh, asinh, acosh, atanh);

            /// The tangent, undefined at its poles.
            pub fn tan(&self) -> ComplexExpr {
                self.sin() / self.cos()
            }

            /// The hyperbolic tangent, undefined at its poles.
            pub fn tanh(&self) -> ComplexExpr {
                self.sinh() / self.cosh()
            }

            /// An integer power.
            pub fn powi(&self, exponent: i32) -> ComplexExpr {
                ComplexExpr(product(self).power(exponent))
            }

            /// The principal power, `exp(exponent ln(self))`. At zero it is zero, if the exponent's real part is positive.
            pub fn pow(&self, exponent: impl Into<ComplexExpr>) -> ComplexExpr {
                let exponent = exponent.into();
                match exponent.as_integer() {
                    Some(n) => self.powi(n),
                    None => ComplexExpr::of(product(self).pair().pow(&exponent.0.pair())),
                }
            }

            /// The complex conjugate.
            pub fn conj(&self) -> ComplexExpr {
                ComplexExpr(product(self).conjugate())
            }

            /// The modulus.
            pub fn abs(&self) -> Expr {
                product(self).modulus()
            }

            /// The argument in `(-pi, pi]`, undefined at zero.
            pub fn arg(&self) -> Expr {
                product(self).pair().ln().im
            }

            /// The constraint `self = other`: an equation for each part, cleared of complex denominators, and that
            /// those are not zero.
            pub fn eq(&self, other: impl Into<ComplexExpr>) -> Constraint {
                (self - other).0.is_zero()
            }
        }
    )*};
    (@elementary $($method:ident),*) => {$(
        #[doc = concat!("The principal value of `", stringify!($method), "`.")]
        pub fn $method(&self) -> ComplexExpr {
            ComplexExpr::of(product(self).pair().$method())
        }
    )*};
}
methods!(ComplexExpr, ComplexVar);
