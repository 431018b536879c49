//! Keeps a rule that rarely applies from slowing a long proof.

/// The attempts that a rule always gets.
const FREE: u64 = 500;
/// The further ones that each success earns.
const PER_SUCCESS: u64 = 20;
/// Beyond those, it is tried on one box in this number.
const PERIOD: u64 = 32;

#[derive(Debug, Default)]
pub(super) struct Allowance {
    occasions: u64,
    successes: u64,
    attempts: u64,
}

impl Allowance {
    /// Whether the rule is to be tried on this occasion.
    pub fn grants(&mut self) -> bool {
        self.occasions += 1;
        let is_granted = self.attempts < FREE + PER_SUCCESS * self.successes + self.occasions / PERIOD;
        self.attempts += u64::from(is_granted);
        is_granted
    }

    pub fn reward(&mut self) {
        self.successes += 1;
    }
}
