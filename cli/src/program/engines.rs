//! The engines behind one face.

use std::ops::ControlFlow;

use zarf_checker::Options as Checking;
use zarf_evidence::{Diagnostic, Span, Step, Verdict};
use zarf_isa::{End, Ending, Inputs, Program, Run, Site};
use zarf_machine::strict;
use zarf_semantics::{big, small};

use super::{Checker, RunFlags, Subject};
use crate::report::{Report, counted};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Engine {
    /// The big-step reference interpreter
    Big,
    /// The small-step reference interpreter
    Small,
    /// The strict word-level machine
    Strict,
}

/// Takes each step of a trace, and breaks when it has seen enough.
pub(crate) type Reader<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

/// What an engine did.
pub(crate) struct Ran {
    pub(crate) engine: Engine,
    pub(crate) run: Run,
    /// On a machine, its cycles and collections.
    pub(crate) cost: Option<(u64, u64)>,
    span: Span,
    word: Option<usize>,
}

impl Subject {
    /// Refuses a program that must not run: one that is ill typed, unless that is allowed, or needs a lazy engine.
    pub(crate) fn expect_runnable(&self, flags: &RunFlags) -> Result<(), Report> {
        if !flags.unchecked {
            Checker::before_running(self).check(self, Checking::default()).outcome?;
        } else if let Some(binding) = self.program().ok().and_then(Program::first_recursive_let) {
            let diagnostic =
                Diagnostic::at(binding.binder.span, "a strict engine cannot run `let rec`");
            let diagnostic = self.place_in_binary(diagnostic, Checking::default());
            return Err(zarf_checker::Refusal::Rejected(diagnostic).into());
        }
        Ok(())
    }
}

impl Engine {
    pub(crate) const ALL: [Engine; 3] = [Engine::Big, Engine::Small, Engine::Strict];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Engine::Big => "big-step",
            Engine::Small => "small-step",
            Engine::Strict => "strict machine",
        }
    }

    pub(crate) fn run(
        self,
        subject: &Subject,
        inputs: &Inputs,
        flags: &RunFlags,
        reader: Option<Reader>,
    ) -> Result<Ran, Report> {
        if self == Engine::Strict {
            return on_machine(subject, inputs, flags, reader);
        }
        let program = subject.program().map_err(|cause| {
            cause.with_note(
                "source text cannot say this, so only the machine can run it (`--engine strict`)",
            )
        })?;
        let options = zarf_semantics::Options::default()
            .with_fuel(flags.fuel)
            .with_rules(subject.rules.clone());
        let outcome = match (self, reader) {
            (Engine::Big, None) => big::observe(program, inputs, &options, |_| {}),
            (Engine::Big, Some(reader)) => big::trace(program, inputs, &options, reader),
            (_, None) => small::observe(program, inputs, &options, |_| {}),
            (_, Some(reader)) => small::trace(program, inputs, &options, reader),
        };
        let span = outcome.site.map_or(Span::NONE, |site| span_of(program, site));
        Ok(Ran { engine: self, run: outcome.run, cost: None, span, word: None })
    }
}

fn on_machine(
    subject: &Subject,
    inputs: &Inputs,
    flags: &RunFlags,
    reader: Option<Reader>,
) -> Result<Ran, Report> {
    let options = strict::Options::default().with_fuel(flags.fuel).with_heap(flags.heap);
    let mut machine = strict::Machine::new(subject.binary()?, inputs, options);
    if let Some(reader) = reader {
        while let Some(step) = machine.step_traced(|word| subject.span_of(word)) {
            if reader(step).is_break() {
                return Err(Report::new(Verdict::OutOfFuel));
            }
        }
    }
    let outcome = machine.finish();
    let span = outcome.word.map_or(Span::NONE, |word| subject.span_of(word));
    let cost = Some((outcome.cycles, outcome.collections));
    Ok(Ran { engine: Engine::Strict, run: outcome.run, cost, span, word: outcome.word })
}

/// The text of the instruction at a site.
pub(crate) fn span_of(program: &Program, site: Site) -> Span {
    let block = &program[site.function][site.block];
    match (block.lets.get(site.position as usize), &block.end) {
        (Some(binding), _) => binding.span,
        (None, End::Result { span, .. }) => *span,
        (None, End::Case(case)) => case.span,
    }
}

impl Ran {
    pub(crate) fn verdict(&self) -> Verdict {
        match self.run.ending {
            Ending::Finished(_) => Verdict::Finished,
            Ending::InputExhausted(_) => Verdict::InputExhausted,
            Ending::Fault(_) => Verdict::Fault,
            Ending::OutOfFuel => Verdict::OutOfFuel,
            Ending::OutOfMemory => Verdict::OutOfMemory,
        }
    }

    /// What there is to say after the verdict.
    pub(crate) fn ending(&self) -> String {
        match &self.run.ending {
            Ending::Finished(value) => value.to_string(),
            Ending::InputExhausted(port) => format!("port {port} has no more words"),
            Ending::Fault(fault) => fault.to_string(),
            Ending::OutOfFuel => "the steps that `--fuel` allows are used up".to_owned(),
            Ending::OutOfMemory => "the heap, the stack or the room for output is full".to_owned(),
        }
    }

    pub(crate) fn effort(&self) -> String {
        let steps = counted(self.run.steps, "step");
        match self.cost {
            Some((cycles, collections)) => format!(
                "{steps}, {}, {}",
                counted(cycles, "cycle"),
                counted(collections, "collection")
            ),
            None => steps,
        }
    }

    /// Where it went wrong, if it did.
    pub(crate) fn fault(&self) -> Option<Diagnostic> {
        let Ending::Fault(fault) = self.run.ending else { return None };
        let diagnostic = Diagnostic::at(self.span, fault.to_string());
        Some(self.word.into_iter().fold(diagnostic, Diagnostic::with_word))
    }
}

/// The fields of a run, under `--json`.
#[derive(serde::Serialize)]
pub(crate) struct RunFields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<String>,
    outputs: &'a [(i32, i32)],
    steps: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycles: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    collections: Option<u64>,
}

impl Ran {
    pub(crate) fn fields(&self) -> RunFields<'_> {
        let ending_if = |verdict| (self.verdict() == verdict).then(|| self.ending());
        RunFields {
            value: ending_if(Verdict::Finished),
            fault: ending_if(Verdict::Fault),
            outputs: &self.run.outputs,
            steps: self.run.steps,
            cycles: self.cost.map(|(cycles, _)| cycles),
            collections: self.cost.map(|(_, collections)| collections),
        }
    }
}
