//! That each point of a box `X` has a witness in a box `Y`, by the Brouwer degree.
//!
//! Let `f` be continuous on `X x Y`, with no zero on `X x boundary(Y)`. The degree of `f(x, .)` on `Y` is then the same
//! for each `x`. If `f(c, .)` has exactly one zero in `Y`, a regular one, it is 1 or -1, so each `f(x, .)` has a zero.
//!
//! All that takes are refutations. So it proves far wider boxes than interval Newton does, above all near a fold.

use super::classifier::ATTEMPTS;
use super::{Classifier, Kind, LabelledBox, Root, hull, is_bounded, lies_in};
use crate::contract::{Context, Contractor, Matrix};
use crate::domain::{Cell, IntervalDomain, Tools};
use crate::split::Split;
use crate::tape::{Impact, Jacobian, System};

/// `Y` is guessed from a witness at each corner of `X`, so that may have this many continuous sides.
const MAX_SIDES: usize = 5;
/// The Newton steps toward a witness. They end at one that moves by less than this share of the way.
const NEWTON_STEPS: usize = 8;
const ARRIVED: f64 = 0.1;
/// `Y` reaches past those witnesses by this share of their spread.
const MARGIN: f64 = 0.25;
/// The cuts that the faces of `Y` and its inside may take together.
const MAX_CUTS: usize = 64;

pub(crate) struct DegreeTest<I: IntervalDomain> {
    system: System<I>,
    /// The continuous variables that are shown, and those that are not.
    sides: Vec<usize>,
    existential: Vec<usize>,
    equations: Jacobian<I>,
    impact: Impact<I>,
    cuts_left: usize,
}

/// A guess at `X x Y`, and the zero at the centre of `X`.
pub(crate) struct Sheet<I> {
    bounds: Vec<I>,
    /// The sides of `Y`.
    unknowns: Vec<usize>,
    root: Root<I>,
}

/// Where a sheet seems to end within a box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edge {
    /// It turns back.
    Fold,
    /// It leaves a domain, or violates an inequality.
    Constraint,
}

impl<I: IntervalDomain> DegreeTest<I> {
    /// For a projection in a few variables, whose equations are no parts of formulas.
    pub fn new(system: &System<I>) -> Option<Self> {
        let (existential, sides): (Vec<_>, Vec<_>) =
            system.unknowns().into_iter().partition(|&variable| system.domains()[variable].is_existential);
        let has_equations =
            (1..=existential.len()).contains(&system.equations().len()) && !system.has_cases();
        let is_continuous = sides.len() == system.shown().len();
        (has_equations && is_continuous && (1..=MAX_SIDES).contains(&sides.len())).then(|| Self {
            system: system.clone(),
            sides,
            existential,
            equations: Jacobian::of_equations(system),
            impact: Impact::new(system),
            cuts_left: 0,
        })
    }

    /// The continuous variables that are not shown.
    pub fn existential(&self) -> &[usize] {
        &self.existential
    }

    /// Newton's method from the existential sides of `start`: a point that seems to be a solution, at the centre of
    /// the shown sides of `x`.
    pub fn witness(
        &self,
        x: &[I],
        start: &[I],
        classifier: &mut Classifier<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        let mut point = classifier.prover.fix_discrete(start)?;
        self.existential.iter().for_each(|&v| point[v] = I::point(start[v].mid()));
        self.sides.iter().for_each(|&v| point[v] = I::point(x[v].mid()));
        classifier.prover.operator.choose_among(self.existential.clone());
        if !classifier.prover.operator.choose_unknowns(&point, cx) {
            return None;
        }
        newton(point, classifier, cx).filter(|point| classifier.label(point, cx).is_some())
    }

    /// Follows the last [`witness`](Self::witness) to each corner of the shown sides of `x`, and notes the points.
    pub fn guess(
        &self,
        x: &[I],
        centre: &[I],
        points: &mut Vec<Vec<I>>,
        classifier: &mut Classifier<'_, I>,
        cx: &mut Context<I>,
    ) -> Result<Sheet<I>, Edge> {
        let mut bounds = centre.to_vec();
        // Opposite corners in turn, since an edge that crosses the box mostly parts them.
        for corner in (0..1_usize << (self.sides.len() - 1)).flat_map(|corner| [corner, !corner]) {
            let mut point = centre.to_vec();
            for (bit, &v) in self.sides.iter().enumerate() {
                point[v] = I::point(if corner >> bit & 1 == 0 { x[v].lo() } else { x[v].hi() });
            }
            let point = newton(point, classifier, cx).ok_or(Edge::Fold)?;
            classifier.label(&point, cx).ok_or(Edge::Constraint)?;
            bounds = hull(&bounds, &point);
            points.push(point);
        }
        let root = classifier.prover.prove(centre, ATTEMPTS, cx).ok_or(Edge::Fold)?;
        let mut bounds = classifier.prover.inflate(&hull(&bounds, &root.enclosure), MARGIN);
        let unknowns = classifier.prover.operator.unknowns().to_vec();
        for &v in &unknowns {
            bounds[v] = bounds[v].intersect(&self.system.domains()[v].hull.inner);
        }
        lies_in(&root.enclosure, &bounds).then_some(Sheet { bounds, unknowns, root }).ok_or(Edge::Constraint)
    }

    /// Proves a [`guess`](Self::guess). The contractor is one of all the constraints. Since the others hold on
    /// the whole sheet, it keeps each zero there.
    pub fn prove(
        &mut self,
        Sheet { bounds, unknowns, mut root }: Sheet<I>,
        classifier: &mut Classifier<'_, I>,
        contractor: &mut dyn Contractor<I>,
        cx: &mut Context<I>,
    ) -> Option<LabelledBox<I>> {
        if !classifier.prover.operator.take_unknowns(&unknowns) {
            return None;
        }
        self.equations.derivatives_on(&bounds);
        cx.spend(self.equations.cost());
        let is_continuous = (0..self.equations.constraints().len()).all(|row| self.equations.is_valid(row));
        if !is_continuous || !is_bounded(&bounds) || classifier.label(&bounds, cx) != Some(Kind::Solution) {
            return None;
        }
        self.cuts_left = MAX_CUTS;
        for (&v, end) in unknowns.iter().flat_map(|v| [(v, bounds[*v].lo()), (v, bounds[*v].hi())]) {
            let mut face = bounds.clone();
            face[v] = I::point(end);
            self.exhaust(face, contractor, cx, &mut |_, _| false)?;
        }
        let mut fibre = bounds.clone();
        self.sides.iter().for_each(|&v| fibre[v] = root.enclosure[v].clone());
        self.exhaust(fibre, contractor, cx, &mut |part, cx| {
            lies_in(part, &root.region) || classifier.prover.cover(&mut root, part, false, cx)
        })?;
        Some(LabelledBox::plain(Kind::Inner, bounds))
    }

    /// Branch and prune, until each part of `x` is refuted or known. `None` if the cuts run out.
    fn exhaust(
        &mut self,
        x: Vec<I>,
        contractor: &mut dyn Contractor<I>,
        cx: &mut Context<I>,
        is_known: &mut dyn FnMut(&[I], &mut Context<I>) -> bool,
    ) -> Option<()> {
        let mut parts = vec![Cell::new(x)];
        while let Some(mut part) = parts.pop() {
            cx.begin_node();
            self.system.adopt(&mut part);
            let is_refuted = cx.apply(contractor, &mut part).and_then(|()| part.tidy_gaps()).is_err();
            if is_refuted || is_known(part.variables(), cx) {
                continue;
            }
            self.cuts_left =
                self.cuts_left.checked_sub(1).filter(|_| !cx.spend_or_stop(self.impact.cost()))?;
            let impacts = self.impact.measure(&part);
            let continuous = self.sides.iter().chain(&self.existential).copied();
            let variable = continuous.max_by(|&a, &b| impacts[a].total_cmp(&impacts[b]))?;
            parts.extend(Split::bisect(&part, variable)?.children(part, &self.system, cx));
        }
        Some(())
    }
}

/// Newton's method on the prover's unknowns, for as long as its steps shrink.
fn newton<I: IntervalDomain>(
    mut point: Vec<I>,
    classifier: &mut Classifier<'_, I>,
    cx: &mut Context<I>,
) -> Option<Vec<I>> {
    let (mut way, mut last) = (0.0, f64::INFINITY);
    for _ in 0..NEWTON_STEPS {
        let (image, _) =
            classifier.prover.image_by(&point, Matrix::Derivatives, cx).filter(|(x, _)| is_bounded(x))?;
        let step: f64 = image.iter().zip(&point).map(|(new, old)| new.hull(old).size() - new.size()).sum();
        classifier.prover.operator.unknowns().iter().for_each(|&v| point[v] = I::point(image[v].mid()));
        way += step;
        let noise: f64 = image.iter().map(Tools::size).sum();
        if step <= ARRIVED * way + noise {
            return Some(point);
        }
        last = Some(step).filter(|&step| step < last)?;
    }
    None
}
