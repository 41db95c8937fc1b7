//! Separable proxes against a plain copy of the same vector.
//!
//! Each prox is timed together with the copy that restores its argument, so a ratio of 2 to `copy` means that the
//! prox itself costs one copy. The vectors are 256 x 256 entries, or a little more for whole groups, and fit the cache.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use prox_core::{
    BoxSet, BurgEntropy, ElasticNet, Error, Huber, KullbackLeibler, L1Distance, L1Norm, L21Norm, NonNegative, Prox,
    Real, ShannonEntropy, Step, Steps, Value, WeightedSquares,
};

const LEN: usize = 65_544;

trait Timed<T: Real>: Prox<T> + Value<T> {}
impl<T: Real, F: Prox<T> + Value<T>> Timed<T> for F {}

type Named<T> = (&'static str, Box<dyn Timed<T>>);

/// Irregular entries between `low` and `low + 4`, so that a branch could not be predicted.
fn entries<T: Real>(low: f64, phase: f64) -> Vec<T> {
    (0..LEN).map(|i| T::of(low + 2.0 + 2.0 * (phase + (i as f64).powi(2)).sin())).collect()
}

fn functions<T: Real>() -> Result<Vec<Named<T>>, Error> {
    let (data, weights) = (entries::<T>(0.0, 1.0), entries::<T>(0.1, 2.0));
    let poisson = KullbackLeibler::new(data.clone())?;
    Ok(vec![
        ("orthant", Box::new(NonNegative)),
        ("box", Box::new(BoxSet::new(0.0, 1.0)?)),
        ("l1", Box::new(L1Norm::new(0.5)?)),
        ("elastic_net", Box::new(ElasticNet::new(0.5, 1.0)?)),
        ("huber", Box::new(Huber::new(0.5, 1.0)?)),
        ("l21_of_2", Box::new(L21Norm::new(1.5, 2)?)),
        ("l21_of_3", Box::new(L21Norm::new(1.5, 3)?)),
        ("l21_of_6", Box::new(L21Norm::new(1.5, 6)?)),
        ("weighted_squares", Box::new(WeightedSquares::weighted(data.clone(), weights.clone())?)),
        ("l1_distance", Box::new(L1Distance::new(data.clone())?)),
        ("poisson", Box::new(poisson.clone())),
        ("poisson_with_background", Box::new(poisson.with_factors(weights)?.with_background(data)?)),
        ("burg", Box::new(BurgEntropy)),
        ("shannon", Box::new(ShannonEntropy)),
    ])
}

fn proxes<T: Real>(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group(format!("prox_{}", std::any::type_name::<T>()));
    group.throughput(Throughput::Elements(LEN as u64));
    let (source, positive) = (entries::<T>(-2.0, 0.0), entries::<T>(0.1, 3.0));
    let mut x = source.clone();
    let mut time = |name: String, job: &dyn Fn(&mut [T])| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                x.copy_from_slice(black_box(&source));
                job(black_box(&mut x));
            });
        });
    };
    time("copy".into(), &|_| {});
    let scalar = Step::scalar(0.7).expect("the step is positive");
    let functions = functions::<T>().expect("the parameters are valid");
    for (name, f) in &functions {
        let diagonal = Steps::diagonal(positive.clone(), f).expect("the steps are positive");
        time(format!("{name}/prox"), &|x| f.prox(x, scalar));
        time(format!("{name}/diagonal"), &|x| f.prox(x, diagonal.view()));
        time(format!("{name}/conjugate"), &|x| f.conjugate_prox(x, scalar));
    }
    for (name, f) in &functions {
        group.bench_function(format!("{name}/value"), |bencher| bencher.iter(|| f.value(black_box(&positive))));
    }
    group.finish();
}

criterion_group!(benches, proxes::<f32>, proxes::<f64>);
criterion_main!(benches);
