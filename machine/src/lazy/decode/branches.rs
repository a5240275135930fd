//! Decoding the branches of a `case`.

use zarf_isa::Fault;
use zarf_isa::word::{Opcode, Source};

use super::Decoder;
use crate::lazy::code::{Branch, Callee, Op, Pc, Test};
use crate::lazy::word::Word;
use crate::strict::fetch::Fetched;

/// A `case` whose `else` or `end` is still to come.
pub(super) struct OpenCase {
    pc: Pc,
    /// Where its branches start in [`Decoder::branches`].
    first_branch: usize,
    /// The last pattern's word, and the word that it skips to.
    skip: Option<(usize, usize)>,
    /// How many locals and slots each branch starts with.
    locals: usize,
    top: u32,
}

impl Decoder<'_> {
    pub(super) fn open_case(&mut self, word: usize, scrutinee: Result<Word, Fault>) {
        let (first_branch, locals) = (self.branches.len(), self.locals.len());
        self.cases.push(OpenCase {
            pc: self.pc(),
            first_branch,
            skip: None,
            locals,
            top: self.top,
        });
        self.emit_with(word, Op::Case(0), scrutinee);
    }

    /// Moves to the body of the next branch, if the function has one more. The decoder is `in_step`
    /// if the words before have ended as the grammar says.
    ///
    /// What is wrong with a branch becomes an `else` that faults, so no run gets to those after it.
    pub(super) fn next_branch(&mut self, mut in_step: bool) -> bool {
        while let Some(mut case) = self.cases.pop() {
            self.locals.truncate(case.locals);
            (self.top, self.fields) = (case.top, 0..0);
            let (word, head) = self.branch_head(&case, in_step);
            let test = head.and_then(|head| self.test(head));
            match test {
                Some(test) => self.add_branch(test),
                None => self.add_fault(word, Fault::MalformedInstruction),
            }
            if let Some(pattern) = head.filter(|head| head.opcode != Opcode::Close) {
                case.skip = Some((word, self.cursor.at.saturating_add(pattern.count as usize)));
                self.cases.push(case);
                return true;
            }
            if let Op::Case(first) = &mut self.code.instructions[case.pc.index()].op {
                *first = self.code.branches.len() as u32;
            }
            self.code.branches.extend(self.branches.drain(case.first_branch..));
            if test == Some(Test::Else) {
                return true;
            }
            in_step = test.is_some();
        }
        false
    }

    /// Finds the next branch: where the last body ended, or else where its pattern skips to.
    fn branch_head(&mut self, case: &OpenCase, in_step: bool) -> (usize, Option<Fetched>) {
        let here = self.cursor.at;
        let mut is_found = in_step && self.cursor.has_branch_at(here);
        match case.skip {
            Some((_, target)) if is_found && target == here => {}
            Some((_, target))
                if !is_found && target >= here && self.cursor.has_branch_at(target) =>
            {
                (self.cursor.at, is_found) = (target, true);
            }
            Some((pattern, _)) => self.add_fault(pattern, Fault::InvalidSkip),
            None => {}
        }
        (self.cursor.at, is_found.then(|| self.cursor.instruction()).flatten())
    }

    /// What a branch's head asks, unless it is malformed.
    fn test(&self, head: Fetched) -> Option<Test> {
        let (code, index) = (head.operand.source?, head.operand.index);
        // The source field holds 0, or 1 for an `end`.
        match head.opcode {
            Opcode::Close if head.count != 0 || index != 0 => None,
            Opcode::Close if code == Source::Local => Some(Test::End),
            _ if code != Source::Argument => None,
            Opcode::Close => Some(Test::Else),
            Opcode::PatternLiteral => Some(Test::Literal(index)),
            _ => match self.code.callee(index as u32)? {
                (arity, Callee::Constructor) => {
                    Some(Test::Constructor { fields: arity as u16, id: index as u32 })
                }
                _ => None,
            },
        }
    }

    fn add_branch(&mut self, test: Test) {
        self.branches.push(Branch { test, body: self.pc() });
        if let Test::Constructor { fields, .. } = test {
            let first = self.top;
            self.fill(fields.into());
            self.fields = first..first + u32::from(fields);
        }
    }

    fn add_fault(&mut self, word: usize, fault: Fault) {
        self.add_branch(Test::Else);
        self.emit(word, Op::Fault(fault));
    }
}
