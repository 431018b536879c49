//! Names from the builder, which may be any text.

use boxset::report::Report;
use boxset::{F64, Model, Solver};

const NAMES: [&str; 3] = ["=HYPERLINK(\"a\",1)", "<script>&</text>", "red\u{1b}[31m\nline"];

fn written(write: impl FnOnce(&Report, &mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut model = Model::new();
    let [x, y, z] = NAMES.map(|name| model.var(name, 0..=1));
    model.require(y.eq(x / 2));
    model.require(z.eq(x / 4));
    let report = Report::new(&model, Solver::<F64>::new(&model).threads(1).solve().unwrap());
    let mut out = vec![];
    write(&report, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn they_come_back_from_json() {
    let json: serde_json::Value =
        serde_json::from_str(&written(|report, out| report.write_json(out))).unwrap();
    assert_eq!(json["variables"], serde_json::json!(NAMES));
    assert!(NAMES.contains(&json["boxes"][0]["parameters"][0].as_str().unwrap()));
}

#[test]
fn they_make_no_formula_in_csv() {
    let csv = written(|report, out| report.write_csv(out));
    assert!(csv.starts_with("kind,\"'=HYPERLINK(\"\"a\"\",1)_lo\","), "{csv}");
    assert!(!csv.contains(",=") && !csv.contains(",\"="), "{csv}");
}

#[test]
fn they_make_no_markup_in_a_picture() {
    let svg = written(|report, out| report.plot().title("<b>").write(out));
    assert!(
        svg.contains("&lt;script&gt;&amp;&lt;/text&gt;") && !svg.contains("<script") && !svg.contains("<b>")
    );
}

#[test]
fn they_make_no_markup_in_html() {
    let html = written(|report, out| report.table().write_html(out));
    assert!(
        html.contains("<th>&lt;script&gt;&amp;&lt;/text&gt;</th>") && !html.contains("<script"),
        "{html}"
    );
}

#[test]
fn they_do_not_steer_the_terminal() {
    let table = written(|report, out| report.table().write(out));
    assert!(table.contains("red\\u{1b}[31m\\nline") && !table.contains('\u{1b}'), "{table}");
}

#[test]
fn an_axis_of_another_model_is_an_error() {
    let mut model = Model::new();
    let x = model.var("x", 0..=1);
    let report = Report::new(&model, Solver::<F64>::new(&model).solve().unwrap());
    let y = model.var("y", 0..=1);
    assert_eq!(report.plot().axes(x, y).write(vec![]).unwrap_err().kind(), std::io::ErrorKind::InvalidInput);
}
