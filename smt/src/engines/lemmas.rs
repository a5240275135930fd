//! Lemmas for an engine that takes none: it is asked to prove them along with the claim.

use zarf_netlist::NodeId;

use super::{Context, Method};
use crate::problem::{Finding, Halt, Problem};

pub(super) struct WithLemmas<M>(pub(super) M);

impl<M: Method> Method for WithLemmas<M> {
    fn run(&self, problem: Problem<'_>, context: &Context<'_>) -> Result<Finding, Halt> {
        let mut lemmas: Vec<(usize, NodeId)> = problem.lemmas.iter().copied().enumerate().collect();
        context.with_lemmas.set(Some(0));
        while !lemmas.is_empty() {
            let b = problem.netlist.clone().into_builder();
            let failures: Vec<_> = lemmas.iter().map(|&(_, lemma)| (!b.wire(lemma)).id()).collect();
            let bad = b.any(failures.iter().chain([&problem.bad]).map(|&node| b.wire(node))).id();
            let netlist = &b.finish();
            let trace = match self.0.run(Problem { netlist, bad, lemmas: &[] }, context)? {
                Finding::Unsafe(trace) if trace.replay(netlist, problem.bad).is_err() => trace,
                answer => return Ok(answer),
            };
            let Some(failed) =
                failures.iter().position(|&node| trace.replay(netlist, node).is_ok())
            else {
                // The trace shows nothing, which its check will report.
                return Ok(Finding::Unsafe(trace));
            };
            context.refute_lemma(lemmas.remove(failed).0, trace);
        }
        context.with_lemmas.set(None);
        self.0.run(problem, context)
    }
}
