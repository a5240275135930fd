//! Diagnostics as text with the source quoted, and as JSON.

use std::io::IsTerminal;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;
use zarf_evidence::{Diagnostic, Sources, Span, Verdict};

#[derive(Serialize)]
pub(crate) struct JsonDiagnostic {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    premise: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
}

pub(crate) fn as_json(diagnostic: &Diagnostic, sources: &Sources) -> JsonDiagnostic {
    let place =
        diagnostic.span().and_then(|span| Some((sources.name(span.file()), sources.locate(span)?)));
    JsonDiagnostic {
        message: diagnostic.message().to_owned(),
        file: place.map(|(file, _)| file.to_owned()),
        line: place.map(|(_, at)| at.line),
        column: place.map(|(_, at)| at.column),
        word: diagnostic.word(),
        label: diagnostic.label().map(str::to_owned),
        rule: diagnostic.premise().map(|premise| premise.rule),
        premise: diagnostic.premise().map(|premise| premise.name),
        notes: diagnostic.notes().map(str::to_owned).collect(),
        help: diagnostic.help().map(str::to_owned),
    }
}

/// For standard error, in colour if that is a terminal.
pub(crate) fn as_text(diagnostic: &Diagnostic, verdict: Verdict, sources: &Sources) -> String {
    let is_coloured = std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    draw(&renderer, diagnostic, verdict, sources)
}

pub(crate) fn as_plain_text(
    diagnostic: &Diagnostic,
    verdict: Verdict,
    sources: &Sources,
) -> String {
    draw(&Renderer::plain(), diagnostic, verdict, sources)
}

fn draw(
    renderer: &Renderer,
    diagnostic: &Diagnostic,
    verdict: Verdict,
    sources: &Sources,
) -> String {
    let level = Level::ERROR.with_name(if verdict == Verdict::Fault { "fault" } else { "error" });
    let primary = diagnostic.span().map(|span| (AnnotationKind::Primary, span, diagnostic.label()));
    let related =
        diagnostic.related().map(|(span, label)| (AnnotationKind::Context, span, Some(label)));
    let marks: Vec<Mark> = primary
        .into_iter()
        .chain(related)
        .filter(|mark| sources.locate(mark.1).is_some())
        .collect();
    let quotes =
        marks.chunk_by(|one, next| is_near(one.1, next.1)).map(|marks| quote(marks, sources));

    let unplaced_label = diagnostic.label().filter(|_| primary.is_none()).map(str::to_owned);
    let premise = diagnostic
        .premise()
        .map(|it| format!("rule `{}`, premise `{}`: {}", it.rule, it.name, it.demands));
    let notes =
        unplaced_label.into_iter().chain(premise).chain(diagnostic.notes().map(str::to_owned));
    let group = Group::with_title(level.primary_title(diagnostic.to_string()))
        .elements(quotes)
        .elements(notes.map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help().map(|help| Level::HELP.message(help)));
    renderer.render(&[group])
}

type Mark<'a> = (AnnotationKind, Span, Option<&'a str>);

/// Only this many bytes of a span are underlined, and spans farther apart are quoted apart:
/// the renderer's time and output grow with what it is given.
const REACH: usize = 2000;

fn is_near(one: Span, other: Span) -> bool {
    one.file() == other.file() && one.bytes().start.abs_diff(other.bytes().start) <= REACH
}

/// The whole lines under some marks in one file.
fn quote<'a>(
    marks: &[Mark<'a>],
    sources: &'a Sources,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let (file, text) = (marks[0].1.file(), sources.text(marks[0].1.file()));
    let bytes = |span: Span| {
        span.bytes().start
            ..text.floor_char_boundary(span.bytes().end.min(span.bytes().start + REACH))
    };
    let (first, last) =
        marks.iter().map(|mark| bytes(mark.1)).fold((text.len(), 0), |(first, last), bytes| {
            (first.min(bytes.start), last.max(bytes.end))
        });
    let start = text[..first].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline + 1);
    let line = sources.locate(Span::new(file, start..start)).map_or(1, |at| at.line);
    let annotations = marks.iter().map(|&(kind, span, label)| {
        kind.span(bytes(span).start - start..bytes(span).end - start).label(label)
    });
    Snippet::source(&text[start..end])
        .line_start(line)
        .path(sources.name(file))
        .annotations(annotations)
}
