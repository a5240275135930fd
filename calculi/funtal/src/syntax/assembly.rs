//! The terms of T.

use std::fmt;
use std::rc::Rc;

use zarf_evidence::Span;

use super::{Arithmetic, Expr, Name};
use crate::deep;
use crate::types::{Head, State, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Register(u8);

impl Register {
    pub(crate) const R1: Register = Register(0);
    pub(crate) const R2: Register = Register(1);
    pub(crate) const RA: Register = Register(7);
    pub(crate) const ALL: [Register; 8] = {
        let r = Register;
        [r(0), r(1), r(2), r(3), r(4), r(5), r(6), r(7)]
    };

    pub(crate) fn index(self) -> usize {
        usize::from(self.0 & 7)
    }

    pub(crate) fn name(self) -> &'static str {
        ["r1", "r2", "r3", "r4", "r5", "r6", "r7", "ra"][self.index()]
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Instructions, of which the last and no other is a jump or `halt`.
pub(crate) type Sequence = Rc<[Instruction]>;

#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) label: Name,
    pub(crate) value: HeapValue,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum HeapValue {
    Tuple(Mutability, Vec<Operand>),
    Code(Block),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mutability {
    Ref,
    Box,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// What the body calls the variables that its type binds.
    pub(crate) binders: Vec<Name>,
    pub(crate) ty: Ty,
    pub(crate) body: Sequence,
}

/// A small value. One with no register or label in it is a word.
#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Unit,
    Int(i64),
    Label(Name),
    /// A label that has been loaded: its address in the small-step machine's heap, and the name that it had.
    Address(usize, Name),
    Register(Register),
    Wrapped(Rc<Wrapped>),
}

#[derive(Debug)]
pub(crate) struct Wrapped {
    pub(crate) wrapper: Wrapper,
    pub(crate) inner: Operand,
}

#[derive(Clone, Debug)]
pub(crate) enum Wrapper {
    Pack { witness: Ty, ty: Ty },
    Fold(Ty),
    Instantiate(Vec<Ty>),
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) span: Span,
}

/// What an instruction does. Operands stand in the order of the source.
#[derive(Clone, Debug)]
pub(crate) enum Op {
    Arithmetic(Arithmetic, Register, Register, Operand),
    Bnz(Register, Operand),
    Mv(Register, Operand),
    Ld(Register, Register, usize),
    St(Register, usize, Register),
    Alloc(Mutability, Register, usize),
    Salloc(usize),
    Sfree(usize),
    Sld(Register, usize),
    Sst(usize, Register),
    Unpack(Name, Register, Operand),
    Unfold(Register, Operand),
    Protect(Vec<Ty>, Name),
    Import(Import),
    Jmp(Operand),
    Call(Operand, Ty, Ty),
    Ret(Register, Register),
    Halt(Ty, Ty, Register),
}

/// `import destination, hidden as tail, ty TF{body}`
#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub(crate) destination: Register,
    pub(crate) hidden: Ty,
    pub(crate) tail: Name,
    pub(crate) ty: Ty,
    pub(crate) body: Expr,
    /// Whether the body as written has a boundary or an application. Values that are put into it later run no code.
    pub(crate) may_run_assembly: bool,
}

impl Drop for Wrapped {
    fn drop(&mut self) {
        deep(|| self.inner = Operand::Unit);
    }
}

impl Mutability {
    pub(crate) fn tuple(self, fields: &[Ty]) -> Ty {
        Ty::new(if self == Mutability::Ref { Head::Ref } else { Head::Box }, fields)
    }
}

impl Block {
    pub(crate) fn new(binders: Vec<Name>, demands: &State, body: Sequence) -> Block {
        Block { ty: Ty::of_block(&binders, demands), binders, body }
    }

    /// What holds at its first instruction.
    pub(crate) fn entry(&self) -> State {
        let variables: Vec<Ty> = self.binders.iter().copied().map(Ty::free).collect();
        let opened = self.ty.instantiate(&variables).and_then(|ty| ty.demands());
        opened.expect("a block's type binds its variables")
    }
}

impl Operand {
    pub(crate) fn wrap(self, wrapper: Wrapper) -> Operand {
        Operand::Wrapped(Rc::new(Wrapped { wrapper, inner: self }))
    }

    pub(crate) fn instantiate(self, arguments: Vec<Ty>) -> Operand {
        self.wrap(Wrapper::Instantiate(arguments))
    }

    /// Its type, from its outermost annotation or from the type of what is at its core. Nothing is checked.
    pub(crate) fn claimed_type(
        &self,
        of_core: &mut impl FnMut(&Operand) -> Option<Ty>,
    ) -> Option<Ty> {
        match self {
            Operand::Unit => Some(Ty::unit()),
            Operand::Int(_) => Some(Ty::int()),
            Operand::Wrapped(wrapped) => match &wrapped.wrapper {
                Wrapper::Pack { ty, .. } | Wrapper::Fold(ty) => Some(ty.clone()),
                Wrapper::Instantiate(arguments) => {
                    deep(|| wrapped.inner.claimed_type(of_core))?.instantiate(arguments)
                }
            },
            core => of_core(core),
        }
    }
}

impl Import {
    pub(crate) fn new(destination: Register, hidden: Ty, tail: Name, ty: Ty, body: Expr) -> Import {
        Import { destination, hidden, tail, ty, may_run_assembly: body.may_run_assembly(), body }
    }
}

impl Op {
    pub(crate) fn ends_sequence(&self) -> bool {
        matches!(self, Op::Jmp(_) | Op::Call(..) | Op::Ret(..) | Op::Halt(..))
    }

    /// The register that it writes.
    pub(crate) fn destination(&self) -> Option<Register> {
        match *self {
            Op::Arithmetic(_, register, ..)
            | Op::Mv(register, _)
            | Op::Ld(register, ..)
            | Op::Alloc(_, register, _)
            | Op::Sld(register, _)
            | Op::Unpack(_, register, _)
            | Op::Unfold(register, _)
            | Op::Import(Import { destination: register, .. }) => Some(register),
            _ => None,
        }
    }
}

/// Instructions that have no text.
pub(crate) fn sequence(ops: impl IntoIterator<Item = Op>) -> Sequence {
    ops.into_iter().map(|op| Instruction { op, span: Span::NONE }).collect()
}

/// The words that start an instruction.
pub(crate) const MNEMONICS: [&str; 21] = [
    "add", "sub", "mul", "bnz", "mv", "ld", "st", "ralloc", "balloc", "salloc", "sfree", "sld",
    "sst", "unpack", "unfold", "protect", "import", "jmp", "call", "ret", "halt",
];
