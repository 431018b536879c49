//! HC4Revise and TAC on each backend, in nanoseconds for each node of the expression as written.

mod common;

use std::hint::black_box;

use boxset::domain::{IntervalDomain, Vector};
use boxset::project::{Hc4Revise, Projector, Tac};
use boxset::{Expr, Model, System};

const ROUNDS: usize = 51;
/// The projections between two looks at the clock.
const BATCH: usize = 100;
const TERMS: usize = 16;
/// Each term of `(a - b)^2 c` has three leaves and three operators; then come the sums and the right side.
const NODES: usize = 7 * TERMS + 1;

/// A batch of projections.
type Run = Box<dyn FnMut()>;

fn runs<I: IntervalDomain>(precision: I::Precision) -> [Run; 2] {
    let mut model = Model::new();
    let terms = (0..TERMS).map(|i| {
        let [a, b] = ["a", "b"].map(|name| model.var(format!("{name}{i}"), -3.1..=4.7));
        (a - b).sqr() * model.var(format!("c{i}"), 0.3..=1.9)
    });
    let sum: Expr = terms.sum();
    model.require(sum.eq(1.7));
    let system = System::<I>::with_precision(&model, precision).unwrap();
    let projectors: [Box<dyn Projector<I>>; 2] = [Box::new(Hc4Revise::new()), Box::new(Tac::new())];
    projectors.map(|mut projector| -> Run {
        let (system, root, mut cell) = (system.clone(), system.cell(), system.cell());
        Box::new(move || {
            for _ in 0..BATCH {
                cell.clone_from(&root);
                projector.project(system.constraints().next().unwrap(), black_box(&mut cell)).unwrap();
            }
        })
    })
}

fn row(backend: &str, runs: [Run; 2]) -> String {
    let [hc4, tac] = runs.map(|mut run| {
        let seconds: Vec<_> = (0..ROUNDS).map(|_| common::seconds(&mut run)).collect();
        1e9 * common::median(&seconds) / (BATCH * NODES) as f64
    });
    format!("{backend} | {hc4:.1} | {tac:.1}")
}

fn main() -> std::io::Result<()> {
    let mut rows = vec![];
    rows.extend([row("vector f64", runs::<Vector>(()))]);
    #[cfg(feature = "mpfr")]
    rows.push(row("MPFR, 256 bits", runs::<boxset::domain::Mpfr>(boxset::domain::Bits::new(256).unwrap())));
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    {
        use boxset::domain::Inari;
        rows.push(row("inari", runs::<Inari>(())));
        // The rows above are timed one after the other, and a machine drifts meanwhile.
        let (mut inari, mut vector) = (runs::<Inari>(()), runs::<Vector>(()));
        let [hc4, tac] =
            [0, 1].map(|k| common::Ratio::measure(ROUNDS, &mut inari[k], &mut vector[k]).median());
        rows.push(format!("inari's time over vector's, from interleaved runs | {hc4:.2} | {tac:.2}"));
    }
    common::page::publish("projectors", "Backend | HC4Revise | TAC", &rows)
}
