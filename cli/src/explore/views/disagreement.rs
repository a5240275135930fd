//! Two engines side by side, at the first step where they differ.

use std::ops::ControlFlow;

use zarf_evidence::Step;
use zarf_explorer::{Cell, Figure, Frames, Panel, Tone, View};
use zarf_isa::{Agreement, Ending, Inputs, Program, Run, Site};
use zarf_machine::strict::{Contents, Machine};
use zarf_semantics::small::{Control, Stepper};
use zarf_semantics::{Options, Value};

use super::run::Layers;
use super::{Scene, big_step, small_step};
use crate::diff;
use crate::explore::lockstep::{self, Beat, Lockstep, Reduction};
use crate::explore::window::Frame;
use crate::program::{Engine, Ran, RunFlags};
use crate::report::Report;

/// How many steps are shown after the first difference.
const AFTERMATH: u64 = 100;

/// The small-step interpreter beside an engine that it disagrees with, if there is one.
pub(in crate::explore) fn disagreement(
    scene: Scene,
    inputs: &Inputs,
    flags: &RunFlags,
    frame: &mut Frame,
) -> Result<Option<View>, Report> {
    let (Some(program), Some(_)) = (&scene.opened.program, &scene.opened.map) else {
        return Ok(None);
    };
    let runs = diff::on_every_engine(scene.subject, inputs, flags)?;
    let Some(small) = runs.iter().find(|it| it.engine == Engine::Small) else { return Ok(None) };
    let differs = |run: &Run| {
        matches!(small.run.compare(run), Agreement::OutputsDiffer(_) | Agreement::EndingsDiffer)
    };
    let Some(other) = runs.iter().rev().find(|it| differs(&it.run)) else { return Ok(None) };

    let options = lockstep::options(scene.opened, flags);
    let start = || Lockstep::new(scene.opened, inputs, &options, flags);
    let mut survey = start();
    let first = match other.engine {
        Engine::Big => against_big(scene, program, inputs, &options, &other.run, &mut survey),
        _ => against_machine(scene, &mut survey),
    };
    while survey.beats < first + AFTERMATH && survey.advance(false).is_some() {}
    let total = survey.beats;
    let windows = frame.windows("step", 1..=total, first, &[], 1)?;

    let (mut lockstep, mut layers) = (start(), Layers::new("Disagreement", scene));
    let mut numbers = Vec::new();
    for number in 1..=total {
        let beat = lockstep.advance(windows.keeps(number));
        let Some(beat) = beat.filter(|_| windows.keeps(number)) else { continue };
        layers.add(&beat, &lockstep, if number == first { Tone::Bad } else { Tone::Plain });
        numbers.push(number);
        if number == first {
            layers.view.event("the first difference", Tone::Bad);
        }
    }
    if lockstep.advance(false).is_some() {
        layers.view.note(format!("This view stops {AFTERMATH} steps after the first difference."));
    }

    let Layers { mut view, source, rule, state, instruction, memory, positions, .. } = layers;
    windows.finish(&mut view);
    let (upper, lower) = if other.engine == Engine::Big {
        let steps = big_step::steps(program, inputs, &options, &positions);
        let frames = big_frames(&steps, &numbers, first, &other.run.ending);
        (Panel::frames("Big step", frames), Panel::tree("Derivation", big_step::tree(&steps)))
    } else {
        (Panel::frames("Machine step", instruction), Panel::frames("Stack and heap", memory))
    };
    let left = [
        outcome(small),
        Panel::frames("Small step", rule),
        Panel::frames("State after it", state).with_weight(2),
    ];
    let right = [outcome(other), upper, lower.with_weight(2)];
    Ok(Some(view.column(1, [Panel::code("Source", source)]).column(1, left).column(1, right)))
}

fn outcome(ran: &Ran) -> Panel {
    let mut frames = Frames::new();
    frames.push([Figure::text(small_step::ending(&ran.run.ending))]);
    Panel::frames(format!("{}: how it ends", ran.engine.title()), frames).with_weight(0)
}

/// The big steps that go with each of the view's steps, whose `numbers` these are.
fn big_frames(
    steps: &[(usize, Step, Tone)],
    numbers: &[u64],
    first: u64,
    ending: &Ending,
) -> Frames {
    let mut frames = Frames::new();
    for (position, &number) in numbers.iter().enumerate() {
        let here = steps.iter().filter(|it| it.0 == position && it.2 == Tone::Plain);
        let figures: Vec<_> =
            here.map(|it| Figure::rule(it.1.rule, [], it.1.text.as_str())).collect();
        if !figures.is_empty() {
            frames.push(figures);
        } else if number >= first && steps.last().is_none_or(|it| it.0 < position) {
            frames.push([Figure::text(small_step::ending(ending))]);
        } else {
            frames.push([Figure::text(Cell::new("It has no step here.", Tone::Muted))]);
        }
    }
    frames
}

/// The first beat at which the two are at different instructions, bind or write different values, or
/// one stops alone; or else the last.
fn against_machine(scene: Scene, lockstep: &mut Lockstep) -> u64 {
    while let Some(Beat { number, reduction, execution }) = lockstep.advance(false) {
        let (Some(step), Some(stepper), Some(machine)) =
            (reduction, &lockstep.stepper, &lockstep.machine)
        else {
            return number;
        };
        let site = |word| scene.opened.map.as_ref()?.site(word);
        let is_stopped =
            |ending: Option<&Ending>| ending.is_some_and(|it| !matches!(it, Ending::Finished(_)));
        if execution.as_ref().is_some_and(|it| site(it.word) != step.site())
            || (is_stopped(stepper.ending()) || is_stopped(machine.ending()))
                && stepper.ending() != machine.ending()
            || stepper.outputs().len() == machine.outputs().len()
                && stepper.outputs().last() != machine.outputs().last()
            || execution.is_some() && binds_otherwise(scene, &step, stepper, machine)
        {
            return number;
        }
    }
    lockstep.beats
}

/// Whether a `let` that calls no function has bound values that differ at the top.
fn binds_otherwise(scene: Scene, step: &Reduction, stepper: &Stepper, machine: &Machine) -> bool {
    let (Control::Instruction(site), Control::Instruction(next)) =
        (&step.control, stepper.control())
    else {
        return false;
    };
    let (Some(program), Some(binary)) = (&scene.opened.program, &scene.opened.binary) else {
        return false;
    };
    let has_bound = *next == Site { position: site.position + 1, ..*site };
    let word = has_bound.then(|| machine.frames().next()?.locals.last().copied()).flatten();
    match (stepper.environment().last(), word.map(|word| machine.contents(word))) {
        (Some(Value::Int(one)), Some(Contents::Int(other))) => *one != other,
        (Some(Value::Data(one)), Some(Contents::Data { constructor, .. })) => {
            program[one.head()].name != binary.name(constructor)
        }
        (Some(Value::Closure(one)), Some(Contents::Closure { arguments, .. })) => {
            one.values().len() != arguments.len()
        }
        (one, other) => one.is_some() && other.is_some(),
    }
}

/// The first beat at which the two are at different instructions, one stops alone, or the small-step
/// interpreter writes what the big-step one does not; or else the last.
fn against_big(
    scene: Scene,
    program: &Program,
    inputs: &Inputs,
    options: &Options,
    big: &Run,
    lockstep: &mut Lockstep,
) -> u64 {
    let mut has_differed = false;
    big_step::follow(program, inputs, options, |instruction, step| {
        while lockstep.instructions < instruction && !has_differed {
            let reduction = lockstep.advance(false).and_then(|it| it.reduction);
            let site = reduction.filter(|it| it.rule.is_some()).map(|it| it.site());
            let outputs = lockstep.stepper.as_ref().map_or(&[][..], |it| it.outputs());
            has_differed = site.is_none()
                || outputs
                    .last()
                    .is_some_and(|last| big.outputs.get(outputs.len() - 1) != Some(last))
                || lockstep.instructions == instruction
                    && site.flatten().map(|it| scene.opened.span(it)) != Some(step.span);
        }
        if has_differed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    // The big-step interpreter has stopped, so the difference is at the next instruction.
    let instructions = lockstep.instructions;
    while !has_differed
        && lockstep.instructions == instructions
        && lockstep.advance(false).is_some()
    {}
    lockstep.beats
}

#[cfg(test)]
mod tests {
    use zarf_evidence::{RuleSet, Sources};
    use zarf_isa::assemble_mapped;

    use super::*;
    use crate::explore::finding::Limits;
    use crate::explore::opened::Opened;
    use crate::program::Subject;

    const SOURCE: &str = "data T = A | B
        fun pick (t : T) : Int = case t of { A => result (add 10 0)  B => result (add 20 0) }
        fun main : Int =
          let a = add 1 2 in  let b = 7 in  let t = A in  let c = pick t in
          let d = putint 3 b in  let e = add a c in  result (add e d)";

    /// The instruction at which the interpreter on `SOURCE` parts from a machine or a big-step
    /// interpreter that runs it with one change, as a faulty one would.
    fn first_difference(old: &str, new: &str, other: Engine) -> String {
        let (mut sources, rules) = (Sources::new(), RuleSet::mended());
        let mut load =
            |text: &str| zarf_isa::load(&mut sources, "a.zarf".as_ref(), text, &rules).unwrap();
        let (program, changed) = (load(SOURCE), load(&SOURCE.replace(old, new)));
        let (binary, map) = assemble_mapped(&changed).unwrap();
        let subject = Subject::of(program.clone(), rules.clone());
        let opened =
            Opened { rules, program: Some(program.clone()), binary: Some(binary), map: Some(map) };
        let scene = Scene { subject: &subject, opened: &opened, sources: &sources };
        let flags =
            Limits { fuel: 1000, heap: None, unchecked: false, lazy: false }.flags().ok().unwrap();
        let (inputs, options) = (Inputs::new(), lockstep::options(&opened, &flags));
        let start = || Lockstep::new(&opened, &inputs, &options, &flags);
        let first = match other {
            Engine::Big => {
                let run = zarf_semantics::big::run(&changed, &inputs, &options);
                against_big(scene, &program, &inputs, &options, &run, &mut start())
            }
            _ => against_machine(scene, &mut start()),
        };
        let mut again = start();
        let beat = std::iter::from_fn(|| again.advance(false)).find(|it| it.number == first);
        let site = beat.unwrap().reduction.unwrap().site().unwrap();
        zarf_isa::Listing::new(&program).instruction(site)
    }

    #[test]
    fn the_view_opens_where_the_engines_part() {
        for (old, new, other, instruction) in [
            ("add 1 2", "sub 1 2", Engine::Strict, "let a = add 1 2"),
            ("b = 7", "b = 8", Engine::Strict, "let b = 7"),
            ("t = A", "t = B", Engine::Strict, "let t = A"),
            ("add 10 0", "add 11 0", Engine::Strict, "add 10 0"),
            ("putint 3", "putint 4", Engine::Strict, "let d = putint 3 b"),
            ("add a c", "add a t", Engine::Strict, "let e = add a c"),
            ("putint 3", "putint 4", Engine::Big, "let d = putint 3 b"),
            ("", "", Engine::Strict, "result"),
        ] {
            let found = first_difference(old, new, other);
            assert!(found.contains(instruction), "with `{new}`, it opens at `{found}`");
        }
    }
}
