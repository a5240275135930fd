//! `case`, its patterns, and its completeness.

use zarf_isa::word::{self, Opcode};
use zarf_netlist::Wire;

use super::row::Row;
use super::types::{Kind, Ref, Scheme, Status};
use crate::{Plant, Reason, State};

impl<'b> Row<'_, 'b> {
    /// The type that the innermost open `case` is on.
    fn scrutinee(self) -> Scheme<'b> {
        let [ty, variables, ..] = self.cases.row;
        Scheme { ty: Ref(ty), variables }
    }

    /// How many patterns were recorded before that `case`.
    fn earlier_patterns(self) -> Wire<'b> {
        self.cases.row[4]
    }

    fn begin_pattern(self) {
        self.refuse_if(self.source.any(), Reason::MalformedInstruction);
        // A sum that wraps is below this position, and so never that of a later word.
        self.write(&self.targets, self.open_cases - 1, [self.position + self.count]);
    }

    /// Goes on to the next field, when this many have their types.
    fn after_fields(self, count: Wire<'b>) {
        let (done, more) = self.split(count.eq(self.itables.row[3]));
        self.set(self.field_count, count);
        done.goto(State::ReadInstruction);
        more.read(&self.nodes, self.callee.ty.payload());
        more.goto(State::TakeField);
    }

    fn recall_last_pattern(self) {
        self.read(&self.patterns, self.pattern_count - 1);
        self.decrement(self.pattern_count);
        self.goto(State::RecallPattern);
    }
}

pub(super) fn check_case(row: Row) {
    row.refuse_if(row.count.any(), Reason::MalformedInstruction);
    let Scheme { ty, variables } = row.operand();
    let is_function = ty.is(Kind::Arrow) & !row.planted(Plant::FunctionScrutinee);
    row.refuse_if(ty.is(Kind::Variable) | is_function, Reason::BadScrutinee);
    row.write(
        &row.cases,
        row.open_cases,
        [ty.0, variables, row.local_count, row.next_node, row.pattern_count],
    );
    row.write(&row.targets, row.open_cases, [row.position]);
    row.increment(row.open_cases);
    row.goto(State::CheckBodyEnd);
}

/// Each branch starts with the locals that the `case` had, and so takes back the nodes of the last one's.
pub(super) fn read_branch(row: Row) {
    let [_, _, locals, nodes, _] = row.cases.row;
    row.set(row.local_count, locals);
    row.set(row.next_node, nodes);
    row.unless(Plant::StaleFields).set(row.field_count, 0);

    let row = row.take_word();
    row.unless(Plant::UncheckedSkip).require(row.position.eq(row.targets.row[0]), Reason::BadSkip);
    row.decode(&[
        (Opcode::PatternLiteral, State::CheckLiteralPattern),
        (Opcode::PatternConstructor, State::CheckConstructorPattern),
        (Opcode::Close, State::CheckClose),
    ]);
}

pub(super) fn check_literal_pattern(row: Row) {
    row.begin_pattern();
    row.require(row.scrutinee().ty.is(Kind::Int), Reason::ForeignPattern);
    row.goto(State::ReadInstruction);
}

/// The constructor's variables get the first bindings, and the scrutinee's come after them.
pub(super) fn check_constructor_pattern(row: Row) {
    row.begin_pattern();
    let ([ty, variables, is_constructor, ..], (constructor, is_defined)) =
        (row.itables.row, row.named_definition());
    row.require(is_defined & is_constructor, Reason::NoSuchOperand);
    row.refuse_if(row.bindings.is_past_end(variables), Reason::MemoryFull);
    row.write(&row.patterns, row.pattern_count, [constructor.resize(row.pattern_count.width())]);
    row.increment(row.pattern_count);
    row.set_term(row.callee, row.at_first_frame(Ref(ty)));
    row.set(row.variables, variables);

    let scrutinee = row.scrutinee();
    row.set(row.next_binding, variables.resize(row.next_binding.width()));
    row.set(row.first.ty.0, scrutinee.ty.0);
    row.set(row.first.frame, variables.resize(row.first.frame.width()));
    row.read(&row.nodes, scrutinee.ty.payload());
    row.set(row.stale, scrutinee.variables);
    row.set(row.after_instantiating, row.code(State::MatchDataType));
    row.set(
        row.state,
        scrutinee.variables.any().mux(row.code(State::Instantiate), row.code(State::MatchDataType)),
    );
}

/// Walks from the scrutinee's last argument to its head. If that is the constructor's data type, the
/// arguments were as many as its variables, whose count is then back at 0.
pub(super) fn match_data_type(row: Row) {
    let (argument, head) = row.split(row.first.ty.is(Kind::Applied));
    let [rest, last] = row.parts(row.first);
    argument.bind(row.variables - 1, Status::Solved, last);
    argument.decrement(row.variables);
    argument.set(row.first.ty.0, rest.ty.0);
    argument.read(&row.nodes, rest.ty.payload());

    head.unless(Plant::ForeignPattern).require(
        row.first.ty.is_same_as(row.leaf(Kind::Data, row.itables.row[4])),
        Reason::ForeignPattern,
    );
    head.after_fields(row.b.constant(row.field_count.width(), 0));
}

pub(super) fn take_field(row: Row) {
    let [field, rest] = row.parts(row.callee);
    row.set_term(row.callee, rest);
    row.generalise(field, State::BindField);
}

pub(super) fn bind_field(row: Row) {
    let field = row.generalised();
    row.write(&row.fields, row.field_count, [field.ty.0, field.variables]);
    row.after_fields(row.field_count + 1);
}

/// An `else` branch is the rest of the enclosing body, so its `case` closes at once.
pub(super) fn check_close(row: Row) {
    let is = |code: u32| row.source.eq(u64::from(code));
    row.require(
        !row.count.any() & !row.index.any() & (is(word::CLOSE_ELSE) | is(word::CLOSE_END)),
        Reason::MalformedInstruction,
    );
    row.decrement(row.open_cases);

    let (otherwise, end) = row.split(is(word::CLOSE_ELSE));
    otherwise.set(row.pattern_count, row.earlier_patterns());
    otherwise.goto(State::ReadInstruction);
    // A `case` on an integer records no patterns.
    end.refuse_if(row.pattern_count.eq(row.earlier_patterns()), Reason::Incomplete);
    end.recall_last_pattern();
}

pub(super) fn recall_pattern(row: Row) {
    let [constructor] = row.patterns.row;
    row.read(&row.counted, constructor);
    row.read(&row.itables, constructor);
    row.goto(State::CountPattern);
}

pub(super) fn count_pattern(row: Row) {
    row.when(row.counted.row[0].ne(row.position) | row.planted(Plant::RepeatedPattern))
        .increment(row.count);
    row.write(&row.counted, row.patterns.row[0], [row.position]);
    row.read(&row.data, row.itables.row[4]);

    let (done, more) = row.split(row.pattern_count.eq(row.earlier_patterns()));
    more.recall_last_pattern();
    done.goto(State::CheckComplete);
}

pub(super) fn check_complete(row: Row) {
    row.require(row.count.eq(row.data.row[1]), Reason::Incomplete);
    row.goto(State::CheckBodyEnd);
}
