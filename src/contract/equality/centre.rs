//! Where to expand: simple points, and faces through them.

use crate::domain::{Arithmetic, F64, IntervalDomain, Intervals, Rational, Scalar, Tools, Unary};
use crate::tape::{ExactOp, ExactProgram, NormalForm};

/// The largest numerator or denominator of a coordinate.
const LARGEST: f64 = 1e9;
/// The largest [height](Form::simplest_in) of a coordinate that is irrational, unless it is no coincidence.
const TALLEST: i64 = 64;
/// An interval holds a fraction of denominator `q` by a chance of about `q^2` times its width. Below this it is none.
const COINCIDENCE: f64 = 1e-5;

/// A number as a function of a fraction `r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Fraction,
    /// `r pi`.
    TimesPi,
    /// `sqrt(|r|)`, with the sign of `r`.
    Root,
    Exp,
    Ln,
}

impl Form {
    /// About the simplest number of this form in `x`, after its height: its numerator and denominator together.
    fn simplest_in(self, x: F64) -> Option<(i64, Coordinate)> {
        let r = match self {
            Self::Fraction => x,
            Self::TimesPi => x / Intervals::default().pi(),
            Self::Root => x * x.abs(),
            Self::Exp => x.apply(Unary::Ln),
            Self::Ln => x.apply(Unary::Exp),
        };
        let (p, q) = if r.is_empty() { None } else { simplest_fraction(r.lo(), r.hi()) }?;
        let is_striking = (q * q) as f64 * r.width() < COINCIDENCE;
        let is_simple = self == Self::Fraction || (p != 0 && (p.abs() + q <= TALLEST || is_striking));
        is_simple.then_some((p.abs() + q, Coordinate::Simple(self, p, q)))
    }

    fn append(self, r: Rational, program: &mut ExactProgram) -> usize {
        let mut apply = |op: Unary, argument: Rational| {
            let argument = program.push(ExactOp::Number(argument));
            program.apply(op, argument)
        };
        let (value, factor) = match self {
            Self::Fraction => (apply(Unary::Powi(1), r), 1.into()),
            Self::TimesPi => (program.push(ExactOp::Pi), r),
            Self::Root => (apply(Unary::Sqrt, r.abs()), if r.is_negative() { -1 } else { 1 }.into()),
            Self::Exp => (apply(Unary::Exp, r), 1.into()),
            Self::Ln => (apply(Unary::Ln, r), 1.into()),
        };
        program.scale(value, factor)
    }

    fn value<I: IntervalDomain>(self, r: I) -> I {
        match self {
            Self::Fraction => r,
            Self::TimesPi => r.mul(&r.around(Scalar::Pi)),
            Self::Root => r.abs().sqrt().mul(&r.apply(Unary::Sign)),
            Self::Exp => r.apply(Unary::Exp),
            Self::Ln => r.apply(Unary::Ln),
        }
    }
}

/// The value of one variable at a centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Coordinate {
    /// Any: the centre is a face along this variable.
    Free,
    /// A form, of a numerator and a denominator.
    Simple(Form, i64, i64),
    /// The same, plus a [shift](NormalForm::shifts).
    Shifted(Form, i64, i64, [i64; 2]),
    /// The lower (0) or upper (1) end of its domain.
    End(usize),
    /// `sign` times a free variable.
    Like { variable: usize, sign: i64 },
}

impl Coordinate {
    /// The fraction of the least denominator in `x`.
    pub fn fraction_in(x: F64) -> Self {
        Form::Fraction.simplest_in(x).map_or(Self::Free, |(_, fraction)| fraction)
    }

    /// An end of the domain that lies in `x`, or else its simplest number. `ends` encloses those that are no floats.
    pub fn simplest_in(x: F64, ends: &[Option<F64>; 2], shifts: &[[i64; 2]]) -> Self {
        if let Some(side) = ends.iter().position(|end| end.is_some_and(|end| end.meets(&x))) {
            return Self::End(side);
        } else if x.has_zero() {
            return Self::fraction_in(x);
        }
        let forms = [Form::Fraction, Form::TimesPi, Form::Root, Form::Exp, Form::Ln];
        let mut candidates: Vec<_> = forms.iter().filter_map(|form| form.simplest_in(x)).collect();
        for &[a, b] in shifts {
            for form in &forms[1..] {
                if let Some((height, Self::Simple(form, p, q))) =
                    form.simplest_in(x - Intervals::default().fraction(a, b))
                {
                    candidates.push((height + a.abs() + b, Self::Shifted(form, p, q, [a, b])));
                }
            }
        }
        candidates.into_iter().min_by_key(|&(height, _)| height).map_or(Self::Free, |(_, simplest)| simplest)
    }

    /// Encloses it, if it is a simple number.
    pub fn value<I: IntervalDomain>(self, precision: I::Precision) -> Option<I> {
        let fraction = |p: i64, q: i64| I::from_rational(&(Rational::from(p) / q), precision);
        match self {
            Self::Simple(form, p, q) => Some(form.value(fraction(p, q))),
            Self::Shifted(form, p, q, [a, b]) => Some(form.value(fraction(p, q)).add(&fraction(a, b))),
            Self::Free | Self::End(_) | Self::Like { .. } => None,
        }
    }

    /// Appends its value, unless it is free. In `program`, each variable is the input of the same number.
    pub fn append(self, variable: usize, form: &NormalForm, program: &mut ExactProgram) -> Option<usize> {
        match self {
            Self::Free => None,
            Self::Simple(form, p, q) => Some(form.append(Rational::from(p) / q, program)),
            Self::Shifted(form, p, q, [a, b]) => {
                let value = form.append(Rational::from(p) / q, program);
                let shift = program.push(ExactOp::Number(Rational::from(a) / b));
                Some(program.push(ExactOp::Add(value, shift)))
            }
            Self::End(side) => form.end(variable, side, program),
            Self::Like { variable, sign } => {
                let other = program.push(ExactOp::Input(variable));
                Some(program.scale(other, sign.into()))
            }
        }
    }
}

/// About one point of a centre. Its free variables have values in `x` that are nothing special.
pub(super) fn sample(centre: &[Coordinate], x: &[F64], ends: &[[Option<F64>; 2]]) -> Vec<F64> {
    let numbers = &mut Intervals::default();
    let value = |(variable, &coordinate): (usize, &Coordinate)| match coordinate {
        Coordinate::Free => generic_value(variable, x[variable]),
        Coordinate::Simple(form, p, q) => form.value(numbers.fraction(p, q)),
        Coordinate::Shifted(form, p, q, [a, b]) => {
            form.value(numbers.fraction(p, q)) + numbers.fraction(a, b)
        }
        Coordinate::End(side) => ends[variable][side].unwrap_or(x[variable]),
        Coordinate::Like { variable, sign } => {
            generic_value(variable, x[variable]) * numbers.fraction(sign, 1)
        }
    };
    centre.iter().enumerate().map(value).collect()
}

/// A point of `x` that differs from one variable to the next.
pub(super) fn generic_value(variable: usize, x: F64) -> F64 {
    /// Its multiples are evenly spread, modulo 1.
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;

    let x = if x.is_bounded() { x } else { x.intersect(&(F64::point(x.mid()) + F64::new(-1.0, 1.0))) };
    let share = 0.25 + 0.5 * (GOLDEN_RATIO * (variable + 1) as f64).fract();
    F64::point(((1.0 - share) * x.lo() + share * x.hi()).max(x.lo()).min(x.hi()))
}

/// About the fraction of the least denominator between two floats, by the part that their continued fractions share.
fn simplest_fraction(mut lo: f64, mut hi: f64) -> Option<(i64, i64)> {
    if lo <= 0.0 && 0.0 <= hi {
        return Some((0, 1));
    } else if hi < 0.0 {
        return simplest_fraction(-hi, -lo).map(|(p, q)| (-p, q));
    }
    // The last two convergents.
    let [mut before, mut last] = [(0.0, 1.0), (1.0, 0.0)];
    loop {
        let is_last = lo.ceil() <= hi;
        let quotient = if is_last { lo.ceil() } else { lo.floor() };
        [before, last] = [last, (quotient * last.0 + before.0, quotient * last.1 + before.1)];
        if !(last.0 <= LARGEST && last.1 <= LARGEST) {
            return None;
        } else if is_last {
            return Some((last.0 as i64, last.1 as i64));
        }
        [lo, hi] = [(hi - quotient).recip().next_down(), (lo - quotient).recip().next_up()];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_coordinate_is_found() {
        let simplest = |lo, hi| Coordinate::simplest_in(F64::new(lo, hi), &[None; 2], &[]);
        assert_eq!(simplest(f64::NEG_INFINITY, 7.0), Coordinate::Simple(Form::Fraction, 0, 1));
        assert_eq!(simplest(0.33, 0.34), Coordinate::Simple(Form::Fraction, 1, 3));
        assert_eq!(simplest(-2.71429, -2.71428), Coordinate::Simple(Form::Fraction, -19, 7));
        assert_eq!(simplest(0.1_f64.next_down(), 0.1), Coordinate::Simple(Form::Fraction, 1, 10));
        assert_eq!(simplest(1.57, 1.571), Coordinate::Simple(Form::TimesPi, 1, 2));
        assert_eq!(simplest(-0.5774, -0.5773), Coordinate::Simple(Form::Root, -1, 3));
        assert_eq!(simplest(0.3678, 0.3679), Coordinate::Simple(Form::Exp, -1, 1));
        assert_eq!(simplest(0.69309, 0.69321), Coordinate::Simple(Form::Ln, 2, 1));
        assert_eq!(simplest(1e20, 1e21), Coordinate::Simple(Form::Exp, 47, 1));
        assert_eq!(simplest(1e20, 1.1e20), Coordinate::Free);
    }
}
