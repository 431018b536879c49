//! A lower bound for a sum of squares `|r|^2`, where `r = phi_0(x) + a_1 phi_1(x) + ... + a_p phi_p(x)`.
//!
//! Only `x` needs to be searched: on each of its boxes the coefficients `a` are enclosed, with or without bounds of their
//! own (the variable projection of Golub and Pereyra 1973). It keeps every point with `f <= t`, optimal or not.
//!
//! | File | Job |
//! |---|---|
//! | `design.rs` | the linear algebra in floats, which chooses the vectors `v` |
//! | `combination.rs` | enclosures of `v . r` |
//! | `projection.rs` | from those, the bound and the enclosure of `a` |
//! | `span.rs`, `growth.rs` | other columns with the same span, where `a` or `x` has no bounds |
//! | `blame.rs` | the variable to split |

mod blame;
mod combination;
mod design;
mod growth;
mod projection;
mod span;
#[cfg(test)]
mod tests;

pub(crate) use combination::Norm;
pub(crate) use design::Design;

use std::sync::Arc;

use crate::contract::taylor_model::middle_and_radius;
use crate::contract::taylor_model::rows::{Column, RowModels};
use crate::domain::lanes::LANES;
use crate::domain::{Empty, F64, IntervalDomain, Tools, reals};
use crate::tape::rows::SumOfSquares;
use crate::work::Meter;
use projection::Projection;

/// A row that is trusted less than this may say more by its range than by its model.
const DOUBTFUL: f64 = 0.5;
/// The work of a projection that does not grow with the rows.
const OVERHEAD: u64 = 600;

#[derive(Clone, Debug)]
pub(crate) struct SquaresBound {
    squares: Arc<SumOfSquares>,
    norm: Norm,
    models: RowModels,
    /// The box that the models are for.
    modelled: Option<Vec<F64>>,
    /// Those of all variables but `t`.
    domains: Vec<F64>,
    /// After [`contract`](Self::contract), for each of them: about its best value in the box.
    pub guess: Vec<f64>,
    /// And its share of the blame for the bound's error.
    pub blame: Vec<f64>,
}

impl SquaresBound {
    pub fn new(squares: Arc<SumOfSquares>, domains: Vec<F64>) -> Self {
        Self {
            norm: Norm::new(&squares),
            models: RowModels::new(Arc::clone(&squares.rows)),
            modelled: None,
            guess: vec![0.0; domains.len()],
            blame: vec![0.0; domains.len()],
            domains,
            squares,
        }
    }

    /// Narrows a box of the epigraph, whose last side is `t`.
    pub fn contract(&mut self, sides: &mut [F64], meter: &mut Meter) -> Result<(), Empty> {
        let t = sides.len() - 1;
        let rows = Arc::clone(&self.squares.rows);
        let [x, mut a] =
            [&rows.variables, &rows.linear].map(|own| Vec::from_iter(own.iter().map(|&v| sides[v])));
        self.guess = sides[..t].iter().map(F64::mid).collect();
        let level = self.squares.norm(sides[t].hi());
        if level < 0.0 {
            return Err(Empty);
        }
        if self.modelled.take().is_none_or(|last| last != x) && !self.models.evaluate(&x, meter) {
            return Ok(());
        }
        self.modelled = Some(x.clone());

        let columns = &self.models.columns;
        meter.spend(cost(columns, x.len()));
        let projected = Projection { norm: &self.norm, columns, n: x.len(), level }.run(&mut a)?;
        let mut least = projected.least;
        if projected.trust.iter().any(|block| block.0.iter().any(|&trust| trust < DOUBTFUL)) {
            meter.spend((columns.len() * self.norm.rows) as u64);
            least = least.max(self.least_by_ranges(&a)?);
        }
        if level.is_finite() && least <= level && !a.iter().chain(&x).all(F64::is_bounded) {
            least = least.max(self.least_by_span(&x, level, meter)?);
        }
        if least > level {
            return Err(Empty);
        }

        sides[t] = sides[t].intersect(&F64::point(self.squares.value(least)).and_above());
        for (j, &variable) in rows.linear.iter().enumerate() {
            sides[variable] = a[j];
            self.guess[variable] = projected.guess.get(j).copied().unwrap_or(a[j].mid());
        }
        for (k, &variable) in rows.variables.iter().enumerate() {
            let Some((middle, radius)) = middle_and_radius(x[k]).filter(|line| line.1.is_finite()) else {
                continue;
            };
            sides[variable] = x[k].intersect(&(F64::point(middle) + F64::point(radius) * projected.d[k]));
            self.guess[variable] = middle + radius * projected.guess.get(a.len() + k).unwrap_or(&0.0);
        }
        if sides.iter().any(F64::is_empty) {
            return Err(Empty);
        }
        let widths =
            rows.variables.iter().map(|&v| blame::relative_width(sides[v], self.domains[v])).collect();
        for (&variable, blame) in rows.variables.iter().zip(blame::blame(columns, &a, widths, &projected)) {
            self.blame[variable] = blame;
        }
        Ok(())
    }

    /// The norm of the least sizes of the residuals. It needs no model, and so holds at poles too.
    fn least_by_ranges(&self, a: &[F64]) -> Result<f64, Empty> {
        let mut sum = F64::point(0.0);
        for (block, weights) in self.norm.weights.iter().enumerate() {
            for lane in 0..LANES {
                let mut ranges = self.models.columns.iter().map(|column| column.ranges[block].lane(lane));
                let offset = ranges.next().unwrap_or(reals());
                let residual = ranges.zip(a).fold(offset, |sum, (range, &a)| sum + range * a);
                if residual.is_empty() {
                    return Err(Empty);
                }
                sum = sum + F64::point(residual.mig()).sqr() * F64::point(weights.0[lane]);
            }
        }
        Ok(sum.sqrt().lo())
    }

    /// The distance of `-phi_0` from a space that holds all other columns, whatever their coefficients are.
    fn least_by_span(&self, x: &[F64], level: f64, meter: &mut Meter) -> Result<f64, Empty> {
        let Some(columns) = span::columns(&self.squares.rows, x, meter) else { return Ok(0.0) };
        meter.spend(cost(&columns, 0));
        let mut free = vec![reals(); columns.len() - 1];
        Ok(Projection { norm: &self.norm, columns: &columns, n: 0, level }.run(&mut free)?.least)
    }
}

/// The work of a projection: Gram matrices, and a combination of all terms for each column.
pub(crate) fn cost(columns: &[Column], n: usize) -> u64 {
    let terms: usize = columns.iter().map(|column| column.terms.len() + 1).sum();
    let per_block = (columns.len() + n).pow(2) + (columns.len() + 1) * terms;
    OVERHEAD * columns.len() as u64 + (per_block * columns[0].errors.len() / 2 + columns.len().pow(3)) as u64
}
