//! Joins the proven pieces of a curve into branches, and finds their folds.
//!
//! Each piece holds one arc. The walk leaves it at one end, and goes on in a piece that holds this point, in the
//! direction of the tangent there.

use super::tracer::{Piece, Tracer};
use crate::domain::{F64, FloatMode, IntervalDomain, outward};
use crate::model::Model;
use crate::prove::{BoxIndex, hull, is_bounded, overlap};
use crate::search::{Kind, Outcome, Status};
use crate::tape::System;

/// A curve that takes more work than this gets no branches: some seconds.
const MAX_WORK: u64 = 1 << 28;
/// The halvings of the stretch of a branch that holds a fold.
const HALVINGS: usize = 48;

/// A connected part of a curve, in order. Made by [`Outcome::branches`].
#[derive(Clone, Debug)]
pub struct Branch {
    points: Vec<Vec<f64>>,
    is_closed: bool,
    folds: Vec<Fold>,
}

/// A point at which one variable turns back along a [`Branch`].
#[derive(Clone, Debug)]
pub struct Fold {
    variable: usize,
    bounds: Vec<F64>,
}

impl Branch {
    /// The points at which it passes from one piece to the next, with both of its ends, rounded to floats.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.points
    }

    /// Whether it is a loop. Its last point is then its first.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// By variable, and then in order. Two that lie in one piece are missed.
    pub fn folds(&self) -> &[Fold] {
        &self.folds
    }
}

impl Fold {
    /// The position of the variable that turns back.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// A box that holds a point of the branch at which the variable has a local extremum.
    pub fn bounds(&self) -> &[F64] {
        &self.bounds
    }
}

impl<I: IntervalDomain> Outcome<I> {
    /// The proven pieces of a curve, joined where the end of one meets another. A branch ends where the proofs do: at
    /// the edge of the domain, or at a crossing. There are none unless the search is complete, and had no
    /// [further constraints](crate::Solver::require) or [bounds](crate::Solver::within).
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables r in [-1, 1]; x; constraints x^3 - x = r; end".parse()?;
    /// let [branch] = &Solver::<F64>::new(&model).max_width(0.01).solve()?.branches()[..] else { panic!() };
    /// assert_eq!(branch.folds().len(), 2);
    /// assert!((branch.folds()[0].bounds()[0].mid().abs() - 2.0 / 27_f64.sqrt()).abs() < 1e-12);
    /// # use boxset::domain::IntervalDomain;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn branches(&self) -> Vec<Branch> {
        let _mode = FloatMode::standard();
        let Some(model) = self.model.as_ref().filter(|_| self.status == Status::Complete) else {
            return vec![];
        };
        let pieces = self.boxes.iter().filter_map(|found| match (found.kind(), found.parameters()) {
            (Kind::Solution, &[parameter]) => {
                Some(Piece { bounds: found.bounds().iter().map(outward).collect(), parameter })
            }
            _ => None,
        });
        trace(model, &pieces.filter(|piece| is_bounded(&piece.bounds)).collect::<Vec<_>>())
            .unwrap_or_default()
    }
}

fn trace(model: &Model, pieces: &[Piece]) -> Option<Vec<Branch>> {
    if pieces.first()?.bounds.len() != model.names().len() {
        return None;
    }
    let mut walk = Walk {
        tracer: Tracer::new(&System::reformulated(model, ()).ok()?),
        pieces,
        index: BoxIndex::default(),
        is_visited: vec![false; pieces.len()],
    };
    pieces.iter().enumerate().for_each(|(at, piece)| walk.index.insert(&piece.bounds, at));
    let branches = (0..pieces.len()).filter_map(|start| walk.branch_through(start)).collect();
    (!walk.is_spent()).then_some(branches)
}

/// The part of a piece that a branch runs along: the values of its parameter at which it enters and leaves.
#[derive(Clone, Copy)]
struct Leg {
    piece: usize,
    from: f64,
    to: f64,
}

impl Leg {
    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    /// Whether both pass through one piece in one direction.
    fn runs_along(self, other: Self) -> bool {
        self.piece == other.piece && (self.from < self.to) == (other.from < other.to)
    }

    /// The value of the parameter at this share of the way.
    fn at(self, share: f64) -> f64 {
        (self.from * (1.0 - share) + self.to * share).clamp(self.from.min(self.to), self.from.max(self.to))
    }
}

struct Walk<'p> {
    tracer: Tracer,
    pieces: &'p [Piece],
    index: BoxIndex,
    is_visited: Vec<bool>,
}

impl Walk<'_> {
    fn is_spent(&self) -> bool {
        self.tracer.cx.statistics().work > MAX_WORK
    }

    /// `None` if the piece lies on a branch that is known.
    fn branch_through(&mut self, piece: usize) -> Option<Branch> {
        let [from, to] = self.pieces[piece].bounds[self.pieces[piece].parameter].to_f64();
        let first = Leg { piece, from, to };
        if self.is_visited[piece] || from == to || self.is_spent() {
            return None;
        }
        let middle = self.point(first, 0.5);
        if self.pieces_at(&middle).into_iter().any(|other| self.is_visited[other]) {
            return None;
        }
        self.is_visited[piece] = true;
        let (mut legs, is_closed) = self.follow(first);
        if !is_closed {
            let (behind, _) = self.follow(first.reversed());
            legs.splice(0..0, behind.into_iter().skip(1).rev().map(Leg::reversed));
        }

        let end = if is_closed { (legs[0], 0.0) } else { (legs[legs.len() - 1], 1.0) };
        let stations = legs.iter().map(|&leg| (leg, 0.0)).chain([end]);
        let (points, headings): (Vec<_>, Vec<_>) =
            stations.map(|(leg, share)| self.station(leg, share)).unzip();
        let folds = (0..middle.len())
            .flat_map(|variable| self.folds(&legs, &headings, variable, is_closed))
            .collect();
        let points = points.iter().map(|x| x.iter().map(F64::mid).collect()).collect();
        Some(Branch { points, is_closed, folds })
    }

    /// This leg and those after it, and whether they form a loop.
    fn follow(&mut self, first: Leg) -> (Vec<Leg>, bool) {
        let mut legs = vec![first];
        let mut leg = first;
        while !self.is_spent() {
            let (end, heading) = self.station(leg, 1.0);
            let onward = |piece: usize| {
                let Piece { bounds, parameter } = &self.pieces[piece];
                let ([lo, hi], [least, most]) = (bounds[*parameter].to_f64(), end[*parameter].to_f64());
                let from = end[*parameter].mid().clamp(lo, hi);
                match heading[*parameter] {
                    1 if most < hi => Some(Leg { piece, from, to: hi }),
                    -1 if lo < least => Some(Leg { piece, from, to: lo }),
                    _ => None,
                }
            };
            let pieces = self.index.near(&end).filter(|&piece| overlap(&self.pieces[piece].bounds, &end));
            let ways: Vec<_> = pieces.filter_map(onward).collect();
            if ways.iter().any(|way| self.is_visited[way.piece]) {
                // Running into another branch makes no loop, and nor does turning back into this one.
                let repeats =
                    |(at, old): (usize, &Leg)| Some((at, *ways.iter().find(|way| way.runs_along(*old))?));
                let Some((at, way)) = legs.iter().enumerate().find_map(repeats) else { break };
                // The loop begins just where its last leg ends.
                legs.splice(..=at, [way]);
                return (legs, true);
            }
            let Some(&next) = ways.first() else { break };
            self.is_visited[next.piece] = true;
            legs.push(next);
            leg = next;
        }
        (legs, false)
    }

    fn pieces_at(&self, x: &[F64]) -> Vec<usize> {
        self.index.near(x).filter(|&piece| overlap(&self.pieces[piece].bounds, x)).collect()
    }

    fn point(&mut self, leg: Leg, share: f64) -> Vec<F64> {
        self.tracer.enclose(&self.pieces[leg.piece], F64::point(leg.at(share)))
    }

    /// A point of a leg, and whether each variable is proven to rise there (1) or to fall (-1), or neither (0).
    fn station(&mut self, leg: Leg, share: f64) -> (Vec<F64>, Vec<i8>) {
        let point = self.point(leg, share);
        let way = if leg.from < leg.to { 1 } else { -1 };
        let sign = |slope: &F64| way * (i8::from(slope.lo() > 0.0) - i8::from(slope.hi() < 0.0));
        let tangent = self.tracer.tangent(&self.pieces[leg.piece], &point);
        let heading = tangent.map_or(vec![0; point.len()], |tangent| tangent.iter().map(sign).collect());
        (point, heading)
    }

    /// One lies between a point where the variable rises and the next where it falls, or the other way round.
    fn folds(&mut self, legs: &[Leg], headings: &[Vec<i8>], variable: usize, is_closed: bool) -> Vec<Fold> {
        let count = if is_closed { legs.len() } else { headings.len() };
        let mut signs: Vec<_> =
            (0..count).map(|at| (at, headings[at][variable])).filter(|&(_, sign)| sign != 0).collect();
        if let Some(&(at, sign)) = signs.first().filter(|_| is_closed) {
            signs.push((at + legs.len(), sign));
        }
        let turns = signs.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        turns
            .map(|pair| {
                let around: Vec<_> = (pair[0].0..pair[1].0).map(|at| legs[at % legs.len()]).collect();
                Fold { variable, bounds: self.narrow_fold(&around, variable, pair[0].1) }
            })
            .collect()
    }

    /// Bisects the legs, at whose start the variable has this sign. The way `k + s` is the share `s` of leg `k`.
    fn narrow_fold(&mut self, legs: &[Leg], variable: usize, sign: i8) -> Vec<F64> {
        let leg_at = |way: f64| (way as usize).min(legs.len() - 1);
        let [mut before, mut after] = [0.0, legs.len() as f64];
        // Off the middle by turns, since the fold itself has no sign.
        for share in [0.4, 0.6].into_iter().cycle().take(HALVINGS) {
            let way = before + share * (after - before);
            match self.station(legs[leg_at(way)], way - leg_at(way) as f64).1[variable] * sign {
                1 => before = way,
                -1 => after = way,
                _ => {}
            }
        }
        let parts = (leg_at(before)..=leg_at(after)).map(|k| {
            let [a, b] = [before, after].map(|way| F64::point(legs[k].at((way - k as f64).clamp(0.0, 1.0))));
            self.tracer.enclose(&self.pieces[legs[k].piece], a.hull(&b))
        });
        parts.reduce(|all, part| hull(&all, &part)).unwrap_or_default()
    }
}
