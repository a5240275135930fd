//! What is known at one instruction.

use super::cells::Cells;
use super::range::Range;
use super::value::Value;
use crate::low::Operator;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Operand {
    pub value: Value,
    /// A local that still holds the same word.
    pub local: Option<usize>,
}

/// A comparison, with what it compared.
pub(super) struct Test {
    pub operator: Operator,
    pub operands: [Operand; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct State {
    pub locals: Vec<Value>,
    pub stack: Vec<Operand>,
    /// The stack pointer, which is the one global that changes.
    pub pointer: Range,
    pub cells: Cells,
}

/// The comparison that is true when this one is false, and the one with its operands swapped.
fn relatives(operator: Operator) -> (Operator, Operator) {
    use Operator::{Eq, Ge, Gt, Le, Lt, Ne};
    match operator {
        Lt => (Ge, Gt),
        Le => (Gt, Ge),
        Gt => (Le, Lt),
        Ge => (Lt, Le),
        Eq => (Ne, Eq),
        _ => (Eq, Ne),
    }
}

impl Test {
    pub(super) fn negated(self) -> Test {
        Test { operator: relatives(self.operator).0, ..self }
    }

    /// What its public operands can be when it comes out so. There are none if it cannot.
    pub(super) fn operands(&self, outcome: bool) -> Option<[Operand; 2]> {
        let operator = if outcome { self.operator } else { relatives(self.operator).0 };
        let [left, right] = &self.operands;
        Some([
            Operand { value: left.value.given(operator, &right.value)?, local: left.local },
            Operand {
                value: right.value.given(relatives(operator).1, &left.value)?,
                local: right.local,
            },
        ])
    }
}

impl State {
    /// At the start of a call from outside, when nothing is known of the stack.
    pub(super) fn outside(arguments: impl IntoIterator<Item = Value>) -> State {
        let stack = arguments.into_iter().map(|value| Operand { value, local: None }).collect();
        State {
            locals: Vec::new(),
            stack,
            pointer: Range::new(0, u32::MAX.into(), 1),
            cells: Cells::default(),
        }
    }

    /// The work of copying or merging it.
    pub(super) fn size(&self) -> u64 {
        (1 + self.locals.len() + self.stack.len() + 4 * self.cells.len()) as u64
    }

    pub(super) fn push(&mut self, value: Value) {
        self.stack.push(Operand { value, local: None });
    }

    pub(super) fn pop(&mut self) -> Operand {
        self.stack.pop().expect("the module is valid")
    }

    pub(super) fn change(&mut self, change: impl FnOnce(Value) -> Value) {
        let value = change(self.pop().value);
        self.push(value);
    }

    pub(super) fn get(&mut self, local: usize) {
        self.stack.push(Operand { value: self.locals[local].clone(), local: Some(local) });
    }

    pub(super) fn set(&mut self, local: usize) {
        self.locals[local] = self.pop().value;
        self.stack.iter_mut().filter(|it| it.local == Some(local)).for_each(|it| it.local = None);
    }

    pub(super) fn knowing(mut self, operands: [Operand; 2]) -> State {
        for Operand { value, local } in operands {
            if let Some(local) = local {
                self.locals[local] = value;
            }
        }
        self
    }

    pub(super) fn merge(&self, other: &State, merge: fn(&Value, &Value) -> Value) -> State {
        let operand = |(a, b): (&Operand, &Operand)| Operand {
            value: merge(&a.value, &b.value),
            local: a.local.filter(|_| a.local == b.local),
        };
        let pointer = merge(&Value::One(self.pointer), &Value::One(other.pointer));
        State {
            locals: self.locals.iter().zip(&other.locals).map(|(a, b)| merge(a, b)).collect(),
            stack: self.stack.iter().zip(&other.stack).map(operand).collect(),
            pointer: pointer.hull().expect("public values merge to a public one"),
            cells: self.cells.merge(&other.cells, merge),
        }
    }

    /// Takes out what a callee gets: its arguments, and the memory.
    pub(super) fn enter(&mut self, arity: usize) -> State {
        let locals =
            self.stack.drain(self.stack.len() - arity..).map(|it| it.value.unmarked()).collect();
        let pointer = Range { at_entry: true, ..self.pointer };
        State { locals, stack: Vec::new(), pointer, cells: std::mem::take(&mut self.cells) }
    }

    /// At a function's first instruction.
    pub(super) fn begin(mut self, locals: usize) -> State {
        self.locals.resize(locals, Value::exactly(0));
        self
    }

    /// What a function gives back.
    pub(super) fn end(self) -> State {
        let stack = self.stack.iter().map(|it| Operand { value: it.value.unmarked(), local: None });
        State { locals: Vec::new(), stack: stack.collect(), ..self }
    }

    /// After a call that ended so.
    pub(super) fn resume(mut self, exit: State) -> State {
        self.stack.extend(exit.stack);
        let pointer = if exit.pointer.at_entry { self.pointer } else { exit.pointer };
        State { pointer, cells: exit.cells, ..self }
    }
}
