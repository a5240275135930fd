//! A netlist's trace as waveforms, with the causes of each value.

use std::collections::{BTreeMap, BTreeSet};

use zarf_explorer::{Cell, Panel, Signal, Source, Tone, View, Waves};
use zarf_netlist::{Bits, Causes, Evaluator, Netlist, Node, NodeId, Value};

use crate::explore::circuit::{Circuit, Label, Role};
use crate::explore::window::{Frame, Windows};
use crate::report::Report;

/// The most rows that are always shown, the most in all, and how often causes may add rows of their own.
const SHOWN_ROWS: usize = 40;
const MOST_ROWS: usize = 200;
const ROUNDS: usize = 5;
/// How many cycles take the room of one step of a program.
const SCALE: u64 = 16;

/// A bit-vector, or a word of a memory. A memory with no address is all of it.
type Subject = (NodeId, Option<Bits>);

struct Row {
    subject: Subject,
    label: Label,
    is_aside: bool,
}

/// What a trace is evidence of.
#[derive(Clone, Copy)]
pub(in crate::explore) enum Showing {
    Bypass,
    Step,
    Cover,
}

pub(in crate::explore) fn waveforms(
    circuit: &Circuit,
    showing: Showing,
    frame: &mut Frame,
) -> Result<View, Report> {
    let (name, event, tone) = match showing {
        Showing::Bypass => ("Bypass", "the claim fails", Tone::Bad),
        Showing::Step => ("Induction step", "induction fails", Tone::Notice),
        Showing::Cover => ("Cover", "the cover is met", Tone::Good),
    };
    let last = circuit.trace.cycles().saturating_sub(1) as u64;
    let failing = circuit.failing_cycle()?.map(|it| it as u64);
    let windows = frame.windows("cycle", 0..=last, failing.unwrap_or(last), &[], SCALE)?;
    let mut view = View::new(name, "cycle");
    for cycle in (0..=last).filter(|&cycle| windows.keeps(cycle)) {
        view.push(cycle, "");
        if Some(cycle) == failing {
            view.event(event, tone);
        }
    }
    windows.finish(&mut view);
    if let Showing::Step = showing {
        view.note(format!(
            "This is no counterexample. From the state of cycle 0, which may be unreachable, `{}` fails in the next. \
             An `--invariant` that rules that state out would help.",
            circuit.claim
        ));
    }

    let labels: BTreeMap<NodeId, &Label> =
        circuit.signals.iter().rev().map(|it| (it.0, &it.1)).collect();
    let mut rows = first_rows(circuit)?;
    // Under its claim's name alone, the row would read `guard = 1` just where the guard was bypassed.
    if !matches!(showing, Showing::Cover) {
        let violations = rows.iter_mut().filter(|it| is_violation(&it.label));
        violations.for_each(|it| it.label.name += " fails");
    }
    let mut signals = Vec::new();
    for _ in 0..ROUNDS {
        let missing;
        (signals, missing) = record(circuit, &rows, &windows)?;
        let room = MOST_ROWS.saturating_sub(rows.len());
        if missing.is_empty() || room == 0 {
            break;
        }
        rows.extend(missing.into_iter().take(room).map(|subject| aside(subject, &labels)));
    }
    let selected = rows.iter().position(|it| is_violation(&it.label)).unwrap_or(0);
    if let (Showing::Cover, Some(met)) = (showing, signals.get_mut(selected)) {
        *met = met.clone().with_role(Cell::new("covered", tone));
    }
    Ok(view.column(1, [Panel::waves("Waveforms", Waves::new(signals, selected))]))
}

/// What the claim names, and then the inputs and registers that decide its failure.
fn first_rows(circuit: &Circuit) -> Result<Vec<Row>, Report> {
    let causes = Causes::new(&circuit.netlist, &circuit.trace, circuit.bad)?;
    let mut matters: BTreeSet<NodeId> =
        (0..circuit.trace.cycles()).flat_map(|it| causes.in_cycle(it)).collect();
    let mut rows = Vec::new();
    for (node, label) in &circuit.signals {
        let is_new =
            !is_violation(label) && matters.remove(node) && !circuit.netlist.sort(*node).is_array();
        if label.role.is_some() || is_new && rows.len() < MOST_ROWS {
            let is_aside =
                label.role.is_none() && (rows.len() >= SHOWN_ROWS || label.name.starts_with('$'));
            let mut label = label.clone();
            // Under an asynchronous reset, a register's name stands for a wire, and not for what it stores.
            if label.role.is_none() && rows.iter().any(|it: &Row| it.label.name == label.name) {
                label.name += " (stored)";
            }
            rows.push(Row { subject: (*node, None), label, is_aside });
        }
    }
    Ok(rows)
}

fn aside(subject: Subject, labels: &BTreeMap<NodeId, &Label>) -> Row {
    let unnamed =
        Label { name: "(unnamed)".to_owned(), role: None, members: Vec::new(), first_address: 0 };
    let mut label =
        labels.get(&subject.0).map_or(unnamed, |&it| Label { role: None, ..it.clone() });
    if let Some(address) = &subject.1 {
        let number = address.to_u64().map(|it| i128::from(it) + i128::from(label.first_address));
        label.name += &format!("[{}]", number.map_or(address.to_string(), |it| it.to_string()));
    }
    Row { subject, label, is_aside: true }
}

/// The rows' waveforms, and the causes that have no row.
fn record(
    circuit: &Circuit,
    rows: &[Row],
    windows: &Windows,
) -> Result<(Vec<Signal>, BTreeSet<Subject>), Report> {
    let netlist = &circuit.netlist;
    let positions: BTreeMap<&Subject, usize> = rows
        .iter()
        .enumerate()
        .rev()
        .filter(|it| !is_violation(&it.1.label))
        .map(|(n, row)| (&row.subject, n))
        .collect();
    let mut signals: Vec<Signal> = rows.iter().map(|row| signal(netlist, row)).collect();
    let (mut missing, mut carried) = (BTreeSet::new(), vec![Vec::new(); rows.len()]);
    circuit.trace.run(netlist, |now| {
        let cycle = now.cycle() as u64;
        let is_kept = windows.keeps(cycle);
        let mut causes = |subject: Subject, now: &mut Evaluator<&Netlist>| -> Vec<usize> {
            let found = Causes::nearest(now, subject).into_iter().map(|leaf| {
                positions
                    .get(&leaf)
                    .copied()
                    .unwrap_or_else(|| (missing.insert(leaf), MOST_ROWS + rows.len()).1)
            });
            Vec::from_iter(found.collect::<BTreeSet<_>>())
        };
        for ((row, signal), carried) in
            rows.iter().zip(&mut signals).zip(&mut carried).filter(|_| is_kept)
        {
            let (node, address) = &row.subject;
            let why = match (netlist.node(*node), next_of(netlist, *node)) {
                _ if is_violation(&row.label) => causes(row.subject.clone(), now),
                // Across a gap, the cycle before is not on the page.
                (_, Some(next)) if windows.keeps(cycle + 1) => {
                    std::mem::replace(carried, causes((next, address.clone()), now))
                }
                (Node::Input(_) | Node::State(_), _) => std::mem::take(carried),
                _ => causes(row.subject.clone(), now),
            };
            signal.push(text(row, now.value(*node)), why);
        }
    })?;
    Ok((signals, missing))
}

/// The violation is drawn as a wire even if it is just one input or register, which then has its own row too.
fn is_violation(label: &Label) -> bool {
    label.role == Some(Role::Violation)
}

fn next_of(netlist: &Netlist, node: NodeId) -> Option<NodeId> {
    let &Node::State(index) = netlist.node(node) else { return None };
    netlist.states()[index].next
}

fn signal(netlist: &Netlist, row: &Row) -> Signal {
    let node = row.subject.0;
    let source = match (netlist.node(node), next_of(netlist, node)) {
        _ if is_violation(&row.label) => Source::Wire,
        (_, Some(_)) => Source::Register,
        (Node::Input(_) | Node::State(_), _) => Source::Input,
        _ => Source::Wire,
    };
    let signal = Signal::new(&row.label.name, netlist.width(node), source);
    let (role, tone) = match row.label.role {
        Some(Role::Guard) => ("guard", Tone::Good),
        Some(Role::Requires) => ("requires", Tone::Good),
        Some(Role::Cleared) => ("clears", Tone::Muted),
        Some(Role::Armed) => ("armed", Tone::Notice),
        Some(Role::Effect) => ("effect", Tone::Tainted),
        Some(Role::Violation) => ("violation", Tone::Bad),
        Some(Role::Named) | None => return if row.is_aside { signal.aside() } else { signal },
    };
    signal.with_role(Cell::new(role, tone))
}

fn text(row: &Row, value: &Value) -> String {
    let bits = match (value, &row.subject.1) {
        (Value::Bits(bits), _) => bits,
        (Value::Array(array), Some(address)) => array.get(address),
        (Value::Array(_), None) => return "all words".to_owned(),
    };
    let hex = format!("{bits:x}");
    match (row.label.members.iter().find(|it| it.1 == hex), bits.to_u64()) {
        (Some(member), _) => member.0.clone(),
        (_, Some(small @ ..1024)) => small.to_string(),
        _ => format!("'h{hex}"),
    }
}
