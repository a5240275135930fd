//! How many cases it takes to find each planted fault, and what steering adds.

use zarf_campaign::{Campaign, Report};
use zarf_fuzz::{Fuzzer, Planted, Scope, cases_to_find};

use crate::measure::median;
use crate::{Row, Target};

const SEEDS: u64 = 5;
/// The size of the paper's campaign.
const CASES: u64 = 200_000;
const STEERED_CASES: u64 = 40_000;
const RAREST: usize = 16;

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
        Campaign::new(0, STEERED_CASES).run(&fuzzer, |_| {})
    });
    let rarest = |report: &Report, set: &str| {
        let mut uses: Vec<u64> = report.pairs()[set].values().copied().collect();
        uses.sort_unstable();
        uses.iter().take(RAREST).sum::<u64>() as f64
    };
    let gain = |set: &String| rarest(&steered, set) / rarest(&blind, set);
    let each = blind.pairs().keys().map(|set| format!("`{set}` {:.2}", gain(set)));
    Row {
        what: format!(
            "uses of the {RAREST} rarest pairs with steering over those without, in the median set"
        ),
        figure: median(blind.pairs().keys().map(gain).collect()),
        target: Target::AtLeast(1.0),
        detail: each.collect::<Vec<_>>().join(", "),
    }
}

pub(crate) fn rows() -> Vec<Row> {
    vec![survivors(), steering()]
}
