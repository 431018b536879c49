//! Reads a stored result. It uses no other module of the binary, so that the fuzzer can include it.

use std::collections::HashMap;

use boxset::domain::{NumberError, Rational};
use boxset::parse::Source;
use serde::Deserialize;

/// The version of the JSON. It is raised only by a change that an older reader would misread.
pub const FORMAT: u32 = 1;
/// The largest result that is read.
pub const MAX_BYTES: usize = 1 << 30;

/// `None` is infinite.
pub type Ends = [Option<Rational>; 2];

/// What `verify` needs of a result. Other fields are passed over, so later releases can add some.
#[derive(Debug, Deserialize)]
pub struct Stored {
    pub precision: Option<u32>,
    pub fingerprint: Option<String>,
    pub variables: Vec<String>,
    pub boxes: Vec<StoredBox>,
}

#[derive(Debug, Deserialize)]
pub struct StoredBox {
    kind: String,
    bounds: Vec<[String; 2]>,
    #[serde(default)]
    parameters: Vec<String>,
}

/// What a `solution` box says.
#[derive(Debug)]
pub struct Claim<'a> {
    /// Its place among all boxes, from 1.
    pub number: usize,
    pub bounds: &'a [[String; 2]],
    /// `None` if one of them is no variable.
    pub parameters: Option<Vec<usize>>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("it is past the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it is no JSON result: {0}")]
    Json(#[from] serde_json::Error),
    #[error("it has format {0}, and this release reads format {FORMAT}")]
    Format(u32),
    #[error("a bound of box {0} cannot be read: {1}")]
    Bound(usize, NumberError),
}

impl Stored {
    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object")]
        struct Version {
            format: u32,
        }

        if bytes.len() > MAX_BYTES {
            return Err(ReadError::TooLarge);
        }
        // Some shells redirect output as UTF-16, and some editors add a byte-order mark.
        let marked = matches!(bytes, [0xef | 0xfe | 0xff, ..]).then(|| Source::decode(bytes).ok()).flatten();
        let bytes = marked.as_ref().map_or(bytes, |source| source.text().as_bytes());
        match serde_json::from_slice::<Version>(bytes)?.format {
            FORMAT => Ok(serde_json::from_slice(bytes)?),
            other => Err(ReadError::Format(other)),
        }
    }

    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        let positions: HashMap<_, _> = self.variables.iter().zip(0..).collect();
        let solutions = self.boxes.iter().zip(1..).filter(|(stored, _)| stored.kind == "solution");
        solutions.map(move |(stored, number)| Claim {
            number,
            bounds: &stored.bounds,
            parameters: stored.parameters.iter().map(|name| positions.get(name).copied()).collect(),
        })
    }
}

impl Claim<'_> {
    /// The exact bounds. They are read late: `1e400000` is short, and its value is not.
    pub fn exact_bounds(&self) -> Result<Vec<Ends>, ReadError> {
        let exact = |end: &str, infinity| {
            (end != infinity)
                .then(|| end.parse())
                .transpose()
                .map_err(|error| ReadError::Bound(self.number, error))
        };
        self.bounds.iter().map(|[lo, hi]| Ok([exact(lo, "-inf")?, exact(hi, "inf")?])).collect()
    }
}
