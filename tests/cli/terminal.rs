//! What only a terminal gets: the progress line, and colour.

use std::fs::File;
use std::io::Read;
use std::process::{Child, Command};

use rustix::fs::{Mode, OFlags, open};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::*;

/// Starts it with a terminal as its standard error, and returns the screen's end of that.
fn on_terminal(mut command: Command, input: &str) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let flags = OFlags::WRONLY | OFlags::NOCTTY | OFlags::CLOEXEC;
    let terminal = open(ptsname(&screen, vec![]).unwrap(), flags, Mode::empty()).unwrap();
    (start(command.stderr(terminal).env("TERM", "xterm"), input), screen.into())
}

/// What appears until `end` does, or until the terminal closes.
fn watch(screen: &mut File, end: &str) -> String {
    let (mut shown, mut byte) = (vec![], [0]);
    while !shown.ends_with(end.as_bytes()) && screen.read_exact(&mut byte).is_ok() {
        shown.push(byte[0]);
    }
    String::from_utf8(shown).unwrap()
}

#[test]
fn the_progress_line_shows_on_a_terminal_and_is_erased() {
    let (child, mut screen) = on_terminal(command("solve - --threads 1"), ENDLESS);
    let line = watch(&mut screen, "nodes/s");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert!(
        line.contains("% explored, ") && line.contains(" solution") && line.ends_with("nodes/s"),
        "{line:?}"
    );
    assert!(watch(&mut screen, "\n").ends_with("     \r"));
    Run::of(child).exits(3).says("Interrupted: ");
}

#[test]
fn a_pipe_gets_no_progress_line() {
    let run = run("solve - --threads 1 --timeout 0.5", ENDLESS).exits(3);
    assert!(run.err.is_empty() && !run.out.contains(['\r', '\x1b']), "{run:#?}");
}

#[test]
fn errors_have_colour_unless_no_color_is_set() {
    for has_colour in [true, false] {
        let mut command = command("solve -");
        command.envs((!has_colour).then_some(("NO_COLOR", "1")));
        let (child, mut screen) = on_terminal(command, "variables x; constraints 2*y = 1; end");
        let shown = watch(&mut screen, "help");
        assert!(shown.contains("is not declared") && shown.contains('\x1b') == has_colour, "{shown:?}");
        Run::of(child).exits(1);
    }
}
