//! The rows of a system where some variables have exact values, as sums of the terms that are left.
//!
//! Each identity here holds at the points where the row is defined: `0 * ln(x)` becomes 0.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::NormalForm;
use super::symbolic::{Form, Id, Node, Span};
use crate::domain::{Binary, F64, IntervalDomain, Rational, SharedSort, Tools};
use crate::model::graph::fold_unary;
use crate::work::Meter;

/// A node below this many others is left as it is.
const MAX_DEPTH: usize = 40;
/// An equation of more terms is not multiplied by a variable.
const LONGEST_MULTIPLIED: usize = 32;

pub(crate) struct Substitution<'a> {
    form: &'a NormalForm,
    /// For each variable.
    values: &'a [Option<Rational>],
    known: FxHashMap<Id, Form>,
    /// The products of several terms. As terms, they have the numbers after those of the nodes.
    products: IndexSet<Vec<Id>, FxBuildHasher>,
    work: u64,
}

impl NormalForm {
    /// The lower (0) or the upper (1) end of a variable's domain, if that is a rational number.
    pub fn rational_end(&self, variable: usize, side: usize) -> Option<Rational> {
        let form = self.substitute(&[]).visit(self.ends[variable][side]?, 0);
        form.terms.is_empty().then_some(form.constant)
    }

    pub fn substitute<'a>(&'a self, values: &'a [Option<Rational>]) -> Substitution<'a> {
        Substitution {
            form: self,
            values,
            known: FxHashMap::default(),
            products: IndexSet::default(),
            work: 0,
        }
    }
}

impl Substitution<'_> {
    /// The value of each of `rows` at the points where the expressions of the rows `zeros` vanish. `None` unless each
    /// is proven to have just one.
    pub fn values(&mut self, rows: &[usize], zeros: &[usize], meter: &mut Meter) -> Option<Vec<Rational>> {
        let forms: Vec<_> = rows.iter().map(|&row| self.visit(self.form.roots[row], 0)).collect();
        let mut equations = vec![];
        if forms.iter().any(|form| !form.terms.is_empty()) {
            equations.extend(zeros.iter().map(|&row| self.visit(self.form.roots[row], 0)));
            equations.extend(self.multiples(&equations));
        }
        meter.spend(std::mem::take(&mut self.work));
        let span = Span::new(&equations, meter)?;
        let value =
            |form: Form| if form.terms.is_empty() { Some(form.constant) } else { span.value(&form, meter) };
        forms.into_iter().map(value).collect()
    }

    /// The equations times further terms, wherever that gives only products which occur already. So `x + y = 1` shows
    /// that `x z + y z = z` (Sherali and Adams 1990).
    fn multiples(&self, equations: &[Form]) -> Vec<Form> {
        let mut partners: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for product in &self.products {
            if let [a, b] = product[..] {
                partners.entry(a).or_default().push(b);
                partners.entry(b).or_default().push(a);
            }
        }
        let times = |equation: &Form, factor: Id| {
            let mut terms = vec![(factor, equation.constant.clone())];
            for (term, c) in &equation.terms {
                let product = self.products.get_index_of(&[factor.min(*term), factor.max(*term)][..])?;
                terms.push((self.form.dag.len() + product, c.clone()));
            }
            collected(Form { constant: 0.into(), terms })
        };
        let mut multiples = vec![];
        for equation in equations.iter().filter(|form| (1..=LONGEST_MULTIPLIED).contains(&form.terms.len())) {
            let factors = partners.get(&equation.terms[0].0).into_iter().flatten();
            multiples.extend(factors.filter_map(|&factor| times(equation, factor)));
        }
        multiples
    }

    /// A node that cannot be simplified is a term of its own.
    fn visit(&mut self, id: Id, depth: usize) -> Form {
        if let Some(form) = self.known.get(&id) {
            return form.clone();
        }
        let form = (depth < MAX_DEPTH).then(|| self.simplify(id, depth + 1)).flatten();
        let form = form.unwrap_or_else(|| Form::term(id, 1.into()));
        self.work += form.constant.cost() + form.terms.iter().map(|term| term.1.cost()).sum::<u64>();
        self.known.insert(id, form.clone());
        form
    }

    fn simplify(&mut self, id: Id, depth: usize) -> Option<Form> {
        let number = |form: &Form| form.terms.is_empty().then(|| form.constant.clone());
        let enclosure = |value: &Rational| F64::from_rational(value, ());
        // An enclosure that is one point is exact, as that of `exp(0)` is.
        let exactly = |x: F64| (!x.is_empty() && x.is_point()).then(|| F64::exact(&x.lo())).flatten();
        match self.form.dag[id] {
            Node::Variable(variable) => self.values.get(variable)?.clone().map(Form::number),
            Node::Named(position) => Some(Form::number(self.form.named[position].clone())),
            Node::Sum(ref sum) => {
                let mut total = Form::number(sum.constant.clone());
                for (term, c) in &sum.terms {
                    let part = self.visit(*term, depth).times(c)?;
                    self.work += part.constant.cost();
                    total.constant = total.constant.fold_add(&part.constant)?;
                    total.terms.extend(part.terms);
                }
                collected(total)
            }
            Node::Product(ref factors) => self.product(factors, depth),
            Node::Unary(op, a) => {
                let a = number(&self.visit(a, depth))?;
                fold_unary(op, &a).or_else(|| exactly(enclosure(&a).apply(op))).map(Form::number)
            }
            Node::Binary(op, a, b) => {
                let [a, b] = [a, b].map(|argument| self.visit(argument, depth));
                match (op, number(&a), number(&b)) {
                    (Binary::Div, Some(zero), _) if zero.is_zero() => Some(a),
                    (Binary::Div, _, Some(b)) => a.times(&Rational::from(1).fold_div(&b)?),
                    (Binary::Min, Some(a), Some(b)) => Some(Form::number(a.min(b))),
                    (Binary::Max, Some(a), Some(b)) => Some(Form::number(a.max(b))),
                    (_, a, b) => exactly(enclosure(&a?).combine(op, &enclosure(&b?))).map(Form::number),
                }
            }
            Node::Pi | Node::Interval { .. } | Node::Call(..) => None,
        }
    }

    /// Two sums are multiplied out if one has a single term. Otherwise the factors that are no numbers make one term.
    fn product(&mut self, factors: &[Id], depth: usize) -> Option<Form> {
        let mut scale = Rational::from(1);
        let mut rest = vec![];
        for &factor in factors {
            match self.visit(factor, depth) {
                form if form.terms.is_empty() => scale = scale.fold_mul(&form.constant)?,
                form => rest.push((factor, form)),
            }
        }
        let is_single = |form: &Form| form.terms.len() == 1 && form.constant.is_zero();
        let product = match &rest[..] {
            _ if scale.is_zero() => return Some(Form::number(scale)),
            [] => Form::number(1.into()),
            [(_, only)] => only.clone(),
            [(_, single), (_, other)] | [(_, other), (_, single)] if is_single(single) => {
                let (factor, c) = &single.terms[0];
                let mut terms = vec![(*factor, other.constant.clone())];
                terms
                    .extend(other.terms.iter().map(|(term, a)| (self.term(vec![*factor, *term]), a.clone())));
                collected(Form { constant: 0.into(), terms })?.times(c)?
            }
            _ => Form::term(self.term(rest.iter().map(|factor| factor.0).collect()), 1.into()),
        };
        product.times(&scale)
    }

    fn term(&mut self, mut factors: Vec<Id>) -> Id {
        factors.sort_unstable();
        self.form.dag.len() + self.products.insert_full(factors).0
    }
}

/// With each term once, in order, and none with a coefficient of zero.
fn collected(mut form: Form) -> Option<Form> {
    form.terms.order_by_key(|term| term.0);
    let mut terms = vec![];
    for like in form.terms.chunk_by(|a, b| a.0 == b.0) {
        let sum = like[1..].iter().try_fold(like[0].1.clone(), |sum, term| sum.fold_add(&term.1))?;
        terms.extend((!sum.is_zero()).then_some((like[0].0, sum)));
    }
    Some(Form { terms, ..form })
}
