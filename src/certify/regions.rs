//! The regions that a certificate declares: one around each root, and those that are left open.

use std::collections::BTreeMap;

use super::advice::{Advice, Advised, Content, UNFINISHED};
use super::roots::{Proven, RootFinder, as_printed};
use super::short;
use super::stop::Stop;
use super::summary::Summary;
use super::writer::ProofWriter;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::prove::hull;

/// An open region reaches beyond what it is for by this share of each variable's scale. Nearer to a multiple root,
/// rounding errors would leave boxes undecided.
const MARGIN: f64 = 1e-4;
/// More boxes than this, left open for one reason, become one.
const MAX_ALIKE: usize = 100;
/// Half of the checker's limits on the regions, and on their sides in all.
const MAX_ROOTS: usize = 100_000;
const MAX_SIDES: usize = 1 << 22;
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
    pub finder: RootFinder<'s>,
    pub all: Vec<Region>,
    /// Those of the roots, as they are printed.
    enclosures: Vec<Vec<F64>>,
    /// Holds the objective at a solution.
    pub attained: Option<F64>,
    pub summary: Summary,
}

impl<'s> Regions<'s> {
    pub fn new(finder: RootFinder<'s>) -> Self {
        Self { finder, all: vec![], enclosures: vec![], attained: None, summary: Summary::default() }
    }

    /// Proves what it can of the advice. The rest gives open regions.
    pub fn follow(&mut self, advice: Advice, stop: &Stop, writer: &mut ProofWriter<'_>) {
        let mut open = BTreeMap::<String, Vec<Vec<F64>>>::new();
        for Advised { sides, content } in advice.boxes {
            let reason = match content {
                Content::Feasible => {
                    self.add_feasible(&sides, writer);
                    continue;
                }
                Content::Root if stop.is_due() || self.is_full() => UNFINISHED.into(),
                Content::Root if self.add_root(&sides, writer) => continue,
                Content::Root => "no-regular-root".into(),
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
        let Some(Proven { root, is_solution }) = self.finder.isolate(guess) else { return false };
        let printed = Vec::from_iter(root.enclosure.iter().map(as_printed));
        if self.enclosures.iter().any(|earlier| earlier.iter().zip(&printed).all(|(a, b)| a.meets(b))) {
            return false;
        }
        writer.root(&root);
        self.all.push(Region { sides: root.region, reason: None, number: Some(self.declared()) });
        self.enclosures.push(printed);
        self.summary.solutions += usize::from(is_solution);
        self.summary.doubtful += usize::from(!is_solution);
        true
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
            .map(|(v, side)| widen(side, MARGIN * self.finder.rows.scale(v, side.mig())))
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
