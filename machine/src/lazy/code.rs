//! An image, predecoded. An operand is a [`Word`]: a slot of the frame, or the value itself. What is
//! wrong with a word of the image is known by now, and waits in an [`Op::Fault`].

use zarf_isa::word::FIRST_ID;
use zarf_isa::{Fault, Primitive};

use super::word::Word;

/// A position in [`Code::instructions`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Pc(pub(super) u32);

impl Pc {
    #[inline(always)]
    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(super) fn next(self) -> Pc {
        Pc(self.0 + 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// For each instruction, its word in the image.
    pub(super) words: Vec<u32>,
    pub(super) operands: Vec<Word>,
    pub(super) branches: Vec<Branch>,
    /// Each definition's arity and kind.
    pub(super) definitions: Vec<(usize, Callee)>,
    /// Where a run starts.
    pub(super) main: Function,
}

impl Code {
    /// The arity and kind of what has this id.
    #[inline(always)]
    pub(super) fn callee(&self, id: u32) -> Option<(usize, Callee)> {
        match id.checked_sub(FIRST_ID) {
            Some(position) => self.definitions.get(position as usize).copied(),
            None => Primitive::from_id(id).map(|it| (it.arity(), Callee::Primitive(it))),
        }
    }

    /// The operands that an instruction reads, in the order of its words.
    pub(super) fn reads(&self, pc: Pc) -> &[Word] {
        &self.operands[self.instructions[pc.index()].operands.range()]
    }

    /// The branches of a `case`, the last of which is an `else` or an `end`.
    pub(super) fn branches_from(&self, first: u32) -> &[Branch] {
        let rest = &self.branches[first as usize..];
        let last = rest.iter().position(|branch| matches!(branch.test, Test::Else | Test::End));
        &rest[..last.map_or(0, |last| last + 1)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Function(Function),
    Constructor,
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Function {
    pub(super) entry: Pc,
    /// The most slots that its frame has on any path.
    pub(super) frame: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub(super) op: Op,
    /// How many slots of the frame are filled. A `let` fills the next.
    pub(super) top: u32,
    /// What a `let` applies, and to what.
    pub(super) form: Form,
    pub(super) operands: List,
    /// A copy of the first operands, which are all of them for most. Zeros fill the rest.
    pub(super) first: [Word; 3],
    /// The tag for the object that a `let` makes, and the id for its info word.
    pub(super) tag: u32,
    pub(super) id: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Op {
    Fault(Fault),
    /// A `let` whose value needs no object.
    Copy,
    /// A `let` that makes an object, and names it.
    Let,
    /// The same for arithmetic, when the next instruction is a `case` on it.
    Test(Primitive),
    /// A `let` whose value is returned at once, and so needs neither a thunk nor a name.
    Tail,
    /// A `rec` is one of these for each member. It is no step.
    Reserve,
    /// A `let` of a group, whose name is already in this slot.
    Member(u32),
    Result,
    /// Tries [`Code::branches`] from this one on.
    Case(u32),
}

/// What a `let` makes of its operands. All but the first are thunks.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Form {
    /// Data or a closure: its tag, and the id for its info word.
    Value { tag: u32, id: u32 },
    /// A function gets exactly its arguments.
    Call(Function),
    /// So does a primitive that only computes.
    Arithmetic(Primitive),
    /// So does `getint`, `putint` or `gc`.
    Effect(Primitive),
    /// The first operand is applied to the others.
    Apply,
}

/// Some of [`Code::operands`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct List {
    pub(super) first: u32,
    pub(super) count: u32,
}

impl List {
    #[inline(always)]
    pub(super) fn range(self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub(super) test: Test,
    pub(super) body: Pc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Literal(i32),
    Constructor { fields: u16, id: u32 },
    Else,
    End,
}
