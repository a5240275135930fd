//! The explorer's views: a run, the translation, and two runs side by side.

use zarf_campaign::Rng;
use zarf_evidence::{Calculus, Diagnostic, Named, Sources};
use zarf_explorer::{Cell, Code, Draw, Figure, Frames, Mark, Panel, Place, Scene, Tone, View};

use crate::build::Build;
use crate::inputs::Dice;
use crate::leak::{self, FUEL, MOST_EVENTS, Origin, Pair};
use crate::passes::Passes;
use crate::plant::Plant;
use crate::run::Level;
use crate::stages::differences;
use crate::wasm::Compiled;
use crate::wasm::decode::{Instruction, decode};
use crate::{Program, cflat, syntax};

/// How many events are shown before two traces part, and from there on.
const BEFORE: usize = 300;
const AFTER: usize = 20;
/// How many earlier events stand above the current one.
const CONTEXT: usize = 7;
const MOST_RULES: usize = 2000;

impl Draw for Program {
    fn source_panel() -> Code {
        Code::new().with_syntax(syntax::KEYWORDS, "//")
    }

    fn views(&self, scene: &Scene) -> Vec<View> {
        let Ok(build) = self.build(scene.request) else { return Vec::new() };
        let confirmed = build.compiled().is_ok_and(|compiled| build.confirm(compiled).is_ok());
        let mut views = if confirmed { Vec::new() } else { self.rejection(scene) };
        let leaks = !views.is_empty();
        views
            .extend(self.input(scene.request).is_ok().then(|| scene.trace(self, Self::ENGINES[0])));
        views.extend(self.translation(&build, scene));
        if !leaks && build.module().takes_secrets(&build.exports) {
            views.extend(self.quiet_pair(&build, scene));
        }
        views
    }

    fn rejection(&self, scene: &Scene) -> Vec<View> {
        self.leak_views(scene).unwrap_or_default()
    }
}

impl Program {
    /// Two runs that leak, at each level at which they do.
    fn leak_views(&self, scene: &Scene) -> Result<Vec<View>, Diagnostic> {
        let (build, origin) = (self.build(scene.request)?, self.origin(scene.request)?);
        let Some(found) = leak::search(&build, &origin, Level::ALL, scene.request)?.leak else {
            return Ok(Vec::new());
        };
        let mut views = Vec::new();
        for &level in Level::ALL {
            let pair = Pair::run(
                &build,
                level,
                &found.inputs,
                scene.request.fuel.unwrap_or(FUEL),
                MOST_EVENTS,
            )?;
            views.extend(pair.leaks().then(|| pair_view(&build, &pair, scene.sources)));
        }
        Ok(views)
    }

    /// The module's traces on the call that was asked for, and on its twin.
    fn quiet_pair(&self, build: &Build, scene: &Scene) -> Option<View> {
        let (module, rng) = (build.module(), &mut Rng::for_case(scene.request.seed, 0));
        let dice = Dice::of(module);
        let first = match self.origin(scene.request).ok()? {
            Origin::Given(input) => input,
            Origin::Drawn(functions) => {
                dice.input(module, *functions.first()?, scene.request.seed, 0)
            }
        };
        let inputs = [first.clone(), dice.twin(module, &first, true, rng)];
        let pair = Pair::run(
            build,
            Level::Wasm,
            &inputs,
            scene.request.fuel.unwrap_or(FUEL),
            BEFORE + AFTER,
        )
        .ok()?;
        (pair.traces[0].count > 0).then(|| pair_view(build, &pair, scene.sources))
    }

    /// Each use of a rule of the compiler, beside what it makes.
    fn translation(&self, built: &Build, scene: &Scene) -> Option<View> {
        let mut passes = Passes::new(Plant::named(scene.request.plant.as_deref()));
        passes.log = Some(Vec::new());
        let build = Build::new(self.checked().ok()?.clone(), built.exports.clone(), passes);
        let compiled = build.compiled().ok()?;
        let log = build.passes.borrow_mut().log.take()?;
        let (mut view, mut source, mut rules) =
            (View::new("Translation", "rule"), Program::source_panel(), Frames::new());
        let mut instructions = listing(compiled);
        for (number, &(rule, span)) in (1..).zip(log.iter().take(MOST_RULES)) {
            view.push(number, rule.name());
            let place = source.place(scene.sources, span);
            source.push(place.map(|place| Mark::new(place, Tone::Plain)));
            let text = scene.sources.snippet(span).lines().next().unwrap_or_default();
            rules.push([Figure::text(rule.pass()), Figure::rule(rule.name(), [], text)]);
            let made = compiled.spans.iter().position(|&it| it == span);
            instructions.push(made.map(|line| Mark::new(Place::line(line), Tone::Fresh)));
        }
        if log.len() > MOST_RULES {
            view.note(format!(
                "Only the first {MOST_RULES} of {} uses of rules are kept.",
                log.len()
            ));
        }
        let mut flat =
            Code::listing(cflat::print(build.module(), build.flat()).lines().map(String::from));
        flat.push([]);
        let left = [Panel::code("Source", source), Panel::frames("Rule", rules).with_weight(0)];
        let view = view.column(3, left).column(3, [Panel::code("C♭", flat)]);
        Some(view.column(2, [Panel::code("WebAssembly, optimised", instructions)]))
    }
}

/// The module's instructions, a line each.
fn listing(compiled: &Compiled) -> Code {
    let Ok(module) = decode(&compiled.bytes) else { return Code::new() };
    let mut lines = Vec::new();
    for (function, name) in module.functions.iter().zip(&compiled.names) {
        let mut depth = 0usize;
        for instruction in &module.code[function.code.clone()] {
            depth = depth
                .saturating_sub(matches!(instruction, Instruction::Else | Instruction::End).into());
            let heading = if lines.len() == function.code.start {
                format!("  ;; {name}")
            } else {
                String::new()
            };
            lines.push(format!("{}{instruction}{heading}", "  ".repeat(depth.min(20))));
            depth += usize::from(instruction.opens());
        }
    }
    Code::listing(lines)
        .with_syntax(&["block", "loop", "if", "else", "end", "br", "br_if", "call"], ";;")
}

fn pair_view(build: &Build, pair: &Pair, sources: &Sources) -> View {
    let (parting, level) = (pair.parting(), pair.level);
    let name = ["λow*", "C♭", "WebAssembly"][level.index()];
    let mut view =
        View::new(format!("{} in {name}", if pair.leaks() { "Leak" } else { "Two runs" }), "event");
    let compiled = build.compiled().ok().filter(|_| level == Level::Wasm);
    let (mut source, mut instructions, mut events) =
        (Program::source_panel(), compiled.map(listing), Frames::new());
    let kept = pair.traces.iter().map(|trace| trace.events.len()).max().unwrap_or(0);
    let first = parting.unwrap_or(0).saturating_sub(BEFORE);
    for position in first..kept.min(parting.unwrap_or(BEFORE) + AFTER) {
        let both = pair.events_at(position);
        view.push(
            position as u64 + 1,
            both.iter().flatten().next().map_or("", |it| it.channel.name()),
        );
        if Some(position) == parting {
            view.event("the runs part", Tone::Bad);
        }
        let sides =
            if both[0] == both[1] { &["both runs"][..] } else { &["first run", "second run"] };
        let tone = if both[0] == both[1] { Tone::Plain } else { Tone::Bad };
        let shown = || sides.iter().zip(both).filter_map(|(side, event)| Some((side, event?)));
        let marks = Vec::from_iter(shown().filter_map(|(side, event)| {
            let label = format!("{side}: {}", leak::describe(Some(event), level));
            Some(Mark::new(source.place(sources, event.span)?, tone).with_label(label))
        }));
        source.push(marks);
        if let Some(instructions) = &mut instructions {
            instructions.push(
                shown().map(|(_, event)| Mark::new(Place::line(event.instruction as usize), tone)),
            );
        }
        events.push([recent_events(pair, position)]);
    }
    view.open_at(parting.unwrap_or(0) as u64 + 1);
    view.note(match pair.leaks() {
        true => format!("The runs differ only in secrets, and part {}.", pair.describe()),
        false => format!(
            "The runs differ only in secrets, and have the same {} events.",
            pair.traces[0].count
        ),
    });
    let right = [
        Panel::frames("Inputs and results", inputs(build, pair)).with_weight(0),
        Panel::frames("Traces", events),
    ];
    let middle = instructions.map(|code| Panel::code("WebAssembly", code));
    view.column(3, [Panel::code("Source", source)]).column(2, middle).column(3, right)
}

fn row(name: String, [one, other]: [String; 2], tone: Tone) -> [Cell; 3] {
    let tone = if one == other { Tone::Plain } else { tone };
    [name.into(), Cell::new(one, tone), Cell::new(other, tone)]
}

fn heading() -> [Cell; 3] {
    ["", "first run", "second run"].map(|text| Cell::new(text, Tone::Muted))
}

fn recent_events(pair: &Pair, last: usize) -> Figure {
    let rows = (last.saturating_sub(CONTEXT)..=last).map(|position| {
        let both = pair.events_at(position).map(|event| leak::describe(event, pair.level));
        row((position + 1).to_string(), both, Tone::Bad)
    });
    Figure::table("", [heading()].into_iter().chain(rows))
}

fn inputs(build: &Build, pair: &Pair) -> Frames {
    let (module, mut frames) = (build.module(), Frames::new());
    let rows = differences(module, &pair.inputs)
        .into_iter()
        .map(|(name, both)| row(name, both, Tone::Tainted));
    let results = [0, 1].map(|side| pair.runs[side].show_result(module, &pair.inputs[side]));
    let rows =
        [heading()].into_iter().chain(rows).chain([row("→".to_owned(), results, Tone::Notice)]);
    frames.push([Figure::table(&module.function(pair.inputs[0].function).name, rows)]);
    frames
}
