//! Layouts without their splits (the paper's Explore, done once for each), and their agreement with types.

mod agree;
mod default;
pub(crate) mod discriminate;
mod evidence;
mod expand;
mod width;

use std::ops::Index;

pub(crate) use evidence::Failure;
use rustc_hash::FxHashSet;
use zarf_evidence::Span;

use self::width::Widths;
use crate::provenance::Provenance;
use crate::syntax::{self, Data};
use crate::types::{Kind, Path, TypeId, Types};
use crate::typing::ERRORS;

/// How many 64-bit words hold so many bits. Even a value of no bits has one.
pub(crate) fn words_for(width: u32) -> usize {
    width.div_ceil(64).max(1) as usize
}

/// Where a pointer is. Its lowest `spare` bits are not part of the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Link {
    pub offset: u32,
    pub width: u32,
    pub spare: u32,
}

/// The pointers that lead from a value's own bits to a block of memory.
pub(crate) type Route = Vec<Link>;

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub route: Route,
    pub offset: u32,
    pub width: u32,
    pub content: Content,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Constant(u64),
    /// Bits of an integer, from `low` up, or the address of a string.
    Bits {
        path: Path,
        low: u32,
    },
    /// A part in the layout of a type. The path is never empty.
    Nested {
        path: Path,
        layout: TypeId,
    },
    /// It points to `size` bits.
    Pointer {
        spare: u32,
        size: u32,
    },
}

impl Field {
    /// The part of the value that it holds.
    pub(crate) fn path(&self) -> Option<&[u32]> {
        match &self.content {
            Content::Bits { path, .. } | Content::Nested { path, .. } => Some(path),
            Content::Constant(_) | Content::Pointer { .. } => None,
        }
    }

    /// The bits that it leaves to no other field.
    pub(crate) fn taken(&self) -> std::ops::Range<u32> {
        let spare = if let Content::Pointer { spare, .. } = self.content { spare } else { 0 };
        self.offset + spare..self.offset + self.width
    }

    /// The route to the block that it points to, if it is a pointer with so many spare bits.
    pub(crate) fn onward(&self, spare: u32) -> Route {
        [&self.route[..], &[Link { offset: self.offset, width: self.width, spare }]].concat()
    }
}

/// The constant bits of one 64-bit word.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub route: Route,
    pub word: u32,
    pub mask: u64,
    pub bits: u64,
}

/// One way through all the splits of a layout.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// Its values. No other variant of the layout has any of them.
    pub provenances: Vec<Provenance>,
    /// Every constructor that is not inside a nested part, ordered by path.
    pub fixed: Vec<(Path, u32)>,
    pub fields: Vec<Field>,
    /// Ordered by route and word.
    pub constants: Vec<Constant>,
    /// Its last branch, or else the layout.
    pub span: Span,
}

impl Variant {
    pub(crate) fn fixed_at(&self, path: &[u32]) -> Option<u32> {
        let index = self.fixed.binary_search_by(|(other, _)| other[..].cmp(path)).ok()?;
        Some(self.fixed[index].1)
    }

    /// The constructor of an enum at a path that is in no nested part.
    pub(crate) fn case_at(&self, path: &[u32]) -> u32 {
        self.fixed_at(path).expect("it is in no nested part")
    }

    pub(crate) fn constant(&self, route: &[Link], word: u32) -> Option<&Constant> {
        let found = self
            .constants
            .binary_search_by(|other| (&other.route[..], other.word).cmp(&(route, word)));
        Some(&self.constants[found.ok()?])
    }

    pub(crate) fn fields_at<'a>(&'a self, route: &'a [Link]) -> impl Iterator<Item = &'a Field> {
        self.fields.iter().filter(move |field| field.route == route)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub width: u32,
    pub variants: Vec<Variant>,
    /// For an enum, the variants of each constructor.
    by_case: Vec<Vec<u32>>,
}

impl Layout {
    fn new(types: &Types, ty: TypeId, width: u32, variants: Vec<Variant>) -> Layout {
        let mut by_case =
            vec![Vec::new(); if types[ty].kind == Kind::Sum { types[ty].parts.len() } else { 0 }];
        for (number, variant) in (0..).zip(&variants) {
            if let Some(case) = variant.fixed_at(&[]) {
                by_case[case as usize].push(number);
            }
        }
        Layout { width, variants, by_case }
    }

    /// The variants that a value can have, if it is of an enum and has this constructor. Otherwise all.
    pub(crate) fn variants_of(&self, case: Option<u32>) -> Vec<u32> {
        let listed = case.and_then(|case| self.by_case.get(case as usize));
        listed.cloned().unwrap_or_else(|| (0..self.variants.len() as u32).collect())
    }
}

/// The layout of each type.
#[derive(Debug)]
pub(crate) struct Layouts(pub Vec<Layout>);

impl Index<TypeId> for Layouts {
    type Output = Layout;

    fn index(&self, ty: TypeId) -> &Layout {
        &self.0[ty.0]
    }
}

/// Works out the layout of every type, and checks that they agree (Definition C.1).
pub(crate) fn lay_out(types: &Types, data: &[Data]) -> Result<Layouts, Vec<Failure>> {
    let default = |(data, ty): (&Data, _)| {
        data.layout.is_none().then(|| default::layout(data, types[ty].recursive))
    };
    let defaults: Vec<Option<syntax::Layout>> = data.iter().zip(types.ids()).map(default).collect();
    let written = data
        .iter()
        .zip(&defaults)
        .filter_map(|(data, default)| data.layout.as_ref().or(default.as_ref()));
    let widths =
        Widths::new(types, written.collect()).map_err(|diagnostic| vec![diagnostic.into()])?;
    let (mut layouts, mut flaws) = (Layouts(Vec::new()), Vec::new());
    for ty in types.ids() {
        let variants = match types[ty].name {
            None => vec![default::unnamed(&widths, ty)],
            Some(_) if flaws.len() == ERRORS => Vec::new(),
            Some(_) => variants(&widths, ty).unwrap_or_else(|mut flaw| {
                let kept = std::mem::take(&mut flaw.variants);
                flaws.push(flaw);
                kept
            }),
        };
        layouts.0.push(Layout::new(types, ty, widths.of_type(ty), variants));
    }
    if flaws.is_empty() {
        return Ok(layouts);
    }
    Err(flaws.into_iter().map(|flaw| flaw.explain(types, &layouts)).collect())
}

/// A fragment in a named layout is first taken as a whole. If that fails, the fragments at fault are opened,
/// since a tag may lie in their unused bits, or their own constants may tell values apart.
fn variants(widths: &Widths, ty: TypeId) -> Result<Vec<Variant>, Box<evidence::Flaw>> {
    const ROUNDS: usize = 8;
    let attempt =
        |opened: &_| agree::variants(widths.types, ty, expand::expand(widths, ty, opened)?);
    let mut opened = FxHashSet::default();
    let first = match attempt(&opened) {
        Ok(variants) => return Ok(variants),
        Err(flaw) => flaw,
    };
    opened.extend(first.suspects.iter().copied());
    for _ in 0..if opened.is_empty() { 0 } else { ROUNDS } {
        match attempt(&opened) {
            Ok(variants) => return Ok(variants),
            Err(flaw) if flaw.suspects.iter().all(|span| opened.contains(span)) => break,
            Err(flaw) => opened.extend(flaw.suspects),
        }
    }
    Err(first)
}
