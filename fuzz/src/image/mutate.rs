//! Damaged images, and unusual encodings of sound ones.

use zarf_campaign::Rng;
use zarf_isa::word::{self, Field, Opcode, Record, Source};

use super::layout::{Instruction, Layout, Role};

/// The image with one change, or now and then two or three: to a field, a word, an instruction or a record,
/// anywhere from the preamble on. Where words come or go, the lengths are most often repaired.
pub fn mutant(image: &[u32], rng: &mut Rng) -> Vec<u32> {
    // Extension words are rare, and a fault beside one would be rarer still.
    let start = if rng.one_in(4) { extend_many(image, rng) } else { image.to_vec() };
    let count = rng.weighted(&[(16, 1), (3, 2), (1, 3)]);
    change_times(&start, count, rng, |mutator| {
        let changes: [(usize, Change); 8] = [
            (24, |it| it.field()),
            (5, |it| it.raw()),
            (5, |it| it.word_count()),
            (5, |it| it.whole_part()),
            (4, |it| it.past_a_branch()),
            (1, |it| it.skip()),
            (1, |it| it.recursive_group()),
            (1, |it| it.file_length()),
        ];
        mutator.rng.weighted(&changes)(mutator)
    })
}

/// An image that means the same, with extension words and table entries that it does not need.
pub fn reencode(image: &[u32], rng: &mut Rng) -> Vec<u32> {
    let count = rng.within(1..=6);
    change_times(image, count, rng, |mutator| match mutator.rng.below(12) {
        0 => mutator.spare_entry(),
        1 => mutator.extend_locals(),
        2..=5 => mutator.extend_count(),
        _ => mutator.extend_index(),
    })
}

fn extend_many(image: &[u32], rng: &mut Rng) -> Vec<u32> {
    (0..4).fold(image.to_vec(), |image, _| reencode(&image, rng))
}

type Change = fn(&mut Mutator<'_>) -> Option<Vec<u32>>;

fn change_times(image: &[u32], count: usize, rng: &mut Rng, change: Change) -> Vec<u32> {
    (0..count).fold(image.to_vec(), |image, _| {
        let mut mutator = Mutator { image: &image, layout: Layout::new(&image), rng };
        let changed = (0..16).find_map(|_| change(&mut mutator).filter(|new| *new != image));
        changed.unwrap_or(image)
    })
}

struct Mutator<'a> {
    image: &'a [u32],
    layout: Layout,
    rng: &'a mut Rng,
}

impl Mutator<'_> {
    fn word_in(&mut self, role: Role) -> Option<usize> {
        let all = || (0..self.layout.roles.len()).filter(|&at| self.layout.roles[at] == role);
        all().nth(self.rng.below(all().count()))
    }

    /// Some word. The role is chosen first, or the few headers would be lost among the instructions.
    fn any_word(&mut self) -> Option<(usize, Role)> {
        let role = self.rng.weighted(&[
            (2, Role::Preamble),
            (6, Role::Record),
            (7, Role::Typeword),
            (4, Role::Header),
            (1, Role::Length),
            (16, Role::Instruction),
            (8, Role::Argument),
            (2, Role::Extension),
        ]);
        Some((self.word_in(role)?, role))
    }

    fn with(&self, at: usize, word: u32) -> Option<Vec<u32>> {
        self.layout.splice(self.image, at, at..at + 1, &[word])
    }

    fn field(&mut self) -> Option<Vec<u32>> {
        let (at, role) = self.any_word()?;
        let field = *self.rng.pick(role.fields())?;
        let old = field.get(self.image[at]);
        let value = match self.rng.below(10) {
            0..=3 => old.wrapping_add_signed(self.rng.one_of([-1, 1])),
            4 | 5 => self.rng.below(8) as u32,
            6 | 7 => field.get(self.image[self.word_in(role)?]),
            // A checker with narrow registers may not look at the high bits.
            8 => old ^ 1 << self.rng.below(field.width as usize),
            _ => self.rng.one_of([
                field.all_ones(),
                field.most_negative(),
                word::TYPE_VARIABLES,
                word::FIRST_ID,
            ]),
        };
        self.with(at, field.set(self.image[at], value))
    }

    fn raw(&mut self) -> Option<Vec<u32>> {
        let (at, other) = (self.rng.below(self.image.len()), *self.rng.pick(self.image)?);
        let flipped = self.image[at] ^ 1 << self.rng.below(32);
        let random = self.rng.bits() as u32;
        let word = self.rng.one_of([flipped, flipped, flipped, other, random, 0, u32::MAX]);
        self.with(at, word)
    }

    /// Adds or removes a word. Among arguments and typewords, the count before them often follows suit.
    fn word_count(&mut self) -> Option<Vec<u32>> {
        let (at, role) = self.any_word()?;
        let new = vec![self.image[at]; self.rng.one_of([0, 2])];
        if self.rng.one_in(4) {
            return Some([&self.image[..at], &new, &self.image[at + 1..]].concat());
        }
        let mut image = self.layout.splice(self.image, at, at..at + 1, &new)?;
        if matches!(role, Role::Argument | Role::Typeword) && !self.rng.one_in(3) {
            let owner = self.layout.owner(at)?;
            let count = (word::COUNT.get(image[owner]) + new.len() as u32).wrapping_sub(1);
            image[owner] = word::COUNT.set(image[owner], count);
        }
        Some(image)
    }

    /// Removes, doubles or replaces an instruction, a record or a definition.
    fn whole_part(&mut self) -> Option<Vec<u32>> {
        let kind = self.rng.below(6);
        let mut pick = || match kind {
            0 => self.rng.pick(&self.layout.definitions).map(|it| it.words.clone()),
            1 | 2 => self.rng.pick(&self.layout.records).cloned(),
            _ => self.rng.pick(&self.layout.instructions).map(|it| it.words.clone()),
        };
        let (part, other) = (pick()?, pick()?);
        let new = match self.rng.below(3) {
            0 => Vec::new(),
            1 => self.image[part.clone()].repeat(2),
            _ => self.image[other].to_vec(),
        };
        // A definition's first word is covered by no length but the image's.
        self.layout.splice(self.image, part.start, part, &new)
    }

    /// Makes the first operand of a branch one that the branch before it may have had.
    fn past_a_branch(&mut self) -> Option<Vec<u32>> {
        let opens_branch = |it: &&[Instruction]| {
            matches!(
                it[0].opcode,
                Some(Opcode::PatternLiteral | Opcode::PatternConstructor | Opcode::Close)
            ) && matches!(it[1].opcode, Some(Opcode::Let | Opcode::Case | Opcode::Result))
        };
        let starts: Vec<_> = self.layout.instructions.windows(2).filter(opens_branch).collect();
        let first = &self.rng.pick(&starts)?[1];
        let at = first.words.end.checked_sub(1)?;
        let (source, index) = self.layout.roles.get(at)?.operand()?;
        let (kind, position) = self.rng.one_of([
            (Source::Field, 0),
            (Source::Field, 0),
            (Source::Local, first.locals),
        ]);
        self.with(at, index.set(source.set(self.image[at], kind as u32), position as u32))
    }

    /// Makes a skip a word too short or too long.
    fn skip(&mut self) -> Option<Vec<u32>> {
        let is_pattern = |it: &&Instruction| {
            matches!(it.opcode, Some(Opcode::PatternLiteral | Opcode::PatternConstructor))
        };
        let patterns: Vec<_> = self.layout.instructions.iter().filter(is_pattern).collect();
        let at = self.rng.pick(&patterns)?.words.start;
        let skip = word::COUNT.get(self.image[at]).wrapping_add_signed(self.rng.one_of([-1, 1]));
        self.with(at, word::COUNT.set(self.image[at], skip))
    }

    fn recursive_group(&mut self) -> Option<Vec<u32>> {
        let at = self.rng.pick(&self.layout.instructions)?.words.start;
        let rec = word::OPCODE.set(self.rng.below(4) as u32, Opcode::Rec as u32);
        self.layout.splice(self.image, at, at..at, &[rec])
    }

    fn file_length(&mut self) -> Option<Vec<u32>> {
        let mut image = self.image.to_vec();
        let shorter = self.rng.below(image.len());
        let length = self.rng.one_of([shorter, image.len().saturating_sub(1), image.len() + 1]);
        image.resize(length, 0);
        if self.rng.percent(70) {
            *image.get_mut(2)? = length as u32;
        }
        Some(image)
    }

    /// Moves a field's value to an extension word, which goes `after` words after the field's own.
    fn extend(
        &self,
        at: usize,
        after: usize,
        field: Field,
        escape: u32,
        value: u32,
    ) -> Option<Vec<u32>> {
        (field.get(self.image[at]) != escape).then_some(())?;
        let mut image = self.layout.splice(self.image, at, at + after..at + after, &[value])?;
        image[at] = field.set(image[at], escape);
        Some(image)
    }

    fn extend_index(&mut self) -> Option<Vec<u32>> {
        let role = self.rng.one_of([Role::Instruction, Role::Argument]);
        let (at, (_, field)) = (self.word_in(role)?, role.operand()?);
        let is_long =
            role == Role::Instruction && word::COUNT.get(self.image[at]) == word::COUNT.all_ones();
        let value = field.get_signed(self.image[at]) as u32;
        self.extend(at, 1 + usize::from(is_long), field, field.most_negative(), value)
    }

    fn extend_count(&mut self) -> Option<Vec<u32>> {
        let at = self.word_in(Role::Instruction)?;
        self.extend(at, 1, word::COUNT, word::COUNT.all_ones(), word::COUNT.get(self.image[at]))
    }

    fn extend_locals(&mut self) -> Option<Vec<u32>> {
        let at = self.word_in(Role::Header)?;
        self.extend(at, 1, word::LOCALS, word::LOCALS.all_ones(), word::LOCALS.get(self.image[at]))
    }

    /// Ends the table with a function type that nothing refers to.
    fn spare_entry(&mut self) -> Option<Vec<u32>> {
        let last = self.layout.records.last()?;
        let variable = word::IS_VARIABLE.set(self.rng.one_of([0, 7, word::TYPE_VARIABLES - 1]), 1);
        let record = word::OPCODE.set(word::COUNT.set(0, 2), Record::Arrow as u32);
        self.layout.splice(self.image, last.start, last.end..last.end, &[record, 0, variable, 0])
    }
}
