//! An arithmetic of leading terms. Where intervals give `inf - inf` or `0 / 0`, it keeps which side is the larger.

use num_traits::Zero;

use super::order::{Order, Tail};
use crate::domain::{Binary, IntervalDomain, Regularity, SharedSort, Tools, Unary};

/// The most orders in a sum that are kept apart.
const MAX_ORDERS: usize = 16;

/// `c g(t)`, for some `c` of the coefficient at each point.
#[derive(Clone, Debug)]
pub(super) struct Term<I> {
    pub coefficient: I,
    pub order: Order<I>,
}

/// `base + term`. The law is containment: at each point where an expression is defined, it has such a value.
#[derive(Clone, Debug)]
pub(super) struct Germ<I> {
    base: I,
    term: Term<I>,
}

impl<I: IntervalDomain> Term<I> {
    fn constant(coefficient: I) -> Self {
        Self { order: Order::power(0.0, &coefficient), coefficient }
    }

    fn scaled(&self, factor: &I) -> Self {
        Self { coefficient: self.coefficient.mul(factor), order: self.order.clone() }
    }
}

impl<I: IntervalDomain> Germ<I> {
    fn new(base: I, term: Term<I>) -> Self {
        if term.order.is_one() { Self::constant(base.add(&term.coefficient)) } else { Self { base, term } }
    }

    /// Any function with values in an interval.
    pub fn constant(base: I) -> Self {
        Self { term: Term::constant(base.constant(0.0)), base }
    }

    /// `base + coefficient t^power`.
    pub fn line(base: I, coefficient: I, power: f64) -> Self {
        Self { term: Term { coefficient, order: Order::power(power, &base) }, base }
    }

    pub fn scaled(&self, factor: &I) -> Self {
        Self { base: self.base.mul(factor), term: self.term.scaled(factor) }
    }

    fn is_constant(&self) -> bool {
        self.term.coefficient.is_zero()
    }
}

impl<I: IntervalDomain> From<Term<I>> for Germ<I> {
    fn from(term: Term<I>) -> Self {
        Self::new(term.coefficient.constant(0.0), term)
    }
}

/// A coefficient is empty where its expression is nowhere defined.
fn is_positive<I: IntervalDomain>(x: &I) -> bool {
    !x.is_empty() && x.lo() > I::Bound::zero()
}

impl<I: IntervalDomain> Tail<I> {
    /// Encloses the values of a germ.
    pub fn values(&self, u: &Germ<I>) -> I {
        u.base.add(&self.term_values(&u.term))
    }

    fn term_values(&self, term: &Term<I>) -> I {
        term.coefficient.mul(&self.range(&term.order))
    }

    /// The germ as one term, whose coefficient therefore has its sign.
    pub fn leading(&self, u: &Germ<I>) -> Term<I> {
        self.add_terms(Term::constant(u.base.clone()), u.term.clone())
    }

    /// `c g + d h = (c + d h/g) g`, where `g` is the greater order.
    fn add_terms(&self, first: Term<I>, second: Term<I>) -> Term<I> {
        if first.coefficient.is_zero() {
            return second;
        } else if second.coefficient.is_zero() {
            return first;
        }
        let ratio = |lesser: &Term<I>, greater: &Term<I>| self.range(&lesser.order.over(&greater.order));
        let [lesser, greater] =
            if ratio(&first, &second).is_bounded() { [first, second] } else { [second, first] };
        let share = lesser.coefficient.mul(&ratio(&lesser, &greater));
        let coefficient = greater.coefficient.add(&share);
        // Orders whose exponents are no floats, as in `exp(-0.1 t)`, cannot be compared even where both vanish.
        if !coefficient.is_bounded() && coefficient.has_zero() {
            let values = self.term_values(&lesser).add(&self.term_values(&greater));
            if values.is_bounded() {
                return Term::constant(values);
            }
        }
        Term { coefficient, order: greater.order }
    }

    pub fn add(&self, u: &Germ<I>, v: &Germ<I>) -> Germ<I> {
        Germ::new(u.base.add(&v.base), self.add_terms(u.term.clone(), v.term.clone()))
    }

    /// A sum of at least one germ. A tail that keeps signs first adds the terms of equal order, so that they may cancel.
    pub fn sum(&self, germs: impl Iterator<Item = Germ<I>>) -> Germ<I> {
        if !self.keeps_signs {
            return germs.reduce(|sum, germ| self.add(&sum, &germ)).expect("there is one");
        }
        let zero = Term::constant(self.t.constant(0.0));
        let mut base = zero.coefficient.clone();
        let mut terms: Vec<Term<I>> = vec![];
        for Germ { base: own, term } in germs {
            base = base.add(&own);
            match terms.iter_mut().rev().take(MAX_ORDERS).find(|other| other.order.is_same(&term.order)) {
                Some(other) => other.coefficient = other.coefficient.add(&term.coefficient),
                None => terms.push(term),
            }
        }
        terms.retain(|term| !term.coefficient.is_zero());
        let plain =
            Germ::new(base.clone(), terms.iter().cloned().fold(zero, |sum, term| self.add_terms(sum, term)));
        if terms.len() > MAX_ORDERS || !self.leading(&plain).coefficient.has_zero() {
            return plain;
        }
        terms.push(Term::constant(base));
        terms.order_by(|a, b| b.order.compare(&a.order));
        self.with_a_sign(&terms).map_or(plain, Germ::from)
    }

    /// Horner's rule, on terms of falling order: `c g + d h = (c g/h + d) h`. It ends at the first order that shows the sign
    /// of the sum. So `[0, 1] t^2 + t` is `[1, inf) t`.
    fn with_a_sign(&self, terms: &[Term<I>]) -> Option<Term<I>> {
        let mut head = terms[0].clone();
        (1..terms.len()).find_map(|k| {
            let carried = head.coefficient.mul(&self.range(&head.order.over(&terms[k].order)));
            head = Term { coefficient: carried.add(&terms[k].coefficient), order: terms[k].order.clone() };
            let sum = terms[k + 1..].iter().fold(head.clone(), |sum, term| self.add_terms(sum, term.clone()));
            (!sum.coefficient.has_zero()).then_some(sum)
        })
    }

    /// `(p + c g) (q + d h) = p q + (q c g + p d h + c d g h)`.
    pub fn mul(&self, u: &Germ<I>, v: &Germ<I>) -> Germ<I> {
        // Without a base the same order is a factor of both terms, though its exponents may be no floats.
        if let Some((one, other)) =
            [(u, v), (v, u)].into_iter().find(|(one, other)| one.base.is_zero() && !other.is_constant())
        {
            let Term { coefficient, order } = self.leading(other);
            return Term {
                coefficient: coefficient.mul(&one.term.coefficient),
                order: order.times(&one.term.order),
            }
            .into();
        }
        let mixed = self.add_terms(u.term.scaled(&v.base), v.term.scaled(&u.base));
        let coefficient = u.term.coefficient.mul(&v.term.coefficient);
        let both = Term { coefficient, order: u.term.order.times(&v.term.order) };
        Germ::new(u.base.mul(&v.base), self.add_terms(mixed, both))
    }

    pub fn apply(&self, op: Unary, u: &Germ<I>) -> Germ<I> {
        if u.is_constant() {
            return Germ::constant(u.base.apply(op));
        } else if let Some(germ) = self.mean_value(op, u) {
            return germ;
        }
        let number = |value: f64| u.base.constant(value);
        // f(c g) = f(c) g^p, for an operator that is homogeneous of degree p.
        let homogeneous = |degree: I| {
            let Term { coefficient, order } = self.leading(u);
            Germ::from(Term { coefficient: coefficient.apply(op), order: order.to_the(&degree) })
        };
        match op {
            Unary::Powi(n) => homogeneous(number(n.into())),
            Unary::Sqrt => homogeneous(number(0.5)),
            Unary::Cbrt => homogeneous(number(1.0).div(&number(3.0))),
            Unary::Abs => homogeneous(number(1.0)),
            Unary::Sign => homogeneous(number(0.0)),
            Unary::Exp => self.exp(u),
            Unary::Ln => self.ln(u),
            Unary::Log2 => self.ln(u).scaled(&number(1.0).div(&number(2.0).apply(Unary::Ln))),
            Unary::Log10 => self.ln(u).scaled(&number(1.0).div(&number(10.0).apply(Unary::Ln))),
            Unary::Sinh | Unary::Cosh => {
                let falling = self.exp(&u.scaled(&number(-1.0)));
                let sign = number(if op == Unary::Cosh { 1.0 } else { -1.0 });
                self.add(&self.exp(u), &falling.scaled(&sign)).scaled(&number(0.5))
            }
            Unary::Floor => self.floor(u),
            Unary::Ceil => self.floor(&u.scaled(&number(-1.0))).scaled(&number(-1.0)),
            _ => Germ::constant(self.values(u).apply(op)),
        }
    }

    pub fn combine(&self, op: Binary, u: &Germ<I>, v: &Germ<I>) -> Germ<I> {
        let difference = || self.add(u, &v.scaled(&v.base.constant(-1.0)));
        let by_values = || Germ::constant(self.values(u).combine(op, &self.values(v)));
        match op {
            Binary::Add => self.add(u, v),
            Binary::Sub => difference(),
            Binary::Mul => self.mul(u, v),
            Binary::Div => self.mul(u, &self.apply(Unary::Powi(-1), v)),
            Binary::Pow => self.pow(u, v),
            Binary::Hypot => {
                let [u_squared, v_squared] = [u, v].map(|side| self.apply(Unary::Powi(2), side));
                self.apply(Unary::Sqrt, &self.add(&u_squared, &v_squared))
            }
            Binary::Min | Binary::Max => {
                let excess = self.leading(&difference()).coefficient;
                let [if_above, if_below] = if op == Binary::Max { [u, v] } else { [v, u] };
                if excess.is_empty() {
                    by_values()
                } else if excess.lo() >= I::Bound::zero() {
                    if_above.clone()
                } else if excess.hi() <= I::Bound::zero() {
                    if_below.clone()
                } else {
                    by_values()
                }
            }
            _ => by_values(),
        }
    }

    /// `f(p + c g) = f(p) + f'(x) c g` for some `x` between the two, where the term is small.
    fn mean_value(&self, op: Unary, u: &Germ<I>) -> Option<Germ<I>> {
        // At zero a power has no slope, and its own rule is exact.
        let is_flat = u.base.is_zero() && matches!(op, Unary::Powi(_) | Unary::Abs);
        let step = Some(self.term_values(&u.term)).filter(|step| step.is_bounded() && !is_flat)?;
        let x = u.base.hull(&u.base.add(&step));
        let image = x.apply(op);
        (!image.is_empty() && op.regularity(&x, &image) == Regularity::Lipschitz)
            .then(|| Germ::new(u.base.apply(op), u.term.scaled(&op.derivative(&x, &image))))
    }

    /// `exp(c g) = exp(b t)` with `b = c g / t`, or `t^a` with `a = c g / ln t` if `g` grows more slowly than `t`.
    fn exp(&self, u: &Germ<I>) -> Germ<I> {
        let Term { coefficient, order } = &u.term;
        let one = Order::power(0.0, coefficient);
        let over_t = self.range(&order.over(&Order::power(1.0, coefficient)));
        let order = if is_positive(&over_t) {
            Order { b: coefficient.mul(&over_t), ..one }
        } else {
            Order { a: coefficient.mul(&self.range(&order.over(&Order::logarithm(coefficient)))), ..one }
        };
        Term { coefficient: u.base.apply(Unary::Exp), order }.into()
    }

    /// `ln(c exp(b t) t^p) = ln c + b t + p ln t`.
    fn ln(&self, u: &Germ<I>) -> Germ<I> {
        let Term { coefficient, order } = self.leading(u);
        let logarithmic = Term { coefficient: self.power_of(&order), order: Order::logarithm(&coefficient) };
        let linear = Term { coefficient: order.b, order: Order::power(1.0, &coefficient) };
        Germ::new(coefficient.apply(Unary::Ln), self.add_terms(linear, logarithmic))
    }

    /// `u^v = exp(v ln u)` where `u` is positive; and always `(c g)^v = c^v g^v`.
    fn pow(&self, u: &Germ<I>, v: &Germ<I>) -> Germ<I> {
        let Term { coefficient, order } = self.leading(u);
        let is_near_a_point = !u.base.has_zero() && self.values(u).is_bounded();
        if is_positive(&coefficient) && (!v.is_constant() || is_near_a_point) {
            return self.apply(Unary::Exp, &self.mul(v, &self.apply(Unary::Ln, u)));
        }
        let exponent = self.values(v);
        Term { coefficient: coefficient.combine(Binary::Pow, &exponent), order: order.to_the(&exponent) }
            .into()
    }

    fn floor(&self, u: &Germ<I>) -> Germ<I> {
        let step = self.term_values(&u.term);
        if !step.is_bounded() {
            // u - 1 < floor(u) <= u
            return Germ::new(u.base.add(&step.between(-1.0, 0.0)), u.term.clone());
        }
        let floor = u.base.add(&step).apply(Unary::Floor);
        let is_below_base = is_positive(&u.term.coefficient.neg());
        // u < p gives floor(u) <= ceil(p) - 1.
        let most = u.base.apply(Unary::Ceil).sub(&step.constant(1.0));
        Germ::constant(if is_below_base { floor.intersect(&most.and_below()) } else { floor })
    }
}
