//! A volume divided among processes, played by threads.

use std::sync::{Arc, Barrier, Mutex};

use imaging::{Gradient, Grid, Neighbours};
use linop::vector::relative_distance;
use tomo::*;

use crate::{noise, solved, square_scan, with_threads};

#[derive(Debug)]
struct Member {
    rank: usize,
    board: Arc<(Barrier, Mutex<[Vec<f64>; 3]>)>,
}

impl Member {
    fn everyones(&self, own: &[f64]) -> [Vec<f64>; 3] {
        let (barrier, board) = &*self.board;
        board.lock().unwrap()[self.rank] = own.to_vec();
        barrier.wait();
        let all = board.lock().unwrap().clone();
        barrier.wait();
        all
    }
}

impl Neighbours for Member {
    fn around(&self) -> [bool; 2] {
        [self.rank > 0, self.rank < 2]
    }
    fn sum(&self, values: &mut [f64]) {
        let all = self.everyones(values);
        values.iter_mut().enumerate().for_each(|(k, value)| *value = all.iter().map(|own| own[k]).sum());
    }
    fn pass_on(&self, edge: &[f64]) -> Option<Vec<f64>> {
        self.everyones(edge).get(self.rank.wrapping_sub(1)).cloned()
    }
    fn pass_back(&self, edge: &[f64]) -> Option<Vec<f64>> {
        self.everyones(edge).get(self.rank + 1).cloned()
    }
}

/// Runs `job(grid, slices)` on the whole of six slices and on three uneven shares, and compares the results.
fn assert_shares_agree(job: impl Fn(Grid, std::ops::Range<usize>) -> Vec<f64> + Sync) {
    let grid = |slices| Grid::new(&[slices, 12, 12]).unwrap().with_slice_spacing(1.5).unwrap();
    let board = Arc::new((Barrier::new(3), Mutex::default()));
    let shared: Vec<f64> = std::thread::scope(|scope| {
        let start = |(rank, slices): (usize, std::ops::Range<usize>)| {
            let (share, job) =
                (grid(slices.len()).shared_with(Arc::new(Member { rank, board: board.clone() })).unwrap(), &job);
            scope.spawn(move || with_threads(1, || job(share, slices)))
        };
        [(0, 0..2), (1, 2..3), (2, 3..6)].map(start).into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(relative_distance(&shared, &job(grid(6), 0..6)) < 1e-9);
}

#[test]
fn the_gradient_and_its_adjoint_cross_the_boundaries() {
    let volume = noise(6 * 144, 1);
    assert_shares_agree(|grid, slices| {
        let gradient = Gradient::new(&grid);
        let laplacian =
            gradient.try_adjoint(&gradient.try_apply(&volume[144 * slices.start..144 * slices.end]).unwrap()).unwrap();
        laplacian.iter().zip(LinearOperator::<f64>::abs_column_sums(&gradient).unwrap()).map(|(a, b)| a + b).collect()
    });
}

#[test]
fn shares_of_pet_and_ct_take_the_steps_of_the_whole() {
    let geometry = square_scan(12, 10);
    let slice =
        |slice: usize| Phantom::emission().events::<f64>(&geometry, 500 + 700 * slice as u64, slice as u64).unwrap();
    let system = |grid| System::new(&geometry).unwrap().on_volume(grid).unwrap();
    assert_shares_agree(|grid, slices| {
        solved(Pet::new(&system(grid), slices.flat_map(slice).collect()).unwrap().solver(0.1).unwrap(), 0.005)
    });
    assert_shares_agree(|grid, slices| {
        solved(Ct::new(&system(grid), slices.flat_map(slice).collect()).unwrap().solver(1.0).unwrap(), 0.005)
    });
}

#[test]
fn other_pet_methods_take_the_steps_of_the_whole_or_refuse() {
    let geometry = square_scan(12, 10);
    let counts = noise(6 * 130, 3);
    for &method in Method::ALL {
        assert_shares_agree(|grid, slices| {
            let system = System::new(&geometry).unwrap().on_volume(grid).unwrap();
            let pet = Pet::new(&system, counts[130 * slices.start..130 * slices.end].to_vec()).unwrap();
            let solver = pet.solver_by(method, 0.1);
            assert_eq!(solver.is_ok(), method.can_share_volume() || slices.len() == 6, "{method:?}");
            let Some(mut solver) = solver.ok().filter(|_| method.can_share_volume()) else { return Vec::new() };
            let _ = solver.run(&Stop::after(30));
            solver.solution().to_vec()
        });
    }
}
