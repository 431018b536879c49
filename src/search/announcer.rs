//! Tells the user of each solution as it is proven, once.

use std::sync::{Arc, Mutex};

use super::optimum::best_point;
use super::{Found, Kind, Solver};
use crate::domain::IntervalDomain;
use crate::engine::Listener;
use crate::prove::{BoxIndex, LabelledBox, overlap};
use crate::tape::System;
use crate::tasks::roots::leave_out_existential;
use crate::work::lock;

pub(super) type Callback<'a, I> = Arc<dyn Fn(&Found<I>) + Send + Sync + 'a>;

pub(super) struct Announcer<'a, I> {
    callback: Callback<'a, I>,
    system: System<I>,
    names: Arc<[String]>,
    is_optimization: bool,
    /// The isolated roots so far, and their index. The lock also makes the calls take turns.
    told: Mutex<(Vec<Vec<I>>, BoxIndex)>,
}

impl<'a, I: IntervalDomain> Announcer<'a, I> {
    /// `None` if nobody listens.
    pub fn new(solver: &Solver<'a, I>, system: &System<I>) -> Option<Self> {
        Some(Self {
            callback: solver.on_solution.clone()?,
            system: system.clone(),
            names: solver.names(),
            is_optimization: solver.settings.goal.is_some(),
            told: Mutex::default(),
        })
    }

    pub fn into_listener(self: Arc<Self>) -> Listener<'a, I> {
        Arc::new(move |result| self.hear(result))
    }

    /// Takes a box of the answer: a root that only the end of the search has proven is still news.
    pub fn catch_up(&self, result: &LabelledBox<I>) {
        if is_isolated_solution(result) {
            self.tell(result.clone());
        }
    }

    /// Takes the boxes of an answer at a higher precision. Rounded to this backend, the box of a root that is news may
    /// hold a neighbour too, so it is told as an unknown one that holds a solution.
    #[cfg(feature = "mpfr")]
    pub fn catch_up_finer<J: IntervalDomain>(&self, results: &[LabelledBox<J>]) {
        let (roots, index) = &*lock(&self.told);
        let positions: Vec<_> = (0..self.names.len()).collect();
        for result in leave_out_existential(results.to_vec(), self.system.domains()) {
            let x: Vec<I> = result.bounds().iter().map(|x| x.convert(self.system.precision())).collect();
            if is_isolated_solution(&result) && !index.near(&x).any(|at| overlap(&roots[at], &x)) {
                (self.callback)(&best_point(&x, &positions, &self.names));
            }
        }
    }

    fn hear(&self, result: &LabelledBox<I>) {
        // Two roots that differ in existential variables alone may be one solution, which only the end can tell.
        let must_wait = result.is_isolated() && self.system.shown().len() < self.system.dimension();
        if !result.kind().is_proven() || must_wait {
            return;
        } else if self.is_optimization {
            let _turn = lock(&self.told);
            return (self.callback)(&best_point(result.bounds(), &self.system.shown(), &self.names));
        }
        let shown = leave_out_existential(vec![result.clone()], self.system.domains());
        shown.into_iter().for_each(|result| self.tell(result));
    }

    fn tell(&self, result: LabelledBox<I>) {
        let (roots, index) = &mut *lock(&self.told);
        if result.is_isolated() {
            if index.near(result.bounds()).any(|at| overlap(&roots[at], result.bounds())) {
                return;
            }
            index.insert(result.bounds(), roots.len());
            roots.push(result.bounds().to_vec());
        }
        (self.callback)(&Found::new(result, &self.names));
    }
}

fn is_isolated_solution<I: IntervalDomain>(result: &LabelledBox<I>) -> bool {
    result.is_isolated() && result.kind() == Kind::Solution
}
