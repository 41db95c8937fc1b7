//! The projector and the TV prox, against loops that do nothing but what limits them.
//!
//! A sample is one pixel in one view, or in one TV step. `RAYON_NUM_THREADS` and `RESOLVENT_SIMD` apply.

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use fearless_simd::prelude::*;
use imaging::{Grid, TotalVariation};
use linop::{LinearOperator, Real, with_simd};
use prox_core::{Accuracy, InexactProx, Step};
use tomo::{Detector, Geometry, Projector, even_angles};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> Group<'a> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(700));
    group
}

fn image<T: Real>(len: usize) -> Vec<T> {
    (0..len).map(|index| T::of((index * 7 % 13) as f64)).collect()
}

/// Unit pixels, and a detector that covers the corners.
fn scan(side: usize, views: usize, bin_size: f64) -> Geometry {
    let bins = (1.416 * side as f64 / bin_size) as usize + 1;
    Geometry::new(even_angles(views, 0.0, 180.0), bins)
        .with_image(side, side)
        .with_bin_size(bin_size)
        .with_pixel_size(1.0)
}

fn pair<T: Real>(group: &mut Group<'_>, name: &str, views: usize, operator: &impl LinearOperator<T>) {
    let (mut x, mut y) = (image(operator.input_len()), image(operator.output_len()));
    group.throughput(Throughput::Elements((x.len() * views) as u64));
    group.bench_function(format!("{name}/forward"), |bencher| bencher.iter(|| operator.apply(black_box(&x), &mut y)));
    group
        .bench_function(format!("{name}/backward"), |bencher| bencher.iter(|| operator.adjoint(black_box(&y), &mut x)));
}

/// Multiply-adds and additions that wait for nothing, in equal parts: the most vector operations that a core does.
/// A sample takes four of them forward and five backward. Returns the count, and a sum that keeps the work alive.
#[inline(always)]
fn arithmetic<S: Simd>(simd: S, term: f32) -> (usize, f32) {
    const ROUNDS: usize = 4096;
    let term = S::f32s::splat(simd, term);
    let [mut products, mut sums]: [[_; 7]; 2] = [black_box([term; 7]), black_box([term; 7])];
    for _ in 0..ROUNDS {
        for (product, sum) in products.iter_mut().zip(&mut sums) {
            (*product, *sum) = (term.mul_add(term, *product), *sum + term);
        }
    }
    (ROUNDS * 14 * S::f32s::LEN, products.iter().chain(&sums).map(|sum| sum.reduce_sum()).sum())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();

    let mut limit = group(&mut criterion, "limit");
    let operate = || with_simd!(simd => arithmetic(simd, black_box(1.0)));
    limit.throughput(Throughput::Elements(operate().0 as u64));
    limit.bench_function("arithmetic", |bencher| bencher.iter(operate));
    let (mut roots, squares) = (vec![1.0f32; 2048], vec![3.0f32; 2048]);
    limit.throughput(Throughput::Elements(2048)).bench_function("root and division", |bencher| {
        bencher.iter(|| linop::vector::update(black_box(&mut roots), [&squares], |_, [square]| 2.0 / square.sqrt()));
    });
    limit.finish();

    let mut growth = group(&mut criterion, "growth");
    for side in [128, 256, 512, 1024, 2048] {
        pair(&mut growth, &side.to_string(), 180, &Projector::<f32>::new(&scan(side, 180, 1.0))?);
    }
    growth.finish();

    let mut shapes = group(&mut criterion, "shapes");
    let fan = scan(512, 1, 1.0)
        .with_angles(even_angles(720, 0.0, 360.0))
        .with_fan(Detector::Flat, 2048.0, 4096.0)
        .with_bin_size(2.0);
    for (name, geometry) in [
        ("usual", scan(512, 720, 1.0)),
        ("odd", scan(509, 719, 1.0)),
        ("half bins", scan(512, 720, 0.5)),
        ("0.7 bins", scan(512, 720, 0.7)),
        ("double bins", scan(512, 720, 2.0)),
        ("subset", scan(256, 13, 1.0)),
        ("fan", fan),
    ] {
        pair(&mut shapes, name, geometry.views(), &Projector::<f32>::new(&geometry)?);
    }
    pair(&mut shapes, "f64", 720, &Projector::<f64>::new(&scan(512, 720, 1.0))?);
    pair(&mut shapes, "stored matrix", 90, &Projector::<f32>::new(&scan(256, 90, 1.0))?.to_sparse()?);
    shapes.finish();

    let mut steps = group(&mut criterion, "tv");
    for shape in [&[256, 256][..], &[512, 512], &[2048, 2048], &[64, 64, 64]] {
        let (grid, step) = (Grid::new(shape)?, Step::scalar(1.0)?);
        let (tv, noisy) = (TotalVariation::new(&grid, 1.0)?, image::<f32>(grid.pixels()));
        let (mut x, mut state) = (noisy.clone(), vec![0.0; InexactProx::<f32>::state_len(&tv, noisy.len())]);
        steps.throughput(Throughput::Elements(20 * x.len() as u64)).bench_function(format!("{shape:?}"), |bencher| {
            bencher.iter(|| {
                x.copy_from_slice(&noisy);
                tv.inexact_prox(&mut x, step, &mut state, Accuracy::steps(20))
            });
        });
    }
    steps.finish();
    criterion.final_summary();
    Ok(())
}
