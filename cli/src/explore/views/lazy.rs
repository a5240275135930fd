//! A lazy run: the machine with its continuations and its Name Table, and the rules of call by need.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use zarf_evidence::{Span, Step};
use zarf_explorer::{Cell, Figure, Frames, Mark, Panel, Place, Record, Tone, View};
use zarf_isa::{Binary, Ending, Inputs, Program};
use zarf_machine::lazy::{self, Machine, Slot};
use zarf_semantics::need;

use super::words::Words;
use super::{Scene, small_step};
use crate::explore::window::Frame;
use crate::program::{ENDLESS_NODES, RunFlags};
use crate::report::{Report, counted};

/// The most roots, names and slots of either that are drawn.
const ROOTS: usize = 6;
const NAMES: usize = 16;
const SLOTS: usize = 6;

/// A view for each lazy engine that can run the program.
pub(in crate::explore) fn lazy_run(
    scene: Scene,
    inputs: &Inputs,
    flags: &RunFlags,
    frame: &mut Frame,
) -> Result<Vec<View>, Report> {
    let (binary, program) = (scene.opened.binary.as_ref(), scene.opened.program.as_ref());
    let machine = binary.map(|it| on_machine(scene, it, inputs, flags, frame));
    let reference = program.map(|it| by_need(scene, it, inputs, flags, frame));
    machine.into_iter().chain(reference).collect()
}

fn on_machine(
    scene: Scene,
    binary: &Binary,
    inputs: &Inputs,
    flags: &RunFlags,
    frame: &mut Frame,
) -> Result<View, Report> {
    let options = lazy::Options::default().with_fuel(flags.fuel).with_heap(flags.heap);
    let mut machine = Machine::new(binary, inputs, options);
    let (total, faults, first_collection) = survey(machine.clone());
    let focus = if faults { total } else { 1 };
    let windows = frame.windows("move", 1..=total, focus, first_collection.as_slice(), 1)?;

    let (mut view, mut source) = (View::new("Lazy run", "move"), scene.source());
    let (mut listing, mut moves, mut memory) =
        (Words::of(binary).listing(), Frames::new(), Frames::new());
    for number in 1..=total {
        if !windows.keeps(number) {
            machine.step();
            continue;
        }
        let (collections, written) = (machine.collections(), machine.outputs().len());
        let mut at = 0;
        let step = machine.step_traced(|word| {
            at = word;
            let site = scene.opened.map.as_ref().and_then(|map| map.site(word));
            site.map_or(Span::NONE, |site| scene.opened.span(site))
        });
        let step = step.unwrap_or(Step::new("no move", 0, Span::NONE, ""));
        let tone = if faults && number == total { Tone::Bad } else { Tone::Plain };
        view.push(number, step.rule);
        let mark = scene.mark(&mut source, step.span, tone);
        source.push(mark);
        listing.push([Mark::new(Place::line(at), tone)]);
        let ending = machine.ending().map(|it| Figure::text(ending(it)));
        let figures = [Figure::rule(step.rule, [], step.text)].into_iter().chain(ending);
        moves.push(figures.chain(small_step::outputs(machine.outputs())));
        memory.push([totals(&machine), graph(&machine)]);
        if let Some(ending) = machine.ending() {
            view.event(ending.verdict(), small_step::ending_tone(ending));
        } else if machine.collections() > collections {
            view.event("collection", Tone::Notice);
        } else if machine.outputs().len() > written {
            view.event(format!("output {}", written + 1), Tone::Fresh);
        }
    }
    windows.finish(&mut view);
    let code = [
        Panel::code("Source", source).with_weight(3),
        Panel::code("Binary", listing).with_weight(2),
    ];
    let state = [
        Panel::frames("Move", moves),
        Panel::frames("Continuations and Name Table, after it", memory).with_weight(4),
    ];
    Ok(view.column(2, code).column(3, state))
}

/// How many moves a run has, whether it faults, and the move of its first collection.
fn survey(mut machine: Machine) -> (u64, bool, Option<u64>) {
    let (mut total, mut first_collection) = (1, None);
    while machine.step() {
        first_collection = first_collection.or((machine.collections() > 0).then_some(total));
        total += 1;
    }
    (total, matches!(machine.ending(), Some(Ending::Fault(_))), first_collection)
}

fn ending(ending: &Ending) -> Cell {
    match ending {
        Ending::Finished(value) => {
            small_step::ending(&Ending::Finished(value.shortened(ENDLESS_NODES)))
        }
        ending => small_step::ending(ending),
    }
}

fn totals(machine: &Machine) -> Figure {
    let parts = [
        counted(machine.cycles(), "cycle"),
        format!("heap {}", counted(machine.heap_used(), "word")),
        counted(machine.collections(), "collection"),
    ];
    Figure::text(Cell::new(parts.join(" · "), Tone::Muted))
}

/// The top of the stack, and the names nearest to it. Each name is drawn as the object that it stands for.
fn graph(machine: &Machine) -> Figure {
    let (mut records, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), VecDeque::new());
    let mut filled = |mut record: Record, slots: &[Slot], pending: &mut VecDeque<usize>| {
        for slot in slots.iter().take(SLOTS) {
            let name = if let Slot::Name(name) = *slot { Some(name) } else { None };
            pending.extend(name.filter(|&name| seen.insert(name)));
            let tone = if name.is_some() { Tone::Muted } else { Tone::Plain };
            record.push("", Cell::new(slot.to_string(), tone), name.map(|it| it as u64));
        }
        if slots.len() > SLOTS {
            record.push("", Cell::new("…", Tone::Muted), None);
        }
        record
    };
    for (depth, root) in machine.roots().take(ROOTS + 1).enumerate() {
        let tone = if depth == 0 { Tone::Fresh } else { Tone::Plain };
        records.push(match depth {
            ROOTS => Record::root(Cell::new("… more continuations", Tone::Muted)),
            _ => filled(Record::root(Cell::new(root.title, tone)), &root.slots, &mut pending),
        });
    }
    for _ in 0..NAMES {
        let Some(name) = pending.pop_front() else { break };
        let entry = machine.entry(name);
        records.push(filled(Record::at(name as u64, entry.title), &entry.slots, &mut pending));
    }
    Figure::graph(records)
}

fn by_need(
    scene: Scene,
    program: &Program,
    inputs: &Inputs,
    flags: &RunFlags,
    frame: &mut Frame,
) -> Result<View, Report> {
    let options = zarf_semantics::Options::default().with_fuel(flags.fuel);
    let run = need::run(program, inputs, &options);
    let (total, faults) = (run.steps.max(1), matches!(run.ending, Ending::Fault(_)));
    let windows = frame.windows("step", 1..=total, if faults { total } else { 1 }, &[], 1)?;
    let (mut view, mut source, mut rules) =
        (View::new("By need", "step"), scene.source(), Frames::new());
    let keeps = |number| windows.keeps(number);
    need::trace_some(program, inputs, &options, keeps, |number, step| {
        view.push(number, step.rule);
        let mark = scene.mark(&mut source, step.span, Tone::Plain);
        source.push(mark);
        let ending = (number == total).then(|| Figure::text(ending(&run.ending)));
        rules.push([Figure::rule(step.rule, [], step.text)].into_iter().chain(ending));
        ControlFlow::Continue(())
    });
    if run.steps == 0 {
        view.push(1, "no rule");
        source.push([]);
        rules.push([Figure::text(ending(&run.ending))]);
    }
    view.event(run.ending.verdict(), small_step::ending_tone(&run.ending));
    windows.finish(&mut view);
    Ok(view.column(1, [Panel::code("Source", source)]).column(1, [Panel::frames("Rule", rules)]))
}
