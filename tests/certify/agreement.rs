//! On random models, the checker accepts each step that boxset writes, and the theorem keeps a planted solution.

use boxset::certify::Certifier;
use boxset::{F64, Model, Solver};

use crate::support::{Dice, cases, certify_claim, check};

/// An expression in `x` and `y`. Each function's argument is kept within its domain, though not away from its poles.
pub fn expression(dice: &mut Dice, depth: u32) -> String {
    const FORMS: [&str; 26] = [
        "(A + B)",
        "(A - B)",
        "(A + B)",
        "(A*B)",
        "(A*B)",
        "(A*B)",
        "(A/(B + 0.123))",
        "(-A)",
        "A^2",
        "A^3",
        "A^5",
        "sin(A)",
        "cos(3*A)",
        "tan(A)",
        "exp(sin(A))",
        "ln(1 + A^2)",
        "sqrt(1 + A^2)",
        "atan(A)",
        "asin(cos(A)/2)",
        "abs(A)",
        "min(A, B)",
        "max(A, B)",
        "(2 + sin(A))^(B/9 + 0.317)",
        "atan2(A, B + 0.123)",
        "(A/(1 + B^2))",
        "(pi*A)",
    ];
    if depth == 0 {
        return dice
            .pick(&["x", "y", "x", "y", "(x - y)", "0.3", "(1/3)", "1.2345678901234567890123"])
            .into();
    }
    let form = dice.pick(&FORMS);
    let [a, b] = [(); 2].map(|()| {
        let depth = dice.below(depth as usize).max(dice.below(depth as usize));
        format!("({})", expression(dice, depth as u32))
    });
    form.replace('A', &a).replace('B', &b)
}

/// `e(x, y) - e(a, b)`, for a random `e`.
pub fn vanishing_at([a, b]: [&str; 2], dice: &mut Dice, depth: u32) -> String {
    let e = format!("{} + {}", expression(dice, depth), dice.pick(&["x", "y", "x*y", "0.1*x - y"]));
    let at_root = e
        .replace("exp", "EP")
        .replace("max", "MA")
        .replace('x', &format!("({a})"))
        .replace('y', &format!("({b})"));
    format!("{e} - ({})", at_root.replace("EP", "exp").replace("MA", "max"))
}

#[test]
fn what_is_written_is_accepted() {
    let mut dice = Dice::new(2);
    let mut complete = 0;
    for _ in 0..cases(100) {
        let root = [dice.pick(&["0.7", "-1.3", "1", "0.001"]), dice.pick(&["0.2", "-0.5", "1.9", "2"])];
        let [f, g] = [(); 2].map(|()| vanishing_at(root, &mut dice, 3));
        let extra = match dice.below(6) {
            0 => format!("{} <= 0.5;", vanishing_at(root, &mut dice, 2)),
            _ => String::new(),
        };
        let reach = dice.pick(&["2", "pi", "3", "10"]);
        let text = format!(
            "variables x in [-{reach},{reach}]; y in [-{reach},{reach}]; constraints {f} = 0; {g} = 0; {extra} end"
        );
        let model: Model = text.parse().unwrap_or_else(|error| panic!("{text}\n{error}"));
        let outcome = Solver::<F64>::new(&model).threads(1).eliminate(false).max_nodes(150).solve().unwrap();
        let mut file = vec![];
        Certifier::new(&model).max_boxes(300).solutions(&outcome, &mut file).unwrap();
        let theorem =
            check(str::from_utf8(&file).unwrap()).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
        let root = root.map(|value| value.parse().unwrap());
        assert!(theorem.boxes.iter().any(|listed| listed.holds_exactly(&root)), "{}", theorem.text);
        complete += u32::from(theorem.is_complete);
    }
    println!("{complete} are complete");
    assert!(complete > cases(100) / 3, "open boxes must not be what keeps the solutions");
}

/// Each claim is an equality at the origin. Some are true, and some just fail.
#[test]
fn what_is_written_for_a_claim_that_touches_is_accepted() {
    const SMALL: [&str; 10] = [
        "A",
        "(A*B)",
        "(A - B)",
        "A^2",
        "sin(A)",
        "atan(A)",
        "(exp(A) - 1)",
        "(1 - cos(A))",
        "ln(1 + A^2)",
        "(A/(3 + B))",
    ];
    let mut dice = Dice::new(4);
    let mut proven = 0;
    for _ in 0..cases(30) {
        let [f, g, h] = [(); 3].map(|()| {
            let [a, b] = [(); 2].map(|()| dice.pick(&["x", "y", "(x + y)", "(x/3)"]));
            dice.pick(&SMALL).replace('A', a).replace('B', b)
        });
        let claim = match dice.below(3) {
            0 => format!("({f})^2 + ({g})^2 >= 2*{f}*{g}"),
            1 => format!("x^2 + y^2 >= {f}*{g}/{}", dice.pick(&[1, 2, 9])),
            _ => format!("{f} <= {g} + 3*abs({h})"),
        };
        let domain = dice.pick(&["[-1,1]", "[0,1]", "[0,oo]", "[-oo,oo]"]);
        let text = format!("variables x in {domain}; y in {domain}; claim {claim};");
        let (certificate, summary) = certify_claim(&text.parse().unwrap());
        let theorem = check(&certificate).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
        assert_eq!(theorem.is_complete, summary.is_complete() && !summary.has_counterexample, "{text}");
        proven += u32::from(theorem.is_complete);
    }
    println!("{proven} are proven");
    assert!(proven > cases(30) / 5, "the rules must be exercised");
}
