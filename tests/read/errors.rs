//! Each mistake gets its kind, its place and its advice.

use boxset::Model;
use boxset::parse::ErrorKind::{self, *};
use boxset::parse::{Format, Source};

/// `§` marks where the error starts. `says` is a part of its message or of its help.
#[track_caller]
fn check(marked: &str, kind: ErrorKind, says: &str) {
    let text = marked.replace('§', "");
    // The error comes from the language of the text, whatever the hint.
    for hint in [None, Some(Format::Minibex), Some(Format::RealPaver)] {
        let Err(error) = Source::decode(text.as_bytes()).unwrap().parse(hint) else { panic!("read: {text}") };
        let said = format!("{}; {}", error.message(), error.help().unwrap_or_default());
        assert!(said.contains(says), "{marked}\n{hint:?}: {said}");
        assert_eq!((error.kind(), Some(error.span().start)), (kind, marked.find('§')), "{marked}\n{said}");
    }
}

#[test]
fn minibex_constraints() {
    for (constraint, kind, says) in [
        ("2§x = 1", Syntax, "write `2*x`"),
        ("2§(x + y) = 1", Syntax, "`2*(`"),
        ("x(§y + 1) = 1", Value, "a product needs its sign"),
        ("x§**2 = 1", Syntax, "with `^`"),
        ("x§² = 1", Syntax, "`^2`"),
        ("x §== 1", Syntax, "with `=`"),
        ("x §!= 1", Syntax, "differ"),
        ("0 <= x §<= 1", Syntax, "do not chain"),
        ("x = 1 §$ 2", Syntax, "U+0024"),
        ("x = §\u{1b}[31m1", Syntax, "colour code"),
        ("x = 1.2§.3", Syntax, "one point"),
        ("x = 1\n§y = 2", Syntax, "separator may be missing"),
        ("x = 1;§;", Syntax, "expected an expression"),
        ("x = (1 + y§; y = 2", Syntax, "still open"),
        ("x = 1 §# one\n", Syntax, "`//`"),
        ("x = 2§,5", Ambiguous, "write `2.5`"),
        ("x = 2§·5", Ambiguous, "raised dot"),
        ("x = §sin(2,5)", Shape, "write `2.5`"),
        ("§x = (2,5)*y", Shape, "write `2.5`"),
        ("§x^y^2 = 1", Ambiguous, "parentheses"),
        ("§x^-2*y = 1", Ambiguous, "parentheses"),
        ("2*§x^+2/y = 1", Ambiguous, "parentheses"),
        ("1/§-x*y = 1", Ambiguous, "parentheses"),
        ("x = §sped", UnknownName, "`speed`"),
        ("x = §X", UnknownName, "`x`"),
        ("x = §sqtr(y)", UnknownName, "`sqrt`"),
        ("x = §log(y)", UnknownName, "`ln`"),
        ("§sped = x + 1", UnknownName, "`speed`"),
        ("for i=2:1; x = §z end", UnknownName, "`z`"),
        ("for i=1:2; t = i end x = §t", UnknownName, "`t`"),
        ("for §x=1:2; y = 1 end", NameTaken, "already declared"),
        ("x = §sum(i=2:1, y)", Value, "no term"),
        ("v(§0) = 1", Shape, "between 1 and 3"),
        ("v[§3] = 1", Shape, "between 0 and 2"),
        ("v(§1.5) = 1", Value, "constant integer"),
        ("v + §1 = v", Shape, "a column of 3"),
        ("v'*§v' = 1", Shape, "cannot multiply"),
        ("§(v, x) = 1", Shape, "cannot join"),
        ("§sin(v) = 1", Shape, "a scalar"),
        ("§atan2(x) = 1", Shape, "2 arguments"),
        ("x = §sin", Syntax, "is a function"),
        ("x in §y", Value, "a constant"),
        ("x = §oo", Value, "end of an interval"),
        ("x = §sup([0,oo])", Value, "unbounded"),
        ("x = §sup(sin([0,3]))", Value, "exactly"),
        ("t = [0,1]; x = §sup(t - t)", Value, "exactly"),
        ("x = §#7ff0000000000000", Value, "finite"),
        ("§diff(x^2, 2*x) = 1", Value, "by variables only"),
        ("§diff(v*v', x) = 1", Shape, "a scalar or a vector"),
        ("§diff(x*y, x, y) = 1", Shape, "a row of 2"),
        ("x = §besel(1, y)", UnknownName, "unknown function `besel`; the nearest is `besselj`"),
        ("x = §log1(y)", UnknownName, "unknown function `log1`; did you mean `log2`"),
        ("x = §arctan(y)", UnknownName, "`atan`"),
        ("x = §J0(y)", UnknownName, "`besselj(0, x)`"),
        ("x = §V(1)", UnknownName, "`v`"),
        ("x = §gamma*y", UnknownName, "`gamma` is not declared"),
        ("x = besselj(§0.5, y)", Value, "an order must be a constant integer"),
        ("x = besselj(§y, 1)", Value, "an order must be a constant integer"),
        ("x = bessely(§1001, y)", Limit, "limit of 1000"),
        ("x = polygamma(§-1, y)", Limit, "negative"),
        ("x = §besselj(y)", Shape, "2 arguments"),
        ("§atanhc(x) = 1", Unsupported, "`atanhc`"),
        ("§atanhccc(x) = 1", Unsupported, "`atanhccc`"),
    ] {
        check(&format!("// a model\nvariables x; y, speed, v[3]; constraints {constraint}; end"), kind, says);
    }
}

#[test]
fn minibex_sections() {
    for (text, kind, says) in [
        ("§varaibles x; constraints end", Syntax, "did you mean `variables`"),
        ("variables x;\n§constrains\nx = 1; end", Syntax, "did you mean `constraints`"),
        ("variables x; constraints §minimize x^2; end", Syntax, "before `constraints`"),
        ("variables x; constraints x = 1; §maximize x^2; end", Syntax, "before `constraints`"),
        ("variables x; constraints x = 1§;", Syntax, "`end`"),
        ("variables x; constraints end §x = 1", Syntax, "after the last `end`"),
        ("variables x; constraints x = 1; §/* end", Syntax, "never closed"),
        ("variables x, §x; constraints end", NameTaken, "already declared"),
        ("variables §pi in [0,1]; constraints end", NameTaken, "reserved"),
        ("variables x in §[1, 0.99999999999999999999]; constraints end", Value, "reversed"),
        ("variables x in §[2*pi, sqrt(2)]; constraints end", Value, "reversed"),
        ("variables x in [0, §1/0]; constraints end", Value, "divides by zero"),
        ("variables x in [§oo, 1]; constraints end", Value, "lower end"),
        ("variables x in §(0, 1); constraints end", Shape, "a row of 2"),
        ("variables x in [-0,5§, 0,5]; constraints end", Ambiguous, "write `0.5`"),
        ("variables v[§0]; constraints end", Value, "at least 1"),
        ("variables x; function f(a) return a*§x; end constraints end", UnknownName, "as an argument"),
        ("function f(a) return §f(a); end variables x; constraints end", UnknownName, "`f`"),
        ("function f(a) return §diff(a, a); end variables x; constraints end", Unsupported, "to the call"),
        ("variables Gamma[2]; constraints §gamma(2) = 1; end", Ambiguous, "a slip for `Gamma`"),
        ("function f(a) §a = 1; return a; end variables x; constraints end", NameTaken, "already declared"),
    ] {
        check(text, kind, says);
    }
}

#[test]
fn ends_that_floats_cannot_order_are_not_called_reversed() {
    for domain in ["[3.1, (pi + 1e20) - 1e20]", "[sin(1e22*pi), 0]", "[sqrt(2)^2, 2]", "[1e-400*pi, 1e-399]"]
    {
        assert!(format!("variables x in {domain}; constraints end").parse::<Model>().is_ok(), "{domain}");
    }
}

#[test]
fn realpaver() {
    for (rest, kind, says) in [
        ("Constraints x §= 1, y == 2;", Syntax, "with `==`"),
        ("Constraints x §< 1;", Syntax, "`<=`"),
        ("Constraints x == 2§y;", Syntax, "write `2*y`"),
        ("Constraints x == 2,5§;", Ambiguous, "write `2.5`"),
        ("Constraints x == 2,5*y§;", Syntax, "write `2.5`"),
        ("Constants c = 2,§5;", Ambiguous, "write `2.5`"),
        ("Constraints x == 1; §y == 2;", Syntax, "`,` separates"),
        ("Constraints x == §1", Syntax, "end of the file"),
        ("§Constrains x == 1;", Syntax, "did you mean `Constraints`"),
        ("Constraints x == 1; §// one", Syntax, "`#`"),
        ("Constraints §ln(x) == 1;", UnknownName, "`log`"),
        ("Constraints §asin(x) == 1;", UnknownName, "Minibex"),
        ("Constants c = §x + 1;", Value, "a constant"),
        ("Variables k integer in §[0.2, 0.8];", Value, "no integer"),
        ("Variables z binary §in [0,1];", Syntax, "`,` or `;`"),
        ("Variables z in [0,1] §tol(2, 0);", Value, "at most 1"),
        ("Constraints table({x,y}, §{1, 2, 3});", Shape, "rows of 2"),
        ("Constraints table({§2}, {1});", Syntax, "a variable"),
        ("Objectives MIN x, §MAX y;", Unsupported, "second objective"),
        ("Constraints if x >= 0 §y == 1;", Syntax, "`then`"),
        ("Constraints piecewise(x, {[0,1]§, y == x});", Syntax, "`:`"),
    ] {
        check(&format!("# a model\nVariables x in [0,1], y in [0,1]; {rest}"), kind, says);
    }
}

#[test]
fn the_extension_decides_where_a_text_is_one_slip_from_either_language() {
    let source = Source::decode(b"variables x in [0,1]; constraints x = 1;").unwrap();
    assert!(source.parse(Some(Format::Minibex)).unwrap_err().message().contains("`end`"));
    assert!(source.parse(Some(Format::RealPaver)).unwrap_err().message().contains("`==`"));
}

#[test]
fn lines_and_columns_count_characters_after_any_line_ending() {
    let error = "variables x;\r\nconstraints\r/* größe */ x − z = 1; end".parse::<Model>().unwrap_err();
    assert_eq!(error.to_string(), "3:17: `z` is not declared");
}

#[test]
fn an_empty_or_missing_file_is_an_error() {
    check("§ \n", Syntax, "the file is empty");
    let missing = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("missing.mbx");
    assert_eq!(boxset::parse::read_file(missing).unwrap_err().kind(), Io(std::io::ErrorKind::NotFound));
}
