//! `boxset prove`.

use serde_json::json;

use crate::support::{boxes, covers, holds, run};

const TRUE: &str = "variables x in [0,1]; claim cos(x) > 0.5;";
const FALSE: &str = "variables x; y; claim x*y <= 1; constraints 3*x = 1; y^2 = 10; end";
/// It fails at pi alone, where no float lies.
const OPEN: &str = "variables x in [3,4]; claim (x - pi)^2 > 0;";

#[test]
fn each_verdict_has_its_exit_status() {
    run("prove -", TRUE).exits(0).says("Proven.\n");
    run("prove -", FALSE)
        .exits(4)
        .says("Refuted: the claim fails")
        .says("counterexample  0.333333333333333  3.16227766016838");
    run("prove - --methods none", OPEN)
        .exits(4)
        .says("Open: ")
        .says("unknown (singular)")
        .says("with equality");
    run("prove - --max-nodes 0", TRUE).exits(3).says("Stopped at the node limit. Open").says("--max-nodes");
    run("prove - --timeout 0", TRUE).exits(3).says("pending");
}

#[test]
fn the_json_has_the_verdict_and_the_counterexample() {
    let proven = run("prove - --json", TRUE).exits(0).json();
    assert_eq!((&proven["verdict"], boxes(&proven).len()), (&json!("proven"), 0));
    assert!(proven.get("counterexample").is_none() && proven.get("vacuous").is_none());

    let refuted = run("prove - --json", FALSE).exits(4).json();
    assert_eq!(
        (&refuted["verdict"], &refuted["counterexample"]["values"][1]),
        (&json!("refuted"), &json!(null))
    );
    let rational = run("prove - --json", FALSE.replace("y^2 = 10", "y = 4")).exits(4).json();
    assert_eq!(rational["counterexample"]["values"], json!(["1/3", "4"]));
    assert!(holds(&refuted["counterexample"], &["1/3", "3.16227766016837933199889"]));

    let open = run("prove - --json --methods none", OPEN).exits(4).json();
    assert!(open["verdict"] == "open" && covers(&open, &["3.14159265358979323846264"]));
}

#[test]
fn a_verdict_that_may_surprise_says_why() {
    let vacuous = "variables x in [-1,1]; claim x > 5; constraints x^2 > 2; end";
    run("prove -", vacuous).exits(0).says("only because no point satisfies the hypotheses");
    assert_eq!(run("prove - --json", vacuous).json()["vacuous"], true);
    let undefined = "variables x in [-1,1]; claim sqrt(x) >= 0;";
    run("prove -", undefined).exits(4).says("the claim is undefined at this point");
    assert_eq!(run("prove - --json", undefined).json()["counterexample"]["undefined"], true);
}

#[test]
fn a_model_for_another_command_is_refused() {
    run("prove -", "variables x; constraints x = 1; end").exits(1).complains("has no claim");
    run("solve -", TRUE).exits(1).complains("boxset prove");
    run("optimize -", TRUE).exits(1).complains("has no objective");
    run("prove -", "variables x; constraints x > 1; claim x > 0; end")
        .exits(1)
        .complains("comes before `constraints`");
}
