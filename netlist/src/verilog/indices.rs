//! `read_verilog` merges the dimensions of an array, and the fields of a struct, before it checks an index. This finds
//! the inner indices that the text does not show to stay in range.

use zarf_evidence::{FileId, Span};

use super::scope::{Declared, Reach, Scope, Shared, groups};
use super::signs;
use super::tokens::{Token, is_name, modules};
use super::types::{number, text};

/// An index that may reach another element than the standard says.
pub(super) struct Doubt {
    pub(super) module: String,
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) is_field: bool,
    /// Whether its declarations show an array of several dimensions, as those of a type's name may.
    pub(super) has_dimensions: bool,
    /// Whether its declarations let it leave its range. Otherwise the text cannot tell.
    pub(super) can_leave: bool,
}

#[derive(Default)]
pub(super) struct Indices {
    shared: Shared,
    /// Those after the first pair of brackets, or into a field.
    pub(super) inner: Vec<Doubt>,
    /// Those that may be negative.
    pub(super) signed: Vec<Doubt>,
}

impl Indices {
    pub(super) fn add(&mut self, file: FileId, tokens: &[Token]) {
        for (module, tokens) in modules(tokens) {
            let scope = Scope::of(tokens, &mut self.shared);
            let is_indexed = |&at: &usize| text(tokens, at + 1) == "[" && is_name(tokens[at].text);
            for at in (1..tokens.len()).filter(is_indexed) {
                let (name, is_field) = (tokens[at].text, tokens[at - 1].text == ".");
                let declared =
                    if is_field { self.shared.fields.get(name) } else { scope.variables.get(name) };
                let unknown = [Declared::default()];
                let declared = declared.map_or(&unknown[..], Vec::as_slice);
                let indices = groups(tokens, at + 1).0;
                let uses = indices.iter().enumerate().flat_map(|(depth, index)| {
                    declared.iter().map(move |declared| (declared, depth, *index))
                });
                let doubt = |can_leave| Doubt {
                    module: module.to_owned(),
                    name: name.to_owned(),
                    span: Span::new(file, tokens[at].bytes.clone()),
                    is_field,
                    has_dimensions: declared.iter().any(|it| it.dimensions.len() > 1),
                    can_leave,
                };
                let inner = uses.clone().filter(|it| is_field || it.1 > 0);
                let leaves = inner
                    .filter_map(|(it, depth, index)| leaves(&scope, it, depth, index, is_field));
                self.inner.extend(leaves.max().map(doubt));
                let wraps = uses.filter_map(|(it, depth, index)| {
                    signs::wraps(&scope, &self.shared, it, depth, index)
                });
                self.signed.extend(wraps.max().map(doubt));
            }
        }
    }
}

/// `None` if an inner index is safe, and otherwise whether the text lets it leave its range.
fn leaves(
    scope: &Scope,
    declared: &Declared,
    depth: usize,
    index: &[Token],
    is_field: bool,
) -> Option<bool> {
    let dimensions = &declared.dimensions;
    let is_within_word = !is_field && declared.packed == 1 && depth + 1 == dimensions.len();
    let descends = index.windows(2).any(|it| it[0].text == "-" && it[1].text == ":");
    match (scope.reach(index), dimensions.get(depth).copied().flatten(), number(index)) {
        _ if is_within_word => None,
        (_, Some((low, high)), Some(number)) => (!(low..=high).contains(&number)).then_some(true),
        (Reach::Unknown, ..) | (_, None, _) => Some(false),
        (Reach::UpTo(most), Some((0, high)), _) if most <= high && !descends => None,
        // A guard that is settled with it may keep a constant in range.
        _ => Some(!scope.is_constant(index)),
    }
}
