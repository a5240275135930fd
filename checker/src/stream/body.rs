//! Definitions: their headers, and the walk through a function's body.

use std::collections::BTreeMap;

use zarf_isa::word::{self, Opcode, Source};

use super::Plant;
use super::cases::OpenCase;
use super::failure::{Checked, Failure, Role, demand, reject};
use super::solver::{Solver, Term};
use super::table::{Signature, Table};
use super::types::{Ty, Types};
use super::typing::Log;
use super::words::{Instruction, Operand, Words};
use crate::Options;

pub(super) struct Checker<'a> {
    pub(super) options: Options,
    pub(super) words: Words<'a>,
    pub(super) types: Types,
    pub(super) solver: Solver,
    pub(super) table: Table,
    pub(super) instructions: usize,
    /// What [`super::infer`] keeps. While there is one, no type is forgotten.
    pub(super) log: Option<Log>,

    /// The definition being checked.
    pub(super) current: Option<usize>,
    pub(super) arguments: Vec<Ty>,
    pub(super) locals: Vec<Ty>,
    pub(super) fields: Vec<Ty>,
    /// The count of locals in the header, and the most on any path so far.
    pub(super) declared_locals: usize,
    pub(super) most_locals: usize,
    /// The size of the open `let rec` group, or 0. Its locals come after [`Checker::locals`].
    pub(super) group_size: usize,
    /// The types of the group's locals that have been mentioned. Its size is only a claim as yet.
    pub(super) group: BTreeMap<usize, Term>,
    pub(super) cases: Vec<OpenCase>,
    /// The constructors that the open cases have patterns for, the innermost case's last.
    pub(super) matched: Vec<usize>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(image: &'a [u32], options: Options) -> Checker<'a> {
        Checker {
            options,
            words: Words::new(image),
            types: Types::new(),
            solver: Solver::default(),
            table: Table::default(),
            instructions: 0,
            log: None,
            current: None,
            arguments: Vec::new(),
            locals: Vec::new(),
            fields: Vec::new(),
            declared_locals: 0,
            most_locals: 0,
            group_size: 0,
            group: BTreeMap::new(),
            cases: Vec::new(),
            matched: Vec::new(),
        }
    }

    pub(super) fn definition(&mut self, definition: usize) -> Checked {
        self.current = Some(definition);
        let signature = self.table.signatures[definition];
        self.header(signature)?;
        let length = self.words.next()? as usize;
        demand!(length <= self.words.left(), "a body of {length} words runs past the image's end");
        if signature.data.is_some() {
            demand!(length == 0, "a constructor has a body");
        } else {
            self.words.enter("the body ends before its last `result`", length);
            let types = self.types.count();
            self.function(signature)?;
            self.forget_types_after(types);
        }
        self.current = None;
        Ok(())
    }

    fn header(&mut self, signature: Signature) -> Checked {
        let header = self.words.next()?;
        demand!(word::UNUSED.get(header) == 0, "a header has bits set that must be zero");
        let is_constructor = word::IS_CONSTRUCTOR.get(header) == 1;
        demand!(
            is_constructor == signature.data.is_some(),
            "the header and the signature disagree on whether this is a constructor"
        );
        let (arity, expected) = (word::ARITY.get(header), signature.arity);
        demand!(
            arity == expected || self.has(Plant::HeaderArity),
            "the header has arity {arity}, and the signature {expected}"
        );
        demand!(
            self.current != Some(0) || (!is_constructor && arity == 0),
            "the first definition is `main`, and must be a function with no parameters"
        );
        self.declared_locals = self.words.count(word::LOCALS, header)? as usize;
        demand!(!is_constructor || self.declared_locals == 0, "a constructor has locals");
        Ok(())
    }

    fn function(&mut self, signature: Signature) -> Checked {
        let result = self.open_signature(signature)?;
        self.locals.clear();
        self.fields.clear();
        self.most_locals = 0;
        loop {
            self.block(result)?;
            if !self.next_branch()? {
                break;
            }
        }
        let left = self.words.left();
        demand!(left == 0, "the body is complete, and its length claims {left} more words");
        let (declared, most) = (self.declared_locals, self.most_locals);
        demand!(
            most == declared || self.has(Plant::SpareLocals),
            "the header declares {declared} locals, and the body has {most}"
        );
        Ok(())
    }

    /// Gives the arguments their types, and returns the type of the result.
    fn open_signature(&mut self, signature: Signature) -> Checked<Ty> {
        self.solver.reset();
        self.arguments.clear();
        let mut rest = self.solver.instantiate_rigid(&mut self.types, signature.ty)?;
        for _ in 0..signature.arity {
            let (parameter, result) = self.types.split(rest.ty);
            self.arguments.push(self.solver.generalise(&mut self.types, rest.part(parameter))?);
            rest = rest.part(result);
        }
        self.solver.generalise(&mut self.types, rest)
    }

    /// Checks `let`s up to and including a `case` or a `result`.
    fn block(&mut self, result: Ty) -> Checked {
        use Opcode::*;
        loop {
            let instruction =
                self.words.instruction(&[Let, Rec, Case, Result], "`let`, `case` or `result`")?;
            self.solver.reset();
            match instruction.opcode {
                Let => self.plain_let(instruction)?,
                Rec => self.recursive_lets(instruction)?,
                Case => return self.case(instruction),
                _ => return self.result(instruction, result),
            }
        }
    }

    fn result(&mut self, instruction: Instruction, expected: Ty) -> Checked {
        self.count(instruction);
        demand!(instruction.count == 0, "a `result` has bits set that must be zero");
        let found = self.instance(instruction.operand)?;
        self.expect(Role::Result, Term::closed(expected), found)
    }

    /// Notes a `let`, `case` or `result`.
    #[inline]
    pub(super) fn count(&mut self, instruction: Instruction) {
        self.instructions += 1;
        if let (Some(log), Some(definition)) = (&mut self.log, self.current) {
            log.note(instruction.position, definition, &self.locals, &self.fields);
        }
    }

    #[inline]
    pub(super) fn expect(&mut self, role: Role, expected: Term, found: Term) -> Checked {
        match self.solver.unify(&self.types, expected, found)? {
            None => Ok(()),
            Some(clash) => Err(Box::new(Failure::Mismatch { role, clash, expected, found })),
        }
    }

    /// The type of one use of an operand.
    #[inline]
    pub(super) fn instance(&mut self, operand: Operand) -> Checked<Term> {
        if self.group_size > 0
            && operand.source == Source::Local as u32
            && let Some(member) = (operand.index as usize).checked_sub(self.locals.len())
            && member < self.group_size
        {
            return self.group_member(member);
        }
        let ty = self.type_of(operand)?;
        self.solver.instantiate(&self.types, ty)
    }

    #[inline]
    pub(super) fn type_of(&self, Operand { source, index }: Operand) -> Checked<Ty> {
        let (types, kind, owner) = match Source::from_code(source) {
            Some(Source::Literal) => return Ok(Ty::INT),
            Some(Source::Argument) => (&self.arguments, "argument", "the function has"),
            Some(Source::Local) => (&self.locals, "local", "the path to here binds"),
            Some(Source::Field) => (&self.fields, "field", "the match in force has"),
            Some(Source::Itable) | None => reject!("source {source} holds no value"),
        };
        match types.get(index as usize) {
            Some(&ty) => Ok(ty),
            None => reject!("there is no {kind} {index}: {owner} {}", types.len()),
        }
    }

    pub(super) fn forget_types_after(&mut self, count: usize) {
        if self.log.is_none() {
            self.types.truncate(count);
        }
    }
}
