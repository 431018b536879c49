//! Encloses a constraint around a `0/0`, where intervals give it no finite values.
//!
//! The series along the curves that leave a centre give values as well as signs. A constraint `c y + rest`, such as the
//! objective's `f - t`, therefore bounds `y` by those of its `rest`.

use super::atoms::Atoms;
use super::expansion::Expansion;
use super::neighbourhood::{Charts, EXTRA_ORDER, halves, widest};
use super::search::Search;
use super::{MAX_CENTRES, Share};
use crate::contract::logic::turns_on_the_sign;
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, Unary, outward};
use crate::tape::{NormalForm, Row, System};
use crate::work::Meter;

/// The share of the work for the attempts that gain nothing: one for the boxes around a singularity, and one for those beside.
const FOR_FAILURES: Share = Share { first: 1 << 18, part: 32 };
/// The work for one box. Around a singularity it doubles whenever it is too little, since no split gets rid of that.
const LEAST_EFFORT: u64 = 1 << 16;
const MOST_EFFORT: u64 = 1 << 25;
/// A side of a face is not cut below this share of its scale.
const NARROWEST: f64 = 1e-9;
/// A bound that cannot refute its box may be loose by this share of what it lacks.
const SLACK: f64 = 0.5;

/// A constraint `c y + rest` whose `rest` may be singular.
#[derive(Clone, Copy, Debug)]
struct Singular {
    row: usize,
    /// `y` and `c`, if it has such a term.
    lone: Option<(usize, F64)>,
}

impl Singular {
    /// The box on which the constraint's expression is its `rest`.
    fn without_lone(&self, x: &[F64]) -> Vec<F64> {
        let mut x = x.to_vec();
        self.lone.into_iter().for_each(|(y, _)| x[y] = F64::point(0.0));
        x
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Singularities {
    form: NormalForm,
    atoms: Atoms,
    search: Search,
    rows: Vec<Singular>,
    /// The newest comes first.
    centres: Vec<(Singular, Expansion)>,
    /// Beside a singularity, and around one.
    spent_on_failures: [u64; 2],
    effort: u64,
}

impl Singularities {
    /// `None` if no constraint can have a `0/0`.
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Option<Self> {
        if system.plain().is_polynomial {
            return None;
        }
        let form = system.normal_form()?;
        let system = system.in_floats();
        let root = system.cell();
        let mut atoms = Atoms::new(system.clone());
        let singular = |row: usize| {
            let Row { program, repeats, .. } = &system.plain().rows[row];
            if !repeats || !turns_on_the_sign(system.constraint(row).requirement()) {
                return None;
            }
            let lone = program
                .variables
                .iter()
                .filter_map(|&y| Some((y, *system.plain().lone_coefficient(row, y)?)));
            let widest = lone.max_by(|a, b| root[a.0].width().total_cmp(&root[b.0].width()));
            Some(Singular { row, lone: widest })
        };
        let mut rows: Vec<_> = system.comparisons().into_iter().filter_map(singular).collect();
        rows.retain(|own| atoms.is_singular(own.row, &own.without_lone(root.variables()), &mut Meter::new()));
        let search = Search::new(&atoms, &form);
        (!rows.is_empty()).then(|| Self {
            form,
            atoms,
            search,
            rows,
            centres: vec![],
            spent_on_failures: [0; 2],
            effort: LEAST_EFFORT,
        })
    }

    /// Whether some constraint has no finite values on a box, for a `0/0` or a pole.
    pub fn are_in<I: IntervalDomain>(&mut self, x: &[I], meter: &mut Meter) -> bool {
        let x: Vec<_> = x.iter().map(outward).collect();
        self.rows.iter().any(|own| self.atoms.is_singular(own.row, &own.without_lone(&x), meter))
    }

    /// Expands each constraint that is singular on `x` around the simplest point of that.
    fn look_in(&mut self, x: &[F64], meter: &mut Meter) {
        for &own in &self.rows {
            let x = own.without_lone(x);
            if meter.spend_or_stop(0) || !self.atoms.is_singular(own.row, &x, meter) {
                continue;
            }
            let lone = own.lone.map(|(y, _)| y);
            if let Some(guess) = self.search.singular_centre(own.row, lone, &x, &mut self.atoms, meter)
                && let Some(expansion) = Expansion::new(&guess.centre, &guess.rows, &[], &self.form, meter)
            {
                self.centres.insert(0, (own, expansion));
            }
        }
        self.centres.truncate(MAX_CENTRES);
    }

    fn narrow(&mut self, x: &mut [F64], meter: &mut Meter) -> Result<(), Empty> {
        for (own, expansion) in &self.centres {
            let range = *self.atoms.system().constraint(own.row).range();
            let allowed = own.lone.map_or(range, |(y, c)| range - c * x[y]);
            let sides = own.without_lone(x);
            let Some((centre, offsets)) = expansion.offsets(&sides, meter) else { continue };
            let charts = Charts { expansion, x: &sides, offsets: &offsets, choices: &[], atoms: &self.atoms };
            let mut rest = allowed;
            // The constraint presses only against the finite ends of its range.
            for sign in [1.0, -1.0].map(F64::point).into_iter().filter(|sign| (range * sign).hi().is_finite())
            {
                let least = charts.least(sign, (allowed * sign).hi(), meter);
                rest = rest.intersect(&(F64::new(least, f64::INFINITY) * sign));
            }
            if offsets.iter().all(Tools::has_zero) && !expansion.is_undefined {
                rest = rest.hull(&self.atoms.evaluate(own.row, &centre, meter).0.intersect(&allowed));
            }
            if let Some((y, c)) = own.lone {
                x[y] = x[y].intersect(&((range - rest) / c));
            }
            if rest.is_empty() || x.iter().any(F64::is_empty) {
                return Err(Empty);
            }
        }
        Ok(())
    }
}

impl Charts<'_> {
    /// A lower bound of `sign` times the first atom's expression. It tries for one above `level`.
    fn least(&self, sign: F64, level: f64, meter: &mut Meter) -> f64 {
        let (scales, mut open) = self.faces();
        let mut goal = level;
        let mut least = f64::INFINITY;
        while let Some(mut u) = open.pop() {
            let Some(t) = self.clip(&mut u) else { continue };
            let bound = self.bound(sign, &u, t, meter);
            let (axis, share) = widest(&u, &scales);
            if bound <= goal && share >= NARROWEST && !meter.spend_or_stop(0) {
                // No bisection gets above the bound in one direction alone.
                let direction: Vec<_> = u.iter().map(|u| F64::point(u.cut().unwrap_or(u.lo()))).collect();
                let best = self.bound(sign, &direction, t, meter);
                if best == f64::NEG_INFINITY {
                    return best;
                } else if best <= level && best.is_finite() {
                    goal = goal.min(best - SLACK * (level - best).min(1.0 + best.abs()));
                }
                if bound <= goal {
                    open.extend(halves(u, axis));
                    continue;
                }
            }
            least = least.min(bound);
            goal = goal.min(least);
            if least == f64::NEG_INFINITY {
                break;
            }
        }
        least
    }

    /// The same for some directions, with no search. It is infinite where the other atoms leave no solution.
    fn bound(&self, sign: F64, u: &[F64], t: F64, meter: &mut Meter) -> f64 {
        let Self { expansion, atoms, .. } = self;
        let signs = expansion.signs(self.x, u, t, expansion.least_order + EXTRA_ORDER, meter);
        let mut is_false = vec![false; atoms.logic.rows()];
        for (root, sign) in expansion.roots.iter().zip(&signs).skip(1) {
            is_false[root.row] = sign.is_some_and(|sign| atoms.is_false_for(root.row, sign));
        }
        if atoms.logic.fails(self.choices, &is_false) {
            return f64::INFINITY;
        }
        let values = signs[0].map(|value| sign * value * t.apply(Unary::Powi(expansion.leading_power())));
        values.filter(|values| !values.is_empty()).map_or(f64::NEG_INFINITY, |values| values.lo())
    }
}

impl<I: IntervalDomain> Contractor<I> for Singularities {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let is_around = self.are_in(cell.variables(), cx);
        if self.spent_on_failures[usize::from(is_around)] > FOR_FAILURES.of(cx) {
            return Ok(());
        }
        let before: Vec<_> = cell.variables().iter().map(outward).collect();
        let (mut x, start) = (before.clone(), cx.work());
        let allowance = cx.begin_allowance(if is_around { self.effort } else { LEAST_EFFORT });
        if is_around {
            self.look_in(&x, cx);
        }
        let result = self.narrow(&mut x, cx);
        cx.end_allowance(allowance);
        result?;
        let spent = cx.work() - start;
        if is_around && spent > self.effort && self.effort < MOST_EFFORT {
            self.effort *= 2;
        } else if x.iter().zip(&before).all(|(new, old)| new.share_of(old) > SLACK) {
            self.spent_on_failures[usize::from(is_around)] += spent;
        }
        cell.narrow_to_floats(&x)
    }

    fn name(&self) -> &'static str {
        "singularities"
    }
}
