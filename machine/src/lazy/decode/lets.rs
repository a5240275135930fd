//! Decoding `let` and `rec`.

use zarf_isa::word::{Opcode, Source};
use zarf_isa::{Fault, Primitive};

use super::Decoder;
use crate::lazy::code::{Callee, Form, Function, List, Op};
use crate::lazy::word::{CLOSURE, Word};
use crate::strict::fetch::{Fetched, Reference};

/// A `let`'s form and operands, or its first bad word and what is wrong with that.
type Application = Result<(Form, List), (usize, Fault)>;

impl Decoder<'_> {
    pub(super) fn plain_let(&mut self, word: usize, fetched: Fetched) -> Option<()> {
        let application = self.application(word, fetched)?;
        match application {
            _ if self.locals.len() >= self.declared_locals => {
                self.emit(word, Op::Fault(Fault::LocalOutOfBounds));
            }
            Ok((Form::Apply, operands)) if operands.count == 1 => {
                self.emit_let(word, Op::Copy, Form::Apply, operands);
            }
            Ok((form, operands)) => self.emit_let(word, Op::Let, form, operands),
            Err((word, fault)) => self.emit(word, Op::Fault(fault)),
        }
        self.add_local();
        Some(())
    }

    /// Gives every member its slot before any is read, which is all that a forward reference needs.
    pub(super) fn group(&mut self, word: usize, rec: Fetched) -> Option<()> {
        let members = usize::try_from(rec.operand.index).unwrap_or(0);
        let words_left = self.cursor.words.len() - self.cursor.at;
        let is_bare = rec.count == 0 && rec.operand.source == Some(Source::Argument);
        if !is_bare || !(1..=words_left).contains(&members) {
            return self.lose_place(word, Fault::MalformedInstruction);
        }
        // Slots are not made for members that turn out not to be there.
        let mut ahead = self.cursor;
        for _ in 0..members {
            let at = ahead.at;
            let member = ahead.instruction().filter(|it| it.opcode == Opcode::Let);
            if !member.is_some_and(|it| (0..it.count).all(|_| ahead.argument().is_some())) {
                return self.lose_place(at, Fault::MalformedInstruction);
            }
        }
        let first = self.locals.len();
        if first + members > self.declared_locals {
            self.emit(word, Op::Fault(Fault::LocalOutOfBounds));
        }
        for _ in 0..members {
            self.emit(word, Op::Reserve);
            self.add_local();
        }
        for local in first..first + members {
            let (word, fetched) = (self.cursor.at, self.cursor.instruction()?);
            match self.application(word, fetched)? {
                Ok((form, operands)) => {
                    self.emit_let(word, Op::Member(self.locals[local]), form, operands);
                }
                Err((word, fault)) => self.emit(word, Op::Fault(fault)),
            }
        }
        Some(())
    }

    fn add_local(&mut self) {
        self.locals.push(self.top);
        self.fill(1);
    }

    /// Reads the arguments of a `let`.
    fn application(&mut self, word: usize, fetched: Fetched) -> Option<Application> {
        let first = self.code.operands.len();
        let mut form = self.head(fetched.operand, fetched.count as usize).map_err(|it| (word, it));
        for _ in 0..fetched.count {
            let at = self.cursor.at;
            let argument = self.cursor.argument().ok_or(Fault::MalformedInstruction);
            match argument.and_then(|argument| self.operand(argument)) {
                Ok(operand) => self.code.operands.push(operand),
                // A word with no valid source may be the next branch, which a wrong count ran into.
                Err(fault @ (Fault::InvalidSource | Fault::MalformedInstruction)) => {
                    let (word, fault) = form.err().unwrap_or((at, fault));
                    self.emit(word, Op::Fault(fault));
                    self.cursor.at = at;
                    return None;
                }
                Err(fault) => form = form.and(Err((at, fault))),
            }
        }
        let count = (self.code.operands.len() - first) as u32;
        Some(form.map(|form| (form, List { first: first as u32, count })))
    }

    /// The form of a `let` with this head and this many arguments. For [`Form::Apply`], the head
    /// becomes the first operand.
    fn head(&mut self, head: Reference, count: usize) -> Result<Form, Fault> {
        let id = head.index as u32;
        let operand = match head.source {
            Some(Source::Itable) => match self.code.callee(id).ok_or(Fault::InvalidCallee)? {
                (0, Callee::Constructor) if count == 0 => Word::new(id, 0),
                (arity, callee) if count == arity => return Ok(self.saturated(id, callee)),
                (arity, _) if (1..arity).contains(&count) => {
                    return Ok(Form::Value { tag: CLOSURE, id });
                }
                _ => Word::callee(id),
            },
            Some(_) => self.operand(head)?,
            None => return Err(Fault::InvalidCallee),
        };
        self.code.operands.push(operand);
        Ok(Form::Apply)
    }

    fn saturated(&mut self, id: u32, callee: Callee) -> Form {
        match callee {
            Callee::Constructor => Form::Value { tag: id, id },
            Callee::Function(_) => {
                self.calls.push((self.pc(), id));
                Form::Call(Function::default())
            }
            Callee::Primitive(it @ (Primitive::Getint | Primitive::Putint | Primitive::Gc)) => {
                Form::Effect(it)
            }
            Callee::Primitive(it) => Form::Arithmetic(it),
        }
    }
}
