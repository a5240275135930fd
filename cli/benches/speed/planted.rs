//! How many cases it takes to find each planted fault, and what steering adds.

use zarf_campaign::Campaign;
use zarf_fuzz::{Fuzzer, Planted, Scope, cases_to_find};

use crate::measure::median;
use crate::{Row, Target};

const SEEDS: u64 = 5;
/// The size of the paper's campaign.
const CASES: u64 = 200_000;
const STEERED_CASES: u64 = 40_000;

/// Each fault's own figures go to standard error, as the table of `docs/faults.md`.
fn survivors() -> Row {
    let faults: Vec<Planted> = Planted::all().collect();
    let by_seed: Vec<_> = (0..SEEDS).map(|seed| cases_to_find(&faults, seed, CASES)).collect();
    let figures = |(position, &fault): (usize, &Planted)| {
        let cases: Vec<f64> =
            by_seed.iter().map(|it| it[position].map_or(f64::INFINITY, |n| n as f64)).collect();
        (fault, median(cases.clone()), cases.into_iter().fold(0.0, f64::max))
    };
    let faults: Vec<_> = faults.iter().enumerate().map(figures).collect();
    for part in faults.chunk_by(|one, other| one.0.names().0 == other.0.names().0) {
        let each = part.iter().map(|(fault, cases, _)| format!("`{}` {cases}", fault.names().1));
        eprintln!("| `{}` | {} |", part[0].0.names().0, each.collect::<Vec<_>>().join(", "));
    }
    let (hardest, _, longest) =
        faults.iter().max_by(|a, b| a.2.total_cmp(&b.2)).expect("there are faults");
    Row {
        what: format!("planted faults that survive {CASES} cases of any of {SEEDS} seeds"),
        figure: faults.iter().filter(|(.., most)| most.is_infinite()).count() as f64,
        target: Target::AtMost(0.0),
        detail: format!(
            "of {}; the median fault takes {} cases, and the longest search, for `{hardest}`, {longest}",
            faults.len(),
            median(faults.iter().map(|it| it.1).collect())
        ),
    }
}

fn steering() -> Row {
    let [steered, blind] = [true, false].map(|steers| {
        let fuzzer = Fuzzer::new().with_scope(Scope::Beu).with_steering(steers);
        let report = Campaign::new(0, STEERED_CASES).run(&fuzzer, |_| {});
        let mut hits: Vec<u64> =
            report.pairs().values().flat_map(|it| it.values().copied()).collect();
        hits.sort_unstable_by(|one, other| other.cmp(one));
        hits
    });
    // The ranks are those of the blind campaign, so that reaching more pairs is no loss.
    let rare = blind.len() - blind.len() / 20..blind.len();
    let [with, without] =
        [&steered, &blind].map(|hits| hits.iter().skip(rare.start).take(rare.len()).sum::<u64>());
    Row {
        what: "uses of the rarest twentieth of the pairs, with steering over without".into(),
        figure: with as f64 / without as f64,
        target: Target::AtLeast(1.5),
        detail: format!(
            "{with} and {without}, in {STEERED_CASES} cases that reach {} and {} pairs",
            steered.len(),
            blind.len()
        ),
    }
}

pub(crate) fn rows() -> Vec<Row> {
    vec![survivors(), steering()]
}
