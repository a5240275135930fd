//! Every engine against the exhaustive search.

use std::ops::Range;
use std::sync::Arc;

use zarf_netlist::{Netlist, NodeId};
use zarf_smt::{Engine, Verdict};

use crate::circuits::{circuit, with_memory};
use crate::explicit::first_bad_cycle;
use crate::{options, verdict};

/// As far as the bounded engines search.
const CYCLES: usize = 10;

/// `ZARF_SEEDS` multiplies the number of circuits, for a longer campaign.
fn seeds(first: u64, count: u64) -> Range<u64> {
    let times = std::env::var("ZARF_SEEDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    first * times..(first + count) * times
}

fn agrees(engine: Engine, seeds: Range<u64>) {
    agrees_on(engine, seeds, |seed| (circuit(seed), circuit(seed)));
}

/// The engine gets a memory of about a million words, and the search its first few.
fn agrees_on_large_memories(engine: Engine, seeds: Range<u64>) {
    agrees_on(engine, seeds, |seed| (with_memory(seed, 18), with_memory(seed, 0)));
}

type Circuit = (Netlist, NodeId, NodeId);

fn agrees_on(engine: Engine, seeds: Range<u64>, twins: impl Fn(u64) -> (Circuit, Circuit)) {
    let complete =
        matches!(engine, Engine::Auto | Engine::Ic3 | Engine::PlainIc3 | Engine::AbstractIc3);
    let (mut safe, mut deep) = (0, 0);
    for seed in seeds {
        let ((netlist, bad, lemma), small) = twins(seed);
        let truth = first_bad_cycle(&small.0, small.1);
        safe += usize::from(truth.is_none());
        deep += usize::from(truth > Some(1));
        for simplify in [false, true] {
            let mut options = options(engine);
            options.simplify = simplify;
            options.max_cycles = (!complete).then_some(CYCLES);
            options.lemmas.extend((seed % 4 == 0).then_some(lemma));
            options.progress = Some(Arc::new(move |progress| {
                assert!(truth.is_none_or(|first| first >= progress.cycles), "{progress:?}");
            }));
            eprintln!("seed {seed}, simplify {simplify}, first bad cycle {truth:?}");
            match verdict(&netlist, bad, &options) {
                Verdict::Proved(_) => assert_eq!(truth, None),
                Verdict::Refuted(run) if complete => {
                    assert!(truth.is_some_and(|first| first <= run.depth()))
                }
                Verdict::Refuted(run) => assert_eq!(truth, Some(run.depth())),
                Verdict::Unknown(unknown) => {
                    assert!(!complete && truth.is_none_or(|first| first >= CYCLES));
                    assert_eq!(unknown.cycles, CYCLES);
                }
            }
        }
    }
    assert!(safe >= 3 && deep >= 3, "the circuits are too easy: {safe} safe, {deep} deep");
}

#[test]
fn word_bmc() {
    agrees(Engine::WordBmc, seeds(0, 40));
}

#[test]
fn induction() {
    agrees(Engine::Induction, seeds(100, 50));
}

#[test]
fn bit_bmc() {
    agrees(Engine::BitBmc, seeds(200, 200));
}

#[test]
fn plain_ic3() {
    agrees(Engine::PlainIc3, seeds(600, 100));
}

#[test]
fn abstract_ic3() {
    agrees(Engine::AbstractIc3, seeds(700, 100));
}

#[test]
fn the_race() {
    agrees(Engine::Auto, seeds(800, 50));
}

#[test]
fn the_papers_unrolling() {
    agrees(Engine::PaperUnrolled, seeds(900, 40));
}

#[test]
fn bit_bmc_through_memory_ports() {
    agrees_on_large_memories(Engine::BitBmc, seeds(2000, 200));
}

#[test]
fn abstract_ic3_cell_by_cell() {
    agrees_on_large_memories(Engine::AbstractIc3, seeds(2200, 80));
}
