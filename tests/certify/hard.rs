//! Theorems that evaluation in floats cannot prove: with no bounds, at multiple or close roots, and where an
//! inequality touches.

use std::f64::consts::SQRT_2;

use boxset::certify::{Certifier, CertifyError};
use boxset::domain::Rational;
use boxset::{F64, Model, Solver};

use crate::support::{Theorem, certify_claim, check, prove, singles, solve};

/// Decides, certifies and checks a claim.
#[track_caller]
fn claim(text: &str) -> Theorem {
    let (certificate, summary) = certify_claim(&text.parse().unwrap());
    let theorem = check(&certificate).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
    assert_eq!(theorem.text.contains("The claim is false"), summary.has_counterexample, "{}", theorem.text);
    assert_eq!(theorem.is_complete, summary.is_complete() && !summary.has_counterexample, "{}", theorem.text);
    theorem
}

/// Asserts that the theorem is settled, and that each of these values lies in a box of its own.
#[track_caller]
fn parts(theorem: &Theorem, values: &[&str]) {
    let holder = |value: &&str| {
        theorem.boxes.iter().position(|listed| listed.holds_exactly(&[value.parse().unwrap()]))
    };
    let holders = std::collections::BTreeSet::from_iter(values.iter().filter_map(holder));
    assert!(theorem.is_complete && holders.len() == values.len(), "{}", theorem.text);
}

#[test]
fn a_variable_needs_no_bounds() {
    prove("variables x; constraints x^2 - x - 1 = 0; end")
        .lists(&singles([-1.0, 1.0].map(|sign| (1.0 + sign * 5_f64.sqrt()) / 2.0)));
    prove("variables x; constraints x^3 - 4*x^2 + x = -6; end").lists(&singles([-1.0, 2.0, 3.0]));
    prove("variables x; constraints exp(x*ln(2)) = 2*x; end").lists(&singles([1.0, 2.0]));
    prove("variables x; y; constraints x*y = 6; x^2 - y^2 = 5; end")
        .lists(&[vec![3.0, 2.0], vec![-3.0, -2.0]]);
}

#[test]
fn the_sixth_iterate_of_henons_map_has_16_fixed_points() {
    let step = |i: u32| format!("x{i} = 1 - 1.4*x{0}^2 + y{0}; y{i} = 0.3*x{0};", i - 1);
    let steps = String::from_iter((1..=6).map(step));
    let model: Model =
        format!("variables x0; y0; constraints {steps} x6 = x0; y6 = y0; end").parse().unwrap();
    // The second pass needs no advice.
    let other = solve(&"variables x; y; constraints x^2 + y^2 = -1; end".parse().unwrap());
    let theorem = check(&crate::support::certify(&model, &other).0).unwrap().says("exactly 16.");
    for listed in &theorem.boxes {
        let start = [0, 1].map(|v| listed.sides[v][0].as_ref().map(Rational::to_f64).unwrap());
        let end = (0..6).fold(start, |[x, y], _| [1.0 - 1.4 * x * x + y, 0.3 * x]);
        assert!(listed.is_near(&end, 1e-8), "{listed:?}");
    }
}

#[test]
fn a_multiple_root_is_settled() {
    prove("variables x; constraints x^2 = 0; end").lists(&singles([0.0]));
    prove("variables x in [-4,4]; constraints (x - 1)^2*(x + 2) = 0; end").lists(&singles([-2.0, 1.0]));
    prove("variables x; constraints (x^2 - 2)^3*(x - 5) = 0; end").lists(&singles([-SQRT_2, SQRT_2, 5.0]));
    prove("variables x; constraints exp(x) = x + 1; end").lists(&singles([0.0]));
    prove("variables x; y; constraints x^2 + y^2 = 1; y = 1; end").lists(&[vec![0.0, 1.0]]);
}

#[test]
fn roots_that_floats_cannot_part_are_settled() {
    for equation in ["(x - 1)*(x - 1 - 1e-20) = 0", "x^2 - (2 + 1e-20)*x + 1 + 1e-20 = 0"] {
        for domain in ["", "in [0,2]"] {
            let theorem = prove(&format!("variables x {domain}; constraints {equation}; end"));
            parts(&theorem.says("exactly 2."), &["1", "1.00000000000000000001"]);
        }
    }
    prove("variables x; constraints x^2 - 2*x + 1 + 1e-40 = 0; end").lists(&[]);
}

/// Two of them are `(1 +- x^7 / sqrt 2) / 1000`, with `x^7` about 1e-21.
#[test]
fn mignottes_polynomial_has_four_roots() {
    let theorem = prove("variables x; constraints x^14 = 2*(1000*x - 1)^2; end").says("exactly 4.");
    let offset = |listed: &crate::support::Listed| {
        (listed.sides[0][0].clone().unwrap() - "0.001".parse::<Rational>().unwrap()).to_f64() * 1e24
    };
    for expected in [-1.0 / SQRT_2, 1.0 / SQRT_2] {
        assert!(
            theorem.boxes.iter().any(|listed| (offset(listed) - expected).abs() < 1e-6),
            "{}",
            theorem.text
        );
    }
}

#[test]
fn an_inequality_that_touches_is_proven() {
    for text in [
        "variables x in [0,oo]; claim sin(x) <= x;",
        "variables x in [0,1]; claim x - x^3/6 <= sin(x) and sin(x) <= x;",
        "variables x in [0,1.5]; claim tan(x) >= x;",
        "variables x; claim cos(x) >= 1 - x^2/2;",
        "variables x; claim exp(x) >= 1 + x;",
        "variables x; claim ln(x) <= x - 1; constraints x > 0; end",
        "variables x; claim x + 1/x >= 2; constraints x > 0; end",
        "variables a; b; claim a^2 + b^2 >= 2*a*b;",
        "variables a in [0,oo]; b in [0,oo]; claim sqrt(a*b) <= (a + b)/2;",
        "variables a in [0,oo]; b in [0,oo]; c in [0,oo]; claim a^3 + b^3 + c^3 >= 3*a*b*c;",
        "variables a; b; c; d; claim (a*c + b*d)^2 <= (a^2 + b^2)*(c^2 + d^2);",
    ] {
        claim(text).says("The claim holds at every solution.");
    }
}

#[test]
fn a_false_claim_gets_its_counterexample() {
    let point = |text: &str| {
        let theorem = claim(text).says("The claim is false");
        Vec::from_iter(theorem.boxes[0].sides.iter().map(|side| side[0].as_ref().unwrap().to_f64()))
    };
    assert!(point("variables x; claim sin(x) <= x;")[0] < 0.0);
    assert!(point("variables x in [-1,1]; claim sqrt(x) >= 0;")[0] < 0.0);
    let on_circle = point("variables x; y; claim x*y < 2; constraints x^2 + y^2 = 5.5; end");
    assert!(
        on_circle[0] * on_circle[1] >= 2.0 && (on_circle[0].hypot(on_circle[1]).powi(2) - 5.5).abs() < 1e-9
    );
}

#[test]
fn the_proof_of_another_claim_is_not_believed() {
    let [holds, fails]: [Model; 2] =
        ["2", "2.001"].map(|c| format!("variables x in [0.5,2]; claim x + 1/x >= {c};").parse().unwrap());
    for (model, adviser) in [(&holds, &fails), (&fails, &holds)] {
        let proof = Solver::<F64>::new(adviser).threads(1).prove().unwrap();
        let mut file = vec![];
        let summary = Certifier::new(model).max_boxes(300).claim(&proof, &mut file).unwrap();
        assert!(!summary.is_complete() && !summary.has_counterexample);
        check(str::from_utf8(&file).unwrap()).unwrap().says("Not settled: the claim may fail");
    }
}

#[test]
fn what_the_format_cannot_state_is_refused() {
    let refusal = |text: &str| Certifier::new(&text.parse().unwrap()).check_model().unwrap_err();
    assert!(matches!(refusal("variables x; forall y in [0,1]; claim x*y <= 1;"), CertifyError::Universal));
    assert!(matches!(refusal("variables x; exists y in [0,1]; claim x*y <= 1;"), CertifyError::Existential));
}

#[cfg(feature = "mpfr")]
#[test]
fn the_digits_of_the_search_are_those_of_the_theorem() {
    let model: Model = "variables x in [1,4]; constraints sin(x)*(x^2 - 2) = 0; end".parse().unwrap();
    let outcome = Solver::<F64>::new(&model).threads(1).solve_to_digits(60).unwrap();
    let mut file = vec![];
    Certifier::new(&model).solutions(&outcome, &mut file).unwrap();
    let theorem = check(str::from_utf8(&file).unwrap()).unwrap().says("exactly 2.");
    let roots = [rug::Float::with_val(600, 2).sqrt(), rug::Float::with_val(600, rug::float::Constant::Pi)];
    parts(&theorem, &roots.map(|root| format!("{root:.150}")).each_ref().map(String::as_str));
    for [lo, hi] in theorem.boxes.iter().map(|listed| listed.sides[0].clone()) {
        assert!((hi.unwrap() - lo.unwrap()).to_f64() < 1e-60, "{}", theorem.text);
    }
}

/// `exp(pi sqrt 163) = 262537412640768743.99999999999925007...`
#[cfg(feature = "mpfr")]
#[test]
fn a_claim_may_need_more_than_53_bits() {
    use boxset::domain::{Bits, Mpfr};
    let text = "variables x in [-1,1]; claim x^2 + exp(pi*sqrt(163)) > 262537412640768743.9999999999992;";
    let model: Model = text.parse().unwrap();
    let proof = Solver::<Mpfr>::with_precision(&model, Bits::new(160).unwrap()).threads(1).prove().unwrap();
    let mut file = vec![];
    Certifier::new(&model).claim(&proof, &mut file).unwrap();
    let certificate = String::from_utf8(file).unwrap();
    check(&certificate).unwrap().says("The claim holds at every solution.");
    assert!(check(&certificate.replacen("9992", "9993", 1)).is_err());
}
