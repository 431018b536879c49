//! Interval Newton with a precision that doubles at each step, as the correct digits do (Brent and Zimmermann 2010).
//!
//! If the box `X` holds a root, and `c` is its middle, that root lies in `c + d`, where `J(X) d + f(c) = 0`. For `X` of
//! `p` correct bits, `d` is `2^-p` in size. So `J` and `d` need only `p` bits to give `2 p`, and only `f(c)` needs them
//! all. The steps before the last cost less than that one does.

use crate::domain::{Bits, IntervalDomain, Mpfr, Tools, Unary};
use crate::linalg::SparseSystem;
use crate::prove::{Root, lies_in};
use crate::tape::{Jacobian, System};
use crate::work::Meter;

/// Up to this many bits, all steps are taken at the full precision.
const LEAST_BITS: u32 = 256;
/// The first rung has at most this many bits.
const FIRST_BITS: u32 = 128;
/// The bits that a rung has beyond half of those of the next, for what the condition takes.
const OVERLAP: u32 = 32;
/// An enclosure is sharp on a rung if it lacks at most this many of its bits.
const LOST_BITS: i32 = 18;
/// A step that leaves more than this share of each width is the last on its rung.
const KEPT: f64 = 1e-4;
const MAX_STEPS_PER_RUNG: usize = 8;
/// The result is widened by this many times its width and its last place, so that a verifier can prove it again.
const MARGIN: f64 = 16.0;

/// The equations at one precision.
struct Rung {
    bits: Bits,
    equations: Jacobian<Mpfr>,
    /// The last place of 1.
    epsilon: Mpfr,
}

pub(super) struct Doubling {
    /// By increasing precision, up to that of the system.
    rungs: Vec<Rung>,
}

impl Doubling {
    /// For a square system of many bits, with the same equations on every box.
    pub fn new(system: &System<Mpfr>) -> Option<Self> {
        let is_square = system.equations().len() == system.dimension()
            && system.domains().iter().all(|domain| !domain.is_discrete);
        let mut bits = system.precision();
        if !is_square || system.has_cases() || system.has_interval_constants() || bits.get() <= LEAST_BITS {
            return None;
        }
        let mut rungs = vec![Rung::new(system)];
        while bits.get() > FIRST_BITS {
            bits = Bits::new(bits.get() / 2 + OVERLAP)?;
            rungs.push(Rung::new(&system.with_fewer_bits(bits)));
        }
        rungs.reverse();
        Some(Self { rungs })
    }

    /// The same root, as narrow as the precision allows. `None` if elimination fails on it, or if it is stopped.
    pub fn narrow(&mut self, root: &Root<Mpfr>, meter: &mut Meter) -> Option<Root<Mpfr>> {
        let mut x = root.enclosure.clone();
        for rung in 0..self.rungs.len() {
            for _ in 0..MAX_STEPS_PER_RUNG {
                if x.iter().all(|x| self.rungs[rung].is_sharp(x)) {
                    break;
                }
                let image = self.step(&x, rung, meter)?;
                let has_gained = image.iter().zip(&x).any(|(new, old)| new.share_of(old) < KEPT);
                x = image;
                if !has_gained {
                    break;
                }
            }
        }
        let Rung { bits, epsilon, .. } = self.rungs.last()?;
        let with_margin = |x: &Mpfr, margin: f64| {
            let error = epsilon.mul(x).symmetric().add(&x.sub(x));
            x.outward(*bits).add(&error.scale(&error.constant(margin)))
        };
        // The region must reach past the enclosure as that is printed.
        let around: Vec<_> = x.iter().map(|x| with_margin(x, 2.0 * MARGIN)).collect();
        let enclosure = x.iter().map(|x| with_margin(x, MARGIN)).collect();
        lies_in(&around, &root.region).then(|| Root { enclosure, region: root.region.clone() })
    }

    /// One step, with `f(c)` on a rung, and `J` on the one below.
    fn step(&mut self, x: &[Mpfr], rung: usize, meter: &mut Meter) -> Option<Vec<Mpfr>> {
        let below = rung.saturating_sub(1);
        let (many, few) = (self.rungs[rung].bits, self.rungs[below].bits);
        let x: Vec<_> = x.iter().map(|x| x.outward(many)).collect();
        let centre: Vec<_> = x.iter().map(|x| Mpfr::point(x.mid())).collect();
        self.rungs[rung].equations.evaluate_centre(&centre);
        self.rungs[below].equations.derivatives_on(&Vec::from_iter(x.iter().map(|x| x.outward(few))));

        let (values, derivatives) = (&self.rungs[rung].equations, &self.rungs[below].equations);
        let row = |row| Some((derivatives.entries(row)?.to_vec(), values.value_at_centre(row).outward(few)));
        let rows: Vec<_> = (0..x.len()).map(row).collect::<Option<_>>()?;
        meter.spend(2 * values.cost());
        let d = SparseSystem::new(rows.into_iter()).solve(meter)?;
        let image =
            |((c, d), x): ((&Mpfr, &Mpfr), &Mpfr)| Some(c.add(d).intersect(x)).filter(|x| !x.is_empty());
        centre.iter().zip(&d).zip(&x).map(image).collect()
    }
}

impl Rung {
    fn new(system: &System<Mpfr>) -> Self {
        let bits = system.precision();
        let epsilon = Mpfr::from_f64(0.5, 0.5, Bits::MIN).apply(Unary::Powi(bits.get() as i32 - 1));
        Self { bits, equations: Jacobian::of_equations(system), epsilon }
    }

    /// A value that may be zero is measured against 1.
    fn is_sharp(&self, x: &Mpfr) -> bool {
        let unit = self.epsilon.lo() * self.epsilon.number(2_f64.powi(LOST_BITS));
        x.width() <= if x.has_zero() { unit } else { unit * x.mig() }
    }
}
