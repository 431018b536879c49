//! The public models in `../shared`: each certificate is accepted, and its theorem keeps the known roots.

use std::fs;
use std::path::Path;

use boxset::certify::Certifier;
use boxset::domain::Rational;
use boxset::{F64, Model, Solver};
use serde_json::Value;

use crate::support::check;

/// Most models are cut short, which tests the steps as well as a whole proof does.
const BOXES: u64 = 100;
const MAX_VARIABLES: usize = 12;

#[test]
#[ignore = "reads ../shared"]
fn no_known_root_is_lost() {
    let mut checked = 0;
    for folder in ["cases", "everyday", "outside", "corpus"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(folder);
        let expected: Value =
            serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
        for (name, entry) in expected.as_object().unwrap() {
            let text = fs::read(folder.join(entry["model"].as_str().unwrap_or(name))).unwrap();
            let Ok(model) = String::from_utf8_lossy(&text).parse::<Model>() else { continue };
            if model.names().len() > MAX_VARIABLES {
                continue;
            }
            let Ok(outcome) = Solver::<F64>::new(&model).threads(1).eliminate(false).max_nodes(BOXES).solve()
            else {
                continue;
            };
            let mut file = vec![];
            let summary = Certifier::new(&model).max_boxes(BOXES).solutions(&outcome, &mut file).unwrap();
            let theorem =
                check(str::from_utf8(&file).unwrap()).unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
            let number = |text: &Value| {
                let mut parts =
                    text.as_str().unwrap().split('/').map(|part| part.parse::<Rational>().unwrap().to_f64());
                parts.next().unwrap() / parts.next().unwrap_or(1.0)
            };
            let slack = entry.get("slack").map_or(1e-15, |slack| number(slack).max(1e-15));
            for root in ["roots", "points"].iter().filter_map(|key| entry[key].as_array()).flatten() {
                let root = Vec::from_iter(root.as_array().unwrap().iter().map(number));
                assert!(
                    theorem.boxes.iter().any(|listed| listed.is_near(&root, slack)),
                    "{name} loses {root:?}"
                );
            }
            let roots = entry["roots"].as_array().map_or(summary.solutions, Vec::len);
            assert!(
                summary.solutions == roots || (summary.solutions < roots && !theorem.is_complete),
                "{name}"
            );
            checked += 1;
        }
    }
    println!("{checked} models");
    assert!(checked > 300);
}
