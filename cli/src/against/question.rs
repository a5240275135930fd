//! What a command is asked about a case, and what it ought to answer.

use zarf_checker::{Options, Refusal, rules, stream};
use zarf_evidence::{RuleSet, Verdict};
use zarf_fuzz::{Case, Specimen};
use zarf_isa::{Binary, Ending, Program, Run, assemble, disassemble};
use zarf_machine::strict;
use zarf_semantics::big;

use super::protocol::{self, Form, Greeting, Reply};
use super::tree::tree;

/// A value of more nodes is not compared, since sharing can make one vast as a tree.
const VALUE_NODES: usize = 1 << 16;

pub(super) struct Question {
    pub(super) request: String,
    pub(super) is_run: bool,
    pub(super) right: Reply,
}

/// A case in the form that a command wants.
pub(crate) enum Shown {
    Image(Vec<u32>),
    /// As it reads back from its text, and so with the names that the command sees.
    Program(Program),
}

impl Shown {
    /// `None` if the case has no such form.
    pub(crate) fn of(specimen: &Specimen, form: Form) -> Option<Shown> {
        Some(match (specimen, form) {
            (Specimen::Image(image), Form::Binary) => Shown::Image(image.clone()),
            (Specimen::Program(program), Form::Binary) => {
                Shown::Image(assemble(program).ok()?.image().to_vec())
            }
            (specimen, _) => Shown::Program(program_of(specimen)?.to_string().parse().ok()?),
        })
    }

    /// `None` past the checker's capacity.
    pub(crate) fn check(&self) -> Option<Reply> {
        let outcome = match self {
            Shown::Image(image) => stream::check(image, Options::default()),
            Shown::Program(program) => {
                rules::check(program, Options::default(), &RuleSet::mended())
            }
        };
        match outcome {
            Ok(_) => Some(Reply::new("accepted", None)),
            Err(Refusal::Rejected(why)) => {
                Some(Reply::new("rejected", why.word().map(|it| it.to_string())))
            }
            Err(Refusal::OutOfMemory(_)) => None,
        }
    }

    /// `None` if no strict engine can run it, or the run meets a limit.
    pub(crate) fn run(&self, case: &Case, fuel: u64) -> Option<Reply> {
        let is_strict =
            program_of(&case.specimen).is_none_or(|it| it.first_recursive_let().is_none());
        let Run { ending, outputs, .. } = match self {
            _ if !is_strict => return None,
            Shown::Image(image) => {
                let options = strict::Options::default().with_fuel(Some(fuel));
                let binary = Binary::from_image(image.clone()).ok()?;
                strict::run(&binary, &case.inputs, options.with_value_nodes(Some(VALUE_NODES))).run
            }
            Shown::Program(program) => {
                let options = zarf_semantics::Options::default().with_fuel(Some(fuel));
                big::run(program, &case.inputs, &options.with_value_nodes(VALUE_NODES))
            }
        };
        let detail = match &ending {
            Ending::Finished(value) if value.is_whole() => value.to_string(),
            Ending::InputExhausted(port) => port.to_string(),
            Ending::Fault(fault) => fault.to_string(),
            _ => return None,
        };
        Some(Reply { outputs, ..Reply::new(ending.verdict(), Some(detail)) })
    }

    fn lines(&self, form: Form) -> String {
        match (self, form) {
            (Shown::Image(image), _) => protocol::binary_lines(image),
            (Shown::Program(program), Form::Tree) => format!("tree {}\n", tree(program)),
            (Shown::Program(program), _) => protocol::source_lines(&program.to_string()),
        }
    }
}

pub(crate) fn program_of(specimen: &Specimen) -> Option<Program> {
    match specimen {
        Specimen::Program(program) => Some(program.clone()),
        Specimen::Image(image) => disassemble(&Binary::from_image(image.clone()).ok()?).ok(),
        _ => None,
    }
}

/// The requests for a case.
pub(super) struct Questions {
    pub(super) all: Vec<Question>,
    /// Whether one is left out because zarf has no answer to it.
    pub(super) is_partial: bool,
}

impl Questions {
    pub(super) fn about(case: &Case, greeting: Greeting, fuel: u64) -> Questions {
        let shown = Shown::of(&case.specimen, greeting.form);
        let Some((verdict, shown)) = shown.and_then(|it| Some((it.check()?, it))) else {
            return Questions { all: Vec::new(), is_partial: true };
        };
        let (program, mut all) = (shown.lines(greeting.form), Vec::new());
        let is_accepted = verdict.verdict == Some(Verdict::Accepted.to_string());
        if greeting.checks {
            all.push(Question {
                request: format!("{program}check\n"),
                is_run: false,
                right: verdict,
            });
        }
        let run =
            (greeting.runs && (is_accepted || greeting.faults)).then(|| shown.run(case, fuel));
        let is_partial = is_accepted && run == Some(None);
        if let Some(right) = run.flatten() {
            let request = program + &protocol::run_lines(&case.inputs);
            all.push(Question { request, is_run: true, right });
        }
        Questions { all, is_partial }
    }
}
