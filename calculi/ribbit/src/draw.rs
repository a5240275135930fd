//! The explorer's views: values laid over their bit fields, and the decision trees that read them.

use rustc_hash::FxHashSet;
use zarf_campaign::Rng;
use zarf_evidence::{Calculus, Named, Request, Span, Step};
use zarf_explorer::{Cell, Code, Draw, Figure, Frames, Mark, Panel, Scene, Tone, Tree, View};

use crate::Program;
use crate::layout::{Content, Field, Link, Variant, words_for};
use crate::limits::deep;
use crate::run::Call;
use crate::semantics::Meter;
use crate::semantics::encode::Encoder;
use crate::semantics::memory::{Memory, hex, read, slice};
use crate::semantics::target::Machine;
use crate::target::{self, Action, Block, Instruction, Routine};
use crate::typed::Module;
use crate::types::TypeId;
use crate::value::{Value, ones};

/// The most steps in a view, figures of one value, and variants of one type, that are drawn.
const STEPS: usize = 2000;
const FIGURES: usize = 24;
const VARIANTS: usize = 64;

impl Draw for Program {
    fn source_panel() -> Code {
        Code::new().with_syntax(
            &["enum", "struct", "fn", "let", "match", "represented", "as", "with", "split", "from"],
            "//",
        )
    }

    fn views(&self, scene: &Scene) -> Vec<View> {
        let Ok(module) = self.checked() else { return Vec::new() };
        let mut views = vec![layouts(module, scene)];
        let (Ok(code), Some(request)) =
            (self.code(scene.request), self.runs(scene.request).into_iter().next())
        else {
            return views;
        };
        let Ok(call) = Call::read(module, &request) else { return views };
        let tree = decisions(module, &code, call, &request, scene);
        views.insert(usize::from(scene.request.call.is_none()), tree);
        let scene = Scene::new(scene.sources, &request, scene.around);
        views.extend(Self::ENGINES.iter().map(|engine| scene.trace(self, engine)));
        views
    }
}

fn mark(code: &mut Code, scene: &Scene, span: Span) {
    let place = code.place(scene.sources, span);
    code.push(place.map(|place| Mark::new(place, Tone::Plain)));
}

/// A step for each variant of each declared type, with a value of it.
fn layouts(module: &Module, scene: &Scene) -> View {
    let (mut view, mut code, mut frames) =
        (View::new("Layouts", "branch"), Program::source_panel(), Frames::new());
    let variants = |(ty, _)| {
        module.layouts[ty].variants.iter().take(VARIANTS).map(move |variant| (ty, variant))
    };
    let mut opened = false;
    for (number, (ty, variant)) in (1..).zip(module.types.declared().flat_map(variants).take(STEPS))
    {
        let mut rng = Rng::for_case(scene.request.seed, number);
        let mut random = (0..50).map(|_| Value::random(&module.types, ty, &mut rng, &mut 5));
        let value = random.find(|value| variant.provenances[0].matches(value));
        let value =
            value.unwrap_or_else(|| variant.provenances[0].example(&module.types, ty, None));
        let mut diagram = Diagram { module, memory: &mut Memory::default(), figures: Vec::new() };
        if let Ok(words) =
            (Encoder { layouts: &module.layouts, memory: diagram.memory, padding: None })
                .encode(ty, &value)
        {
            diagram.value(&module.types.show(ty), ty, &value, &words);
        }
        view.push(number, module.types.show(ty));
        if !opened && variant.fields.len() > 1 {
            view.open_at(number);
            opened = true;
        }
        mark(&mut code, scene, variant.span);
        frames.push(diagram.figures);
    }
    if module.types.declared().any(|(ty, _)| module.layouts[ty].variants.len() > VARIANTS) {
        view.note(format!("Only the first {VARIANTS} branches of a type are drawn."));
    }
    view.column(2, [Panel::code("Source", code)]).column(3, [Panel::frames("Bits", frames)])
}

/// The whole tree of the function that is called, with the way that the call takes through it.
fn decisions(
    module: &Module,
    code: &target::Code,
    mut call: Call,
    request: &Request,
    scene: &Scene,
) -> View {
    let (routine, function) = (&code[call.function], &module.functions[call.function]);
    let mut machine = Machine { code, memory: &mut call.memory, visited: Some(Vec::new()) };
    let words = machine.call(
        call.function,
        &call.words,
        &mut Meter::new(Some(request.fuel.unwrap_or(u64::MAX).min(100_000)), None),
    );
    let visited = machine.visited.unwrap_or_default().into_iter().map(std::ptr::from_ref).collect();
    let result = words.and_then(|words| Ok((call.result(module, &words)?, words)));
    let (mut given, mut figures) = (&call.words[..], Vec::new());
    for ((value, &ty), name) in call.values.iter().zip(&function.parameters).zip(&function.slots) {
        let mut diagram = Diagram { module, memory: &mut call.memory, figures: Vec::new() };
        diagram.value(
            name,
            ty,
            value,
            given.split_off(..words_for(module.layouts[ty].width)).unwrap_or_default(),
        );
        figures.extend(diagram.figures);
    }
    let mut diagram = Diagram { module, memory: &mut call.memory, figures: Vec::new() };
    match &result {
        Ok((value, words)) => diagram.value("result", function.result, value, words),
        Err(halt) => diagram.figures.push(Figure::text(Cell::new(halt.to_string(), Tone::Bad))),
    }
    let mut frames = Frames::new();
    frames.push(figures.into_iter().chain(diagram.figures));

    let mut outline = Outline { code, routine, visited, nodes: Vec::new() };
    outline.nodes.push((
        Step::new(
            "fn",
            0,
            routine.span,
            format!("{} gives {}", routine.name, routine.show_all(&routine.results)),
        ),
        true,
    ));
    outline.block(&routine.body, 1);
    let (mut view, mut text, mut tree) = (
        View::new(format!("Decision tree of {}", routine.name), "node"),
        Program::source_panel(),
        Tree::new(),
    );
    for (number, (step, taken)) in (1..).zip(outline.nodes.iter().take(STEPS)) {
        tree.push(
            view.push(number, step.rule),
            step,
            if *taken { Tone::Good } else { Tone::Plain },
        );
        mark(&mut text, scene, step.span);
        if *taken {
            view.open_at(number);
        }
    }
    view.note("What this call runs is green. The registers from r0 on hold its arguments.");
    if outline.nodes.len() > STEPS {
        view.note(format!("Only the first {STEPS} nodes are drawn."));
    }
    view.column(2, [Panel::code("Source", text)])
        .column(3, [Panel::frames("Bits", frames), Panel::tree("Decision tree", tree)])
}

struct Outline<'a> {
    code: &'a target::Code,
    routine: &'a Routine,
    visited: FxHashSet<*const Instruction>,
    /// Each node, and whether the call ran it.
    nodes: Vec<(Step, bool)>,
}

impl Outline<'_> {
    fn block(&mut self, block: &Block, depth: usize) {
        for instruction in block {
            let (rule, text) = self.routine.describe(&instruction.action, self.code);
            let rule = if let Action::Switch(..) = instruction.action {
                rule
            } else {
                instruction.origin.name()
            };
            self.nodes
                .push((Step::new(rule, depth, instruction.span, text), self.ran(instruction)));
            let Action::Switch(_, arms) = &instruction.action else { continue };
            for (index, (values, block)) in arms.iter().enumerate() {
                let values: Vec<String> =
                    values.iter().take(40).map(|value| format!("{value:#x}")).collect();
                let (rule, span) = (
                    if index + 1 == arms.len() { "default" } else { "case" },
                    block.first().unwrap_or(instruction).span,
                );
                self.nodes.push((
                    Step::new(rule, depth + 1, span, values.join(", ")),
                    block.first().is_some_and(|first| self.ran(first)),
                ));
                deep(|| self.block(block, depth + 2));
            }
        }
    }

    fn ran(&self, instruction: &Instruction) -> bool {
        self.visited.contains(&std::ptr::from_ref(instruction))
    }
}

/// Draws a value's own bits, and then the blocks that they lead to.
struct Diagram<'a> {
    module: &'a Module,
    memory: &'a mut Memory,
    figures: Vec<Figure>,
}

/// A value in one of its type's variants.
#[derive(Clone, Copy)]
struct Laid<'a> {
    name: &'a str,
    ty: TypeId,
    variant: &'a Variant,
    value: &'a Value,
}

impl Diagram<'_> {
    fn value(&mut self, name: &str, ty: TypeId, value: &Value, words: &[u64]) {
        let layout = &self.module.layouts[ty];
        let Some(variant) = layout
            .variants
            .iter()
            .find(|variant| variant.provenances.iter().any(|known| known.matches(value)))
        else {
            return;
        };
        let title = format!("{name} = {}", value.brief(&self.module.types, ty));
        self.block(title, Laid { name, ty, variant, value }, &[], words, layout.width);
    }

    fn block(&mut self, title: String, laid: Laid, route: &[Link], words: &[u64], width: u32) {
        if self.figures.len() >= FIGURES {
            return;
        }
        self.figures.push(Figure::text(format!("`{title}`: {}", hex(words, width))));
        let mut fields: Vec<&Field> = laid.variant.fields_at(route).collect();
        fields.sort_by_key(|field| field.taken().start);
        let (mut boxes, mut end) = (Vec::new(), 0);
        let unused = |width| (width, String::new(), Cell::new("unused", Tone::Muted));
        for field in &fields {
            let bits = field.taken();
            if bits.end > end {
                boxes.extend((bits.start > end).then(|| unused(bits.start - end)));
                let (name, cell) = self.label(laid, field, words);
                boxes.push((bits.end - bits.start.max(end), name, cell));
                end = bits.end;
            }
        }
        boxes.extend((width > end).then(|| unused(width - end)));
        self.figures.push(Figure::bits(boxes.into_iter().rev()));
        fields.into_iter().for_each(|field| self.beyond(laid, field, words));
    }

    fn label(&self, laid: Laid, field: &Field, words: &[u64]) -> (String, Cell) {
        let types = &self.module.types;
        let path = field.path().unwrap_or_default();
        let (name, ty) = (types.show_path(laid.ty, path), types.focus(laid.ty, path));
        let bits = read(words, field.offset, field.width.min(64));
        match field.content {
            Content::Constant(_) => {
                ("constant".to_owned(), Cell::new(format!("{bits:#x}"), Tone::Notice))
            }
            Content::Pointer { spare, .. } => (
                "pointer".to_owned(),
                Cell::new(format!("→ {:#x}", bits & !ones(spare)), Tone::Fresh),
            ),
            Content::Bits { low, .. } if Some(field.width) != types[ty].scalar_width() => (
                format!("{name}.[{low}, {}]", field.width),
                format!("{bits:0digits$b}", digits = field.width as usize).into(),
            ),
            _ => (
                name,
                laid.value
                    .focus(path)
                    .map(|part| part.show(types, ty, 24).unwrap_or_else(|start| start))
                    .unwrap_or_default()
                    .into(),
            ),
        }
    }

    /// What a field points to, or the fields of a nested part that has several.
    fn beyond(&mut self, laid: Laid, field: &Field, words: &[u64]) {
        match &field.content {
            &Content::Pointer { spare, size } => {
                let address = read(words, field.offset, field.width) & !ones(spare);
                if let Some(block) = self.memory.block(address).map(<[u64]>::to_vec) {
                    self.block(
                        format!("the block at {address:#x}"),
                        laid,
                        &field.onward(spare),
                        &block,
                        size,
                    );
                }
            }
            Content::Nested { path, layout } if !self.module.types[*layout].plain => {
                if let Some(part) = laid.value.focus(path) {
                    let name =
                        format!("{}{}", laid.name, self.module.types.show_path(laid.ty, path));
                    self.value(&name, *layout, part, &slice(words, field.offset, field.width));
                }
            }
            _ => {}
        }
    }
}
