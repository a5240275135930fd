//! `zarf replay`

use std::path::PathBuf;

use zarf_campaign::Campaign;
use zarf_checker::Options;
use zarf_checker::integrity::{Difference, Policy};
use zarf_evidence::{Diagnostic, RuleSet, Sources, Status, Verdict};
use zarf_fuzz::{Fuzzer, Summary};
use zarf_isa::{Direction, Inputs, Program, Run};

use super::circuit::Circuit;
use super::finding::{Case, Files, Limits};
use super::reach::Reach;
use super::{Finding, saved};
use crate::calculus::File;
use crate::console::Console;
use crate::program::{Checker, Ran};
use crate::report::{Answer, Report};
use crate::{against, diff, files};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf integrity examples/integrity/pump_leaky.zarf --save leak.json
  zarf replay leak.json
  zarf replay leak.json --on mended.zarf

Verdicts: the one that it fails with, or passed, or unknown")]
pub(crate) struct Arguments {
    /// A file that --save wrote
    file: PathBuf,
    /// Try the saved inputs and rules on this program, such as a mended one
    #[arg(long, value_name = "PROGRAM")]
    on: Option<PathBuf>,
    #[command(flatten)]
    peer: against::Flags,
}

pub(crate) fn replay(arguments: Arguments, console: &mut Console) -> Answer {
    let mut finding: Finding =
        saved::FORMAT.parse(&arguments.file, &files::read(&arguments.file)?)?;
    let before = arguments.on.as_ref().map(|_| Reach::of(&finding.case));
    if let (Some(other), Case::Calculus(question)) = (&arguments.on, &mut finding.case) {
        question.replace(File::read(other, &mut console.sources)?);
    } else if let Some(other) = &arguments.on {
        let Some(program) = finding.case.files() else {
            return Err(Report::error(
                "--on is for programs, and this file holds a netlist's trace",
            ));
        };
        *program = Files::read(other, program.rules.clone())?;
    }
    let mut report = match (&finding.case, &arguments.peer.against) {
        (Case::Against { program, inputs, fuel, .. }, Some(_)) => {
            let specimen = program.specimen(&RuleSet::mended(), &mut console.sources)?;
            let case = zarf_fuzz::Case::new(specimen, inputs.inputs(), false);
            arguments.peer.judge(&case, *fuel)?.as_test()
        }
        (Case::Against { command, .. }, None) => {
            let error = Diagnostic::new(
                "this was found with --against, and no command is run from a saved file",
            );
            return Err(error
                .with_help(format!("give it again: --against {}", files::shell_word(command)))
                .into());
        }
        (_, Some(_)) => return Err(Report::error("this was not found with --against")),
        (_, None) => again(&finding, &mut console.sources)?,
    };
    if let Some(before) = before.filter(|_| report.verdict == Verdict::Passed)
        && let Some(port) = Reach::of(&finding.case).falls_short_of(&before)
    {
        report.verdict = Verdict::Unknown;
        report = report.summary(format_args!(
            "the saved words for port {port} run out before this program gets as far as the saved one"
        ));
    }
    if let Some(program) = finding.case.files() {
        report = program.rule_flags()?.mark(report);
    }
    let is_untried = report.verdict == Verdict::Rejected
        && finding.verdict != Verdict::Rejected.to_string()
        && matches!(finding.case, Case::Run { .. } | Case::Leak { .. } | Case::Call(_));
    let (line, still_fails) = match report.verdict.status() {
        _ if is_untried => ("the program does not run, so the saved case was not tried", None),
        Status::Fails if arguments.on.is_some() => ("it still fails", Some(true)),
        Status::Fails => ("it still fails, on the copy that was saved", Some(true)),
        Status::Holds => ("it no longer fails; that is one case, and no proof", Some(false)),
        _ => ("whether it still fails is not known", None),
    };
    Ok(report.line(line).field("still_fails", still_fails).field("was", finding.verdict))
}

/// Finds the finding again. Only errors are `Err`.
pub(super) fn again(finding: &Finding, sources: &mut Sources) -> Answer {
    let answer = match &finding.case {
        Case::Check { program, by, lazy } => check(program, by, *lazy, sources),
        Case::Run { program, inputs, limits } => run(program, &inputs.inputs(), *limits, sources),
        Case::Fuzz { program, inputs, lazy } => fuzz(program, inputs.inputs(), *lazy, sources),
        Case::Leak { program, runs: Some(runs), fuel, endorse } => {
            leak(program, &runs.each_ref().map(|it| it.inputs()), *fuel, endorse, sources)
        }
        Case::Leak { runs: None, .. } => {
            Ok(Report::new(Verdict::Unproven).summary("there are no runs to replay"))
        }
        Case::Call(call) => call.again(sources),
        // Only `replay --against` asks the command again, so this is what it said then.
        Case::Against { lapse, .. } => {
            Ok(Report::new(Verdict::Disagree).summary(&lapse.violation.message))
        }
        Case::Trace(circuit) => trace(circuit),
        Case::Calculus(question) => question.again(sources),
    };
    answer.or_else(|report| if report.verdict == Verdict::Error { Err(report) } else { Ok(report) })
}

fn check(program: &Files, by: &[String], lazy: bool, sources: &mut Sources) -> Answer {
    let checkers: Result<Vec<Checker>, _> =
        by.iter().map(|name| clap::ValueEnum::from_str(name, false)).collect();
    let Some(checkers) = checkers.ok().filter(|it| !it.is_empty()) else {
        return Err(Report::error(
            "the saved file is damaged: `by` must list `rules`, `stream` or `beu`",
        ));
    };
    let subject = program.subject(program.rule_flags()?.rule_set()?, sources)?;
    let checked = checkers.iter().map(|it| it.check(&subject, Options::default().with_lazy(lazy)));
    // A rejection says more than a checker that is out of memory.
    match checked
        .filter(|it| it.outcome.is_err())
        .min_by_key(|it| it.verdict() != Verdict::Rejected)
    {
        Some(refused) => Ok(refused.report()),
        None => Ok(Report::new(Verdict::Passed).summary("the program is well typed")),
    }
}

fn run(program: &Files, inputs: &Inputs, limits: Limits, sources: &mut Sources) -> Answer {
    let (subject, flags) =
        (program.subject(program.rule_flags()?.rule_set()?, sources)?, limits.flags()?);
    subject.expect_runnable(&flags)?;
    let runs = diff::on_every_engine(&subject, inputs, &flags)?;
    let fault = diff::peers(&runs).iter().find_map(Ran::fault);
    let mut report = match (diff::compare(&runs), &fault) {
        ((Verdict::Agree, _), Some(fault)) => Report::new(Verdict::Fault).summary(fault.message()),
        ((Verdict::Agree, detail), None) => Report::new(Verdict::Passed).summary(detail),
        ((verdict, detail), _) => Report::new(verdict).summary(detail),
    };
    report.diagnostics.extend(fault);
    Ok(diff::with_runs(report, &runs))
}

fn fuzz(program: &Files, inputs: Inputs, lazy: bool, sources: &mut Sources) -> Answer {
    let rules = program.rule_flags()?.rule_set()?;
    let case = zarf_fuzz::Case::new(program.specimen(&rules, sources)?, inputs, lazy);
    let found = Campaign::new(0, 1).run(&Fuzzer::new().with_rules(rules).with_only(case), |_| {});
    Ok(match found.failure() {
        Some(failure) => Report::new(Verdict::Failed)
            .summary(&failure.violation)
            .field("failure", &failure.violation),
        None if Summary::of(&found).inconclusive > 0 => {
            Report::new(Verdict::Unknown).summary("it met a limit")
        }
        None => Report::new(Verdict::Passed).summary("every property holds"),
    })
}

fn leak(
    program: &Files,
    inputs: &[Inputs; 2],
    fuel: u64,
    endorse: &[String],
    sources: &mut Sources,
) -> Answer {
    let subject = program.subject(RuleSet::mended(), sources)?;
    Checker::Rules.check(&subject, Options::default()).outcome?;
    let program = subject.program()?;
    let (runs, difference) = compare_runs(program, inputs, fuel)?;
    let (policy, endorsed) =
        (Policy::new(program)?, crate::integrity::validators(program, endorse));
    let is_endorsed =
        |it| zarf_proofs::integrity::is_endorsed(program, &policy, &endorsed, inputs, it, fuel);
    let insecure = |place: &str| {
        Report::new(Verdict::Insecure)
            .summary(format_args!("two runs with the same trusted inputs differ at {place}"))
    };
    Ok(match difference {
        Some(difference) if !endorsed.is_empty() && is_endorsed(difference) => Report::new(
            Verdict::Passed,
        )
        .summary(
            "the two runs differ only after an endorsed function has returned different results",
        ),
        Some(Difference::Write(position)) => insecure(&format!("trusted write {}", position + 1)),
        Some(Difference::Result) => insecure("the result of `main`"),
        None if runs.iter().any(|run| run.ending.is_cut_off()) => {
            Report::new(Verdict::Unknown).summary("the two runs do not differ, up to a limit")
        }
        None => {
            Report::new(Verdict::Passed).summary("nothing trusted differs between the two runs")
        }
    })
}

/// Runs both sides of a leak on the reference interpreter, and says where they first differ.
pub(super) fn compare_runs(
    program: &Program,
    inputs: &[Inputs; 2],
    fuel: u64,
) -> Result<([Run; 2], Option<Difference>), Report> {
    let policy = Policy::new(program)?;
    // A witness holds only the words that each run read, so one trusted stream may be the start of the other.
    for (port, words, idle) in inputs[0].ports().filter(|it| policy.trusts(Direction::In, it.0)) {
        let differs = |other: (i32, &[i32], Option<i32>)| {
            // Where one has run dry, it gives the idle word.
            let surplus = words.iter().skip(other.1.len()).chain(other.1.iter().skip(words.len()));
            let is_apart = words.iter().zip(other.1).any(|(a, b)| a != b)
                || idle.is_some_and(|idle| surplus.copied().any(|it| it != idle));
            other.0 == port && (other.2 != idle || is_apart)
        };
        if inputs[1].ports().any(differs) {
            return Err(Report::error(format!(
                "the two runs differ on port {port}, which is trusted, so they show no leak"
            )));
        }
    }
    let options = zarf_semantics::Options::default().with_fuel(Some(fuel));
    let runs = inputs.each_ref().map(|inputs| zarf_semantics::big::run(program, inputs, &options));
    let difference = policy.difference(&runs[0], &runs[1]);
    Ok((runs, difference))
}

fn trace(circuit: &Circuit) -> Answer {
    Ok(match circuit.failing_cycle()? {
        Some(cycle) => Report::new(Verdict::Refuted)
            .summary(format_args!(
                "{} fails in cycle {cycle}: {}",
                circuit.claim, circuit.statement
            ))
            .field("depth", cycle),
        None => Report::new(Verdict::Passed)
            .summary(format_args!("{} holds throughout the trace", circuit.claim)),
    })
}
