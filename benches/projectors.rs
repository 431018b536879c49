//! HC4Revise and TAC on each backend. An element of the throughput is one node of the expression as written.

mod common;

use std::hint::black_box;

use boxset::domain::{IntervalDomain, Vector};
use boxset::project::{Hc4Revise, Projector, Tac};
use boxset::{Expr, Model, System};
use criterion::{Criterion, Throughput};

const TERMS: usize = 16;
/// Each term of `(a - b)^2 c` has three leaves and three operators; then come the sums and the right side.
const NODES: usize = 7 * TERMS + 1;

/// A projector's name, and one projection with it.
type Run = (&'static str, Box<dyn FnMut()>);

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
        let name = projector.name();
        let run = move || {
            cell.clone_from(&root);
            projector.project(system.constraints().next().unwrap(), black_box(&mut cell)).unwrap();
        };
        (name, Box::new(run))
    })
}

fn measure(criterion: &mut Criterion, backend: &str, runs: [Run; 2]) {
    let mut group = criterion.benchmark_group(backend);
    group.throughput(Throughput::Elements(NODES as u64));
    for (name, mut run) in runs {
        group.bench_function(name, |bencher| bencher.iter(&mut run));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    measure(&mut criterion, "vector", runs::<Vector>(()));
    #[cfg(feature = "mpfr")]
    measure(
        &mut criterion,
        "mpfr-256",
        runs::<boxset::domain::Mpfr>(boxset::domain::Bits::new(256).unwrap()),
    );
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    {
        use boxset::domain::Inari;
        measure(&mut criterion, "inari", runs::<Inari>(()));
        // Criterion times one after the other, and a machine drifts meanwhile.
        for ((name, mut inari), (_, mut vector)) in runs::<Inari>(()).into_iter().zip(runs::<Vector>(())) {
            let ratio = common::Ratio::measure(
                101,
                || (0..100).for_each(|_| inari()),
                || (0..100).for_each(|_| vector()),
            );
            println!("{name}: inari takes {ratio} times as long as vector, in interleaved runs");
        }
    }
    criterion.final_summary();
}
