//! What is drawn once for each program. A program that has much of one thing and none of another
//! reaches shapes that an even mix almost never would.

use zarf_campaign::Rng;

use super::Settings;
use super::statement::Statement;
use crate::Features;

pub(super) struct Style {
    pub(super) instructions: usize,
    pub(super) statements: [(usize, Statement); 11],
    /// The percentage of new functions whose types are more general than their first call needs.
    pub(super) polymorphism: usize,
    /// The percentage of new functions that recur.
    pub(super) recursion: usize,
    /// The percentage of blocks that end in a `case`, where there is room.
    pub(super) cases: usize,
    /// The percentage of types that are function types.
    pub(super) arrows: usize,
    /// The percentage of literals that are not small.
    pub(super) wide: usize,
    /// Whether a loop may go round dozens of times.
    pub(super) long_loops: bool,
    /// How many `let`s to put in one branch, to outgrow the fields for skips and locals.
    pub(super) padding: usize,
}

impl Style {
    pub(super) fn draw(rng: &mut Rng, settings: &Settings) -> Style {
        let (reads, writes) = (&settings.input_ports, &settings.output_ports);
        let usual = [
            (6, Statement::Arithmetic),
            (5, Statement::Construct),
            (5, Statement::CallKnown),
            (8, Statement::CallLocal),
            (8, Statement::CallNew),
            (2, Statement::Closure),
            (2, Statement::Copy),
            (1, Statement::Collect),
            (if reads.is_empty() { 0 } else { 2 }, Statement::Read),
            (if writes.is_empty() { 0 } else { 5 }, Statement::Write),
            (if settings.lazy { 4 } else { 0 }, Statement::Group),
        ];
        let mut statements =
            usual.map(|(weight, kind)| (weight * rng.one_of([0, 1, 1, 1, 3]), kind));
        statements[0].0 += 1;
        let mean = settings.instructions;
        let spare = settings.twist.least_instructions.min(mean).saturating_sub(mean / 4);
        Style {
            instructions: rng.within(mean / 4 + spare..=(mean * 7 / 4).saturating_sub(spare)),
            statements,
            polymorphism: rng.one_of([0, 50, 70, 100]),
            recursion: rng.one_of([0, 20, 30, 60]),
            cases: rng.one_of([20, 60, 80, 100]),
            arrows: rng.one_of([0, 15, 25, 40]),
            wide: rng.one_of([0, 5, 15, 60]),
            long_loops: rng.one_in(16),
            padding: rng.weighted(&[(500, 0), (2, 360), (1, 1040)]),
        }
    }

    /// This style, with none of what would need another feature.
    pub(super) fn within(mut self, features: Features) -> Style {
        let weights = self.statements.iter_mut().filter_map(|(weight, kind)| match kind {
            Statement::CallNew => Some((weight, Features::FUNCTIONS)),
            Statement::CallLocal | Statement::Closure => Some((weight, Features::CLOSURES)),
            _ => None,
        });
        let shares = [
            (&mut self.polymorphism, Features::POLYMORPHISM),
            (&mut self.recursion, Features::RECURSION),
            (&mut self.cases, Features::CASE),
            (&mut self.arrows, Features::CLOSURES),
            (&mut self.wide, Features::WIDE),
            (&mut self.padding, Features::WIDE),
        ];
        weights.chain(shares).filter(|it| !features.have(it.1)).for_each(|it| *it.0 = 0);
        self
    }
}

/// An integer. `wide` times in a hundred it lies at the edge of a word or of a field, or anywhere.
pub(crate) fn literal(rng: &mut Rng, wide: usize) -> i32 {
    if !rng.percent(wide) {
        return rng.below(10) as i32 - 2;
    }
    if rng.one_in(4) {
        return rng.bits() as i32;
    }
    let edge =
        (1i32 << rng.one_of([5, 10, 15, 15, 16, 28, 28, 29, 31])).wrapping_mul(rng.one_of([1, -1]));
    edge.wrapping_add(rng.one_of([-1, 0, 0, 1]))
}
