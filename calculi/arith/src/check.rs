//! The typing rules.

use zarf_evidence::{Diagnostic, Premise};

use crate::syntax::{Head, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Int,
    Bool,
}

pub(crate) static OPERANDS: Premise =
    Premise { rule: "operator", name: "operands", demands: "both operands are numbers" };
pub(crate) static CONDITION: Premise =
    Premise { rule: "if", name: "condition", demands: "the condition is a truth value" };
pub(crate) static BRANCHES: Premise =
    Premise { rule: "if", name: "branches", demands: "both branches have one type" };

pub(crate) fn type_of(term: &Term, plant: Option<&str>) -> Result<Type, Diagnostic> {
    let expect = |part: &Term, expected, premise| match type_of(part, plant)? {
        found if found == expected => Ok(()),
        found => Err(Diagnostic::at(part.span, format!("expected {expected:?}, found {found:?}"))
            .with_premise(premise)),
    };
    match term.head {
        Head::Int(_) => Ok(Type::Int),
        Head::Bool(_) => Ok(Type::Bool),
        Head::Add | Head::Less => {
            term.parts.iter().try_for_each(|part| expect(part, Type::Int, &OPERANDS))?;
            Ok(if term.head == Head::Add { Type::Int } else { Type::Bool })
        }
        Head::If => {
            expect(&term.parts[0], Type::Bool, &CONDITION)?;
            let first = type_of(&term.parts[1], plant)?;
            if plant == Some("any-branches") {
                return type_of(&term.parts[2], plant).and(Ok(first));
            }
            expect(&term.parts[2], first, &BRANCHES).and(Ok(first))
        }
    }
}
