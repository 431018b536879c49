//! The hot loop does not allocate.

use boxset::contract::{Context, Contractor, Propagation};
use boxset::domain::IntervalDomain;
use boxset::project::{Hc4Revise, Projector, Tac};
use boxset::{F64, Model, System};

fn allocations_once_warm<I: IntervalDomain<Precision: Default> + PartialEq>(
    projector: impl Projector<I>,
) -> u64 {
    let text = "variables x in [-9,9]; y in [-9,9]; z in [-9,9];
        constraints x^2 + y^2 = 25; x*y + sin(z) = 12; exp(z) + x/y + x*y <= 20; end";
    let system = System::<I>::reformulated(&text.parse::<Model>().unwrap(), I::Precision::default()).unwrap();
    let (root, mut cell) = (system.cell(), system.cell());
    let (mut propagation, mut cx) = (Propagation::new(&system, projector), Context::new(&system));
    let mut run = || {
        cell.clone_from(&root);
        propagation.contract(&mut cell, &mut cx).unwrap();
        assert_ne!(cell[0], root[0]);
    };
    assert!(allocation_counter::measure(&mut run).count_total > 0);
    allocation_counter::measure(run).count_total
}

#[test]
fn propagation_allocates_nothing_once_warm() {
    assert_eq!(allocations_once_warm::<F64>(Hc4Revise::new()), 0);
    assert_eq!(allocations_once_warm::<F64>(Tac::new()), 0);
}

/// Each fresh MPFR number is boxed, so Rust's allocator sees it. What MPFR takes for itself is not counted.
#[test]
#[cfg(feature = "mpfr")]
fn mpfr_reuses_its_numbers() {
    type Precise = boxset::domain::Mpfr<boxset::typenum::U256>;
    assert_eq!(allocations_once_warm::<Precise>(Hc4Revise::new()), 0);
}
