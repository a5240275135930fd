//! What a campaign adds to a program's own style: rare shapes, and places where it takes another way.

use zarf_campaign::Rng;
use zarf_isa::{Atom, End, Head, Name, Pattern, Program, Recursion};

use super::Generator;
use super::application::Atoms;
use super::block::Arms;
use super::scope::Known;

/// Names that hide one another, a primitive or a function.
const NAMES: [&str; 5] = ["x", "x", "y", "add", "f1"];

/// The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Twist {
    /// The fewest instructions to aim for. The mean stays as it is.
    pub(crate) least_instructions: usize,
    /// At each of these counts of instructions, in order, the choices go on from another source.
    forks: Vec<(usize, Rng)>,
    /// Whether a `case` on an integer has many literals that lie close together.
    dense_cases: bool,
    /// Whether a `let` is now and then written twice.
    repeats: bool,
    /// Whether variables have names, which often hide others.
    names: bool,
}

impl Twist {
    pub(crate) fn draw(rng: &mut Rng) -> Twist {
        let [dense_cases, repeats, names] = [8, 8, 16].map(|times| rng.one_in(times));
        Twist { dense_cases, repeats, names, ..Twist::default() }
    }

    /// Keeps a program's style, its data types and about this many of its first instructions,
    /// and makes the rest by other choices.
    pub(crate) fn fork(&mut self, kept: usize, choices: Rng) {
        self.forks.retain(|&(at, _)| at < kept);
        self.forks.push((kept, choices));
    }

    pub(super) fn name_variables(&self, program: &mut Program, rng: &mut Rng) {
        if !self.names {
            return;
        }
        for function in &mut program.functions {
            let in_blocks = function.blocks.iter_mut().flat_map(|block| {
                let branches = match &mut block.end {
                    End::Case(case) => &mut case.branches[..],
                    End::Result { .. } => &mut [],
                };
                let fields = branches.iter_mut().flat_map(|branch| &mut branch.binders);
                block.lets.iter_mut().map(|binding| &mut binding.binder).chain(fields)
            });
            for binder in function.parameters.iter_mut().chain(in_blocks) {
                if rng.one_in(4) {
                    binder.name = Name::new(rng.one_of(NAMES));
                }
            }
        }
    }
}

impl Generator<'_> {
    /// Passes the forks that are due.
    pub(super) fn take_forks(&mut self) {
        while let Some((at, choices)) = self.settings.twist.forks.get(self.forks_taken)
            && *at <= self.spent
        {
            *self.rng = choices.clone();
            self.forks_taken += 1;
        }
    }

    /// Writes the last `let` again, now and then. Only its effects tell the two apart.
    pub(super) fn repeat(&mut self) {
        if self.settings.twist.repeats
            && let Some(last) = self.frame.lets.last().filter(|it| it.recursion == Recursion::None)
            && !matches!(last.head, Head::Function(_))
            && self.rng.one_in(6)
        {
            let arguments: Atoms = last.arguments.iter().map(|it| it.atom).collect();
            self.emit(last.head, &arguments);
        }
    }

    /// Adds literals around the scrutinee's likely value, enough for a machine to make a jump table.
    pub(super) fn crowd(&mut self, scrutinee: Atom, arms: &mut Arms) {
        if !self.settings.twist.dense_cases {
            return;
        }
        let likely = if let Known::Int(n) = self.local(scrutinee).known { n } else { 1 };
        let least = likely.wrapping_sub(self.rng.below(7) as i32);
        *arms = (0..self.rng.within(4..=6))
            .map(|_| Some(Pattern::Literal(least.wrapping_add(self.rng.below(6) as i32))))
            .collect();
    }
}
