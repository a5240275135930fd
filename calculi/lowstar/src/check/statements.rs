//! Blocks, bindings, assignments, branches and loops.

use zarf_evidence::{Diagnostic, Span};

use super::{Checker, Checking, Global, buffers, premises};
use crate::low::{Form, Length, Operator, Term, Type, Width};
use crate::syntax::{self, Expr, Kind, Name};

impl<'a> Checker<'a> {
    pub(super) fn block(
        &mut self,
        statements: &'a [Expr],
        value: Option<&'a Expr>,
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        self.scoped(|checker| {
            let steps = statements.iter().map(|statement| checker.infer(statement, None));
            let steps = steps.collect::<Checking<Vec<_>>>()?;
            match value {
                Some(value) => Ok(checker.infer(value, hint)?.after(steps)),
                None => Ok(Term::new(Form::Sequence(steps), Type::Unit, span)),
            }
        })
    }

    pub(super) fn binding(
        &mut self,
        name: &'a Name,
        mutable: bool,
        declared: Option<&'a syntax::Type>,
        value: &'a Expr,
        span: Span,
    ) -> Checking<Term> {
        let declared = declared.map(|ty| self.ty(ty)).transpose()?;
        let value = match &declared {
            Some(ty) => self.against(value, ty)?,
            None => self.infer(value, None)?,
        };
        if value.ty == Type::Unit {
            return Err(self.mismatch(&value, "a value to name"));
        }
        let ty = declared.unwrap_or_else(|| value.ty.clone());
        let slot = self.declare(&name.text, name.span, ty, mutable);
        Ok(Term::new(Form::Let(slot, value.into()), Type::Unit, span))
    }

    pub(super) fn assign(
        &mut self,
        target: &'a Expr,
        operator: Option<Operator>,
        value: &'a Expr,
        span: Span,
    ) -> Checking<Term> {
        let (buffer, index) = match &target.kind {
            Kind::Index(buffer, index) => (self.buffer(buffer)?, self.index(index)?),
            Kind::Name(name) => match (self.scope.get(name.as_str()), self.names.globals.get(name))
            {
                (Some(&slot), _) if self.variables[slot.0].mutable => {
                    let old = self.variable(slot, target.span);
                    let value = self.updated(old, operator, value, span)?;
                    return Ok(Term::new(Form::Assign(slot, value.into()), Type::Unit, span));
                }
                (None, Some(Global::Single(id, ty))) => {
                    (Term::new(Form::Global(*id), ty.clone(), target.span), Term::index(0, span))
                }
                _ => {
                    self.name(name, target.span)?;
                    return Err(Diagnostic::at(
                        target.span,
                        format!("`{name}` cannot be assigned"),
                    )
                    .with_help("a variable that changes is declared with `let mut`"));
                }
            },
            Kind::Field(..) => {
                return Err(Diagnostic::at(
                    target.span,
                    "a struct is a value, whose fields cannot be assigned",
                )
                .with_help("assign a whole new struct"));
            }
            _ => {
                return Err(Diagnostic::at(
                    target.span,
                    "only a variable or an element can be assigned",
                ));
            }
        };
        if !buffer.ty.as_buffer().is_some_and(|buffer| buffer.writable) {
            let help = match buffer.form {
                Form::Global(_) => "a global that changes is declared `static`".to_owned(),
                _ => format!("give it the type `mut {}`", self.show(&buffer.ty)),
            };
            return Err(Diagnostic::at(buffer.span, "this can only be read").with_help(help));
        }
        let mut steps = Vec::new();
        let slots = [self.keep(buffer, &mut steps), self.keep(index, &mut steps)];
        let [buffer, index] = slots.map(|slot| self.variable(slot, target.span));
        let value =
            self.updated(buffers::read(buffer, index, target.span), operator, value, span)?;
        let [buffer, index] = slots.map(|slot| self.variable(slot, target.span));
        Ok(Term::new(Form::WriteBuf([buffer, index, value].into()), Type::Unit, span).after(steps))
    }

    /// What an assignment stores in place of the old value.
    fn updated(
        &mut self,
        old: Term,
        operator: Option<Operator>,
        value: &'a Expr,
        span: Span,
    ) -> Checking<Term> {
        let ty = old.ty.clone();
        let Some(operator) = operator else { return self.against(value, &ty) };
        let value = self.infer(value, Some(&ty).filter(|_| !operator.shifts()))?;
        let value = self.operate(operator, old, value, span)?;
        self.coerce(value, &ty)
    }

    pub(super) fn condition(&mut self, condition: &'a Expr) -> Checking<Term> {
        let condition = self.of_width(condition, Width::Bool)?;
        let help = "`select(condition, a, b)` chooses without a branch";
        self.demand_public(&condition, &premises::BRANCH, "a branch depends on a secret", help);
        Ok(condition)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &'a Expr,
        then: &'a Expr,
        otherwise: Option<&'a Expr>,
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let condition = self.condition(condition)?;
        let [then, otherwise] = match otherwise {
            Some(otherwise) => self.pair([then, otherwise], hint)?,
            None => [self.against(then, &Type::Unit)?, Term::unit(span)],
        };
        let ty = match (&then.ty, &otherwise.ty) {
            (Type::Int { width, secret }, other) => {
                Type::Int { width: *width, secret: *secret || other.is_secret() }
            }
            (Type::Buffer(a), Type::Buffer(b)) => {
                let length = match (a.length, b.length) {
                    (Length::Fixed(a), Length::Fixed(b)) => Length::Fixed(a.min(b)),
                    (a, b) if a == b => a,
                    _ => {
                        return Err(Diagnostic::at(
                            span,
                            "the two branches have different lengths",
                        )
                        .with_help("cut both to one length with `[..n]`"));
                    }
                };
                let element = if b.element.is_secret() { &b.element } else { &a.element };
                let writable = a.writable && b.writable && a.element == b.element;
                Type::buffer(element.clone(), length, writable)
            }
            (ty, _) => ty.clone(),
        };
        let parts = [condition, self.coerce(then, &ty)?, self.coerce(otherwise, &ty)?];
        Ok(Term::new(Form::If(parts.into()), ty, span))
    }

    pub(super) fn for_loop(
        &mut self,
        name: &'a Name,
        bounds: [&'a Expr; 2],
        body: &'a Expr,
        span: Span,
    ) -> Checking<Term> {
        let [from, to] = bounds.map(|bound| {
            let bound = self.of_width(bound, Width::U32)?;
            let help = "loop up to a public bound, and use `select` in the body";
            self.demand_public(
                &bound,
                &premises::BOUND,
                "a loop's bound depends on a secret",
                help,
            );
            Checking::Ok(bound)
        });
        let (from, to) = (from?, to?);
        self.scoped(|checker| {
            let slot = checker.declare(&name.text, name.span, Type::INDEX, false);
            let body = checker.against(body, &Type::Unit)?;
            Ok(Term::new(Form::For(slot, [from, to, body].into()), Type::Unit, span))
        })
    }
}
