//! `zarf prove` on the Binary Exclusion Unit.

use zarf_evidence::Verdict;
use zarf_hardware::{Bypass, Capacity};
use zarf_netlist::Netlist;
use zarf_proofs::beu::Claim;
use zarf_proofs::claims::{self, Part, Reachable, Spec};
use zarf_smt::Options;

use super::properties::{self, Property};
use super::search::Search;
use super::{Arguments, explored};
use crate::console::Console;
use crate::explore::Explorer;
use crate::report::{Answer, Report, counted};

const TITLE: &str = "the BEU";
/// Its guard is the checker's pass, and its effect is a running core.
const PARTS: [(Part, &str); 3] =
    [(Part::Guard, "checker_state"), (Part::Armed, "has_passed"), (Part::Effect, "core_enable")];

pub(super) fn prove(arguments: &Arguments, console: &mut Console) -> Answer {
    let planted = arguments.plant.as_deref().map(crate::beu::bypass).transpose()?;
    arguments.evidence.check(std::iter::empty(), false)?;
    let search = Search::begin(&arguments.search, &Spec::default())?;
    let (netlist, properties) = decide(planted, &search.options())?;
    drop(search);
    explored::tell(&mut console.explorer, TITLE, &netlist, &properties);

    let planted = planted.map(|bypass| format!(", and the bypass `{bypass}`")).unwrap_or_default();
    let heading =
        format!("the BEU, with a store of {}{planted}", counted(Capacity::DEFAULT.words(), "word"));
    let report = properties::report(&netlist, &properties, vec![heading])?;
    arguments.evidence.write(report, &netlist, &properties, None)
}

/// The proof as a stage of `zarf verify`: its verdict, and a line about it.
pub(crate) fn stage(
    options: &Options,
    explorer: &mut Explorer,
) -> Result<(Verdict, String), Report> {
    let (netlist, properties) = decide(None, options)?;
    let verdict = properties::report(&netlist, &properties, Vec::new())?.verdict;
    if verdict != Verdict::Proved {
        explored::tell(explorer, TITLE, &netlist, &properties);
    }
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
    let part = |&(part, name): &(Part, &str)| {
        Some((part, name.to_owned(), proof.netlist.signal(name)?.node))
    };
    let parts: Vec<_> = PARTS.iter().filter_map(part).collect();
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
        parts: parts.clone(),
        assertion: None,
        step: None,
        check_seconds: None,
    };
    let properties = proof.claims.into_iter().map(property).collect();
    Ok((proof.netlist, properties))
}
