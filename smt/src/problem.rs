//! What an engine is given, and what it gives back before anything is checked.

use zarf_netlist::{Netlist, Node, NodeId, Trace};

use crate::turn::Stopped;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'p> {
    pub(crate) netlist: &'p Netlist,
    pub(crate) bad: NodeId,
    pub(crate) lemmas: &'p [NodeId],
}

pub(crate) enum Finding {
    Safe(Box<Proof>),
    Unsafe(Trace),
}

/// Why an engine has no finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Halt {
    /// A limit of cycles, size or memory.
    GaveUp,
    Uncertified,
    Stopped,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Halt {
        Halt::Stopped
    }
}

/// A chain of invariants that together exclude the bad node.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// The problem's netlist, with more logic, and perhaps more registers that only watch it.
    pub(crate) netlist: Netlist,
    pub(crate) stages: Vec<Stage>,
}

/// A one-bit node that is always 1, by induction over `cycles` cycles given the earlier stages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub(crate) holds: NodeId,
    pub(crate) cycles: usize,
}

/// By state: whether it has a first value that is well founded. Only the others can rule out runs.
pub(crate) fn grounded_states(netlist: &Netlist) -> Vec<bool> {
    #[derive(Clone, Copy, PartialEq)]
    enum Seen {
        No,
        /// On the path being searched, or leading to a loop.
        Looping,
        Grounded,
    }
    fn visit(netlist: &Netlist, id: NodeId, seen: &mut [Seen]) -> bool {
        if seen[id.index()] == Seen::No {
            seen[id.index()] = Seen::Looping;
            let grounded = crate::deep(|| match *netlist.node(id) {
                Node::State(at) => {
                    netlist.states()[at].init.is_none_or(|init| visit(netlist, init, seen))
                }
                ref node => node.operands().all(|operand| visit(netlist, operand, seen)),
            });
            if grounded {
                seen[id.index()] = Seen::Grounded;
            }
        }
        seen[id.index()] == Seen::Grounded
    }
    let mut seen = vec![Seen::No; netlist.node_count()];
    let states = netlist.states().iter();
    states.map(|state| state.init.is_some() && visit(netlist, state.node, &mut seen)).collect()
}

#[cfg(test)]
mod tests {
    use zarf_netlist::Builder;

    use super::*;

    #[test]
    fn a_first_value_is_grounded_unless_it_leads_to_a_loop() {
        let b = Builder::new("");
        let [free, set, copied, circular, behind] = [(); 5].map(|()| b.register("", 2));
        copied.init(free + set.init(1));
        behind.init(set + circular.init(circular & copied));
        assert_eq!(grounded_states(&b.netlist()), [false, true, true, false, false]);
    }

    #[test]
    fn a_deep_first_value_does_not_overflow_the_stack() {
        let b = Builder::new("");
        let word = b.input("", 8);
        b.register("", 8).init((0..20_000).fold(word, |sum, _| sum + word));
        assert_eq!(grounded_states(&b.netlist()), [true]);
    }
}
