//! The sizes of layouts (Figure 17).

use std::cell::Cell;

use zarf_evidence::{Diagnostic, Span};

use crate::limits::{WIDTH, deep};
use crate::syntax::{Layout, LayoutKind};
use crate::types::{TypeId, Types};

#[derive(Clone, Copy)]
enum State {
    Waiting,
    Measuring,
    Known(u32),
}

pub(super) struct Widths<'a> {
    pub types: &'a Types,
    /// The layout of each declared type.
    pub written: Vec<&'a Layout>,
    states: Vec<Cell<State>>,
}

impl<'a> Widths<'a> {
    pub(super) fn new(types: &'a Types, written: Vec<&'a Layout>) -> Result<Self, Diagnostic> {
        let widths = Widths {
            types,
            written,
            states: types.ids().map(|_| Cell::new(State::Waiting)).collect(),
        };
        types.ids().try_for_each(|ty| widths.measure(ty, Span::NONE).map(drop))?;
        Ok(widths)
    }

    pub(super) fn of_type(&self, ty: TypeId) -> u32 {
        self.measure(ty, Span::NONE).expect("every type was measured")
    }

    fn measure(&self, ty: TypeId, used_at: Span) -> Result<u32, Diagnostic> {
        match self.states[ty.0].get() {
            State::Known(width) => return Ok(width),
            State::Waiting => self.states[ty.0].set(State::Measuring),
            State::Measuring => {
                let message = format!(
                    "the layout of `{}` holds itself, and so has no size",
                    self.types.show(ty)
                );
                return Err(Diagnostic::at(used_at, message)
                    .with_help("put it behind a pointer: `&<64, 2>(…)`"));
            }
        }
        let width = match (self.written.get(ty.0), self.types[ty].scalar_width()) {
            (Some(layout), _) => self.of(layout)?,
            (None, Some(width)) => width,
            (None, None) => {
                let parts =
                    self.types[ty].parts.iter().map(|&part| deep(|| self.measure(part, used_at)));
                let span = self.types[ty].span.unwrap_or(used_at);
                total(parts, span, || format!("the type `{}`", self.types.show(ty)))?
            }
        };
        self.states[ty.0].set(State::Known(width));
        Ok(width)
    }

    /// A constant without a width counts as no bits.
    pub(super) fn of(&self, layout: &Layout) -> Result<u32, Diagnostic> {
        deep(|| match &layout.kind {
            LayoutKind::Named(name) => self.measure(self.types.named(name)?, name.span),
            LayoutKind::Int(width)
            | LayoutKind::Word(width)
            | LayoutKind::Unused(width)
            | LayoutKind::Pointer { width, .. } => Ok(*width),
            LayoutKind::Constant(_, width) => Ok(width.unwrap_or(0)),
            LayoutKind::Struct(fields) => {
                total(fields.iter().map(|field| self.of(field)), layout.span, || {
                    "this layout".to_owned()
                })
            }
            LayoutKind::Fragment(_, inner) | LayoutKind::With(inner, _) => self.of(inner),
            LayoutKind::Split(_, branches) => branches
                .iter()
                .try_fold(0, |widest, branch| Ok(self.of(&branch.layout)?.max(widest))),
        })
    }
}

fn total(
    mut parts: impl Iterator<Item = Result<u32, Diagnostic>>,
    span: Span,
    what: impl Fn() -> String,
) -> Result<u32, Diagnostic> {
    parts.try_fold(0, |sum, part| match sum + part? {
        sum if sum <= WIDTH => Ok(sum),
        _ => Err(Diagnostic::at(span, format!("{} has more than {WIDTH} bits", what()))),
    })
}
