//! IC3, also called property-directed reachability, on a [`Circuit`].
//!
//! Frame `i` holds every state that is reachable in `i` steps. A state of the top frame that can be
//! bad is an obligation: either it is traced back to an initial state, or some cube on the way is
//! shown to be unreachable, generalised, and excluded. When two frames agree, they are an invariant.

mod frames;
mod generalize;
mod lift;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) use frames::Cube;
use frames::{Frames, next};
use generalize::Effort;
use lift::{Lifted, Lifter, Model};

use crate::bits::{Circuit, Run};
use crate::sat::Lit;
use crate::turn::{Stopped, Turn};

/// States that reach the bad signal: with these inputs, each steps into the successor's cube.
struct Obligation {
    cube: Cube,
    inputs: Vec<Lit>,
    successor: Option<Rc<Obligation>>,
    steps: usize,
    /// How often it has come up lately.
    attempts: Cell<f32>,
}

impl Obligation {
    fn chain(&self) -> impl Iterator<Item = &Obligation> {
        std::iter::successors(Some(self), |this| this.successor.as_deref())
    }

    fn bytes(&self) -> usize {
        200 + 4 * (self.cube.lits.len() + self.inputs.len())
    }
}

impl Drop for Obligation {
    /// A long chain would overflow the stack if each link dropped the next.
    fn drop(&mut self) {
        while let Some(mut next) = self.successor.take().and_then(Rc::into_inner) {
            self.successor = next.successor.take();
        }
    }
}

pub(crate) enum Step {
    /// The bad signal is false in this many first cycles.
    Clear(usize),
    /// No reachable state is in any of these cubes, and the rest are never bad.
    Invariant(Vec<Cube>),
    /// A run to the bad signal, which may rely on the values of hidden latches.
    Reached(Run),
    OutOfMemory,
}

/// Lowest level first, then the farthest from the bad signal, then the newest.
type Priority = (usize, Reverse<usize>, Reverse<u64>);

pub(crate) struct Ic3<'c> {
    circuit: &'c Circuit,
    bad: Lit,
    frames: Frames<'c>,
    /// By latch: whether it is treated as an input. More may be shown at any time.
    pub(crate) hidden: Vec<bool>,
    queue: BTreeMap<Priority, Rc<Obligation>>,
    queued: u64,
    queue_bytes: usize,
    lifter: Lifter,
    /// By variable: how often recent lemmas mention it.
    activity: Vec<f32>,
    lemmas: u64,
    /// Counted as attempts on every obligation.
    head_start: f32,
}

/// A bound on the lemmas, and another on the obligations that wait for a later frame.
const MEMORY: usize = 60 << 20;

impl<'c> Ic3<'c> {
    /// An `eager` search blocks the states that defeat a generalisation from the start, and not
    /// only once an obligation has proved hard.
    pub(crate) fn new(circuit: &'c Circuit, bad: Lit, eager: bool, turn: &'c Turn<'c>) -> Self {
        Ic3 {
            circuit,
            bad,
            frames: Frames::new(circuit, turn),
            hidden: vec![false; circuit.latches.len()],
            queue: BTreeMap::new(),
            queued: 0,
            queue_bytes: 0,
            lifter: Lifter::new(circuit.vars()),
            activity: vec![0.0; circuit.vars()],
            lemmas: 0,
            head_start: if eager { Effort::THRESHOLD } else { 0.0 },
        }
    }

    /// From now on, makes use of a signal that is always true.
    pub(crate) fn assume(&mut self, holds: Lit) {
        self.frames.assume(holds);
    }

    /// Clears the top frame of bad states, and opens another.
    pub(crate) fn advance(&mut self) -> Result<Step, Stopped> {
        let top = self.frames.top();
        loop {
            if let Some(end) = self.block()? {
                self.queue.clear();
                self.queue_bytes = 0;
                return Ok(end);
            }
            if !self.frames.allows(top, self.bad)? {
                break;
            }
            let lifted = self.lift(top, std::iter::once(self.bad));
            self.oblige(top, lifted, None);
        }
        self.frames.grow();
        Ok(match self.propagate()? {
            Some(invariant) => Step::Invariant(invariant),
            None if self.frames.bytes() > MEMORY => Step::OutOfMemory,
            None => Step::Clear(top + 1),
        })
    }

    fn oblige(&mut self, level: usize, lifted: Lifted, successor: Option<Rc<Obligation>>) {
        let steps = successor.as_ref().map_or(0, |next| next.steps + 1);
        let (cube, inputs) = (Cube::new(&lifted.state), lifted.inputs);
        let obligation = Obligation { cube, inputs, successor, steps, attempts: Cell::new(0.0) };
        self.queue_bytes += obligation.bytes();
        self.enqueue(level, Rc::new(obligation));
    }

    fn enqueue(&mut self, level: usize, obligation: Rc<Obligation>) {
        self.queued += 1;
        self.queue.insert((level, Reverse(obligation.steps), Reverse(self.queued)), obligation);
    }

    /// Meets every obligation up to the top frame. One that is met comes back a level higher,
    /// which is how runs longer than the number of frames are found.
    fn block(&mut self) -> Result<Option<Step>, Stopped> {
        let top = self.frames.top();
        while let Some(entry) = self.queue.first_entry().filter(|entry| entry.key().0 <= top) {
            let ((level, ..), obligation) = entry.remove_entry();
            if !self.excludes_initial(&obligation.cube.lits) {
                let inputs = obligation.chain().map(|link| link.inputs.clone()).collect();
                return Ok(Some(Step::Reached(Run {
                    start: obligation.cube.lits.to_vec(),
                    inputs,
                })));
            }
            let blocked = match self.frames.excluded(level, &obligation.cube) {
                Some(highest) => Some(highest),
                None => self.attack(level, &obligation)?,
            };
            match blocked {
                None => self.enqueue(level, obligation),
                Some(_) if self.queue_bytes > MEMORY => self.queue_bytes -= obligation.bytes(),
                Some(highest) => {
                    obligation
                        .attempts
                        .set(obligation.attempts.get() * 0.6f32.powi((highest + 1 - level) as i32));
                    self.enqueue(highest + 1, obligation);
                }
            }
        }
        Ok(None)
    }

    /// Blocks the obligation and says how high, or queues a predecessor.
    fn attack(
        &mut self,
        level: usize,
        obligation: &Rc<Obligation>,
    ) -> Result<Option<usize>, Stopped> {
        obligation.attempts.set(obligation.attempts.get() + 1.0);
        let mut cube = obligation.cube.lits.to_vec();
        self.sort(&mut cube);
        if self.frames.enters(level - 1, &cube, true)? {
            let before = self.predecessor(level - 1, &cube);
            self.oblige(level - 1, before, Some(obligation.clone()));
            return Ok(None);
        }
        let attempts = obligation.chain().skip(1).take(2).map(|next| next.attempts.get());
        self.learn(level, cube, Effort::after(attempts.fold(0.0, f32::max) + self.head_start))
            .map(Some)
    }

    /// Moves each lemma up a level if it holds there. A level that empties gives an invariant.
    fn propagate(&mut self) -> Result<Option<Vec<Cube>>, Stopped> {
        let top = self.frames.top();
        for level in self.frames.changed..top {
            let open = self.frames.lemmas[level].iter().filter(|lemma| lemma.obstacle.is_none());
            let mut cubes: Vec<Cube> = open.map(|lemma| lemma.cube.clone()).collect();
            cubes.sort_by_key(|cube| cube.lits.len());
            for cube in cubes {
                self.push(level, &cube)?;
            }
            if self.frames.lemmas[level].is_empty() {
                let lemmas = self.frames.lemmas[level..].iter().flatten();
                return Ok(Some(lemmas.map(|lemma| lemma.cube.clone()).collect()));
            }
        }
        self.frames.changed = top.max(1);
        Ok(None)
    }

    fn push(&mut self, level: usize, cube: &Cube) -> Result<(), Stopped> {
        let mut lemmas = self.frames.lemmas[level].iter();
        let Some(at) = lemmas.position(|lemma| Rc::ptr_eq(&lemma.cube.lits, &cube.lits)) else {
            return Ok(());
        };
        let mut lits = cube.lits.to_vec();
        self.sort(&mut lits);
        if self.frames.enters(level, &lits, false)? {
            let solver = self.frames.solver(level);
            let state = self
                .circuit
                .latches
                .iter()
                .filter_map(|latch| Some(latch.var.is(solver.value(latch.var.lit())?)));
            self.frames.lemmas[level][at].obstacle = Some(state.collect());
        } else {
            self.frames.shrink(level, &mut lits);
            self.frames.exclude(level + 1, Cube::new(&lits));
        }
        Ok(())
    }

    /// After [`Frames::enters`] said yes: the states like the one that it found.
    fn predecessor(&mut self, level: usize, cube: &[Lit]) -> Lifted {
        let circuit = self.circuit;
        self.lift(level, cube.iter().map(|&lit| next(circuit, lit)))
    }

    fn lift(&mut self, level: usize, targets: impl Iterator<Item = Lit>) -> Lifted {
        let solver = self.frames.solver(level);
        let model =
            Model { circuit: self.circuit, solver, hidden: &self.hidden, activity: &self.activity };
        self.lifter.lift(&model, targets.chain(self.frames.assumed.iter().copied()))
    }
}
