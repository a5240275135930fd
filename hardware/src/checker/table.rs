//! The type table. Each record is folded into nodes as its words arrive.

use zarf_isa::word::{self, Record, Source};
use zarf_netlist::Wire;

use super::row::Row;
use super::types::{Kind, Ref, Scheme};
use crate::capacity::VARIABLE_BITS;
use crate::{Plant, Reason, State};

impl<'b> Row<'_, 'b> {
    fn record_is(self, record: Record) -> Wire<'b> {
        self.record.eq(record as u64)
    }

    /// The entry that was last read, and whether it is a data type's own. If so, its count of variables is that of its parameters.
    fn entry(self) -> (Scheme<'b>, Wire<'b>) {
        let [ty, variables, is_data_record] = self.locals.row;
        (Scheme { ty: Ref(ty), variables }, is_data_record)
    }

    fn read_entry(self, number: Wire<'b>) {
        let is_own = self.planted(Plant::ForwardReference) & number.eq(self.local_count);
        self.require(number.ult(self.local_count) | is_own, Reason::BadReference);
        self.read(&self.locals, number);
    }

    /// Goes on to the record's typewords, if `any` are left.
    fn continue_record(self, any: Wire<'b>) {
        self.set(
            self.state,
            any.mux(self.code(State::ReadTypeword), self.code(State::StoreRecord)),
        );
    }
}

pub(super) fn read_record(row: Row) {
    let (end, row) = row.split(row.at_limit());
    end.require(end.definition.eq(end.definitions), Reason::SignatureCount);
    end.unless(Plant::MissingConstructor).refuse_if(end.incomplete.any(), Reason::ConstructorCount);
    end.set(end.table_nodes, end.next_node);
    end.set(end.definition, 0);
    end.set(end.limit, end.length);
    end.goto(State::ReadHeader);

    let row = row.take_word();
    let (kind, count, index) =
        (row.field(word::OPCODE), row.field(word::COUNT), row.field(word::RECORD_INDEX));
    let is = |record: Record| kind.eq(record as u64);
    let names_data = is(Record::Applied) | is(Record::Constructor);
    let has_result = is(Record::Arrow) | is(Record::Function);
    let well_formed = row.b.any([
        is(Record::Data) & index.any(),
        (is(Record::Function) | is(Record::Arrow) & count.any()) & !index.any(),
        names_data,
    ]);
    row.refuse_if(is(Record::Untyped), Reason::Untyped);
    row.require(well_formed, Reason::MalformedRecord);
    let signature = row.when(is(Record::Function) | is(Record::Constructor));
    signature.refuse_if(row.definition.eq(row.definitions), Reason::SignatureCount);
    row.set(row.record, kind);
    row.set(row.arity, count.resize(row.arity.width()));
    row.set(row.count, row.number(count) + row.number(has_result));
    row.set(row.index, row.clamp(index));
    row.set(row.expects_result, has_result);
    row.set(row.variables, 0);
    row.set(row.built.0, row.leaf(Kind::Data, row.data_types).0);

    row.when(is(Record::Data)).goto(State::DeclareData);
    row.when(has_result).goto(State::ReadTypeword);
    row.when(names_data).read_entry(row.clamp(index));
    row.when(names_data).goto(State::CheckDataEntry);
}

/// Builds `T a b …` once, as the result of all of the type's constructors.
pub(super) fn declare_data(row: Row) {
    let (done, more) = row.split(row.number(row.variables).eq(row.count));
    let applied =
        more.allocate(row.b.bit(false), row.built, row.leaf(Kind::Variable, row.variables));
    more.set(row.built.0, applied.0);
    more.increment(row.variables);

    done.refuse_if(row.data.is_past_end(row.data_types), Reason::MemoryFull);
    done.write(&row.data, row.data_types, [row.built.0, row.index, row.index]);
    done.write(
        &row.locals,
        row.local_count,
        [row.leaf(Kind::Data, row.data_types).0, row.variables, row.b.bit(true)],
    );
    [row.local_count, row.data_types, row.incomplete]
        .into_iter()
        .for_each(|count| done.increment(count));
    done.goto(State::ReadRecord);
}

pub(super) fn check_data_entry(row: Row) {
    let (entry, is_data_record) = row.entry();
    row.require(is_data_record, Reason::BadReference);
    let (applied, constructor) = row.split(row.record_is(Record::Applied));
    applied.require(row.number(entry.variables).eq(row.count), Reason::TypeArguments);
    applied.set(row.built.0, entry.ty.0);
    applied.continue_record(row.count.any());

    constructor.set(row.variables, entry.variables);
    constructor.read(&row.data, entry.ty.payload());
    constructor.goto(State::CountConstructor);
}

pub(super) fn count_constructor(row: Row) {
    let ([ty, constructors, missing], data) = (row.data.row, row.entry().0.ty);
    row.require(missing.any(), Reason::ConstructorCount);
    row.write(&row.data, data.payload(), [ty, constructors, missing - 1]);
    row.when(missing.eq(1)).decrement(row.incomplete);
    row.set(row.built.0, ty);
    // `callee` is idle until the code begins, and keeps the data type for `store_record`.
    row.set(row.callee.ty.0, data.0);
    row.continue_record(row.count.any());
}

pub(super) fn read_typeword(row: Row) {
    let row = row.take_word();
    let index = row.clamp(row.field(word::TYPEWORD_INDEX));
    let (variable, reference) = row.split(row.field(word::IS_VARIABLE));
    variable.require(index.ult(u64::from(word::TYPE_VARIABLES)), Reason::MalformedRecord);
    variable.set(row.source, Source::Literal as u64);
    reference.read_entry(index);
    reference.set(row.source, Source::Local as u64);
    row.set(row.index, index);
    row.goto(State::CheckTypeword);
}

pub(super) fn check_typeword(row: Row) {
    let is_variable = row.source.eq(Source::Literal as u64);
    let (entry, is_data_record) = row.entry();
    row.refuse_if(!is_variable & is_data_record & entry.variables.any(), Reason::TypeArguments);
    let variable = Scheme {
        ty: row.leaf(Kind::Variable, row.index),
        variables: row.index.resize(VARIABLE_BITS) + 1,
    };
    let part = entry.or_else(is_variable, variable);

    let has_new_variables = row.when(part.variables.ugt(row.variables));
    has_new_variables
        .unless(Plant::StrayVariable)
        .refuse_if(row.record_is(Record::Constructor), Reason::StrayVariable);
    has_new_variables.set(row.variables, part.variables);

    let (result, joined) = row.split(row.expects_result);
    result.set(row.built.0, part.ty.0);
    let is_arrow = !row.record_is(Record::Applied);
    let node = joined.allocate(
        is_arrow,
        row.built.or_else(is_arrow, part.ty),
        part.ty.or_else(is_arrow, row.built),
    );
    joined.set(row.built.0, node.0);
    row.set(row.expects_result, 0);
    row.decrement(row.count);
    row.continue_record(row.count.ne(1));
}

pub(super) fn store_record(row: Row) {
    let is_constructor = row.record_is(Record::Constructor);
    let (signature, entry) = row.split(is_constructor | row.record_is(Record::Function));
    entry.write(&row.locals, row.local_count, [row.built.0, row.variables, row.b.bit(false)]);
    entry.increment(row.local_count);

    let [.., arity, data] = row.itables.row.map(Wire::width);
    let itable = [
        row.built.0,
        row.variables,
        is_constructor,
        row.arity.resize(arity),
        row.callee.ty.payload().resize(data),
    ];
    signature.refuse_if(row.itables.is_past_end(row.definition), Reason::MemoryFull);
    signature.write(&row.itables, row.definition, itable);
    signature.write(&row.counted, row.definition, [row.number(row.b.bit(false))]);
    signature.increment(row.definition);
    row.goto(State::ReadRecord);
}
