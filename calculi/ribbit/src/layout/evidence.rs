//! Why a layout does not agree with its type: two values with the same bits, or bits that are stored nowhere.

use zarf_evidence::{Diagnostic, Span};

use super::{Content, Field, Layouts, Variant};
use crate::premises::{COVERAGE, DISTINCT};
use crate::provenance::Provenance;
use crate::semantics::decode::Decoder;
use crate::semantics::encode::Encoder;
use crate::semantics::memory::{Memory, hex};
use crate::types::{Kind, TypeId, Types};
use crate::value::Value;

/// Why `check` refuses a program.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub diagnostic: Diagnostic,
    /// Two values that have the same bits.
    pub values: Option<[String; 2]>,
    /// Those bits, if they hold no pointer.
    pub raw: Option<String>,
    /// A field, and the bits of it that are stored nowhere.
    pub missing: Option<(String, Vec<u32>)>,
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure { diagnostic, values: None, raw: None, missing: None }
    }
}

/// A failure whose evidence waits for the other layouts, since values are encoded with those too.
pub(super) struct Flaw {
    failure: Failure,
    /// The nested parts that may mend it when they are opened.
    pub suspects: Vec<Span>,
    /// The layout's variants, if they were all worked out.
    pub variants: Vec<Variant>,
    pair: Option<Pair>,
}

/// Two values that the layout may not tell apart.
struct Pair {
    ty: TypeId,
    variants: [Variant; 2],
    values: [Value; 2],
    /// Whether they are of one variant, and differ in none of its fields.
    alike: bool,
}

impl From<Diagnostic> for Box<Flaw> {
    fn from(diagnostic: Diagnostic) -> Box<Flaw> {
        Flaw::suspecting(diagnostic, [])
    }
}

impl Flaw {
    pub(super) fn suspecting<'a>(
        diagnostic: Diagnostic,
        fields: impl IntoIterator<Item = &'a Field>,
    ) -> Box<Flaw> {
        let nested =
            fields.into_iter().filter(|field| matches!(field.content, Content::Nested { .. }));
        let suspects = nested.map(|field| field.span).collect();
        Box::new(Flaw { failure: diagnostic.into(), suspects, variants: vec![], pair: None })
    }

    /// The `missing` bits of the integer at a path are in no field.
    pub(super) fn uncovered(
        types: &Types,
        ty: TypeId,
        variant: &Variant,
        path: &[u32],
        missing: u64,
    ) -> Box<Flaw> {
        let bits: Vec<u32> = (0..64).filter(|bit| (missing >> bit) & 1 == 1).collect();
        let run = |run: &[u32]| match run {
            [first, .., last] => format!("{first} to {last}"),
            _ => run[0].to_string(),
        };
        let runs = bits.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ");
        let field = types.show_path(ty, path);
        let message = match (types[types.focus(ty, path)].kind, bits.len()) {
            (Kind::String, _) => format!("the string `{field}` is stored nowhere"),
            (_, 1) => format!("bit {runs} of `{field}` is stored nowhere"),
            _ => format!("bits {runs} of `{field}` are stored nowhere"),
        };
        let values = [None, Some((path, 1 << bits[0]))]
            .map(|mark| variant.provenances[0].example(types, ty, mark));
        let mut flaw =
            Flaw::suspecting(Diagnostic::at(variant.span, message).with_premise(&COVERAGE), []);
        flaw.failure.missing = Some((field, bits));
        flaw.pair =
            Some(Pair { ty, variants: [variant.clone(), variant.clone()], values, alike: true });
        flaw
    }

    /// One variant holds values with different constructors.
    pub(super) fn untagged(
        types: &Types,
        ty: TypeId,
        variant: &Variant,
        both: [Provenance; 2],
    ) -> Box<Flaw> {
        let values = both.map(|known| known.example(types, ty, None));
        let differs = |field: &&Field| {
            field.path().is_some_and(|path| values[0].focus(path) != values[1].focus(path))
        };
        let differing: Vec<&Field> = variant.fields.iter().filter(differs).collect();
        let alike = differing.is_empty();
        let mut flaw = Flaw::suspecting(indistinct(types, ty, &values, variant.span), differing);
        flaw.pair = Some(Pair { ty, variants: [variant.clone(), variant.clone()], values, alike });
        flaw
    }

    /// No constant tells two variants apart.
    pub(super) fn alike(types: &Types, ty: TypeId, all: Vec<Variant>, pair: [u32; 2]) -> Box<Flaw> {
        let variants = pair.map(|variant| all[variant as usize].clone());
        let values =
            variants.each_ref().map(|variant| variant.provenances[0].example(types, ty, None));
        let faces_constant = |field: &Field, other: &Field| {
            let (own, theirs) = (field.taken(), other.taken());
            let meet =
                field.route == other.route && own.start < theirs.end && theirs.start < own.end;
            meet && !matches!(other.content, Content::Bits { .. })
        };
        let facing = |side: usize| {
            let others = &variants[1 - side].fields;
            variants[side]
                .fields
                .iter()
                .filter(move |field| others.iter().any(|other| faces_constant(field, other)))
        };
        let diagnostic = indistinct(types, ty, &values, variants[1].span)
            .with_related(variants[0].span, "the other branch");
        let mut flaw = Flaw::suspecting(diagnostic, facing(0).chain(facing(1)));
        (flaw.pair, flaw.variants) = (Some(Pair { ty, variants, values, alike: false }), all);
        flaw
    }

    pub(super) fn explain(self, types: &Types, layouts: &Layouts) -> Failure {
        let mut failure = self.failure;
        let Some(pair) = self.pair else { return failure };
        let Some((values, raw)) = pair.collision(types, layouts) else { return failure };
        let values = values.map(|value| value.brief(types, pair.ty));
        let bits = raw.as_ref().map_or(String::new(), |raw| format!(", {raw}"));
        let same = format!("`{}` and `{}` have the same bits{bits}", values[0], values[1]);
        let old = failure.diagnostic;
        failure.diagnostic = if failure.missing.is_some() {
            old.with_note(same)
        } else {
            let new = Diagnostic::at(pair.variants[1].span, same).with_premise(&DISTINCT);
            let new = new.with_help("give them different tags in a `split`");
            old.related().fold(new, |new, (span, label)| new.with_related(span, label))
        };
        Failure { values: Some(values), raw, ..failure }
    }
}

fn indistinct(types: &Types, ty: TypeId, values: &[Value; 2], span: Span) -> Diagnostic {
    let [first, second] = values.each_ref().map(|value| value.brief(types, ty));
    Diagnostic::at(span, format!("no constant tells `{first}` from `{second}`"))
        .with_premise(&DISTINCT)
}

impl Pair {
    /// Whether constants lie behind two readings of the same bits as a pointer. They may then be one another's bits,
    /// and differ.
    fn has_unlike_pointers(&self) -> bool {
        let [these, those] = self.variants.each_ref().map(|variant| &variant.constants);
        let mut pairs = these.iter().flat_map(|this| those.iter().map(move |that| (this, that)));
        pairs.any(|(this, that)| {
            let parting = this.route.iter().zip(&that.route).find(|(a, b)| a != b);
            parting.is_some_and(|(a, b)| {
                a.offset < b.offset + b.width && b.offset < a.offset + a.width
            })
        })
    }

    /// Lays one variant over the other, and reads the bits both ways.
    fn collision(&self, types: &Types, layouts: &Layouts) -> Option<([Value; 2], Option<String>)> {
        if self.has_unlike_pointers() {
            return None;
        }
        let width = layouts[self.ty].width;
        let attempt = |top: usize| {
            let mut memory = Memory::default();
            let mut encoder = Encoder { layouts, memory: &mut memory, padding: None };
            let (over, under) = (&self.variants[top], &self.variants[1 - top]);
            let base = encoder.variant(under, &self.values[1 - top], width).ok()?;
            let words = encoder.overlay(over, &self.values[top], base, &under.constants).ok()?;
            let raw = memory.is_empty().then(|| hex(&words, width));
            if self.alike {
                return Some((self.values.clone(), raw));
            }
            let mut decoder = Decoder::new(types, layouts, &memory);
            let [first, second] = self
                .variants
                .each_ref()
                .map(|variant| decoder.variant(self.ty, variant, &words).ok());
            let values = [first?, second?];
            (values[0] != values[1]).then_some((values, raw))
        };
        attempt(0)
            .or_else(|| attempt(1))
            .or_else(|| self.alike.then(|| (self.values.clone(), None)))
    }
}
