//! What a language gives the workbench, for its commands to work on that language's files.

use std::ops::ControlFlow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Diagnostic, FileId, Outcome, Premise, Sources, Step};

/// Takes the steps of a run, and breaks when it wants no more.
pub type Watcher<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

/// A language, by its parsed programs. `docs/calculus.md` builds one.
pub trait Calculus: Sized + 'static {
    /// Its name after `--lang`.
    const NAME: &'static str;
    /// How its files' names end, without the dot.
    const EXTENSION: &'static str;
    /// Its evaluators' names after `--engine`. The first is the reference, and the default of `trace`.
    const ENGINES: &'static [&'static str];
    /// The default of `run`.
    const FASTEST: &'static str = Self::ENGINES[0];
    /// The fields of a run's outcome, beside the verdict, on which the engines must agree.
    const OBSERVED: &'static [&'static str] = &["value", "fault"];
    /// The premises of its rules, which `rules` lists.
    const PREMISES: &'static [&'static Premise] = &[];
    /// The faults that `--plant` can put into the implementation, each with what it does.
    const PLANTS: &'static [(&'static str, &'static str)] = &[];

    /// Reads a file. A failure is a syntax error; all else is for [`Calculus::check`] to refuse.
    fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic>;

    /// `accepted`, or `rejected` with diagnostics.
    fn check(&self, request: &Request) -> Outcome;

    /// Runs on one of [`Calculus::ENGINES`], after a check that passed unless the request is `unchecked`.
    /// The fields are `steps`, and `value` or `fault`. If the watcher breaks, the run ends as `out-of-fuel`.
    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome;

    /// The runs that `diff` and `verify` compare, for a checked program. By default, the one that was asked for.
    /// A language whose programs are libraries gives calls of its own choice when none was.
    fn runs(&self, request: &Request) -> Vec<Request> {
        vec![request.clone()]
    }

    /// What `verify` establishes of a checked program beyond the engines' agreement: each stage's name and outcome.
    fn stages(&self, _request: &Request) -> Vec<(String, Outcome)> {
        Vec::new()
    }

    /// `equivalent`, `different` or `unknown`, of two checked programs.
    fn equiv(&self, _other: &Self, _request: &Request) -> Outcome {
        Diagnostic::new(format!("`equiv` does not apply to .{} files", Self::EXTENSION)).into()
    }

    /// The bytes of an output file whose name ends so, from a checked program.
    fn compile(&self, _extension: &str, _request: &Request) -> Result<Vec<u8>, Outcome> {
        Err(Diagnostic::new(format!("`compile` does not apply to .{} files", Self::EXTENSION))
            .into())
    }
}

/// The flags of a command, as far as a language has to heed them. It is stored with a saved counterexample.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    /// `--call`: the function to run.
    pub call: Option<String>,
    /// `--arg`: its arguments, in the language's syntax.
    pub arguments: Vec<String>,
    /// `--fuel`: the most steps of a run.
    pub fuel: Option<u64>,
    /// `--unchecked`: the program may be ill typed, and must then end in a `fault`, never in a panic.
    pub unchecked: bool,
    /// `--timeout`: how long a search or a proof may take.
    pub timeout: Option<Duration>,
    /// `--depth`: how far a bounded search goes.
    pub depth: Option<u32>,
    /// `--seed`: of whatever is drawn at random.
    pub seed: u64,
    /// `--plant`: the name of one of [`Calculus::PLANTS`].
    pub plant: Option<String>,
}
