//! What people read: the answer, the table, CSV and the help.

use crate::support::*;

#[test]
fn the_answer_comes_first() {
    for (constraint, answer) in [
        ("x^2 = 2", "2 solutions, all proven.\n"),
        ("x^3 = 2", "1 solution, proven.\n"),
        ("x^2 = -2", "No solution, proven.\n"),
        ("(x^2 - 2)^2 = 0", "2 solutions, all proven.\n2 roots are singular"),
        ("(exp(x^2) - 2)^2 = 0", "2 unknown boxes.\n"),
    ] {
        let run = run("solve -", format!("variables x in [-9,9]; constraints {constraint}; end")).exits(0);
        assert!(run.out.starts_with(answer) && run.err.is_empty(), "{run:#?}");
    }
}

#[test]
fn a_sparse_system_is_proven_past_the_limit_of_a_dense_one() {
    let model = "variables x[4001] in [0,3]; constraints for i=1:4001; x(i)^2 = 2; end; end";
    run("solve -", model).exits(0).says("1 solution, proven.");
}

#[test]
fn what_is_open_comes_with_the_flag_that_helps() {
    let double = "variables x in [0,9]; constraints (exp(x) - pi)^2 = 0; end";
    let digits = if cfg!(feature = "mpfr") { ". --digits 30" } else { "the feature `mpfr` has --digits" };
    run("solve -", double).says("multiple root").says(digits).says("unknown (singular)");
    for (model, advice) in [
        ("x in [0,3]; constraints cos(x) = x; x^2 + sin(x)^2 = 1", "more equations than unknowns"),
        ("x in [0,1]; y in [0,1]; constraints x = y; sin(x) = sin(y)", "a curve or a surface"),
        ("x in [0,3]; constraints sqrt(exp(x) - 2) = 0", "the edge of a function's domain"),
        ("x; constraints atan(x) = pi/2", "Bounds on the variables"),
    ] {
        let run = run("solve -", format!("variables {model}; end")).says(advice);
        // No rounding tells dependent equations from nearly dependent ones, for which more digits do help.
        let may_be_rounding = run.out.contains("unless an equation follows from the others");
        assert!(
            !run.out.contains("multiple root") && (may_be_rounding || !run.out.contains("--digits")),
            "{run:#?}"
        );
    }
    let on_the_edge = "variables x in [3,pi]; constraints sin(x) = 0; end";
    run("solve -", on_the_edge).says("1 boundary box").says("may exclude it");
    run("solve - --tolerance 0.1", DISC).says("inner boxes").says("a finer --tolerance");
}

#[test]
fn a_chosen_tolerance_is_stated() {
    let tolerance = solve(DISC, "")["tolerance"].as_str().unwrap().to_owned();
    assert!(exact(&tolerance) > exact("1e-8"));
    run("solve - --threads 1", DISC).says(&format!("The tolerance {tolerance} was chosen"));
    assert!(!run("solve - --tolerance 0.1", DISC).out.contains("was chosen"));
}

#[test]
fn interval_constants_are_stated() {
    let model = "constants a in [1.99,2.01]; variables x in [0,9]; constraints x^2 = a; end";
    run("solve -", model).says("1 solution, proven").says("for each of their values");
    let result = solve(model, "");
    assert!(
        result["interval_constants"] == true && covers(&result, &["1.411"]) && covers(&result, &["1.417"])
    );
}

#[test]
fn the_table_shows_the_digits_that_are_certain() {
    let out = run("solve -", ROOTS).out;
    let shown = out.lines().find_map(|line| line.strip_prefix("2  solution  ")).unwrap();
    // sqrt(2) = 1.41421356237309504..., rounded.
    assert!(["1.4142135623731", "1.41421356237310", "1.414213562373095"].contains(&shown), "{out}");
    run("solve -", CHORD).says("#  kind      x   y\n1  solution  -3  -4\n2  solution  4   3\n");
    run("solve -", CIRCLE).says("pieces of a curve").says("solution for each ");
}

#[test]
fn a_long_table_is_cut_and_says_how_to_get_it_all() {
    let rows = |run: &Run| run.out.lines().filter(|line| line.contains("  solution  ")).count();
    assert_eq!(rows(&run("solve -", WAVE).says("... and 81 more boxes: --all")), 20);
    assert_eq!(rows(&run("solve - --all", WAVE)), 101);

    let wide = "variables x[50] in [0,99]; constraints for i=1:50; x(i) = i; end end";
    assert!(!run("solve -", wide).says("x(30) = 30").says("20 more variables").out.contains("x(31)"));
    run("solve - --all", wide).says("x(50) = 50");
}

#[test]
fn a_narrow_terminal_gets_a_paragraph_for_each_box() {
    Run::of(start(command("solve -").env("COLUMNS", "12"), CHORD)).says("#2 solution\n  x = 4\n  y = 3\n");
}

#[test]
fn csv_has_the_bounds_of_the_json() {
    let model = "variables m[1][2] in [0,9]; z[2][2] in [1,1]; constraints m(1)^2 = 2; m(2) = 3; end";
    let (out, result) = (run("solve - --csv", model).exits(0).out, solve(model, ""));
    let bounds: Vec<[String; 2]> = serde_json::from_value(result["boxes"][0]["bounds"].clone()).unwrap();
    let lines: Vec<_> = out.lines().collect();
    assert!(lines[0].starts_with("kind,m(1)_lo,m(1)_hi,m(2)_lo,m(2)_hi,\"z(1,1)_lo\","), "{out}");
    assert!(lines[0].ends_with(",parameters") && lines.len() == 2, "{out}");
    assert!(lines[1].starts_with(&format!("solution,{},", bounds.as_flattened().join(","))), "{out}");
    run("solve - --csv", CIRCLE).says(",x\n").says(",y\n");
}

#[test]
fn stats_go_where_they_do_not_break_a_script() {
    assert!(!run("solve -", CHORD).out.contains("TAC"));
    run("solve - --stats", CHORD).says("TAC calls saved").says("refutations").says("HC4");
    assert_eq!(run("solve - --stats --json", CHORD).complains("TAC calls saved").json()["format"], 1);
}

#[test]
fn a_closed_pipe_is_no_error() {
    for words in ["solve -", "solve - --json", "filter - --csv", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(start(command(words).stdout(writer), WAVE)).exits(0).err, "");
    }
}

#[test]
fn help_version_and_completions() {
    for words in ["--help", "solve --help", "filter -h", "verify --help"] {
        run(words, "").exits(0).says("Examples:\n  boxset solve").says("Exit status");
    }
    run("--version", "").exits(0).says(concat!("boxset ", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        run(&format!("completions {shell}"), "").exits(0).says("max-solutions");
    }
}

#[test]
fn the_manual_has_every_flag() {
    let manual = include_str!("../../docs/cli.md");
    for command in ["solve", "optimize", "filter", "verify"] {
        let help = run(&format!("{command} --help"), "").out;
        for flag in help
            .lines()
            .filter_map(|line| line.split_whitespace().next().filter(|word| word.starts_with("--")))
        {
            assert!(manual.contains(&format!("`{flag}")), "docs/cli.md lacks {flag}");
        }
    }
}
