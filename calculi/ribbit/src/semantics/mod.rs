//! The two semantics, and what a layout means: how a value becomes bits, and bits a value.
//! None of this uses the compiler's code, since their agreement is the evidence.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod memory;
pub(crate) mod source;
pub(crate) mod target;

use zarf_evidence::{Span, Step, Watcher};

use crate::limits::{DEPTH, deep};

/// Why a run gave no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    OutOfFuel,
    OutOfMemory,
    /// Its name, and what happened. Only a wrong compiler can cause one.
    Fault(&'static str, String),
}

/// Counts the steps of a run and its depth, and shows them to a watcher.
pub(crate) struct Meter<'a> {
    pub steps: u64,
    fuel: Option<u64>,
    waiting: usize,
    /// How many calls are under way.
    pub calls: usize,
    watcher: Option<Watcher<'a>>,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(fuel: Option<u64>, watcher: Option<Watcher<'a>>) -> Self {
        Meter { steps: 0, fuel, waiting: 0, calls: 0, watcher }
    }

    fn step(
        &mut self,
        rule: &'static str,
        span: Span,
        text: impl FnOnce() -> String,
    ) -> Result<(), Halt> {
        if self.fuel == Some(self.steps) {
            return Err(Halt::OutOfFuel);
        }
        self.steps += 1;
        let flow =
            self.watcher.as_mut().map(|watcher| watcher(Step::new(rule, self.calls, span, text())));
        if flow.is_some_and(|flow| flow.is_break()) { Err(Halt::OutOfFuel) } else { Ok(()) }
    }

    /// Runs something that the caller waits for.
    fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<T, Halt> {
        if self.waiting == DEPTH {
            return Err(Halt::OutOfMemory);
        }
        self.waiting += 1;
        let result = deep(|| run(self));
        self.waiting -= 1;
        result
    }
}

impl std::fmt::Display for Halt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Halt::OutOfFuel => "the run needs more steps",
            Halt::OutOfMemory => "the stack or the memory is full",
            Halt::Fault(_, why) => why,
        })
    }
}
