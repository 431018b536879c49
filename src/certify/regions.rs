//! The regions that a certificate declares: one around each root, and those that are left open.

use std::collections::BTreeMap;

use super::advice::{Advice, Advised, Content, UNFINISHED};
use super::exact::Deflation;
use super::precise::{Known, Precise, PreciseRoot};
use super::roots::{Proven, RootFinder, as_printed};
use super::short;
use super::state::CheckerState;
use super::summary::Summary;
use super::writer::ProofWriter;
use crate::domain::{F64, IntervalDomain, Rational, Tools};
use crate::prove::hull;

/// An open region reaches beyond what it is for by this share of each variable's scale. Nearer to a multiple root,
/// rounding errors would leave boxes undecided.
const MARGIN: f64 = 1e-4;
/// More boxes than this, left open for one reason, become one.
const MAX_ALIKE: usize = 100;
/// Half of the checker's limits on the regions, and on their sides in all.
const MAX_ROOTS: usize = 100_000;
const MAX_SIDES: usize = 1 << 22;
/// Exact algebra and a higher precision are tried on a box that is narrower than this share of each variable's scale.
const NARROW: f64 = 1e-2;
/// Each of the two is given up after this number of failures.
const MAX_FAILURES: u32 = 4;
/// The boxes that one attempt at a higher precision may take, times the terms.
const PRECISE_WORK: u64 = 1 << 20;
/// Roots get more digits than a float has until the regions have this number of sides in all.
const MAX_PRECISE_SIDES: usize = 1 << 14;
const UNDECIDED: &str = "undecided";

#[derive(Debug)]
pub(super) struct Region {
    pub sides: Vec<F64>,
    /// Why it is open. A root's region is not.
    pub reason: Option<String>,
    /// Its number in the certificate. An open one is declared only when a box lies inside it.
    number: Option<usize>,
}

impl Region {
    pub fn holds(&self, x: &[F64]) -> bool {
        x.iter().zip(&self.sides).all(|(x, side)| x.is_subset(side))
    }

    /// Whether it shares more than a face with a box.
    pub fn overlaps(&self, x: &[F64]) -> bool {
        x.iter().zip(&self.sides).all(|(x, side)| {
            x.is_subset(side)
                || (x.lo() < side.hi() && side.lo() < x.hi())
                || (side.is_point() && x.meets(side))
        })
    }
}

#[derive(Debug)]
pub(super) struct Regions<'s> {
    finder: RootFinder<'s>,
    precise: Precise<'s>,
    pub all: Vec<Region>,
    /// Those of the roots, as they are printed.
    enclosures: Vec<Vec<F64>>,
    /// The regions that were declared at a higher precision.
    precise_regions: Vec<Known>,
    /// The search has a root that floats could not prove again, or has proven a claim at a higher precision.
    pub needs_precision: bool,
    failed_deflations: u32,
    failed_covers: u32,
    /// Holds the objective at a solution.
    pub attained: Option<F64>,
    pub summary: Summary,
}

impl<'s> Regions<'s> {
    pub fn new(precise: Precise<'s>) -> Self {
        Self {
            finder: RootFinder::new(precise.statement, precise.rows),
            precise,
            all: vec![],
            enclosures: vec![],
            precise_regions: vec![],
            needs_precision: precise.statement.claim.is_some() && precise.digits.is_some(),
            failed_deflations: 0,
            failed_covers: 0,
            attained: None,
            summary: Summary::default(),
        }
    }

    /// Proves what it can of the advice. The rest gives open regions.
    pub fn follow(&mut self, advice: Advice, writer: &mut ProofWriter<'_>) {
        let mut open = BTreeMap::<String, Vec<Vec<F64>>>::new();
        for Advised { sides, content } in advice.boxes {
            let reason = match content {
                Content::Feasible => {
                    self.add_feasible(&sides, writer);
                    continue;
                }
                Content::Root if self.precise.stop.is_due() || self.is_full() => UNFINISHED.into(),
                Content::Root if self.add_root(&sides, writer) => continue,
                Content::Root => {
                    self.needs_precision = true;
                    "no-regular-root".into()
                }
                Content::Open(reason) if reason != UNFINISHED && self.add_multiple_root(&sides, writer) => {
                    if self.all.last().is_some_and(|region| region.holds(&sides)) {
                        continue;
                    }
                    reason
                }
                Content::Open(reason) => reason,
            };
            open.entry(reason).or_default().push(sides);
        }
        for (reason, mut boxes) in open {
            if boxes.len() > MAX_ALIKE {
                boxes = Vec::from_iter(boxes.into_iter().reduce(|a, b| hull(&a, &b)));
            }
            boxes.iter().for_each(|x| self.add_open(&reason, self.with_margin(x)));
        }
    }

    /// Declares the root in or near a narrow box. Returns false if it proves none, or none that is new.
    pub fn add_root(&mut self, guess: &[F64], writer: &mut ProofWriter<'_>) -> bool {
        let Some(proven) = self.finder.isolate(guess) else { return self.add_multiple_root(guess, writer) };
        if !self.is_new(&proven.root.enclosure) {
            return false;
        }
        let has_room = self.all.len() * guess.len() < MAX_PRECISE_SIDES;
        match has_room.then(|| self.precise.sharpen(&proven.root, proven.is_solution, writer)).flatten() {
            Some(root) => self.note_precise(root),
            None => self.declare(proven, writer),
        }
        true
    }

    fn add_multiple_root(&mut self, guess: &[F64], writer: &mut ProofWriter<'_>) -> bool {
        let Precise { statement, rows, stop, .. } = self.precise;
        if !statement.lists_roots() || self.failed_deflations == MAX_FAILURES || !self.is_narrow(guess) {
            return false;
        }
        let Some(deflation) = Deflation::new(statement, rows, guess, stop) else {
            self.failed_deflations += 1;
            return false;
        };
        let is_new = self.is_new(&deflation.proven.root.enclosure);
        if is_new {
            let proven = deflation.declare(writer);
            self.declare(proven, writer);
        }
        is_new
    }

    fn is_narrow(&self, x: &[F64]) -> bool {
        let is_narrow =
            |(v, side): (usize, &F64)| side.width() < NARROW * self.precise.rows.scale(v, side.mig());
        x.iter().all(|side| !side.is_empty()) && x.iter().enumerate().all(is_narrow)
    }

    /// Whether a root's box, as it is printed, meets no other.
    fn is_new(&self, enclosure: &[F64]) -> bool {
        self.enclosures
            .iter()
            .all(|earlier| earlier.iter().zip(enclosure).any(|(a, b)| !a.meets(&as_printed(b))))
    }

    fn declare(&mut self, Proven { root, is_solution }: Proven, writer: &mut ProofWriter<'_>) {
        writer.root(&root);
        self.note(&root.enclosure, root.region, is_solution);
    }

    fn note_precise(&mut self, PreciseRoot { enclosure, region, is_solution, .. }: PreciseRoot) {
        let inward = |[lo, hi]: &[Rational; 2]| {
            F64::new(F64::from_rational(lo, ()).hi(), F64::from_rational(hi, ()).lo())
        };
        let sides = region.iter().map(inward).collect();
        self.precise_regions.push(Known { number: self.declared(), sides: region });
        self.note(&enclosure, sides, is_solution);
    }

    /// Counts a root that has been written. Its region may be too narrow to hold a float.
    fn note(&mut self, enclosure: &[F64], sides: Vec<F64>, is_solution: bool) {
        if !sides.iter().any(F64::is_empty) {
            self.all.push(Region { sides, reason: None, number: Some(self.declared()) });
        }
        self.enclosures.push(enclosure.iter().map(as_printed).collect());
        self.summary.solutions += usize::from(is_solution);
        self.summary.doubtful += usize::from(!is_solution);
    }

    /// Tries to close the current box at a higher precision, with the roots that it has there.
    pub fn close_precisely(&mut self, state: &CheckerState<'_>, writer: &mut ProofWriter<'_>) -> bool {
        if state.statement.objective.is_some() || self.failed_covers == MAX_FAILURES {
            return false;
        }
        let exact = |region: &Region| {
            let ends = |side: &F64| Some([side.lo().try_into().ok()?, side.hi().try_into().ok()?]);
            Some(Known {
                number: region.number?,
                sides: region.sides.iter().map(ends).collect::<Option<_>>()?,
            })
        };
        let roots = self.all.iter().filter(|region| region.reason.is_none()).filter_map(exact);
        let known = Vec::from_iter(roots.chain(self.precise_regions.iter().cloned()));
        let allowed = (PRECISE_WORK / state.statement.terms.len() as u64).min(state.stop.max_boxes);
        let mut boxes = allowed;
        let precise = Precise { rows: state.rows, ..self.precise };
        let roots = precise.close(state.variables(), &known, self.declared(), &mut boxes, writer);
        let Some(roots) = roots else {
            self.failed_covers += 1;
            return false;
        };
        self.summary.boxes += allowed - boxes;
        roots.into_iter().for_each(|root| self.note_precise(root));
        true
    }

    /// The same, for a box in a narrow open region that is not yet declared.
    pub fn spare(&mut self, index: usize, state: &CheckerState<'_>, writer: &mut ProofWriter<'_>) -> bool {
        let Region { sides, reason, number } = &self.all[index];
        let is_in_doubt = number.is_none() && reason.as_deref() != Some(UNFINISHED);
        is_in_doubt && self.is_narrow(sides) && self.close_precisely(state, writer)
    }

    fn add_feasible(&mut self, guess: &[F64], writer: &mut ProofWriter<'_>) {
        if let Some((root, objective)) = self.finder.find_feasible(guess) {
            writer.feasible(&root);
            self.attained = Some(objective);
        }
    }

    /// Whether the checker has no room for more.
    pub fn is_full(&self) -> bool {
        self.all.len() >= MAX_ROOTS
            || self.all.last().is_some_and(|last| self.all.len() * last.sides.len() >= MAX_SIDES)
    }

    pub fn add_open(&mut self, reason: &str, mut sides: Vec<F64>) {
        // The format has no empty interval, and an empty box lies in any region.
        sides.iter_mut().filter(|side| side.is_empty()).for_each(|side| *side = F64::point(0.0));
        self.all.push(Region { sides, reason: Some(reason.into()), number: None });
    }

    /// Leaves a tiny box open. If that touches an earlier one, it becomes several times as wide as both. So a stretch
    /// on which no rule bites is given up in few steps.
    pub fn add_undecided(&mut self, x: &[F64]) {
        let near = self.with_margin(x);
        let is_touched =
            |region: &&Region| region.reason.as_deref() == Some(UNDECIDED) && region.overlaps(&near);
        let grown = self.all.iter().rfind(is_touched).map(|earlier| {
            hull(&near, &earlier.sides).iter().map(|side| widen(side, 2.0 * side.width())).collect()
        });
        self.add_open(UNDECIDED, grown.unwrap_or(near));
    }

    fn with_margin(&self, x: &[F64]) -> Vec<F64> {
        x.iter()
            .enumerate()
            .map(|(v, side)| widen(side, MARGIN * self.precise.rows.scale(v, side.mig())))
            .collect()
    }

    /// Closes the current box, which lies in this region.
    pub fn close_inside(&mut self, index: usize, writer: &mut ProofWriter<'_>) {
        let next = self.declared();
        let Region { sides, reason, number } = &mut self.all[index];
        if let (None, Some(reason)) = (&number, reason) {
            writer.open(reason, sides);
            self.summary.open.push(reason.clone());
        }
        writer.inside(*number.get_or_insert(next));
    }

    fn declared(&self) -> usize {
        self.summary.solutions + self.summary.doubtful + self.summary.open.len()
    }
}

fn widen(x: &F64, margin: f64) -> F64 {
    let wider = F64::new(
        short::on_grid(x.lo() - margin, margin, f64::floor),
        short::on_grid(x.hi() + margin, margin, f64::ceil),
    );
    x.hull(&wider)
}
