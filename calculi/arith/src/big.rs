//! The big-step semantics. It shares no rule with the small-step one, so that their agreement is evidence.

use zarf_evidence::Step;

use crate::syntax::{Head, Term};
use crate::{Clock, Stop};

pub(crate) fn run(
    term: &Term,
    depth: usize,
    plant: Option<&str>,
    clock: &mut Clock,
) -> Result<Term, Stop> {
    clock.tick(|| Step::new("evaluate", depth, term.span, term.to_string()))?;
    let mut part = |index: usize| Ok(run(&term.parts[index], depth + 1, plant, clock)?.head);
    let head = match term.head {
        Head::Int(_) | Head::Bool(_) => term.head,
        Head::If => match part(0)? {
            Head::Bool(truth) => part(if truth { 1 } else { 2 })?,
            _ => return Err(Stop::Stuck(term.span)),
        },
        Head::Add | Head::Less => match (part(0)?, part(1)?) {
            (Head::Int(a), Head::Int(b)) if term.head == Head::Add => Head::Int(a.wrapping_add(b)),
            (Head::Int(a), Head::Int(b)) if plant == Some("at-most") => Head::Bool(a <= b),
            (Head::Int(a), Head::Int(b)) => Head::Bool(a < b),
            _ => return Err(Stop::Stuck(term.span)),
        },
    };
    Ok(Term::new(head, Vec::new()))
}
