//! Points and tangents on the proven pieces of a curve.

use crate::contract::Context;
use crate::domain::{F64, IntervalDomain};
use crate::linalg::SparseSystem;
use crate::prove::{Root, RootProver};
use crate::tape::{Jacobian, System};

/// The calls of interval Newton on one point. The first may gain little on a long piece.
const TIGHTENINGS: usize = 3;

/// A box that holds exactly one solution for each value of one variable, its parameter.
pub(super) struct Piece {
    pub bounds: Vec<F64>,
    pub parameter: usize,
}

pub(super) struct Tracer {
    prover: RootProver<F64>,
    jacobian: Jacobian<F64>,
    pub cx: Context<F64>,
}

impl Tracer {
    pub fn new(system: &System<F64>) -> Self {
        Self {
            prover: RootProver::new(system),
            jacobian: Jacobian::of_equations(system),
            cx: Context::new(system),
        }
    }

    /// A box around the part of a piece at which its parameter lies in `values`.
    pub fn enclose(&mut self, piece: &Piece, values: F64) -> Vec<F64> {
        let mut x = piece.bounds.clone();
        x[piece.parameter] = values;
        let unknowns = self.enter(piece);
        if unknowns.is_empty() || !self.prover.operator.take_unknowns(&unknowns) {
            return x;
        }
        let tighten = |root, _| self.prover.tighten(root, &mut self.cx);
        (0..TIGHTENINGS).fold(Root::alone_in(x), tighten).enclosure
    }

    /// The derivative of each variable by the parameter `p`, at the points of a piece in `x`. For the unknowns `u`:
    ///
    /// `(df/du) (du/dp) + df/dp = 0`.
    pub fn tangent(&mut self, piece: &Piece, x: &[F64]) -> Option<Vec<F64>> {
        let unknowns = self.enter(piece);
        if self.prover.case().has_cases() {
            self.jacobian = Jacobian::of_equations(self.prover.case());
        }
        self.jacobian.derivatives_on(x);
        self.cx.spend(self.jacobian.cost());
        let row = |row| {
            let entries = self.jacobian.entries(row)?;
            let by_unknown = |&(v, entry): &(usize, F64)| Some((unknowns.binary_search(&v).ok()?, entry));
            let mut by_unknowns: Vec<_> = entries.iter().filter_map(by_unknown).collect();
            by_unknowns.sort_unstable_by_key(|&(column, _)| column);
            let by_parameter = entries.iter().find(|(v, _)| *v == piece.parameter);
            Some((by_unknowns, by_parameter.map_or(F64::point(0.0), |&(_, entry)| entry)))
        };
        let rows = (0..self.jacobian.constraints().len()).map(row).collect::<Option<Vec<_>>>()?;
        if rows.len() != unknowns.len() {
            return None;
        }
        let mut tangent = vec![F64::point(0.0); x.len()];
        tangent[piece.parameter] = F64::point(1.0);
        let slopes = SparseSystem::new(rows.into_iter()).solve(&mut self.cx)?;
        unknowns.into_iter().zip(slopes).for_each(|(variable, slope)| tangent[variable] = slope);
        Some(tangent)
    }

    /// Takes up the equations that hold on a piece, and returns its unknowns.
    fn enter(&mut self, piece: &Piece) -> Vec<usize> {
        self.prover.enter(&piece.bounds, &mut self.cx);
        self.prover.case().unknowns().into_iter().filter(|&variable| variable != piece.parameter).collect()
    }
}
