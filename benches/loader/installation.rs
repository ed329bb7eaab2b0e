//! Opening a whole Orbiter installation, which `TERRELLA_BENCH_ORBITER` names.

use std::hint::black_box;

use criterion::Criterion;
use terrella::{Planet, Time};

/// Up to the first answer that needs Earth's orbit, and then with every body's as well.
pub fn opening(criterion: &mut Criterion) {
    let Some(root) = std::env::var_os("TERRELLA_BENCH_ORBITER") else { return };
    let open = || Planet::builder().folder(&root).on_warning(|_| {}).build().unwrap();
    let mut group = criterion.benchmark_group("installation");
    group
        .bench_function("earth", |bencher| bencher.iter(|| open().subsolar_point(Time::default())));
    group.bench_function("every-body", |bencher| {
        bencher.iter(|| {
            let earth = open();
            for name in earth.bodies() {
                black_box(earth.neighbour(name).unwrap().subsolar_point(Time::default()));
            }
        });
    });
}
