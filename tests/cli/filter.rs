//! `filter`.

use serde_json::json;

use crate::support::*;

const SQUARE: &str = "variables x in [-10,10]; y in [1,4]; constraints x^2 = y; end";

#[test]
fn the_box_set_is_the_default_and_the_hull_is_one_box() {
    let consistent = |x| json!({"kind": "consistent", "bounds": [x, ["1", "4"]]});
    let box_set = run("filter - --json", SQUARE).exits(0).json();
    assert_eq!(box_set["boxes"], json!([consistent(["-2", "-1"]), consistent(["1", "2"])]));
    assert_eq!(run("filter - --json --consistency box-set", SQUARE).json()["boxes"], box_set["boxes"]);

    let hull = run("filter - --json --consistency hull", SQUARE).exits(0).json();
    assert_eq!((&hull["boxes"], hull.get("guarantee")), (&json!([consistent(["-2", "2"])]), None));
    run("filter - --consistency hull", SQUARE).says("The hull: 1 box").says("[-2, 2]  [1, 4]");
}

#[test]
fn it_tells_its_guarantee() {
    let repeated = "variables x in [1,2]; y in [0,9]; constraints x + sin(x) = y; end";
    for (model, flags, name, words) in [
        (SQUARE, "", "exact", "maximal arc-consistent boxes"),
        (repeated, "", "renaming", "as if each occurrence were renamed"),
        (SQUARE, "--tolerance 3", "cover", "may be wider"),
    ] {
        assert_eq!(run(&format!("filter - --json {flags}"), model).exits(0).json()["guarantee"], name);
        run(&format!("filter - {flags}"), model).says("The box-set: ").says(words);
    }
}

#[test]
fn flags_of_the_search_get_a_warning() {
    run("filter - --split bisect", SQUARE).exits(0).says("2 boxes").complains("have no effect");
}

#[test]
fn unions_keep_their_gaps_between_constraints() {
    let model = "variables x in [-9,9]; y in [-9,9]; constraints x^2 in [1,4]; y = x + 5; end";
    let result = run("filter - --json --consistency union", model).exits(0).json();
    assert_eq!(result["boxes"][0]["unions"], json!([[["-2", "-1"], ["1", "2"]], [["3", "4"], ["6", "7"]]]));
    run("filter - --consistency union", model).says("[3, 4] u [6, 7]");

    let odd = "variables x[99]; constraints for i = 1:99; x(i)^2 = 1; end sum(i = 1:99, x(i)) = 0; end";
    run("filter - --consistency union --capacity 100", odd).says("No solution, proven");
}

#[test]
fn a_paving_tells_its_volume_and_components() {
    let model = "variables x; exists y; constraints x^2 = y; y in [1,4]; end";
    let result = run("solve - --json --tolerance 1e-3", model).exits(0).json();
    let volume = |end: usize| result["volume"][end].as_str().unwrap().parse::<f64>().unwrap();
    assert!(1.99 < volume(0) && volume(0) <= 2.0 && 2.0 <= volume(1) && volume(1) < 2.01);
    assert_eq!((&result["variables"], &result["boxes"][0]["component"]), (&json!(["x"]), &json!(0)));
    run("solve -", model).says("x in [~-2.00000").says("] or [~1.00000");
    run("solve - --tolerance 0.1", model).says("2 connected components, of volume");
}
