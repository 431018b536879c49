//! Many expressions that differ only in their constants, as the rows of a table of data make them.
//!
//! Rows with the same steps form a [`Group`]. Its constants are stored by [`Block`]s of eight rows, one in each lane of a
//! vector. If the rows are linear in some variables `a`, each is split into *columns*, which depend on the others:
//!
//! `row(a, x) = column_0(x) + a_1 column_1(x) + ... + a_p column_p(x)`.

mod split;
mod squares;

pub(crate) use squares::SumOfSquares;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Tape;
use crate::domain::lanes::{Intervals, LANES};
use crate::domain::{Binary, F64, IntervalDomain, Unary};
use split::Splitter;

/// Rows that share so much that, written out, they are this many times as long as their tape are left to that.
const MAX_GROWTH: usize = 32;

/// One operation of a row. Its arguments are earlier steps, and its constants positions in [`Block::constants`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RowStep {
    /// By its position in [`Rows::variables`].
    Variable(usize),
    /// `constants[first] + constants[first + 1] terms[0] + ...`. With no terms, it is a constant.
    Sum {
        first: usize,
        terms: Vec<usize>,
    },
    Mul(usize, usize),
    /// The only powers are 2 and -1.
    Unary(Unary, usize),
    /// `smooth` is a step that has the same value wherever the first argument is positive.
    Binary {
        op: Binary,
        arguments: [usize; 2],
        smooth: Option<usize>,
    },
}

/// Up to eight rows of a group. The lanes that are left over repeat the last.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// The position of each among the roots.
    pub rows: Vec<usize>,
    pub constants: Vec<Intervals>,
}

/// The rows of one shape.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub steps: Vec<RowStep>,
    /// The step of each column.
    pub columns: Vec<usize>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rows {
    /// The tape's variables that the columns depend on.
    pub variables: Vec<usize>,
    /// Those that the columns after the first stand for.
    pub linear: Vec<usize>,
    pub groups: Vec<Group>,
}

impl Rows {
    /// The nodes `roots` of a tape. `None` if one calls a function, has a variable that is in neither list, or is not
    /// linear in all of `linear` together.
    pub fn new(tape: &Tape<F64>, roots: &[usize], variables: Vec<usize>, linear: Vec<usize>) -> Option<Self> {
        let mut shapes: IndexMap<_, Vec<(usize, Vec<F64>)>, FxBuildHasher> = IndexMap::default();
        let mut seen = vec![false; tape.nodes()];
        let mut room = MAX_GROWTH * tape.nodes();
        for (row, &root) in roots.iter().enumerate() {
            let (program, _) = tape.program([root], &mut seen);
            room = room.checked_sub(program.steps.len())?;
            let mut splitter = Splitter::new(&variables, &linear);
            let columns = splitter.split(tape, &program, root)?;
            shapes.entry((splitter.steps, columns)).or_default().push((row, splitter.constants));
        }
        let group = |((steps, columns), rows): (_, Vec<_>)| Group {
            steps,
            columns,
            blocks: rows.chunks(LANES).map(Block::new).collect(),
        };
        Some(Self { variables, linear, groups: shapes.into_iter().map(group).collect() })
    }

    /// The blocks of all groups, in the order in which results are listed.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.groups.iter().flat_map(|group| &group.blocks)
    }
}

impl Block {
    fn new(rows: &[(usize, Vec<F64>)]) -> Self {
        let mut constants = vec![Intervals::default(); rows[0].1.len()];
        for lane in 0..LANES {
            let (_, own) = &rows[lane.min(rows.len() - 1)];
            constants.iter_mut().zip(own).for_each(|(all, constant)| all.set_lane(lane, constant));
        }
        Self { rows: rows.iter().map(|row| row.0).collect(), constants }
    }
}

impl RowStep {
    /// Its range in one lane, from those of the variables and of the earlier steps.
    pub fn range(&self, block: &Block, lane: usize, x: &[F64], earlier: &dyn Fn(usize) -> F64) -> F64 {
        match *self {
            Self::Variable(k) => x[k],
            Self::Sum { first, ref terms } => {
                let products = terms.iter().zip(&block.constants[first + 1..]);
                let offset = block.constants[first].lane(lane);
                products.fold(offset, |sum, (&term, factor)| sum + earlier(term) * factor.lane(lane))
            }
            Self::Mul(a, b) => earlier(a) * earlier(b),
            Self::Unary(op, a) => earlier(a).apply(op),
            Self::Binary { op, arguments: [a, b], .. } => earlier(a).combine(op, &earlier(b)),
        }
    }
}
