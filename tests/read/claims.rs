//! A claim in a file, in the builder, and printed.

use boxset::Model;
use boxset::model::ConstraintView;

fn read(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn a_claim_is_the_same_in_a_file_and_in_the_builder() {
    let mut built = Model::new();
    let (x, y) = (built.var("x", 0..=1), built.var("y", ..));
    built.require(y.ge(2));
    let plain = built.fingerprint();
    built.claim(x.le(y) & (x * y).lt(x + 9));
    assert_ne!(built.fingerprint(), plain);
    for claim in ["claim x <= y and x*y < x + 9;", "claim x <= y; CLAIM p = x*y; p < x + 9"] {
        let text = format!("variables x in [0,1]; y; {claim} constraints y >= 2; end");
        assert_eq!(read(&text).fingerprint(), built.fingerprint(), "{claim}");
    }
    assert_eq!(built.constraints().len(), 1);
}

#[test]
fn a_claim_reads_back() {
    for claim in
        ["x > 0", "d = x - y; d*d >= 0 or not d in [1,2]", "(x; y) <= (1; 2)", "if x = y then integer(x)"]
    {
        let model = read(&format!("variables x; y; claim {claim}; constraints x*y = 1; end"));
        assert_eq!(read(&model.to_text().unwrap()).fingerprint(), model.fingerprint(), "{claim}");
    }
    let model = read("variables x; claim x < 2*3;");
    let claim = model.claimed().unwrap();
    let ConstraintView::Negative(excess) = claim.view() else { panic!() };
    assert_eq!(model.show(excess), "x - 6");
}

#[test]
fn claim_is_still_a_name() {
    for declaration in ["claim", "claim in [0,1]", "claim, y"] {
        let model = read(&format!("variables x; {declaration}; constraints claim = x; end"));
        assert!(!model.has_claim() && model.find("claim").is_some());
    }
    assert!(!read("variables x; constraints claim = 2*x; claim >= 1; end").has_claim());
    assert!(!read("variables x; claim[2]; constraints claim(1) = x; end").has_claim());
    let both = read("variables claim; claim claim^2 >= 0;");
    assert!(both.has_claim() && read(&both.to_text().unwrap()).has_claim());
}
