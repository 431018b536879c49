//! The README's sessions, run as they stand.

use crate::support::{Run, command, start};

#[test]
fn each_command_prints_what_the_readme_shows() {
    let sessions: Vec<_> =
        include_str!("../../README.md").split("$ cargo run --release -- ").skip(1).collect();
    assert!(!sessions.is_empty());
    for session in sessions {
        let (words, rest) = session.split_once('\n').unwrap();
        let shown = rest.split("```").next().unwrap();
        let mut command = command(&format!("{words} --threads 1"));
        Run::of(start(command.current_dir(env!("CARGO_MANIFEST_DIR")), "")).exits(0).says(shown);
    }
}
