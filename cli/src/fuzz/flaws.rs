//! `zarf fuzz --rules printed`: a campaign for each flaw of the printed figures. In one campaign under
//! all of them, the commonest would hide the rest.

use serde_json::json;
use zarf_evidence::{RuleSet, Verdict};
use zarf_fuzz::Fuzzer;
use zarf_isa::flaws;

use super::counterexample::Search;
use super::{Arguments, summary};
use crate::console::Console;
use crate::explore::Explorer;
use crate::program::RuleFlags;
use crate::report::Report;

pub(super) fn find_each(arguments: &Arguments, console: &mut Console) -> Report {
    let (campaign, cancel) = arguments.campaign();
    let (mut rows, mut campaigns, mut diagnostics) = (Vec::new(), Vec::new(), Vec::new());
    let mut shown = 0;
    for &flaw in flaws::ALL {
        console.say(format_args!("{}: {}", flaw.name, flaw.printed));
        let (flags, rules) = (&RuleFlags::of_flaw(flaw), RuleSet::mended().with_flaw(flaw));
        let fuzzer = Fuzzer::new().with_rules(rules.clone());
        let (found, bar) = arguments.run(&campaign, &fuzzer);
        let report = Report::new(summary::verdict(&found));
        let (report, failure) = if let Some(failure) = found.failure() {
            let (campaign, cancel) = (campaign.clone(), cancel.clone());
            // A page or a saved file holds one counterexample: the first.
            let explorer =
                if shown == 0 { &mut console.explorer } else { &mut Explorer::default() };
            shown += 1;
            Search { arguments, flags, rules, fuzzer, campaign, cancel }
                .add_to(report, failure, explorer)
        } else {
            (report.summary(summary::extent(&found, arguments.has_end())), json!(null))
        };
        drop(bar);
        console.say(report.lines.join("\n") + "\n");
        rows.push(json!({
            "name": flaw.name, "printed": flaw.printed, "verdict": report.verdict,
            "cases": found.cases(), "failure": failure,
        }));
        diagnostics.extend(report.diagnostics);
        campaigns.push(found);
    }

    // The campaign that speaks for all is the first that failed, or else the first with no answer.
    let first = |verdict| campaigns.iter().position(|it| summary::verdict(it) == verdict);
    let chosen = first(Verdict::Failed).or(first(Verdict::Unknown)).unwrap_or(0);
    let report = Report { diagnostics, ..Report::new(summary::verdict(&campaigns[chosen])) };
    let mut report = arguments.rules.mark(summary::fields(report, &campaigns[chosen]));
    if shown > 0 {
        report = report.field("failure", &rows[chosen]["failure"]);
    }
    let all = rows.len();
    report
        .field("flaws", rows)
        .summary(format_args!("a counterexample to {shown} of the {all} printed flaws"))
}
