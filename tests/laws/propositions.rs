//! Propositions 4.1 to 4.4 of the paper, against enumeration.
//!
//! The operators here are piecewise linear with slopes of 1 and -1, and the data are whole numbers. Exact projections
//! then have whole ends, so the multiples of one half show every piece and every gap.

use std::collections::BTreeSet;

use boxset::domain::{IntervalDomain, UnionDomain};
use boxset::project::Tac;
use boxset::search::{BoxSet, Guarantee};
use boxset::{Expr, F64, Model, System};
use proptest::prelude::*;

/// Each variable lies in `[-REACH, REACH]`.
const REACH: i32 = 5;

/// Ends, counted in halves.
type Cuboid = [[i32; 2]; 3];

/// `| |x[a] - shift| + sign x[b] | in [lo, lo + width]` if nested, and the primitive `|x[a]| = x[b]` if not.
#[derive(Clone, Copy, Debug)]
struct Rule {
    variables: [usize; 2],
    is_nested: bool,
    shift: i32,
    sign: i32,
    lo: i32,
    width: i32,
}

impl Rule {
    fn holds(&self, u: i32, v: i32) -> bool {
        let value = ((u - 2 * self.shift).abs() + self.sign * v).abs();
        if self.is_nested {
            2 * self.lo <= value && value <= 2 * (self.lo + self.width)
        } else {
            u.abs() == v
        }
    }

    /// The supported values of one occurrence. The two occurrences vary apart, as in the renaming.
    fn projection(&self, x: &Cuboid, side: usize) -> Vec<i32> {
        let values = |side: usize| x[self.variables[side]][0]..=x[self.variables[side]][1];
        let holds = |own, other| if side == 0 { self.holds(own, other) } else { self.holds(other, own) };
        values(side).filter(|&own| values(1 - side).any(|other| holds(own, other))).collect()
    }
}

/// The maximal arc-consistent boxes inside `x`.
fn enumerate(rules: &[Rule], x: Cuboid, boxes: &mut BTreeSet<Cuboid>) {
    for (rule, side) in rules.iter().flat_map(|rule| [(rule, 0), (rule, 1)]) {
        let (variable, values) = (rule.variables[side], rule.projection(&x, side));
        if values.len() as i32 <= x[variable][1] - x[variable][0] {
            for run in values.chunk_by(|a, b| a + 1 == *b) {
                let mut part = x;
                part[variable] = [run[0], run[run.len() - 1]];
                enumerate(rules, part, boxes);
            }
            return;
        }
    }
    boxes.insert(x);
}

fn compare(rules: &[Rule]) -> Guarantee {
    let mut model = Model::new();
    let x = model.vars("x", 3, -REACH..=REACH);
    for rule in rules {
        let [u, v] = rule.variables.map(|i| x[i]);
        let nested: Expr = ((u - rule.shift).abs() + v * rule.sign).abs();
        model.require(if rule.is_nested {
            nested.within(rule.lo..=rule.lo + rule.width)
        } else {
            u.abs().eq(v)
        });
    }
    let mut expected = BTreeSet::new();
    enumerate(rules, [[-2 * REACH, 2 * REACH]; 3], &mut expected);
    let expected: Vec<_> =
        expected.iter().map(|x| x.map(|ends| ends.map(|end| f64::from(end) / 2.0))).collect();
    let mut box_set = BoxSet::new(&System::<F64>::new(&model).unwrap());
    let mut found: Vec<_> = box_set.by_ref().map(|cell| [0, 1, 2].map(|i| cell[i].to_f64())).collect();
    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(found, expected, "{rules:?}");
    box_set.guarantee()
}

fn rule(is_nested: bool, offsets: std::ops::Range<usize>) -> impl Strategy<Value = Rule> {
    (0..3usize, offsets, -2..3, prop::sample::select(vec![-1, 1]), 0..5, 0..3).prop_map(
        move |(a, offset, shift, sign, lo, width)| Rule {
            variables: [a, (a + offset) % 3],
            is_nested,
            shift,
            sign,
            lo,
            width,
        },
    )
}

proptest! {
    #![proptest_config(crate::config(300))]

    #[test]
    fn proposition_4_1_primitive_constraints(rules in prop::collection::vec(rule(false, 1..3), 1..4)) {
        prop_assert_eq!(compare(&rules), Guarantee::Exact);
    }

    #[test]
    fn proposition_4_2_simple_constraints(rules in prop::collection::vec(rule(true, 1..3), 1..4)) {
        prop_assert_eq!(compare(&rules), Guarantee::Exact);
    }

    #[test]
    fn proposition_4_3_tac_is_exact(rule in rule(true, 1..3)) {
        let mut model = Model::new();
        let x = model.vars("x", 3, -REACH..=REACH);
        let [u, v] = rule.variables.map(|i| x[i]);
        model.require(((u - rule.shift).abs() + v * rule.sign).abs().within(rule.lo..=rule.lo + rule.width));
        let system = System::<F64>::new(&model).unwrap();
        let (mut tac, cell) = (Tac::<F64>::new(), system.cell());
        for (variable, pieces) in tac.projections(system.constraints().next().unwrap(), cell.domains()).unwrap() {
            let side = usize::from(variable == rule.variables[1]);
            let holds = |&half: &i32| pieces.pieces().iter().any(|piece| piece.contains(&(f64::from(half) / 2.0)));
            let found: Vec<_> = (-2 * REACH..=2 * REACH).filter(holds).collect();
            prop_assert_eq!(found, rule.projection(&[[-2 * REACH, 2 * REACH]; 3], side));
        }
    }

    #[test]
    fn proposition_4_4_repeated_variables(repeated in rule(true, 0..1), other in rule(true, 0..3)) {
        prop_assert_eq!(compare(&[repeated, other]), Guarantee::Renaming);
    }
}
