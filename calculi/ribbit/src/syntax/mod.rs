//! Programs as they are written.

mod expressions;
mod layouts;
mod lexer;
mod parser;

pub(crate) use parser::{parse_file, parse_value};
use zarf_evidence::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub data: Vec<Data>,
    pub functions: Vec<Function>,
}

/// An `enum` or a `struct`.
#[derive(Debug)]
pub(crate) struct Data {
    pub name: Name,
    pub is_enum: bool,
    /// The constructors with their payloads, or the fields with their types.
    pub members: Vec<(Name, Type)>,
    pub layout: Option<Layout>,
}

#[derive(Debug)]
pub(crate) enum Type {
    Named(Name),
    Int(u32, Span),
    Tuple(Vec<Type>, Span),
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub span: Span,
    pub kind: LayoutKind,
}

#[derive(Debug)]
pub(crate) enum LayoutKind {
    Named(Name),
    Int(u32),
    /// `w32`, which right after `as` stands for `i32` if the part is an integer.
    Word(u32),
    /// `_32`.
    Unused(u32),
    /// Without a width of its own, it fills the range that it is put in.
    Constant(u64, Option<u32>),
    Struct(Vec<Layout>),
    Fragment(Vec<Step>, Box<Layout>),
    Pointer {
        width: u32,
        spare: u32,
        target: Box<Layout>,
    },
    With(Box<Layout>, Vec<(Range, Layout)>),
    Split(Vec<Step>, Vec<Branch>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub offset: u32,
    pub width: u32,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub tag: u64,
    pub tag_span: Span,
    pub pattern: Pattern,
    pub layout: Layout,
}

/// A step of a path into a value, or into memory.
#[derive(Debug)]
pub(crate) struct Step {
    pub span: Span,
    pub kind: StepKind,
}

#[derive(Debug)]
pub(crate) enum StepKind {
    Name(String),
    Index(u32),
    Range(Range),
    Deref,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Any,
    Variable(String),
    Constructor(Name, Option<Vec<Pattern>>),
    Tuple(Vec<Pattern>),
    Or(Vec<Pattern>),
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<(Name, Type)>,
    pub result: Type,
    pub body: Expr,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(i128),
    Text(String),
    Variable(Name, Vec<Step>),
    Constructor(Name, Vec<Expr>),
    Tuple(Vec<Expr>),
    Call(Name, Vec<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Let(Vec<(Name, Option<Type>, Expr)>, Box<Expr>),
    /// Several scrutinees are one tuple, and so are the patterns of an arm.
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
}

zarf_evidence::named! {
    pub(crate) enum Operator {
        OrElse = "||",
        AndAlso = "&&",
        Equal = "==",
        Unequal = "!=",
        Less = "<",
        AtMost = "<=",
        Greater = ">",
        AtLeast = ">=",
        Or = "|",
        Xor = "^",
        And = "&",
        Add = "+",
        Subtract = "-",
    }
}

impl Operator {
    /// As in Rust. A higher one binds tighter.
    fn precedence(self) -> u8 {
        match self {
            Operator::OrElse => 1,
            Operator::AndAlso => 2,
            Operator::Or => 4,
            Operator::Xor => 5,
            Operator::And => 6,
            Operator::Add | Operator::Subtract => 7,
            _ => 3,
        }
    }

    pub(crate) fn compares(self) -> bool {
        self.precedence() == 3
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        self.precedence() > 3
    }
}
