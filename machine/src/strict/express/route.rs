//! The code of the express loop: one [`Op`] for each instruction, at the same [`Pc`].

use zarf_isa::Primitive;

use crate::strict::Word;
use crate::strict::code::Pc;

/// A place in the window. The link is at 0, so this is one more than the datapath's slot.
pub(super) type Slot = u16;

/// The words of a window: a power of two of slots, and 16 for what is copied from the last one on.
/// The wide one is for a program with a long function. It takes more of the host's memory, and time to clear.
pub(super) const NARROW: usize = (1 << 8) + 16;
pub(super) const WIDE: usize = (1 << 14) + 16;
/// An instruction first writes its literals to the last slots, which are stale, and then reads all its operands alike.
pub(super) const LITERALS: [Slot; 3] = [Slot::MAX, Slot::MAX - 1, Slot::MAX - 2];

pub(super) struct Route {
    pub(super) window: usize,
    /// Padded to a power of two.
    pub(super) ops: Vec<Op>,
    /// For each instruction, the cost of the way to it from the last one that charges.
    pub(super) uncharged: Vec<Cost>,
    /// The most steps from one charge to the next.
    pub(super) longest: u64,
    /// By id, the arity of what a closure may hold, and what that is.
    pub(super) targets: Vec<(u8, Target)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) steps: u16,
    pub(super) cycles: u16,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Function(Pc),
    Arithmetic(Primitive),
    Other,
}

/// One operand or two, and the slot of their result.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub(super) top: Slot,
    pub(super) left: Slot,
    pub(super) right: Slot,
    pub(super) literal: i32,
}

/// A `case` with one literal pattern, whose body is next, and `else`.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub(super) literal: i32,
    pub(super) otherwise: Pc,
}

/// A constructor pattern.
#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub(super) id: u32,
    pub(super) fields: u8,
    pub(super) body: Pc,
}

/// A `case` on data with one pattern or two, and no `else`.
#[derive(Clone, Copy)]
pub(super) struct Arms {
    pub(super) scrutinee: Slot,
    pub(super) top: Slot,
    pub(super) first: Arm,
    pub(super) second: Arm,
}

/// Some arguments.
#[derive(Clone, Copy)]
pub(super) struct Sources {
    pub(super) width: Width,
    pub(super) slots: [Slot; 16],
    pub(super) literals: [i32; 3],
}

/// How many words are copied. The first two allow only one literal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Two,
    Four,
    Eight,
    Sixteen,
}

/// One with a [`Cost`] charges it, and it includes the way there. The size is a power of two, for the sake of indexing.
#[derive(Clone, Copy)]
#[repr(u8, align(32))]
pub(super) enum Op {
    /// It is for the datapath.
    Detour,
    /// This `let` and those that follow, as many as only copy.
    Copies {
        top: Slot,
        count: u8,
        sources: Sources,
    },
    Add(Sum),
    Sub(Sum),
    Mul(Sum),
    And(Sum),
    Or(Sum),
    Xor(Sum),
    Shl(Sum),
    Shr(Sum),
    Compute(Primitive, Sum),
    Port(Primitive, Sum),
    // These do the `case` that follows too.
    IfEq(Sum, Fork),
    IfLt(Sum, Fork),
    IfLe(Sum, Fork),
    IfLtu(Sum, Fork),
    IfAnd(Sum, Fork),
    If(Slot, Fork),
    Match(Arms),
    /// A `case` with one pattern, and the `result` of one of its fields.
    Select {
        scrutinee: Slot,
        field: u8,
        cost: Cost,
        id: u32,
    },
    /// Any other `case`: its scrutinee, the slot of the first field, and the position of its first branch.
    Case(Slot, Slot, u32),
    /// Data without fields.
    Constant(Slot, Word),
    /// Data, or a closure.
    Make {
        top: Slot,
        count: u8,
        tag: u32,
        id: u32,
        sources: Sources,
    },
    /// The same, and the `result` that returns it.
    MakeResult {
        count: u8,
        cost: Cost,
        tag: u32,
        id: u32,
        sources: Sources,
    },
    Result(Sum, Cost),
    AddResult(Sum, Cost),
    Call {
        top: Slot,
        cost: Cost,
        entry: Pc,
        sources: Sources,
    },
    TailCall {
        cost: Cost,
        entry: Pc,
        sources: Sources,
    },
    Apply {
        top: Slot,
        closure: Slot,
        count: u8,
        tail: bool,
        cost: Cost,
        sources: Sources,
    },
}
