//! Whether more bits would help on a box that rounding keeps undecided. They do not if the equations are dependent.

use std::ops::Deref;

use crate::contract::CentredRelaxation;
use crate::domain::{Bits, IntervalDomain, Mpfr, Tools};
use crate::model::Model;
use crate::tape::System;
use crate::tasks::roots::FinerLook;

/// The precision may always rise to this many bits.
pub(crate) const LEAST_CAP: u32 = 1024;

/// The look at a box of `system`, at twice its precision or more.
pub(crate) fn finer_look<'a, I: IntervalDomain>(
    model: impl Deref<Target = Model> + Send + 'a,
    system: &System<I>,
) -> FinerLook<'a, I> {
    let bits = Bits::new(LEAST_CAP.max(2 * I::bits(system.precision())));
    let system = system.clone();
    let mut relaxation = None;
    Box::new(move |x, cx| {
        let Some(bits) = bits else { return false };
        let build = || {
            let finer = System::<Mpfr>::with_precision(&model, bits).ok()?;
            (finer.dimension() == x.len()).then(|| CentredRelaxation::new(&finer))
        };
        let Some(relaxation) = relaxation.get_or_insert_with(build) else { return false };
        let x: Vec<Mpfr> = x.iter().map(|x| x.convert(bits)).collect();
        let noisy = cx.book("cancellation check", |cx| relaxation.survey(&x, cx).noisy);
        let unknowns =
            x.iter().zip(system.domains()).filter(|(x, domain)| !x.is_point() && !domain.is_discrete);
        noisy + unknowns.count() <= system.equations().len()
    })
}
