//! What `--explore` and `--save` get of a proof.

use zarf_evidence::Verdict;
use zarf_netlist::Netlist;

use super::properties::Property;
use crate::explore::{Answered, Circuit, Explorer, Overview, Traced};

/// Tells of the shortest trace that refutes a claim, or else of every claim.
pub(super) fn tell(explorer: &mut Explorer, title: &str, netlist: &Netlist, all: &[Property]) {
    let shortest = |verdict| {
        let runs =
            all.iter().filter(|it| it.word() == verdict).filter_map(|it| Some((it, it.run()?)));
        let (property, run) = runs.min_by_key(|it| it.1.depth())?;
        Some(traced(property, run.trace()))
    };
    if let Some(refutation) = shortest(Verdict::Refuted) {
        return explorer.found(|| Ok(refutation.on(title, netlist.clone()).into()));
    }
    explorer.summed_up(|| Overview {
        title: title.to_owned(),
        claims: all.iter().map(answered).collect(),
        step: all.iter().find_map(|it| step(it, title, netlist)),
        cover: shortest(Verdict::Proved).map(|it| it.on(title, netlist.clone())),
    });
}

fn traced<'a>(property: &'a Property, trace: &'a zarf_netlist::Trace) -> Traced<'a> {
    let Property { name: claim, statement, bad, watched, parts, .. } = property;
    Traced { trace, claim, statement, bad: *bad, watched, parts }
}

fn answered(property: &Property) -> Answered {
    let Property { name, statement, .. } = property;
    let (name, statement, verdict) = (name.clone(), statement.clone(), property.word());
    Answered { name, statement, verdict, reasons: vec![property.reason()] }
}

fn step(property: &Property, title: &str, netlist: &Netlist) -> Option<Circuit> {
    let step = property.step.as_ref()?;
    let builder = netlist.clone().into_builder();
    builder.forget_initial_values();
    let what = step.what.replace('`', "");
    let traced = match step.lemma {
        None => traced(property, &step.trace),
        Some(holds) => {
            let bad = (!builder.wire(holds)).id();
            Traced { claim: &what, bad, parts: &[], ..traced(property, &step.trace) }
        }
    };
    Some(traced.on(title, builder.finish())).filter(|it| it.failing_cycle().is_ok())
}
