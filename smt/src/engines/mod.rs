//! The engines, a module each, and which of them run.

mod abstract_ic3;
mod bit_bmc;
mod induction;
mod lemmas;
mod lineup;
mod localize;
mod paper;
mod plain_ic3;
#[cfg(test)]
mod tests;
mod word_bmc;

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use zarf_netlist::Trace;

pub(crate) use lineup::lineup;
pub(crate) use word_bmc::WordBmc;

use crate::problem::{Finding, Halt, Problem};
use crate::turn::{Share, Turn};
use crate::{Engine, FailingStep, Options, Progress};

/// The most that one engine's own tables and solvers may take.
const MEMORY: usize = 400 << 20;

pub(crate) trait Method: Sync {
    fn run(&self, problem: Problem<'_>, context: &Context<'_>) -> Result<Finding, Halt>;
}

/// An engine's place in a race.
pub(crate) struct Entry<'m> {
    pub(crate) engine: Engine,
    pub(crate) method: Box<dyn Method + 'm>,
    pub(crate) share: Share,
}

impl<'m> Entry<'m> {
    pub(crate) fn new(engine: Engine, method: impl Method + 'm, weight: f64, delay: f64) -> Self {
        Entry { engine, method: Box::new(method), share: Share { weight, delay } }
    }
}

/// What the engines learn on the way, and share.
#[derive(Default)]
pub(crate) struct Notes {
    /// The claim holds in this many first cycles.
    pub(crate) cycles: AtomicUsize,
    pub(crate) step: OnceLock<FailingStep>,
    pub(crate) false_lemmas: Mutex<Vec<(usize, Trace)>>,
}

pub(crate) struct Context<'c> {
    pub(crate) engine: Engine,
    pub(crate) turn: Turn<'c>,
    pub(crate) options: &'c Options,
    pub(crate) notes: &'c Notes,
    /// While lemmas are part of this engine's claim: the cycles that it has cleared itself. A cycle
    /// that a rival has cleared may still break a lemma.
    with_lemmas: Cell<Option<usize>>,
}

impl<'c> Context<'c> {
    pub(crate) fn new(
        engine: Engine,
        turn: Turn<'c>,
        options: &'c Options,
        notes: &'c Notes,
    ) -> Self {
        Context { engine, turn, options, notes, with_lemmas: Cell::new(None) }
    }

    /// Whether some engine has shown that the claim cannot fail in this cycle.
    fn is_clear(&self, cycle: usize) -> bool {
        cycle < self.with_lemmas.get().unwrap_or_else(|| self.notes.cycles.load(Relaxed))
    }

    /// Records that the claim holds in the first `cycles` cycles.
    fn clear(&self, cycles: usize) {
        self.with_lemmas.update(|own| own.map(|own| own.max(cycles)));
        if self.notes.cycles.fetch_max(cycles, Relaxed) < cycles
            && let Some(progress) = &self.options.progress
        {
            progress(Progress { engine: self.engine, cycles });
        }
    }

    /// Whether an engine that takes this much memory may go on to search `cycle`.
    fn may_search(&self, cycle: usize, bytes: usize) -> Result<(), Halt> {
        self.turn.pause()?;
        let too_deep = self.options.max_cycles.is_some_and(|most| cycle >= most);
        if too_deep || bytes > MEMORY { Err(Halt::GaveUp) } else { Ok(()) }
    }

    fn refute_lemma(&self, lemma: usize, trace: Trace) {
        let mut known = self.notes.false_lemmas.lock().unwrap_or_else(PoisonError::into_inner);
        if known.iter().all(|(other, _)| *other != lemma) {
            known.push((lemma, trace));
        }
    }
}
