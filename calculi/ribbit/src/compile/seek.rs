//! SEEK (Algorithm 5): finds where a part of a value is stored.

use super::destruct::Tree;
use super::emit::{Emitter, word_widths};
use super::known::Known;
use super::plant::Plant;
use super::{Compiled, Compiler, Operand, Place};
use crate::layout::{Content, Link, Variant};
use crate::target::{Node, Origin, Term};
use crate::types::{Path, TypeId};
use crate::value::ones;

/// Where some bits of an integer are.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Piece<'a> {
    route: &'a [Link],
    offset: u32,
    width: u32,
    /// Where they go in the result.
    position: u32,
}

impl Compiler<'_> {
    /// At most 64 bits of a place, or of a block that it leads to.
    pub(super) fn fetch(&mut self, place: &Place, route: &[Link], offset: u32, width: u32) -> Term {
        let word_of = |address: Option<Term>| {
            move |out: &mut Emitter, word: u32| match address {
                Some(address) => out.with(Node::Load, address, word.into()),
                None => place.words[word as usize],
            }
        };
        let mut address = None;
        for link in route {
            let pointer = self.out.extract(link.offset, link.width, word_of(address));
            let is_address = link.spare == 0 || self.planted(Plant::SpareBits);
            address = Some(if is_address {
                pointer
            } else {
                self.out.with(Node::And, pointer, !ones(link.spare))
            });
        }
        self.out.extract(offset, width, word_of(address))
    }

    /// Goes into the nested parts that hold a path, until it is in none, or is the whole of a place in `goal`.
    pub(super) fn locate(
        &mut self,
        place: &Place,
        path: &[u32],
        known: &Known,
        goal: Option<TypeId>,
    ) -> Compiled<Tree<(Place, Path)>> {
        if path.is_empty() {
            return Ok(Tree::Leaf((place.clone(), Path::new()), known.clone()));
        }
        let variants = &self.module.layouts[place.layout].variants;
        let holder = |variant: u32| {
            let holders =
                variants[variant as usize].fields.iter().filter_map(|field| match &field.content {
                    Content::Nested { path: own, layout } if path.starts_with(own) => {
                        Some((&field.route[..], field.offset, *layout, own.len()))
                    }
                    _ => None,
                });
            // Of several copies, one that needs no conversion.
            holders.min_by_key(|&(_, _, layout, _)| Some(layout) != goal)
        };
        self.classify(place, &self.candidates(place, path, known), known, &holder)?.then(
            &mut |holder, known| {
                let Some((route, offset, layout, taken)) = holder else {
                    return Ok(Tree::Leaf((place.clone(), path.to_vec()), known));
                };
                let widths = (0..).zip(word_widths(self.width(layout)));
                let words = widths
                    .map(|(word, width)| self.fetch(place, route, offset + 64 * word, width))
                    .collect();
                self.locate(&Place { layout, words }, &path[taken..], &known, goal)
            },
        )
    }

    /// Some bits of an integer, joined from however many ranges hold them.
    pub(super) fn integer(
        &mut self,
        operand: &Operand,
        low: u32,
        width: u32,
        known: &Known,
    ) -> Compiled<Term> {
        let Operand::At(place, path) = operand else { return Ok(self.out.constant(0)) };
        let tree = self.locate(place, path, known, None)?.then(&mut |(place, path), known| {
            let variants = &self.module.layouts[place.layout].variants;
            let class = |variant: u32| pieces(&variants[variant as usize], &path, low, width);
            let tree =
                self.classify(&place, &self.candidates(&place, &path, &known), &known, &class)?;
            tree.then(&mut |pieces, known| Ok(Tree::Leaf((place.clone(), pieces), known)))
        })?;
        let words =
            self.branch(tree, Origin::Seek, width, &mut |compiler, (place, pieces), _| {
                let placed = |piece: Piece| {
                    let bits = compiler.fetch(&place, piece.route, piece.offset, piece.width);
                    let position =
                        if compiler.planted(Plant::PieceShift) { 0 } else { piece.position };
                    compiler.out.shift(Node::Left, bits, position)
                };
                let parts: Vec<Term> = pieces.into_iter().map(placed).collect();
                Ok(vec![compiler.out.union(&parts)])
            })?;
        Ok(words[0])
    }

    /// The number of an operand's constructor.
    pub(super) fn ordinal(&mut self, operand: &Operand, known: &Known) -> Compiled<Term> {
        const WIDTH: u32 = 32;
        let place = match operand {
            Operand::At(place, path) => self.locate(place, path, known, None)?,
            Operand::Case(case, _) => return Ok(self.out.constant((*case).into())),
            Operand::Tuple(_) | Operand::Absent => Tree::Dead,
        };
        let words =
            self.branch(place, Origin::Seek, WIDTH, &mut |compiler, (place, path), known| {
                if let Some((offset, width)) =
                    compiler.stored_ordinal(place.layout).filter(|_| path.is_empty())
                {
                    return Ok(vec![compiler.fetch(&place, &[], offset, width)]);
                }
                let cases = compiler.constructor(&Operand::At(place, path), known, &|case| case)?;
                compiler.branch(cases, Origin::Seek, WIDTH, &mut |compiler, case, _| {
                    Ok(vec![compiler.out.constant(case.into())])
                })
            })?;
        Ok(words[0])
    }

    /// The range of a layout that always holds the constructor's number, as that of a C enum does.
    fn stored_ordinal(&mut self, layout: TypeId) -> Option<(u32, u32)> {
        let variants = &self.module.layouts[layout].variants;
        *self.ordinals.entry(layout).or_insert_with(|| {
            let numbers = |variant: &'_ Variant| {
                let number = Content::Constant(variant.fixed_at(&[]).map_or(u64::MAX, u64::from));
                let fields = variant
                    .fields_at(&[])
                    .filter(|field| field.content == number && field.width <= 32);
                fields.map(|field| (field.offset, field.width)).collect::<Vec<_>>()
            };
            let everywhere = |range: &(u32, u32)| {
                variants.iter().all(|variant| numbers(variant).contains(range))
            };
            numbers(&variants[0]).into_iter().find(everywhere)
        })
    }
}

/// Where a variant has the bits `low..low + width` of the integer at a path.
fn pieces<'a>(variant: &'a Variant, path: &[u32], low: u32, width: u32) -> Vec<Piece<'a>> {
    let piece = |field: &'a crate::layout::Field| match &field.content {
        Content::Bits { path: own, low: first } if own == path => {
            let (start, end) = (low.max(*first), (low + width).min(first + field.width));
            (start < end).then(|| Piece {
                route: &field.route,
                offset: field.offset + start - first,
                width: end - start,
                position: start - low,
            })
        }
        _ => None,
    };
    variant.fields.iter().filter_map(piece).collect()
}
