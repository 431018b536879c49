//! What an expression stands for: a node of the graph, or a matrix of them.

use std::fmt;
use std::rc::Rc;

use super::error::{ErrorKind, ParseError, Result};
use super::limits::{MAX_DIMENSION, past};
use crate::model::graph::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    pub const SCALAR: Self = Self { rows: 1, columns: 1 };

    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        if rows.saturating_mul(columns) > MAX_DIMENSION {
            return Err(past("a vector or a matrix", MAX_DIMENSION, "entries"));
        }
        Ok(Self { rows, columns })
    }

    pub fn len(self) -> usize {
        self.rows * self.columns
    }

    pub fn is_vector(self) -> bool {
        self.rows == 1 || self.columns == 1
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows }
    }

    /// Fails unless `found` is this shape.
    pub fn require(self, found: Self) -> Result<()> {
        if self == found {
            return Ok(());
        }
        Err(ParseError::new(ErrorKind::Shape, format!("expected {self}, found {found}")))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => write!(f, "a scalar"),
            (rows, 1) => write!(f, "a column of {rows}"),
            (1, columns) => write!(f, "a row of {columns}"),
            (rows, columns) => write!(f, "a {rows}x{columns} matrix"),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(NodeId),
    /// Two entries or more, row after row.
    Matrix(Rc<(Shape, Vec<NodeId>)>),
}

impl Value {
    pub fn new(shape: Shape, entries: Vec<NodeId>) -> Self {
        debug_assert_eq!(shape.len(), entries.len());
        match entries[..] {
            [only] => Self::Scalar(only),
            _ => Self::Matrix(Rc::new((shape, entries))),
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Scalar(_) => Shape::SCALAR,
            Self::Matrix(matrix) => matrix.0,
        }
    }

    pub fn entries(&self) -> &[NodeId] {
        match self {
            Self::Scalar(node) => std::slice::from_ref(node),
            Self::Matrix(matrix) => &matrix.1,
        }
    }

    /// Counts from 0.
    pub fn at(&self, row: usize, column: usize) -> NodeId {
        self.entries()[row * self.shape().columns + column]
    }

    pub fn scalar(&self) -> Result<NodeId> {
        Shape::SCALAR.require(self.shape()).map(|()| self.entries()[0])
    }
}
