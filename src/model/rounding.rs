//! What a reader found of numbers that were rounded before they were written down. A report tells of it.

use crate::domain::Rational;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rounding {
    /// The model has the numbers that were meant. Otherwise it has those that were written.
    pub is_undone: bool,
    /// How many numbers look like a simpler one after rounding.
    pub numbers: usize,
    /// The one of them that lies farthest from it, for its size.
    pub farthest: Option<Rounded>,
    /// How many constraints were widened, since they have a number that is no float.
    pub widened: usize,
    /// The positions of the relations that were equations before they were widened.
    pub widened_equations: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rounded {
    pub written: f64,
    pub meant: Rational,
}

impl Rounding {
    /// A constraint is widened by at most ten to this power, times the size of its numbers.
    pub const WIDENING_EXPONENT: i32 = -12;

    pub fn record(&mut self, number: Rounded) {
        let error = |number: &Rounded| (number.meant.to_f64() / number.written - 1.0).abs();
        self.numbers += 1;
        if self.farthest.as_ref().is_none_or(|farthest| error(farthest) < error(&number)) {
            self.farthest = Some(number);
        }
    }
}
