//! Refutes an atom around a centre.
//!
//! With the offsets `d = x - c`, their scales `s` and weights `w`, each point but the centre has one
//! `t = max_k |d_k / s_k|^(1 / w_k) > 0`. So it is `c + u t^w` for some `u` on a face of the box `[-s, s]`. Those faces
//! are bisected, until the signs of the series refute the atom on each part.

use super::atoms::Atoms;
use super::centre::Coordinate;
use super::expansion::Expansion;
use crate::domain::{Binary, Choice, F64, IntervalDomain, Tools, Unary};
use crate::linalg::Triangle;
use crate::tape::{Hessian, Truth};
use crate::work::Meter;

/// The terms that a series has past the leading one.
pub(super) const EXTRA_ORDER: usize = 3;
/// A side of a face is not cut below this share of its scale.
const NARROWEST: f64 = 1e-3;
/// A centre is near a box that it is no further from than this many widths.
const NEAR: f64 = 4.0;
/// So is one within this distance, where rounding may hide the sign of a flat function.
const CLOSE: f64 = 1e-2;
/// A semidefinite matrix is definite once its positive diagonal is divided by this.
const DEFINITE: f64 = 1.0 - 1e-9;

/// Where on a box an atom is of no use: it is false, or something that must hold with it is.
pub(super) enum Refuted {
    Everywhere,
    /// Everywhere but at the centre, which lies in this box.
    OffCentre(Vec<F64>),
}

#[derive(Clone, Debug)]
pub(super) struct Neighbourhood {
    expansion: Expansion,
    /// That of the atom, if it is stationary at a centre of several axes.
    hessian: Option<Hessian>,
}

impl Neighbourhood {
    pub fn new(expansion: Expansion, atoms: &Atoms) -> Self {
        let row = expansion.roots[0].row;
        let has_hessian = expansion.axes.len() > 1 && expansion.is_stationary() && !atoms.asks_undefined(row);
        Self { hessian: has_hessian.then(|| Hessian::of_row(atoms.system(), row)), expansion }
    }

    /// The atom that it refutes.
    pub fn row(&self) -> usize {
        self.expansion.roots[0].row
    }

    /// Tries a box, if that is near.
    pub fn refute(
        &mut self,
        x: &[F64],
        choices: &[Choice],
        atoms: &mut Atoms,
        meter: &mut Meter,
    ) -> Option<Refuted> {
        let (centre, offsets) = self.expansion.offsets(x, meter)?;
        let is_refuted = self.is_definite(x, &centre, atoms, meter)
            || Charts { expansion: &self.expansion, x, offsets: &offsets, choices, atoms }.refute(meter);
        if !is_refuted {
            None
        } else if !offsets.iter().all(Tools::has_zero) || self.fails_at(&centre, choices, atoms, meter) {
            Some(Refuted::Everywhere)
        } else {
            Some(Refuted::OffCentre(centre))
        }
    }

    /// Whether the atom is of no use at the centre itself.
    fn fails_at(&self, centre: &[F64], choices: &[Choice], atoms: &mut Atoms, meter: &mut Meter) -> bool {
        let mut is_false = vec![false; atoms.logic.rows()];
        for atom in atoms.logic.atoms(choices) {
            is_false[atom.row] = atoms.truth(atom.row, centre, meter) == Truth::Never;
        }
        for root in self.expansion.roots.iter().filter(|root| root.is_zero) {
            is_false[root.row] |= atoms.is_strict(root.row);
        }
        atoms.logic.is_moot(self.row(), choices, &is_false)
    }

    /// Whether the Hessian `H` on the way from the centre gives `f(c + d) = d^T H d / 2` a sign that refutes the atom.
    fn is_definite(&mut self, x: &[F64], centre: &[F64], atoms: &Atoms, meter: &mut Meter) -> bool {
        let row = self.row();
        let hull: Vec<_> = x.iter().zip(centre).map(|(x, c)| x.hull(c)).collect();
        let Some(entries) = self.hessian.as_mut().and_then(|hessian| hessian.on(&hull, meter)) else {
            return false;
        };
        let axes = &self.expansion.axes;
        let axis_of = |variable: usize| axes.iter().position(|axis| axis.variable == variable);
        let refuting = [1.0, -1.0].map(F64::point).into_iter();
        refuting.filter(|&sign| atoms.is_false_for(row, sign)).any(|sign| {
            let mut matrix = Triangle::new(axes.len(), F64::point(0.0));
            for &(i, j, entry) in entries {
                if let Some(position) = axis_of(i).zip(axis_of(j)) {
                    matrix[position] = entry * sign * F64::point(if i == j { DEFINITE } else { 1.0 });
                }
            }
            (0..axes.len()).all(|k| matrix[(k, k)].lo() > 0.0)
                && matrix.is_semidefinite(&vec![1.0; axes.len()])
        })
    }
}

impl Expansion {
    /// If a box is near: one that holds its part of the centre, and the values of `d` along each axis.
    pub fn offsets(&self, x: &[F64], meter: &mut Meter) -> Option<(Vec<F64>, Vec<F64>)> {
        let mut centre = x.to_vec();
        let mut offsets = vec![];
        meter.spend(x.len() as u64);
        for (axis, value) in self.axes.iter().zip(self.centre(x)) {
            let offset = x[axis.variable] - value;
            centre[axis.variable] = value;
            // A box may reach past an end that is no float, but no solution does.
            offsets.push(match axis.coordinate {
                Coordinate::End(0) => offset.positive_part(),
                Coordinate::End(_) => -(-offset).positive_part(),
                _ => offset,
            });
        }
        let largest = |size: fn(&F64) -> f64| offsets.iter().map(size).fold(0.0, f64::max);
        if offsets.iter().any(F64::is_empty) || largest(F64::mig) > (NEAR * largest(F64::width)).max(CLOSE) {
            return None;
        }
        Some((centre, offsets))
    }
}

/// The points of one box, but for the centre.
pub(super) struct Charts<'a> {
    pub expansion: &'a Expansion,
    pub x: &'a [F64],
    /// The values of `d` along each axis.
    pub offsets: &'a [F64],
    pub choices: &'a [Choice],
    pub atoms: &'a Atoms,
}

impl Charts<'_> {
    /// The scales `s`, and the faces of `[-s, s]`.
    pub fn faces(&self) -> (Vec<f64>, Vec<Vec<F64>>) {
        let scales: Vec<_> =
            self.offsets.iter().map(|d| if d.is_bounded() { d.mag() } else { 1.0 }).collect();
        let mut open = vec![];
        for (axis, &scale) in scales.iter().enumerate().filter(|(_, scale)| **scale > 0.0) {
            for end in [-scale, scale] {
                let mut u: Vec<_> = scales.iter().map(|&scale| F64::new(-scale, scale)).collect();
                u[axis] = F64::point(end);
                open.push(u);
            }
        }
        (scales, open)
    }

    fn refute(&self, meter: &mut Meter) -> bool {
        let (scales, mut open) = self.faces();
        while let Some(mut u) = open.pop() {
            let Some(t) = self.clip(&mut u) else { continue };
            if self.fails(&u, t, meter) {
                continue;
            }
            let (axis, share) = widest(&u, &scales);
            // If one direction alone is not refuted, then only a smaller box can be.
            let direction: Vec<_> = u.iter().map(|u| F64::point(u.cut().unwrap_or(u.lo()))).collect();
            if share < NARROWEST || meter.spend_or_stop(0) || !self.fails(&direction, t, meter) {
                return false;
            }
            open.extend(halves(u, axis));
        }
        true
    }

    /// The values of `t` at which `u t^w` may lie in the box. It narrows `u` to those. `None` if no positive one is left.
    pub fn clip(&self, u: &mut [F64]) -> Option<F64> {
        let weights = || self.expansion.axes.iter().map(|axis| axis.weight);
        let mut t = F64::new(0.0, f64::INFINITY);
        for ((u, &d), w) in u.iter().zip(self.offsets).zip(weights()).filter(|((u, _), _)| !u.has_zero()) {
            let power = (d / u).positive_part();
            let root = F64::point(1.0) / F64::point(w.into());
            t = t.intersect(&if w == 1 { power } else { power.combine(Binary::Pow, &root) });
        }
        if t.is_empty() || t.is_zero() {
            return None;
        }
        for ((u, &d), w) in u.iter_mut().zip(self.offsets).zip(weights()) {
            *u = u.intersect(&(d / t.apply(Unary::Powi(w))));
        }
        (!u.iter().any(F64::is_empty)).then_some(t)
    }

    /// A series that is all remainder is Lagrange's form. It is coarser, but may keep its sign out to infinity, or up to a
    /// point of a face where the leading coefficient is zero.
    fn fails(&self, u: &[F64], t: F64, meter: &mut Meter) -> bool {
        let Self { expansion, atoms, .. } = self;
        let extras: &[usize] =
            if u.len() == 1 || !t.is_bounded() { &[0, EXTRA_ORDER] } else { &[EXTRA_ORDER] };
        let mut is_false = vec![false; atoms.logic.rows()];
        extras.iter().any(|extra| {
            let signs = expansion.signs(self.x, u, t, expansion.least_order + extra, meter);
            for (root, sign) in expansion.roots.iter().zip(signs) {
                is_false[root.row] |= sign.is_some_and(|sign| atoms.is_false_for(root.row, sign));
            }
            meter.spend(is_false.len() as u64);
            atoms.logic.is_moot(expansion.roots[0].row, self.choices, &is_false)
        })
    }
}

/// The widest side of a part of a face, and its share of its scale.
pub(super) fn widest(u: &[F64], scales: &[f64]) -> (usize, f64) {
    let share = |axis: usize| if scales[axis] > 0.0 { u[axis].width() / scales[axis] } else { 0.0 };
    let widest = (0..u.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0);
    (widest, share(widest))
}

/// A part of a face, cut at zero or else in the middle.
pub(super) fn halves(u: Vec<F64>, axis: usize) -> [Vec<F64>; 2] {
    let side = u[axis];
    let cut = if F64::point(0.0).is_interior(&side) { 0.0 } else { side.mid() };
    let mut halves = [u.clone(), u];
    halves[0][axis] = F64::new(side.lo(), cut);
    halves[1][axis] = F64::new(cut, side.hi());
    halves
}
