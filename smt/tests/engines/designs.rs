//! Designs with a known story: lemmas, guides, limits.

use std::sync::Arc;
use std::time::Duration;

use zarf_netlist::{Bits, Builder, Netlist, NodeId, Trace};
use zarf_smt::{Engine, Options, Reason, Verdict, prove, search};

use crate::{options, verdict};

/// Two counters in step, one twice the other, that can idle for ever: no depth of induction will
/// do without a lemma. Returns the bad node, that lemma, and a false one.
fn doubled_counter() -> (Netlist, NodeId, NodeId, NodeId) {
    let b = Builder::new("counters");
    b.input("unused", 8);
    let step = b.input("step", 1);
    let (one, two) = (b.register("one", 32).init(0), b.register("two", 32).init(0));
    one.set_when(step, one + 1);
    two.set_when(step, two + 2);
    let nodes = [one.eq(1000) & two.ne(2000), two.eq(one + one), one.ne(2)].map(|wire| wire.id());
    (b.finish(), nodes[0], nodes[1], nodes[2])
}

fn induction(lemmas: &[NodeId]) -> Options {
    let mut options = options(Engine::Induction);
    options.lemmas = lemmas.to_vec();
    options.max_cycles = Some(4);
    options
}

#[test]
fn a_failing_step_shows_which_lemma_is_missing() {
    let (netlist, bad, lemma, _) = doubled_counter();
    let Verdict::Unknown(unknown) = verdict(&netlist, bad, &induction(&[])) else { panic!() };
    assert_eq!((unknown.cycles, unknown.reason), (4, Reason::Exhausted));
    let mut seen = Vec::new();
    unknown
        .step
        .expect("a step")
        .run(&netlist, |now| seen.push((now.holds(bad), now.holds(lemma))));
    assert_eq!(seen, [(false, false), (true, false)]);
}

#[test]
fn a_true_lemma_helps_and_a_false_one_does_no_harm() {
    let (netlist, bad, lemma, wrong) = doubled_counter();
    assert!(matches!(verdict(&netlist, bad, &induction(&[wrong, lemma])), Verdict::Proved(_)));
    let outcome = prove(&netlist, bad, &induction(&[wrong])).unwrap();
    assert!(matches!(outcome.verdict, Verdict::Unknown(_)));
    let failures: Vec<_> =
        outcome.false_lemmas.iter().map(|(at, run)| (*at, run.depth())).collect();
    assert_eq!(failures, [(0, 2)]);
}

#[test]
fn a_guide_carries_known_words_through_memory() {
    let b = Builder::new("delay");
    let word = b.input("word", 32);
    let at = b.register("at", 16).init(0);
    let memory = b.memory("memory", 16, 32);
    memory.write(b.bit(true), at, word);
    at.set(at + 1);
    let sum = b.register("sum", 32).init(0);
    sum.set_when(at.uge(10), sum * 3 + memory.read(at - 10));
    let (word, bad) = (word.id(), (at.eq(60) & sum.eq(0xdead_beef)).id());
    let netlist = b.finish();
    let guide = |unknown| {
        let mut guide = Trace::new(64);
        (0..64)
            .filter(|&cycle| cycle != unknown)
            .for_each(|c| guide.set(c, word, Bits::new(32, c as u64)));
        guide
    };
    let options = Options::default();
    let Verdict::Refuted(run) = search(&netlist, bad, &guide(47), &options).unwrap().verdict else {
        panic!()
    };
    assert_eq!((run.depth(), run.trace().get(5, word)), (60, Some(&Bits::new(32, 5).into())));
    let Verdict::Unknown(late) = search(&netlist, bad, &guide(55), &options).unwrap().verdict
    else {
        panic!()
    };
    assert_eq!(late.cycles, 64);

    let mut wrong = Trace::new(1);
    wrong.set(0, word, Bits::new(8, 0));
    assert!(search(&netlist, bad, &wrong, &options).is_err());
    assert!(prove(&netlist, word, &options).is_err());
}

/// Bad when two words are the factors of a product of two large primes.
fn factoring() -> (Netlist, NodeId) {
    let b = Builder::new("factoring");
    let [x, y] = ["x", "y"].map(|name| b.input(name, 60).zext(120));
    let product = Bits::parse(120, "576720387930327296446236130352411699", 10).unwrap();
    let bad = (x * y).eq(b.bits(product)).id();
    (b.finish(), bad)
}

#[test]
fn a_timeout_stops_every_engine() {
    let (netlist, bad) = factoring();
    for &engine in Engine::ALL {
        let mut options = options(engine);
        options.timeout = Some(Duration::from_millis(150));
        let Verdict::Unknown(unknown) = verdict(&netlist, bad, &options) else {
            panic!("{engine}")
        };
        assert_eq!(unknown.reason, Reason::Timeout, "{engine}");
    }
}

#[test]
fn progress_is_reported_until_the_search_is_cancelled() {
    let (netlist, bad, ..) = doubled_counter();
    let mut options = options(Engine::Bmc);
    let cancel = options.cancel.clone();
    options.progress = Some(Arc::new(move |progress| {
        if progress.cycles >= 3 {
            cancel.cancel();
        }
    }));
    let Verdict::Unknown(unknown) = verdict(&netlist, bad, &options) else { panic!() };
    assert_eq!((unknown.cycles, unknown.reason), (3, Reason::Cancelled));
}

/// A loader that stores each word that a monitor sees. With `flawed`, the fourth word
/// is stored inverted. It is bad when an accepted word is not the one that was seen.
fn loader(flawed: bool) -> (Netlist, NodeId) {
    let b = Builder::new("loader");
    let [valid, commit, clear] = ["valid", "commit", "clear"].map(|name| b.input(name, 1));
    let word = b.input("word", 32);
    let [stored, accepted] = ["stored", "accepted"].map(|name| b.register(name, 16).init(0));
    let store = b.memory("store", 15, 32);
    let takes = valid & !stored.bit(15);
    store.write(takes, stored.resize(15), (b.bit(flawed) & stored.eq(3)).mux(!word, word));
    stored.set_when(takes, stored + 1);
    accepted.set_when(commit, stored);

    let (watched, seen) = (b.register("watched", 15), b.register("seen", 32));
    let taken = b.register("taken", 32).init(0);
    taken.set_when(takes, taken + 1);
    seen.set_when(takes & taken.eq(watched.zext(32)), word);
    [stored, accepted, taken].iter().for_each(|count| count.set_when(clear, 0));
    let bad = (watched.zext(16).ult(accepted) & store.read(watched).ne(seen)).id();
    (b.finish(), bad)
}

#[test]
fn a_large_store_is_proved_with_no_lemma() {
    let (netlist, bad) = loader(false);
    assert!(matches!(verdict(&netlist, bad, &options(Engine::Ic3)), Verdict::Proved(_)));
    let (netlist, bad) = loader(true);
    assert!(matches!(verdict(&netlist, bad, &options(Engine::Ic3)), Verdict::Refuted(_)));
}

#[test]
fn the_papers_arrays_give_no_certificate() {
    let b = Builder::new("stuck");
    let bad = (b.input("one", 1) & b.input("other", 1)).id();
    b.constrain("apart", !b.wire(bad));
    let Verdict::Unknown(unknown) = verdict(&b.finish(), bad, &options(Engine::PaperArrays)) else {
        panic!()
    };
    assert_eq!(unknown.reason, Reason::Uncertified);
}
