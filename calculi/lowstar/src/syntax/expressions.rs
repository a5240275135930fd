//! The grammar of statements and expressions. Operators bind as in Rust.

use zarf_evidence::Diagnostic;

use super::lexer::{self, Class};
use super::parser::{Parsed, Parser};
use super::{Expr, Extent, Kind, Name};
use crate::low::{Operator, Width};

const COMPARISON: u8 = 3;
const CAST: u8 = 10;

fn binding(sign: &str) -> Option<u8> {
    Some(match sign {
        "||" => 1,
        "&&" => 2,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => COMPARISON,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "<<" | ">>" => 7,
        "+" | "-" => 8,
        "*" | "/" | "%" => 9,
        "as" => CAST,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        self.expect("{")?;
        let (mut statements, mut value) = (Vec::new(), None);
        while !self.eat("}") {
            let braced = matches!(self.peek().text, "if" | "for" | "while" | "{");
            let statement = if braced { self.nested(Self::primary)? } else { self.statement()? };
            if self.at("}") && !matches!(statement.kind, Kind::Let { .. }) {
                value = Some(statement.into());
            } else if self.eat(";") || braced {
                statements.push(statement);
            } else if matches!(&statement.kind, Kind::Name(word) if word == "return") {
                return Err(Diagnostic::at(statement.span, "there is no `return`")
                    .with_help("a function's value is its last expression, with no `;` after it"));
            } else {
                return Err(self.expected("`;`"));
            }
        }
        self.node(Kind::Block(statements, value), start)
    }

    fn statement(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        if self.eat("let") {
            let (mutable, name) = (self.eat("mut"), self.name()?);
            let ty = if self.eat(":") { Some(self.ty()?) } else { None };
            self.expect("=")?;
            let value = self.boxed()?;
            return self.node(Kind::Let { name, mutable, ty, value }, start);
        }
        let target = self.expression()?;
        let operator = match self.peek().text.strip_suffix('=') {
            Some(sign) => Operator::from_sign(sign),
            None => return Ok(target),
        };
        self.advance();
        let value = self.boxed()?;
        self.node(Kind::Assign(target.into(), operator, value), start)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operators(0)
    }

    fn boxed(&mut self) -> Parsed<Box<Expr>> {
        self.expression().map(Box::new)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn operators(&mut self, floor: u8) -> Parsed<Expr> {
        let start = self.peek().span;
        let mut left = self.nested(Self::prefixed)?;
        while let Some(power) = binding(self.peek().text).filter(|&power| power > floor) {
            let sign = self.advance().text;
            let kind = if power == CAST {
                Kind::Cast(left.into(), self.ty()?)
            } else {
                let right = self.operators(power)?.into();
                match Operator::from_sign(sign) {
                    Some(operator) => Kind::Binary(operator, left.into(), right),
                    None => Kind::Lazy(sign == "&&", left.into(), right),
                }
            };
            left = self.node(kind, start)?;
            if power == COMPARISON && binding(self.peek().text) == Some(COMPARISON) {
                return Err(Diagnostic::at(self.peek().span, "comparisons do not chain")
                    .with_help("join them with `&&`, or use parentheses"));
            }
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let kind = if self.eat("!") {
            Kind::Not(self.nested(Self::prefixed)?.into())
        } else if self.eat("-") {
            Kind::Negate(self.nested(Self::prefixed)?.into())
        } else {
            return self.suffixed();
        };
        self.node(kind, start)
    }

    fn suffixed(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let mut expr = self.primary()?;
        loop {
            let kind = if self.eat(".") {
                Kind::Field(expr.into(), self.name()?)
            } else if self.eat("[") {
                let kind = self.subscript(expr.into())?;
                self.expect("]")?;
                kind
            } else {
                return Ok(expr);
            };
            expr = self.node(kind, start)?;
        }
    }

    fn subscript(&mut self, buffer: Box<Expr>) -> Parsed<Kind> {
        let start = if self.at("..") || self.at("..+") { None } else { Some(self.boxed()?) };
        let extent = if self.eat("..+") {
            Extent::Count(self.boxed()?)
        } else if self.eat("..") {
            if self.at("]") { Extent::Rest } else { Extent::Until(self.boxed()?) }
        } else {
            return Ok(Kind::Index(buffer, start.expect("no `..` came first")));
        };
        Ok(Kind::Slice(buffer, start, extent))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        let kind = match (token.class, token.text) {
            (Class::Number, _) => {
                let (value, width) = lexer::number(self.advance())?;
                Kind::Int(value, width)
            }
            (Class::Bytes, _) => Kind::Bytes(lexer::bytes(self.advance())?),
            (_, "true" | "false") => {
                Kind::Int(u64::from(self.advance().text == "true"), Some(Width::Bool))
            }
            (_, "{") => return self.block(),
            (_, "(") => {
                self.advance();
                let inner = if self.at(")") { Kind::Unit } else { self.expression()?.kind };
                self.expect(")")?;
                inner
            }
            (_, "[") => self.buffer()?,
            (_, "if") => self.conditional()?,
            (_, "for") => {
                self.advance();
                let name = self.name()?;
                self.expect("in")?;
                let from = self.boxed()?;
                self.expect("..")?;
                Kind::For(name, from, self.boxed()?, self.block()?.into())
            }
            (_, "while") => {
                self.advance();
                Kind::While(self.boxed()?, self.block()?.into())
            }
            (_, "secret") => {
                self.advance();
                self.expect("(")?;
                let name = Name { text: token.text.to_owned(), span: token.span };
                Kind::Call(name, self.list(")", Self::expression)?)
            }
            _ => self.named()?,
        };
        self.node(kind, token.span)
    }

    fn named(&mut self) -> Parsed<Kind> {
        let name = self.name().map_err(|_| self.expected("an expression"))?;
        if self.eat("(") {
            return Ok(Kind::Call(name, self.list(")", Self::expression)?));
        }
        // No block starts with a name and a colon, so `if n < N { … }` is never taken for a struct.
        if !(self.at("{") && self.ahead(2).text == ":") {
            return Ok(Kind::Name(name.text));
        }
        self.advance();
        let fields = self.list("}", |parser| {
            let field = parser.name()?;
            parser.expect(":")?;
            Ok((field, parser.expression()?))
        })?;
        Ok(Kind::Struct(name, fields))
    }

    fn buffer(&mut self) -> Parsed<Kind> {
        self.advance();
        if self.eat("]") {
            return Ok(Kind::List(Vec::new()));
        }
        let first = self.expression()?;
        if self.eat(";") {
            let count = self.boxed()?;
            self.expect("]")?;
            return Ok(Kind::Repeat(first.into(), count));
        }
        if !self.eat(",") && !self.at("]") {
            return Err(self.expected("`,`, `;` or `]`"));
        }
        let mut elements = vec![first];
        elements.extend(self.list("]", Self::expression)?);
        Ok(Kind::List(elements))
    }

    fn conditional(&mut self) -> Parsed<Kind> {
        self.advance();
        let (condition, then) = (self.boxed()?, self.block()?.into());
        let otherwise = match self.eat("else") {
            true if self.at("if") => Some(self.nested(Self::primary)?.into()),
            true => Some(self.block()?.into()),
            false => None,
        };
        Ok(Kind::If(condition, then, otherwise))
    }
}
