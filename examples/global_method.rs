//! A new global method: in a symmetric system, the images of a known root are roots too.
//!
//! It only guesses, and the search proves each guess. So a mistake about the symmetry costs work, and nothing else.

use std::collections::HashSet;

use boxset::contract::Context;
use boxset::domain::IntervalDomain;
use boxset::methods::{Finding, GlobalMethod, SearchView};
use boxset::search::Kind;
use boxset::{F64, Model, Solver};

/// Neither a change of sign nor the exchange of `x` and `y` alters it. It has 8,192 roots.
const MODEL: &str = "variables x in [-100,100]; y in [-100,100];
    constraints cos(x) + cos(y) = 0.5; cos(x) * cos(y) = -0.14; end";

/// The eight symmetries of the square.
#[derive(Default)]
struct Dihedral {
    /// For each orbit that was proposed: its point with `0 <= x <= y`, in thousandths.
    orbits: HashSet<[u64; 2]>,
}

impl GlobalMethod<F64> for Dihedral {
    fn run(&mut self, search: &SearchView<F64>, cx: &mut Context<F64>) -> Finding<F64> {
        let mut images = vec![];
        for root in search.roots() {
            let (x, y) = (root[0].mid().abs(), root[1].mid().abs());
            if self.orbits.insert([x.min(y), x.max(y)].map(|value| (1e3 * value) as u64)) {
                for [x, y] in [[x, y], [-x, y], [x, -y], [-x, -y]] {
                    images.extend([[x, y], [y, x]].map(|image| image.map(F64::point).to_vec()));
                }
            }
            cx.spend(10);
        }
        Finding::Candidates(images)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = MODEL.parse()?;
    // The built-in methods are off on both sides, as multistart finds roots ahead of the search too.
    let plain = Solver::<F64>::new(&model).methods(&[]).threads(1).max_nodes(500);
    let symmetric = plain.clone().global_method(|_| Dihedral::default());
    for (name, outcome) in [("alone", plain.solve()?), ("with symmetry", symmetric.solve()?)] {
        println!("{name}: {} roots for {} work", outcome.count(Kind::Solution), outcome.statistics().work);
        println!("the last {}", outcome.solutions().last().ok_or("no root")?);
    }
    Ok(())
}
