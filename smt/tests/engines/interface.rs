//! Options, and arguments that are refused.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use zarf_netlist::{Bits, Builder, Sort, Trace};
use zarf_smt::{Cancel, Engine, Verdict, prove, search, z3_version};

use crate::options;

#[test]
fn each_engine_is_found_by_its_name() {
    for &engine in Engine::ALL {
        assert_eq!(Engine::named(&engine.to_string()), Some(engine));
    }
    assert_eq!((Engine::named("kind"), Engine::named("")), (Some(Engine::Induction), None));
}

#[test]
fn a_callers_flag_cancels() {
    let flag = Arc::new(AtomicBool::new(false));
    let cancel = Cancel::from(flag.clone());
    assert!(!cancel.is_cancelled());
    flag.store(true, Ordering::Relaxed);
    assert!(cancel.is_cancelled());
}

#[test]
fn z3_has_a_version() {
    assert!(z3_version().split('.').nth(1).is_some_and(|minor| minor.parse::<u32>().is_ok()));
}

#[test]
fn a_node_of_the_wrong_kind_is_refused() {
    let b = Builder::new("");
    let word = b.input("word", 2);
    let (bad, netlist) = (word.eq(3).id(), b.netlist().clone());
    let (word, foreign) = (word.id(), b.input("foreign", 1).id());
    let mut options = options(Engine::BitBmc);
    for node in [word, foreign, bad] {
        let mut guide = Trace::new(1);
        guide.set(0, node, Bits::from(true));
        let refusal = search(&netlist, bad, &guide, &options).unwrap_err();
        assert!(refusal.to_string().contains("the guide sets"));
    }
    for node in [word, foreign] {
        assert!(prove(&netlist, node, &options).is_err());
    }
    options.lemmas.push(word);
    assert!(prove(&netlist, bad, &options).is_err());
}

#[test]
fn a_guide_sets_only_what_is_free() {
    let b = Builder::new("");
    b.input("unused", 4);
    let (free, set) = (b.register("free", 4), b.register("set", 4).init(2));
    let loose = b.state("loose", Sort::Bits(4)).init(5);
    let (bad, netlist) = ((free + set + loose).eq(0).id(), b.netlist());
    let outcome = |last| {
        let mut guide = Trace::new(2);
        [free, set, loose].iter().for_each(|leaf| guide.set(0, leaf.id(), Bits::new(4, 5)));
        guide.set(1, loose.id(), Bits::new(4, last));
        search(&netlist, bad, &guide, &options(Engine::Auto)).unwrap()
    };
    assert!(matches!(outcome(9).verdict, Verdict::Refuted(run) if run.depth() == 1));
    let outcome = outcome(6);
    assert!(matches!(outcome.verdict, Verdict::Unknown(unknown) if unknown.cycles == 2));
    assert_eq!(outcome.engine, Engine::WordBmc);
}
