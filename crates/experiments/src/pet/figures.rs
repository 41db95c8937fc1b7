use tomo::{Method, Phantom};

use super::EPSILONS;
use super::results::{Results, Run};
use super::scene::Scene;
use super::trace::Point;
use super::trials::{DELTA, FB_FALLING, NES_FALLING, PID_ADAPTIVE, PID_ONE_STEP, SIGMA};
use crate::{Axis, Curve, Error, Page, Plot};

/// A quantity to plot the error against: its name in a file, its label, and its value.
type Cost = (&'static str, &'static str, fn(Point) -> f64);

const ITERATIONS: Cost = ("iterations", "iterations", |point| point.iterations as f64);
const PROJECTIONS: Cost = ("projections", "projection pairs", |point| point.projections);
const SECONDS: Cost = ("seconds", "CPU time in seconds", |point| point.seconds);

pub(super) fn pictures(page: &mut Page, scene: &Scene, results: &Results) -> Result<(), Error> {
    let (geometry, phantom) = (&scene.geometry, Phantom::emission());
    let (image, sinogram) = (geometry.image_shape(), [geometry.views(), geometry.bins()]);
    let (object, exact): (Vec<f64>, Vec<f64>) = (phantom.image(geometry)?, phantom.sinogram(geometry)?);
    page.heading("The data and the minimisers");
    page.picture("object", "The object", image, &object, None)?;
    page.picture("sinogram", "Its exact sinogram", sinogram, &exact, None)?;
    page.picture("counts", "The simulated events", sinogram, &scene.counts, None)?;
    // White is the object's peak, in counts.
    let counts_per_unit = scene.counts.iter().sum::<f64>() / exact.iter().sum::<f64>();
    let window = Some((0.0, counts_per_unit * object.iter().fold(0.0, |peak, &u| u.max(peak))));
    for (minimiser, _) in &results.minimisers {
        let (name, caption) = (format!("minimiser-{}", minimiser.alpha), format!("alpha = {}", minimiser.alpha));
        page.picture(&name, &caption, image, &minimiser.image, window)?;
    }
    Ok(())
}

/// A run as it is drawn.
struct Line<'a> {
    label: String,
    run: &'a Run,
    colour: usize,
    dashed: bool,
}

fn sweep_of<'a>(results: &'a Results, name: &'a str) -> impl Iterator<Item = &'a Run> {
    results.records.iter().filter(move |record| record.entrant.name == name).flat_map(|record| &record.sweep)
}

/// One line for each of `runs`, labelled by `prefix` and its parameters.
fn lines<'a>(prefix: &str, runs: impl Iterator<Item = &'a Run>, dashed: bool) -> Vec<Line<'a>> {
    let label = |run: &Run| format!("{prefix} {}", run.trial.parameters()).trim().to_owned();
    runs.enumerate().map(|(colour, run)| Line { label: label(run), run, colour, dashed }).collect()
}

/// Draws the lines in a colour of their own, for a figure whose other lines have nothing in common with them.
fn apart(mut lines: Vec<Line<'_>>) -> Vec<Line<'_>> {
    lines.iter_mut().for_each(|line| line.colour += 7);
    lines
}

fn error_plots(page: &mut Page, [name, title]: [&str; 2], groups: &[Vec<Line>], first: Cost) -> Result<(), Error> {
    for (suffix, label, cost) in [first, SECONDS] {
        let curve = |line: &Line| {
            let points = line.run.trace.points.iter().map(|&point| (cost(point), point.error));
            Curve::new(&line.label, points).with_colour(line.colour).with_dashes(line.dashed)
        };
        let plot = Plot::new(title, Axis::log(label), Axis::log("relative error"));
        page.plot(&format!("{name}-{suffix}"), &plot.with_curves(groups.iter().flatten().map(curve)))?;
    }
    Ok(())
}

pub(super) fn plots(page: &mut Page, results: &Results) -> Result<(), Error> {
    let of = |method: Method| sweep_of(results, method.name());
    let solid = |method| lines("", of(method), false);
    let named = |prefix, name, dashed| lines(prefix, sweep_of(results, name), dashed);

    page.heading("The methods side by side");
    // Six colours serve twice, solid and dashed. Grey and black are left for the last four, the default among them.
    let best = results.records.iter().enumerate().map(|(index, record)| {
        let (colour, dashed) = match index {
            0..12 => (index % 6, index >= 6),
            _ => (7 - index / 14, index == 13 || index == 14),
        };
        Line { label: record.entrant.name.into(), run: &record.best[1][1], colour, dashed }
    });
    error_plots(page, ["all", "Each method with its best parameters for 0.005"], &[best.collect()], PROJECTIONS)?;

    page.heading("The sweeps");
    let groups = [solid(Method::FbEmTv), apart(named("falling from", FB_FALLING, true))];
    error_plots(page, ["fb-em-tv", "FB-EM-TV"], &groups, ITERATIONS)?;
    let groups = [solid(Method::FbEmTvNes83), apart(named("falling,", NES_FALLING, true))];
    error_plots(page, ["fb-em-tv-nes83", "FB-EM-TV-Nes83"], &groups, ITERATIONS)?;
    let groups = [solid(Method::CpE), apart(lines("Precond-CP-E", of(Method::PrecondCpE), true))];
    error_plots(page, ["cp-e", "CP-E"], &groups, ITERATIONS)?;
    sigma_plots(page, results)?;
    error_plots(page, ["precond-cp-si", "Precond-CP-SI"], &[solid(Method::PrecondCpSi)], ITERATIONS)?;
    for delta in [0.05, 0.005] {
        let at_delta = |method| of(method).filter(move |run| run.trial.value(DELTA) == Some(delta));
        let groups =
            [lines("", at_delta(Method::CpSi), false), apart(lines("Precond,", at_delta(Method::PrecondCpSi), true))];
        error_plots(page, [&format!("cp-si-{delta}"), "CP-SI"], &groups, ITERATIONS)?;
    }
    let groups = [solid(Method::PidSplit), named("adaptive from", PID_ADAPTIVE, true)];
    error_plots(page, ["pidsplit", "PIDSplit+"], &groups, ITERATIONS)?;
    let groups = [named("1 step,", PID_ONE_STEP, false), lines("proximal,", of(Method::ProximalAdmm), true)];
    error_plots(page, ["pidsplit-cheaper", "PIDSplit+ with one PCG step, and proximal ADMM"], &groups, ITERATIONS)
}

/// What CP-E needs to reach each error, against `sigma`.
fn sigma_plots(page: &mut Page, results: &Results) -> Result<(), Error> {
    for (suffix, label, cost) in [ITERATIONS, SECONDS] {
        let curve = |epsilon: f64| {
            let point = |run: &Run| Some((run.trial.value(SIGMA)?, cost(run.trace.reaching(epsilon)?)));
            Curve::new(format!("to {epsilon}"), sweep_of(results, Method::CpE.name()).filter_map(point))
        };
        let plot = Plot::new("CP-E: the cost of reaching an error", Axis::log(SIGMA), Axis::log(label));
        page.plot(
            &format!("cp-e-sigma-{suffix}"),
            &plot.with_curves([EPSILONS[0], 0.02, 0.01, EPSILONS[1]].map(curve)),
        )?;
    }
    Ok(())
}
