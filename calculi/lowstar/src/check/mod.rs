//! The checker: names, types, secrets and lifetimes. It turns the syntax into λow*.
//!
//! A plain type error stops it. A broken [premise](premises) is an objection, and leaves a term that still runs:
//! that is how a leak can be shown.

mod buffers;
mod calls;
mod constants;
mod declarations;
mod expressions;
mod lifetimes;
pub(crate) mod premises;
mod statements;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_evidence::{Diagnostic, Premise, Span, nearest};

use crate::low::{Form, FunctionId, GlobalId, Module, Slot, Term, Type, Variable, Width};

pub(crate) use declarations::check;

/// No more errors than this are reported.
pub(crate) const MOST_DIAGNOSTICS: usize = 100;

type Checking<T> = Result<T, Diagnostic>;

/// A program whose plain types are right.
#[derive(Debug)]
pub(crate) struct Checked {
    pub module: Module,
    /// The premises that it breaks.
    pub objections: Vec<Diagnostic>,
    names: Names,
}

/// What the file declares.
#[derive(Debug, Default)]
struct Names {
    types: FxHashMap<String, Type>,
    globals: FxHashMap<String, Global>,
    functions: FxHashMap<String, Rc<Signature>>,
}

#[derive(Debug)]
enum Global {
    Number(Width, u64),
    Buffer(GlobalId, Type),
    /// An integer or a struct, in a buffer of one.
    Single(GlobalId, Type),
}

#[derive(Debug)]
struct Signature {
    id: FunctionId,
    span: Span,
    parameters: Vec<Variable>,
    result: Type,
}

/// The state of checking one function, or one constant.
struct Checker<'a> {
    names: &'a Names,
    variables: Vec<Variable>,
    scope: FxHashMap<&'a str, Slot>,
    /// Each binding in scope, with the one that it hides.
    hidden: Vec<(&'a str, Option<Slot>)>,
    objections: Vec<Diagnostic>,
}

/// That a name is not declared, with the nearest that is.
fn unknown<'a>(
    what: &str,
    name: &str,
    span: Span,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let mut known = Vec::from_iter(known);
    known.sort_unstable();
    Diagnostic::at(span, format!("there is no {what} `{name}`"))
        .with_suggestion(nearest(name, known))
}

impl<'a> Checker<'a> {
    fn new(names: &'a Names) -> Self {
        let (variables, scope, hidden, objections) = Default::default();
        Checker { names, variables, scope, hidden, objections }
    }

    fn declare(&mut self, name: &'a str, span: Span, ty: Type, mutable: bool) -> Slot {
        let slot = Slot(self.variables.len());
        self.variables.push(Variable { name: name.to_owned(), span, ty, mutable });
        if !matches!(name, "" | "_") {
            self.hidden.push((name, self.scope.insert(name, slot)));
        }
        slot
    }

    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.hidden.len();
        let checked = check(self);
        for (name, before) in self.hidden.drain(outer..).rev() {
            match before {
                Some(slot) => self.scope.insert(name, slot),
                None => self.scope.remove(name),
            };
        }
        checked
    }

    fn variable(&self, slot: Slot, span: Span) -> Term {
        Term::new(Form::Var(slot), self.variables[slot.0].ty.clone(), span)
    }

    /// A variable that keeps a term's value. If it takes a `let`, that joins the steps.
    fn keep(&mut self, term: Term, steps: &mut Vec<Term>) -> Slot {
        if let Form::Var(slot) = term.form
            && !self.variables[slot.0].mutable
        {
            return slot;
        }
        let span = term.span;
        let slot = self.declare("", span, term.ty.clone(), false);
        steps.push(Term::new(Form::Let(slot, term.into()), Type::Unit, span));
        slot
    }

    fn show(&self, ty: &Type) -> String {
        ty.show(&self.variables)
    }

    fn mismatch(&self, term: &Term, expected: &str) -> Diagnostic {
        Diagnostic::at(term.span, format!("expected {expected}, found `{}`", self.show(&term.ty)))
    }

    /// Objects if the term is secret.
    fn demand_public(&mut self, term: &Term, premise: &'static Premise, message: &str, help: &str) {
        if !term.ty.is_secret() {
            return;
        }
        let mut objection = Diagnostic::at(term.span, message)
            .with_label("this is secret")
            .with_premise(premise)
            .with_help(help);
        let mut source = term;
        while let Some(part) = source.parts().find(|part| part.ty.holds_secret()) {
            source = part;
        }
        if let Form::Var(slot) = source.form
            && let Variable { name, span, .. } = &self.variables[slot.0]
            && !name.is_empty()
        {
            objection = objection.with_related(*span, format!("the secret comes from `{name}`"));
        }
        self.objections.push(objection);
    }

    /// A term as one of the given type: a public integer is also a secret one, and a buffer also a shorter one.
    fn coerce(&mut self, term: Term, ty: &Type) -> Checking<Term> {
        match (&term.ty, ty) {
            (Type::Int { width: found, .. }, Type::Int { width, secret }) if found == width => {
                if !secret {
                    let help = format!("declare what receives it as `secret {}`", width.name());
                    let message = "a secret is used where a public value is expected";
                    self.demand_public(&term, &premises::FLOW, message, &help);
                }
                Ok(term)
            }
            (Type::Buffer(_), Type::Buffer(_)) => self.coerce_buffer(term, ty),
            (found, _) if found == ty => Ok(term),
            (found, _) => {
                let error = self.mismatch(&term, &format!("`{}`", self.show(ty)));
                Err(match (found.width(), ty.width()) {
                    (Some(_), Some(Width::Bool)) => error.with_help("compare it: `… != 0`"),
                    (Some(_), Some(width)) => {
                        error.with_help(format!("convert it: `… as {}`", width.name()))
                    }
                    _ if *found == Type::Unit => error
                        .with_help("a block's value is its last expression, with no `;` after it"),
                    _ => error,
                })
            }
        }
    }
}
