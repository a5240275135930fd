//! What a caller may choose.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use zarf_netlist::NodeId;

/// A way to decide a claim, or a family of them that race.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Every engine that suits the netlist.
    #[default]
    Auto,
    /// Bounded model checking, on words and on bits. It finds a shortest trace, and proves nothing.
    Bmc,
    /// k-induction on Z3, with the lemmas. Its traces are shortest too.
    Induction,
    /// IC3, which finds the invariant itself, on the whole netlist and on abstractions of it.
    Ic3,
    /// Bounded model checking on Z3 alone.
    WordBmc,
    /// Bounded model checking on the SAT solver alone.
    BitBmc,
    /// IC3 on the whole netlist alone, with a latch for each bit of memory.
    PlainIc3,
    /// IC3 on abstractions alone.
    AbstractIc3,
    /// A baseline from §7.6 of the paper: a copy of the circuit for each cycle.
    PaperUnrolled,
    /// A baseline from §7.6 of the paper: each wire an array over time, each gate a quantifier.
    /// It yields no invariant, so its best answer is [`Reason::Uncertified`](crate::Reason).
    PaperArrays,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] = &[
        Engine::Auto,
        Engine::Bmc,
        Engine::Induction,
        Engine::Ic3,
        Engine::WordBmc,
        Engine::BitBmc,
        Engine::PlainIc3,
        Engine::AbstractIc3,
        Engine::PaperUnrolled,
        Engine::PaperArrays,
    ];

    /// Its name on the command line and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Bmc => "bmc",
            Engine::Induction => "kind",
            Engine::Ic3 => "ic3",
            Engine::WordBmc => "bmc-z3",
            Engine::BitBmc => "bmc-sat",
            Engine::PlainIc3 => "ic3-plain",
            Engine::AbstractIc3 => "ic3-abstract",
            Engine::PaperUnrolled => "paper-unrolled",
            Engine::PaperArrays => "paper-arrays",
        }
    }

    /// The engine with this [name](Engine::name).
    pub fn named(name: &str) -> Option<Engine> {
        Engine::ALL.iter().copied().find(|engine| engine.name() == name)
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A step of simplification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Merges the registers that are constant or equal by their structure.
    Registers,
    /// Applies word-level identities.
    Rewriting,
    /// Merges the latches and gates that the SAT solver proves equal.
    Equivalence,
    /// Joins gates into larger ones that need fewer clauses.
    Regrouping,
}

/// Stops a search from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks every search that has this flag to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(flag)
    }
}

/// News that a search has gone deeper.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Who got there.
    pub engine: Engine,
    /// The claim holds in this many first cycles of every run.
    pub cycles: usize,
}

type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// The settings of [`prove`](crate::prove). Start from the default, and assign to the fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The default is [`Engine::Auto`].
    pub engine: Engine,
    /// One-bit nodes that are believed to be always 1. None is used without proof.
    pub lemmas: Vec<NodeId>,
    /// A limit on wall time, the certificate's check included.
    pub timeout: Option<Duration>,
    /// Each engine gives up once it has searched this many cycles.
    pub max_cycles: Option<usize>,
    /// How many engines run at once; the rest take turns. The default is the number of cores.
    pub jobs: usize,
    /// Whether to simplify the netlist first. The default is true.
    pub simplify: bool,
    /// Steps of simplification to leave out.
    pub skip: Vec<Pass>,
    /// Stops the search.
    pub cancel: Cancel,
    /// Called from the engines' threads.
    pub progress: Option<Listener>,
}

impl Options {
    pub(crate) fn runs(&self, pass: Pass) -> bool {
        self.simplify && !self.skip.contains(&pass)
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: Engine::Auto,
            lemmas: Vec::new(),
            timeout: None,
            max_cycles: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            simplify: true,
            skip: Vec::new(),
            cancel: Cancel::default(),
            progress: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_runs_unless_it_or_all_are_left_out() {
        let runs = |simplify| {
            let options = Options { simplify, skip: vec![Pass::Rewriting], ..Options::default() };
            [Pass::Registers, Pass::Rewriting].map(|pass| options.runs(pass))
        };
        assert_eq!([runs(true), runs(false)], [[true, false], [false, false]]);
    }
}
