//! Typed arithmetic: numbers, truth values, `+`, `<` and `if`. It is the example of `docs/calculus.md`.
//!
//! ```
//! use zarf_arith::Program;
//! use zarf_evidence::{Calculus, Request, Sources, Verdict};
//!
//! let mut sources = Sources::new();
//! let file = sources.add("least.arith", "(if (< 1 2) 1 2)");
//! let program = Program::parse(&sources, file)?;
//! assert_eq!(program.check(&Request::default()).verdict, Verdict::Accepted);
//! assert_eq!(program.run("small", &Request::default(), None).fields["value"], "1");
//! # Ok::<(), zarf_evidence::Diagnostic>(())
//! ```

mod big;
mod check;
mod generator;
mod small;
mod syntax;

use zarf_evidence::{
    Calculus, Diagnostic, FileId, Outcome, Premise, Request, Sources, Span, Step, Verdict, Watcher,
};

pub use generator::Generator;
use syntax::Term;

/// A parsed `.arith` file.
#[derive(Debug)]
pub struct Program(Term);

impl Calculus for Program {
    const NAME: &str = "arith";
    const EXTENSION: &str = "arith";
    const ENGINES: &[&str] = &["small", "big"];
    const PREMISES: &[&Premise] = &[&check::OPERANDS, &check::CONDITION, &check::BRANCHES];
    const PLANTS: &[(&str, &str)] = &[
        ("any-branches", "the checker lets the branches of an `if` differ"),
        ("at-most", "the big-step engine takes `<` for `<=`"),
    ];

    fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic> {
        syntax::parse(sources, file).map(Program)
    }

    fn check(&self, request: &Request) -> Outcome {
        match check::type_of(&self.0, request.plant.as_deref()) {
            Ok(found) => Outcome::new(Verdict::Accepted, format!("it has type {found:?}")),
            Err(diagnostic) => Outcome::because(Verdict::Rejected, diagnostic),
        }
    }

    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome {
        if request.call.is_some() || !request.arguments.is_empty() {
            return Diagnostic::new("this language has no functions to call").into();
        }
        let mut clock = Clock { steps: 0, fuel: request.fuel, watcher };
        let ending = match engine {
            "small" => small::run(self.0.clone(), &mut clock),
            _ => big::run(&self.0, 0, request.plant.as_deref(), &mut clock),
        };
        let outcome = match ending {
            Ok(value) => Outcome::new(Verdict::Finished, value.to_string())
                .with_field("value", value.to_string()),
            Err(Stop::Stuck(span)) => {
                Outcome::because(Verdict::Fault, Diagnostic::at(span, "no rule applies"))
                    .with_field("fault", "stuck")
            }
            Err(Stop::OutOfFuel) => Outcome::new(Verdict::OutOfFuel, "it needs more steps"),
        };
        outcome.with_field("steps", clock.steps)
    }
}

impl zarf_explorer::Draw for Program {}

/// Why a run gives no value.
enum Stop {
    Stuck(Span),
    OutOfFuel,
}

/// Counts a run's steps against its fuel, and tells the watcher of each.
struct Clock<'a> {
    steps: u64,
    fuel: Option<u64>,
    watcher: Option<Watcher<'a>>,
}

impl Clock<'_> {
    fn tick(&mut self, step: impl FnOnce() -> Step) -> Result<(), Stop> {
        if self.fuel == Some(self.steps) {
            return Err(Stop::OutOfFuel);
        }
        self.steps += 1;
        let is_stopped = self.watcher.as_mut().is_some_and(|watcher| watcher(step()).is_break());
        if is_stopped { Err(Stop::OutOfFuel) } else { Ok(()) }
    }
}
