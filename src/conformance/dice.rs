//! Random choices that shrink: every case is a function of a list of numbers, and zeros give the simplest.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::num::u16::ANY;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

pub(super) struct Dice(std::vec::IntoIter<u16>);

/// `Err` describes a broken law.
pub(super) type Verdict = Result<(), String>;

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        (usize::from(self.0.next().unwrap_or(0)) * count) >> 16
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// A short binary fraction, often one where operators have poles, kinks and edges.
    pub fn number(&mut self) -> f64 {
        match self.below(3) {
            0 => self.pick(&[0.0, 1.0, -1.0, 2.0, 0.5]),
            1 => self.below(33) as f64 / 4.0 - 4.0,
            _ => self.below(1 << 14) as f64 / 1024.0 - 8.0,
        }
    }

    /// The ends of an interval that holds `point`.
    pub fn around(&mut self, point: f64) -> [f64; 2] {
        [-1.0, 1.0].map(|side| {
            point + side * self.pick(&[1.0, 0.0, 1e-9, 1e-3, 0.125, 0.3, 3.0, 20.0, 1e15, f64::INFINITY])
        })
    }
}

pub(super) fn check(cases: u32, law: impl Fn(&mut Dice) -> Verdict) -> Result<(), Counterexample> {
    /// The most trials for which a failing case is shrunk. They are counted here, since the runner prints at its own limit.
    const TRIALS: u32 = 500;

    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: u32::MAX - 1, ..Config::default() };
    // A case that panics is not shrunk, since each trial would print.
    let is_inside = Cell::new(false);
    let since_failure = Cell::new(0);
    let trial = |rolls: Vec<u16>| {
        if since_failure.get() > TRIALS || is_inside.replace(true) {
            return Ok(());
        }
        let verdict = law(&mut Dice(rolls.into_iter()));
        is_inside.set(false);
        if verdict.is_err() || since_failure.get() > 0 {
            since_failure.set(since_failure.get() + 1);
        }
        verdict.map_err(TestCaseError::fail)
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift))
        .run(&vec(ANY, 256), trial)
        .map_err(|(TestError::Fail(reason, _) | TestError::Abort(reason))| Counterexample(reason.to_string()))
}

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => return Err(format!($($message)*)),
        }
    };
}
pub(super) use ensure;

/// A case that breaks a law, or that panics. It prints as the law and the case.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Counterexample(pub(super) String);
