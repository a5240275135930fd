//! What is checked once a layout is in variants: overlaps, coverage and distinguishability.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::discriminate::discriminate;
use super::evidence::Flaw;
use super::expand::overlap;
use super::{Constant, Content, Field, Variant};
use crate::limits::{CASES, CODE};
use crate::provenance::{Fact, Provenance};
use crate::types::{Kind, Path, TypeId, Types, joined};
use crate::typing::pattern::too_many_cases;
use crate::value::ones;

type Agreed<T> = Result<T, Box<Flaw>>;

/// Completes the variants of a type, if they agree with it.
pub(super) fn variants(
    types: &Types,
    ty: TypeId,
    mut variants: Vec<Variant>,
) -> Agreed<Vec<Variant>> {
    for variant in &mut variants {
        variant.constants = constants(&variant.fields)?;
        disjoint(&variant.fields)?;
        variant.fixed = cover(types, ty, variant)?;
    }
    let (mut todo, mut work) = (vec![(0..variants.len() as u32).collect::<Vec<_>>()], 0);
    while let Some(candidates) = todo.pop() {
        work += candidates.len();
        if work > CODE {
            return Err(too_many_cases(variants[0].span).into());
        } else if candidates.len() > 1 {
            let Some((_, groups)) = discriminate(&variants, &candidates) else {
                return Err(Flaw::alike(types, ty, variants, [candidates[0], candidates[1]]));
            };
            todo.extend(groups.into_iter().map(|(_, group)| group));
        }
    }
    Ok(variants)
}

/// Constants may overlap where they agree, as a tag does with a constant that spells it out.
fn constants(fields: &[Field]) -> Agreed<Vec<Constant>> {
    let mut words = BTreeMap::new();
    for field in fields {
        let Content::Constant(value) = field.content else { continue };
        let shift = field.offset % 64;
        let (mask, bits) = (u128::from(ones(field.width)) << shift, u128::from(value) << shift);
        for half in 0..(shift + field.width).div_ceil(64) {
            let (word, mask, bits) = (
                field.offset / 64 + half,
                (mask >> (64 * half)) as u64,
                (bits >> (64 * half)) as u64,
            );
            let (known, held) = words.entry((&field.route, word)).or_insert((0, 0));
            let differing = *known & mask & (*held ^ bits);
            if differing != 0 {
                let bit = word * 64 + differing.trailing_zeros();
                let holds =
                    |other: &&Field| other.route == field.route && other.taken().contains(&bit);
                return Err(overlap(
                    field.span,
                    fields.iter().find(holds).unwrap_or(field).span,
                    bit,
                )
                .into());
            }
            (*known, *held) = (*known | mask, *held | bits);
        }
    }
    let constant = |((route, word), (mask, bits)): ((&Vec<_>, _), _)| Constant {
        route: route.clone(),
        word,
        mask,
        bits,
    };
    Ok(words.into_iter().map(constant).collect())
}

fn disjoint(fields: &[Field]) -> Agreed<()> {
    let mut sorted: Vec<&Field> = fields.iter().filter(|field| field.width > 0).collect();
    sorted.sort_by_key(|field| (&field.route, field.taken().start));
    for block in sorted.chunk_by(|a, b| a.route == b.route) {
        // Of the data so far, and of the constants, the field that reaches highest.
        let mut highest: [Option<&Field>; 2] = [None, None];
        for &field in block {
            let is_constant = matches!(field.content, Content::Constant(_));
            let (bits, rivals) = (field.taken(), &highest[..if is_constant { 1 } else { 2 }]);
            if let Some(other) =
                rivals.iter().flatten().find(|other| other.taken().end > bits.start)
            {
                let diagnostic =
                    overlap(field.span.max(other.span), field.span.min(other.span), bits.start);
                return Err(Flaw::suspecting(diagnostic, [field, other]));
            }
            let own = &mut highest[usize::from(is_constant)];
            *own = own.filter(|own| own.taken().end > bits.end).or(Some(field));
        }
    }
    Ok(())
}

/// Walks a variant's values down to its nested parts, and gives the constructors on the way. Each must be
/// the same in all of them, and each bit of data must be in a field.
fn cover(types: &Types, root: TypeId, variant: &Variant) -> Agreed<Vec<(Path, u32)>> {
    let mut stored = FxHashMap::<&[u32], u64>::default();
    for field in &variant.fields {
        match &field.content {
            Content::Bits { path, low } => {
                *stored.entry(path).or_default() |= ones(field.width) << low
            }
            Content::Nested { path, .. } => *stored.entry(path).or_default() = u64::MAX,
            Content::Constant(_) | Content::Pointer { .. } => {}
        }
    }
    let (mut fixed, mut todo, mut work) = (Vec::new(), vec![(Path::new(), root)], 0);
    while let Some((path, ty)) = todo.pop() {
        work += 1;
        let (held, of) = (stored.get(&path[..]).copied(), types[ty].parts.len() as u32);
        let part = |step| (joined(&path, &[step]), types.part(ty, step));
        match types[ty].scalar_width() {
            _ if work > CASES => return Err(too_many_cases(variant.span).into()),
            Some(width) => match ones(width) & !held.unwrap_or(0) {
                0 => {}
                missing => return Err(Flaw::uncovered(types, root, variant, &path, missing)),
            },
            None if held.is_some() => {}
            None if types[ty].kind == Kind::Product => todo.extend((0..of).rev().map(part)),
            None => {
                let case = only_case(variant, &path, of)
                    .map_err(|both| Flaw::untagged(types, root, variant, both))?;
                todo.push(part(case));
                fixed.push((path, case));
            }
        }
    }
    Ok(fixed)
}

/// The constructor that all of a variant's values have at a path, or else two provenances that differ there.
fn only_case(variant: &Variant, path: &[u32], of: u32) -> Result<u32, [Provenance; 2]> {
    let mut all = variant.provenances.iter().flat_map(|known| {
        let two: Vec<u32> = known.possible(path, of).iter().take(2).collect();
        two.into_iter().map(move |case| (known, case))
    });
    let first = all.next().expect("a variant has a value");
    match all.find(|&(_, case)| case != first.1) {
        None => Ok(first.1),
        Some(second) => {
            Err([first, second].map(|(known, case)| known.with(Fact::only(path, case, of))))
        }
    }
}
