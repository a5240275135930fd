//! What the engines of a race learn from one another.

use std::sync::Arc;

use zarf_netlist::Builder;

use super::abstract_ic3::AbstractIc3;
use super::induction::Induction;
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
    for method in [&WithLemmas(AbstractIc3) as &dyn Method, &Induction] {
        let notes = &Notes { cycles: 3.into(), ..Notes::default() };
        let context = Context::new(Engine::Auto, Turn::alone(&limits), options, notes);
        let problem = Problem { netlist: &netlist, bad, lemmas: &[lemma] };
        let Ok(Finding::Unsafe(trace)) = method.run(problem, &context) else {
            panic!("the claim fails")
        };
        assert_eq!((trace.replay(&netlist, bad).ok(), notes.cycles.load(Relaxed)), (Some(3), 3));
        assert_eq!(notes.false_lemmas.lock().unwrap().len(), 1);
    }
}

#[test]
fn only_a_greater_depth_is_news() {
    let news = Arc::new(Mutex::new(Vec::new()));
    let heard = news.clone();
    let listener = move |progress: Progress| heard.lock().unwrap().push(progress.cycles);
    let options = &Options { progress: Some(Arc::new(listener)), ..Options::default() };
    let (limits, notes) = (Limits::default(), &Notes::default());
    let context = Context::new(Engine::Auto, Turn::alone(&limits), options, notes);
    [2, 2, 3, 1].into_iter().for_each(|cycles| context.clear(cycles));
    assert_eq!(*news.lock().unwrap(), [2, 3]);
    assert_eq!([2, 3, 4].map(|cycle| context.is_clear(cycle)), [true, false, false]);
    let allowed = [MEMORY, 2 * MEMORY].map(|bytes| context.may_search(9, bytes));
    assert_eq!(allowed, [Ok(()), Err(Halt::GaveUp)]);
}
