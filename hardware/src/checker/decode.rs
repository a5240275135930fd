//! Taking an instruction with its extension words, and finding the type of an operand.

use zarf_evidence::Named;
use zarf_isa::Primitive;
use zarf_isa::word::{self, Field, Opcode, Source};
use zarf_netlist::Wire;

use super::preamble::BuiltIn;
use super::row::Row;
use super::types::{Ref, Scheme};
use crate::capacity::VARIABLE_BITS;
use crate::{Plant, Reason, State};

impl<'b> Row<'_, 'b> {
    /// Takes the arriving word as one of these instructions, and goes on to its state once its extension words are in.
    pub(super) fn decode(self, allowed: &[(Opcode, State)]) {
        let is = |opcode: Opcode| self.field(word::OPCODE).eq(opcode as u64);
        self.require(
            self.b.any(allowed.iter().map(|&(opcode, _)| is(opcode))),
            Reason::MalformedInstruction,
        );
        let states = allowed.iter().map(|&(opcode, state)| (is(opcode), self.code(state)));
        let count = self.field(word::COUNT);
        self.set(self.count, self.number(count));
        self.decode_operand(
            word::SOURCE,
            word::INDEX,
            self.b.select(states, self.code(State::Failed)),
        );
        self.when(count.all()).goto(State::ReadCountExtension);
    }

    /// Takes an operand from the arriving word, and goes to `next` once its type is looked up.
    pub(super) fn decode_operand(self, source: Field, index: Field, next: Wire<'b>) {
        let is_extended = self.field(index).eq(u64::from(index.most_negative()));
        self.set(self.source, self.field(source));
        self.set(self.index_is_extended, is_extended);
        self.look_up(self.field(index).sext(32));
        self.set(self.resume, next);
        self.set(self.state, is_extended.mux(self.code(State::ReadIndexExtension), next));
    }

    /// Reads every table that the index could be meant for.
    fn look_up(self, index: Wire<'b>) {
        let index = self.planted(Plant::NarrowIndex).mux(self.number(index), self.clamp(index));
        self.set(self.index, index);
        self.read(&self.parameters, index);
        self.read(&self.locals, index);
        self.read(&self.fields, index);
        self.read(&self.itables, index - u64::from(word::FIRST_ID));
    }

    fn source_is(self, source: Source) -> Wire<'b> {
        self.source.eq(source as u64)
    }

    /// The position among the definitions that the index stands for, and whether there is one.
    pub(super) fn named_definition(self) -> (Wire<'b>, Wire<'b>) {
        let position = self.index - u64::from(word::FIRST_ID);
        (position, self.index.uge(u64::from(word::FIRST_ID)) & position.ult(self.definitions))
    }

    fn operand_exists(self) -> Wire<'b> {
        self.b.any([
            self.source_is(Source::Literal),
            self.source_is(Source::Argument) & self.index.ult(self.number(self.arity)),
            self.source_is(Source::Local) & self.index.ult(self.local_count),
            self.planted(Plant::NextLocal)
                & self.source_is(Source::Local)
                & self.index.eq(self.local_count),
            self.source_is(Source::Field) & self.index.ult(self.number(self.field_count)),
        ])
    }

    fn monomorphic(self, ty: Ref<'b>) -> Scheme<'b> {
        Scheme { ty, variables: self.b.constant(VARIABLE_BITS, 0) }
    }

    fn operand_type(self) -> Scheme<'b> {
        let ([parameter], [local, local_variables, _], [field, field_variables]) =
            (self.parameters.row, self.locals.row, self.fields.row);
        self.monomorphic(self.int())
            .or_else(self.source_is(Source::Argument), self.monomorphic(Ref(parameter)))
            .or_else(
                self.source_is(Source::Local),
                Scheme { ty: Ref(local), variables: local_variables },
            )
            .or_else(
                self.source_is(Source::Field),
                Scheme { ty: Ref(field), variables: field_variables },
            )
    }

    /// The type of the operand, which must be a value that exists.
    pub(super) fn operand(self) -> Scheme<'b> {
        self.require(self.operand_exists(), Reason::NoSuchOperand);
        self.operand_type()
    }

    /// The type of what a `let` applies, which may also be a primitive, function or constructor.
    pub(super) fn head(self) -> Scheme<'b> {
        let is_primitive_of = |arity| {
            let primitives =
                Primitive::ALL.iter().filter(move |primitive| primitive.arity() == arity);
            self.b.any(primitives.map(|primitive| self.index.eq(u64::from(primitive.id()))))
        };
        let (is_unary, is_binary, (_, is_defined)) =
            (is_primitive_of(1), is_primitive_of(2), self.named_definition());
        let is_itable = self.source_is(Source::Itable);
        self.require(
            is_itable.mux(is_unary | is_binary | is_defined, self.operand_exists()),
            Reason::NoSuchOperand,
        );
        let [ty, variables, ..] = self.itables.row;
        let global = Scheme { ty: Ref(ty), variables }
            .or_else(is_unary, self.monomorphic(self.built_in(BuiltIn::Unary)))
            .or_else(is_binary, self.monomorphic(self.built_in(BuiltIn::Binary)));
        self.operand_type().or_else(is_itable, global)
    }
}

pub(super) fn read_instruction(row: Row) {
    row.when(row.local_count.eq(row.declared_locals)).set(row.reached_declared_locals, 1);
    // Bindings live for one instruction, or for one `let rec` group.
    row.when(!row.group.any()).set(row.next_binding, 0);

    let row = row.take_word();
    row.refuse_if(
        row.group.any() & row.field(word::OPCODE).ne(Opcode::Let as u64),
        Reason::MalformedInstruction,
    );
    row.decode(&[
        (Opcode::Let, State::CheckLet),
        (Opcode::Case, State::CheckCase),
        (Opcode::Result, State::CheckResult),
        (Opcode::Rec, State::CheckGroup),
    ]);
}

pub(super) fn read_count_extension(row: Row) {
    let row = row.take_word();
    row.set(row.count, row.clamp(row.word));
    row.set(row.state, row.index_is_extended.mux(row.code(State::ReadIndexExtension), row.resume));
}

pub(super) fn read_index_extension(row: Row) {
    let row = row.take_word();
    row.look_up(row.word);
    row.set(row.state, row.resume);
}
