//! `fuzz --lang ribbit`: Theorem 8.2 on random types, layouts, functions and values.

mod functions;
mod layouts;
mod native;
mod schema;

use std::rc::Rc;

use zarf_campaign::{Candidates, Counter, Measures, Programs, Rng, Set, Subject, Tally, Violation};
use zarf_evidence::{Named, Request, Sources};

use self::functions::{Phrase, Writer};
use self::schema::Schema;
use crate::compile::compile;
use crate::compile::plant::Plant;
use crate::layout::Content;
use crate::run::{self, Call, Trial};
use crate::target::{Action, Block, Code, Origin};
use crate::typed::Module;
use crate::value::Value;

/// How many calls of each function a case makes.
const CALLS: u64 = 6;
/// One case in this many also goes through gcc.
const SAMPLE: usize = 500;

const FEATURES: [&str; 9] = [
    "constant",
    "integer",
    "scattered",
    "nested",
    "pointer",
    "spare-bits",
    "narrow-pointer",
    "across-words",
    "tag-behind-pointer",
];

/// Makes and tests random programs.
#[derive(Debug)]
pub struct Generator {
    plant: Option<Plant>,
    measures: Measures,
    origins: Set,
    features: Set,
    instructions: Counter,
    calls: Counter,
    recursive: Counter,
    mutants: Counter,
    native: Counter,
    no_gcc: Counter,
}

/// A program, and the seed of its arguments.
#[derive(Clone, Debug)]
pub struct Case {
    /// Each declaration, and its layout.
    types: Vec<(String, Option<String>)>,
    /// Each head, and its body.
    functions: Vec<(String, Phrase)>,
    seed: u64,
    /// A number in a layout was changed. `check` may refuse that, but if it does not, all else must hold.
    is_mutant: bool,
    is_native: bool,
}

impl Case {
    fn text(&self) -> String {
        let data = self.types.iter().map(|(text, layout)| match layout {
            Some(layout) => format!("{text} represented as {layout}\n"),
            None => format!("{text}\n"),
        });
        data.chain(self.functions.iter().map(|(head, body)| format!("{head} {{ {body} }}\n")))
            .collect()
    }

    fn module(&self) -> Result<Module, String> {
        let mut sources = Sources::new();
        let file = sources.add("case.rbt", self.text());
        let file = crate::program::parse(&sources, file).map_err(|error| error.to_string())?;
        crate::typing::check(&file).map_err(|failures| failures[0].diagnostic.to_string())
    }

    /// Each call's function, arguments and padding. They depend on the function's name, not on its position.
    fn calls<'a>(
        &'a self,
        module: &'a Module,
    ) -> impl Iterator<Item = (usize, Vec<Value>, Option<u64>)> {
        module.own_functions().flat_map(move |(index, function)| {
            let mut rng = Rng::for_case(self.seed, function.name.bytes().map(u64::from).sum());
            (0..CALLS).map(move |call| {
                (
                    index,
                    run::random_arguments(module, index, &mut rng),
                    (call % 2 == 1).then_some(call),
                )
            })
        })
    }
}

/// Adds 1 to one of the numbers in a layout, or takes 1 from it.
fn mutate(layout: &mut String, rng: &mut Rng) {
    let starts_number = |&at: &usize| {
        layout.as_bytes()[at].is_ascii_digit() && !layout.as_bytes()[at - 1].is_ascii_digit()
    };
    let Some(&start) = rng.pick(&Vec::from_iter((1..layout.len()).filter(starts_number))) else {
        return;
    };
    let end = start + layout[start..].bytes().take_while(u8::is_ascii_digit).count();
    let number: u32 = layout[start..end].parse().unwrap_or(0);
    layout
        .replace_range(start..end, &number.saturating_add_signed(rng.one_of([-1, 1])).to_string());
}

impl Generator {
    fn count_layouts(&self, module: &Module, tally: &mut Tally) {
        let variants = module.types.declared().flat_map(|(ty, _)| &module.layouts[ty].variants);
        for field in variants.flat_map(|variant| &variant.fields) {
            let content = &field.content;
            let has: [bool; FEATURES.len()] = [
                matches!(content, Content::Constant(_)),
                matches!(content, Content::Bits { .. }),
                matches!(content, Content::Bits { low: 1.., .. }),
                matches!(content, Content::Nested { .. }),
                matches!(content, Content::Pointer { .. }),
                matches!(content, Content::Pointer { spare: 1.., .. }),
                matches!(content, Content::Pointer { .. }) && field.width < 64,
                field.offset % 64 + field.width.min(64) > 64,
                matches!(content, Content::Constant(_))
                    && field.width == 16
                    && !field.route.is_empty(),
            ];
            (0..has.len())
                .filter(|&feature| has[feature])
                .for_each(|feature| tally.hit(self.features, feature));
        }
    }

    fn count_code(&self, block: &Block, tally: &mut Tally) {
        tally.add(self.instructions, block.len() as u64);
        for instruction in block {
            tally.hit(self.origins, instruction.origin.index());
            if let Action::Switch(_, arms) = &instruction.action {
                arms.iter().for_each(|(_, block)| self.count_code(block, tally));
            }
        }
    }

    fn test_calls(
        &self,
        case: &Case,
        module: &Module,
        code: &Code,
        tally: &mut Tally,
    ) -> Result<(), Violation> {
        let mut native = Vec::new();
        for (function, values, padding) in case.calls(module) {
            for (value, &ty) in values.iter().zip(&module.functions[function].parameters) {
                run::round_trip(module, ty, value, padding)
                    .map_err(|why| Violation::new("round-trip", why))?;
            }
            let trial = Trial::run(module, code, function, &values, padding);
            if let Some(why) = trial.difference() {
                return Err(Violation::new(
                    "soundness",
                    format!("in `{}`, {why}", module.functions[function].name),
                ));
            }
            tally.add(self.calls, (!trial.is_cut_off()).into());
            if case.is_native && !trial.is_cut_off() {
                native.extend(Call::new(module, function, &values, padding));
            }
        }
        if !native.is_empty() {
            let ran =
                native::agrees(module, code, native).map_err(|why| Violation::new("c", why))?;
            tally.add(if ran { self.native } else { self.no_gcc }, 1);
        }
        Ok(())
    }
}

impl Subject for Generator {
    type Case = Case;
    type Tools = ();

    fn measures(&self) -> Measures {
        self.measures.clone()
    }

    fn tools(&self) {}

    fn generate(&self, rng: &mut Rng) -> Case {
        let (is_native, is_mutant, seed) = (rng.one_in(SAMPLE), rng.percent(8), rng.bits());
        let schema = Schema::random(rng);
        let mut types: Vec<_> = (0..schema.0.len())
            .map(|index| (schema.text(index), schema.0[index].layout.clone()))
            .collect();
        let victim = rng.below(types.len());
        if is_mutant && let Some(layout) = &mut types[victim].1 {
            mutate(layout, rng);
        }
        let count = rng.within(1..=3);
        let mut writer = Writer::new(&schema, rng);
        Case {
            types,
            functions: (0..count).map(|_| writer.function()).collect(),
            seed,
            is_mutant,
            is_native,
        }
    }

    fn test(&self, (): &mut (), case: &Case, tally: &mut Tally) -> Result<(), Violation> {
        let module = match case.module() {
            Ok(module) => module,
            Err(why) if !case.is_mutant => return Err(Violation::new("accepted", why)),
            Err(_) => {
                tally.add(self.mutants, 1);
                return Ok(());
            }
        };
        let code = compile(&module, self.plant)
            .map_err(|error| Violation::new("compiles", error.to_string()))?;
        self.count_layouts(&module, tally);
        code.iter().for_each(|routine| self.count_code(&routine.body, tally));
        let cyclic = crate::graph::on_cycle(&Vec::from_iter(
            code.iter().map(|routine| routine.callees.clone()),
        ));
        tally.add(self.recursive, cyclic[module.functions.len()..].contains(&true).into());
        self.test_calls(case, &module, &code, tally)
    }

    fn size(&self, case: &Case) -> u64 {
        case.text().len() as u64
    }

    fn candidates(&self, case: &Case) -> Candidates<Case> {
        let (original, mut candidates) = (Rc::new(case.clone()), Candidates::<Case>::new());
        let mut add = |edit: Box<dyn Fn(&mut Case)>| {
            let original = Rc::clone(&original);
            candidates.push(Box::new(move || {
                let mut case = Case::clone(&original);
                edit(&mut case);
                Some(case)
            }));
        };
        for index in (0..case.functions.len()).rev() {
            add(Box::new(move |case| drop(case.functions.remove(index))));
            for (path, smaller) in smaller(&case.functions[index].1) {
                let put = move |body: &mut Phrase| {
                    *path.iter().fold(body, |phrase, &part| &mut phrase.parts[part]) =
                        smaller.clone()
                };
                add(Box::new(move |case| put(&mut case.functions[index].1)));
            }
        }
        for index in (0..case.types.len()).rev() {
            add(Box::new(move |case| drop(case.types.remove(index))));
            add(Box::new(move |case| case.types[index].1 = None));
        }
        candidates
    }
}

/// Each part of an expression, with a constant or one of its own parts to stand in for it.
fn smaller(phrase: &Phrase) -> Vec<(Vec<usize>, Phrase)> {
    let constant =
        Phrase { text: phrase.simplest.clone(), parts: vec![], simplest: phrase.simplest.clone() };
    let mut all: Vec<_> =
        [constant].into_iter().chain(phrase.parts.clone()).map(|other| (vec![], other)).collect();
    for (index, part) in phrase.parts.iter().enumerate() {
        all.extend(
            smaller(part).into_iter().map(|(path, other)| ([vec![index], path].concat(), other)),
        );
    }
    all
}

impl Programs for Generator {
    fn new(plant: Option<&str>) -> Self {
        let mut measures = Measures::new();
        Generator {
            plant: plant.and_then(Plant::from_name),
            origins: measures.set("procedures", Origin::ALL.iter().map(|origin| origin.name())),
            features: measures.set("layouts", FEATURES),
            instructions: measures.counter("instructions"),
            calls: measures.counter("calls"),
            recursive: measures.counter("recursive_conversions"),
            mutants: measures.counter("refused_mutants"),
            native: measures.counter("through_gcc"),
            no_gcc: measures.counter("skipped_without_gcc"),
            measures,
        }
    }

    fn source(&self, case: &Case) -> String {
        case.text()
    }

    fn request(&self, case: &Case) -> Request {
        let failing = || {
            let module = case.module().ok()?;
            let code = compile(&module, self.plant).ok()?;
            let fails = |(function, values, _): &(usize, Vec<Value>, _)| {
                Trial::run(&module, &code, *function, values, None).difference().is_some()
            };
            case.calls(&module).find(fails).map(|(function, values, _)| {
                run::spell(&module, function, &values, Request::default())
            })
        };
        failing().unwrap_or_default()
    }
}
