//! The checker: a pushdown automaton that takes an image one word at a time and does the whole type analysis.

mod bindings;
mod cases;
mod datapath;
mod decode;
mod definitions;
mod generalise;
mod lets;
mod preamble;
mod ram;
mod row;
mod table;
mod types;
mod unify;

use zarf_evidence::Named;
use zarf_isa::word;
use zarf_netlist::Wire;

use crate::{Capacity, Plant, Reason, State};
use datapath::Datapath;
use row::Row;

/// The checker's inputs.
pub(crate) struct Inputs<'b> {
    /// Begins a load, whatever the state.
    pub(crate) start: Wire<'b>,
    pub(crate) lazy: Wire<'b>,
    pub(crate) valid: Wire<'b>,
    pub(crate) word: Wire<'b>,
}

/// The checker's outputs.
pub(crate) struct Checker<'b> {
    pub(crate) state: Wire<'b>,
    /// It takes the word in this cycle, if that is valid.
    pub(crate) ready: Wire<'b>,
    /// How many words it has taken.
    pub(crate) position: Wire<'b>,
    pub(crate) reason: Wire<'b>,
    pub(crate) has_read_every_definition: Wire<'b>,
}

impl<'b> Checker<'b> {
    pub(crate) fn is_in(&self, state: State) -> Wire<'b> {
        self.state.eq(state.index() as u64)
    }
}

/// The state table.
fn row_of(state: State) -> fn(Row) {
    match state {
        State::Idle | State::Passed | State::Failed => |_| {},

        State::ReadMagic => preamble::read_magic,
        State::ReadVersion => preamble::read_version,
        State::ReadLength => preamble::read_length,
        State::ReadDefinitionCount => preamble::read_definition_count,
        State::ReadTableLength => preamble::read_table_length,

        State::ReadRecord => table::read_record,
        State::DeclareData => table::declare_data,
        State::CheckDataEntry => table::check_data_entry,
        State::CountConstructor => table::count_constructor,
        State::ReadTypeword => table::read_typeword,
        State::CheckTypeword => table::check_typeword,
        State::StoreRecord => table::store_record,

        State::ReadHeader => definitions::read_header,
        State::ReadLocalsExtension => definitions::read_locals_extension,
        State::CheckSignature => definitions::check_signature,
        State::ReadBodyLength => definitions::read_body_length,
        State::BindParameter => definitions::bind_parameter,
        State::CheckBodyEnd => definitions::check_body_end,

        State::ReadInstruction => decode::read_instruction,
        State::ReadCountExtension => decode::read_count_extension,
        State::ReadIndexExtension => decode::read_index_extension,

        State::CheckLet => lets::check_let,
        State::ReadArgument => lets::read_argument,
        State::CheckArgument => lets::check_argument,
        State::SolveCallee => lets::solve_callee,
        State::BindLocal => lets::bind_local,
        State::CheckResult => lets::check_result,
        State::CheckGroup => lets::check_group,
        State::OpenGroup => lets::open_group,
        State::NextMember => lets::next_member,

        State::CheckCase => cases::check_case,
        State::ReadBranch => cases::read_branch,
        State::CheckLiteralPattern => cases::check_literal_pattern,
        State::CheckConstructorPattern => cases::check_constructor_pattern,
        State::MatchDataType => cases::match_data_type,
        State::TakeField => cases::take_field,
        State::BindField => cases::bind_field,
        State::CheckClose => cases::check_close,
        State::RecallPattern => cases::recall_pattern,
        State::CountPattern => cases::count_pattern,
        State::CheckComplete => cases::check_complete,

        State::Instantiate => bindings::instantiate,
        State::Unify => unify::unify,
        State::UnifyVariable => unify::unify_variable,
        State::UnifyTwoVariables => unify::unify_two_variables,
        State::UnifyFirstParts => unify::unify_first_parts,
        State::UnifySecondParts => unify::unify_second_parts,
        State::Pop => unify::pop,
        State::OccursInVariable => unify::occurs_in_variable,
        State::OccursInParts => unify::occurs_in_parts,
        State::GeneraliseVariable => generalise::generalise_variable,
        State::GeneraliseParts => generalise::generalise_parts,
        State::Rebuild => generalise::rebuild,
    }
}

pub(crate) fn build(capacity: Capacity, plant: Option<Plant>, inputs: Inputs<'_>) -> Checker<'_> {
    let (word, valid) = (inputs.word.named("checker_word"), inputs.valid.named("checker_valid"));
    let datapath = Datapath::new(capacity, plant, word, valid, inputs.lazy);
    let is_in = |state: State| datapath.state.eq(datapath.code(state));
    for &state in State::ALL {
        row_of(state)(Row::new(&datapath, is_in(state)));
    }
    datapath.connect_memories();

    let is_working = !(is_in(State::Idle) | is_in(State::Passed) | is_in(State::Failed));
    let ready = every_working_state(Row::new(&datapath, is_working)) & !inputs.start;
    let start = Row::new(&datapath, inputs.start.named("checker_start"));
    start.set(start.position, 0);
    start.set(start.limit, word::PREAMBLE as u64);
    start.set(start.watchdog, 0);
    start.goto(State::ReadMagic);

    let names = State::ALL
        .iter()
        .map(|state| (state.name().to_uppercase().replace('-', "_"), state.index() as u64));
    datapath.b.enumerate("checker_state", names);
    let has_read_every_definition = datapath.definition.eq(datapath.definitions);
    let Datapath { state, position, reason, .. } = datapath;
    Checker {
        state,
        ready: ready.named("checker_ready"),
        position,
        reason,
        has_read_every_definition,
    }
}

/// What all states but the final ones share: the handshake, the watchdog and refusal. Returns whether a word can be taken.
fn every_working_state<'b>(row: Row<'_, 'b>) -> Wire<'b> {
    let (wanting, b) = (row.wanting.get(), row.b);
    let ready = wanting & !row.at_limit();
    row.when(ready & row.valid).increment(row.position);
    row.refuse_if(wanting & row.at_limit(), Reason::WrongLength);

    // Types share their parts, so comparing two can take exponential time.
    row.set(row.watchdog, wanting.mux(0, row.watchdog + 1));
    row.refuse_if(row.watchdog.all(), Reason::TooMuchWork);

    let refusals = row.refusals.take();
    let code = |reason: Reason| b.constant(row.reason.width(), reason.index() as u64);
    let refusing = row.when(b.any(refusals.iter().map(|&(condition, _)| condition)));
    refusing.set(
        row.reason,
        b.select(refusals.iter().map(|&(condition, reason)| (condition, code(reason))), row.reason),
    );
    refusing.goto(State::Failed);
    ready
}
