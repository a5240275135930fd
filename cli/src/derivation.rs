//! `zarf check --derivation`
//!
//! A derivation is as deep as its function is long. So it is a list of numbered inferences, each of
//! which cites those that it follows from.

use serde::Serialize;
use zarf_checker::Options;
use zarf_checker::rules::{self, Judgement};
use zarf_evidence::{Sources, Verdict};

use crate::console::Console;
use crate::latex::Document;
use crate::program::Subject;
use crate::report::{Answer, Report};

/// Branches inside more `case`s than this are indented no further.
const DEEPEST: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Numbered judgements, each with its premises
    Text,
    /// A complete LaTeX document
    Latex,
}

#[derive(Serialize)]
struct Inference<'a> {
    number: usize,
    rule: &'static str,
    conclusion: &'a str,
    premises: Vec<Premise<'a>>,
    binds: Option<&'a str>,
    from: Vec<usize>,
    line: Option<usize>,
    #[serde(skip)]
    indent: usize,
}

#[derive(Serialize)]
struct Premise<'a> {
    name: &'static str,
    text: &'a str,
    holds: bool,
}

/// Puts the derivation ahead of the report, if that says `accepted`.
pub(crate) fn add_to(
    mut report: Report,
    subject: &Subject,
    options: Options,
    format: Format,
    console: &Console,
) -> Answer {
    if report.verdict != Verdict::Accepted {
        return Ok(report);
    }
    let derivation = rules::derive(subject.program()?, options, &subject.rules);
    derivation.verdict?;
    let inferences = numbered(&derivation.judgements, &console.sources);
    match (format, console.json) {
        (Format::Text, true) => return Ok(report.field("derivation", inferences)),
        (Format::Latex, true) => {
            return Ok(report.field("derivation", &inferences).field("latex", latex(&inferences)));
        }
        (Format::Text, false) => report.lines.insert(0, text(&inferences)),
        (Format::Latex, false) => {
            report.lines.iter_mut().for_each(|line| line.insert_str(0, "% "));
            report.lines.push(latex(&inferences));
        }
    }
    Ok(report)
}

fn numbered<'a>(judgements: &'a [Judgement], sources: &Sources) -> Vec<Inference<'a>> {
    let mut inferences: Vec<Inference> = Vec::with_capacity(judgements.len());
    // The positions of the judgements on the way to this one.
    let mut open: Vec<usize> = Vec::new();
    for (position, Judgement { step, premises, binds, .. }) in judgements.iter().enumerate() {
        while open.pop_if(|last| judgements[*last].step.depth >= step.depth).is_some() {}
        let mut indent = 0;
        if let Some(&parent) = open.last() {
            let parent = &mut inferences[parent];
            parent.from.push(position + 1);
            indent = parent.indent + usize::from(!parent.rule.starts_with("let"));
        }
        open.push(position);
        let premises = premises.iter();
        inferences.push(Inference {
            number: position + 1,
            rule: step.rule,
            conclusion: &step.text,
            premises: premises
                .map(|it| Premise { name: it.premise.name, text: &it.text, holds: it.holds })
                .collect(),
            binds: binds.as_deref(),
            from: Vec::new(),
            line: sources.locate(step.span).map(|at| at.line),
            indent,
        });
    }
    inferences
}

impl Inference<'_> {
    /// What stands above the bar, each with its label.
    fn above(&self) -> impl Iterator<Item = (&'static str, String)> {
        let premises = self.premises.iter().map(|it| match it.holds {
            true => (it.name, it.text.to_owned()),
            false => (it.name, format!("does not hold, and is dropped: {}", it.text)),
        });
        let from: Vec<String> = self.from.iter().map(|number| format!("({number})")).collect();
        premises
            .chain(self.binds.map(|binding| ("binds", binding.to_owned())))
            .chain((!from.is_empty()).then(|| ("from", from.join(" "))))
    }
}

fn text(inferences: &[Inference]) -> String {
    let width = inferences.len().to_string().len() + 2;
    let mut text = String::new();
    for inference @ Inference { number, rule, conclusion, indent, .. } in inferences {
        let (number, margin) = (format!("({number})"), "  ".repeat(DEEPEST.min(*indent)));
        if *indent == 0 && !text.is_empty() {
            text.push('\n');
        }
        text += &format!("{number:>width$} {rule:<13} {margin}{conclusion}\n");
        for (label, line) in inference.above() {
            text += &format!("{:width$} {:13} {margin}    {label}: {line}\n", "", "");
        }
    }
    text
}

fn latex(inferences: &[Inference]) -> String {
    let mut document = Document::new();
    document.section("Typing derivation");
    for inference @ Inference { number, rule, conclusion, .. } in inferences {
        inference.above().for_each(|(label, line)| document.line(label, &line));
        document.conclusion(&format!("({number}) {rule}"), conclusion);
    }
    document.finish()
}
