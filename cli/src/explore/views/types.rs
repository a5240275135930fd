//! A typing derivation, beside what the BEU made of the binary.

use zarf_checker::rules::{self, Derivation};
use zarf_checker::{Options, stream};
use zarf_evidence::{Diagnostic, Named, Sources};
use zarf_explorer::{Cell, Code, Figure, Frames, Mark, Panel, Place, Tone, Tree, View};
use zarf_hardware::{Bench, State, Verdict};

use zarf_isa::Binary;

use super::words::Words;
use super::{KEYWORDS, Scene, row};
use crate::explore::window::Frame;
use crate::report::{Report, counted};

/// The most conditions, and the most deeper judgements, above one line.
const PREMISES: usize = 8;
/// How many of the BEU's last states are listed.
const STATES: usize = 6;

pub(in crate::explore) fn types(
    scene: Scene,
    lazy: bool,
    frame: &mut Frame,
) -> Result<View, Report> {
    let options = Options::default().with_lazy(lazy);
    let hardware =
        scene.opened.binary.as_ref().map(|it| beu(it.image(), Some(it), lazy)).unwrap_or_default();
    let Some(program) = &scene.opened.program else { return Ok(only_hardware(hardware)) };
    let derivation = rules::derive(program, options, &scene.opened.rules);
    let (judgements, failure) = (&derivation.judgements, derivation.failure());
    let waived = judgements.iter().position(|it| it.premises.iter().any(|it| !it.holds));
    let main = judgements.iter().position(|it| it.step.span == program[program.main].span);
    let focus = failure.or(waived).or(main).unwrap_or(0) as u64 + 1;
    let windows = frame.windows("judgement", 1..=judgements.len() as u64, focus, &[], 2)?;

    let mut view = View::new(if failure.is_some() { "Rejection" } else { "Types" }, "judgement");
    let (mut source, mut frames, mut tree) =
        (scene.source(), Frames::new(), Tree::new().with_flush_chains());
    let children = children(&derivation);
    for (index, judgement) in
        judgements.iter().enumerate().filter(|it| windows.keeps(it.0 as u64 + 1))
    {
        let position = view.push(index as u64 + 1, judgement.step.rule);
        let refusal = derivation
            .verdict
            .as_ref()
            .err()
            .filter(|_| failure == Some(index))
            .map(|it| it.diagnostic());
        let broken = judgement.premises.iter().rev().find(|it| !it.holds).map(|it| it.premise.name);
        let tone = match (refusal, broken) {
            (Some(_), _) => Tone::Bad,
            (_, Some(_)) => Tone::Notice,
            _ => Tone::Plain,
        };
        if tone != Tone::Plain {
            let how = if refusal.is_some() { "fails" } else { "fails, but is switched off" };
            view.event(format!("{} {how}", broken.unwrap_or("the check")), tone);
        }
        tree.push(position, &judgement.step, tone);
        let marks = match refusal {
            Some(diagnostic) => marks(diagnostic, &mut source, scene.sources),
            None => Vec::from_iter(scene.mark(&mut source, judgement.step.span, tone)),
        };
        source.push(marks);
        frames.push(
            [rule(&derivation, index, &children[index], tone)]
                .into_iter()
                .chain(refusal.into_iter().flat_map(remarks)),
        );
    }
    windows.finish(&mut view);
    Ok(view
        .column(9, [Panel::code("Source", source)])
        .column(
            11,
            [
                Panel::frames("Rule", frames).with_weight(2),
                Panel::tree("Typing derivation", tree).with_weight(3),
            ],
        )
        .column(7, hardware))
}

/// The first few judgements right above each.
fn children(derivation: &Derivation) -> Vec<Vec<usize>> {
    let (mut children, mut path) =
        (vec![Vec::new(); derivation.judgements.len()], Vec::<usize>::new());
    for (index, judgement) in derivation.judgements.iter().enumerate() {
        path.truncate(judgement.step.depth);
        if let Some(&parent) = path.last().filter(|&&parent| children[parent].len() < PREMISES) {
            children[parent].push(index);
        }
        path.push(index);
    }
    children
}

fn rule(derivation: &Derivation, index: usize, children: &[usize], tone: Tone) -> Figure {
    let judgement = &derivation.judgements[index];
    let conditions =
        judgement.premises.iter().skip(judgement.premises.len().saturating_sub(PREMISES));
    let conditions = conditions.map(|it| {
        (it.premise.name.to_owned(), Cell::new(&it.text, if it.holds { Tone::Good } else { tone }))
    });
    let binds = judgement.binds.iter().map(|it| ("binds".to_owned(), it.as_str().into()));
    let deeper = children
        .iter()
        .map(|&child| (String::new(), derivation.judgements[child].step.text.as_str().into()));
    Figure::rule(
        Cell::new(judgement.step.rule, tone),
        conditions.chain(binds).chain(deeper),
        judgement.step.text.as_str(),
    )
}

fn marks(diagnostic: &Diagnostic, code: &mut Code, sources: &Sources) -> Vec<Mark> {
    let own = diagnostic
        .span()
        .map(|span| (span, diagnostic.label().unwrap_or(diagnostic.message()), Tone::Bad));
    let all = own
        .into_iter()
        .chain(diagnostic.related().map(|(span, label)| (span, label, Tone::Notice)));
    all.filter_map(|(span, label, tone)| {
        Some(Mark::new(code.place(sources, span)?, tone).with_label(label))
    })
    .collect()
}

fn remarks(diagnostic: &Diagnostic) -> impl Iterator<Item = Figure> {
    let cause = match diagnostic.premise() {
        Some(it) => Cell::new(format!("`{}` demands that {}.", it.name, it.demands), Tone::Plain),
        None => Cell::new(diagnostic.message(), Tone::Bad),
    };
    let rest = diagnostic.notes().chain(diagnostic.help()).map(|it| Cell::new(it, Tone::Muted));
    [cause].into_iter().chain(rest).map(Figure::text)
}

/// The BEU's verdict, with the word and the state at which it refused.
fn beu(image: &[u32], binary: Option<&Binary>, lazy: bool) -> Vec<Panel> {
    let words = binary.map_or_else(|| Words::bare(image), Words::of);
    let (mut states, mut cycle) = (Vec::<(u64, State)>::new(), 0);
    let check = Bench::new().check_observed(image, lazy, |state| {
        if states.last().is_none_or(|last| last.1 != state) {
            states.drain(..states.len().saturating_sub(STATES - 1));
            states.push((cycle, state));
        }
        cycle += 1;
    });
    let (mut listing, mut figures) = (words.listing(), Vec::new());
    match check.verdict {
        Verdict::Passed => figures.push(Figure::text(Cell::new(
            format!("The BEU passed it, in {}.", counted(check.cycles, "cycle")),
            Tone::Good,
        ))),
        Verdict::Refused { word, reason } | Verdict::OutOfMemory { word, reason } => {
            let last =
                states.iter().rev().find(|it| !matches!(it.1, State::Failed | State::Passed));
            let state = last.map_or("", |it| it.1.name());
            let rows = [
                row("word", word.to_string(), Tone::Bad),
                row("state", state, Tone::Bad),
                row("reason", reason.name(), Tone::Plain),
            ];
            figures.push(Figure::table("refused at", rows));
            figures.extend(words.fields(word));
            let visit = |it: &(u64, State)| {
                row(
                    format!("cycle {}", it.0),
                    it.1.name(),
                    if Some(it) == last { Tone::Bad } else { Tone::Plain },
                )
            };
            figures.push(Figure::table("its last states", states.iter().map(visit)));
            listing.push([Mark::new(Place::line(word), Tone::Bad)]);
        }
    }
    let options = Options::default().with_lazy(lazy);
    if let Err(refusal) =
        binary.map_or_else(|| stream::check(image, options), |it| stream::check_binary(it, options))
    {
        figures.push(Figure::text(Cell::new(
            format!("The streaming checker says: {}", refusal.diagnostic().message()),
            Tone::Muted,
        )));
    }
    let mut frames = Frames::new();
    frames.push(figures);
    vec![
        Panel::frames("Binary Exclusion Unit", frames).with_weight(0),
        Panel::code("Binary", listing),
    ]
}

fn only_hardware(panels: Vec<Panel>) -> View {
    let mut view = View::new("Binary", "step");
    view.push(1, "");
    view.note("No source text says what this binary does, so it has no derivation.");
    panels.into_iter().fold(view, |view, panel| view.column(1, [panel.with_weight(1)]))
}

/// An image whose lengths contradict one another.
pub(in crate::explore) fn bare_image(image: &[u32]) -> View {
    only_hardware(beu(image, None, false))
}

/// A program whose names do not resolve.
pub(in crate::explore) fn unresolved(errors: &[Diagnostic], sources: &Sources) -> View {
    let mut view = diagnostics(errors, Code::new().with_syntax(&KEYWORDS, "--"), sources);
    view.note("Its names do not resolve, so it has no derivation and no binary.");
    view
}

/// Each error on the source, with its cause.
pub(crate) fn diagnostics(errors: &[Diagnostic], mut source: Code, sources: &Sources) -> View {
    let (mut view, mut frames) = (View::new("Rejection", "error"), Frames::new());
    for (number, diagnostic) in (1..).zip(errors) {
        view.push(number, "");
        let marks = marks(diagnostic, &mut source, sources);
        source.push(marks);
        frames.push(remarks(diagnostic));
    }
    view.column(2, [Panel::code("Source", source)]).column(1, [Panel::frames("Cause", frames)])
}
