//! The progress line, on a terminal only.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use boxset::search::Progress;

use crate::words::{counted, grouped};

/// The time between two updates. A search that is shorter shows none.
pub const TICK: Duration = Duration::from_millis(200);

/// One line of standard error, rewritten in place and erased when dropped.
#[derive(Debug)]
pub struct ProgressLine {
    is_terminal: bool,
    /// The time and the nodes at the start: a search that is resumed has some already.
    origin: (Instant, u64),
    width: usize,
}

impl ProgressLine {
    pub fn new(progress: Progress) -> Self {
        Self { is_terminal: io::stderr().is_terminal(), origin: (Instant::now(), progress.nodes), width: 0 }
    }

    pub fn show(&mut self, progress: impl FnOnce() -> Progress) {
        if !self.is_terminal {
            return;
        }
        let progress = progress();
        let seconds = self.origin.0.elapsed().as_secs_f64();
        let found = match progress.objective {
            Some([lower, upper]) => format!("optimum in [{lower:.6e}, {upper:.6e}]"),
            None => counted(progress.solutions, "solution", "solutions"),
        };
        let line = format!(
            "{:.1}% explored, {found}, {} nodes/s, {seconds:.0} s",
            (1000.0 * progress.explored).floor() / 10.0,
            grouped((progress.nodes.saturating_sub(self.origin.1) as f64 / seconds) as u64),
        );
        self.width = self.width.max(line.len());
        _ = write!(io::stderr(), "\r{line:0$}", self.width);
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.width > 0 {
            // Two more for the `^C` that the terminal echoes.
            _ = write!(io::stderr(), "\r{}\r", " ".repeat(self.width + 2));
        }
    }
}
