//! Gates, circuits, unrollings and sweeps against truth tables.

use zarf_netlist::{self as netlist, Aig};

use super::classes::{Classes, Simulation};
use super::tables::{Graph, Rows, below, column, signed};
use super::*;
use crate::sat::{Lit, Var};
use crate::turn::{Limits, Turn};

fn rows(lit: Lit, tables: &[Rows]) -> Rows {
    signed(tables[lit.var().index()], lit.is_negated())
}

/// Where the gate is true. Its two sides, and its clauses, must say the same.
fn table(cover: &Cover, tables: &[Rows]) -> Rows {
    let all = |cube: &[Lit]| cube.iter().fold(!0, |all, &lit| all & rows(lit, tables));
    let [off, on] = cover.0.each_ref().map(|side| side.iter().fold(0, |any, cube| any | all(cube)));
    assert_eq!(off, !on);
    for (output, expected) in [(Lit::FALSE, off), (Lit::TRUE, on)] {
        let mut holds = !0;
        cover.clauses(output, |clause| {
            holds &= clause.iter().fold(0, |any, &l| any | rows(l, tables))
        });
        assert_eq!(holds, expected);
    }
    on
}

#[test]
fn covers_compute_their_gates() {
    let mut tables: Vec<Rows> = [0].into_iter().chain((0..4).map(column)).collect();
    let mut seed = 0;
    for _ in 0..200 {
        let [a, b, c] = [(); 3].map(|()| Lit(below(&mut seed, 8) as u32));
        let (x, y, z) = (rows(a, &tables), rows(b, &tables), rows(c, &tables));
        for (cover, expected) in
            [(Cover::all(&[a, b, c]), x & y & z), (Cover::choice(a, b, c), x & y | !x & z)]
        {
            assert_eq!(table(&cover, &tables), expected);
            assert!(cover.as_literal().is_none_or(|lit| rows(lit, &tables) == expected));
            assert!(cover.literals().all(|lit| !lit.is_constant()));
            let outer = Cover::choice(Var(4).lit(), Lit(2 + below(&mut seed, 8) as u32), a);
            tables[4] = column(3);
            let merged = table(&outer.substitute(Var(4), &cover).expect("it is small"), &tables);
            tables[4] = expected;
            assert_eq!(merged, table(&outer, &tables));
        }
    }
}

#[test]
fn a_gate_that_does_nothing_is_a_literal() {
    let (a, b) = (Var(2).lit(), Var(3).lit());
    let same = [Cover::all(&[a, Lit::TRUE, a]), Cover::choice(b, a, a), Cover::choice(!a, a, a)];
    assert_eq!(same.map(|cover| cover.as_literal()), [Some(a); 3]);
    let others = [Cover::all(&[a, !a]), Cover::all(&[]), Cover::and(a, b)];
    assert_eq!(others.map(|cover| cover.as_literal()), [Some(Lit::FALSE), Some(Lit::TRUE), None]);
    assert_eq!([Cover::and(a, b), Cover::choice(Var(4).lit(), a, b)].map(|c| c.size()), [3, 6]);
}

#[test]
fn regrouping_keeps_each_function_and_saves_clauses() {
    let limits = Limits::default();
    let mut clauses = [0, 0];
    for (seed, regrouped) in (0..20).flat_map(|seed| [(seed, false), (seed, true)]) {
        let graph = Graph::random(seed);
        let circuit =
            Circuit::new(&graph.aig, &[graph.bad], regrouped, &Turn::alone(&limits)).unwrap();
        let mut tables = Vec::new();
        for var in (0..circuit.vars() as u32).map(Var) {
            tables.push(match circuit.kind(var) {
                Kind::Reserved => 0,
                Kind::Input(_) | Kind::Latch(_) => graph.cube(&circuit, &[var.lit()]),
                Kind::Gate(cover) => {
                    clauses[usize::from(regrouped)] += cover.size();
                    assert!(cover.literals().all(|lit| circuit.fanins(var).contains(&lit.var())));
                    table(cover, &tables)
                }
            });
        }
        assert_eq!(rows(circuit.lit(graph.bad), &tables), graph.rows(graph.bad));
        let allowed = circuit.constraints.iter().fold(!0, |all, &lit| all & rows(lit, &tables));
        assert_eq!(allowed, graph.allowed());
        for latch in &circuit.latches {
            let given = graph.aig.latches()[latch.position];
            assert_eq!(
                (latch.init, rows(latch.next, &tables)),
                (given.init, graph.rows(given.next))
            );
        }
    }
    assert!(3 * clauses[1] < 2 * clauses[0], "{clauses:?}");
}

#[test]
fn an_unrolling_is_first_bad_when_the_graph_is() {
    let limits = Limits::default();
    let turn = Turn::alone(&limits);
    let mut deep = 0;
    for seed in 0..24 {
        let graph = Graph::random(seed);
        let circuit = Circuit::new(&graph.aig, &[graph.bad], true, &turn).unwrap();
        let hidden = vec![seed % 2 == 0; circuit.latches.len()];
        let mut unrolled = Unrolled::new(&circuit, &hidden, None);
        let switch = unrolled.solver.fresh();
        let first = (0..6).find(|&cycle| {
            unrolled.extend();
            let fails = unrolled.at(circuit.lit(graph.bad), cycle);
            assert!(cycle > 0 || hidden[0] != unrolled.loose.is_empty());
            while let Some(loose) = unrolled.loose.pop() {
                unrolled.tie(loose, switch);
            }
            unrolled.solver.solve(&[switch, fails], &turn).unwrap()
        });
        assert_eq!(first, graph.first_bad_cycle().filter(|&cycle| cycle < 6), "seed {seed}");
        assert!(first.is_none() || graph.is_bad_run(&circuit, &unrolled.run()), "seed {seed}");
        deep += usize::from(first > Some(1));
    }
    assert!(deep >= 3);
}

#[test]
fn a_sweep_merges_only_what_is_always_equal() {
    let limits = Limits::default();
    let mut pairs = 0;
    for seed in 0..24 {
        let graph = Graph::random(seed);
        let sweep = Sweep { gates: true, cycles: 1 + seed as usize % 2, budget: 1 << 20 };
        let Some(merged) = sweep.run(&graph.aig, graph.bad, &Turn::alone(&limits)).unwrap() else {
            continue;
        };
        let reached = graph.layers(!0).fold(0, |all, rows| all | rows);
        assert!(merged.pairs.iter().all(|&(x, y)| (graph.rows(x) ^ graph.rows(y)) & reached == 0));
        assert_eq!(Graph::new(merged.aig, merged.bad).first_bad_cycle(), graph.first_bad_cycle());
        pairs += merged.pairs.len();
    }
    assert!(pairs >= 20);
}

/// Simulation sees every latch here as constant, so the solver must tell them apart.
#[test]
fn a_sweep_finds_the_differences_that_simulation_misses() {
    let mut aig = Aig::default();
    let inputs: Vec<_> = (0..40).map(|_| aig.input()).collect();
    let all = |all, &input| aig.and(all, input);
    let rare = inputs.iter().fold(netlist::Lit::from(true), all);
    let inits = [false, false, true, false, false, false, false, false];
    let latches = inits.map(|init| aig.latch(Some(init)));
    let [seen, late, opposite, kept, twin, started, dead, unused] = latches;
    let [keeps, twin_keeps] = [kept, twin].map(|latch| aig.or(latch, late));
    let never = aig.and(dead, rare);
    let nexts = [rare, seen, !seen, keeps, twin_keeps, true.into(), never, unused];
    latches.into_iter().zip(nexts).for_each(|(latch, next)| aig.set_next(latch, next));
    let bad = [opposite, kept, twin, started, dead].into_iter().fold(rare, |x, y| aig.xor(x, y));
    let limits = Limits::default();
    let pairs = |gates, cycles, budget| {
        let merged = Sweep { gates, cycles, budget }.run(&aig, bad, &Turn::alone(&limits));
        merged.unwrap().map(|merged| merged.pairs)
    };
    let equal = vec![(opposite, !late), (twin, kept), (dead, false.into())];
    assert_eq!(pairs(false, 1, 1 << 20).as_ref(), Some(&equal));
    assert_eq!(pairs(false, 2, 1 << 20).as_ref(), Some(&equal));
    assert_eq!(pairs(false, 1, 300), None);
    let with_gates = pairs(true, 1, 1 << 20).expect("there are pairs");
    assert!(
        with_gates.contains(&(!twin_keeps, !keeps)) && with_gates.contains(&(never, false.into()))
    );
    assert!(!with_gates.contains(&(rare, false.into())));
}

/// The step holds for every latch here, and only the first cycles tell them apart.
#[test]
fn a_sweep_checks_each_first_cycle() {
    let limits = Limits::default();
    for cycles in [1, 2] {
        let mut aig = Aig::default();
        let free: Vec<_> = (0..40).map(|_| aig.latch(None)).collect();
        free.iter().for_each(|&latch| aig.set_next(latch, false.into()));
        let rare = free.iter().fold(netlist::Lit::from(true), |all, &latch| aig.and(all, latch));
        let seen = aig.latch(Some(false));
        aig.set_next(seen, rare);
        let sweep = Sweep { gates: true, cycles, budget: 1 << 24 };
        assert!(sweep.run(&aig, seen, &Turn::alone(&limits)).unwrap().is_none());
    }
}

#[test]
fn a_signal_that_is_expelled_is_in_no_pair() {
    let mut aig = Aig::default();
    let [a, b] = [(); 2].map(|()| aig.latch(Some(false)));
    let mut classes = Classes::new(&Simulation::new(&aig), |_| true);
    classes.expel(a.var());
    assert_eq!((classes.leader(a.var()), classes.pairs()), (None, vec![(b, false.into())]));
}

#[test]
fn a_sweep_stops_with_the_race() {
    let (graph, limits) = (Graph::random(0), Limits::default());
    limits.finish();
    let sweep = Sweep { gates: true, cycles: 1, budget: 1 << 20 };
    assert!(sweep.run(&graph.aig, graph.bad, &Turn::alone(&limits)).is_err());
}

/// One pair is equal, but not by its structure. Another differs rarely, and never in cycle 0.
#[test]
fn a_true_pair_does_not_vouch_for_a_false_one() {
    let mut aig = Aig::default();
    let started = aig.latch(Some(false));
    aig.set_next(started, true.into());
    let inputs: Vec<_> = (0..40).map(|_| aig.input()).collect();
    let rare = inputs.iter().fold(started, |all, &input| aig.and(all, input));
    let [left, right] = [[0, 1, 2], [2, 1, 0]].map(|order| {
        order.into_iter().fold(netlist::Lit::from(true), |all, at| aig.and(all, inputs[at]))
    });
    let both = aig.xor(left, right);
    let (bad, limits) = (aig.xor(both, rare), Limits::default());
    let sweep = Sweep { gates: true, cycles: 1, budget: 1 << 24 };
    let pairs = sweep.run(&aig, bad, &Turn::alone(&limits)).unwrap().expect("a merge").pairs;
    assert!(pairs.contains(&(right, left)) && !pairs.contains(&(rare, false.into())));
}

#[test]
fn a_window_says_when_a_restriction_widens_it() {
    let (mut aig, limits) = (Aig::default(), Limits::default());
    let input = aig.input();
    let circuit = Circuit::new(&aig, &[input], true, &Turn::alone(&limits)).unwrap();
    let mut window = Window::new(&circuit);
    assert_eq!([(); 2].map(|()| window.restrict(&[circuit.lit(input)])), [true, false]);
}
