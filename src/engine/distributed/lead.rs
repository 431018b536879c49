//! What rank 0 does: it takes turns at its own boxes and at the messages of the others.

use std::mem::take;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::ranks::NAP;
use super::{LIMITS, Ranks};
use crate::domain::IntervalDomain;
use crate::engine::checkpoint::Codec;
use crate::engine::open::deal;
use crate::engine::state::Loan;
use crate::engine::{Engine, OpenBox, Status};
use crate::work::Statistics;

/// Rank 0 searches for this long between two looks at its messages.
const TURN: Duration = Duration::from_millis(2);
/// A rank waits for up to one turn between loans, so a loan lasts for many.
const TURNS_PER_TERM: u32 = 40;
/// The results, limits and checkpoints of rank 0 lag behind the others by no more than this, and one box.
const MAX_TERM: Duration = Duration::from_secs(2);
/// After a stop, the work of a rank that has not answered by now is given up: it may be lost, and then `mpirun`
/// kills the rest within a second.
const GRACE: Duration = Duration::from_millis(400);

pub(in crate::engine) struct Lead<'a, I: IntervalDomain> {
    ranks: &'a Ranks,
    codec: Codec<I>,
    /// A moving average of what a turn really takes, with slow boxes and many messages.
    turn: Duration,
}

impl<'a, I: IntervalDomain> Engine<'a, I> {
    /// On rank 0: shares the rest of this search with the other ranks.
    pub fn distribute(&mut self, ranks: &'a Ranks, codec: Codec<I>) {
        assert!(ranks.rank() == 0 && self.lead.is_none(), "a search is distributed once, by rank 0");
        if ranks.count() > 1 {
            ranks.settle();
            self.loans = vec![Loan { open: vec![], statistics: Statistics::default() }; ranks.count()];
            self.lead = Some(Lead { ranks, codec, turn: TURN });
        }
    }
}

impl<I: IntervalDomain> Lead<'_, I> {
    /// One step of the search. If it stops, no box is left on loan.
    pub fn advance(&mut self, engine: &mut Engine<'_, I>, time: Duration) {
        // An answer that comes after the recall is of boxes that are open here again.
        if engine.limit.get().is_some() && engine.lent().next().is_none() {
            return;
        }
        let start = Instant::now();
        loop {
            let turn = Instant::now();
            if engine.open.is_empty() {
                std::thread::sleep(NAP);
            } else {
                engine.advance_here(TURN.min(time));
            }
            engine.check_limits();
            self.attend(engine);
            self.turn = (self.turn * 7 + turn.elapsed().max(TURN)) / 8;
            if engine.limit.get().is_some() {
                return self.recall(engine);
            } else if engine.status().is_some() || engine.work() >= engine.pause_at || start.elapsed() >= time
            {
                return;
            }
        }
    }

    /// Takes the answers that have come, and finds work for the ranks that have none.
    fn attend(&self, engine: &mut Engine<'_, I>) {
        // The bound lets rank 0 get to its limits and checkpoints, however fast the answers come.
        for _ in 1..self.ranks.count() {
            let start = Instant::now();
            let Some((rank, answer)) = self.ranks.poll_answer() else { break };
            let left = self.merge(engine, rank, &answer);
            self.share(engine, rank, left);
            self.ranks.charge(start);
        }
        let start = Instant::now();
        let own = engine.open.take();
        if self.share(engine, 0, own) > 1 {
            self.ranks.charge(start);
        }
    }

    /// Ends a loan: records what the rank found, and returns the boxes that it left.
    fn merge(&self, engine: &mut Engine<'_, I>, rank: usize, answer: &[u8]) -> Vec<OpenBox<I>> {
        let lent = take(&mut engine.loans[rank].open);
        let read = |(&limit, state): (&u8, &[u8])| {
            Some((*LIMITS.get(usize::from(limit))?, self.codec.decode(state).ok()?))
        };
        // A damaged answer costs only its work.
        let Some((limit, state)) = answer.split_first().and_then(read) else { return lent };
        let before = std::mem::replace(&mut engine.loans[rank].statistics, state.statistics);
        engine.nodes.fetch_add(engine.loans[rank].statistics.nodes.saturating_sub(before.nodes), Relaxed);
        limit.into_iter().for_each(|limit| engine.stop(limit));
        state.results.into_iter().for_each(|labelled| engine.admit(labelled));
        state.open
    }

    /// Deals the boxes of one rank to itself and to the idle ones, and returns how many ranks got some.
    fn share(&self, engine: &mut Engine<'_, I>, owner: usize, mut open: Vec<OpenBox<I>>) -> usize {
        // Only rank 0 knows the horizon.
        if open.is_empty() || engine.limit.get().is_some() || engine.horizon.is_some() {
            engine.open.stack.append(&mut open);
            return 0;
        }
        let is_idle = |&rank: &usize| match rank {
            0 => engine.open.is_empty(),
            _ => engine.loans[rank].open.is_empty(),
        };
        let others = (0..self.ranks.count()).filter(|&rank| rank != owner).filter(is_idle);
        let takers: Vec<_> = [owner].into_iter().chain(others).collect();
        // While boxes are too few to go round, they come back soon to be dealt again.
        let term = if open.len() < takers.len() { TURN } else { (self.turn * TURNS_PER_TERM).min(MAX_TERM) };
        let hands = deal(open, takers.len());
        let count = hands.len();
        for (rank, hand) in takers.into_iter().zip(hands) {
            match rank {
                0 => engine.open.stack.extend(hand),
                _ => self.lend(engine, rank, hand, term),
            }
        }
        count
    }

    fn lend(&self, engine: &mut Engine<'_, I>, rank: usize, open: Vec<OpenBox<I>>, term: Duration) {
        let news = engine.task.news();
        let state =
            self.codec.encode(&engine.resolution, &Statistics::default(), &news, &Vec::from_iter(&open));
        self.ranks.request(rank, &[&(term.as_micros() as u64).to_le_bytes(), &state[..]].concat());
        engine.loans[rank].open = open;
    }

    /// Ends every loan, by its answer or else as it was made.
    fn recall(&self, engine: &mut Engine<'_, I>) {
        let start = Instant::now();
        while engine.lent().next().is_some() && start.elapsed() < GRACE {
            std::thread::sleep(NAP);
            self.attend(engine);
        }
        engine.loans.iter_mut().for_each(|loan| engine.open.stack.append(&mut loan.open));
    }
}

impl<I: IntervalDomain> Engine<'_, I> {
    /// The limits that the threads of rank 0 check only while they have boxes.
    fn check_limits(&self) {
        let is_spent = self.nodes.load(Relaxed) >= self.limits.max_nodes;
        if let Some(status) = self.limits.why_stopped(self.start).or(is_spent.then_some(Status::NodeLimit)) {
            self.stop(status);
        }
    }
}
