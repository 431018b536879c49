//! Where does a line meet a circle?

use boxset::{F64, Model, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -9..=9), model.var("y", ..));
    model.require((x.sqr() + y.sqr()).eq(25));
    model.require((x - y).eq(1));
    for found in Solver::<F64>::new(&model).solve()? {
        println!("{found}");
    }
    Ok(())
}
