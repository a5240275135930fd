//! The expressions of F.

use std::rc::Rc;

use super::{Enclosing, Kind, Parsed, Parser};
use crate::syntax::{Arithmetic, Expr, Form, Lambda};

const RESERVED: &[&str] = &["if0", "lam", "fold", "unfold", "pi", "FT"];

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let start = this.span();
            let (form, parts) = if this.eat("if0") {
                (Form::If0, vec![this.atom()?, this.atom()?, this.atom()?])
            } else if this.eat("lam") {
                this.lambda()?
            } else if this.eat("fold") {
                (Form::Fold(this.annotation("mu", Self::f_type)?), vec![this.expr()?])
            } else if this.eat("unfold") {
                (Form::Unfold, vec![this.expr()?])
            } else {
                return this
                    .chain(&[("+", Arithmetic::Add), ("-", Arithmetic::Sub)], Self::product);
            };
            Ok(Expr::new(form, parts, this.since(start)))
        })
    }

    fn lambda(&mut self) -> Parsed<(Form, Vec<Expr>)> {
        let (has_prefixes, mut takes, mut leaves) = (self.at("["), Vec::new(), Vec::new());
        if has_prefixes {
            (takes, leaves) = (self.bracketed_prefix()?, self.bracketed_prefix()?);
        }
        let parameters = self.list(["(", ")"], |this| {
            Ok((this.before(":", |this| this.name("a parameter", RESERVED))?, this.f_type()?))
        })?;
        self.expect(".")?;
        let tail = self.make_up(format!("z_lam{}", self.lambdas.len() + 1));
        self.lambdas.push(Enclosing {
            tail,
            has_prefixes,
            spelling: None,
            mark: self.variables.mark(),
        });
        let body = self.expr()?;
        self.lambdas.pop();
        Ok((
            Form::Lambda(Rc::new(Lambda { parameters, takes, leaves, has_prefixes, tail })),
            vec![body],
        ))
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.chain(&[("*", Arithmetic::Mul)], Self::application)
    }

    /// Operands with operators between them, grouped to the left.
    fn chain(
        &mut self,
        operators: &[(&str, Arithmetic)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let (start, depth) = (self.span(), self.depth);
        let mut left = operand(self)?;
        while let Some(&(_, how)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            self.descend()?;
            left = Expr::new(Form::Arithmetic(how), vec![left, operand(self)?], self.since(start));
        }
        self.depth = depth;
        Ok(left)
    }

    fn application(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.at("-") {
            return Ok(Expr::new(Form::Int(self.integer()?), Vec::new(), self.since(start)));
        }
        let mut parts = vec![self.atom()?];
        while matches!(self.peek().kind, Kind::Word | Kind::Number) || self.at("(") || self.at("<")
        {
            parts.push(self.atom()?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Expr::new(Form::Apply, parts, self.since(start))
        })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let word = self.peek().text;
        let (form, parts) = match word {
            _ if self.peek().kind == Kind::Number => (Form::Int(self.integer()?), Vec::new()),
            "(" if self.ahead(1).text == ")" => {
                self.between(["(", ")"], |_| Ok((Form::Unit, Vec::new())))?
            }
            "(" => return self.between(["(", ")"], Self::expr),
            "<" => (Form::Tuple, self.list(["<", ">"], Self::expr)?),
            "if0" | "lam" | "fold" | "unfold" | "-" => {
                return Err(self.expected("an operand").with_help("put it in parentheses"));
            }
            _ if self.eat("pi") => {
                (Form::Project(self.index()?), vec![self.between(["(", ")"], Self::expr)?])
            }
            _ if self.eat("FT") => (Form::Boundary(Rc::new(self.boundary()?)), Vec::new()),
            _ => (Form::Variable(self.name("an expression", RESERVED)?), Vec::new()),
        };
        Ok(Expr::new(form, parts, self.since(start)))
    }
}
