//! What rank 0 does: it takes turns at its own boxes and at the messages of the others.

use std::mem::take;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::ranks::NAP;
use super::{LIMITS, Ranks};
use crate::contract::Statistics;
use crate::domain::IntervalDomain;
use crate::prove::Verdict;
use crate::search::checkpoint::Codec;
use crate::search::open::{Open, deal};
use crate::search::run::{Loan, lock};
use crate::search::{Kind, Search, Status};

/// Rank 0 searches for this long between two looks at its messages.
const TURN: Duration = Duration::from_millis(2);
/// A rank waits for up to one turn between loans, so a loan lasts for many.
const TURNS_PER_TERM: u32 = 40;
/// The results, limits and checkpoints of rank 0 lag behind the others by no more than this, and one box.
const MAX_TERM: Duration = Duration::from_secs(2);
/// After a stop, the work of a rank that has not answered by now is given up: it may be lost, and then `mpirun`
/// kills the rest within a second.
const GRACE: Duration = Duration::from_millis(400);

pub(in crate::search) struct Lead<'a, I: IntervalDomain> {
    ranks: &'a Ranks,
    codec: Codec<I>,
    /// A moving average of what a turn really takes, with slow boxes and many messages.
    turn: Duration,
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// On rank 0: shares the rest of this search with the other ranks, which [`serve`](crate::Solver::serve) it.
    /// It is then advanced, saved and finished like any other. See [`Ranks`] for an example.
    ///
    /// # Panics
    /// On another rank, or if this search is distributed already. Two unfinished searches cannot share the ranks.
    #[must_use]
    pub fn distribute(mut self, ranks: &'a Ranks) -> Self {
        assert!(ranks.rank() == 0 && self.lead.is_none(), "a search is distributed once, by rank 0");
        if ranks.count() > 1 {
            ranks.settle();
            self.loans = vec![Loan { open: vec![], statistics: Statistics::default() }; ranks.count()];
            self.lead = Some(Lead { ranks, codec: Codec::new(&self.solver), turn: TURN });
        }
        self
    }
}

impl<I: IntervalDomain> Lead<'_, I> {
    /// One step of the search. If it stops, no box is left on loan.
    pub fn advance(&mut self, search: &mut Search<'_, I>, time: Duration) {
        // An answer that comes after the recall is of boxes that are open here again.
        if search.limit.get().is_some() && search.lent().next().is_none() {
            return;
        }
        let start = Instant::now();
        loop {
            let turn = Instant::now();
            if lock(&search.open).is_empty() {
                std::thread::sleep(NAP);
            } else {
                search.advance_here(TURN.min(time));
            }
            search.check_limits();
            self.attend(search);
            self.turn = (self.turn * 7 + turn.elapsed().max(TURN)) / 8;
            if search.limit.get().is_some() {
                return self.recall(search);
            } else if search.status().is_some() || search.is_review_due() || start.elapsed() >= time {
                return;
            }
        }
    }

    /// Takes the answers that have come, and finds work for the ranks that have none.
    fn attend(&self, search: &mut Search<'_, I>) {
        // The bound lets rank 0 get to its limits and checkpoints, however fast the answers come.
        for _ in 1..self.ranks.count() {
            let start = Instant::now();
            let Some((rank, answer)) = self.ranks.poll_answer() else { break };
            let left = self.merge(search, rank, &answer);
            self.share(search, rank, left);
            self.ranks.charge(start);
        }
        let start = Instant::now();
        let own = take(&mut *lock(&search.open));
        if self.share(search, 0, own) > 1 {
            self.ranks.charge(start);
        }
    }

    /// Ends a loan: records what the rank found, and returns the boxes that it left.
    fn merge(&self, search: &mut Search<'_, I>, rank: usize, answer: &[u8]) -> Vec<Open<I>> {
        let lent = take(&mut search.loans[rank].open);
        let read = |(&limit, state): (&u8, &[u8])| {
            Some((*LIMITS.get(usize::from(limit))?, self.codec.decode(state).ok()?))
        };
        // A damaged answer costs only its work.
        let Some((limit, state)) = answer.split_first().and_then(read) else { return lent };
        let before = std::mem::replace(&mut search.loans[rank].statistics, state.statistics);
        search.nodes.fetch_add(search.loans[rank].statistics.nodes.saturating_sub(before.nodes), Relaxed);
        limit.into_iter().for_each(|limit| _ = search.limit.set(limit));
        state.verdicts.into_iter().for_each(|verdict| search.admit(verdict));
        state.open
    }

    /// Deals the boxes of one rank to itself and to the idle ones, and returns how many ranks got some.
    fn share(&self, search: &mut Search<'_, I>, owner: usize, mut open: Vec<Open<I>>) -> usize {
        // Only rank 0 knows the horizon.
        if open.is_empty() || search.limit.get().is_some() || search.review.horizon.is_some() {
            lock(&search.open).append(&mut open);
            return 0;
        }
        let is_idle = |&rank: &usize| match rank {
            0 => lock(&search.open).is_empty(),
            _ => search.loans[rank].open.is_empty(),
        };
        let others = (0..self.ranks.count()).filter(|&rank| rank != owner).filter(is_idle);
        let takers: Vec<_> = [owner].into_iter().chain(others).collect();
        // While boxes are too few to go round, they come back soon to be dealt again.
        let term = if open.len() < takers.len() { TURN } else { (self.turn * TURNS_PER_TERM).min(MAX_TERM) };
        let hands = deal(open, takers.len());
        let count = hands.len();
        for (rank, hand) in takers.into_iter().zip(hands) {
            match rank {
                0 => lock(&search.open).extend(hand),
                _ => self.lend(search, rank, hand, term),
            }
        }
        count
    }

    fn lend(&self, search: &mut Search<'_, I>, rank: usize, open: Vec<Open<I>>, term: Duration) {
        let best = Vec::from_iter(search.incumbent.best().map(|best| Verdict::plain(Kind::Solution, best.0)));
        let state =
            self.codec.encode(&search.resolution, &Statistics::default(), &best, &Vec::from_iter(&open));
        self.ranks.request(rank, &[&(term.as_micros() as u64).to_le_bytes(), &state[..]].concat());
        search.loans[rank].open = open;
    }

    /// Ends every loan, by its answer or else as it was made.
    fn recall(&self, search: &mut Search<'_, I>) {
        let start = Instant::now();
        while search.lent().next().is_some() && start.elapsed() < GRACE {
            std::thread::sleep(NAP);
            self.attend(search);
        }
        search.loans.iter_mut().for_each(|loan| lock(&search.open).append(&mut loan.open));
    }
}

impl<I: IntervalDomain> Search<'_, I> {
    /// The limits that the threads of rank 0 check only while they have boxes.
    fn check_limits(&self) {
        let is_spent = self.nodes.load(Relaxed) >= self.solver.settings.max_nodes;
        if let Some(status) = self.solver.why_stopped(self.start).or(is_spent.then_some(Status::NodeLimit)) {
            _ = self.limit.set(status);
        }
    }
}
