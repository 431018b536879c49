//! Example 2.1 of the paper, with the four traits plugged together by hand.

use boxset::contract::{Context, Contractor, Propagation};
use boxset::domain::{Union, Vector};
use boxset::project::{Hc4Revise, Tac};
use boxset::search::BoxSet;
use boxset::split::Natural;
use boxset::typenum::U4;
use boxset::{Model, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.var(name, ..));
    model.require((x - 2).sqr().within(1..=4));
    model.require(y.eq(x));
    model.require(z.abs().eq(x.abs()));
    model.require(z.ge(y - 4));

    // The interval domain.
    let system = System::<Vector>::new(&model)?;
    // The projector, in the propagation loop. A ratio of 0 runs it to its fixpoint.
    let mut hc4 = Propagation::new(&system, Hc4Revise::new()).ratio(0.0);
    // The union domain, in TAC, in the splitting strategy.
    let natural = Natural::with_tac(&system, Tac::<Vector, Union<Vector, U4>>::default()).ratio(0.0);

    let mut hull = system.cell();
    hc4.contract(&mut hull, &mut Context::new(&system))?;
    println!("hull:    {:?}", hull.variables());
    for cell in BoxSet::with(&system, hc4, natural) {
        println!("box-set: {:?}", cell.variables());
    }
    Ok(())
}
