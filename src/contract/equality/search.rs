//! Guesses the centres in a box. It proves nothing.

use rustc_hash::FxHashSet;

use super::atoms::Atoms;
use super::centre::{Coordinate, generic_value, sample};
use crate::contract::logic::is_linear;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::tape::{NormalForm, Truth};
use crate::work::Meter;

/// The most variables that a centre fixes.
const MAX_AXES: usize = 12;
/// The most atoms that are expanded at one centre.
const MAX_ATOMS: usize = 24;
/// The most guesses that are remembered.
const MEMORY: usize = 1 << 12;
/// A probe goes this share of the way from a centre into the box.
const PROBE: f64 = 1.0 / 256.0;
/// The work of finding the simplest value of one variable.
const COORDINATE_COST: u64 = 32;

/// A centre, with the atoms that vanish there. The first is the one to refute.
pub(super) struct Guess {
    pub centre: Vec<Coordinate>,
    pub rows: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Search {
    /// For each variable: the ends of its domain that are no floats.
    ends: Vec<[Option<F64>; 2]>,
    shifts: Vec<Vec<[i64; 2]>>,
    rows: Vec<usize>,
    points: FxHashSet<Vec<Coordinate>>,
    /// The centres that it has handed out, each with its first atom.
    guesses: FxHashSet<(usize, Vec<Coordinate>)>,
}

impl Search {
    pub fn new(atoms: &Atoms, form: &NormalForm) -> Self {
        let ends =
            atoms.system().domains().iter().map(|x| rounded_ends(x.hull.outer, x.hull.inner)).collect();
        let rows = atoms.logic.atoms(&[]).iter().map(|atom| atom.row).collect();
        Self {
            ends,
            shifts: form.shifts(),
            rows,
            points: FxHashSet::default(),
            guesses: FxHashSet::default(),
        }
    }

    /// New guesses, from the simplest point of the box and the simplest rational one around it.
    pub fn guess(&mut self, x: &[F64], atoms: &mut Atoms, meter: &mut Meter) -> Vec<Guess> {
        meter.spend(COORDINATE_COST * x.len() as u64);
        self.make_room();
        let inside =
            (0..x.len()).map(|v| Coordinate::simplest_in(x[v], &self.ends[v], &self.shifts[v])).collect();
        let around = x.iter().map(|&x| Coordinate::fraction_in(x.add(&x.sub(&x)))).collect();
        let mut guesses = vec![];
        for point in [inside, around] {
            if self.points.insert(Vec::clone(&point)) {
                self.guess_at(&point, x, atoms, &mut guesses, meter);
            }
        }
        guesses
    }

    /// A new centre at the simplest point of the box, if a row is singular there. It is free in the variable `lone`, and
    /// its other atoms do not have that.
    pub fn singular_centre(
        &mut self,
        row: usize,
        lone: Option<usize>,
        x: &[F64],
        atoms: &mut Atoms,
        meter: &mut Meter,
    ) -> Option<Guess> {
        self.make_room();
        let mut centre = vec![Coordinate::Free; x.len()];
        for &v in atoms.row(row).program.variables.iter().filter(|&&v| Some(v) != lone) {
            centre[v] = Coordinate::simplest_in(x[v], &self.ends[v], &self.shifts[v]);
            meter.spend(COORDINATE_COST);
        }
        if !atoms.is_singular(row, &sample(&centre, x, &self.ends), meter) {
            return None;
        }
        self.widen(&mut centre, x, &mut |point| atoms.is_singular(row, point, meter));
        let axes = centre.iter().filter(|&&c| c != Coordinate::Free).count();
        if !(1..=MAX_AXES).contains(&axes) || !self.guesses.insert((row, centre.clone())) {
            return None;
        }
        let mut rows = self.touching(&centre, x, atoms, meter);
        rows.retain(|&other| {
            other != row && lone.is_none_or(|y| !atoms.row(other).program.variables.contains(&y))
        });
        rows.insert(0, row);
        Some(Guess { centre, rows })
    }

    fn make_room(&mut self) {
        if self.points.len() + self.guesses.len() > MEMORY {
            self.points.clear();
            self.guesses.clear();
        }
    }

    fn guess_at(
        &mut self,
        point: &[Coordinate],
        x: &[F64],
        atoms: &mut Atoms,
        out: &mut Vec<Guess>,
        meter: &mut Meter,
    ) {
        let touching = self.touching(point, x, atoms, meter);
        // Roots are for interval Newton, unless a strict inequality excludes this one.
        let has_strict = touching.iter().any(|&row| atoms.is_strict(row));
        for &row in &touching {
            if is_linear(atoms.row(row)) || (atoms.is_equation(row) && !has_strict) {
                continue;
            }
            let mut centre = vec![Coordinate::Free; x.len()];
            atoms.row(row).program.variables.iter().for_each(|&v| centre[v] = point[v]);
            if centre.iter().filter(|&&c| c != Coordinate::Free).count() > MAX_AXES {
                continue;
            }
            self.widen(&mut centre, x, &mut |point| atoms.touches(row, point, meter));
            if centre.iter().all(|&c| c == Coordinate::Free) || self.guesses.contains(&(row, centre.clone()))
            {
                continue;
            }
            let mut rows = self.touching(&centre, x, atoms, meter);
            rows.retain(|&other| other != row);
            rows.insert(0, row);
            let guess = Guess { centre, rows };
            if self.is_promising(&guess, x, atoms, meter) {
                self.guesses.insert((row, guess.centre.clone()));
                out.push(guess);
            }
        }
    }

    fn touching(&self, centre: &[Coordinate], x: &[F64], atoms: &mut Atoms, meter: &mut Meter) -> Vec<usize> {
        let point = sample(centre, x, &self.ends);
        self.rows.iter().copied().filter(|&row| atoms.touches(row, &point, meter)).take(MAX_ATOMS).collect()
    }

    /// Makes a face of a centre, as far as an atom still `touches` on it: along a variable, or along a diagonal.
    fn widen(&self, centre: &mut Vec<Coordinate>, x: &[F64], touches: &mut dyn FnMut(&[F64]) -> bool) {
        // No sign is a move along the one variable.
        for sign in [None, Some(1), Some(-1)] {
            for variable in 0..centre.len() {
                if matches!(centre[variable], Coordinate::Free | Coordinate::Like { .. }) {
                    continue;
                }
                let point = sample(centre, x, &self.ends);
                let mut wider = centre.clone();
                wider[variable] = Coordinate::Free;
                for other in (variable + 1..centre.len()).filter(|&other| centre[other] != Coordinate::Free) {
                    if let Some(sign) =
                        sign.filter(|&sign| point[other] == point[variable] * F64::point(sign as f64))
                    {
                        wider[other] = Coordinate::Like { variable, sign };
                    }
                }
                // On so short a move, rounding would hide that the atom has changed.
                let reach =
                    |x: &F64| x.hull(&(F64::point(x.mid()) * F64::new(0.875, 1.125) + F64::new(0.0, 0.125)));
                let far: Vec<_> = x.iter().map(reach).collect();
                let mut touches_in = |x: &[F64]| touches(&sample(&wider, x, &self.ends));
                if touches_in(x) && touches_in(&far) {
                    *centre = wider;
                }
            }
        }
    }

    /// Whether the first atom is smooth at some probe beside a centre, and the atoms that vanish there hold at none. If they
    /// do, it lies on the rim of a region.
    fn is_promising(&self, guess: &Guess, x: &[F64], atoms: &mut Atoms, meter: &mut Meter) -> bool {
        let centre = sample(&guess.centre, x, &self.ends);
        let axes = || (0..x.len()).filter(|&variable| guess.centre[variable] != Coordinate::Free);
        let step = |variable: usize, target: F64| {
            let offset = (target - centre[variable]).mid().clamp(-1.0, 1.0);
            F64::point(centre[variable].mid() + PROBE * offset)
        };
        // Toward the middle of the box, and along each axis toward the two ends.
        let mut probes = vec![centre.clone()];
        for variable in axes() {
            probes[0][variable] = step(variable, generic_value(variable, x[variable]));
            for end in [x[variable].lo(), x[variable].hi()] {
                let mut probe = centre.clone();
                probe[variable] = step(variable, F64::point(end.clamp(f64::MIN, f64::MAX)));
                probes.push(probe);
            }
        }
        let mut may_fail = vec![false; atoms.logic.rows()];
        let mut is_solution = |probe: &Vec<F64>| {
            for &row in &guess.rows {
                let is_side_equation = atoms.is_equation(row) && row != guess.rows[0];
                may_fail[row] = !is_side_equation && atoms.truth(row, probe, meter) != Truth::Always;
            }
            axes().all(|variable| x[variable].contains(&probe[variable].mid()))
                && !atoms.logic.is_moot(guess.rows[0], &[], &may_fail)
        };
        !probes.iter().any(&mut is_solution)
            && probes.iter().any(|probe| atoms.is_smooth(guess.rows[0], probe, meter))
    }
}

/// About the ends of a domain that are no floats, from the floats around it and within it.
fn rounded_ends(outer: F64, inner: F64) -> [Option<F64>; 2] {
    [F64::new(outer.lo(), inner.lo()), F64::new(inner.hi(), outer.hi())]
        .map(|end| (end.is_bounded() && !end.is_point()).then_some(end))
}
