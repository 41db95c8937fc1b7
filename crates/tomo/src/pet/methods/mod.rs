//! The methods of the PET study and those in clinical use, as configurations of `splitting`.

mod arrow_hurwicz;
mod cone_filter;
mod em;
mod pid_split;
mod primal_dual;
mod scaled;

use splitting::Iteration;

use self::scaled::Scaled;
use super::{Method, Pet, Tuning};
use crate::solver::Algorithm;
use crate::{Error, Real, Solver};

impl<T: Real> Pet<T> {
    /// A solver by another [`Method`], or by one with a [`Tuning`]. All start from the flat image that explains the counts.
    ///
    /// ```
    /// # use tomo::*;
    /// # let geometry = Geometry::new(even_angles(16, 0.0, 180.0), 17).with_bin_size(0.125);
    /// # let counts: Vec<f32> = Phantom::emission().events(&geometry, 10_000, 1)?;
    /// let pet = Pet::new(&System::new(&geometry)?, counts)?;
    /// let mut solver = pet.solver_by(Method::CpE, 0.1)?;
    /// assert_eq!(solver.run(&Stop::default()).status, Status::Converged);
    ///
    /// let mut osem = pet.solver_by(Tuning::new(Method::Osem).subsets(4), 0.0)?;
    /// assert_eq!(osem.run(&Stop::default().max_iterations(3)).status, Status::IterationLimit);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn solver_by(&self, tuning: impl Into<Tuning>, alpha: f64) -> Result<Solver<T>, Error> {
        self.tuned_solver(&tuning.into(), alpha)
    }

    fn tuned_solver(&self, tuning: &Tuning, alpha: f64) -> Result<Solver<T>, Error> {
        tuning.check()?;
        prox_core::Error::check_non_negative("alpha", alpha)?;
        let configure = match tuning.method {
            Method::Default => return self.solver(alpha),
            Method::FbEmTv | Method::FbEmTvNes83 => em::fb_em_tv,
            Method::CpE | Method::PrecondCpE => primal_dual::explicit,
            Method::CpSi | Method::PrecondCpSi => primal_dual::semi_implicit,
            Method::PidSplit | Method::ProximalAdmm => pid_split::pid_split,
            Method::Spdhg => primal_dual::stochastic,
            Method::Mlem => em::mlem,
            Method::Osem => em::osem,
        };
        let mut processes = [1.0];
        self.system.grid().sum_across(&mut processes);
        if processes[0] > 1.0 && !tuning.method.can_share_volume() {
            return Err(Error::Unsupported(
                "only the default and the Chambolle-Pock methods work on a volume that is shared among processes",
            ));
        }
        let setup = self.setup()?;
        let (operator, alpha) = (setup.operator.clone(), if tuning.method.uses_alpha() { alpha } else { 0.0 });
        if setup.level == 0.0 {
            // With no counts the flat start, zero, is the minimiser, and there is no unit to work in.
            return self.solver(alpha);
        }
        let problem = Scaled::new(self, setup, alpha, tuning.units)?;
        let algorithm = configure(&problem, tuning)?;
        let algorithm = if tuning.can_converge() { algorithm } else { Box::new(Unsettled(algorithm)) };
        Ok(self.finish(algorithm, problem.image_unit, alpha, operator)?.with_margin(1.5))
    }
}

/// An algorithm whose coming to rest says nothing about the distance to the minimiser.
struct Unsettled<T>(Algorithm<T>);

impl<T: Real> Iteration for Unsettled<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        if self.0.step().is_nan() { f64::NAN } else { f64::INFINITY }
    }

    fn solution(&self) -> &[T] {
        self.0.solution()
    }
}
