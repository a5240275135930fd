//! Summaries of calls: sharing them, merging them when there are too many, and finding recursion without end.
//!
//! A summary is made only from finished summaries, so it also shows that its call returns.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_isa::{BlockId, FunctionId, Site};

use super::cost::Cost;
use super::values::Value;
use super::walk::{Outcome, Stop, Turn, Walker};
use super::{Plant, deep};

/// The steps that a summary is charged, for its memory.
const SUMMARY_STEPS: usize = 16;
/// How many calls deep the analysis goes on its own stack, before it unwinds and goes on from the deepest.
const NESTING: usize = 64;
/// Recursion in which no `case` is decided seldom ends. It is followed one call deep for so much fuel.
const FUEL_PER_BLIND_CALL: u64 = 500;
/// Calls are kept apart until one part in so many of the fuel is spent.
const EXACT_SHARE: u64 = 8;
/// After that, how many are still kept apart where a function is entered, and at each level of its recursion.
const EXACT_CALLS: [u32; 2] = [16, 2];
/// How often a merged argument may grow before it becomes anything.
const GROWTHS: u8 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SummaryId(u32);

/// All that a function may do with some abstract arguments.
pub(super) struct Summary {
    pub(super) function: FunctionId,
    pub(super) cost: Cost,
    pub(super) value: Value,
    /// The path with the most cycles, last turn first.
    pub(super) turns: Box<[Turn]>,
}

type Key = (FunctionId, Rc<[Value]>);

#[derive(Clone, Copy)]
enum Progress {
    /// It is at this position of [`Calls::stack`].
    Open(u32),
    Done(SummaryId),
}

/// The calls of one function at one level of its own recursion. Those agree on its counter, so merging
/// them forgets the other arguments and keeps the one that ends it.
#[derive(Clone, Default)]
struct Merged {
    calls: u32,
    /// Each argument, and how often it has grown.
    arguments: Vec<(Value, u8)>,
}

pub(super) struct Calls {
    summaries: Vec<Summary>,
    progress: FxHashMap<Key, Progress>,
    /// By function and level. Each entry to a function starts its deeper levels afresh.
    merged: Vec<Vec<Merged>>,
    /// The open calls, and where each is made.
    stack: Vec<(Site, Key)>,
    /// How many open calls each function has.
    levels: Vec<usize>,
    /// The height of `stack` when the analysis last unwound, and when a `case` was last decided.
    unwound_at: usize,
    decided_at: usize,
}

impl Calls {
    pub(super) fn new(functions: usize) -> Calls {
        let (summaries, progress, stack) = Default::default();
        let (merged, levels) = (vec![Vec::new(); functions], vec![0; functions]);
        Calls { summaries, progress, merged, stack, levels, unwound_at: 0, decided_at: 0 }
    }

    pub(super) fn summary(&self, id: SummaryId) -> &Summary {
        &self.summaries[id.0 as usize]
    }

    /// Notes that what is known of a scrutinee rules out a branch.
    pub(super) fn decide(&mut self) {
        self.decided_at = self.stack.len();
    }

    /// At a limit, blames the function that is deepest in its own recursion, if any is.
    pub(super) fn cut_off(&self) -> Stop {
        let open = self.stack.iter().map(|(_, key)| key.0);
        let deepest = open.max_by_key(|function| self.levels[function.index()]);
        let is_deepest = |&at: &usize| Some(self.stack[at].1.0) == deepest;
        let mut positions = (0..self.stack.len()).rev().filter(is_deepest);
        match (positions.next(), positions.next()) {
            (Some(last), Some(before)) => {
                let calls = self.stack[before + 1..=last].iter().map(|it| it.0);
                Stop::Recursion { calls: simple_cycle(calls), is_cut_off: true }
            }
            _ => Stop::OutOfFuel,
        }
    }

    fn open(&mut self, site: Site, key: Key) {
        let function = key.0.index();
        if self.levels[function] == 0 {
            self.merged[function].truncate(1);
        }
        self.levels[function] += 1;
        self.progress.insert(key.clone(), Progress::Open(self.stack.len() as u32));
        self.stack.push((site, key));
    }

    fn close(&mut self, key: Key, Outcome { cost, value, turns }: Outcome) -> SummaryId {
        let (function, id) = (key.0, SummaryId(self.summaries.len() as u32));
        self.stack.pop();
        self.levels[function.index()] -= 1;
        self.summaries.push(Summary { function, cost, value, turns: turns.into() });
        self.progress.insert(key, Progress::Done(id));
        id
    }
}

/// The first stretch of a cycle of calls that comes back to a function.
fn simple_cycle(calls: impl Iterator<Item = Site>) -> Vec<Site> {
    let (mut cycle, mut positions) = (Vec::new(), FxHashMap::default());
    for site in calls {
        if let Some(first) = positions.insert(site.function, cycle.len()) {
            return cycle.split_off(first);
        }
        cycle.push(site);
    }
    cycle
}

impl Walker<'_> {
    /// Summarises a function for any arguments. A call that was unwound is walked again from its start, and
    /// then finds the summary that it waited for.
    pub(super) fn summarise(&mut self, function: FunctionId) -> Result<SummaryId, Stop> {
        let arguments = vec![Value::Any; self.program[function].parameters.len()];
        let site = Site { function, block: BlockId::BODY, position: 0 };
        self.calls.open(site, (function, arguments.into()));
        loop {
            self.calls.unwound_at = self.calls.stack.len();
            match self.walk_last_call() {
                Ok(id) if self.calls.stack.is_empty() => return Ok(id),
                Ok(_) | Err(Stop::Unwind) => {}
                Err(stop) => return Err(stop),
            }
        }
    }

    fn walk_last_call(&mut self) -> Result<SummaryId, Stop> {
        let key = self.calls.stack[self.calls.stack.len() - 1].1.clone();
        let outcome = deep(|| self.body(key.0, &key.1))?;
        Ok(self.calls.close(key, outcome))
    }

    pub(super) fn call(
        &mut self,
        site: Site,
        function: FunctionId,
        arguments: &[Value],
    ) -> Result<SummaryId, Stop> {
        let mut key: Key = (function, arguments.into());
        let is_short = self.values.spent > self.options.fuel / EXACT_SHARE;
        if (is_short || self.options.merge_always) && !self.calls.progress.contains_key(&key) {
            key.1 = self.merge(function, arguments);
        }
        match self.calls.progress.get(&key) {
            Some(&Progress::Done(id)) => return Ok(id),
            Some(&Progress::Open(position)) => {
                let since = self.calls.stack[position as usize + 1..].iter().map(|it| it.0);
                let calls = simple_cycle(since.chain([site]));
                return Err(Stop::Recursion { calls, is_cut_off: false });
            }
            None => self.calls.open(site, key),
        }
        self.spend(SUMMARY_STEPS)?;
        let Calls { stack, levels, decided_at, unwound_at, .. } = &self.calls;
        // Calls without recursion go no deeper than there are functions.
        let blind = stack.len().saturating_sub(decided_at + levels.len());
        if blind as u64 > self.options.fuel / FUEL_PER_BLIND_CALL {
            Err(self.calls.cut_off())
        } else if stack.len() - unwound_at == NESTING {
            Err(Stop::Unwind)
        } else {
            self.walk_last_call()
        }
    }

    /// Arguments that may be all that these may be. For one function at one level there are few of them.
    fn merge(&mut self, function: FunctionId, arguments: &[Value]) -> Rc<[Value]> {
        let (level, is_stale) = (self.calls.levels[function.index()], self.has(Plant::StaleMerge));
        let exact = if self.options.merge_always { 0 } else { EXACT_CALLS[level.min(1)] };
        let levels = &mut self.calls.merged[function.index()];
        levels.resize_with(levels.len().max(level + 1), Merged::default);
        let merged = &mut levels[level];
        merged.calls = merged.calls.saturating_add(1);
        if merged.calls <= exact {
            return arguments.into();
        }
        if merged.arguments.is_empty() {
            merged.arguments.extend(arguments.iter().map(|&argument| (argument, 0)));
        }
        for ((old, growths), &argument) in merged.arguments.iter_mut().zip(arguments) {
            let new = match (*old, argument) {
                // At a deeper level, rounding a counter up would undo its step.
                (Value::Int(old), Value::Int(new)) if level == 0 => Value::Int(old.widen(new)),
                _ => self.values.join(*old, argument),
            };
            if new != *old && !is_stale {
                *growths += 1;
                *old = if *growths > GROWTHS { Value::Any } else { new };
            }
        }
        merged.arguments.iter().map(|&(argument, _)| argument).collect()
    }
}
