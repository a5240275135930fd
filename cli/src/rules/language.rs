//! `zarf rules --lang`, for a language other than Zarf.

use serde_json::{Value, json};
use zarf_evidence::{Premise, Verdict};

use crate::calculus::Language;
use crate::latex::Document;
use crate::report::Report;

const PLANTS: &str = "Faults for --plant";

pub(super) fn rules(language: &Language, as_latex: bool) -> Report {
    let rules = by_rule(language.premises);
    let typing = rules.iter().map(|(name, premises)| {
        let premises = premises.iter().map(|it| json!({ "name": it.name, "demands": it.demands }));
        json!({ "name": name, "premises": premises.collect::<Value>() })
    });
    let plants = language.plants.iter().map(|(name, does)| json!({ "name": name, "does": does }));
    let report = Report::new(Verdict::Written)
        .field("typing", typing.collect::<Value>())
        .field("plants", plants.collect::<Value>());

    let row = |it: &&Premise| (it.name, it.demands);
    let sections = rules.iter().map(|(name, premises)| (*name, premises.iter().map(row).collect()));
    let sections: Vec<(&str, Vec<_>)> =
        sections.chain([(PLANTS, language.plants.to_vec())]).collect();
    if as_latex {
        let mut document = Document::new();
        for (title, rows) in &sections {
            document.section(title);
            rows.iter().for_each(|(name, text)| document.line(name, text));
        }
        let document = document.finish();
        return report.field("latex", &document).line(document);
    }
    let width = sections.iter().flat_map(|it| &it.1).map(|it| it.0.len()).max().unwrap_or(0);
    sections.iter().fold(report, |report, (title, rows)| {
        let lines = rows.iter().map(|(name, text)| format!("  {name:width$}  {text}"));
        lines.fold(report.line(title), Report::line).line("")
    })
}

/// The premises of each rule, in the order in which the rules first appear.
fn by_rule(premises: &[&'static Premise]) -> Vec<(&'static str, Vec<&'static Premise>)> {
    let mut rules: Vec<(&str, Vec<&Premise>)> = Vec::new();
    for &premise in premises {
        match rules.iter_mut().find(|it| it.0 == premise.rule) {
            Some(rule) => rule.1.push(premise),
            None => rules.push((premise.rule, vec![premise])),
        }
    }
    rules
}
