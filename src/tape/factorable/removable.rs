//! The values of a curve around a `0/0`, by the rule of l'Hôpital.
//!
//! If `N` and `D` vanish at `c`, the mean value theorem gives `N/D = N'(p) / D'(q)`, for some `p` and `q` on the way from
//! `c`. If `N'` and `D'` vanish there too, it is `N''(p) / D''(q)`.

use super::curve::Step;
use super::jet::{Jet, Smoothness};
use crate::domain::{Binary, F64, IntervalDomain, Tools, reals};

/// The points that are tried as `c`.
const PLACES: [f64; 2] = [0.0, 1.0];

/// A point at which some quotients of a curve are `0/0`.
#[derive(Clone, Debug)]
pub struct Removable {
    at: F64,
    /// Their steps, each with the number of times that it vanishes above and below: 1 or 2.
    quotients: Vec<(usize, u8)>,
}

impl Removable {
    pub fn find(steps: &[Step]) -> Option<Self> {
        if !steps.iter().any(|step| matches!(step, Step::Binary(Binary::Div, ..))) {
            return None;
        }
        PLACES.map(F64::point).into_iter().find_map(|at| {
            let mut jets: Vec<Jet> = vec![];
            let mut quotients = vec![];
            for (position, step) in steps.iter().enumerate() {
                if let Step::Binary(Binary::Div, a, b) = *step
                    && [a, b].iter().all(|&u| jets[u].value.is_zero())
                {
                    quotients.push((position, 1 + u8::from([a, b].iter().all(|&u| jets[u].slope.is_zero()))));
                }
                jets.push(step.jet(at, &jets));
            }
            (!quotients.is_empty()).then_some(Self { at, quotients })
        })
    }

    /// Encloses the values on `x`, wherever the curve is defined.
    pub fn values(&self, steps: &[Step], x: F64, jets: &mut Vec<Jet>) -> F64 {
        let way = x.hull(&self.at);
        jets.clear();
        for (position, step) in steps.iter().enumerate() {
            let mut jet = step.jet(way, jets);
            if let Step::Binary(_, a, b) = *step
                && let Some(&(_, order)) = self.quotients.iter().find(|quotient| quotient.0 == position)
            {
                let [above, below] =
                    [a, b].map(|u| if order == 1 { jets[u].slope } else { jets[u].curvature });
                let applies =
                    [a, b].iter().all(|&u| jets[u].smoothness == Smoothness::Lipschitz) && !below.has_zero();
                jet.value = jet.value.intersect(&if applies { above / below } else { reals() });
            }
            jets.push(jet);
        }
        jets[jets.len() - 1].value
    }
}
