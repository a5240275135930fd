//! How many cases it takes to find each planted fault.

use zarf_campaign::Campaign;
use zarf_fuzz::{Fuzzer, Planted};

use crate::measure::median;
use crate::{Row, Target};

const SEEDS: u64 = 5;
/// The size of the paper's campaign.
const CASES: u64 = 200_000;

/// For each seed, the cases up to the first that fails; infinity if none does.
fn cases_to_find(planted: Planted) -> Vec<f64> {
    let fuzzer = Fuzzer::new().with_planted(Some(planted));
    let jobs = std::thread::available_parallelism().map_or(1, usize::from);
    let cases = |seed| {
        let report = Campaign::new(seed, CASES).with_jobs(jobs).run(&fuzzer, |_| {});
        report.failure().map_or(f64::INFINITY, |_| report.cases() as f64)
    };
    (0..SEEDS).map(cases).collect()
}

/// Each fault's own figures go to standard error, for `docs/faults.md`.
pub(crate) fn rows() -> Vec<Row> {
    let measure = |planted| {
        let cases = cases_to_find(planted);
        let (most, median) = (cases.iter().copied().fold(0.0, f64::max), median(cases));
        eprintln!("| `{planted}` | {median} | {most} |");
        (planted, median, most)
    };
    let faults: Vec<_> = Planted::all().map(measure).collect();
    let (hardest, longest, _) =
        faults.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are faults");
    vec![Row {
        what: format!("planted faults that survive {CASES} cases of any of {SEEDS} seeds"),
        figure: faults.iter().filter(|(.., most)| most.is_infinite()).count() as f64,
        target: Target::AtMost(0.0),
        detail: format!(
            "of {}; the median fault takes {} cases, and `{hardest}` {longest}",
            faults.len(),
            median(faults.iter().map(|it| it.1).collect())
        ),
    }]
}
