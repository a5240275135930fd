//! Calls, and the built-in functions.

use zarf_evidence::{Diagnostic, Span};

use super::{Checker, Checking, Signature, unknown};
use crate::low::{Form, Length, Operator, Term, Type, Width};
use crate::syntax::{Expr, Name};

pub(super) const BUILTINS: [&str; 5] = ["len", "rotl", "rotr", "secret", "select"];

fn miscounted(name: &Name, expected: usize, found: usize) -> Diagnostic {
    let noun = if expected == 1 { "argument" } else { "arguments" };
    Diagnostic::at(name.span, format!("`{}` takes {expected} {noun}, and gets {found}", name.text))
}

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &'a [Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        match (name.text.as_str(), arguments) {
            ("rotl", [value, count]) => self.binary(Operator::Rotl, [value, count], hint, span),
            ("rotr", [value, count]) => self.binary(Operator::Rotr, [value, count], hint, span),
            ("select", [condition, a, b]) => self.select(condition, [a, b], hint, span),
            ("secret", [value]) => {
                let (value, width) = self.integer(value, hint)?;
                Ok(Term::new(Form::Cast(value.into()), Type::Int { width, secret: true }, span))
            }
            ("len", [buffer]) => {
                let buffer = self.buffer(buffer)?;
                let length = Term::length(super::buffers::length(&buffer), span);
                let plain = matches!(buffer.form, Form::Var(_) | Form::Global(_));
                Ok(if plain { length } else { length.after(vec![buffer]) })
            }
            ("len" | "secret", _) => Err(miscounted(name, 1, arguments.len())),
            ("rotl" | "rotr", _) => Err(miscounted(name, 2, arguments.len())),
            ("select", _) => Err(miscounted(name, 3, arguments.len())),
            (text, _) => {
                let functions = &self.names.functions;
                let signature = functions.get(text).ok_or_else(|| {
                    let known = functions.keys().map(String::as_str).chain(BUILTINS);
                    unknown("function", text, name.span, known)
                })?;
                if arguments.len() != signature.parameters.len() {
                    return Err(miscounted(name, signature.parameters.len(), arguments.len())
                        .with_related(signature.span, "it is declared here"));
                }
                self.apply(signature, arguments, span)
            }
        }
    }

    fn select(
        &mut self,
        condition: &'a Expr,
        choices: [&'a Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Checking<Term> {
        let condition = self.of_width(condition, Width::Bool)?;
        let [a, b] = self.pair(choices, hint)?;
        let width = a.ty.width().ok_or_else(|| self.mismatch(&a, "an integer"))?;
        let secret = [&condition, &a, &b].iter().any(|part| part.ty.is_secret());
        let ty = Type::Int { width, secret };
        let b = self.coerce(b, &ty)?;
        Ok(Term::new(Form::Select([condition, a, b].into()), ty, span))
    }

    fn apply(&mut self, callee: &Signature, arguments: &'a [Expr], span: Span) -> Checking<Term> {
        let dependent = |ty: &Type| match ty.as_buffer()?.length {
            Length::Var(slot) => Some(slot.0),
            Length::Fixed(_) => None,
        };
        let mut terms = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&callee.parameters) {
            terms.push(match dependent(&parameter.ty) {
                Some(_) => self.infer(argument, Some(&parameter.ty))?,
                None => self.against(argument, &parameter.ty)?,
            });
        }
        let mut steps = Vec::new();
        if callee.parameters.iter().any(|parameter| dependent(&parameter.ty).is_some()) {
            // A buffer is cut to its length once all the arguments are known.
            let kept = terms.drain(..).map(|term| (term.span, self.keep(term, &mut steps)));
            let kept = Vec::from_iter(kept);
            for (&(span, slot), parameter) in kept.iter().zip(&callee.parameters) {
                let term = self.variable(slot, span);
                terms.push(match (dependent(&parameter.ty), parameter.ty.as_buffer()) {
                    (Some(position), Some(buffer)) => {
                        let length = Length::Var(kept[position].1);
                        let ty = Type::buffer(buffer.element.clone(), length, buffer.writable);
                        self.coerce(term, &ty)?
                    }
                    _ => term,
                });
            }
        }
        Ok(Term::new(Form::Call(callee.id, terms), callee.result.clone(), span).after(steps))
    }
}
