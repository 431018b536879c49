//! Domains with no bounds. The decimals are Lambert's W at the stated points.

use std::f64::consts::{E, PI};

use boxset::domain::IntervalDomain;
use boxset::search::{Cause, Kind, Status};

use crate::{causes, has_roots, holds, model, proves, solve, solver};

/// W(1), the root of `x exp(x) = 1`.
const OMEGA: f64 = 0.567_143_290_409_783_8;

#[test]
fn a_polynomial_system_has_no_ghost() {
    has_roots("x", "x^3 - 2*x^2 - 5*x + 6 = 0", &[&[-2.0], &[1.0], &[3.0]]);
    has_roots(
        "a; b; c",
        "a^2 + b^2 = c^2; a + b + c = 30; a*b = 60",
        &[&[5.0, 12.0, 13.0], &[12.0, 5.0, 13.0]],
    );
    has_roots("x; y", "1/x + 1/y = 5/6; x*y = 6", &[&[2.0, 3.0], &[3.0, 2.0]]);
}

#[test]
fn an_irrational_coefficient_leaves_no_ghost() {
    // The parabola 2 (x - 1)^2 + 3, through three of its points.
    let through = |x: &str| format!("a*({x} - h)^2 + k = 2*({x} - 1)^2 + 3");
    has_roots("a; h; k", &["pi", "exp(1)", "sin(2)"].map(through).join("; "), &[&[2.0, 1.0, 3.0]]);
    has_roots("x; y", "x*y = pi; x*y + x^2*y^2 = 1", &[]);
}

#[test]
fn the_faster_growth_wins() {
    has_roots("x", "exp(2*x) = x^2", &[&[-OMEGA]]);
    has_roots("x", "x*ln(x) = x", &[&[E]]);
    has_roots("x", "2^x = 2*x", &[&[1.0], &[2.0]]);
    has_roots("x", "x^1.3 + x^0.4 = 2*x^1.3", &[&[0.0], &[1.0]]);
    has_roots("x", "exp(x^2) + sin(x) + 1 = x^3*exp(-x^2)/9", &[]);
    has_roots("x; y", "y = exp(2*x); y = x^2", &[&[-OMEGA, OMEGA * OMEGA]]);
}

#[test]
fn a_root_far_out_is_not_cut_off() {
    // Both sides of each are equal there, and the faster one has only just caught up.
    proves(&solve("x", "exp(x/1000) = exp(50)*(x/50000)^7"), &[5e4]);
    proves(&solve("x", "x^0.01 = 1e30^0.01*ln(x)/ln(1e30)"), &[1e30]);
}

#[test]
fn a_closed_curve_gets_bounds() {
    let outcome = solve("x; y", "2*x^2 - 3*x*y + 2*y^2 = 1");
    assert_eq!(outcome.count(Kind::Solution), outcome.boxes().len());
    assert!(outcome.boxes().iter().all(|found| found.bounds().iter().all(|x| x.mag() < 2.0)));
    assert!(outcome.boxes().iter().any(|found| holds(found, &[-1.0, -1.0])));
}

#[test]
fn a_stopped_search_has_the_near_roots() {
    let outcome = solver(&model("x", "cos(x) = 0")).max_nodes(3000).solve().unwrap();
    assert_eq!(outcome.status(), Status::NodeLimit);
    (-10..10).for_each(|k| proves(&outcome, &[PI / 2.0 + f64::from(k) * PI]));
}

#[test]
fn what_cannot_be_settled_out_there_says_so() {
    // The left side falls and the right side rises. Far out, the left is lost in rounding.
    let outcome = solve("x", "sqrt(x^2 + 1) - x = (sqrt(2) - 1)*(1 + atan(x - 1)/9)");
    proves(&outcome, &[1.0]);
    assert_eq!(causes(&outcome), [Cause::Unbounded]);
    assert!(outcome.boxes().iter().all(|found| found.kind() == Kind::Solution || found[0].lo() > 100.0));
}
