//! Terms that stand for any value of a type.

use zarf_isa::{ConstructorId, Primitive};

use super::{Logic, Op, Term};
use crate::equiv::types::{Ty, fields};

/// The most constructors that one value is spelt out in.
const MOST_CONSTRUCTORS: usize = 600;

/// How much of data is spelt out, where the rest is left to variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::equiv) enum Expansion {
    /// Types with one constructor, which do not recur.
    Records,
    /// All types that do not recur.
    Finite,
    /// All, with recursive types cut off at this depth. This alone leaves values out.
    Bounded(usize),
}

impl Logic<'_> {
    /// `None` if no value of the type is within the bound.
    pub(in crate::equiv) fn any_value(&mut self, ty: &Ty, expansion: Expansion) -> Option<Term> {
        self.spell(ty, expansion, &mut { MOST_CONSTRUCTORS })
    }

    /// Any value that this constructor makes, given the arguments of its type.
    pub(in crate::equiv) fn any_made_by(
        &mut self,
        constructor: ConstructorId,
        arguments: &[Ty],
    ) -> Term {
        let made =
            self.spell_with(constructor, arguments, Expansion::Records, &mut { MOST_CONSTRUCTORS });
        made.expect("only a bound leaves values out")
    }

    fn spell(&mut self, ty: &Ty, expansion: Expansion, room: &mut usize) -> Option<Term> {
        let Ty::Data(data, arguments) = ty else { return Some(self.fresh(ty.clone())) };
        let constructors = &self.program[*data].constructors;
        let recurs = self.recursive_data[data.index()];
        let is_spelt = match expansion {
            Expansion::Records => !recurs && *room > 0 && constructors.len() == 1,
            Expansion::Finite => !recurs && *room > 0 && !constructors.is_empty(),
            Expansion::Bounded(_) => true,
        };
        if !is_spelt {
            return Some(self.fresh(ty.clone()));
        }
        let inner = match expansion {
            Expansion::Bounded(depth) if recurs => {
                Expansion::Bounded(depth.checked_sub(1)?.min(if *room == 0 { 0 } else { depth }))
            }
            _ => expansion,
        };
        let mut choices: Vec<Term> = constructors
            .iter()
            .filter_map(|&it| self.spell_with(it, arguments, inner, room))
            .collect();
        let (last, selector) = (choices.pop()?, self.fresh(Ty::Int));
        Some(choices.into_iter().enumerate().rfold(last, |rest, (number, choice)| {
            let chosen = self.with_constant(Primitive::Eq, selector, number as i32);
            self.ite(chosen, choice, rest)
        }))
    }

    fn spell_with(
        &mut self,
        constructor: ConstructorId,
        arguments: &[Ty],
        expansion: Expansion,
        room: &mut usize,
    ) -> Option<Term> {
        *room = room.saturating_sub(1);
        let types = fields(self.program, constructor, arguments);
        let fields: Option<Vec<Term>> =
            types.iter().map(|ty| self.spell(ty, expansion, room)).collect();
        Some(self.plain(Op::Construct(constructor), &fields?))
    }
}
