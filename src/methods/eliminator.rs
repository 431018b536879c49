//! How much work exact algebra gets, beside a search and after it.

use crate::algebra::{Budget, Elimination, GaveUp, RealSolutions, Square};
use crate::model::Model;
use crate::work::Meter;

/// The most work that algebra ever gets: about half a minute.
const MOST: u64 = 1 << 31;
/// A global method's share of the work in a search that will end by itself, as a divisor.
pub(super) const SIDELINE: u64 = 128;
/// Writing the model as polynomials gets the work that lies ahead of the search, divided by this.
const FOR_THE_TRANSLATION: u64 = 32;
/// The work that any system gets once the search is in doubt: about a hundredth of a second.
const LEAST: u64 = 1 << 20;
/// The work for a model that algebra can at best refute.
const FOR_A_REFUTATION: u64 = 1 << 17;
/// The work for a few unknown boxes, if the Bezout number is at most `MODEST_BEZOUT`: a second or two.
const FOR_LEFTOVERS: u64 = 1 << 27;
const MODEST_BEZOUT: u64 = 1 << 10;
/// Up to this Bezout number, algebra takes about a tenth of a second at most.
const SMALL_BEZOUT: usize = 48;
/// With at most `SMALL_BEZOUT` complex solutions, the rest gets the work ahead of the search, divided by this.
const FOR_A_SHORT_FINISH: u64 = 4;
/// A basis in this many variables is often quick, and gets the work ahead divided by `FOR_A_SMALL_BASIS`.
const FEW_VARIABLES: usize = 6;
const FOR_A_SMALL_BASIS: u64 = 32;
/// The work for all that follows the first basis, if unknown boxes are left: about ten seconds.
const FOR_THE_FINISH: u64 = 1 << 30;
/// While the search goes on, it gets this multiple of the work of the search.
const FOR_A_SURE_FINISH: u64 = 4;

/// How much the answer depends on algebra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// The search may well prove everything.
    None,
    /// It has unknown boxes, and goes on.
    HasUnknownBoxes,
    /// It has unknown boxes, and is over.
    Leftovers,
    /// Its boxes reach to infinity, so it may never end.
    Unbounded,
    /// It has unknown boxes, and the user asks for a closer look.
    #[cfg(feature = "mpfr")]
    Digits,
    /// A claim is to be proven again, which some search may have spent anything on.
    Claim,
}

/// The work of a search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub work: u64,
    /// An estimate of what is still to do.
    pub ahead: u64,
}

/// The exact solution of a model, tried again and again with more work.
#[derive(Debug, Default)]
pub(crate) struct Eliminator {
    stage: Stage,
    /// The square system that comes of the translation, if there is one.
    square: Option<Square>,
    spent: u64,
    /// Whether the homotopy is under way and has lost no root. It is then mostly the quicker. It says so
    /// anew in each review.
    pub has_rival: bool,
}

#[derive(Debug, Default)]
enum Stage {
    #[default]
    NotBegun,
    Translated(Box<Elimination>),
    /// With the number of complex solutions modulo a prime.
    Surveyed(Box<Elimination>, usize),
    /// With a bound on the number of complex solutions.
    Counted(Box<Elimination>, usize),
    Solved(RealSolutions),
    Hopeless,
}

impl Eliminator {
    /// A bound on the number of complex solutions, once it has one.
    pub fn bound(&self) -> Option<usize> {
        if let Stage::Counted(_, count) = self.stage { Some(count) } else { None }
    }

    /// Goes on as far as is worth it beside a search. Returns the solutions once it has them.
    pub fn advance(
        &mut self,
        model: &Model,
        need: Need,
        effort: Effort,
        meter: &mut Meter,
    ) -> Option<&mut RealSolutions> {
        while self.take_stage(model, need, effort, meter) {}
        self.has_rival = false;
        self.solutions()
    }

    /// The equations as a square system, if the model is translated, or that is worth it now.
    pub fn square(
        &mut self,
        model: &Model,
        need: Need,
        effort: Effort,
        meter: &mut Meter,
    ) -> Option<&Square> {
        if matches!(self.stage, Stage::NotBegun) {
            self.take_stage(model, need, effort, meter);
        }
        self.square.as_ref()
    }

    /// Tries to reach the next stage with the work that this one is worth. Returns whether it did.
    fn take_stage(&mut self, model: &Model, need: Need, effort: Effort, meter: &mut Meter) -> bool {
        let Some(left @ 1..) =
            self.stage.worth(need, effort, self.has_rival).min(MOST).checked_sub(self.spent)
        else {
            return false;
        };
        let start = meter.work();
        let next = self.next_stage(model, need, &mut Budget::new(left, meter));
        self.spent += meter.work() - start;
        self.stage = match next {
            Ok(stage) => stage,
            Err(GaveUp::ForNow) => return false,
            Err(GaveUp::ForGood) => Stage::Hopeless,
        };
        true
    }

    fn next_stage(&mut self, model: &Model, need: Need, budget: &mut Budget<'_>) -> Result<Stage, GaveUp> {
        Ok(match &mut self.stage {
            Stage::NotBegun => {
                let elimination = Elimination::new(model, budget)?;
                // No homotopy follows a claim.
                self.square = match (need != Need::Claim).then(|| elimination.square(budget)) {
                    None | Some(Err(GaveUp::ForGood)) => None,
                    Some(square) => square?,
                };
                self.has_rival = self.square.is_some();
                Stage::Translated(Box::new(elimination))
            }
            Stage::Translated(elimination) => {
                let guess = elimination.survey(budget)?;
                Stage::Surveyed(elimination.clone(), guess)
            }
            Stage::Surveyed(elimination, _) => {
                let count = elimination.count(budget)?;
                Stage::Counted(elimination.clone(), count)
            }
            Stage::Counted(elimination, _) => Stage::Solved(elimination.solve(budget)?),
            Stage::Solved(_) | Stage::Hopeless => unreachable!("these stages are worth no work"),
        })
    }

    pub fn solutions(&mut self) -> Option<&mut RealSolutions> {
        match &mut self.stage {
            Stage::Solved(solutions) => Some(solutions),
            _ => None,
        }
    }
}

impl Stage {
    /// All that may have been spent by the end of this stage.
    fn worth(&self, need: Need, Effort { work, ahead }: Effort, has_rival: bool) -> u64 {
        let sideline = work / SIDELINE;
        let (elimination, count) = match self {
            Self::NotBegun if need == Need::None => return ahead / FOR_THE_TRANSLATION,
            Self::NotBegun if need == Need::Claim => return MOST,
            Self::NotBegun => return ahead / FOR_THE_TRANSLATION + LEAST,
            Self::Translated(elimination) => (elimination, None),
            Self::Surveyed(elimination, count) | Self::Counted(elimination, count) => {
                (elimination, Some(*count))
            }
            Self::Solved(_) | Self::Hopeless => return 0,
        };
        // The cost of a basis grows at least with the square of the number of solutions.
        let excess = (elimination.bezout_number() as u64).div_ceil(MODEST_BEZOUT).saturating_pow(2);
        let for_leftovers = match count {
            Some(_) => FOR_THE_FINISH,
            None => (FOR_LEFTOVERS / excess).max(LEAST),
        };
        match need {
            Need::None if !elimination.is_promising() => sideline.min(FOR_A_REFUTATION),
            Need::None if elimination.bezout_number() <= SMALL_BEZOUT => work,
            Need::None if count.is_some_and(|count| count <= SMALL_BEZOUT) => ahead / FOR_A_SHORT_FINISH,
            Need::None if count.is_none() && elimination.variables() <= FEW_VARIABLES => {
                sideline.max(ahead / FOR_A_SMALL_BASIS / excess.isqrt())
            }
            Need::None => sideline,
            _ if !elimination.is_promising() && count.is_none() => {
                sideline.min(FOR_LEFTOVERS) + FOR_A_REFUTATION
            }
            Need::HasUnknownBoxes if count.is_some() && !has_rival => {
                sideline + for_leftovers.min(FOR_A_SURE_FINISH * work + LEAST)
            }
            Need::HasUnknownBoxes => sideline + for_leftovers.min(work + LEAST),
            Need::Leftovers => sideline + for_leftovers,
            Need::Unbounded if count.is_some() && !has_rival => ahead + LEAST,
            Need::Unbounded => work + LEAST,
            #[cfg(feature = "mpfr")]
            Need::Digits => work + for_leftovers,
            Need::Claim => MOST,
        }
    }
}
