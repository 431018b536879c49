//! What may change between two runs, and what may not.

use std::time::Duration;

use boxset::contract::Propagation;
use boxset::search::CheckpointError;
use boxset::{F64, Model, Solver};

use crate::support::{Answer, ENDLESS, Folder, Lattice};

const LATTICE: Lattice = Lattice(12);

/// A folder with the checkpoint `saved` of a search that has some way to go.
fn half_done() -> Folder {
    let folder = Folder::with(&LATTICE.text());
    let stopped = folder.solve("--checkpoint saved --max-solutions 30").answer(3);
    assert!(stopped.count("solution") == 30 && stopped.count("pending") > 0);
    folder
}

#[test]
fn threads_and_strategies_may_change() {
    let folder = half_done();
    let inari = if cfg!(target_feature = "fma") { "--arithmetic inari" } else { "" };
    for flags in ["", "--threads 4", "--split bisect --bisector round-robin", "--contract hull", inari] {
        LATTICE.check(&folder.solve(&format!("--resume saved {flags}")).answer(0));
    }
}

#[test]
fn limits_on_results_count_the_saved_ones() {
    let folder = half_done();
    for limit in [30, 40] {
        let stopped = folder.solve(&format!("--resume saved --max-solutions {limit}")).answer(3);
        assert_eq!(stopped.count("solution"), limit);
    }
}

#[test]
fn a_finished_search_resumes_to_its_answer() {
    let folder = Folder::with(&LATTICE.text());
    let (first, again) =
        (folder.solve("--checkpoint saved").answer(0), folder.solve("--resume saved").answer(0));
    assert_eq!((again.boxes(), again.nodes()), (first.boxes(), first.nodes()));
}

#[test]
#[cfg(feature = "mpfr")]
fn digits_follow_a_resume_and_another_precision_is_refused() {
    let folder = Folder::with("variables x in [-9,9]; y in [-9,9]; constraints x^2 = 2; y^2 = 3; end");
    folder.solve("--checkpoint saved --max-solutions 2").answer(3);
    let answer = folder.solve("--resume saved --digits 40").answer(0);
    assert_eq!(answer.count("solution"), 4);
    for found in answer.boxes() {
        let end = |variable: usize| found["bounds"][variable][0].as_str().unwrap();
        assert!(end(0).contains("1.41421356237309504880168872420969807856"), "{found}");
        assert!(end(1).contains("1.73205080756887729352744634150587236694"), "{found}");
    }
    folder.solve("--resume saved --precision 128").refuses(1, "use --precision 53");
}

#[test]
fn a_curve_keeps_its_tolerance_and_its_parameters() {
    let folder = Folder::with("variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 = 1; end");
    let stopped = folder.solve("--checkpoint saved --tolerance 0.03 --max-solutions 9").answer(3);
    let resumed = folder.solve("--resume saved").answer(0);
    assert_eq!(resumed.0["tolerance"], "0.03");
    let proven: Vec<_> = stopped.boxes().iter().filter(|found| found["kind"] == "solution").collect();
    assert!(proven.len() == 9 && proven.iter().all(|found| found["parameters"][0].is_string()));
    assert!(proven.iter().all(|found| resumed.boxes().contains(found)));
}

#[test]
fn a_stop_before_the_first_box_fixes_no_tolerance() {
    let folder = Folder::with("variables x in [-2,2]; constraints x^2 <= 2; end");
    folder.solve("--checkpoint saved --timeout 0").answer(3);
    assert_eq!(
        folder.solve("--resume saved").answer(0).0["tolerance"],
        folder.solve("").answer(0).0["tolerance"]
    );
}

#[test]
fn a_finer_tolerance_searches_the_unknown_boxes_again() {
    let folder = Folder::with("variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 <= 1; end");
    let widest = |answer: Answer| {
        let unknown = answer.boxes().iter().filter(|found| found["kind"] == "unknown");
        unknown.flat_map(Answer::bounds).map(|[lo, hi]| hi.to_f64() - lo.to_f64()).fold(0.0, f64::max)
    };
    assert!(widest(folder.solve("--checkpoint saved --tolerance 0.5").answer(0)) > 0.1);
    assert!((0.01..=0.1).contains(&widest(folder.solve("--resume saved --tolerance 0.1").answer(0))));
}

#[test]
fn another_model_is_refused_and_another_layout_is_not() {
    let folder = half_done();
    folder.write("model.mbx", LATTICE.text().replace("; ", "; // a note\n"));
    LATTICE.check(&folder.solve("--resume saved").answer(0));
    folder.write("model.mbx", Lattice(13).text());
    let before = folder.read("saved");
    folder.solve("--resume saved --checkpoint saved").refuses(1, "for another model");
    assert_eq!(folder.read("saved"), before);
}

#[test]
fn a_missing_constraint_is_refused() {
    let (folder, model) = (Folder::with(""), LATTICE.text().parse::<Model>().unwrap());
    let plain = Solver::<F64>::new(&model).threads(1);
    let constrained = plain.clone().require(Propagation::hc4);
    constrained.start().unwrap().save(folder.path("saved")).unwrap();
    assert!(matches!(plain.resume(folder.path("saved")), Err(CheckpointError::OtherModel)));
    assert!(constrained.resume(folder.path("saved")).is_ok());
}

#[test]
fn nothing_but_a_checkpoint_is_overwritten() {
    let folder = half_done();
    folder.write("other.mbx", ENDLESS);
    std::os::unix::fs::symlink("other.mbx", folder.path("link")).unwrap();
    let before = ["model.mbx", "other.mbx", "saved"].map(|name| folder.read(name));
    folder.solve("--checkpoint model.mbx").refuses(2, "would overwrite the model");
    folder.solve("--checkpoint other.mbx").refuses(1, "not a checkpoint");
    folder.solve("--checkpoint link").refuses(1, "not a checkpoint");
    folder.solve("--resume other.mbx").refuses(1, "not a checkpoint");
    assert_eq!(["model.mbx", "other.mbx", "saved"].map(|name| folder.read(name)), before);
}

#[test]
fn a_forgotten_resume_loses_no_checkpoint() {
    let folder = half_done();
    folder.solve("--checkpoint saved --resume ./saved --max-solutions 40").answer(3);
    assert!(!folder.path("saved.replaced").exists());
    let before = folder.read("saved");
    let (_, warning) = folder.solve("--checkpoint saved --max-nodes 1").output(3);
    assert!(warning.contains("--resume saved.replaced"), "{warning}");
    assert_eq!(folder.read("saved.replaced"), before);
}

#[test]
fn an_empty_file_may_become_a_checkpoint() {
    let folder = Folder::with(&LATTICE.text());
    folder.write("saved", "");
    assert_eq!(folder.solve("--checkpoint saved --max-nodes 1").output(3).1, "");
    LATTICE.check(&folder.solve("--resume saved").answer(0));
}

#[test]
fn a_bad_path_fails_before_the_search() {
    let folder = Folder::with(ENDLESS);
    folder.solve("--checkpoint nowhere/saved").refuses(1, "no folder nowhere");
    folder.solve(&format!("--checkpoint {}", "long".repeat(100))).refuses(1, "cannot write long");
    folder.solve("--resume absent").refuses(1, "cannot resume from absent");
}

/// Depth first, a thread holds one box for each level. The size of a checkpoint rests on that.
#[test]
fn open_boxes_stay_few_over_many_steps() {
    let model: Model = ENDLESS.parse().unwrap();
    let mut search = Solver::<F64>::new(&model).threads(4).start().unwrap();
    for _ in 0..2000 {
        assert_eq!(search.advance(Duration::ZERO), None);
    }
    // 637^6 roots take 56 halvings, or fewer splits into more pieces.
    assert!(search.progress().open < 1000, "{search:?}");
    assert!(search.progress().solutions > 0);
}

#[test]
fn the_tolerance_of_each_variable_is_kept_until_another_is_set() {
    let folder =
        Folder::with("variables x in [-2e-9,2e-9]; y in [-2,2]; constraints (1e9*x)^2 + y^2 <= 1; end");
    let tolerances = |flags: &str, exit| folder.solve(flags).answer(exit).0["tolerances"].clone();
    let chosen = tolerances("--checkpoint saved --tolerance y=0.25 --max-nodes 5", 3);
    assert!(chosen["y"] == "0.25" && chosen["x"].as_str().unwrap().parse::<f64>().unwrap() < 1e-10);
    assert_eq!(tolerances("--resume saved --max-nodes 5", 3), chosen);
    let changed = tolerances("--resume saved --max-nodes 5 --tolerance y=0.125", 3);
    assert!(changed["y"] == "0.125" && changed["x"] == chosen["x"]);
    assert!(tolerances("--resume saved --max-nodes 5 --tolerance 0.5", 3).is_null());
}
