//! Call by need, `H, K, c → H′, K′, c′`: the reference for the lazy machine. A `let` puts its application
//! on the heap, where it is evaluated at most once, when its value is demanded. The paper has no rules
//! for this; `docs/lazy.md` lists ours.
//!
//! ```
//! use zarf_isa::{Ending, Fault, Inputs};
//! use zarf_semantics::{Options, need};
//!
//! let program = "fun main : Int = let rec x = add x 1 in result x".parse()?;
//! let run = need::run(&program, &Inputs::new(), &Options::default());
//! assert_eq!(run.ending, Ending::Fault(Fault::NeedsItself));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod heap;
mod relation;
mod rules;
mod state;
mod trace;

use std::ops::ControlFlow;

use zarf_evidence::Step;
use zarf_isa::{Inputs, Listing, Program, Run};

pub use self::relation::Relation;
use self::state::State;
use crate::{Options, Outcome};

zarf_evidence::named! {
    /// The rules of call by need.
    #[non_exhaustive]
    pub enum Rule {
        /// A run starts in the body of `main`.
        Program = "program",
        /// A `let` puts a thunk on the heap.
        Let = "let",
        /// A `let rec` group puts thunks there that can refer to one another.
        LetRec = "let-rec",
        /// `let r = … in result r` goes straight to the application.
        LetTail = "let-tail",
        /// `result x` demands `x`.
        Result = "result",
        /// `case x` waits, and demands `x`.
        Case = "case",
        /// Data matches a pattern.
        CaseCon = "case-con",
        /// An integer matches a pattern.
        CaseLit = "case-lit",
        /// No pattern matches.
        CaseElse = "case-else",
        /// A demanded thunk is taken off the heap, and an update waits for it.
        Force = "force",
        /// Its value takes its place.
        Update = "update",
        /// What is demanded has been evaluated before.
        Lookup = "lookup",
        /// A variable or an integer with no arguments is demanded.
        Copy = "copy",
        /// One with arguments is demanded, and they wait.
        ApplyHead = "apply-head",
        /// A closure takes the arguments that wait.
        ApplyClosure = "apply-closure",
        /// Anything with too few arguments is a closure.
        Partial = "partial",
        /// A constructor with its fields is data.
        Construct = "construct",
        /// A function gets exactly its arguments.
        Call = "call",
        /// A function gets too many, and the rest wait.
        CallOver = "call-over",
        /// A primitive waits, and demands its first operand.
        Primitive = "primitive",
        /// It demands its second.
        Operand = "operand",
        /// It has them all, and computes.
        Compute = "compute",
        /// It has its port, and reads a word.
        Getint = "getint",
        /// It has its port and a word, and writes that.
        Putint = "putint",
        /// Nothing waits for a value, so it is part of `main`'s. Its fields are demanded, left to right.
        Read = "read",
    }
}

/// Runs a program. Unless [`Options::value_nodes`] is changed, its value is read as far as
/// [`zarf_isa::limits`] says for a lazy engine.
pub fn run(program: &Program, inputs: &Inputs, options: &Options) -> Run {
    observe(program, inputs, options, |_| {}).run
}

/// Runs a program, and tells `observer` of each rule used.
pub fn observe(
    program: &Program,
    inputs: &Inputs,
    options: &Options,
    mut observer: impl FnMut(Rule),
) -> Outcome {
    let mut state = State::new(program, inputs, options);
    loop {
        match state.step() {
            Ok(rule) => observer(rule),
            Err(ending) => return state.into_outcome(ending),
        }
    }
}

/// Runs a program, and gives `reader` each step, whose depth is the length of K before it.
/// If `reader` breaks, the run ends as out of fuel.
pub fn trace(
    program: &Program,
    inputs: &Inputs,
    options: &Options,
    mut reader: impl FnMut(Step) -> ControlFlow<()>,
) -> Outcome {
    trace_some(program, inputs, options, |_| true, |_, step| reader(step))
}

/// As [`trace`], for only the steps whose numbers are `wanted`. They count from 1.
pub fn trace_some(
    program: &Program,
    inputs: &Inputs,
    options: &Options,
    wanted: impl Fn(u64) -> bool,
    mut reader: impl FnMut(u64, Step) -> ControlFlow<()>,
) -> Outcome {
    let (listing, mut state) = (Listing::new(program), State::new(program, inputs, options));
    loop {
        let number = state.limits.steps() + 1;
        let flow = match wanted(number) {
            true => state.narrated_step(&listing).map(|step| reader(number, step)),
            false => state.step().map(|_| ControlFlow::Continue(())),
        };
        match flow {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => state.limits.drain(),
            Err(ending) => return state.into_outcome(ending),
        }
    }
}
