//! C♭ (Figure 5): no structs, one type of pointer, addresses in bytes, and locals in place of scopes.

pub(crate) mod image;
pub(crate) mod interpreter;
mod optimise;
mod print;
mod promote;
mod structs;
mod translate;

use zarf_evidence::Span;

use crate::low::{FunctionId, GlobalId, Operator};

pub(crate) use optimise::Optimiser;
pub(crate) use print::print;
pub(crate) use translate::translate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Unit,
    Int32,
    Int64,
    Pointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local(pub usize);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Declaration {
    pub ty: Type,
    /// Whether it is assigned in more than one place.
    pub mutable: bool,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub arity: usize,
    /// The parameters come first.
    pub locals: Vec<Declaration>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub op: Op,
    /// They are evaluated from left to right.
    pub args: Vec<Expr>,
    pub ty: Type,
    pub span: Span,
}

/// Each with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Const(u64),
    Local(Local),
    /// The address of a global.
    Global(GlobalId),
    /// value
    Assign(Local),
    /// Any number. The last gives the value, unless the type is unit.
    Sequence,
    /// condition, then, else
    If,
    /// from, to, body
    For(Local),
    /// condition, body
    While,
    Call(FunctionId),
    /// left, right
    Binary(Operator),
    /// value, of the other width
    Convert,
    /// address. The number is of bytes, here and below.
    Read(u32),
    /// address, value
    Write(u32),
    /// to, from
    Copy(u32),
    /// address
    Zero(u32),
    /// Uninitialised memory, until the end of the function or of the loop's turn.
    New(u32),
    /// start, count, length. It gives the start, and faults if start + count > length.
    Bound,
}

impl Type {
    pub(crate) fn max(self) -> u64 {
        if self == Type::Int64 { u64::MAX } else { u32::MAX.into() }
    }
}

impl Expr {
    pub(crate) fn new(op: Op, args: impl Into<Vec<Expr>>, ty: Type, span: Span) -> Expr {
        Expr { op, args: args.into(), ty, span }
    }

    pub(crate) fn constant(value: u64, ty: Type, span: Span) -> Expr {
        Expr::new(Op::Const(value), [], ty, span)
    }

    pub(crate) fn local(local: Local, ty: Type, span: Span) -> Expr {
        Expr::new(Op::Local(local), [], ty, span)
    }

    pub(crate) fn effect(op: Op, args: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::new(op, args, Type::Unit, span)
    }

    /// This expression, after some others.
    pub(crate) fn after(self, mut steps: Vec<Expr>) -> Expr {
        if steps.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty, self.span);
        steps.push(self);
        Expr::new(Op::Sequence, steps, ty, span)
    }

    pub(crate) fn binary(self, operator: Operator, right: Expr) -> Expr {
        let (ty, span) = (if operator.compares() { Type::Int32 } else { self.ty }, self.span);
        Expr::new(Op::Binary(operator), [self, right], ty, span)
    }

    /// An operator with a constant on its right.
    pub(crate) fn with(self, operator: Operator, value: impl Into<u64>) -> Expr {
        let right = Expr::constant(value.into(), self.ty, self.span);
        self.binary(operator, right)
    }

    pub(crate) fn offset(self, bytes: u32) -> Expr {
        if bytes == 0 { self } else { self.with(Operator::Add, bytes) }
    }

    pub(crate) fn as_const(&self) -> Option<u64> {
        if let Op::Const(value) = self.op { Some(value) } else { None }
    }

    /// An address as a base and a constant offset.
    pub(crate) fn split_offset(&self) -> (&Expr, u32) {
        match (self.op, self.ty, self.args.get(1).and_then(Expr::as_const)) {
            (Op::Binary(Operator::Add), Type::Pointer, Some(bytes)) => {
                (&self.args[0], bytes as u32)
            }
            _ => (self, 0),
        }
    }

    /// It and all that is inside it.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Expr> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.args.iter().rev());
            Some(next)
        })
    }
}

/// Drops from a list, since a translated program can be several times as deep as its text.
impl Drop for Expr {
    fn drop(&mut self) {
        let mut waiting = std::mem::take(&mut self.args);
        while let Some(mut next) = waiting.pop() {
            waiting.append(&mut next.args);
        }
    }
}

/// The meaning of an operator on words of a type. There is none for a division by zero.
pub(crate) fn compute(operator: Operator, ty: Type, a: u64, b: u64) -> Option<u64> {
    macro_rules! on {
        ($a:expr, $b:expr) => {
            match operator {
                Operator::Add => $a.wrapping_add($b),
                Operator::Sub => $a.wrapping_sub($b),
                Operator::Mul => $a.wrapping_mul($b),
                Operator::Div => $a.checked_div($b)?,
                Operator::Rem => $a.checked_rem($b)?,
                Operator::And => $a & $b,
                Operator::Or => $a | $b,
                Operator::Xor => $a ^ $b,
                Operator::Shl => $a.wrapping_shl(b as u32),
                Operator::Shr => $a.wrapping_shr(b as u32),
                Operator::Rotl => $a.rotate_left(b as u32),
                Operator::Rotr => $a.rotate_right(b as u32),
                Operator::Eq => (a == b).into(),
                Operator::Ne => (a != b).into(),
                Operator::Lt => (a < b).into(),
                Operator::Le => (a <= b).into(),
                Operator::Gt => (a > b).into(),
                Operator::Ge => (a >= b).into(),
            }
        };
    }
    Some(if ty == Type::Int64 { on!(a, b) } else { u64::from(on!(a as u32, b as u32)) })
}
