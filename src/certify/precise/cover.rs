//! Branch and prune on a grid. It closes a box by evaluation, by a preconditioned mean-value form, or as part of the
//! region of a root, which it finds if that is new.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::fixed::Fixed;
use super::system::{Matrix, System, Test, centre};
use super::{Known, PreciseRoot};
use crate::certify::stop::Stop;
use crate::certify::term::Id;
use crate::certify::values::Values;
use crate::certify::writer::{ProofWriter, Reason};

/// The radii that are tried for a root's region, as multiples of the width of the box in which it was found.
const REGIONS: [u32; 3] = [16, 4, 2];
/// The bits that a preconditioner must keep: its error is about its own size squared, in units of the grid.
const KEPT_BITS: u64 = 20;

pub enum Failure {
    /// Rounding errors keep a box undecided.
    TooCoarse,
    /// The boxes or the time ran out.
    TooLong,
}

pub struct Cover<'a, 's> {
    system: &'a System<'s>,
    /// The same terms in floats, for the constraints that are not equations.
    values: Values<'s>,
    /// The regions of the roots, with their numbers.
    regions: Vec<(usize, Vec<Fixed>)>,
    next_number: usize,
    pub roots: Vec<PreciseRoot>,
}

impl<'a, 's> Cover<'a, 's> {
    pub fn new(system: &'a System<'s>, values: Values<'s>, known: &[Known], next_number: usize) -> Self {
        let region =
            |known: &Known| (known.number, known.sides.iter().map(|side| system.grid.inward(side)).collect());
        Self { system, values, regions: known.iter().map(region).collect(), next_number, roots: vec![] }
    }

    /// Closes a box. Each that it looks at is taken from `boxes`.
    pub fn prove(
        &mut self,
        x: Vec<Fixed>,
        boxes: &mut u64,
        stop: &Stop,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Failure> {
        let grid = &self.system.grid;
        let finest = grid.one.sqrt();
        let mut pending = vec![x];
        while let Some(mut x) = pending.pop() {
            *boxes = boxes.checked_sub(1).filter(|_| !stop.is_due()).ok_or(Failure::TooLong)?;
            if self.close(&x, writer)? {
                continue;
            }
            let widest = self.system.unknowns.iter().copied().max_by_key(|&v| x[v].width());
            let v = widest.filter(|&v| x[v].width() > finest).ok_or(Failure::TooCoarse)?;
            // A short number near the middle.
            let unit = BigInt::from(10).pow((x[v].width().bits() * 3 / 10).saturating_sub(2) as u32);
            let cut = x[v].mid() / &unit * unit;
            writer.split_below(v, &grid.text(&cut));
            let mut upper = x.clone();
            (x[v].hi, upper[v].lo) = (cut.clone(), cut);
            pending.extend([upper, x]);
        }
        Ok(())
    }

    /// Writes the step that closes a box, if there is one.
    fn close(&mut self, x: &[Fixed], writer: &mut ProofWriter<'_>) -> Result<bool, Failure> {
        let system = self.system;
        if self.close_inside(x, writer) {
            return Ok(true);
        }
        if let Some(formula) = self.false_formula(x) {
            writer.empty(Reason::By(formula));
            return Ok(true);
        }
        let centre = centre(x);
        let (Some(on), Some(at)) = (system.evaluate(x), system.evaluate(&centre)) else { return Ok(false) };
        let n = system.functions.len();
        let is_refuted = |&i: &usize| system.forbids(i, &on.range[system.functions[i]].widened(&1.into()));
        if let Some(i) = (0..n).find(is_refuted) {
            writer.empty(Reason::By(system.functions[i]));
            return Ok(true);
        }
        let inverse = system.inverse(&at).unwrap_or_default();
        let alone = (0..n).map(|i| system.unit(i));
        let mut slopes = vec![];
        for (i, weights) in alone.chain(inverse.iter().cloned()).enumerate() {
            let row = system.slopes(&on, &weights);
            let (value, spread) = (system.sum(&at, &weights), system.spread(&row, x, &centre));
            // The checker's centre and rounding errors differ a little.
            let margin = value.width() + spread.width() / 100 + 1;
            // With an inverse, all functions must be zero, and so must their sums.
            if system.forbids(i % n, &value.plus(&spread).widened(&margin)) {
                let text = |w: &BigInt| system.grid.text(&(w * value.lo.signum()));
                let sum = weights
                    .iter()
                    .zip(&system.functions)
                    .filter(|(w, _)| !w.is_zero())
                    .map(|(w, &f)| (text(w), f));
                writer.empty(Reason::MeanValue(&Vec::from_iter(sum)));
                return Ok(true);
            }
            slopes.push(row);
        }
        self.check_precision(&inverse)?;
        if !inverse.is_empty() && self.contracts(&slopes[n..]) {
            self.add_root(x, writer);
        }
        Ok(self.close_inside(x, writer))
    }

    fn close_inside(&self, x: &[Fixed], writer: &mut ProofWriter<'_>) -> bool {
        self.region_of(x).map(|number| writer.inside(number)).is_some()
    }

    fn region_of(&self, x: &[Fixed]) -> Option<usize> {
        let holder =
            self.regions.iter().find(|(_, region)| x.iter().zip(region).all(|(x, side)| x.is_subset(side)));
        holder.map(|(number, _)| *number)
    }

    /// A required formula that floats show to be false on a box.
    fn false_formula(&mut self, x: &[Fixed]) -> Option<Id> {
        self.values.run_all(&self.system.grid.floats(x));
        self.values.statement.required.iter().copied().find(|&formula| !self.values.may_hold(formula))
    }

    fn check_precision(&self, inverse: &Matrix) -> Result<(), Failure> {
        let unit = self.system.grid.one.bits();
        let size = inverse.iter().flatten().map(BigInt::bits).max().unwrap_or(0).saturating_sub(unit);
        if 2 * size + KEPT_BITS > unit { Err(Failure::TooCoarse) } else { Ok(()) }
    }

    /// Whether `|I - Y J| <= 1/4` in each row, given the rows of `Y J`.
    fn contracts(&self, rows: &[Vec<Fixed>]) -> bool {
        let System { grid, unknowns, .. } = self.system;
        let error = |row: &[Fixed], v: Id, u: Id| row[u].minus(&grid.integer((u == v).into())).mag();
        rows.iter()
            .zip(unknowns)
            .all(|(row, &v)| unknowns.iter().map(|&u| error(row, v, u)).sum::<BigInt>() * 4 <= grid.one)
    }

    /// Declares the root that Newton's method finds from a box, if it is new, near, and may be a solution.
    fn add_root(&mut self, x: &[Fixed], writer: &mut ProofWriter<'_>) {
        let system = self.system;
        let Some(test) = system.enclose_root(centre(x)) else { return };
        let Test { enclosure, .. } = &test;
        let width = x.iter().map(Fixed::width).max().unwrap_or_default().max(system.grid.one.sqrt());
        let is_near = enclosure.iter().zip(x).all(|(e, x)| e.is_subset(&x.widened(&(&width / 8))));
        if !is_near || self.region_of(&centre(enclosure)).is_some() || self.false_formula(enclosure).is_some()
        {
            return;
        }
        let around = |factor: u32| {
            let mut region = enclosure.clone();
            system.unknowns.iter().for_each(|&v| region[v] = region[v].widened(&(&width * factor)));
            region
        };
        if let Some(region) = REGIONS.into_iter().map(around).find(|region| system.passes(&test, region)) {
            let root = PreciseRoot::new(system, &mut self.values, &test, &region);
            writer.precise_root(&root.line);
            self.regions.push((self.next_number + self.roots.len(), region));
            self.roots.push(root);
        }
    }
}
