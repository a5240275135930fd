//! Terms, their printer and their parser.

use std::fmt;

use zarf_evidence::{Diagnostic, FileId, Sources, Span};

/// Everything here recurses over terms, so the parser bounds their depth.
const DEEPEST: usize = 200;

/// An operator, or a value, with its operands.
#[derive(Clone, Debug)]
pub struct Term {
    pub(crate) head: Head,
    pub(crate) parts: Vec<Term>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    Int(i32),
    Bool(bool),
    Add,
    Less,
    If,
}

impl Term {
    pub(crate) fn new(head: Head, parts: Vec<Term>) -> Term {
        Term { head, parts, span: Span::NONE }
    }

    pub(crate) fn size(&self) -> u64 {
        1 + self.parts.iter().map(Term::size).sum::<u64>()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.head {
            Head::Int(number) => return write!(f, "{number}"),
            Head::Bool(truth) => return write!(f, "{truth}"),
            Head::Add => f.write_str("(+")?,
            Head::Less => f.write_str("(<")?,
            Head::If => f.write_str("(if")?,
        }
        self.parts.iter().try_for_each(|part| write!(f, " {part}"))?;
        f.write_str(")")
    }
}

pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<Term, Diagnostic> {
    let mut parser = Parser { file, text: sources.text(file), position: 0 };
    let term = parser.term(0)?;
    match parser.token() {
        ("", _) => Ok(term),
        (_, span) => Err(Diagnostic::at(span, "expected the end of the file")),
    }
}

struct Parser<'a> {
    file: FileId,
    text: &'a str,
    position: usize,
}

impl<'a> Parser<'a> {
    /// The next parenthesis or word, which is empty at the end. A comment runs from `;` to the end of its line.
    fn token(&mut self) -> (&'a str, Span) {
        let mut rest = self.text[self.position..].trim_start();
        while rest.starts_with(';') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let end = rest.find(|c: char| c.is_whitespace() || "();".contains(c));
        let length = end.map_or(rest.len(), |end| end.max(1));
        let start = self.text.len() - rest.len();
        self.position = start + length;
        (&rest[..length], Span::new(self.file, start..self.position))
    }

    fn term(&mut self, depth: usize) -> Result<Term, Diagnostic> {
        let (word, span) = self.token();
        if word != "(" {
            let head = word.parse().map(Head::Int).or(word.parse().map(Head::Bool));
            let expected =
                |_| Diagnostic::at(span, "expected a 32-bit number, `true`, `false` or `(`");
            return Ok(Term { head: head.map_err(expected)?, parts: Vec::new(), span });
        }
        if depth == DEEPEST {
            return Err(Diagnostic::at(span, format!("terms nest at most {DEEPEST} deep")));
        }
        let (head, count) = match self.token() {
            ("+", _) => (Head::Add, 2),
            ("<", _) => (Head::Less, 2),
            ("if", _) => (Head::If, 3),
            (_, span) => return Err(Diagnostic::at(span, "expected `+`, `<` or `if`")),
        };
        let parts = (0..count).map(|_| self.term(depth + 1)).collect::<Result<_, _>>()?;
        match self.token() {
            (")", last) => Ok(Term { head, parts, span: span.to(last) }),
            (_, span) => Err(Diagnostic::at(span, "expected `)`")),
        }
    }
}
