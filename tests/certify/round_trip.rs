//! Each `solution` box of a search, as it is printed, is proven again by the verifier.

use boxset::search::{Kind, Verifier};
use boxset::{F64, Model, Solver};

use crate::agreement::vanishing_at;
use crate::support::{Dice, cases};

/// Returns the number of boxes.
#[track_caller]
fn round_trip(text: &str) -> usize {
    let model: Model = text.parse().unwrap_or_else(|error| panic!("{text}\n{error}"));
    let outcome = Solver::<F64>::new(&model).threads(1).max_nodes(150).solve().unwrap();
    let mut verifier = Verifier::<F64>::new(&model, ()).unwrap();
    for found in outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution) {
        let bounds = Vec::from_iter(found.decimals().map(|ends| ends.map(|end| end.parse().ok())));
        if let Err(doubt) = verifier.confirm_unbounded(&bounds, found.parameters()) {
            panic!("{text}\n{found}, with the parameters {:?}: {doubt}", found.parameters());
        }
    }
    outcome.count(Kind::Solution)
}

#[test]
fn an_integer_that_newton_took_for_an_unknown_is_verified() {
    assert_eq!(
        round_trip("variables k in [-9,9]; x in [-9,9]; constraints integer(k); x^2 = 2; max(k,x) = 7; end"),
        2
    );
}

/// The first is near a pole, the second near a kink, and the third has a slope that is known only roughly.
#[test]
fn pieces_that_one_newton_step_cannot_prove_are_verified() {
    for (y, curve) in [
        ("[-2,2]", "tan(x)/(x + 0.123) + 0.1*x - y + 0.2"),
        ("[-2,2]", "cos(3*max(1/3, x)) + 0.1*x - y - (cos(1) - 1.9)"),
        ("[-3,3]", "min(y, y) + atan(x - y) + y - (atan(0.5) - 1)"),
    ] {
        assert!(round_trip(&format!("variables x in [-3,3]; y in {y}; constraints {curve} = 0; end")) > 0);
    }
}

#[test]
fn roots_curves_and_choices_are_verified() {
    let mut dice = Dice::new(3);
    let mut boxes = 0;
    for _ in 0..cases(100) {
        let root = [dice.pick(&["1", "-2", "0"]), dice.pick(&["0.2", "-0.5", "1.9", "2"])];
        let [f, g] = [(); 2].map(|()| vanishing_at(root, &mut dice, 2));
        let constraints = match dice.below(7) {
            0 => format!("{f} = 0; {g} = 0"),
            1 | 2 => format!("{f} = 0"),
            3 => format!("{f} = 0; {g} <= 0"),
            4 => format!("integer(x); {f} = 0"),
            5 => format!("integer(x); {f} = 0; {g} = 0"),
            _ => format!("integer(x); y^2 = 2; max(x, y) = {}", 2 + dice.below(2)),
        };
        let [x, y] = [(); 2].map(|()| dice.pick(&["[-3,3]", "[-2,2]", "[-2.1,pi]"]));
        boxes += round_trip(&format!("variables x in {x}; y in {y}; constraints {constraints}; end"));
    }
    assert!(boxes > 5 * cases(100) as usize, "{boxes}");
}
