//! The state of a search as bytes, for a file or for another process. `docs/checkpoints.md` gives the format.

use std::collections::HashSet;
use std::io::Read;

use super::wire::{Reader, Writer};
use super::{CheckpointError, envelope};
use crate::contract::{Statistics, Usage};
use crate::domain::{Choice, IntervalDomain};
use crate::engine::{OpenBox, Resolution, Widths};
use crate::prove::{Cause, Kind, LabelledBox, Root, Unknown};

/// The kinds that a search records, by their codes. A root has one of the first two.
const KINDS: [Kind; 4] = [Kind::Solution, Kind::Boundary, Kind::Inner, Kind::Unknown];
const CAUSES: [Cause; 7] = [
    Cause::Singular,
    Cause::NotIsolated,
    Cause::SurplusEquations,
    Cause::Undefined,
    Cause::Unbounded,
    Cause::Tolerance,
    Cause::Rounding,
];

const CHOICES: [Choice; 4] = [Choice::Open, Choice::Dropped, Choice::Assumed, Choice::Entailed];

/// The codes of the sorts of result.
const ROOT: u64 = 0;
const OTHER: u64 = 1;
const EXACT: u64 = 2;
const UNKNOWN: u64 = 3;

/// A search, or a part of one.
#[derive(Debug)]
pub(crate) struct State<I> {
    pub resolution: Resolution,
    /// Version 1 raised the one tolerance of the whole search wherever unknown boxes piled up.
    pub was_coarsened: bool,
    pub statistics: Statistics,
    pub results: Vec<LabelledBox<I>>,
    pub open: Vec<OpenBox<I>>,
}

/// Writes and reads the states of one problem, and refuses those of any other.
#[derive(Debug)]
pub(crate) struct Codec<I: IntervalDomain> {
    pub fingerprint: String,
    /// The number of constraints that are contractors, which no fingerprint covers.
    pub required: u64,
    pub variables: usize,
    pub precision: I::Precision,
}

impl<I: IntervalDomain> Codec<I> {
    pub fn encode(
        &self,
        resolution: &Resolution,
        statistics: &Statistics,
        results: &[LabelledBox<I>],
        open: &[&OpenBox<I>],
    ) -> Vec<u8> {
        let mut out = Writer::default();
        out.bytes(self.fingerprint.as_bytes());
        out.count(self.required);
        out.count(self.variables as u64);
        out.count(I::bits(self.precision).into());
        out.resolution(resolution);
        out.count(false.into());
        out.statistics(statistics);
        out.list(results, Writer::labelled);
        out.list(open, |out, open| out.open(open));
        if open.iter().any(|open| !open.cell.choices().is_empty()) {
            open.iter()
                .for_each(|open| out.list(open.cell.choices(), |out, choice| out.one_of(&CHOICES, choice)));
        }
        envelope::seal(&out.0)
    }

    pub fn decode(&self, source: impl Read) -> Result<State<I>, CheckpointError> {
        let body = envelope::unseal(source)?;
        let mut from = Reader(&body);
        let mut head = || Some((from.bytes()?, from.count()?, from.count()?, from.count()?.try_into().ok()?));
        let (fingerprint, required, variables, bits) = head().ok_or(CheckpointError::Altered)?;
        if (fingerprint, required, variables)
            != (self.fingerprint.as_bytes(), self.required, self.variables as u64)
        {
            Err(CheckpointError::OtherModel)
        } else if bits != I::bits(self.precision) {
            Err(CheckpointError::OtherPrecision { bits })
        } else {
            self.state(&mut from).filter(|_| from.0.is_empty()).ok_or(CheckpointError::Altered)
        }
    }

    fn state(&self, from: &mut Reader<'_>) -> Option<State<I>> {
        let mut state = State {
            resolution: from.resolution(self.variables)?,
            was_coarsened: from.flag()?,
            statistics: from.statistics()?,
            results: from.list(|from| self.labelled(from))?,
            open: from.list(|from| self.open(from))?,
        };
        if !from.0.is_empty() {
            for open in &mut state.open {
                open.cell.restore_choices(from.list(|from| from.one_of(&CHOICES))?);
            }
        }
        Some(state)
    }

    fn bounds(&self, from: &mut Reader<'_>) -> Option<Vec<I>> {
        from.bounds(self.variables, self.precision)
    }

    fn labelled(&self, from: &mut Reader<'_>) -> Option<LabelledBox<I>> {
        Some(match from.count()? {
            ROOT => {
                let kind = from.one_of(&KINDS[..2])?;
                LabelledBox::Root(
                    kind,
                    Root { enclosure: self.bounds(from)?, region: self.bounds(from)?.into() },
                )
            }
            OTHER => {
                let kind = from.one_of(&KINDS)?;
                let bounds = self.bounds(from)?;
                let parameters = from.list(|from| from.below(self.variables))?;
                if !parameters.is_sorted_by(|a, b| a < b) {
                    return None;
                }
                if parameters.is_empty() {
                    LabelledBox::plain(kind, bounds)
                } else {
                    LabelledBox::Other { kind, bounds, parameters }
                }
            }
            EXACT => LabelledBox::Exact {
                kind: from.one_of(&KINDS[..2])?,
                bounds: self.bounds(from)?,
                is_singular: from.flag()?,
            },
            UNKNOWN => LabelledBox::Unknown(Unknown {
                cause: from.one_of(&CAUSES)?,
                bounds: self.bounds(from)?,
                holds_solution: from.flag()?,
            }),
            _ => return None,
        })
    }

    fn open(&self, from: &mut Reader<'_>) -> Option<OpenBox<I>> {
        let mut open =
            OpenBox::new(self.bounds(from)?, from.float().filter(|share| (0.0..=1.0).contains(share))?);
        open.cell.set_last_split(from.below(self.variables + 1)?.checked_sub(1));
        open.regions = from.list(|from| self.bounds(from).map(Into::into))?;
        Some(open)
    }
}

impl Writer {
    fn resolution(&mut self, resolution: &Resolution) {
        self.width(&resolution.absolute);
        self.width(&resolution.relative);
        let has_lists = !resolution.scaled.is_empty() || !resolution.given.is_empty();
        self.count(u64::from(resolution.is_fixed) + 2 * u64::from(has_lists));
        if has_lists {
            self.list(&resolution.scaled, |out, widths| {
                out.width(&widths.absolute);
                out.width(&widths.relative);
            });
            self.list(&Vec::from_iter(&resolution.given), |out, &(&variable, width)| {
                out.count(variable as u64);
                out.width(width);
            });
        }
    }

    fn statistics(&mut self, all: &Statistics) {
        let largest_union = all.largest_union as u64;
        let splits = all.natural_splits;
        let calls = all.tac_calls;
        let saved = all.tac_calls_saved;
        for count in [all.nodes, all.bisections, splits, calls, saved, largest_union, all.work] {
            self.count(count);
        }
        self.list(&all.contractors, |out, usage| {
            out.bytes(usage.name.as_bytes());
            [usage.calls, usage.refutations, usage.work].into_iter().for_each(|count| out.count(count));
        });
    }

    fn labelled<I: IntervalDomain>(&mut self, labelled: &LabelledBox<I>) {
        match labelled {
            LabelledBox::Root(kind, root) => {
                self.count(ROOT);
                self.one_of(&KINDS, kind);
                self.bounds(&root.enclosure);
                self.bounds(&root.region);
            }
            LabelledBox::Other { kind, bounds, parameters } => {
                self.count(OTHER);
                self.one_of(&KINDS, kind);
                self.bounds(bounds);
                self.list(parameters, |out, &variable| out.count(variable as u64));
            }
            LabelledBox::Exact { kind, bounds, is_singular } => {
                self.count(EXACT);
                self.one_of(&KINDS, kind);
                self.bounds(bounds);
                self.count((*is_singular).into());
            }
            LabelledBox::Unknown(Unknown { cause, bounds, holds_solution }) => {
                self.count(UNKNOWN);
                self.one_of(&CAUSES, cause);
                self.bounds(bounds);
                self.count((*holds_solution).into());
            }
        }
    }

    fn one_of<T: PartialEq>(&mut self, table: &[T], item: &T) {
        self.count(table.iter().take_while(|&other| other != item).count() as u64);
    }

    fn open<I: IntervalDomain>(&mut self, open: &OpenBox<I>) {
        self.bounds(open.cell.variables());
        self.float(open.share);
        self.count(open.cell.last_split().map_or(0, |variable| variable as u64 + 1));
        self.list(&open.regions, |out, region| out.bounds(region));
    }
}

impl Reader<'_> {
    fn flag(&mut self) -> Option<bool> {
        Some(self.below(2)? == 1)
    }

    /// An item of a table, by its code.
    fn one_of<T: Copy>(&mut self, table: &[T]) -> Option<T> {
        Some(table[self.below(table.len())?])
    }

    fn resolution(&mut self, variables: usize) -> Option<Resolution> {
        let (absolute, relative, flags) = (self.width()?, self.width()?, self.below(4)?);
        let mut resolution = Resolution { relative, ..Resolution::new(absolute, flags & 1 != 0) };
        if flags & 2 != 0 {
            resolution.scaled =
                self.list(|from| Some(Widths { absolute: from.width()?, relative: from.width()? }))?;
            resolution.given.extend(self.list(|from| Some((from.below(variables)?, from.width()?)))?);
        }
        [0, variables].contains(&resolution.scaled.len()).then_some(resolution)
    }

    fn statistics(&mut self) -> Option<Statistics> {
        let mut names = HashSet::new();
        Some(Statistics {
            nodes: self.count()?,
            bisections: self.count()?,
            natural_splits: self.count()?,
            tac_calls: self.count()?,
            tac_calls_saved: self.count()?,
            largest_union: self.below(usize::MAX)?,
            blurred: 0,
            work: self.count()?,
            contractors: self.list(|from| {
                let name = str::from_utf8(from.bytes()?).ok().filter(|&name| names.insert(name))?.into();
                Some(Usage { name, calls: from.count()?, refutations: from.count()?, work: from.count()? })
            })?,
        })
    }
}
