//! A recursive descent parser. It also ties each type variable to its binder.

mod assembly;
mod expressions;
mod types;

use rustc_hash::FxHashSet;
use zarf_evidence::{Diagnostic, FileId, Span};

use super::lexer::{Kind, Token, tokens};
use super::{Expr, Name, Register, Scope};
use crate::deep;

/// The deepest nesting of terms and types. Each operator of a chain counts.
const DEEPEST: usize = 10_000;

type Parsed<T> = Result<T, Diagnostic>;

/// What binds a variable of T.
#[derive(Clone, Copy)]
enum Binder {
    /// A type, at this depth of such binders.
    InType(u32),
    /// A code block or an instruction, which goes by this name in the tree.
    InCode(Name),
}

/// The lambda that the parser is in.
struct Enclosing {
    tail: Name,
    /// Whether an unbound stack variable may name the tail.
    has_prefixes: bool,
    /// The unbound stack variable that does.
    spelling: Option<Name>,
    /// The mark of [`Parser::variables`] at its start.
    mark: usize,
}

struct Parser<'a> {
    file: Option<FileId>,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    /// Every word of the text, which a name that is made up must avoid.
    words: FxHashSet<&'a str>,
    made_up: usize,
    variables: Scope<Binder>,
    /// F's type variables, each with the depth of its `mu`.
    recursive: Scope<u32>,
    /// How many variables the enclosing types bind.
    type_depth: u32,
    lambdas: Vec<Enclosing>,
}

/// Parses a program. Text that is in no file gets no spans.
pub(crate) fn parse(text: &str, file: Option<FileId>) -> Parsed<Expr> {
    let tokens = tokens(text);
    let mut parser = Parser {
        file,
        words: tokens.iter().filter(|it| it.kind == Kind::Word).map(|it| it.text).collect(),
        tokens,
        position: 0,
        depth: 0,
        made_up: 0,
        variables: Scope::default(),
        recursive: Scope::default(),
        type_depth: 0,
        lambdas: Vec::new(),
    };
    let program = parser.expr()?;
    if parser.peek().kind == Kind::End {
        Ok(program)
    } else {
        Err(parser.expected("the end of the program"))
    }
}

impl<'a> Parser<'a> {
    fn ahead(&self, tokens: usize) -> &Token<'a> {
        &self.tokens[(self.position + tokens).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    fn advance(&mut self) -> &'a str {
        let text = self.peek().text;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        text
    }

    fn span(&self) -> Span {
        self.file.map_or(Span::NONE, |file| Span::new(file, self.peek().bytes.clone()))
    }

    /// From a span to the last token that was taken.
    fn since(&self, start: Span) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)].bytes.clone();
        self.file.map_or(Span::NONE, |file| start.to(Span::new(file, last)))
    }

    fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        self.at(text) && !self.advance().is_empty()
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Parses something that this symbol must follow.
    fn before<T>(&mut self, symbol: &str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = parse(self)?;
        self.expect(symbol)?;
        Ok(parsed)
    }

    fn between<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(open)?;
        self.before(close, parse)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let text: String = token.text.chars().take(40).collect();
        let found = match token.kind {
            Kind::End => "the end of the text".to_owned(),
            Kind::Stray => format!("the character `{}`", text.escape_debug()),
            Kind::Misspelt => format!("`{text}`, which is not a decimal number"),
            _ => format!("`{text}`"),
        };
        Diagnostic::at(self.span(), format!("expected {what}, found {found}"))
    }

    /// Items between commas.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Goes one level deeper, until the enclosing [`Parser::nested`] ends.
    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Diagnostic::at(
                self.span(),
                format!("nesting goes deeper than {DEEPEST} levels"),
            ));
        }
        Ok(())
    }

    /// Parses something one level deeper. What that binds ends with it.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (depth, type_depth) = (self.depth, self.type_depth);
        let marks = (self.variables.mark(), self.recursive.mark());
        self.descend()?;
        let parsed = deep(|| parse(self));
        (self.depth, self.type_depth) = (depth, type_depth);
        self.variables.restore(marks.0);
        self.recursive.restore(marks.1);
        parsed
    }

    fn name(&mut self, what: &str, reserved: &[&str]) -> Parsed<Name> {
        if self.peek().kind != Kind::Word || reserved.contains(&self.peek().text) {
            return Err(self.expected(what));
        }
        Ok(Name::new(self.advance()))
    }

    /// A name like this one that the text does not have.
    fn make_up(&self, mut text: String) -> Name {
        while self.words.contains(text.as_str()) {
            text.push('\'');
        }
        Name::new(&text)
    }

    fn as_register(&self) -> Option<Register> {
        Register::ALL.into_iter().find(|register| self.at(register.name()))
    }

    fn register(&mut self) -> Parsed<Register> {
        let register =
            self.as_register().ok_or_else(|| self.expected("a register, r1 to r7 or ra"))?;
        self.advance();
        Ok(register)
    }

    fn digits<T: std::str::FromStr>(&mut self, sign: &str, range: &str) -> Parsed<T> {
        if self.peek().kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let span = self.span();
        let number = format!("{sign}{}", self.advance()).parse();
        number.map_err(|_| Diagnostic::at(span, format!("the number is out of range: {range}")))
    }

    fn integer(&mut self) -> Parsed<i64> {
        let sign = if self.eat("-") { "-" } else { "" };
        self.digits(sign, "integers go from -2^63 to 2^63 - 1")
    }

    fn index(&mut self) -> Parsed<usize> {
        self.digits::<u32>("", "indices and counts are below 2^32").map(|index| index as usize)
    }
}
