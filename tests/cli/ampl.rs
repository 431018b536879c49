//! `.nl` files, and AMPL's protocol. `tests/pyomo/` has a real client.

use crate::support::*;

/// The greatest `x + 2 n` with `x^2 + n^2 <= 10`, for a whole `n`: it is 7, at (1, 3).
const DISC: &str = "g3 1 1 0\n 2 1 1 0 0\n 1 0\n 0 0\n 2 0 0\n 0 0 0 1\n 0 0 0 1 0\n 0 2\n 0 0\n 0 0 0 0 0\n\
    C0\no0\no5\nv0\nn2\no5\nv1\nn2\nO0 1\nn0\nr\n1 10\nb\n3\n3\nG0 2\n0 1\n1 2\n";
/// `x^2 = 2`, with no objective.
const ROOT: &str = "g3 1 1 0\n 1 1 0 0 1\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nC0\no5\nv0\nn2\nr\n4 2\nb\n2 0\n";

/// The lines of the `.sol` file after its message.
fn solution(model: &str, words: &str, options: &str) -> Vec<String> {
    let folder = Folder::new().with("stub.v1.nl", model);
    Run::of(start(command(words).current_dir(&folder.0).env("boxset_options", options), ""))
        .exits(0)
        .says("boxset ");
    folder.read("stub.v1.sol").split_once("\n\n").unwrap().1.lines().map(String::from).collect()
}

#[test]
fn solve_and_optimize_read_nl_files() {
    assert!(covers(&solve(ROOT, ""), &[SQRT_2]));
    run("optimize -", DISC).exits(0).says("The global maximum lies in [");
    run("solve -", DISC).exits(1).complains("boxset optimize");
    run("optimize -", DISC.replace("o0", "o4")).exits(1).complains("`mod`").complains("<stdin>:12:");
    run("optimize -", DISC.replacen('g', "b", 1)).exits(1).complains("<stdin>: at byte");
}

#[test]
fn the_solution_file_has_the_counts_the_values_and_the_code() {
    for words in ["stub.v1 -AMPL", "stub.v1.nl -AMPL", "-s stub.v1 -AMPL wantsol=1"] {
        let lines = solution(DISC, words, "");
        assert_eq!(lines[..9], ["Options", "3", "1", "1", "0", "1", "0", "2", "2"]);
        assert!((lines[9].parse::<f64>().unwrap() - 1.0).abs() < 1e-5);
        assert_eq!(lines[10..], ["3.0", "objno 0 0"]);
    }
    let with_tolerance = solution(&DISC.replace("g3 1 1 0", "g3 1 3 0 1e-05"), "stub.v1 -AMPL", "");
    assert_eq!(with_tolerance[..10], ["Options", "5", "1", "3", "0", "1", "0", "2", "2", "1e-05"]);
}

#[test]
fn each_ending_has_its_code() {
    let code = |model: &str, options| solution(model, "stub.v1 -AMPL", options).pop().unwrap();
    assert_eq!(code(ROOT, ""), "objno 0 0");
    assert_eq!(code(&DISC.replace("1 10", "1 -1"), ""), "objno 0 200");
    assert_eq!(code(&DISC.replace("1 10", "2 10"), ""), "objno 0 300");
    assert_eq!(code(&DISC.replace("1 10", "1 11"), "gap 0 max_nodes=1"), "objno 0 400");
    assert_eq!(code(DISC, "timelimit = 0"), "objno 0 470");
    assert_eq!(code(&DISC.replace("o0", "o4"), ""), "objno 0 500");
}

#[test]
fn the_command_line_wins_over_the_environment() {
    assert_eq!(solution(DISC, "stub.v1 -AMPL timeout=600", "timeout=0").pop().unwrap(), "objno 0 0");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::new().with("stub.nl", DISC);
    folder.run("stub -AMPL colour=red", "").exits(2).complains("no option `colour`").complains("max_nodes");
    folder.run("stub -AMPL gap=wide", "").exits(2).complains("wide");
    folder.run("stub -AMPL checkpoint=stub.sol", "").exits(2).complains("for the solution");
    folder.run("stub -AMPL gap", "").exits(2).complains("no value");
    folder.run("other -AMPL", "").exits(1).complains("cannot read other.nl");
    run("-v", "").exits(0).says(concat!("boxset ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_header_without_options_gets_a_solution_file_that_ampl_reads() {
    let lines = solution(&DISC.replace("g3 1 1 0", "g0"), "stub.v1 -AMPL", "");
    assert_eq!(lines[..9], ["Options", "3", "0", "0", "0", "1", "0", "2", "2"]);
}

#[test]
fn an_option_is_split_once() {
    for (arguments, environment, path) in [
        (&["checkpoint=my run.ck"][..], "", "my run.ck"),
        (&["checkpoint=it's a=b.ck"], "checkpoint=\"it's a=b.ck\"", "it's a=b.ck"),
        (&["checkpoint", "my run.ck", "max_nodes=1000000.0"], "", "my run.ck"),
        (&["checkpoint=run.ck max_nodes=1e6 threads=1.0"], "", "run.ck"),
        (&["checkpoint='my run.ck'"], "", "my run.ck"),
        (&[], "checkpoint=it's.ck gap 1e-3", "it's.ck"),
        (&[], "checkpoint 'it''s mine.ck'", "it's mine.ck"),
    ] {
        let folder = Folder::new().with("stub.nl", DISC);
        let mut call = command("stub -AMPL");
        Run::of(start(call.args(arguments).current_dir(&folder.0).env("boxset_options", environment), ""))
            .exits(0)
            .says("The global maximum");
        assert!(folder.0.join(path).is_file(), "{arguments:?} {environment}");
    }
    Folder::new().with("stub.nl", DISC).run("stub -AMPL max_nodes=2.5", "").exits(2).complains("2.5");
}

#[test]
fn the_answer_says_how_the_numbers_were_read() {
    // Rounding has taken (1, 3) away.
    let model = DISC.replace("1 10", "1 9.999999999999998");
    let folder = Folder::new().with("stub.nl", &model);
    folder.run("stub -AMPL", "").says("assumed to be rounded").says("9.999999999999998 for 10");
    folder.run("optimize stub.nl --numbers rounded", "").says("assumed to be rounded");
    folder.run("optimize stub.nl", "").says("taken exactly").says("--numbers rounded");
    folder.run("stub -AMPL numbers=exact checkpoint=exact.ck", "").says("taken exactly");
    folder.run("stub -AMPL resume=exact.ck", "").says("taken exactly");
}

/// The header of a linear model with a continuous variable, an integer one, two rows and an objective.
const TWO_BY_TWO: &str = "g3 1 1 0\n 2 2 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 1 0 0 0\n 3 1\n 0 0\n 0 0 0 0 0\nC0\nn0\nC1\nn0\n";

#[test]
fn widening_leaves_a_big_m_constraint_in_force() {
    // The rows are x/10 + m b <= limit and x >= 5e-6. Each holds x at 0 for the value of b that costs less.
    for (m, limit, cost, optimum) in [("-1e6", "0", "100", 100.0), ("1e6", "1e6", "-100", 0.0)] {
        let rows = format!("r\n1 {limit}\n2 5e-6\nb\n2 0\n0 0 1\nk1\n2\nJ0 2\n0 0.1\n1 {m}\nJ1 1\n0 1\n");
        let folder = Folder::new().with("m.nl", format!("{TWO_BY_TWO}O0 0\nn0\n{rows}G0 1\n1 {cost}\n"));
        let result = folder.run("optimize m.nl --numbers rounded --json", "").exits(0).json();
        let lower: f64 = result["objective"][0].as_str().unwrap().parse().unwrap();
        assert!((lower - optimum).abs() < 1e-3, "{result}");
        assert!(result["assumptions"][0].as_str().unwrap().contains("widened"), "{result}");
    }
}

#[test]
fn a_widened_equation_can_still_be_relaxed() {
    // x + n/10 = 0.699999 and x = 0 miss by 1e-6 at n = 7.
    let rows = "r\n4 0.699999\n4 0\nb\n0 0 1\n0 0 10\nk1\n2\nJ0 2\n0 1\n1 0.1\nJ1 1\n0 1\n";
    let folder = Folder::new().with("m.nl", format!("{TWO_BY_TWO}O0 1\nn0\n{rows}G0 1\n1 1\n"));
    folder.run("optimize m.nl --numbers rounded", "").exits(0).says("Infeasible").says("--relax-equations");
    folder
        .run("optimize m.nl --numbers rounded --relax-equations 1e-3", "")
        .exits(0)
        .says("maximum lies in [7,");
}
