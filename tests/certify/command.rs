//! The two programs, as a user runs them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BOXSET: &str = env!("CARGO_BIN_EXE_boxset");
const ARM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/arm.mbx");

/// The exit status, standard output and standard error.
fn run(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

fn file(name: &str, content: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("certify-{name}"));
    fs::write(&path, content).unwrap();
    path
}

/// Runs a command of boxset with `--certificate`, and then the checker. Gives the former's messages and the theorem.
#[track_caller]
fn certified(command: &str, model: &Path, statuses: [i32; 2]) -> (String, String) {
    let certificate = file(&format!("{}.cert", command.replace(' ', "")), "");
    let mut boxset = Command::new(BOXSET);
    let (solved, answer, messages) =
        run(boxset.args(command.split(' ')).arg(model).arg("--json").arg("--certificate").arg(&certificate));
    assert!(answer.starts_with('{') && answer.trim_end().ends_with('}'), "{answer}{messages}");
    let (checked, theorem, refusal) = run(crate::checker::command().arg(certificate));
    assert_eq!([solved, checked], statuses, "{messages}{theorem}{refusal}");
    (messages, theorem)
}

#[test]
fn solve_writes_a_certificate() {
    let (messages, theorem) = certified("solve", Path::new(ARM), [0, 0]);
    assert!(messages.starts_with("Certificate: 2 solutions."), "{messages}");
    assert!(
        theorem.contains("shoulder + elbow + wrist = 0.5") && theorem.contains("exactly 2."),
        "{theorem}"
    );

    let (messages, theorem) = certified("solve --max-nodes 0", Path::new(ARM), [3, 3]);
    assert!(
        messages.contains("1 open box (unfinished)") && theorem.contains("Open (unfinished)"),
        "{theorem}"
    );
}

#[test]
fn optimize_writes_a_certificate() {
    // 3 x + 4 y is least at (-3, -4).
    let model = file("least.mbx", "variables x; y; minimize 3*x + 4*y; constraints x^2 + y^2 = 25; end");
    let (_, theorem) = certified("optimize", &model, [0, 0]);
    let after = |words: &str| {
        theorem.split_once(words).unwrap().1.split([' ', ',']).next().unwrap().parse::<f64>().unwrap()
    };
    assert!((-25.001..-25.0).contains(&after("is above ")), "{theorem}");
    assert!((after("it is in [") + 25.0).abs() < 1e-3, "{theorem}");
}

#[test]
fn prove_writes_a_certificate() {
    let sine = |domain: &str| file("sine.mbx", &format!("variables x in {domain}; claim sin(x) <= x;"));
    let (messages, theorem) = certified("prove", &sine("[0,oo]"), [0, 0]);
    assert!(messages.starts_with("Certificate: the claim holds."), "{messages}");
    assert!(theorem.contains("sin(x) <= x\n\nTheorem. The claim holds"), "{theorem}");
    let (messages, theorem) = certified("prove", &sine("[-1,1]"), [4, 3]);
    assert!(messages.contains("a counterexample") && theorem.contains("The claim is false"), "{theorem}");
}

#[test]
fn a_quantifier_is_refused_before_the_search() {
    for (command, rest) in [("prove", "claim x*y <= 1;"), ("solve", "constraints x >= y; end")] {
        let model = file("forall.mbx", &format!("variables x in [0,1]; forall y in [0,1]; {rest}"));
        let kept = file("forall.cert", "kept");
        let (status, out, err) =
            run(Command::new(BOXSET).arg(command).arg(&model).arg("--certificate").arg(&kept));
        assert_eq!((status, &*out, &*fs::read_to_string(kept).unwrap()), (1, "", "kept"));
        assert!(err.contains("cannot cover a `forall` variable"), "{err}");
    }
}

#[test]
fn a_certificate_does_not_overwrite_the_model() {
    let text = "variables x in [0,9]; constraints x = 1; end";
    let model = file("kept.mbx", text);
    let (status, out, _) =
        run(Command::new(BOXSET).arg("solve").arg(&model).arg("--certificate").arg(&model));
    assert_eq!((status, &*out, &*fs::read_to_string(model).unwrap()), (2, "", text));
}

#[test]
fn no_solution_carries_the_note_on_interval_constants() {
    let model =
        file("constant.mbx", "constants c in [1,2]; variables x in [0.5,1]; constraints x = c - c; end");
    let (_, out, _) = run(Command::new(BOXSET).arg("solve").arg(model));
    assert!(out.contains("No solution") && out.contains("interval constant"), "{out}");
}

/// Valgrind 3.19 gives the wrong sign to an exact fused result. One that does not may solve the model.
/// `make valgrind` installs it.
#[test]
fn under_valgrind_there_is_the_right_answer_or_none() {
    if Command::new("valgrind").arg("--version").output().is_err() {
        return eprintln!("skipped: valgrind is not installed");
    }
    let under_valgrind = |program: &std::ffi::OsStr| {
        let mut command = Command::new("valgrind");
        command.args(["--quiet", "--tool=none", "--vgdb=no"]).arg(program);
        command
    };
    for arithmetic in ["vector", "inari"] {
        let (status, out, err) =
            run(under_valgrind(BOXSET.as_ref()).args(["solve", ARM, "--arithmetic", arithmetic]));
        let is_refused = status == 1 && out.is_empty() && (err.contains("IEEE 754") || err.contains("inari"));
        assert!(is_refused || out.starts_with("2 solutions, all proven"), "{status}: {out}{err}");
    }
    // The checker needs neither a fused operation nor a rounding mode.
    let model = fs::read_to_string(ARM).unwrap().parse().unwrap();
    let certificate =
        file("valgrind.cert", &crate::support::certify(&model, &crate::support::solve(&model)).0);
    let (status, out, err) = run(under_valgrind(crate::checker::command().get_program()).arg(certificate));
    assert!(status == 0 && out.contains("exactly 2."), "{out}{err}");
}
