//! Takes a written layout apart into variants (Figure 16), checking fragment and branch coherence on the way.

mod split;

use rustc_hash::FxHashSet;
use zarf_evidence::{Diagnostic, Premise, Span};

use super::width::Widths;
use super::{Content, Field, Route, Variant};
use crate::limits::{CODE, deep};
use crate::premises::{BRANCH, DISJOINT, FITS, FRAGMENT};
use crate::provenance::{Fact, Provenance};
use crate::syntax::{Branch, Layout, LayoutKind, Name, Range, Step, StepKind};
use crate::types::{Kind, Part, TypeId, Types, counted};
use crate::typing::pattern::too_many_cases;

type Expanded = Result<Vec<Variant>, Diagnostic>;

/// The variants of a declared type, still without `fixed` and `constants`. A named layout at one of the `opened`
/// spans is expanded in place.
pub(super) fn expand(widths: &Widths, root: TypeId, opened: &FxHashSet<Span>) -> Expanded {
    let layout = widths.written[root.0];
    let (fixed, fields, constants) = Default::default();
    let start = Variant {
        provenances: vec![Provenance::default()],
        fixed,
        fields,
        constants,
        span: layout.span,
    };
    let site = Site {
        part: Part::whole(root),
        route: vec![],
        offset: 0,
        room: None,
        tags: vec![],
        branch: None,
    };
    Expander { widths, types: widths.types, root, opened, open: vec![], work: 0 }.layout(
        layout,
        site,
        vec![start],
    )
}

/// Where a layout stands, in the value and in memory.
#[derive(Clone)]
struct Site<'a> {
    part: Part,
    route: Route,
    offset: u32,
    /// The width of the range that it is put in.
    room: Option<u32>,
    /// The tags of enclosing splits that belong inside it.
    tags: Vec<Tag<'a>>,
    branch: Option<Span>,
}

#[derive(Clone, Copy)]
struct Tag<'a> {
    /// What is left of the split's path.
    place: &'a [Step],
    branch: &'a Branch,
}

impl<'a> Site<'a> {
    /// The site of something inside, which gets the tags whose next step `leads` there.
    fn inside(
        &mut self,
        offset: u32,
        room: Option<u32>,
        leads: impl Fn(&StepKind) -> bool,
    ) -> Site<'a> {
        let taken =
            self.tags.extract_if(.., |tag| tag.place.first().is_some_and(|step| leads(&step.kind)));
        let tags = taken.map(|tag| Tag { place: &tag.place[1..], ..tag }).collect();
        Site { offset: self.offset + offset, room, tags, ..self.clone() }
    }
}

struct Expander<'a> {
    widths: &'a Widths<'a>,
    types: &'a Types,
    root: TypeId,
    opened: &'a FxHashSet<Span>,
    /// The named layouts that are being expanded in place.
    open: Vec<Span>,
    work: usize,
}

fn refuse(span: Span, premise: &'static Premise, message: String) -> Diagnostic {
    Diagnostic::at(span, message).with_premise(premise)
}

impl<'a> Expander<'a> {
    fn layout(
        &mut self,
        layout: &'a Layout,
        mut site: Site<'a>,
        mut variants: Vec<Variant>,
    ) -> Expanded {
        if variants.is_empty() {
            return Ok(variants);
        }
        self.work += variants.len();
        if self.work > CODE {
            return Err(too_many_cases(layout.span));
        }
        self.place_tags(layout, &mut site, &mut variants)?;
        let variants = deep(|| self.contents(layout, &mut site, variants))?;
        match site.tags.first() {
            None => Ok(variants),
            Some(tag) => Err(refuse(
                tag.place[0].span,
                &BRANCH,
                "a branch has no such place for its tag".into(),
            )
            .with_related(layout.span, "it is not in this layout")),
        }
    }

    /// Takes from the site the tags that it passes on.
    fn contents(
        &mut self,
        layout: &'a Layout,
        site: &mut Site<'a>,
        mut variants: Vec<Variant>,
    ) -> Expanded {
        let span = layout.span;
        let same_place =
            |site: &mut Site<'a>| Site { tags: std::mem::take(&mut site.tags), ..site.clone() };
        match &layout.kind {
            LayoutKind::Word(_) | LayoutKind::Unused(_) => {}
            LayoutKind::Int(width) => self.integer(*width, span, site, &mut variants)?,
            LayoutKind::Constant(value, width) => {
                let width = width.or(site.room).ok_or_else(|| {
                    Diagnostic::at(span, "this constant has no width")
                        .with_help(format!("write `({value})_8` for 8 bits"))
                })?;
                constant(*value, (site.offset, width), span, site, &mut variants)?;
            }
            LayoutKind::Named(name) => return self.named(name, site, variants),
            LayoutKind::Struct(fields) => {
                let mut offset = 0;
                for (index, field) in (0..).zip(fields) {
                    let inner = site.inside(
                        offset,
                        None,
                        |step| matches!(*step, StepKind::Index(at) if at == index),
                    );
                    variants = self.layout(field, inner, variants)?;
                    offset += self.widths.of(field)?;
                }
            }
            LayoutKind::Pointer { width, spare, target } => {
                let pointer = field(
                    site,
                    *width,
                    Content::Pointer { spare: *spare, size: self.widths.of(target)? },
                    span,
                );
                let inner = site.inside(0, None, |step| matches!(step, StepKind::Deref));
                let inner = Site { route: pointer.onward(*spare), offset: 0, ..inner };
                add(pointer, &mut variants);
                return self.layout(target, inner, variants);
            }
            LayoutKind::Fragment(steps, inner) => {
                return self.fragment(steps, inner, span, same_place(site), variants);
            }
            LayoutKind::With(base, fields) => {
                return self.composite(base, fields, same_place(site), variants);
            }
            LayoutKind::Split(place, branches) => {
                return self.split(place, branches, span, same_place(site), variants);
            }
        }
        Ok(variants)
    }

    fn describe(&self, part: &Part) -> String {
        let ty =
            part.bits.map_or_else(|| self.types.show(part.ty), |(_, width)| format!("i{width}"));
        match self.types.show_path(self.root, &part.path) {
            path if path.is_empty() => format!("the type `{ty}`"),
            path => format!("`{path}`, of type `{ty}`"),
        }
    }

    fn integer(
        &self,
        width: u32,
        span: Span,
        site: &Site,
        variants: &mut [Variant],
    ) -> Result<(), Diagnostic> {
        let part = &site.part;
        match (self.types[part.ty].kind, part.bits) {
            (Kind::Int(whole), bits) if bits.map_or(whole, |(_, width)| width) == width => {
                let content =
                    Content::Bits { path: part.path.clone(), low: bits.map_or(0, |(low, _)| low) };
                add(field(site, width, content, span), variants);
                Ok(())
            }
            _ => Err(refuse(
                span,
                &FRAGMENT,
                format!("`i{width}` does not agree with {}", self.describe(part)),
            )),
        }
    }

    fn named(&mut self, name: &Name, site: &mut Site<'a>, mut variants: Vec<Variant>) -> Expanded {
        let (layout, path) = (self.types.named(name)?, site.part.path.clone());
        if !self.types.same(layout, site.part.ty) {
            let message = format!(
                "the layout `{}` does not agree with {}",
                name.text,
                self.describe(&site.part)
            );
            return Err(refuse(name.span, &FRAGMENT, message));
        }
        let wanted = path.is_empty() || !site.tags.is_empty() || self.opened.contains(&name.span);
        let content = match self.widths.written.get(layout.0) {
            None => Content::Bits { path, low: 0 },
            Some(written) if wanted && !self.open.contains(&name.span) => {
                let inner =
                    Site { tags: std::mem::take(&mut site.tags), room: None, ..site.clone() };
                self.open.push(name.span);
                let variants = self.layout(
                    written,
                    Site { part: Part { ty: layout, ..inner.part }, ..inner },
                    variants,
                );
                self.open.pop();
                return variants;
            }
            Some(_) if path.is_empty() => {
                return Err(refuse(
                    name.span,
                    &FRAGMENT,
                    format!("`{}` is represented as itself", name.text),
                ));
            }
            Some(_) => Content::Nested { path, layout },
        };
        add(field(site, self.widths.of_type(layout), content, name.span), &mut variants);
        Ok(variants)
    }

    fn fragment(
        &mut self,
        steps: &[Step],
        inner: &'a Layout,
        span: Span,
        site: Site<'a>,
        mut variants: Vec<Variant>,
    ) -> Expanded {
        let part = self
            .types
            .follow(site.part.clone(), steps)
            .map_err(|error| error.with_premise(&FRAGMENT))?;
        for known in variants.iter().flat_map(|variant| &variant.provenances) {
            if let Some(without) = self.lacking(known, &part.path) {
                let value =
                    without.example(self.types, self.root, None).brief(self.types, self.root);
                let path = self.types.show_path(self.root, &part.path);
                let message = format!("`{value}` is laid out here, but has no part `{path}`");
                return Err(match site.branch {
                    Some(branch) => refuse(span, &BRANCH, message)
                        .with_related(branch, "the values of this branch"),
                    None => refuse(span, &FRAGMENT, message)
                        .with_help("tell the constructors apart with a `split`"),
                });
            }
        }
        let site = Site { part, ..site };
        if let (LayoutKind::Word(width), Kind::Int(_)) =
            (&inner.kind, self.types[site.part.ty].kind)
        {
            self.integer(*width, inner.span, &site, &mut variants)?;
        }
        self.layout(inner, site, variants)
    }

    /// Some of the known values that have no part at a path.
    fn lacking(&self, known: &Provenance, path: &[u32]) -> Option<Provenance> {
        let mut ty = self.root;
        for (taken, &step) in path.iter().enumerate() {
            let (before, of) = (&path[..taken], self.types[ty].parts.len() as u32);
            if self.types[ty].kind == Kind::Sum
                && let Some(other) = known.possible(before, of).iter().find(|&case| case != step)
            {
                return Some(known.with(Fact::only(before, other, of)));
            }
            ty = self.types.part(ty, step);
        }
        None
    }

    fn composite(
        &mut self,
        base: &'a Layout,
        fields: &'a [(Range, Layout)],
        mut site: Site<'a>,
        mut variants: Vec<Variant>,
    ) -> Expanded {
        let mut ranges: Vec<Range> = fields.iter().map(|(range, _)| *range).collect();
        ranges.sort_by_key(|range| range.offset);
        if let Some(pair) =
            ranges.windows(2).find(|pair| pair[1].offset < pair[0].offset + pair[0].width)
        {
            let (earlier, later) = (pair[0].span.min(pair[1].span), pair[0].span.max(pair[1].span));
            return Err(overlap(later, earlier, pair[1].offset));
        }
        let whole = self.widths.of(base)?;
        for (range, layout) in fields {
            within(*range, whole)?;
            let width = self.widths.of(layout)?;
            if width > range.width {
                let message = format!(
                    "this takes {width} bits, and is too wide for its range of {}",
                    range.width
                );
                return Err(refuse(layout.span, &FITS, message));
            }
            let leads = |step: &_| matches!(step, StepKind::Range(at) if (at.offset, at.width) == (range.offset, range.width));
            let inner = site.inside(range.offset, Some(range.width), leads);
            variants = self.layout(layout, inner, variants)?;
        }
        self.layout(base, Site { room: None, ..site }, variants)
    }
}

fn field(site: &Site, width: u32, content: Content, span: Span) -> Field {
    Field { route: site.route.clone(), offset: site.offset, width, content, span }
}

fn add(field: Field, variants: &mut [Variant]) {
    variants.iter_mut().for_each(|variant| variant.fields.push(field.clone()));
}

fn constant(
    value: u64,
    (offset, width): (u32, u32),
    span: Span,
    site: &Site,
    variants: &mut [Variant],
) -> Result<(), Diagnostic> {
    if value.checked_shr(width).is_some_and(|above| above != 0) {
        let message =
            format!("the constant {value} is too wide for its {}", counted(width as usize, "bit"));
        return Err(refuse(span, &FITS, message));
    }
    for low in (0..width).step_by(64) {
        let content = Content::Constant(if low == 0 { value } else { 0 });
        add(
            Field { offset: offset + low, ..field(site, (width - low).min(64), content, span) },
            variants,
        );
    }
    Ok(())
}

fn within(range: Range, whole: u32) -> Result<(), Diagnostic> {
    let end = range.offset + range.width;
    if end > whole {
        let message =
            format!("bit {} is outside a layout of {}", end - 1, counted(whole as usize, "bit"));
        return Err(refuse(range.span, &FITS, message).with_note("a range is [offset, width]"));
    }
    Ok(())
}

pub(super) fn overlap(later: Span, earlier: Span, bit: u32) -> Diagnostic {
    refuse(later, &DISJOINT, format!("two fields overlap at bit {bit}"))
        .with_related(earlier, "the other field")
}
