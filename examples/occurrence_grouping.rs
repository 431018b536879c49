//! Mohc's occurrence grouping (Araya, Neveu and Trombettoni 2011), from the view of an expression.
//!
//! Occurrence `i` of `x` becomes `r[i] a + (1 - r[i]) c`, where `a` and `c` range over the domain of `x`. If the
//! shares `r` make the expression increase in `a`, its extremes lie at the ends of `a`.

use boxset::domain::IntervalDomain;
use boxset::tape::Evaluator;
use boxset::{F64, Model, System};

/// The occurrences that increase go to `a` whole. What they gain pays for as much of the others as it can.
fn shares(derivatives: &[F64]) -> Vec<f64> {
    let gain: f64 = derivatives.iter().map(|g| g.lo().max(0.0)).sum();
    let loss: f64 = derivatives.iter().map(|g| (-g.lo()).max(0.0)).sum();
    let affordable = (0.999 * gain / loss).min(1.0);
    derivatives.iter().map(|g| if g.lo() >= 0.0 { 1.0 } else { affordable }).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = "variables x in [-1.2, 1]; constraints -x^3 + 2*x^2 + 6*x = 0; end".parse()?;
    let system = System::<F64>::new(&model)?;
    let constraint = system.constraints().next().ok_or("no constraint")?;
    let x = system.cell()[0];
    let mut evaluator = Evaluator::new();
    println!("natural: {:?}", evaluator.value(constraint, &[x]));

    let derivatives = evaluator.gradient_by_occurrence(constraint, &[x]).ok_or("not differentiable")?;
    let shares: Vec<_> = shares(derivatives).into_iter().map(F64::point).collect();
    // Floats chose the shares, and intervals prove the monotonicity.
    let by_a = derivatives.iter().zip(&shares).fold(F64::point(0.0), |sum, (g, r)| sum + g * r);
    assert!(by_a.lo() >= 0.0);

    let mut at = |a: f64| {
        let mix = |r: &F64| r * F64::point(a) + (F64::point(1.0) - r) * x;
        evaluator.value_by_occurrence(constraint, &shares.iter().map(mix).collect::<Vec<_>>())
    };
    println!("grouped: {:?}", F64::new(at(x.lo()).lo(), at(x.hi()).hi()));
    Ok(())
}
