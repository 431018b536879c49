//! Which variables matter most on a box.

use super::{Jacobian, System};
use crate::domain::{IntervalDomain, Tools};

/// The smear-sum-relative measure (Trombettoni, Araya, Neveu and Chabert): each constraint hands out one unit among
/// its variables, in proportion to `|derivative| * width`.
#[derive(Clone, Debug)]
pub(crate) struct Impact<I> {
    jacobian: Jacobian<I>,
    widths: Vec<f64>,
    impacts: Vec<f64>,
}

impl<I: IntervalDomain> Impact<I> {
    pub fn new(system: &System<I>) -> Self {
        Self { jacobian: Jacobian::new(system, system.comparisons()), widths: vec![], impacts: vec![] }
    }

    pub fn cost(&self) -> u64 {
        self.jacobian.cost()
    }

    /// The impact of each variable of the box `x`.
    pub fn measure(&mut self, x: &[I]) -> &[f64] {
        self.jacobian.evaluate(x);
        self.jacobian.differentiate();
        relative_widths(x, &mut self.widths);
        self.impacts.clear();
        self.impacts.resize(x.len(), 0.0);
        for (row, &constraint) in self.jacobian.constraints().iter().enumerate() {
            if self.jacobian.value(row).is_interior(self.jacobian.system().constraint(constraint).range()) {
                continue;
            }
            // Capped, so that the variables with an infinite derivative share by width. `min` drops a NaN too.
            let smear =
                |(variable, entry): &(usize, I)| entry.magnitude().min(1e150) * self.widths[*variable];
            let total: f64 = self.jacobian.row(row).iter().map(smear).sum();
            if total > 0.0 {
                self.jacobian.row(row).iter().for_each(|entry| self.impacts[entry.0] += smear(entry) / total);
            }
        }
        // Shares alone can starve a variable while a subsystem is cut ever finer, so a domain that is known to
        // three digits counts less.
        for (impact, x) in self.impacts.iter_mut().zip(x) {
            *impact *= (1e3 * x.size() / (x.magnitude() + 1e-3)).min(1.0).sqrt();
        }
        &self.impacts
    }
}

/// Each width as a share of the widest bounded one, so that it fits a float at any precision.
fn relative_widths<I: IntervalDomain>(x: &[I], widths: &mut Vec<f64>) {
    let widest = x.iter().filter(|x| x.is_bounded()).reduce(|a, b| if b.width() > a.width() { b } else { a });
    let share = |x: &I| match widest {
        _ if !x.is_bounded() => 1e100,
        Some(widest) if !x.is_point() => {
            num_traits::ToPrimitive::to_f64(&(x.width() / widest.width())).map_or(1.0, |share| share.min(1.0))
        }
        _ => 0.0,
    };
    widths.clear();
    widths.extend(x.iter().map(share));
}
