//! What the examples share: test images, and a way to show the result.

#[path = "../../tests/all/simulation.rs"]
pub mod simulation;

use imaging::splitting::linop::vector;

pub type Result = std::result::Result<(), Box<dyn std::error::Error>>;

/// Writes square panels side by side, from black at 0 to white at 1, and prints their errors against the first.
pub fn write(path: &str, panels: [(&str, &[f32]); 3]) -> Result {
    let (truth, mut sheet) = (panels[0].1, Vec::new());
    let side = truth.len().isqrt();
    for row in 0..side {
        panels.iter().for_each(|(_, panel)| sheet.extend(panel[row * side..][..side].iter().chain(&[1.0; 2])));
    }
    arrayfile::Destination::create(path)?.with_window(0.0, 1.0).write::<f32>(
        &[side, sheet.len() / side],
        &sheet,
        None,
    )?;
    for (name, panel) in &panels[1..] {
        println!("{name}: {:.1}% from the truth", 100.0 * vector::relative_distance(panel, truth));
    }
    println!("wrote {path}: {}", panels.map(|(name, _)| name).join(", "));
    Ok(())
}
