use linop::{Real, vector};

use super::rounding;
use crate::error::require;
use crate::{Error, Operator, Regularity};

/// How often a pair is turned towards the direction that the operator stretches most.
const TURNS: usize = 12;

/// Searches for two points that refute a claimed [`Regularity`].
///
/// Pairs are drawn at distances over three decades. Each is then turned as in a power iteration, since in many
/// dimensions a random direction misses the few that expand. Finding none is evidence, not proof.
///
/// ```
/// use fixedpoint::{Map, Regularity, Sampler};
///
/// let fold = Map::new(1, Regularity::UNKNOWN, |x: &mut [f64]| x[0] = x[0].abs());
/// assert!(Sampler::new().refute(&fold, Regularity::NONEXPANSIVE)?.is_none());
/// assert!(Sampler::new().refute(&fold, Regularity::FIRMLY_NONEXPANSIVE)?.is_some());
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sampler<T> {
    seed: u64,
    pairs: usize,
    centre: Option<Vec<T>>,
    radius: f64,
}

/// Two points at which `|(T x - c x) - (T y - c y)| <= allowed |x - y|` fails.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Counterexample<T> {
    /// One point.
    pub x: Vec<T>,
    /// The other.
    pub y: Vec<T>,
    /// `c`: 0 if the Lipschitz constant is refuted, otherwise the claimed weight of the identity.
    pub shift: f64,
    /// The largest ratio that the claim allows.
    pub allowed: f64,
    /// The ratio at these points; NaN if the operator returned NaN.
    pub observed: f64,
}

impl<T: Real> Default for Sampler<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real> Sampler<T> {
    /// 100 pairs with entries within 10 of the origin, from a fixed seed.
    pub fn new() -> Self {
        Self { seed: 0, pairs: 100, centre: None, radius: 10.0 }
    }

    /// Draws other points.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws this many pairs. Each costs up to 26 applications of the operator.
    #[must_use]
    pub fn pairs(self, pairs: usize) -> Self {
        Self { pairs, ..self }
    }

    /// Keeps each entry within `radius` of that of `centre`, for an operator with a domain or a scale of its own.
    #[must_use]
    pub fn around(self, centre: Vec<T>, radius: f64) -> Self {
        Self { centre: Some(centre), radius, ..self }
    }

    /// A counterexample to `claim`, such as `operator.regularity()`, if one is found.
    pub fn refute(
        &self,
        operator: &(impl Operator<Scalar = T> + ?Sized),
        claim: Regularity,
    ) -> Result<Option<Counterexample<T>>, Error> {
        require(self.radius > 0.0 && self.radius.is_finite(), "the radius", "positive and finite", self.radius)?;
        require(self.pairs > 0, "the number of pairs", "at least 1", 0.0)?;
        let centre = self.centre.clone().unwrap_or_else(|| vec![T::ZERO; operator.dimension()]);
        linop::Error::check_vector("the centre", operator.dimension(), &centre)?;
        let mut random = fastrand::Rng::with_seed(self.seed);
        Ok((0..self.pairs).find_map(|pair| {
            let spread = self.radius * [1.0, 0.1][pair % 2];
            let separation = self.radius * 1e-3f64.powf(random.f64());
            let mut draw = |size: f64| T::of(size * (2.0 * random.f64() - 1.0));
            let x: Vec<T> = centre.iter().map(|&c| c + draw(spread)).collect();
            let direction: Vec<T> = centre.iter().map(|_| draw(separation)).collect();
            claim.discs().find_map(|disc| self.search(&operator, &centre, &x, direction.clone(), disc))
        }))
    }

    fn search(
        &self,
        operator: &dyn Operator<Scalar = T>,
        centre: &[T],
        x: &[T],
        mut direction: Vec<T>,
        (shift, allowed): (f64, f64),
    ) -> Option<Counterexample<T>> {
        let (radius, c, separation) = (T::of(self.radius), T::of(shift), vector::norm(&direction));
        let (mut y, mut tx, mut ty) = (x.to_vec(), x.to_vec(), x.to_vec());
        operator.apply(x, &mut tx);
        for _ in 0..TURNS {
            let inside = move |_, [x, d, centre]: [T; 3]| (x + d).at_least(centre - radius).at_most(centre + radius);
            vector::update(&mut y, [x, &direction, centre], inside);
            operator.apply(&y, &mut ty);
            vector::update(&mut direction, [&ty, &tx, &y, x], move |_, [ty, tx, y, x]| (ty - tx) - c * (y - x));
            let (stretched, apart) = (vector::norm(&direction), vector::distance(x, &y));
            let size: f64 = [x, &y, &tx, &ty].into_iter().map(vector::norm).sum();
            if stretched > allowed * apart + rounding::<T>() * size || !stretched.is_finite() {
                return Some(Counterexample { x: x.to_vec(), y, shift, allowed, observed: stretched / apart });
            }
            if stretched <= rounding::<T>() * size {
                break;
            }
            vector::scale(&mut direction, T::of(separation / stretched));
        }
        None
    }
}
