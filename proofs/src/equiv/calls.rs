//! Which functions mention which.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use zarf_isa::{FunctionId, Head, Let, Primitive, Program};

fn lets(program: &Program, function: FunctionId) -> impl Iterator<Item = &Let> {
    program[function].blocks.iter().flat_map(|block| &block.lets)
}

/// The functions that this one calls or makes closures of.
fn mentions(program: &Program, function: FunctionId) -> impl Iterator<Item = FunctionId> {
    lets(program, function)
        .filter_map(|it| if let Head::Function(callee) = it.head { Some(callee) } else { None })
}

/// Each function that `root` can reach, nearest first, with the one that mentions it.
pub(super) fn reachable(program: &Program, root: FunctionId) -> Vec<(FunctionId, FunctionId)> {
    let (mut found, mut pending) = (Vec::new(), VecDeque::from([(root, root)]));
    let mut seen = vec![false; program.functions.len()];
    while let Some((function, caller)) = pending.pop_front() {
        if !std::mem::replace(&mut seen[function.index()], true) {
            found.push((function, caller));
            pending.extend(mentions(program, function).map(|callee| (callee, function)));
        }
    }
    found
}

/// The shortest chain of functions from `root` to a mention of `getint` or `putint`, and that mention.
pub(super) fn route_to_io(program: &Program, root: FunctionId) -> Option<(Vec<FunctionId>, &Let)> {
    let is_io =
        |it: &&Let| matches!(it.head, Head::Primitive(Primitive::Getint | Primitive::Putint));
    let found = reachable(program, root);
    let (mut last, io) =
        found.iter().find_map(|it| Some((it.0, lets(program, it.0).find(is_io)?)))?;
    let callers: FxHashMap<_, _> = found.into_iter().collect();
    let mut route = vec![last];
    while last != root {
        last = callers[&last];
        route.push(last);
    }
    route.reverse();
    Some((route, io))
}

/// Marks at least one function on every cycle of mentions, so that all the others can be inlined.
pub(super) fn loop_heads(program: &Program, roots: [FunctionId; 2]) -> Vec<bool> {
    #[derive(Clone, Copy)]
    enum State {
        Unseen,
        Open,
        Closed,
    }
    fn visit(program: &Program, function: FunctionId, states: &mut [State], heads: &mut [bool]) {
        match states[function.index()] {
            State::Closed => {}
            State::Open => heads[function.index()] = true,
            State::Unseen => {
                states[function.index()] = State::Open;
                mentions(program, function).for_each(|it| visit(program, it, states, heads));
                states[function.index()] = State::Closed;
            }
        }
    }
    let count = program.functions.len();
    let (mut states, mut heads) = (vec![State::Unseen; count], vec![false; count]);
    for function in roots.into_iter().chain((0..count as u32).map(FunctionId)) {
        visit(program, function, &mut states, &mut heads);
    }
    heads
}
