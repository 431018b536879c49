//! The constraints of a system that are linear equations between integers.

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::symbolic::{Form, Id, Node};
use super::{NormalForm, Requirement, System};
use crate::domain::{Binary, IntervalDomain, Rational, Unary};

/// `constant + sum of coefficient * unknown = 0`.
#[derive(Clone, Debug)]
pub(crate) struct IntegerEquation {
    pub constant: BigInt,
    pub terms: Vec<(usize, BigInt)>,
}

/// Equations that hold in each solution. An unknown is an integer variable, or a term that is a whole number wherever it
/// is defined, such as `x*y` or `floor(t)`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diophantine {
    /// For each unknown: the variable that it is, if it is one.
    pub unknowns: Vec<Option<usize>>,
    pub equations: Vec<IntegerEquation>,
}

impl<I: IntervalDomain> System<I> {
    pub(crate) fn diophantine(&self) -> Diophantine {
        let rows = |is_wanted: fn(&Requirement<I>) -> bool| -> Vec<_> {
            let [constraints, _] = self.rows();
            constraints.filter(|&row| is_wanted(self.constraint(row).requirement())).collect()
        };
        let integers = rows(|requirement| matches!(requirement, Requirement::Integer));
        let Some(form) = (!integers.is_empty()).then(|| self.normal_form()).flatten() else {
            return Diophantine::default();
        };
        form.diophantine(&rows(|requirement| matches!(requirement, Requirement::Zero)), &integers)
    }
}

impl NormalForm {
    /// From the rows that are zero, and those that are integers.
    fn diophantine(&self, zeros: &[usize], integers: &[usize]) -> Diophantine {
        let is_whole = self.whole_nodes(integers);
        let zeros = zeros.iter().filter_map(|&row| self.linear(self.roots[row]));
        // `integer(u)` says `u - k = 0`, where the unknown `k` is the node of `u` itself.
        let sums =
            integers.iter().map(|&row| self.roots[row]).filter(|&u| matches!(self.dag[u], Node::Sum(_)));
        let definitions = sums.filter_map(|u| {
            let mut form = self.linear(u)?;
            form.terms.push((u, (-1).into()));
            Some(form)
        });
        let mut unknowns: IndexSet<Id, FxBuildHasher> = IndexSet::default();
        let equation = |form: Form| {
            let form = form.times(&form.denominator()?)?;
            let terms =
                form.terms.iter().map(|(node, c)| (unknowns.insert_full(*node).0, c.parts().0.clone()));
            Some(IntegerEquation { constant: form.constant.parts().0.clone(), terms: terms.collect() })
        };
        let forms =
            zeros.chain(definitions).filter(|form| form.terms.iter().all(|(node, _)| is_whole[*node]));
        let equations = forms.filter_map(equation).collect();
        let variable =
            |id: Id| if let Node::Variable(variable) = self.dag[id] { Some(variable) } else { None };
        Diophantine { unknowns: unknowns.into_iter().map(variable).collect(), equations }
    }

    /// A node as a sum, with the values of named constants among its numbers.
    fn linear(&self, id: Id) -> Option<Form> {
        let Form { constant, terms } = self.dag.form(id);
        let mut linear = Form::number(constant);
        for (node, coefficient) in terms {
            let factors = if let Node::Product(factors) = &self.dag[node] { &factors[..] } else { &[node] };
            let mut scaled = coefficient.clone();
            let mut others = vec![];
            for &factor in factors {
                match self.dag[factor] {
                    Node::Named(position) => scaled = scaled.fold_mul(&self.named[position])?,
                    _ => others.push(factor),
                }
            }
            match others[..] {
                [] => linear.constant = linear.constant.fold_add(&scaled)?,
                [only] => linear.terms.push((only, scaled)),
                _ => linear.terms.push((node, coefficient)),
            }
        }
        Some(linear)
    }

    /// For each node: whether it is a whole number in each solution.
    fn whole_nodes(&self, integers: &[usize]) -> Vec<bool> {
        let mut is_whole = vec![false; self.dag.len()];
        integers.iter().for_each(|&row| is_whole[self.roots[row]] = true);
        for id in 0..self.dag.len() {
            let has_whole_arguments = self.dag[id].arguments().all(|argument| is_whole[argument]);
            is_whole[id] |= match &self.dag[id] {
                Node::Unary(Unary::Floor | Unary::Ceil | Unary::Sign, _) => true,
                Node::Named(position) => self.named[*position].is_integer(),
                Node::Sum(form) => {
                    has_whole_arguments && form.denominator().as_ref().is_some_and(Rational::is_one)
                }
                Node::Product(_)
                | Node::Unary(Unary::Abs | Unary::Powi(0..), _)
                | Node::Binary(Binary::Min | Binary::Max, ..) => has_whole_arguments,
                _ => false,
            };
        }
        is_whole
    }
}
