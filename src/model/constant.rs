//! Named constants, which can be set again.

use super::graph::{Node, NodeId};
use super::{Constant, Expr, Model, ModelError};
use crate::domain::Rational;

#[derive(Clone, Debug)]
pub(super) struct Named {
    pub name: String,
    pub node: NodeId,
    /// Tells this constant's [`Constant`] from one of another model.
    stamp: u64,
}

impl Model {
    /// Declares a constant that can be [set](Self::set) again. Its value is a rational number, and stays exact.
    ///
    /// The model means what it would with the number written in. [`System::update`](crate::System::update) carries
    /// a new value into a compiled system.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", 0..=9);
    /// let area = model.constant("area", 4);
    /// model.require(x.sqr().eq(area));
    ///
    /// model.set(area, 6.25)?;
    /// assert_eq!(Solver::<F64>::new(&model).solve()?.boxes()[0].to_string(), "solution: x = 2.5");
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    pub fn constant(&mut self, name: impl Into<String>, value: impl Into<Expr>) -> Constant {
        let name = name.into();
        let value = rational(&name, &value.into()).unwrap_or_else(|mistake| {
            self.mistake.get_or_insert(mistake);
            0.into()
        });
        let constant = Constant { index: self.constants.len(), stamp: self.revise() };
        self.constants.push(Named { name, node: self.graph.push_named(value), stamp: constant.stamp });
        constant
    }

    /// Gives a named constant another value.
    ///
    /// # Errors
    /// If the constant is another model's, if the value is no rational number, or if it makes an exponent too large
    /// or undecided. The constant then keeps its value.
    pub fn set(&mut self, constant: Constant, value: impl Into<Expr>) -> Result<(), ModelError> {
        let &Named { ref name, node, .. } = self.named(constant)?;
        let value = rational(name, &value.into())?;
        let old = self.graph.replace(node, Node::Number(value));
        let decided = self.decide_powers_again();
        if decided.is_err() {
            self.graph.replace(node, old);
            self.decide_powers_again()?;
        }
        decided
    }

    /// Each named constant with the value that it has now, in the order of declaration.
    pub fn constants(&self) -> impl Iterator<Item = (&str, &Rational)> {
        self.constants.iter().map(|named| named.name.as_str()).zip(self.graph.named_values())
    }

    pub(super) fn constant_at(&self, index: usize) -> Constant {
        Constant { index, stamp: self.constants[index].stamp }
    }

    pub(super) fn named(&self, constant: Constant) -> Result<&Named, ModelError> {
        let declared = self.constants.get(constant.index).filter(|named| named.stamp == constant.stamp);
        declared.ok_or(ModelError::ForeignConstant)
    }
}

/// The number that an expression such as `Expr::from(1) / 3` folds to.
fn rational(name: &str, value: &Expr) -> Result<Rational, ModelError> {
    let mut scratch = Model::new();
    let number = match scratch.intern(value) {
        Ok(node) => scratch.graph.as_number(node).cloned(),
        Err(ModelError::ForeignVariable | ModelError::ForeignConstant) => None,
        Err(mistake) => return Err(mistake),
    };
    number.ok_or_else(|| ModelError::NotRational(name.into()))
}
