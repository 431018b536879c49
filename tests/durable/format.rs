//! The file itself. Those in the folders `format-*/` are never written again: every release must open them.

use std::f64::consts::{PI, SQRT_2};

use boxset::search::CheckpointError;
use boxset::{F64, Model, Solver};

use crate::support::{Answer, Folder};

const MODEL: &str = include_str!("format-1/model.mbx");
const SAVED: &[u8] = include_bytes!("format-1/f64.checkpoint");
/// Where the version, the length and the body begin.
const VERSION: usize = 18;
const LENGTH: usize = 22;
const BODY: usize = 30;

fn opens(saved: &[u8], flags: &str) {
    let folder = Folder::with(MODEL);
    folder.write("saved", saved);
    let stopped = folder.solve(&format!("--resume saved --max-nodes 0 {flags}")).answer(3);
    // Five are stored as solutions. The sixth, a double root at 0, is proven in the stored unknown box.
    assert_eq!((stopped.count("solution"), stopped.count("pending")), (6, 2));

    let answer = folder.solve(&format!("--resume saved {flags}")).answer(0);
    assert_eq!((answer.count("solution"), answer.boxes().len()), (14, 14));
    for root in (0..=6).flat_map(|k| [-SQRT_2, SQRT_2].map(|y| [f64::from(k) * PI, y])) {
        let is_near = |bounds: Vec<[boxset::domain::Rational; 2]>| {
            bounds.iter().zip(root).all(|(ends, x)| ends.iter().all(|end| (end.to_f64() - x).abs() < 1e-7))
        };
        assert!(answer.boxes().iter().map(Answer::bounds).any(is_near), "no box at {root:?}");
    }
}

#[test]
fn version_1_opens_in_f64() {
    opens(SAVED, "");
}

#[test]
#[cfg(feature = "mpfr")]
fn version_1_opens_in_mpfr() {
    opens(include_bytes!("format-1/128.checkpoint"), "--precision 128");
}

/// Version 1 had raised the tolerance of the whole search, on a curve.
#[test]
fn a_coarsened_version_1_is_searched_again() {
    let folder = Folder::with(include_str!("format-2/curve.mbx"));
    folder.write("saved", include_bytes!("format-1/coarsened.checkpoint"));
    let (_, report, _) = folder.solve("--resume saved --max-nodes 0").wait();
    assert!(report.contains(r#""tolerance":"1e-8""#) && !report.contains("unknown"), "{report}");
    let answer = folder.solve("--resume saved").answer(0);
    assert_eq!(answer.count("solution"), 1);
}

#[test]
fn version_2_opens_with_its_exact_roots() {
    let folder = Folder::with(include_str!("format-2/exact.mbx"));
    folder.write("saved", include_bytes!("format-2/exact.checkpoint"));
    for flags in ["--max-nodes 0", "--tolerance 1e-12"] {
        let answer = folder.solve(&format!("--resume saved {flags}")).answer(0);
        let [pair, double] = answer.boxes() else { panic!("{:?}", answer.boxes()) };
        assert!(pair["cause"] == "singular" && pair["holds_solution"] == true, "{pair}");
        assert!(double["kind"] == "solution" && double["singular"] == true, "{double}");
    }
    #[cfg(feature = "mpfr")]
    assert_eq!(folder.solve("--resume saved --digits 40").answer(0).count("solution"), 3);
}

#[test]
fn version_2_opens_with_its_patches() {
    let folder = Folder::with(include_str!("format-2/curve.mbx"));
    folder.write("saved", include_bytes!("format-2/curve.checkpoint"));
    let stopped = folder.solve("--resume saved --max-nodes 0").answer(3);
    assert!(stopped.count("unknown") > 0 && stopped.count("pending") > 0);
    let answer = folder.solve("--resume saved").answer(0);
    assert_eq!(answer.count("solution"), 1);
    assert!(
        answer.boxes().iter().all(|found| found["kind"] == "solution" || found["cause"] == "not-isolated")
    );
}

fn resume(folder: &Folder, model: &Model, bytes: &[u8]) -> Result<(), CheckpointError> {
    folder.write("saved", bytes);
    Solver::<F64>::new(model)
        .threads(1)
        .max_nodes(5)
        .resume(folder.path("saved"))
        .map(|search| _ = search.finish())
}

pub fn body(saved: &[u8]) -> &[u8] {
    &saved[BODY..saved.len() - 4]
}

pub fn sealed(body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [&SAVED[..LENGTH], &length.to_le_bytes(), body, &checksum.to_le_bytes()].concat()
}

fn with_byte(at: usize, byte: u8) -> Vec<u8> {
    [&SAVED[..at], &[byte], &SAVED[at + 1..]].concat()
}

#[test]
fn every_cut_and_every_changed_byte_is_refused_by_name() {
    let (folder, model) = (Folder::with(MODEL), MODEL.parse().unwrap());
    for at in 0..SAVED.len() {
        let cut = resume(&folder, &model, &SAVED[..at]);
        assert!(matches!(cut, Err(CheckpointError::Truncated)), "cut at {at}: {cut:?}");
        match (at, resume(&folder, &model, &with_byte(at, SAVED[at] ^ 0x82))) {
            (..VERSION, Err(CheckpointError::NotACheckpoint)) => {}
            (VERSION..LENGTH, Err(CheckpointError::Newer { .. })) => {}
            (LENGTH.., Err(CheckpointError::Altered)) => {}
            other => panic!("{other:?}"),
        }
    }
    assert!(matches!(resume(&folder, &model, &[SAVED, b"\n"].concat()), Err(CheckpointError::Altered)));
}

#[test]
fn the_command_says_which() {
    let folder = Folder::with(MODEL);
    let cases = [
        (SAVED[..99].to_vec(), "is truncated"),
        (with_byte(99, !SAVED[99]), "is altered"),
        (with_byte(VERSION, 4), "version 4, which is newer"),
    ];
    for (bytes, message) in cases {
        folder.write("saved", bytes);
        folder.solve("--resume saved").refuses(1, message);
    }
}

/// With a checksum to match, a wrong body gets as far as the search.
#[test]
fn a_wrong_body_causes_no_panic_and_no_huge_allocation() {
    let (folder, model) = (Folder::with(MODEL), MODEL.parse().unwrap());
    let body = body(SAVED);
    assert_eq!(sealed(body), SAVED);
    let huge = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x3f];
    for at in 0..body.len() {
        assert!(matches!(resume(&folder, &model, &sealed(&body[..at])), Err(CheckpointError::Altered)));
        for patch in [&[0][..], &[0x7f], &huge] {
            _ = resume(&folder, &model, &sealed(&[&body[..at], patch, &body[at + 1..]].concat()));
        }
    }
}

#[test]
fn version_3_opens_with_the_tolerance_of_each_variable() {
    let folder = Folder::with(include_str!("format-3/disc.mbx"));
    folder.write("saved", include_bytes!("format-3/disc.checkpoint"));
    let stopped = folder.solve("--resume saved --max-nodes 0").answer(3);
    assert_eq!(stopped.0["tolerances"], serde_json::json!({"x": "1e-12", "y": "0.25"}));
    assert_eq!(stopped.count("pending"), 6);
}
