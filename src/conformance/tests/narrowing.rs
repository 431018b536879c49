//! A wide backend that hands one operation to `f64`, and so drops the low bits of its argument, fails the suite.

use std::cell::Cell;

use num_traits::ToPrimitive;

use crate::conformance::backend;
use crate::conformance::oracle::unary_operators;
use crate::domain::{BigFloat, Binary, Bits, F64, IntervalDomain, Mpfr, Rational, Scalar, Unary};

/// Which operation gets its arguments as the nearest floats.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    /// [`F64`] computes `exp`.
    ExpInF64,
    Unary(Unary),
    Binary(Binary),
    Root,
}

thread_local! {
    static FAULT: Cell<Fault> = const { Cell::new(Fault::None) };
}

#[derive(Clone, Debug)]
struct Narrowing(Mpfr);

impl IntervalDomain for Narrowing {
    type Bound = BigFloat;
    type Precision = Bits;

    fn new(lo: BigFloat, hi: BigFloat) -> Self {
        Self(Mpfr::new(lo, hi))
    }

    fn lo(&self) -> BigFloat {
        self.0.lo()
    }

    fn hi(&self) -> BigFloat {
        self.0.hi()
    }

    fn precision(&self) -> Bits {
        self.0.precision()
    }

    fn bits(precision: Bits) -> u32 {
        precision.get()
    }

    fn enclose(value: Scalar<'_, &BigFloat>, precision: Bits) -> [BigFloat; 2] {
        let nearest = value.map(|bound| bound.to_f64().unwrap());
        let widen = |float: f64| <Mpfr>::enclose(Scalar::Float(float), precision)[0].clone();
        let is_narrowed = match (FAULT.get(), value) {
            (Fault::ExpInF64, Scalar::Unary(Unary::Exp, _)) => {
                return F64::enclose(nearest.as_ref(), ()).map(widen);
            }
            (Fault::Unary(faulty), Scalar::Unary(op, _)) => op == faulty,
            (Fault::Binary(Binary::Add), Scalar::Add(..))
            | (Fault::Binary(Binary::Mul), Scalar::Mul(..))
            | (Fault::Binary(Binary::Div), Scalar::Div(..))
            | (Fault::Binary(Binary::Pow), Scalar::Pow(..))
            | (Fault::Binary(Binary::Atan2), Scalar::Atan2(..))
            | (Fault::Binary(Binary::Hypot), Scalar::Hypot(..))
            | (Fault::Root, Scalar::Root(..)) => true,
            _ => false,
        };
        if !is_narrowed {
            return <Mpfr>::enclose(value, precision);
        }
        // The result is the narrowest interval of floats, for the wrong argument.
        let ends = <Mpfr>::enclose(nearest.map(widen).as_ref(), Bits::MIN);
        ends.map(|end| end + widen(0.0))
    }

    fn exact(bound: &BigFloat) -> Option<Rational> {
        <Mpfr>::exact(bound)
    }
}

#[test]
fn dropped_low_bits_are_caught_in_each_function() {
    let check = |fault| {
        FAULT.set(fault);
        backend::<Narrowing>(Bits::new(128).unwrap(), 0).map_err(|error| error.to_string())
    };
    assert_eq!(check(Fault::None), Ok(()));
    // The rules get the others from products, comparisons and symmetry.
    let is_asked_for =
        |op: &Unary| !matches!(op, Unary::Abs | Unary::Sign | Unary::Powi(..9) | Unary::BesselJ(..0));
    let unary = unary_operators().into_iter().filter(is_asked_for).map(Fault::Unary);
    let binary = [Binary::Add, Binary::Mul, Binary::Div, Binary::Pow, Binary::Atan2, Binary::Hypot];
    let faults = unary.chain(binary.map(Fault::Binary)).chain([Fault::ExpInF64, Fault::Root]);
    let missed: Vec<_> =
        faults.filter(|&fault| !check(fault).is_err_and(|error| error.contains("low bits"))).collect();
    assert_eq!(missed, []);
}
