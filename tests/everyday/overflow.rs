//! Terms that pass the range of the floats leave no unknown box.

use crate::has_roots;

#[test]
fn exponentials_cancel() {
    has_roots("x", "3^(x+1) - 3^(x-1) = 24", &[&[2.0]]);
    has_roots("x", "4^x = 2^(2*x + 1) - 8", &[&[1.5]]);
    has_roots("x", "exp(-x) = 2*exp(-2*x)", &[&[std::f64::consts::LN_2]]);
    has_roots("x in [0,9000]", "exp(x/3) = exp(x/4 + 1)", &[&[12.0]]);
}

#[test]
fn a_loan_has_one_rate() {
    let payment = |r: &str| format!("1000*{r}*(1 + {r})^360/((1 + {r})^360 - 1)");
    has_roots("r in [0,oo]", &format!("{} = {}", payment("r"), payment("0.005")), &[&[0.005]]);
}

#[test]
fn a_pole_of_high_order_is_no_root() {
    has_roots("x in [-2,2]", "1/x^99 = 2/x^98", &[&[0.5]]);
}
