//! Which of a run's values decide its outcome.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use zarf_evidence::Diagnostic;

use crate::{BinaryOp, Bits, Evaluator, Netlist, Node, NodeId, Trace, Value};

/// A node, and for an array the one word that matters, if not all do.
type Subject = (NodeId, Option<Bits>);

/// The inputs and states that decide a node's value in the last cycle of a run: with those as they are, the rest could
/// be anything.
#[derive(Clone, Debug, Default)]
pub struct Causes {
    cycles: Vec<BTreeSet<NodeId>>,
    uninitialised: BTreeMap<Subject, Value>,
}

impl Causes {
    /// Follows the value of `root` back through the run, along the operands that decide each operator.
    ///
    /// # Errors
    /// If `trace` is no run of `netlist`.
    pub fn new(netlist: &Netlist, trace: &Trace, root: NodeId) -> Result<Self, Diagnostic> {
        let cone = netlist.cone([root]);
        let leaves = netlist
            .inputs()
            .iter()
            .map(|it| it.node)
            .chain(netlist.states().iter().map(|it| it.node));
        let leaves: Vec<NodeId> = leaves.filter(|id| cone[id.index()]).collect();
        let mut snapshots: Vec<Vec<Value>> = Vec::new();
        trace.run(netlist, |now| {
            snapshots.push(leaves.iter().map(|&id| now.value(id).clone()).collect())
        })?;
        let mut causes = Self { cycles: vec![BTreeSet::new(); snapshots.len()], ..Self::default() };
        let (mut evaluator, mut wanted) = (Evaluator::new(netlist), vec![(root, None)]);
        for (cycle, snapshot) in snapshots.into_iter().enumerate().rev() {
            leaves.iter().zip(snapshot).for_each(|(&id, value)| evaluator.set(id, value));
            wanted = causes.follow(cycle, wanted, &mut evaluator);
        }
        Ok(causes)
    }

    /// The inputs and states that decide a node's value in the evaluator's cycle. With an array goes the address of
    /// the one word that matters, if not all do.
    pub fn nearest(
        now: &mut Evaluator<&Netlist>,
        root: (NodeId, Option<Bits>),
    ) -> Vec<(NodeId, Option<Bits>)> {
        let (mut pending, mut seen, mut leaves) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some((id, address)) = pending.pop() {
            if !seen.insert((id, address.clone())) {
                continue;
            }
            match now.borrowed().node(id) {
                Node::Input(_) | Node::State(_) => leaves.push((id, address)),
                _ => pending.extend(deciders(id, address, now)),
            }
        }
        leaves
    }

    /// The inputs and states that matter in `cycle`.
    pub fn in_cycle(&self, cycle: usize) -> impl Iterator<Item = NodeId> {
        self.cycles.get(cycle).into_iter().flatten().copied()
    }

    /// Each state whose first value matters and is not given by an `init`, with the address if it is a word of a
    /// memory, and that value.
    pub fn uninitialised(&self) -> impl Iterator<Item = (NodeId, Option<&Bits>, &Value)> {
        self.uninitialised.iter().map(|((node, address), value)| (*node, address.as_ref(), value))
    }

    /// Follows `pending` through one cycle, and returns what matters in the one before.
    fn follow(
        &mut self,
        cycle: usize,
        mut pending: Vec<Subject>,
        now: &mut Evaluator<&Netlist>,
    ) -> Vec<Subject> {
        let (netlist, mut seen, mut earlier) = (now.borrowed(), FxHashSet::default(), Vec::new());
        while let Some((id, address)) = pending.pop() {
            if !seen.insert((id, address.clone())) {
                continue;
            }
            if matches!(netlist.node(id), Node::Input(_) | Node::State(_)) {
                self.cycles[cycle].insert(id);
            }
            match *netlist.node(id) {
                Node::State(index) => match (cycle, &netlist.states()[index]) {
                    (1.., state) => earlier.extend(state.next.map(|next| (next, address))),
                    (0, crate::State { init: Some(init), .. }) => pending.push((*init, address)),
                    (0, _) => {
                        let value = now.value(id);
                        let value = address
                            .as_ref()
                            .map_or(value.clone(), |at| value.array().get(at).clone().into());
                        self.uninitialised.insert((id, address), value);
                    }
                },
                _ => pending.extend(deciders(id, address, now)),
            }
        }
        earlier
    }
}

fn deciders(id: NodeId, address: Option<Bits>, now: &mut Evaluator<&Netlist>) -> Vec<Subject> {
    let node = now.borrowed().node(id);
    let all = || node.operands().map(|operand| (operand, None)).collect();
    match *node {
        Node::Ite(condition, a, b) => {
            vec![(condition, None), (if now.holds(condition) { a } else { b }, address)]
        }
        Node::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
            let decides = if op == BinaryOp::And { Bits::is_zero } else { Bits::is_ones };
            [a, b]
                .into_iter()
                .find(|&it| decides(now.value(it).bits()))
                .map_or_else(all, |it| vec![(it, None)])
        }
        Node::Read(array, at) => vec![(at, None), (array, Some(now.value(at).bits().clone()))],
        Node::Write(array, at, word) => match address {
            Some(address) if *now.value(at).bits() == address => vec![(at, None), (word, None)],
            Some(address) => vec![(at, None), (array, Some(address))],
            None => all(),
        },
        _ => all(),
    }
}
