//! How far each engine says that a claim holds, on designs that first fail in a known cycle.

use std::sync::{Arc, Mutex};

use zarf_netlist::{Builder, Sort, Wire};
use zarf_smt::{Engine, Options, Reason, Verdict, prove};

use crate::{options, verdict};

/// Options that stop at `most` cycles, and the depths that are then reported.
fn bounded(engine: Engine, most: usize) -> (Options, Arc<Mutex<Vec<usize>>>) {
    let (mut options, depths) = (options(engine), Arc::new(Mutex::new(Vec::new())));
    let seen = depths.clone();
    options.progress = Some(Arc::new(move |news| seen.lock().unwrap().push(news.cycles)));
    (options.max_cycles, options.simplify) = (Some(most), false);
    (options, depths)
}

/// The engine finds the failure, and never says that the claim holds past it.
#[track_caller]
fn first_fails(engine: Engine, bad: Wire<'_>, cycle: usize) {
    let (options, depths) = bounded(engine, cycle + 1);
    let Verdict::Refuted(run) = verdict(&bad.builder().netlist(), bad.id(), &options) else {
        panic!("{engine}")
    };
    let depths = depths.lock().unwrap();
    let any_length = matches!(engine, Engine::PlainIc3 | Engine::AbstractIc3);
    assert!(run.depth() == cycle || any_length && run.depth() > cycle, "{engine}");
    assert!(depths.is_sorted_by(|a, b| a < b) && depths.last() <= Some(&cycle), "{engine}");
}

fn clock(b: &Builder) -> Wire<'_> {
    let clock = b.register("clock", 3).init(0);
    clock.set(clock + 1);
    clock
}

#[test]
fn a_bounded_search_stops_at_its_bound_and_says_so() {
    use Engine::*;
    let b = Builder::new("");
    let (clock, step) = (clock(&b), b.input("step", 1));
    let count = b.register("count", 3).init(0);
    count.set(count + step.zext(3));
    b.constrain("a pause", clock.eq(1).implies(!step));
    b.constrain("an end", clock.ne(6));
    let bad = count.eq(4);
    for engine in [WordBmc, BitBmc, Induction, PaperUnrolled, PaperArrays, PlainIc3, AbstractIc3] {
        let most = if matches!(engine, PlainIc3 | AbstractIc3) { 1 } else { 5 };
        let (options, depths) = bounded(engine, most);
        let Verdict::Unknown(unknown) = verdict(&b.netlist(), bad.id(), &options) else {
            panic!("{engine}")
        };
        assert_eq!((unknown.cycles, unknown.reason), (most, Reason::Exhausted), "{engine}");
        assert_eq!(depths.lock().unwrap().last(), Some(&most), "{engine}");
        first_fails(engine, bad, 5);
    }
}

#[test]
fn the_papers_bound_doubles_and_sees_a_failure_that_lasts() {
    let b = Builder::new("");
    let (clock, input) = (clock(&b), b.input("input", 1));
    let (options, depths) = bounded(Engine::PaperUnrolled, 7);
    let lasts = clock.uge(2).id();
    let found = verdict(&b.netlist(), lasts, &options);
    assert!(matches!(found, Verdict::Refuted(run) if run.depth() == 2));
    assert_eq!(std::mem::take(&mut *depths.lock().unwrap()), [1, 2]);
    b.constrain("low", !input);
    assert!(matches!(verdict(&b.netlist(), input.id(), &options), Verdict::Unknown(_)));
    assert_eq!(*depths.lock().unwrap(), [1, 2, 4, 7]);
}

/// Each claim fails only if a read of a large memory may return what it really can.
#[test]
fn a_memory_is_read_through_every_kind_of_port() {
    let b = Builder::new("");
    let clock = clock(&b);
    let [at, other] = ["at", "other"].map(|name| b.input(name, 4));
    let [enable, choice] = ["enable", "choice"].map(|name| b.input(name, 1));
    let sort = Sort::Array { index: 4, element: 3 };
    let [stamps, copy] =
        ["stamps", "copy"].map(|name| b.state(name, sort).init(b.constant(3, 0).fill(4)));
    stamps.set(enable.mux(stamps.write(at, clock), stamps));
    copy.set(clock.eq(3).mux(stamps, choice.mux(copy.write(5, 7), b.constant(3, 6).fill(4))));
    let (free, given) = (b.memory("free", 4, 3).contents(), b.input_of("given", sort));
    let claims = [
        (stamps.read(at).eq(1) & stamps.read(other).eq(2), 3),
        (stamps.read(at).eq(1) & stamps.read(at ^ 1).eq(0) & clock.eq(3), 3),
        (copy.read(at).eq(2) & copy.read(!at).eq(1), 4),
        (copy.read(5).eq(7) & copy.read(4).eq(6), 2),
        (free.read(at).ne(free.read(other)) & at.eq(other) | clock.eq(2), 2),
        (free.read(at).eq(1) & free.read(other).eq(2) & given.read(at).eq(3) & clock.eq(1), 1),
    ];
    for (bad, cycle) in claims {
        first_fails(Engine::BitBmc, bad, cycle);
    }
    // An equation keeps the memories of its sort whole, so it is built last.
    first_fails(Engine::BitBmc, stamps.ne(copy) & stamps.read(at).eq(1), 2);
}

/// A small memory comes back whole, and a large one cell by cell.
#[test]
fn an_abstract_engine_brings_back_what_the_failure_needs() {
    for index in [2, 20] {
        let b = Builder::new("");
        let (clock, word) = (clock(&b), b.input("word", 2));
        let memory = b.memory("memory", index, 2).init(0);
        let (watched, at) = (b.register("watched", index), b.input("at", 1).zext(index));
        memory.write(clock.eq(1), at, word & 1);
        memory.write(clock.eq(2), at, word);
        for address in [watched, at, b.constant(index, 1)] {
            first_fails(Engine::AbstractIc3, memory.read(address).eq(1), 2);
            first_fails(Engine::AbstractIc3, memory.read(address).eq(2), 3);
        }
    }
}

#[test]
fn a_false_lemma_is_reported_and_hides_no_failure() {
    let b = Builder::new("");
    let clock = clock(&b);
    let (bad, lemmas) = (clock.eq(3), [clock.ne(2), clock.ne(7), clock.ne(1)]);
    for engine in [Engine::Induction, Engine::AbstractIc3] {
        let (mut options, _) = bounded(engine, 6);
        options.lemmas = lemmas.map(Wire::id).into();
        let outcome = prove(&b.netlist(), bad.id(), &options).unwrap();
        assert!(matches!(outcome.verdict, Verdict::Refuted(run) if run.depth() == 3), "{engine}");
        let failures = outcome.false_lemmas.iter().map(|(at, run)| (*at, run.depth()));
        assert_eq!(failures.collect::<Vec<_>>(), [(0, 2), (2, 1)], "{engine}");
    }
}
