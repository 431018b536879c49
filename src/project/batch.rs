//! HC4Revise on eight boxes at once, one in each lane of a vector.
//!
//! The common operators run in all lanes together, and any other lane by lane. A sum `s = sum c_k x_k` is
//! evaluated in floats, with one bound on all its errors. It is projected by its slack, with no partial sums:
//!
//! ```text
//! for c_k > 0:   x_k <= lo(x_k) + (hi(target) - lo(s)) / c_k,   x_k >= hi(x_k) - (hi(s) - lo(target)) / c_k
//! ```

use crate::domain::lanes::{
    Arithmetic, Elementary, Intervals, Isa, LARGEST, MAX_POWER, Mask, TINY, lanes, splat,
};
use crate::domain::{Binary, F64, Hull, IntervalDomain, Tools, Unary};
use crate::tape::{Op, Row, Span, Tape, Term};

const ONE: Intervals = Intervals::splat([1.0, 1.0]);

/// The turns by which a sine or a cosine lags behind the cosine.
fn phase(op: Unary) -> f64 {
    if op == Unary::Sin { 0.25 } else { 0.0 }
}

/// A coefficient as a float, which stands for the true one together with an error.
#[derive(Clone, Copy, Debug, Default)]
struct Coefficient {
    value: f64,
    /// What the term adds to the error of its sum, for each unit of its node's size.
    error: f64,
    /// Above `1 / |value|`, by more than a slack and its product with this are rounded.
    reciprocal: f64,
    /// Which end of the node gives the least term.
    least_end: u32,
    /// The node that it multiplies. An offset has none, and 0 here.
    node: u32,
}

impl Coefficient {
    /// For a sum with this number of `terms`. Rounding errs by less than `(terms + 2) eps` times the sum of their sizes.
    /// One more `eps` in the slack covers the last rounding of a projection, which matters only within the label.
    fn new([lo, hi]: [f64; 2], terms: usize) -> Self {
        let exact = F64::new(lo, hi);
        let value = F64::point(exact.mid());
        let rounding = F64::point(exact.mag()) * F64::point((terms + 3) as f64 * f64::EPSILON);
        let error = (F64::point((exact - value).mag()) + rounding) * F64::point(1.001);
        let reciprocal = F64::point(1.0 + 4.0 * f64::EPSILON) / value.abs();
        Self {
            value: value.lo(),
            error: error.hi(),
            reciprocal: if reciprocal.is_empty() { f64::INFINITY } else { reciprocal.hi() },
            least_end: u32::from(value.lo() < 0.0),
            node: 0,
        }
    }
}

/// The labels of a tape's nodes in each lane.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub labels: Vec<Intervals>,
    /// The lanes that are not refuted.
    pub alive: Mask,
    /// For each node: the lanes in which its label was narrowed since the forward sweep.
    pub narrowed: Vec<Mask>,
    /// For each sum, by its offset: its label after the forward sweep.
    sums: Vec<Intervals>,
    /// For each term of the tape, and for each of its constants as an offset.
    coefficients: Vec<Coefficient>,
    offsets: Vec<Coefficient>,
    /// The constants of the tape, rounded outward.
    constants: Vec<[f64; 2]>,
    /// For each node: its values on a box that holds all eight. They lie within [`LARGEST`].
    pub ranges: Vec<F64>,
}

impl Batch {
    /// `None` if the tape calls a function, or has a huge coefficient.
    pub fn new<I: IntervalDomain>(tape: &Tape<I>) -> Option<Self> {
        let is_tame = |x: &I| x.magnitude() <= LARGEST;
        let has_tame_terms = tape.terms.iter().all(|term| is_tame(&term.coefficient));
        if !tape.callees.is_empty() || !has_tame_terms || !tape.constants.iter().all(is_tame) {
            return None;
        }
        let mut coefficients = vec![Coefficient::default(); tape.terms.len()];
        let mut offsets = vec![Coefficient::default(); tape.constants.len()];
        for op in &tape.ops {
            if let Op::Sum { offset, terms } = *op {
                let count = terms.range().len();
                // Each sum has a constant of its own on the tape.
                offsets[offset as usize] = Coefficient::new(tape.constants[offset as usize].to_f64(), count);
                for term in terms.range() {
                    let Term { coefficient, node, .. } = &tape.terms[term];
                    coefficients[term] =
                        Coefficient { node: *node, ..Coefficient::new(coefficient.to_f64(), count) };
                }
            }
        }
        Some(Self {
            labels: vec![Intervals::default(); tape.nodes()],
            alive: 0,
            narrowed: vec![0; tape.nodes()],
            sums: vec![Intervals::default(); tape.constants.len()],
            coefficients,
            offsets,
            constants: tape.constants.iter().map(I::to_f64).collect(),
            ranges: vec![F64::point(0.0).entire(); tape.nodes()],
        })
    }

    /// The work of an operation on the way up and down, if it runs in all lanes together.
    pub fn vector_cost(op: Op) -> Option<u64> {
        /// That of a series and its inverse.
        const SERIES: u64 = 12;

        match op {
            Op::Constant(_) | Op::Sum { .. } | Op::Mul(..) | Op::Sqr(_) => Some(2 * op.cost()),
            Op::Unary(Unary::Powi(-1 | 2..=MAX_POWER) | Unary::Sqrt, _) | Op::Binary(Binary::Div, ..) => {
                Some(2 * op.cost())
            }
            Op::Unary(Unary::Exp | Unary::Ln | Unary::Sin | Unary::Cos, _) => Some(SERIES),
            _ => None,
        }
    }

    /// Narrows the labels of a row's variables to the points at which its value may lie in `range`.
    #[inline(always)]
    pub fn revise(&mut self, isa: impl Isa, row: &Row, range: [f64; 2]) {
        for &variable in &row.program.variables {
            self.narrowed[variable] = 0;
        }
        for step in &row.program.steps {
            let node = step.node as usize;
            self.narrowed[node] = 0;
            let image = match step.op {
                Op::Constant(index) => Intervals::splat(self.constants[index as usize]),
                Op::Sum { offset, terms } => {
                    self.sums[offset as usize] = self.sum(isa, offset, terms);
                    self.sums[offset as usize]
                }
                Op::Mul(a, b) => isa.product(self.labels[a as usize], self.labels[b as usize]),
                Op::Sqr(a) => isa.power(self.labels[a as usize], 2),
                Op::Unary(Unary::Powi(n @ 2..=MAX_POWER), a) => isa.power(self.labels[a as usize], n),
                Op::Binary(Binary::Div, a, b) => {
                    isa.factor(self.labels[a as usize], self.labels[b as usize], self.range(node), self.alive)
                }
                Op::Unary(Unary::Powi(-1), a) => {
                    isa.factor(ONE, self.labels[a as usize], self.range(node), self.alive)
                }
                Op::Unary(Unary::Sqrt, a) => {
                    isa.root(self.labels[a as usize], Intervals::splat([0.0, LARGEST]), 2)
                }
                Op::Unary(Unary::Exp, a) => isa.exp(self.labels[a as usize]),
                Op::Unary(Unary::Ln, a) => isa.meet(isa.ln(self.labels[a as usize]), self.range(node)),
                Op::Unary(op @ (Unary::Sin | Unary::Cos), a) => isa.cos(self.labels[a as usize], phase(op)),
                op => self.image_by_lane(node, op),
            };
            // The true values are known to be no larger, but the margins could add up.
            self.labels[node] = isa.meet(image, Intervals::splat([-LARGEST, LARGEST]));
        }
        self.tighten(isa, row.root, isa.meet(Intervals::splat(range), self.labels[row.root]));
        for step in row.program.steps.iter().rev() {
            let node = step.node as usize;
            if self.narrowed[node] & self.alive == 0 {
                continue;
            }
            let z = self.labels[node];
            match step.op {
                Op::Constant(_) => {}
                Op::Sum { offset, terms } => self.reverse_sum(isa, z, offset, terms),
                Op::Mul(a, b) => {
                    let [a, b] = [a as usize, b as usize];
                    self.tighten(isa, a, isa.factor(z, self.labels[b], self.labels[a], self.alive));
                    self.tighten(isa, b, isa.factor(z, self.labels[a], self.labels[b], self.alive));
                }
                Op::Sqr(a) => self.tighten(isa, a as usize, isa.root(z, self.labels[a as usize], 2)),
                Op::Unary(Unary::Powi(n @ 2..=MAX_POWER), a) => {
                    self.tighten(isa, a as usize, isa.root(z, self.labels[a as usize], n));
                }
                Op::Binary(Binary::Div, a, b) => {
                    let [a, b] = [a as usize, b as usize];
                    self.narrow(isa, a, isa.product(z, self.labels[b]));
                    self.tighten(isa, b, isa.factor(self.labels[a], z, self.labels[b], self.alive));
                }
                Op::Unary(Unary::Powi(-1), a) => {
                    self.tighten(isa, a as usize, isa.factor(ONE, z, self.labels[a as usize], self.alive));
                }
                Op::Unary(Unary::Sqrt, a) => self.narrow(isa, a as usize, isa.power(z, 2)),
                Op::Unary(Unary::Exp, a) => self.narrow(isa, a as usize, isa.ln(z)),
                Op::Unary(Unary::Ln, a) => self.narrow(isa, a as usize, isa.exp(z)),
                Op::Unary(op @ (Unary::Sin | Unary::Cos), a) => {
                    self.tighten(isa, a as usize, isa.arccos(z, self.labels[a as usize], phase(op)));
                }
                op => self.preimage_by_lane(node, op),
            }
        }
    }

    #[inline(always)]
    fn range(&self, node: usize) -> Intervals {
        Intervals::splat(self.ranges[node].to_f64())
    }

    #[inline(always)]
    fn narrow(&mut self, isa: impl Isa, node: usize, to: Intervals) {
        self.tighten(isa, node, isa.meet(to, self.labels[node]));
    }

    /// With a part of its label.
    #[inline(always)]
    fn tighten(&mut self, isa: impl Isa, node: usize, new: Intervals) {
        let Intervals([lo, hi]) = std::mem::replace(&mut self.labels[node], new);
        self.narrowed[node] |= isa.less(lo, new.0[0]) | isa.less(new.0[1], hi);
        self.alive &= !isa.less(new.0[1], new.0[0]);
    }

    #[inline(always)]
    fn sum(&self, isa: impl Isa, offset: u32, terms: Span) -> Intervals {
        let offset = self.offsets[offset as usize];
        let mut lo = splat(offset.value);
        let mut hi = lo;
        let mut error = splat(offset.error + TINY);
        for c in &self.coefficients[terms.range()] {
            let x = &self.labels[c.node as usize];
            lo = isa.add(lo, isa.mul(splat(c.value), x.0[c.least_end as usize & 1]));
            hi = isa.add(hi, isa.mul(splat(c.value), x.0[!(c.least_end as usize) & 1]));
            error = isa.add(error, isa.mul(splat(c.error), isa.magnitude(*x)));
        }
        Intervals([isa.sub(lo, error), isa.add(hi, error)])
    }

    #[inline(always)]
    fn reverse_sum(&mut self, isa: impl Isa, target: Intervals, offset: u32, terms: Span) {
        let Intervals([target_lo, target_hi]) = target;
        let Intervals([lo, hi]) = self.sums[offset as usize];
        // How far a term may rise from its least value, and fall from its greatest.
        let slacks = [isa.sub(target_hi, lo), isa.sub(hi, target_lo)];
        for term in terms.range() {
            let c = self.coefficients[term];
            let node = c.node as usize;
            let x = self.labels[node];
            let hi = isa.add(x.0[0], isa.mul(slacks[c.least_end as usize & 1], splat(c.reciprocal)));
            let lo = isa.sub(x.0[1], isa.mul(slacks[!(c.least_end as usize) & 1], splat(c.reciprocal)));
            self.narrow(isa, node, Intervals([lo, hi]));
        }
    }

    /// The range on the whole box keeps a label bounded, where rounding has moved its argument onto a pole.
    #[inline(never)]
    fn image_by_lane(&mut self, node: usize, op: Op) -> Intervals {
        let mut images = Intervals::default();
        let mut last = None;
        for lane in lanes(self.alive) {
            let arguments = self.arguments(op, lane);
            let image = match (last, op) {
                (Some((same, image)), _) if same == arguments => image,
                (_, Op::Unary(op, _)) => arguments[0].apply(op).intersect(&self.ranges[node]),
                (_, Op::Binary(op, ..)) => {
                    arguments[0].combine(op, &arguments[1]).intersect(&self.ranges[node])
                }
                _ => self.ranges[node],
            };
            last = Some((arguments, image));
            images.set_lane(lane, &image);
            self.alive &= !(Mask::from(image.is_empty()) << lane);
        }
        images
    }

    #[inline(never)]
    fn preimage_by_lane(&mut self, node: usize, op: Op) {
        for lane in lanes(self.alive & self.narrowed[node]) {
            let z = self.labels[node].lane(lane);
            let [x, y] = self.arguments(op, lane);
            match op {
                Op::Unary(op, a) => self.tighten_lane(a, lane, &Hull::of(&x, |out| op.preimage(&z, &x, out))),
                Op::Binary(op, a, b) => {
                    let x = Hull::of(&x, |out| Binary::left_preimage(op, &z, &x, &y, out));
                    self.tighten_lane(a, lane, &x);
                    self.tighten_lane(b, lane, &Hull::of(&x, |out| op.right_preimage(&z, &x, &y, out)));
                }
                _ => {}
            }
        }
    }

    fn arguments(&self, op: Op, lane: usize) -> [F64; 2] {
        let nodes = match op {
            Op::Binary(_, a, b) => [a, b],
            Op::Unary(_, a) => [a, a],
            _ => [0, 0],
        };
        nodes.map(|node| self.labels[node as usize].lane(lane))
    }

    fn tighten_lane(&mut self, node: u32, lane: usize, new: &F64) {
        let label = &mut self.labels[node as usize];
        self.narrowed[node as usize] |= Mask::from(!label.lane(lane).is_subset(new)) << lane;
        self.alive &= !(Mask::from(new.is_empty()) << lane);
        label.set_lane(lane, new);
    }
}
