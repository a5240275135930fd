//! No buffer outlives its frame.
//!
//! Frames nest, so each has a depth: globals are at 0, all callers at 1, the function at 2, and each turn of a loop one
//! deeper than what is around it. A buffer only ever holds buffers that are no deeper than itself. So what is read
//! from a buffer, or returned by a call, is no deeper than that buffer, or than the call's arguments.

use zarf_evidence::{Diagnostic, Premise, Span};

use super::premises;
use crate::deeper;
use crate::low::{Form, Function, Term};

const CALLERS: u32 = 1;
const FUNCTION: u32 = 2;
/// After so many rounds, each `mut` variable is taken to be as deep as it may be, which keeps the time linear.
const MOST_ROUNDS: usize = 4;

/// The depths that the buffers of a value may have.
#[derive(Clone, Copy)]
struct Life {
    least: u32,
    most: u32,
    /// Where the deepest comes from.
    origin: Span,
}

const FOREVER: Life = Life { least: 0, most: 0, origin: Span::NONE };

impl Life {
    fn or(self, other: Life) -> Life {
        Life {
            least: self.least.min(other.least),
            ..if other.most > self.most { other } else { self }
        }
    }

    /// Of whatever can be reached from this value.
    fn reachable(self) -> Life {
        Life { least: 0, ..self }
    }
}

struct Walk<'a> {
    function: &'a Function,
    lives: Vec<Life>,
    /// The depth at which each variable is declared.
    homes: Vec<u32>,
    depth: u32,
    changed: bool,
    objections: Vec<Diagnostic>,
}

pub(super) fn objections(function: &Function) -> Vec<Diagnostic> {
    let mut lives = vec![FOREVER; function.variables.len()];
    for (life, parameter) in lives.iter_mut().zip(function.parameters()) {
        *life = Life { least: 0, most: CALLERS, origin: parameter.span };
    }
    let homes = vec![FUNCTION; lives.len()];
    let mut walk =
        Walk { function, lives, homes, depth: FUNCTION, changed: true, objections: Vec::new() };
    let mut rounds = 0;
    while std::mem::take(&mut walk.changed) {
        rounds += 1;
        if rounds == MOST_ROUNDS {
            for (slot, variable) in
                function.variables.iter().enumerate().filter(|(_, it)| it.mutable)
            {
                walk.lives[slot] = Life { least: 0, most: walk.homes[slot], origin: variable.span };
            }
        }
        walk.objections.clear();
        let result = walk.life(&function.body);
        walk.demand(result, CALLERS, &function.body, &premises::RETURN, "this returns it");
    }
    walk.objections
}

impl Walk<'_> {
    fn demand(
        &mut self,
        life: Life,
        most: u32,
        term: &Term,
        premise: &'static Premise,
        label: &str,
    ) {
        if life.most > most {
            let origin = match life.most {
                CALLERS => "a caller's buffer may end sooner than what it is stored in",
                FUNCTION => "this buffer ends with its function",
                _ => "this buffer ends with each turn of its loop",
            };
            self.objections.push(
                Diagnostic::at(term.span, "a buffer may outlive its frame")
                    .with_label(label)
                    .with_related(life.origin, origin)
                    .with_premise(premise)
                    .with_help("make the buffer further out, and pass it in"),
            );
        }
    }

    fn life(&mut self, term: &Term) -> Life {
        let life = deeper(|| self.life_of_form(term));
        if term.ty.holds_buffer() { life } else { FOREVER }
    }

    fn life_of_form(&mut self, term: &Term) -> Life {
        match &term.form {
            Form::Var(slot) => return self.lives[slot.0],
            Form::Let(slot, value) => {
                let life = self.life(value);
                self.homes[slot.0] = self.depth;
                let mutable = self.function.variables[slot.0].mutable;
                self.lives[slot.0] =
                    if mutable { self.lives[slot.0].or(life).reachable() } else { life };
            }
            Form::Assign(slot, value) => {
                let (life, home) = (self.life(value), self.homes[slot.0]);
                self.demand(life, home, term, &premises::ASSIGN, "this keeps it");
                if life.most <= home && life.most > self.lives[slot.0].most {
                    (self.lives[slot.0], self.changed) = (life.reachable(), true);
                }
            }
            Form::WriteBuf(parts) => {
                let [buffer, _, value] = parts.each_ref().map(|part| self.life(part));
                self.demand(value, buffer.least, term, &premises::STORE, "this stores it");
            }
            Form::NewBuf(..) | Form::NewList(_) => {
                term.parts().for_each(|part| _ = self.life(part));
                return Life { least: self.depth, most: self.depth, origin: term.span };
            }
            Form::Sequence(steps) => return steps.iter().fold(FOREVER, |_, step| self.life(step)),
            Form::If(parts) => {
                let [_, then, otherwise] = parts.each_ref().map(|part| self.life(part));
                return then.or(otherwise);
            }
            Form::SubBuf(parts) => return parts.each_ref().map(|part| self.life(part))[0],
            Form::For(_, parts) => {
                parts[..2].iter().for_each(|bound| _ = self.life(bound));
                self.turn(&parts[2..]);
            }
            Form::While(parts) => self.turn(&parts[..]),
            _ => return term.parts().fold(FOREVER, |life, part| life.or(self.life(part))),
        }
        FOREVER
    }

    fn turn(&mut self, parts: &[Term]) {
        self.depth += 1;
        parts.iter().for_each(|part| _ = self.life(part));
        self.depth -= 1;
    }
}
