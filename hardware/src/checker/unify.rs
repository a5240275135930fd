//! Unification of `first` and `second` in place, with the occurs check. Parts that must wait go on the stack.

use zarf_netlist::Wire;

use super::row::Row;
use super::types::{Ref, Scheme, Status, Term};
use crate::{Plant, Reason, State};

/// What an entry of the stack waits for.
#[derive(Clone, Copy)]
enum Task {
    /// Its terms are to be unified.
    Unify,
    /// Its first term must not contain its second, a variable.
    Occurs,
}

impl<'b> Row<'_, 'b> {
    /// Unifies a type with one use of a scheme, and then goes to `next`.
    pub(super) fn expect(self, expected: Term<'b>, found: Scheme<'b>, next: State) {
        let is_plain = expected.ty.is_same_as(found.ty);
        self.set_term(self.first, expected);
        self.set_term(
            self.second,
            self.instantiate(found, is_plain.mux(self.code(next), self.code(State::Unify))),
        );
        self.resume_at(next);
    }

    pub(super) fn push(self, task: Wire<'b>, first: Term<'b>, second: Term<'b>) {
        self.refuse_if(self.stack.is_past_end(self.stack_height), Reason::MemoryFull);
        self.write(
            &self.stack,
            self.stack_height,
            [task, first.ty.0, first.frame, second.ty.0, second.frame],
        );
        self.increment(self.stack_height);
    }

    /// The entry of the stack that was last read.
    pub(super) fn popped(self) -> (Wire<'b>, Term<'b>, Term<'b>) {
        let [task, first, first_frame, second, second_frame] = self.stack.row;
        (
            task,
            Term { ty: Ref(first), frame: first_frame },
            Term { ty: Ref(second), frame: second_frame },
        )
    }

    /// Pops the stack for `next`; when it is empty the routine is over.
    pub(super) fn pop(self, next: State) {
        let (more, done) = self.split(self.stack_height.any());
        more.read(&self.stack, self.stack_height - 1);
        more.decrement(self.stack_height);
        more.goto(next);
        done.set(self.state, self.resume);
    }

    fn task(self, task: Task) -> Wire<'b> {
        self.b.constant(1, task as u64)
    }

    /// Goes on to look for the variable `second` in a term.
    fn search(self, term: Term<'b>) {
        let (closed, open) = self.split(term.ty.is_closed() | self.planted(Plant::NoOccursCheck));
        closed.pop(State::Pop);
        open.open(term, State::OccursInVariable, State::OccursInParts);
    }
}

pub(super) fn unify(row: Row) {
    let (first, second) = (row.first, row.second);
    let (same, row) = row.split(first.ty.is_same_as(second.ty));
    same.pop(State::Pop);

    let (flexible, fixed) = row.split(first.ty.is_flexible() | second.ty.is_flexible());
    let swap = flexible.when(!first.ty.is_flexible());
    swap.set_term(first, second);
    swap.set_term(second, first);
    flexible.read(&row.bindings, first.or_else(!first.ty.is_flexible(), second).binding());
    flexible.goto(State::UnifyVariable);

    fixed.require(first.ty.is_node() & first.ty.kind().eq(second.ty.kind()), Reason::Mismatch);
    fixed.read(&row.nodes, first.ty.payload());
    fixed.goto(State::UnifyFirstParts);
}

pub(super) fn unify_variable(row: Row) {
    let (is_solved, solution) = row.solution();
    let (solved, unsolved) = row.split(is_solved);
    let (same, other) = solved.split(solution.ty.is_same_as(row.second.ty));
    same.pop(State::Pop);
    other.set_term(row.first, solution);
    other.goto(State::Unify);

    let (two_variables, solving) = unsolved.split(row.second.ty.is_flexible());
    two_variables.read(&row.bindings, row.second.binding());
    two_variables.goto(State::UnifyTwoVariables);
    // The search never follows this binding, so a cycle made here is found and not walked.
    solving.bind(row.first.binding(), Status::Solved, row.second);
    solving.set_term(row.second, row.first);
    solving.search(row.second);
}

/// `first` is an unsolved variable.
pub(super) fn unify_two_variables(row: Row) {
    let (is_solved, solution) = row.solution();
    let (solved, unsolved) = row.split(is_solved);
    solved.set_term(row.second, solution);
    solved.goto(State::Unify);

    let differ = row.first.binding().ne(row.second.binding()) | row.planted(Plant::SelfBinding);
    unsolved.when(differ).bind(row.first.binding(), Status::Solved, row.second);
    unsolved.pop(State::Pop);
}

pub(super) fn unify_first_parts(row: Row) {
    let [left, right] = row.parts(row.first);
    row.set(row.first.ty.0, left.ty.0);
    row.set(row.built.0, right.ty.0);
    row.read(&row.nodes, row.second.ty.payload());
    row.goto(State::UnifySecondParts);
}

/// The first type's left part is in `first`, and its right part in `built`.
pub(super) fn unify_second_parts(row: Row) {
    let [left, right] = row.parts(row.second);
    let (same_left, other_left) = row.split(row.first.ty.is_same_as(left.ty));
    same_left.set(row.first.ty.0, row.built.0);
    same_left.set(row.second.ty.0, right.ty.0);
    other_left.unless(Plant::DroppedParts).push(
        row.task(Task::Unify),
        Term { ty: row.built, ..row.first },
        right,
    );
    other_left.set(row.second.ty.0, left.ty.0);
    row.goto(State::Unify);
}

pub(super) fn pop(row: Row) {
    let (task, first, second) = row.popped();
    row.set_term(row.second, second);
    let (unifying, searching) = row.split(task.eq(Task::Unify as u64));
    unifying.set_term(row.first, first);
    unifying.goto(State::Unify);
    searching.search(first);
}

pub(super) fn occurs_in_variable(row: Row) {
    row.refuse_if(row.first.binding().eq(row.second.binding()), Reason::InfiniteType);
    let (is_solved, solution) = row.solution();
    row.search(row.at_first_frame(row.int()).or_else(is_solved, solution));
}

/// An open node has an open part.
pub(super) fn occurs_in_parts(row: Row) {
    let [left, right] = row.parts(row.first);
    row.when(!left.ty.is_closed() & !right.ty.is_closed()).unless(Plant::ShallowOccursCheck).push(
        row.task(Task::Occurs),
        right,
        row.second,
    );
    row.open(
        left.or_else(left.ty.is_closed(), right),
        State::OccursInVariable,
        State::OccursInParts,
    );
}
