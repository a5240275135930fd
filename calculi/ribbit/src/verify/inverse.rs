//! The claim that decoding inverts encoding, for one layout.
//!
//! It is the step of an induction on the value. A nested part is smaller than the whole, so its bits are taken to
//! decode to it, and it is enough that they are read back unchanged. Each layout gets a step of its own.

use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool};

use super::heap::{Heap, same_words, write};
use super::logic::{all, any, both, fresh, not, select, slice};
use super::symbol::{Built, Head, Symbol, World};
use crate::layout::{Content, Link, Variant, words_for};
use crate::limits::deep;
use crate::types::{Path, TypeId};

struct Writer<'a> {
    world: &'a World<'a>,
    ty: TypeId,
    value: &'a Symbol,
    heap: Heap,
    /// The encoding of each nested part.
    parts: FxHashMap<(Path, TypeId), Vec<BV>>,
}

impl Writer<'_> {
    fn part(&mut self, path: &[u32], layout: TypeId) -> Vec<BV> {
        let width = self.world.module.layouts[layout].width;
        self.parts.entry((path.to_vec(), layout)).or_insert_with(|| super::any_words(width)).clone()
    }

    /// Unused bits hold anything.
    fn block(&mut self, variant: &Variant, route: &[Link], size: u32) -> Built<Vec<BV>> {
        let mut words: Vec<BV> = (0..words_for(size)).map(|_| fresh(64)).collect();
        for field in variant.fields_at(route) {
            self.world.budget.spend(1)?;
            match &field.content {
                Content::Constant(bits) => {
                    write(&mut words, field.offset, &BV::from_u64(*bits, field.width))
                }
                Content::Bits { path, low } => {
                    let types = &self.world.module.types;
                    let width = types[types.focus(self.ty, path)].scalar_width().unwrap_or(64);
                    let whole = self.world.number(&self.world.focus(self.value, path)?, width)?;
                    write(&mut words, field.offset, &slice(&whole, *low, field.width));
                }
                Content::Nested { path, layout } => {
                    for (low, word) in (0..field.width).step_by(64).zip(self.part(path, *layout)) {
                        write(
                            &mut words,
                            field.offset + low,
                            &slice(&word, 0, (field.width - low).min(64)),
                        );
                    }
                }
                &Content::Pointer { spare, size } => {
                    let target = deep(|| self.block(variant, &field.onward(spare), size))?;
                    let address =
                        self.heap.allocate(target, field.width, spare, &Bool::from_bool(true));
                    write(
                        &mut words,
                        field.offset + spare,
                        &slice(&address, spare, field.width - spare),
                    );
                }
            }
        }
        Ok(words)
    }
}

impl World<'_> {
    /// What is assumed of addresses, and the claim about `value`.
    pub(super) fn inverts(&self, ty: TypeId, value: &Symbol) -> Built<(Bool, Bool)> {
        let layout = &self.module.layouts[ty];
        let mut writer =
            Writer { world: self, ty, value, heap: Heap::default(), parts: FxHashMap::default() };
        let encode = |variant: &Variant| {
            Ok((
                self.has_any(value, &variant.provenances)?,
                writer.block(variant, &[], layout.width)?,
            ))
        };
        let encodings: Vec<(Bool, Vec<BV>)> =
            layout.variants.iter().map(encode).collect::<Built<_>>()?;
        let word = |index: usize| {
            select(encodings.iter().map(|(chosen, words)| (chosen.clone(), words[index].clone())))
        };
        let words: Vec<BV> = (0..words_for(layout.width)).filter_map(word).collect();
        let heap = std::mem::take(&mut writer.heap);
        let mut claims = vec![any(encodings.iter().map(|(chosen, _)| chosen.clone()))];
        for (variant, (chosen, _)) in layout.variants.iter().zip(&encodings) {
            let mut kept = Vec::new();
            let reading =
                self.reading(&heap, (ty, variant), &words, 0, &mut |path, layout, found| {
                    kept.push(same_words(&found, &writer.part(path, layout)));
                    self.focus(value, path)
                })?;
            kept.push(self.equal(&reading.value, value)?);
            for field in &variant.fields {
                kept.push(self.holds(&heap, ty, field, &words, &reading.value)?);
            }
            claims.extend([reading.tagged.iff(chosen), any([not(chosen), all(kept)])]);
        }
        Ok((heap.axioms(), all(claims)))
    }

    /// `decoded` is finite, but for the parts that it shares with `value`.
    fn equal(&self, decoded: &Symbol, value: &Symbol) -> Built<Bool> {
        if decoded.is(value) {
            return Ok(Bool::from_bool(true));
        }
        let part = |step: u32, own: &Symbol| deep(|| self.equal(own, &self.focus(value, &[step])?));
        Ok(match self.head(decoded)? {
            Head::Bits(bits) => bits.eq(self.number(value, bits.get_size())?),
            Head::Tuple(parts) => all((0..)
                .zip(parts)
                .map(|(step, own)| part(step, own))
                .collect::<Built<Vec<_>>>()?),
            Head::Sum(cases) => {
                let way = |(&case, (when, own)): (&u32, &(Bool, Symbol))| {
                    Ok(both(&both(when, &self.has_case(value, case)?), &part(case, own)?))
                };
                any(cases.iter().map(way).collect::<Built<Vec<_>>>()?)
            }
            Head::Absent => Bool::from_bool(false),
        })
    }
}
