//! A verification run: the fixed point of the cosine is found in `f64`, proven to 1,000 digits,
//! and proven once more from the printed digits alone.

use boxset::domain::{Bits, Mpfr};
use boxset::search::Verifier;
use boxset::{F64, Model, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let x = model.var("x", ..);
    model.require(x.cos().eq(x));

    let outcome = Solver::<F64>::new(&model).solve_to_digits(1000)?;
    let mut verifier = Verifier::<Mpfr>::new(&model, Bits::new(4096).ok_or("no such precision")?)?;
    for found in &outcome {
        let [lo, hi] = found.decimals().next().ok_or("no variable")?;
        verifier.confirm(&[[lo.parse()?, hi.parse()?]], &[])?;
        let certain: String =
            lo.chars().zip(hi.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
        println!("{} at {} bits, confirmed at 4096:\n{certain}", found.kind(), outcome.precision());
    }
    Ok(())
}
