//! `solve`: its JSON, and the flags that choose a strategy.

use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn assert_chord(result: &Value) {
    assert_eq!((count(result, "solution"), boxes(result).len()), (2, 2), "{result}");
    assert!(holds(&result["boxes"][0], &["-3", "-4"]) && holds(&result["boxes"][1], &["4", "3"]), "{result}");
}

#[test]
fn json_is_all_that_is_printed_and_has_the_documented_fields() {
    let run = run("solve - --json", CHORD).exits(0);
    let mut result = run.json();
    assert_chord(&result);
    assert_eq!(run.err, "");

    let fields = result.as_object_mut().unwrap();
    let (_, stats) = (fields.remove("boxes"), fields.remove("stats").unwrap());
    let fingerprint = CHORD.parse::<boxset::Model>().unwrap().fingerprint();
    let expected = json!({
        "format": 1, "status": "complete", "box_limit_reached": false, "precision": 53, "tolerance": "1e-8",
        "interval_constants": false, "fingerprint": fingerprint, "variables": ["x", "y"],
    });
    assert_eq!(result, expected);
    for name in
        ["nodes", "bisections", "natural_splits", "work", "tac_calls", "tac_calls_saved", "largest_union"]
    {
        assert!(stats[name].is_u64(), "{name} in {stats}");
    }
    let first = &stats["contractors"][0];
    assert!(stats["seconds"].is_f64() && first["name"] == "HC4", "{stats}");
    assert!(["calls", "refutations", "work"].iter().all(|name| first[name].is_u64()), "{stats}");
}

#[test]
fn every_strategy_finds_both_roots() {
    for contract in ["hull", "shave", "auto"] {
        for split in ["bisect", "natural", "paper"] {
            for bisector in ["round-robin", "largest", "smear"] {
                assert_chord(&solve(
                    CHORD,
                    &format!("--contract {contract} --split {split} --bisector {bisector}"),
                ));
            }
        }
    }
    assert_chord(&solve(CHORD, "--threads 3"));
    assert_chord(&solve(CHORD, "--arithmetic vector"));
}

#[test]
fn arithmetic_inari_solves_or_says_how_to_build_it() {
    let run = run("solve - --json --arithmetic inari", CHORD);
    if cfg!(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma"))) {
        assert_chord(&run.exits(0).json());
    } else {
        run.exits(1).complains("target-feature=+avx2,+fma");
    }
}

#[test]
fn contract_chooses_the_contractors() {
    let uses = |flags, name| {
        let result = solve(CHORD, flags);
        result["stats"]["contractors"].as_array().unwrap().iter().any(|usage| usage["name"] == name)
    };
    assert!(!uses("--contract hull", "shaving") && !uses("--contract hull", "Newton"));
    assert!(uses("--contract shave", "shaving") && !uses("--contract shave", "Newton"));
    assert!(uses("--contract auto", "Newton"));
}

#[test]
fn split_chooses_between_gaps_and_bisection() {
    let splits = |flags: &str| {
        let stats = &solve(ROOTS, &format!("--contract hull {flags}"))["stats"];
        (stats["bisections"].as_u64().unwrap(), stats["natural_splits"].as_u64().unwrap())
    };
    assert_eq!(splits("--split bisect"), (1, 0));
    assert_eq!(splits("--split paper"), (0, 1));
    assert_eq!(splits(""), splits("--split natural"));
}

#[test]
fn bisector_chooses_the_variable() {
    // x comes first, y is the widest, and the constraint turns on z. No contraction narrows the box.
    let model = "variables x in [-1,1]; y in [-8,8]; z in [-2,2]; constraints x*z + y*z/100 + 9*z*sin(z^2) <= 0.5; end";
    let cut = |bisector: &str| {
        let flags = format!(
            "solve - --json --threads 1 --contract hull --split bisect --tolerance 0.1 --max-nodes 1 {bisector}"
        );
        let result = run(&flags, model).exits(3).json();
        (0..3).find(|&variable| {
            result["boxes"][0]["bounds"][variable] != result["boxes"][1]["bounds"][variable]
        })
    };
    assert_eq!(
        ["--bisector round-robin", "--bisector largest", "--bisector smear"].map(cut),
        [0, 1, 2].map(Some)
    );
    assert_eq!(cut(""), Some(2));
}

#[test]
fn tolerance_is_any_decimal() {
    assert_eq!(solve(CHORD, "--tolerance 1e-500")["tolerance"], "1e-500");
    let [coarse, fine] = ["0.5", "0.05"].map(|width| solve(DISC, &format!("--tolerance {width}")));
    assert!(boxes(&coarse).len() < boxes(&fine).len());
    for found in boxes(&fine).iter().filter(|found| found["kind"] == "unknown") {
        for ends in found["bounds"].as_array().unwrap() {
            let [lo, hi] = [0, 1].map(|end| exact(ends[end].as_str().unwrap()).to_f64());
            assert!(hi - lo < 0.050001, "{found}");
        }
    }
}

#[test]
fn a_piece_of_a_curve_names_its_parameter() {
    let result = solve(CIRCLE, "");
    let parameters = |point| &boxes(&result).iter().find(|found| holds(found, point)).unwrap()["parameters"];
    // At the top y is a function of x, and at the side x is one of y.
    assert_eq!((parameters(&["0", "1"]), parameters(&["1", "0"])), (&json!(["x"]), &json!(["y"])));
}

#[test]
fn a_variable_that_no_equation_uses_is_one_parameter() {
    let result = solve("variables x in [0,9]; y; constraints x^2 = 2; end", "");
    assert!(boxes(&result).len() == 1 && holds(&result["boxes"][0], &[SQRT_2, "1e999"]), "{result}");
    assert_eq!(result["boxes"][0]["parameters"], json!(["y"]));
}

#[test]
fn one_thread_prints_the_same_boxes_each_time() {
    assert_eq!(solve(DISC, "--tolerance 0.05")["boxes"], solve(DISC, "--tolerance 0.05")["boxes"]);
}

#[test]
fn the_content_decides_the_language_where_the_extension_does_not() {
    let realpaver = "Variables x in [-9,9], y in [-9,9]; Constraints x^2 + y^2 == 25, x - y == 1;";
    let folder = Folder::new().with("a.rp", realpaver).with("b.mbx", realpaver).with("c", CHORD);
    for name in ["a.rp", "b.mbx", "c", "-"] {
        assert_chord(&folder.run(&format!("solve {name} --json"), realpaver).exits(0).json());
    }
}

/// The roots are `(i, j) pi/2` for `i` and `j` of one parity from -15 to 15. Beside a large `y`, whether `x + y` is
/// rounded depends on the last bit of a tiny `x`.
#[test]
fn simple_roots_with_a_zero_coordinate_are_proven() {
    let model = "variables x in [-24,24]; y in [-24,24]; constraints sin(x+y) = 0; sin(x-y) = 0; end";
    for flags in ["", "--split bisect --bisector round-robin"] {
        let result = solve(model, flags);
        assert_eq!([count(&result, "solution"), boxes(&result).len()], [15 * 15 + 16 * 16; 2]);
    }
}

#[test]
fn set_gives_a_constant_another_value() {
    let model = "constants a = 4; b = a + 1; variables x in [0,9]; constraints x^2 = a*b + 5; end";
    run("solve -", model).exits(0).says("solution  5\n");
    run("solve - --set a=10 --set b=0.4", model).exits(0).says("solution  3\n");
    run("filter - --set a=-3 --set=b=4/3", model).exits(0).says("consistent  1\n");
    for (flags, code, message) in [
        ("--set c=1", 2, "declares no such constant"),
        ("--set a=1 --set a=2", 2, "is set twice"),
        ("--set a", 2, "expected NAME=VALUE"),
        ("--set a=1+", 1, "cannot set"),
    ] {
        let run = run(&format!("solve - {flags}"), model).exits(code);
        assert!(run.err.contains(message) && run.out.is_empty(), "{run:#?}");
    }
}

#[test]
fn a_variable_takes_a_tolerance_of_its_own() {
    let result = solve(DISC, "--tolerance y=0.5 --tolerance 0.3 --tolerance 0.2 --tolerance y=0.05");
    assert_eq!(result["tolerances"], json!({"x": "0.2", "y": "0.05"}));
    assert_eq!(result["tolerance"], "0.05");
    run("solve - --tolerance z=1", DISC).exits(2).complains("`z`").complains("the variables are x, y");
    run("solve - --tolerance x=-1", DISC).exits(2).complains("negative");
}
