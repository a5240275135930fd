//! Runs the engines side by side, and checks what the first of them finds.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{OnceLock, PoisonError};
use std::time::{Duration, Instant};

use zarf_evidence::Diagnostic;
use zarf_netlist::{Netlist, Node, NodeId, Sort, Trace};

use crate::certificate::Refusal;
use crate::engines::{Context, Entry, Notes, WordBmc, lineup};
use crate::problem::{Finding, Halt, Problem};
use crate::reduce::Simplification;
use crate::turn::{Limits, Seats, Turn};
use crate::{
    Certificate, Counterexample, Engine, FailingStep, Options, Outcome, Reason, Unknown, Verdict,
};

/// Z3 recurses on the depth of a term.
const STACK: usize = 256 << 20;

/// Decides whether the one-bit node `bad` can be 1 in the last cycle of a run of `netlist`.
///
/// # Errors
/// If `bad` or a lemma is no one-bit node of the netlist, or an engine's answer fails its check,
/// which is a bug in that engine.
pub fn prove(netlist: &Netlist, bad: NodeId, options: &Options) -> Result<Outcome, Diagnostic> {
    let race = Race::new(netlist, bad, options)?;
    let entries = lineup(options.engine, race.simplified.problem());
    race.run(&entries)
}

/// A bounded search among the runs that agree with `guide` and are no longer than it.
///
/// Whatever the guide leaves out is unknown, uninitialised registers and memories included. All
/// that follows from its choices is computed without a solver, so a long run with a few unknown
/// words is cheap. The verdict is never `Proved`. The options' engine and lemmas are not used.
///
/// # Errors
/// As [`prove`], and if the guide sets anything but an input or a state, or has a wrong sort.
pub fn search(
    netlist: &Netlist,
    bad: NodeId,
    guide: &Trace,
    options: &Options,
) -> Result<Outcome, Diagnostic> {
    for cycle in 0..guide.cycles() {
        for (node, value) in guide.choices(cycle) {
            if !has_sort(netlist, node, value.sort())
                || !matches!(netlist.node(node), Node::Input(_) | Node::State(_))
            {
                let (node, sort) = (node.index(), value.sort());
                return Err(Diagnostic::new(format!(
                    "in cycle {cycle} the guide sets node {node}, which is no input or state of {sort}"
                )));
            }
        }
    }
    let options = Options { engine: Engine::WordBmc, simplify: false, ..options.clone() };
    let entry = Entry::new(Engine::WordBmc, WordBmc { guide: Some(guide) }, 1.0, 0.0);
    Race::new(netlist, bad, &options)?.run(&[entry])
}

fn has_sort(netlist: &Netlist, node: NodeId, sort: Sort) -> bool {
    node.index() < netlist.node_count() && netlist.sort(node) == sort
}

struct Race<'r> {
    given: Problem<'r>,
    simplified: Simplification<'r>,
    options: &'r Options,
    limits: Limits,
    notes: Notes,
    winner: OnceLock<Result<(Verdict, Engine, Duration), Diagnostic>>,
}

impl<'r> Race<'r> {
    fn new(netlist: &'r Netlist, bad: NodeId, options: &'r Options) -> Result<Self, Diagnostic> {
        if !options.lemmas.iter().chain([&bad]).all(|&node| has_sort(netlist, node, Sort::Bits(1)))
        {
            return Err(Diagnostic::new("a claim or a lemma is not a one-bit node of the netlist"));
        }
        let given = Problem { netlist, bad, lemmas: &options.lemmas };
        Ok(Race {
            given,
            limits: Limits::new(options.timeout, options.cancel.clone()),
            simplified: Simplification::new(given, options),
            options,
            notes: Notes::default(),
            winner: OnceLock::new(),
        })
    }

    fn run(mut self, entries: &[Entry]) -> Result<Outcome, Diagnostic> {
        let halts = self.run_threads(entries);
        let (verdict, engine, check_time) = match self.winner.take() {
            Some(answer) => answer?,
            None => (Verdict::Unknown(self.unknown(&halts)), self.options.engine, Duration::ZERO),
        };
        Ok(Outcome { verdict, engine, false_lemmas: self.false_lemmas()?, check_time })
    }

    fn run_threads(&self, entries: &[Entry]) -> Vec<Halt> {
        let shares: Vec<_> = entries.iter().map(|entry| entry.share).collect();
        let seats = &Seats::new(self.options.jobs, &shares);
        std::thread::scope(|scope| {
            let spawn = |(id, entry)| {
                let thread = std::thread::Builder::new().stack_size(STACK);
                thread
                    .spawn_scoped(scope, move || self.enter(entry, seats, id))
                    .expect("a thread starts")
            };
            let threads: Vec<_> = entries.iter().enumerate().map(spawn).collect();
            let ends = threads.into_iter().map(|thread| thread.join());
            ends.filter_map(|end| {
                end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).err()
            })
            .collect()
        })
    }

    fn enter(&self, entry: &Entry, seats: &Seats, id: usize) -> Result<(), Halt> {
        let turn = Turn::wait(&self.limits, seats, id, entry.share);
        self.limits.check()?;
        let context = Context::new(entry.engine, turn, self.options, &self.notes);
        let finding = self.simplified.lift(entry.method.run(self.simplified.problem(), &context)?);
        let start = Instant::now();
        let answer = match self.check(finding) {
            Ok(verdict) => Ok((verdict, entry.engine, start.elapsed())),
            Err(Refusal::Unfinished(Halt::Stopped)) => return Err(Halt::Stopped),
            Err(Refusal::Unfinished(_)) => return Err(Halt::Uncertified),
            Err(Refusal::Wrong(why)) => Err(Diagnostic::new(format!(
                "the {} engine gave an answer that failed its check: {why}",
                entry.engine
            ))
            .with_note("this is a bug in that engine; another may still decide the claim")),
        };
        self.winner.get_or_init(|| answer);
        self.limits.finish();
        Ok(())
    }

    fn check(&self, finding: Finding) -> Result<Verdict, Refusal> {
        let Problem { netlist, bad, .. } = self.given;
        match finding {
            Finding::Safe(proof) => {
                Certificate::check(netlist, bad, proof, &self.limits).map(Verdict::Proved)
            }
            Finding::Unsafe(trace) => Counterexample::replay(netlist, bad, trace)
                .map(Verdict::Refuted)
                .map_err(|error| Refusal::Wrong(error.to_string())),
        }
    }

    fn unknown(&self, halts: &[Halt]) -> Unknown {
        let reason = match halts.iter().max() {
            _ if self.options.cancel.is_cancelled() => Reason::Cancelled,
            Some(Halt::Stopped) => Reason::Timeout,
            Some(Halt::Uncertified) => Reason::Uncertified,
            Some(Halt::GaveUp) | None => Reason::Exhausted,
        };
        let lift = |step: FailingStep| FailingStep {
            trace: self.simplified.lift_step(step.trace),
            ..step
        };
        Unknown {
            cycles: self.notes.cycles.load(Relaxed),
            reason,
            step: self.notes.step.get().cloned().map(lift),
        }
    }

    fn false_lemmas(&self) -> Result<Vec<(usize, Counterexample)>, Diagnostic> {
        let mut found = self.notes.false_lemmas.lock().unwrap_or_else(PoisonError::into_inner);
        found.sort_by_key(|(lemma, _)| *lemma);
        let replay = |(lemma, trace): (usize, Trace)| {
            let b = self.given.netlist.clone().into_builder();
            let fails = (!b.wire(self.given.lemmas[lemma])).id();
            Ok((
                lemma,
                Counterexample::replay(&b.finish(), fails, self.simplified.lift_trace(trace))?,
            ))
        };
        found.drain(..).map(replay).collect()
    }
}

#[cfg(test)]
mod tests;
