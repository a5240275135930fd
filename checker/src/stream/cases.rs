//! `case` and its branches. The open cases are the checker's only stack.

use zarf_isa::word::{self, Opcode};

use super::Plant;
use super::body::Checker;
use super::failure::{Checked, Failure, Role, demand, reject};
use super::solver::Term;
use super::types::{Node, Ty};
use super::words::{Instruction, Operand};

/// A `case` whose `else` or `end` is still to come.
#[derive(Clone, Copy)]
pub(super) struct OpenCase {
    scrutinee: Ty,
    /// The scrutinee's data type, unless it is an integer.
    data: Option<u32>,
    /// Where the last pattern's skip leads.
    next_branch: usize,
    /// How many locals, types and matched constructors there were at the `case`.
    locals: usize,
    types: usize,
    matched: usize,
}

impl Checker<'_> {
    pub(super) fn case(&mut self, instruction: Instruction) -> Checked {
        self.count(instruction);
        demand!(instruction.count == 0, "a `case` has bits set that must be zero");
        let scrutinee = self.type_of(instruction.operand)?;
        let data = match self.types.head(scrutinee) {
            Node::Int => None,
            Node::Data(data) => Some(data),
            _ => {
                let found = self.solver.instantiate(&self.types, scrutinee)?;
                return Err(Box::new(Failure::Unmatchable(found)));
            }
        };
        self.cases.push(OpenCase {
            scrutinee,
            data,
            next_branch: self.words.at(),
            locals: self.locals.len(),
            types: self.types.count(),
            matched: self.matched.len(),
        });
        Ok(())
    }

    /// Reads on to the start of the next branch's body, if the function has one more.
    pub(super) fn next_branch(&mut self) -> Checked<bool> {
        while let Some(mut case) = self.cases.pop() {
            self.locals.truncate(case.locals);
            if !self.has(Plant::StaleFields) {
                self.fields.clear();
                self.forget_types_after(case.types);
            }
            self.solver.reset();
            if let Some(log) = &mut self.log {
                log.branch(case.locals);
            }

            let head = self.branch_head(case)?;
            if head.opcode != Opcode::Close {
                self.pattern(head, case)?;
                case.next_branch = self.words.at().saturating_add(head.count as usize);
                self.cases.push(case);
                return Ok(true);
            }
            if self.close(head, case)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn branch_head(&mut self, case: OpenCase) -> Checked<Instruction> {
        demand!(self.words.left() > 0, "the body ends before the `else` or `end` of a `case`");
        let opcodes = [Opcode::PatternConstructor, Opcode::PatternLiteral, Opcode::Close];
        let (expected, position) = ("a pattern, `else` or `end`", self.words.at());
        if position != case.next_branch && !self.has(Plant::UncheckedSkip) {
            self.words.first_word(&opcodes, expected)?;
            reject!(
                "invalid branch target: a pattern skips to word {}, and the next branch is at word {position}",
                case.next_branch
            );
        }
        self.words.instruction(&opcodes, expected)
    }

    /// Checks a pattern, and gives its fields their types.
    fn pattern(&mut self, pattern: Instruction, case: OpenCase) -> Checked {
        let Operand { source, index } = pattern.operand;
        demand!(source == 0, "a pattern has bits set that must be zero");
        let scrutinee = self.solver.instantiate(&self.types, case.scrutinee)?;
        if pattern.opcode == Opcode::PatternLiteral {
            return self.expect(Role::Pattern, scrutinee, Term::closed(Ty::INT));
        }
        let found = self.table.definition(index).filter(|(_, signature)| signature.data.is_some());
        let Some((constructor, signature)) = found else {
            reject!("no constructor has the id {index:#x}");
        };
        self.matched.push(constructor);

        self.fields.clear();
        let mut rest = self.solver.instantiate(&self.types, signature.ty)?;
        for _ in 0..signature.arity {
            let (field, result) = self.types.split(rest.ty);
            self.fields.push(field);
            rest = rest.part(result);
        }
        self.expect(Role::Pattern, scrutinee, rest)?;
        for field in &mut self.fields {
            *field = self.solver.generalise(&mut self.types, rest.part(*field))?;
        }
        Ok(())
    }

    /// Checks an `else` or an `end`, and says whether a body follows.
    fn close(&mut self, close: Instruction, case: OpenCase) -> Checked<bool> {
        let Operand { source, index } = close.operand;
        demand!(
            close.count == 0 && index == 0 && matches!(source, word::CLOSE_ELSE | word::CLOSE_END),
            "an `else` or `end` has bits set that must be zero"
        );
        if source == word::CLOSE_END {
            self.complete(case)?;
        }
        self.matched.truncate(case.matched);
        Ok(source == word::CLOSE_ELSE)
    }

    /// Demands that a `case` without `else` has a pattern for every constructor.
    fn complete(&mut self, case: OpenCase) -> Checked {
        if case.data.is_none() && self.has(Plant::IntegerWithoutElse) {
            return Ok(());
        }
        let counts_repeats = self.has(Plant::RepeatedPattern);
        let Some(data) = case.data else { reject!("a `case` on an integer has no `else`") };
        let matched = &mut self.matched[case.matched..];
        matched.sort_unstable();
        let constructors = self.table.data[data as usize].constructors as usize;
        if matched.chunk_by(usize::eq).count() == constructors
            || counts_repeats && matched.len() >= constructors
        {
            return Ok(());
        }
        let missing =
            self.table.signatures.iter().enumerate().position(|(definition, signature)| {
                signature.data == Some(data) && matched.binary_search(&definition).is_err()
            });
        Err(Box::new(Failure::Incomplete(missing.expect("the table has every constructor"))))
    }
}
