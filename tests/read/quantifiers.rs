//! `forall` and `exists` in files and in the builder.

use boxset::model::{ModelError, Quantifier};
use boxset::{F64, Model, System};

const MIXED: &str =
    "variables forall a in [0,1]; r in [0,3]; exists b in [-1,1]; constraints a + b^3 = r; end";

fn quantifiers(model: &Model) -> Vec<Option<Quantifier>> {
    model.variables().map(|variable| model.quantifier(variable)).collect()
}

#[test]
fn both_languages_and_the_builder_give_one_model() {
    let mut built = Model::new();
    let (a, r, b) = (built.forall("a", 0..=1), built.var("r", 0..=3), built.exists("b", -1..=1));
    built.require((a + b.powi(3)).eq(r));
    assert_eq!([a, r, b].map(|variable| variable.column()), [None, Some(0), None]);

    let realpaver = "Variables forall a in [0,1], r in [0,3], exists b in [-1,1]; Constraints a + b^3 == r;";
    for text in [MIXED, realpaver, &built.to_text().unwrap()] {
        let model: Model = text.parse().unwrap();
        assert_eq!(quantifiers(&model), [Some(Quantifier::ForAll), None, Some(Quantifier::Exists)]);
        assert_eq!(model.shown_names().collect::<Vec<_>>(), ["r"]);
        assert_eq!(model.fingerprint(), built.fingerprint());
    }
}

#[test]
fn the_fingerprint_tells_the_quantifiers_apart() {
    let [forall, exists, free] = ["forall", "exists", ""]
        .map(|word| MIXED.replace("forall", word).parse::<Model>().unwrap().fingerprint());
    assert!(forall != exists && forall != free && exists != free);
}

#[test]
fn arrays_and_unions_are_printed_with_their_quantifier() {
    for text in [
        "variables x; forall p[2] in [0,1]; constraints x >= p(1)*p(2); end",
        "Variables x in [0,9], forall n integer in {[0,1], [4,5]}; Constraints x >= n;",
    ] {
        let model: Model = text.parse().unwrap();
        let again: Model = model.to_text().unwrap().parse().unwrap();
        assert_eq!(quantifiers(&again), quantifiers(&model));
        assert_eq!(again.shown_names().count(), 1);
    }
}

#[test]
fn forall_is_still_a_name() {
    let text = "variables forall in [0,1]; x; constraints x = forall; end";
    assert_eq!(quantifiers(&text.parse().unwrap()), [None, None]);
}

#[test]
fn a_system_never_takes_a_universal_variable_for_an_unknown() {
    let model: Model = MIXED.parse().unwrap();
    assert_eq!(System::<F64>::new(&model).unwrap_err(), ModelError::Universal);
    assert_eq!(System::<F64>::reformulated(&model, ()).unwrap_err(), ModelError::Universal);
    assert!(model.negation().is_none());
}
