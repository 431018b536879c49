//! Leaves out the inequalities that hold on every open box.
//!
//! Of the hundreds that a set of measurements gives, a handful shape the set.

use crate::domain::F64;
use crate::model::{Model, Relation};
use crate::tape::{Checker, System};

/// With fewer constraints than this, compiling a shorter model does not pay.
const FEWEST: usize = 12;
/// Nor does it if more than this share of them stays.
const MOST_KEPT: f64 = 0.75;

/// A much shorter model that has the same solutions in these boxes, if the model is a list of inequalities.
pub(super) fn without_entailed(model: &Model, boxes: &mut dyn Iterator<Item = Vec<F64>>) -> Option<Model> {
    let is_inequality = |relation: &Relation| {
        matches!(relation, Relation::NonPositive(_) | Relation::Negative(_) | Relation::Within(..))
    };
    if model.relations.len() < FEWEST || !model.relations.iter().all(is_inequality) {
        return None;
    }
    let (model, boxes) = (model.settled(), Vec::from_iter(boxes));
    let checker_of = |model: &Model| Some(Checker::of_all(&System::<F64>::with_precision(model, ()).ok()?));
    let mut is_active = vec![false; model.relations.len()];
    let mut checker = checker_of(&model)?;
    boxes.iter().for_each(|x| checker.mark_unproven(x, &mut is_active));
    if is_active.iter().filter(|&&is_active| is_active).count() as f64 > MOST_KEPT * is_active.len() as f64 {
        return None;
    }
    let [active, entailed] = [true, false].map(|wanted| {
        let mut part = Model::clone(&model);
        let mut is_active = is_active.iter();
        part.relations.retain(|_| is_active.next() == Some(&wanted));
        part.revise();
        part
    });
    // The marks are of rows, which need not be the relations one for one.
    let mut checker = checker_of(&entailed)?;
    boxes.iter().all(|x| checker.constraints_hold(x)).then_some(active)
}
