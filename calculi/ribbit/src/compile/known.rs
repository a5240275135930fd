//! The variants that places can have, where the code has got to.

use std::rc::Rc;

use super::Place;

/// Of the variants of a place, which are in ascending order.
enum Finding {
    /// It makes the earlier findings needless.
    Among(Vec<u32>),
    Not(Vec<u32>),
}

#[derive(Clone, Default)]
pub(super) struct Known(Option<Rc<(Place, Finding, Known)>>);

impl Known {
    /// The place has one of these variants, which must all be allowed so far.
    pub(super) fn with(&self, place: &Place, variants: Vec<u32>) -> Known {
        Known(Some(Rc::new((place.clone(), Finding::Among(variants), self.clone()))))
    }

    pub(super) fn without(&self, place: &Place, variants: Vec<u32>) -> Known {
        Known(Some(Rc::new((place.clone(), Finding::Not(variants), self.clone()))))
    }

    pub(super) fn of(&self, place: &Place) -> Possible<'_> {
        let entries =
            std::iter::successors(self.0.as_deref(), |(_, _, earlier)| earlier.0.as_deref());
        let mut excluded = Vec::new();
        for (_, finding, _) in entries.filter(|(other, ..)| other == place) {
            match finding {
                Finding::Among(variants) => return Possible { among: Some(variants), excluded },
                Finding::Not(variants) => excluded.push(&variants[..]),
            }
        }
        Possible { among: None, excluded }
    }
}

/// What is known of one place.
pub(super) struct Possible<'a> {
    /// At least the variants that it can have, if they were ever listed.
    pub among: Option<&'a [u32]>,
    excluded: Vec<&'a [u32]>,
}

impl Possible<'_> {
    pub(super) fn allows(&self, variant: u32) -> bool {
        let has = |variants: &[u32]| variants.binary_search(&variant).is_ok();
        self.among.is_none_or(has) && !self.excluded.iter().copied().any(has)
    }
}
