//! Which slots of a frame will be read again. Only those are roots, or a frame that waits for the sum
//! of a stream would keep all of the stream.

use std::collections::HashMap;

use super::code::{Code, Op, Pc, Test};

/// Works out the live slots when a collection first asks for them.
#[derive(Clone, Debug)]
pub(super) struct Liveness {
    waiting: HashMap<Pc, Vec<u32>>,
    /// A planted fault.
    drops_else: bool,
}

impl Liveness {
    pub(super) fn new(drops_else: bool) -> Liveness {
        Liveness { waiting: HashMap::new(), drops_else }
    }

    /// The slots that are read once the `case` at `pc` has its value.
    pub(super) fn waiting(&mut self, code: &Code, pc: Pc) -> &[u32] {
        self.waiting.entry(pc).or_insert_with(|| live_slots(code, pc, true, self.drops_else))
    }

    /// The slots that the instruction at `pc` reads, or any after it.
    pub(super) fn running(&self, code: &Code, pc: Pc) -> Vec<u32> {
        live_slots(code, pc, false, self.drops_else)
    }
}

/// In ascending order.
pub(super) fn live_slots(code: &Code, start: Pc, is_waiting: bool, drops_else: bool) -> Vec<u32> {
    let mut is_live = vec![false; code.instructions[start.index()].top as usize];
    let mut pending = vec![start];
    while let Some(pc) = pending.pop() {
        let op = code.instructions[pc.index()].op;
        let reads = if is_waiting && pc == start { &[] } else { code.reads(pc) };
        let own = if let Op::Member(slot) = op { Some(slot as usize) } else { None };
        for slot in reads.iter().filter_map(|operand| operand.as_slot()).chain(own) {
            if let Some(live) = is_live.get_mut(slot) {
                *live = true;
            }
        }
        match op {
            Op::Fault(_) | Op::Result | Op::Tail => {}
            Op::Case(first) => {
                let has_body = |test| test != Test::End && !(drops_else && test == Test::Else);
                let branches = code.branches_from(first).iter();
                pending.extend(branches.filter(|it| has_body(it.test)).map(|it| it.body));
            }
            _ => pending.push(pc.next()),
        }
    }
    (0..).zip(is_live).filter_map(|(slot, live)| live.then_some(slot)).collect()
}
