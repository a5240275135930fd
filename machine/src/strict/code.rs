//! An image, predecoded. Each instruction of the binary is one [`Instruction`], whose operands are slots
//! of the activation record. What is wrong with a word is known by now, and waits in an [`Op::Fault`].

use zarf_isa::{Fault, Primitive, word};

use super::Plant;

/// A position in [`Code::instructions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pc(pub(super) u32);

impl Pc {
    /// Where `main` returns to.
    pub(super) const HALT: Pc = Pc(0);
    /// Where a function returns to when arguments are waiting for its result.
    pub(super) const RESUME: Pc = Pc(1);

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(super) fn next(self) -> Pc {
        Pc(self.0 + 1)
    }

    /// Whether an instruction of the binary is here.
    #[inline(always)]
    pub(super) fn is_instruction(self) -> bool {
        self.0 > Pc::RESUME.0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// One for each instruction.
    pub(super) places: Vec<Place>,
    pub(super) operands: Vec<Operand>,
    pub(super) branches: Vec<Branch>,
    /// For each integer in the range of an [`Op::Switch`], how many patterns fail before one matches.
    pub(super) misses: Vec<u32>,
    pub(super) definitions: Vec<Definition>,
    pub(super) matches: Vec<Match>,
    /// Where a run starts.
    pub(super) main: Function,
    pub(super) plant: Option<Plant>,
}

impl Code {
    /// The primitive, function or constructor with this id.
    #[inline(always)]
    pub(super) fn callee(&self, id: u32) -> Option<Definition> {
        match id.checked_sub(word::FIRST_ID) {
            Some(position) => self.definitions.get(position as usize).copied(),
            None => Primitive::from_id(id).map(|primitive| Definition {
                arity: primitive.arity() as u32,
                kind: Kind::Primitive(primitive),
            }),
        }
    }

    #[inline(always)]
    pub(super) fn operands(&self, list: List) -> &[Operand] {
        &self.operands[list.first as usize..][..list.count as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Definition {
    pub(super) arity: u32,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Function(Function),
    Constructor,
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Function {
    pub(super) entry: Pc,
    /// The most slots that its record has on any path.
    pub(super) frame: u32,
}

impl Default for Function {
    fn default() -> Function {
        Function { entry: Pc::HALT, frame: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub(super) op: Op,
    /// How many slots of the record are filled. A `let` fills the next.
    pub(super) top: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Slot(u32),
    Literal(i32),
}

/// Some of [`Code::operands`].
#[derive(Clone, Copy, Debug)]
pub(super) struct List {
    pub(super) first: u32,
    pub(super) count: u32,
}

/// The operands of a primitive, when the first is no literal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) left: u32,
    pub(super) right: Operand,
}

/// [`Op::Apply`], [`Op::Enter`] and [`Op::Case`] can do all that a binary asks. Most others are short ways
/// to do a common form of them, and charge the same states.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Op {
    Halt,
    Resume,
    Fault(Fault),
    Copy(Operand),
    Result(Operand),
    /// Gives arguments to the value in a slot.
    Apply {
        tail: bool,
        closure: u32,
        arguments: List,
    },
    /// Gives arguments to the primitive, function or constructor with an id.
    Enter {
        tail: bool,
        id: u32,
        arguments: List,
    },
    /// Tries [`Code::branches`] from `first` on.
    Case {
        first: u32,
        scrutinee: Operand,
    },

    /// A function gets exactly its arguments.
    Call {
        function: Function,
        arguments: List,
    },
    /// The same in tail position. It is `in_place` if no argument needs a slot that an earlier one overwrites.
    TailCall {
        in_place: bool,
        function: Function,
        arguments: List,
    },
    /// A constructor gets exactly its fields.
    Construct {
        id: u32,
        arguments: List,
    },
    /// A `case` with one literal pattern, whose body is next, and `else`.
    If {
        first: u32,
        scrutinee: u32,
        literal: i32,
        otherwise: Pc,
    },
    /// A `case` on a dense range of literals, from `least` on.
    Switch {
        span: u16,
        first: u32,
        scrutinee: u32,
        least: i32,
        misses: u32,
    },
    /// A primitive that is arithmetic on two integers.
    Compute {
        primitive: Primitive,
        left: Operand,
        right: Operand,
    },
    Add(Pair),
    Sub(Pair),
    Mul(Pair),
    And(Pair),
    Or(Pair),
    Xor(Pair),
    Shl(Pair),
    Shr(Pair),
    Eq(Pair),
    Lt(Pair),
    Le(Pair),
    Gt(Pair),
    Ge(Pair),
    Ltu(Pair),
}

impl Op {
    /// The primitive and its operands, if this is a short form of arithmetic.
    pub(super) fn arithmetic(self) -> Option<(Primitive, [Operand; 2])> {
        let (primitive, Pair { left, right }) = match self {
            Op::Compute { primitive, left, right } => return Some((primitive, [left, right])),
            Op::Add(pair) => (Primitive::Add, pair),
            Op::Sub(pair) => (Primitive::Sub, pair),
            Op::Mul(pair) => (Primitive::Mul, pair),
            Op::And(pair) => (Primitive::And, pair),
            Op::Or(pair) => (Primitive::Or, pair),
            Op::Xor(pair) => (Primitive::Xor, pair),
            Op::Shl(pair) => (Primitive::Shl, pair),
            Op::Shr(pair) => (Primitive::Shr, pair),
            Op::Eq(pair) => (Primitive::Eq, pair),
            Op::Lt(pair) => (Primitive::Lt, pair),
            Op::Le(pair) => (Primitive::Le, pair),
            Op::Gt(pair) => (Primitive::Gt, pair),
            Op::Ge(pair) => (Primitive::Ge, pair),
            Op::Ltu(pair) => (Primitive::Ltu, pair),
            _ => return None,
        };
        Some((primitive, [Operand::Slot(left), right]))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub(super) test: Test,
    pub(super) body: Pc,
}

/// The last branch of a `case`, and no other, is an `Else` or an `End`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Literal(i32),
    Constructor { fields: u16, id: u32 },
    Else,
    End,
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub(super) word: u32,
    pub(super) definition: u32,
    /// The innermost match with fields on the path to here, in [`Code::matches`].
    pub(super) matched: Option<u32>,
    /// Whether those fields may still be named.
    pub(super) has_fields: bool,
}

/// The slots that a constructor pattern fills.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub(super) first: u32,
    pub(super) count: u32,
    pub(super) outer: Option<u32>,
}
