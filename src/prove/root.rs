//! Existence and uniqueness of a root, by epsilon-inflation (Rump 2010).
//!
//! If the Hansen-Sengupta image `H(X)` lies in the interior of `X`, the equations have exactly one root in `X`, and
//! it lies in `H(X)` (Neumaier 1990, chapter 5). Contraction never gives such a box, so a guess is widened first:
//! `X <- H(inflate(X))`, until the test succeeds.

use std::sync::Arc;

use super::{hull, lies_in, simplest};
use crate::contract::{Context, HansenSengupta, Matrix};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::tape::{Checker, Domain, System, Truth};

/// The share of its width that a guess is widened by. Successive attempts take one to eight times that.
pub(super) const INFLATION: f64 = 0.125;
const INFLATIONS: usize = 8;
/// From this attempt on, a guess only grows.
const FIRST_GROWING_ATTEMPT: usize = 5;
/// Tightening goes on while some variable keeps less than this share of its width, and is wider than `NARROW_ULPS` floats.
const GAIN: f64 = 0.25;
const NARROW_ULPS: f64 = 8.0;
/// The steps that tightening may take: with a preconditioner in f64, one may gain only some dozens of bits.
const LEAST_STEPS: u32 = 8;
const BITS_PER_STEP: u32 = 16;
/// The attempts at an enclosure that proves itself, and those of them that add no margin.
const SETTLING_ATTEMPTS: usize = 10;
const PLAIN_SETTLING_ATTEMPTS: usize = 3;

/// How far a region is tried beyond the box that it must hold.
#[derive(Clone, Copy)]
struct Reach {
    relative: f64,
    absolute: f64,
}

/// A wide region spares the search the small boxes around the root. The last of these is the least.
const REACHES: [Reach; 3] = [
    Reach { relative: 1e-4, absolute: 1e-4 },
    Reach { relative: 1e-7, absolute: 0.0 },
    Reach { relative: 0.0, absolute: 0.0 },
];

/// For each value of the variables that are not unknowns, the equations have exactly one root in `region`,
/// and it lies in `enclosure`.
#[derive(Clone, Debug)]
pub(crate) struct Root<I> {
    pub enclosure: Vec<I>,
    /// Along each unknown it reaches past `enclosure`, so the claim survives printing that with outward rounding.
    pub region: Arc<[I]>,
}

impl<I: Clone> Root<I> {
    /// A solution of which no more is known than that its enclosure holds no other.
    pub fn alone_in(enclosure: Vec<I>) -> Self {
        Self { region: enclosure[..].into(), enclosure }
    }
}

/// Takes the uniqueness regions of known roots out of a box, where what is left is a box or two.
pub(crate) fn leave_regions<I: IntervalDomain>(
    cell: &mut Cell<I>,
    regions: &[Arc<[I]>],
) -> Result<(), Empty> {
    for region in regions {
        let mut outside = (0..region.len()).filter(|&variable| !cell[variable].is_subset(&region[variable]));
        if let (variable, None) = (outside.next().ok_or(Empty)?, outside.next()) {
            cell.exclude(variable, region[variable].clone())?;
        }
    }
    Ok(())
}

/// Proves that the equations have exactly one root in a box.
#[derive(Debug)]
pub(crate) struct RootProver<I: IntervalDomain> {
    /// The [case](super::case) that it is in. Its equations are those that a proof is about.
    pub(super) system: System<I>,
    /// The equations of formulas among them.
    pub(super) implied: Vec<usize>,
    pub operator: HansenSengupta<I>,
    pub(super) everything: Checker<I>,
    pub(super) conditions: Checker<I>,
    discrete_equations: Checker<I>,
}

impl<I: IntervalDomain> RootProver<I> {
    pub fn new(system: &System<I>) -> Self {
        Self {
            system: system.clone(),
            implied: vec![],
            operator: HansenSengupta::new(system),
            everything: Checker::of_all(system),
            conditions: Checker::of_conditions(system),
            discrete_equations: Checker::of_discrete_equations(system),
        }
    }

    /// What is proven of all constraints on a box.
    pub fn check(&mut self, x: &[I], cx: &mut Context<I>) -> Truth {
        cx.spend(self.everything.cost());
        self.everything.check(x)
    }

    /// Whether no part of `x` can be decided at this range of exponents.
    pub fn overflows(&mut self, x: &[I]) -> bool {
        self.everything.overflows(x)
    }

    /// What is proven at a root in `x` of the domains, and of the constraints that Newton does not prove.
    pub fn check_conditions(&mut self, x: &[I]) -> Truth {
        self.conditions.check_fixed(x, |v| self.operator.unknowns().binary_search(&v).is_err())
    }

    /// What is proven of those at every point of `x`, whatever its case.
    pub fn check_conditions_on(&mut self, x: &[I]) -> Truth {
        self.enter_case(vec![]);
        self.conditions.check(x)
    }

    /// `x` with each discrete variable at its one value, if the equations between those hold.
    pub fn fix_discrete(&mut self, x: &[I]) -> Option<Vec<I>> {
        let fix = |(domain, x): (&Domain<I>, &I)| {
            if domain.is_discrete { domain.only_value(x) } else { Some(x.clone()) }
        };
        let x = self.system.domains().iter().zip(x).map(fix).collect::<Option<Vec<_>>>()?;
        self.discrete_equations.constraints_hold(&x).then_some(x)
    }

    /// Whether there are too many equations for a proof. Discrete variables serve as unknowns only if all variables
    /// do: else a continuous one might be left over, and a family of roots be taken for one.
    pub fn is_overdetermined(&self) -> bool {
        let equations = self.system.equations().len();
        let domains = self.system.domains();
        equations != domains.len() && equations > domains.iter().filter(|domain| !domain.is_discrete).count()
    }

    /// Picks the unknowns for a proof on `x`.
    pub fn choose_unknowns(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        !self.is_overdetermined() && self.operator.choose_unknowns(x, cx)
    }

    /// The continuous variables that are not unknowns.
    pub fn parameters(&self) -> Vec<usize> {
        let is_free = |v: &usize| {
            !self.system.domains()[*v].is_discrete && self.operator.unknowns().binary_search(v).is_err()
        };
        (0..self.system.dimension()).filter(is_free).collect()
    }

    /// Proves a root in or near `x`, within the given number of Newton steps. Each solution in its region is that root.
    pub fn prove(&mut self, x: &[I], attempts: usize, cx: &mut Context<I>) -> Option<Root<I>> {
        self.inflate_until_proven(x, Matrix::Derivatives, attempts, cx)
            .filter(|root| self.is_in_case(&root.region, cx))
    }

    /// A box near `x` that holds a root of the equations, and maybe several. That takes only slopes, which are half as
    /// wide as derivatives (Neumaier 1990, section 5.4).
    pub(super) fn prove_some_root(
        &mut self,
        x: &[I],
        attempts: usize,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        Some(self.inflate_until_proven(x, Matrix::Slopes, attempts, cx)?.enclosure)
    }

    fn inflate_until_proven(
        &mut self,
        x: &[I],
        matrix: Matrix,
        attempts: usize,
        cx: &mut Context<I>,
    ) -> Option<Root<I>> {
        let mut guess = x.to_vec();
        for attempt in 0..attempts {
            let region = self.inflate(&guess, INFLATION * (1 + attempt % INFLATIONS) as f64);
            let (image, is_interior) = self.image_by(&region, matrix, cx)?;
            if is_interior {
                return Some(self.tighten(Root { enclosure: image, region: region.into() }, cx));
            }
            // Rounding moves the image with the centre, and the two may chase each other for ever.
            guess = if attempt < FIRST_GROWING_ATTEMPT { image } else { hull(&guess, &image) };
        }
        None
    }

    /// Narrows a root's enclosure as far as the precision allows.
    pub fn tighten(&mut self, mut root: Root<I>, cx: &mut Context<I>) -> Root<I> {
        let epsilon = self.system.zero().constant(1.0).ulp();
        for _ in 0..LEAST_STEPS + I::bits(self.system.precision()) / BITS_PER_STEP {
            let Some(step) = self.operator.step(&root.enclosure, Matrix::Slopes, cx) else { break };
            let mut has_gained = false;
            for (variable, image) in step.images {
                let old = &root.enclosure[*variable];
                let new = root.enclosure[*variable].intersect(image);
                // Around zero the steps would go on until the exponent underflows.
                let floor = if new.has_zero() {
                    epsilon.clone() * epsilon.clone()
                } else {
                    new.ulp() * new.number(NARROW_ULPS)
                };
                has_gained |= new.share_of(old) < GAIN && new.width() > floor;
                root.enclosure[*variable] = if new.is_empty() { old.clone() } else { new };
            }
            if !has_gained {
                break;
            }
        }
        root
    }

    /// Makes a root's enclosure fit to report: a point if it is an exact one, and else just wide enough for
    /// [`confirm`](Self::confirm) to prove it again at this precision.
    pub fn settle(&mut self, root: &Root<I>, cx: &mut Context<I>) -> Vec<I> {
        if let Some(point) = self.exact_point(&root.enclosure) {
            return point;
        } else if self.operator.unknowns().is_empty() {
            return root.enclosure.clone();
        }
        let mut enclosure = root.enclosure.clone();
        for attempt in 0..SETTLING_ATTEMPTS {
            let region = self.inflate(&enclosure, INFLATION);
            match self.image(&region, cx) {
                Some((image, true)) if lies_in(&image, &enclosure) && lies_in(&region, &root.region) => {
                    return enclosure;
                }
                Some((image, _)) if attempt < PLAIN_SETTLING_ATTEMPTS => enclosure = hull(&enclosure, &image),
                // Rounding moves the image with the centre, so it may take a margin to catch every end at once.
                Some((image, _)) => enclosure = self.inflate(&hull(&enclosure, &image), INFLATION / 2.0),
                None => break,
            }
        }
        self.with_room(root)
    }

    /// A piece that one step cannot confirm gets a little room, so that the verifier can prove it in parts.
    fn with_room(&self, root: &Root<I>) -> Vec<I> {
        let mut enclosure = root.enclosure.clone();
        for &v in self.operator.unknowns().iter().filter(|_| !self.parameters().is_empty()) {
            let x = &root.enclosure[v];
            let wider = x.add(&x.sub(x).scale(&x.constant(1.0 / 1024.0)));
            if wider.is_interior(&root.region[v]) && wider.is_subset(&self.system.domains()[v].hull.inner) {
                enclosure[v] = wider;
            }
        }
        enclosure
    }

    /// Proves in one step that `x` holds a root.
    pub fn confirm(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Root<I>> {
        let region = self.inflate(x, INFLATION);
        let (enclosure, is_interior) = self.image(&region, cx)?;
        (is_interior && lies_in(&enclosure, x) && self.is_in_case(&region, cx))
            .then(|| Root { enclosure, region: region.into() })
    }

    /// The point of `x` with the fewest digits, if the equations vanish there exactly.
    pub(super) fn exact_point(&mut self, x: &[I]) -> Option<Vec<I>> {
        let mut point = x.to_vec();
        for &variable in self.operator.unknowns() {
            point[variable] = simplest(&x[variable])?;
        }
        (point.iter().all(Tools::is_point) && self.everything.check(&point) == Truth::Always).then_some(point)
    }

    /// Grows a root's region over `x`, and if `is_generous` well past it. Returns whether it holds `x`.
    pub fn cover(&mut self, root: &mut Root<I>, x: &[I], is_generous: bool, cx: &mut Context<I>) -> bool {
        let least = self.inflate(&hull(&root.region, x), 1.0);
        let reaches = if is_generous { &REACHES[..] } else { &REACHES[REACHES.len() - 1..] };
        for &Reach { relative, absolute } in reaches {
            let mut region = least.clone();
            for &variable in self.operator.unknowns() {
                let x = &least[variable];
                region[variable] =
                    x.add(&x.scale(&x.constant(relative)).symmetric()).add(&x.between(-absolute, absolute));
            }
            if self.is_injective(&region, cx) {
                root.region = region.into();
                return true;
            }
        }
        lies_in(x, &root.region)
    }

    /// Whether the equations are proven to have at most one root in `x`, and each solution there to be one.
    pub fn is_injective(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        self.is_in_case(x, cx) && self.is_regular(x, cx)
    }

    pub(super) fn is_regular(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        self.operator.step(x, Matrix::Derivatives, cx).is_some_and(|step| step.is_regular)
    }

    /// The Newton image of a box on which the Jacobian is regular, and whether it lies in its interior.
    fn image(&mut self, x: &[I], cx: &mut Context<I>) -> Option<(Vec<I>, bool)> {
        self.image_by(x, Matrix::Derivatives, cx)
    }

    pub(super) fn image_by(
        &mut self,
        x: &[I],
        matrix: Matrix,
        cx: &mut Context<I>,
    ) -> Option<(Vec<I>, bool)> {
        let step = self.operator.step(x, matrix, cx).filter(|step| step.is_regular)?;
        let mut image = x.to_vec();
        step.images.iter().for_each(|(variable, side)| image[*variable] = side.clone());
        (!image.iter().any(I::is_empty)).then_some((image, step.is_interior))
    }

    /// Widens each unknown on both sides by a share of its width, and two units in the last place.
    pub(super) fn inflate(&self, x: &[I], share: f64) -> Vec<I> {
        let mut wider = x.to_vec();
        for &variable in self.operator.unknowns() {
            let x = &x[variable];
            let margin = x.width() * x.number(share) + x.ulp() * x.number(2.0);
            wider[variable] = x.add(&I::new(-margin.clone(), margin));
        }
        wider
    }
}
