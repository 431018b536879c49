//! Complex unknowns in Minibex.

use boxset::Model;
use boxset::model::ComplexExpr;

fn read(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn a_file_and_the_builder_give_the_same_model() {
    let mut built = Model::new();
    let z = built.complex("z", -5..=1, 0..=20);
    built.require((z.exp() / (z - ComplexExpr::i())).eq(ComplexExpr::new(1, 2.5)));
    let model = read("variables complex z in ([-5,1], [0,20]); constraints exp(z)/(z - i) = 1 + 2.5j; end");
    assert_eq!(model.fingerprint(), built.fingerprint());
    assert_eq!(model.names().collect::<Vec<_>>(), ["re(z)", "im(z)"]);
}

#[test]
fn a_printed_model_reads_back() {
    for text in [
        "variables complex t1; x; constraints sqrt(t1)*x = 1/t1; abs(t1) <= 2; integer(re(t1)); end",
        "constants m = ((1, i); (2, 3i)); variables complex v[2] in [-1,1]; constraints m*v = (1; conj(v(1))); end",
        "function f(s) return exp(i*s); end variables x; forall complex w in [0,1]; constraints re(f(w)) <= x; end",
        "variables complex m[2][2]; constraints not m*m = m; i = m(1,2); end",
    ] {
        let model = read(text);
        assert_eq!(read(&model.to_text().unwrap()).fingerprint(), model.fingerprint(), "{text}");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let model = read(
        "variables complex in [0,1]; re[2]; im; conj; arg; i; constraints re(1) + im*i = conj + arg + complex; end",
    );
    assert_eq!(model.names().collect::<Vec<_>>(), ["complex", "re(1)", "re(2)", "im", "conj", "arg", "i"]);
    assert_eq!(read(&model.to_text().unwrap()).fingerprint(), model.fingerprint());
}

#[test]
fn a_complex_value_is_refused_where_it_has_no_meaning() {
    let refusal = |text: &str| text.parse::<Model>().unwrap_err().to_string();
    for constraint in [
        "z <= 1",
        "z in [0,1]",
        "integer(z)",
        "x = 1 or integer(z)",
        "chi(x, z, 1) = 0",
        "diff(z*x, x) = 0",
        "x in [0, 1i]",
        "x = sum(k = 1:2i, k)",
        "x = <1i, 1>",
    ] {
        let message = refusal(&format!("variables complex z; x; constraints {constraint}; end"));
        assert!(message.contains("expected a real value"), "{constraint}: {message}");
    }
    assert!(refusal("variables complex z; minimize z^2;").contains("expected a real value"));
    assert!(
        refusal("variables complex z; constraints gamma(z) = max(z, 1); end")
            .contains("`gamma` of a complex")
    );
    assert!(refusal("variables complex z; constraints for i = 1:2; z = 2i; end end").contains("ambiguous"));
    assert!(refusal("variables x; constraints x = i; end").contains("not declared"));
}
