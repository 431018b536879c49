//! Runs SMT-LIB scripts. `docs/smt.md` describes the language and the answers.
//!
//! ```
//! use boxset::smt::Session;
//! use boxset::{F64, Solver};
//!
//! let mut session = Session::new();
//! session.feed(b"(declare-const x Real) (assert (= (* 3 x) 1)) (check-sat) (get-value (x))");
//! let mut replies = vec![];
//! while let Some(reply) = session.next_reply(|model| Solver::<F64>::new(model)) {
//!     replies.push(reply.to_string());
//! }
//! assert_eq!(replies, ["sat", "((x (/ 1.0 3.0)))"]);
//! ```
//!
//! A `check-sat` first simplifies its formula exactly, as a `Goal`. Then several `Route`s take turns at it. Each
//! lowers goals to [`Model`](crate::Model)s, for [`Solver::decide`](crate::Solver::decide).

// Exact steps, from a goal to one that is satisfiable just when it is.
mod goal;
mod polynomial;
mod purify;
mod quantifiers;
mod ranges;
mod simplify;
mod virtual_substitution;

// From goals to an answer.
mod cases;
mod check;
mod lower;
mod route;
mod valuation;

mod reply;
mod session;

pub use reply::{Reason, Reply};
pub use session::Session;

type Result<T> = std::result::Result<T, crate::parse::ParseError>;
