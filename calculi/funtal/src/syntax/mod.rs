//! The terms of F and T (Figures 1, 5 and 6), with their parser and printer.
//!
//! No binder of a T variable has the name of one that it stands under, for the parser renames those that would.
//! The one exception is within a [closed value](Node::is_value), which nothing outside can reach into.

mod assembly;
mod lexer;
mod name;
mod parser;
mod print;
mod rewrite;

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;

pub(crate) use assembly::{
    Binding, Block, HeapValue, Import, Instruction, MNEMONICS, Mutability, Op, Operand, Register,
    Sequence, Wrapper, sequence,
};
pub(crate) use name::{Name, Scope};
pub(crate) use parser::parse;
pub(crate) use print::Brief;
pub(crate) use rewrite::{Rewrite, size};
use zarf_evidence::Span;

use crate::deep;
use crate::types::{Arrow, Ty};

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
                stack.below(kept).unwrap_or_else(|| stack.tail()).under(slots)
            }
        }
    }
}
