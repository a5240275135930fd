//! What a campaign ran and covered.

use std::time::Duration;

use indicatif::HumanCount;
use serde_json::{Map, Value, json};
use zarf_campaign::{Coverage, Shard, Stop};
use zarf_evidence::Verdict;
use zarf_fuzz::Summary;

use crate::report::{Report, counted};

pub(super) type Found = zarf_campaign::Report;

pub(super) fn verdict(found: &Found) -> Verdict {
    match found.stop() {
        Stop::Failed(_) => Verdict::Failed,
        // A time bound is part of what was asked for. An interruption is not.
        Stop::Complete | Stop::OutOfTime if found.cases() > 0 => Verdict::Passed,
        _ => Verdict::Unknown,
    }
}

/// The verdict and the figures. Only the mended rules bring in the machine and the BEU.
pub(super) fn report(found: &Found, elapsed: Option<Duration>, is_mended: bool) -> Report {
    let report = fields(Report::new(verdict(found)), found);
    if found.cases() == 0 || found.failure().is_some() {
        return report;
    }
    let is_tested = |set: &&Coverage| match set.name() {
        // A narrower scope leaves these out.
        "beu_states" | "lazy_rules" | "lazy_states" => set.members().any(|(_, hits)| hits > 0),
        name => is_mended || name.ends_with("rules"),
    };
    let coverage = found.coverage().iter().filter(is_tested).map(coverage_row);
    let rows = figures(found, elapsed).into_iter().chain(coverage).chain(pairs_row(found));
    rows.fold(report, |report, (label, text)| report.line(format_args!("{label:<18}{text}")))
}

/// The same for a language other than Zarf, whose counters are shown under their own names.
pub(super) fn of_language(found: &Found, elapsed: Option<Duration>) -> Report {
    let mean = found.counter("instructions").map(|all| all as f64 / found.cases().max(1) as f64);
    let report = fields_with(Report::new(verdict(found)), found, mean);
    if found.cases() == 0 || found.failure().is_some() {
        return report;
    }
    let counts = found.counters().map(|(name, count)| match mean {
        Some(mean) if name == "instructions" => (name.to_owned(), format!("{mean:.1} a case")),
        _ => (name.replace('_', " "), HumanCount(count).to_string()),
    });
    let rows = counts.chain(elapsed.map(|it| ("rate".to_owned(), rate(found, it))));
    let rows: Vec<_> = rows.chain(found.coverage().iter().map(coverage_row)).collect();
    let width = rows.iter().map(|row| row.0.len() + 2).max().unwrap_or(0);
    rows.iter()
        .fold(report, |report, (label, text)| report.line(format_args!("{label:width$}{text}")))
}

fn rate(found: &Found, elapsed: Duration) -> String {
    let seconds = elapsed.as_secs_f64();
    let rate = HumanCount((found.cases() as f64 / seconds) as u64);
    format!("{rate} cases a second, for {seconds:.1} s")
}

pub(super) fn fields(report: Report, found: &Found) -> Report {
    let pairs = found.pairs().iter().map(|(name, pairs)| (name.clone(), pairs.len().into()));
    fields_with(report, found, Summary::of(found).mean_instructions)
        .field("pairs", pairs.collect::<Map<String, Value>>())
}

fn fields_with(report: Report, found: &Found, mean_instructions: Option<f64>) -> Report {
    let coverage = found.coverage().iter().map(|set| {
        let (total, uncovered) = (set.members().len(), set.uncovered().collect::<Vec<_>>());
        let covered = total - uncovered.len();
        (set.name().into(), json!({ "covered": covered, "total": total, "uncovered": uncovered }))
    });
    let counts = found.counters().map(|(name, count)| (name.into(), count.into()));
    let stopped = match found.stop() {
        Stop::Complete => "complete",
        Stop::Failed(_) => "failure",
        Stop::OutOfTime => "time",
        _ => "interrupted",
    };
    report
        .field("cases", found.cases())
        .field("seed", found.seed())
        .field("shard", found.shard())
        .field("stopped", stopped)
        .field("mean_instructions", mean_instructions.unwrap_or(0.0))
        .field("coverage", coverage.collect::<Map<String, Value>>())
        .field("counts", counts.collect::<Map<String, Value>>())
}

/// What a campaign without a failure ran, and why no more. `has_end` unless only time was to end it.
pub(super) fn extent(found: &Found, has_end: bool) -> String {
    let mut text = counted(found.cases(), "case");
    if has_end && found.cases() < found.planned() {
        text = format!("{} of {}", HumanCount(found.cases()), counted(found.planned(), "case"));
    }
    text += &format!(" of seed {}", found.seed());
    if found.shard() != Shard::WHOLE {
        text += &format!(", shard {}", found.shard());
    }
    match found.stop() {
        Stop::Complete if found.cases() == 0 => format!("{text}: nothing was tested"),
        Stop::Complete => text,
        Stop::OutOfTime => format!("{text}, until the time was up"),
        _ => format!("interrupted after {text}, none of which failed"),
    }
}

fn figures(found: &Found, elapsed: Option<Duration>) -> Vec<(String, String)> {
    let summary = Summary::of(found);
    let count = |name: &str| found.counter(name).map(HumanCount).filter(|count| count.0 > 0);
    let changed = |name: &str| {
        let accepted = count(&format!("{name}_accepted")).unwrap_or(HumanCount(0));
        count(name).map(|all| format!("{all}, of which {accepted} are accepted"))
    };
    let cut_off = summary
        .cut_off
        .map(|share| format!(", of which {:.2}% run out of fuel or memory", share * 100.0));
    let rows = [
        (
            "well-typed",
            count("well_typed").map(|all| format!("{all}{}", cut_off.unwrap_or_default())),
        ),
        ("near misses", changed("near_misses")),
        ("edited binaries", changed("binaries")),
        (
            "labelled",
            changed("labelled").map(|text| {
                format!(
                    "{text}, {} while mixing both kinds of data",
                    count("labelled_mixing").unwrap_or(HumanCount(0))
                )
            }),
        ),
        (
            "inconclusive",
            count("inconclusive").map(|all| format!("{all} met a limit of fuel or memory")),
        ),
        ("instructions", summary.mean_instructions.map(|mean| format!("{mean:.1} a case"))),
        (
            "BEU cycles",
            summary.beu_cycles_per_instruction.map(|mean| format!("{mean:.1} an instruction")),
        ),
        ("rate", elapsed.map(|it| rate(found, it))),
    ];
    rows.into_iter().filter_map(|(label, text)| Some((label.into(), text?))).collect()
}

fn pairs_row(found: &Found) -> Option<(String, String)> {
    let count = |end| {
        let sets = found.pairs().iter().filter(|(name, _)| name.ends_with(end));
        sets.map(|(_, pairs)| pairs.len()).sum::<usize>()
    };
    let kinds = [
        ("rule_pairs", "rules"),
        ("machine_transitions", "machine states"),
        ("beu_transitions", "BEU states"),
    ];
    let reached = kinds.into_iter().filter(|&(end, _)| count(end) > 0);
    let parts: Vec<_> = reached.map(|(end, what)| format!("{} of {what}", count(end))).collect();
    (!parts.is_empty()).then(|| ("pairs".into(), parts.join(", ")))
}

fn coverage_row(set: &Coverage) -> (String, String) {
    let label = set.name().replace("_step", "-step").replace('_', " ").replace("beu", "BEU");
    let (total, uncovered) = (set.members().len(), set.uncovered().collect::<Vec<_>>());
    let missing = if uncovered.is_empty() {
        String::new()
    } else {
        format!("; not {}", uncovered.join(", "))
    };
    (label, format!("{} of {total}{missing}", total - uncovered.len()))
}
