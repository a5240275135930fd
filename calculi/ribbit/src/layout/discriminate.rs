//! Finds the bits that tell variants apart.

use rustc_hash::FxHashMap;

use super::{Content, Link, Route, Variant, words_for};
use crate::provenance::grouped;
use crate::value::ones;

/// Some adjacent bits of one 64-bit word.
pub(crate) struct Probe {
    pub route: Route,
    pub offset: u32,
    pub width: u32,
}

/// Each thing that a probe can find, and the variants that are left then.
pub(crate) type Groups = Vec<(u64, Vec<u32>)>;

/// A probe that is safe for all the candidates, and leaves fewer of them whatever it finds.
pub(crate) fn discriminate(variants: &[Variant], candidates: &[u32]) -> Option<(Probe, Groups)> {
    by_field(variants, candidates).or_else(|| by_bit(variants, candidates))
}

/// The usual case: a range where every candidate has a constant.
fn by_field(variants: &[Variant], candidates: &[u32]) -> Option<(Probe, Groups)> {
    variants[candidates[0] as usize].constants.iter().find_map(|first| {
        let same_word =
            |&variant: &u32| variants[variant as usize].constant(&first.route, first.word);
        let all: Vec<_> = candidates.iter().map(same_word).collect::<Option<_>>()?;
        let common = all.iter().fold(u64::MAX, |common, constant| common & constant.mask);
        let differing = common
            & all.iter().fold(0, |differing, constant| differing | (constant.bits ^ first.bits));
        let bit = (differing != 0).then(|| differing.trailing_zeros())?;
        let low = bit + 1 - (common << (63 - bit)).leading_ones();
        // The probe ends with the last bit that differs, so that a `switch` on it is as dense as can be.
        let run = ones((common >> low).trailing_ones());
        let width = ((differing >> low) & run).ilog2() + 1;
        let found = all.iter().map(|constant| (constant.bits >> low) & ones(width));
        let probe = Probe { route: first.route.clone(), offset: first.word * 64 + low, width };
        Some((probe, grouped(found.zip(candidates.iter().copied()))))
    })
}

/// Definition C.1 only asks each two variants to differ somewhere. Those with data at the bit stay on both sides.
fn by_bit(variants: &[Variant], candidates: &[u32]) -> Option<(Probe, Groups)> {
    let all = || candidates.iter().map(|&variant| &variants[variant as usize]);
    let mut seen = FxHashMap::<(&[Link], u32), (u64, u64)>::default();
    let (route, word, bit) = all().flat_map(|variant| &variant.constants).find_map(|constant| {
        let (route, word) = (&constant.route[..], constant.word);
        let (set, clear) = seen.entry((route, word)).or_default();
        (*set, *clear) = (*set | constant.bits, *clear | (constant.mask & !constant.bits));
        let both = *set & *clear;
        (both != 0 && all().all(|variant| has_word(variant, route, word)))
            .then(|| (route, word, both.trailing_zeros()))
    })?;
    let side = |found: u64| {
        let stays = |&variant: &u32| {
            let constant = variants[variant as usize].constant(route, word);
            constant.is_none_or(|constant| {
                (constant.mask >> bit) & 1 == 0 || (constant.bits >> bit) & 1 == found
            })
        };
        (found, candidates.iter().copied().filter(stays).collect())
    };
    Some((
        Probe { route: route.to_vec(), offset: word * 64 + bit, width: 1 },
        vec![side(0), side(1)],
    ))
}

fn has_word(variant: &Variant, route: &[Link], word: u32) -> bool {
    route.is_empty()
        || variant.fields.iter().any(|field| match field.content {
            Content::Pointer { spare, size } => {
                field.onward(spare) == route && (word as usize) < words_for(size)
            }
            _ => false,
        })
}
