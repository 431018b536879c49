//! The mixed cells of `n` sets of exponents, by tropical homotopy with regeneration (Jensen 2016). It is exact.
//!
//! Each point `a` gets a random height `h(a)`. A *mixed cell* is a pair of points from each set, with a normal `v`
//! for which just that pair takes the least value of `h(a) + a.v` in its set. The volumes of the cells add up to the
//! mixed volume (Huber and Sturmfels 1995).
//!
//! At first each set is a simplex, and there is one cell. In stage `k` set `k` is the union of its own points and the
//! vertices of a simplex around them. Those rise, by `t` from minus to plus infinity, and each cell is followed.

use std::cmp::Ordering;

use super::{Budget, GaveUp};
use crate::domain::Random;

/// The heights are below this. With entries below the other, and a degree of 255 at most, nothing overflows.
const HEIGHTS: i64 = 1 << 36;
const LARGEST_ENTRY: i64 = 1 << 24;
/// The greatest height, as the slacks count it. This value gives about the shortest paths.
const SPAN: f64 = 4.0;
/// The products of integers in one unit of work.
const PRODUCTS_PER_UNIT: usize = 4;
/// The work for which one of several threads follows a cell.
const SLICE: u64 = 1 << 15;

/// The variables of a monomial, each with its exponent.
pub(crate) type Exponents = Vec<(usize, u8)>;

/// The sets of a square system, and the cells that are still to be followed.
#[derive(Clone, Debug)]
pub(crate) struct MixedCells {
    /// Each has the `n + 1` vertices of the unit simplex first.
    sets: Vec<Vec<Point>>,
    degrees: Vec<i64>,
    stack: Vec<Cell>,
    /// Its work so far.
    work: u64,
}

/// A mixed cell of the sets themselves.
#[derive(Clone, Debug)]
pub(crate) struct MixedCell {
    /// For each set: the positions `[a, b]` of the pair.
    pub pairs: Vec<[usize; 2]>,
    pub volume: i64,
    /// The vectors `u_j` with `(b_i - a_i).u_j = volume` for `i = j`, and 0 otherwise.
    pub adjugate: Vec<Vec<i64>>,
    /// For each point of each set: by how much `h(a) + a.v` exceeds the least.
    pub slacks: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Point {
    exponents: Exponents,
    height: i64,
}

/// As a [`MixedCell`], at some time in a stage.
#[derive(Clone, Debug)]
struct Cell {
    stage: usize,
    pairs: Vec<[usize; 2]>,
    volume: i64,
    adjugate: Vec<Vec<i64>>,
}

/// A third point comes down to the pair of its set, at `t = slack / speed`.
#[derive(Clone, Copy, Debug)]
struct Event {
    set: usize,
    point: usize,
    slack: i128,
    speed: i128,
}

impl MixedCells {
    /// For sets of distinct points, in as many variables as there are sets.
    pub fn new(sets: &[Vec<Exponents>], random: &mut Random) -> Self {
        let n = sets.len();
        let mut height = || (random.uniform() * HEIGHTS as f64) as i64;
        let mut points = vec![];
        for (i, own) in sets.iter().enumerate() {
            let mut set = vec![Point { exponents: vec![], height: height() }];
            // The other vertices are so high that the pair of simplex `i` is the origin and vertex `i`.
            let raised = |j| if j == i { 0 } else { 2 * HEIGHTS };
            set.extend((0..n).map(|j| Point { exponents: vec![(j, 1)], height: raised(j) + height() }));
            set.extend(own.iter().map(|exponents| Point { exponents: exponents.clone(), height: height() }));
            points.push(set);
        }
        let degree = |point: &Exponents| point.iter().map(|&(_, e)| i64::from(e)).sum::<i64>();
        let degrees = sets.iter().map(|set| set.iter().map(degree).fold(1, i64::max)).collect();
        let mut first = Cell {
            stage: 0,
            pairs: (0..n).map(|i| [0, i + 1]).collect(),
            volume: 1,
            adjugate: (0..n).map(|j| (0..n).map(|i| i64::from(i == j)).collect()).collect(),
        };
        let mut cells = Self { sets: points, degrees, stack: vec![], work: 0 };
        cells.begin_stage(&mut first);
        cells.stack.push(first);
        cells
    }

    /// Some more cells, or `None` after the last. It gives up for good on a tie, and on a huge volume.
    pub fn next(&mut self, budget: &mut Budget<'_>) -> Result<Option<Vec<MixedCell>>, GaveUp> {
        budget.spend(0)?;
        let start = budget.work();
        let count = budget.batch((self.work / SLICE) as usize, self.work).min(self.stack.len());
        if count == 0 {
            return Ok(None);
        }
        let taken = self.stack.split_off(self.stack.len() - count);
        let follow = |cell: &Cell, budget: &mut Budget<'_>| {
            let (mut stack, mut found, end) = (vec![cell.clone()], vec![], budget.work() + SLICE);
            // One thread stops at the first cell, whose paths may show that the rest is not wanted.
            while budget.work() < end
                && (count > 1 || found.is_empty())
                && let Some(cell) = stack.pop()
            {
                found.extend(self.step(cell, &mut stack, budget)?);
            }
            Ok((stack, found))
        };
        let mut cells = vec![];
        for result in budget.map(&taken, follow) {
            let (stack, found) = result?;
            self.stack.extend(stack);
            cells.extend(found);
        }
        self.work += budget.work() - start;
        Ok(Some(cells))
    }

    /// Follows a cell to its next event. What comes of it goes on the stack, unless it is finished.
    fn step(
        &self,
        mut cell: Cell,
        stack: &mut Vec<Cell>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<MixedCell>, GaveUp> {
        let n = self.sets.len();
        let points: usize = (0..n).map(|set| self.present(&cell, set).len()).sum();
        budget.owe(10 + (2 * n * n + 3 * points) / PRODUCTS_PER_UNIT);
        if cell.adjugate.iter().flatten().chain([&cell.volume]).any(|entry| entry.abs() > LARGEST_ENTRY) {
            return Err(GaveUp::ForGood);
        }
        if let Some(event) = self.first_event(&cell)? {
            self.pass(cell, event, stack);
        } else if cell.pairs[cell.stage].iter().any(|&point| self.is_vertex(point)) {
            // It goes off to infinity with the simplex.
        } else if cell.stage + 1 == n {
            return Ok(Some(self.finished(cell)));
        } else {
            cell.stage += 1;
            self.begin_stage(&mut cell);
            stack.push(cell);
        }
        Ok(None)
    }

    fn is_vertex(&self, point: usize) -> bool {
        point <= self.sets.len()
    }

    /// The points that a set has in this stage.
    fn present(&self, cell: &Cell, set: usize) -> std::ops::Range<usize> {
        let vertices = self.sets.len() + 1;
        match set.cmp(&cell.stage) {
            Ordering::Less => vertices..self.sets[set].len(),
            Ordering::Equal => 0..self.sets[set].len(),
            Ordering::Greater => 0..vertices,
        }
    }

    /// The simplex of the stage grows by the degree, heights and all. That changes no normal.
    fn begin_stage(&self, cell: &mut Cell) {
        let degree = self.degrees[cell.stage];
        cell.volume *= degree;
        let others = cell.adjugate.iter_mut().enumerate().filter(|(j, _)| *j != cell.stage);
        others.flat_map(|(_, u)| u).for_each(|entry| *entry *= degree);
    }

    /// Whether it is a vertex of the simplex of the stage.
    fn rises(&self, cell: &Cell, set: usize, point: usize) -> bool {
        set == cell.stage && self.is_vertex(point)
    }

    fn scale(&self, cell: &Cell, set: usize, point: usize) -> i64 {
        if self.rises(cell, set, point) { self.degrees[set] } else { 1 }
    }

    /// `a.u`.
    fn along(&self, cell: &Cell, set: usize, point: usize, u: &[i64]) -> i64 {
        let exponents = &self.sets[set][point].exponents;
        self.scale(cell, set, point) * exponents.iter().map(|&(j, e)| i64::from(e) * u[j]).sum::<i64>()
    }

    /// `volume v` at `t = 0`. It solves `(b_i - a_i).v = h(a_i) - h(b_i)`.
    fn normal(&self, cell: &Cell) -> Vec<i128> {
        let mut normal = vec![0; self.sets.len()];
        for (set, (pair, u)) in cell.pairs.iter().zip(&cell.adjugate).enumerate() {
            let [a, b] = pair.map(|point| self.scale(cell, set, point) * self.sets[set][point].height);
            normal.iter_mut().zip(u).for_each(|(v, &u)| *v += i128::from(a - b) * i128::from(u));
        }
        normal
    }

    /// `volume (h(a) + a.v)` at `t = 0`.
    fn level(&self, cell: &Cell, set: usize, point: usize, normal: &[i128]) -> i128 {
        let Point { exponents, height } = &self.sets[set][point];
        let product: i128 = exponents.iter().map(|&(j, e)| i128::from(e) * normal[j]).sum();
        i128::from(self.scale(cell, set, point)) * (i128::from(cell.volume) * i128::from(*height) + product)
    }

    fn first_event(&self, cell: &Cell) -> Result<Option<Event>, GaveUp> {
        let normal = self.normal(cell);
        // The normal moves by `drift u_k / volume` for each unit of `t`.
        let [a, b] = cell.pairs[cell.stage].map(|point| i64::from(self.is_vertex(point)));
        let drift = a - b;
        let rate = |set, point| {
            let own = if self.rises(cell, set, point) { cell.volume } else { 0 };
            own + drift * self.along(cell, set, point, &cell.adjugate[cell.stage])
        };
        let mut first: Option<Event> = None;
        let mut is_tie = false;
        for (set, &[a, _]) in cell.pairs.iter().enumerate() {
            let least = self.level(cell, set, a, &normal);
            let rate_of_least = rate(set, a);
            for point in self.present(cell, set) {
                let speed = i128::from(rate_of_least - rate(set, point));
                if speed > 0 {
                    let slack = self.level(cell, set, point, &normal) - least;
                    match first
                        .map_or(Ordering::Less, |first| (slack * first.speed).cmp(&(first.slack * speed)))
                    {
                        Ordering::Less => {
                            first = Some(Event { set, point, slack, speed });
                            is_tie = false;
                        }
                        Ordering::Equal => is_tie = true,
                        Ordering::Greater => {}
                    }
                }
            }
        }
        if is_tie { Err(GaveUp::ForGood) } else { Ok(first) }
    }

    /// The other pairs leave the normal free along `u_i`. Seen along it, the new point `c` lies
    ///
    /// | | and then |
    /// |---|---|
    /// | between `a` and `b` | the cell divides into `ac` and `bc` |
    /// | at `b` | it becomes `ac` |
    /// | beyond `b` | it merges with `bc` into `ac`, which only one of the two may follow |
    fn pass(&self, cell: Cell, Event { set, point: c, .. }: Event, stack: &mut Vec<Cell>) {
        let [a, b] = cell.pairs[set];
        let [at_a, at_b, at_c] = [a, b, c].map(|point| self.along(&cell, set, point, &cell.adjugate[set]));
        let keeps_a = at_c > at_a && (at_c <= at_b || a < c);
        let keeps_b = at_c < at_b && (at_c >= at_a || b < c);
        if keeps_a && keeps_b {
            stack.push(self.with_pair(cell.clone(), set, [a, c]));
        }
        if keeps_a || keeps_b {
            stack.push(self.with_pair(cell, set, [if keeps_b { b } else { a }, c]));
        }
    }

    /// A pivot without fractions. With `s_j = (b - a).u_j`, the new volume is `s_i`, and for `j != i`
    ///
    /// `u_j <- (s_i u_j - s_j u_i) / volume`.
    fn with_pair(&self, mut cell: Cell, i: usize, [a, b]: [usize; 2]) -> Cell {
        let slope = |cell: &Cell, u: &[i64]| self.along(cell, i, b, u) - self.along(cell, i, a, u);
        let mut u_i = std::mem::take(&mut cell.adjugate[i]);
        if slope(&cell, &u_i) < 0 {
            u_i.iter_mut().for_each(|entry| *entry = -*entry);
        }
        let s_i = slope(&cell, &u_i);
        for j in (0..self.sets.len()).filter(|&j| j != i) {
            let s_j = slope(&cell, &cell.adjugate[j]);
            if s_j != 0 || s_i != cell.volume {
                for (entry, pivot) in cell.adjugate[j].iter_mut().zip(&u_i) {
                    *entry = (s_i * *entry - s_j * pivot) / cell.volume;
                }
            }
        }
        cell.adjugate[i] = u_i;
        cell.pairs[i] = [a, b];
        Cell { volume: s_i, ..cell }
    }

    fn finished(&self, cell: Cell) -> MixedCell {
        let vertices = self.sets.len() + 1;
        let normal = self.normal(&cell);
        let unit = cell.volume as f64 * HEIGHTS as f64 / SPAN;
        let mut slacks = vec![];
        for (set, &[a, _]) in cell.pairs.iter().enumerate() {
            let level = |point| self.level(&cell, set, point, &normal);
            slacks.extend(
                (vertices..self.sets[set].len()).map(|point| (level(point) - level(a)) as f64 / unit),
            );
        }
        let pairs = cell.pairs.iter().map(|pair| pair.map(|point| point - vertices)).collect();
        MixedCell { pairs, volume: cell.volume, adjugate: cell.adjugate, slacks }
    }
}

#[cfg(test)]
mod tests;
