//! Parsing layouts and paths.

use zarf_evidence::Diagnostic;

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{Branch, Layout, LayoutKind, Range, Step, StepKind};

impl Parser<'_> {
    pub(super) fn layout(&mut self) -> Parsed<Layout> {
        let start = self.span();
        let base = self.nested(|parser| parser.simple_layout(false))?;
        let mut fields = Vec::new();
        while self.eat("with") {
            self.expect(".")?;
            let range = self.range()?;
            self.expect(":")?;
            fields.push((range, self.nested(|parser| parser.simple_layout(true))?));
        }
        if fields.is_empty() {
            return Ok(base);
        }
        Ok(Layout { span: self.since(start), kind: LayoutKind::With(Box::new(base), fields) })
    }

    /// In a field, a fragment ends before the next `with`, which so adds to the same word.
    fn simple_layout(&mut self, in_field: bool) -> Parsed<Layout> {
        let start = self.span();
        let kind = if let Some(width) = self.sized('i')? {
            LayoutKind::Int(width)
        } else if let Some(width) = self.sized('w')? {
            LayoutKind::Word(width)
        } else if let Some(width) = self.sized('_')? {
            LayoutKind::Unused(width)
        } else if self.token() == Token::Number {
            LayoutKind::Constant(self.number()?, None)
        } else if self.eat("(") {
            let inner = self.layout()?;
            self.expect(")")?;
            let LayoutKind::Constant(value, None) = inner.kind else { return Ok(inner) };
            LayoutKind::Constant(value, self.sized('_')?)
        } else if self.eat("{") {
            self.expect("{")?;
            let fields = self.list("}", Self::layout)?;
            self.expect("}")?;
            LayoutKind::Struct(fields)
        } else if self.eat("_") {
            let path = self.path()?;
            self.expect("as")?;
            let inner = if in_field {
                self.nested(|parser| parser.simple_layout(true))
            } else {
                self.layout()
            };
            LayoutKind::Fragment(path, Box::new(inner?))
        } else if self.eat("&") {
            self.pointer()?
        } else if self.eat("split") {
            self.split()?
        } else {
            LayoutKind::Named(self.name(Token::Upper, "a layout")?)
        };
        Ok(Layout { span: self.since(start), kind })
    }

    fn pointer(&mut self) -> Parsed<LayoutKind> {
        let start = self.span();
        self.expect("<")?;
        let width = self.count()?;
        self.expect(",")?;
        let spare = self.count()?;
        self.expect(">")?;
        if !(16..=64).contains(&width) || spare > 12 {
            let message = "a pointer has 16 to 64 bits, of which at most 12 are spare";
            return Err(Diagnostic::at(self.since(start), message));
        }
        self.expect("(")?;
        let target = Box::new(self.layout()?);
        self.expect(")")?;
        Ok(LayoutKind::Pointer { width, spare, target })
    }

    fn split(&mut self) -> Parsed<LayoutKind> {
        let place = self.path()?;
        self.expect("{")?;
        let mut branches = Vec::new();
        while branches.is_empty() || !self.eat("}") {
            if !self.eat("|") {
                return Err(self.expected(if branches.is_empty() { "`|`" } else { "`|` or `}`" }));
            }
            let (tag_span, tag) = (self.span(), self.number()?);
            self.expect("from")?;
            let pattern = self.pattern()?;
            self.expect("=>")?;
            branches.push(Branch { tag, tag_span, pattern, layout: self.layout()? });
            self.eat(",");
        }
        Ok(LayoutKind::Split(place, branches))
    }

    fn range(&mut self) -> Parsed<Range> {
        let start = self.span();
        self.expect("[")?;
        let offset = self.count()?;
        self.expect(",")?;
        let width = self.count()?;
        self.expect("]")?;
        let span = self.since(start);
        if width == 0 {
            return Err(Diagnostic::at(span, "a range is [offset, width], and has at least 1 bit"));
        }
        Ok(Range { offset, width, span })
    }

    pub(super) fn path(&mut self) -> Parsed<Vec<Step>> {
        let (mut steps, depth) = (Vec::new(), self.depth);
        while self.text() == "." {
            let start = self.span();
            self.advance();
            self.deepen()?;
            let kind = match (self.token(), self.text()) {
                // `split . {` is a split on the whole word.
                (_, "{") if steps.is_empty() => break,
                (_, "[") => StepKind::Range(self.range()?),
                (Token::Number, _) => StepKind::Index(self.count()?),
                (Token::Upper | Token::Lower, _) => StepKind::Name(self.advance().to_owned()),
                _ if self.eat("*") => StepKind::Deref,
                _ => return Err(self.expected("a constructor, a field or a range")),
            };
            steps.push(Step { span: self.since(start), kind });
        }
        self.depth = depth;
        Ok(steps)
    }
}
