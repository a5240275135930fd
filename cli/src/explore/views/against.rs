//! The small-step interpreter beside what someone else's implementation said of the same run.

use zarf_explorer::{Cell, Figure, Frames, Panel, Tone, View};
use zarf_isa::Inputs;

use super::Scene;
use super::run::Layers;
use super::small_step;
use crate::against::Lapse;
use crate::explore::lockstep::{self, Lockstep};
use crate::explore::window::Frame;
use crate::program::RunFlags;
use crate::report::Report;

/// How many outputs are listed before the first that differs.
const OUTPUTS: usize = 12;

/// It opens at the first output that the command does not write, or else at the end.
pub(in crate::explore) fn against(
    scene: Scene,
    inputs: &Inputs,
    flags: &RunFlags,
    lapse: &Lapse,
    frame: &mut Frame,
) -> Result<Option<View>, Report> {
    let options = lockstep::options(scene.opened, flags);
    let start = || Lockstep::new(scene.opened, inputs, &options, flags);
    let (mut survey, mut first) = (start(), None);
    while survey.ending().is_none() && survey.advance(false).is_some() {
        let Some(outputs) = survey.stepper.as_ref().map(|it| it.outputs()) else { return Ok(None) };
        let said = outputs.len().checked_sub(1).and_then(|last| lapse.reply.outputs.get(last));
        first = first.or((outputs.last() != said).then_some(survey.beats));
    }
    let (total, first) = (survey.beats, first.unwrap_or(survey.beats));
    let windows = frame.windows("step", 1..=total, first, &[], 1)?;

    let (mut lockstep, mut layers) = (start(), Layers::new("Disagreement", scene));
    for number in 1..=total {
        let beat = lockstep.advance(windows.keeps(number));
        let Some(beat) = beat.filter(|_| windows.keeps(number)) else { continue };
        layers.add(&beat, &lockstep, if number == first { Tone::Bad } else { Tone::Plain });
        if number == first {
            layers.view.event("the first difference", Tone::Bad);
        }
    }
    let Layers { mut view, source, rule, state, .. } = layers;
    windows.finish(&mut view);
    view.note("A command shows only its outputs and its ending, so it may have gone wrong at an earlier step.");
    let left =
        [Panel::frames("Small step", rule), Panel::frames("State after it", state).with_weight(2)];
    let right = [Panel::frames("Zarf and the command", comparison(&survey, lapse))];
    Ok(Some(view.column(1, [Panel::code("Source", source)]).column(1, left).column(1, right)))
}

fn comparison(ended: &Lockstep, lapse: &Lapse) -> Frames {
    let right = ended.stepper.as_ref().map_or(&[][..], |it| it.outputs());
    let (said, common) = (&lapse.reply.outputs, lapse.reply.common_outputs(right));
    let write = |outputs: &[(i32, i32)], at: usize, tone| match outputs.get(at) {
        Some((port, word)) => Cell::new(format!("{word} to port {port}"), tone),
        None => Cell::new("none", Tone::Muted),
    };
    let shown = common.saturating_sub(OUTPUTS)..(common + 1).min(right.len().max(said.len()));
    let rows = shown.map(|at| {
        let tone = if at == common { Tone::Bad } else { Tone::Plain };
        [format!("output {}", at + 1).into(), write(right, at, Tone::Plain), write(said, at, tone)]
    });
    let ending = [
        "ending".into(),
        ended.ending().map_or("".into(), small_step::ending),
        match lapse.reply.ending() {
            Some(ending) if common == right.len() => {
                Cell::new(format!("{ending:.1000}"), Tone::Bad)
            }
            Some(ending) => format!("{ending:.1000}").into(),
            None => Cell::new("none", Tone::Muted),
        },
    ];
    let heading = ["", "zarf", "the command"].map(|it| Cell::new(it, Tone::Muted));
    let complaints = lapse.stderr.iter().map(|line| [line.as_str().into()]);
    let figures = [
        Figure::table("", [heading].into_iter().chain(rows).chain([ending])),
        Figure::text(Cell::new(&lapse.violation.message, Tone::Bad)),
    ];
    let mut frames = Frames::new();
    let complaints =
        (!lapse.stderr.is_empty()).then(|| Figure::table("its standard error", complaints));
    frames.push(figures.into_iter().chain(complaints));
    frames
}
