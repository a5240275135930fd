//! Headers, and the start and end of each body.

use zarf_isa::word;

use super::row::Row;
use super::types::Ref;
use crate::{Plant, Reason, State};

impl Row<'_, '_> {
    fn next_definition(self) {
        self.increment(self.definition);
        self.set(self.limit, self.length);
        self.goto(State::ReadHeader);
    }
}

pub(super) fn read_header(row: Row) {
    let (end, row) = row.split(row.definition.eq(row.definitions));
    end.require(end.at_limit(), Reason::WrongLength);
    end.goto(State::Passed);

    let row = row.take_word();
    let locals = row.field(word::LOCALS);
    row.refuse_if(row.field(word::UNUSED).any(), Reason::BadHeader);
    row.set(row.is_constructor, row.field(word::IS_CONSTRUCTOR));
    row.set(row.arity, row.field(word::ARITY));
    row.set(row.declared_locals, row.number(locals));
    row.read(&row.itables, row.definition);
    row.set(row.index_is_extended, locals.all());
    row.goto(State::CheckSignature);
}

pub(super) fn read_locals_extension(row: Row) {
    let row = row.take_word();
    row.set(row.declared_locals, row.clamp(row.word));
    row.refuse_if(row.is_constructor & row.word.any(), Reason::LocalCount);
    row.goto(State::ReadBodyLength);
}

pub(super) fn check_signature(row: Row) {
    let [_, _, is_constructor, arity, _] = row.itables.row;
    let is_main = !row.definition.any();
    row.require(
        is_constructor.eq(row.is_constructor) & row.arity.eq(arity.zext(row.arity.width())),
        Reason::BadHeader,
    );
    row.refuse_if(is_main & (is_constructor | arity.any()), Reason::BadHeader);

    let (extended, plain) = row.split(row.index_is_extended);
    extended.goto(State::ReadLocalsExtension);
    plain.refuse_if(is_constructor & row.declared_locals.any(), Reason::LocalCount);
    plain.goto(State::ReadBodyLength);
}

pub(super) fn read_body_length(row: Row) {
    let (constructor, function) = row.take_word().split(row.is_constructor);
    constructor.refuse_if(row.word.any(), Reason::BadHeader);
    constructor.next_definition();

    function.enter_part();
    let rigid = Ref(row.itables.row[0]).closed_if(row.b.bit(true));
    function.set(row.returns.0, rigid.0);
    function.read(&row.nodes, rigid.payload());
    let counters = [row.count, row.local_count, row.field_count, row.reached_declared_locals];
    counters.into_iter().for_each(|counter| function.set(counter, 0));
    function.set(row.next_node, row.table_nodes);
    function.goto(State::BindParameter);
}

/// Peels an arrow off `returns` for each parameter.
pub(super) fn bind_parameter(row: Row) {
    let (done, row) = row.split(row.count.eq(row.number(row.arity)));
    done.goto(State::ReadInstruction);

    let [parameter, rest] = row.parts(row.at_first_frame(row.returns));
    row.write(&row.parameters, row.count, [parameter.ty.0]);
    row.set(row.returns.0, rest.ty.0);
    row.read(&row.nodes, rest.ty.payload());
    row.increment(row.count);
}

pub(super) fn check_body_end(row: Row) {
    let (inner, outermost) = row.split(row.open_cases.any());
    inner.read(&row.cases, row.open_cases - 1);
    inner.read(&row.targets, row.open_cases - 1);
    inner.goto(State::ReadBranch);

    outermost.unless(Plant::LongBody).require(row.at_limit(), Reason::WrongLength);
    outermost.require(row.reached_declared_locals, Reason::LocalCount);
    outermost.next_definition();
}
