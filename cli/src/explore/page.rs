//! Chooses the views of a finding, and writes its page.

use std::path::Path;

use zarf_checker::Options;
use zarf_evidence::{Named, RuleSet, Sources, Status, Verdict};
use zarf_explorer::{Cell, Document, Tone, View};
use zarf_fuzz::{Property, Specimen};
use zarf_isa::Inputs;
use zarf_proofs::integrity;

use super::call::Call;
use super::finding::{Case, Files, Finding, Limits};
use super::opened::Opened;
use super::views::{self, Scene, Showing};
use super::window::Frame;
use crate::files;
use crate::program::{Checker, Ran, RunFlags, Subject};
use crate::report::Report;

/// A page that comes out larger is made again with smaller windows.
const MOST_BYTES: usize = 9_000_000;
/// How many steps are kept on each side of one that matters, if the page has room.
const REACH: u64 = 512;
/// A generated program that runs longer than this is not about to go wrong.
const FUZZ_LIMITS: Limits = Limits { fuel: 1_000_000, heap: None, unchecked: true, lazy: false };

/// Gives a line for each view that leaves steps out.
pub(super) fn write(
    path: &Path,
    finding: &Finding,
    around: Option<u64>,
) -> Result<Vec<String>, Report> {
    let tone = Verdict::from_name(&finding.verdict).map_or(Tone::Notice, tone);
    fit(path, around, |frame| {
        let (title, views) = views_of(finding, frame)?;
        let summary = match &finding.case {
            Case::Trace(circuit) => format!("{}: {}", circuit.claim, circuit.statement),
            _ => finding.summary.clone(),
        };
        let document = Document::new(title, Cell::new(&finding.verdict, tone), summary);
        Ok(views.into_iter().fold(document, Document::view))
    })
}

/// Writes a document with the widest windows that leave its page small enough.
pub(super) fn fit(
    path: &Path,
    around: Option<u64>,
    draw: impl Fn(&mut Frame) -> Result<Document, Report>,
) -> Result<Vec<String>, Report> {
    let mut reach = REACH;
    loop {
        let mut frame = Frame::new(reach, around);
        let page = draw(&mut frame)?.to_html();
        if page.len() <= MOST_BYTES || reach == 1 {
            return files::write(path, page).map(|()| frame.notes);
        }
        reach /= 2;
    }
}

pub(super) fn tone(verdict: Verdict) -> Tone {
    match verdict.status() {
        Status::Holds => Tone::Good,
        Status::Fails => Tone::Bad,
        _ => Tone::Notice,
    }
}

fn views_of(finding: &Finding, frame: &mut Frame) -> Result<(String, Vec<View>), Report> {
    let (case, sources) = (&finding.case, &mut Sources::new());
    let files = match case {
        Case::Trace(circuit) => {
            return Ok((
                circuit.title.clone(),
                vec![views::waveforms(circuit, Showing::Bypass, frame)?],
            ));
        }
        Case::Calculus(question) => return question.views(frame.around),
        Case::Check { program, .. }
        | Case::Run { program, .. }
        | Case::Fuzz { program, .. }
        | Case::Call(Call { program, .. })
        | Case::Against { program, .. }
        | Case::Leak { program, .. } => program,
    };
    let title = [std::slice::from_ref(&files.name), &files.rules].concat().join("  ");
    let rules = files.rule_flags()?.rule_set()?;
    let subject = match case {
        Case::Leak { .. } => files.subject(RuleSet::mended(), sources),
        Case::Call(call) => call.subject(sources),
        Case::Fuzz { .. } | Case::Against { .. } => {
            match (files.specimen(&rules, sources), files.text().is_some()) {
                (Ok(Specimen::Program(program)), _) => Ok(Subject::of(program, rules.clone())),
                (Ok(Specimen::Image(image)), false)
                    if zarf_isa::Binary::from_image(image.clone()).is_err() =>
                {
                    return Ok((title, vec![views::bare_image(&image)]));
                }
                _ => files.subject(rules.clone(), sources),
            }
        }
        _ => files.subject(rules.clone(), sources),
    };
    let subject = match subject {
        Err(report) if report.verdict == Verdict::Rejected => {
            return Ok((title, vec![views::unresolved(&report.diagnostics, sources)]));
        }
        subject => subject.map_err(|report| placeless(report, files))?,
    };
    let opened = Opened::new(&subject, sources);
    let scene = Scene { subject: &subject, opened: &opened, sources };
    let views = match case {
        Case::Run { inputs, limits, .. } => {
            run_and_types(scene, &inputs.inputs(), *limits, limits.lazy, frame)?
        }
        Case::Fuzz { inputs, lazy, .. } => {
            let leaks = finding.summary.contains(Property::Noninterference.name());
            let mut views = Vec::from_iter(if leaks { leak(scene, frame)? } else { None });
            // The names of the properties of lazy runs all start alike.
            let is_lazy = finding.summary.contains("lazy-")
                || *lazy && subject.program().is_ok_and(|it| it.first_recursive_let().is_some());
            let limits = Limits { lazy: is_lazy, ..FUZZ_LIMITS };
            views.extend(run_and_types(scene, &inputs.inputs(), limits, *lazy, frame)?);
            views
        }
        Case::Call(Call { inputs, fuel, .. }) => {
            vec![views::run(scene, &inputs.inputs(), &of_big_steps(*fuel).flags()?, frame)?]
        }
        Case::Against { inputs, fuel, lapse, .. } if lapse.is_run => {
            let (inputs, limits) = (inputs.inputs(), of_big_steps(*fuel));
            let first = views::against(scene, &inputs, &limits.flags()?, lapse, frame)?;
            first.into_iter().chain(run_and_types(scene, &inputs, limits, false, frame)?).collect()
        }
        Case::Leak { runs, fuel, endorse, .. } => {
            let inputs = runs.as_ref().map(|runs| runs.each_ref().map(|it| it.inputs()));
            vec![views::leak(scene, inputs.as_ref(), *fuel, endorse, rules, frame)?]
        }
        _ => vec![views::types(scene, matches!(case, Case::Check { lazy: true, .. }), frame)?],
    };
    Ok((title, views))
}

/// Limits within which the small-step interpreter gets as far as so many big steps.
fn of_big_steps(fuel: u64) -> Limits {
    Limits { fuel: fuel.saturating_mul(3), ..FUZZ_LIMITS }
}

/// A fuzzer's case has the inputs of one run only, so the two runs and the flow are those that the mended rules find.
fn leak(scene: Scene, frame: &mut Frame) -> Result<Option<View>, Report> {
    let verdict = super::command::leak_of(scene.subject).map(|analysis| analysis.verdict);
    let Some(integrity::Verdict::Insecure(witness)) = verdict else { return Ok(None) };
    views::leak(scene, Some(&witness.inputs), FUZZ_LIMITS.fuel, &[], RuleSet::mended(), frame)
        .map(Some)
}

fn run_and_types(
    scene: Scene,
    inputs: &Inputs,
    limits: Limits,
    lazy: bool,
    frame: &mut Frame,
) -> Result<Vec<View>, Report> {
    let flags = limits.flags()?;
    let mut views = Vec::new();
    if limits.lazy {
        if scene.subject.expect_runnable(&flags).is_ok() {
            views = views::lazy_run(scene, inputs, &flags, frame)?;
        }
        views.push(views::types(scene, lazy, frame)?);
        return Ok(views);
    }
    if limits.unchecked && is_rejected_but_runs(scene, inputs, &flags, lazy) {
        return Ok(vec![
            views::types(scene, lazy, frame)?,
            views::run(scene, inputs, &flags, frame)?,
        ]);
    }
    if scene.subject.expect_runnable(&flags).is_ok() {
        views.extend(views::disagreement(scene, inputs, &flags, frame)?);
        views.push(views::run(scene, inputs, &flags, frame)?);
    }
    views.push(views::types(scene, lazy, frame)?);
    Ok(views)
}

/// Whether the rules reject a program that does not go wrong, so that its rejection is the thing to see.
fn is_rejected_but_runs(scene: Scene, inputs: &Inputs, flags: &RunFlags, lazy: bool) -> bool {
    let is_fine = |runs: Vec<Ran>| runs.iter().all(|it| it.fault().is_none());
    !scene.opened.rules.is_mended()
        && Checker::Rules.check(scene.subject, Options::default().with_lazy(lazy)).outcome.is_err()
        && scene.subject.expect_runnable(flags).is_ok()
        && crate::diff::on_every_engine(scene.subject, inputs, flags).is_ok_and(is_fine)
}

/// An error whose places are in files that the console does not have.
fn placeless(report: Report, files: &Files) -> Report {
    let cause = report.diagnostics.first().map_or("", |it| it.message());
    Report::error(format!("cannot read {} again: {cause}", files.name))
}
