//! Two runs side by side, with untrusted values coloured and the flow drawn on the source.

use std::collections::VecDeque;

use zarf_checker::integrity::{self, Difference, Policy};
use zarf_evidence::RuleSet;
use zarf_explorer::{Cell, Code, Figure, Frames, Panel, Tone, View};
use zarf_isa::{Direction, Inputs, Primitive, Program};
use zarf_semantics::small::{Rule, Stepper};
use zarf_semantics::{Callee, Options, Value};

use super::small_step::Narrator;
use super::{Scene, row};
use crate::explore::lockstep::Reduction;
use crate::explore::replay::compare_runs;
use crate::explore::taint::Taint;
use crate::explore::window::Frame;
use crate::report::Report;

/// How many steps are shown after the difference, and how many of the last reads and writes.
const AFTERMATH: u64 = 100;
const TRANSFERS: usize = 6;

/// One of the two runs.
struct Side<'a> {
    program: &'a Program,
    policy: &'a Policy,
    stepper: Stepper<'a>,
    taint: Taint<'a>,
    step: Option<Reduction>,
    trusted_writes: usize,
    transfers: VecDeque<[Cell; 2]>,
}

impl Side<'_> {
    fn has_ended(&self) -> bool {
        self.stepper.ending().is_some()
    }

    /// Whether it has come to where the runs differ.
    fn has_reached(&self, difference: Option<Difference>) -> bool {
        self.has_ended()
            || matches!(difference, Some(Difference::Write(position)) if self.trusted_writes > position)
    }

    fn advance(&mut self, difference: Option<Difference>) {
        let Some(step) = Reduction::next(&mut self.stepper, self.program) else { return };
        self.taint.follow(&step, &self.stepper);
        if let (
            Some(Rule::LetPrim | Rule::LetcloPrim),
            Some(Callee::Primitive(primitive)),
            Some(&Value::Int(port)),
        ) = (step.rule, step.callee, step.arguments().next())
        {
            self.transfer(primitive, port, difference);
        }
        self.step = Some(step);
    }

    fn transfer(&mut self, primitive: Primitive, port: i32, difference: Option<Difference>) {
        let mut tone = if self.taint.last { Tone::Tainted } else { Tone::Plain };
        let (verb, direction, word) =
            match (primitive, self.stepper.control(), self.stepper.environment().last()) {
                (Primitive::Putint, ..) => {
                    ("write", Direction::Out, self.stepper.outputs().last().map_or(0, |it| it.1))
                }
                (
                    Primitive::Getint,
                    zarf_semantics::small::Control::Return { value: Value::Int(word), .. },
                    _,
                )
                | (Primitive::Getint, _, Some(Value::Int(word))) => ("read", Direction::In, *word),
                _ => return,
            };
        let is_trusted = self.policy.trusts(direction, port);
        if is_trusted && direction == Direction::Out {
            tone = if difference == Some(Difference::Write(self.trusted_writes)) {
                Tone::Bad
            } else {
                tone
            };
            self.trusted_writes += 1;
        }
        let trust = if is_trusted { "trusted" } else { "untrusted" };
        self.transfers.push_front(row(
            format!("{verb} {trust} port {port}"),
            word.to_string(),
            tone,
        ));
        self.transfers.truncate(TRANSFERS);
    }
}

/// Steps both runs. One that is a trusted write ahead waits, so that their writes are seen together.
fn advance(sides: &mut [Side; 2], difference: Option<Difference>) -> bool {
    let goes = |side: &Side, other: &Side| {
        !side.has_ended() && (other.has_ended() || side.trusted_writes <= other.trusted_writes)
    };
    let moves = [goes(&sides[0], &sides[1]), goes(&sides[1], &sides[0])];
    sides.iter_mut().zip(moves).filter(|it| it.1).for_each(|it| it.0.advance(difference));
    moves.contains(&true)
}

/// Draws the nearest flow that the integrity types found.
fn draw_flow(
    scene: Scene,
    program: &Program,
    options: &integrity::Options,
    source: &mut Code,
    view: &mut View,
) -> Result<(), Report> {
    let inference = integrity::infer(program, options)
        .map_err(|it| Report::error(it.diagnostic().message()))?;
    let Some(flow) = inference.flows().first() else { return Ok(()) };
    let link = |it: &integrity::Link| {
        Some(scene.mark(source, it.span, Tone::Tainted)?.with_label(it.text))
    };
    let links: Vec<_> = flow.links.iter().filter_map(link).collect();
    source.chain(links);
    if flow.omitted > 0 {
        view.note(format!("The flow leaves out {} links in its middle.", flow.omitted));
    }
    Ok(())
}

pub(in crate::explore) fn leak(
    scene: Scene,
    inputs: Option<&[Inputs; 2]>,
    fuel: u64,
    endorse: &[String],
    rules: RuleSet,
    frame: &mut Frame,
) -> Result<View, Report> {
    let Some(program) = &scene.opened.program else {
        return Err(Report::error("this binary has no source to draw a flow on"));
    };
    let endorsed = crate::integrity::validators(program, endorse);
    let (mut view, mut source) =
        (View::new(if inputs.is_some() { "Leak" } else { "Flow" }, "step"), scene.source());
    let options = integrity::Options::default().with_endorsed(endorsed.clone()).with_rules(rules);
    draw_flow(scene, program, &options, &mut source, &mut view)?;
    let Some(inputs) = inputs else {
        view.push(1, "");
        view.note(
            "No leaking runs were found. Any flow that is drawn is one that the types object to.",
        );
        return Ok(view.column(1, [Panel::code("Source", source)]));
    };

    let (policy, difference) = (Policy::new(program)?, compare_runs(program, inputs, fuel)?.1);
    // The fuel is in big steps, and none of those takes more than three small ones.
    let options = Options::default().with_fuel(Some(fuel.saturating_mul(3)));
    let start = || {
        inputs.each_ref().map(|inputs| Side {
            program,
            policy: &policy,
            stepper: Stepper::new(program, inputs, &options),
            taint: Taint::new(&policy, &endorsed),
            step: None,
            trusted_writes: 0,
            transfers: VecDeque::new(),
        })
    };
    let (mut survey, mut first) = (start(), 0);
    while !survey.iter().all(|side| side.has_reached(difference))
        && advance(&mut survey, difference)
    {
        first += 1;
    }
    let total =
        first + (0..AFTERMATH).take_while(|_| advance(&mut survey, difference)).count() as u64;
    let windows = frame.windows("step", 1..=total, first, &[], 1)?;

    let (mut sides, narrator) = (start(), Narrator::new(program));
    let mut columns = [Column::default(), Column::default()];
    for number in 1..=total {
        advance(&mut sides, difference);
        if windows.keeps(number) {
            add_step(
                scene,
                &sides,
                number,
                number == first && difference.is_some(),
                &mut view,
                &mut source,
            );
            sides.iter().zip(&mut columns).for_each(|(side, column)| column.add(side, &narrator));
        }
    }
    windows.finish(&mut view);
    view.note("Orange values owe something to untrusted input. The numbered arrows are the flow that the types found.");
    let [one, other] = columns;
    Ok(view
        .column(5, [Panel::code("Source", source)])
        .column(3, one.panels(1))
        .column(3, other.panels(2)))
}

/// Adds a step to the view, and marks where each run is.
fn add_step(
    scene: Scene,
    sides: &[Side; 2],
    number: u64,
    is_difference: bool,
    view: &mut View,
    source: &mut Code,
) {
    let (label, cursors) =
        match sides.each_ref().map(|side| side.step.as_ref().and_then(Reduction::site)) {
            [one, other] if one == other => ("both at one instruction", vec![(one, "both runs")]),
            [one, other] => ("the runs are apart", vec![(one, "run 1"), (other, "run 2")]),
        };
    view.push(number, label);
    if is_difference {
        view.event("the first trusted difference", Tone::Bad);
    }
    let tone = if is_difference { Tone::Bad } else { Tone::Plain };
    let mark = |(site, label): (Option<_>, &str)| {
        Some(scene.mark(source, scene.opened.span(site?), tone)?.with_label(label))
    };
    let marks: Vec<_> = cursors.into_iter().filter_map(mark).collect();
    source.push(marks);
}

/// What is shown of one run.
#[derive(Default)]
struct Column {
    ports: Frames,
    rule: Frames,
    state: Frames,
}

impl Column {
    fn add(&mut self, side: &Side, narrator: &Narrator) {
        let Some(step) = &side.step else { return };
        self.ports.push([Figure::table("", side.transfers.iter().cloned())]);
        self.rule.push([narrator.rule(step, &side.stepper, Some(&side.taint))]);
        self.state.push(narrator.state(step, &side.stepper, Some(&side.taint)));
    }

    fn panels(self, run: usize) -> [Panel; 3] {
        [
            Panel::frames(format!("Run {run}: ports, newest first"), self.ports).with_weight(4),
            Panel::frames("Step", self.rule).with_weight(6),
            Panel::frames("State after it", self.state).with_weight(7),
        ]
    }
}
