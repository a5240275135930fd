//! The order in which the ways to an answer are tried: each in turn, in rounds of growing effort.

use std::time::Duration;

use zarf_isa::{FunctionId, Program};

use super::clock::Clock;
use super::concrete::Tester;
use super::induction::{Knowledge, Prover};
use super::logic::{Expansion, Logic};
use super::types::Ty;
use super::unroll::{self, Attempt, Bounds};
use super::{Flaw, Obstacle, Verdict, calls};

/// The effort of the last round, from 0.
const GREATEST_EFFORT: u32 = 3;
/// The least processor time for one way in the first round. Each later round has four times as much.
const FIRST_SLICE: Duration = Duration::from_millis(200);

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
pub(super) fn plan(program: &Program, functions: [FunctionId; 2], jobs: usize) -> Vec<Job> {
    use Way::*;
    let parameters = Ty::of_function(program, functions[0]).spine().0;
    let has_data = parameters.iter().any(|it| it.holds_recursive_data(program));
    let heads = calls::loop_heads(program, functions);
    let has_loops = functions
        .iter()
        .flat_map(|&it| calls::reachable(program, it))
        .any(|it| heads[it.0.index()]);
    // Induction is also what tells apart the two directions, when a function that is given may loop.
    let may_loop = has_loops || parameters.iter().any(|it| it.holds_functions(program));
    let ways = match (may_loop, jobs, has_data) {
        (false, _, true) => vec![vec![Testing, SmallData, Execution]],
        (false, _, false) => vec![vec![Testing, Execution]],
        (_, ..=1, true) => vec![vec![Testing, Induction, SmallData, Execution]],
        (_, ..=1, false) => vec![vec![Testing, Execution, Induction]],
        (_, _, true) => vec![vec![Testing, SmallData, Execution], vec![Induction]],
        (_, _, false) => vec![vec![Testing, Execution], vec![Induction]],
    };
    ways.into_iter().map(|ways| Job { ways, greatest_effort: GREATEST_EFFORT }).collect()
}

impl Job {
    /// The time for one of its ways in one round.
    fn slice(&self, way: Way, effort: u32, clock: &Clock) -> Clock {
        let (left, is_last) = (clock.left(), effort == GREATEST_EFFORT);
        let is_alone = self.ways.iter().all(|&it| it == way || it == Way::Testing);
        let (weight, share) = match way {
            Way::Testing => (1, left / 8),
            _ if is_alone || (is_last && self.ways.last() == Some(&way)) => (12, left),
            Way::Induction => (12, left / 3 * 2),
            Way::SmallData => (3, left / 3),
            Way::Execution => (1, left / 3),
        };
        let slice = clock.within(share);
        if is_last { slice } else { slice.allowing(FIRST_SLICE * (weight << (2 * effort))) }
    }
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

    pub(super) fn run(&mut self, job: &Job) -> Verdict {
        let mut cut_short = None;
        for effort in 0..=job.greatest_effort {
            for &way in &job.ways {
                let slice = job.slice(way, effort, &self.clock);
                if let Some(verdict) = self.attempt(way, effort, &slice) {
                    return verdict;
                }
                if effort == job.greatest_effort && way != Way::Testing && slice.is_up() {
                    cut_short = Some(way);
                }
            }
        }
        // Later ways may have left their share of the time unused.
        if let Some(way) = cut_short.filter(|_| job.greatest_effort == GREATEST_EFFORT)
            && let Some(verdict) = self.attempt(way, GREATEST_EFFORT, &self.clock.clone())
        {
            return verdict;
        }
        Verdict::Unknown(match (self.obstacle, self.tester.lags) {
            (Obstacle::NoProof, [first, second]) if first != second => {
                Obstacle::Unfinished { function: self.functions[usize::from(second)] }
            }
            (Obstacle::NoProof, _) if cut_short.is_some() => Obstacle::Timeout,
            (obstacle, _) => obstacle,
        })
    }

    fn attempt(&mut self, way: Way, effort: u32, slice: &Clock) -> Option<Verdict> {
        let at = effort as usize;
        match way {
            _ if slice.is_up() => None,
            Way::Testing | Way::SmallData
                if matches!(self.obstacle, Obstacle::Finishing { .. }) =>
            {
                None
            }
            Way::Testing => {
                let (count, fuel) =
                    [(300, 2_000), (1_000, 5_000), (100, 100_000), (12, 2_000_000)][at];
                let found = self.tester.test(count, fuel, slice, &self.clock);
                let by_size =
                    || (effort == 0).then(|| self.tester.test_sizes(slice, &self.clock))?;
                found.or_else(by_size).map(Verdict::Different)
            }
            Way::Execution => {
                let rounds: &[usize] = [&[3, 34][..], &[34, 70], &[70, 300], &[34, 1_100]][at];
                self.unroll(Expansion::Finite, rounds, effort, slice)
            }
            Way::SmallData => [[3, 5], [4, 9], [6, 18], [9, 34]][at]
                .into_iter()
                .find_map(|depth| self.unroll(Expansion::Bounded(depth), &[34], effort, slice)),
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
