//! A bound on all roots, as a global method.

use super::{Finding, GlobalMethod, SearchView};
use crate::algebra::{Budget, GaveUp, Multiplication, multiplication_matrices};
use crate::contract::Context;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::prove::is_bounded;

/// It gets the work of the search divided by this, and about five milliseconds more.
const SHARE: u64 = 8;
const LEAST_WORK: u64 = 1 << 19;
/// Its work after a search that has left unknown boxes: about half a second.
const FOR_LEFTOVERS: u64 = 1 << 26;
/// The steps that balance a matrix.
const STEPS: usize = 16;
/// The bound is widened by one and by this factor, so that no root lies on it.
const ROOM: f64 = 1.125;

/// Bounds the roots of a polynomial system with irrational coefficients, such as `pi`, which [`Algebra`](super::Algebra)
/// cannot solve. The search then proves them in a bounded box.
///
/// It eliminates with the coefficients in closed form, until each variable is an eigenvalue of a known matrix. That also
/// succeeds where the system has roots at infinity, at which the [charts](super::ChartsAtInfinity) must fail.
#[derive(Clone, Debug, Default)]
pub struct RootBound {
    is_over: bool,
}

impl RootBound {
    /// The method before its first review.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<I: IntervalDomain> GlobalMethod<I> for RootBound {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let has_unknown_boxes = search.unknown().next().is_some();
        let is_needed = !is_bounded(search.system.cell().variables())
            && (has_unknown_boxes || !is_bounded(&search.review.hull));
        if self.is_over || !is_needed || search.system.freedom() > 0 || search.has_reached_a_limit {
            return Finding::Nothing;
        }
        let work = if search.is_over() { FOR_LEFTOVERS } else { search.work() / SHARE + LEAST_WORK };
        let multiplication = multiplication_matrices(search.model, &mut Budget::new(work, cx));
        self.is_over = !matches!(multiplication, Err(GaveUp::ForNow));
        let Ok(bounds) = multiplication.map(|multiplication| bounds(&multiplication)) else {
            return Finding::Nothing;
        };
        let bounds: Vec<I> = bounds.iter().map(|x| x.convert(search.system.precision())).collect();
        if has_unknown_boxes { Finding::Cover(vec![bounds]) } else { Finding::Within(bounds) }
    }

    fn name(&self) -> &'static str {
        "root bound"
    }
}

fn bounds(Multiplication { numbers, matrices }: &Multiplication) -> Vec<F64> {
    let sizes =
        |row: &Vec<_>| row.iter().map(|&(column, entry)| (column, numbers.enclosure(entry).abs())).collect();
    matrices.iter().map(|rows| eigenvalues(&rows.iter().map(sizes).collect::<Vec<_>>())).collect()
}

/// Encloses the real eigenvalues of a matrix, from the sizes `A` of its entries. For any positive `u`, none is larger
/// than `max_i (A u)_i / u_i`. The steps `u <- max(u, A u)` make that small.
fn eigenvalues(sizes: &[Vec<(usize, F64)>]) -> F64 {
    let mut u = vec![F64::point(1.0); sizes.len()];
    let mut all = crate::domain::reals();
    for _ in 0..STEPS {
        let times_u =
            |row: &Vec<(usize, F64)>| row.iter().fold(F64::point(0.0), |sum, &(j, a)| sum + a * u[j]);
        let image: Vec<_> = sizes.iter().map(times_u).collect();
        let ratios =
            image.iter().zip(&u).map(|(image, u)| (*image / u + F64::point(1.0)) * F64::new(-ROOM, ROOM));
        let Some(radius) = ratios.reduce(|a, b| a.hull(&b)) else { return all.empty() };
        if !image.iter().all(F64::is_bounded) {
            break;
        }
        all = all.intersect(&radius);
        u.iter_mut().zip(image).for_each(|(u, image)| *u = F64::point(u.hi().max(image.hi())));
    }
    all
}
