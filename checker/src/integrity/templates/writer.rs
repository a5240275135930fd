//! Writing a type out as the items of a template.

use std::collections::HashSet;

use zarf_isa::{ConstructorId, DataId, Fields, Program, Trust, Type};

use super::{Item, Kind, Place, Templates};
use crate::roomy;

/// Past this many slots, a data type's further labels share two: one for values, and one for control.
const MAX_SLOTS: u32 = 128;

/// What a written type is the type of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// The result of `main`. It is seen whole, with no `case` to join a holder's label to what it holds,
    /// so whatever holds an `Int@T` must be trusted too.
    Observed,
    /// The result of a validator, which is trusted even where it is declared `Int@U`.
    Endorsed,
}

/// Turns written types into items.
pub(super) struct Writer<'a> {
    pub(super) program: &'a Program,
    pub(super) templates: &'a mut Templates,
    /// Which data types are the group being written; empty for a signature.
    pub(super) group: &'a [u32],
    pub(super) group_slots: u32,
    pub(super) slots: u32,
    pub(super) role: Role,
}

impl Writer<'_> {
    /// The outer label of data or a closure.
    fn holder(&mut self, ty: &Type) -> Place {
        if self.role == Role::Observed && demands_within(self.program, vec![ty]) {
            return Place::Fixed(Trust::Trusted);
        }
        self.slot(false)
    }

    fn slot(&mut self, is_control: bool) -> Place {
        if self.slots >= MAX_SLOTS && !self.group.is_empty() {
            self.slots = MAX_SLOTS + 2;
            return Place::Slot(MAX_SLOTS + u32::from(is_control));
        }
        self.slots += 1;
        Place::Slot(self.slots - 1)
    }

    fn is_in_group(&self, data: DataId) -> bool {
        self.group.binary_search(&data.0).is_ok()
    }

    pub(super) fn field(&mut self, ty: &Type) {
        match ty {
            Type::Data(data, arguments) if self.is_in_group(*data) => {
                self.data(Place::Holder, *data, arguments)
            }
            _ => self.ty(ty),
        }
    }

    pub(super) fn ty(&mut self, ty: &Type) {
        let item = match ty {
            Type::Int(Some(Trust::Untrusted)) if self.role == Role::Endorsed => {
                Item::Atom(self.slot(false))
            }
            Type::Int(Some(trust)) => Item::Atom(Place::Fixed(*trust)),
            Type::Int(None) => Item::Atom(self.slot(false)),
            Type::Variable(number) if self.group.is_empty() => {
                Item::Variable(self.slot(false), *number)
            }
            Type::Variable(number) => Item::Parameter(*number),
            Type::Data(data, arguments) => {
                let place = self.holder(ty);
                return roomy(|| self.data(place, *data, arguments));
            }
            Type::Arrow(parameter, result) => {
                let (place, pc) = (self.holder(ty), self.slot(true));
                self.templates.items.push(Item::Compound(place, Kind::Arrow));
                roomy(|| self.ty(parameter));
                self.templates.items.push(Item::Atom(pc));
                return roomy(|| self.ty(result));
            }
        };
        self.templates.items.push(item);
    }

    fn data(&mut self, place: Place, data: DataId, arguments: &[Type]) {
        self.templates.items.push(Item::Compound(place, Kind::Data(data)));
        arguments.iter().for_each(|argument| self.ty(argument));
        if self.is_in_group(data) {
            let slots = (0..self.group_slots).map(|slot| Item::Atom(Place::Slot(slot)));
            return self.templates.items.extend(slots);
        }
        // Some of a data type's own slots are the labels of holders in its fields.
        let program = self.program;
        let fields = program[data].constructors.iter().flat_map(|&it| field_types(program, it));
        let holders = fields.flat_map(|field| match field {
            // Such a field has its holder's label, but the arguments that it gives may be new.
            Type::Data(other, arguments) if *other == data => &arguments[..],
            Type::Data(..) | Type::Arrow(..) => std::slice::from_ref(field),
            Type::Int(_) | Type::Variable(_) => &[],
        });
        let is_pinned = self.role == Role::Observed
            && demands_within(program, holders.chain(arguments).collect());
        for part in program[data].parameters..self.templates.data[data.index()].len() {
            let variance = self.templates.data[data.index()][part];
            let place = if is_pinned && variance.forward {
                Place::Fixed(Trust::Trusted)
            } else {
                self.slot(variance.backward)
            };
            self.templates.items.push(Item::Atom(place));
        }
    }
}

pub(super) fn field_types(
    program: &Program,
    constructor: ConstructorId,
) -> impl Iterator<Item = &Type> {
    let fields = match &program[constructor].fields {
        Fields::Typed(_, fields) => &fields[..],
        Fields::Untyped(_) => &[],
    };
    fields.iter().map(|field| &field.ty)
}

/// Whether a value of one of these types can hold or give an `Int@T`.
fn demands_within<'a>(program: &'a Program, mut pending: Vec<&'a Type>) -> bool {
    let mut seen = HashSet::new();
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Int(Some(Trust::Trusted)) => return true,
            Type::Int(_) | Type::Variable(_) => {}
            Type::Arrow(_, result) => pending.push(result),
            Type::Data(data, arguments) => {
                pending.extend(arguments);
                if seen.insert(*data) {
                    pending.extend(
                        program[*data].constructors.iter().flat_map(|&it| field_types(program, it)),
                    );
                }
            }
        }
    }
    false
}
