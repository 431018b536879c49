//! Each limit exits with 3, and leaves a cover.

use crate::support::*;

#[test]
fn each_limit_names_itself_and_leaves_a_cover() {
    for (flags, status, words, way_on) in [
        ("--timeout 0.05", "time-limit", "Stopped at the time limit", "--timeout"),
        ("--max-nodes 40", "node-limit", "Stopped at the node limit", "--max-nodes"),
        ("--max-solutions 3", "solution-limit", "Stopped at the solution limit", "--max-solutions"),
        ("--max-boxes 3", "solution-limit", "Stopped at the cap on stored boxes", "--max-boxes"),
    ] {
        for command in ["solve", "filter"] {
            let result = run(&format!("{command} - --json {flags}"), ENDLESS).exits(3).json();
            assert_eq!(result["status"], status);
            assert_eq!(result["box_limit_reached"], way_on == "--max-boxes");
            assert!(covers(&result, &["0"; 6]) && count(&result, "pending") > 0, "{command} {flags}");
            run(&format!("{command} - {flags}"), ENDLESS)
                .exits(3)
                .says(words)
                .says("still cover")
                .says(way_on);
        }
    }
}

#[test]
fn the_counts_are_kept_to() {
    let stopped = |flags| run(&format!("solve - --json --threads 1 {flags}"), WAVE).exits(3).json();
    assert_eq!(stopped("--max-nodes 7")["stats"]["nodes"], 7);
    assert_eq!(count(&stopped("--max-solutions 5"), "solution"), 5);
}

#[test]
fn no_time_at_all_gives_the_initial_box() {
    let result = run("solve - --json --timeout 0", "variables x; constraints x^2 = 2; end").exits(3).json();
    assert_eq!(result["boxes"], serde_json::json!([{"kind": "pending", "bounds": [["-inf", "inf"]]}]));
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    let result = solve(ROOTS, "--timeout 1e300 --max-nodes 1000 --max-solutions 3 --max-boxes 3");
    assert_eq!(count(&result, "solution"), 2);
}

#[test]
fn the_timeout_includes_reading_the_model() {
    let mut child = command("solve - --timeout 0.1").spawn().unwrap();
    let _never_closed = child.stdin.take();
    Run::of(child).exits(3).complains("stopped while reading <stdin>");
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_a_cover() {
    use rustix::process::{Pid, Signal, kill_process};

    // More than a pipe holds: once it is written, the binary is reading, and so handles signals.
    let model = format!("{}{ENDLESS}", " ".repeat(1 << 20));
    for (name, signal) in [("solve", Signal::INT), ("solve", Signal::TERM), ("filter", Signal::INT)] {
        let child = start(&mut command(&format!("{name} - --json")), &model);
        kill_process(Pid::from_child(&child), signal).unwrap();
        let result = Run::of(child).exits(3).json();
        assert!(result["status"] == "interrupted" && covers(&result, &["0"; 6]));
    }
}

/// Whether the search or the watchdog answers turns on the machine. Either way nothing is claimed.
#[test]
fn a_stop_during_a_long_set_up_claims_nothing() {
    let fraction = format!("{}v0\n", "o3\nn1\no0\nv0\n".repeat(150_000));
    let model = |objectives: usize, body: String| {
        let zeros = " 0 0\n 0 0\n 1 1 1\n 0 0\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0";
        format!("g3 1 1 0\n 1 1 {objectives} 0 0\n{zeros}\n{body}r\n1 1\nb\n0 1 2\n")
    };
    let folder = Folder::new()
        .with("roots.nl", model(0, format!("C0\n{fraction}")))
        .with("best.nl", model(1, format!("C0\nv0\nO0 1\n{fraction}")));
    let result = folder.run("solve roots.nl --json --timeout 0", "").exits(3).json();
    assert_eq!(result["status"], "time-limit");
    assert!(covers(&result, &["1.5"]) && count(&result, "pending") == 1);
    let filtered = folder.run("filter roots.nl --json --timeout 0", "").exits(3).json();
    assert!(covers(&filtered, &["1.5"]) && count(&filtered, "pending") == 1);
    folder.run("best -AMPL timeout=0", "").exits(0).says("the maximum is at most inf");
    assert!(folder.read("best.sol").ends_with("objno 0 470\n"));
}
