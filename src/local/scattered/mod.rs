//! Guesses at roots, by Newton's method from scattered points. Only a proof makes a guess count.

mod branin;

use branin::BraninCurves;
use num_traits::ToPrimitive;

use crate::contract::{Context, HansenSengupta, Inverse};
use crate::domain::{IntervalDomain, Random, Tools};
use crate::tape::{Jacobian, System};

/// Each step inverts a dense matrix.
const MAX_UNKNOWNS: usize = 200;
const MAX_STEPS: usize = 60;
/// From nearby, a regular root takes only a few.
const MAX_LOCAL_STEPS: usize = 12;
/// A step that must be damped more than this leads nowhere.
const LEAST_DAMPING: f64 = 1e-4;
/// After a relative step of this length, the next would be rounding noise.
const CONVERGED: f64 = 1e-9;
/// The decades of the starting values: what quantities in ordinary units take.
const DECADES: [f64; 2] = [-3.0, 4.0];

#[derive(Debug)]
pub struct ScatteredNewton<I: IntervalDomain> {
    jacobian: Jacobian<I>,
    /// It picks the unknowns of each step, where the variables are more than the equations.
    pivots: HansenSengupta<I>,
    inverse: Inverse<I>,
    random: Random,
    trails: BraninCurves,
    /// The work that they have had more than the fresh starts.
    lead_of_trails: i64,
}

impl<I: IntervalDomain> ScatteredNewton<I> {
    /// For a system of continuous variables, with no more equations than those.
    pub fn new(system: &System<I>) -> Option<Self> {
        let is_continuous = system.domains().iter().all(|domain| !domain.is_discrete);
        let equations = system.equations();
        (is_continuous && (1..=system.dimension().min(MAX_UNKNOWNS)).contains(&equations.len())).then(|| {
            Self {
                jacobian: Jacobian::of_equations(system),
                pivots: HansenSengupta::new(system),
                inverse: Inverse::new(),
                random: Random::default(),
                trails: BraninCurves::default(),
                lead_of_trails: 0,
            }
        })
    }

    /// The variables that the last guess was solved for, in increasing order.
    pub fn unknowns(&self) -> &[usize] {
        self.pivots.unknowns()
    }

    /// The point to which the iteration converges from a likely one of a wide box, if it does. Half of the work goes
    /// to the [`branin`] curves from the roots so far.
    pub fn guess(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let before = cx.statistics.work;
        let is_trail = !self.trails.is_empty() && self.lead_of_trails <= 0;
        let point = if is_trail { self.follow_a_trail(cx) } else { self.guess_afresh(x, cx) };
        let work = (cx.statistics.work - before) as i64;
        self.lead_of_trails = (self.lead_of_trails + if is_trail { work } else { -work }).max(0);
        Some(self.as_box(&point?))
    }

    fn guess_afresh(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<f64>> {
        let start = self.start(x);
        let point = self.iterate(start, MAX_STEPS, cx)?;
        if point.len() == self.unknowns().len() {
            self.trails.note(&point);
        }
        Some(point)
    }

    /// The same from any point of a narrow box, if it stays there.
    pub fn guess_within(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let start = match x.iter().all(I::is_bounded) {
            true => x.iter().map(I::to_f64).map(|[lo, hi]| lo + (hi - lo) * self.random.uniform()).collect(),
            false => self.start(x),
        };
        let is_square = self.jacobian.system().freedom() == 0;
        let point = self.iterate(start, if is_square { MAX_LOCAL_STEPS } else { MAX_STEPS }, cx)?;
        Some(self.as_box(&point)).filter(|point| point.iter().zip(x).all(|(value, side)| value.meets(side)))
    }

    fn iterate(&mut self, mut point: Vec<f64>, steps: usize, cx: &mut Context<I>) -> Option<Vec<f64>> {
        let mut damping: f64 = 1.0;
        for _ in 0..steps {
            self.linearise(&point, cx)?;
            let step = self.correction(&point, cx)?;
            let scales: Vec<_> =
                point.iter().zip(&step).map(|(x, dx)| x.abs().max(1e-3 * dx.abs()).max(1e-12)).collect();
            let length = |step: &[f64]| {
                step.iter().zip(&scales).map(|(dx, scale)| (dx / scale).powi(2)).sum::<f64>().sqrt()
            };
            let moved = |damping: f64| branin::moved(&point, damping, &step);
            if length(&step) < CONVERGED {
                return Some(moved(1.0));
            }
            // The natural monotonicity test (Deuflhard 2011), which no scaling of the equations changes:
            // |J(x)^-1 f(x + d s)| <= (1 - d/4) |s|, for the step s and the damping d.
            damping = (4.0 * damping).min(1.0);
            while !self
                .correction(&moved(damping), cx)
                .is_some_and(|next| length(&next) <= (1.0 - damping / 4.0) * length(&step))
            {
                damping = Some(damping / 2.0).filter(|&damping| damping >= LEAST_DAMPING)?;
            }
            point = moved(damping);
        }
        None
    }

    /// Half of the starts are positive, as most quantities are. The magnitudes scatter about one of their own,
    /// from not at all to widely.
    fn start(&mut self, x: &[I]) -> Vec<f64> {
        let [least, most] = DECADES;
        let negative_share = if self.random.uniform() < 0.5 { 0.0 } else { 0.5 };
        let centre =
            if self.random.uniform() < 0.5 { -0.5 } else { least + (most - least) * self.random.uniform() };
        let scatter = self.random.uniform();
        let mut value = |x: &I| {
            let own = least + (most - least) * self.random.uniform();
            let decade = if self.random.uniform() < scatter * scatter {
                own
            } else {
                centre + self.random.uniform() - 0.5
            };
            let size = pxfm::f_exp10(decade);
            let value = if self.random.uniform() < negative_share { -size } else { size };
            match x.to_f64() {
                [lo, hi] if lo < value && value < hi => value,
                [lo, hi] if hi - lo < 2.0 * size => lo + (hi - lo) * self.random.uniform(),
                [lo, hi] => {
                    if value <= lo {
                        lo + size
                    } else {
                        hi - size
                    }
                }
            }
        };
        x.iter().map(&mut value).collect()
    }

    fn as_box(&self, point: &[f64]) -> Vec<I> {
        point.iter().map(|&value| self.jacobian.system().zero().constant(value)).collect()
    }

    /// Inverts the Jacobian at a point.
    fn linearise(&mut self, point: &[f64], cx: &mut Context<I>) -> Option<()> {
        let x = self.as_box(point);
        (!cx.spend_or_stop(self.jacobian.cost()) && point.iter().all(|value| value.is_finite()))
            .then_some(())?;
        self.pivots.choose_unknowns(&x, cx).then_some(())?;
        self.jacobian.evaluate(&x);
        self.jacobian.differentiate();
        let unknowns = self.pivots.unknowns();
        (0..unknowns.len()).all(|row| self.jacobian.is_valid(row)).then_some(())?;
        let entries = (0..unknowns.len()).flat_map(|i| {
            self.jacobian
                .row(i)
                .iter()
                .filter_map(move |(v, entry)| Some((i, unknowns.binary_search(v).ok()?, entry)))
        });
        self.inverse.compute(unknowns.len(), entries, &x[0], cx)
    }

    /// `-J^-1 f(point)`, with the last inverse.
    fn correction(&mut self, point: &[f64], cx: &mut Context<I>) -> Option<Vec<f64>> {
        let n = self.unknowns().len();
        cx.spend(self.jacobian.cost() / 3 + (20 + n * n / 8) as u64);
        point.iter().all(|value| value.is_finite()).then_some(())?;
        self.jacobian.evaluate_centre(&self.as_box(point));
        let value =
            |row| Some(self.jacobian.value_at_centre(row)).filter(|value| value.is_bounded())?.mid().to_f64();
        let values = (0..n).map(value).collect::<Option<Vec<_>>>()?;
        let product = |row: &[I::Bound]| {
            row.iter().zip(&values).map(|(a, f)| Some(-a.to_f64()? * f)).sum::<Option<f64>>()
        };
        let mut step = vec![0.0; point.len()];
        for (&variable, row) in self.unknowns().iter().zip(self.inverse.entries.chunks(n)) {
            step[variable] = product(row)?;
        }
        Some(step)
    }
}
