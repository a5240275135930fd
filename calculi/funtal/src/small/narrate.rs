//! A step of the small-step machine, in words.

use zarf_evidence::{Named, Step};

use super::{Focus, Frame, Machine, Reduction, Rule};
use crate::syntax::{Brief, Op};

impl Machine {
    /// The step that has just been taken: its redex, and what came of that.
    pub(crate) fn narrate(&self, reduction: &Reduction) -> Step {
        let op = Machine::next_op(&reduction.redex);
        let before = match &reduction.redex {
            Focus::F(value) if reduction.rule == Rule::Imported => {
                format!("TF{{{}}}", Brief(value))
            }
            Focus::F(redex) => Brief(redex).to_string(),
            Focus::T(_) => op.map(|op| Brief(op).to_string()).unwrap_or_default(),
        };
        let after = match (&self.focus, reduction.address, op.and_then(Op::destination)) {
            (Focus::F(_), ..) if reduction.rule == Rule::Import => String::new(),
            (Focus::F(result), ..) => format!("  →  {}", Brief(result)),
            (_, Some(address), _) => format!("  →  {}@{address}", self.memory.heap[address].label),
            (_, _, Some(register)) => {
                let word = self.memory.registers[register.index()].as_ref();
                word.map(|word| format!("  →  {register} = {}", Brief(word))).unwrap_or_default()
            }
            _ => String::new(),
        };
        Step::new(reduction.rule.name(), self.boundaries(), reduction.span, before + &after)
    }

    /// How many boundaries the focus is in, among the innermost frames.
    fn boundaries(&self) -> usize {
        self.frames
            .iter()
            .rev()
            .take(1000)
            .filter(|frame| !matches!(frame, Frame::Part { .. }))
            .count()
    }
}
