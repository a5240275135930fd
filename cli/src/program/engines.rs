//! The engines behind one face.

use std::ops::ControlFlow;

use zarf_checker::Options as Checking;
use zarf_evidence::{Diagnostic, Span, Step, Verdict};
use zarf_isa::{End, Ending, Fault, Inputs, Program, Run, Site, Value};
use zarf_machine::{lazy, strict};
use zarf_semantics::{big, need, small};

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
    /// The call-by-need reference interpreter
    Need,
    /// The lazy word-level machine
    Lazy,
}

/// How many nodes are printed of a lazy value that met the limit, unless `--nodes` set that.
pub(crate) const ENDLESS_NODES: usize = 101;

/// Takes each step of a trace, and breaks when it has seen enough.
pub(crate) type Reader<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

/// What an engine did.
pub(crate) struct Ran {
    pub(crate) engine: Engine,
    pub(crate) run: Run,
    /// On a machine, its cycles and collections.
    pub(crate) cost: Option<(u64, u64)>,
    /// For a strict run that is set beside lazy ones, whether it read any input.
    pub(crate) has_read: bool,
    /// Whether only the start is printed of a value that was not read to its end.
    abridges: bool,
    span: Span,
    word: Option<usize>,
}

impl Subject {
    /// Refuses a program that must not run: one that is ill typed, unless that is allowed, or needs a lazy engine.
    pub(crate) fn expect_runnable(&self, flags: &RunFlags) -> Result<(), Report> {
        if !flags.unchecked {
            Checker::before_running(self).check(self, flags.checking()).outcome?;
        } else if !flags.is_lazy
            && let Some(binding) = self.program().ok().and_then(Program::first_recursive_let)
        {
            let diagnostic =
                Diagnostic::at(binding.binder.span, "a strict engine cannot run `let rec`")
                    .with_help("`--lazy` runs it on the lazy machine");
            let diagnostic = self.place_in_binary(diagnostic, Checking::default());
            return Err(zarf_checker::Refusal::Rejected(diagnostic).into());
        }
        Ok(())
    }
}

impl Engine {
    pub(crate) const STRICT: [Engine; 3] = [Engine::Big, Engine::Small, Engine::Strict];

    pub(crate) fn machine(is_lazy: bool) -> Engine {
        if is_lazy { Engine::Lazy } else { Engine::Strict }
    }

    pub(crate) fn is_lazy(self) -> bool {
        matches!(self, Engine::Need | Engine::Lazy)
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Engine::Big => "big-step",
            Engine::Small => "small-step",
            Engine::Strict => "strict machine",
            Engine::Need => "call-by-need",
            Engine::Lazy => "lazy machine",
        }
    }

    pub(crate) fn run(
        self,
        subject: &Subject,
        inputs: &Inputs,
        flags: &RunFlags,
        reader: Option<Reader>,
    ) -> Result<Ran, Report> {
        if matches!(self, Engine::Strict | Engine::Lazy) {
            return on_machine(self, subject, inputs, flags, reader);
        }
        let program = subject.program().map_err(|cause| {
            cause.with_note(
                "source text cannot say this, so only a machine can run it (`--engine strict` or `lazy`)",
            )
        })?;
        let options = zarf_semantics::Options::default()
            .with_fuel(flags.fuel)
            .with_value_nodes(flags.value_nodes.unwrap_or(Value::MAX_NODES))
            .with_rules(subject.rules.clone());
        let outcome = match (self, reader) {
            (Engine::Big, None) => big::observe(program, inputs, &options, |_| {}),
            (Engine::Big, Some(reader)) => big::trace(program, inputs, &options, reader),
            (Engine::Need, None) => need::observe(program, inputs, &options, |_| {}),
            (Engine::Need, Some(reader)) => need::trace(program, inputs, &options, reader),
            (_, None) => small::observe(program, inputs, &options, |_| {}),
            (_, Some(reader)) => small::trace(program, inputs, &options, reader),
        };
        let span = outcome.site.map_or(Span::NONE, |site| span_of(program, site));
        Ok(Ran::new(self, outcome.run, span, flags))
    }
}

/// Runs a machine. `strict` and `lazy` have the same names for all of this, and no type in common.
macro_rules! on_machine {
    ($machine:ident, $subject:ident, $inputs:ident, $flags:ident, $reader:ident) => {{
        let options = $machine::Options::default().with_fuel($flags.fuel).with_heap($flags.heap);
        let options = options.with_value_nodes($flags.value_nodes);
        let mut machine = $machine::Machine::new($subject.binary()?, $inputs, options);
        if let Some(reader) = $reader {
            while let Some(step) = machine.step_traced(|word| $subject.span_of(word)) {
                if reader(step).is_break() {
                    return Err(Report::new(Verdict::OutOfFuel));
                }
            }
        }
        machine.finish()
    }};
}

fn on_machine(
    engine: Engine,
    subject: &Subject,
    inputs: &Inputs,
    flags: &RunFlags,
    reader: Option<Reader>,
) -> Result<Ran, Report> {
    let outcome = match engine {
        Engine::Lazy => on_machine!(lazy, subject, inputs, flags, reader),
        _ => on_machine!(strict, subject, inputs, flags, reader),
    };
    let span = outcome.word.map_or(Span::NONE, |word| subject.span_of(word));
    let cost = Some((outcome.cycles, outcome.collections));
    Ok(Ran { cost, word: outcome.word, ..Ran::new(engine, outcome.run, span, flags) })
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
    fn new(engine: Engine, run: Run, span: Span, flags: &RunFlags) -> Ran {
        let abridges = engine.is_lazy() && flags.value_nodes.is_none();
        Ran { engine, run, cost: None, has_read: false, abridges, span, word: None }
    }

    /// How many nodes were read of a value that has more.
    pub(crate) fn nodes_read(&self) -> Option<usize> {
        let Ending::Finished(value) = &self.run.ending else { return None };
        (!value.is_whole()).then(|| value.nodes())
    }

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
            Ending::Finished(value) if self.abridges && !value.is_whole() => {
                value.shortened(ENDLESS_NODES).to_string()
            }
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
        let mut diagnostic = Diagnostic::at(self.span, fault.to_string());
        if fault == Fault::NeedsItself {
            diagnostic =
                diagnostic.with_note("this value was demanded while it was being computed");
        }
        Some(self.word.into_iter().fold(diagnostic, Diagnostic::with_word))
    }
}

/// The fields of a run, under `--json`.
#[derive(serde::Serialize)]
pub(crate) struct RunFields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes_read: Option<usize>,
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
            nodes_read: self.nodes_read(),
            fault: ending_if(Verdict::Fault),
            outputs: &self.run.outputs,
            steps: self.run.steps,
            cycles: self.cost.map(|(cycles, _)| cycles),
            collections: self.cost.map(|(_, collections)| collections),
        }
    }
}
