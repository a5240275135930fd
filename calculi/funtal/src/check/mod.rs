//! The typing rules (Figures 2 and 7), for programs as written and for the terms of a run.

mod components;
mod cycles;
mod expressions;
mod instructions;
mod jumps;
mod premises;

pub(crate) use components::tuple_types;
pub(crate) use premises::{PLANTS, PREMISES, Rule};
use zarf_evidence::{Diagnostic, Named, Outcome, Premise, Span, Verdict, nearest};

use crate::syntax::{Binding, Expr, Name, Scope};
use crate::types::{Head, State, Ty, show_registers};

/// The most slots that `salloc` may make visible at once.
pub(crate) const MOST_SLOTS: usize = 1 << 16;

pub(crate) type Checked<T> = Result<T, Box<Rejection>>;

/// Why a term has no type.
#[derive(Debug)]
pub(crate) struct Rejection {
    /// The premise that failed. There is none if the checker is past its capacity.
    pub(crate) premise: Option<&'static Premise>,
    pub(crate) message: String,
    span: Span,
    suggestion: Option<String>,
    /// What held there. F has no registers, and its marker is `out`.
    state: Option<State>,
}

/// What an expression gives: a value of a type, and a stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Typing {
    pub(crate) ty: Ty,
    pub(crate) stack: Ty,
}

#[derive(Default)]
pub(crate) struct Checker<'a> {
    plant: Option<&'a str>,
    /// Δ
    type_variables: Scope<()>,
    /// Γ
    variables: Scope<Ty>,
    /// Ψ, of the enclosing components.
    labels: Scope<Ty>,
    /// Ψ, of the heap of a run.
    pub(crate) addresses: Vec<Ty>,
    /// The first cyclic `box` tuple, and what held at the start of its component.
    cycle: Option<(Binding, State)>,
    /// A bit for each [`Rule`] that was used.
    pub(crate) used: u64,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(plant: Option<&'a str>) -> Checker<'a> {
        Checker { plant, ..Checker::default() }
    }

    /// Types a closed program, which starts on the empty stack.
    pub(crate) fn program(&mut self, program: &Expr) -> Checked<Typing> {
        let typing = self.expr(program, &Ty::leaf(Head::Empty))?;
        self.cycle.take().map_or(Ok(()), |cycle| cycles::stay_in_t(program, cycle))?;
        Ok(typing)
    }

    fn apply(&mut self, rule: Rule) {
        self.used |= 1 << rule.index();
    }

    fn require(
        &self,
        premise: &'static Premise,
        holds: bool,
        message: impl FnOnce() -> String,
    ) -> Checked<()> {
        if holds || self.plant == Some(premise.name) {
            Ok(())
        } else {
            Err(fails(premise, message()))
        }
    }

    /// Requires two types to be one. `what` is the subject of the complaint.
    fn require_equal(
        &self,
        premise: &'static Premise,
        what: &str,
        found: &Ty,
        expected: &Ty,
    ) -> Checked<()> {
        self.require(premise, found == expected, || {
            format!("{what} is `{found}`, but must be `{expected}`")
        })
    }

    fn well_formed<'t>(&self, types: impl IntoIterator<Item = &'t Ty>) -> Checked<()> {
        let is_unbound =
            |head| !matches!(head, Head::Free(name) if self.type_variables.get(name).is_some());
        match types.into_iter().find_map(|ty| ty.find_name(&is_unbound)) {
            Some(name) => {
                Err(fails(premises::IN_SCOPE, format!("the variable `{name}` is not in scope")))
            }
            None => Ok(()),
        }
    }

    /// Brings a variable of T into scope. The parser has seen to it that no other has its name.
    fn introduce(&mut self, name: Name) -> Checked<Ty> {
        if self.type_variables.get(name).is_some() {
            return Err(fails(premises::IN_SCOPE, format!("the variable `{name}` is not fresh")));
        }
        self.type_variables.bind(name, ());
        Ok(Ty::free(name))
    }

    /// Checks something whose bindings end with it.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let marks = (self.type_variables.mark(), self.variables.mark(), self.labels.mark());
        let checked = check(self);
        self.type_variables.restore(marks.0);
        self.variables.restore(marks.1);
        self.labels.restore(marks.2);
        checked
    }
}

fn fails(premise: &'static Premise, message: String) -> Box<Rejection> {
    Box::new(Rejection {
        premise: Some(premise),
        message,
        span: Span::NONE,
        suggestion: None,
        state: None,
    })
}

fn unbound(premise: &'static Premise, noun: &str, name: Name, scope: &Scope<Ty>) -> Box<Rejection> {
    let names: Vec<_> = scope.names().map(Name::text).collect();
    let mut rejection = fails(premise, format!("the {noun} `{name}` is not in scope"));
    rejection.suggestion = nearest(&name.text(), names.iter().map(|it| &**it)).map(str::to_owned);
    rejection
}

impl Rejection {
    /// Says where it failed, unless something further in has.
    fn at(mut self: Box<Self>, span: Span, state: impl FnOnce() -> State) -> Box<Rejection> {
        if self.state.is_none() {
            (self.span, self.state) = (span, Some(state()));
        }
        self
    }

    pub(crate) fn outcome(&self) -> Outcome {
        let diagnostic =
            Diagnostic::at(self.span, &self.message).with_suggestion(self.suggestion.as_deref());
        let (Some(premise), Some(state)) = (self.premise, &self.state) else {
            return Outcome::because(Verdict::OutOfMemory, diagnostic);
        };
        let registers = format!("{{{}}}", show_registers(state, Ty::to_string));
        let (stack, marker) = (state.stack.to_string(), state.marker.to_string());
        let diagnostic = diagnostic
            .with_premise(premise)
            .with_note(format!("registers: {registers}"))
            .with_note(format!("stack: {stack}"))
            .with_note(format!("return marker: {marker}"));
        Outcome::because(Verdict::Rejected, diagnostic)
            .with_field("rule", premise.rule)
            .with_field("premise", premise.name)
            .with_field("registers", registers)
            .with_field("stack", stack)
            .with_field("marker", marker)
    }
}
