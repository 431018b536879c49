//! Multiplication in a quotient modulo a prime (Faugère, Gianni, Lazard and Mora 1993). It only guesses.

use super::modular::{Field, RESIDUES_PER_UNIT, RowEchelon};
use super::quotient::{Place, Quotient, Rule};
use super::{Budget, GaveUp};
use crate::domain::Random;

/// A quotient modulo a prime. Its elements are vectors on the staircase.
pub(super) struct Image<'a> {
    quotient: &'a Quotient,
    field: Field,
    /// The normal forms of the border. That of a product is empty until it is needed.
    forms: Vec<Vec<u32>>,
}

/// What a linear form `t` makes of the quotient.
pub(super) enum Shape {
    /// Its powers span the quotient, and its minimal polynomial `p` is square-free. These are the coefficients of `p`
    /// from the highest down, and then those of `x p'(t)` as a polynomial in `t`, for each variable `x`. In this order the
    /// denominators grow by small factors, which halves the primes that they take.
    Separating(Vec<u32>),
    /// Its minimal polynomial is square-free, but has too low a degree.
    TooCoarse,
    /// It has a multiple root, so some zero is multiple.
    Multiple,
}

/// A product of an irreducible monomial and a linear form.
enum Product {
    /// The irreducible monomial at this place.
    Monomial(usize),
    Sum(Vec<u32>),
}

impl<'a> Image<'a> {
    /// For the monic coefficients of the basis.
    pub fn new(quotient: &'a Quotient, basis: &[Vec<u32>], field: Field) -> Self {
        let form = |rule: &Rule| {
            let Rule::Element { element, tail } = rule else { return vec![] };
            let mut form = vec![0; quotient.dimension()];
            tail.iter().zip(&basis[*element][1..]).for_each(|(&place, &c)| form[place] = field.negated(c));
            form
        };
        Self { quotient, field, forms: quotient.border.iter().map(form).collect() }
    }

    pub fn field(&self) -> Field {
        self.field
    }

    /// The work of this many operations on vectors.
    fn pay(&self, vectors: usize, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        budget.spend(vectors * (1 + self.quotient.dimension() / RESIDUES_PER_UNIT))
    }

    /// `vector += factor * monomial`.
    fn add(&self, vector: &mut [u32], factor: u32, monomial: Place) {
        match monomial {
            _ if factor == 0 => {}
            Place::Staircase(i) => vector[i] = self.field.plus(vector[i], factor),
            Place::Border(i) => self.field.add_multiple(vector, factor, &self.forms[i]),
        }
    }

    /// Finds the normal forms of the wanted products on the border, and of those that they rest on.
    fn reduce_border(&mut self, wanted: &[&Vec<Place>], budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let Quotient { border: rules, products, .. } = self.quotient;
        let mut pending: Vec<_> =
            wanted.iter().copied().flatten().filter_map(|&place| self.missing(place)).collect();
        while let Some(&index) = pending.last() {
            let (&Rule::Product { variable, border }, []) = (&rules[index], &self.forms[index][..]) else {
                pending.pop();
                continue;
            };
            // All of these are lesser monomials, so this ends.
            let terms = || self.forms[border].iter().zip(&products[variable]).filter(|(c, _)| **c != 0);
            let before = pending.len();
            pending.extend(self.missing(Place::Border(border)));
            pending.extend(terms().filter_map(|(_, &place)| self.missing(place)));
            if pending.len() == before {
                let mut form = vec![0; self.quotient.dimension()];
                terms().for_each(|(&c, &place)| self.add(&mut form, c, place));
                self.pay(8 + terms().count() / 2, budget)?;
                self.forms[index] = form;
            }
        }
        Ok(())
    }

    /// Its place on the border, if its normal form is not yet known.
    fn missing(&self, monomial: Place) -> Option<usize> {
        match monomial {
            Place::Border(i) if self.forms[i].is_empty() => Some(i),
            _ => None,
        }
    }

    /// The product of `t = form . x` with each irreducible monomial.
    fn multiplication(&mut self, form: &[u32], budget: &mut Budget<'_>) -> Result<Vec<Product>, GaveUp> {
        let n = self.quotient.dimension();
        let terms: Vec<_> =
            self.quotient.products.iter().zip(form).filter(|(_, weight)| **weight != 0).collect();
        self.reduce_border(&terms.iter().map(|(products, _)| *products).collect::<Vec<_>>(), budget)?;
        self.pay(n * terms.len() / 2, budget)?;
        let product = |place: usize| {
            if let [(products, 1)] = terms[..]
                && let Place::Staircase(i) = products[place]
            {
                return Product::Monomial(i);
            }
            let mut sum = vec![0; n];
            terms.iter().for_each(|(products, weight)| self.add(&mut sum, **weight, products[place]));
            Product::Sum(sum)
        };
        Ok((0..n).map(product).collect())
    }

    /// The linear functions `f -> function(t^k f)`, for `k < count`.
    fn orbit(
        &mut self,
        function: Vec<u32>,
        form: &[u32],
        count: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Vec<u32>>, GaveUp> {
        let times_t = self.multiplication(form, budget)?;
        let sums = times_t.iter().filter(|product| matches!(product, Product::Sum(_))).count();
        let mut orbit = vec![function];
        while orbit.len() < count {
            self.pay(4 + sums / 2, budget)?;
            let last = &orbit[orbit.len() - 1];
            let value = |product: &Product| match product {
                Product::Monomial(i) => last[*i],
                Product::Sum(sum) => self.field.dot(last, sum),
            };
            orbit.push(times_t.iter().map(value).collect());
        }
        Ok(orbit)
    }

    /// By Wiedemann's method, as Faugère and Mou (2017) use it. For a random linear function `l`, and any `f`,
    ///
    /// `sum of l(f t^k) / T^(k + 1) = N_f(T) / p(T)`,  and  `x = N_x(t) / N_1(t)`.
    pub fn shape(&mut self, form: &[u32], budget: &mut Budget<'_>) -> Result<Shape, GaveUp> {
        let (field, n) = (self.field, self.quotient.dimension());
        let mut random = Random::default();
        let function = (0..n).map(|_| (random.uniform() * f64::from(field.prime())) as u32).collect();
        let orbit = self.orbit(function, form, 2 * n, budget)?;
        self.pay((24 + 3 * form.len()) * n, budget)?;
        let sequence: Vec<_> = orbit.iter().map(|function| function[0]).collect();
        let p = field.recurrence(&sequence);
        let derivative = field.derivative(&p);
        if field.gcd(p.clone(), derivative.clone()).len() > 1 {
            return Ok(Shape::Multiple);
        } else if p.len() != n + 1 {
            return Ok(Shape::TooCoarse);
        }
        let (_, inverse) = field.remainder_within(&p, field.numerator(&p, &sequence), 1);
        let (_, scale) = field.divide(field.product(&inverse, &derivative), &p);
        let mut all: Vec<_> = p.iter().rev().copied().collect();
        for products in &self.quotient.products {
            let sequence: Vec<_> =
                orbit[..n].iter().map(|function| self.value(function, products[0])).collect();
            let (_, mut numerator) = field.divide(field.product(&field.numerator(&p, &sequence), &scale), &p);
            numerator.resize(n, 0);
            all.extend(numerator);
        }
        Ok(Shape::Separating(all))
    }

    /// A linear function at a monomial.
    fn value(&self, function: &[u32], monomial: Place) -> u32 {
        match monomial {
            Place::Staircase(i) => function[i],
            Place::Border(i) => self.field.dot(function, &self.forms[i]),
        }
    }

    /// The linear function `f -> function(variable * f)`.
    fn after(&self, function: &[u32], variable: usize) -> Vec<u32> {
        self.quotient.products[variable].iter().map(|&place| self.value(function, place)).collect()
    }

    /// The trace of multiplication, as a linear function: the sum over the staircase of the coefficient of `b` in `b f`.
    /// It is taken by Horner's rule, from the highest monomials down.
    fn trace(&mut self, budget: &mut Budget<'_>) -> Result<Vec<u32>, GaveUp> {
        self.reduce_border(&self.quotient.products.iter().collect::<Vec<_>>(), budget)?;
        let n = self.quotient.dimension();
        let mut sums: Vec<Vec<u32>> =
            (0..n).map(|b| (0..n).map(|place| u32::from(place == b)).collect()).collect();
        for place in (1..n).rev() {
            self.pay(n / 2, budget)?;
            let (variable, parent) = self.quotient.parent(place)?;
            let moved = self.after(&sums[place], variable);
            self.field.add_multiple(&mut sums[parent], 1, &moved);
        }
        Ok(sums.swap_remove(0))
    }

    /// The traces of the first powers of `t = form . x`.
    pub fn traces_of_powers(
        &mut self,
        form: &[u32],
        count: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<u32>, GaveUp> {
        let trace = self.trace(budget)?;
        Ok(self.orbit(trace, form, count, budget)?.iter().map(|function| function[0]).collect())
    }

    /// A basis of the nilpotent elements of the lowest degree. All of them are the kernel of `(f, g) -> trace(f g)`.
    pub fn lowest_nilpotents(&mut self, budget: &mut Budget<'_>) -> Result<Vec<Vec<u32>>, GaveUp> {
        let staircase = self.quotient.staircase();
        let n = staircase.len();
        // By monomial b: the function `f -> trace(b f)`.
        let mut functions = vec![self.trace(budget)?];
        // Each row is a function, followed by the element that gives it, with the highest monomial first.
        let mut echelon = RowEchelon::default();
        for place in 0..n {
            if place > 0 {
                self.pay(n / 2, budget)?;
                let (variable, parent) = self.quotient.parent(place)?;
                functions.push(self.after(&functions[parent], variable));
            }
            let element = (0..n).rev().map(|other| u32::from(other == place));
            echelon.insert(functions[place].iter().copied().chain(element).collect(), self.field, budget)?;
            let ends_a_degree =
                staircase.get(place + 1).is_none_or(|next| next.degree() > staircase[place].degree());
            if ends_a_degree && echelon.has_pivot_from(n) {
                break;
            }
        }
        let kernel = echelon.into_rows().into_iter().filter(|(pivot, _)| *pivot >= n);
        Ok(kernel.map(|(_, row)| row[n..].iter().rev().copied().collect()).collect())
    }
}
