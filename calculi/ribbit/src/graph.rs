//! Cycles in the graphs of types and of calls.

use crate::limits::deep;

/// For each node, whether it lies on a cycle. This is Kosaraju's algorithm.
pub(crate) fn on_cycle(edges: &[Vec<usize>]) -> Vec<bool> {
    let (mut seen, mut order) = (vec![false; edges.len()], Vec::new());
    (0..edges.len()).for_each(|node| finish(edges, node, &mut seen, &mut order));
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let (mut seen, mut cyclic) = (vec![false; edges.len()], vec![false; edges.len()]);
    for &root in order.iter().rev() {
        let mut component = Vec::new();
        finish(&reversed, root, &mut seen, &mut component);
        for &node in &component {
            cyclic[node] = component.len() > 1 || edges[node].contains(&node);
        }
    }
    cyclic
}

/// Whether a cycle can be reached from a node.
pub(crate) fn reaches_cycle(edges: &[Vec<usize>], node: usize) -> bool {
    let (cyclic, mut reached) = (on_cycle(edges), Vec::new());
    finish(edges, node, &mut vec![false; edges.len()], &mut reached);
    reached.iter().any(|&node| cyclic[node])
}

/// Lists the unseen nodes that `node` reaches, each after those that it reaches.
fn finish(edges: &[Vec<usize>], node: usize, seen: &mut [bool], order: &mut Vec<usize>) {
    if !std::mem::replace(&mut seen[node], true) {
        edges[node].iter().for_each(|&next| deep(|| finish(edges, next, seen, order)));
        order.push(node);
    }
}
