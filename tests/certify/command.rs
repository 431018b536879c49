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
