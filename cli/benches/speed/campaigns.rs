//! The rate of `zarf fuzz` beside Redex's, on two cores, and its memory.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use cpu_time::ProcessTime;
use zarf_campaign::{Campaign, Report};
use zarf_fuzz::{Fuzzer, Scope, Summary};

use crate::measure::{median, peak_of_zarf, run};
use crate::{Row, Target};

const CASES: u64 = 50_000;

fn campaign(scope: Scope, cases: u64, jobs: usize) -> Report {
    let report =
        Campaign::new(0, cases).with_jobs(jobs).run(&Fuzzer::new().with_scope(scope), |_| {});
    assert_eq!(report.failure(), None);
    report
}

/// The terms a second and the nodes of each, from the line `depth 5: 60.1 terms/s, 98.2 nodes each`.
fn redex(program: PathBuf) -> [f64; 2] {
    let (printed, _) = run(Command::new("racket").arg(program));
    let line = printed.lines().find_map(|line| line.strip_prefix("depth 5:"));
    let numbers = line.unwrap_or_default().split(' ').filter_map(|word| word.parse().ok());
    numbers.collect::<Vec<f64>>().try_into().expect("it prints a rate and a size for depth 5")
}

pub(crate) fn rates(program: Option<PathBuf>) -> Vec<Row> {
    let peer = program.map(redex);
    let against = peer.map_or("give `--redex FILE`".into(), |[terms, nodes]| {
        format!("Redex makes {terms:.1} terms of {nodes:.0} nodes")
    });
    let row = |(scope, what, times): (Scope, &str, f64)| {
        let started = ProcessTime::now();
        let report = campaign(scope, CASES, 1);
        let rate = CASES as f64 / started.elapsed().as_secs_f64();
        let instructions = Summary::of(&report).mean_instructions.unwrap_or_default();
        Row {
            what: format!("cases a second over Redex's terms, {what}"),
            figure: rate / peer.map_or(f64::NAN, |[terms, _]| terms),
            target: Target::AtLeast(times),
            detail: format!("{rate:.0} cases of {instructions:.0} instructions; {against}"),
        }
    };
    let scopes = [
        (Scope::Software, "on both software checkers and three engines", 100.0),
        (Scope::Beu, "with the BEU on every case", 20.0),
        (Scope::All, "with every kind of case and every property", 20.0),
    ];
    scopes.map(row).into()
}

/// This alone is in wall time.
pub(crate) fn jobs() -> Vec<Row> {
    let round = |_| {
        let [(one, alone), (two, together)] = [1, 2].map(|jobs| {
            let started = Instant::now();
            (campaign(Scope::All, CASES, jobs), started.elapsed().as_secs_f64())
        });
        assert!(one == two, "the reports are the same");
        (alone, together)
    };
    let (alone, together) = (0..3).map(round).unzip();
    let [alone, together] = [alone, together].map(median);
    vec![Row {
        what: "speed of `--jobs 2` over `--jobs 1`, with the same report".into(),
        figure: alone / together,
        target: Target::AtLeast(1.8),
        detail: format!("{together:.1} s and {alone:.1} s for {CASES} cases"),
    }]
}

pub(crate) fn memory() -> Vec<Row> {
    let [(short, _), (long, time)] = ["100000", "10000000"].map(|cases| {
        peak_of_zarf(&["fuzz", "--scope", "software", "--jobs", "1", "--cases", cases])
    });
    vec![Row {
        what: "peak memory of ten million cases over that of 100,000".into(),
        figure: long / short,
        target: Target::AtMost(1.5),
        detail: format!(
            "{long:.0} MB and {short:.0} MB; all pass, in {:.0} processor minutes",
            time / 6e4
        ),
    }]
}
