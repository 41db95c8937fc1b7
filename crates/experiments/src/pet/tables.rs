use linop::vector;

use super::results::{Record, Results, Run, cheapest};
use super::trials::{DELTA, INNER_STEPS, published};
use super::{ALPHAS, EPSILONS, MAIN_ALPHA};
use crate::{Error, Page, Table};

const COLUMNS: [&str; 9] =
    ["method", "alpha", "epsilon", "projections", "seconds", "parameters", "paper_projections", "setup", "limits"];

pub(super) fn write(page: &mut Page, results: &Results) -> Result<(), Error> {
    page.heading("The minimisers");
    page.table("minimisers", &minimisers(results))?;
    page.table("self-stopping", &self_stopping(results))?;
    page.heading("Projection pairs to reach an error");
    for (error, epsilon) in EPSILONS.iter().enumerate() {
        page.table(&format!("overview-{epsilon}"), &overview(results, error))?;
    }
    page.table("paper-parameters", &paper_parameters(results))?;
    page.heading("The paper's tables");
    page.table("table1", &table1(results))?;
    page.table("table2", &for_each_alpha(results, 0))?;
    page.table("table3", &for_each_alpha(results, 1))
}

fn pairs(projections: f64) -> String {
    ((projections * 10.0).round() / 10.0).to_string()
}

/// The projections and the seconds that a run takes to reach `epsilon`.
fn cost(run: &Run, epsilon: f64) -> [String; 2] {
    match run.trace.reaching(epsilon) {
        Some(point) => [pairs(point.projections), format!("{:.2}", point.seconds)],
        None => [format!("missed (best error {:.4})", run.trace.least_error()), String::new()],
    }
}

fn paper_cell(projections: Option<u32>) -> String {
    projections.map_or_else(String::new, |count| if count == 0 { "missed".into() } else { count.to_string() })
}

fn row(record: &Record, run: &Run, [alpha, epsilon]: [f64; 2], in_paper: Option<u32>) -> Vec<String> {
    let inner = run.trial.value(DELTA).map_or_else(String::new, |_| format!(", {INNER_STEPS} inner steps"));
    let [projections, seconds] = cost(run, epsilon);
    vec![
        record.entrant.name.into(),
        alpha.to_string(),
        epsilon.to_string(),
        projections,
        seconds,
        run.trial.parameters(),
        paper_cell(in_paper),
        pairs(run.trace.setup_projections),
        format!("{} pairs{inner}", record.entrant.most_projections),
    ]
}

fn table1(results: &Results) -> Table {
    let title = "Table 1. The fewest projection pairs in each sweep, and the fastest run if it is another.";
    let mut table = Table::new(title, COLUMNS.into_iter().chain(["fastest"]));
    for record in &results.records {
        for (error, epsilon) in EPSILONS.into_iter().enumerate() {
            let (fewest, fastest) = (&record.best[error][1], cheapest(&record.sweep, epsilon, |point| point.seconds));
            let in_paper = published(record.entrant.name, error).map(|paper| paper.fewest);
            let mut cells = row(record, fewest, [MAIN_ALPHA, epsilon], in_paper);
            if fastest.trial.tuning != fewest.trial.tuning {
                let [projections, seconds] = cost(fastest, epsilon);
                cells.push(format!("{projections} pairs in {seconds} s with {}", fastest.trial.parameters()));
            }
            table.push(cells);
        }
    }
    table
}

fn for_each_alpha(results: &Results, error: usize) -> Table {
    let (number, epsilon) = (error + 2, EPSILONS[error]);
    let title = format!("Table {number}. Reaching {epsilon} for each alpha, with the parameters of Table 1.");
    let mut table = Table::new(title, COLUMNS);
    for record in &results.records {
        for (index, run) in record.best[error].iter().enumerate() {
            let in_paper = published(record.entrant.name, error).map(|paper| paper.projections[index]);
            table.push(row(record, run, [ALPHAS[index], epsilon], in_paper));
        }
    }
    table
}

/// Table 2 or 3 with one line for each method.
fn overview(results: &Results, error: usize) -> Table {
    let epsilon = EPSILONS[error];
    let header = ["method".into(), "parameters".into()].into_iter().chain(ALPHAS.map(|alpha| format!("alpha {alpha}")));
    let mut table =
        Table::new(format!("Pairs and seconds to reach {epsilon}."), header.chain(["paper's pairs".into()]));
    for Record { entrant, best, .. } in &results.records {
        let cell = |run| match cost(run, epsilon) {
            [missed, seconds] if seconds.is_empty() => missed,
            [projections, seconds] => format!("{projections} in {seconds} s"),
        };
        let in_paper =
            published(entrant.name, error).map(|paper| paper.projections.map(Some).map(paper_cell).join(", "));
        let names = [entrant.name.into(), best[error][0].trial.parameters()];
        table.push(names.into_iter().chain(best[error].iter().map(cell)).chain(in_paper));
    }
    table
}

fn paper_parameters(results: &Results) -> Table {
    let title = format!("The paper's own parameters, at alpha {MAIN_ALPHA}.");
    let mut table = Table::new(title, ["method", "epsilon", "parameters", "projections", "paper_projections"]);
    for Record { entrant, sweep, .. } in &results.records {
        for (error, epsilon) in EPSILONS.into_iter().enumerate() {
            let Some(paper) = published(entrant.name, error) else { continue };
            for run in sweep.iter().filter(|run| run.trial.parameters() == paper.parameters) {
                let ([projections, _], in_paper) = (cost(run, epsilon), paper_cell(Some(paper.projections[1])));
                table.push([entrant.name.into(), epsilon.to_string(), paper.parameters.into(), projections, in_paper]);
            }
        }
    }
    table
}

fn minimisers(results: &Results) -> Table {
    let title = "The minimisers. The objective is sum(Ku - f + f log(f / Ku)) + alpha TV(u).";
    let mut table = Table::new(title, ["alpha", "run", "objective", "duality_gap", "distance_to_reference"]);
    for (reference, other) in &results.minimisers {
        let distance = |other: &[f64]| format!("{:.1e}", vector::relative_distance(other, &reference.image));
        let other = other.iter().map(|other| (other, distance(&other.image)));
        for (minimiser, distance) in [(reference, String::new())].into_iter().chain(other) {
            let (objective, lower_bound) = (minimiser.certificate.objective, minimiser.certificate.lower_bound);
            let (objective, gap) = (format!("{objective:.3}"), format!("{:.3}", objective - lower_bound));
            table.push([minimiser.alpha.to_string(), minimiser.source.clone(), objective, gap, distance]);
        }
    }
    table
}

fn self_stopping(results: &Results) -> Table {
    let title = "The default solver when it stops by itself, set-up included.";
    let mut table = Table::new(title, ["alpha", "status", "projections", "seconds", "error"]);
    for (alpha, run) in ALPHAS.iter().zip(&results.self_stopped) {
        let (seconds, error) = (format!("{:.2}", run.end.seconds), format!("{:.4}", run.end.error));
        table.push([alpha.to_string(), format!("{:?}", run.status), pairs(run.end.projections), seconds, error]);
    }
    table
}
