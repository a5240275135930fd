//! Equality saturation with the laws of 32-bit arithmetic. It proves at once what is hopeless bit by bit, such as
//! that a product distributes over a sum.

use std::fmt;

use egg::{
    Analysis, DidMerge, EGraph, FromOp, FromOpError, Id, Language, Pattern, Rewrite, Runner,
};
use rustc_hash::FxHashMap;
use zarf_evidence::Named;
use zarf_isa::Primitive;

use crate::equiv::Flaw;
use crate::equiv::clock::Clock;
use crate::equiv::logic::{Logic, Op, Term};

/// Each rewrites from left to right. A test proves each with Z3.
const RULES: &[(&str, &str)] = &[
    ("(add ?a ?b)", "(add ?b ?a)"),
    ("(mul ?a ?b)", "(mul ?b ?a)"),
    ("(and ?a ?b)", "(and ?b ?a)"),
    ("(or ?a ?b)", "(or ?b ?a)"),
    ("(xor ?a ?b)", "(xor ?b ?a)"),
    ("(eq ?a ?b)", "(eq ?b ?a)"),
    ("(add (add ?a ?b) ?c)", "(add ?a (add ?b ?c))"),
    ("(mul (mul ?a ?b) ?c)", "(mul ?a (mul ?b ?c))"),
    ("(and (and ?a ?b) ?c)", "(and ?a (and ?b ?c))"),
    ("(or (or ?a ?b) ?c)", "(or ?a (or ?b ?c))"),
    ("(xor (xor ?a ?b) ?c)", "(xor ?a (xor ?b ?c))"),
    ("(mul ?a (add ?b ?c))", "(add (mul ?a ?b) (mul ?a ?c))"),
    ("(add (mul ?a ?b) (mul ?a ?c))", "(mul ?a (add ?b ?c))"),
    ("(sub ?a ?b)", "(add ?a (mul ?b -1))"),
    ("(shl ?a ?b)", "(mul ?a (shl 1 ?b))"),
    ("(xor ?a -1)", "(sub -1 ?a)"),
    ("(add ?a ?a)", "(mul ?a 2)"),
    ("(add ?a (mul ?a -1))", "0"),
    ("(add ?a 0)", "?a"),
    ("(mul ?a 1)", "?a"),
    ("(mul ?a 0)", "0"),
    ("(and ?a ?a)", "?a"),
    ("(or ?a ?a)", "?a"),
    ("(xor ?a ?a)", "0"),
    ("(xor ?a 0)", "?a"),
    ("(add (and ?a ?b) (or ?a ?b))", "(add ?a ?b)"),
    ("(add (xor ?a ?b) (mul (and ?a ?b) 2))", "(add ?a ?b)"),
    ("(eq ?a ?a)", "1"),
    ("(if 1 ?a ?b)", "?a"),
    ("(if 0 ?a ?b)", "?b"),
    ("(if ?c ?a ?a)", "?a"),
    ("(mul ?a (if ?c ?b ?d))", "(if ?c (mul ?a ?b) (mul ?a ?d))"),
];
const WRONG_RULE: (&str, &str) = ("(sra ?a 1)", "(div ?a 2)");

/// A larger formula is left to the others.
const MOST_TERMS: usize = 1_000;

/// The most nodes at each effort.
const NODES: [usize; 4] = [2_000, 10_000, 50_000, 200_000];

pub(super) fn proves(logic: &Logic, formula: Term, effort: u32, clock: &Clock) -> bool {
    if !(2..=MOST_TERMS).contains(&logic.parts(&[formula]).len()) || clock.is_up() {
        return false;
    }
    let mut graph = Graph::default();
    let root = add(logic, formula, &mut graph, &mut FxHashMap::default());
    let holds = move |graph: &Graph| graph[root].data.is_some_and(|value| value != 0);
    let planted = (logic.flaw == Some(Flaw::WrongRewrite)).then_some(&WRONG_RULE);
    let rules: Vec<_> = RULES.iter().chain(planted).map(rewrite).collect();
    let (rounds, nodes) = (8 + 4 * effort as usize, NODES[(effort as usize).min(NODES.len() - 1)]);
    let runner = Runner::<Node, Folding>::default()
        .with_egraph(graph)
        .with_iter_limit(rounds)
        .with_node_limit(nodes)
        .with_time_limit(clock.left() / 4)
        .with_hook(move |runner| if holds(&runner.egraph) { Err("proved".into()) } else { Ok(()) });
    holds(&runner.run(&rules).egraph)
}

fn pattern(text: &str) -> Pattern<Node> {
    text.parse().expect("the rules are well formed")
}

fn rewrite(&(from, to): &(&str, &str)) -> Rewrite<Node, Folding> {
    Rewrite::new(from, pattern(from), pattern(to)).expect("the rules bind their variables")
}

fn add(logic: &Logic, term: Term, graph: &mut Graph, added: &mut FxHashMap<Term, Id>) -> Id {
    if let Some(&id) = added.get(&term) {
        return id;
    }
    let operands = logic.operands(term).iter().map(|&it| add(logic, it, graph, added)).collect();
    let head = match logic.op(term) {
        Op::Int(value) => Head::Int(value),
        Op::Primitive(op) => Head::Primitive(op.index()),
        Op::Ite => Head::Ite,
        other => Head::Other(format!("{other:?}").into()),
    };
    let id = graph.add(Node { head, operands });
    added.insert(term, id);
    id
}

type Graph = EGraph<Node, Folding>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Head {
    Int(i32),
    /// A position in [`Primitive::ALL`].
    Primitive(usize),
    Ite,
    /// An operator that no rule looks into.
    Other(egg::Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    head: Head,
    operands: Vec<Id>,
}

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head
    }

    fn matches(&self, other: &Node) -> bool {
        self.head == other.head && self.operands.len() == other.operands.len()
    }

    fn children(&self) -> &[Id] {
        &self.operands
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.operands
    }
}

impl FromOp for Node {
    type Error = FromOpError;

    fn from_op(name: &str, operands: Vec<Id>) -> Result<Node, FromOpError> {
        let head = match (name.parse(), Primitive::from_name(name)) {
            (Ok(value), _) => Head::Int(value),
            (_, Some(op)) => Head::Primitive(op.index()),
            _ if name == "if" => Head::Ite,
            _ => return Err(FromOpError::new(name, operands)),
        };
        Ok(Node { head, operands })
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.head)
    }
}

/// Finds the classes that are constants.
#[derive(Default)]
struct Folding;

impl Analysis<Node> for Folding {
    type Data = Option<i32>;

    fn make(graph: &mut Graph, node: &Node, _: Id) -> Option<i32> {
        match (node.head, &node.operands[..]) {
            (Head::Int(value), _) => Some(value),
            (Head::Primitive(op), &[a, b]) => {
                Primitive::ALL[op].compute(graph[a].data?, graph[b].data?)
            }
            _ => None,
        }
    }

    fn merge(&mut self, to: &mut Option<i32>, from: Option<i32>) -> DidMerge {
        egg::merge_option(to, from, |_, _| DidMerge(false, false))
    }

    fn modify(graph: &mut Graph, id: Id) {
        if let Some(value) = graph[id].data {
            let constant = graph.add(Node { head: Head::Int(value), operands: Vec::new() });
            graph.union(id, constant);
            // A constant needs no other form, and `0 = a * 0` would breed terms without end.
            graph[id].nodes.retain(Language::is_leaf);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use egg::ENodeOrVar;
    use z3::ast::{Ast, BV};
    use z3::{Params, SatResult, Solver, Tactic};

    use super::*;
    use crate::symbolic::{check, constant, operation};

    fn word(text: &str, count: Option<i32>) -> BV {
        let mut words: Vec<BV> = Vec::new();
        for node in pattern(text).ast.as_ref() {
            let word = match (node, count) {
                (ENodeOrVar::Var(name), Some(count)) if name.to_string() == "?b" => {
                    BV::new_const("high", 27).concat(BV::from_u64(count as u64, 5))
                }
                (ENodeOrVar::Var(name), _) => BV::new_const(name.to_string(), 32),
                (ENodeOrVar::ENode(node), _) => {
                    let at = |position: usize| &words[usize::from(node.operands[position])];
                    match node.head {
                        Head::Int(value) => constant(value),
                        Head::Primitive(op) => operation(Primitive::ALL[op], at(0), at(1)),
                        Head::Ite => at(0).eq(constant(0)).ite(at(2), at(1)),
                        Head::Other(_) => unreachable!("rules hold none"),
                    }
                }
            };
            words.push(word.simplify());
        }
        words.pop().unwrap()
    }

    /// Z3 is told to multiply out, and is given a shift's 32 counts, and a choice's two sides, one at a time.
    fn is_proved((from, to): (&str, &str)) -> bool {
        let counts =
            if from.starts_with("(shl") { (0..32).map(Some).collect() } else { vec![None] };
        let mut params = Params::new();
        params.set_bool("som", true);
        let tactic =
            Tactic::new("cofactor-term-ite").and_then(&Tactic::new("simplify").with(&params));
        let solver = || -> Solver { tactic.and_then(&Tactic::new("qfbv")).solver() };
        counts.into_iter().all(|count| {
            let differ = word(from, count).eq(word(to, count)).not();
            check(&solver(), &[differ], Duration::from_secs(120)) == SatResult::Unsat
        })
    }

    #[test]
    fn z3_proves_every_rule_and_not_a_wrong_one() {
        for &rule in RULES {
            assert!(is_proved(rule), "{rule:?}");
        }
        assert!(!is_proved(WRONG_RULE));
    }
}
