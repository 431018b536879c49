//! Splitting strategies: natural splitting, the bisectors, and "this, else that".

mod best_gap;
mod bisect;
mod cases;
mod floats_first;
mod magnitude;
mod natural;

pub use best_gap::BestGap;
pub use bisect::{LargestFirst, RoundRobin, Smear};
pub use cases::Cases;
pub use magnitude::ByMagnitude;
pub use natural::Natural;

use crate::contract::Context;
use crate::domain::{Cell, Choice, IntervalDomain, Tools, Unary};
use crate::tape::{Branching, System};

/// New domains for one variable: each makes a child of the box. In a split by [`Cases`] they are the old one twice,
/// and only the [`children`](Self::children) differ.
#[derive(Clone, Debug)]
pub struct Split<I> {
    variable: usize,
    pieces: Vec<I>,
    is_natural: bool,
    /// For a split of a formula: what each child chooses of its parts.
    choices: Vec<Vec<(usize, Choice)>>,
    aim: Option<f64>,
}

impl<I: IntervalDomain> Split<I> {
    /// Cuts a domain near its middle, or an unbounded one at a sensible point. `None` if no number lies inside.
    pub fn bisect(cell: &Cell<I>, variable: usize) -> Option<Self> {
        Self::at(cell, variable, cell[variable].cut()?)
    }

    /// Cuts a domain at a point. `None` unless it lies strictly inside.
    pub fn at(cell: &Cell<I>, variable: usize, point: I::Bound) -> Option<Self> {
        let x = &cell[variable];
        let pieces = (x.lo() < point && point < x.hi())
            .then(|| vec![I::new(x.lo(), point.clone()), I::new(point, x.hi())])?;
        Some(Self { variable, pieces, is_natural: false, choices: vec![], aim: None })
    }

    /// Splits at gaps: `pieces` are in increasing order and hold the variable's value in every solution.
    /// One piece narrows the box, and none refutes it.
    pub fn natural(variable: usize, pieces: Vec<I>) -> Self {
        Self { variable, pieces, is_natural: true, choices: vec![], aim: None }
    }

    /// Two children with the same box, and other branches of a formula.
    fn of_formula(cell: &Cell<I>, Branching { variable, sides }: Branching) -> Self {
        Self {
            variable,
            pieces: vec![cell[variable].clone(); 2],
            is_natural: false,
            choices: sides.into(),
            aim: None,
        }
    }

    /// The same split with its pieces on another backend.
    pub(crate) fn with_pieces<J>(&self, pieces: Vec<J>) -> Split<J> {
        let Self { variable, is_natural, aim, .. } = *self;
        Split { variable, pieces, is_natural, choices: self.choices.clone(), aim }
    }

    /// No children: the box holds no solution.
    fn refutation() -> Self {
        Self::natural(0, vec![])
    }

    /// The variable's position in the box.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// Its new domains.
    pub fn pieces(&self) -> &[I] {
        &self.pieces
    }

    /// Asks the [node order](crate::engine::NodeOrder) to search first the child that is nearest to `value`.
    #[must_use]
    pub fn toward(self, value: f64) -> Self {
        Self { aim: Some(value).filter(|value| value.is_finite()), ..self }
    }

    /// The value of its variable [near which](Self::toward) the search should go on, if it names one.
    pub fn aim(&self) -> Option<f64> {
        self.aim
    }

    /// Whether it splits at gaps.
    pub fn is_natural(&self) -> bool {
        self.is_natural
    }

    /// The boxes that replace `cell`, lowest first: push them in reverse for a depth-first search from the left.
    ///
    /// Each keeps what is known of `cell`, and knows the [variable that was split](Cell::last_split). The split is
    /// counted in `cx` and shown to its observer. An integer on a cut goes to the lower side.
    ///
    /// # Panics
    /// If the cell has no such variable.
    pub fn children<'a>(
        &'a self,
        cell: Cell<I>,
        system: &System<I>,
        cx: &mut Context<I>,
    ) -> impl DoubleEndedIterator<Item = Cell<I>> + use<'a, I> {
        match self.is_natural {
            true => cx.statistics.natural_splits += u64::from(self.pieces.len() > 1),
            false => cx.statistics.bisections += 1,
        }
        if let Some(observer) = &cx.observer {
            observer.split(cell.variables(), self.variable, &self.pieces);
        }
        let is_integer = system.domains().get(self.variable).is_some_and(|domain| domain.is_integer);
        std::iter::repeat_n(cell, self.pieces.len()).enumerate().filter_map(move |(k, mut child)| {
            if let Some(choices) = self.choices.get(k) {
                choices.iter().for_each(|&(part, choice)| child.choose(part, choice));
                child.wake(self.variable);
                return Some(child);
            }
            let piece = if is_integer { self.integers_of(k) } else { self.pieces[k].clone() };
            child.narrow(self.variable, &piece).ok()?;
            child.set_last_split(Some(self.variable));
            Some(child)
        })
    }

    /// The hull of the integers in piece `k` that the piece before does not hold.
    fn integers_of(&self, k: usize) -> I {
        let piece = &self.pieces[k];
        if !self.pieces[..k].last().is_some_and(|below| below.hi() == piece.lo()) {
            return piece.integer_hull();
        }
        let next_integer = I::point(piece.lo()).apply(Unary::Floor).add(&piece.constant(1.0));
        piece.intersect(&next_integer.and_above()).integer_hull()
    }
}

/// Chooses how to split a box. The law: every solution in the box lies in one of the children.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::Cell;
/// use boxset::split::{Natural, Split, SplitStrategy};
/// use boxset::{F64, Model, Solver};
///
/// struct FirstVariable;
///
/// impl SplitStrategy<F64> for FirstVariable {
///     fn split(&mut self, cell: &mut Cell<F64>, cx: &mut Context<F64>) -> Option<Split<F64>> {
///         Split::bisect(cell, (0..cell.variables().len()).find(|&v| cx.is_splittable(cell, v))?)
///     }
/// }
///
/// let model: Model = "variables x in [-9,9]; constraints x^3 = x; end".parse()?;
/// let solver = Solver::<F64>::new(&model).splitter(|system| Natural::new(system).or_else(FirstVariable));
/// assert_eq!(solver.solve()?.boxes().len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait SplitStrategy<I: IntervalDomain> {
    /// A split of one of the model's variables, or `None` to leave the box whole.
    /// What the strategy learns on the way, it may record in `cell`.
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>>;

    /// This strategy, and `fallback` where it declines.
    fn or_else<S: SplitStrategy<I>>(self, fallback: S) -> OrElse<Self, S>
    where
        Self: Sized,
    {
        OrElse(self, fallback)
    }

    /// Hides its type, for a choice at run time.
    fn boxed<'a>(self) -> BoxedSplitStrategy<'a, I>
    where
        Self: Sized + Send + 'a,
    {
        Box::new(self)
    }
}

/// A splitting strategy chosen at run time.
pub type BoxedSplitStrategy<'a, I> = Box<dyn SplitStrategy<I> + Send + 'a>;

/// One strategy, else another: made by [`SplitStrategy::or_else`].
#[derive(Clone, Debug)]
pub struct OrElse<A, B>(A, B);

impl<I: IntervalDomain, A: SplitStrategy<I>, B: SplitStrategy<I>> SplitStrategy<I> for OrElse<A, B> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        self.0.split(cell, cx).or_else(|| self.1.split(cell, cx))
    }
}

impl<I: IntervalDomain, S: SplitStrategy<I> + ?Sized> SplitStrategy<I> for Box<S> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        (**self).split(cell, cx)
    }
}

/// `None` never splits.
impl<I: IntervalDomain, S: SplitStrategy<I>> SplitStrategy<I> for Option<S> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        self.as_mut()?.split(cell, cx)
    }
}
