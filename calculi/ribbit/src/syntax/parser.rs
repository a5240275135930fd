//! The parser's state, and declarations.

use zarf_evidence::{Diagnostic, FileId, Sources, Span};

use super::lexer::{Token, tokens};
use super::{Data, Expr, File, Function, Name, Type};
use crate::limits::{NESTING, WIDTH, deep};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

const KEYWORDS: [&str; 5] = ["enum", "struct", "fn", "let", "match"];

pub(crate) fn parse_file(sources: &Sources, file: FileId) -> Parsed<File> {
    let (mut parser, mut parsed) = (Parser::new(sources, file)?, File::default());
    while parser.token() != Token::End {
        match parser.text() {
            "enum" | "struct" => parsed.data.push(parser.data()?),
            "fn" => parsed.functions.push(parser.function()?),
            _ => return Err(parser.expected("`enum`, `struct` or `fn`")),
        }
        parser.eat(";");
    }
    Ok(parsed)
}

/// An argument from the command line.
pub(crate) fn parse_value(text: &str) -> Parsed<Expr> {
    let mut sources = Sources::new();
    let file = sources.add("argument", text);
    let mut parser = Parser::new(&sources, file)?;
    let value = parser.expression()?;
    if parser.token() == Token::End { Ok(value) } else { Err(parser.expected("the end")) }
}

pub(super) struct Parser<'a> {
    source: &'a str,
    tokens: Vec<(Token, Span)>,
    position: usize,
    pub depth: usize,
}

impl<'a> Parser<'a> {
    fn new(sources: &'a Sources, file: FileId) -> Parsed<Self> {
        let source = sources.text(file);
        Ok(Parser { source, tokens: tokens(source, file)?, position: 0, depth: 0 })
    }

    pub(super) fn token(&self) -> Token {
        self.tokens[self.position].0
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    pub(super) fn text(&self) -> &'a str {
        &self.source[self.span().bytes()]
    }

    pub(super) fn previous_text(&self) -> &'a str {
        &self.source[self.tokens[self.position.saturating_sub(1)].1.bytes()]
    }

    /// From `start` to the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    pub(super) fn advance(&mut self) -> &'a str {
        let text = self.text();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        text
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.token() {
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{:.40}`", self.text()),
        };
        Diagnostic::at(self.span(), format!("expected {what}, found {found}"))
    }

    pub(super) fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > NESTING {
            return Err(Diagnostic::at(
                self.span(),
                format!("this nests more than {NESTING} deep"),
            ));
        }
        Ok(())
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = deep(|| parse(self));
        self.depth = depth;
        parsed
    }

    /// Items between commas, up to and including `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.text() != close {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub(super) fn name(&mut self, token: Token, what: &str) -> Parsed<Name> {
        if self.token() != token || KEYWORDS.contains(&self.text()) {
            return Err(self.expected(what));
        }
        let span = self.span();
        Ok(Name { text: self.advance().to_owned(), span })
    }

    pub(super) fn number(&mut self) -> Parsed<u64> {
        if self.token() != Token::Number {
            return Err(self.expected("a number"));
        }
        let span = self.span();
        let text = self.advance().replace('_', "");
        let (digits, radix) = match text.get(..2) {
            Some("0x" | "0X") => (&text[2..], 16),
            Some("0b" | "0B") => (&text[2..], 2),
            _ => (&text[..], 10),
        };
        u64::from_str_radix(digits, radix).map_err(|_| {
            Diagnostic::at(span, format!("`{text:.40}` is not a number of at most 64 bits"))
        })
    }

    /// An offset, a width or an index.
    pub(super) fn count(&mut self) -> Parsed<u32> {
        let span = self.span();
        let count = u32::try_from(self.number()?).ok().filter(|&count| count <= WIDTH);
        count.ok_or_else(|| Diagnostic::at(span, format!("this is past the limit of {WIDTH}")))
    }

    /// Takes a name like `i32`, if that is next and starts with `prefix`, and gives its number.
    pub(super) fn sized(&mut self, prefix: char) -> Parsed<Option<u32>> {
        let digits = self.text().strip_prefix(prefix).unwrap_or("");
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        let (what, widths) =
            if prefix == 'i' { ("an integer", 1..=64) } else { ("a word", 0..=WIDTH) };
        let Some(width) = digits.parse().ok().filter(|width| widths.contains(width)) else {
            let message = format!("{what} has {} to {} bits", widths.start(), widths.end());
            return Err(Diagnostic::at(self.span(), message));
        };
        self.advance();
        Ok(Some(width))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.span();
        if let Some(width) = self.sized('i')? {
            return Ok(Type::Int(width, start));
        }
        if !self.eat("(") {
            return Ok(Type::Named(self.name(Token::Upper, "a type")?));
        }
        let mut parts = self.nested(|parser| parser.list(")", Self::ty))?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { Type::Tuple(parts, self.since(start)) })
    }

    fn binder(&mut self) -> Parsed<(Name, Type)> {
        let name = self.name(Token::Lower, "a name in lower case")?;
        self.expect(":")?;
        Ok((name, self.ty()?))
    }

    fn constructor(&mut self) -> Parsed<(Name, Type)> {
        let name = self.name(Token::Upper, "a constructor")?;
        let payload = if self.text() == "(" { self.ty()? } else { Type::Tuple(vec![], name.span) };
        Ok((name, payload))
    }

    fn data(&mut self) -> Parsed<Data> {
        let is_enum = self.advance() == "enum";
        let name = self.name(Token::Upper, "a name in upper case")?;
        self.expect("{")?;
        let members = self.list("}", if is_enum { Self::constructor } else { Self::binder })?;
        let mut layout = None;
        if self.eat("represented") {
            self.expect("as")?;
            layout = Some(self.layout()?);
        }
        Ok(Data { name, is_enum, members, layout })
    }

    fn function(&mut self) -> Parsed<Function> {
        self.advance();
        let name = self.name(Token::Lower, "a name in lower case")?;
        self.expect("(")?;
        let parameters = self.list(")", Self::binder)?;
        if !self.eat("->") && !self.eat(":") {
            return Err(self.expected("`->` and the result's type"));
        }
        let result = self.ty()?;
        self.expect("{")?;
        let body = self.expression()?;
        self.expect("}")?;
        Ok(Function { name, parameters, result, body })
    }
}
