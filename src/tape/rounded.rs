//! A compiled system at a lower precision, without compiling it again.

use std::sync::Arc;

use super::system::{Compiled, Tapes};
use super::{Domain, Piece, Requirement, System};
use crate::domain::{F64, IntervalDomain, inward, outward};

/// How intervals become those of another backend.
struct Rounding<'a, I, J> {
    /// To one that holds it.
    outward: &'a dyn Fn(&I) -> J,
    /// To one that lies in it.
    inward: &'a dyn Fn(&I) -> J,
}

impl<I: IntervalDomain> System<I> {
    /// The same system in `f64`. Its cells have the same auxiliary variables and flags.
    pub(crate) fn in_floats(&self) -> System<F64> {
        self.rounded(&Rounding { outward: &outward, inward: &inward })
    }

    fn rounded<J>(&self, rounding: &Rounding<'_, I, J>) -> System<J> {
        let own = &*self.0;
        let Tapes { plain, grouped, lifted } = &own.tapes;
        let [plain, grouped, lifted] =
            [plain, grouped, lifted].map(|tape| Arc::new(tape.map(rounding.outward)));
        let compiled = Compiled {
            serial: own.serial,
            origin: own.origin.clone(),
            window: own.window.as_ref().map(|window| rounding.all(window)),
            zero: (rounding.outward)(&own.zero),
            domains: own.domains.iter().map(|domain| rounding.domain(domain)).collect(),
            tapes: Tapes { plain, grouped, lifted },
            constraints: own.constraints,
            formulas: own.formulas.clone(),
            requirements: own.requirements.iter().map(|each| rounding.requirement(each)).collect(),
            ranges: rounding.all(&own.ranges),
            equations: own.equations.clone(),
            auxiliaries: rounding.all(&own.auxiliaries),
            users: own.users.clone(),
            freedom: own.freedom,
            has_interval_constants: own.has_interval_constants,
        };
        System(Arc::new(compiled), self.1.clone())
    }
}

#[cfg(feature = "mpfr")]
impl System<crate::domain::Mpfr> {
    /// The same system on fewer bits. No part that has seen the one may be shown the other.
    pub(crate) fn with_fewer_bits(&self, bits: crate::domain::Bits) -> Self {
        self.rounded(&Rounding { outward: &|x| x.outward(bits), inward: &|x| x.inward(bits) })
    }
}

impl<I, J> Rounding<'_, I, J> {
    fn all(&self, x: &[I]) -> Vec<J> {
        x.iter().map(self.outward).collect()
    }

    fn piece(&self, piece: &Piece<I>) -> Piece<J> {
        Piece {
            outer: (self.outward)(&piece.outer),
            inner: (self.inward)(&piece.inner),
            number: piece.number,
        }
    }

    fn pieces(&self, pieces: &[Piece<I>]) -> Vec<Piece<J>> {
        pieces.iter().map(|piece| self.piece(piece)).collect()
    }

    fn domain(&self, domain: &Domain<I>) -> Domain<J> {
        Domain {
            hull: self.piece(&domain.hull),
            ends: domain.ends,
            is_integer: domain.is_integer,
            is_discrete: domain.is_discrete,
            is_existential: domain.is_existential,
            listed: self.pieces(&domain.listed),
            tolerance: domain.tolerance.clone(),
        }
    }

    fn requirement(&self, requirement: &Requirement<I>) -> Requirement<J> {
        match requirement {
            Requirement::Zero => Requirement::Zero,
            Requirement::NonPositive => Requirement::NonPositive,
            Requirement::Negative => Requirement::Negative,
            Requirement::Within(pieces) => Requirement::Within(self.pieces(pieces)),
            Requirement::Integer => Requirement::Integer,
            Requirement::Table { variables, cells } => {
                Requirement::Table { variables: variables.clone(), cells: self.pieces(cells) }
            }
            Requirement::Outside(pieces) => Requirement::Outside(self.pieces(pieces)),
            Requirement::Undefined => Requirement::Undefined,
            Requirement::AtLeast { count, parts } => {
                Requirement::AtLeast { count: *count, parts: parts.clone() }
            }
        }
    }
}
