//! Summaries of calls: sharing them, merging them when there are too many, and finding recursion without end.
//!
//! A summary is made only from finished summaries, so it also shows that its call returns.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_isa::{BlockId, FunctionId, Site};

use super::cost::Cost;
use super::values::Value;
use super::walk::{Stop, Turn, Walker};
use super::{Plant, deep};

/// The fuel that each level of calls stands for, which keeps the analysis's own stack in step with it.
const FUEL_PER_LEVEL: u64 = 128;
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
#[derive(Default)]
struct Merged {
    calls: u32,
    /// Each argument, and how often it has grown.
    arguments: Vec<(Value, u8)>,
}

pub(super) struct Calls {
    summaries: Vec<Summary>,
    progress: FxHashMap<Key, Progress>,
    merged: FxHashMap<(FunctionId, u32), Merged>,
    /// The open calls: where each is made, and of what.
    stack: Vec<(Site, FunctionId)>,
    /// How many open calls each function has.
    levels: Vec<u32>,
}

impl Calls {
    pub(super) fn new(functions: usize) -> Calls {
        let (summaries, progress, merged, stack) = Default::default();
        Calls { summaries, progress, merged, stack, levels: vec![0; functions] }
    }

    pub(super) fn summary(&self, id: SummaryId) -> &Summary {
        &self.summaries[id.0 as usize]
    }

    /// At a limit, blames the function that is deepest in its own recursion, if any is.
    pub(super) fn cut_off(&self) -> Stop {
        let open = self.stack.iter().map(|&(_, function)| function);
        let Some(deepest) = open.max_by_key(|function| self.levels[function.index()]) else {
            return Stop::OutOfFuel;
        };
        let mut positions = (0..self.stack.len()).rev().filter(|&at| self.stack[at].1 == deepest);
        match (positions.next(), positions.next()) {
            (Some(last), Some(before)) => {
                let calls = self.stack[before + 1..=last].iter().map(|&(site, _)| site).collect();
                Stop::Recursion { calls, is_cut_off: true }
            }
            _ => Stop::OutOfFuel,
        }
    }
}

impl Walker<'_> {
    /// Summarises a function for any arguments.
    pub(super) fn summarise(&mut self, function: FunctionId) -> Result<SummaryId, Stop> {
        let arguments = vec![Value::Any; self.program[function].parameters.len()];
        self.call(Site { function, block: BlockId::BODY, position: 0 }, function, &arguments)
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
            Some(&Progress::Done(id)) => Ok(id),
            Some(&Progress::Open(position)) => {
                let since = self.calls.stack[position as usize + 1..].iter().map(|&(site, _)| site);
                Err(Stop::Recursion { calls: since.chain([site]).collect(), is_cut_off: false })
            }
            None => deep(|| self.open(site, key)),
        }
    }

    fn open(&mut self, site: Site, key: Key) -> Result<SummaryId, Stop> {
        let (function, depth) = (key.0, self.calls.stack.len());
        self.spend(16)?;
        // Calls without recursion go no deeper than there are functions.
        if depth.saturating_sub(self.calls.levels.len()) as u64 > self.options.fuel / FUEL_PER_LEVEL
        {
            return Err(self.calls.cut_off());
        }
        self.calls.progress.insert(key.clone(), Progress::Open(depth as u32));
        self.calls.stack.push((site, function));
        self.calls.levels[function.index()] += 1;
        let outcome = self.body(function, &key.1)?;
        self.calls.levels[function.index()] -= 1;
        self.calls.stack.pop();

        let id = SummaryId(self.calls.summaries.len() as u32);
        let (cost, value, turns) = (outcome.cost, outcome.value, outcome.turns.into());
        self.calls.summaries.push(Summary { function, cost, value, turns });
        self.calls.progress.insert(key, Progress::Done(id));
        Ok(id)
    }

    /// Arguments that may be all that these may be. For one function at one level there are few of them.
    fn merge(&mut self, function: FunctionId, arguments: &[Value]) -> Rc<[Value]> {
        let (level, is_stale) = (self.calls.levels[function.index()], self.has(Plant::StaleMerge));
        let exact = if self.options.merge_always { 0 } else { EXACT_CALLS[level.min(1) as usize] };
        let merged = self.calls.merged.entry((function, level)).or_default();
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
