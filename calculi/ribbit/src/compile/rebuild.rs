//! REBUILD, REFINE and WRAP (Algorithms 6 to 8): puts a value into a layout.

use zarf_evidence::Span;

use super::known::Known;
use super::plant::Plant;
use super::{Compiled, Compiler, Operand, Place};
use crate::layout::{Content, Link, Variant, words_for};
use crate::limits::deep;
use crate::provenance::Provenance;
use crate::target::{Action, Node, Origin, Routine, Term};
use crate::types::{Path, TypeId};

/// A call of REBUILD, without its locations. There are finitely many, as the path is in no nested part.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Conversion {
    from: TypeId,
    variants: Vec<u32>,
    path: Path,
    to: TypeId,
}

impl Compiler<'_> {
    /// The words of an operand in a layout.
    pub(super) fn store(
        &mut self,
        operand: &Operand,
        layout: TypeId,
        known: &Known,
    ) -> Compiled<Vec<Term>> {
        let width = self.width(layout);
        match operand {
            Operand::At(place, path) if path.is_empty() && place.layout == layout => {
                Ok(place.words.to_vec())
            }
            Operand::Absent => Ok(vec![self.out.constant(0); words_for(width)]),
            _ if self.module.types[layout].scalar_width().is_some() => {
                Ok(vec![self.integer(operand, 0, width, known)?])
            }
            Operand::Tuple(_) | Operand::Case(..) => self.rebuild(operand, layout, known),
            Operand::At(place, path) => {
                let found = self.locate(place, path, known, Some(layout))?;
                self.branch(found, Origin::Seek, width, &mut |compiler, (place, path), known| {
                    let alike =
                        compiler.planted(Plant::SameWidth) && compiler.width(place.layout) == width;
                    if path.is_empty() && (place.layout == layout || alike) {
                        return Ok(place.words.to_vec());
                    }
                    Ok(compiler.wrap(&place, path, layout, known))
                })
            }
        }
    }

    /// Calls the routine that rebuilds a part in a layout. It may be the one that is being written.
    fn wrap(&mut self, place: &Place, path: Path, to: TypeId, known: &Known) -> Vec<Term> {
        let conversion = Conversion {
            from: place.layout,
            variants: self.candidates(place, &path, known),
            path,
            to,
        };
        let mut key = conversion.clone();
        if self.planted(Plant::WrapKey) {
            (key.path, key.variants) = Default::default();
        }
        let next = self.module.functions.len() + self.conversions.len();
        let callee = *self.conversions.entry(key).or_insert(next);
        if callee == next {
            self.pending.push_back((conversion, self.out.span));
        }
        self.call(Origin::Wrap, callee, place.words.to_vec(), to)
    }

    pub(super) fn call(
        &mut self,
        origin: Origin,
        callee: usize,
        arguments: Vec<Term>,
        result: TypeId,
    ) -> Vec<Term> {
        let (results, words) = self.out.location(self.width(result));
        self.out.push(origin, Action::Call { callee, arguments, results });
        self.callees.push(callee);
        words
    }

    /// Defines a routine that WRAP has declared.
    pub(super) fn convert(
        &mut self,
        Conversion { from, variants, path, to }: Conversion,
        span: Span,
    ) -> Compiled<Routine> {
        let types = &self.module.types;
        let name =
            format!("{}{} as {}", types.show(from), types.show_path(from, &path), types.show(to));
        self.routine(name, span, (&[from], to), |compiler, mut places| {
            let place = places.remove(0);
            let known = Known::default().with(&place, variants);
            compiler.rebuild(&Operand::At(place, path), to, &known)
        })
    }

    /// Finds which of the layout's variants the operand needs, and fills that.
    fn rebuild(&mut self, operand: &Operand, layout: TypeId, known: &Known) -> Compiled<Vec<Term>> {
        let layout = &self.module.layouts[layout];
        let case = if let Operand::Case(case, _) = operand { Some(*case) } else { None };
        let variants =
            layout.variants_of(case).into_iter().map(|variant| &layout.variants[variant as usize]);
        let rows =
            variants.flat_map(|variant| variant.provenances.iter().map(move |row| (variant, row)));
        let (variants, rows): (Vec<&Variant>, Vec<&Provenance>) = rows.unzip();
        let tree = self.destruct(operand, &rows, known)?;
        self.branch(tree, Origin::Rebuild, layout.width, &mut |compiler, row, known| {
            compiler.fill(variants[row], operand, &[], layout.width, known)
        })
    }

    /// The words of the block at the end of a route. REFINE gives its constants and pointers, and SEEK the rest.
    fn fill(
        &mut self,
        variant: &Variant,
        operand: &Operand,
        route: &[Link],
        width: u32,
        known: &Known,
    ) -> Compiled<Vec<Term>> {
        let mut pieces = vec![Vec::new(); words_for(width)];
        for field in variant.fields_at(route) {
            let words = match &field.content {
                Content::Constant(_) => continue,
                Content::Bits { path, low } => {
                    vec![self.integer(&operand.focus(path), *low, field.width, known)?]
                }
                Content::Nested { path, layout } => {
                    deep(|| self.store(&operand.focus(path), *layout, known))?
                }
                &Content::Pointer { spare, size } => {
                    let words =
                        deep(|| self.fill(variant, operand, &field.onward(spare), size, known))?;
                    let address = self.out.register(field.width);
                    self.out.push(Origin::Refine, Action::Allocate { address, spare, words });
                    vec![self.out.read(address)]
                }
            };
            self.spend(1)?;
            for (low, word) in (0..field.width).step_by(64).zip(words) {
                let (index, shift) = (((field.offset + low) / 64) as usize, field.offset % 64);
                pieces[index].push(self.out.shift(Node::Left, word, shift));
                if shift + (field.width - low).min(64) > 64 && !self.planted(Plant::Straddle) {
                    pieces[index + 1].push(self.out.shift(Node::Right, word, 64 - shift));
                }
            }
        }
        self.refine(variant, route, &mut pieces);
        Ok(pieces.iter().map(|pieces| self.out.union(pieces)).collect())
    }

    fn refine(&mut self, variant: &Variant, route: &[Link], pieces: &mut [Vec<Term>]) {
        let skipped = usize::from(self.planted(Plant::LastConstant) && variant.constants.len() > 1);
        for constant in &variant.constants[..variant.constants.len() - skipped] {
            if constant.route == route && constant.bits != 0 {
                pieces[constant.word as usize].push(self.out.constant(constant.bits));
            }
        }
    }
}
