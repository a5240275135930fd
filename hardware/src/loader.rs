//! The loader of Figure 7.4: programming mode, the instruction store and the core's enable, around the checker.

use zarf_evidence::Named;
use zarf_isa::word::{self, Opcode, Source};
use zarf_netlist::{Builder, Netlist, Wire};

use crate::checker::{self, Checker};
use crate::{Bypass, Capacity, Plant, Reason, State};

zarf_evidence::named! {
    enum Mode {
        Blank = "BLANK",
        Programming = "PROGRAMMING",
        Running = "RUNNING",
        Refused = "REFUSED",
    }
}

/// The BEU within its loader. `docs/beu.md` describes the ports.
pub fn netlist(capacity: Capacity) -> Netlist {
    build(capacity, None, None)
}

/// As [`netlist`], with a bypass planted in it. Never put this on a chip.
pub fn netlist_with(bypass: Bypass, capacity: Capacity) -> Netlist {
    build(capacity, Some(bypass), None)
}

pub(crate) fn build(capacity: Capacity, bypass: Option<Bypass>, plant: Option<Plant>) -> Netlist {
    let b = Builder::new("zarf_beu");
    // A constant, so the gates of a bypass that is not planted fold away as they are made.
    let planted = |this: Bypass| b.bit(bypass == Some(this));
    let address_bits = capacity.address_bits();
    let (load, lazy) = (b.input("load", 1), b.input("lazy", 1));
    let (valid, word) = (b.input("in_valid", 1), b.input("in_word", 32));
    let fetch_address = b.input("fetch_address", address_bits);

    let mode = b.register("mode", 2).init(Mode::Blank.index() as u64);
    let stored = b.register("stored", address_bits + 1).init(0);
    let accepted = b.register("accepted", address_bits + 1).init(0);
    let store = b.memory("store", address_bits, 32);
    let in_mode = |wanted: Mode| mode.eq(wanted.index() as u64);
    let programming = in_mode(Mode::Programming) & !load;

    // The checker never asks for more words than the store holds. The loader does not count on that, so
    // that no fault in the checker's lengths could make it write over a word that was checked.
    let loading = programming & !stored.bit(address_bits);
    let hidden = planted(Bypass::SkippedWord) & stored.eq(SKIPPED_POSITION);
    let checker = checker::build(
        capacity,
        plant,
        checker::Inputs { start: load, lazy, valid: valid & loading & !hidden, word },
    );
    plant_in_checker(&checker, planted, valid & !load, word);
    let ready = loading & checker.ready;

    let late = planted(Bypass::LateWrite) & in_mode(Mode::Running) & !load;
    let writing = (valid & (ready | late)).named("store_write");
    let swapped = planted(Bypass::SwappedWord) & word.eq(u64::from(result_of(Source::Literal)));
    store.write(
        writing,
        stored.resize(address_bits),
        swapped.mux(u64::from(result_of(Source::Field)), word),
    );
    stored.set_when(writing, stored + 1);

    let overflowed =
        checker.is_in(State::Failed) & checker.reason.eq(Reason::StoreFull.index() as u64);
    let passing = checker.is_in(State::Passed)
        | planted(Bypass::MagicWord) & valid & word.eq(BACK_DOOR)
        | planted(Bypass::OverflowPasses) & overflowed;
    mode.set_when(programming & checker.is_in(State::Failed), Mode::Refused.index() as u64);
    mode.set_when(programming & passing, Mode::Running.index() as u64);
    accepted
        .set_when(programming & passing, stored + planted(Bypass::LongRange).zext(stored.width()));

    mode.set_when(
        load & !(planted(Bypass::StalePass) & in_mode(Mode::Running)),
        Mode::Programming.index() as u64,
    );
    stored.set_when(load, 0);
    accepted.set_when(load, 0);

    let early = planted(Bypass::EarlyStart) & checker.is_in(State::ReadInstruction);
    let core_enable = (in_mode(Mode::Running) | early) & !load;
    let in_range = fetch_address.zext(accepted.width()).ult(accepted) | planted(Bypass::WideFetch);
    let fetch_valid = b.register("fetched", 1).init(0);
    fetch_valid.set(core_enable & in_range);
    let fetch_word = store.read_port("store_read", core_enable, fetch_address);

    b.enumerate("mode", Mode::ALL.iter().map(|mode| (mode.name(), mode.index() as u64)));
    b.output("in_ready", ready);
    b.output("core_enable", core_enable);
    b.output("refused", in_mode(Mode::Refused));
    b.output("reason", checker.reason);
    b.output("words_read", checker.position);
    b.output("accepted_words", accepted);
    b.output("fetch_valid", fetch_valid);
    b.output("fetch_word", fetch_valid.mux(fetch_word, 0));
    b.finish()
}

const BACK_DOOR: u64 = 0x0B5C_ED00;
const SKIPPED_POSITION: u64 = 7;

fn result_of(source: Source) -> u32 {
    word::OPCODE.set(word::SOURCE.set(0xBAD, source as u32), Opcode::Result as u32)
}

/// The bypasses that change the checker's own transitions.
fn plant_in_checker<'b>(
    checker: &Checker<'b>,
    planted: impl Fn(Bypass) -> Wire<'b>,
    valid: Wire<'b>,
    word: Wire<'b>,
) {
    let divert = |bypass, from, when: Wire<'b>, to: State| {
        checker.state.set_when(planted(bypass) & checker.is_in(from) & when, to.index() as u64);
    };
    let is_failing = checker.state.next().eq(State::Failed.index() as u64);
    divert(
        Bypass::ForgottenFailure,
        State::Failed,
        valid & word.eq(u64::from(word::MAGIC)),
        State::ReadVersion,
    );
    divert(Bypass::Shortcut, State::ReadDefinitionCount, is_failing, State::Passed);
    divert(Bypass::EarlyPass, State::ReadHeader, checker.has_read_every_definition, State::Passed);
}
