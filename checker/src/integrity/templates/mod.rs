//! Written types, with a *slot* for each label that they leave to inference.
//!
//! A function's slots are the labels that it is polymorphic in. A data type's slots are extra arguments
//! of the type: one for each integer, function and data value in its fields, so that `State Int Int` holds
//! one of each kind. Types that refer to one another share their slots, which keeps recursive and
//! non-regular types finite. Any sharing of slots is sound, as their variance is worked out afterwards.

mod writer;

use std::ops::Range;

use zarf_evidence::RuleSet;
use zarf_isa::{ConstructorId, DataId, FunctionId, Program, Trust, Type, flaws};

use self::writer::{Role, Writer, field_types};
use super::components::Components;
use super::premises::{
    DATA_VARIANCE, SUB_ARGUMENTS, SUB_FIELDS, SUB_PARAMETER, SUB_PC, SUB_RESULT,
};
use crate::roomy;

/// Which way labels flow in a part of a type, when the whole flows forward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Variance {
    pub(super) forward: bool,
    pub(super) backward: bool,
    /// Whether the part is inside a parameter. A callback's own parameter flows forward, but is no part of a result.
    pub(super) in_parameter: bool,
}

impl Variance {
    pub(super) const CO: Variance = Variance { forward: true, ..Variance::NONE };
    pub(super) const CONTRA: Variance =
        Variance { forward: false, backward: true, in_parameter: true };
    const NONE: Variance = Variance { forward: false, backward: false, in_parameter: false };

    /// The variance of a part of this part.
    #[inline]
    pub(super) fn then(self, inner: Variance) -> Variance {
        Variance {
            forward: self.forward & inner.forward | self.backward & inner.backward,
            backward: self.forward & inner.backward | self.backward & inner.forward,
            in_parameter: self.in_parameter | inner.in_parameter,
        }
    }

    /// Adds the directions of `other`, and says whether any was new.
    fn widen(&mut self, other: Variance) -> bool {
        let before = *self;
        *self = Variance {
            forward: self.forward | other.forward,
            backward: self.backward | other.backward,
            in_parameter: self.in_parameter | other.in_parameter,
        };
        *self != before
    }
}

/// Where a label comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Slot(u32),
    /// In a field: the label of the value that holds it. So all the cells of a list have one label.
    Holder,
    Fixed(Trust),
}

/// A type that has parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Its parts are the parameter, the `pc` that a call may run under, and the result.
    Arrow,
    /// Its parts are the arguments, then the slots.
    Data(DataId),
}

/// A node of a template. Its parts follow it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    /// An integer, or a bare label.
    Atom(Place),
    /// A signature's type variable. It stands for a type less its outer label, so each use has its own.
    Variable(Place, u32),
    /// A data type's parameter, label and all.
    Parameter(u32),
    Compound(Place, Kind),
}

/// The labelled signature of a function. Slot 0 is the `pc` that it may be called under.
#[derive(Clone, Debug)]
pub(super) struct Signature {
    /// The parameters, then the result.
    items: Range<usize>,
    slots: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Templates {
    items: Vec<Item>,
    fields: Vec<Range<usize>>,
    signatures: Vec<Signature>,
    slot_variances: Vec<Variance>,
    arrow: [Variance; 3],
    data: Vec<Vec<Variance>>,
}

impl Templates {
    /// The templates of a well-typed program.
    pub(super) fn new(program: &Program, rules: &RuleSet, endorsed: &[FunctionId]) -> Templates {
        let unless =
            |premise, variance| if rules.requires(premise) { variance } else { Variance::NONE };
        let parameter =
            if rules.has_flaw(&flaws::VARIANCE) { Variance::CO } else { Variance::CONTRA };
        let mut templates = Templates {
            items: Vec::new(),
            fields: vec![0..0; program.constructors.len()],
            signatures: Vec::with_capacity(program.functions.len()),
            slot_variances: Vec::new(),
            arrow: [Variance::CONTRA, Variance::CONTRA, Variance::CO],
            data: vec![Vec::new(); program.data.len()],
        };
        let mentions: Vec<_> =
            (0..program.data.len() as u32).map(|it| mentions(program, DataId(it))).collect();
        let count = mentions.len();
        for group in Components::new(count, 0..count as u32, |data| &mentions[data as usize]).iter()
        {
            templates.data_group(program, group);
        }
        (0..program.functions.len() as u32)
            .for_each(|it| templates.function(program, FunctionId(it), endorsed));

        // The planted faults come last, so that each changes one rule of subtyping and nothing else.
        templates.arrow = [
            unless(&SUB_PARAMETER, parameter),
            unless(&SUB_PC, Variance::CONTRA),
            unless(&SUB_RESULT, Variance::CO),
        ];
        for (data, parts) in
            program.data.iter().zip(&mut templates.data).filter(|_| !rules.is_mended())
        {
            for (position, part) in parts.iter_mut().enumerate() {
                let variance = if rules.requires(&DATA_VARIANCE) { *part } else { Variance::CO };
                *part = unless(
                    if position < data.parameters { &SUB_ARGUMENTS } else { &SUB_FIELDS },
                    variance,
                );
            }
        }
        templates
    }

    /// The variance of each part of a type.
    #[inline]
    pub(super) fn parts(&self, kind: Kind) -> &[Variance] {
        match kind {
            Kind::Arrow => &self.arrow,
            Kind::Data(data) => &self.data[data.index()],
        }
    }

    pub(super) fn fields(&self, constructor: ConstructorId) -> &[Item] {
        &self.items[self.fields[constructor.index()].clone()]
    }

    /// A function's parameters, then its result.
    pub(super) fn signature(&self, function: FunctionId) -> &[Item] {
        &self.items[self.signatures[function.index()].items.clone()]
    }

    /// For each slot of a function, whether callers read it (forward) or feed it (backward).
    pub(super) fn slots(&self, function: FunctionId) -> &[Variance] {
        &self.slot_variances[self.signatures[function.index()].slots.clone()]
    }

    fn data_group(&mut self, program: &Program, group: &[u32]) {
        let mut group = group.to_vec();
        group.sort_unstable();
        let group = &group[..];
        let mut writer =
            Writer { program, templates: self, group, group_slots: 0, slots: 0, role: Role::Plain };
        let constructors = || {
            let members = group.iter().map(|&data| DataId(data));
            members.flat_map(|data| program[data].constructors.iter().map(move |&it| (data, it)))
        };
        // A field of the group's own types names every slot, so a first pass only counts them.
        for is_final in [false, true] {
            let start = writer.templates.items.len();
            (writer.group_slots, writer.slots) = (writer.slots, 0);
            for (_, constructor) in constructors() {
                let first = writer.templates.items.len();
                field_types(program, constructor).for_each(|field| writer.field(field));
                writer.templates.fields[constructor.index()] = first..writer.templates.items.len();
            }
            if !is_final {
                writer.templates.items.truncate(start);
            }
        }
        let slots = writer.slots as usize;
        for &data in group {
            self.data[data as usize] =
                vec![Variance::NONE; program[DataId(data)].parameters + slots];
        }
        let mut uses = Vec::new();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (data, constructor) in constructors() {
                let mut items = self.fields(constructor);
                while !items.is_empty() {
                    self.visit(&mut items, Variance::CO, &mut |item, variance| {
                        uses.push((item, variance))
                    });
                }
                let parameters = program[data].parameters;
                for (item, variance) in uses.drain(..) {
                    let part = match (item, item.slot()) {
                        (Item::Parameter(number), _) => number as usize,
                        (_, Some(slot)) => parameters + slot as usize,
                        _ => continue,
                    };
                    has_changed |= self.data[data.index()][part].widen(variance);
                }
            }
        }
    }

    fn function(&mut self, program: &Program, id: FunctionId, endorsed: &[FunctionId]) {
        let start = self.items.len();
        let mut writer = Writer {
            program,
            templates: self,
            group: &[],
            group_slots: 0,
            slots: 1,
            role: Role::Plain,
        };
        let signature = program[id].signature.as_ref().expect("the program is well typed");
        signature.parameters.iter().for_each(|parameter| writer.ty(&parameter.ty));
        if id == program.main {
            writer.role = Role::Observed;
        } else if endorsed.contains(&id) {
            writer.role = Role::Endorsed;
        }
        match signature.result.ty {
            // This demand alone may be met without the types, so nothing else may rely on it.
            Type::Int(Some(Trust::Trusted)) if id == program.main => writer.ty(&Type::Int(None)),
            ref result => writer.ty(result),
        }
        let count = writer.slots as usize;
        let slots = self.slot_variances.len()..self.slot_variances.len() + count;
        let mut variances = std::mem::take(&mut self.slot_variances);
        variances.resize(slots.end, Variance::NONE);
        variances[slots.start] = Variance::CONTRA;
        let mut items = &self.items[start..];
        for later in (0..=signature.parameters.len()).rev() {
            let variance = if later == 0 { Variance::CO } else { Variance::CONTRA };
            self.visit(&mut items, variance, &mut |item, variance| {
                if let Some(slot) = item.slot() {
                    variances[slots.start + slot as usize] = variance;
                }
            });
        }
        self.slot_variances = variances;
        self.signatures.push(Signature { items: start..self.items.len(), slots });
    }

    /// Takes one type off `items`, and shows each of its nodes with its variance.
    fn visit(&self, items: &mut &[Item], variance: Variance, see: &mut impl FnMut(Item, Variance)) {
        let Some(&item) = items.split_off_first() else { return };
        see(item, variance);
        if let Item::Compound(_, kind) = item {
            roomy(|| {
                self.parts(kind)
                    .iter()
                    .for_each(|&part| self.visit(items, variance.then(part), see))
            });
        }
    }
}

impl Item {
    fn slot(self) -> Option<u32> {
        match self {
            Item::Atom(Place::Slot(slot))
            | Item::Variable(Place::Slot(slot), _)
            | Item::Compound(Place::Slot(slot), _) => Some(slot),
            _ => None,
        }
    }
}

/// The data types that the fields of this one name.
fn mentions(program: &Program, data: DataId) -> Vec<u32> {
    let constructors = program[data].constructors.iter();
    let mut pending: Vec<_> = constructors.flat_map(|&it| field_types(program, it)).collect();
    let mut mentioned = Vec::new();
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Int(_) | Type::Variable(_) => {}
            Type::Arrow(parameter, result) => pending.extend([&**parameter, result]),
            Type::Data(other, arguments) => {
                mentioned.push(other.0);
                pending.extend(arguments);
            }
        }
    }
    mentioned
}
