//! What `verify` establishes about secrets.

use zarf_evidence::{Diagnostic, Named, Outcome, Request, Verdict};

use crate::build::Build;
use crate::leak::{Origin, Pair, search};
use crate::low::Module;
use crate::run::{Input, Level};

/// The taint analysis of the module. A doubt is no leak: that takes two runs.
pub(crate) fn constant_time(build: &Build) -> Result<Outcome, Diagnostic> {
    let compiled = build.compiled()?;
    Ok(match build.confirm(compiled) {
        Ok(instructions) => {
            let summary = if build.module().takes_secrets(&build.exports) {
                format!(
                    "no branch, address or division depends on a secret, in {instructions} instructions of WebAssembly"
                )
            } else {
                "no argument or global is secret, so there is nothing to keep".to_owned()
            };
            Outcome::new(Verdict::Secure, summary).with_field("instructions", instructions)
        }
        Err(doubt) => {
            let mut diagnostic = Diagnostic::new(format!("in the WebAssembly, {}", doubt.reason));
            if let Some(number) = doubt.instruction {
                diagnostic = diagnostic
                    .with_span(compiled.spans[number])
                    .with_label(format!("instruction {number}"));
            }
            let note =
                "the analysis cannot rule this out; only two runs that part would show a leak";
            Outcome::because(Verdict::Unproven, diagnostic.with_note(note))
        }
    })
}

pub(crate) fn paired_runs(
    build: &Build,
    origin: &Origin,
    request: &Request,
) -> Result<Outcome, Diagnostic> {
    let search = search(build, origin, Level::ALL, request)?;
    let Some(pair) = search.leak else {
        let (pairs, events) = (search.pairs, search.events);
        let noun = if pairs == 1 { "pair" } else { "pairs" };
        let summary = format!(
            "the same traces at each level for {pairs} {noun} of secrets, over {events} events"
        );
        return Ok(Outcome::new(Verdict::Agree, summary)
            .with_field("pairs", pairs)
            .with_field("events", events));
    };
    Ok(insecure(build.module(), &pair))
}

/// Each argument by name, and then each global in which the two differ.
pub(crate) fn differences(module: &Module, inputs: &[Input; 2]) -> Vec<(String, [String; 2])> {
    let [first, second] = inputs.each_ref().map(|input| input.show_arguments(module));
    let names = module.function(inputs[0].function).parameters().iter().map(|it| it.name.clone());
    let mut rows = Vec::from_iter(names.zip(first.into_iter().zip(second).map(Into::into)));
    for (id, global) in module.globals.iter().enumerate() {
        if inputs[0].globals[id] != inputs[1].globals[id] {
            rows.push((
                global.name.clone(),
                inputs.each_ref().map(|it| global.show(&it.globals[id])),
            ));
        }
    }
    rows
}

fn insecure(module: &Module, pair: &Pair) -> Outcome {
    let mut diagnostic =
        Diagnostic::new(format!("two runs that differ only in secrets part {}", pair.describe()));
    if let Some(event) =
        pair.parting().and_then(|at| pair.events_at(at).into_iter().flatten().next())
    {
        diagnostic = diagnostic.with_span(event.span);
    }
    let rows = differences(module, &pair.inputs);
    let runs =
        [0, 1].map(|side| Vec::from_iter(rows.iter().map(|(name, values)| (name, &values[side]))));
    for (name, [one, other]) in rows.iter().filter(|(_, [one, other])| one != other) {
        diagnostic = diagnostic
            .with_note(format!("`{name}` is {one:.140} in one, and {other:.140} in the other"));
    }
    let runs = runs.map(|run| run.into_iter().collect::<std::collections::BTreeMap<_, _>>());
    Outcome::because(Verdict::Insecure, diagnostic)
        .with_field("call", &module.function(pair.inputs[0].function).name)
        .with_field("arguments", pair.inputs[0].show_arguments(module))
        .with_field("level", pair.level.name())
        .with_field("runs", runs)
}
