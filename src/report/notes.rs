//! What an answer leaves open, with the option that would help.

use std::collections::BTreeSet;

use super::Report;
use super::content::decimal;
use super::facts::Facts;
use super::optimum::Bounds;
use super::table::printable;
use super::words::{FOR_EACH_CONSTANT, counted, grouped};
use crate::contract::MAX_UNKNOWNS;
use crate::search::{Cause, Conclusion, Guarantee, Kind, Status};

/// The sentences below the [headline](Report::headline). Made by [`Report::notes`]. Their words may change.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Notes<'a> {
    report: &'a Report,
    is_tolerance_given: bool,
    has_keywords: bool,
}

impl Report {
    /// What the answer leaves open, and which flag of the command line would help.
    pub fn notes(&self) -> Notes<'_> {
        Notes { report: self, is_tolerance_given: false, has_keywords: false }
    }
}

impl Notes<'_> {
    /// Whether the user set the tolerance. If not, a coarse one is said to be the solver's choice.
    pub fn tolerance_given(self, is_tolerance_given: bool) -> Self {
        Self { is_tolerance_given, ..self }
    }

    /// Names an option as a keyword argument, `max_nodes`, and not as a flag, `--max-nodes`.
    pub fn with_keywords(self) -> Self {
        Self { has_keywords: true, ..self }
    }

    /// One line for each matter.
    pub fn lines(self) -> Vec<String> {
        let assumed = self.report.assumptions.lines();
        let mut lines: Vec<_> = self.relaxation().into_iter().chain(self.near_miss()).collect();
        lines.extend(match &self.report.optimum {
            Some(optimum) => self.of_optimum(optimum),
            None if self.report.proof.is_some() => self.of_proof(),
            None if self.report.consistency.is_some() => {
                return self.way_on().into_iter().chain(self.guarantee()).chain(assumed).collect();
            }
            None => self.way_on().into_iter().chain(self.of_solutions()).collect(),
        });
        lines.extend(self.report.uncertified.map(|boxes| {
            if boxes == 0 {
                return "The certificate is unfinished: it lacks one of the two bounds on the optimum.".into();
            }
            let boxes = counted(boxes, "box", "boxes");
            format!("The certificate is unfinished: it leaves {boxes} undecided, so it proves less than a full answer.")
        }));
        if self.report.has_interval_constants {
            lines.push(FOR_EACH_CONSTANT.into());
            if self.report.boxes.iter().any(|found| found.kind() == Kind::Unknown) {
                lines.push("To ask for the points that satisfy the constraints for all those values, declare each constant as a variable, as in `forall c in [1, 2]`.".into());
            }
        }
        lines.extend(assumed);
        lines
    }

    fn option(self, name: &str) -> String {
        if self.has_keywords { format!("`{}`", name.replace('-', "_")) } else { format!("--{name}") }
    }

    fn option_with(self, name: &str, value: &str) -> String {
        if self.has_keywords {
            format!("`{}={value}`", name.replace('-', "_"))
        } else {
            format!("--{name} {value}")
        }
    }

    fn relaxation(self) -> Option<String> {
        let (slack, option) = (self.report.slack()?, self.option("relax-equations"));
        Some(match self.report.facts.equations {
            0 => format!("The model has no equation, so {option} has no effect."),
            _ => format!(
                "Each equation was relaxed by {slack} ({option}): the answer is for that other problem."
            ),
        })
    }

    fn near_miss(self) -> Option<String> {
        let miss = self.report.near_miss.as_ref()?;
        let residual = decimal(miss.residual());
        if !miss.is_in_equations() {
            return Some(format!(
                "It is a near miss: at some point no constraint is off by more than {residual}. If the data are rounded, widen the inequalities by that much{}.",
                if self.report.facts.equations > 0 { ", and relax the equations" } else { "" }
            ));
        }
        // Other roots may miss by a little more than the one that was found.
        let slack = format!("1e{}", (1.5 * miss.residual().to_f64()).log10().ceil() as i32);
        Some(format!(
            "It is a near miss: at some point no equation is off by more than {residual}. If the data are rounded, {} finds such points.",
            self.option_with("relax-equations", &slack)
        ))
    }

    /// The option that set the limit at which the search stopped.
    fn limit(self) -> Option<String> {
        Some(self.option(match self.report.status {
            Status::TimeLimit => "timeout",
            Status::NodeLimit => "max-nodes",
            Status::SolutionLimit => "max-solutions",
            Status::BoxLimit => "max-boxes",
            Status::MemoryLimit => "max-memory",
            Status::Complete | Status::Interrupted => return None,
        }))
    }

    /// How to get past that limit.
    fn way_on(self) -> Option<String> {
        let help = match (self.report.status, self.limit()) {
            (Status::Complete, _) => return None,
            (Status::BoxLimit, Some(limit)) if !self.has_only_roots() => {
                format!(" A coarser {} needs fewer, and {limit} raises the cap.", self.option("tolerance"))
            }
            (_, Some(limit)) => format!(" A larger {limit} goes further."),
            (_, None) => String::new(),
        };
        Some(format!("The boxes still cover every solution.{help}"))
    }

    /// Whether each box that was searched is an isolated root, which no tolerance does away with.
    fn has_only_roots(self) -> bool {
        self.report.boxes.iter().all(|found| found.is_root() || found.kind() == Kind::Pending)
    }

    fn of_solutions(self) -> Vec<String> {
        let Report { boxes, .. } = self.report;
        if self.report.list_of_intervals().is_some() {
            return Vec::from_iter(self.report.note_on_ends());
        }
        let mut notes = vec![];
        let is_chosen = !self.is_tolerance_given && self.report.is_tolerance_coarsened;
        let is_continuum = is_chosen
            || boxes.iter().any(|found| found.kind() == Kind::Inner || !found.parameters().is_empty());
        if self.report.shape.is_refined {
            notes.push(format!(
                "The largest undecided boxes were cut first. A longer {} goes on, up to {}; {} cuts all to one width.",
                self.option("timeout"),
                self.option("max-boxes"),
                self.option("tolerance")
            ));
        } else if is_chosen {
            notes.push(self.chosen_tolerance());
        }
        let singular = boxes.iter().filter(|found| found.is_singular()).count();
        if singular > 0 {
            let roots = counted(singular, "root is", "roots are");
            notes.push(format!(
                "{roots} singular: the least change of the equations may part or remove such a root."
            ));
        }
        if self.report.count(Kind::Boundary) > 0 {
            let help = if is_continuum { String::new() } else { self.more_digits("may decide") };
            notes.push(format!(
                "A boundary box solves the equations, but a domain or an inequality may exclude it.{help}"
            ));
        }
        let is_relaxed = self.report.relaxed_by.is_some() && self.report.facts.equations > 0;
        let undecided = boxes.iter().filter(|found| !(is_relaxed && found.holds_solution()));
        let mut causes: BTreeSet<_> = undecided.filter_map(|found| found.cause()).collect();
        if self.report.shape.is_refined {
            causes.remove(&Cause::Tolerance);
        }
        let is_coarse =
            (self.is_tolerance_given || is_continuum || is_relaxed) && self.report.tolerance != "0";
        // More bits only push an unbounded box further out.
        let is_open =
            causes.iter().any(|&cause| cause != Cause::Unbounded) || self.report.count(Kind::Pending) > 0;
        // Under `--digits`, the count is that of precisions which have been left behind.
        if is_open && self.report.statistics.blurred > 0 && self.report.digits.is_none() {
            causes.insert(Cause::Rounding);
        }
        notes.extend(causes.into_iter().map(|cause| self.advice(cause, is_coarse)));
        notes
    }

    fn rounding(self) -> String {
        let Report { precision, digits, facts, .. } = self.report;
        let (what, unless) = match facts.equations {
            ..2 => ("the terms of the equation cancel", ""),
            _ => ("terms or whole equations cancel", ", unless an equation follows from the others"),
        };
        let help = match digits {
            Some(_) => String::new(),
            None => self.more_digits(&format!("gives such boxes more bits{unless}")),
        };
        format!(
            "Rounding, and not width, keeps some boxes undecided: {what} beyond what {precision} bits can tell.{help}"
        )
    }

    fn chosen_tolerance(self) -> String {
        /// The most variables that the sentence names.
        const NAMED: usize = 4;

        let Report { tolerance, tolerances, .. } = self.report;
        if tolerances.is_empty() {
            let option = self.option("tolerance");
            return format!(
                "The tolerance {tolerance} was chosen so that the search ends; {option} sets another."
            );
        }
        let named =
            tolerances.iter().take(NAMED).map(|(name, width)| format!("{width} for {}", printable(name)));
        let list: Vec<_> = named.chain((tolerances.len() > NAMED).then(|| "...".into())).collect();
        let option =
            self.option_with("tolerance", if self.has_keywords { "{name: eps}" } else { "NAME=EPS" });
        format!(
            "The tolerances were chosen so that the search ends: {}; {option} sets another.",
            list.join(", ")
        )
    }

    /// What an unknown box may hold, and what would help.
    fn advice(self, cause: Cause, is_coarse: bool) -> String {
        let Facts { equations, is_unbounded, .. } = self.report.facts;
        match cause {
            Cause::Singular => format!(
                "A singular box may hold a multiple root, close roots or none.{}",
                self.more_digits("looks closer")
            ),
            Cause::Rounding => self.rounding(),
            Cause::NotIsolated if equations < 2 => "The solutions seem not to be isolated, or rounding hides a very flat root. No proof applies to such a box.".into(),
            Cause::SurplusEquations if equations < 2 => "Rounding cannot show that the equation holds exactly in such a box.".into(),
            Cause::NotIsolated => "The solutions seem to form a curve or a surface. If an equation follows from the others, leave it out: the pieces are then proven.".into(),
            Cause::SurplusEquations => format!(
                "There are more equations than unknowns, and rounding cannot show that the surplus ones hold. Leave out those that follow from the others, or widen them all with {}.",
                self.option("relax-equations")
            ),
            Cause::Undefined => "An undefined box holds a pole, a jump or the edge of a function's domain. Bound the variables away from there, or if it is a pole, clear the denominator.".into(),
            Cause::Unbounded if !is_unbounded => "In an unbounded box, some value is past the range of the numbers. Narrower bounds or other units avoid that.".into(),
            Cause::Unbounded => "An unbounded box reaches to infinity, or past the range of the numbers, and was not refuted. Bounds on the variables leave it out.".into(),
            _ if self.report.variables.len() > MAX_UNKNOWNS && !is_coarse => format!(
                "An unknown box may hold solutions: proofs take at most {} unknowns, unless the system is sparse.",
                grouped(MAX_UNKNOWNS as u64)
            ),
            _ if is_coarse => format!(
                "An unknown box may hold solutions; a finer {} leaves less undecided.",
                self.option("tolerance")
            ),
            _ if self.report.has_interval_constants => "An unknown box may hold solutions; narrower interval constants leave less undecided.".into(),
            _ => format!("An unknown box may hold solutions.{}", self.more_digits("looks closer")),
        }
    }

    /// A sentence on what more precision does, as far as this build has any.
    fn more_digits(self, effect: &str) -> String {
        let digits = self.option("digits");
        match self.report.digits {
            _ if self.report.has_interval_constants => {
                " Narrower interval constants leave less undecided.".into()
            }
            Some(_) => {
                format!(
                    " It is still undecided at {} bits; more {digits} raise that cap.",
                    self.report.precision
                )
            }
            None if cfg!(feature = "mpfr") => format!(" {} {effect}.", self.option_with("digits", "30")),
            None => format!(" A build with the feature `mpfr` has {digits}, which {effect}."),
        }
    }

    fn guarantee(self) -> Option<String> {
        let is_told = self.report.status == Status::Complete && !self.report.boxes.is_empty();
        Some(match self.report.guarantee.filter(|_| is_told)? {
            Guarantee::Exact => "These are the maximal arc-consistent boxes of the problem, up to rounding.".into(),
            Guarantee::Renaming => "A variable occurs twice in a constraint: the boxes are as tight as if each occurrence were renamed.".into(),
            Guarantee::Cover => format!(
                "The boxes cover the box-set, and may be wider: the model has a formula or a special function, or a threshold such as {} cut the filter short.",
                self.option("tolerance")
            ),
        })
    }

    fn of_proof(self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.limit().map(|limit| format!("A larger {limit} goes further.")));
        if self.report.proof.as_ref().is_some_and(|proof| proof.is_undefined) {
            notes.push(
                "A claim fails wherever a part of it has no value. A hypothesis can leave such points out."
                    .into(),
            );
        }
        let causes: BTreeSet<_> = self.report.boxes.iter().filter_map(|found| found.cause()).collect();
        notes.extend(causes.into_iter().map(|cause| match cause {
            _ if self.report.has_interval_constants => "The claim may hold for some values of the interval constants, and fail for others.".into(),
            Cause::Singular => "In a singular box the claim seems to hold with equality, and no rule settled that point. A small margin in the claim, or a hypothesis that leaves the point out, may be proven.".into(),
            Cause::NotIsolated => "The claim seems to hold with equality on a curve or a surface, or rounding hides the difference. A small margin in the claim may be proven.".into(),
            Cause::Tolerance => format!("A finer {} leaves less open.", self.option("tolerance")),
            cause => self.advice(cause, false),
        }));
        if self.report.count(Kind::Boundary) > 0 {
            notes.push("A boundary box solves the equations, and rounding cannot tell whether the claim holds there.".into());
        }
        notes.dedup();
        notes
    }

    /// What may keep a box of an optimisation undecided.
    fn help_to_cut(self) -> String {
        if self.report.boxes.iter().any(|found| found.cause() == Some(Cause::Unbounded)) {
            "It reaches to infinity, where bounds on the variables help.".into()
        } else if self.report.has_interval_constants {
            "Narrower interval constants leave less undecided.".into()
        } else if self.report.tolerance != "0" {
            format!("A finer {} leaves less undecided.", self.option("tolerance"))
        } else {
            "It may lie at a pole, or where rounding cannot decide a constraint.".into()
        }
    }

    fn of_optimum(self, optimum: &Bounds) -> Vec<String> {
        let is_open = matches!(optimum.conclusion, Conclusion::Feasible | Conclusion::Undecided);
        let has_unknown = self.report.count(Kind::Unknown) > 0;
        let mut notes = vec![];
        if optimum.is_at_rounding && self.report.digits.is_none() {
            notes.push(format!(
                "Both bounds hold, and rounding keeps them apart: the gap is finer than {} bits can tell.{}",
                self.report.precision,
                self.more_digits("gives the optimum more bits")
            ));
        } else if let Some(limit) = self.limit() {
            notes.push(format!("Both bounds hold all the same. A larger {limit} goes further."));
        }
        if optimum.is_gap_large {
            notes.push(format!(
                "The gap is large beside the value: unless the optimum is about 0 in your units, the best point may be far from it. {} asks for six digits in any units.",
                self.option_with("relative-gap", "1e-6")
            ));
        }
        if is_open && has_unknown && !optimum.is_at_rounding {
            notes.push(format!("An unknown box was neither refuted nor cut further. {}", self.help_to_cut()));
        }
        let has_unproven = optimum.best.is_none() || (has_unknown && !optimum.is_at_rounding);
        let lacks_a_proof = is_open && self.report.slack().is_none() && has_unproven;
        if lacks_a_proof && self.report.facts.equations > 0 {
            let option = self.option_with("relax-equations", "1e-8");
            notes.push(match self.report.facts.equations {
                1 => format!("Where the equation has only multiple roots, no proof of a feasible point may exist: {option} widens it."),
                _ => format!("Where equations depend on each other, no proof of a feasible point may exist: {option} widens them."),
            });
        }
        if optimum.covers_all && !self.report.boxes.is_empty() {
            notes.push("Every global optimiser lies in one of the numbered boxes.".into());
        }
        if self.report.digits.is_some() && optimum.best.is_some() && !optimum.has_all_digits {
            notes.push(format!(
                "The optimum is not shown to be regular, so it has fewer digits than {} asks for.",
                self.option("digits")
            ));
        }
        notes
    }
}
