//! Well-typed programs, valid by construction.
//!
//! Generation starts from the type of `main` and invents a function where it first calls it, so all are in use.
//! Each variable carries its principal type, which is what decides whether a `case` may look at it.
//! A function calls only finished functions, or itself on something smaller, so nearly all programs end.

mod application;
mod block;
mod data;
mod function;
mod goal;
mod recursion;
mod scope;
mod statement;
mod style;
mod twist;

use zarf_campaign::Rng;
use zarf_evidence::Span;
use zarf_isa::{Annotation, Function, FunctionId, Inputs, Name, Port, Program};

use crate::Features;
use crate::terms::{Former, Terms, Ty};
use data::Catalogue;
use scope::Frame;
use style::Style;
pub(crate) use style::literal;
pub(crate) use twist::Twist;

/// What generated programs may do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// About how many instructions a program has, on average.
    pub instructions: usize,
    /// The ports that programs read. With none, they never read.
    pub input_ports: Vec<i32>,
    /// The ports that programs write. With none, they never write.
    pub output_ports: Vec<i32>,
    /// Whether a port's number may be computed, and so be none of those above.
    pub computed_ports: bool,
    /// The port declarations of every program.
    pub declarations: Vec<Port>,
    /// Whether to make `let rec` groups, which only lazy checkers accept.
    pub lazy: bool,
    /// The parts of the language that programs keep to.
    pub features: Features,
    pub(crate) twist: Twist,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            instructions: 64,
            input_ports: vec![0, 1],
            output_ports: vec![0, 1, -7],
            computed_ports: true,
            declarations: Vec::new(),
            lazy: false,
            features: Features::ALL,
            twist: Twist::default(),
        }
    }
}

impl Settings {
    /// A well-typed program.
    pub fn program(&self, rng: &mut Rng) -> Program {
        if self.features == Features::ALL {
            return self.attempt(rng);
        }
        // The generator only aims for the features, and what it makes is checked.
        let within = |_| {
            let mut program = self.attempt(rng);
            self.features.replace_primitives(&mut program, rng);
            self.features.allow(&program).then_some(program)
        };
        let least = || "fun main : Int = result 0".parse().expect("it is a program");
        (0..1000).find_map(within).unwrap_or_else(least)
    }

    fn attempt(&self, rng: &mut Rng) -> Program {
        loop {
            if let Some(program) = self.draw(rng) {
                return program;
            }
        }
    }

    fn draw(&self, rng: &mut Rng) -> Option<Program> {
        let style = Style::draw(rng, self).within(self.features);
        let mut terms = Terms::new();
        let catalogue = Catalogue::draw(rng, &mut terms, self.features);
        let generator = Generator {
            rng,
            settings: self,
            terms,
            catalogue,
            functions: Vec::new(),
            callable: Vec::new(),
            frame: Frame::default(),
            spent: 0,
            forks_taken: 0,
            largest_type: 0,
            limit: style.instructions,
            style,
        };
        generator.program()
    }

    /// Words for the input ports. Most ports never run dry.
    pub fn inputs(&self, rng: &mut Rng) -> Inputs {
        let mut inputs = Inputs::new();
        for &port in &self.input_ports {
            let count = rng.below(8);
            inputs.feed(port, (0..count).map(|_| literal(rng, 20)));
            if rng.percent(90) {
                inputs.set_idle(port, literal(rng, 20));
            }
        }
        inputs
    }
}

/// The BEU takes 1,022 nodes in an inferred type, and needs up to two for each of ours.
const LARGEST_INFERRED: usize = 511;

/// A function as its callers see it.
#[derive(Clone, Copy)]
struct Callee {
    id: FunctionId,
    scheme: Ty,
    arity: usize,
    variables: usize,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    settings: &'a Settings,
    style: Style,
    terms: Terms,
    catalogue: Catalogue,
    /// Every function that has an id, with its code once that is finished.
    functions: Vec<(Callee, Option<Function>)>,
    /// The functions that anything may call without risking a loop.
    callable: Vec<Callee>,
    /// The function that is being written.
    frame: Frame,
    /// How many instructions there are so far.
    spent: usize,
    forks_taken: usize,
    /// The most nodes in any variable's type.
    largest_type: usize,
    /// Past this many, what is being written is finished in the shortest way.
    limit: usize,
}

impl Generator<'_> {
    /// Rarely there is none, since a few small types can make a large one.
    fn program(mut self) -> Option<Program> {
        let mut main = self.main();
        if self.largest_type > LARGEST_INFERRED {
            return None;
        }
        let code = self.functions.into_iter().map(|(_, code)| code.expect("all are finished"));
        let mut functions: Vec<Function> = code.collect();
        functions[main.index()].name = Name::new("main");
        if self.rng.one_in(4) {
            main = move_last(&mut functions, main);
        }
        let (data, constructors) = self.catalogue.declarations(&self.terms);
        let ports = self.settings.declarations.clone();
        let mut program = Program { data, constructors, functions, main, ports };
        self.settings.twist.name_variables(&mut program, self.rng);
        Some(program)
    }

    fn has_closures(&self) -> bool {
        self.settings.features.have(Features::CLOSURES)
    }

    /// How many more instructions what is being written should have.
    fn room(&self) -> usize {
        self.limit.saturating_sub(self.spent)
    }

    /// Does some work with room for this many instructions.
    fn with_room<T>(&mut self, room: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.limit, self.spent + room);
        let outcome = work(self);
        self.limit = outer;
        outcome
    }

    /// Tries something. If it fails, the holes that it filled are open again. The `let`s that it
    /// wrote stay, and are well typed whatever they were meant for.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.terms.mark();
        let outcome = work(self);
        if outcome.is_none() {
            self.terms.undo(mark);
        }
        outcome
    }

    /// A scheme as its own function's body sees it.
    fn rigid(&mut self, scheme: Ty) -> Ty {
        self.terms.substitute(scheme, |terms, number| terms.make(Former::Rigid(number), &[]))
    }
}

/// Swaps a function with the last one, and returns its new id.
fn move_last(functions: &mut [Function], id: FunctionId) -> FunctionId {
    let last = FunctionId(functions.len() as u32 - 1);
    functions.swap(id.index(), last.index());
    let blocks = functions.iter_mut().flat_map(|function| &mut function.blocks);
    for binding in blocks.flat_map(|block| &mut block.lets) {
        if binding.head == zarf_isa::Head::Function(last) {
            binding.head = zarf_isa::Head::Function(id);
        }
    }
    last
}

fn annotation(terms: &Terms, scheme: Ty) -> Annotation {
    Annotation { ty: terms.write(scheme), span: Span::NONE }
}

/// `a`, `b`, …
pub(crate) fn variable_names(count: usize) -> Vec<Name> {
    const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";
    let name = |at: usize| LETTERS.get(at..=at).map_or_else(|| numbered('t', at), Name::new);
    (0..count).map(name).collect()
}

fn numbered(letter: char, number: usize) -> Name {
    Name::new(&format!("{letter}{number}"))
}
