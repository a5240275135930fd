//! Simplifies shifts and masks by equality saturation. Z3 validates what comes out, so no rule here is trusted.

use std::sync::LazyLock;
use std::time::Duration;

use egg::{
    Analysis, CostFunction, DidMerge, Extractor, Id, Language, Rewrite, Runner, Subst, Var, rewrite,
};
use rustc_hash::FxHashMap;

use super::plant::Plant;
use crate::limits::deep;
use crate::target::{Action, Block, Node, Routine, Term};
use crate::value::ones;

type Graph = egg::EGraph<Node, Bits>;

/// Each e-graph gets this many terms, which keeps the time linear in the code.
const BATCH: usize = 32;

/// The analysis: what is known of a word's bits.
#[derive(Default)]
struct Bits;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Knowledge {
    /// The bits that can be 1.
    possible: u64,
    constant: Option<u64>,
}

fn fold(node: &Node, a: u64, b: u64) -> Option<u64> {
    Some(match node {
        Node::Constant(_) | Node::Read(_) | Node::Load(_) => return None,
        Node::And(_) => a & b,
        Node::Or(_) => a | b,
        Node::Xor(_) => a ^ b,
        Node::Add(_) => a.wrapping_add(b),
        Node::Subtract(_) => a.wrapping_sub(b),
        Node::Left(_) => a.checked_shl(b as u32)?,
        Node::Right(_) => a.checked_shr(b as u32)?,
        Node::Equal(_) => (a == b).into(),
        Node::Less(_) => (a.cast_signed() < b.cast_signed()).into(),
    })
}

impl Analysis<Node> for Bits {
    type Data = Knowledge;

    fn make(graph: &mut Graph, node: &Node, _: Id) -> Knowledge {
        let exactly = |bits| Knowledge { possible: bits, constant: Some(bits) };
        let within = |possible| Knowledge { possible, constant: (possible == 0).then_some(0) };
        let (a, b) = match (node, node.children()) {
            (Node::Constant(bits), _) => return exactly(*bits),
            (Node::Read(register), _) => return within(ones(register.width)),
            (_, children) => (graph[children[0]].data, graph[children[1]].data),
        };
        if let Some(bits) = a.constant.zip(b.constant).and_then(|(a, b)| fold(node, a, b)) {
            return exactly(bits);
        }
        within(match node {
            Node::And(_) => a.possible & b.possible,
            Node::Or(_) | Node::Xor(_) => a.possible | b.possible,
            Node::Left(_) | Node::Right(_) => {
                b.constant.and_then(|count| fold(node, a.possible, count)).unwrap_or(u64::MAX)
            }
            Node::Add(_) => a
                .possible
                .checked_add(b.possible)
                .map_or(u64::MAX, |most| ones(64 - most.leading_zeros())),
            Node::Equal(_) | Node::Less(_) => 1,
            _ => u64::MAX,
        })
    }

    fn merge(&mut self, own: &mut Knowledge, other: Knowledge) -> DidMerge {
        let (before, possible) = (*own, own.possible & other.possible);
        *own = Knowledge {
            possible,
            constant: own.constant.or(other.constant).or((possible == 0).then_some(0)),
        };
        DidMerge(*own != before, *own != other)
    }

    fn modify(graph: &mut Graph, id: Id) {
        if let Some(bits) = graph[id].data.constant {
            let constant = graph.add(Node::Constant(bits));
            graph.union(id, constant);
            graph[id].nodes.retain(Language::is_leaf);
        }
    }
}

/// A condition on what is known of two of a rule's variables.
fn when(
    first: &str,
    second: &str,
    holds: fn(Knowledge, Knowledge) -> bool,
) -> impl Fn(&mut Graph, Id, &Subst) -> bool + use<> {
    let [first, second]: [Var; 2] =
        [first, second].map(|name| name.parse().expect("it starts with `?`"));
    move |graph, _, subst| holds(graph[subst[first]].data, graph[subst[second]].data)
}

fn constants(a: Knowledge, b: Knowledge) -> bool {
    a.constant.is_some() && b.constant.is_some()
}

fn apart(a: Knowledge, b: Knowledge) -> bool {
    a.possible & b.possible == 0
}

fn covers(bits: Knowledge, mask: Knowledge) -> bool {
    mask.constant.is_some_and(|mask| bits.possible & !mask == 0)
}

fn at_least(a: Knowledge, b: Knowledge) -> bool {
    constants(a, b) && a.constant >= b.constant
}

fn one_shift(a: Knowledge, b: Knowledge) -> bool {
    a.constant.zip(b.constant).is_some_and(|(a, b)| a + b < 64)
}

/// The last is the planted one.
static RULES: LazyLock<Vec<Rewrite<Node, Bits>>> = LazyLock::new(|| {
    vec![
        rewrite!("or-zero"; "(| ?x 0)" => "?x"),
        rewrite!("zero-or"; "(| 0 ?x)" => "?x"),
        rewrite!("add-zero"; "(+ ?x 0)" => "?x"),
        rewrite!("left-zero"; "(<< ?x 0)" => "?x"),
        rewrite!("right-zero"; "(>> ?x 0)" => "?x"),
        rewrite!("equal-self"; "(== ?x ?x)" => "1"),
        rewrite!("xor-twice"; "(^ (^ ?x ?a) ?a)" => "?x"),
        rewrite!("idle-mask"; "(& ?x ?m)" => "?x" if when("?x", "?m", covers)),
        rewrite!("two-masks"; "(& (& ?x ?a) ?b)" => "(& ?x (& ?a ?b))" if when("?a", "?b", constants)),
        rewrite!("mask-drops-left"; "(& (| ?x ?y) ?m)" => "(& ?y ?m)" if when("?x", "?m", apart)),
        rewrite!("mask-drops-right"; "(& (| ?x ?y) ?m)" => "(& ?x ?m)" if when("?y", "?m", apart)),
        rewrite!("right-over-mask"; "(>> (& ?x ?m) ?k)" => "(& (>> ?x ?k) (>> ?m ?k))" if when("?m", "?k", constants)),
        rewrite!("left-over-mask"; "(<< (& ?x ?m) ?k)" => "(& (<< ?x ?k) (<< ?m ?k))" if when("?m", "?k", constants)),
        rewrite!("right-over-or"; "(>> (| ?x ?y) ?k)" => "(| (>> ?x ?k) (>> ?y ?k))"),
        rewrite!("two-rights"; "(>> (>> ?x ?a) ?b)" => "(>> ?x (+ ?a ?b))" if when("?a", "?b", one_shift)),
        rewrite!("two-lefts"; "(<< (<< ?x ?a) ?b)" => "(<< ?x (+ ?a ?b))" if when("?a", "?b", one_shift)),
        rewrite!("down-up-less"; "(<< (>> ?x ?a) ?b)" => "(& (>> ?x (- ?a ?b)) (<< (- 0 1) ?b))" if when("?a", "?b", at_least)),
        rewrite!("down-up-more"; "(<< (>> ?x ?a) ?b)" => "(& (<< ?x (- ?b ?a)) (<< (- 0 1) ?b))" if when("?b", "?a", at_least)),
        rewrite!("up-down-less"; "(>> (<< ?x ?a) ?b)" => "(& (<< ?x (- ?a ?b)) (>> (- 0 1) ?b))" if when("?a", "?b", at_least)),
        rewrite!("up-down-more"; "(>> (<< ?x ?a) ?b)" => "(& (>> ?x (- ?b ?a)) (>> (- 0 1) ?b))" if when("?b", "?a", at_least)),
        rewrite!("join-masks"; "(| (& ?x ?a) (& ?x ?b))" => "(& ?x (| ?a ?b))" if when("?a", "?b", constants)),
        rewrite!("join-masks-after"; "(| (| ?y (& ?x ?a)) (& ?x ?b))" => "(| ?y (& ?x (| ?a ?b)))" if when("?a", "?b", constants)),
        rewrite!("join-masks-before"; "(| (& ?x ?a) (| (& ?x ?b) ?y))" => "(| (& ?x (| ?a ?b)) ?y)" if when("?a", "?b", constants)),
        rewrite!("shift-pair"; "(<< (>> ?x ?k) ?k)" => "?x"),
    ]
});

/// Counts operations.
struct Operations;

impl CostFunction<Node> for Operations {
    type Cost = usize;

    fn cost<C: FnMut(Id) -> usize>(&mut self, node: &Node, mut costs: C) -> usize {
        let own = match node {
            Node::Constant(_) => 0,
            Node::Read(_) => 1,
            _ => 4,
        };
        node.fold(own, |sum: usize, child| sum.saturating_add(costs(child)))
    }
}

pub(super) fn simplify(routine: &mut Routine, plant: Option<Plant>) {
    let mut roots: Vec<&mut Term> = routine.results.iter_mut().collect();
    gather(&mut routine.body, &mut roots);
    let terms = &mut routine.terms;
    roots.retain(|root| !terms[usize::from(**root)].is_leaf());
    let rules = &RULES[..RULES.len() - usize::from(plant != Some(Plant::ShiftPair))];
    for batch in roots.chunks_mut(BATCH) {
        let (mut graph, mut added) = (Graph::default(), FxHashMap::default());
        for root in batch.iter_mut() {
            **root = import(**root, terms, &mut graph, &mut added);
        }
        // No limit is on time, so the code does not depend on the machine's speed.
        let runner = Runner::<Node, Bits>::default()
            .with_node_limit(10 * added.len() + 100)
            .with_iter_limit(6);
        let graph = runner.with_time_limit(Duration::MAX).with_egraph(graph).run(rules).egraph;
        let (extractor, mut taken) = (Extractor::new(&graph, Operations), FxHashMap::default());
        for root in batch {
            **root = export(**root, &extractor, terms, &mut taken);
        }
    }
}

fn gather<'a>(block: &'a mut Block, roots: &mut Vec<&'a mut Term>) {
    for instruction in block {
        match &mut instruction.action {
            Action::Set(_, term) => roots.push(term),
            Action::Allocate { words: terms, .. } | Action::Call { arguments: terms, .. } => {
                roots.extend(terms)
            }
            Action::Switch(term, arms) => {
                roots.push(term);
                arms.iter_mut().for_each(|(_, block)| deep(|| gather(block, roots)));
            }
            Action::Fail => {}
        }
    }
}

fn import(term: Term, terms: &[Node], graph: &mut Graph, added: &mut FxHashMap<Term, Id>) -> Id {
    if let Some(&class) = added.get(&term) {
        return class;
    }
    let node = terms[usize::from(term)]
        .clone()
        .map_children(|child| deep(|| import(child, terms, graph, added)));
    *added.entry(term).or_insert(graph.add(node))
}

fn export(
    class: Id,
    best: &Extractor<Operations, Node, Bits>,
    terms: &mut Vec<Node>,
    taken: &mut FxHashMap<Id, Term>,
) -> Term {
    if let Some(&term) = taken.get(&class) {
        return term;
    }
    let node = best
        .find_best_node(class)
        .clone()
        .map_children(|child| deep(|| export(child, best, terms, taken)));
    terms.push(node);
    *taken.entry(class).or_insert(Id::from(terms.len() - 1))
}
