//! The engine of every search: the open boxes and their order, threads, the results, limits, checkpoints and MPI.
//!
//! It does not know what is asked, nor how a box is examined: a *task* gives it a worker for each thread. Of its parts,
//! the [`NodeOrder`] is the one that you can replace.

pub(crate) mod checkpoint;
#[cfg(feature = "mpi")]
pub(crate) mod distributed;
mod explore;
mod frontier;
mod limits;
mod open;
mod order;
mod resolution;
mod scaled_box;
mod state;
mod store;
mod task;

pub(crate) use frontier::Frontier;
pub(crate) use limits::Limits;
pub use limits::Status;
pub use open::OpenBox;
pub(crate) use order::Stack;
pub use order::{BestFirst, BoxedNodeOrder, DepthFirst, NodeOrder, Outward};
pub(crate) use resolution::{Resolution, Stated, Widths, unit};
pub(crate) use scaled_box::{ScaledBox, remoteness};
pub(crate) use state::{Engine, Listener};
pub(crate) use store::SolutionStore;
pub(crate) use task::{BoxedWorker, Task, Worker};
