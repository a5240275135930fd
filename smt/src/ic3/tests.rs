//! Each step of IC3 against truth tables.

use zarf_netlist::Aig;

use super::*;
use crate::bits::tables::Graph;
use crate::turn::Limits;

#[test]
fn depths_runs_and_invariants_are_true() {
    let limits = Limits::default();
    let turn = Turn::alone(&limits);
    let (mut proved, mut deep) = (0, 0);
    for seed in 0..60 {
        let graph = Graph::random(seed);
        let first = graph.first_bad_cycle();
        let circuit = Circuit::new(&graph.aig, &[graph.bad], seed % 4 > 0, &turn).unwrap();
        let mut ic3 = Ic3::new(&circuit, circuit.lit(graph.bad), false, &turn);
        ic3.head_start = [0.0, Effort::THRESHOLD, 50.0][seed as usize % 3];
        for frames in 1.. {
            match ic3.advance().unwrap() {
                Step::Clear(cycles) => {
                    assert!(cycles == frames && cycles < 66, "seed {seed}");
                    assert!(first.is_none_or(|first| first >= cycles), "seed {seed}");
                    continue;
                }
                Step::Reached(run) => {
                    assert!(graph.is_bad_run(&circuit, &run), "seed {seed}");
                    deep += usize::from(first > Some(4));
                }
                Step::Invariant(cubes) => {
                    let out =
                        cubes.iter().fold(0, |out, cube| out | graph.cube(&circuit, &cube.lits));
                    let inside = graph.allowed() & !out;
                    let entered = graph.initial() | graph.after(inside);
                    assert_eq!(entered & graph.allowed() & out, 0, "seed {seed}");
                    assert_eq!(inside & graph.rows(graph.bad), 0, "seed {seed}");
                    proved += usize::from(cubes.len() > 1);
                }
                Step::OutOfMemory => panic!("seed {seed}"),
            }
            break;
        }
    }
    assert!(proved >= 5 && deep >= 5, "the graphs are too easy: {proved} proved, {deep} deep");
}

#[test]
fn a_long_chain_of_obligations_is_dropped_on_a_small_stack() {
    let chain = || {
        let link = |successor, steps| {
            let (cube, attempts) = (Cube::new(&[]), Cell::new(0.0));
            Some(Rc::new(Obligation { cube, inputs: Vec::new(), successor, steps, attempts }))
        };
        let last = link(None, 0);
        let watched = last.as_ref().map(Rc::downgrade).expect("it is a link");
        drop((1..10_000).fold(last, link));
        watched.strong_count()
    };
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(chain);
    assert_eq!(thread.unwrap().join().unwrap(), 0);
}

/// Twelve latches take any values, and one more stays 0. It is bad when all are 1.
#[test]
fn one_latch_is_enough_to_blame_unless_it_is_hidden() {
    let mut aig = Aig::default();
    let stuck = aig.latch(Some(false));
    aig.set_next(stuck, stuck);
    let bad = (0..12).fold(stuck, |all, _| {
        let (latch, input) = (aig.latch(Some(false)), aig.input());
        aig.set_next(latch, input);
        aig.and(all, latch)
    });
    let limits = Limits::default();
    let turn = Turn::alone(&limits);
    let circuit = Circuit::new(&aig, &[bad], true, &turn).unwrap();
    let end = |prepare: &dyn Fn(&mut Ic3)| {
        let mut ic3 = Ic3::new(&circuit, circuit.lit(bad), false, &turn);
        prepare(&mut ic3);
        let mut steps = std::iter::repeat_with(|| ic3.advance().unwrap());
        match steps.find(|step| !matches!(step, Step::Clear(_))) {
            Some(Step::Invariant(cubes)) => Some(cubes.iter().map(|c| c.lits.to_vec()).collect()),
            _ => None,
        }
    };
    assert_eq!(end(&|_| {}), Some(vec![vec![circuit.lit(stuck)]]));
    assert_eq!(end(&|ic3| ic3.hidden[0] = true), None);
    assert_eq!(end(&|ic3| ic3.assume(!circuit.lit(stuck))), Some(vec![]));
}

#[test]
fn cubes_with_one_signature_are_told_apart() {
    let [near, far, both] = [&[Lit(4)][..], &[Lit(65)], &[Lit(65), Lit(4)]].map(Cube::new);
    assert!(near.contains(&both) && !near.contains(&far) && !both.contains(&near));
}
