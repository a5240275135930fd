//! `check`: the typing of Figure 18, with exhaustive matches, and then the agreement of every layout.

mod equality;
mod expression;
mod matching;
pub(crate) mod pattern;

use rustc_hash::FxHashMap;
use zarf_evidence::Diagnostic;

use crate::layout::{Failure, lay_out};
use crate::syntax::{self, File, Name};
use crate::typed::{Function, Module};
use crate::types::{Path, TypeId, Types, twice};

type Typed<T> = Result<T, Diagnostic>;

/// The most errors that are reported at once.
pub(crate) const ERRORS: usize = 20;

/// The first declaration of the file must be [`Types::bool`].
pub(crate) fn check(file: &File) -> Result<Module, Vec<Failure>> {
    let one = |diagnostic: Diagnostic| vec![Failure::from(diagnostic)];
    let mut checker =
        Checker { types: Types::declare(&file.data).map_err(one)?, ..Checker::default() };
    file.functions.iter().try_for_each(|function| checker.declare(function)).map_err(one)?;
    for (index, data) in file.data.iter().enumerate() {
        let cases = data.members.iter().map(|(name, _)| name);
        let names: Vec<&Name> = if data.is_enum { cases.collect() } else { vec![&data.name] };
        for name in names {
            checker.owners.entry(name.text.clone()).or_default().push(TypeId(index));
        }
    }
    let (mut functions, mut failures) = (Vec::new(), Vec::new());
    for (index, function) in file.functions.iter().enumerate() {
        match checker.function(index, function) {
            Ok(function) => functions.push(function),
            Err(_) if failures.len() == ERRORS => break,
            Err(diagnostic) => failures.push(Failure::from(diagnostic)),
        }
    }
    let declared = functions.len();
    if let Err(diagnostic) = checker.equalities(&mut functions) {
        failures.push(diagnostic.into());
    }
    match lay_out(&checker.types, &file.data) {
        Ok(layouts) if failures.is_empty() => {
            Ok(Module { types: checker.types, layouts, functions, declared })
        }
        Ok(_) => Err(failures),
        Err(first) => Err(first.into_iter().chain(failures).collect()),
    }
}

#[derive(Default)]
struct Checker {
    types: Types,
    /// The types that have a constructor of each name.
    owners: FxHashMap<String, Vec<TypeId>>,
    numbers: FxHashMap<String, usize>,
    signatures: Vec<(Vec<TypeId>, TypeId)>,
    /// The types that `==` needs a function for, and where it first did.
    compared: Vec<(TypeId, zarf_evidence::Span)>,
    body: Body,
}

/// What is known inside one function.
#[derive(Default)]
struct Body {
    slots: Vec<Slot>,
    /// For each name, the slots that it has stood for. The last hides the others.
    scope: FxHashMap<String, Vec<usize>>,
    arms: Vec<matching::Enclosing>,
    callees: Vec<usize>,
}

struct Slot {
    name: String,
    ty: TypeId,
    /// A slot and a path in it. Variables that name the same part of a value have the same place.
    place: Path,
}

impl Body {
    fn bind(&mut self, name: &str, ty: TypeId, place: Option<Path>) -> usize {
        let slot = self.slots.len();
        self.slots.push(Slot {
            name: name.to_owned(),
            ty,
            place: place.unwrap_or(vec![slot as u32]),
        });
        self.scope.entry(name.to_owned()).or_default().push(slot);
        slot
    }

    fn unbind(&mut self, slot: usize) {
        self.scope.get_mut(&self.slots[slot].name).and_then(Vec::pop);
    }
}

impl Checker {
    fn declare(&mut self, function: &syntax::Function) -> Typed<()> {
        if self.numbers.insert(function.name.text.clone(), self.signatures.len()).is_some() {
            return Err(twice("function", &function.name));
        }
        let parameters = function.parameters.iter().map(|(_, ty)| self.types.resolve(ty));
        let parameters = parameters.collect::<Typed<_>>()?;
        self.signatures.push((parameters, self.types.resolve(&function.result)?));
        Ok(())
    }

    fn function(&mut self, index: usize, function: &syntax::Function) -> Typed<Function> {
        let (parameters, result) = self.signatures[index].clone();
        self.body = Body::default();
        for ((name, _), &ty) in function.parameters.iter().zip(&parameters) {
            if name.text != "_" && self.body.scope.contains_key(&name.text) {
                return Err(twice("parameter", name));
            }
            self.body.bind(&name.text, ty, None);
        }
        let body = self.expression(&function.body, Some(result))?;
        let Body { slots, callees, .. } = std::mem::take(&mut self.body);
        let Name { text: name, span } = function.name.clone();
        let slots = slots.into_iter().map(|slot| slot.name).collect();
        Ok(Function { name, span, parameters, result, slots, body, callees })
    }
}
