//! Passes over terms. Each lists the terms that it needs, and then visits them in order, arguments first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Feature, Node, Term, Terms};
use crate::parse::error::Result;

/// Terms, none negated, and what stands for each.
pub(crate) type Replacements = FxHashMap<Term, Term>;

/// Whether a pass looks at a term.
type Filter<'a> = &'a dyn Fn(&Terms, Term) -> bool;

impl Terms {
    /// What the roots lead to, each once and in order. `next` gives a term's successors, or `None` to leave it out.
    pub(super) fn reach(
        &mut self,
        roots: &[Term],
        next: &dyn Fn(&Self, Term) -> Option<Vec<Term>>,
    ) -> Result<Vec<Term>> {
        let mut seen = FxHashSet::default();
        let mut reached = vec![];
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            self.spend(1)?;
            if seen.insert(term)
                && let Some(successors) = next(self, term)
            {
                reached.push(term);
                pending.extend(successors);
            }
        }
        reached.sort_unstable();
        Ok(reached)
    }

    /// The terms from the roots down, none negated. One that is not `wanted` is not looked into.
    pub fn below(&mut self, roots: &[Term], wanted: Filter<'_>) -> Result<Vec<Term>> {
        let roots: Vec<_> = roots.iter().map(|root| root.unsigned()).collect();
        self.reach(&roots, &|terms, term| {
            wanted(terms, term).then(|| terms[term].arguments().into_iter().map(Term::unsigned).collect())
        })
    }

    /// The variables in a term, free or bound.
    pub fn variables(&mut self, term: Term) -> Result<Vec<Term>> {
        let mut below = self.below(&[term], &|terms, term| terms.variable_bits(term) != 0)?;
        below.retain(|&term| self.variable_sort(term).is_some());
        Ok(below)
    }

    pub fn mentions(&mut self, term: Term, variable: Term) -> Result<bool> {
        Ok(self.below(&[term], &|terms, term| terms.may_mention(term, variable))?.contains(&variable))
    }

    /// The negation normal form: the conjunctions, disjunctions and literals of a formula, each with the sign that it has there.
    pub fn skeleton(&mut self, formula: Term) -> Result<Vec<Term>> {
        self.reach(&[formula], &|terms, part| Some(terms.parts(part)))
    }

    /// Replaces each literal of the [skeleton](Self::skeleton). A formula only gets weaker if each literal does.
    pub fn map_literals(
        &mut self,
        formula: Term,
        map: &mut dyn FnMut(&mut Self, Term) -> Result<Term>,
    ) -> Result<Term> {
        let mut images = FxHashMap::default();
        for part in self.skeleton(formula)? {
            let old = self.parts(part);
            let new: Vec<Term> = old.iter().map(|inner| images[inner]).collect();
            let image = match part {
                _ if old.is_empty() => map(self, part)?,
                _ if old == new => part,
                _ if part.is_negated() => self.or(new)?,
                _ => self.and(new)?,
            };
            images.insert(part, image);
        }
        Ok(images[&formula])
    }

    /// Rebuilds the `wanted` terms from the bottom up. `change` gets each with its rebuilt form, and gives its last.
    pub fn rewrite(
        &mut self,
        root: Term,
        wanted: Filter<'_>,
        change: &mut dyn FnMut(&mut Self, Term, Term) -> Result<Term>,
    ) -> Result<Term> {
        let mut images = Replacements::default();
        for term in self.below(&[root], wanted)? {
            let rebuilt = self.rebuilt(term, &images)?;
            let image = change(self, term, rebuilt)?;
            if image != term {
                images.insert(term, image);
            }
        }
        Ok(image(&images, root))
    }

    /// Replaces terms all at once. No quantifier in `root` may bind a variable that goes, or one of what is put in.
    pub fn replace(&mut self, root: Term, replacements: &Replacements) -> Result<Term> {
        let Some(&first) = replacements.keys().min() else { return Ok(root) };
        let bits = replacements.keys().map(|&term| self.variable_bits(term));
        let (has_constant, bits) = bits.fold((false, 0), |(some, all), own| (some || own == 0, all | own));
        let wanted = |terms: &Self, term: Term| {
            term >= first && (has_constant || terms.variable_bits(term) & bits != 0)
        };
        self.rewrite(root, &wanted, &mut |_, term, rebuilt| Ok(*replacements.get(&term).unwrap_or(&rebuilt)))
    }

    pub fn replace_one(&mut self, root: Term, old: Term, new: Term) -> Result<Term> {
        self.replace(root, &Replacements::from_iter([(old, new)]))
    }

    /// The same term, with a new variable for each of its quantifiers.
    pub fn renamed(&mut self, root: Term) -> Result<Term> {
        self.rewrite(root, &|terms, term| terms.has(term, Feature::Quantifier), &mut |terms, _, rebuilt| {
            let Node::Forall(old, body) = terms[rebuilt] else { return Ok(rebuilt) };
            let new = terms.variable_like(old)?;
            let body = terms.replace_one(body, old, new)?;
            Ok(terms.forall(new, body)?.negated_if(rebuilt.is_negated()))
        })
    }

    /// The term with the images of its arguments.
    fn rebuilt(&mut self, term: Term, images: &Replacements) -> Result<Term> {
        let node = self.node(term);
        let old = node.arguments();
        let new: Vec<Term> = old.iter().map(|&argument| image(images, argument)).collect();
        match *node {
            _ if old == new => Ok(term),
            Node::True | Node::Number(_) | Node::Pi | Node::Variable(..) => Ok(term),
            Node::Sum(ref constant, ref parts) => {
                let coefficients = parts.iter().map(|part| part.1.clone());
                self.linear(constant.clone(), new.into_iter().zip(coefficients).collect())
            }
            Node::Product(ref factors) => {
                self.powers(new.into_iter().zip(factors.iter().map(|factor| factor.1)).collect())
            }
            Node::Unary(op, _) => self.unary(op, new[0]),
            Node::Binary(op, ..) => self.binary(op, new[0], new[1]),
            Node::Unspecified(function, _) => self.unspecified(function, new),
            Node::Ite(..) => self.ite(new[0], new[1], new[2]),
            Node::Compare(_, comparison, ref bound) => {
                let difference = self.linear(-bound.clone(), vec![(new[0], 1.into())])?;
                self.sign_is(difference, comparison)
            }
            Node::And(_) => self.and(new),
            Node::Forall(variable, _) => self.forall(variable, new[0]),
        }
    }
}

fn image(images: &Replacements, term: Term) -> Term {
    images.get(&term.unsigned()).map_or(term, |image| image.negated_if(term.is_negated()))
}
