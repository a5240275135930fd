//! Noninterference: can untrusted input influence trusted output?
//!
//! The integrity types answer first. Where they object, two copies of the program are executed
//! symbolically, to find two runs that differ or to show that there are none.
//!
//! ```
//! use zarf_proofs::integrity::{self, Argument, Options, Verdict};
//!
//! let verdict = |word: &str| {
//!     let text = format!("port out 0 trusted  fun main : Int = let u = getint 1 in result (putint 0 {word})");
//!     integrity::analyse(&text.parse().unwrap(), &Options::default()).unwrap().verdict
//! };
//! assert_eq!(verdict("7"), Verdict::Secure(Argument::Types));
//! assert_eq!(verdict("(or u (not u))"), Verdict::Secure(Argument::Exploration { paths: 1 }));
//! assert!(matches!(verdict("(eq u 0x5EC2E7)"), Verdict::Insecure(_)));
//! ```

#[cfg(test)]
mod cross_check;
mod explore;
mod guess;
mod play;
mod tree;
mod witness;

use std::time::{Duration, Instant};

use zarf_checker::Refusal;
use zarf_checker::integrity::{Inference, Policy, Sink};
use zarf_evidence::RuleSet;
use zarf_isa::{FunctionId, Program};

use self::explore::{Explorer, Finding};
pub use self::play::is_endorsed;
pub use self::witness::Witness;
use crate::symbolic::on_own_thread;

/// How long past its timeout a search is waited for, since it may be about to show a witness.
const GRACE: Duration = Duration::from_millis(300);

/// What to allow, and how long to search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The validators: functions whose results are trusted on the user's word.
    pub endorsed: Vec<FunctionId>,
    /// How long the search may take once the types have objected. The default is 10 seconds.
    pub timeout: Duration,
    /// Whether [`Analysis::inference`] is to describe each function's labels.
    pub signatures: bool,
    /// The integrity rules. With any but the mended ones, a pass means nothing.
    pub rules: RuleSet,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            endorsed: Vec::new(),
            timeout: Duration::from_secs(10),
            signatures: false,
            rules: RuleSet::mended(),
        }
    }
}

/// The answer, with what the types had to say.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Analysis {
    /// The answer.
    pub verdict: Verdict,
    /// The labels and flows. It counts on the validators unless the program is secure without them.
    pub inference: Inference,
    /// What the program declares.
    pub policy: Policy,
}

/// Whether untrusted input can influence trusted output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It cannot, except to delay or stop it.
    Secure(Argument),
    /// It can only through the validators, whose uses are [`Inference::endorsements`].
    Endorsed(Argument),
    /// It does in these two runs.
    Insecure(Box<Witness>),
    /// The types object, and the search settled nothing.
    Unproven(Obstacle),
}

/// Why a program passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// The integrity types accept it.
    Types,
    /// Every path was explored to its end, and Z3 showed that no two differ.
    Exploration {
        /// How many paths there are.
        paths: usize,
    },
}

/// Why a program is neither shown to pass nor to leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The types cannot establish an `Int@T`, and nothing else may.
    Demand,
    /// Runs differ, but only where a validator's results do, and the types cannot show that it is the cause.
    Validator,
    /// The time ran out.
    Time,
    /// The search, or Z3, met its limit on memory.
    Memory,
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The program has no trusted output port and no `Int@T`.
    NothingToCheck,
    /// It is ill typed, declares a port twice, or is past the checker's capacity.
    Refused(Refusal),
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Error::NothingToCheck => f.write_str(
                "there is nothing to check: no output port is trusted, and no type is `Int@T`",
            ),
            Error::Refused(refusal) => refusal.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// Decides whether a program is secure.
pub fn analyse(program: &Program, options: &Options) -> Result<Analysis, Error> {
    let infer = |endorsed: &[FunctionId]| {
        let options = zarf_checker::integrity::Options::default()
            .with_endorsed(endorsed.to_vec())
            .with_signatures(options.signatures)
            .with_rules(options.rules.clone());
        zarf_checker::integrity::infer(program, &options).map_err(Error::Refused)
    };
    let alone = infer(&[])?;
    let policy = Policy::new(program).map_err(|error| Error::Refused(Refusal::Rejected(error)))?;
    if policy.is_empty() {
        return Err(Error::NothingToCheck);
    } else if alone.is_accepted() {
        return Ok(Analysis {
            verdict: Verdict::Secure(Argument::Types),
            inference: alone,
            policy,
        });
    }
    let helped =
        if options.endorsed.is_empty() { alone.clone() } else { infer(&options.endorsed)? };
    if helped.is_accepted() {
        return Ok(Analysis {
            verdict: Verdict::Endorsed(Argument::Types),
            inference: helped,
            policy,
        });
    }
    let meets_demands =
        |inference: &Inference| inference.flows().iter().all(|flow| flow.sink != Sink::Demand);
    let (verdict, inference) = match search(program, &policy, options) {
        Finding::Leak(witness) => (Verdict::Insecure(witness), helped),
        Finding::None { paths } if meets_demands(&alone) => {
            (Verdict::Secure(Argument::Exploration { paths }), alone)
        }
        _ if !meets_demands(&helped) => (Verdict::Unproven(Obstacle::Demand), helped),
        Finding::None { paths } => (Verdict::Endorsed(Argument::Exploration { paths }), helped),
        Finding::Stopped(obstacle) => (Verdict::Unproven(obstacle), helped),
    };
    Ok(Analysis { verdict, inference, policy })
}

/// The question that a search is about.
#[derive(Clone, Copy)]
struct Question<'a> {
    program: &'a Program,
    policy: &'a Policy,
    endorsed: &'a [FunctionId],
    start: Instant,
    timeout: Duration,
}

impl Question<'_> {
    /// The time until this many hundredths of the timeout have passed.
    fn time_until(&self, percent: u32) -> Duration {
        (self.timeout / 100 * percent).saturating_sub(self.start.elapsed())
    }
}

fn search(program: &Program, policy: &Policy, options: &Options) -> Finding {
    if policy.trusted_outputs().is_empty() && !policy.trusts_result() {
        return Finding::Stopped(Obstacle::Demand);
    }
    let (start, timeout) = (Instant::now(), options.timeout);
    let (program, policy, endorsed) = (program.clone(), policy.clone(), options.endorsed.clone());
    let found = on_own_thread(timeout.saturating_add(GRACE), move |answer| {
        let question =
            Question { program: &program, policy: &policy, endorsed: &endorsed, start, timeout };
        match guess::guess(question) {
            Some(witness) => answer(Finding::Leak(witness)),
            None => answer(Explorer::new(question).explore()),
        }
    });
    match found {
        Ok(finding) => finding.unwrap_or(Finding::Stopped(Obstacle::Time)),
        Err(_) => Finding::Stopped(Obstacle::Memory),
    }
}
