//! A netlist with a trace in which a claim fails, and its saved form.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use zarf_evidence::{Diagnostic, Sources};
use zarf_netlist::{Array, Bits, Format, Netlist, NodeId, Sort, Trace, Value, to_btor2};
use zarf_proofs::claims::Part;

use super::finding::{Case, Finding};

/// What `prove` knows of a claim that has a trace.
pub(crate) struct Traced<'a> {
    pub(crate) trace: &'a Trace,
    pub(crate) claim: &'a str,
    pub(crate) statement: &'a str,
    pub(crate) bad: NodeId,
    pub(crate) watched: &'a [(String, NodeId)],
    pub(crate) parts: &'a [(Part, String, NodeId)],
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    Guard,
    Cleared,
    Armed,
    Requires,
    Effect,
    /// 1 when the claim fails.
    Violation,
    /// The claim names it.
    Named,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Label {
    pub(super) name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) role: Option<Role>,
    /// Names for its values, which are in hex.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) members: Vec<(String, String)>,
    /// For a memory, what the design calls its first word.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) first_address: i64,
}

fn is_zero(number: &i64) -> bool {
    *number == 0
}

#[derive(Deserialize)]
#[serde(try_from = "Saved")]
pub(crate) struct Circuit {
    pub(super) title: String,
    pub(super) claim: String,
    pub(super) statement: String,
    pub(super) netlist: Netlist,
    pub(super) trace: Trace,
    pub(super) bad: NodeId,
    /// Those with a role, and then every input and state.
    pub(super) signals: Vec<(NodeId, Label)>,
}

impl From<Part> for Role {
    fn from(part: Part) -> Role {
        match part {
            Part::Guard => Role::Guard,
            Part::ClearedBy => Role::Cleared,
            Part::Armed => Role::Armed,
            Part::Requires => Role::Requires,
            Part::Effect => Role::Effect,
        }
    }
}

impl From<Circuit> for Finding {
    fn from(circuit: Circuit) -> Finding {
        Finding::new(Case::Trace(Box::new(circuit)))
    }
}

impl Traced<'_> {
    /// The trace with its netlist, and a row for each part of the claim.
    pub(crate) fn on(&self, title: &str, netlist: Netlist) -> Circuit {
        let part =
            |(part, name, node): &(Part, String, NodeId)| ((*part).into(), name.clone(), *node);
        let mut parts: Vec<(Role, String, NodeId)> = self.parts.iter().map(part).collect();
        parts.push((Role::Violation, self.claim.to_owned(), self.bad));
        let mut seen: BTreeSet<NodeId> = parts.iter().map(|part| part.2).collect();
        let named =
            self.watched.iter().filter(|it| netlist.constant(it.1).is_none() && seen.insert(it.1));
        parts.extend(named.map(|(name, node)| (Role::Named, name.clone(), *node)));
        let parts = parts.into_iter().filter(|part| !netlist.sort(part.2).is_array());
        let inputs = netlist.inputs().iter().map(|it| (None, it.name.clone(), it.node));
        let states = netlist.states().iter().map(|it| (None, it.name.clone(), it.node));
        let all =
            parts.map(|(role, name, node)| (Some(role), name, node)).chain(inputs).chain(states);
        let label = |(role, name, node): (_, String, _)| {
            let signal =
                netlist.signal(&name).filter(|it| netlist.sort(it.node) == netlist.sort(node));
            let members = signal
                .iter()
                .flat_map(|it| &it.members)
                .map(|(name, bits)| (name.clone(), format!("{bits:x}")));
            let first_address = signal.map_or(0, |it| it.first_address());
            (node, Label { members: members.collect(), name, role, first_address })
        };
        let signals = all.map(label).collect();
        let (title, claim, statement) =
            (title.to_owned(), self.claim.to_owned(), self.statement.to_owned());
        let (trace, bad) = (self.trace.clone(), self.bad);
        Circuit { title, claim, statement, netlist, trace, bad, signals }
    }
}

impl Circuit {
    /// The first cycle in which the claim fails. It is an error if the trace is no run of the netlist.
    pub(crate) fn failing_cycle(&self) -> Result<Option<usize>, Diagnostic> {
        let mut failing = None;
        self.trace.run(&self.netlist, |now| {
            failing = failing.or(now.holds(self.bad).then(|| now.cycle()))
        })?;
        Ok(failing)
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    title: String,
    claim: String,
    statement: String,
    /// Its last outputs are the `signals`, in order.
    btor2: String,
    signals: Vec<Label>,
    /// What is chosen in each cycle, by position in `signals`.
    cycles: Vec<Vec<(usize, Hex)>>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Hex {
    Bits(String),
    Array { default: String, cells: Vec<(String, String)> },
}

impl Hex {
    fn of(value: &Value) -> Hex {
        match value {
            Value::Bits(bits) => Hex::Bits(format!("{bits:x}")),
            Value::Array(array) => Hex::Array {
                default: format!("{:x}", array.default_word()),
                cells: array
                    .cells()
                    .map(|(at, word)| (format!("{at:x}"), format!("{word:x}")))
                    .collect(),
            },
        }
    }

    fn value(&self, sort: Sort) -> Option<Value> {
        match (self, sort) {
            (Hex::Bits(digits), Sort::Bits(width)) => {
                Bits::parse(width, digits, 16).map(Value::from)
            }
            (Hex::Array { default, cells }, Sort::Array { index, element }) => {
                let mut array = Array::filled(index, Bits::parse(element, default, 16)?);
                for (at, word) in cells {
                    array.set(Bits::parse(index, at, 16)?, Bits::parse(element, word, 16)?);
                }
                Some(array.into())
            }
            _ => None,
        }
    }
}

impl Serialize for Circuit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let builder = self.netlist.clone().into_builder();
        let mut positions = vec![0; self.netlist.node_count()];
        for (position, (node, _)) in self.signals.iter().enumerate() {
            builder.output(&format!("$saved{position}"), builder.wire(*node));
            positions[node.index()] = position;
        }
        let chosen = |cycle| {
            self.trace
                .choices(cycle)
                .map(|(node, value)| (positions[node.index()], Hex::of(value)))
                .collect()
        };
        let saved = Saved {
            title: self.title.clone(),
            claim: self.claim.clone(),
            statement: self.statement.clone(),
            btor2: to_btor2(&builder.finish()).map_err(serde::ser::Error::custom)?,
            signals: self.signals.iter().map(|it| it.1.clone()).collect(),
            cycles: (0..self.trace.cycles()).map(chosen).collect(),
        };
        saved.serialize(serializer)
    }
}

impl TryFrom<Saved> for Circuit {
    type Error = String;

    fn try_from(saved: Saved) -> Result<Circuit, String> {
        let Saved { title, claim, statement, btor2, signals, cycles } = saved;
        let netlist =
            zarf_netlist::read(Format::Btor2, "saved", btor2.as_bytes(), &mut Sources::new())
                .map_err(|cause| format!("its netlist cannot be read: {cause}"))?;
        let first = netlist
            .outputs()
            .len()
            .checked_sub(signals.len())
            .ok_or("its netlist lacks some of its signals")?;
        if netlist.outputs().get(first).is_some_and(|it| it.name != "$saved0") {
            return Err("its signals are not those of its netlist".to_owned());
        }
        let signals: Vec<_> =
            netlist.outputs()[first..].iter().map(|it| it.node).zip(signals).collect();
        if signals
            .iter()
            .any(|(node, label)| label.role.is_some() && netlist.sort(*node).is_array())
        {
            return Err("a memory has a role".to_owned());
        }
        let violation = signals
            .iter()
            .find(|it| it.1.role == Some(Role::Violation) && netlist.width(it.0) == 1);
        let bad = violation
            .filter(|_| !cycles.is_empty())
            .ok_or("it has no `violation`, or no cycles")?
            .0;
        let mut trace = Trace::new(cycles.len());
        for (cycle, choices) in cycles.iter().enumerate() {
            for (position, hex) in choices {
                let choice = signals
                    .get(*position)
                    .and_then(|&(node, _)| Some((node, hex.value(netlist.sort(node))?)));
                let (node, value) = choice.ok_or_else(|| {
                    format!("in cycle {cycle}, the value of signal {position} does not fit")
                })?;
                trace.set(cycle, node, value);
            }
        }
        Ok(Circuit { title, claim, statement, netlist, trace, bad, signals })
    }
}
