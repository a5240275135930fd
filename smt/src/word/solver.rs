//! A Z3 solver that shares its seat, and stops when the race does.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use z3::ast::Bool;
use z3::{Model, Params, SatResult, Solver, Tactic};

use super::Z3Terms;
use crate::problem::Halt;
use crate::turn::{Limits, Turn};

/// Which of Z3's solvers to use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Logic {
    /// One query over Booleans.
    Bits,
    /// One query over bit-vectors.
    Words,
    /// One query with arrays.
    Arrays,
    /// Many queries over bit-vectors.
    IncrementalWords,
    /// Many queries over anything.
    Incremental,
}

impl Logic {
    pub(crate) fn once(terms: &Z3Terms) -> Logic {
        match terms {
            Z3Terms { has_arrays: true, .. } => Logic::Arrays,
            Z3Terms { has_words: true, .. } => Logic::Words,
            _ => Logic::Bits,
        }
    }

    /// Z3 counts all that it has allocated in this process, so the engines must leave some room
    /// for a certificate's check.
    fn megabytes(self) -> u32 {
        match self {
            Logic::IncrementalWords | Logic::Incremental => 600,
            Logic::Bits | Logic::Words | Logic::Arrays => 1100,
        }
    }

    fn solver(self) -> Solver {
        let named = |logic| Solver::new_for_logic(logic).unwrap_or_default();
        match self {
            Logic::Bits => Tactic::new("sat").solver(),
            Logic::Words | Logic::IncrementalWords => named("QF_BV"),
            Logic::Arrays | Logic::Incremental => Solver::new(),
        }
    }
}

pub(crate) struct Z3Solver {
    logic: Logic,
    solver: Solver,
    asserted: Vec<Bool>,
}

impl Z3Solver {
    pub(crate) fn new(logic: Logic) -> Z3Solver {
        Z3Solver { logic, solver: logic.solver(), asserted: Vec::new() }
    }

    pub(crate) fn assert(&mut self, fact: &Bool) {
        self.solver.assert(fact);
        self.asserted.push(fact.clone());
    }

    /// A model of the assertions and the assumptions, if there is one.
    pub(crate) fn solve(
        &mut self,
        assumptions: &[Bool],
        turn: &Turn,
    ) -> Result<Option<Model>, Halt> {
        loop {
            turn.pause()?;
            let allowance = turn.allowance();
            let mut params = Params::new();
            let milliseconds = allowance.and_then(|time| u32::try_from(time.as_millis()).ok());
            params.set_u32("timeout", milliseconds.unwrap_or(u32::MAX));
            params.set_u32("max_memory", self.logic.megabytes());
            params.set_bool("ctrl_c", false);
            self.solver.set_params(&params);
            let start = Instant::now();
            let result = self.check(assumptions, turn.limits);
            // An interrupted context may refuse any further call.
            turn.limits.check()?;
            match result {
                SatResult::Unsat => return Ok(None),
                SatResult::Sat => return self.solver.get_model().map(Some).ok_or(Halt::Stopped),
                SatResult::Unknown if allowance.is_some_and(|time| start.elapsed() >= time / 2) => {
                    // A solver that was cut short may have taken in only part of an assertion.
                    self.solver = self.logic.solver();
                    self.asserted.iter().for_each(|fact| self.solver.assert(fact));
                }
                SatResult::Unknown => return Err(Halt::GaveUp),
            }
        }
    }

    /// Z3 cannot poll, so another thread watches the limits and interrupts it.
    fn check(&self, assumptions: &[Bool], limits: &Limits) -> SatResult {
        let handle = self.solver.get_context().handle();
        let (done, waiting) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while waiting.recv_timeout(Duration::from_millis(5))
                    == Err(RecvTimeoutError::Timeout)
                {
                    if limits.check().is_err() {
                        handle.interrupt();
                    }
                }
            });
            let result = match assumptions {
                [] => self.solver.check(),
                _ => self.solver.check_assumptions(assumptions),
            };
            drop(done);
            result
        })
    }
}

#[cfg(test)]
mod tests {
    use z3::ast::BV;
    use zarf_netlist::Sort;

    use super::*;
    use crate::turn::{Seats, Share};
    use crate::word::Terms;

    #[test]
    fn the_logic_suits_the_richest_term() {
        let (mut terms, array) = (Z3Terms::default(), Sort::Array { index: 1, element: 1 });
        let logics = [Sort::Bits(1), Sort::Bits(2), array, Sort::Bits(1)].map(|sort| {
            terms.variable("", 0, sort);
            Logic::once(&terms)
        });
        assert!(logics == [Logic::Bits, Logic::Words, Logic::Arrays, Logic::Arrays]);
    }

    #[test]
    fn a_query_that_z3_cannot_decide_has_no_answer() {
        let limits = Limits::default();
        let shares = [0.0, 1e9].map(|delay| Share { weight: 1e3, delay });
        let seats = Seats::new(1, &shares);
        for turn in [Turn::alone(&limits), Turn::wait(&limits, &seats, 0, shares[0])] {
            let mut solver = Z3Solver::new(Logic::Bits);
            solver.solver = Tactic::new("skip").solver();
            solver.assert(&Bool::fresh_const("v"));
            assert_eq!(solver.solve(&[], &turn).err(), Some(Halt::GaveUp));
        }
    }

    #[test]
    fn a_query_that_outlasts_its_turn_is_asked_again_in_full() {
        let limits = Limits::default();
        let shares = [0.0, 1e9].map(|delay| Share { weight: 0.02, delay });
        let seats = Seats::new(1, &shares);
        let [x, y] = [(); 2].map(|()| BV::fresh_const("v", 9).zero_ext(9));
        let mut solver = Z3Solver::new(Logic::Words);
        solver.assert(&x.bvmul(y).eq(BV::from_u64(131_071, 18)));
        let turn = Turn::wait(&limits, &seats, 0, shares[0]);
        assert!(matches!(solver.solve(&[], &turn), Ok(None)));
    }
}
