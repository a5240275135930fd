//! `zarf verify`: every stage that applies to a program, a line each.

pub(crate) mod seeded;
mod stages;

use std::path::PathBuf;

use zarf_checker::Options;
use zarf_checker::integrity::Policy;
use zarf_evidence::{RuleSet, Status, Verdict};
use zarf_isa::Inputs;

pub(crate) use self::stages::Stages;
use crate::console::Console;
use crate::explore::Finding;
use crate::program::{Checker, Engine, Ran, RunFlags, Subject};
use crate::report::{Answer, Report, counted};
use crate::{diff, integrity};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf verify examples/crc32.zarf
  zarf verify examples/sort.zarf --in 0=3,30,10,20

Without --in, each port that the program reads gets small seeded words.
Each engine has 20,000,000 steps unless --fuel says otherwise.
Verdicts: verified, refuted, unknown")]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// The seed of the words that are read when there is no --in
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Allow `let rec`, and run on the lazy engines
    #[arg(long)]
    lazy: bool,
    #[command(flatten)]
    integrity: integrity::SearchFlags,
    #[command(flatten)]
    flags: RunFlags,
}

pub(crate) fn verify(mut arguments: Arguments, console: &mut Console) -> Answer {
    arguments.flags.is_lazy = arguments.lazy;
    arguments.flags.fuel.get_or_insert(diff::DEFAULT_FUEL);
    let mut inputs = arguments.flags.inputs(&mut console.sources)?;
    let solving = arguments.integrity.solving.options(None, None)?;
    let checkers = [Checker::Rules, Checker::Stream, Checker::Beu];
    console.explorer.reads([&arguments.file])?;
    console
        .explorer
        .found(|| Finding::check(&arguments.file, Vec::new(), &checkers, arguments.lazy));
    let opened = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources);
    let mut stages = Stages::default();
    let subject = match opened {
        Err(Report { verdict: Verdict::Rejected, diagnostics, .. }) => {
            stages.add("names", Verdict::Rejected, counted(diagnostics.len(), "error"));
            stages.diagnostics = diagnostics;
            return Ok(stages.report(""));
        }
        opened => opened?,
    };

    if arguments.flags.unchecked {
        subject.expect_runnable(&arguments.flags)?;
    } else if !check(&subject, arguments.flags.checking(), &mut stages) {
        return Ok(stages.report(""));
    }
    if !arguments.flags.has_words() {
        seeded::feed(&subject, &mut inputs, &arguments.flags, arguments.seed)?;
    }
    stages.show(console);
    console.explorer.found(|| Finding::run(&arguments.file, Vec::new(), &inputs, &arguments.flags));
    let runs = run(&subject, &inputs, &arguments.flags, &mut stages)?;
    stages.show(console);
    let evidence = check_integrity(&subject, &arguments, &mut stages, console)?;
    stages.show(console);
    let (verdict, detail) = crate::prove::beu_stage(&solving, &mut console.explorer)?;
    stages.add("prove beu", verdict, detail);

    let report =
        stages.report(if arguments.flags.unchecked { ", but types were not checked" } else { "" });
    let words: serde_json::Map<_, _> =
        inputs.ports().map(|(port, words, _)| (port.to_string(), words.into())).collect();
    Ok(integrity::with_evidence(diff::with_runs(report, &runs), evidence).field("inputs", words))
}

/// The three checkers. Says whether the program is known to be safe to run.
fn check(subject: &Subject, options: Options, stages: &mut Stages) -> bool {
    for (name, checker) in [
        ("check by rules", Checker::Rules),
        ("check by stream", Checker::Stream),
        ("check by beu", Checker::Beu),
    ] {
        let checked = checker.check(subject, options);
        stages.add(name, checked.verdict(), checked.detail());
        if let (Err(refusal), []) = (checked.outcome, stages.diagnostics.as_slice()) {
            stages.diagnostics.push(refusal.diagnostic().clone());
        }
    }
    stages.names_with(Status::Fails).is_empty() && !stages.names_with(Status::Holds).is_empty()
}

/// Noninterference, if the program has anything that must be trusted. Gives the evidence.
fn check_integrity(
    subject: &Subject,
    arguments: &Arguments,
    stages: &mut Stages,
    console: &mut Console,
) -> Result<Option<Report>, Report> {
    // Whether a write happens lazily depends on what demands it, of which the labels know nothing.
    if arguments.lazy {
        if subject.program().is_ok_and(|it| !Policy::new(it).is_ok_and(|it| it.is_empty())) {
            stages.add("integrity", Verdict::Unknown, "it is checked for strict runs only".into());
        }
        return Ok(None);
    }
    let stage = integrity::stage(subject, &arguments.file, &arguments.integrity, console)?;
    Ok(stage.map(|(detail, evidence)| {
        stages.add("integrity", evidence.verdict, detail);
        evidence
    }))
}

/// The engines, and their comparison.
fn run(
    subject: &Subject,
    inputs: &Inputs,
    flags: &RunFlags,
    stages: &mut Stages,
) -> Result<Vec<Ran>, Report> {
    let runs = diff::on_every_engine(subject, inputs, flags)?;
    for ran in diff::peers(&runs) {
        let engine = if ran.engine == Engine::Strict { "machine" } else { ran.engine.title() };
        stages.add(&format!("run {engine}"), ran.verdict(), diff::outline(ran));
    }
    stages.diagnostics.extend(diff::peers(&runs).iter().filter_map(Ran::fault).take(1));
    let (verdict, detail) = diff::compare(&runs);
    stages.add("compare runs", verdict, detail);
    Ok(runs)
}
