//! The check that stands behind every `proved`.
//!
//! A proof is a chain of invariants. Each must hold in the first `k` cycles of every run, and in
//! any cycle that follows `k` in which it held, given those before it. Together they must exclude
//! the bad node. The queries are built from the netlist as it was given, with no rewriting.

use std::fmt::Write;

use zarf_netlist::{BinaryOp, Netlist, NodeId};

use crate::problem::{Halt, Proof, Stage};
use crate::turn::{Limits, Turn};
use crate::word::{Logic, Script, Start, Terms, Unroller, Z3Solver, Z3Terms, printable};

/// Invariants that exclude a bad node, and that Z3 has checked.
#[derive(Clone, Debug)]
pub struct Certificate {
    proof: Box<Proof>,
    bad: NodeId,
}

/// Why a proof was not accepted.
#[derive(Debug)]
pub(crate) enum Refusal {
    Wrong(String),
    Unfinished(Halt),
}

#[derive(Clone, Copy)]
enum Query {
    Base(usize),
    Step(usize),
    Safety,
}

impl Certificate {
    /// The only way to make one.
    pub(crate) fn check(
        netlist: &Netlist,
        bad: NodeId,
        proof: Box<Proof>,
        limits: &Limits,
    ) -> Result<Certificate, Refusal> {
        if !only_watches(&proof.netlist, netlist) {
            return Err(Refusal::Wrong("it is about another netlist".into()));
        }
        let unchecked = Certificate { proof, bad };
        for query in unchecked.queries() {
            let (terms, asserted) = unchecked.build(query, Z3Terms::default());
            let mut solver = Z3Solver::new(Logic::once(&terms));
            asserted.iter().for_each(|term| solver.assert(term.bool()));
            if solver.solve(&[], &Turn::alone(limits)).map_err(Refusal::Unfinished)?.is_some() {
                return Err(Refusal::Wrong(format!(
                    "it is false that {}",
                    unchecked.meaning(query)
                )));
            }
        }
        Ok(unchecked)
    }

    /// The check as an SMT-LIB 2 script under the heading `title`. Any solver answers `unsat` to
    /// each `(check-sat)`. Scripts may be joined end to end.
    pub fn to_smtlib(&self, title: &str) -> String {
        let mut script = format!("; {}\n; Each query below is unsatisfiable.\n", printable(title));
        for query in self.queries() {
            let (terms, asserted) = self.build(query, Script::default());
            let _ = write!(script, "\n; So {}.\n{}", self.meaning(query), terms.query(&asserted));
        }
        script
    }

    /// The most cycles that any of its inductions spans.
    pub fn induction_depth(&self) -> usize {
        self.proof.stages.iter().map(|stage| stage.cycles).max().unwrap_or(0)
    }

    fn queries(&self) -> impl Iterator<Item = Query> + use<> {
        let stages = 0..self.proof.stages.len();
        stages.flat_map(|at| [Query::Base(at), Query::Step(at)]).chain([Query::Safety])
    }

    fn meaning(&self, query: Query) -> String {
        let cycles = |at: usize| match self.proof.stages[at].cycles {
            1 => "cycle".to_owned(),
            many => format!("{many} cycles"),
        };
        match query {
            Query::Base(at) => format!("invariant {} holds in the first {}", at + 1, cycles(at)),
            Query::Step(at) => {
                format!("invariant {} holds if it did in the last {}", at + 1, cycles(at))
            }
            Query::Safety => "the claim holds wherever the invariants do".into(),
        }
    }

    /// Terms that cannot all be true, if the query's meaning is.
    fn build<B: Terms>(&self, query: Query, terms: B) -> (B, Vec<B::Term>) {
        let start = if matches!(query, Query::Base(_)) { Start::Initial } else { Start::Anywhere };
        let mut run = Unroller::new(&self.proof.netlist, terms, start);
        let stages = &self.proof.stages;
        let asserted = match query {
            Query::Base(at) => vec![fails_early(&mut run, &stages[..at], stages[at])],
            Query::Step(at) => {
                let Stage { holds, cycles } = stages[at];
                let mut all: Vec<_> =
                    (0..cycles).flat_map(|cycle| given(&mut run, &stages[..=at], cycle)).collect();
                all.extend(given(&mut run, &stages[..at], cycles));
                let holds = run.at(holds, cycles);
                all.push(run.terms.not(holds));
                all
            }
            Query::Safety => {
                let mut all = given(&mut run, stages, 0);
                all.push(run.at(self.bad, 0));
                all
            }
        };
        (run.terms, asserted)
    }
}

/// What is known of any cycle of a run.
fn given<B: Terms>(run: &mut Unroller<B>, proved: &[Stage], cycle: usize) -> Vec<B::Term> {
    let mut all = run.conditions(cycle);
    all.extend(proved.iter().map(|stage| run.at(stage.holds, cycle)));
    all
}

/// The stage fails in one of its first cycles. A run need meet its constraints only until then.
fn fails_early<B: Terms>(run: &mut Unroller<B>, proved: &[Stage], stage: Stage) -> B::Term {
    let mut later = None;
    for cycle in (0..stage.cycles.max(1)).rev() {
        let holds = run.at(stage.holds, cycle);
        let mut fails = run.terms.not(holds);
        if let Some(later) = later {
            fails = run.terms.relate(BinaryOp::Or, fails, later);
        }
        let known = given(run, proved, cycle).into_iter();
        later = Some(known.fold(fails, |all, fact| run.terms.relate(BinaryOp::And, all, fact)));
    }
    later.expect("there is at least one cycle")
}

/// Whether `longer` is `netlist` with additions that cannot rule out any of its runs.
fn only_watches(longer: &Netlist, netlist: &Netlist) -> bool {
    let states =
        |n: &Netlist| n.states().iter().map(|s| (s.node, s.init, s.next)).collect::<Vec<_>>();
    let constraints = |n: &Netlist| n.constraints().iter().map(|c| c.node).collect::<Vec<_>>();
    longer.node_count() >= netlist.node_count()
        && netlist
            .ids()
            .all(|id| (longer.node(id), longer.sort(id)) == (netlist.node(id), netlist.sort(id)))
        && constraints(longer) == constraints(netlist)
        && states(longer).strip_prefix(&states(netlist)[..]).is_some_and(|added| {
            added.iter().all(|(_, init, _)| init.is_none_or(|init| longer.constant(init).is_some()))
        })
}

#[cfg(test)]
mod tests;
