use std::fmt::Debug;

/// The other processes among which a volume is divided, each holding some consecutive slices.
///
/// Every process makes the same calls in the same order, from the thread that runs the solver.
pub trait Neighbours: Debug + Send + Sync {
    /// Whether a process holds slices before this one's, and whether one holds slices after.
    fn around(&self) -> [bool; 2];

    /// Replaces each number by its sum over all processes. All must get the very same result.
    fn sum(&self, values: &mut [f64]);

    /// Sends `edge` to the next process, and returns what the previous one sent.
    fn pass_on(&self, edge: &[f64]) -> Option<Vec<f64>>;

    /// Sends `edge` to the previous process, and returns what the next one sent.
    fn pass_back(&self, edge: &[f64]) -> Option<Vec<f64>>;
}
