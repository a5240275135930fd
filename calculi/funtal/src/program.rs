//! A parsed program, and what the workbench's commands do with it.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use zarf_campaign::Rng;
use zarf_evidence::{
    Calculus, Diagnostic, FileId, Outcome, Premise, Request, Sources, Step, Verdict, Watcher,
};

use crate::check::{self, Checker, Typing};
use crate::counted;
use crate::ending::Stop;
use crate::equiv::{self, Writer};
use crate::fast::{self, Code, Concrete};
use crate::small::{self, safety};
use crate::syntax::{Expr, parse, size};
use crate::types::Head;

/// How many calls `diff` and `verify` make of a program that is a function.
const CALLS: u64 = 8;
/// A curried function is given no more arguments once it has so many.
const MOST_ARGUMENTS: usize = 32;
/// How long `verify` types the states of its runs, unless it is told otherwise.
const SAFETY_TIME: Duration = Duration::from_secs(30);

/// A program: one closed expression of F, with any T inside it.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) expr: Expr,
    pub(crate) text: String,
}

fn typing(expr: &Expr, request: &Request) -> Result<Typing, Outcome> {
    Checker::new(request.plant.as_deref()).program(expr).map_err(|rejection| rejection.outcome())
}

fn describe(Typing { ty, stack }: &Typing) -> String {
    if stack.head() == Head::Empty {
        format!("`{ty}`")
    } else {
        format!("`{ty}`, and leaves the stack `{stack}`")
    }
}

impl Program {
    /// The program applied to the request's arguments. A function takes as many as it has parameters, and its result
    /// the rest.
    pub(crate) fn applied(&self, request: &Request) -> Result<Expr, Outcome> {
        if request.call.is_some() {
            let diagnostic = Diagnostic::new("a FunTAL program has no named functions to call");
            return Err(diagnostic.with_help("`--arg` alone applies the program itself").into());
        }
        let wrong = |text: &str, why: &str| {
            Outcome::from(Diagnostic::new(format!("the argument `{text:.60}` is wrong: {why}")))
        };
        let arguments = request
            .arguments
            .iter()
            .map(|text| parse(text, None).map_err(|it| wrong(text, it.message())));
        let arguments = arguments.collect::<Result<Vec<Expr>, _>>()?;
        let (mut call, mut left) = (self.expr.clone(), &arguments[..]);
        while !left.is_empty() {
            let arity =
                typing(&call, request).ok().and_then(|it| Some(it.ty.as_arrow()?.parameters.len()));
            let (now, later) = left
                .split_at(arity.filter(|it| (1..left.len()).contains(it)).unwrap_or(left.len()));
            (call, left) = (call.apply(now.iter().cloned()), later);
            if !request.unchecked
                && let Err(refusal) = typing(&call, request)
            {
                return Err(Diagnostic::new(format!(
                    "the arguments do not fit: {}",
                    refusal.summary
                ))
                .into());
            }
        }
        Ok(call)
    }

    /// Arguments for a program that is a function, and for the function that it returns, and so on.
    fn arguments(&self, request: &Request, index: u64) -> Vec<String> {
        let (mut rng, mut arguments) = (Rng::for_case(request.seed, index), Vec::new());
        let mut ty = typing(&self.expr, request).ok().map(|typing| typing.ty);
        let mut writer = Writer::new(Some(&mut rng), 2);
        while let Some(arrow) = ty.as_ref().and_then(|ty| ty.as_arrow())
            && arguments.len() < MOST_ARGUMENTS
            && arrow.takes.is_empty()
            && !arrow.parameters.is_empty()
            && let Some(more) =
                arrow.parameters.iter().map(|ty| writer.argument(ty)).collect::<Option<Vec<_>>>()
        {
            arguments.extend(more);
            ty = Some(arrow.result.clone());
        }
        let holes = writer.holes;
        let numbers: Vec<i64> = (0..holes)
            .map(|hole| if hole == 0 { index as i64 } else { rng.below(8) as i64 })
            .collect();
        arguments.iter().map(|argument| argument.with(&numbers)).collect()
    }

    /// Progress and preservation, at each step of each run.
    fn safety(&self, request: &Request) -> Result<Outcome, Outcome> {
        let (start, time, mut steps) = (Instant::now(), request.timeout.unwrap_or(SAFETY_TIME), 0);
        for request in self.runs(request) {
            let call = self.applied(&request)?;
            let judged = (&typing(&call, &request)?, request.plant.as_deref());
            let in_time = |_: &_| {
                if start.elapsed() < time {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            let run = safety::run(
                &mut small::Machine::new(&call),
                judged,
                request.fuel.unwrap_or(u64::MAX),
                in_time,
            );
            let run = run.map_err(|broken| {
                let summary = format!("{} fails: {}", broken.property, broken.message);
                Outcome::new(Verdict::Refuted, summary).with_field("arguments", &request.arguments)
            })?;
            steps += run.steps;
            if let Err(Stop::OutOfFuel | Stop::OutOfMemory(_)) = run.ending {
                let summary = format!(
                    "progress and preservation hold for {}, and then a limit",
                    counted(steps, "step")
                );
                return Ok(Outcome::new(Verdict::Unknown, summary).with_field("steps", steps));
            }
        }
        let mut summary =
            format!("progress and preservation hold at each of {}", counted(steps, "step"));
        if steps == 0 {
            summary += ": it is a value, and no call of it was made";
        }
        Ok(Outcome::new(Verdict::Passed, summary).with_field("steps", steps))
    }
}

impl Calculus for Program {
    const NAME: &str = "funtal";
    const EXTENSION: &str = "ftal";
    const ENGINES: &[&str] = &["small", "fast"];
    const FASTEST: &str = "fast";
    const OBSERVED: &[&str] = &["value", "stack", "fault"];
    const PREMISES: &[&Premise] = check::PREMISES;
    const PLANTS: &[(&str, &str)] = check::PLANTS;

    fn parse(sources: &Sources, file: FileId) -> Result<Program, Diagnostic> {
        let text = sources.text(file);
        Ok(Program { expr: parse(text, Some(file))?, text: text.to_owned() })
    }

    fn check(&self, request: &Request) -> Outcome {
        let accepted = |typing: Typing| {
            Outcome::new(Verdict::Accepted, format!("it has type {}", describe(&typing)))
                .with_field("type", typing.ty.to_string())
                .with_field("stack", typing.stack.to_string())
                .with_field("instructions", size(&self.expr))
        };
        typing(&self.expr, request).map_or_else(|refusal| refusal, accepted)
    }

    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome {
        let (call, fuel) = match self.applied(request) {
            Ok(call) => (call, request.fuel),
            Err(refusal) => return refusal,
        };
        let run = match (engine, watcher) {
            ("small", None) => {
                small::Machine::new(&call).run(fuel, |_, _| ControlFlow::Continue(()))
            }
            ("small", Some(watcher)) => {
                small::Machine::new(&call).run(fuel, |machine, step| watcher(machine.narrate(step)))
            }
            ("fast", None) => fast::run(&Code::new(&call), fuel),
            ("fast", Some(watcher)) => {
                fast::Machine::new(&Code::new(&call), &mut Concrete).run(fuel, |rule, span| {
                    let written = self.text.get(span.bytes()).unwrap_or_default();
                    let words = written.split_whitespace().take(30).collect::<Vec<_>>().join(" ");
                    watcher(Step::new(rule, 0, span, format!("{words:.100}")))
                })
            }
            _ => return Diagnostic::new(format!("FunTAL has no engine `{engine}`")).into(),
        };
        run.outcome()
    }

    fn runs(&self, request: &Request) -> Vec<Request> {
        if request.call.is_some() || !request.arguments.is_empty() {
            return vec![request.clone()];
        }
        let call = |index| {
            let mut call = request.clone();
            call.arguments = self.arguments(request, (index + 3) % CALLS);
            call
        };
        let mut calls: Vec<Request> = (0..CALLS).map(call).collect();
        calls.dedup();
        calls
    }

    fn stages(&self, request: &Request) -> Vec<(String, Outcome)> {
        vec![("safety".to_owned(), self.safety(request).unwrap_or_else(|failure| failure))]
    }

    fn equiv(&self, other: &Program, request: &Request) -> Outcome {
        match [self, other].map(|program| typing(&program.expr, &Request::default())) {
            [Ok(first), Ok(second)] if first == second => {
                equiv::compare([self, other], &first, request)
            }
            [Ok(first), Ok(second)] => {
                let (first, second) = (describe(&first), describe(&second));
                Diagnostic::new(format!(
                    "no context takes both: the first has type {first}; the second {second}"
                ))
                .into()
            }
            [Err(refusal), _] | [_, Err(refusal)] => refusal,
        }
    }
}
