//! `zarf fuzz --equiv`

use std::time::Instant;

use serde_json::json;
use zarf_evidence::Named;
use zarf_fuzz::Settings;
use zarf_proofs::equiv::{Flaw, Mutants};

use super::{Arguments, summary};
use crate::report::{Answer, Report};

/// A case takes a prover's time, where one of the main campaign takes an interpreter's.
const DEFAULT_CASES: u64 = 200;

pub(super) fn fuzz(arguments: &Arguments) -> Answer {
    let flaw = arguments.plant.as_deref().map(flaw).transpose()?;
    let mut settings = Settings::default();
    (settings.input_ports, settings.output_ports) = (Vec::new(), Vec::new());
    let mutants = Mutants::new(|rng| settings.program(rng)).with_flaw(flaw);
    let (campaign, started) = (arguments.campaign_of(DEFAULT_CASES).0, Instant::now());
    let (found, _bar) = arguments.run(&campaign, &mutants);
    let mut report = summary::of_language(&found, arguments.elapsed(started));
    if let Some(flaw) = flaw {
        report = report
            .line(format_args!("with the planted fault `{flaw}`"))
            .field("plant", flaw.name());
    }
    let Some(failure) = found.failure() else {
        return Ok(report.summary(summary::extent(&found, arguments.has_end())));
    };
    let (index, violation) = (failure.index, &failure.violation);
    report =
        report.summary(format_args!("case {index} of seed {} breaks {violation}", arguments.seed));
    let mut details =
        json!({ "index": index, "property": violation.property, "message": violation.message });
    if let Ok(case) = campaign.case(&mutants, index) {
        let ([f, g], source) =
            (case.functions.map(|it| case.program[it].name.as_str()), case.program.to_string());
        let path = arguments.write_failure(index, "zarf", source.as_bytes())?;
        report = report.line(format_args!("`{f}` and `{g}` are written to {}", path.display()));
        (details["functions"], details["file"]) =
            (json!([f, g]), json!(path.display().to_string()));
    }
    Ok(report.field("failure", details))
}

fn flaw(name: &str) -> Result<Flaw, Report> {
    Flaw::from_name(name).ok_or_else(|| {
        let names: Vec<_> = Flaw::ALL.iter().map(|it| it.name()).collect();
        Report::error(format!("the prover has no fault `{name}`; there are {}", names.join(", ")))
    })
}
