//! Do two functions without I/O finish on the same arguments, with the same result?
//!
//! [`Verdict::Equivalent`] comes only with a [`Proof`] that covers all arguments, and [`Verdict::Different`] only
//! with a [`Witness`] that the reference interpreter has run.
//!
//! ```
//! use zarf_isa::{FunctionId, Program};
//! use zarf_proofs::equiv::{Options, Verdict, compare};
//!
//! let program: Program = "
//!     fun double (x : Int) : Int = result (add x x)
//!     fun shift (x : Int) : Int = result (shl x 1)
//!     fun square (x : Int) : Int = result (mul x x)
//!     fun main : Int = result 0"
//!     .parse()?;
//! let [double, shift, square] = [0, 1, 2].map(FunctionId);
//!
//! assert!(matches!(compare(&program, double, shift, &Options::default())?, Verdict::Equivalent(_)));
//! let Verdict::Different(witness) = compare(&program, double, square, &Options::default())? else { panic!() };
//! assert_eq!(witness.arguments, ["1"]);
//! assert_eq!(witness.results, ["2", "1"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calls;
mod clock;
mod concrete;
mod decide;
mod induction;
mod jobs;
mod logic;
mod mutants;
mod question;
mod search;
mod statement;
mod types;
mod unroll;

use std::time::Duration;

use zarf_checker::Refusal;
use zarf_evidence::Diagnostic;
use zarf_isa::{FunctionId, Program};

pub use mutants::{Mutant, Mutants};

/// How to look for an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// When to give up. The default is 30 seconds.
    pub timeout: Duration,
    /// The most threads to use. The default is 1, and more than 2 are never used.
    pub jobs: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options { timeout: Duration::from_secs(30), jobs: 1 }
    }
}

/// The answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They finish on the same arguments, with the same results.
    Equivalent(Proof),
    /// Both finish on some arguments, with different results.
    Different(Witness),
    /// Neither was shown.
    Unknown(Obstacle),
}

/// The argument by which two functions are equivalent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Symbolic execution of every path gave a formula that always holds.
    #[non_exhaustive]
    Execution {
        /// How many calls of recursive functions were unrolled.
        calls: usize,
        /// What showed that the formula holds.
        decider: Decider,
    },
    /// Induction. Each line states a claim, and says how it was proved.
    #[non_exhaustive]
    Induction {
        /// What makes the two equivalent.
        claims: Vec<String>,
        /// What was proved on the way.
        lemmas: Vec<String>,
    },
}

zarf_evidence::named! {
    /// What can show that a formula always holds.
    #[non_exhaustive]
    pub enum Decider {
        /// Both sides came to the same term.
        Evaluation = "evaluation",
        /// Equality saturation, with egg.
        Rewriting = "rewriting",
        /// Binary decision diagrams.
        Diagrams = "diagrams",
        /// The solver.
        Z3 = "z3",
    }
}

zarf_evidence::named! {
    /// A fault to plant in the prover, to show that its tests can fail.
    #[non_exhaustive]
    pub enum Flaw {
        /// An induction may assume the very claim that it proves.
        CircularHypothesis = "circular-hypothesis",
        /// Shifting right is rewritten to dividing.
        WrongRewrite = "wrong-rewrite",
        /// Every call is taken to finish.
        IgnoredDivergence = "ignored-divergence",
    }
}

/// Arguments on which two functions differ. Type variables stand for `Int`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The arguments, as source text. They go on through a result that is a function.
    pub arguments: Vec<String>,
    /// Declarations of the functions that the witness needs and the program lacks, as source text.
    pub definitions: Vec<String>,
    /// When the results differ only inside functions that they hold: the one of those that shows it.
    pub observer: Option<String>,
    /// The two results, as printed; with an observer, what that makes of them.
    pub results: [String; 2],
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The time ran out.
    Timeout,
    /// Every way was tried.
    NoProof,
    /// Half is proved: wherever one function finishes, the other does too, with the same result.
    Finishing {
        /// That one, which may finish on fewer arguments.
        refined: FunctionId,
    },
    /// On some arguments one function had not finished long after the other had.
    Unfinished {
        /// That one.
        function: FunctionId,
    },
}

/// Why two functions cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The program is not well typed for a strict engine.
    Refused(Refusal),
    /// Their types differ.
    Types(Diagnostic),
    /// One of them can read or write a port.
    InputOutput(Diagnostic),
    /// The system would not start a thread.
    Thread(Diagnostic),
}

impl Error {
    /// The place and the cause.
    pub fn diagnostic(&self) -> &Diagnostic {
        match self {
            Error::Refused(refusal) => refusal.diagnostic(),
            Error::Types(it) | Error::InputOutput(it) | Error::Thread(it) => it,
        }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.diagnostic().fmt(f)
    }
}

impl std::error::Error for Error {}

/// Compares two functions of a program.
pub fn compare(
    program: &Program,
    f: FunctionId,
    g: FunctionId,
    options: &Options,
) -> Result<Verdict, Error> {
    // These recur along chains of functions and of data types, which may be long.
    let plan = stacker::grow(crate::symbolic::STACK_BYTES, || {
        question::check(program, [f, g]).map(|()| search::plan(program, [f, g], options.jobs))
    })?;
    jobs::race(program, [f, g], plan, options.timeout, None)
}
