//! The parser's state, and declarations and types.

use zarf_evidence::{Diagnostic, FileId, Span};

use super::lexer::{Class, KEYWORDS, Token, tokens};
use super::{Expr, Function, Item, Kind, Name, Type, TypeKind};
use crate::deeper;

/// How deep expressions may nest. Each operator of a chain such as `a + b + c` is a level.
const MOST_NESTING: u32 = 1000;

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    nesting: u32,
}

pub(crate) fn parse_items(text: &str, file: FileId) -> Parsed<Vec<Item>> {
    let mut parser = Parser::new(text, file)?;
    let mut items = Vec::new();
    while parser.peek().class != Class::End {
        items.push(parser.item()?);
    }
    Ok(items)
}

pub(crate) fn parse_expression(text: &str, file: FileId) -> Parsed<Expr> {
    let mut parser = Parser::new(text, file)?;
    let expression = parser.expression()?;
    if parser.peek().class == Class::End { Ok(expression) } else { Err(parser.expected("the end")) }
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("this nests more than {MOST_NESTING} deep"))
        .with_help("name a part of it with `let`")
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, file: FileId) -> Parsed<Self> {
        Ok(Parser { tokens: tokens(text, file)?, position: 0, nesting: 0 })
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.class != Class::End);
        token
    }

    pub(super) fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let found = match token.class {
            Class::End => "the end".to_owned(),
            Class::Bytes => "a string".to_owned(),
            _ => format!("`{:.40}`", token.text),
        };
        Diagnostic::at(token.span, format!("expected {what}, found {found}"))
    }

    /// From a span to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub(super) fn node(&self, kind: Kind, start: Span) -> Parsed<Expr> {
        let expr = Expr::new(kind, self.since(start));
        if expr.height > MOST_NESTING { Err(too_deep(self.peek().span)) } else { Ok(expr) }
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MOST_NESTING {
            return Err(too_deep(self.peek().span));
        }
        self.nesting += 1;
        let parsed = deeper(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    pub(super) fn name(&mut self) -> Parsed<Name> {
        let token = self.peek();
        if token.class != Class::Word || KEYWORDS.contains(&token.text) {
            return Err(self.expected("a name"));
        }
        self.advance();
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    /// Things between commas, up to and with the closing sign.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut things = Vec::new();
        while !self.eat(close) {
            things.push(parse(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(things)
    }

    fn item(&mut self) -> Parsed<Item> {
        if self.eat("type") {
            let name = self.name()?;
            self.expect("=")?;
            let ty = self.ty()?;
            self.expect(";")?;
            Ok(Item::Alias(name, ty))
        } else if self.eat("struct") {
            let name = self.name()?;
            self.expect("{")?;
            Ok(Item::Struct(name, self.list("}", Self::typed_name)?))
        } else if self.at("const") || self.at("static") {
            let writable = self.advance().text == "static";
            let (name, ty) = self.typed_name()?;
            self.expect("=")?;
            let value = self.expression()?;
            self.expect(";")?;
            Ok(Item::Global { name, ty, value, writable })
        } else if self.at("export") || self.at("fn") {
            self.function().map(Item::Function)
        } else {
            Err(self.expected("`fn`, `export`, `struct`, `type`, `const` or `static`"))
        }
    }

    fn function(&mut self) -> Parsed<Function> {
        let exported = self.eat("export");
        self.expect("fn")?;
        let name = self.name()?;
        self.expect("(")?;
        let parameters = self.list(")", Self::typed_name)?;
        let result = if self.eat("->") { Some(self.ty()?) } else { None };
        Ok(Function { name, exported, parameters, result, body: self.block()? })
    }

    fn typed_name(&mut self) -> Parsed<(Name, Type)> {
        let name = self.name()?;
        self.expect(":")?;
        Ok((name, self.ty()?))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.peek().span;
        let kind = if self.eat("secret") {
            TypeKind::Secret(self.nested(Self::ty)?.into())
        } else if self.eat("mut") {
            TypeKind::Mut(self.nested(Self::ty)?.into())
        } else if self.eat("(") {
            self.expect(")")?;
            TypeKind::Unit
        } else if self.eat("[") {
            let element = self.nested(Self::ty)?;
            self.expect(";").map_err(|error| {
                error.with_help("a buffer's type has a length: a constant, or a `u32` parameter")
            })?;
            let length = self.expression()?;
            self.expect("]")?;
            TypeKind::Buffer(element.into(), length.into())
        } else {
            TypeKind::Named(self.name().map_err(|_| self.expected("a type"))?.text)
        };
        Ok(Type { kind, span: self.since(start) })
    }
}
