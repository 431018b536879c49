//! The parts of a proof that need more than binary64: close roots, ill-conditioned systems, and many digits.
//!
//! Each is written between two lines `precision`, so the rest of the proof is checked at full speed. The arithmetic
//! is that of long integers. Only the elementary functions need MPFR.

mod cover;
mod fixed;
mod system;

use cover::{Cover, Failure};
use fixed::Fixed;
use system::{System, Test, centre};

use super::state::Rows;
use super::statement::Statement;
use super::stop::Stop;
use super::values::Values;
use super::writer::{DecimalRoot, ProofWriter, Root};
use crate::domain::{F64, IntervalDomain, Rational, Tools};

/// The decimal places with which a box is tried, in turn. A grid parts roots that differ in half of its places.
const PLACES: [u32; 5] = [40, 80, 160, 320, 640];
/// The most digits of a root of algebraic equations. The checker's work for them must be paid by the line's length.
const MAX_ALGEBRAIC_DIGITS: u32 = 1000;
/// The same with an elementary function.
const MAX_DIGITS: u32 = 200;
/// The places of a root beyond the digits that are asked for, which its conditioning may use up.
const SPARE_PLACES: u32 = 20;

/// The region of a root, exactly.
#[derive(Clone, Debug)]
pub(super) struct Known {
    pub number: usize,
    pub sides: Vec<[Rational; 2]>,
}

#[derive(Debug)]
pub(super) struct PreciseRoot {
    line: DecimalRoot,
    /// Holds its box.
    pub enclosure: Vec<F64>,
    pub region: Vec<[Rational; 2]>,
    pub is_solution: bool,
}

impl PreciseRoot {
    fn new(system: &System<'_>, values: &mut Values<'_>, test: &Test, region: &[Fixed]) -> Self {
        let grid = &system.grid;
        let ends =
            |x: &[Fixed]| x.iter().flat_map(|side| [&side.lo, &side.hi]).map(|end| grid.text(end)).collect();
        let line = DecimalRoot {
            equations: system.formulas.clone(),
            enclosure: ends(&test.enclosure),
            region: ends(region),
            inverse: test.inverse.iter().flatten().map(|entry| grid.text(entry)).collect(),
        };
        let enclosure = grid.floats(&test.enclosure);
        values.run_all(&enclosure);
        let is_certain = values.certainties(&system.formulas);
        let is_solution = values.statement.required.iter().all(|&formula| is_certain[formula]);
        let region = region.iter().map(|side| [&side.lo, &side.hi].map(|end| grid.value(end))).collect();
        Self { line, enclosure, region, is_solution }
    }
}

/// What the precise steps are about.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precise<'s> {
    pub statement: &'s Statement,
    pub rows: &'s Rows,
    pub stop: &'s Stop,
    /// The digits that each root is to have.
    pub digits: Option<u32>,
}

impl Precise<'_> {
    /// Closes the current box `x`, if at most `boxes` suffice. Returns the new roots, which are numbered from
    /// `next_number` on.
    pub fn close(
        &self,
        x: &[F64],
        known: &[Known],
        next_number: usize,
        boxes: &mut u64,
        writer: &mut ProofWriter<'_>,
    ) -> Option<Vec<PreciseRoot>> {
        let is_fixed = |(v, side): (usize, &F64)| !self.rows.is_whole[v] || side.is_point();
        if !x.iter().enumerate().all(is_fixed) {
            return None;
        }
        let least = self.places(&System::new(self.statement, self.rows, PLACES[0])?, x);
        for places in PLACES {
            let system = System::new(self.statement, self.rows, places + least)?;
            let first = x.iter().map(|side| system.grid.outward(side)).collect::<Option<_>>()?;
            let mut cover = Cover::new(&system, Values::new(self.statement), known, next_number);
            let mut lines = vec![];
            let outcome = cover.prove(first, boxes, self.stop, &mut ProofWriter::draft(&mut lines));
            match outcome {
                Ok(()) => {
                    writer.at_precision(system.grid.digits(), |writer| writer.append(&lines));
                    return Some(cover.roots);
                }
                // An inequality that stays undecided most likely touches, and then no digits help.
                Err(Failure::TooCoarse) if system.formulas.is_empty() && places > PLACES[0] => break,
                Err(Failure::TooCoarse) if system.is_algebraic || places < MAX_DIGITS => {}
                Err(_) => break,
            }
        }
        None
    }

    /// Declares a root that floats have proven, in the same region, with the digits that are asked for.
    pub fn sharpen(
        &self,
        root: &Root,
        is_solution: bool,
        writer: &mut ProofWriter<'_>,
    ) -> Option<PreciseRoot> {
        if self.digits.is_none() || root.enclosure.iter().all(Tools::is_point) {
            return None;
        }
        let places = self.places(&System::new(self.statement, self.rows, PLACES[0])?, &root.enclosure);
        let system = System::new(self.statement, self.rows, places + SPARE_PLACES)?;
        let on_grid = |x: &[F64]| x.iter().map(|side| system.grid.outward(side)).collect::<Option<Vec<_>>>();
        let test = system.enclose_root(centre(&on_grid(&root.enclosure)?))?;
        let region = on_grid(&root.region)?;
        let precise = PreciseRoot::new(&system, &mut Values::new(self.statement), &test, &region);
        if !system.passes(&test, &region) || (is_solution && !precise.is_solution) {
            return None;
        }
        writer.at_precision(system.grid.digits(), |writer| writer.precise_root(&precise.line));
        Some(precise)
    }

    /// The places that give the digits that are asked for, to numbers of the size of `x`.
    fn places(&self, system: &System<'_>, x: &[F64]) -> u32 {
        let zeros = |side: &F64| if side.has_zero() { 0 } else { -side.mig().log10().min(0.0) as u32 };
        let most = if system.is_algebraic { MAX_ALGEBRAIC_DIGITS } else { MAX_DIGITS };
        self.digits.map_or(0, |digits| digits.min(most) + x.iter().map(zeros).max().unwrap_or(0))
    }
}
