//! The words of a body, with their extension words.

use zarf_isa::word::{self, Field, Opcode, Source};

/// A place in a body. Reading gives `None` where the body ends too soon.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    /// The image, up to the body's end.
    pub(crate) words: &'a [u32],
    pub(crate) at: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Fetched {
    pub(crate) opcode: Opcode,
    pub(crate) count: u32,
    pub(crate) operand: Reference,
}

#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) source: Option<Source>,
    pub(crate) index: i32,
}

impl Cursor<'_> {
    fn word(&mut self) -> Option<u32> {
        let word = *self.words.get(self.at)?;
        self.at += 1;
        Some(word)
    }

    fn reference(&mut self, word: u32, source: Field, index: Field) -> Option<Reference> {
        let is_wide = index.get(word) == index.most_negative();
        let index = if is_wide { self.word()? as i32 } else { index.get_signed(word) };
        Some(Reference { source: Source::from_code(source.get(word)), index })
    }

    pub(crate) fn instruction(&mut self) -> Option<Fetched> {
        let word = self.word()?;
        let (opcode, count) = (Opcode::of(word)?, word::COUNT.get(word));
        let count = if count == word::COUNT.all_ones() { self.word()? } else { count };
        Some(Fetched { opcode, count, operand: self.reference(word, word::SOURCE, word::INDEX)? })
    }

    pub(crate) fn argument(&mut self) -> Option<Reference> {
        let word = self.word()?;
        self.reference(word, word::ARGUMENT_SOURCE, word::ARGUMENT_INDEX)
    }

    /// Whether the word at a position is a pattern, an `else` or an `end`.
    pub(crate) fn has_branch_at(&self, position: usize) -> bool {
        matches!(
            self.words.get(position).and_then(|&word| Opcode::of(word)),
            Some(Opcode::PatternConstructor | Opcode::PatternLiteral | Opcode::Close)
        )
    }
}
