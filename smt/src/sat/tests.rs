//! The solver against truth tables and planted models, on formulas hard enough to restart and
//! forget, and part by part.

use super::*;
use crate::turn::{Limits, Turn};

const VARS: u32 = 10;

fn random_lits(seed: &mut u64, count: usize, vars: u32) -> Vec<Lit> {
    let lit = |_| {
        *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        Lit(2 * Solver::RESERVED + (*seed >> 33) as u32 % (2 * vars))
    };
    (0..count).map(lit).collect()
}

fn satisfiable(clauses: &[Vec<Lit>], units: impl Iterator<Item = Lit> + Clone) -> bool {
    (0..1u32 << VARS).any(|row| {
        let holds =
            |lit: Lit| (row >> (lit.var().0 - Solver::RESERVED) & 1 == 1) != lit.is_negated();
        units.clone().all(holds) && clauses.iter().all(|clause| clause.iter().copied().any(holds))
    })
}

#[test]
fn answers_models_and_cores_agree_with_truth_tables() {
    let limits = Limits::default();
    let vars: Vec<Var> = (0..VARS).map(|at| Var(Solver::RESERVED + at)).collect();
    for mut seed in 0..60 {
        let mut solver = Solver::focused((Solver::RESERVED + VARS) as usize);
        let mut clauses = Vec::new();
        for round in 0..50 {
            clauses.push(random_lits(&mut seed, 3, VARS));
            solver.add(&clauses[round]);
            solver.focus_on(&vars);
            let assumed = random_lits(&mut seed, round % 4, VARS);
            clauses.push(random_lits(&mut seed, 1 + round % 3, VARS));
            let answer =
                solver.solve_with(&assumed, Some(&clauses[round + 1]), &Turn::alone(&limits));
            if answer.unwrap() {
                assert!(assumed.iter().all(|&lit| solver.is_true(lit)));
                assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| solver.is_true(lit))));
            } else {
                assert!(!satisfiable(
                    &clauses,
                    assumed.iter().copied().filter(|&lit| solver.needed(lit))
                ));
            }
            clauses.pop();
        }
    }
}

/// Seats as many pigeons as there are holes. Returns the assumptions that close one hole.
fn pigeons(solver: &mut Solver, sits: &[Lit]) -> Vec<Lit> {
    let sits: Vec<&[Lit]> = sits.chunks(sits.len().isqrt()).collect();
    for (at, &pigeon) in sits.iter().enumerate() {
        solver.add(pigeon);
        for (&a, &b) in sits[..at].iter().flat_map(|&other| pigeon.iter().zip(other)) {
            solver.add(&[!a, !b]);
        }
    }
    sits.iter().map(|pigeon| !pigeon[pigeon.len() - 1]).collect()
}

#[test]
fn nine_pigeons_fit_nine_holes_but_not_eight() {
    let limits = Limits::default();
    let mut solver = Solver::new();
    let sits: Vec<Lit> = (0..9 * 9).map(|_| solver.fresh()).collect();
    let closed = pigeons(&mut solver, &sits);
    assert!(!solver.solve(&closed, &Turn::alone(&limits)).unwrap());
    assert!(solver.conflicts() > 2000);
    assert!(solver.solve(&[], &Turn::alone(&limits)).unwrap());
}

/// Random clauses that all hold when the even variables are true and the odd ones false.
#[test]
fn nothing_that_is_learnt_or_kept_rules_out_a_planted_model() {
    const COUNT: u32 = 100;
    let limits = Limits::default();
    let planted = |lit: &Lit| lit.var().0.is_multiple_of(2) != lit.is_negated();
    let vars: Vec<Var> = (0..COUNT).map(|at| Var(Solver::RESERVED + at)).collect();
    for mut seed in 0..4 {
        let mut solver = Solver::focused(vars.len() + Solver::RESERVED as usize);
        let mut clauses = Vec::new();
        for round in 0..50 {
            while clauses.len() < 350 + 2 * round {
                let clause = random_lits(&mut seed, 3, COUNT);
                if clause.iter().any(planted) {
                    solver.add(&clause);
                    clauses.push(clause);
                }
            }
            solver.focus_on(&vars);
            solver.next_reduction = 30;
            let assumed = random_lits(&mut seed, round % 5, COUNT);
            let extra = random_lits(&mut seed, 2, COUNT);
            if solver.solve_with(&assumed, Some(&extra), &Turn::alone(&limits)).unwrap() {
                let holds = |lit: &Lit| solver.value(*lit) == Some(true);
                assert!(assumed.iter().all(holds));
                assert!(clauses.iter().chain([&extra]).all(|clause| clause.iter().any(holds)));
            } else {
                let mut core = assumed.iter().filter(|&&lit| solver.needed(lit));
                assert!(!core.all(planted) || !extra.iter().any(planted));
            }
            assert!(solver.learnt.iter().all(|&id| solver.arena.lits(id).iter().any(planted)));
            let mut true_lits = vars.iter().map(|var| var.is(planted(&var.lit())));
            assert!(true_lits.all(|lit| solver.simplest(lit) != Lit::FALSE));
        }
        assert!(solver.conflicts() > 100 && solver.learnt.len() < 100, "{}", solver.conflicts());
    }
}

#[test]
fn a_core_holds_only_the_assumptions_to_blame() {
    let (limits, mut solver) = (Limits::default(), Solver::new());
    let [a, b, c, idle] = [(); 4].map(|()| solver.fresh());
    solver.add(&[!a, b]);
    solver.add(&[!b, !c]);
    for (assumed, blamed) in [([idle, a, c], [a, c]), ([idle, c, b], [b, c])] {
        assert!(!solver.solve(&assumed, &Turn::alone(&limits)).unwrap());
        assert!([a, b, c, idle].into_iter().filter(|&lit| solver.needed(lit)).eq(blamed));
    }
}

#[test]
fn a_focus_hides_clauses_but_not_what_follows_at_the_root() {
    let (limits, mut solver) = (Limits::default(), Solver::focused(7));
    let [a, b, c, d, e] = [2, 3, 4, 5, 6].map(|var| Var(var).lit());
    let solve = |solver: &mut Solver, lit| solver.solve(&[lit], &Turn::alone(&limits)).unwrap();
    solver.add(&[!a, b]);
    solver.add(&[!a, !b]);
    solver.add(&[a, e]);
    solver.add(&[c, d]);
    solver.add(&[!c]);
    solver.focus_on(&[a.var()]);
    assert!(solve(&mut solver, a));
    assert_eq!([a, b, c].map(|lit| solver.value(lit)), [Some(true), None, Some(false)]);
    assert_eq!([a, c, d].map(|lit| solver.simplest(lit)), [a, Lit::FALSE, Lit::TRUE]);
    solver.focus_on(&[b.var()]);
    assert!(solve(&mut solver, b) && solver.value(a).is_none());
    solver.focus_on(&[a.var(), b.var()]);
    assert!(!solve(&mut solver, a) && solve(&mut solver, !a));
    assert_eq!(solver.simplest(e), Lit::TRUE);
}

#[test]
fn a_refuted_temporary_clause_leaves_no_trace() {
    let (limits, mut solver) = (Limits::default(), Solver::new());
    let turn = Turn::alone(&limits);
    let [a, b, c, d] = [(); 4].map(|()| solver.fresh());
    [[!a, b], [!a, !b], [!c, d]].iter().for_each(|clause| solver.add(clause));
    assert!(!solver.solve_with(&[], Some(&[a]), &turn).unwrap());
    assert!(solver.clone().solve_with(&[], Some(&[b]), &turn).unwrap());
    solver.add(&[c]);
    solver.add(&[!d]);
    assert!(!solver.solve(&[], &turn).unwrap());
}

#[test]
fn a_hard_query_can_be_cut_short_and_taken_up_again() {
    let (limits, mut solver) = (Limits::default(), Solver::focused(2 + 7 * 7));
    let vars: Vec<Var> = (2..2 + 7 * 7).map(Var).collect();
    let closed = pigeons(&mut solver, &vars.iter().map(|var| var.lit()).collect::<Vec<_>>());
    solver.focus_on(&vars);
    solver.next_reduction = 100;
    let turn = Turn::alone(&limits);
    for spent in [20, 40] {
        assert_eq!(solver.solve_within(&closed, None, 20, &turn).unwrap(), None);
        assert_eq!(solver.conflicts(), spent);
    }
    assert!(!solver.solve(&closed, &turn).unwrap());
    assert!(solver.order.is_exact() && solver.conflicts() < 1500, "{}", solver.conflicts());
    assert!(solver.solve(&[], &turn).unwrap());
    assert!(vars.iter().all(|var| solver.value(var.lit()).is_some()));
}

#[test]
fn sorted_lists_are_compared_as_sets() {
    let list = |set: u32| (0..4).filter(|bit| set >> bit & 1 == 1).map(Lit).collect::<Vec<_>>();
    for (small, large) in (0..256).map(|both| (both / 16, both % 16)) {
        assert_eq!(is_subset(&list(small), &list(large)), small & !large == 0);
    }
}

#[test]
fn literals_are_numbered_as_in_aiger() {
    let lits = [Lit::constant(false), Lit::constant(true), Var(1).is(true), Var(1).is(false)];
    assert_eq!(lits, [0, 1, 2, 3].map(Lit));
    assert_eq!(lits.map(Lit::is_constant), [true, true, false, false]);
    assert_eq!(lits.map(|lit| lit.through(&[Lit(0), Lit(7)])), [0, 1, 7, 6].map(Lit));
}

#[test]
fn the_arena_keeps_each_clause_and_takes_back_the_last() {
    let mut arena = Arena::default();
    let clauses: [&[Lit]; 3] = [&[Lit(4), Lit(7), Lit(8)], &[Lit(5), Lit(6)], &[Lit(9); 4]];
    let [long, binary, last] = clauses.map(|lits| arena.push(lits, 5, 6));
    arena.mark_used(binary, 7);
    assert_eq!([long, binary, last].map(|id| arena.lits(id)), clauses);
    let notes = |id: ClauseId| (id.is_binary(), arena.glue(id), arena.last_used(id));
    assert_eq!([long, binary, last].map(notes), [(false, 5, 6), (true, 5, 7), (false, 5, 6)]);
    assert_eq!([arena.free(binary), arena.free(last), arena.words()], [5, 0, 11]);
}

#[test]
fn the_most_active_variable_is_decided_first() {
    for (exact, decays) in [(true, 1), (true, 500), (false, 200)] {
        let mut order = Order::new();
        order.grow(12);
        order.push(Var(0));
        order.reset(exact);
        assert_eq!((order.is_exact(), order.pop()), (exact, None));
        // The heap follows a bump; a bucket is chosen once. Each bump outweighs those before it.
        let count = if exact { 12 } else { 3 };
        let bumped: Vec<Var> = (0..count).map(|at| Var((5 * at + 1) % 12)).collect();
        (0..12).filter(|_| exact).for_each(|var| order.push(Var(var)));
        for &var in &bumped {
            (0..decays).for_each(|_| order.decay());
            order.bump(var);
        }
        for _ in 0..2 {
            bumped.iter().rev().chain(&bumped).for_each(|&var| order.push(var));
            assert!(std::iter::from_fn(|| order.pop()).eq(bumped.iter().rev().copied()));
        }
    }
}
