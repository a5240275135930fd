//! Programs that `check` has accepted.

use zarf_evidence::Span;

use crate::layout::Layouts;
use crate::syntax::Operator;
use crate::types::{Path, TypeId, Types};

#[derive(Debug)]
pub(crate) struct Module {
    pub types: Types,
    pub layouts: Layouts,
    /// Those of the file, and then those that `==` on data stands for.
    pub functions: Vec<Function>,
    /// How many of them the file declares.
    pub declared: usize,
}

impl Module {
    /// The functions of the file, with their numbers.
    pub(crate) fn own_functions(&self) -> impl Iterator<Item = (usize, &Function)> {
        self.functions[..self.declared].iter().enumerate()
    }
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: String,
    pub span: Span,
    /// They are the first slots.
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
    /// The name of each variable.
    pub slots: Vec<String>,
    pub body: Expr,
    pub callees: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub ty: TypeId,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Int(u64),
    Variable(usize, Path),
    /// The bits of an integer from this one up, as many as the type has.
    Bits(Box<Expr>, u32),
    Tuple(Vec<Expr>),
    Case(u32, Box<Expr>),
    Call(usize, Vec<Expr>),
    Not(Box<Expr>),
    /// On integers, or on the numbers of constructors that hold nothing.
    Binary(Operator, Box<Expr>, Box<Expr>),
    Let(Vec<(usize, TypeId, Expr)>, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
}

#[derive(Debug)]
pub(crate) struct Arm {
    pub span: Span,
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Debug)]
pub(crate) enum Pattern {
    Any,
    Bind(usize),
    Case { case: u32, of: u32, payload: Box<Pattern> },
    Tuple(Vec<Pattern>),
    Or(Vec<Pattern>),
}
