//! HC4Revise and TAC on each backend. An element of the throughput is one node of the expression as written.

use std::hint::black_box;

use boxset::domain::{IntervalDomain, Vector};
use boxset::project::{Hc4Revise, Projector, Tac};
use boxset::{Expr, Model, System};
use criterion::{Criterion, Throughput};

const TERMS: usize = 16;
/// Each term of `(a - b)^2 c` has three leaves and three operators; then come the sums and the right side.
const NODES: usize = 7 * TERMS + 1;

fn measure<I: IntervalDomain>(criterion: &mut Criterion, backend: &str, precision: I::Precision) {
    let mut model = Model::new();
    let terms = (0..TERMS).map(|i| {
        let [a, b] = ["a", "b"].map(|name| model.var(format!("{name}{i}"), -3.1..=4.7));
        (a - b).sqr() * model.var(format!("c{i}"), 0.3..=1.9)
    });
    let sum: Expr = terms.sum();
    model.require(sum.eq(1.7));
    let system = System::<I>::with_precision(&model, precision).unwrap();
    let (root, mut cell, constraint) = (system.cell(), system.cell(), system.constraints().next().unwrap());
    let mut group = criterion.benchmark_group(backend);
    group.throughput(Throughput::Elements(NODES as u64));
    let projectors: [(_, Box<dyn Projector<I>>); 2] =
        [("hc4revise", Box::new(Hc4Revise::new())), ("tac", Box::new(Tac::new()))];
    for (name, mut projector) in projectors {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                cell.clone_from(&root);
                projector.project(constraint, black_box(&mut cell))
            });
        });
    }
}

fn backends(criterion: &mut Criterion) {
    measure::<Vector>(criterion, "vector", ());
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    measure::<boxset::domain::Inari>(criterion, "inari", ());
    #[cfg(feature = "mpfr")]
    measure::<boxset::domain::Mpfr>(criterion, "mpfr-256", boxset::domain::Bits::new(256).unwrap());
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    backends(&mut criterion);
    criterion.final_summary();
}
