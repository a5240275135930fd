//! The small-step semantics, which rewrites the term.

use zarf_evidence::Step;

use crate::syntax::{Head, Term};
use crate::{Clock, Stop};

pub(crate) fn run(mut term: Term, clock: &mut Clock) -> Result<Term, Stop> {
    while !term.parts.is_empty() {
        step(&mut term, clock)?;
    }
    Ok(term)
}

/// Rewrites the leftmost part that is ready, in a term that is no value.
pub(crate) fn step(term: &mut Term, clock: &mut Clock) -> Result<(), Stop> {
    let strict = if term.head == Head::If { 1 } else { 2 };
    if let Some(part) = term.parts[..strict].iter_mut().find(|part| !part.parts.is_empty()) {
        return step(part, clock);
    }
    let value = |head| Term { head, parts: Vec::new(), span: term.span };
    let (rule, next) = match (term.head, term.parts[0].head, term.parts[1].head) {
        (Head::Add, Head::Int(a), Head::Int(b)) => ("add", value(Head::Int(a.wrapping_add(b)))),
        (Head::Less, Head::Int(a), Head::Int(b)) => ("less", value(Head::Bool(a < b))),
        (Head::If, Head::Bool(true), _) => ("if-true", term.parts[1].clone()),
        (Head::If, Head::Bool(false), _) => ("if-false", term.parts[2].clone()),
        _ => return Err(Stop::Stuck(term.span)),
    };
    clock.tick(|| Step::new(rule, 0, term.span, format!("{term} → {next}")))?;
    *term = next;
    Ok(())
}
