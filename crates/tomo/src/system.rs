use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use imaging::Grid;
use linop::{LinearOperator, Real};
use sprs::CsMat;

use crate::{Error, Geometry, Kronecker, Projector};

type Shared<T> = Arc<dyn LinearOperator<T>>;
/// The indices of some rays in the data, and their operator.
type Subset<T> = (Vec<usize>, Metered<T>);

#[derive(Clone)]
enum Source<T> {
    Projector(Arc<Projector<T>>, Geometry),
    Matrix { matrix: Arc<CsMat<T>>, views: usize },
    Operator(Shared<T>),
}

/// The model `K` of a scanner, with the grid of its image. Cloning it is cheap.
#[derive(Clone)]
pub struct System<T> {
    source: Source<T>,
    grid: Grid,
    /// How many images of the source lie in the grid.
    slices: usize,
    /// The rays that the models have traced.
    traced: Arc<AtomicU64>,
}

impl<T: Real> System<T> {
    /// The [`Projector`] of a geometry.
    pub fn new(geometry: &Geometry) -> Result<Self, Error> {
        let source = Source::Projector(Arc::new(Projector::new(geometry)?), geometry.clone());
        Self::of(source, &geometry.image_shape())
    }

    /// A matrix with no negative entry, whose rows are `views` equal blocks in the order of their angles.
    /// The solvers form their subsets from the blocks; give 1 if there are none.
    pub fn from_matrix(matrix: CsMat<T>, image_shape: &[usize], views: usize) -> Result<Self, Error> {
        prox_core::Error::check_non_negative_entries("the matrix's stored values", matrix.data())?;
        Error::require(
            views > 0 && matrix.rows().is_multiple_of(views),
            "the number of views",
            "a divisor of the matrix's rows",
            views as f64,
        )?;
        Self::of(Source::Matrix { matrix: Arc::new(matrix.into_csr()), views }, image_shape)
    }

    /// Any operator with no negative entry. It cannot be split into subsets, so the solvers need more passes.
    pub fn from_operator(operator: impl LinearOperator<T> + 'static, image_shape: &[usize]) -> Result<Self, Error> {
        Self::of(Source::Operator(Arc::new(operator)), image_shape)
    }

    fn of(source: Source<T>, image_shape: &[usize]) -> Result<Self, Error> {
        let system = Self { source, grid: Grid::new(image_shape)?, slices: 1, traced: Arc::default() };
        linop::Error::check_len("the system's input", system.grid.pixels(), system.slice().input_len())?;
        Error::check_size("the number of rays", system.rays(), usize::MAX)?;
        Ok(system)
    }

    /// The same model for each slice of a volume, whose total variation then couples the slices.
    /// The data are `(slices, views, bins)`.
    pub fn on_volume(&self, volume: Grid) -> Result<Self, Error> {
        match (volume.shape(), self.grid.shape()) {
            (&[slices, ref image @ ..], own @ [_, _]) if image == own => {
                Ok(Self { slices, grid: volume, ..self.clone() })
            }
            _ => Err(Error::Unsupported("the volume must be a stack of the system's two-dimensional images")),
        }
    }

    /// The grid of the image or the volume.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The length of the data.
    pub fn rays(&self) -> usize {
        self.slices * self.slice().output_len()
    }

    /// The work of all models and solvers on this system and its clones, in pairs of a forward and a backward pass.
    pub fn projections(&self) -> f64 {
        self.traced.load(Relaxed) as f64 / (2 * self.rays()) as f64
    }

    /// `K` as an operator.
    pub fn operator(&self) -> impl LinearOperator<T> + use<T> {
        Kronecker::new(self.slices, self.slice())
    }

    /// `values`, if there is one for each ray and none is negative.
    pub(crate) fn checked_weights(&self, name: &'static str, values: Vec<T>) -> Result<Vec<T>, Error> {
        linop::Error::check_len(name, self.rays(), values.len())?;
        prox_core::Error::check_non_negative_entries(name, &values)?;
        Ok(values)
    }

    pub(crate) fn geometry(&self) -> Option<&Geometry> {
        if let Source::Projector(_, geometry) = &self.source { Some(geometry) } else { None }
    }

    fn slice(&self) -> Shared<T> {
        match &self.source {
            Source::Projector(projector, _) => projector.clone(),
            Source::Matrix { matrix, .. } => matrix.clone(),
            Source::Operator(operator) => operator.clone(),
        }
    }

    /// The number of neighbouring rays that form one view.
    pub(crate) fn bins(&self) -> usize {
        self.geometry().map_or_else(|| self.slice().output_len() / self.max_subsets(), Geometry::bins)
    }

    pub(crate) fn max_subsets(&self) -> usize {
        match &self.source {
            Source::Projector(projector, _) => projector.max_subsets(),
            Source::Matrix { views, .. } => *views,
            Source::Operator(_) => 1,
        }
    }

    /// `K`, with a meter of its own that starts at zero.
    pub(crate) fn metered(&self) -> Metered<T> {
        Metered {
            operator: Kronecker::new(self.slices, self.slice()),
            traced: [Arc::default(), self.traced.clone()],
            rays: self.rays(),
        }
    }

    /// `count` subsets, which run on the meter of `whole`.
    pub(crate) fn subsets(&self, count: usize, whole: &Metered<T>) -> Result<Vec<Subset<T>>, Error> {
        Error::check_size("the number of subsets", count, self.max_subsets())?;
        let (rays_per_slice, bins) = (self.slice().output_len(), self.bins());
        let parts: Vec<(Vec<usize>, Shared<T>)> = match &self.source {
            Source::Projector(projector, _) if count > 1 => {
                projector.subsets(count)?.into_iter().map(|(rays, part)| (rays, Arc::new(part) as _)).collect()
            }
            Source::Matrix { matrix, views } if count > 1 => (0..count)
                .map(|first| (first..*views).step_by(count).flat_map(|view| view * bins..(view + 1) * bins).collect())
                .map(|rays: Vec<usize>| (rays.clone(), Arc::new(select_rows(matrix, &rays)) as _))
                .collect(),
            _ => vec![((0..rays_per_slice).collect(), self.slice())],
        };
        let stacked = |(rays, part): (Vec<usize>, _)| {
            let rays =
                (0..self.slices).flat_map(|slice| rays.iter().map(move |ray| slice * rays_per_slice + ray)).collect();
            (rays, Metered { operator: Kronecker::new(self.slices, part), ..whole.clone() })
        };
        Ok(parts.into_iter().map(stacked).collect())
    }
}

fn select_rows<T: Real>(matrix: &CsMat<T>, rows: &[usize]) -> CsMat<T> {
    let rows = rows.iter().filter_map(|&row| matrix.outer_view(row));
    rows.fold(CsMat::empty(sprs::CSR, matrix.cols()), CsMat::append_outer_csvec)
}

/// `K` or a subset of it, counting the rays that it traces. Clones share the count.
#[derive(Clone)]
pub(crate) struct Metered<T> {
    operator: Kronecker<Shared<T>>,
    /// The count of this meter, and that of the system.
    traced: [Arc<AtomicU64>; 2],
    /// The rays of the whole system.
    rays: usize,
}

impl<T: Real> Metered<T> {
    /// The work so far, in pairs of a forward and a backward pass over all rays.
    pub(crate) fn pairs(&self) -> f64 {
        self.traced[0].load(Relaxed) as f64 / (2 * self.rays) as f64
    }

    /// Counts one pass over this operator's rays.
    pub(crate) fn count_pass(&self) {
        self.count_earlier_pass();
        self.traced[1].fetch_add(self.output_len() as u64, Relaxed);
    }

    /// Counts a pass that the system has counted already.
    pub(crate) fn count_earlier_pass(&self) {
        self.traced[0].fetch_add(self.output_len() as u64, Relaxed);
    }
}

impl<T: Real> LinearOperator<T> for Metered<T> {
    fn input_len(&self) -> usize {
        self.operator.input_len()
    }
    fn output_len(&self) -> usize {
        self.operator.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.count_pass();
        self.operator.apply(x, y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.count_pass();
        self.operator.add_adjoint(y, x);
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        self.try_apply(&vec![T::ONE; self.input_len()]).ok()
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        self.try_adjoint(&vec![T::ONE; self.output_len()]).ok()
    }
}

/// The entries of `values` at `rays`.
pub(crate) fn gather<T: Copy>(values: &[T], rays: &[usize]) -> Vec<T> {
    rays.iter().map(|&ray| values[ray]).collect()
}
