//! Finding what the untrusted reads reach, and telling how.

use std::collections::{HashMap, HashSet, VecDeque};

use zarf_evidence::Span;

use super::graph::{Graph, Label, Why};
use super::summary::{Path, Summaries};

/// The most flows reported for each kind of sink.
const MAX_FLOWS: usize = 5;
/// The most links in a flow. A longer one loses its middle.
const MAX_LINKS: usize = 24;

/// What must be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sink {
    /// The writes to trusted ports.
    Output,
    /// The result of a `main` that returns `Int@T`.
    Result,
    /// Any other `Int@T`.
    Demand,
}

/// How something untrusted reaches a sink, by the types. No run need do so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// What it reaches.
    pub sink: Sink,
    /// From the untrusted read, or `Int@U`, to the sink. Never empty.
    pub links: Vec<Link>,
    /// How many links are left out of the middle.
    pub omitted: usize,
}

/// A place that a flow goes through.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The place.
    pub span: Span,
    /// What happens there, as a clause.
    pub text: &'static str,
}

/// The labels that are untrusted.
pub(super) struct Taint {
    /// For each label that is reached, the label before it and the edge from there, on a shortest path.
    before: Vec<Option<(Label, u32)>>,
    /// The edges into sinks, nearest first, each with the label that it is from.
    breaches: Vec<(Label, u32)>,
}

impl Taint {
    pub(super) fn new(graph: &Graph, summaries: &Summaries) -> Taint {
        let dead = summaries.regions.iter().find(|region| !region.is_live);
        let first_dead = dead.map_or(u32::MAX, |region| region.edges.start);
        let mut taint = Taint { before: vec![None; graph.labels() as usize], breaches: Vec::new() };
        let mut queue = VecDeque::from([Label::UNTRUSTED]);
        while let Some(from) = queue.pop_front() {
            for (id, edge) in graph.edges_from(from) {
                match edge.to {
                    Label::TRUSTED => taint.breaches.push((from, id)),
                    // Code that never runs neither writes nor moves a stream.
                    to if id >= first_dead && graph.is_global(to) => {}
                    Label::OUTPUT | Label::RESULT => taint.breaches.push((from, id)),
                    to if taint.before[to.index()].is_none() => {
                        taint.before[to.index()] = Some((from, id));
                        queue.push_back(to);
                    }
                    _ => {}
                }
            }
        }
        taint
    }

    pub(super) fn reaches(&self, label: Label) -> bool {
        label == Label::UNTRUSTED || self.before[label.index()].is_some()
    }

    pub(super) fn flows(&self, graph: &Graph, summaries: &Summaries) -> Vec<Flow> {
        let mut flows: Vec<Flow> = Vec::new();
        for (label, sink) in [
            (Label::OUTPUT, Sink::Output),
            (Label::RESULT, Sink::Result),
            (Label::TRUSTED, Sink::Demand),
        ] {
            let (first, mut places) = (flows.len(), HashSet::new());
            let breaches = self.breaches.iter().filter(|&&(_, id)| graph.edge(id).to == label);
            for &breach in
                breaches.filter(|&&(_, id)| places.insert(graph.reason(id).1)).take(MAX_FLOWS)
            {
                let edges =
                    std::iter::successors(Some(breach), |&(from, _)| self.before[from.index()]);
                let flow = tell(sink, expand(edges.map(|(_, id)| id).collect(), graph, summaries));
                let end = |flow: &Flow| flow.links.last().map(|link| link.span);
                if flows[first..].iter().all(|other| end(other) != end(&flow)) {
                    flows.push(flow);
                }
            }
        }
        flows.sort_by_key(|flow| flow.links.last().map(|link| link.span));
        flows
    }
}

/// Replaces each copy of a summary by the path that it stands for. `pending` is the path, last edge first.
///
/// A path through a function is told once: calls that each make two calls would otherwise double it at
/// every level. No end of the story is lost by this, as a shortest path meets each global label only once.
fn expand(mut pending: Vec<u32>, graph: &Graph, summaries: &Summaries) -> Vec<(Why, Span)> {
    let (mut steps, mut told) = (Vec::new(), HashSet::new());
    while let Some(id) = pending.pop() {
        let (why, span) = graph.reason(id);
        if let Why::Through(number) = why {
            let path = summaries.paths[number as usize];
            if told.insert(number) {
                pending.extend(search(path, graph, summaries));
                continue;
            }
        }
        steps.push((why, span));
    }
    steps
}

/// The edges of a shortest path that a summary's path stands for, last first.
fn search(Path { from, to, region }: Path, graph: &Graph, summaries: &Summaries) -> Vec<u32> {
    let mut queue: VecDeque<(Label, u32)> = match graph.is_global(from) {
        true => {
            let seeds = &graph.seeds[summaries.regions[region as usize].seeds.clone()];
            seeds.iter().copied().filter(|seed| seed.0 == from).collect()
        }
        false => graph.edges_from(from).map(|(id, _)| (from, id)).collect(),
    };
    let mut before = HashMap::new();
    while let Some(step) = queue.pop_front() {
        let reached = graph.edge(step.1).to;
        if reached == to {
            let steps = std::iter::successors(Some(step), |(label, _)| before.get(label).copied());
            return steps.map(|(_, id)| id).collect();
        } else if reached != from && !graph.is_global(reached) && !before.contains_key(&reached) {
            before.insert(reached, step);
            queue.extend(graph.edges_from(reached).map(|(id, _)| (reached, id)));
        }
    }
    unreachable!("a summary holds only paths that are there")
}

fn tell(sink: Sink, steps: Vec<(Why, Span)>) -> Flow {
    let last = steps.len() - 1;
    let links = steps.into_iter().enumerate().filter_map(|(position, (why, span))| {
        let text = match why {
            _ if position == last && sink == Sink::Demand && last == 0 => {
                "an `Int@U` is given for an `Int@T`"
            }
            Why::Chosen if position == last && sink == Sink::Demand => {
                "that choice decides a result that is `Int@T`"
            }
            _ if position == last && sink == Sink::Demand => "it arrives where `Int@T` is demanded",
            _ if position == last && sink == Sink::Result => "`main` must return a trusted word",
            Why::Read => "an untrusted port is read",
            Why::ReadComputed => "a computed port is read, which may be an untrusted one",
            Why::Written if position == 0 => "an `Int@U` is written to a trusted port",
            _ if position == 0 => "a value that is declared `Int@U` is used",
            Why::Carried => return None,
            Why::MovesStream => {
                "it decides whether a trusted port is read, which moves that stream"
            }
            Why::ReadStream => "the word read from the moved stream depends on it",
            Why::Operand => "this is computed from it",
            Why::Argument => "it is passed on",
            Why::Branch => "it chooses the branch",
            Why::Field => "it chose the value that these fields come from",
            Why::Returned => "it is returned",
            Why::Chosen => "that choice decides the result",
            Why::Callee => "it chose the function that is called",
            Why::CalledUnder => "this call is made under its control",
            Why::Through(_) => "it goes through this call",
            Why::Written => "it is written to a trusted port",
            Why::WrittenUnder => "it decides whether a trusted port is written",
            Why::WrittenTo => "it chooses the port, which may be a trusted one",
        };
        Some(Link { span, text })
    });
    let mut links: Vec<Link> = links.collect();
    let end = links.pop();
    links.dedup_by_key(|link| link.span);
    links.extend(end);
    let omitted = links.len().saturating_sub(MAX_LINKS);
    links.drain(links.len().min(MAX_LINKS / 2)..links.len().min(MAX_LINKS / 2) + omitted);
    Flow { sink, links, omitted }
}
