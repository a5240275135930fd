//! The translation of F's types into T's (Figure 9).

use rustc_hash::FxHashMap;

use super::{Head, Sort, State, Ty};
use crate::deep;
use crate::syntax::Register;

/// How a function is called in T: its arguments on the stack, the last on top; the continuation in `ra`; the result in `r1`.
#[derive(Clone, Debug)]
pub(crate) struct Convention {
    /// The slots that it takes, from the top.
    pub(crate) takes: Vec<Ty>,
    /// The slots that it leaves in their place.
    pub(crate) leaves: Vec<Ty>,
    pub(crate) result: Ty,
}

impl Convention {
    /// That of a code type, if it has one.
    pub(crate) fn of(code: &Ty) -> Option<Convention> {
        let entry = code.demands()?;
        let back = entry.return_address()?.as_continuation()?;
        let slots = |stack: &Ty| stack.slots().cloned().collect();
        let found = Convention {
            takes: slots(&entry.stack),
            leaves: slots(&back.state.stack),
            result: back.result,
        };
        (found.code_type() == *code).then_some(found)
    }

    /// `box forall[z, e].{ra: box forall[].{r1: result; leaves :: z} e; takes :: z} ra`
    pub(crate) fn code_type(&self) -> Ty {
        let (tail, marker) = (Ty::leaf(Head::Bound(1)), Ty::leaf(Head::Bound(0)));
        let over_tail =
            |slots: &[Ty]| tail.under(&slots.iter().map(|it| it.lifted(2)).collect::<Vec<_>>());
        let back =
            State::new(over_tail(&self.leaves), marker).with(Register::R1, self.result.lifted(2));
        let entry = State::new(over_tail(&self.takes), Ty::leaf(Head::Register(Register::RA)));
        Ty::code(&[Sort::Stack, Sort::Marker], &entry.with(Register::RA, Ty::code(&[], &back)))
    }
}

impl Ty {
    /// The T type of this F type's values.
    pub(crate) fn translate(&self) -> Ty {
        self.translate_with(&mut FxHashMap::default())
    }

    /// An unrolled type has its `mu` many times over, which `done` keeps from being translated again.
    fn translate_with(&self, done: &mut FxHashMap<Ty, Ty>) -> Ty {
        let mut each = |types: &[Ty]| -> Vec<Ty> {
            deep(|| types.iter().map(|ty| ty.translate_with(done)).collect())
        };
        if let Some(arrow) = self.as_arrow() {
            let result = each(std::slice::from_ref(arrow.result)).remove(0);
            let takes =
                each(arrow.parameters).into_iter().rev().chain(arrow.takes.to_vec()).collect();
            return Convention { takes, leaves: arrow.leaves.to_vec(), result }.code_type();
        }
        match self.head() {
            Head::Tuple => Ty::new(Head::Box, &each(self.parts())),
            Head::Mu => done.get(self).cloned().unwrap_or_else(|| {
                let translated =
                    Ty::new(Head::Mu, &[deep(|| self.parts()[0].translate_with(done))]);
                done.insert(self.clone(), translated.clone());
                translated
            }),
            _ => self.clone(),
        }
    }
}
