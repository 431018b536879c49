//! Branch and prune on the variables of one block, for a whole box of its parameters at once.

use super::{Projection, Shadow, include};
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::split::Split;

/// A bound variable is cut while its impact is at least this share of the greatest one of a parameter.
const FINER: f64 = 0.25;
/// The same where there are equations. A part must then be wide enough to hold a root for each value of the parameters.
const COARSER: f64 = 2.0;
/// A root is sought in a part that has kept at least this share of each side of the parameters.
const MOSTLY: f64 = 0.5;
/// The impact of an unbounded variable. It outweighs any other.
const UNBOUNDED: f64 = 1e6;
/// A part needs no cut if the samples reach to within this share of each side of the box from its ends.
const SLACK: f64 = 0.1;
/// The work of the charts at infinity on one part.
const FOR_CHARTS: u64 = 1 << 17;

/// What a subdivision is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// A small box around the points at which the block holds.
    Shadow,
    /// A proof that it holds nowhere, or else a sample.
    Refutation,
    /// A proof that its equations have a root everywhere.
    Roots,
}

impl<I: IntervalDomain> Projection<I> {
    /// Breadth first, so that the parts which are left at the limit are alike in size.
    pub(super) fn subdivide(&mut self, x: &[I], aim: Aim, mut cuts: usize, cx: &mut Context<I>) -> Shadow<I> {
        // The hull of the points at which some sample may satisfy the block. No cut can take those out of the shadow.
        let mut reach = None;
        let uses_samples = self.has_samples() && aim != Aim::Roots;
        if uses_samples {
            self.polish(x, cx);
            if let Some(sample) = self.last_sample() {
                self.try_sample(sample.to_vec(), x, &mut reach, cx);
            }
        }
        let last_root = self.roots.as_ref().and_then(|roots| roots.last.clone());
        if last_root.is_some_and(|root| self.has_roots_everywhere(x, &root, cx)) {
            return Shadow::Everywhere;
        }
        let mut queue = self.ancestors.inheritance(x);
        let mut survivors = vec![];
        while let Some(mut part) = queue.pop_front() {
            if (aim == Aim::Refutation && reach.is_some()) || self.is_reached(x, x, reach.as_deref()) {
                return Shadow::Within(x.to_vec());
            } else if cx.spend_or_stop(1) {
                survivors.push(part);
                continue;
            } else if self.narrow_part(&mut part, cx).is_err() {
                continue;
            }
            let is_wide = self.plan.parameters.iter().all(|&v| part[v].share_of(&x[v]) >= MOSTLY);
            if (is_wide || self.is_point(x)) && self.has_roots_everywhere(x, part.variables(), cx) {
                return Shadow::Everywhere;
            }
            if uses_samples && !self.is_reached(part.variables(), x, reach.as_deref()) {
                self.sample_part(part.variables(), x, &mut reach, cx);
            }
            let is_worth_a_cut = cuts > 0 && !self.is_reached(part.variables(), x, reach.as_deref());
            match is_worth_a_cut.then(|| self.split(&part, cx)).flatten() {
                Some(split) => {
                    queue.extend(split.children(part, &self.plan.matrix, cx));
                    cuts -= 1;
                }
                None if aim == Aim::Refutation => return Shadow::Within(x.to_vec()),
                None => survivors.push(part),
            }
        }
        let mut shadow = None;
        survivors.iter().for_each(|part| include(&mut shadow, part.variables()));
        if aim != Aim::Refutation {
            self.ancestors.bequeath(x, survivors);
        }
        // An inherited part has its ancestor's sides for the variables that the block does not have.
        shadow.map_or(Shadow::Nowhere, |hull| Shadow::Within(self.plan.with_parameters(x, &hull)))
    }

    /// Narrows a part. For each value of the parameters at which the block holds in it, it still does.
    fn narrow_part(&mut self, part: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.begin_node();
        self.plan.matrix.adopt(part);
        self.take_ends(part, cx)?;
        self.contractor.contract(part, cx)?;
        if self.plan.variables.iter().any(|&variable| !part[variable].is_bounded()) {
            self.asymptotics.cut_tails(part, cx)?;
            if self.charts.take_turn() {
                let result = self.asymptotics.close_in(part, FOR_CHARTS, cx);
                self.charts.record(result.is_err());
                result?;
            }
        }
        for block in &mut self.negated {
            let mut x = part.variables().to_vec();
            block.narrow_to_failures(&mut x, cx)?;
            block.plan.parameters.iter().try_for_each(|&variable| part.narrow(variable, &x[variable]))?;
        }
        part.tidy_gaps()
    }

    /// Fixes each variable in which the block is monotonic at its better end. That may show it for further ones.
    fn take_ends(&mut self, part: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut open = self.plan.unshared.clone();
        open.retain(|&variable| part[variable].cut().is_some());
        while !open.is_empty() {
            let monotonicity = self.slopes.monotonicity(part.variables(), &self.sets, cx);
            let mut left = vec![];
            for &variable in &open {
                let end = |is_upper| self.sets[variable].end_of(&part[variable], is_upper);
                let lower = monotonicity[variable].may_fall.then(|| end(false)).flatten();
                match lower.or_else(|| monotonicity[variable].may_rise.then(|| end(true)).flatten()) {
                    Some(end) => part.narrow(variable, &end)?,
                    None => left.push(variable),
                }
            }
            if left.len() == open.len() {
                break;
            }
            open = left;
        }
        Ok(())
    }

    /// Whether a root near a part satisfies the block, for each value of the parameters in `x`.
    fn has_roots_everywhere(&mut self, x: &[I], part: &[I], cx: &mut Context<I>) -> bool {
        let Some(roots) = &mut self.roots else { return false };
        let mut near = x.to_vec();
        self.plan.variables.iter().for_each(|&variable| near[variable] = part[variable].clone());
        let Some(proven) = roots.prove(&near, &self.sets, cx) else { return false };
        self.negated.iter_mut().all(|block| block.is_refuted(&proven, cx))
    }

    /// Tries the middle of a part as a sample, if it seems to satisfy `M`.
    fn sample_part(&mut self, part: &[I], x: &[I], reach: &mut Option<Vec<I>>, cx: &mut Context<I>) {
        let Some(mut sample) = self.samples.middle_of(part) else { return };
        let centre = self.centre(part);
        if self.slopes.excess(&self.samples.placed(&sample, &centre), cx).value > 0.0 {
            return;
        } else if self.negated.is_empty() {
            sample = self.samples.descend(sample, &centre, self.steps(x), &mut self.slopes, cx);
        }
        self.try_sample(sample, x, reach, cx);
    }

    /// Keeps a sample if it may satisfy the block somewhere in `x`, and adds those points to `reach`.
    fn try_sample(&mut self, sample: Vec<I>, x: &[I], reach: &mut Option<Vec<I>>, cx: &mut Context<I>) {
        let mut cell = Cell::new(self.samples.placed(&sample, x));
        if self.narrow_part(&mut cell, cx).is_ok() {
            include(reach, cell.variables());
            self.samples.keep(sample);
        }
    }

    /// Whether the parameters of a part of `x` lie about within `reach`.
    fn is_reached(&self, part: &[I], x: &[I], reach: Option<&[I]>) -> bool {
        let Some(reach) = reach else { return false };
        self.plan.parameters.iter().all(|&v| {
            let slack = if x[v].is_bounded() { SLACK * x[v].size() } else { 0.0 };
            part[v].is_subset(&reach[v].add(&x[v].between(-slack, slack)))
        })
    }

    /// Cuts the bound variable of greatest impact, unless a cut of the parameters would gain more.
    fn split(&mut self, part: &Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        let mut open = self.plan.variables.clone();
        open.retain(|&variable| part[variable].cut().is_some());
        open.first()?;
        let share = if self.has_samples() { FINER } else { COARSER };
        // The choices of a cell are those of `M` alone.
        let whole = (!self.negated.is_empty()).then(|| Cell::new(part.variables().to_vec()));
        cx.spend(self.impact.cost());
        let impacts = self.impact.measure(whole.as_ref().unwrap_or(part));
        // Of the unbounded ones, that which is least far out.
        let nearness = |v: usize| 1.0 / (1.0 + I::point(part[v].mig()).magnitude());
        let weight =
            |v: usize| if part[v].is_bounded() { impacts[v] } else { UNBOUNDED * (1.0 + nearness(v)) };
        let by_weight = |&a: &usize, &b: &usize| {
            weight(a).total_cmp(&weight(b)).then(part[a].size().total_cmp(&part[b].size()))
        };
        let variable = open.into_iter().max_by(by_weight)?;
        if self.plan.parameters.iter().any(|&parameter| share * impacts[parameter] > weight(variable)) {
            return None;
        }
        let pieces: Vec<_> = part.pieces(variable).collect();
        if pieces.len() > 1 { Some(Split::natural(variable, pieces)) } else { Split::bisect(part, variable) }
    }
}
