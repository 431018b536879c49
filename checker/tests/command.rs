//! The exit status of `boxset-check`, which scripts rely on.

use std::io::Write;
use std::process::{Command, Stdio};

/// `exp(x) < 0`, up to the steps.
const PROBLEM: &str = "boxset-certificate 1\n0 variable x\n1 exp 0\n2 negative 1\nrequire 2\nproof\n";

/// The exit status and standard error.
fn run(arguments: &[&str], input: &[u8]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_boxset-check"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // After a refusal it reads no further.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn run_steps(arguments: &[&str], steps: &str) -> (i32, String) {
    run(arguments, format!("{PROBLEM}{steps}").as_bytes())
}

#[test]
fn a_proof_exits_with_0_and_on_request_with_3_if_a_box_is_open() {
    let settled = "empty by 2\nend\n";
    let open = "open unfinished region -inf inf\ninside 0\nend\n";
    assert_eq!([settled, open].map(|steps| run_steps(&["-"], steps).0), [0, 0]);
    assert_eq!([settled, open].map(|steps| run_steps(&["--settled", "-"], steps).0), [0, 3]);
}

#[test]
fn a_step_that_fails_exits_with_4_and_is_named() {
    for steps in ["empty by 0\nend\n", "end\n", ""] {
        let (status, message) = run_steps(&["-"], steps);
        assert!(status == 4 && message.contains("line 7"), "{status}: {message}");
    }
}

#[test]
fn what_cannot_be_read_exits_with_1() {
    let damaged = [PROBLEM.as_bytes(), b"\xff\n"].concat();
    for input in [&b""[..], b"variables x;\n", b"boxset-certificate 3\n", &damaged] {
        assert_eq!(run(&["-"], input).0, 1, "{input:?}");
    }
    assert_eq!(run(&["no such file"], b"").0, 1);
    assert_eq!(run(&[], b"").0, 2);
}
