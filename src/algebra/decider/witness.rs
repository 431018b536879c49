//! From values of the variables that a simplified sentence has left, to a checked solution of the model.

use crate::algebra::covering::{Assignment, Point};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::sentence::{Sentence, Sort};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// For each variable: the ends of an interval that holds its value. They are equal if that is known to be rational.
/// They mean nothing from the first universal variable on.
pub(crate) type Enclosures = Vec<[Rational; 2]>;

/// The values of all the variables that no universal one precedes.
pub(super) struct Witness {
    assignment: Assignment,
    /// For each variable, its position in the assignment.
    levels: Vec<usize>,
}

impl Witness {
    /// A variable that the formula leaves free is zero, and each eliminated one follows from its definition.
    pub fn new(
        mut assignment: Assignment,
        sentence: &Sentence,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let mut levels = vec![usize::MAX; sentence.variables.len()];
        assignment.variables.iter().enumerate().for_each(|(level, &variable)| levels[variable] = level);
        for (variable, level) in levels.iter_mut().enumerate().filter(|(_, level)| **level == usize::MAX) {
            *level = assignment.values.len();
            assignment.variables.push(variable);
            assignment.values.push(Rational::from(0).into());
        }
        for definition in sentence.definitions.iter().rev() {
            let level = assignment.values.len();
            let product = definition
                .denominator
                .renamed(&levels, budget)?
                .times(&Multivariate::variable(level), budget)?;
            let equation = product.plus(definition.numerator.renamed(&levels, budget)?.negated());
            let point = Point(&assignment.values);
            // Within a universal quantifier the values mean nothing, and a denominator may vanish.
            let value = point.roots(&equation, budget)?.pop().unwrap_or_else(|| Rational::from(0).into());
            point.try_rational(&value, budget)?;
            assignment.values.push(value);
            levels[definition.variable] = level;
        }
        Ok(Self { assignment, levels })
    }

    /// Whether the formula of a sentence without universal variables holds, by exact evaluation.
    pub fn satisfies(&self, sentence: &Sentence, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let point = Point(&self.assignment.values);
        sentence.formula.holds(&mut |p| point.sign(&p.renamed(&self.levels, budget)?, budget))
    }

    /// The values to `bits` bits after the point.
    pub fn enclosures(
        &self,
        sentence: &Sentence,
        bits: u64,
        budget: &mut Budget<'_>,
    ) -> Result<Enclosures, GaveUp> {
        let mut enclosures = vec![];
        for (variable, &level) in sentence.variables.iter().zip(&self.levels) {
            if variable.block > 0 {
                enclosures.push([0.into(), 0.into()]);
                continue;
            }
            let point = Point(&self.assignment.values);
            point.refine(level, bits, budget)?;
            let ends = match variable.sort {
                Sort::Boolean => {
                    let is_set =
                        point.sign(&Multivariate::variable(level), budget)? == num_bigint::Sign::Plus;
                    [(); 2].map(|()| i64::from(is_set).into())
                }
                _ => self.assignment.values[level].ends(),
            };
            enclosures.push(ends);
        }
        Ok(enclosures)
    }

    /// An integer variable of the outermost block whose value is not whole, and the integer below that.
    pub fn fraction(
        &self,
        sentence: &Sentence,
        budget: &mut Budget<'_>,
    ) -> Result<Option<(usize, Rational)>, GaveUp> {
        let point = Point(&self.assignment.values);
        for (index, variable) in sentence.variables.iter().enumerate() {
            if variable.sort == Sort::Integer && variable.block == 0 && !sentence.is_eliminated(index) {
                let (floor, is_whole) = point.floor(self.levels[index], budget)?;
                if !is_whole {
                    return Ok(Some((index, floor)));
                }
            }
        }
        Ok(None)
    }
}
