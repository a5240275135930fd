//! Programs as they are written. The checker turns them into λow*.

mod expressions;
mod lexer;
mod parser;

use zarf_evidence::Span;

use crate::low::{Operator, Width};

pub(crate) use lexer::KEYWORDS;
pub(crate) use parser::{parse_expression, parse_items};

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Item {
    Alias(Name, Type),
    Struct(Name, Vec<(Name, Type)>),
    /// A `const`, or a `static`, which is writable.
    Global {
        name: Name,
        ty: Type,
        value: Expr,
        writable: bool,
    },
    Function(Function),
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub exported: bool,
    pub parameters: Vec<(Name, Type)>,
    pub result: Option<Type>,
    pub body: Expr,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Unit,
    Named(String),
    Secret(Box<Type>),
    Mut(Box<Type>),
    Buffer(Box<Type>, Box<Expr>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// The height of the tree, which the parser bounds.
    height: u32,
    /// Whether it is made of numbers without a suffix, and so takes its width from where it stands.
    pub flexible: bool,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Unit,
    Int(u64, Option<Width>),
    Bytes(Vec<u8>),
    Name(String),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `&&` if true, else `||`.
    Lazy(bool, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Type),
    Call(Name, Vec<Expr>),
    Struct(Name, Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    Repeat(Box<Expr>, Box<Expr>),
    List(Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Option<Box<Expr>>, Extent),
    Let {
        name: Name,
        mutable: bool,
        ty: Option<Type>,
        value: Box<Expr>,
    },
    Assign(Box<Expr>, Option<Operator>, Box<Expr>),
    /// Statements, and the expression that gives the value.
    Block(Vec<Expr>, Option<Box<Expr>>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    For(Name, Box<Expr>, Box<Expr>, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
}

/// How far a sub-buffer goes.
#[derive(Debug)]
pub(crate) enum Extent {
    /// `b[i..]`
    Rest,
    /// `b[i..j]`
    Until(Box<Expr>),
    /// `b[i..+n]`
    Count(Box<Expr>),
}

impl Type {
    fn height(&self) -> u32 {
        match &self.kind {
            TypeKind::Unit | TypeKind::Named(_) => 0,
            TypeKind::Secret(inner) | TypeKind::Mut(inner) => 1 + inner.height(),
            TypeKind::Buffer(element, length) => 1 + element.height().max(length.height),
        }
    }
}

impl Expr {
    fn new(kind: Kind, span: Span) -> Expr {
        fn tallest<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> u32 {
            parts.into_iter().map(|part| part.height).max().unwrap_or(0)
        }
        let of = |part: &Option<Box<Expr>>| tallest(part.as_deref());
        let below = match &kind {
            Kind::Unit | Kind::Int(..) | Kind::Bytes(_) | Kind::Name(_) => 0,
            Kind::Not(a) | Kind::Negate(a) | Kind::Field(a, _) => a.height,
            Kind::Cast(a, ty) => a.height.max(ty.height()),
            Kind::Let { value, ty, .. } => value.height.max(ty.as_ref().map_or(0, Type::height)),
            Kind::Binary(_, a, b)
            | Kind::Lazy(_, a, b)
            | Kind::Repeat(a, b)
            | Kind::Index(a, b)
            | Kind::Assign(a, _, b)
            | Kind::While(a, b) => a.height.max(b.height),
            Kind::Call(_, parts) | Kind::List(parts) => tallest(parts),
            Kind::Struct(_, fields) => tallest(fields.iter().map(|(_, value)| value)),
            Kind::Slice(a, b, Extent::Rest) => a.height.max(of(b)),
            Kind::Slice(a, b, Extent::Until(c) | Extent::Count(c)) | Kind::If(a, c, b) => {
                a.height.max(of(b)).max(c.height)
            }
            Kind::Block(statements, value) => tallest(statements).max(of(value)),
            Kind::For(_, a, b, c) => tallest([&**a, b, c]),
        };
        let flexible = match &kind {
            Kind::Int(_, suffix) => suffix.is_none(),
            Kind::Not(a) | Kind::Negate(a) | Kind::Block(_, Some(a)) => a.flexible,
            Kind::Binary(op, a, b) => !op.compares() && a.flexible && (op.shifts() || b.flexible),
            Kind::If(_, a, Some(b)) => a.flexible && b.flexible,
            _ => false,
        };
        Expr { kind, span, height: below + 1, flexible }
    }
}
