//! Follows the witnesses of a box on each *sheet*, a smooth family of them, and tries the degree there.

use std::collections::VecDeque;

use super::inheritance::Estate;
use crate::contract::{Context, Contractor};
use crate::domain::{IntervalDomain, Tools};
use crate::local::scatter;
use crate::prove::{Classifier, DegreeTest, Edge, LabelledBox};
use crate::tape::System;

/// The starts of Newton's method for the centre of one box.
const MAX_STARTS: usize = 4;
/// Two witnesses within this share of each side are taken to be one.
const SAME_SHEET: f64 = 0.01;
/// The points that a box hands on.
const MAX_POINTS: usize = 12;

pub(super) struct Sheets<I: IntervalDomain> {
    degree: DegreeTest<I>,
    /// The scattered starts so far.
    guesses: u32,
}

impl<I: IntervalDomain> Sheets<I> {
    pub fn new(system: &System<I>) -> Option<Self> {
        Some(Self { degree: DegreeTest::new(system)?, guesses: 0 })
    }

    /// Looks for a witness of the centre of `x` from each start, and proves `x` inner on its sheet if it can. What it
    /// finds on the way goes to `estate`.
    pub fn follow(
        &mut self,
        x: &[I],
        mut starts: VecDeque<Vec<I>>,
        estate: &mut Estate<I>,
        classifier: &mut Classifier<'_, I>,
        contractor: &mut dyn Contractor<I>,
        cx: &mut Context<I>,
    ) -> Option<LabelledBox<I>> {
        for _ in 0..MAX_STARTS {
            // Where one sheet ends, another may go on.
            let start =
                starts.pop_front().or_else(|| (!estate.points.is_empty()).then(|| self.scattered(x)))?;
            let Some(centre) = self.degree.witness(x, &start, classifier, cx) else { continue };
            let is_same = |other: &Vec<I>| {
                self.degree
                    .existential()
                    .iter()
                    .all(|&v| other[v].hull(&centre[v]).share_of(&x[v]) <= SAME_SHEET)
            };
            if estate.witnesses.iter().any(is_same) {
                continue;
            }
            estate.points.push(centre.clone());
            let sheet = self.degree.guess(x, &centre, &mut estate.points, classifier, cx);
            estate.points.drain(..estate.points.len().saturating_sub(MAX_POINTS));
            estate.witnesses.push(centre);
            if !matches!(sheet, Err(Edge::Constraint)) {
                // A fold is mostly one of several sheets at once. The children begin with another.
                estate.witnesses.splice(0..0, starts);
                return self.degree.prove(sheet.ok()?, classifier, contractor, cx);
            }
        }
        None
    }

    fn scattered(&mut self, x: &[I]) -> Vec<I> {
        self.guesses = self.guesses.wrapping_add(1);
        let (mut start, values) = (x.to_vec(), scatter(x, self.guesses));
        self.degree.existential().iter().for_each(|&v| start[v] = x[v].constant(values[v]));
        start
    }
}
