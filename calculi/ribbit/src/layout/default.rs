//! The layouts of types that do not say how they are represented.

use zarf_evidence::Span;

use super::width::Widths;
use super::{Content, Field, Variant};
use crate::limits::deep;
use crate::provenance::Provenance;
use crate::syntax::{
    Branch, Data, Layout, LayoutKind, Name, Pattern, PatternKind, Range, Step, StepKind, Type,
};
use crate::types::TypeId;

/// A struct's fields follow one another from bit 0. An enum has its constructor's number in its lowest bits,
/// and then the payload, which in a recursive type is behind a pointer.
pub(super) fn layout(data: &Data, recursive: bool) -> Layout {
    let span = data.name.span;
    if !data.is_enum {
        return side_by_side(data.members.iter().map(|(_, ty)| ty), span);
    }
    let width = data.members.len().next_power_of_two().ilog2().max(1);
    let branch = |(tag, (name, payload)): (u64, &(Name, Type))| {
        let span = name.span;
        let at = |kind| Layout { span, kind };
        let held = fragment(StepKind::Name(name.text.clone()), payload, span);
        let pointer =
            |spare, held| at(LayoutKind::Pointer { width: 64, spare, target: Box::new(held) });
        let layout = match payload {
            Type::Tuple(parts, _) if parts.is_empty() => at(LayoutKind::Word(width)),
            _ if recursive && width <= 3 => pointer(3, held),
            _ if recursive => {
                at(LayoutKind::Struct(vec![at(LayoutKind::Word(64)), pointer(0, held)]))
            }
            _ => at(LayoutKind::Struct(vec![at(LayoutKind::Word(width)), held])),
        };
        let pattern = Pattern { span, kind: PatternKind::Constructor(name.clone(), None) };
        Branch { tag, tag_span: span, pattern, layout }
    };
    let place = vec![Step { span, kind: StepKind::Range(Range { offset: 0, width, span }) }];
    Layout { span, kind: LayoutKind::Split(place, (0..).zip(&data.members).map(branch).collect()) }
}

fn side_by_side<'a>(parts: impl Iterator<Item = &'a Type>, span: Span) -> Layout {
    let fields = (0..).zip(parts).map(|(index, ty)| fragment(StepKind::Index(index), ty, span));
    Layout { span, kind: LayoutKind::Struct(fields.collect()) }
}

fn fragment(step: StepKind, ty: &Type, span: Span) -> Layout {
    let inner = match ty {
        Type::Named(name) => Layout { span: name.span, kind: LayoutKind::Named(name.clone()) },
        Type::Int(width, span) => Layout { span: *span, kind: LayoutKind::Int(*width) },
        Type::Tuple(parts, span) => deep(|| side_by_side(parts.iter(), *span)),
    };
    Layout { span, kind: LayoutKind::Fragment(vec![Step { span, kind: step }], Box::new(inner)) }
}

/// The one variant of an integer, a string or a tuple.
pub(super) fn unnamed(widths: &Widths, ty: TypeId) -> Variant {
    let (types, span) = (widths.types, Span::NONE);
    let (mut fields, mut offset) = (Vec::new(), 0);
    let mut push = |path, part: TypeId| {
        let width = widths.of_type(part);
        let content = match types[part].scalar_width() {
            Some(_) => Content::Bits { path, low: 0 },
            None => Content::Nested { path, layout: part },
        };
        fields.push(Field { route: vec![], offset, width, content, span });
        offset += width;
    };
    match types[ty].scalar_width() {
        Some(_) => push(vec![], ty),
        None => (0..).zip(&types[ty].parts).for_each(|(step, &part)| push(vec![step], part)),
    }
    Variant {
        provenances: vec![Provenance::default()],
        fixed: vec![],
        fields,
        constants: vec![],
        span,
    }
}
