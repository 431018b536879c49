//! Exponential backoff, for an attempt that tends to fail again where it has failed.

/// After `k` misses in a row, the next `2^k - 1` turns are skipped. A hit starts over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backoff {
    misses: u32,
    max_misses: u32,
    skips: u32,
}

impl Backoff {
    /// At most `2^max_misses - 1` turns are skipped in a row. `max_misses` is below 32.
    pub const fn new(max_misses: u32) -> Self {
        Self { misses: 0, max_misses, skips: 0 }
    }

    /// Takes one turn. Returns whether the attempt is to be made in it.
    #[inline]
    pub fn take_turn(&mut self) -> bool {
        let is_due = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        is_due
    }

    /// Records how an attempt went.
    pub fn record(&mut self, is_hit: bool) {
        self.misses = if is_hit { 0 } else { (self.misses + 1).min(self.max_misses) };
        self.skips = (1 << self.misses) - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_waits_double_up_to_the_limit_and_end_with_a_hit() {
        let mut backoff = Backoff::new(3);
        let mut attempts = vec![];
        for turn in 0..27 {
            if backoff.take_turn() {
                attempts.push(turn);
                backoff.record(turn == 22);
            }
        }
        assert_eq!(attempts, [0, 2, 6, 14, 22, 23, 25]);
    }
}
