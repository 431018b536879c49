//! A file as people save it is the same model as a clean one.

use boxset::Model;
use boxset::parse::{ErrorKind, Format, Source};

const MINIBEX: &str =
    "// Größe\nvariables\n x in [-9, 9];\nconstraints\n sin(pi*x) - 1e-3 <= x/2; // é\nend\n";
const REALPAVER: &str = "# Größe\nVariables\n x in [-9, 9];\nConstraints\n sin(pi*x) - 1e-3 <= x/2; # é\n";

#[track_caller]
fn assert_same(bytes: &[u8]) {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    model.require(((boxset::Expr::pi() * x).sin() - 0.001).le(x / 2));
    let source = Source::read(bytes).unwrap();
    for hint in [None, Some(Format::Minibex), Some(Format::RealPaver)] {
        assert_eq!(source.parse(hint).unwrap().fingerprint(), model.fingerprint(), "{}", source.text());
    }
}

#[test]
fn encodings() {
    for clean in [MINIBEX, REALPAVER] {
        for text in [clean.into(), format!("\u{feff}{clean}")] {
            assert_same(text.as_bytes());
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_same(&text.encode_utf16().flat_map(unit).collect::<Vec<_>>());
            }
            for unit in [u32::to_le_bytes, u32::to_be_bytes] {
                assert_same(&text.chars().map(u32::from).flat_map(unit).collect::<Vec<_>>());
            }
        }
        let windows = clean.replace('-', "\u{96}").replace('*', "×").replace(' ', "\u{a0}");
        assert_same(&windows.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<_>>());
    }
}

#[test]
fn line_endings_blanks_signs_and_letter_case() {
    for clean in [MINIBEX, REALPAVER] {
        for (plain, saved) in [
            ("\n", "\r\n"),
            ("\n", "\r"),
            ("\n", "\u{2028}"),
            (" ", "\t"),
            (" ", "\u{a0}"),
            (" ", "\u{202f}\u{200b}"),
            ("-", "−"),
            ("-", "–"),
            ("*", "×"),
            ("*", "·"),
            ("<=", "≤"),
            ("1e-3", "1E-3"),
        ] {
            assert_same(clean.replace(plain, saved).as_bytes());
        }
        assert_same(clean.to_uppercase().replace('X', "x").as_bytes());
        assert_same(clean.to_lowercase().as_bytes());
        assert_same(clean.trim_end().as_bytes());
    }
}

#[test]
fn a_realpaver_file_may_close_with_a_name_that_is_a_minibex_keyword() {
    let model: Model = "Variables x in [0,1], end in [0,1]; Constraints x <= end;".parse().unwrap();
    assert_eq!(model.names().collect::<Vec<_>>(), ["x", "end"]);
}

#[test]
fn what_is_no_text_is_refused() {
    for bytes in [&b"PK\x03\x04\x14\0\0\0"[..], b"\xff\xfev\0a", b"\xff\xfe\x00\xd8v\0"] {
        assert_eq!(Source::decode(bytes).unwrap_err().kind(), ErrorKind::Encoding);
    }
    assert!(Source::decode(b"variables\r\nx\0;").unwrap_err().message().contains("line 2 holds a NUL"));
}

#[test]
fn extensions() {
    let formats =
        ["a.mbx", "a.BCH", "a.qpr", "a.rp", "a.txt", "rp"].map(|name| Format::from_path(name.as_ref()));
    let minibex = Some(Format::Minibex);
    assert_eq!(formats, [minibex, minibex, minibex, Some(Format::RealPaver), None, None]);
}
