//! Past a limit a file is refused, and below the limits no input overflows a small stack.

use std::io::{Read, repeat};

use boxset::model::{Constraint, ModelError};
use boxset::parse::{ErrorKind, MAX_DIMENSION, MAX_FILE_BYTES, MAX_NESTING, Source};
use boxset::{F64, Model, System};

/// Reads and drops a model on the stack that a spawned thread gets by default.
fn refusal(text: String) -> Option<String> {
    let read = move || text.parse::<Model>().err();
    let error = std::thread::Builder::new().stack_size(2 << 20).spawn(read).unwrap().join().unwrap()?;
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    Some(error.message().into())
}

fn minibex(constraints: &str) -> String {
    format!("variables x; function f(a) return a end constraints {constraints} end")
}

fn realpaver(constraints: &str) -> String {
    format!("Variables x in [0,1]; Constraints {constraints};")
}

/// Functions `f1` to `fn`, each defined by the one before it, and one call of the last.
fn tower(height: usize, body: fn(String) -> String) -> String {
    let functions =
        (1..=height).map(|i| format!("function f{i}(a) return {} end\n", body(format!("f{}", i - 1))));
    let functions: String = functions.collect();
    format!("variables x; function f0(a) return a end {functions} constraints f{height}(x) = 0 end")
}

#[test]
fn every_kind_of_nesting_fits_the_stack_up_to_the_limit() {
    let forms: [fn(usize) -> String; 13] = [
        |n| minibex(&format!("x = {}x{}", "1+x*(".repeat(n), ")'".repeat(n))),
        |n| minibex(&format!("x = {}x{}", "1+x*sin(".repeat(n), ")'^2".repeat(n))),
        |n| minibex(&format!("x = {}x{}", "1+x*f(".repeat(n), ")'^2".repeat(n))),
        |n| minibex(&format!("x = {}1{}", "0+1*[".repeat(n), ",1]'^1".repeat(n))),
        |n| minibex(&format!("x = {}1{}", "0+1*(1)(".repeat(n), ")^1".repeat(n))),
        |n| minibex(&format!("x = {}x", "-".repeat(n))),
        |n| minibex(&format!("x = x^{}x", "-".repeat(n - 1))),
        |n| minibex(&format!("{}x = 1{}", "(".repeat(n), ")".repeat(n))),
        |n| minibex(&((0..n).map(|i| format!("for i{i}=1:1; ")).collect::<String>() + &" end".repeat(n))),
        |n| {
            let sums: String = (0..n).map(|i| format!("1+x*sum(i{i}=1:1, ")).collect();
            minibex(&format!("x = {sums}x{}", ")'^2".repeat(n)))
        },
        |n| tower(n - 1, |inner| format!("1+a*{inner}(a)'^2")),
        |n| realpaver(&format!("x == {}x", "x^".repeat(n))),
        |n| realpaver(&format!("x == {}x{}", "1+x*|".repeat(n), "|".repeat(n))),
    ];
    for (i, form) in forms.into_iter().enumerate() {
        assert_eq!(refusal(form(MAX_NESTING)), None, "form {i}");
        for depth in [MAX_NESTING + 1, 20_000] {
            assert!(refusal(form(depth)).is_some_and(|message| message.contains("nesting")), "form {i}");
        }
    }
}

#[test]
fn length_is_not_nesting() {
    for link in ["+x", "*x", "'", "(1)"] {
        assert_eq!(refusal(minibex(&format!("x{} = 0", link.repeat(200_000)))), None, "{link}");
    }
    let aliases: String = (1..50_000).map(|i| format!(", a{i} = sin(a{})", i - 1)).collect();
    assert_eq!(
        refusal(format!("Variables a in [0,1]; Aliases a0 = a{aliases}; Constraints a49999 == 0;")),
        None
    );
}

#[test]
fn long_and_deep_expressions_compile_on_a_small_stack() {
    for step in ["t + x", "x - 2*t", "t*x", "x/t", "sin(t)", "t*t + t", "x*(1 + t)"] {
        let steps = (1..=10_000).map(|i| format!("t{i} = {};", step.replace('t', &format!("t{}", i - 1))));
        let model: Model =
            minibex(&format!("t0 = x; {} t10000 = 0", steps.collect::<String>())).parse().unwrap();
        let compile = move || System::<F64>::reformulated(&model, ()).map(|system| system.dimension());
        let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(compile).unwrap();
        assert_eq!(thread.join().unwrap(), Ok(1), "{step}");
    }
}

#[test]
fn sizes_past_a_limit() {
    let vectors =
        |sizes: &str, constraints: &str| format!("variables {sizes}; constraints {constraints} end");
    for (text, says) in [
        (vectors(&format!("v[{}]", MAX_DIMENSION + 1), ""), "entries"),
        (vectors("m[4294967296][4294967296]", ""), "entries"),
        (vectors("v[1e30]", ""), "64 bits"),
        (vectors("m[300][300]", "m*m = m"), "steps"),
        (vectors("v[2000]", "v*v' = 0"), "entries"),
        (vectors(&format!("v[{MAX_DIMENSION}], x"), ""), "variables"),
        (vectors(&format!("{}[100000]", "v".repeat(100_000)), ""), "steps"),
        (minibex("x = 1e400001"), "digits"),
        (minibex("x^1e10 = 1"), "exponent"),
        (minibex(&"x = 1e399999;".repeat(100)), "steps"),
        (minibex("for i=1:1e18; end"), "steps"),
        (minibex("for i=-9223372036854775808:9223372036854775807; end"), "steps"),
        (minibex("t = sum(i=1:10000, x); for i=1:10000; t = i end"), "operations"),
        (tower(60, |inner| format!("{inner}({inner}(a))")), "steps"),
    ] {
        let message = refusal(text).unwrap();
        assert!(message.contains(says) && message.contains("limit"), "{says}: {message}");
    }
}

#[test]
fn reading_stops_at_the_size_limit() {
    let mut input = repeat(b' ').take(2 * MAX_FILE_BYTES as u64);
    assert_eq!(Source::read(&mut input).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(input.limit(), MAX_FILE_BYTES as u64 - 1);
}

#[test]
fn a_formula_that_doubles_at_each_level_is_refused() {
    let levels: [fn(Constraint, Constraint) -> Constraint; 4] = [
        |f, a| (f.clone() & a.clone()) | (!f & !a),
        |f, a| Constraint::if_else(f, a.clone(), !a),
        |f, _| f.clone() & f,
        |f, a| Constraint::at_least(2, [f.clone(), f, a]),
    ];
    for level in levels {
        for (height, mistake) in [(5, None), (100, Some(ModelError::TooRepetitive))] {
            let mut model = Model::new();
            let x = model.var("x", ..);
            model.require((0..height).fold(x.le(0), |formula, i| level(formula, x.ge(i))));
            assert_eq!(System::<F64>::new(&model).err(), mistake);
        }
    }
}
