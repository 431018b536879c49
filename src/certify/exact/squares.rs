//! Refutes the constraints by the Positivstellensatz: `algebra` finds the sums of squares, and each becomes an identity.

use super::extension::Multiple;
use super::ring::Ring;
use super::signs::Signs;
use crate::algebra::{self, Budget, Fact, GaveUp, Identity, Lemma, Polynomial, Refutation, Sign};
use crate::certify::conditions::Condition;
use crate::certify::state::{CheckerState, Closed};
use crate::certify::term::{Id, Property, Term};
use crate::certify::writer::ProofWriter;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};

/// The work that the search for the identities may take.
const WORK: u64 = 1 << 26;

/// The facts of a proof, each with a term that equals its polynomial, and whose sign the checker can see.
struct Facts {
    ring: Ring,
    facts: Vec<Fact>,
    terms: Vec<Multiple>,
}

/// Closes the box if the constraints, as polynomials in their functions, contradict each other.
pub fn refute_by_squares(state: &CheckerState<'_>, writer: &mut ProofWriter<'_>) -> Result<(), Closed> {
    let found = state.stop.within(WORK, |budget| {
        let facts = Facts::new(state, budget)?;
        Ok((algebra::refute(&facts.facts, budget)?, facts))
    });
    let Some((refutation, Facts { ring, facts, terms })) = found else { return Ok(()) };
    let facts = terms.into_iter().zip(facts.iter().map(|fact| fact.sign)).collect();
    Steps { ring, facts }.refute(&refutation, writer);
    Err(Closed)
}

impl Facts {
    fn new(state: &CheckerState<'_>, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let CheckerState { statement, rows, .. } = state;
        let mut all = Self { ring: Ring::new(statement), facts: vec![], terms: vec![] };
        // The checker knows the sign of a term's distance from each end of its range.
        let mut distances = vec![];
        for &formula in &statement.required {
            let Term::Within(a, [lo, hi]) = statement.terms[formula] else { continue };
            for [a, b] in lo.map(|lo| [a, lo]).into_iter().chain(hi.map(|hi| [hi, a])) {
                let distance = all.ring.extension.binary(Binary::Sub, a, b);
                distances.push(Condition::within(distance, F64::point(0.0).and_above()));
            }
        }
        let signs = Signs::of_solutions(&all.ring.extension.statement, rows, &rows.start, &distances);
        let is_sign = |c: &&Condition| c.is_nonzero || c.range.lo() == 0.0 || c.range.hi() == 0.0;
        for condition in rows.conditions.iter().filter(is_sign).chain(&distances) {
            all.add_sign(condition.term, &signs, budget)?;
        }
        let mut next = 0;
        while let Some(&atom) = all.ring.atoms.get(next) {
            all.add_definition(atom, &signs, budget)?;
            next += 1;
        }
        Ok(all)
    }

    /// Adds what evaluation shows of a term's sign.
    fn add_sign(&mut self, term: Id, signs: &Signs, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let range = signs.range[term];
        if !signs.is_defined[term] || range.is_empty() {
            return Ok(());
        }
        let polynomial = self.ring.polynomial(term, budget)?;
        let sign = if signs.is_nonzero[term] { Sign::Positive } else { Sign::NonNegative };
        let extension = &mut self.ring.extension;
        let (polynomial, sign, term) = match range {
            _ if range.is_zero() && sign != Sign::Positive => (polynomial, Sign::Zero, term),
            _ if range.lo() >= 0.0 => (polynomial, sign, term),
            _ if range.hi() <= 0.0 => (polynomial.negated(), sign, extension.add(Term::Neg(term))),
            _ if sign == Sign::Positive => (polynomial.power(2, budget)?, sign, extension.power(term, 2)),
            _ => return Ok(()),
        };
        self.add(Fact { polynomial, sign }, term);
        Ok(())
    }

    /// Adds the sign of a function, and the equation that the checker has for it.
    fn add_definition(&mut self, atom: Id, signs: &Signs, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let terms = &self.ring.extension.statement.terms;
        let sine =
            |a: Id| self.ring.atoms.iter().copied().find(|&other| terms[other] == Term::Unary(Unary::Sin, a));
        let (term, sine) = match terms[atom] {
            Term::Variable(_) => return Ok(()),
            Term::Unary(Unary::Cos, a) => (terms[atom].clone(), sine(a)),
            ref term => (term.clone(), None),
        };
        self.add_sign(atom, signs, budget)?;
        let t = self.ring.polynomial(atom, budget)?;
        let [left, right] = match (term, sine) {
            (Term::Unary(Unary::Sqrt, a), _) => [t.power(2, budget)?, self.ring.polynomial(a, budget)?],
            (Term::Unary(Unary::Abs, a), _) => {
                [t.power(2, budget)?, self.ring.polynomial(a, budget)?.power(2, budget)?]
            }
            (Term::Binary(Binary::Div, a, b), _) => {
                self.add_sign(b, signs, budget)?;
                [self.ring.polynomial(b, budget)?.times(&t, budget)?, self.ring.polynomial(a, budget)?]
            }
            (_, Some(sine)) => {
                let square = self.ring.polynomial(sine, budget)?.power(2, budget)?;
                [t.power(2, budget)?.plus(&square, budget)?, Polynomial::integer(1)]
            }
            _ => return Ok(()),
        };
        let zero = self.ring.extension.integer(0);
        self.add(Fact { polynomial: left.minus(&right, budget)?, sign: Sign::Zero }, zero);
        Ok(())
    }

    /// Leaves out what follows from a fact that is there.
    fn add(&mut self, fact: Fact, term: Id) {
        match self.facts.iter().position(|other| other.polynomial == fact.polynomial) {
            Some(k) if self.facts[k].sign == Sign::NonNegative => {
                (self.facts[k], self.terms[k]) = (fact, Multiple::of(term))
            }
            Some(k) if self.facts[k].sign == fact.sign || fact.sign == Sign::NonNegative => {}
            _ => {
                self.facts.push(fact);
                self.terms.push(Multiple::of(term));
            }
        }
    }
}

/// Writes a refutation.
struct Steps {
    ring: Ring,
    facts: Vec<(Multiple, Sign)>,
}

impl Steps {
    /// Closes the current box.
    fn refute(&mut self, refutation: &Refutation, writer: &mut ProofWriter<'_>) {
        for lemma in &refutation.lemmas {
            match lemma {
                Lemma::Indirect(fact, refutation) => self.prove_indirectly(fact, refutation, writer),
                Lemma::Combination(multiples) => {
                    let summands = self.multiples(multiples);
                    self.facts.push((self.ring.extension.sum(&summands), Sign::Zero));
                }
                Lemma::Vanishing(identity, places) => {
                    let summands = self.summands(identity);
                    places
                        .iter()
                        .for_each(|&place| self.prove_vanishing(identity, summands.clone(), place, writer));
                }
            }
        }
        let summands = self.summands(&refutation.contradiction);
        let terms = [self.ring.extension.sum(&summands).term, self.ring.extension.integer(0)];
        let reason = self.ring.extension.identity(terms, writer);
        writer.empty(reason);
    }

    /// Splits on the fact, and refutes the side on which it is false.
    fn prove_indirectly(&mut self, fact: &Fact, refutation: &Refutation, writer: &mut ProofWriter<'_>) {
        let negated = self.ring.term(&fact.polynomial.clone().negated());
        let (property, contrary) = match fact.sign {
            Sign::Positive => (Property::Negative, Sign::NonNegative),
            _ => (Property::NonPositive, Sign::Positive),
        };
        let side = self.ring.extension.side(property, negated.term, false, writer);
        writer.split(side);
        let known = self.facts.len();
        self.facts.push((negated.clone(), contrary));
        self.refute(refutation, writer);
        self.facts.truncate(known);
        self.facts.push((
            Multiple { term: self.ring.extension.add(Term::Neg(negated.term)), ..negated },
            fact.sign,
        ));
    }

    /// A product `c r^2 W P` of a zero sum has the weak factors `W` and the positive ones `P`. Times `W` the sum is
    /// still zero, and has the summand `c (r W)^2 P`. So `r W = 0`.
    fn prove_vanishing(
        &mut self,
        identity: &Identity,
        mut summands: Vec<Multiple>,
        place: usize,
        writer: &mut ProofWriter<'_>,
    ) {
        let product = &identity.products[place];
        let root = self.ring.term(&product.root);
        let extension = &mut self.ring.extension;
        let [weak, positive] = [false, true].map(|is_positive| {
            let factors = product.factors.iter().map(|&factor| &self.facts[factor]);
            extension.product(
                factors.filter(|fact| (fact.1 == Sign::Positive) == is_positive).map(|fact| fact.0.clone()),
            )
        });
        let vanishing = extension.product([root, weak.clone()]);
        summands.remove(place);
        let (others, square) = (extension.sum(&summands), extension.square(&vanishing));
        let parts = [
            extension.product([others, weak]),
            extension.product([square, positive]).scaled(&product.weight),
        ];
        let terms = [extension.sum(&parts).term, extension.integer(0)];
        let side = extension.side(Property::Zero, vanishing.term, true, writer);
        let reason = extension.identity(terms, writer);
        writer.narrow(side, reason);
        self.facts.push((vanishing, Sign::Zero));
    }

    /// The products, and then the multiples.
    fn summands(&mut self, identity: &Identity) -> Vec<Multiple> {
        let mut summands = vec![];
        for product in &identity.products {
            let root = self.ring.term(&product.root);
            let square = self.ring.extension.square(&root);
            let factors = product.factors.iter().map(|&factor| self.facts[factor].0.clone());
            summands.push(self.ring.extension.product(factors.chain([square])).scaled(&product.weight));
        }
        summands.extend(self.multiples(&identity.multiples));
        summands
    }

    fn multiples(&mut self, multiples: &[(usize, Polynomial)]) -> Vec<Multiple> {
        let multiple = |(equation, multiplier): &(usize, Polynomial)| {
            let Multiple { factor, term } = &self.facts[*equation].0;
            self.ring.times(*term, multiplier).scaled(factor)
        };
        multiples.iter().map(multiple).collect()
    }
}
