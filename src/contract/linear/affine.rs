//! Affine forms, built in reverse mode.
//!
//! Each nonlinear node is written as a linear function of its arguments plus a remainder, as in affine arithmetic
//! (de Figueiredo and Stolfi 2004):
//!
//! ```text
//! f(x, y) = a x + b y + r,   with r in the interval R
//! ```
//!
//! The chain rule then makes a constraint linear in the variables and the remainders. A remainder that several
//! constraints share is a column of the polytope, and ties them together; any other widens its row.

use super::Linearizer;
use crate::domain::{
    Binary, Callee, Empty, F64, IntervalDomain, Regularity, Unary, Union, UnionDomain, outward,
};
use crate::lp::Polytope;
use crate::project::{Intervals, Sweep};
use crate::tape::{Op, Program, Sign, System};
use crate::work::Meter;

/// Slopes tie the rows together, which is worth a remainder up to this many times as wide as the node's range.
const WIDEST_REMAINDER: f64 = 2.0;
/// The sweep and the chords take about as long as this many evaluations.
const CHORD_PASSES: u64 = 6;

/// In every solution, `node - slopes . arguments` lies in `remainder`. An operator has at most two arguments.
#[derive(Clone, Copy, Debug)]
struct Chord<Slopes = [f64; 2]> {
    slopes: Slopes,
    remainder: F64,
}

#[derive(Clone, Debug)]
pub(super) struct Affine<I: IntervalDomain> {
    system: System<I>,
    constraints: Vec<usize>,
    program: Program,
    sweep: Sweep<I, Intervals>,
    /// For each node: several constraints use it.
    is_shared: Vec<bool>,
    /// For each node. The slopes of a call are in `call_slopes`.
    chords: Vec<Chord>,
    /// For each term of the tape that is the argument of a call.
    call_slopes: Vec<f64>,
    /// For each node: the column of its remainder.
    columns: Vec<Option<usize>>,
    /// For each node: its coefficient in the row at hand.
    adjoints: Vec<F64>,
    /// That row's columns, with their coefficients.
    terms: Vec<(usize, F64)>,
}

impl<I: IntervalDomain> Affine<I> {
    pub fn new(system: &System<I>) -> Self {
        let tape = system.grouped();
        let constraints = system.comparisons();
        let zero = F64::point(0.0);
        let mut users = vec![0_usize; tape.nodes()];
        for step in constraints.iter().flat_map(|&constraint| &tape.rows[constraint].program.steps) {
            users[step.node as usize] += 1;
        }
        Self {
            system: system.clone(),
            program: tape.joint_program(constraints.iter().copied()),
            constraints,
            sweep: Sweep::new(),
            is_shared: users.iter().map(|&users| users > 1).collect(),
            chords: vec![Chord { slopes: [0.0; 2], remainder: zero }; tape.nodes()],
            call_slopes: vec![0.0; if tape.callees.is_empty() { 0 } else { tape.terms.len() }],
            columns: vec![None; tape.nodes()],
            adjoints: vec![zero; tape.nodes()],
            terms: vec![],
        }
    }

    /// Returns the work.
    fn add_row(&mut self, constraint: usize, polytope: &mut Polytope) -> Result<u64, Empty> {
        let tape = self.system.grouped();
        let row = &tape.rows[constraint];
        let adjoints = &mut self.adjoints[..];
        let zero = F64::point(0.0);
        // What the linear part may be: offsets and private remainders move to this side.
        let mut range = outward(self.system.constraint(constraint).range());
        self.terms.clear();
        // Each adjoint is taken as it is used, which leaves zeros for the next row.
        adjoints[row.root] = F64::point(1.0);
        for step in row.program.steps.iter().rev() {
            let node = step.node as usize;
            let adjoint = std::mem::replace(&mut adjoints[node], zero);
            let mut add = |node: usize, part: F64| adjoints[node] = adjoints[node].add(&part);
            if let Op::Sum { offset, terms } = step.op {
                range = range.sub(&adjoint.mul(&outward(&tape.constants[offset as usize])));
                for term in &tape.terms[terms.range()] {
                    let part = match term.sign {
                        Sign::Plus => adjoint,
                        Sign::Minus => adjoint.neg(),
                        Sign::Scaled => adjoint.scale(&outward(&term.coefficient)),
                    };
                    add(term.node as usize, part);
                }
                continue;
            }
            let Chord { slopes, remainder } = &self.chords[node];
            let slopes = match step.op {
                Op::Call { arguments, .. } => &self.call_slopes[arguments.range()],
                _ => &slopes[..],
            };
            tape.arguments(step.op)
                .zip(slopes)
                .for_each(|(argument, &slope)| add(argument, adjoint.scale(&F64::point(slope))));
            match self.columns[node] {
                Some(column) => self.terms.push((column, adjoint)),
                None => range = range.sub(&adjoint.mul(remainder)),
            }
        }
        self.terms
            .extend(row.program.variables.iter().map(|&v| (v, std::mem::replace(&mut adjoints[v], zero))));
        polytope.add_row(self.terms.iter().copied(), range)?;
        Ok(2 * (row.program.cost + self.terms.len() as u64))
    }
}

impl<I: IntervalDomain> Linearizer<I> for Affine<I> {
    fn linearize(&mut self, x: &[I], polytope: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        let tape = self.system.grouped();
        // The chords need only hold for the values that a node takes in solutions.
        self.sweep.forward(tape, &self.program, x)?;
        for constraint in self.constraints.iter().map(|&index| self.system.constraint(index)) {
            self.sweep.require(
                tape.rows[constraint.number].root,
                constraint.requirement(),
                constraint.range(),
            )?;
        }
        self.sweep.backward(tape, &self.program)?;

        for step in &self.program.steps {
            let node = step.node as usize;
            let range = |node: u32| outward(self.sweep.label(node as usize));
            let flat = Chord { slopes: [0.0; 2], remainder: range(step.node) };
            let is_better = |chord: &Chord| is_narrow(&chord.remainder, &flat.remainder);
            let sloped = match step.op {
                Op::Sum { .. } => continue,
                Op::Constant(_) => None,
                Op::Mul(a, b) => product(&range(a), &range(b)).filter(is_better),
                Op::Sqr(a) => square(&range(a)).filter(is_better),
                Op::Unary(op, a) => unary(op, &range(a)).filter(is_better),
                Op::Binary(op, a, b) => binary(op, &range(a), &range(b)).filter(is_better),
                Op::Call { callee, arguments } => {
                    let callee = &tape.callees[callee as usize];
                    let x = tape.gather(arguments, range);
                    let slopes = &mut self.call_slopes[arguments.range()];
                    slopes.fill(0.0);
                    // Not against its label: without a preimage, only the slopes bring that to the arguments.
                    call(callee, &x).filter(|chord| is_narrow(&chord.remainder, &callee.image(&x))).map(
                        |chord| {
                            slopes.copy_from_slice(&chord.slopes);
                            Chord { remainder: chord.remainder, ..flat }
                        },
                    )
                }
            };
            let chord = sloped.unwrap_or(flat);
            let is_column = self.is_shared[node] && chord.remainder.width().is_normal();
            self.columns[node] = is_column.then(|| polytope.add_column(chord.remainder));
            self.chords[node] = chord;
        }
        let mut work = CHORD_PASSES * self.program.cost;
        for row in 0..self.constraints.len() {
            work += self.add_row(self.constraints[row], polytope)?;
        }
        meter.spend(work);
        Ok(())
    }
}

fn is_narrow(remainder: &F64, range: &F64) -> bool {
    remainder.width() < WIDEST_REMAINDER * range.width()
}

fn middle(x: &F64) -> F64 {
    F64::point(x.mid())
}

/// `x y = d x + c y + (x - c) (y - d) - c d`.
fn product(x: &F64, y: &F64) -> Option<Chord> {
    let c = middle(x);
    let d = middle(y);
    Some(Chord { slopes: [d.lo(), c.lo()], remainder: x.sub(&c).mul(&y.sub(&d)).sub(&c.mul(&d)) })
}

/// `x^2 = 2 c x + (x - c)^2 - c^2`.
fn square(x: &F64) -> Option<Chord> {
    let c = middle(x);
    let slope = 2.0 * x.mid();
    slope.is_finite().then(|| Chord { slopes: [slope, 0.0], remainder: x.sub(&c).sqr().sub(&c.sqr()) })
}

/// Chebyshev's approximation: with the slope of the chord, the error is extreme at the ends or where the tangent
/// is parallel. An operator without a rule for those points gets the mean value form.
fn unary(op: Unary, x: &F64) -> Option<Chord> {
    let is_smooth = || op.regularity(x, &x.apply(op)) == Regularity::Lipschitz;
    let is_continuous = matches!(op, Unary::Powi(0..) | Unary::Exp | Unary::Sin | Unary::Cos)
        || (op == Unary::Sqrt && x.lo() >= 0.0)
        || is_smooth();
    if !is_continuous || !x.is_bounded() {
        return None;
    }
    let ends = [x.lo(), x.hi()].map(F64::point);
    let images = ends.map(|end| end.apply(op));
    let slope = Some((images[1].mid() - images[0].mid()) / x.width()).filter(|slope| slope.is_finite())?;
    let error = |t: &F64, image: &F64| image.sub(&t.scale(&F64::point(slope)));
    let mut points = Union::<F64, typenum::U4>::default();
    let remainder = if op.tangent_points(&F64::point(slope), x, &mut points) {
        let at_ends = error(&ends[0], &images[0]).hull(&error(&ends[1], &images[1]));
        points.pieces().iter().fold(at_ends, |hull, t| hull.hull(&error(t, &t.apply(op))))
    } else {
        if !is_smooth() {
            return None;
        }
        let c = middle(x);
        let tilt = op.derivative(x, &x.apply(op)).sub(&F64::point(slope));
        error(&c, &c.apply(op)).add(&tilt.mul(&x.sub(&c)))
    };
    Some(Chord { slopes: [slope, 0.0], remainder })
}

fn binary(op: Binary, x: &F64, y: &F64) -> Option<Chord> {
    if op.regularity(x, y) != Regularity::Lipschitz {
        return None;
    }
    let at_centre = middle(x).combine(op, &middle(y));
    // With the quotient at the centre, the rule for a division gives slopes.
    let partials = op.derivatives(x, y, &if op == Binary::Div { at_centre } else { x.combine(op, y) });
    if !partials.iter().all(F64::is_bounded) {
        return None;
    }
    let remainder = mean_value_remainder(at_centre, &[*x, *y], &partials);
    Some(Chord { slopes: partials.map(|partial| partial.mid()), remainder })
}

fn call(callee: &Callee, x: &[F64]) -> Option<Chord<Vec<f64>>> {
    let partials = callee.gradient(x)?;
    let at_centre = callee.image(&x.iter().map(middle).collect::<Vec<_>>());
    let remainder = mean_value_remainder(at_centre, x, &partials);
    Some(Chord { slopes: partials.iter().map(F64::mid).collect(), remainder })
}

/// With `c` the middle of the box `x`, and the middles `s` of the partial derivatives `G` as slopes:
///
/// ```text
/// f(x) - s . x   lies in   f(c) - s . c + (G - s) . (x - c)
/// ```
fn mean_value_remainder(at_centre: F64, x: &[F64], partials: &[F64]) -> F64 {
    x.iter().zip(partials).fold(at_centre, |sum, (x, partial)| {
        let c = middle(x);
        let slope = middle(partial);
        sum.sub(&slope.mul(&c)).add(&partial.sub(&slope).mul(&x.sub(&c)))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::domain::{Function, Tools};

    #[track_caller]
    fn assert_chord(chord: Option<Chord>, slopes: [f64; 2], [lo, hi]: [f64; 2]) {
        let chord = chord.unwrap();
        let found = [chord.slopes[0], chord.slopes[1], chord.remainder.lo(), chord.remainder.hi()];
        let is_near = found.iter().zip([slopes[0], slopes[1], lo, hi]).all(|(a, b)| (a - b).abs() < 1e-12);
        assert!(is_near, "{chord:?}");
    }

    #[test]
    fn remainders_are_the_least_for_their_slopes() {
        // x y - 4 x - 2 y = (x - 2) (y - 4) - 8.
        assert_chord(product(&F64::new(1.0, 3.0), &F64::new(2.0, 6.0)), [4.0, 2.0], [-10.0, -6.0]);
        // x^2 - 4 x is -3 at both ends, and -4 at 2.
        assert_chord(square(&F64::new(1.0, 3.0)), [4.0, 0.0], [-4.0, -3.0]);
        // sqrt(x) - x/2 is 0 at both ends, and 1/2 at 1.
        assert_chord(unary(Unary::Sqrt, &F64::new(0.0, 4.0)), [0.5, 0.0], [0.0, 0.5]);
        // |x| - x/2 is 3/2 at both ends, and 0 at the kink.
        assert_chord(unary(Unary::Abs, &F64::new(-1.0, 3.0)), [0.5, 0.0], [0.0, 1.5]);
        // exp(x) - s x is 1 at both ends, and least at ln s.
        let s = std::f64::consts::E - 1.0;
        assert_chord(unary(Unary::Exp, &F64::new(0.0, 1.0)), [s, 0.0], [s - s * s.ln(), 1.0]);
    }

    #[test]
    fn there_is_no_chord_across_a_pole_a_jump_or_an_edge() {
        let x = F64::new(-1.0, 2.0);
        for op in [Unary::Powi(-1), Unary::Tan, Unary::Floor, Unary::Sign, Unary::Ln, Unary::Sqrt] {
            assert!(unary(op, &x).is_none(), "{op:?}");
        }
        assert!(unary(Unary::Exp, &x.and_above()).is_none());
        assert!(binary(Binary::Div, &x, &x).is_none());
        assert!(binary(Binary::Atan2, &x, &F64::new(-2.0, -1.0)).is_none());
    }

    struct Volume;

    impl Function<3> for Volume {
        fn name(&self) -> &str {
            "volume"
        }

        fn image<I: IntervalDomain>(&self, [x, y, z]: &[I; 3]) -> I {
            x.mul(y).mul(z)
        }

        fn is_defined<I: IntervalDomain>(&self, _: &[I; 3]) -> bool {
            true
        }

        fn gradient<I: IntervalDomain>(&self, [x, y, z]: &[I; 3]) -> Option<[I; 3]> {
            Some([y.mul(z), x.mul(z), x.mul(y)])
        }
    }

    /// An interval, and a point of it that is often an end.
    fn sample() -> impl Strategy<Value = (F64, F64)> {
        (-4.0..4.0, -12.0..3.0, -0.2..1.2).prop_map(|(lo, scale, share): (f64, f64, f64)| {
            let hi = lo + scale.exp2();
            (F64::new(lo, hi), F64::point((lo + share * (hi - lo)).clamp(lo, hi)))
        })
    }

    fn holds(chord: &Chord<impl AsRef<[f64]>>, point: &[F64], value: F64) -> bool {
        let terms = point.iter().zip(chord.slopes.as_ref()).map(|(u, &slope)| u.mul(&F64::point(slope)));
        terms.fold(value, |rest, term| rest.sub(&term)).meets(&chord.remainder)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn each_chord_holds_at_each_point((x, u) in sample(), (y, v) in sample(), (z, w) in sample()) {
            prop_assert!(holds(&product(&x, &y).unwrap(), &[u, v], u.mul(&v)));
            prop_assert!(holds(&square(&x).unwrap(), &[u], u.sqr()));
            let named = Unary::NAMED.map(|(_, op)| op);
            for op in named.into_iter().chain([-2, -1, 3, 4].map(Unary::Powi)) {
                let chord = unary(op, &x);
                prop_assert!(chord.is_none_or(|chord| holds(&chord, &[u], u.apply(op))), "{op:?}");
            }
            for op in [Binary::Div, Binary::Pow, Binary::Min, Binary::Max, Binary::Atan2] {
                let chord = binary(op, &x, &y);
                prop_assert!(chord.is_none_or(|chord| holds(&chord, &[u, v], u.combine(op, &v))), "{op:?}");
            }
            let chord = call(&Callee::new(Volume), &[x, y, z]).unwrap();
            prop_assert!(holds(&chord, &[u, v, w], u.mul(&v).mul(&w)));
        }
    }
}
