use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI, SQRT_2};

use super::*;

const UNDEFINED: f64 = f64::NAN;

/// The entries of an expression, at x = 2, y = -3, v = (1;2;3) and m = ((1,2);(3,4)).
fn entries(expr: &str) -> Vec<f64> {
    let model = read(&format!(
        "constants k = 10; variables x, y, v[3], m[2][2];
         function first(w[3]) return w(1); end
         function f(a, x) k = a*x; return k - a; end
         function g(a) return (f(a, f(a, a)); k) end
         constraints e = {expr}; e in [-oo, +oo] end"
    ));
    let values = Values::at(&model, &[2.0, -3.0, 1.0, 2.0, 3.0, 1.0, 2.0, 3.0, 4.0]);
    let entry = |relation: &Relation| match relation {
        Relation::Within(e, _) => values.of(*e),
        _ => panic!("{relation:?}"),
    };
    model.relations.iter().map(entry).collect()
}

fn check(cases: &[(&str, f64)]) {
    cases.iter().for_each(|&(expr, expected)| assert_close(&entries(expr), &[expected], expr));
}

#[test]
fn precedence_and_literals() {
    check(&[
        ("1 - x - y", 2.0),
        ("12/x/y", -2.0),
        ("12/x*y", -18.0),
        ("-x^2", -4.0),
        ("x^-1 + 3", 3.5),
        ("x*-y*k", 60.0),
        ("k/-x - 1", -6.0),
        ("k/(-x)*y", 15.0),
        ("x - -+y", -1.0),
        ("(x^2)^3 + x^(2^3)", 320.0),
        ("v(2)^2 + x^v(3)", 12.0),
        ("7. + .5 + 7.e1 + 1e02 + 25E-1 + 1e+1", 190.0),
        ("#4000000000000000 - #3fe0000000000000", 1.5),
        ("100000000000000000001 - 100000000000000000000", 1.0),
        ("sign(0.1 + 0.2 - 0.3)", 0.0),
    ]);
}

#[test]
fn powers_are_defined_where_mathematics_defines_them() {
    check(&[
        ("y^3", -27.0),
        ("y^(-2)", 1.0 / 9.0),
        ("pow(y, 6/2)", -27.0),
        ("y^2.0", 9.0),
        ("(x - 2)^0 + 0^0", 2.0),
        ("x^0.5", SQRT_2),
        ("y^0.5", UNDEFINED),
        ("y^x", UNDEFINED),
        ("0*ln(y)", UNDEFINED),
    ]);
}

#[test]
fn built_in_functions() {
    check(&[
        ("sqr(y) + sqrt(8*x) + abs(y)", 16.0),
        ("exp(x/2)", E),
        ("ln(x)", LN_2),
        ("sin(pi/6) + 10*cos(pi) + 100*tan(pi/4)", 90.5),
        ("asin(1/x)", FRAC_PI_6),
        ("acos(1/x)", FRAC_PI_3),
        ("atan(x/2)", FRAC_PI_4),
        ("atan2(x, 0)", FRAC_PI_2),
        ("sinh(ln(x)) + 10*cosh(ln(x)) + 100*tanh(ln(x))", 73.25),
        ("asinh(0.75) + acosh(1.25) + atanh(0.6)", 3.0 * LN_2),
        ("floor(y/2) + 10*ceil(y/2) + 100*sign(y)", -112.0),
        ("min(x, 0, y) + 10*max(y, 1, x)", 17.0),
        ("mod(7, x) + 10*mod(-7, 3) + 100*mod(7, -3)", -179.0),
        ("1 + 5*x % 7 * 3 % 5", 5.0),
        ("-x^2 % 1.5", 0.5),
        ("1 % (x - 2)", UNDEFINED),
        ("sinc(pi/x)", 2.0 / PI),
        ("sinc(x - 2)", UNDEFINED),
        ("sum(i=1:3, sum(j=1:i, j*v(i)))", 25.0),
        ("inf([1,2]) + 10*mid([1,2]) + 100*sup([1,2])", 216.0),
        ("mid([0,pi]) + sup(3*<1,0.5>) + inf([1,oo])", FRAC_PI_2 + 5.5),
    ]);
}

#[test]
fn chi_is_defined_wherever_its_active_branch_is() {
    check(&[
        ("chi(y, 5, 7)", 5.0),
        ("chi(x - 2, 5, 7)", 5.0),
        ("chi(x, 5, 7)", 7.0),
        ("chi(0, x, y) + 10*chi(k, x, y)", -28.0),
        ("chi(x, 0, ln(x))", LN_2),
        ("chi(y, ln(y), 0)", UNDEFINED),
        ("chi(ln(y), 0, 0)", UNDEFINED),
        ("chi(y, chi(x, ln(y), sqrt(x)), chi(y, ln(y), sqrt(y)))", SQRT_2),
    ]);
    for undefined in [
        "ln(y)",
        "-sin(sqrt(y))",
        "1/(x - 2)",
        "(x - 2)^(-1)",
        "y^x",
        "asin(y)",
        "acos(y)",
        "acosh(y)",
        "atanh(y)",
        "atan2(x - 2, x - 2)",
        "ln(-1)",
        "x/0",
        "ln(ln(y)) + x",
        "sinc(x - 2)",
    ] {
        check(&[
            (&format!("chi(y, 5, {undefined})"), 5.0),
            (&format!("chi(x, {undefined}, 7)"), 7.0),
            (&format!("chi(x, 5, {undefined})"), UNDEFINED),
        ]);
    }
    let model = read("variables x; constraints t = ln(x); chi(x, 0, t) = 0; t = 0 end");
    assert_close(&residuals(&model, &[-1.0]), &[0.0, UNDEFINED], "a temporary is guarded only in the branch");
}

#[test]
fn vectors_and_matrices() {
    let cases: [(&str, &[f64]); 18] = [
        ("(v[0]; v(1); v(k - 7); v'(2); x(1))", &[1.0, 1.0, 3.0, 2.0, 2.0]),
        ("(m(2,1), m[0][1], m(2)(2))", &[3.0, 2.0, 4.0]),
        ("m(2)", &[3.0, 4.0]),
        ("m(:,2)", &[2.0, 4.0]),
        ("(v(2:3); v[0:1])", &[2.0, 3.0, 1.0, 2.0]),
        ("m'", &[1.0, 3.0, 2.0, 4.0]),
        ("m*m", &[7.0, 10.0, 15.0, 22.0]),
        ("m*(x;y)", &[-4.0, -6.0]),
        ("v*v + v'*v", &[28.0]),
        ("(x;y)*(1,k)", &[2.0, 20.0, -3.0, -30.0]),
        ("x*v - v*y + -v", &[4.0, 8.0, 12.0]),
        ("(m, (x;y))", &[1.0, 2.0, 2.0, 3.0, 4.0, -3.0]),
        ("(m; (x,y))", &[1.0, 2.0, 3.0, 4.0, 2.0, -3.0]),
        ("cross(v, (4;5;6))", &[-3.0, 6.0, -3.0]),
        ("trace(m)", &[1.0, 4.0]),
        ("sum(i=1:2, m(i))", &[4.0, 6.0]),
        ("first((y,0,0)) + first(v)", &[-2.0]),
        ("g(y)", &[-33.0, 10.0]),
    ];
    cases.iter().for_each(|(expr, expected)| assert_close(&entries(expr), expected, expr));
}

#[test]
fn declarations() {
    let model = read(
        "constants n in 2; *d = [-1, n]; c[2] = (3;4);
         variables p, q in d, u[n] in <c, 0.5>; w[1] in 5; m[2][2] in [-oo, d]; r[1][2] in ([0,1], [d,+oo]);
         constraints end",
    );
    let names: Vec<_> = model.names().collect();
    assert_eq!(names.join(" "), "p q u(1) u(2) w(1) m(1,1) m(1,2) m(2,1) m(2,2) r(1) r(2)");
    let up = f64::INFINITY;
    let below = (f64::NEG_INFINITY, 2.0);
    let first = [(-up, up), (-1.0, 2.0), (2.5, 3.5), (3.5, 4.5), (5.0, 5.0)];
    assert_eq!(domains(&model), [&first[..], &[below; 4], &[(0.0, 1.0), (-1.0, up)]].concat());
    assert_eq!(interval_constants(&model), 0);
}

#[test]
fn a_domain_over_intervals_has_exact_ends() {
    for (domain, expected) in [
        ("-[1,2]", (-2.0, -1.0)),
        ("1 - [0,oo]", (f64::NEG_INFINITY, 1.0)),
        ("[-1,2]*[-3,4] + 1", (-5.0, 9.0)),
        ("[1,2]/[-4,-2]", (-1.0, -0.25)),
        ("[-3,2]^2", (0.0, 9.0)),
        ("abs([-3,-2])", (2.0, 3.0)),
        ("[-3,2]^3", (-27.0, 8.0)),
        ("pi*sqrt([1,4])", (PI, 2.0 * PI)),
        ("max([0,3], [1,2])", (1.0, 3.0)),
    ] {
        assert_eq!(
            domains(&read(&format!("variables x in {domain}; constraints end"))),
            [expected],
            "{domain}"
        );
    }
}

#[test]
fn an_interval_constant_is_one_unknown() {
    let count = |constants: &str, expr: &str| {
        interval_constants(&read(&format!("constants {constants} variables x; constraints x = {expr} end")))
    };
    assert_eq!(count("c = [1,2];", "c*x + c"), 1);
    assert_eq!(count("", "[1,2]*x + [1,2]"), 2);
    assert_eq!(count("c[2] in [1,2];", "c(1) - c(2)"), 2);
    assert_eq!(count("c = [0.5, 1/2];", "c + [pi,pi] + <1,0>"), 0);
}

#[test]
fn loops_and_temporaries() {
    let model = read(
        "variables v[3]; constraints
           s = v(1) + v(2);
           for i=1:2; t = i*s; for j=i+1:3; v(j) = t end; end
           for i=2:1; v(7) = 0; end
           t = 1; s = t;
         end",
    );
    assert_close(&residuals(&model, &[1.0, 2.0, 4.0]), &[-1.0, 1.0, -2.0, 2.0], "loops");
}

#[test]
fn relations() {
    let points = [0.5, 1.0, 2.0];
    for (constraint, expected) in [
        ("x <= 1", [true, true, false]),
        ("x < 1", [true, false, false]),
        ("x >= 1", [false, true, true]),
        ("((x > 1))", [false, false, true]),
        ("((x + 1)*2 = 4)", [false, true, false]),
        ("(sum(i=1:2, x) in [2,3])", [false, true, false]),
        ("(sum(i=1:2, x)) + 1 = 2", [true, false, false]),
        ("(<1,0> < x)", [false, false, true]),
        ("(x; 2*x) >= (0; 2)", [false, true, true]),
        ("(x, x) in ([0,1], [1,2])", [false, true, false]),
        ("x in 2", [false, false, true]),
        ("(integer(x))", [false, true, true]),
        ("integer(x/2)", [false, false, true]),
    ] {
        let model = read(&format!("variables x; constraints {constraint} end"));
        assert_eq!(points.map(|x| is_solution(&model, &[x])), expected, "{constraint}");
    }
}

#[test]
fn a_declared_name_wins_over_a_built_in_one_in_another_case() {
    let model = read(
        "constants PI = 3; variables Sin, IN, Integer; constraints (Integer + IN)*Sin = PI; SIN(Pi/2) = 0 end",
    );
    assert_close(&residuals(&model, &[2.0, 3.0, 4.0]), &[11.0, 1.0], "names");
}
