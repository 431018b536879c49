//! Random models, built around a solution that is chosen first.

use super::Counterexample;
use super::dice::{Dice, Verdict, check, ensure};
use super::oracle::{BINARY, Real, unary_operators};
use crate::domain::{Binary, Cell, Empty, IntervalDomain, Rational, Unary};
use crate::model::{Constraint, Expr, Model, Set};
use crate::tape::System;

pub(super) struct Problem {
    pub model: Model,
    pub solution: Vec<Real>,
    features: Features,
}

/// What a random problem may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Features {
    Comparisons,
    /// Also formulas, existential variables, and gaps in the boxes.
    All,
}

/// An expression, the same with the solution in place of the variables, and its value there.
#[derive(Clone)]
struct Term {
    expr: Expr,
    constant: Expr,
    value: Real,
}

/// `Expr::from(f64)` would take the shortest decimal, which is another number.
fn exactly(value: f64) -> Expr {
    Rational::try_from(value).map_or_else(|_| value.into(), Expr::from)
}

/// The ends of an interval that holds `value`.
fn around(value: &Real, dice: &mut Dice) -> [f64; 2] {
    let [lo, hi] = value.floats();
    let [below, above] = dice.around(0.0);
    [lo + below, hi + above]
}

impl Term {
    fn exact(value: Real) -> Self {
        let [constant, _] = value.ends().map(Expr::from);
        Self { expr: constant.clone(), constant, value }
    }

    fn number(value: f64) -> Self {
        Self::exact(Real::new(value))
    }

    /// The term itself where the operator is undefined at the solution.
    fn apply(self, op: Unary) -> Self {
        let Some(value) = self.value.apply(op) else { return self };
        Self { expr: self.expr.apply(op), constant: self.constant.apply(op), value }
    }

    fn combine(self, op: Binary, other: Self) -> Self {
        let Some(value) = self.value.combine(op, &other.value) else { return self };
        Self {
            expr: self.expr.combine(op, other.expr),
            constant: self.constant.combine(op, other.constant),
            value,
        }
    }

    /// One more term over those of `pool`. Sums of products and of waves are what the compiler rewrites.
    fn random(pool: &[Self], variables: usize, dice: &mut Dice) -> Self {
        match dice.below(8) {
            0 | 1 => dice.pick(pool).apply(dice.pick(&unary_operators())),
            2 | 3 => dice.pick(pool).combine(dice.pick(&BINARY), dice.pick(pool)),
            4 => dice.pick(pool).combine(dice.pick(&BINARY), Self::number(dice.number())),
            shape => (0..2 + dice.below(3)).fold(Self::number(dice.number()), |sum, _| {
                let coefficient = Self::number(dice.pick(&[1.0, -1.0, 2.0, -3.0, 0.5]));
                let product = (0..1 + dice.below(2)).fold(coefficient, |product, _| {
                    let factor = match shape {
                        5 => dice.pick(&pool[..variables]).apply(Unary::Powi(dice.pick(&[1, 1, 2, 3]))),
                        6 => dice.pick(&pool[..variables]).apply(dice.pick(&[Unary::Sin, Unary::Cos])),
                        _ => dice.pick(pool).apply(Unary::Powi(dice.pick(&[1, 1, 1, 2, -1]))),
                    };
                    product.combine(Binary::Mul, factor)
                });
                sum.combine(Binary::Add, product)
            }),
        }
    }
}

/// A formula that holds wherever `known` does, with other parts that may or may not.
fn weaken(known: Constraint, pool: &[Term], dice: &mut Dice) -> Constraint {
    let [a, b] = [(); 2].map(|()| {
        let expr = dice.pick(pool).expr;
        let number = exactly(dice.number());
        match dice.below(6) {
            0 | 1 => expr.eq(number),
            2 => expr.le(number),
            3 => (expr.sqrt()).gt(number),
            4 => expr.within(Set::between(&number, &number + 1)),
            _ => expr.is_integer(),
        }
    });
    match dice.below(8) {
        0 => known,
        1 => a | known | b,
        2 => (a & b) | known,
        3 => !(!known & a),
        4 => a.implies(known),
        5 => Constraint::if_else(a, known.clone(), known | b),
        6 => Constraint::at_least(2, [a.clone(), known, b, !a]),
        _ => weaken(weaken(known, pool, dice), pool, dice),
    }
}

impl Problem {
    pub fn random(features: Features, dice: &mut Dice) -> Self {
        // Only a solution between two floats shows a bound that was rounded the wrong way.
        let kinds: [fn(f64) -> Real; 3] = [Real::new, Real::new, Real::third_near];
        let solution: Vec<_> = (0..1 + dice.below(3)).map(|_| dice.pick(&kinds)(dice.number())).collect();
        let mut model = Model::new();
        let mut pool = vec![];
        for (value, name) in solution.iter().zip(["x", "y", "z"]) {
            let [lo, hi] = around(value, dice).map(exactly);
            let domain = Set::between(lo, hi);
            let variable = match dice.below(8) {
                6 if value.floats()[0].fract() == 0.0 => model.integer(name, domain),
                7 => model.var(name, domain.or(Set::point(exactly(dice.number())))),
                4 | 5 if features == Features::All && name != "x" => model.exists(name, domain),
                _ => model.var(name, domain),
            };
            pool.push(Term { expr: variable.into(), ..Term::exact(value.clone()) });
        }
        for _ in 0..solution.len() + dice.pick(&[0, 0, 1]) - dice.pick(&[0, 0, 0, 1]) {
            for _ in 0..1 + dice.below(3) {
                pool.push(Term::random(&pool, solution.len(), dice));
            }
            let Term { expr, constant, value } = &pool[pool.len() - 1];
            let [lo, hi] = value.ends().map(Expr::from);
            let known = match dice.below(12) {
                8 => expr.le(hi),
                9 => expr.ge(lo),
                10 => expr.lt(hi + 0.125),
                11 => expr.within(Set::between(lo, &hi).or(Set::between(&hi + 1, &hi + 2))),
                _ if value.is_exact() => expr.eq(lo),
                _ => expr.eq(constant),
            };
            model.require(if features == Features::All { weaken(known, &pool, dice) } else { known });
        }
        // An exponent that may or may not be an integer is refused, so the dice are thrown again.
        if model.mistake == Some(crate::model::ModelError::UndecidedExponent) {
            return Self::random(features, dice);
        }
        Self { model, solution, features }
    }

    pub fn is_in<I: IntervalDomain>(&self, x: &[I]) -> bool {
        self.solution.iter().zip(x).all(|(value, domain)| value.meets(domain))
    }

    /// The same for a box of an answer.
    pub fn is_shown_in<I: IntervalDomain>(&self, x: &[I]) -> bool {
        let shown =
            self.solution.iter().zip(&self.model.variables).filter(|(_, variable)| variable.column.is_some());
        shown.zip(x).all(|((value, _), domain)| value.meets(domain))
    }

    /// Runs `contract` on ever smaller boxes around the solution, as a search would.
    pub fn descend<I: IntervalDomain>(
        &self,
        cell: &mut Cell<I>,
        dice: &mut Dice,
        mut contract: impl FnMut(&mut Cell<I>) -> Result<(), Empty>,
    ) -> Verdict {
        for _ in 0..5 {
            let before = cell.variables().to_vec();
            ensure!(contract(cell).is_ok(), "{before:?} is refuted");
            ensure!(self.is_in(cell.variables()), "{before:?} becomes {:?}", cell.variables());
            for gap in cell.gaps() {
                let inside = |value: &Real| value.is_inside(&gap.interval);
                ensure!(!self.solution.get(gap.variable).is_some_and(inside), "{before:?} gets {gap:?}");
            }
            for (variable, value) in self.solution.iter().enumerate() {
                let [lo, hi] = around(value, dice);
                let part = I::from_f64(lo, hi, cell[variable].precision());
                ensure!(cell.narrow(variable, &part).is_ok(), "{before:?} loses {part:?}");
                if self.features == Features::All {
                    let [lo, hi] = dice.around(0.0).map(|offset| value.floats()[1] + 0.25 + offset / 4.0);
                    let gap = I::from_f64(lo, hi, part.precision());
                    ensure!(
                        value.is_inside(&gap) || cell.exclude(variable, gap).is_ok(),
                        "{before:?} is all gap"
                    );
                }
            }
        }
        Ok(())
    }

    pub fn blame(&self, fault: &str) -> String {
        let point: Vec<_> = self.solution.iter().map(|value| value.ends()[0].to_string()).collect();
        let model = self.model.to_text().unwrap_or_else(|_| format!("{:?}", self.model));
        format!("{fault}, but ({}) solves\n{model}", point.join(", "))
    }
}

/// Checks a law on random problems, each compiled as written and reformulated.
pub(super) fn for_systems<I: IntervalDomain>(
    precision: I::Precision,
    cases: u32,
    features: Features,
    law: impl Fn(&Problem, &System<I>, &mut Dice) -> Verdict,
) -> Result<(), Counterexample> {
    check(cases, |dice| {
        let problem = Problem::random(features, dice);
        for (style, system) in [
            ("as written", System::with_precision(&problem.model, precision)),
            ("reformulated", System::reformulated(&problem.model, precision)),
        ] {
            let verdict =
                system.map_err(|error| error.to_string()).and_then(|system| law(&problem, &system, dice));
            verdict.map_err(|fault| problem.blame(&format!("{style}, {fault}")))?;
        }
        Ok(())
    })
}
