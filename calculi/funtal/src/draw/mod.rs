//! The explorer's view of a run on the small-step machine.

mod flow;
mod memory;

use std::ops::ControlFlow;

use zarf_evidence::Status;
use zarf_explorer::{Cell, Code, Draw, Figure, Frames, Mark, Panel, Scene, Tone, View};

use self::flow::Flow;
use crate::Program;
use crate::ending::Run;
use crate::small::{Machine, Reduction, Rule};
use crate::syntax::MNEMONICS;

const KEYWORDS: [&str; 16] = [
    "if0", "lam", "fold", "pi", "FT", "TF", "mu", "exists", "forall", "ref", "box", "code", "pack",
    "as", "end", "out",
];

/// The panels of the steps so far.
struct Film<'a> {
    scene: &'a Scene<'a>,
    view: View,
    code: Code,
    rules: Frames,
    flows: Frames,
    states: Frames,
    heaps: Frames,
}

impl Draw for Program {
    fn source_panel() -> Code {
        Code::new().with_syntax(&[&KEYWORDS[..], &MNEMONICS].concat(), "//")
    }

    fn views(&self, scene: &Scene) -> Vec<View> {
        let Ok(call) = self.applied(scene.request) else { return Vec::new() };
        let run = Machine::new(&call).run(scene.request.fuel, |_, _| ControlFlow::Continue(()));
        let window = scene.window(run.steps);
        let code = Program::source_panel();
        let (rules, flows, states, heaps) = Default::default();
        let mut film =
            Film { scene, view: View::new("Run", "step"), code, rules, flows, states, heaps };

        let (mut machine, mut flow) = (Machine::new(&call), Flow::new(&call, *window.start()));
        machine.run(Some(*window.end()), |machine, reduction| {
            flow.follow(machine, reduction);
            if window.contains(&machine.steps) {
                film.step(machine, reduction, &flow);
            }
            ControlFlow::Continue(())
        });
        if *window.end() == run.steps {
            film.ending(&machine, &run, &flow);
        }
        scene.frame(&mut film.view, run.steps);
        if scene.around.is_none() && run.ending.is_err() {
            film.view.open_at(run.steps + 1);
        }
        let state =
            [Panel::frames("Registers and stack", film.states), Panel::frames("Heap", film.heaps)];
        let source =
            [Panel::code("Source", film.code), Panel::frames("Rule", film.rules).with_weight(0)];
        vec![
            film.view
                .column(4, source)
                .column(4, [Panel::frames("Flow of control", film.flows)])
                .column(4, state),
        ]
    }
}

impl Film<'_> {
    fn step(&mut self, machine: &Machine, reduction: &Reduction, flow: &Flow) {
        let step = machine.narrate(reduction);
        self.view.push(machine.steps, step.rule);
        match reduction.rule {
            Rule::Load | Rule::Imported => self.view.event("from F to T", Tone::Notice),
            Rule::Import | Rule::Halt => self.view.event("from T to F", Tone::Good),
            _ => {}
        }
        let place = self.code.place(self.scene.sources, step.span);
        self.code.push(place.map(|place| Mark::new(place, Tone::Plain)));
        let origin = place
            .is_none()
            .then(|| (String::new(), Cell::new("this code is not in the file", Tone::Muted)));
        self.rules.push([Figure::rule(step.rule, origin, step.text)]);
        self.state(machine, Some(reduction), flow);
    }

    fn ending(&mut self, machine: &Machine, run: &Run, flow: &Flow) {
        let outcome = run.outcome();
        let tone = match outcome.verdict.status() {
            Status::Holds => Tone::Good,
            Status::NoAnswer => Tone::Notice,
            _ => Tone::Bad,
        };
        self.view.push(run.steps + 1, outcome.verdict.to_string());
        self.view.event(&outcome.summary, tone);
        let place = self.code.place(self.scene.sources, run.span).filter(|_| tone == Tone::Bad);
        self.code.push(place.map(|place| Mark::new(place, tone)));
        self.rules.push([Figure::text(Cell::new(
            format!("{}: {}", outcome.verdict, outcome.summary),
            tone,
        ))]);
        self.state(machine, None, flow);
    }

    fn state(&mut self, machine: &Machine, reduction: Option<&Reduction>, flow: &Flow) {
        self.flows.push([flow.figure()]);
        self.states.push(memory::registers_and_stack(machine, reduction));
        self.heaps.push(memory::heap(&machine.memory, reduction.and_then(|it| it.address)));
    }
}
