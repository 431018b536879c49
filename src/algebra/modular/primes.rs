//! The primes in turn, several at a time where there are threads for them.

use super::Field;
use crate::algebra::{Budget, GaveUp};

/// The work of finding the next prime.
const NEXT_PRIME: usize = 300;

#[derive(Clone, Debug)]
pub(in crate::algebra) struct Primes {
    /// No prime from this one down has been used.
    next: Field,
    /// The images so far, and their work.
    count: usize,
    pub work: u64,
}

impl Default for Primes {
    fn default() -> Self {
        Self { next: Field::FIRST, count: 0, work: 0 }
    }
}

impl Primes {
    /// What `image` gives for one or more new primes. If that fails, they stay unused.
    pub fn next_images<T: Send>(
        &mut self,
        image: &(dyn Fn(Field, &mut Budget<'_>) -> Result<T, GaveUp> + Sync + '_),
        budget: &mut Budget<'_>,
    ) -> Result<Vec<(Field, T)>, GaveUp> {
        let fields: Vec<_> = self.next.and_smaller().take(budget.batch(self.count, self.work)).collect();
        let last = *fields.last().ok_or(GaveUp::ForGood)?;
        budget.spend(NEXT_PRIME * fields.len())?;
        let start = budget.work();
        let images = budget.map(&fields, |&field, budget| image(field, budget).map(|image| (field, image)));
        let images = images.into_iter().collect::<Result<_, _>>()?;
        // It need not be a prime itself.
        self.next = Field(last.0 - 2);
        self.count += fields.len();
        self.work += budget.work() - start;
        Ok(images)
    }
}
