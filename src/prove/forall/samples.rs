//! The values of a block's variables that have satisfied it before, and the local search for better ones.

use std::collections::VecDeque;

use super::slopes::Slopes;
use super::values::ValueSet;
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};

/// The samples that are kept.
const CAPACITY: usize = 8;
/// A new sample replaces one that is within this share of each variable's scale.
const NEAR: f64 = 1.0 / 64.0;
/// The first step of a descent, as a share of that scale.
const FIRST_STEP: f64 = 1.0 / 32.0;
/// A descent ends at steps of this share.
const LEAST_STEP: f64 = 1e-9;

/// A sample has an interval for each variable of its block, which holds a value of that variable's domain.
pub(super) struct Samples<I> {
    variables: Vec<usize>,
    sets: Vec<ValueSet<I>>,
    /// The width of each variable's domain.
    widths: Vec<f64>,
    /// The most recently useful comes first.
    pub kept: VecDeque<Vec<I>>,
}

impl<I: IntervalDomain> Samples<I> {
    /// It starts with the middle and two corners of the box of `domains`.
    pub fn new(variables: &[usize], sets: &[ValueSet<I>], domains: &[I]) -> Self {
        let mut samples = Self {
            variables: variables.to_vec(),
            sets: variables.iter().map(|&variable| sets[variable].clone()).collect(),
            widths: variables.iter().map(|&variable| domains[variable].size()).collect(),
            kept: VecDeque::new(),
        };
        for place in [I::lo, I::hi, I::mid] {
            let seed: Vec<_> = domains.iter().map(|x| I::point(place(x))).collect();
            samples.middle_of(&seed).into_iter().for_each(|sample| samples.keep(sample));
        }
        samples
    }

    /// The sample nearest to the middle of a box.
    pub fn middle_of(&self, x: &[I]) -> Option<Vec<I>> {
        let side =
            |(&v, set): (&usize, &ValueSet<I>)| if x[v].is_empty() { None } else { set.nearest(x[v].mid()) };
        self.variables.iter().zip(&self.sets).map(side).collect()
    }

    /// The box `x` with a sample for the block's variables.
    pub fn placed(&self, sample: &[I], x: &[I]) -> Vec<I> {
        let mut placed = x.to_vec();
        self.variables.iter().zip(sample).for_each(|(&variable, value)| placed[variable] = value.clone());
        placed
    }

    pub fn keep(&mut self, sample: Vec<I>) {
        let scales = self.scales(&sample);
        let is_near =
            |old: &Vec<I>| (0..old.len()).all(|k| old[k].sub(&sample[k]).magnitude() <= NEAR * scales[k]);
        self.kept.retain(|old| !is_near(old));
        self.kept.truncate(CAPACITY - 1);
        self.kept.push_front(sample);
    }

    fn scales(&self, sample: &[I]) -> Vec<f64> {
        let scale =
            |(&width, value): (&f64, &I)| if width.is_finite() { width } else { 1.0 + value.magnitude() };
        self.widths.iter().zip(sample).map(scale).collect()
    }

    /// Lowers the excess at `point` from a sample, in at most this many steps. Returns the best sample.
    ///
    /// Each variable takes the secant step to the zero of its own derivative `g`, or twice its last step if that is less:
    /// `|step'| = |step| min(2, |g'| / |g' - g|)`.
    pub fn descend(
        &self,
        mut sample: Vec<I>,
        point: &[I],
        steps: usize,
        slopes: &mut Slopes<I>,
        cx: &mut Context<I>,
    ) -> Vec<I> {
        let scales = self.scales(&sample);
        let mut lengths: Vec<_> = scales.iter().map(|scale| FIRST_STEP * scale).collect();
        let mut last = vec![0.0; sample.len()];
        let mut best = (sample.clone(), f64::INFINITY);
        for _ in 0..steps {
            let excess = slopes.excess(&self.placed(&sample, point), cx);
            if excess.value < best.1 {
                best = (sample.clone(), excess.value);
            }
            let mut has_moved = false;
            for (variable, slope) in slopes.gradient(excess, cx) {
                let Some(k) = self.variables.iter().position(|&own| own == variable) else { continue };
                if slope == 0.0 || !slope.is_finite() {
                    continue;
                } else if last[k] != 0.0 {
                    let is_convex = slope / last[k] < 1.0;
                    lengths[k] *= if is_convex { (slope / (slope - last[k])).abs().min(2.0) } else { 2.0 };
                }
                last[k] = slope;
                let step = sample[k].number(-lengths[k].copysign(slope));
                let Some(next) = self.sets[k].nearest(sample[k].mid() + step) else { continue };
                has_moved |= next.sub(&sample[k]).magnitude() > LEAST_STEP * scales[k];
                sample[k] = next;
            }
            if !has_moved {
                break;
            }
        }
        best.0
    }
}
