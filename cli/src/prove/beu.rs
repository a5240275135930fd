//! `zarf prove` on the Binary Exclusion Unit.

use zarf_evidence::Verdict;
use zarf_hardware::{Bypass, Capacity};
use zarf_netlist::Netlist;
use zarf_proofs::beu::Claim;
use zarf_proofs::claims::{self, Reachable, Spec};
use zarf_smt::Options;

use super::Arguments;
use super::properties::{self, Property};
use super::search::Search;
use crate::console::Console;
use crate::report::{Answer, Report, counted};

pub(super) fn prove(arguments: &Arguments, console: &mut Console) -> Answer {
    let planted = arguments.plant.as_deref().map(crate::beu::bypass).transpose()?;
    arguments.evidence.check(std::iter::empty(), false)?;
    let search = Search::begin(&arguments.search, &Spec::default())?;
    let (netlist, properties) = decide(planted, &search.options())?;
    drop(search);
    if let Some(refutation) = properties::refutation(&netlist, &properties) {
        console.explorer.found(|| Ok(refutation.of_beu()));
    }

    let planted = planted.map(|bypass| format!(", and the bypass `{bypass}`")).unwrap_or_default();
    let heading =
        format!("the BEU, with a store of {}{planted}", counted(Capacity::DEFAULT.words(), "word"));
    let report = properties::report(&netlist, &properties, vec![heading])?;
    arguments.evidence.write(report, &netlist, &properties, None)
}

/// The proof as a stage of `zarf verify`: its verdict, and a line about it.
pub(crate) fn stage(options: &Options) -> Result<(Verdict, String), Report> {
    let (netlist, properties) = decide(None, options)?;
    let verdict = properties::report(&netlist, &properties, Vec::new())?.verdict;
    let detail = match verdict {
        Verdict::Proved => {
            format!(
                "{} of non-bypassability, for any number of cycles",
                counted(properties.len(), "claim")
            )
        }
        _ => "`zarf prove` says more".to_owned(),
    };
    Ok((verdict, detail))
}

fn decide(planted: Option<Bypass>, options: &Options) -> Result<(Netlist, Vec<Property>), Report> {
    let proof = zarf_proofs::beu::prove(Capacity::DEFAULT, planted, options)?;
    let property = |claim: Claim| Property {
        name: claim.name.to_owned(),
        statement: claim.statement.to_owned(),
        verdict: match claim.verdict {
            zarf_smt::Verdict::Proved(certificate) => claims::Verdict::Proved(certificate),
            zarf_smt::Verdict::Refuted(run) => claims::Verdict::Refuted(run),
            zarf_smt::Verdict::Unknown(unknown) => claims::Verdict::Unknown(unknown),
        },
        engine: claim.engine,
        reachable: Some(if claim.is_reachable { Reachable::Yes } else { Reachable::Unknown }),
        bad: claim.bad,
        watched: proof.watched.clone(),
        assertion: None,
        step: None,
        check_seconds: None,
    };
    let properties = proof.claims.into_iter().map(property).collect();
    Ok((proof.netlist, properties))
}
