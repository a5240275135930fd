//! The terms of F and T (Figures 1, 5 and 6), with their parser and printer.
//!
//! No binder of a T variable has the name of one that it stands under, for the parser renames those that would.
//! The one exception is within a [closed value](Node::is_value), which nothing outside can reach into.

mod lexer;
mod name;
mod parser;
mod print;
mod rewrite;

use std::cell::OnceCell;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

pub(crate) use name::{Name, Scope};
pub(crate) use parser::parse;
pub(crate) use print::Brief;
pub(crate) use rewrite::{Rewrite, size};
use zarf_evidence::Span;

use crate::deep;
use crate::types::{Arrow, Head, State, Ty};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Sub,
    Mul,
}

impl Arithmetic {
    /// Integers have 64 bits, and wrap.
    pub(crate) fn compute(self, left: i64, right: i64) -> i64 {
        match self {
            Arithmetic::Add => left.wrapping_add(right),
            Arithmetic::Sub => left.wrapping_sub(right),
            Arithmetic::Mul => left.wrapping_mul(right),
        }
    }
}

/// An expression of F.
#[derive(Clone, Debug)]
pub(crate) struct Expr(Rc<Node>);

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) form: Form,
    /// Its subexpressions, in the order of evaluation.
    pub(crate) parts: Vec<Expr>,
    pub(crate) span: Span,
    /// Whether the small-step machine has found this to be a closed value.
    pub(crate) is_value: bool,
    /// The type of a closed value, once it is known.
    pub(crate) value_type: OnceCell<Ty>,
}

/// The constructor of an expression. Each says what its parts are.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Variable(Name),
    Unit,
    Int(i64),
    /// Both operands.
    Arithmetic(Arithmetic),
    /// The test, and the arms for zero and for the rest.
    If0,
    /// Its body.
    Lambda(Rc<Lambda>),
    /// The function, and its arguments.
    Apply,
    /// Its content.
    Fold(Ty),
    /// What is unfolded.
    Unfold,
    /// Its fields.
    Tuple,
    /// The tuple.
    Project(usize),
    Boundary(Rc<Boundary>),
    /// The hole of an evaluation context, for typing that: the type of what fills it, and the stack that this leaves.
    Hole(Ty, Ty),
}

/// All of a lambda but its body.
#[derive(Clone, Debug)]
pub(crate) struct Lambda {
    pub(crate) parameters: Vec<(Name, Ty)>,
    pub(crate) takes: Vec<Ty>,
    pub(crate) leaves: Vec<Ty>,
    /// Whether it is written with its prefixes, and so its body can name the tail.
    pub(crate) has_prefixes: bool,
    /// The variable for the stack below the prefix.
    pub(crate) tail: Name,
}

/// `FT[ty, exit] (entry, heap)`
#[derive(Clone, Debug)]
pub(crate) struct Boundary {
    pub(crate) ty: Ty,
    pub(crate) exit: Exit,
    pub(crate) entry: Sequence,
    pub(crate) heap: Vec<Binding>,
}

/// The stack that a boundary leaves.
#[derive(Clone, Debug)]
pub(crate) enum Exit {
    /// `?`: the one that it found.
    Same,
    Stack(Ty),
    /// These slots, over what the `protect` at the start of its component hides.
    OverProtected(Vec<Ty>),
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

impl Expr {
    pub(crate) fn new(form: Form, parts: Vec<Expr>, span: Span) -> Expr {
        Expr(Rc::new(Node { form, parts, span, is_value: false, value_type: OnceCell::new() }))
    }

    /// An expression that has no text.
    pub(crate) fn made(form: Form, parts: Vec<Expr>) -> Expr {
        Expr::new(form, parts, Span::NONE)
    }

    /// An expression that is known to be a closed value.
    pub(crate) fn value(form: Form, parts: Vec<Expr>, span: Span) -> Expr {
        Expr(Rc::new(Node { form, parts, span, is_value: true, value_type: OnceCell::new() }))
    }

    pub(crate) fn apply(self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::made(Form::Apply, std::iter::once(self).chain(arguments).collect())
    }

    fn may_run_assembly(&self) -> bool {
        !self.is_value
            && (matches!(self.form, Form::Apply | Form::Boundary(_))
                || deep(|| self.parts.iter().any(Expr::may_run_assembly)))
    }
}

impl Deref for Expr {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// A run can build values of any depth.
impl Drop for Node {
    fn drop(&mut self) {
        if !self.parts.is_empty() || matches!(self.form, Form::Boundary(_)) {
            deep(|| (self.form, self.parts) = (Form::Unit, Vec::new()));
        }
    }
}

impl Drop for Wrapped {
    fn drop(&mut self) {
        deep(|| self.inner = Operand::Unit);
    }
}

impl Lambda {
    pub(crate) fn ty(&self, result: &Ty) -> Ty {
        let parameters: Vec<Ty> = self.parameters.iter().map(|(_, ty)| ty.clone()).collect();
        Ty::arrow(Arrow {
            parameters: &parameters,
            takes: &self.takes,
            leaves: &self.leaves,
            result,
        })
    }
}

impl Boundary {
    /// The prefix and the variable of the `protect` that its component starts with.
    pub(crate) fn protection(&self) -> Option<(&[Ty], Name)> {
        match &self.entry.first()?.op {
            Op::Protect(prefix, tail) => Some((prefix, *tail)),
            _ => None,
        }
    }

    /// The stack that it leaves, when it finds this one.
    pub(crate) fn leaves(&self, stack: &Ty) -> Ty {
        match &self.exit {
            Exit::Same => stack.clone(),
            Exit::Stack(written) => written.clone(),
            Exit::OverProtected(slots) => {
                let kept = self.protection().map_or(0, |(prefix, _)| prefix.len());
                stack.below(kept).unwrap_or(stack.tail()).under(slots)
            }
        }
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
