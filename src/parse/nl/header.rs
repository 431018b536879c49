//! The ten lines of counts that a `.nl` file starts with. They are text in both forms.

use std::ops::Range;

use super::tokens::{Encoding, Tokens, malformed, truncated};
use crate::parse::error::Result;
use crate::parse::limits::{MAX_DIMENSION, past};

/// No model in another language starts with one of these letters and a digit.
pub fn is_nl(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii_start();
    matches!(bytes, [b'g' | b'G', b'0'..=b'9', ..]) || is_binary(bytes)
}

pub fn is_binary(bytes: &[u8]) -> bool {
    matches!(bytes, [b'b' | b'B' | b'z' | b'Z', b'0'..=b'9', ..])
}

pub struct Header {
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub logical: usize,
    /// The common expressions, which are numbered after the variables.
    pub defined: usize,
    /// The linear terms of all constraints, and of all objectives.
    pub linear_terms: [usize; 2],
    /// The order of the variables tells which are integers: the last ones of each kind.
    pub integers: [Range<usize>; 4],
    pub binaries: Range<usize>,
}

/// The first counts of a line. It has `least` of them, and any that it leaves out are zero.
fn counts<const N: usize>(tokens: &mut Tokens<'_>, least: usize) -> Result<[usize; N]> {
    let line = String::from_utf8_lossy(tokens.line()?);
    let counts: Option<Vec<u32>> = line.split_ascii_whitespace().map(|word| word.parse().ok()).collect();
    let counts = counts.filter(|counts| counts.len() >= least);
    let counts = counts
        .ok_or_else(|| malformed(format!("expected {least} or more counts in this line of the header")))?;
    Ok(std::array::from_fn(|i| counts.get(i).map_or(0, |&count| count as usize)))
}

impl Header {
    pub fn read(tokens: &mut Tokens<'_>) -> Result<Self> {
        let form = tokens.letter()?.to_ascii_lowercase();
        if !matches!(form, b'g' | b'b' | b'z') {
            return Err(malformed("a .nl file starts with `g`, `b` or `z`"));
        }
        tokens.line()?;
        let [variables, constraints, objectives, _ranges, _equations, logical] = counts(tokens, 3)?;
        if variables > MAX_DIMENSION {
            return Err(past("the number of variables", MAX_DIMENSION, "variables"));
        }
        let [_nonlinear_constraints] = counts(tokens, 2)?;
        let [_network_constraints] = counts(tokens, 2)?;
        let [in_constraints, in_objectives, in_both] = counts(tokens, 2)?;
        let [_arcs, _functions, arithmetic] = counts(tokens, 2)?;
        let [binary, linear, of_both, of_constraints, of_objectives] = counts(tokens, 2)?;
        let last = |count: usize, end: usize| {
            let start = end.checked_sub(count).filter(|_| end <= variables);
            start
                .map(|start| start..end)
                .ok_or_else(|| malformed("the header counts more variables of a kind than there are"))
        };
        let binaries = last(binary, last(linear, variables)?.start)?;
        let integers = [
            last(of_both, in_both)?,
            last(of_constraints, in_constraints)?,
            last(of_objectives, in_objectives.max(in_constraints))?,
            binaries.start..variables,
        ];
        let linear_terms = counts(tokens, 2)?;
        let [_longest_name] = counts(tokens, 2)?;
        let defined = counts::<5>(tokens, 3)?.into_iter().fold(0, usize::saturating_add);
        if [variables, constraints, objectives, logical, defined]
            .into_iter()
            .any(|count| count > tokens.left())
        {
            return Err(truncated());
        }
        tokens.has_short_operators = form == b'z';
        tokens.encoding = match (form, arithmetic) {
            (b'g', _) => Encoding::Text,
            (_, 0) if cfg!(target_endian = "big") => Encoding::BigEndian,
            (_, 0 | 1) => Encoding::LittleEndian,
            (_, 2) => Encoding::BigEndian,
            _ => return Err(malformed("the numbers of this binary file are not those of IEEE 754")),
        };
        Ok(Self { variables, constraints, objectives, logical, defined, linear_terms, integers, binaries })
    }
}
