//! The notation in which the state table is written.

use std::ops::Deref;

use zarf_evidence::Named;
use zarf_isa::word::Field;
use zarf_netlist::{Operand, Wire};

use super::datapath::{Datapath, STATE_BITS};
use super::ram::Ram;
use super::types::{Kind, Ref, Term};
use crate::{Plant, Reason, State};

/// A row of the state table: what happens in a cycle in which its condition holds.
/// Of two settings of a register the later wins, and a refusal wins over any change of state.
#[derive(Clone, Copy)]
pub(super) struct Row<'d, 'b> {
    datapath: &'d Datapath<'b>,
    condition: Wire<'b>,
}

impl<'b> Deref for Row<'_, 'b> {
    type Target = Datapath<'b>;

    fn deref(&self) -> &Datapath<'b> {
        self.datapath
    }
}

impl<'d, 'b> Row<'d, 'b> {
    pub(super) fn new(datapath: &'d Datapath<'b>, condition: Wire<'b>) -> Self {
        Row { datapath, condition }
    }

    pub(super) fn when(self, condition: Wire<'b>) -> Self {
        Row { condition: self.condition & condition, ..self }
    }

    /// This row, unless a planted fault leaves out what it does.
    pub(super) fn unless(self, plant: Plant) -> Self {
        self.when(!self.planted(plant))
    }

    /// The rows in which a condition holds, and does not.
    pub(super) fn split(self, condition: Wire<'b>) -> (Self, Self) {
        (self.when(condition), self.when(!condition))
    }

    pub(super) fn set(self, register: Wire<'b>, value: impl Operand<'b>) {
        register.set_when(self.condition, value);
    }

    pub(super) fn set_term(self, register: Term<'b>, value: Term<'b>) {
        self.set(register.ty.0, value.ty.0);
        self.set(register.frame, value.frame);
    }

    pub(super) fn increment(self, register: Wire<'b>) {
        self.set(register, register + 1);
    }

    pub(super) fn decrement(self, register: Wire<'b>) {
        self.set(register, register - 1);
    }

    pub(super) fn goto(self, state: State) {
        self.set(self.state, self.code(state));
    }

    pub(super) fn resume_at(self, state: State) {
        self.set(self.resume, self.code(state));
    }

    pub(super) fn refuse_if(self, condition: Wire<'b>, reason: Reason) {
        self.refusals.borrow_mut().push((self.condition & condition, reason));
    }

    pub(super) fn require(self, condition: Wire<'b>, reason: Reason) {
        self.refuse_if(!condition, reason);
    }

    /// Asks for a word, and returns the row in which it arrives. The state waits until then.
    pub(super) fn take_word(self) -> Self {
        self.wanting.set(self.wanting.get() | self.condition);
        self.when(self.valid & !self.at_limit())
    }

    pub(super) fn read<const N: usize>(self, memory: &Ram<'b, N>, address: Wire<'b>) {
        memory.read(self.condition, address);
    }

    pub(super) fn write<const N: usize>(
        self,
        memory: &Ram<'b, N>,
        address: Wire<'b>,
        row: [Wire<'b>; N],
    ) {
        memory.write(self.condition, address, row);
    }

    /// Writes a new node, and returns the ref to it.
    pub(super) fn allocate(self, is_arrow: Wire<'b>, left: Ref<'b>, right: Ref<'b>) -> Ref<'b> {
        self.refuse_if(self.nodes.is_past_end(self.next_node), Reason::MemoryFull);
        self.write(&self.nodes, self.next_node, [left.0, right.0]);
        self.increment(self.next_node);
        Ref::node(is_arrow, left, right, self.number(self.next_node))
    }
}

/// Values that many states use.
impl<'b> Datapath<'b> {
    pub(super) fn code(&self, state: State) -> Wire<'b> {
        self.b.constant(STATE_BITS, state.index() as u64)
    }

    /// A constant, so the gates of a fault that is not planted fold away as they are made.
    pub(super) fn planted(&self, plant: Plant) -> Wire<'b> {
        self.b.bit(self.plant == Some(plant))
    }

    pub(super) fn at_limit(&self) -> Wire<'b> {
        self.position.eq(self.limit)
    }

    /// A field of the arriving word.
    pub(super) fn field(&self, field: Field) -> Wire<'b> {
        self.word.slice(field.low + field.width - 1, field.low)
    }

    /// A value known to fit, at the width of numbers.
    pub(super) fn number(&self, value: Wire<'b>) -> Wire<'b> {
        value.resize(self.capacity.number_bits())
    }

    /// Any unsigned value at the width of numbers: all ones if it does not fit.
    pub(super) fn clamp(&self, value: Wire<'b>) -> Wire<'b> {
        let bits = self.capacity.number_bits();
        if value.width() <= bits {
            return value.zext(bits);
        }
        value.slice(value.width() - 1, bits).any().mux((1 << bits) - 1, value.resize(bits))
    }

    pub(super) fn leaf(&self, kind: Kind, payload: Wire<'b>) -> Ref<'b> {
        Ref::leaf(kind, self.number(payload))
    }

    /// A type whose variables' bindings start at address 0.
    pub(super) fn at_first_frame(&self, ty: Ref<'b>) -> Term<'b> {
        Term { ty, frame: self.b.constant(self.capacity.binding_bits(), 0) }
    }

    /// The two parts of a term whose node was last read.
    pub(super) fn parts(&self, term: Term<'b>) -> [Term<'b>; 2] {
        self.nodes.row.map(|part| term.part(part))
    }
}
