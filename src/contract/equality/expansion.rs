//! The atoms that vanish at a centre, as series along the curves `x = c + u t^w` that leave it.

use num_integer::Integer;

use super::centre::{Coordinate, Form};
use super::series::{Expander, Series};
use crate::domain::{Arithmetic, F64, IntervalDomain, Intervals, Unary};
use crate::model::decide::{Symbol, Symbols};
use crate::tape::{ExactOp, ExactProgram, NormalForm};
use crate::work::Meter;

/// The orders that are tried in turn, until each atom has a leading coefficient.
const ORDERS: [usize; 5] = [3, 5, 8, 12, 18];
/// The work that the closed forms of one centre may take.
const SYMBOLIC_WORK: u64 = 1 << 22;
/// No longer program is expanded.
const MAX_OPERATIONS: usize = 4000;
/// No variable leaves the centre with a higher power of `t`.
const MAX_WEIGHT: i32 = 6;
/// The work of one operation on series, besides its products.
const STEP_COST: u64 = 10;

/// One variable that a centre fixes.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub variable: usize,
    pub coordinate: Coordinate,
    /// The operation that gives its value at the centre; `None` for zero.
    value: Option<usize>,
    /// The `w` of its curves.
    pub weight: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Root {
    pub row: usize,
    /// The operation that gives its expression.
    value: usize,
    /// At the centre, that is proven to be zero if it is defined.
    pub is_zero: bool,
}

/// `sign * size` times the expression of a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Multiple {
    pub row: usize,
    pub sign: i64,
    pub size: Coordinate,
}

/// A sum of multiples.
pub(super) type Combination = Vec<Multiple>;

#[derive(Clone, Debug)]
pub(super) struct Expansion {
    /// Its inputs are the variables, of which it reads the free ones, and then the offset `u t^w` along each axis.
    program: ExactProgram,
    variables: usize,
    pub axes: Vec<Axis>,
    /// The first is the atom to refute.
    pub roots: Vec<Root>,
    /// For each operation that has a series: a power of `t` below which its coefficients are zero.
    exponents: Vec<Option<i32>>,
    /// The least order at which each series gets as far as that power.
    pub least_order: usize,
    /// The first atom is proven to divide by zero at the centre.
    pub is_undefined: bool,
}

impl Expansion {
    /// `None` if the first of `rows` has no series there.
    ///
    /// Only constraints that are equations may be in `combinations`. Each of those then stands for the first row once more:
    /// where it is not zero, there is no solution.
    pub fn new(
        centre: &[Coordinate],
        rows: &[usize],
        combinations: &[Combination],
        form: &NormalForm,
        meter: &mut Meter,
    ) -> Option<Self> {
        meter.spend(form.cost() * (rows.len() + 1) as u64);
        let mut expansion = Self::lowered(centre, rows, combinations, form)?;
        let mut symbols = Symbols::new(SYMBOLIC_WORK);
        let has_series = expansion.analyse(&mut symbols);
        meter.spend(symbols.work());
        has_series.then_some(expansion)
    }

    fn lowered(
        centre: &[Coordinate],
        rows: &[usize],
        combinations: &[Combination],
        form: &NormalForm,
    ) -> Option<Self> {
        let mut program = ExactProgram::default();
        let mut axes = vec![];
        for (variable, &coordinate) in centre.iter().enumerate().filter(|(_, c)| **c != Coordinate::Free) {
            let is_zero = matches!(coordinate, Coordinate::Simple(Form::Fraction, 0, _));
            let value = if is_zero { None } else { Some(coordinate.append(variable, form, &mut program)?) };
            axes.push(Axis { variable, coordinate, value, weight: 1 });
        }
        let mut variables: Vec<_> = (0..centre.len()).map(|v| program.push(ExactOp::Input(v))).collect();
        for (k, axis) in axes.iter().enumerate() {
            let offset = program.push(ExactOp::Input(centre.len() + k));
            variables[axis.variable] =
                axis.value.map_or(offset, |value| program.push(ExactOp::Add(value, offset)));
        }
        let root = |&row: &usize| {
            Some(Root { row, value: form.row(row, &variables, &mut program)?, is_zero: false })
        };
        let mut roots: Vec<_> = rows.iter().filter_map(root).collect();
        for combination in combinations {
            let mut terms = vec![];
            for &Multiple { row, sign, size } in combination {
                let size = size.append(0, form, &mut program)?;
                let term = program.push(ExactOp::Mul(size, roots.iter().find(|root| root.row == row)?.value));
                terms.push(program.scale(term, sign.into()));
            }
            let value = terms.into_iter().reduce(|a, b| program.push(ExactOp::Add(a, b)))?;
            roots.push(Root { row: rows[0], value, is_zero: false });
        }
        let is_usable = roots.first()?.row == rows[0] && program.ops.len() <= MAX_OPERATIONS;
        is_usable.then(|| Self {
            program,
            variables: centre.len(),
            axes,
            roots,
            exponents: vec![],
            least_order: 0,
            is_undefined: false,
        })
    }

    /// Finds what is zero. Returns whether the first atom has a series.
    fn analyse(&mut self, symbols: &mut Symbols) -> bool {
        let mut inputs: Vec<_> = (0..self.variables).map(|variable| symbols.variable(variable)).collect();
        inputs.resize(self.variables + self.axes.len(), symbols.fraction(0, 1));
        let values = self.values(self.program.ops.len(), &inputs, symbols);
        self.roots.iter_mut().for_each(|root| root.is_zero = symbols.is_zero(&values[root.value]));
        let divides_by_zero =
            |op: &ExactOp| matches!(*op, ExactOp::Unary(Unary::Powi(..0), a) if symbols.is_zero(&values[a]));
        self.is_undefined = self.program.ops.iter().take(self.roots[0].value + 1).any(divides_by_zero);

        self.choose_weights(symbols);
        let (mut series, mut order) = self.deep_enough(None, symbols);
        if series[self.roots[0].value].is_none() {
            // A square root needs an even power.
            self.axes.iter_mut().for_each(|axis| axis.weight *= 2);
            (series, order) = self.deep_enough(None, symbols);
        }
        self.exponents = series.iter().map(|series| Some(series.as_ref()?.exponent)).collect();
        let shortest = series.iter().flatten().map(|series| series.terms.len()).min().unwrap_or(1);
        self.least_order = (order + 1).saturating_sub(shortest);
        self.exponents[self.roots[0].value].is_some()
    }

    /// If the first atom begins with the power `m_k` along each axis `k`, the weights `w_k = m / m_k` make all of those
    /// terms lead. So `x^2 + y^4` is `t^4 (u^2 + v^4)`.
    fn choose_weights(&mut self, symbols: &mut Symbols) {
        let mut powers = vec![];
        for axis in (0..self.axes.len()).filter(|_| self.axes.len() > 1) {
            let (mut series, _) = self.deep_enough(Some(axis), symbols);
            match series.swap_remove(self.roots[0].value) {
                Some(Series { exponent: power @ 1.., terms }) if terms.len() > 1 => {
                    powers.push(i64::from(power))
                }
                _ => return,
            }
        }
        let common =
            powers.iter().try_fold(1_i64, |common, power| Some(common.lcm(power)).filter(|m| *m < 1 << 16));
        if let Some(common) =
            common.filter(|common| powers.iter().all(|power| common / power <= i64::from(MAX_WEIGHT)))
        {
            self.axes.iter_mut().zip(powers).for_each(|(axis, power)| axis.weight = (common / power) as i32);
        }
    }

    /// The series in closed form, with their order. On one axis `only`, just the first atom needs a leading coefficient.
    fn deep_enough(
        &self,
        only: Option<usize>,
        symbols: &mut Symbols,
    ) -> (Vec<Option<Series<Symbol>>>, usize) {
        let roots = &self.roots[..if only.is_some() { 1 } else { self.roots.len() }];
        let mut last: (Vec<Option<Series<Symbol>>>, _) = (vec![], 0);
        for order in ORDERS {
            let series = self.in_closed_form(order, only, symbols);
            // At a singularity, a higher order may gain nothing.
            let before = |root: &Root| Some(last.0.get(root.value)?.as_ref()?.exponent);
            let is_done = |root: &Root| {
                let series = series[root.value].as_ref();
                series.is_none_or(|series| series.terms.len() > 1 || before(root) == Some(series.exponent))
            };
            let is_deep = roots.iter().all(is_done);
            last = (series, order);
            if is_deep {
                break;
            }
        }
        last
    }

    fn in_closed_form(
        &self,
        order: usize,
        only: Option<usize>,
        symbols: &mut Symbols,
    ) -> Vec<Option<Series<Symbol>>> {
        let mut values: Vec<_> = (0..self.variables + self.axes.len()).map(|k| symbols.variable(k)).collect();
        for axis in (0..self.axes.len()).filter(|&axis| only.is_some_and(|only| only != axis)) {
            values[self.variables + axis] = symbols.fraction(0, 1);
        }
        let mut expander = Expander { numbers: symbols, t: Symbol::UNKNOWN, order };
        let inputs: Vec<_> =
            values.into_iter().zip(self.powers()).map(|(c, w)| expander.monomial(c, w)).collect();
        let mut all = vec![];
        for op in &self.program.ops {
            let mut series = expander.step(op, &inputs, &all);
            if let Some(Series { exponent, terms }) = &mut series {
                let zeros =
                    terms[..terms.len() - 1].iter().take_while(|a| expander.numbers.is_zero(a)).count();
                terms.drain(..zeros);
                *exponent += zeros as i32;
            }
            all.push(series);
        }
        all
    }

    /// The power of `t` in each input.
    fn powers(&self) -> impl Iterator<Item = i32> {
        std::iter::repeat_n(0, self.variables).chain(self.axes.iter().map(|axis| axis.weight))
    }

    /// The values of the first operations.
    fn values<A: Arithmetic>(&self, count: usize, inputs: &[A::Value], numbers: &mut A) -> Vec<A::Value> {
        let mut values: Vec<A::Value> = Vec::with_capacity(count);
        for op in self.program.ops.iter().take(count) {
            values.push(match *op {
                ExactOp::Input(position) => inputs[position].clone(),
                ExactOp::Number(ref value) => numbers.number(value),
                ExactOp::Pi => numbers.pi(),
                ExactOp::Add(a, b) => numbers.add(&values[a], &values[b]),
                ExactOp::Mul(a, b) => numbers.mul(&values[a], &values[b]),
                ExactOp::Unary(op, a) => numbers.apply(op, &values[a]),
            });
        }
        values
    }

    /// Encloses the centre along each axis, for the free variables in `x`.
    pub fn centre(&self, x: &[F64]) -> Vec<F64> {
        let count = self.axes.iter().filter_map(|axis| axis.value).max().map_or(0, |last| last + 1);
        let values = self.values(count, x, &mut Intervals::default());
        self.axes.iter().map(|axis| axis.value.map_or(F64::point(0.0), |value| values[value])).collect()
    }

    /// Whether the first atom's value and gradient along the axes are zero at the centre, if it is smooth there.
    pub fn is_stationary(&self) -> bool {
        let has_kink = self.program.ops.iter().any(|op| matches!(op, ExactOp::Unary(Unary::Abs, _)));
        !has_kink
            && self.axes.iter().all(|axis| axis.weight == 1)
            && self.exponents[self.roots[0].value] >= Some(2)
    }

    /// The power of `t` that [`signs`](Self::signs) takes out of the first atom.
    pub fn leading_power(&self) -> i32 {
        self.exponents[self.roots[0].value].expect("it has a series")
    }

    /// For each root: its expression over a power of `t`, at the points `c + u t^w` with `t > 0` and the free variables in
    /// `x`. `None` unless it is proven to be defined there.
    pub fn signs(&self, x: &[F64], u: &[F64], t: F64, order: usize, meter: &mut Meter) -> Vec<Option<F64>> {
        let mut expander = Expander { numbers: &mut Intervals::default(), t, order };
        let inputs: Vec<_> =
            x.iter().chain(u).zip(self.powers()).map(|(&c, w)| expander.monomial(c, w)).collect();
        let mut all = Vec::with_capacity(self.exponents.len());
        for (op, exponent) in self.program.ops.iter().zip(&self.exponents) {
            let series = exponent.and_then(|exponent| {
                let mut series = expander.step(op, &inputs, &all)?;
                // The remainder is never known to be zero.
                let zeros =
                    usize::try_from(exponent - series.exponent).ok().filter(|&k| k < series.terms.len())?;
                series.terms.drain(..zeros);
                Some(Series { exponent, ..series })
            });
            all.push(series);
        }
        let signs =
            self.roots.iter().map(|root| Some(expander.value(&all[root.value].as_ref()?.terms))).collect();
        meter.spend(expander.numbers.work + STEP_COST * all.len() as u64);
        signs
    }
}
