//! Each node of a tape as a polynomial about the middle of a box, at the working precision.
//!
//! Variable `j` is `c_j + r_j u_j`, with a symbol `u_j` in `[-1, 1]`. Sums, products and powers are multiplied out, so
//! their terms cancel before anything is enclosed. Any other operation is its tangent plus a remainder, and that has a
//! symbol of its own:
//!
//! ```text
//! f(a) = f(a_0) + s (a - a_0) + m + r u,   where m + r [-1, 1] holds (f'(a_0) - s) (a - a_0) + f''(a) (a - a_0)^2 / 2
//! ```
//!
//! At each point of the box, there are values of the symbols and coefficients that give each node its value, as far as
//! the nodes are defined there.

use rustc_hash::FxHashMap;

use super::monomials::{Monomials, ONE, Polynomial, add_term};
use crate::domain::{Binary, IntervalDomain, Regularity, Tools, Unary};
use crate::tape::{Op, Program, Step, Tape, Values};
use crate::work::Meter;

/// A product of more pairs of terms is not multiplied out.
const MAX_PAIRS: usize = 2000;
/// Nor is one of a higher degree.
const MAX_DEGREE: usize = 200;
/// The terms that one expansion may compute.
const MAX_TERMS: usize = 1 << 18;
/// The work for each of those.
const TERM_COST: u64 = 6;
/// The tangents take about as long as this many evaluations.
const TANGENT_PASSES: u64 = 6;

#[derive(Clone, Debug)]
pub(super) struct Expansion<I> {
    pub monomials: Monomials,
    /// For each node: its polynomial, unless it is unbounded, and its natural enclosure.
    pub polynomials: Vec<Option<Polynomial<I>>>,
    pub natural: Values<I>,
    /// For some nodes: the powers of their polynomials, from the first on.
    powers: FxHashMap<u32, Vec<Polynomial<I>>>,
    terms: usize,
}

/// `f(a)` lies in `f(a_0) + slopes . (a - a_0) + remainder`.
struct Tangent<I> {
    slopes: Vec<I>,
    remainder: I,
}

/// Points `c` and `r` for which `c + r [-1, 1]` holds `x`, if that is bounded.
pub(super) fn centre_and_radius<I: IntervalDomain>(x: &I) -> Option<[I; 2]> {
    if !x.is_bounded() {
        return None;
    }
    let centre = I::point(x.mid());
    let radius = I::point(x.sub(&centre).mag());
    radius.is_bounded().then_some([centre, radius])
}

impl<I: IntervalDomain> Expansion<I> {
    pub fn new(tape: &Tape<I>, zero: &I) -> Self {
        Self {
            monomials: Monomials::default(),
            polynomials: vec![None; tape.nodes()],
            natural: Values::new(tape, zero),
            powers: FxHashMap::default(),
            terms: 0,
        }
    }

    /// Expands the nodes of `program` on the box `x`. `None` if they have too many terms, or if it is stopped.
    pub fn expand(&mut self, tape: &Tape<I>, program: &Program, x: &[I], meter: &mut Meter) -> Option<()> {
        self.monomials.prepare(x.len());
        self.powers.clear();
        self.terms = 0;
        self.natural.evaluate(tape, program, x);
        meter.spend(TANGENT_PASSES * program.cost);
        for &variable in &program.variables {
            self.polynomials[variable] = self.with_symbol(variable, &x[variable]);
        }
        for &step in &program.steps {
            let before = self.terms;
            let polynomial = self.multiplied_out(tape, step.op).or_else(|| self.linearized(tape, step));
            self.polynomials[step.node as usize] = polynomial;
            if meter.spend_or_stop(TERM_COST * (self.terms - before) as u64) || self.terms > MAX_TERMS {
                return None;
            }
        }
        Some(())
    }

    /// `m + r u` for a node's own symbol `u`, which so takes each of some values.
    fn with_symbol(&mut self, node: usize, values: &I) -> Option<Polynomial<I>> {
        let [centre, radius] = centre_and_radius(values)?;
        let mut polynomial = Polynomial::from_iter([(ONE, centre)]);
        if !radius.is_zero() {
            polynomial.insert(self.monomials.of_symbol(node), radius);
        }
        Some(polynomial)
    }

    /// A sum, or a product or power that is small enough.
    fn multiplied_out(&mut self, tape: &Tape<I>, op: Op) -> Option<Polynomial<I>> {
        let Self { monomials, polynomials, powers, terms, .. } = self;
        let of = |node: u32| polynomials[node as usize].as_ref();
        let constant = |index: u32| Polynomial::from_iter([(ONE, tape.constants[index as usize].clone())]);
        let mut multiply = |a: &Polynomial<I>, b: &Polynomial<I>| {
            if a.len() * b.len() > MAX_PAIRS || monomials.degree(a) + monomials.degree(b) > MAX_DEGREE {
                return None;
            }
            *terms += a.len() * b.len();
            Some(monomials.multiply(a, b))
        };
        match op {
            Op::Constant(index) => Some(constant(index)),
            Op::Mul(a, b) => multiply(of(a)?, of(b)?),
            Op::Sqr(a) => multiply(of(a)?, of(a)?),
            Op::Unary(Unary::Powi(n), a) if (1..=MAX_DEGREE as i32).contains(&n) => {
                let base = of(a)?;
                let powers = powers.entry(a).or_insert_with(|| vec![base.clone()]);
                while powers.len() < n as usize {
                    powers.push(multiply(&powers[powers.len() - 1], base)?);
                }
                Some(powers[n as usize - 1].clone())
            }
            Op::Sum { offset, terms: summands } => {
                let mut sum = constant(offset);
                for summand in &tape.terms[summands.range()] {
                    for (&monomial, coefficient) in of(summand.node)? {
                        add_term(&mut sum, monomial, summand.times(coefficient));
                        *terms += 1;
                    }
                }
                Some(sum)
            }
            _ => None,
        }
    }

    /// The tangent of an operation, or a mere symbol for its values if those are narrower than the remainder.
    fn linearized(&mut self, tape: &Tape<I>, step: Step) -> Option<Polynomial<I>> {
        let apply = |x: &[I]| {
            let mut arguments = x.iter();
            tape.apply(step.op, |_| arguments.next().expect("each argument is asked for once"))
        };
        let node = step.node as usize;
        let arguments: Vec<_> = tape.arguments(step.op).collect();
        let x: Vec<_> = arguments.iter().map(|&argument| self.values(argument)).collect();
        let values = apply(&x);
        let are_expanded = arguments.iter().all(|&argument| self.polynomials[argument].is_some());
        if !are_expanded || !values.is_bounded() || !x.iter().all(I::is_bounded) {
            return self.with_symbol(node, &values);
        }
        let centre: Vec<_> = x.iter().map(|x| I::point(x.mid())).collect();
        let at_centre = apply(&centre);
        let is_better = |Tangent { remainder, .. }: &Tangent<I>| {
            at_centre.is_bounded() && remainder.is_bounded() && remainder.width() < values.width()
        };
        let Some(tangent) = tangent(tape, step.op, (&x, &values), (&centre, &at_centre)).filter(is_better)
        else {
            return self.with_symbol(node, &values);
        };
        let mut polynomial = self.with_symbol(node, &tangent.remainder)?;
        add_term(&mut polynomial, ONE, at_centre);
        for ((&argument, slope), centre) in arguments.iter().zip(&tangent.slopes).zip(&centre) {
            for (&monomial, coefficient) in self.polynomials[argument].as_ref()? {
                let offset = if monomial == ONE { coefficient.sub(centre) } else { coefficient.clone() };
                add_term(&mut polynomial, monomial, offset.scale(slope));
                self.terms += 1;
            }
        }
        Some(polynomial)
    }

    /// The values of a node, by its natural enclosure and its polynomial.
    fn values(&mut self, node: usize) -> I {
        let natural = &self.natural.values[node];
        let Some(polynomial) = &self.polynomials[node] else { return natural.clone() };
        let mut sum = natural.constant(0.0);
        for (&monomial, coefficient) in polynomial {
            sum = sum.add(&self.monomials.values(monomial, coefficient));
        }
        self.terms += polynomial.len();
        sum.intersect(natural)
    }
}

/// For the arguments `x` and their middle `c`, each with its image. `None` unless the operation is Lipschitz on `x`.
/// Without a second derivative, the remainder is that of the mean value form: `(f'(x) - s) . (x - c)`.
fn tangent<I: IntervalDomain>(
    tape: &Tape<I>,
    op: Op,
    (x, z): (&[I], &I),
    (c, at_c): (&[I], &I),
) -> Option<Tangent<I>> {
    let mut remainder = z.constant(0.0);
    let gradient = match op {
        Op::Sqr(_) | Op::Unary(..) => {
            let op = if let Op::Unary(op, _) = op { op } else { Unary::Powi(2) };
            if op.regularity(&x[0], z) != Regularity::Lipschitz {
                return None;
            }
            let derivative = op.derivative(&x[0], z);
            match op.curvature(&x[0], z, &derivative) {
                Some(curvature) => {
                    remainder = curvature.mul(&x[0].sub(&c[0]).sqr()).scale(&z.constant(0.5));
                    vec![op.derivative(&c[0], at_c)]
                }
                None => vec![derivative],
            }
        }
        Op::Mul(..) => vec![x[1].clone(), c[0].clone()],
        Op::Binary(op, ..) if op.regularity(&x[0], &x[1]) == Regularity::Lipschitz => {
            // With the quotient at the centre, the rule for a division gives slopes.
            op.derivatives(&x[0], &x[1], if op == Binary::Div { at_c } else { z }).into()
        }
        Op::Call { callee, .. } => tape.callees[callee as usize].gradient(x)?,
        Op::Constant(_) | Op::Sum { .. } | Op::Binary(..) => return None,
    };
    let mut slopes = vec![];
    for ((partial, x), c) in gradient.iter().zip(x).zip(c) {
        let [slope, _] = centre_and_radius(partial)?;
        remainder = remainder.add(&partial.sub(&slope).mul(&x.sub(c)));
        slopes.push(slope);
    }
    Some(Tangent { slopes, remainder })
}
