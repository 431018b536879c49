//! The sessions of the README and the manual, run as they stand.

use std::path::Path;

use crate::support::{Run, command, start};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs each block of a page that starts with `$ `. The lines after that one are a part of what it must print.
fn replay(page: &str) {
    let text = std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let sessions: Vec<_> = text.split("```text\n$ ").skip(1).collect();
    assert!(!sessions.is_empty(), "{page}");
    for session in sessions {
        let (line, rest) = session.split_once('\n').unwrap();
        let shown = rest.split("```").next().unwrap();
        if let Some(file) = line.strip_prefix("cat ") {
            assert_eq!(std::fs::read_to_string(Path::new(ROOT).join(file)).unwrap(), shown);
            continue;
        }
        let piped = line.strip_prefix("echo '").and_then(|rest| rest.split_once("' | "));
        let (input, line) = piped.unwrap_or(("", line));
        let words = line.strip_prefix("boxset ").or(line.strip_prefix("cargo run --release -- ")).unwrap();
        let mut command = command(&format!("{words} --threads 1"));
        Run::of(start(command.current_dir(ROOT), input)).exits(0).says(shown);
    }
}

#[test]
fn each_command_prints_what_its_page_shows() {
    ["README.md", "docs/guide.md", "docs/cli.md", "docs/proving.md", "docs/complex.md"]
        .into_iter()
        .for_each(replay);
}
