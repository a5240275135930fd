//! `zarf rules`

mod figures;
mod language;

use serde_json::{Value, json};
use zarf_evidence::{Named, Verdict};
use zarf_fuzz::Planted;
use zarf_isa::flaws;

use crate::calculus::Language;
use crate::latex::Document;
use crate::report::{Answer, Report};
use figures::{Figure, INTEGRITY, TYPING};

const FLAWS: &str = "Flaws of the printed figures";
/// The width of the longest name of a premise.
const NAME: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf rules
  zarf rules --latex > rules.tex
  zarf fuzz --without exhaustive      what goes wrong without a premise
  zarf fuzz --rules printed           a counterexample for each flaw")]
pub(crate) struct Arguments {
    /// The language whose rules to list
    #[arg(long, default_value = "zarf", value_parser = Language::names())]
    lang: String,
    /// Print a complete LaTeX document
    #[arg(long)]
    latex: bool,
}

pub(crate) fn rules(arguments: &Arguments) -> Answer {
    if arguments.lang != "zarf" {
        return Ok(language::rules(Language::named(&arguments.lang)?, arguments.latex));
    }
    let flaws = flaws::ALL.iter().map(|it| json!({ "name": it.name, "printed": it.printed }));
    let report = Report::new(Verdict::Written)
        .field("typing", as_json(&TYPING))
        .field("integrity", as_json(&INTEGRITY))
        .field("flaws", flaws.collect::<Value>())
        .field("planted", Planted::all().map(|it| it.to_string()).collect::<Value>());
    if !arguments.latex {
        return Ok(Report { lines: text(), ..report });
    }
    let document = latex();
    Ok(report.field("latex", &document).line(document))
}

fn as_json(figure: &Figure) -> Value {
    let rules = figure.rules.iter().map(|rule| {
        let premises = figure.premises_of(rule);
        let premises = premises.map(|it| json!({ "name": it.name, "demands": it.demands }));
        json!({
            "name": rule.name, "premises": premises.collect::<Value>(),
            "given": rule.given, "conclusion": rule.conclusion,
        })
    });
    rules.collect()
}

fn text() -> Vec<String> {
    let mut lines = Vec::new();
    for figure in [&TYPING, &INTEGRITY] {
        lines.extend([figure.title, figure.notation, ""].map(String::from));
        for rule in figure.rules {
            let premises = figure.premises_of(rule);
            lines.extend(premises.map(|it| format!("  {:NAME$}  {}", it.name, it.demands)));
            lines.extend(rule.given.iter().map(|judgement| format!("  {judgement}")));
            lines.push(format!("  {} {}", "─".repeat(72), rule.name));
            lines.extend([format!("  {}", rule.conclusion), String::new()]);
        }
    }
    lines.extend([FLAWS, ""].map(String::from));
    lines.extend(flaws::ALL.iter().map(|it| format!("  {:NAME$}  {}", it.name, it.printed)));
    lines.extend(["", "Planted faults, for `zarf fuzz --plant`", ""].map(String::from));
    lines.extend(Planted::all().map(|it| format!("  {it}")));
    lines.extend(zarf_proofs::equiv::Flaw::ALL.iter().map(|it| format!("  {it}, with --equiv")));
    lines
}

fn latex() -> String {
    let mut document = Document::new();
    for figure in [&TYPING, &INTEGRITY] {
        document.section(figure.title);
        document.remark(figure.notation);
        for rule in figure.rules {
            figure.premises_of(rule).for_each(|it| document.line(it.name, it.demands));
            rule.given.iter().for_each(|judgement| document.line("", judgement));
            document.conclusion(rule.name, rule.conclusion);
        }
    }
    document.section(FLAWS);
    flaws::ALL.iter().for_each(|it| document.line(it.name, it.printed));
    document.finish()
}
