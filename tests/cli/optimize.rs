//! `boxset optimize`: its answers, its JSON, and its checkpoints.

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::*;

/// The least is -25, at (-3, -4).
const CIRCLE: &str = "variables x; y; minimize 3*x + 4*y; constraints x^2 + y^2 = 25; end";
/// The least is -8, at (2, 2). The first terms cancel, which takes the search some hundred nodes to see.
const LONG: &str = "variables x in [-9,9]; y in [-9,9];
    minimize (x + y)^3 - x^3 - y^3 - 3*x*y*(x + y) + (x - 2)^2 + (y - 2)^2 - 8*cos(x*y - 4);";

fn optimize(model: &str, flags: &str, code: i32) -> Value {
    run(&format!("optimize - --json --threads 1 {flags}"), model).exits(code).json()
}

fn encloses(result: &Value, value: &str) -> bool {
    holds(&json!({"bounds": [result["objective"]]}), &[value])
}

#[test]
fn the_json_has_the_bounds_and_the_best_box() {
    let result = optimize(CIRCLE, "", 0);
    assert_eq!(
        [&result["status"], &result["conclusion"], &result["sense"]],
        ["complete", "optimal", "minimize"]
    );
    assert!(
        encloses(&result, "-25") && !encloses(&result, "-25.000026") && !encloses(&result, "-24.99999"),
        "{result}"
    );
    assert!(
        result["best"]["kind"] == "feasible"
            && result["variables"] == json!(["x", "y"])
            && boxes(&result).is_empty()
    );
    assert!(result.get("relaxed_equations").is_none());
    assert!(!encloses(&optimize(CIRCLE, "--gap 1e-10", 0), "-25.00000001"));
    let realpaver = "Variables x in [0,3]; Constraints x^2 <= 4; Objectives MAX x^3;";
    assert!(encloses(&run("optimise - --json", realpaver).exits(0).json(), "8"));
}

#[test]
fn each_answer_has_its_own_words() {
    for (model, words, objective) in [
        ("variables x; minimize x; constraints x^2 = -1; end", "Infeasible, proven.", ["inf", "inf"]),
        ("variables x; maximize x; constraints x^2 = -1; end", "Infeasible, proven.", ["-inf", "-inf"]),
        ("variables x; minimize x;", "Unbounded, proven", ["-inf", "-inf"]),
    ] {
        run("optimize -", model).exits(0).says(words);
        assert_eq!(optimize(model, "", 0)["objective"], json!(objective));
    }
    run("optimize -", CIRCLE).exits(0).says("The global minimum lies in [-25.0000").says("best  feasible");
    run("optimize - --max-nodes 0", CIRCLE).exits(3).says("No feasible point found yet").says("--max-nodes");
    run("optimize - --csv", CIRCLE).exits(0).says("parameters\nfeasible,-");
    run("optimize -", ROOTS).exits(1).complains("no objective").complains("boxset solve");
    run("solve -", CIRCLE).exits(1).complains("boxset optimize");
}

#[test]
fn a_stopped_run_gives_the_bounds_so_far() {
    let result = optimize(LONG, "--max-nodes 5", 3);
    assert_eq!([&result["status"], &result["conclusion"]], ["node-limit", "feasible"]);
    assert!(encloses(&result, "-8") && count(&result, "pending") > 0);
}

#[test]
fn relaxed_equations_are_named() {
    let model = "variables x in [0,9]; minimize x; constraints (exp(x) - 2)^2 = 0; end";
    run("optimize -", model).exits(0).says("No feasible point found yet").says("--relax-equations");
    run("optimize - --relax-equations 1e-8", model).exits(0).says("proven.").says("relaxed by 1e-8");
    assert_eq!(optimize(model, "--relax-equations 1e-8", 0)["relaxed_equations"], "1e-8");
}

#[test]
fn all_optimisers_are_covered_on_request() {
    let result = optimize("variables x in [-9,9]; minimize (x^2 - 2)^2;", "--all-optimizers", 0);
    assert!(
        boxes(&result).len() == 2 && covers(&result, &[SQRT_2]) && covers(&result, &[&format!("-{SQRT_2}")])
    );
}

#[test]
#[cfg(feature = "mpfr")]
fn digits_are_those_of_the_optimum() {
    run("optimize - --digits 40", "variables x in [0.1,9]; minimize x/2 + 1/x;")
        .exits(0)
        .says(&format!("minimum is {}", &SQRT_2[..39]));
    run("optimize - --digits 40", "variables x in [0,9]; minimize abs(x^2 - 2) + x;")
        .exits(0)
        .says("fewer digits");
}

#[test]
fn a_killed_optimisation_resumes_to_the_same_optimum() {
    let folder = Folder::new().with("model.mbx", LONG);
    let flags = "optimize model.mbx --json --checkpoint saved --checkpoint-every 0";
    let unbroken = folder.run("optimize model.mbx --json --threads 1", "").exits(0).json();
    folder.run(&format!("{flags} --max-nodes 0"), "").exits(3);
    let saved = || std::fs::read(folder.0.join("saved")).unwrap();
    let mut kills = 0;
    for attempt in 0..200 {
        // Each run may take a few nodes, and is killed once it has saved one.
        let before = saved();
        let mut child = start(
            command(&format!("{flags} --resume saved --max-nodes 3 --threads {}", 1 + attempt % 2))
                .current_dir(&folder.0),
            "",
        );
        while saved() == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(100));
        }
        child.kill().unwrap();
        kills += usize::from(Run::of(child).code.is_none_or(|code| cfg!(windows) && code == 1));
        if kills == 8 {
            break;
        }
    }
    let halfway = folder.run("optimize model.mbx --json --resume saved --max-nodes 0", "").exits(3).json();
    assert!(
        kills == 8
            && halfway["stats"]["nodes"] != 0
            && halfway["conclusion"] == "feasible"
            && encloses(&halfway, "-8"),
        "{kills} {halfway}"
    );
    let resumed = folder.run("optimize model.mbx --json --resume saved", "").exits(0).json();
    for result in [unbroken, resumed] {
        assert!(
            result["conclusion"] == "optimal"
                && encloses(&result, "-8")
                && !encloses(&result, "-7.99999")
                && !encloses(&result, "-8.00001"),
            "{result}"
        );
    }
    // What was discarded for one gap may be needed for another.
    folder.run("optimize model.mbx --resume saved --gap 1e-9", "").exits(1).complains("cannot resume");
}

#[cfg(feature = "mpi")]
#[path = "../durable/launch.rs"]
mod launch;

#[test]
#[cfg(feature = "mpi")]
fn three_ranks_find_the_same_optimum() {
    let folder = Folder::new().with("model.mbx", LONG);
    let mut job = launch::mpirun(3);
    let output = job
        .args([BINARY, "optimize", "model.mbx", "--json", "--threads", "1"])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(
        result["conclusion"] == "optimal" && encloses(&result, "-8") && !encloses(&result, "-7.99999"),
        "{result}"
    );
}

#[test]
fn a_local_minimum_of_zero_in_small_units_is_not_the_end() {
    // The well at (7, 7) is about 1e-12 (72 - 200) deep.
    let model = "variables x in [0,10]; y in [0,10];
        minimize 1e-12*((x-1)^2 + (y-1)^2 - 200*exp(-100*((x-7)^2 + (x-y)^2)));";
    let result = run("optimize - --json --threads 1", model).exits(0).json();
    let ends = [0, 1].map(|end| result["objective"][end].as_str().unwrap().parse::<f64>().unwrap());
    assert!(ends.iter().all(|end| (end / -1.28e-10 - 1.0).abs() < 1e-3), "{result}");
}

#[test]
fn a_point_where_the_objective_is_undefined_is_no_near_miss() {
    let model = "variables x in [-5,5]; minimize ln(-x); constraints x = 1; x = 1.000001; end";
    assert!(run("optimize - --json", model).exits(0).json().get("near_miss").is_none());
    assert!(run("optimize - --json", model.replace("-x", "x")).exits(0).json().get("near_miss").is_some());
}
