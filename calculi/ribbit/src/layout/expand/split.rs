//! Splits: which values take each branch, and where its tag goes.

use zarf_evidence::{Diagnostic, Span};

use super::{Expanded, Expander, Site, Tag, constant, refuse, within};
use crate::layout::Variant;
use crate::limits::CASES;
use crate::premises::{BRANCH, TOTAL};
use crate::provenance::{Provenance, grouped, partition};
use crate::syntax::{Branch, Layout, LayoutKind, Step, StepKind};
use crate::types::Part;
use crate::typing::pattern::{Binder, rows, too_many_cases};

impl<'a> Expander<'a> {
    /// Writes the tags whose paths end at this layout, or at a range of it.
    pub(super) fn place_tags(
        &self,
        layout: &Layout,
        site: &mut Site<'a>,
        variants: &mut [Variant],
    ) -> Result<(), Diagnostic> {
        let ends =
            |tag: &mut Tag| tag.place.iter().all(|step| matches!(step.kind, StepKind::Range(_)));
        for tag in site.tags.extract_if(.., ends).collect::<Vec<_>>() {
            let (mut offset, mut width) = (site.offset, self.widths.of(layout)?);
            if let LayoutKind::Constant(_, None) = layout.kind {
                width = site.room.unwrap_or(0);
            }
            for step in tag.place {
                let StepKind::Range(range) = step.kind else { continue };
                within(range, width)
                    .map_err(|error| error.with_related(layout.span, "in this branch"))?;
                (offset, width) = (offset + range.offset, range.width);
            }
            constant(tag.branch.tag, (offset, width), tag.branch.tag_span, site, variants)?;
        }
        Ok(())
    }

    /// A value takes the first branch whose pattern it matches.
    pub(super) fn split(
        &mut self,
        place: &'a [Step],
        branches: &'a [Branch],
        span: Span,
        site: Site<'a>,
        variants: Vec<Variant>,
    ) -> Expanded {
        let (owners, provenances) = self.patterns(branches, &site.part)?;
        let provenances: Vec<&Provenance> = provenances.iter().collect();
        let (mut shares, mut count) = (vec![Vec::new(); branches.len()], 0);
        for variant in variants {
            let mut pieces = Vec::new();
            for known in &variant.provenances {
                for (piece, row) in
                    partition(known, &provenances).ok_or_else(|| too_many_cases(span))?
                {
                    pieces.push((owners[row.ok_or_else(|| self.no_branch(&piece, span))?], piece));
                    count += 1;
                }
                if count > CASES {
                    return Err(too_many_cases(span)
                        .with_help("give a part a type and a layout of its own"));
                }
            }
            for (owner, provenances) in grouped(pieces) {
                let (span, fields) = (branches[owner].pattern.span, variant.fields.clone());
                shares[owner].push(Variant {
                    provenances,
                    fixed: vec![],
                    fields,
                    constants: vec![],
                    span,
                });
            }
        }
        let mut all = Vec::new();
        for (branch, share) in branches.iter().zip(shares) {
            if share.is_empty() && self.open.is_empty() {
                let message =
                    "no value reaches this branch: each takes the first that it matches".to_owned();
                return Err(refuse(branch.pattern.span, &BRANCH, message));
            }
            let mut inner = Site { branch: Some(branch.pattern.span), ..site.clone() };
            inner.tags.push(Tag { place, branch });
            all.extend(self.layout(&branch.layout, inner, share)?);
            if all.len() > CASES {
                return Err(too_many_cases(span));
            }
        }
        Ok(all)
    }

    /// The provenances of the branches, and whose each is.
    fn patterns(
        &self,
        branches: &[Branch],
        part: &Part,
    ) -> Result<(Vec<usize>, Vec<Provenance>), Diagnostic> {
        let mut all = Vec::new();
        for (owner, branch) in branches.iter().enumerate() {
            let pattern = Binder::new(self.types, 0).check(&branch.pattern, part.ty)?;
            all.extend(
                rows(&pattern, &part.path, branch.pattern.span)?
                    .into_iter()
                    .map(|row| (owner, row.provenance)),
            );
        }
        Ok(all.into_iter().unzip())
    }

    fn no_branch(&self, piece: &Provenance, span: Span) -> Diagnostic {
        let value = piece.example(self.types, self.root, None).brief(self.types, self.root);
        refuse(
            span,
            &TOTAL,
            format!("this split is not exhaustive: it has no branch for `{value}`"),
        )
    }
}
