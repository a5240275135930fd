//! λow* (Figure 4): typed terms, as the checker leaves them.

mod datum;
mod operator;
mod types;

use std::rc::Rc;

use zarf_evidence::Span;

pub(crate) use datum::Datum;
pub(crate) use operator::Operator;
pub(crate) use types::{Buffer, Length, Struct, Type, Width};

/// A variable, by its position among those of its function. Parameters come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FunctionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GlobalId(pub usize);

#[derive(Debug, Default)]
pub(crate) struct Module {
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
}

/// A buffer that lasts as long as the program. A global integer or struct is a buffer of one.
#[derive(Debug)]
pub(crate) struct Global {
    pub name: String,
    pub element: Type,
    pub contents: Rc<[Datum]>,
    pub writable: bool,
    /// Whether it was declared as one value, and not as a buffer.
    pub single: bool,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: String,
    pub span: Span,
    pub exported: bool,
    pub arity: usize,
    pub variables: Vec<Variable>,
    pub result: Type,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Empty for a temporary.
    pub name: String,
    pub span: Span,
    pub ty: Type,
    pub mutable: bool,
}

#[derive(Debug)]
pub(crate) struct Term {
    pub form: Form,
    pub ty: Type,
    pub span: Span,
}

/// Operands are evaluated from left to right.
#[derive(Debug)]
pub(crate) enum Form {
    Int(u64),
    Var(Slot),
    Global(GlobalId),
    /// Binds a variable for the rest of its function.
    Let(Slot, Box<Term>),
    Assign(Slot, Box<Term>),
    /// Has the value of its last term, unless its type is unit. The empty sequence is `()`.
    Sequence(Vec<Term>),
    If(Box<[Term; 3]>),
    /// The first index, the one after the last, and the body.
    For(Slot, Box<[Term; 3]>),
    While(Box<[Term; 2]>),
    Call(FunctionId, Vec<Term>),
    Binary(Operator, Box<[Term; 2]>),
    Cast(Box<Term>),
    /// Evaluates all three, and chooses between the last two without a branch.
    Select(Box<[Term; 3]>),
    /// Each field's position and value, in the order in which they were written.
    Struct(Vec<(usize, Term)>),
    Field(Box<Term>, usize),
    /// `newbuf n e`. Only Figure 6 makes one with no value.
    NewBuf(u32, Option<Box<Term>>),
    /// A `newbuf` with a value for each element.
    NewList(Vec<Term>),
    ReadBuf(Box<[Term; 2]>),
    /// The index is checked before the value is evaluated.
    WriteBuf(Box<[Term; 3]>),
    /// A buffer, a start and a length.
    SubBuf(Box<[Term; 3]>),
    /// `e ⊕ n`, in bytes. Only Figure 6 makes one.
    Offset(Box<Term>, u32),
}

impl Term {
    pub(crate) fn new(form: Form, ty: Type, span: Span) -> Term {
        Term { form, ty, span }
    }

    pub(crate) fn unit(span: Span) -> Term {
        Term::new(Form::Sequence(Vec::new()), Type::Unit, span)
    }

    pub(crate) fn index(value: u32, span: Span) -> Term {
        Term::new(Form::Int(value.into()), Type::INDEX, span)
    }

    pub(crate) fn length(length: Length, span: Span) -> Term {
        match length {
            Length::Fixed(count) => Term::index(count, span),
            Length::Var(slot) => Term::new(Form::Var(slot), Type::INDEX, span),
        }
    }

    /// This term, after some others.
    pub(crate) fn after(self, mut steps: Vec<Term>) -> Term {
        if steps.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        steps.push(self);
        Term::new(Form::Sequence(steps), ty, span)
    }

    /// Its operands, in order.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Term> {
        let (terms, fields): (&[Term], &[(usize, Term)]) = match &self.form {
            Form::Int(_) | Form::Var(_) | Form::Global(_) | Form::NewBuf(_, None) => (&[], &[]),
            Form::Let(_, a)
            | Form::Assign(_, a)
            | Form::Cast(a)
            | Form::Field(a, _)
            | Form::NewBuf(_, Some(a))
            | Form::Offset(a, _) => (std::slice::from_ref(a), &[]),
            Form::While(parts) | Form::Binary(_, parts) | Form::ReadBuf(parts) => (&parts[..], &[]),
            Form::If(parts)
            | Form::For(_, parts)
            | Form::Select(parts)
            | Form::WriteBuf(parts)
            | Form::SubBuf(parts) => (&parts[..], &[]),
            Form::Sequence(parts) | Form::Call(_, parts) | Form::NewList(parts) => (parts, &[]),
            Form::Struct(fields) => (&[], fields),
        };
        terms.iter().chain(fields.iter().map(|(_, term)| term))
    }
}

impl Function {
    pub(crate) fn parameters(&self) -> &[Variable] {
        &self.variables[..self.arity]
    }

    /// Whether a caller outside the program can call it: no buffer comes back, and none goes in inside another value.
    pub(crate) fn is_callable(&self) -> bool {
        let flat = |ty: &Type| !ty.as_buffer().map_or(ty, |buffer| &buffer.element).holds_buffer();
        !self.result.holds_buffer() && self.parameters().iter().all(|parameter| flat(&parameter.ty))
    }
}

impl Module {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    /// Whether any secret comes in, by an argument of one of these functions or in a global.
    pub(crate) fn takes_secrets(&self, functions: &[FunctionId]) -> bool {
        let mut parameters = functions.iter().flat_map(|&id| self.function(id).parameters());
        parameters.any(|it| it.ty.holds_secret())
            || self.globals.iter().any(|it| it.element.holds_secret())
    }

    pub(crate) fn functions_that(&self, test: impl Fn(&Function) -> bool) -> Vec<FunctionId> {
        (0..self.functions.len()).map(FunctionId).filter(|&id| test(self.function(id))).collect()
    }
}
