//! The order in which the ways to an answer are tried: each in turn, in rounds of growing effort.

use std::time::Duration;

use zarf_isa::{FunctionId, Program};

use super::clock::Clock;
use super::concrete::Tester;
use super::induction::{Knowledge, Prover};
use super::logic::{Expansion, Logic};
use super::types::Ty;
use super::unroll::{self, Attempt, Bounds};
use super::{Flaw, Obstacle, Verdict};

/// The effort of the last round, from 0.
const GREATEST_EFFORT: u32 = 3;
/// The time for one way in the first round. Each later round has four times as much.
const FIRST_SLICE: Duration = Duration::from_millis(1_500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// Random arguments.
    Testing,
    /// Symbolic execution on any arguments.
    Execution,
    /// Symbolic execution on small data, which can only find a difference.
    SmallData,
    Induction,
}

/// The work of one thread.
pub(super) struct Job {
    pub(super) ways: Vec<Way>,
    pub(super) greatest_effort: u32,
}

/// The ways that each job takes. Those likeliest to succeed for these functions come first.
pub(super) fn plan(program: &Program, function: FunctionId, jobs: usize) -> Vec<Job> {
    use Way::*;
    let parameters = Ty::of_function(program, function).spine().0;
    let ways = match (jobs, parameters.iter().any(|it| it.holds_recursive_data(program))) {
        (..=1, true) => vec![vec![Testing, Induction, Execution, SmallData]],
        (..=1, false) => vec![vec![Testing, Execution, Induction]],
        (_, true) => vec![vec![Testing, Execution, SmallData], vec![Induction]],
        (_, false) => vec![vec![Testing, Execution], vec![Induction]],
    };
    ways.into_iter().map(|ways| Job { ways, greatest_effort: GREATEST_EFFORT }).collect()
}

pub(super) struct Search<'p> {
    logic: Logic<'p>,
    functions: [FunctionId; 2],
    tester: Tester<'p>,
    knowledge: Knowledge,
    clock: Clock,
    obstacle: Obstacle,
}

impl<'p> Search<'p> {
    pub(super) fn new(
        program: &'p Program,
        functions: [FunctionId; 2],
        flaw: Option<Flaw>,
        clock: Clock,
    ) -> Self {
        let (logic, tester) =
            (Logic::new(program, functions, flaw), Tester::new(program, functions));
        Search {
            logic,
            functions,
            tester,
            knowledge: Knowledge::default(),
            clock,
            obstacle: Obstacle::NoProof,
        }
    }

    pub(super) fn run(&mut self, Job { ways, greatest_effort }: &Job) -> Verdict {
        for effort in 0..=*greatest_effort {
            for (at, &way) in ways.iter().enumerate() {
                let share = self.clock.left() / (ways.len() - at).min(2) as u32;
                let slice = if effort == GREATEST_EFFORT {
                    share
                } else {
                    share.min(FIRST_SLICE * (1 << (2 * effort)))
                };
                if let Some(verdict) = self.attempt(way, effort, &self.clock.within(slice)) {
                    return verdict;
                }
            }
        }
        Verdict::Unknown(match (self.obstacle, self.tester.finished) {
            (Obstacle::NoProof, (_, [first, second]))
                if first + second > 0 && first.min(second) == 0 =>
            {
                Obstacle::Unfinished { function: self.functions[usize::from(second == 0)] }
            }
            (Obstacle::NoProof, _) if self.clock.left() < FIRST_SLICE / 10 => Obstacle::Timeout,
            (obstacle, _) => obstacle,
        })
    }

    fn attempt(&mut self, way: Way, effort: u32, slice: &Clock) -> Option<Verdict> {
        let at = effort as usize;
        match way {
            _ if slice.is_up() => None,
            Way::Testing => {
                let (count, fuel) =
                    [(300, 2_000), (1_000, 5_000), (100, 100_000), (12, 2_000_000)][at];
                self.tester.test(count, fuel, slice, &self.clock).map(Verdict::Different)
            }
            Way::Execution => {
                let rounds: &[usize] = [&[3, 34][..], &[34, 70], &[70, 300], &[34, 1_100]][at];
                self.unroll(Expansion::Finite, rounds, effort, slice)
            }
            Way::SmallData => {
                self.unroll(Expansion::Bounded([3, 5, 9, 26][at]), &[34], effort, slice)
            }
            Way::Induction => {
                let mut prover = Prover::new(
                    &mut self.logic,
                    &mut self.knowledge,
                    self.functions,
                    effort,
                    slice.clone(),
                );
                match prover.equivalence([2, 2, 3, 3][at]) {
                    Ok(proof) => return Some(Verdict::Equivalent(proof)),
                    Err(Obstacle::NoProof) => {}
                    Err(obstacle) => self.obstacle = obstacle,
                }
                None
            }
        }
    }

    fn unroll(
        &mut self,
        expansion: Expansion,
        rounds: &[usize],
        effort: u32,
        slice: &Clock,
    ) -> Option<Verdict> {
        for &rounds in rounds {
            let bounds = Bounds { expansion, rounds, effort };
            match unroll::attempt(
                &mut self.logic,
                self.functions,
                bounds,
                &mut self.tester,
                [slice, &self.clock],
            ) {
                Attempt::Answer(verdict) => return Some(verdict),
                Attempt::Cut if !slice.is_up() => {}
                Attempt::Cut | Attempt::Undecided => break,
            }
        }
        None
    }
}
