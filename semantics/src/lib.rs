//! Reference interpreters for Zarf, written to be read with the paper open: [`big`] follows
//! Figures 3.2 and 3.3, and [`small`] Figures 3.5 and 3.6. They share values, limits and the wording of
//! traces, and no evaluation rule. [`need`] is lazy, and shares only the limits.
//!
//! ```
//! use zarf_isa::{Ending, Inputs, Value};
//! use zarf_semantics::{Options, big, small};
//!
//! let program = "fun main : Int = result (putint 0 (mul 6 (getint 0)))".parse()?;
//! let mut inputs = Inputs::new();
//! inputs.feed(0, [7]);
//! let options = Options::default().with_fuel(Some(100));
//!
//! for run in [big::run(&program, &inputs, &options), small::run(&program, &inputs, &options)] {
//!     assert_eq!(run.ending, Ending::Finished(Value::int(42)));
//!     assert_eq!(run.outputs, [(0, 42)]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod big;
mod limits;
pub mod need;
pub mod small;
mod trace;
mod value;

use zarf_evidence::RuleSet;
use zarf_isa::{Run, Site};

pub use value::{Callee, Object, Value};

/// How to run a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most steps to take, where a step is one use of a rule. The default is no limit.
    pub fuel: Option<u64>,
    /// The most bytes that values, waiting calls and outputs may take. The default is 2 GiB.
    pub memory: usize,
    /// The rules to run by.
    pub rules: RuleSet,
    /// How many nodes of the final value to read. The default is [`zarf_isa::Value::MAX_NODES`].
    pub value_nodes: usize,
}

impl Default for Options {
    fn default() -> Options {
        let value_nodes = zarf_isa::Value::MAX_NODES;
        Options { fuel: None, memory: 1 << 31, rules: RuleSet::mended(), value_nodes }
    }
}

impl Options {
    /// These options, with [`Options::fuel`] as given.
    #[must_use]
    pub fn with_fuel(self, fuel: Option<u64>) -> Options {
        Options { fuel, ..self }
    }

    /// These options, with [`Options::memory`] as given.
    #[must_use]
    pub fn with_memory(self, memory: usize) -> Options {
        Options { memory, ..self }
    }

    /// These options, with [`Options::rules`] as given.
    #[must_use]
    pub fn with_rules(self, rules: RuleSet) -> Options {
        Options { rules, ..self }
    }

    /// These options, with [`Options::value_nodes`] as given.
    #[must_use]
    pub fn with_value_nodes(self, value_nodes: usize) -> Options {
        Options { value_nodes, ..self }
    }
}

/// A run, and where it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What the run did.
    pub run: Run,
    /// The instruction that faulted, found no input or met a limit; `None` if the run finished.
    /// A fault in arguments that a call left over is placed at the `let` that gave them.
    pub site: Option<Site>,
}
