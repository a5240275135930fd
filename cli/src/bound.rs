//! `zarf bound`

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde::Serialize;
use serde_json::json;
use zarf_evidence::{Diagnostic, RuleSet, Sources, Verdict, nearest};
use zarf_isa::{Function, FunctionId, Listing, Pattern, Type};
use zarf_machine::strict::{MAX_HEAP, MAX_STACK};
use zarf_proofs::bound::{Bound, DEFAULT_FUEL, Event, Options, Place, Step, Timing, Unknown};

use crate::console::Console;
use crate::program::{Checker, Subject};
use crate::report::{Answer, Report};

pub(crate) const EXAMPLES: &str = "\
Examples:
  zarf bound examples/icd.zarf sample
  zarf bound examples/icd.zarf sample --live 200 --heap 512

Verdicts: bounded, unknown, rejected";

/// An analysis that uses this much fuel may take some gigabytes.
const MAX_FUEL: usize = 500_000_000;
/// The most calls of a cycle that are shown to people.
const SHOWN_CALLS: usize = 12;
/// The most characters of source that a line quotes, and the most levels that it is indented by.
const QUOTED: usize = 48;
const DEEPEST: usize = 16;

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(..=most as u64)
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// The function whose calls are bounded, for all arguments and all input
    function: String,
    /// The most words that are live at any collection. With it, the heap may be full when the call starts
    #[arg(long, value_name = "WORDS", value_parser = up_to(MAX_HEAP))]
    live: Option<usize>,
    /// The size of the machine's heap, which otherwise grows
    #[arg(long, value_name = "WORDS", value_parser = up_to(MAX_HEAP))]
    heap: Option<usize>,
    /// The words that the function's callers have on the stack, which a collection reads
    #[arg(long, value_name = "WORDS", default_value_t = 0, value_parser = up_to(MAX_STACK))]
    stack: usize,
    /// The steps that the analysis may take
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_FUEL as usize, value_parser = up_to(MAX_FUEL))]
    fuel: usize,
}

pub(crate) fn bound(arguments: &Arguments, console: &mut Console) -> Answer {
    let mut options = Options::default();
    (options.live, options.heap) = (arguments.live, arguments.heap);
    (options.stack, options.fuel) = (arguments.stack, arguments.fuel as u64);
    if let Some((live, heap)) = options.live.zip(options.heap).filter(|(live, heap)| live > heap) {
        return Err(Report::error(format!("{live} live words do not fit in a heap of {heap}")));
    }
    let subject = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources)?;
    Checker::before_running(&subject).check(&subject, Default::default()).outcome?;
    let timing = Timing::new(subject.binary()?)?;
    let program = timing.program();
    let name = arguments.function.as_str();
    let function = timing.function(name).ok_or_else(|| {
        Diagnostic::new(format!("the program has no function `{}`", name.escape_debug()))
            .with_suggestion(nearest(name, program.functions.iter().map(|it| it.name.as_str())))
    })?;
    let listing = Listing::new(program);
    let view = View { subject: &subject, sources: &console.sources, timing: &timing, listing };
    Ok(match timing.bound(function, &options) {
        Ok(bound) => view.bounded(function, &bound, &options),
        Err(unknown) => view.unknown(&unknown),
    })
}

fn returns_a_function(function: &Function) -> bool {
    function.signature.as_ref().is_some_and(|it| matches!(it.result.ty, Type::Arrow(..)))
}

/// A step of a path, or a call of a cycle.
#[derive(Serialize)]
struct Line {
    function: String,
    word: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycles: Option<u128>,
}

impl Line {
    fn location(&self) -> String {
        match self.file.as_ref().zip(self.line) {
            Some((file, line)) => format!("{file}:{line}"),
            None => format!("word {}", self.word),
        }
    }
}

/// The JSON fields of a bound's collector.
#[derive(Serialize)]
struct Share {
    cycles: u128,
    collections: u128,
    live: Option<u128>,
    argument_words: Option<u128>,
    fixed: u128,
    per_word: u128,
}

struct View<'a> {
    subject: &'a Subject,
    sources: &'a Sources,
    timing: &'a Timing,
    listing: Listing<'a>,
}

impl View<'_> {
    fn name(&self, function: FunctionId) -> String {
        self.timing.program()[function].name.to_string()
    }

    /// An instruction, quoted from the source after `keyword`, or else disassembled.
    fn line(&self, place: Place, keyword: &str) -> Line {
        let span = self.subject.span_of(place.word);
        let line = self.sources.locate(span).map(|at| at.line);
        let words: Vec<_> = self.sources.snippet(span).split_whitespace().take(QUOTED).collect();
        let mut text = match line {
            Some(_) => format!("{keyword}{}", words.join(" ")),
            None => self.listing.instruction(place.site),
        };
        if text.chars().count() > QUOTED {
            text = text.chars().take(QUOTED - 3).chain("...".chars()).collect();
        }
        let file = line.map(|_| self.sources.name(span.file()).to_owned());
        let function = self.name(place.site.function);
        Line { function, word: place.word, file, line, text, depth: None, cycles: None }
    }

    fn step(&self, step: &Step) -> Line {
        let line = Line { depth: Some(step.depth), ..self.line(step.place, "case ") };
        let branch = match step.event {
            Event::Call { function, cycles } => {
                return Line { text: self.name(function), cycles: Some(cycles), ..line };
            }
            Event::Branch(Some(Pattern::Literal(word))) => word.to_string(),
            Event::Branch(Some(Pattern::Constructor(id))) => {
                self.timing.program()[id].name.to_string()
            }
            Event::Branch(None) => "else".to_owned(),
        };
        Line { text: format!("{}: {branch}", line.text), ..line }
    }

    fn bounded(&self, function: FunctionId, bound: &Bound, options: &Options) -> Report {
        let name = &self.name(function);
        let Bound { cycles, entry, allocated, collector, path, .. } = bound;
        let lines: Vec<_> = path.steps.iter().map(|step| self.step(step)).collect();
        let body = cycles - entry - collector.cycles;
        let mut report =
            table(name, body, &lines).into_iter().fold(Report::new(Verdict::Bounded), Report::line);
        if !path.is_whole {
            report = report.line("  ... the rest of the path is left out");
        }
        report = report.line("");
        if returns_a_function(&self.timing.program()[function]) {
            report = report.line("its result is a function, and applying that is not counted");
        }
        let share = Share {
            cycles: collector.cycles,
            collections: collector.collections,
            live: collector.live,
            argument_words: collector.argument_words,
            fixed: collector.fixed,
            per_word: collector.per_word,
        };
        let condition = collector
            .argument_words
            .map(|words| format!("on arguments of at most {}, ", many(words, "word")))
            .unwrap_or_default();
        let summary = format!(
            "{condition}`{name}` takes at most {}: {} to call it, {} on this path, {} to collect",
            many(*cycles, "cycle"),
            grouped(*entry),
            grouped(body),
            grouped(collector.cycles)
        );
        memory(bound, options)
            .into_iter()
            .fold(report, Report::line)
            .summary(summary)
            .field("cycles", cycles)
            .field("entry", entry)
            .field("allocated", allocated)
            .field("collector", share)
            .field("path", lines)
            .field("path_is_whole", path.is_whole)
    }

    fn unknown(&self, unknown: &Unknown) -> Report {
        let report = Report::new(Verdict::Unknown);
        match unknown {
            Unknown::Recursion { calls, is_cut_off } => self.recursion(calls, *is_cut_off),
            Unknown::Closure(place) => {
                let line = self.line(*place, "");
                report
                    .line(format_args!("  {}  {}", line.location(), line.text))
                    .line("")
                    .line("to bound it for a closure of your choice, bound a function that passes that closure")
                    .summary(format_args!("`{}` applies a closure that may be any function", line.function))
                    .fields(json!({ "reason": "closure", "application": line }))
            }
            Unknown::Overflow => {
                report.summary("the bound does not fit in 128 bits").field("reason", "overflow")
            }
            _ => report
                .summary("the analysis ran out of fuel; try more --fuel")
                .field("reason", "fuel"),
        }
    }

    fn recursion(&self, calls: &[Place], is_cut_off: bool) -> Report {
        let lines: Vec<_> = calls.iter().map(|&place| self.line(place, "")).collect();
        let mut report = Report::new(Verdict::Unknown).line("the cycle of calls:");
        for line in lines.iter().take(SHOWN_CALLS) {
            report = report.line(format_args!(
                "  {}  in `{}`: {}",
                line.location(),
                line.function,
                line.text
            ));
        }
        let cycle: Vec<&str> = lines.iter().map(|line| line.function.as_str()).collect();
        let mut names: Vec<&str> = cycle.iter().copied().take(SHOWN_CALLS).collect();
        if cycle.len() > SHOWN_CALLS {
            report = report.line(format_args!("  ... and {} more", cycle.len() - SHOWN_CALLS));
            names.push("...");
        }
        names.extend(cycle.first());
        report = report.line("");
        if is_cut_off {
            report = report.line("its arguments were still changing at the limit; if a constant ends it, try more --fuel");
        }
        report
            .summary(format_args!("no bound was found for the recursion {}", names.join(" -> ")))
            .fields(json!({ "reason": "recursion", "cycle": cycle, "calls": lines }))
    }
}

/// The path, with each call's cycles, in columns.
fn table(name: &str, cycles: u128, lines: &[Line]) -> Vec<String> {
    let indented = |line: &Line| {
        format!("{}{}", "  ".repeat(1 + line.depth.unwrap_or(0).min(DEEPEST)), line.text)
    };
    let texts: Vec<_> = lines.iter().map(indented).collect();
    let first = grouped(cycles).len().max("cycles".len());
    let second = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let rows = lines.iter().zip(&texts).map(|(line, text)| {
        let cycles = line.cycles.map(grouped).unwrap_or_default();
        format!("{cycles:>first$}  {text:<second$}  {}", line.location())
    });
    let head = [
        format!("{:>first$}  the worst path", "cycles"),
        format!("{:>first$}  {name}", grouped(cycles)),
    ];
    head.into_iter().chain(rows).collect()
}

/// What the collector's share rests on.
fn memory(Bound { allocated, collector, .. }: &Bound, options: &Options) -> Vec<String> {
    if *allocated == 0 && collector.collections == 0 {
        return vec!["it allocates nothing, and never collects".to_owned()];
    }
    let (words, times) = (many(*allocated, "word"), many(collector.collections, "time"));
    let mut lines = vec![match collector.live {
        _ if collector.collections == 0 => {
            format!(
                "it allocates at most {words}, and does not collect if the heap has room for them"
            )
        }
        Some(live) => format!(
            "it allocates at most {words}, and collects at most {times}, with at most {} live",
            many(live, "word")
        ),
        None => format!(
            "it allocates at most {words}, and collects at most {times}; its arguments may fill the heap"
        ),
    }];
    lines.push(format!(
        "a collection takes at most {}, and {} for each live word",
        many(collector.fixed, "cycle"),
        collector.per_word
    ));
    if options.live.is_none() {
        lines.push(
            "the heap is taken to start with just the arguments; for any other, give --live WORDS"
                .to_owned(),
        );
    }
    lines
}

/// `12,345`
fn grouped(number: u128) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// As [`counted`](crate::report::counted), for numbers past 64 bits.
fn many(count: u128, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}
