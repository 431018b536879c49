//! Complex unknowns as people write them. Each expected value is from a closed form, or from mpmath.

use std::f64::consts::{PI, TAU};

use boxset::Model;
use boxset::domain::IntervalDomain;
use boxset::methods::Method;
use boxset::model::ComplexExpr;
use boxset::search::{Kind, Status};

use crate::{has_roots, model, solve, solver};

#[test]
fn a_polynomial_has_all_its_roots_without_bounds() {
    let outcome = solve("complex z", "z^24 = 1 + 2i");
    assert_eq!(outcome.boxes().len(), 24);
    for k in 0..24 {
        let (size, angle) = (5_f64.powf(1.0 / 48.0), (2_f64.atan() + TAU * f64::from(k)) / 24.0);
        let is_near = |x: &[boxset::F64]| {
            (x[0].mid() - size * angle.cos()).hypot(x[1].mid() - size * angle.sin()) < 1e-13
        };
        assert!(
            outcome.boxes().iter().any(|found| found.kind() == Kind::Solution && is_near(found.bounds())),
            "{k}"
        );
    }
}

#[test]
fn the_homotopy_follows_one_path_for_each_complex_root() {
    // Bezout's bound, 24, is met: at infinity the leading forms have no common zero. The real form has 576 roots.
    let model =
        model("complex x; complex y; complex z", "x^2 + y + z = 1i; y^3 + x*z = 2; z^4 + x*y^2 + 3i*x = 1");
    let outcome = solver(&model).methods(&[Method::Homotopy]).max_nodes(20_000).solve().unwrap();
    assert_eq!((outcome.status(), outcome.boxes().len()), (Status::Complete, 24));
    assert!(outcome.boxes().iter().all(|found| found.kind() == Kind::Solution));
}

#[test]
fn a_conjugate_is_not_taken_for_holomorphic() {
    // Zero and the sixth roots of unity. On the real axis it agrees with z^5 = z, which has other roots.
    let outcome = solve("complex z", "z^5 = conj(z)");
    assert_eq!(outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution).count(), 7);
}

#[test]
fn a_pole_leaves_no_box() {
    has_roots("complex z", "1/z + 1/z^2 = 2", &[&[1.0, 0.0], &[-0.5, 0.0]]);
    has_roots("complex z", "1/(z - i) = 0", &[]);
    has_roots("complex z", "z^2/z = 0", &[]);
    has_roots(
        "complex z in [-2,2]",
        "tan(z) = 2i",
        &[&[PI / 2.0, 3_f64.ln() / 2.0], &[-PI / 2.0, 3_f64.ln() / 2.0]],
    );
}

#[test]
fn a_root_of_a_denominator_does_not_take_the_place_of_another() {
    // Algebra counts the 7 roots that the denominator leaves, and the homotopy finds 10.
    let outcome = solve("complex z", "(z^10 - 3*z^7 - 2i*z^3 + 6i)/(z^3 - 3) = 0");
    assert_eq!(outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution).count(), 7);
}

#[test]
fn a_repeated_factor_counts_once() {
    has_roots("complex z in [-1,1]", "(exp(z) - 2)^3*(z - 0.5i)^2 = 0", &[&[2_f64.ln(), 0.0], &[0.0, 0.5]]);
}

#[test]
fn functions_take_their_principal_branch() {
    has_roots("complex z", "sqrt(z) = 2", &[&[4.0, 0.0]]);
    has_roots("complex z", "sqrt(z) = -2", &[]);
    has_roots("complex z", "ln(z) = 4i", &[]);
    has_roots("complex z", "z = ln(-1 + 0i)", &[&[0.0, PI]]);
    has_roots("complex z", "z = (-8 + 0i)^(1/3)", &[&[1.0, 3_f64.sqrt()]]);
    has_roots("complex z", "z = i^i", &[&[(-PI / 2.0).exp(), 0.0]]);
    // On their cuts.
    let height = 2_f64.acosh();
    has_roots("complex z", "z = asin(2 + 0i)", &[&[PI / 2.0, -height]]);
    assert!(has_roots("complex z", "z = acosh(-2 + 0i)", &[&[height, PI]]).boxes()[0][1].lo() > 3.0);
    has_roots("complex z", "z = atan(2i)", &[&[PI / 2.0, 3_f64.ln() / 2.0]]);
}

#[test]
fn what_is_undefined_stays_so() {
    for part in [
        "im(ln(x) + i)",
        "re(i*ln(x))",
        "abs(0i*ln(x))",
        "re((ln(x) + i)^0)",
        "abs((x + 1 + 0i)^i)",
        "im(1/(1/(x + 1 + (x + 1)*i)))",
    ] {
        has_roots("complex z; x in [-1,-1]", &format!("z = {part}"), &[]);
    }
    has_roots("complex z; x in [0,0]", "z = sqrt(x + 0i) + (x + 0i)^(1 + i)", &[&[0.0, 0.0, 0.0]]);
}

#[test]
fn the_builder_gives_the_spectrum_of_a_delay_equation() {
    let mut model = Model::new();
    let s = model.complex("s", -2..=1, 0..=9);
    model.require((s + 2 * (-s).exp()).eq(0));
    model.require((s - ComplexExpr::i()).abs().le(20));
    let outcome = solver(&model).solve().unwrap();
    assert_eq!(outcome.boxes().len(), 2);
    // The branches 0 and 1 of Lambert's W at -2.
    crate::proves(&outcome, &[0.172_816_002_84, 1.673_686_413_740_842_7]);
    crate::proves(&outcome, &[-1.360_749_424_408_573_4, 7.678_589_079_816_594]);
}
