//! `zarf prove` on a netlist of the user's.

use std::io::Write;

use serde_json::json;
use zarf_evidence::{Diagnostic, Sources, Verdict};
use zarf_netlist::{Format, read_design};
use zarf_proofs::claims::{self, Finding, Goal, Problem};

use super::properties::{self, Property, Step};
use super::search::Search;
use super::{Arguments, explored};
use crate::console::Console;
use crate::render;
use crate::report::{Answer, Report, counted};

pub(super) fn prove(arguments: &Arguments, console: &mut Console) -> Answer {
    let mut spec = arguments.spec(&mut console.sources)?;
    if spec.files.is_empty() {
        let help = "name its files, or list them as `files` in the spec; `zarf beu -o beu.v` writes the BEU";
        return Err(Diagnostic::new("these flags are about a netlist, and none was named")
            .with_help(help)
            .into());
    }
    let native =
        Format::of(&spec.files[0]).filter(|it| matches!(it, Format::Btor2 | Format::Aiger));
    arguments
        .evidence
        .check(arguments.inputs(&spec), native.is_some() && spec.read.cuts.is_empty())?;
    console.explorer.reads(arguments.inputs(&spec))?;
    let search = Search::begin(&arguments.search, &spec)?;
    search.announce("reading the design");
    spec.read.stop = Some(search.is_over());
    let design = match read_design(&spec.files, &spec.read, &mut console.sources) {
        Err(_) if search.is_over()() => {
            let report =
                Report::new(Verdict::Unknown).summary("stopped while the design was being read");
            return Ok(report.field("properties", json!([])));
        }
        design => design?,
    };
    let original = native
        .filter(|_| arguments.evidence.wants_native_witness())
        .map(|it| (it, design.netlist.clone()));
    let mut warnings = design.warnings;
    let problem = Problem::new(design.netlist, &spec, &console.sources);
    let problem = problem.map_err(|error| {
        warnings.retain(|warning| warning.message() != error.message());
        with_warnings(error.into(), &warnings, console)
    })?;
    search.announce("searching");
    let decision = problem.decide(&search.options())?;
    drop(search);

    warnings.extend(decision.warnings);
    let goals = problem.goals().iter().zip(decision.findings);
    let properties: Vec<Property> =
        goals.map(|(goal, finding)| property(&problem, goal, finding)).collect();
    explored::tell(&mut console.explorer, problem.netlist().name(), problem.netlist(), &properties);
    let (assertions, unchecked) = if spec.claims.is_empty() {
        (problem.assertions(), &[][..])
    } else {
        (&[][..], problem.assertions())
    };
    let mut preamble: Vec<String> = problem
        .assumptions()
        .iter()
        .filter_map(|it| it.place.as_ref())
        .map(|at| format!("assumed  the assumption at {at}"))
        .collect();
    if let unplaced @ 1.. = problem.assumptions().len() - preamble.len() {
        preamble.push(format!("assumed  the file's {}", counted(unplaced, "constraint")));
    }
    if !unchecked.is_empty() {
        preamble.push(format!(
            "skipped  the design's {}, since claims were given",
            counted(unchecked.len(), "assertion")
        ));
    }
    let listed = |all: &[zarf_netlist::Property]| {
        all.iter().map(|it| json!({ "name": it.name, "place": it.place })).collect::<Vec<_>>()
    };
    let report = properties::report(problem.netlist(), &properties, preamble)?;
    let report = report
        .field("assertions", listed(assertions))
        .field("assumptions", listed(problem.assumptions()));
    arguments.evidence.write(
        with_warnings(report, &warnings, console),
        problem.netlist(),
        &properties,
        original.as_ref(),
    )
}

fn property(problem: &Problem, goal: &Goal, finding: Finding) -> Property {
    let step = match &finding.verdict {
        claims::Verdict::Unknown(unknown) => unknown.step.as_ref().map(|step| {
            let (what, table) = problem.failing_step(goal, step);
            let lemma = step.lemma.and_then(|index| Some(problem.lemmas().get(index)?.1));
            Step { what, lemma, table, trace: step.trace.clone() }
        }),
        _ => None,
    };
    let Goal { name, statement, bad, assertion, watched, parts, .. } = goal.clone();
    let Finding { verdict, engine, reachable, check_time, .. } = finding;
    let check_seconds = Some(check_time.as_secs_f64());
    Property {
        name,
        statement,
        verdict,
        engine,
        reachable,
        bad,
        watched,
        parts,
        assertion,
        step,
        check_seconds,
    }
}

fn with_warnings(report: Report, warnings: &[Diagnostic], console: &Console) -> Report {
    for warning in warnings.iter().filter(|_| !console.json) {
        // If standard error is closed, the report on standard output is still wanted.
        let _ = writeln!(std::io::stderr(), "{}", warning_text(warning, &console.sources));
    }
    report.field(
        "warnings",
        warnings.iter().map(|it| render::as_json(it, &console.sources)).collect::<Vec<_>>(),
    )
}

fn warning_text(warning: &Diagnostic, sources: &Sources) -> String {
    let place = warning.span().and_then(|span| {
        Some(format!("{}:{}: ", sources.name(span.file()), sources.locate(span)?.line))
    });
    let remarks = warning.notes().chain(warning.help());
    remarks
        .fold(format!("warning: {}{}", place.unwrap_or_default(), warning.message()), |text, it| {
            format!("{text}\n  {it}")
        })
}
