//! The three checkers behind one face.

use zarf_checker::{Options, Refusal, rules, stream};
use zarf_evidence::{Diagnostic, Named, Verdict};
use zarf_hardware::{Bench, Capacity, Reason, Verdict as Hardware};
use zarf_isa::{Binary, Program};

use super::Subject;
use crate::report::{Report, counted};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Checker {
    /// The typing rules, on the syntax tree
    Rules,
    /// The streaming checker, on the binary
    Stream,
    /// The Binary Exclusion Unit's netlist, simulated on the binary
    Beu,
}

/// What a checker said.
pub(crate) struct Checked {
    /// The count of instructions, if it accepted.
    pub(crate) outcome: Result<usize, Refusal>,
    cycles: Option<u64>,
}

impl Checked {
    pub(crate) fn verdict(&self) -> Verdict {
        match self.outcome {
            Ok(_) => Verdict::Accepted,
            Err(Refusal::Rejected(_)) => Verdict::Rejected,
            Err(Refusal::OutOfMemory(_)) => Verdict::OutOfMemory,
        }
    }

    pub(crate) fn detail(&self) -> String {
        match (&self.outcome, self.cycles) {
            (Ok(instructions), None) => counted(*instructions, "instruction"),
            (Ok(instructions), Some(cycles)) => {
                let each = cycles as f64 / *instructions as f64;
                format!(
                    "{} in {}, {each:.1} each",
                    counted(*instructions, "instruction"),
                    counted(cycles, "cycle")
                )
            }
            (Err(refusal), _) => refusal.to_string(),
        }
    }

    pub(crate) fn report(self) -> Report {
        let report = match self.outcome {
            Ok(instructions) => Report::new(Verdict::Accepted)
                .summary(self.detail())
                .field("instructions", instructions),
            Err(refusal) => refusal.into(),
        };
        self.cycles.into_iter().fold(report, |report, cycles| report.field("cycles", cycles))
    }
}

impl Checker {
    pub(crate) fn check(self, subject: &Subject, options: Options) -> Checked {
        let mut cycles = None;
        let binary = || subject.binary().map_err(Refusal::OutOfMemory);
        let outcome = match self {
            Checker::Rules => by_rules(subject, options),
            Checker::Stream => {
                binary().and_then(|it| stream::check_binary(it, options)).map(|it| it.instructions)
            }
            Checker::Beu => binary().and_then(|binary| by_hardware(binary, options, &mut cycles)),
        };
        // The copies of fields that the assembler adds are no instructions of the source.
        let source = (!subject.is_binary).then(|| subject.program().ok()).flatten();
        let outcome = outcome.map(|counted| source.map_or(counted, Program::instructions));
        Checked {
            outcome: outcome.map_err(|refusal| reworded(refusal, |it| subject.place(it))),
            cycles,
        }
    }

    /// The checker that guards a run: the one that reads the file as it is, unless other rules were asked for.
    pub(crate) fn before_running(subject: &Subject) -> Checker {
        if subject.is_binary && subject.rules.is_mended() {
            Checker::Stream
        } else {
            Checker::Rules
        }
    }
}

fn by_rules(subject: &Subject, options: Options) -> Result<usize, Refusal> {
    let accepted = rules::check(subject.program_to_check(options)?, options, &subject.rules);
    let placed =
        |refusal| reworded(refusal, |diagnostic| subject.place_in_binary(diagnostic, options));
    accepted.map(|accepted| accepted.instructions).map_err(placed)
}

fn by_hardware(
    binary: &Binary,
    options: Options,
    cycles: &mut Option<u64>,
) -> Result<usize, Refusal> {
    let check = Bench::new().check(binary.image(), options.lazy);
    *cycles = Some(check.cycles);
    match check.verdict {
        Hardware::Passed => Ok(check.instructions),
        Hardware::Refused { word, reason } => Err(Refusal::Rejected(
            Diagnostic::at_word(word, reason.name())
                .with_help("the BEU gives only a code; `--by stream` explains it"),
        )),
        Hardware::OutOfMemory { word, reason: reason @ Reason::StoreFull } => {
            let (words, room) =
                (counted(binary.image().len(), "word"), counted(Capacity::DEFAULT.words(), "word"));
            let note = format!("it has {words}, and the store holds {room}");
            Err(Refusal::OutOfMemory(Diagnostic::at_word(word, reason.name()).with_note(note)))
        }
        Hardware::OutOfMemory { word, reason } => {
            Err(Refusal::OutOfMemory(Diagnostic::at_word(word, reason.name())))
        }
    }
}

fn reworded(refusal: Refusal, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Refusal {
    match refusal {
        Refusal::Rejected(diagnostic) => Refusal::Rejected(change(diagnostic)),
        Refusal::OutOfMemory(diagnostic) => Refusal::OutOfMemory(change(diagnostic)),
    }
}
