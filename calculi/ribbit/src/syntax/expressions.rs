//! Parsing expressions and patterns.

use zarf_evidence::{Diagnostic, Named};

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{Expr, ExprKind, Operator, Pattern, PatternKind};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.binary(0))
    }

    fn binary(&mut self, above: u8) -> Parsed<Expr> {
        let (start, depth) = (self.span(), self.depth);
        let mut left = self.operand()?;
        let mut compared = false;
        while let Some(operator) = Operator::from_name(self.text()) {
            if operator.precedence() <= above {
                break;
            }
            if compared && operator.compares() {
                return Err(Diagnostic::at(self.span(), "comparisons do not chain: use `&&`"));
            }
            compared = operator.compares();
            self.advance();
            self.deepen()?;
            let right = self.binary(operator.precedence())?;
            let kind = ExprKind::Binary(operator, Box::new(left), Box::new(right));
            left = Expr { span: self.since(start), kind };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match (self.token(), self.text()) {
            (Token::Number, _) => ExprKind::Number(self.number()?.into()),
            (Token::Text, _) => ExprKind::Text(unquote(self.advance())),
            (Token::Upper, _) => {
                let name = self.name(Token::Upper, "a constructor")?;
                let arguments =
                    if self.eat("(") { self.list(")", Self::expression)? } else { vec![] };
                ExprKind::Constructor(name, arguments)
            }
            (_, "let") => self.lets()?,
            _ if self.eat("match") => self.matching()?,
            _ if self.eat("-") => ExprKind::Number(-i128::from(self.number()?)),
            _ if self.eat("!") => ExprKind::Not(Box::new(self.nested(Self::operand)?)),
            _ if self.eat("{") => {
                let inner = self.expression()?;
                return self.expect("}").map(|()| inner);
            }
            _ if self.eat("(") => match self.list(")", Self::expression)? {
                mut parts if parts.len() == 1 => return Ok(parts.remove(0)),
                parts => ExprKind::Tuple(parts),
            },
            _ => {
                let name = self.name(Token::Lower, "an expression")?;
                if self.eat("(") {
                    ExprKind::Call(name, self.list(")", Self::expression)?)
                } else {
                    ExprKind::Variable(name, self.path()?)
                }
            }
        };
        Ok(Expr { span: self.since(start), kind })
    }

    fn lets(&mut self) -> Parsed<ExprKind> {
        let mut bindings = Vec::new();
        while self.eat("let") {
            let name = self.name(Token::Lower, "a name in lower case")?;
            let ty = if self.eat(":") { Some(self.ty()?) } else { None };
            self.expect("=")?;
            bindings.push((name, ty, self.expression()?));
            self.expect(";")?;
        }
        Ok(ExprKind::Let(bindings, Box::new(self.expression()?)))
    }

    fn matching(&mut self) -> Parsed<ExprKind> {
        let start = self.span();
        let mut scrutinees = vec![self.expression()?];
        while self.eat(",") && self.text() != "{" {
            scrutinees.push(self.expression()?);
        }
        let scrutinee = match scrutinees.len() {
            1 => scrutinees.remove(0),
            _ => Expr { span: self.since(start), kind: ExprKind::Tuple(scrutinees) },
        };
        self.expect("{")?;
        let mut arms = Vec::new();
        while !self.eat("}") {
            let start = self.span();
            let mut patterns = self.list("=>", Self::pattern)?;
            let pattern = match patterns.last() {
                None => return Err(Diagnostic::at(start, "expected a pattern, found `=>`")),
                Some(_) if patterns.len() == 1 => patterns.remove(0),
                Some(last) => {
                    Pattern { span: start.to(last.span), kind: PatternKind::Tuple(patterns) }
                }
            };
            arms.push((pattern, self.expression()?));
            if !self.eat(",") && self.text() != "}" && self.previous_text() != "}" {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(ExprKind::Match(Box::new(scrutinee), arms))
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let mut choices = vec![self.nested(Self::simple_pattern)?];
        while self.eat("|") {
            choices.push(self.nested(Self::simple_pattern)?);
        }
        Ok(match choices.len() {
            1 => choices.remove(0),
            _ => Pattern { span: self.since(start), kind: PatternKind::Or(choices) },
        })
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = if self.eat("_") {
            PatternKind::Any
        } else if self.eat("(") {
            match self.list(")", Self::pattern)? {
                mut parts if parts.len() == 1 => return Ok(parts.remove(0)),
                parts => PatternKind::Tuple(parts),
            }
        } else if self.token() == Token::Upper {
            let name = self.name(Token::Upper, "a constructor")?;
            let arguments = if self.eat("(") { Some(self.list(")", Self::pattern)?) } else { None };
            PatternKind::Constructor(name, arguments)
        } else if self.token() == Token::Number {
            return Err(self.expected("a pattern").with_help("compare an integer with `==`"));
        } else {
            PatternKind::Variable(self.name(Token::Lower, "a pattern")?.text)
        };
        Ok(Pattern { span: self.since(start), kind })
    }
}

fn unquote(literal: &str) -> String {
    let (mut text, mut characters) = (String::new(), literal[1..literal.len() - 1].chars());
    while let Some(character) = characters.next() {
        text.extend(match character {
            '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
            plain => Some(plain),
        });
    }
    text
}
