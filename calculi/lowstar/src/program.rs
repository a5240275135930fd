//! A `.low` file, as the workbench's commands see it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use zarf_evidence::{
    Calculus, Diagnostic, FileId, Named, Outcome, Premise, Request, Sources, Step, Verdict,
    Watcher, nearest,
};

use crate::build::Build;
use crate::check::{Checked, MOST_DIAGNOSTICS, check, premises};
use crate::inputs::Dice;
use crate::leak::{self, Origin};
use crate::low::{FunctionId, Module};
use crate::passes::Passes;
use crate::plant::{PLANTS, Plant};
use crate::run::{Input, Level, MOST_CALLS, Observer, Run, STACK_BYTES, Stop, Trace};
use crate::{cflat, stages, syntax};

/// Without `--call`, `diff` makes so many calls of each export, and fewer of each if that is too many in all.
const CALLS_OF_EACH: u64 = 4;
const MOST_DRAWN_CALLS: usize = 400;
/// A watched run of WebAssembly is recorded first, and so has a limit.
const MOST_WATCHED_FUEL: u64 = 20_000_000;

/// A Low* program.
pub struct Program {
    checked: Result<Rc<Checked>, Vec<Diagnostic>>,
    /// The last that was asked for, with its planted fault.
    build: RefCell<Option<(Option<Plant>, Rc<Build>)>>,
}

/// What is exported, or if nothing is, all that could be.
fn entries(module: &Module) -> Vec<FunctionId> {
    let exported = module.functions_that(|function| function.exported);
    if exported.is_empty() {
        module.functions_that(|function| function.is_callable())
    } else {
        exported
    }
}

/// The function of `--call`, or else `main`, or else the only entry.
fn called(module: &Module, request: &Request) -> Result<FunctionId, Diagnostic> {
    let name = request.call.as_deref().unwrap_or("main");
    let id = match (
        &module.functions_that(|it| it.name == name)[..],
        &request.call,
        &entries(module)[..],
    ) {
        (&[id], ..) | (_, None, &[id]) => id,
        (_, None, entries) => {
            let names = entries.iter().take(8).map(|&id| module.function(id).name.as_str());
            let help =
                format!("name a function with `--call`: {}", Vec::from_iter(names).join(", "));
            return Err(
                Diagnostic::new("there is no `main`").with_help(help.trim_end_matches([':', ' ']))
            );
        }
        _ => {
            let near =
                nearest(name, module.functions.iter().map(|function| function.name.as_str()));
            return Err(
                Diagnostic::new(format!("there is no function `{name}`")).with_suggestion(near)
            );
        }
    };
    if !module.function(id).is_callable() {
        let message = "this function cannot be called from outside: it returns a buffer, or takes one inside another value";
        return Err(Diagnostic::at(module.function(id).span, message));
    }
    Ok(id)
}

impl Program {
    pub(crate) fn checked(&self) -> Result<&Rc<Checked>, Diagnostic> {
        self.checked.as_ref().map_err(|errors| errors[0].clone())
    }

    /// The premises that a program with right types breaks.
    pub(crate) fn objections(
        checked: &Checked,
        plant: Option<Plant>,
    ) -> impl Iterator<Item = &Diagnostic> {
        let dropped = match plant {
            Some(Plant::SecretIndex) => Some(&premises::INDEX),
            Some(Plant::EscapingBuffer) => Some(&premises::RETURN),
            _ => None,
        };
        checked.objections.iter().filter(move |objection| objection.premise() != dropped)
    }

    /// The program with its entries exported, and the function of `--call` too.
    pub(crate) fn build(&self, request: &Request) -> Result<Rc<Build>, Diagnostic> {
        let (checked, plant) = (self.checked()?, Plant::named(request.plant.as_deref()));
        let mut exports = entries(&checked.module);
        if request.call.is_some() {
            let id = called(&checked.module, request)?;
            exports.extend((!exports.contains(&id)).then_some(id));
        }
        let mut cache = self.build.borrow_mut();
        cache.take_if(|(cached, build)| *cached != plant || build.exports != exports);
        let fresh = || (plant, Rc::new(Build::new(checked.clone(), exports, Passes::new(plant))));
        Ok(cache.get_or_insert_with(fresh).1.clone())
    }

    pub(crate) fn input(&self, request: &Request) -> Result<Input, Diagnostic> {
        let checked = self.checked()?;
        let id = called(&checked.module, request)?;
        let arguments = checked.arguments(checked.module.function(id), &request.arguments)?;
        Ok(Input::new(&checked.module, id, arguments))
    }

    /// The call that was asked for, or without arguments, the functions to draw calls of.
    pub(crate) fn origin(&self, request: &Request) -> Result<Origin, Diagnostic> {
        let module = &self.checked()?.module;
        Ok(match (&request.call, request.arguments.is_empty()) {
            (_, false) => Origin::Given(self.input(request)?),
            (Some(_), true) => Origin::Drawn(vec![called(module, request)?]),
            (None, true) => Origin::Drawn(entries(module)),
        })
    }

    fn try_run(
        &self,
        level: Level,
        request: &Request,
        watcher: Option<Watcher>,
    ) -> Result<Outcome, Diagnostic> {
        let (build, input) = (self.build(request)?, self.input(request)?);
        let mut observer = Observer::new(request.fuel);
        let run = match (level, watcher) {
            (Level::Wasm, Some(watcher)) => watch_wasm(&build, &input, &mut observer, watcher)?,
            (_, Some(watcher)) => {
                let mut forward = |step| watcher(step);
                let mut watching =
                    Observer { watcher: Some(&mut forward), ..Observer::new(request.fuel) };
                let run = build.run(level, &input, &mut watching)?;
                observer.steps = watching.steps;
                run
            }
            (_, None) => build.run(level, &input, &mut observer)?,
        };
        Ok(outcome(build.module(), &input, &run, observer.steps))
    }

    fn try_stages(&self, request: &Request) -> Result<Vec<(String, Outcome)>, Diagnostic> {
        let (build, origin) = (self.build(request)?, self.origin(request)?);
        if build.exports.is_empty() {
            let nothing = Outcome::new(Verdict::Unknown, "there is no function to export");
            return Ok(vec![("constant time".to_owned(), nothing)]);
        }
        let mut stages = vec![("constant time".to_owned(), stages::constant_time(&build)?)];
        if build.module().takes_secrets(&build.exports) {
            let paired = stages::paired_runs(&build, &origin, request)?;
            if paired.verdict == Verdict::Insecure {
                // A report has room for one stage's diagnostics, and two runs say more than a doubt.
                stages[0].1.diagnostics.clear();
            }
            stages.push(("paired runs".to_owned(), paired));
        }
        Ok(stages)
    }
}

/// Shows the events of the instrumented module as steps.
fn watch_wasm(
    build: &Build,
    input: &Input,
    observer: &mut Observer,
    watcher: Watcher,
) -> Result<Run, Diagnostic> {
    observer.fuel = observer.fuel.min(MOST_WATCHED_FUEL);
    observer.trace = Some(Trace::keeping(usize::MAX));
    let mut run = build.run(Level::Wasm, input, observer)?;
    observer.steps = 0;
    for event in observer.trace.take().unwrap_or_default().events {
        observer.steps += 1;
        let text = format!(
            "{}, at instruction {}",
            leak::describe(Some(event), Level::Wasm),
            event.instruction
        );
        if watcher(Step::new(event.channel.name(), 0, event.span, text)).is_break() {
            run.result = Err(Stop::OutOfFuel);
            break;
        }
    }
    Ok(run)
}

fn outcome(module: &Module, input: &Input, run: &Run, steps: u64) -> Outcome {
    let noun = if steps == 1 { "step" } else { "steps" };
    let mut outcome = match &run.result {
        Ok(_) => {
            let value = run.show_result(module, input);
            Outcome::new(Verdict::Finished, format!("{value}, in {steps} {noun}"))
                .with_field("value", value)
        }
        Err(Stop::Fault(fault, span, message)) => {
            Outcome::because(Verdict::Fault, Diagnostic::at(*span, message))
                .with_field("fault", fault.name())
        }
        Err(Stop::OutOfFuel) => Outcome::new(Verdict::OutOfFuel, format!("after {steps} {noun}")),
        Err(Stop::OutOfStack) => {
            let summary =
                format!("the stack is full: it holds {STACK_BYTES} bytes and {MOST_CALLS} calls");
            Outcome::new(Verdict::OutOfMemory, summary)
        }
    };
    if run.ended() {
        let memory = run.show_memory(module, input);
        outcome.lines.extend(memory.iter().map(|(name, contents)| format!("{name} = {contents}")));
        outcome = outcome.with_field("memory", BTreeMap::from_iter(memory));
    }
    outcome.with_field("steps", steps)
}

impl Calculus for Program {
    const NAME: &'static str = "lowstar";
    const EXTENSION: &'static str = "low";
    const ENGINES: &'static [&'static str] = &["lowstar", "cflat", "wasm"];
    const OBSERVED: &'static [&'static str] = &["value", "fault", "memory"];
    const PREMISES: &'static [&'static Premise] = premises::ALL;
    const PLANTS: &'static [(&'static str, &'static str)] = PLANTS;

    fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic> {
        let items = syntax::parse_items(sources.text(file), file)?;
        Ok(Program { checked: check(&items).map(Rc::new), build: RefCell::default() })
    }

    fn check(&self, request: &Request) -> Outcome {
        let errors = match &self.checked {
            Ok(checked) => {
                Vec::from_iter(Self::objections(checked, Plant::named(request.plant.as_deref())))
            }
            Err(errors) => errors.iter().collect(),
        };
        if let Some(first) = errors.first() {
            let mut rejection = Outcome::new(Verdict::Rejected, first.message());
            rejection.diagnostics.extend(errors.into_iter().take(MOST_DIAGNOSTICS).cloned());
            return rejection;
        }
        let count = self.checked.as_ref().map_or(0, |checked| checked.module.functions.len());
        let noun = if count == 1 { "function" } else { "functions" };
        Outcome::new(Verdict::Accepted, format!("{count} {noun}")).with_field("functions", count)
    }

    fn run(&self, engine: &str, request: &Request, watcher: Option<Watcher>) -> Outcome {
        match (Level::from_name(engine), self.checked()) {
            (None, _) => Diagnostic::new(format!("there is no engine `{engine}`")).into(),
            (_, Err(error)) => Outcome::because(Verdict::Fault, error)
                .with_field("fault", "ill-typed")
                .with_field("steps", 0),
            (Some(level), Ok(_)) => {
                self.try_run(level, request, watcher).unwrap_or_else(Outcome::from)
            }
        }
    }

    fn runs(&self, request: &Request) -> Vec<Request> {
        let (Ok(checked), Ok(Origin::Drawn(functions))) = (self.checked(), self.origin(request))
        else {
            return vec![request.clone()];
        };
        let (module, dice) = (&checked.module, Dice::of(&checked.module));
        let calls =
            (0..CALLS_OF_EACH).flat_map(|round| functions.iter().map(move |&id| (round, id)));
        let calls = calls.filter(|&(round, id)| round == 0 || module.function(id).arity > 0);
        let draw = |(round, id)| {
            let mut drawn = request.clone();
            drawn.call = Some(module.function(id).name.clone());
            drawn.arguments = dice.input(module, id, request.seed, round).show_arguments(module);
            drawn
        };
        calls.take(MOST_DRAWN_CALLS.max(functions.len())).map(draw).collect()
    }

    fn stages(&self, request: &Request) -> Vec<(String, Outcome)> {
        if self.checked.is_err() {
            return Vec::new();
        }
        self.try_stages(request).unwrap_or_else(|error| vec![("compile".to_owned(), error.into())])
    }

    fn compile(&self, extension: &str, request: &Request) -> Result<Vec<u8>, Outcome> {
        let build = self.build(request)?;
        match extension {
            "cflat" => Ok(cflat::print(build.module(), build.flat()).into_bytes()),
            "wasm" if build.module().functions.iter().any(|it| it.exported) => {
                Ok(build.compiled()?.bytes.clone())
            }
            "wasm" => Err(Diagnostic::new("the program exports nothing")
                .with_help("write `export fn`")
                .into()),
            _ => Err(Diagnostic::new("the output's name must end in .wasm or .cflat").into()),
        }
    }
}
