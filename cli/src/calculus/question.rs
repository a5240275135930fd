//! What a command asks about a program, in a form that can be stored and asked again.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zarf_campaign::Campaign;
use zarf_evidence::{Outcome, Request, Sources, Status, Verdict};

use super::compare::Comparison;
use super::language::Program;
use super::{File, Language};
use crate::diff::DEFAULT_FUEL;
use crate::report::{Answer, Report};
use crate::verify::Stages;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    pub(crate) language: String,
    pub(crate) ask: Ask,
    pub(crate) program: File,
    pub(crate) request: Request,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Ask {
    Check,
    Diff,
    Verify,
    Equiv {
        other: File,
    },
    /// The program was shrunk from a campaign's case, whose source was `original`.
    Fuzz {
        seed: u64,
        index: u64,
        original: String,
    },
}

/// A question's report, and what there is to see of it.
pub(super) struct Answered {
    pub(super) report: Report,
    /// The run that shows most.
    pub(super) request: Request,
    /// Whether the engines disagree on that run.
    pub(super) disagrees: bool,
    /// Whole programs that show the answer better than the one asked about.
    pub(super) programs: Vec<String>,
}

impl Question {
    pub(super) fn language(&self) -> Result<&'static Language, Report> {
        let language = Language::named(&self.language)?;
        language.expect_plant(self.request.plant.as_deref())?;
        Ok(language)
    }

    /// Asks the same of another program, which is no campaign's case.
    pub(crate) fn replace(&mut self, program: File) {
        self.program = program;
        if let Ask::Fuzz { original, .. } = &mut self.ask {
            original.clear();
        }
    }

    /// Says so if a fault was planted, since the verdict then holds of no real implementation.
    pub(crate) fn mark(&self, report: Report) -> Report {
        match &self.request.plant {
            Some(plant) if report.verdict != Verdict::Error => {
                report.line(format_args!("with the planted fault `{plant}`")).field("plant", plant)
            }
            _ => report,
        }
    }

    /// The report for `replay` and `explore`, to which a run that faults on every engine is a failure.
    pub(crate) fn again(&self, sources: &mut Sources) -> Answer {
        let report = super::on_deep_stack(|| self.answer(sources))?.report;
        Ok(match (report.verdict, report.diagnostics.first()) {
            (Verdict::Agree, Some(fault)) => {
                let message = fault.message().to_owned();
                Report { verdict: Verdict::Fault, ..report }.summary(message)
            }
            _ => report,
        })
    }

    /// Only errors are `Err`.
    pub(super) fn answer(&self, sources: &mut Sources) -> Result<Answered, Report> {
        let (language, mut request) = (self.language()?, self.request.clone());
        if !matches!(self.ask, Ask::Equiv { .. }) {
            request.fuel.get_or_insert(DEFAULT_FUEL);
        }
        let answered = match &self.ask {
            Ask::Check => {
                let (program, _) = self.program.parse(language, sources)?;
                Ok(Answered::of(program.check(&request), &request))
            }
            Ask::Diff => (self.program.runnable(language, &request, sources))
                .and_then(|program| diff(language, &*program, &request)),
            Ask::Verify => verify(language, &*self.program.parse(language, sources)?.0, &request),
            Ask::Equiv { other } => self.equiv(language, other, sources),
            Ask::Fuzz { seed, index, original } => {
                self.fuzz(language, (*seed, *index, original), &request, sources)
            }
        };
        let answered = answered.unwrap_or_else(|report| Answered::plain(report, &request));
        match self.mark(answered.report) {
            report if report.verdict == Verdict::Error => Err(report),
            report => Ok(Answered { report, ..answered }),
        }
    }

    fn equiv(
        &self,
        language: &Language,
        other: &File,
        sources: &mut Sources,
    ) -> Result<Answered, Report> {
        let one = self.program.runnable(language, &self.request, sources)?;
        let other = other.runnable(language, &self.request, sources)?;
        Ok(Answered::of(one.equiv(&*other, &self.request), &self.request))
    }

    /// A campaign's properties apply to its own cases alone. So the case is generated again, if today's
    /// generator still makes it, and the shrunk program is put to all that `verify` tests.
    fn fuzz(
        &self,
        language: &Language,
        (seed, index, original): (u64, u64, &String),
        request: &Request,
        sources: &mut Sources,
    ) -> Result<Answered, Report> {
        let (program, _) = self.program.parse(language, sources)?;
        let generator = (language.generator)(request.plant.as_deref());
        let case = generator.case(&Campaign::new(seed, index.saturating_add(1)), index);
        let tested = case.filter(|case| case.0 == *original).map(|case| case.1);
        let is_accepted = program.check(request).verdict == Verdict::Accepted;
        let verified = is_accepted.then(|| verify(language, &*program, request).ok()).flatten();
        let is_refuted = verified.as_ref().is_some_and(|it| it.report.verdict == Verdict::Refuted);
        let mut answered =
            verified.unwrap_or_else(|| Answered::plain(Report::new(Verdict::Unknown), request));
        answered.report = match tested {
            Some(Err(violation)) => {
                Report::new(Verdict::Failed).summary(&violation).field("failure", &violation)
            }
            Some(Ok(())) => Report::new(Verdict::Passed).summary("every property holds"),
            None if is_refuted => answered.report,
            None => Report::new(Verdict::Unknown)
                .summary("this is no case of today's generator, and `verify` does not refute it"),
        };
        Ok(answered)
    }
}

impl Answered {
    fn plain(report: Report, request: &Request) -> Answered {
        Answered { report, request: request.clone(), disagrees: false, programs: Vec::new() }
    }

    fn of(outcome: Outcome, request: &Request) -> Answered {
        let (request, programs) = (run_of(&outcome, request), texts(&outcome, "programs"));
        Answered { report: outcome.into(), request, disagrees: false, programs }
    }

    fn compared(report: Report, comparison: Comparison, request: &Request) -> Answered {
        let request = comparison.telling.as_ref().map_or(request, |it| &it.request);
        let disagrees = comparison.verdict == Verdict::Disagree;
        Answered { disagrees, ..Answered::plain(comparison.add_to(report), request) }
    }
}

fn texts(outcome: &Outcome, field: &str) -> Vec<String> {
    let items = outcome.fields.get(field).and_then(Value::as_array).into_iter().flatten();
    items.filter_map(|it| Some(it.as_str()?.to_owned())).collect()
}

/// The run that an outcome names by its fields `call` and `arguments`, or else the one that was asked for.
fn run_of(outcome: &Outcome, asked: &Request) -> Request {
    let mut request = asked.clone();
    if let Some(call) = outcome.fields.get("call").and_then(Value::as_str) {
        (request.call, request.arguments) = (Some(call.to_owned()), texts(outcome, "arguments"));
    }
    request
}

fn diff(language: &Language, program: &dyn Program, request: &Request) -> Result<Answered, Report> {
    let comparison = Comparison::of(language, program, request)?;
    let mut report = Report::new(comparison.verdict);
    report.lines.extend(comparison.telling.as_ref().and_then(|it| it.spell()));
    for (engine, outcome) in comparison.outcomes() {
        let Outcome { verdict, summary, .. } = outcome;
        report = report.line(format_args!("{engine:<16}{verdict:<17}{summary:.200}"));
    }
    report
        .diagnostics
        .extend(comparison.outcomes().flat_map(|it| &it.1.diagnostics).take(1).cloned());
    let report = report.summary(&comparison.detail).field("detail", &comparison.detail);
    Ok(Answered::compared(report, comparison, request))
}

fn verify(
    language: &Language,
    program: &dyn Program,
    request: &Request,
) -> Result<Answered, Report> {
    let mut stages = Stages::default();
    if !request.unchecked {
        let checked = program.check(request);
        stages.add_outcome("check", &checked)?;
        if checked.verdict != Verdict::Accepted {
            return Ok(Answered::plain(stages.report(""), &run_of(&checked, request)));
        }
    }
    let comparison = Comparison::of(language, program, request)?;
    let call = comparison.telling.as_ref().and_then(|it| it.spell());
    let is_shown = comparison.calls == 1
        || comparison.verdict != Verdict::Agree
        || comparison.outcomes().any(|it| it.1.verdict.status() != Status::Holds);
    for (engine, outcome) in comparison.outcomes().filter(|_| is_shown) {
        stages.add_outcome(&format!("run {engine}"), outcome)?;
    }
    if comparison.calls > 0 {
        let at = call.filter(|_| is_shown).map(|it| format!(", at {it}")).unwrap_or_default();
        stages.add("compare runs", comparison.verdict, format!("{}{at}", comparison.detail));
    }
    let proves = !request.unchecked || language.proves_unchecked;
    let proofs = if proves { program.stages(request) } else { Vec::new() };
    proofs.iter().try_for_each(|(name, outcome)| stages.add_outcome(name, outcome))?;

    let caveat = if request.unchecked { ", but types were not checked" } else { "" };
    let evidence = proofs.iter().filter(|it| !it.1.fields.is_empty());
    let evidence = evidence.map(|(name, outcome)| (name.clone(), json!(outcome.fields)));
    let report =
        stages.report(caveat).field("evidence", evidence.collect::<serde_json::Map<_, _>>());
    let mut answered = Answered::compared(report, comparison, request);
    let refuted = proofs.iter().find(|it| it.1.verdict.status() == Status::Fails);
    if let Some((_, outcome)) = refuted.filter(|_| !answered.disagrees) {
        answered.request = run_of(outcome, &answered.request);
    }
    Ok(answered)
}
