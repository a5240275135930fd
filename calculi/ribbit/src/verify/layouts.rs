//! What a layout means, in Z3: which value some bits encode, and whether they encode a given one.

use rustc_hash::FxHashMap;
use z3::ast::{Ast, BV, Bool};

use super::heap::Heap;
use super::logic::{all, any, both, is_false, not, slice, widen, word};
use super::symbol::{Built, Head, Symbol, World};
use crate::layout::{Content, Field, Variant, words_for};
use crate::limits::deep;
use crate::types::{Kind, Path, TypeId, joined};

/// Gives the value of a nested part, from its path, its layout and its words.
type Nested<'a> = &'a mut dyn FnMut(&[u32], TypeId, Vec<BV>) -> Built<Symbol>;

/// Some bits, read as one variant.
pub(super) struct Reading {
    /// Whether they have its constants.
    pub tagged: Bool,
    pub value: Symbol,
}

/// What is assumed of an argument's bits.
pub(super) struct Validity {
    /// They encode a value, as far down as is looked. Every real argument meets this.
    pub valid: Bool,
    /// The value ends there.
    pub shallow: Bool,
}

impl World<'_> {
    fn level_in(&self, level: u32, layout: TypeId) -> u32 {
        level + u32::from(self.module.types[layout].recursive)
    }

    pub(super) fn readings(
        &self,
        heap: &Heap,
        layout: TypeId,
        words: &[BV],
        level: u32,
    ) -> Built<Vec<Reading>> {
        let mut nested = |_: &[u32], layout, words| {
            Ok(Symbol::stored(self.level_in(level, layout), layout, words))
        };
        let variants = self.module.layouts[layout].variants.iter();
        variants
            .map(|variant| self.reading(heap, (layout, variant), words, level, &mut nested))
            .collect()
    }

    pub(super) fn reading(
        &self,
        heap: &Heap,
        (layout, variant): (TypeId, &Variant),
        words: &[BV],
        level: u32,
        nested: Nested,
    ) -> Built<Reading> {
        self.budget.spend((1 + variant.fields.len()) * (1 + heap.blocks() / 8))?;
        let (mut tags, mut integers, mut parts) =
            (Vec::new(), FxHashMap::<&[u32], BV>::default(), FxHashMap::default());
        for Field { route, offset, width, content, .. } in &variant.fields {
            match content {
                Content::Constant(bits) => tags
                    .push(heap.read(words, route, *offset, *width).eq(BV::from_u64(*bits, *width))),
                Content::Bits { path, low } => {
                    let (whole, piece) = (
                        integers.entry(path).or_insert_with(|| word(0)),
                        heap.read(words, route, *offset, *width),
                    );
                    *whole = whole.bvor(widen(&piece).bvshl(word((*low).into())));
                }
                Content::Nested { path, layout } => {
                    parts.insert(
                        &path[..],
                        nested(path, *layout, heap.read_words(words, route, *offset, *width))?,
                    );
                }
                Content::Pointer { .. } => {}
            }
        }
        for (path, bits) in integers {
            let width = self.module.types[self.module.types.focus(layout, path)]
                .scalar_width()
                .unwrap_or(64);
            parts.insert(path, Symbol::built(level, Head::Bits(slice(&bits, 0, width))));
        }
        Ok(Reading {
            tagged: all(tags),
            value: self.assemble(layout, variant, &parts, Path::new(), level),
        })
    }

    fn assemble(
        &self,
        ty: TypeId,
        variant: &Variant,
        parts: &FxHashMap<&[u32], Symbol>,
        path: Path,
        level: u32,
    ) -> Symbol {
        let types = &self.module.types;
        let part = |step| {
            deep(|| {
                self.assemble(types.part(ty, step), variant, parts, joined(&path, &[step]), level)
            })
        };
        if let Some(stored) = parts.get(&path[..]) {
            stored.clone()
        } else if types[ty].kind == Kind::Product {
            Symbol::built(level, Head::Tuple((0..types[ty].parts.len() as u32).map(part).collect()))
        } else {
            variant
                .fixed_at(&path)
                .map_or_else(Symbol::absent, |case| Symbol::case(level, case, part(case)))
        }
    }

    /// Whether a field that is no nested part holds what it should of a value.
    pub(super) fn holds(
        &self,
        heap: &Heap,
        layout: TypeId,
        field: &Field,
        words: &[BV],
        value: &Symbol,
    ) -> Built<Bool> {
        self.budget.spend(1 + heap.blocks() * field.route.len())?;
        let found = || heap.read(words, &field.route, field.offset, field.width);
        Ok(match &field.content {
            Content::Constant(bits) => found().eq(BV::from_u64(*bits, field.width)),
            Content::Bits { path, low } => {
                let width = self.module.types[self.module.types.focus(layout, path)]
                    .scalar_width()
                    .unwrap_or(64);
                found().eq(slice(
                    &self.number(&self.focus(value, path)?, width)?,
                    *low,
                    field.width,
                ))
            }
            Content::Pointer { spare, size } => {
                heap.holds(&heap.follow(words, &field.onward(*spare)), words_for(*size))
            }
            Content::Nested { .. } => Bool::from_bool(true),
        })
    }

    pub(super) fn validity(&self, layout: TypeId, words: &[BV], level: u32) -> Built<Validity> {
        if level > self.depth {
            return Ok(Validity { valid: Bool::from_bool(true), shallow: Bool::from_bool(false) });
        }
        let (heap, mut ways, mut ends) = (Heap::default(), Vec::new(), Vec::new());
        for variant in &self.module.layouts[layout].variants {
            let mut nested = Vec::new();
            let Reading { tagged, value } = self.reading(
                &heap,
                (layout, variant),
                words,
                level,
                &mut |path, layout, words| {
                    let part = Symbol::stored(self.level_in(level, layout), layout, words.clone());
                    nested.push((path.to_vec(), layout, words, part.clone()));
                    Ok(part)
                },
            )?;
            let mut conditions = vec![tagged.clone(), self.has_any(&value, &variant.provenances)?];
            for field in &variant.fields {
                conditions.push(self.holds(&heap, layout, field, words, &value)?);
            }
            for (path, layout, words, part) in nested {
                let inner = deep(|| self.validity(layout, &words, part.level()))?;
                conditions.push(inner.valid);
                ends.push(any([not(&tagged), inner.shallow]));
                let original = self.focus(&value, &path)?;
                if !original.is(&part) {
                    conditions.push(self.encodes(&heap, layout, &words, &original, true)?);
                }
            }
            ways.push(all(conditions));
        }
        Ok(Validity { valid: any(ways), shallow: all(ends) })
    }

    /// Whether some words encode a value. A part that lies deeper than is looked counts as encoded if its bits are
    /// the caller's own, or if `beyond` says so: which it may for an assumption, and never for a claim.
    pub(super) fn encodes(
        &self,
        heap: &Heap,
        layout: TypeId,
        words: &[BV],
        value: &Symbol,
        beyond: bool,
    ) -> Built<Bool> {
        let (is_near, near) = self.near(value)?;
        let mut ways = vec![both(&not(&is_near), &Bool::from_bool(beyond))];
        // In each case of a pointer's word the tag is plain, and so only one variant has to be followed.
        let cases = match words {
            [word] if self.module.types[layout].recursive && !is_false(&is_near) => {
                heap.cases(word).into_iter().map(|(when, word)| (when, vec![word])).collect()
            }
            _ => vec![(Bool::from_bool(true), words.to_vec())],
        };
        ways.push(self.came_as(value, layout, words)?);
        for (when, words) in cases.iter().filter(|_| !is_false(&is_near)) {
            for variant in &self.module.layouts[layout].variants {
                let encoded = self.encodes_as(heap, (layout, variant), words, &near, beyond)?;
                ways.push(all([is_near.clone(), when.clone(), encoded]));
            }
        }
        Ok(any(ways))
    }

    fn encodes_as(
        &self,
        heap: &Heap,
        (layout, variant): (TypeId, &Variant),
        words: &[BV],
        value: &Symbol,
        beyond: bool,
    ) -> Built<Bool> {
        let mut so_far = self.has_any(value, &variant.provenances)?;
        let (constants, others): (Vec<&Field>, _) =
            variant.fields.iter().partition(|field| matches!(field.content, Content::Constant(_)));
        for field in constants.into_iter().chain(others) {
            let holds = match &field.content {
                _ if is_false(&so_far) => break,
                Content::Constant(_) => self.holds(heap, layout, field, words, value)?.simplify(),
                Content::Nested { path, layout } => {
                    let inner = heap.read_words(words, &field.route, field.offset, field.width);
                    deep(|| self.encodes(heap, *layout, &inner, &self.focus(value, path)?, beyond))?
                }
                _ => self.holds(heap, layout, field, words, value)?,
            };
            so_far = both(&so_far, &holds);
        }
        Ok(so_far)
    }
}
