//! Files that are written here token by token, in each encoding, against the same models in Minibex.

#[path = "../../src/parse/nl/written.rs"]
mod written;

use boxset::domain::{F64, IntervalDomain, Tools};
use boxset::model::Sense;
use boxset::parse::{ErrorKind, Format, Numbers, ParseError, Source};
use boxset::search::Conclusion;
use boxset::tape::Evaluator;
use boxset::{Model, Solver, System};

use written::{Counts, Form, file};

fn read(bytes: &[u8]) -> Result<Model, ParseError> {
    Source::decode(bytes)?.parse(Some(Format::Nl))
}

/// All three forms must give one model.
fn model(counts: Counts<'_>, body: &str) -> Model {
    let [text, little, big] =
        [Form::Text, Form::Little, Form::Big].map(|form| read(&file(form, counts, body)).unwrap());
    assert_eq!([little.fingerprint(), big.fingerprint()], [text.fingerprint(), text.fingerprint()]);
    text
}

fn optimum(model: &Model) -> f64 {
    let optimum = Solver::<F64>::new(model).threads(1).max_nodes(2_000).optimize().unwrap();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal);
    optimum.objective()[usize::from(model.sense() == Some(Sense::Minimize))]
}

const ONE_ROW: Counts<'_> = ["2 1 0 0 0", "2 0 0", "0 0 0 0 0", "0 0", "0 0 0 0 0"];

fn row(expression: &str) -> String {
    format!("C0; {expression}; r; '1 0.0; b; '3; '3")
}

#[test]
fn each_operator_has_its_meaning() {
    let unary = "13 floor 14 ceil 15 abs 16 - 37 tanh 38 tan 39 sqrt 40 sinh 41 sin 42 log10 43 ln 44 exp 45 cosh 46 cos 47 atanh 49 atan 50 asinh 51 asin 53 acos 77 sqr";
    let unary: Vec<_> = unary.split(' ').collect();
    let unary = unary.chunks(2).map(|pair| (format!("o{}; v0", pair[0]), format!("{}(x)", pair[1])));
    let others = [
        ("o0; v0; v1", "x + y"),
        ("o1; v0; v1", "x - y"),
        ("o2; v0; s-3", "-3*x"),
        ("o3; v0; l70000", "x/70000"),
        ("o5; v1; v0", "y^x"),
        ("o5; o16; v1; n3.0", "-(y^3)"),
        ("o76; v0; n0.1", "x^0.1"),
        ("o78; n2.0; v1", "2^y"),
        ("o6; v1; v0", "y - x"),
        ("o6; v0; v1", "0*x"),
        ("o11; 3; v1; v0; n1.0", "x"),
        ("o12; 3; v0; v1; n1.0", "y"),
        ("o48; v0; v1", "atan2(x, y)"),
        ("o79; v0", "1/(1 + exp(-x))"),
        ("o80; o16; v1; n1.5", "-(y^1.5)"),
        ("o80; o16; v1; n2.0", "-(y^2)"),
        ("o80; o16; v1; v0", "-(y^x)"),
        ("o80; v1; n-0.5", "y^(-0.5)"),
        ("o52; v1", "acosh(y)"),
        ("o54; 3; v0; o2; v0; v1; n-1.5e-3", "x + x*y - 0.0015"),
        // The slopes 5, -1 and 2, with breakpoints at -1 and 1.
        ("o64; 3; n5.0; n-1.0; n-1.0; n1.0; n2.0; v1", "-1 + 2*(y - 1)"),
    ];
    let value = |model: &Model| {
        let system = System::<F64>::new(model).unwrap();
        Evaluator::new().value(system.constraints().next().unwrap(), &[F64::point(0.375), F64::point(2.5)])
    };
    for (expression, meaning) in
        unary.chain(others.map(|(expression, meaning)| (expression.into(), meaning.into())))
    {
        let got = value(&model(ONE_ROW, &row(&expression)));
        let wanted = value(&format!("variables x; y; constraints {meaning} <= 0; end").parse().unwrap());
        assert!(got.meets(&wanted) && got.width() < 1e-14, "{expression}: {got} is not {wanted}");
    }
}

/// Maximise `d + 2 v2 + 3 v3 + v1`, with `d = v0^2 + v0`. The integers are `v1` and `v3`, and `v2` is binary.
const WHOLE: (Counts<'_>, &str) = (
    ["4 3 2 1 0", "2 1 1", "1 1 0 1 0", "4 3", "1 0 0 0 0"],
    "S0 1 priority; 0 7; S4 1 scale; 1 0.5; V4 1 0; 0 1.0; o5; v0; n2.0; C0; v4; C1; o5; v1; n2.0; C2; n0.0; O0 1; v4; O1 0; v0; \
     d1; 0 0.0; x2; 0 1.0; 3 2.0; r; '0 1.0 6.0; '1 5.0; '2 -4.5; b; '2 0.0; '3; '3; '0 0.0 9.0; k3; 1; 2; 3; \
     J0 1; 0 0.0; J1 1; 1 0.0; J2 2; 2 -1.0; 3 -1.0; G0 3; 1 1.0; 2 2.0; 3 3.0",
);

#[test]
fn each_segment_is_read() {
    // `d = 6`, `v1 = 2`, and of `v2 + v3 <= 4.5` the best is `v3 = 4`.
    assert!((optimum(&model(WHOLE.0, WHOLE.1)) - 20.0).abs() < 1e-5);
}

#[test]
fn logical_constraints_and_complementarity_are_formulas() {
    let counts = ["1 0 1 0 0 1", "1 1 1", "0 0 0 0 0", "0 0", "0 0 0 0 0"];
    let [at_most_1, below_3, from_5] = ["o23; v0; n1.0", "o22; v0; n3.0", "o28; v0; n5.0"];
    // The distance from 2.5.
    for (formula, distance) in [
        (format!("o20; {at_most_1}; {from_5}"), 1.5),
        (format!("o71; 3; {at_most_1}; {from_5}; o24; v0; n3.5"), 1.0),
        (format!("o21; o34; {below_3}; o30; v0; n9.0"), 0.5),
        (format!("o70; 3; {below_3}; {at_most_1}; o29; v0; n0.0"), 1.5),
        (format!("o72; {below_3}; {at_most_1}; {from_5}"), 1.5),
        (format!("o73; {at_most_1}; o34; {from_5}"), 1.5),
    ] {
        let model = model(counts, &format!("L0; {formula}; O0 0; o15; o1; v0; n2.5; b; '0 0.0 9.0"));
        assert!((optimum(&model) - distance).abs() < 1e-5, "{formula}");
    }
    // `0 <= v0` complements `v1 - 1 >= 0`: the point nearest to (2, 2) is (2, 1).
    let counts = ["2 1 1 0 0", "0 2 0", "0 0 0 0 0", "1 0", "0 0 0 0 0"];
    let body = "C0; n-1.0; O0 0; o0; o77; o1; v0; n2.0; o77; o1; v1; n2.0; r; '5 1 1; b; '0 0.0 9.0; '0 -9.0 9.0; J0 1; 1 1.0";
    assert!((optimum(&model(counts, body)) - 1.0).abs() < 1e-5);
}

#[test]
fn complementarity_holds_only_at_the_bounds_that_it_names() {
    // `v1 - 1` may be positive at `v0 = 0` and negative at `v0 = 9`. Else it is zero.
    let counts = ["2 1 1 0 0", "0 2 0", "0 0 0 0 0", "1 0", "0 0 0 0 0"];
    for (ends, least, most) in [(0, 1.0, 1.0), (1, 1.0, 5.0), (2, -5.0, 1.0), (3, -5.0, 5.0)] {
        for (sense, wanted) in [(0, least), (1, most)] {
            let body =
                format!("C0; n-1.0; O0 {sense}; v1; r; '5 {ends} 1; b; '0 0.0 9.0; '0 -5.0 5.0; J0 1; 1 1.0");
            assert!((optimum(&model(counts, &body)) - wanted).abs() < 1e-4, "{body}");
        }
    }
}

#[test]
fn bounds_that_cross_make_a_model_infeasible() {
    let counts = ["1 1 1 0 0", "1 1 1", "0 0 0 0 0", "0 0", "0 0 0 0 0"];
    for bounds in ["r; '3; b; '0 2.0 1.0", "r; '0 2.0 1.0; b; '3", "r; '2 inf; b; '0 -inf inf"] {
        let model = model(counts, &format!("C0; v0; O0 0; v0; {bounds}"));
        assert_eq!(
            Solver::<F64>::new(&model).optimize().unwrap().conclusion(),
            Conclusion::Infeasible,
            "{bounds}"
        );
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (body, name) in [
        (row("o4; v0; v1"), "`mod` (o4)"),
        (row("o35; o22; v0; v1; v0; v1"), "`if-then-else` (o35)"),
        (row("o57; v0; n0.0"), "`round` (o57)"),
        (format!("F0 1 -1 kappa; {}", row("v0")), "function `kappa`"),
        (format!("S0 1 sosno; 0 1; {}", row("v0")), "ordered set"),
    ] {
        for form in [Form::Text, Form::Little] {
            let error = read(&file(form, ONE_ROW, &body)).unwrap_err();
            assert!(error.kind() == ErrorKind::Unsupported && error.message().contains(name), "{error}");
        }
    }
    assert_eq!(read(&file(Form::Text, ONE_ROW, &row("o4; v0; v1"))).unwrap_err().line(), 12);
}

#[test]
fn a_file_that_is_cut_short_is_never_another_model() {
    for form in [Form::Text, Form::Little] {
        let bytes = file(form, WHOLE.0, WHOLE.1);
        let whole = read(&bytes).unwrap().fingerprint();
        assert!(
            (0..bytes.len())
                .filter_map(|length| read(&bytes[..length]).ok())
                .all(|model| model.fingerprint() == whole)
        );
    }
}

#[test]
fn no_changed_byte_causes_a_panic() {
    for form in [Form::Text, Form::Big] {
        let bytes = file(form, WHOLE.0, WHOLE.1);
        for (position, new) in
            (0..bytes.len()).flat_map(|position| [0, b'9', b'o', b'-', 0xff].map(|new| (position, new)))
        {
            let mut changed = bytes.clone();
            changed[position] = new;
            let Ok(source) = Source::decode(&changed) else { continue };
            assert!(
                source
                    .parse(Some(Format::Nl))
                    .err()
                    .is_none_or(|error| source.text().get(error.span()).is_some())
            );
        }
    }
}

#[test]
fn depth_is_free_in_a_sum_and_limited_in_a_formula() {
    assert!(read(&file(Form::Text, ONE_ROW, &row(&format!("{}v1", "o0; v0; ".repeat(50_000))))).is_ok());
    let counts = ["1 0 0 0 0 1", "1 0 0", "0 0 0 0 0", "0 0", "0 0 0 0 0"];
    let kind = |counts, body: &str| read(&file(Form::Text, counts, body)).unwrap_err().kind();
    assert_eq!(kind(counts, &format!("L0; {}v0; b; '3", "o34; ".repeat(300))), ErrorKind::Limit);
    // Each level doubles it.
    assert_eq!(kind(counts, &format!("L0; {}v0; b; '3", "o73; v0; ".repeat(60))), ErrorKind::Limit);
    assert_eq!(kind(["2000000 0 0 0 0", "0 0 0", "0 0 0 0 0", "0 0", "0 0 0 0 0"], "b"), ErrorKind::Limit);
    assert_eq!(
        kind(["1 4000000000 0 0 0", "0 0 0", "0 0 0 0 0", "0 0", "0 0 0 0 0"], "b"),
        ErrorKind::Syntax
    );
}

#[test]
fn a_variable_complements_nothing() {
    let error = read(&file(Form::Text, ONE_ROW, "C0; v0; r; '3; b; '5 1 1; '3")).unwrap_err();
    assert!(error.kind() == ErrorKind::Syntax && error.message().contains("kind 5"), "{error}");
}

#[test]
fn powers_and_angles_are_those_of_c() {
    let counts = ["2 0 1 0 0", "0 2 0", "0 0 0 0 0", "0 0", "0 0 0 0 0"];
    for (objective, bounds, least) in [
        ("o5; v0; v1", "'0 -2.0 2.0; '4 3.0", -8.0),
        ("o5; v0; v1", "'4 -2.0; '0 0.5 3.5", -8.0),
        ("o5; v0; v1", "'4 0.0; '4 0.0", 1.0),
        ("o78; n-3.0; v1", "'4 0.0; '0 0.0 2.5", -3.0),
        ("o80; v0; v1", "'4 0.0; '4 0.0", 1.0),
        ("o48; v0; v1", "'4 0.0; '0 -1.0 0.0", 0.0),
        ("o48; v0; v1", "'4 0.0; '0 -2.0 -1.0", std::f64::consts::PI),
    ] {
        let model = model(counts, &format!("O0 0; {objective}; b; {bounds}"));
        assert!((optimum(&model) - least).abs() < 1e-5, "{objective}; {bounds}");
    }
}

#[test]
fn hints_are_no_part_of_the_model() {
    let plain = model(ONE_ROW, &row("v0")).fingerprint();
    for hint in [
        "S0 1 sos; 0 18; S4 1 sosref; 0 1.5; S1 1 sos; 0 18",
        "S4 1 ref; 1 2.0",
        "S0 1 sosno; 1 0",
        "K1; 1",
        "x1; 0 nan; d1; 0 inf; S4 1 scale; 0 nan",
    ] {
        assert_eq!(model(ONE_ROW, &format!("{hint}; {}", row("v0"))).fingerprint(), plain, "{hint}");
    }
    let whole = file(Form::Text, ONE_ROW, &format!("S0 1 priority; 0 2.0; {}", row("v0")));
    assert_eq!(read(&whole).unwrap().fingerprint(), plain);
}

#[test]
fn each_letter_of_a_header_is_read() {
    let body = row("o41; v0");
    let plain = model(ONE_ROW, &body).fingerprint();
    for (form, letter) in [(Form::Text, b'G'), (Form::Little, b'B'), (Form::Little, b'z')] {
        let mut bytes = file(form, ONE_ROW, &body);
        bytes[0] = letter;
        if letter == b'z' {
            let code = bytes.windows(3).position(|bytes| bytes == b"o\x29\0").unwrap() + 1;
            bytes.drain(code + 2..code + 4);
        }
        assert_eq!(read(&bytes).unwrap().fingerprint(), plain);
    }
}

#[test]
fn rounded_data_change_only_what_is_inexact() {
    let greatest = |coefficient, limit, numbers| {
        let source = Source::decode(&written::greatest_integer(coefficient, limit)).unwrap();
        optimum(&source.with_numbers(numbers).parse(None).unwrap())
    };
    assert_eq!(greatest(1.0, 32.3 - 29.3, Numbers::Exact), 2.0);
    assert_eq!(greatest(1.0, 32.3 - 29.3, Numbers::Rounded), 3.0);
    assert_eq!(greatest(0.1, 0.3, Numbers::Rounded), 3.0);
    assert_eq!(greatest(2_f64.sqrt(), 18_f64.sqrt(), Numbers::Rounded), 3.0);
    assert_eq!(greatest(1.0, 2.9999999999, Numbers::Rounded), 2.0);
    assert_eq!(greatest(0.5, 1.25, Numbers::Rounded), 2.0);
}
