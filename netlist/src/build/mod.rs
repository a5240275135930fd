//! Writing netlists in Rust.

mod arena;
mod derived;
mod fold;
mod memory;
mod substitute;
mod verilog;
mod wire;

use std::cell::{Ref, RefCell, RefMut};

use crate::{Bits, Input, Netlist, Node, NodeId, Origin, Property, Signal, Sort, State};
use arena::Arena;
pub use memory::Memory;
pub use wire::{Operand, Wire};

/// A netlist under construction. Equal nodes are shared and constants are folded as they are made.
///
/// Every method takes `&self` and every [`Wire`] is `Copy`, so expressions nest. To keep a wire past
/// [`Builder::finish`], keep its [`Wire::id`].
///
/// # Panics
/// Methods of `Builder`, [`Wire`] and [`Memory`] panic on a mistake in the calling code: operands of the wrong
/// sort, a width of 0, an integer too large for its width, or a wire of another builder.
#[derive(Debug)]
pub struct Builder {
    arena: RefCell<Arena>,
}

impl Netlist {
    /// Reopens the netlist, to add to it. Every [`NodeId`], input and state keeps its number.
    pub fn into_builder(self) -> Builder {
        Builder { arena: RefCell::new(Arena::new(self)) }
    }
}

impl Builder {
    /// An empty netlist called `name`.
    pub fn new(name: &str) -> Self {
        Netlist { name: name.to_owned(), ..Netlist::default() }.into_builder()
    }

    /// The finished netlist.
    pub fn finish(self) -> Netlist {
        self.arena.into_inner().netlist
    }

    /// The netlist so far. Drop it before building further.
    pub fn netlist(&self) -> Ref<'_, Netlist> {
        Ref::map(self.arena.borrow(), |arena| &arena.netlist)
    }

    pub(crate) fn edit(&self) -> RefMut<'_, Netlist> {
        RefMut::map(self.arena.borrow_mut(), |arena| &mut arena.netlist)
    }

    /// The wire of an existing node.
    pub fn wire(&self, id: NodeId) -> Wire<'_> {
        Wire { builder: self, id }
    }

    /// The wire with this hierarchical name.
    pub fn signal(&self, name: &str) -> Option<Wire<'_>> {
        self.netlist().signal(name).map(|signal| self.wire(signal.node))
    }

    /// Adds any operation on existing nodes.
    pub fn add(&self, node: Node) -> Wire<'_> {
        self.wire(self.arena.borrow_mut().add(node))
    }

    /// The constant `value`, which must fit in `width` bits.
    pub fn constant(&self, width: u32, value: u64) -> Wire<'_> {
        assert!(width >= 64 || value >> width == 0, "{value} does not fit in {width} bits");
        self.bits(Bits::new(width, value))
    }

    /// A constant of any width.
    pub fn bits(&self, value: Bits) -> Wire<'_> {
        self.add(Node::Const(value))
    }

    /// A one-bit constant.
    pub fn bit(&self, value: bool) -> Wire<'_> {
        self.bits(value.into())
    }

    /// A bit-vector input.
    pub fn input(&self, name: &str, width: u32) -> Wire<'_> {
        self.input_of(name, Sort::Bits(width))
    }

    /// An input of any sort.
    pub fn input_of(&self, name: &str, sort: Sort) -> Wire<'_> {
        self.free(name, sort, Origin::Port).named(name)
    }

    /// An input that is not among the signals.
    pub(crate) fn free(&self, name: &str, sort: Sort, origin: Origin) -> Wire<'_> {
        let index = self.netlist().inputs.len();
        let wire = self.leaf(name, Node::Input(index), sort);
        self.edit().inputs.push(Input { name: name.to_owned(), node: wire.id, origin });
        wire
    }

    /// A state of any sort with neither a first nor a next value: see [`Wire::init`] and [`Wire::set`].
    pub fn state(&self, name: &str, sort: Sort) -> Wire<'_> {
        self.hidden_state(name, sort).named(name)
    }

    /// A state that is not among the signals.
    pub(crate) fn hidden_state(&self, name: &str, sort: Sort) -> Wire<'_> {
        let index = self.netlist().states.len();
        let wire = self.leaf(name, Node::State(index), sort);
        self.edit().states.push(State {
            name: name.to_owned(),
            node: wire.id,
            init: None,
            next: None,
            clocks: Vec::new(),
        });
        wire
    }

    /// A register that starts with any value and keeps it, until [`Wire::init`], [`Wire::set`] or
    /// [`Wire::set_when`] says otherwise.
    pub fn register(&self, name: &str, width: u32) -> Wire<'_> {
        let register = self.state(name, Sort::Bits(width));
        register.set(register);
        register
    }

    /// A memory of 2<sup>`address_width`</sup> words that starts with any contents.
    pub fn memory(&self, name: &str, address_width: u32, word_width: u32) -> Memory<'_> {
        let contents = self.state(name, Sort::Array { index: address_width, element: word_width });
        contents.set(contents);
        Memory { contents }
    }

    /// Declares an output port.
    pub fn output(&self, name: &str, wire: Wire<'_>) {
        let node = self.own(wire.named(name));
        self.edit().outputs.push(Signal::new(name, node));
    }

    /// Restricts runs to those in which `holds` is 1 in every cycle.
    pub fn constrain(&self, name: &str, holds: Wire<'_>) {
        let property = self.property(name, holds);
        self.edit().constraints.push(property);
    }

    /// Declares that `fails` should never be 1.
    pub fn bad(&self, name: &str, fails: Wire<'_>) {
        let property = self.property(name, fails);
        self.edit().bads.push(property);
    }

    /// Removes the bad properties, and returns them.
    pub fn take_bads(&self) -> Vec<Property> {
        std::mem::take(&mut self.edit().bads)
    }

    /// Removes the constraints, and returns them.
    pub fn take_constraints(&self) -> Vec<Property> {
        std::mem::take(&mut self.edit().constraints)
    }

    /// Lets every state start with any value, as in the step of an induction.
    pub fn forget_initial_values(&self) {
        self.edit().states.iter_mut().for_each(|state| state.init = None);
    }

    /// Names values of the signal called `signal`, for traces, claims and Verilog.
    pub fn enumerate<S: Into<String>>(
        &self,
        signal: &str,
        members: impl IntoIterator<Item = (S, u64)>,
    ) {
        let width =
            self.signal(signal).unwrap_or_else(|| panic!("no signal is called {signal}")).width();
        let members = members
            .into_iter()
            .map(|(name, value)| (name.into(), Bits::new(width, value)))
            .collect();
        let mut netlist = self.edit();
        let index = netlist.by_name[signal];
        netlist.signals[index].members = members;
    }

    /// The wires side by side, the first one highest, as in Verilog's `{a, b, c}`. There must be at least one.
    pub fn concat<'b>(&'b self, parts: impl IntoIterator<Item = Wire<'b>>) -> Wire<'b> {
        balanced(parts, Wire::concat).expect("a concatenation has at least one part")
    }

    /// Whether all of the one-bit wires are 1.
    pub fn all<'b>(&'b self, bits: impl IntoIterator<Item = Wire<'b>>) -> Wire<'b> {
        balanced(bits, |a, b| a & b).unwrap_or_else(|| self.bit(true))
    }

    /// Whether any of the one-bit wires is 1.
    pub fn any<'b>(&'b self, bits: impl IntoIterator<Item = Wire<'b>>) -> Wire<'b> {
        balanced(bits, |a, b| a | b).unwrap_or_else(|| self.bit(false))
    }

    /// The value of the first case whose condition is 1, else `otherwise`.
    pub fn select<'b>(
        &'b self,
        cases: impl IntoIterator<Item = (Wire<'b>, Wire<'b>)>,
        otherwise: Wire<'b>,
    ) -> Wire<'b> {
        let cases: Vec<_> = cases.into_iter().collect();
        cases
            .into_iter()
            .rev()
            .fold(otherwise, |rest, (condition, value)| condition.mux(value, rest))
    }

    /// Adds a signal, unless its name is empty or taken.
    pub(crate) fn declare(&self, signal: Signal) {
        let mut netlist = self.edit();
        if !signal.name.is_empty() && !netlist.by_name.contains_key(&signal.name) {
            let index = netlist.signals.len();
            netlist.by_name.insert(signal.name.clone(), index);
            netlist.signals.push(signal);
        }
    }

    fn leaf(&self, name: &str, node: Node, sort: Sort) -> Wire<'_> {
        assert!(
            sort.width() > 0 && !matches!(sort, Sort::Array { index: 0, .. }),
            "{name} has a width of 0"
        );
        let id = self.arena.borrow_mut().intern(node, sort);
        self.wire(id)
    }

    fn property(&self, name: &str, wire: Wire<'_>) -> Property {
        assert_eq!(wire.sort(), Sort::Bits(1), "the sort of {name}");
        Property { name: name.to_owned(), node: self.own(wire), place: None }
    }

    fn own(&self, wire: Wire<'_>) -> NodeId {
        assert!(std::ptr::eq(self, wire.builder), "a wire of another builder");
        wire.id
    }
}

/// Joins neighbours round by round, so that the result's depth is logarithmic.
fn balanced<T: Copy>(items: impl IntoIterator<Item = T>, join: impl Fn(T, T) -> T) -> Option<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    while items.len() > 1 {
        items = items.chunks(2).filter_map(|pair| pair.iter().copied().reduce(&join)).collect();
    }
    items.pop()
}
