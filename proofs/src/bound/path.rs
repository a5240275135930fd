//! The worst path as a list of steps, and the words of the binary that they are at.

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_isa::word::{self, Field, Opcode};
use zarf_isa::{Binary, FunctionId, Pattern, Program, Site};

use super::calls::{Calls, SummaryId};
use super::walk::Turn;

/// The most steps of a path that are listed.
const STEPS: usize = 1000;

/// An instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Where it is in [`Timing::program`](super::Timing::program).
    pub site: Site,
    /// Where it is in the binary.
    pub word: usize,
}

/// The calls and branches of the way through a function that has the most cycles.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path {
    /// In the order of time.
    pub steps: Vec<Step>,
    /// False if there were too many steps to list.
    pub is_whole: bool,
}

/// One step of a [`Path`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// How many calls it lies within, besides the one that is bounded.
    pub depth: usize,
    /// Its `let` or `case`.
    pub place: Place,
    /// What happens there.
    pub event: Event,
}

/// What happens at a [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A `case` with several branches takes the one with this pattern, or `else`.
    Branch(Option<Pattern>),
    /// A function is called. Its own steps follow, unless it is recursing or they have been listed before.
    Call {
        /// Which one.
        function: FunctionId,
        /// The cycles from its first instruction to its return, without the collector's.
        cycles: u128,
    },
}

pub(super) fn unfold(calls: &Calls, root: SummaryId, words: &mut Words) -> Path {
    let open_up = |id| (calls.summary(id).function, calls.summary(id).turns.iter().rev());
    let (mut steps, mut open, mut listed) = (Vec::new(), vec![open_up(root)], FxHashSet::default());
    while let Some((_, turns)) = open.last_mut() {
        let Some(&turn) = turns.next() else {
            open.pop();
            continue;
        };
        if steps.len() == STEPS {
            return Path { steps, is_whole: false };
        }
        let depth = open.len() - 1;
        let (site, event) = match turn {
            Turn::Branch(site, pattern) => (site, Event::Branch(pattern)),
            Turn::Call(site, id) => {
                let (function, cycles) =
                    (calls.summary(id).function, calls.summary(id).cost.cycles);
                if open.iter().all(|(outer, _)| *outer != function) && listed.insert(id) {
                    open.push(open_up(id));
                }
                (site, Event::Call { function, cycles })
            }
        };
        steps.push(Step { depth, place: words.place(site), event });
    }
    Path { steps, is_whole: true }
}

/// Finds the words of a disassembled program's instructions. Its blocks are in the order of the words.
pub(super) struct Words<'a> {
    binary: &'a Binary,
    program: &'a Program,
    /// Each function's position among the definitions.
    definitions: Vec<usize>,
    /// For each function asked about, the words of each block's instructions.
    found: FxHashMap<FunctionId, Vec<Vec<usize>>>,
}

impl<'a> Words<'a> {
    pub(super) fn new(binary: &'a Binary, program: &'a Program) -> Words<'a> {
        let all = binary.definitions().iter().enumerate();
        let definitions = all.filter(|(_, it)| !it.is_constructor).map(|(at, _)| at).collect();
        Words { binary, program, definitions, found: FxHashMap::default() }
    }

    pub(super) fn place(&mut self, site: Site) -> Place {
        let blocks = self.found.entry(site.function).or_insert_with(|| {
            let definition = &self.binary.definitions()[self.definitions[site.function.index()]];
            let mut words = instructions(self.binary.image(), definition.body.clone()).into_iter();
            let blocks = self.program[site.function].blocks.iter();
            blocks.map(|block| words.by_ref().take(block.lets.len() + 1).collect()).collect()
        });
        Place { site, word: blocks[site.block.index()][site.position as usize] }
    }
}

/// The word of each `let`, `case` and `result` of a well-formed body.
fn instructions(image: &[u32], body: std::ops::Range<usize>) -> Vec<usize> {
    let extension = |index: Field, word| usize::from(index.get(word) == index.most_negative());
    let (mut found, mut at) = (Vec::new(), body.start);
    while at < body.end {
        let (first, opcode) = (image[at], Opcode::of(image[at]));
        if matches!(opcode, Some(Opcode::Let | Opcode::Case | Opcode::Result)) {
            found.push(at);
        }
        let is_long = word::COUNT.get(first) == word::COUNT.all_ones();
        let count = if is_long { image[at + 1] } else { word::COUNT.get(first) };
        at += 1 + usize::from(is_long) + extension(word::INDEX, first);
        if opcode == Some(Opcode::Let) {
            (0..count).for_each(|_| at += 1 + extension(word::ARGUMENT_INDEX, image[at]));
        }
    }
    found
}
