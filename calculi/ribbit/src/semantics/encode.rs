//! From a value to its bits (Figure 23).

use zarf_campaign::Rng;

use super::Halt;
use super::memory::{Memory, slice, write};
use crate::layout::{Constant, Content, Layouts, Link, Variant, words_for};
use crate::limits::deep;
use crate::types::TypeId;
use crate::value::Value;

type Encoded = Result<Vec<u64>, Halt>;

pub(crate) struct Encoder<'a> {
    pub layouts: &'a Layouts,
    pub memory: &'a mut Memory,
    /// What unused bits are drawn from. Without it they are zero.
    pub padding: Option<Rng>,
}

/// Only the evidence against a wrong layout can meet this.
fn unrepresented() -> Halt {
    Halt::Fault("no-layout", "the layout has no place for this value".to_owned())
}

impl Encoder<'_> {
    pub(crate) fn encode(&mut self, ty: TypeId, value: &Value) -> Encoded {
        let layout = &self.layouts[ty];
        let candidates = layout.variants_of(Some(value.number() as u32));
        let mut variants = candidates.iter().map(|&variant| &layout.variants[variant as usize]);
        let variant =
            variants.find(|variant| variant.provenances.iter().any(|known| known.matches(value)));
        deep(|| self.variant(variant.ok_or_else(unrepresented)?, value, layout.width))
    }

    pub(crate) fn variant(&mut self, variant: &Variant, value: &Value, width: u32) -> Encoded {
        let blank = self.blank(width);
        self.block(variant, value, &[], blank, &[])
    }

    /// Writes a value over other bits, and then some further constants over it.
    pub(crate) fn overlay(
        &mut self,
        variant: &Variant,
        value: &Value,
        base: Vec<u64>,
        further: &[Constant],
    ) -> Encoded {
        self.block(variant, value, &[], base, further)
    }

    fn blank(&mut self, width: u32) -> Vec<u64> {
        let any: Vec<u64> =
            (0..words_for(width)).map(|_| self.padding.as_mut().map_or(0, Rng::bits)).collect();
        slice(&any, 0, width)
    }

    fn block(
        &mut self,
        variant: &Variant,
        value: &Value,
        route: &[Link],
        mut words: Vec<u64>,
        further: &[Constant],
    ) -> Encoded {
        for field in variant.fields_at(route) {
            let part = |path| value.focus(path).ok_or_else(unrepresented);
            let (mut offset, mut width) = (field.offset, field.width);
            let bits = match &field.content {
                Content::Constant(constant) => vec![*constant],
                Content::Bits { path, low } => match part(path)? {
                    Value::Text(text) => vec![self.memory.string(text).ok_or(Halt::OutOfMemory)?],
                    integer => vec![integer.number() >> low],
                },
                Content::Nested { path, layout } => self.encode(*layout, part(path)?)?,
                &Content::Pointer { spare, size } => {
                    let blank = self.blank(size);
                    let target =
                        deep(|| self.block(variant, value, &field.onward(spare), blank, further))?;
                    (offset, width) = (offset + spare, width - spare);
                    vec![
                        self.memory
                            .allocate(&target, field.width, spare)
                            .ok_or(Halt::OutOfMemory)?
                            >> spare,
                    ]
                }
            };
            write(&mut words, offset, width, &bits);
        }
        for constant in further.iter().filter(|constant| constant.route == route) {
            if let Some(word) = words.get_mut(constant.word as usize) {
                *word = *word & !constant.mask | constant.bits;
            }
        }
        Ok(words)
    }
}
