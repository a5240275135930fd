//! The variables of a call in progress, and what the branches around an instruction say of them.

use zarf_isa::{Atom, FunctionId, Head, Let, Primitive, Var};

use super::range::{self, Range};
use super::values::Value;

/// How many `and`s and `or`s deep a condition is taken apart.
const CONNECTIVES: u32 = 4;

/// How a variable was made.
#[derive(Clone, Copy)]
enum Source {
    Unknown,
    /// It shares all that is learnt with this one, which is no copy.
    Copy(Var),
    Primitive(Primitive, Atom, Atom),
}

/// Each variable is a slot of the machine's record.
pub(super) struct Frame {
    pub(super) function: FunctionId,
    slots: Vec<(Value, Source)>,
    /// What variables were before they were narrowed.
    narrowed: Vec<(Var, Value)>,
}

/// A state of a [`Frame`] to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl Frame {
    pub(super) fn new(function: FunctionId) -> Frame {
        Frame { function, slots: Vec::new(), narrowed: Vec::new() }
    }

    pub(super) fn slots(&self) -> usize {
        self.slots.len()
    }

    fn original(&self, var: Var) -> Var {
        if let Source::Copy(original) = self.slots[var.index()].1 { original } else { var }
    }

    pub(super) fn get(&self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.slots[self.original(var).index()].0,
            Atom::Literal(word) => Value::Int(Range::only(word)),
        }
    }

    /// Adds arguments or fields.
    pub(super) fn extend(&mut self, values: &[Value]) {
        self.slots.extend(values.iter().map(|&value| (value, Source::Unknown)));
    }

    pub(super) fn bind(&mut self, binding: &Let, value: Value) {
        let source = match (binding.head, &binding.arguments[..]) {
            (Head::Var(var), []) => Source::Copy(self.original(var)),
            (Head::Primitive(primitive), [a, b]) => Source::Primitive(primitive, a.atom, b.atom),
            _ => Source::Unknown,
        };
        self.slots.push((value, source));
    }

    /// Narrows a scrutinee and, if it is the result of comparisons, what was compared.
    pub(super) fn assume(&mut self, scrutinee: Atom, value: Value) {
        self.narrow(scrutinee, value, CONNECTIVES);
    }

    fn narrow(&mut self, atom: Atom, value: Value, depth: u32) {
        let Atom::Var(var) = atom else { return };
        let var = self.original(var);
        let (slot, source) = &mut self.slots[var.index()];
        self.narrowed.push((var, std::mem::replace(slot, value)));
        if let Source::Primitive(primitive, a, b) = *source
            && let Some((word, depth)) = value.range().single().zip(depth.checked_sub(1))
            && let Some(ranges) =
                range::assume(primitive, word, self.get(a).range(), self.get(b).range())
        {
            self.narrow(a, Value::Int(ranges.0), depth);
            self.narrow(b, Value::Int(ranges.1), depth);
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.slots.len(), self.narrowed.len())
    }

    pub(super) fn restore(&mut self, Mark(slots, narrowed): Mark) {
        for (var, value) in self.narrowed.drain(narrowed..).rev() {
            self.slots[var.index()].0 = value;
        }
        self.slots.truncate(slots);
    }
}
