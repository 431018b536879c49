//! Encloses all real roots of a square polynomial system `f`, by finding as many complex ones as it can have.
//!
//! Let `V` be the mixed volume of the exponents of `f`, with a constant term in each equation. The answer rests on
//! `V`, which is exact, and on `V` disjoint boxes that each [provably](krawczyk) hold a regular root:
//!
//! 1. For any `c`, `f = c` has at most `V` isolated solutions (Bernstein 1975; Li and Wang 1996).
//! 2. Suppose that `f` had one more root, isolated or not. The determinant of the Jacobian is a polynomial and not
//!    zero, so there are regular points `z` as near to that root as one likes, with `c = f(z)` near zero.
//! 3. Then `f = c` has the isolated solution `z`, and one near each of the `V` regular roots. That is too many.
//!
//! The same goes for a holomorphic system with complex coefficients, of whose roots each is a real one of the model.
//!
//! The [paths](path) only guess where the roots are. A system with fewer than `V` regular roots gets no answer, unless
//! exact algebra has bounded its complex solutions by the number that is found.

mod distinct;
mod krawczyk;
mod path;
mod start;
mod terms;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use distinct::DistinctRoots;
use krawczyk::Krawczyk;
use path::{Lost, Route, Tracker};
use start::{RandomCoefficients, Starts};
use terms::Terms;

use crate::algebra::{Budget, GaveUp, MixedCell, MixedCells, Square};
use crate::domain::{F64, FloatMode, IntervalDomain, Random, Rational};
use crate::linalg::{Complex, Rectangle};

/// The most complex roots that are taken on.
const MAX_VOLUME: usize = 1 << 17;
/// The paths are followed at most this many times, each time with new random coefficients and more care.
const ROUNDS: usize = 3;
/// A guess is taken to be real, or to be a known root, within this share of the size of each variable.
const CLOSE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Homotopy {
    /// For each unknown: the variable of the model that it is.
    variables: Vec<usize>,
    /// Whether the model has further equations.
    is_part: bool,
    terms: Terms,
    krawczyk: Krawczyk,
    /// The coefficients of the system.
    f: Vec<Complex>,
    /// Each unknown is two variables of the model, and each root counts.
    is_holomorphic: bool,
    /// The random coefficients of this round.
    g: RandomCoefficients,
    random: Random,
    /// The search for the cells, until all are known.
    enumeration: Option<MixedCells>,
    /// Each with the starts of its paths in this round.
    cells: Vec<(MixedCell, Starts)>,
    volume: usize,
    /// The cells take turns, so that one whose paths fail is met early.
    queue: VecDeque<Turn>,
    round: usize,
    roots: DistinctRoots,
    has_lost_a_root: bool,
    /// The paths that were followed in all rounds, and the work that they took.
    paths: usize,
    work_on_paths: u64,
}

/// The next path of a cell.
#[derive(Clone, Copy, Debug)]
struct Turn {
    cell: usize,
    path: usize,
}

/// Where a path has led.
enum End {
    Known,
    /// To a regular root in this box.
    Proven {
        enclosure: Vec<Rectangle>,
        is_real: bool,
    },
}

impl Homotopy {
    /// `None` if a coefficient is past the range of the floats.
    pub fn new(square: Square) -> Option<Self> {
        let Square { variables, exponents, coefficients, imaginary, is_part } = square;
        let is_holomorphic = imaginary.is_some();
        let zero = Rational::from(0);
        let imaginary = imaginary.iter().flatten().flatten().chain(std::iter::repeat(&zero));
        let coefficients = coefficients.iter().flatten().zip(imaginary).map(|(re, im)| [re, im]);
        let mut random = Random::default();
        let mut homotopy = Self {
            variables,
            is_part,
            terms: Terms::new(&exponents),
            krawczyk: Krawczyk::new(coefficients.clone())?,
            f: coefficients.map(|[re, im]| Complex { re: re.to_f64(), im: im.to_f64() }).collect(),
            is_holomorphic,
            g: RandomCoefficients::default(),
            enumeration: Some(MixedCells::new(&exponents, &mut random)),
            random,
            cells: vec![],
            volume: 0,
            queue: VecDeque::new(),
            round: 0,
            roots: DistinctRoots::new(!is_holomorphic),
            has_lost_a_root: false,
            paths: 0,
            work_on_paths: 0,
        };
        homotopy.begin_round().ok()?;
        Some(homotopy)
    }

    /// The paths that have been followed.
    pub fn paths(&self) -> usize {
        self.paths
    }

    /// Whether it has all the cells.
    pub fn is_counted(&self) -> bool {
        self.enumeration.is_none()
    }

    /// Whether a path has led to no regular root, so that there seem to be fewer than `V`.
    pub fn has_lost_a_root(&self) -> bool {
        self.has_lost_a_root
    }

    /// Whether it may have more paths than a system with this number of solutions needs.
    pub fn may_lose_paths(&self, solutions: usize) -> bool {
        self.most_roots(solutions).is_some_and(|most| !self.is_counted() || self.volume > most)
    }

    /// A bound on its roots, from one on the complex solutions of the model's equations. Those of a holomorphic system
    /// have one for each pair of a root `z` and a conjugate root `w`: `x = (z + w)/2`, `y = (z - w)/2i`.
    fn most_roots(&self, solutions: usize) -> Option<usize> {
        (!self.is_part).then(|| if self.is_holomorphic { solutions.isqrt() } else { solutions })
    }

    /// An estimate of the work that the cells so far have left in this round.
    pub fn work_left(&self) -> u64 {
        ((self.round * self.volume - self.paths) as u64)
            .saturating_mul(self.work_on_paths / self.paths.max(1) as u64)
    }

    /// Whether the real roots so far are all. The model has at most `bound` complex solutions, if that is given.
    pub fn has_all_roots(&self, bound: Option<usize>) -> bool {
        let found = self.roots.count;
        // Without a regular root, nothing shows that the determinant is not zero.
        Some(found) == bound.and_then(|bound| self.most_roots(bound))
            || (self.is_counted() && found == self.volume && found > 0)
    }

    /// A box around each real root so far. A variable that is no unknown here keeps its side of `domain`.
    pub fn real_roots<'a, I: IntervalDomain>(&'a self, domain: &'a [I]) -> impl Iterator<Item = Vec<I>> + 'a {
        self.roots.iter(!self.is_holomorphic).map(|root| {
            let mut x = domain.to_vec();
            let parts = self.variables.iter().zip(root).flat_map(|(&variable, z)| {
                [(variable, z.re)].into_iter().chain(self.is_holomorphic.then_some((variable + 1, z.im)))
            });
            for (variable, side) in parts.filter(|(variable, _)| *variable < domain.len()) {
                x[variable] = x[variable].intersect(&side.convert(x[variable].precision()));
            }
            x
        })
    }

    /// Looks for more cells, unless it has all.
    pub fn count(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let Some(enumeration) = &mut self.enumeration else { return Ok(()) };
        let Some(cells) = enumeration.next(budget)? else {
            self.enumeration = None;
            return Ok(());
        };
        for cell in cells {
            self.volume += cell.volume as usize;
            if self.volume > MAX_VOLUME {
                return Err(GaveUp::ForGood);
            }
            budget.owe(4 * cell.slacks.len() + 20 * cell.volume as usize);
            let starts = Starts::new(&cell, &self.terms, &self.g);
            self.queue.push_front(Turn { cell: self.cells.len(), path: 0 });
            self.cells.push((cell, starts));
        }
        budget.spend(0)
    }

    /// Follows one more path, or some on each thread, or else looks for more cells.
    pub fn advance(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let count = if self.is_counted() { budget.batch(self.paths, self.work_on_paths) } else { 1 };
        let turns: Vec<_> = std::iter::from_fn(|| self.next_turn()).take(count).collect();
        if turns.is_empty() {
            return if self.is_counted() { self.begin_round() } else { self.count(budget) };
        }
        let start = budget.work();
        for end in budget.map(&turns, |&turn, budget| self.follow(turn, budget)) {
            self.has_lost_a_root |= match end {
                Ok(End::Proven { enclosure, is_real }) => !self.roots.add(enclosure, is_real),
                Ok(End::Known) => false,
                Err(lost) => lost == Lost::AtTheEnd,
            };
        }
        self.paths += turns.len();
        self.work_on_paths += budget.work() - start;
        budget.spend(0)
    }

    fn next_turn(&mut self) -> Option<Turn> {
        let turn @ Turn { cell, path } = self.queue.pop_front()?;
        if path + 1 < self.cells[cell].0.volume as usize {
            self.queue.push_back(Turn { cell, path: path + 1 });
        }
        Some(turn)
    }

    fn follow(&self, Turn { cell, path }: Turn, budget: &mut Budget<'_>) -> Result<End, Lost> {
        let _mode = FloatMode::standard();
        let (cell, starts) = &self.cells[cell];
        let care = self.round.pow(3) as f64;
        let route = Route { terms: &self.terms, g: &self.g.values, f: &self.f, w: &cell.slacks, care };
        let (mut tracker, mut work) = (Tracker::default(), 0);
        let guess = tracker.follow(route, starts.root(cell, path), starts.parameter);
        let end = guess.and_then(|guess| self.prove(guess, &tracker, &mut work).ok_or(Lost::AtTheEnd));
        budget.owe(tracker.work() + work);
        end
    }

    fn begin_round(&mut self) -> Result<(), GaveUp> {
        self.round += 1;
        if self.round > ROUNDS || self.has_lost_a_root {
            return Err(GaveUp::ForGood);
        }
        self.g = RandomCoefficients::new(&self.terms, &self.f, &mut self.random);
        for (cell, starts) in &mut self.cells {
            starts.move_to(cell, &self.terms, &self.g);
        }
        self.queue = (0..self.cells.len()).map(|cell| Turn { cell, path: 0 }).collect();
        Ok(())
    }

    /// The root near a guess. `None` if none can be proven there.
    fn prove(&self, mut guess: Vec<Complex>, tracker: &Tracker, work: &mut usize) -> Option<End> {
        let Tracker { factors, sizes, .. } = tracker;
        self.krawczyk.refine(&self.terms, &mut guess, factors, sizes, work)?;
        let margins = || sizes.iter().map(|size| CLOSE * size);
        let around = |(z, margin): (&Complex, f64)| z.map(|part| F64::new(part - margin, part + margin));
        if self.roots.meets(&guess.iter().zip(margins()).map(around).collect::<Vec<_>>()) {
            return Some(End::Known);
        }
        let is_real =
            !self.is_holomorphic && guess.iter().zip(margins()).all(|(z, margin)| z.im.abs() <= margin);
        if is_real {
            guess.iter_mut().for_each(|z| z.im = 0.0);
        }
        let enclosure = self.krawczyk.enclose(&self.terms, &guess, factors, work)?;
        Some(End::Proven { enclosure, is_real })
    }
}
