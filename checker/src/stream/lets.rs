//! `let` and `let rec`.

use zarf_isa::Primitive;
use zarf_isa::word::{Opcode, Source};

use super::Plant;
use super::body::Checker;
use super::failure::{Checked, Failure, Role, demand, reject};
use super::solver::Term;
use super::types::Ty;
use super::words::{Instruction, Operand};

impl Checker<'_> {
    pub(super) fn plain_let(&mut self, instruction: Instruction) -> Checked {
        self.count(instruction);
        self.claim_local(self.locals.len())?;
        let is_copy = instruction.count == 0 && instruction.operand.source != Source::Itable as u32;
        let ty = if is_copy {
            self.type_of(instruction.operand)?
        } else {
            let applied = self.application(instruction)?;
            self.solver.generalise(&mut self.types, applied)?
        };
        self.locals.push(ty);
        Ok(())
    }

    /// A group's locals each have one type inside it, and are generalised after it.
    pub(super) fn recursive_lets(&mut self, rec: Instruction) -> Checked {
        demand!(
            self.options.lazy || self.has(Plant::StrictRecursion),
            "`let rec` is only for the lazy machine"
        );
        demand!(
            rec.count == 0 && rec.operand.source == 0,
            "a `rec` has bits set that must be zero"
        );
        demand!(rec.operand.index > 0, "a `let rec` group has {} members", rec.operand.index);
        let size = rec.operand.index as usize;
        self.group_size = size;
        for member in 0..size {
            let instruction =
                self.words.instruction(&[Opcode::Let], "another `let` of the `let rec` group")?;
            self.count(instruction);
            self.claim_local(self.locals.len() + member)?;
            let found = self.application(instruction)?;
            let expected = self.group_member(member)?;
            self.expect(Role::Recursive, expected, found)?;
        }
        self.group_size = 0;
        for term in std::mem::take(&mut self.group).into_values() {
            self.locals.push(self.solver.generalise(&mut self.types, term)?);
        }
        Ok(())
    }

    pub(super) fn group_member(&mut self, member: usize) -> Checked<Term> {
        if let Some(&term) = self.group.get(&member) {
            return Ok(term);
        }
        let term = self.solver.instantiate(&self.types, Ty::ANY)?;
        self.group.insert(member, term);
        Ok(term)
    }

    fn claim_local(&mut self, local: usize) -> Checked {
        let declared = self.declared_locals;
        demand!(
            local < declared,
            "this `let` is past the {declared} locals that the header declares"
        );
        self.most_locals = self.most_locals.max(local + 1);
        Ok(())
    }

    /// Reads the arguments of a `let`, and gives the type that is left after them.
    fn application(&mut self, instruction: Instruction) -> Checked<Term> {
        let callee = instruction.operand;
        let mut applied = self.callee(callee)?;
        for position in 0..instruction.count {
            let argument = self.words.argument()?;
            let found = self.instance(argument)?;
            let Some((expected, result)) = self.solver.as_function(&self.types, applied)? else {
                return Err(Box::new(Failure::NotAFunction { callee, position, found: applied }));
            };
            self.expect(Role::Argument { callee, position }, expected, found)?;
            applied = result;
        }
        Ok(applied)
    }

    fn callee(&mut self, callee: Operand) -> Checked<Term> {
        if callee.source != Source::Itable as u32 {
            return self.instance(callee);
        }
        let ty =
            match (Primitive::from_id(callee.index as u32), self.table.definition(callee.index)) {
                (Some(primitive), _) if primitive.arity() == 1 => Ty::UNARY,
                (Some(_), _) => Ty::BINARY,
                (None, Some((_, signature))) => signature.ty,
                (None, None) => reject!("no function has the id {:#x}", callee.index),
            };
        self.solver.instantiate(&self.types, ty)
    }
}
