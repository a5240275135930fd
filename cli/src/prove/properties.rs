//! The report of some properties: a line for each, with its trace or its cause.

use serde_json::{Map, Value, json};
use zarf_evidence::{Diagnostic, Verdict};
use zarf_netlist::{Netlist, NodeId, Trace};
use zarf_proofs::claims::{self, Part, Reachable, Table};
use zarf_smt::{Counterexample, Engine, Reason, Unknown};

use super::table;
use crate::report::{Answer, Report, counted};

/// Only this many traces are shown as text.
const MAX_TABLES: usize = 3;

/// A claim with its answer.
pub(super) struct Property {
    pub(super) name: String,
    pub(super) statement: String,
    pub(super) verdict: claims::Verdict,
    pub(super) engine: Engine,
    pub(super) reachable: Option<Reachable>,
    /// The node that is 1 when it fails, and the signals that its table starts with.
    pub(super) bad: NodeId,
    pub(super) watched: Vec<(String, NodeId)>,
    pub(super) parts: Vec<(Part, String, NodeId)>,
    /// Its position among the file's own bad states.
    pub(super) assertion: Option<usize>,
    pub(super) step: Option<Step>,
    pub(super) check_seconds: Option<f64>,
}

/// What fails in the step of an induction, and how.
pub(super) struct Step {
    pub(super) what: String,
    /// If that is an invariant, the node that is 1 when it holds.
    pub(super) lemma: Option<NodeId>,
    pub(super) table: Table,
    pub(super) trace: Trace,
}

impl Property {
    pub(super) fn run(&self) -> Option<&Counterexample> {
        match &self.verdict {
            claims::Verdict::Refuted(run) | claims::Verdict::Covered(run) => Some(run),
            _ => None,
        }
    }

    pub(super) fn word(&self) -> Verdict {
        match self.verdict {
            claims::Verdict::Proved(_) | claims::Verdict::Covered(_) => Verdict::Proved,
            claims::Verdict::Refuted(_) => Verdict::Refuted,
            claims::Verdict::Vacuous(_) => Verdict::Vacuous,
            claims::Verdict::Unknown(_) => Verdict::Unknown,
        }
    }

    fn table(&self, netlist: &Netlist) -> Result<Option<Table>, Diagnostic> {
        self.run()
            .map(|run| Table::of_trace(netlist, run.trace(), self.bad, &self.watched))
            .transpose()
    }

    /// Why it has its verdict.
    pub(super) fn reason(&self) -> String {
        let engine = self.engine;
        match &self.verdict {
            claims::Verdict::Proved(_) => match self.reachable {
                Some(Reachable::Yes) => {
                    format!("by {engine}, for any number of cycles; the effect can happen")
                }
                Some(_) => format!(
                    "by {engine}, for any number of cycles; whether the effect can happen is not known"
                ),
                None => format!("by {engine}, for any number of cycles"),
            },
            claims::Verdict::Covered(run) => format!("it does in cycle {}", run.depth()),
            claims::Verdict::Refuted(run) => {
                format!("it fails in cycle {} (found by {engine}, and replayed)", run.depth())
            }
            claims::Verdict::Vacuous(cause) => cause.clone(),
            claims::Verdict::Unknown(unknown) => format!(
                "nothing was found in {}; {}",
                counted(unknown.cycles, "cycle"),
                reason(unknown)
            ),
        }
    }

    fn lines(&self, table: Option<&Table>) -> Vec<String> {
        let mut details = vec![self.reason()];
        details.extend(table.into_iter().flat_map(table::lines));
        if let Some(Step { what, table: step, .. }) = &self.step {
            details.push(format!("induction fails: from this state, which may be unreachable, {what} fails in the next cycle"));
            details.extend(table::lines(step));
            details
                .push("an `--invariant` that rules out the state of cycle 0 would help".to_owned());
        }
        let heading = format!("{:<8} {}: {}", self.word(), self.name, self.statement);
        [heading]
            .into_iter()
            .chain(details.iter().map(|line| format!("  {line}").trim_end().to_owned()))
            .collect()
    }

    fn json(&self, table: Option<&Table>) -> Value {
        let mut object = Map::new();
        let mut put = |key: &str, value: Value| {
            object.extend(Some((key.to_owned(), value)).filter(|(_, it)| !it.is_null()))
        };
        put("name", json!(self.name));
        put("verdict", json!(self.word()));
        put("engine", json!(self.engine.name()));
        let word = |reachable| match reachable {
            Reachable::Yes => "yes",
            Reachable::No => "no",
            Reachable::Unknown => "unknown",
        };
        put("reachable", json!(self.reachable.map(word)));
        put("depth", json!(self.run().map(Counterexample::depth)));
        put("statement", json!(self.statement));
        match &self.verdict {
            claims::Verdict::Vacuous(cause) => put("cause", json!(cause)),
            claims::Verdict::Unknown(unknown) => {
                put("cycles", json!(unknown.cycles));
                put("cause", json!(reason(unknown)));
            }
            _ => put("check_seconds", json!(self.check_seconds)),
        }
        put("trace", json!(table.map(table::json)));
        put("induction_step", json!(self.step.as_ref().map(|step| table::json(&step.table))));
        object.into()
    }
}

fn reason(unknown: &Unknown) -> &'static str {
    match unknown.reason {
        Reason::Timeout => "the timeout passed",
        Reason::Cancelled => "the search was interrupted",
        Reason::Uncertified => "the engine has no invariant that could be checked",
        _ => "the search reached its limit of cycles, size or memory",
    }
}

/// The verdict of all of them is the worst of any.
pub(super) fn report(netlist: &Netlist, properties: &[Property], preamble: Vec<String>) -> Answer {
    let count = |verdict| properties.iter().filter(|it| it.word() == verdict).count();
    let order = [Verdict::Refuted, Verdict::Vacuous, Verdict::Unknown, Verdict::Proved];
    let mut report = Report::new(
        order.into_iter().find(|&verdict| count(verdict) > 0).unwrap_or(Verdict::Unknown),
    );
    report.lines = preamble;
    let (mut objects, mut tables) = (Vec::new(), 0);
    for property in properties {
        let table = property.table(netlist)?;
        tables += usize::from(table.is_some());
        report.lines.extend(property.lines(table.as_ref().filter(|_| tables <= MAX_TABLES)));
        objects.push(property.json(table.as_ref()));
    }
    let refuted = properties.iter().filter(|it| it.word() == Verdict::Refuted);
    let covered =
        properties.iter().filter(|_| report.verdict == Verdict::Proved && properties.len() == 1);
    if let Some(depth) =
        refuted.chain(covered).filter_map(Property::run).map(Counterexample::depth).min()
    {
        report = report.field("depth", depth);
    }
    let summary = format!("{} of {}", count(report.verdict), counted(properties.len(), "claim"));
    Ok(report.field("properties", objects).summary(summary))
}
