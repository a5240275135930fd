//! Tests of the three interpreters.

mod by_need;
mod limits;
mod memory;
mod relation;
mod rules;
mod stepper;
mod traces;

use std::path::Path;

use zarf_evidence::Sources;
use zarf_isa::{Ending, Inputs, Program};
use zarf_semantics::{Options, Outcome, big, need, small};

/// The interpreters look at no types, so the tests write none.
const PRELUDE: &str = "con Nil  con Cons head tail  fun id x = result x";

fn load(text: &str, options: &Options) -> Program {
    let text = format!("{text}\n{PRELUDE}");
    let program =
        zarf_isa::load(&mut Sources::new(), Path::new("test.zarf"), &*text, &options.rules);
    program.unwrap_or_else(|error| panic!("{error:?} in {text}"))
}

/// Fuel enough for a short program, so that a broken rule fails its test and does not hang it.
fn fuelled() -> Options {
    Options::default().with_fuel(Some(20_000))
}

fn inputs() -> Inputs {
    Inputs::new().feed(0, [10, 20]).clone()
}

/// What the big-step and the small-step interpreter make of a program.
fn both(text: &str, options: &Options) -> [Outcome; 2] {
    let (program, inputs) = (load(text, options), inputs());
    [
        big::observe(&program, &inputs, options, |_| {}),
        small::observe(&program, &inputs, options, |_| {}),
    ]
}

fn lazily(text: &str, options: &Options) -> Outcome {
    need::observe(&load(text, options), &inputs(), options, |_| {})
}

/// As [`both`], and then by need.
fn all(text: &str, options: &Options) -> [Outcome; 3] {
    let [big, small] = both(text, options);
    [big, small, lazily(text, options)]
}

/// The value, the fault or else the verdict.
fn summary(outcome: &Outcome) -> String {
    match &outcome.run.ending {
        Ending::Finished(value) => value.to_string(),
        Ending::Fault(fault) => fault.to_string(),
        ending => ending.verdict().to_owned(),
    }
}
