//! Every verdict, with its exit status.

crate::named! {
    /// The one word in which a command answers.
    #[non_exhaustive]
    pub enum Verdict {
        /// The program is well typed.
        Accepted = "accepted",
        /// Every engine gave the same.
        Agree = "agree",
        /// No call takes longer than a bound.
        Bounded = "bounded",
        /// Secure, if some validators are trusted.
        Endorsed = "endorsed",
        /// Nothing can tell the two apart.
        Equivalent = "equivalent",
        /// The run gave a value.
        Finished = "finished",
        /// The run read past the end of its input.
        InputExhausted = "input-exhausted",
        /// No case broke a property.
        Passed = "passed",
        /// The claim holds in every cycle.
        Proved = "proved",
        /// Untrusted input cannot influence trusted output.
        Secure = "secure",
        /// Every stage holds.
        Verified = "verified",
        /// The output is there.
        Written = "written",

        /// Something tells the two apart.
        Different = "different",
        /// Two engines gave different things.
        Disagree = "disagree",
        /// A case broke a property.
        Failed = "failed",
        /// The run went wrong.
        Fault = "fault",
        /// Two runs show a leak.
        Insecure = "insecure",
        /// The claim has a counterexample.
        Refuted = "refuted",
        /// The program is ill formed or ill typed.
        Rejected = "rejected",
        /// The claim holds only because what it is about cannot happen.
        Vacuous = "vacuous",

        /// Wrong usage, or a file that cannot be read or parsed.
        Error = "error",

        /// The run needs more steps than it was given.
        OutOfFuel = "out-of-fuel",
        /// A heap, a stack or a table is full.
        OutOfMemory = "out-of-memory",
        /// No answer within a limit.
        Unknown = "unknown",
        /// Neither a proof of security nor a leak was found.
        Unproven = "unproven",
    }
}

/// What a verdict comes to. The numbers are the exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The claim holds, or the job is done.
    Holds = 0,
    /// The claim does not hold.
    Fails = 1,
    /// The question could not be read.
    Error = 2,
    /// There is no answer within a limit.
    NoAnswer = 3,
}

impl Verdict {
    /// What it comes to.
    pub fn status(self) -> Status {
        use Verdict::*;
        match self {
            Accepted | Agree | Bounded | Endorsed | Equivalent | Finished | InputExhausted
            | Passed | Proved | Secure | Verified | Written => Status::Holds,
            Different | Disagree | Failed | Fault | Insecure | Refuted | Rejected | Vacuous => {
                Status::Fails
            }
            Error => Status::Error,
            OutOfFuel | OutOfMemory | Unknown | Unproven => Status::NoAnswer,
        }
    }
}

impl serde::Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
