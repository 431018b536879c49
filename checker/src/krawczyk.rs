//! Krawczyk's test (Krawczyk 1969; Rump 2010, section 13).
//!
//! Take `n` equations `f = 0` in `n` unknowns, a box `X` on which they are defined, a point `c` in it, an enclosure
//! `J` of their slopes on it, and any matrix `Y`. Then `x - Y f(x)` maps `X` into
//!
//! ```text
//! K(X) = c - Y f(c) + (I - Y J) (X - c).
//! ```
//!
//! If `K(X)` lies in the interior of `X`, then `Y` and all of `J` are regular, and `X` holds exactly one root.
//! If also `K(E)` lies in `E`, for a box `E` within `X`, then by Brouwer's theorem that root lies in `E`.

use crate::interval::{Interval, ONE, ZERO, point};
use crate::problem::{Id, Problem, Property, Term};
use crate::reader::Words;
use crate::values::Values;
use crate::{Verdict, ensure, limits};

/// The one point of `region` at which some equations hold. It lies in `enclosure`.
pub struct Root {
    /// The formulas `e = 0`.
    equations: Vec<Id>,
    pub enclosure: Vec<Interval>,
    /// A variable that has one value here is no unknown.
    pub region: Vec<Interval>,
}

impl Root {
    /// Reads `EQUATION... box E region X inverse Y`, and tests it.
    pub fn prove(problem: &Problem, values: &mut Values, words: &mut Words) -> Verdict<Self> {
        let mut equations = vec![];
        let mut functions = vec![];
        while !words.peek("box") {
            let id = problem.term(words)?;
            let Term::Is(Property::Zero, function) = problem.terms[id] else {
                return Err("expected an equation".into());
            };
            ensure(equations.len() < limits::UNKNOWNS, "there are too many equations")?;
            equations.push(id);
            functions.push(function);
        }
        let enclosure = words.labelled_box("box", problem.variables)?;
        let region = words.labelled_box("region", problem.variables)?;
        let is_nested = enclosure.iter().zip(&region).all(|(e, x)| e.is_within(*x) && x.is_bounded());
        ensure(is_nested, "the box must lie in the region, and that must be bounded")?;
        let unknowns = Vec::from_iter((0..problem.variables).filter(|&v| !region[v].is_point()));
        ensure(unknowns.len() == functions.len(), "there must be one equation for each unknown")?;
        words.expect("inverse")?;
        let inverse = (0..unknowns.len().pow(2)).map(|_| words.hint().map(point)).collect::<Verdict<_>>()?;
        let centre = enclosure.iter().map(|e| point(e.centre())).collect();
        let operator = Operator { problem, functions, unknowns, centre, inverse };

        let mut image = operator.image(values, &region)?.into_iter();
        let is_interior = |k: Interval, x: Interval| k.is_within(x) && x.lo < k.lo && k.hi < x.hi;
        ensure(image.all(|(v, k)| is_interior(k, region[v])), "Krawczyk's test fails on the region")?;
        let mut image = operator.image(values, &enclosure)?.into_iter();
        ensure(image.all(|(v, k)| k.is_within(enclosure[v])), "Krawczyk's test fails on the box")?;
        Ok(Self { equations, enclosure, region })
    }

    /// Whether the root is a solution: given the equations, the required formulas are true on its enclosure.
    /// That is where this leaves `values`.
    pub fn is_solution(&self, problem: &Problem, values: &mut Values) -> bool {
        values.evaluate(&self.enclosure);
        suppose(problem, values, &self.equations, ONE);
        problem.required.iter().all(|&formula| values.range[formula] == ONE)
    }

    /// Whether the region holds no other solution: without any one of the equations, a required formula is false.
    pub fn is_alone(&self, problem: &Problem, values: &mut Values) -> bool {
        values.evaluate(&self.region);
        self.equations.iter().all(|&equation| {
            suppose(problem, values, &[equation], ZERO);
            problem.required.iter().any(|&formula| values.range[formula] == ZERO)
        })
    }
}

/// Evaluates the formulas again, with a given value for some of them.
fn suppose(problem: &Problem, values: &mut Values, formulas: &[Id], truth: Interval) {
    let is_supposed = std::collections::HashSet::<_>::from_iter(formulas);
    for id in (0..problem.terms.len()).filter(|&id| problem.terms[id].is_formula()) {
        values.range[id] = if is_supposed.contains(&id) { truth } else { values.truth(id) };
    }
}

struct Operator<'p> {
    problem: &'p Problem,
    functions: Vec<Id>,
    unknowns: Vec<Id>,
    centre: Vec<Interval>,
    /// `Y`, row by row.
    inverse: Vec<Interval>,
}

impl Operator<'_> {
    /// Each unknown, with its side of `K(x)`.
    fn image(&self, values: &mut Values, x: &[Interval]) -> Verdict<Vec<(Id, Interval)>> {
        let Self { functions, unknowns, centre, .. } = self;
        values.evaluate(x);
        ensure(functions.iter().all(|&f| values.is_defined[f]), "an equation may be undefined there")?;
        let jacobian = Vec::from_iter(functions.iter().map(|&f| self.gradient(&values.range, f)));
        values.evaluate(centre);
        let side = |(i, &v): (usize, &Id)| {
            // Row i of Y f(c), and of I - Y J.
            let mut step = ZERO;
            let mut row = vec![ZERO; unknowns.len()];
            row[i] = ONE;
            for ((&y, &f), gradient) in
                self.inverse[i * unknowns.len()..].iter().zip(functions).zip(&jacobian)
            {
                step = step + y * values.range[f];
                gradient.iter().for_each(|&(j, slope)| row[j] = row[j] - y * slope);
            }
            let offset = row.iter().zip(unknowns).fold(-step, |sum, (&m, &u)| sum + m * (x[u] - centre[u]));
            (v, centre[v] + offset)
        };
        Ok(unknowns.iter().enumerate().map(side).collect())
    }

    /// The slopes of `function` that are not zero, by the chain rule from the top down. Each has its unknown's place.
    fn gradient(&self, range: &[Interval], function: Id) -> Vec<(usize, Interval)> {
        let mut slope = vec![ZERO; range.len()];
        slope[function] = ONE;
        for id in (0..=function).rev() {
            let outer = slope[id];
            match self.problem.terms[id] {
                _ if outer == ZERO => {}
                Term::Unary(op, a) => slope[a] = slope[a] + outer * op.slopes(range[a]),
                Term::Binary(op, a, b) => {
                    let [by_a, by_b] = op.slopes(range[a], range[b]);
                    slope[a] = slope[a] + outer * by_a;
                    slope[b] = slope[b] + outer * by_b;
                }
                _ => {}
            }
        }
        self.unknowns.iter().map(|&v| slope[v]).enumerate().filter(|(_, slope)| *slope != ZERO).collect()
    }
}
