//! The views of a calculus's programs.

use std::ops::{ControlFlow, RangeInclusive};

use zarf_evidence::{Calculus, Request, Sources};

use crate::{Code, Figure, Frames, Mark, Panel, Tone, View};

/// How many steps a view keeps on each side of the step that it is around.
const REACH: u64 = 1000;

/// What is to be drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scene<'a> {
    /// The program's text.
    pub sources: &'a Sources,
    /// The run. It has a fuel limit.
    pub request: &'a Request,
    /// `--around`: the step to open at.
    pub around: Option<u64>,
}

impl<'a> Scene<'a> {
    /// A scene with the given parts.
    pub fn new(sources: &'a Sources, request: &'a Request, around: Option<u64>) -> Self {
        Scene { sources, request, around }
    }

    /// The steps that a view keeps, counted from 1, of a run that has so many: those around the step that was asked
    /// for, or else around the last.
    pub fn window(&self, steps: u64) -> RangeInclusive<u64> {
        let middle = self.around.unwrap_or(steps).min(steps);
        let first = middle.saturating_sub(REACH).min(steps.saturating_sub(2 * REACH)).max(1);
        first..=steps.min(first + 2 * REACH)
    }

    /// Says in a view which steps of its run [`Scene::window`] left out, and opens it at the step asked for.
    pub fn frame(&self, view: &mut View, steps: u64) {
        let (first, last) = self.window(steps).into_inner();
        if first > 1 || last < steps {
            view.note(format!(
                "Only steps {first} to {last} of {steps} are kept. `--around STEP` moves the window."
            ));
        }
        if let Some(step) = self.around {
            if step > steps {
                view.note(format!("There is no step {step}: the last is {steps}."));
            }
            view.open_at(step);
        }
    }

    /// The plain view of a run on one engine: the source, and each step's rule.
    pub fn trace(&self, program: &impl Calculus, engine: &str) -> View {
        let mut steps = 0;
        let mut count = |_| {
            steps += 1;
            ControlFlow::Continue(())
        };
        let outcome = program.run(engine, self.request, Some(&mut count));
        let window = self.window(steps);
        let mut view = View::new(format!("Run on {engine}"), "step");
        let (mut code, mut rules, mut number) = (Code::new(), Frames::new(), 0);
        let mut keep = |step: zarf_evidence::Step| {
            number += 1;
            if window.contains(&number) {
                view.push(number, step.rule);
                let place = code.place(self.sources, step.span);
                code.push(place.map(|place| Mark::new(place, Tone::Plain)));
                rules.push([Figure::rule(step.rule, [], step.text)]);
            }
            if number < *window.end() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        program.run(engine, self.request, Some(&mut keep));
        view.note(format!("{}: {}", outcome.verdict, outcome.summary));
        self.frame(&mut view, steps);
        view.column(2, [Panel::code("Source", code)]).column(1, [Panel::frames("Rule", rules)])
    }
}

/// How `explore` shows a calculus. A rejection's diagnostics are drawn for it, ahead of these views.
pub trait Draw: Calculus {
    /// The views of a program that is accepted, or that is to run unchecked. By default, a run on the reference engine.
    fn views(&self, scene: &Scene) -> Vec<View> {
        vec![scene.trace(self, Self::ENGINES[0])]
    }

    /// An empty panel of source, with the language's [colours](Code::with_syntax).
    fn source_panel() -> Code {
        Code::new()
    }

    /// Further views of a program that is rejected, such as the evidence for that.
    fn rejection(&self, _scene: &Scene) -> Vec<View> {
        Vec::new()
    }
}
