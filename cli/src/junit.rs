//! A report as JUnit XML, which CI services show as tests.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use xml::writer::{self, EmitterConfig, EventWriter, XmlEvent};
use zarf_evidence::{Named, Sources, Status, Verdict};

use crate::report::Report;
use crate::{files, render};

/// The fields that list the parts of an answer: those of `verify` and of `prove`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Parts {
    stages: Vec<Part>,
    properties: Vec<Part>,
}

#[derive(Deserialize)]
struct Part {
    name: String,
    verdict: String,
    #[serde(default, alias = "statement")]
    detail: String,
}

impl Part {
    /// The element that marks it. No answer is an error and not a skipped test, so that a build does not pass on it.
    fn trouble(&self) -> Option<&'static str> {
        match Verdict::from_name(&self.verdict).map(Verdict::status) {
            Some(Status::Holds) => None,
            Some(Status::Fails) => Some("failure"),
            _ => Some("error"),
        }
    }
}

/// Reads the flag. No input of any command ends in `.xml`, so a slip cannot write over one.
pub(crate) fn path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        _ if !text.ends_with(".xml") => Err("its name must end in .xml".to_owned()),
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}

/// The flag's value on a command line that could not be parsed.
pub(crate) fn named() -> Option<PathBuf> {
    let mut words = std::env::args_os().map(|word| word.into_string().unwrap_or_default());
    let flag = words.find(|word| word == "--junit" || word.starts_with("--junit="))?;
    path(&flag.strip_prefix("--junit=").map(str::to_owned).or_else(|| words.next())?).ok()
}

/// Writes the file, and gives the report back: as an error, if the file could not be written.
pub(crate) fn write(path: &Path, report: Report, sources: &Sources, time: Duration) -> Report {
    let words = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned());
    let command = ["zarf".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join(" ");
    let xml = document(&command, &report, sources, time).expect("memory takes every write");
    match files::write(path, xml) {
        Ok(()) => report,
        Err(failure) => report.spoilt(failure),
    }
}

fn document(
    command: &str,
    report: &Report,
    sources: &Sources,
    time: Duration,
) -> writer::Result<Vec<u8>> {
    let object = format!("{{{}}}", report.fields.trim_start_matches(','));
    let Parts { stages: mut parts, properties } = serde_json::from_str(&object).unwrap_or_default();
    parts.extend(properties);
    let whole = Part {
        name: command.to_owned(),
        verdict: report.verdict.to_string(),
        detail: report.cause(),
    };
    if parts.iter().all(|part| part.trouble() != whole.trouble()) {
        parts.push(whole);
    }
    let causes =
        report.diagnostics.iter().map(|it| render::as_plain_text(it, report.verdict, sources));
    let printed = causes.chain(report.lines.iter().cloned()).collect::<Vec<_>>().join("\n");

    let count = |kind| parts.iter().filter(|it| it.trouble() == Some(kind)).count().to_string();
    let totals = [
        ("name", command.to_owned()),
        ("tests", parts.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("time", format!("{:.3}", time.as_secs_f64())),
    ];
    let mut xml = EmitterConfig::new().perform_indent(true).create_writer(Vec::new());
    open(&mut xml, "testsuites", &totals)?;
    open(&mut xml, "testsuite", &totals)?;
    for part in &parts {
        let message = format!("{}: {}", part.verdict, part.detail);
        open(
            &mut xml,
            "testcase",
            &[("name", part.name.clone()), ("classname", command.to_owned())],
        )?;
        let text = match part.trouble() {
            None => open(&mut xml, "system-out", &[]).and(Ok(&message)),
            Some(kind) => {
                let attributes = [("type", part.verdict.clone()), ("message", message.clone())];
                open(&mut xml, kind, &attributes).and(Ok(&printed))
            }
        };
        xml.write(XmlEvent::characters(&legal(text?)))?;
        close_two(&mut xml)?;
    }
    close_two(&mut xml)?;
    Ok([xml.into_inner(), vec![b'\n']].concat())
}

fn open(
    xml: &mut EventWriter<Vec<u8>>,
    name: &str,
    attributes: &[(&str, String)],
) -> writer::Result<()> {
    let values: Vec<_> = attributes.iter().map(|(key, value)| (*key, legal(value))).collect();
    xml.write(
        values
            .iter()
            .fold(XmlEvent::start_element(name), |tag, (key, value)| tag.attr(*key, value)),
    )
}

fn close_two(xml: &mut EventWriter<Vec<u8>>) -> writer::Result<()> {
    (0..2).try_for_each(|_| xml.write(XmlEvent::end_element()))
}

/// Replaces the characters that XML 1.0 cannot hold, even escaped.
fn legal(text: &str) -> String {
    let is_legal = |c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    text.chars().map(|c| if is_legal(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}
