//! Z3 terms and questions, and the limits on both.

use std::cell::Cell;
use std::time::{Duration, Instant};

use z3::ast::{BV, Bool};
use z3::{Model, Params, SatResult, Solver};

/// The most steps in building one stage's formulas, which bounds their memory.
const WORK: usize = 3_000_000;
const MEGABYTES: u32 = 1000;

/// There is no answer within the limits.
pub(super) struct Spent;

pub(super) struct Budget {
    start: Instant,
    time: Duration,
    work: Cell<usize>,
}

impl Budget {
    pub(super) fn new(time: Duration) -> Budget {
        Budget { start: Instant::now(), time, work: Cell::new(0) }
    }

    pub(super) fn spend(&self, work: usize) -> Result<(), Spent> {
        self.work.set(self.work.get() + work);
        if self.work.get() > WORK || self.start.elapsed() > self.time { Err(Spent) } else { Ok(()) }
    }

    /// A way for all the conditions to hold, if there is one.
    pub(super) fn solve(&self, conditions: &[&Bool]) -> Result<Option<Model>, Spent> {
        self.spend(0)?;
        let (solver, mut params) = (Solver::new(), Params::new());
        // To Z3, 0 and the largest number both mean no limit.
        let left = self.time.saturating_sub(self.start.elapsed()).as_millis();
        params.set_u32("timeout", left.clamp(1, 1 << 31) as u32);
        params.set_u32("max_memory", MEGABYTES);
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        for &condition in conditions {
            solver.assert(condition);
        }
        match solver.check() {
            SatResult::Unsat => Ok(None),
            SatResult::Sat => solver.get_model().map(Some).ok_or(Spent),
            SatResult::Unknown => Err(Spent),
        }
    }
}

pub(super) fn is_false(condition: &Bool) -> bool {
    condition.as_bool() == Some(false)
}

/// Constants are folded, since a branch that cannot be taken is then never looked into.
fn connect(conditions: impl IntoIterator<Item = Bool>, neutral: bool) -> Bool {
    let mut open = Vec::new();
    for condition in conditions {
        match condition.as_bool() {
            None => open.push(condition),
            Some(truth) if truth != neutral => return condition,
            Some(_) => {}
        }
    }
    match open.len() {
        0 => Bool::from_bool(neutral),
        1 => open.remove(0),
        _ if neutral => Bool::and(&open),
        _ => Bool::or(&open),
    }
}

pub(super) fn all(conditions: impl IntoIterator<Item = Bool>) -> Bool {
    connect(conditions, true)
}

pub(super) fn any(conditions: impl IntoIterator<Item = Bool>) -> Bool {
    connect(conditions, false)
}

pub(super) fn both(first: &Bool, second: &Bool) -> Bool {
    all([first.clone(), second.clone()])
}

pub(super) fn not(condition: &Bool) -> Bool {
    condition.as_bool().map_or_else(|| condition.not(), |truth| Bool::from_bool(!truth))
}

/// The first whose condition holds, or else the last.
pub(super) fn select(choices: impl DoubleEndedIterator<Item = (Bool, BV)>) -> Option<BV> {
    let pick = |(_, otherwise): (Bool, BV), (condition, then): (Bool, BV)| {
        (condition.clone(), condition.ite(&then, &otherwise))
    };
    choices.rev().reduce(pick).map(|(_, bits)| bits)
}

pub(super) fn word(bits: u64) -> BV {
    BV::from_u64(bits, 64)
}

pub(super) fn widen(bits: &BV) -> BV {
    bits.zero_ext(64 - bits.get_size())
}

pub(super) fn slice(bits: &BV, low: u32, width: u32) -> BV {
    bits.extract(low + width - 1, low)
}

/// Any word of so many bits.
pub(super) fn fresh(width: u32) -> BV {
    if width == 0 { word(0) } else { widen(&BV::fresh_const("bits", width)) }
}
