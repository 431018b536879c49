//! The processes of an MPI job, and the messages between rank 0 and the others.
//!
//! Each of the others answers each message once, and speaks at no other time. So no two ranks ever wait to
//! send to each other.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use crate::work::lock;

/// The sleep between two looks for a message. MPI's own waiting keeps a core busy.
pub(super) const NAP: Duration = Duration::from_micros(50);

/// A message travels in parts of this size and a last, shorter one. MPI counts the bytes of each in an `i32`.
const PART: usize = 1 << 16;

/// This process as a rank of an MPI job. Rank 0 [distributes](crate::search::Search::distribute) a search, and the
/// others [serve](crate::Solver::serve) it.
///
/// Dropping it on rank 0 dismisses the others. Dropping it on another rank before that aborts the job.
///
/// ```no_run
/// use boxset::search::Ranks;
/// use boxset::{F64, Model, Solver};
///
/// let ranks = Ranks::join().ok_or("MPI did not start")?;
/// let model: Model = "variables x in [0,100]; constraints sin(x) = 0.5; end".parse()?;
/// let solver = Solver::<F64>::new(&model);
/// if ranks.rank() == 0 {
///     let outcome = solver.start()?.distribute(&ranks).finish();
///     println!("{} boxes", outcome.boxes().len());
/// } else {
///     solver.serve(&ranks)?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Ranks {
    rank: usize,
    count: usize,
    link: Mutex<Link>,
    _keeper: Keeper,
}

/// A thread that starts MPI, and finalises it when this is dropped. The standard wants one thread to do both, and
/// [`Ranks`] may be dropped on any.
struct Keeper {
    release: mpsc::Sender<()>,
    /// Only `drop` touches it, so no panic can leave it half changed.
    thread: AssertUnwindSafe<Option<JoinHandle<()>>>,
}

impl Keeper {
    fn start() -> Option<Self> {
        let (report, started) = mpsc::channel();
        let (release, released) = mpsc::channel();
        let keep = move || {
            let universe = mpi::initialize_with_threading(Threading::Serialized);
            _ = report.send(universe.as_ref().is_some_and(|(_, level)| *level >= Threading::Serialized));
            _ = released.recv();
        };
        let thread = AssertUnwindSafe(Some(thread::Builder::new().spawn(keep).ok()?));
        let keeper = Self { release, thread };
        started.recv().ok()?.then_some(keeper)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        _ = self.release.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Its lock lets one thread at a time call MPI.
struct Link {
    /// On rank 0: the ranks that have yet to answer.
    owes: Vec<bool>,
    /// On the others: the message from rank 0 that has not been taken. An empty one dismisses, and stays.
    inbox: Option<Vec<u8>>,
    traffic: Traffic,
}

/// What one rank has sent and received.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The messages, in both directions.
    pub messages: u64,
    /// Their sizes together.
    pub bytes: u64,
    /// On rank 0: the time that it took to read, merge and answer them.
    pub time: Duration,
}

impl Link {
    fn send(&mut self, to: usize, bytes: &[u8]) {
        let world = SimpleCommunicator::world();
        let (whole_parts, last) = bytes.split_at(bytes.len() - bytes.len() % PART);
        for part in whole_parts.chunks(PART).chain([last]) {
            world.process_at_rank(to as i32).send(part);
        }
        self.tally(bytes);
    }

    fn poll(&mut self) -> Option<(usize, Vec<u8>)> {
        let world = SimpleCommunicator::world();
        // A probe that finds nothing lets MPI take in what has arrived, so that the next one may find it.
        let found = (0..2).find_map(|_| world.any_process().immediate_matched_probe())?;
        let (mut bytes, status) = found.matched_receive_vec();
        // The parts from one rank arrive in order.
        let mut is_whole = bytes.len() < PART;
        while !is_whole {
            let (part, _) = world.process_at_rank(status.source_rank()).receive_vec::<u8>();
            is_whole = part.len() < PART;
            bytes.extend(part);
        }
        self.tally(&bytes);
        Some((status.source_rank() as usize, bytes))
    }

    fn wait(&mut self) -> (usize, Vec<u8>) {
        loop {
            match self.poll() {
                Some(message) => return message,
                None => thread::sleep(NAP),
            }
        }
    }

    fn tally(&mut self, bytes: &[u8]) {
        self.traffic.messages += 1;
        self.traffic.bytes += bytes.len() as u64;
    }
}

impl Ranks {
    /// Starts MPI. Returns `None` if it was started before, or cannot be used beside threads.
    pub fn join() -> Option<Self> {
        let keeper = Keeper::start()?;
        let rank = SimpleCommunicator::world().rank() as usize;
        let count = SimpleCommunicator::world().size() as usize;
        let link = Link { owes: vec![false; count], inbox: None, traffic: Traffic::default() };
        Some(Self { rank, count, link: Mutex::new(link), _keeper: keeper })
    }

    /// The number of this process, from 0.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of processes.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What this process has sent and received so far.
    pub fn traffic(&self) -> Traffic {
        lock(&self.link).traffic
    }

    /// Waits until rank 0 has work for this rank, or dismisses it. On rank 0 it is `false` at once.
    ///
    /// A rank that asks this before it reads its input leaves the report of a mistake in it to rank 0.
    pub fn is_needed(&self) -> bool {
        let mut link = lock(&self.link);
        if self.rank > 0 && link.inbox.is_none() {
            link.inbox = Some(link.wait().1);
        }
        link.inbox.as_ref().is_some_and(|message| !message.is_empty())
    }

    pub(super) fn next_request(&self) -> Option<Vec<u8>> {
        self.is_needed().then(|| lock(&self.link).inbox.take())?
    }

    pub(super) fn answer(&self, bytes: &[u8]) {
        lock(&self.link).send(0, bytes);
    }

    pub(super) fn request(&self, rank: usize, bytes: &[u8]) {
        let mut link = lock(&self.link);
        link.send(rank, bytes);
        link.owes[rank] = true;
    }

    pub(super) fn poll_answer(&self) -> Option<(usize, Vec<u8>)> {
        let mut link = lock(&self.link);
        link.poll().inspect(|&(rank, _)| link.owes[rank] = false)
    }

    /// Waits for the answers that are still owed, and drops them.
    pub(super) fn settle(&self) {
        let mut link = lock(&self.link);
        while link.owes.contains(&true) {
            let (rank, _) = link.wait();
            link.owes[rank] = false;
        }
    }

    pub(super) fn charge(&self, since: Instant) {
        lock(&self.link).traffic.time += since.elapsed();
    }
}

impl Drop for Ranks {
    fn drop(&mut self) {
        if self.rank == 0 {
            self.settle();
            (1..self.count).for_each(|rank| lock(&self.link).send(rank, &[]));
        } else if lock(&self.link).inbox.as_ref().is_none_or(|message| !message.is_empty()) {
            // Rank 0 would wait for this one for ever.
            SimpleCommunicator::world().abort(1);
        }
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranks").field("rank", &self.rank).field("count", &self.count).finish_non_exhaustive()
    }
}
