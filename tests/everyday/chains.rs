//! Long chains of equations, which sparse elimination proves.

use boxset::domain::IntervalDomain;
use boxset::search::Kind;
use boxset::{F64, Solver};

#[test]
fn a_chain_of_more_unknowns_than_a_dense_inverse_takes_is_proven() {
    // The second difference of `i^2` is 2, so `x(i) = i^2` is a root. The map is monotone, so it is the only one.
    let text = "constants n = 5000; variables x[n] in [0,1e8]; constraints x(1) = 1; x(n) = n^2;
        for i = 2:n-1; x(i-1) - 2*x(i) + x(i+1) - 2 = (x(i)^2 - i^4)/1e16; end end";
    let outcome = Solver::<F64>::new(&text.parse().unwrap()).threads(1).max_nodes(200).solve().unwrap();
    let [root] = outcome.boxes() else { panic!("{} boxes", outcome.boxes().len()) };
    assert_eq!(root.kind(), Kind::Solution);
    assert!((1..).zip(root.bounds()).all(|(i, x)| x.contains(&f64::from(i * i)) && x.width() < 1.0));
}

/// Elimination shows on the whole domain that there is one root, long before Newton's method converges.
#[test]
fn a_root_that_is_unique_in_a_wide_box_is_still_narrowed() {
    for n in [12, 20, 60, 500] {
        let cube = |i: &str| format!("(x({i}) + 1 + {i}/(n + 1))^3 / (2*(n + 1)^2)");
        let text = format!(
            "constants n = {n}; variables x[n] in [-100,100]; constraints
             2*x(1) - x(2) + {} = 0; 2*x(n) - x(n-1) + {} = 0;
             for i = 2:n-1; 2*x(i) - x(i-1) - x(i+1) + {} = 0; end end",
            cube("1"),
            cube("n"),
            cube("i"),
        );
        let outcome = Solver::<F64>::new(&text.parse().unwrap()).threads(1).max_nodes(1000).solve().unwrap();
        let [root] = outcome.boxes() else { panic!("{} boxes for n = {n}", outcome.boxes().len()) };
        assert_eq!(root.kind(), Kind::Solution);
        assert!(root.bounds().iter().all(|side| side.width() < 1e-8));
    }
}
