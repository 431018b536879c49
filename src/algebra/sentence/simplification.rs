//! Simplifies a formula by the signs that its conjuncts give: the rule of signs, for sums and for factors.

use std::sync::Arc;

use indexmap::IndexMap;
use num_bigint::Sign;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Constraint, Formula, Sentence, Signs};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};

/// The most passes in a row, each of which may bring conjuncts for the next.
const MAX_PASSES: usize = 24;
/// A polynomial with more terms than this is not factored.
const MAX_FACTORED: usize = 400;

type Factors = Arc<[(Arc<Multivariate>, usize)]>;

/// The factors of each polynomial so far.
#[derive(Default)]
struct Factorisations(FxHashMap<Arc<Multivariate>, Factors>);

impl Factorisations {
    fn of(&mut self, p: &Arc<Multivariate>, budget: &mut Budget<'_>) -> Result<Factors, GaveUp> {
        p.pay(budget)?;
        if let Some(factors) = self.0.get(p) {
            return Ok(factors.clone());
        }
        let factors: Factors = if p.size() > MAX_FACTORED || p.total_degree() == 1 {
            [(p.clone(), 1)].into()
        } else {
            p.factors(budget)?
                .into_iter()
                .map(|(factor, multiplicity)| (Arc::new(factor), multiplicity))
                .collect()
        };
        self.0.insert(p.clone(), factors.clone());
        Ok(factors)
    }
}

/// What the conjuncts that are atoms say.
pub(super) struct Known {
    polynomials: IndexMap<Arc<Multivariate>, Signs, FxBuildHasher>,
    /// From the bounds on single variables.
    variables: FxHashMap<usize, Signs>,
}

/// `x` and the sign of `b`, if the polynomial is `a x + b`. Being normalised, it has `a > 0`.
fn as_bound(p: &Multivariate) -> Option<(usize, Sign)> {
    match p.coefficients() {
        [Multivariate::Constant(b), Multivariate::Constant(_)] => Some((p.main()?, b.sign())),
        _ => None,
    }
}

impl Known {
    pub fn new(formula: &Formula, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut known = Self { polynomials: IndexMap::default(), variables: FxHashMap::default() };
        for Constraint { polynomial, signs } in formula.units() {
            polynomial.pay(budget)?;
            let all = known.polynomials.entry(polynomial.clone()).or_insert(Signs::ANY);
            *all = *all & *signs;
            if let Some((x, b)) = as_bound(polynomial) {
                // a x = (a x + b) - b
                let own = known.variables.entry(x).or_insert(Signs::ANY);
                *own = *own & (*all + Signs::from(-b));
            }
        }
        Ok(known)
    }

    /// The signs that a polynomial may have, by those of its variables.
    fn by_terms(&self, p: &Multivariate) -> Signs {
        let Multivariate::In(x, coefficients) = p else { return p.leading_sign().into() };
        let x = self.variables.get(x).copied().unwrap_or(Signs::ANY);
        let mut sum = self.by_terms(&coefficients[0]);
        for (power, c) in coefficients.iter().enumerate().skip(1) {
            sum = sum + self.by_terms(c) * x.power(power);
        }
        sum
    }

    fn of_normalised(&self, p: &Multivariate) -> Signs {
        self.polynomials.get(p).copied().unwrap_or(Signs::ANY) & self.by_terms(p)
    }

    /// The signs that any polynomial may have, by those of its terms and of its factors.
    pub fn signs(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Signs, GaveUp> {
        let mut product = Signs::from(p.leading_sign());
        if p.size() > MAX_FACTORED {
            return Ok(self.by_terms(p));
        }
        for (factor, multiplicity) in p.factors(budget)? {
            product = product * self.of_normalised(&factor).power(multiplicity);
        }
        Ok(product & self.by_terms(p))
    }

    /// An equivalent of an atom, given the conjuncts. If it is one of those, it is not used against itself.
    fn simplified(
        &self,
        atom: &Constraint,
        is_conjunct: bool,
        factorisations: &mut Factorisations,
        budget: &mut Budget<'_>,
    ) -> Result<Formula, GaveUp> {
        let Constraint { polynomial, signs } = atom;
        let possible = match is_conjunct {
            true if as_bound(polynomial).is_some() => Signs::ANY,
            true => self.by_terms(polynomial),
            false => self.of_normalised(polynomial),
        };
        if possible.implies(*signs) || possible.implies(!*signs) {
            return Ok(Formula::constant(!possible.implies(!*signs)));
        }
        let factors = factorisations.of(polynomial, budget)?;
        if matches!(factors[..], [(_, 1)]) {
            let signs = if is_conjunct { *signs & possible } else { *signs };
            return Ok(Formula::of_normalised(polynomial.clone(), signs));
        }
        // The product is zero if a factor is, and otherwise has the sign of those whose own may change.
        let mut zeros = vec![];
        let mut changing = Multivariate::integer(1);
        let ignores_sign = signs.negative == signs.positive;
        for (factor, multiplicity) in factors.iter() {
            let own = self.of_normalised(factor).power(*multiplicity);
            let is_changing = own.negative && own.positive && !ignores_sign;
            if is_changing {
                changing = changing.times(factor, budget)?;
            } else if own.negative && !ignores_sign {
                changing = changing.negated();
            }
            // A strict conjunct also says of each factor that it is not zero, which others may use.
            if own.zero && (!is_changing || (is_conjunct && !signs.zero)) {
                zeros.push(Formula::of_normalised(factor.clone(), Signs::ZERO));
            }
        }
        let [is_zero, otherwise] = [Formula::any(zeros), Formula::atom(changing, *signs, budget)?];
        Ok(match signs.zero {
            true => Formula::any(vec![is_zero, otherwise]),
            false => Formula::all(vec![is_zero.negated(), otherwise]),
        })
    }
}

impl Sentence {
    /// An equivalent sentence: atoms of known truth are gone, as are factors of known sign, and the variables that
    /// equations define.
    pub fn simplified(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut sentence = self.clone();
        let mut factorisations = Factorisations::default();
        loop {
            for _ in 0..MAX_PASSES {
                let next = simplified(&sentence.formula, &mut factorisations, budget)?;
                if std::mem::replace(&mut sentence.formula, next) == sentence.formula {
                    break;
                }
            }
            if !sentence.eliminate(budget)? {
                return Ok(sentence);
            }
        }
    }
}

fn simplified(
    formula: &Formula,
    factorisations: &mut Factorisations,
    budget: &mut Budget<'_>,
) -> Result<Formula, GaveUp> {
    let known = Known::new(formula, budget)?;
    if known.polynomials.values().chain(known.variables.values()).any(|&signs| signs == Signs::NONE) {
        return Ok(Formula::constant(false));
    }
    let mut parts = vec![];
    for (polynomial, &signs) in &known.polynomials {
        let atom = Constraint { polynomial: polynomial.clone(), signs };
        parts.push(known.simplified(&atom, true, factorisations, budget)?);
    }
    for part in formula.conjuncts().iter().filter(|part| matches!(part, Formula::AtLeast(..))) {
        parts.push(part.rewritten(&mut |atom| known.simplified(atom, false, factorisations, budget))?);
    }
    Ok(Formula::all(parts))
}
