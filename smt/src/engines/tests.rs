//! An engine that starts when a rival has already cleared some cycles.

use zarf_netlist::Builder;

use super::abstract_ic3::AbstractIc3;
use super::lemmas::WithLemmas;
use super::*;
use crate::turn::Limits;

#[test]
fn a_cycle_that_is_clear_of_the_claim_may_still_break_a_lemma() {
    let b = Builder::new("");
    let (memory, count) = (b.memory("memory", 20, 8), b.register("count", 2).init(0));
    count.set(count + 1);
    let lemma = (count.ne(1) | memory.read(b.input("at", 20)).ne(7)).id();
    let (bad, netlist) = (count.eq(3).id(), b.netlist());
    let (limits, options) = (Limits::default(), &Options::default());
    let notes = &Notes { cycles: 3.into(), ..Notes::default() };
    let context = Context::new(Engine::AbstractIc3, Turn::alone(&limits), options, notes);
    let problem = Problem { netlist: &netlist, bad, lemmas: &[lemma] };
    let Ok(Finding::Unsafe(trace)) = WithLemmas(AbstractIc3).run(problem, &context) else {
        panic!("the claim fails")
    };
    assert_eq!((trace.replay(&netlist, bad).ok(), notes.cycles.load(Relaxed)), (Some(3), 3));
    assert_eq!(notes.false_lemmas.lock().unwrap().len(), 1);
}
