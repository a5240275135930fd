//! A place in assembly code that is being made, and what holds there.

use crate::syntax::{Name, Op, Operand, Register, Sequence};
use crate::types::{Head, State, Ty};

/// The start of a block.
#[derive(Clone)]
pub(super) struct Header {
    pub(super) label: Name,
    pub(super) binders: Vec<Name>,
    pub(super) demands: State,
}

#[derive(Clone)]
pub(super) struct Point {
    pub(super) state: State,
    /// The variables that were bound since the boundary or function began. A new block must bind them again.
    pub(super) locals: Vec<Name>,
    /// How many visible slots, from the bottom, are to be left as they were found.
    pub(super) base: usize,
    /// How many may not be changed for now. A loop keeps its counter there.
    pub(super) floor: usize,
    /// The block that it is in, unless that is the component's first sequence.
    pub(super) header: Option<Header>,
    pub(super) ops: Vec<Op>,
    /// The component's first sequence, once that has ended.
    pub(super) entry: Option<Sequence>,
}

impl Header {
    /// The block, instantiated with the variables of the same names.
    pub(super) fn operand(&self) -> Operand {
        let label = Operand::Label(self.label);
        if self.binders.is_empty() {
            label
        } else {
            label.instantiate(self.binders.iter().copied().map(Ty::free).collect())
        }
    }
}

impl Point {
    pub(super) fn new(state: State, base: usize) -> Point {
        Point {
            state,
            locals: Vec::new(),
            base,
            floor: base,
            header: None,
            ops: Vec::new(),
            entry: None,
        }
    }

    /// Goes on in a block.
    pub(super) fn enter(&mut self, header: Header) {
        (self.state, self.locals, self.ops) =
            (header.demands.clone(), header.binders.clone(), Vec::new());
        self.header = Some(header);
    }

    pub(super) fn marks(&self, register: Register) -> bool {
        self.state.marker.head() == Head::Register(register)
    }

    /// How many of the top slots can be popped, overwritten or shown to other code.
    pub(super) fn free_slots(&self) -> usize {
        let above_floor = self.state.stack.height() - self.floor;
        if let Head::Slot(index) = self.state.marker.head() {
            index.min(above_floor)
        } else {
            above_floor
        }
    }

    pub(super) fn below(&self, slots: usize) -> Ty {
        self.state.stack.below(slots).expect("the slots are visible").clone()
    }

    pub(super) fn type_in(&self, register: Register) -> Ty {
        self.state.get(register).expect("the register is set").clone()
    }

    /// Adds an instruction that gives a register a type.
    pub(super) fn write(&mut self, register: Register, ty: Ty, op: Op) -> Register {
        self.ops.push(op);
        self.state.set(register, ty);
        register
    }

    fn follow(&mut self, from: Head, to: Head) {
        if self.state.marker.head() == from {
            self.state.marker = Ty::leaf(to);
        }
    }

    pub(super) fn mv(&mut self, to: Register, from: Register) {
        if to != from {
            self.write(to, self.type_in(from), Op::Mv(to, Operand::Register(from)));
            self.follow(Head::Register(from), Head::Register(to));
        }
    }

    pub(super) fn sld(&mut self, register: Register, index: usize) -> Register {
        self.follow(Head::Slot(index), Head::Register(register));
        self.write(register, self.below(index).parts()[0].clone(), Op::Sld(register, index))
    }

    pub(super) fn sst(&mut self, index: usize, register: Register) {
        self.ops.push(Op::Sst(index, register));
        self.state.stack =
            self.state.stack.with_slot(index, self.type_in(register)).expect("the slot is visible");
        self.follow(Head::Register(register), Head::Slot(index));
    }

    /// Replaces top slots, with no instruction.
    pub(super) fn restack(&mut self, popped: usize, pushed: &[Ty]) {
        self.state.stack = self.below(popped).under(pushed);
        self.state.marker = self.state.marker.shifted(popped, pushed.len());
    }

    pub(super) fn push(&mut self, register: Register) {
        self.ops.push(Op::Salloc(1));
        self.restack(0, &[Ty::unit()]);
        self.sst(0, register);
    }

    pub(super) fn sfree(&mut self, count: usize) {
        self.ops.extend((count > 0).then_some(Op::Sfree(count)));
        self.restack(count, &[]);
    }

    pub(super) fn free_down_to(&mut self, height: usize) {
        self.sfree(self.state.stack.height() - height);
    }

    /// Puts the return address on the stack, if it is in a register.
    pub(super) fn save_marker(&mut self) {
        if let Head::Register(register) = self.state.marker.head() {
            self.push(register);
        }
    }

    /// Puts the return address in `ra`, if there is one.
    pub(super) fn restore_marker(&mut self) {
        match self.state.marker.head() {
            Head::Register(register) => self.mv(Register::RA, register),
            Head::Slot(index) => drop(self.sld(Register::RA, index)),
            _ => {}
        }
    }

    /// Hides the stack below some slots, under the marker `end` too.
    pub(super) fn protect(&mut self, visible: usize, name: Name) {
        let (hidden, tail) = (self.below(visible), Ty::free(name));
        let rename = |stack: &Ty| tail.under(&super::maker::slots_above(stack, &hidden));
        if let [result, stack] = self.state.marker.parts() {
            self.state.marker = Ty::end(result.clone(), rename(stack));
        }
        self.state.stack = rename(&self.state.stack);
        self.ops.push(Op::Protect(self.state.stack.slots().cloned().collect(), name));
        self.locals.push(name);
        self.base = self.base.saturating_sub(hidden.height());
        self.floor = self.base;
    }
}
