//! `boxset smt`: files, the dialogue on standard input, and the exit status.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, command, run};

/// The smallest solution has numbers of 16 digits.
const HARD: &str = "(declare-const a Int) (declare-const b Int) (declare-const c Int)
    (assert (= (+ (^ a 3) (^ b 3) (^ c 3)) 33))";

#[test]
fn each_command_is_answered_before_the_next_is_sent() {
    let mut child = command("smt --threads 1").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (request, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(declare-const x Real)", "success"),
        ("(assert (< y 0))", "(error \"1:66: `y` is not declared\")"),
        ("(assert (= (* 4 x) 1))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value (x))", "((x (/ 1.0 4.0)))"),
        ("(exit)", "success"),
    ] {
        input.write_all(request.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), reply);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn an_error_in_a_file_is_shown_with_its_line() {
    let folder = Folder::new().with("a.smt2", "(declare-const x Real)\r\n(assert (> x 1,5))\r\n");
    folder
        .run("smt a.smt2", "")
        .exits(1)
        .says("(error \"2:15: ")
        .complains("a.smt2:2:15")
        .complains("with a point");
    folder.run("smt missing.smt2", "").exits(1).complains("cannot read missing.smt2");
}

#[test]
fn a_script_is_read_in_any_encoding() {
    let script = "\u{feff}; café\r(declare-const |é| Real) (assert (< é 0 é)) (check-sat)";
    let utf16: Vec<u8> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [script.as_bytes(), &utf16] {
        assert_eq!(run("smt", bytes).exits(0).out, "unsat\n");
        assert_eq!(Folder::new().with("a.smt2", bytes).run("smt a.smt2", "").exits(0).out, "unsat\n");
    }
}

#[test]
fn asking_for_a_model_that_is_not_there_is_no_bad_input() {
    run("smt", "(assert false) (check-sat) (get-model)").exits(0).says("unsat\n(error \"there is no model");
}

#[test]
fn the_time_limit_is_that_of_each_check() {
    let script = format!("{HARD} (check-sat) (get-info :reason-unknown) (check-sat-assuming (false))");
    assert_eq!(run("smt --timeout 0.2", script).exits(3).out, "unknown\n(:reason-unknown timeout)\nunsat\n");
}
