//! Types without labels, and what the provers ask about them.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use zarf_isa::{ConstructorId, DataId, Fields, FunctionId, Program, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Ty {
    Int,
    /// One type throughout a claim, of which nothing is known.
    Rigid(u32),
    /// Any type: an unknown of unification.
    Open(u32),
    Data(DataId, Rc<[Ty]>),
    Arrow(Rc<Ty>, Rc<Ty>),
}

impl Ty {
    pub(super) fn of(ty: &Type, variable: &mut dyn FnMut(u32) -> Ty) -> Ty {
        match ty {
            Type::Int(_) => Ty::Int,
            Type::Variable(number) => variable(*number),
            Type::Data(data, arguments) => {
                Ty::Data(*data, arguments.iter().map(|it| Ty::of(it, variable)).collect())
            }
            Type::Arrow(from, to) => Ty::arrow(Ty::of(from, variable), Ty::of(to, variable)),
        }
    }

    pub(super) fn arrow(from: Ty, to: Ty) -> Ty {
        Ty::Arrow(Rc::new(from), Rc::new(to))
    }

    pub(super) fn curried(parameters: Vec<Ty>, result: Ty) -> Ty {
        parameters.into_iter().rfold(result, |to, from| Ty::arrow(from, to))
    }

    /// A function's whole type. Its variables are rigid, and numbered in the order in which they appear, so
    /// that two signatures give the same type if they differ only in names, labels and currying.
    pub(super) fn of_function(program: &Program, function: FunctionId) -> Ty {
        let signature = program[function].signature.as_ref().expect("the program is well typed");
        let mut seen = Vec::new();
        let mut variable = |number| {
            if !seen.contains(&number) {
                seen.push(number);
            }
            Ty::Rigid(seen.iter().take_while(|&&it| it != number).count() as u32)
        };
        let parameters = signature.parameters.iter().map(|it| Ty::of(&it.ty, &mut variable));
        Ty::curried(parameters.collect(), Ty::of(&signature.result.ty, &mut variable))
    }

    /// The parameters of all arrows, and what is left after them.
    pub(super) fn spine(&self) -> (Vec<Ty>, Ty) {
        let (mut parameters, mut rest) = (Vec::new(), self);
        while let Ty::Arrow(from, to) = rest {
            parameters.push(Ty::clone(from));
            rest = to;
        }
        (parameters, rest.clone())
    }

    /// This type, with each rigid or open variable replaced.
    pub(super) fn replace(&self, variable: &mut dyn FnMut(&Ty) -> Ty) -> Ty {
        match self {
            Ty::Int => Ty::Int,
            Ty::Rigid(_) | Ty::Open(_) => variable(self),
            Ty::Data(data, arguments) => {
                Ty::Data(*data, arguments.iter().map(|it| it.replace(variable)).collect())
            }
            Ty::Arrow(from, to) => Ty::arrow(from.replace(variable), to.replace(variable)),
        }
    }

    /// The instance at which tests run.
    pub(super) fn ground(&self) -> Ty {
        self.replace(&mut |_| Ty::Int)
    }

    pub(super) fn written(&self) -> Type {
        match self {
            Ty::Int | Ty::Rigid(_) | Ty::Open(_) => Type::Int(None),
            Ty::Data(data, arguments) => {
                Type::Data(*data, arguments.iter().map(Ty::written).collect())
            }
            Ty::Arrow(from, to) => Type::Arrow(Box::new(from.written()), Box::new(to.written())),
        }
    }

    /// Whether a value of this type can be, or hold, a function.
    pub(super) fn holds_functions(&self, program: &Program) -> bool {
        Parts::of(program, self).has_arrow
    }

    /// Whether a value of this type can be, or hold, data of any size.
    pub(super) fn holds_recursive_data(&self, program: &Program) -> bool {
        Parts::of(program, self).data.iter().any(|&data| is_recursive(program, data))
    }
}

/// The data type that a constructor makes, and its fields' types as declared.
pub(super) fn declared(
    program: &Program,
    constructor: ConstructorId,
) -> (DataId, impl Iterator<Item = &Type>) {
    let Fields::Typed(data, fields) = &program[constructor].fields else {
        unreachable!("the program is well typed")
    };
    (*data, fields.iter().map(|field| &field.ty))
}

/// All constructors of the type that this one makes.
pub(super) fn siblings(program: &Program, constructor: ConstructorId) -> &[ConstructorId] {
    &program[declared(program, constructor).0].constructors
}

/// The types of a constructor's fields, given the arguments of its data type.
pub(super) fn fields(program: &Program, constructor: ConstructorId, arguments: &[Ty]) -> Vec<Ty> {
    let field = |ty| Ty::of(ty, &mut |number| arguments[number as usize].clone());
    declared(program, constructor).1.map(field).collect()
}

pub(super) fn is_recursive(program: &Program, data: DataId) -> bool {
    let mut parts = Parts::default();
    parts.add_fields(program, data);
    parts.data.contains(&data)
}

/// All that a type mentions, directly or in the fields of its data types.
#[derive(Default)]
struct Parts {
    data: FxHashSet<DataId>,
    has_arrow: bool,
}

impl Parts {
    /// The arguments of a field's type are shared, and may be vast as trees.
    fn of(program: &Program, ty: &Ty) -> Parts {
        let (mut parts, mut seen, mut pending) = (Parts::default(), FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match ty {
                _ if !seen.insert(std::ptr::from_ref(ty)) => {}
                Ty::Int | Ty::Rigid(_) | Ty::Open(_) => {}
                Ty::Data(data, arguments) => {
                    pending.extend(arguments.iter());
                    parts.add_data(program, *data);
                }
                Ty::Arrow(from, to) => {
                    parts.has_arrow = true;
                    pending.extend([&**from, &**to]);
                }
            }
        }
        parts
    }

    fn add_data(&mut self, program: &Program, data: DataId) {
        if self.data.insert(data) {
            self.add_fields(program, data);
        }
    }

    fn add(&mut self, program: &Program, ty: &Type) {
        match ty {
            Type::Int(_) | Type::Variable(_) => {}
            Type::Data(data, arguments) => {
                arguments.iter().for_each(|it| self.add(program, it));
                self.add_data(program, *data);
            }
            Type::Arrow(from, to) => {
                self.has_arrow = true;
                self.add(program, from);
                self.add(program, to);
            }
        }
    }

    fn add_fields(&mut self, program: &Program, data: DataId) {
        for &constructor in &program[data].constructors {
            declared(program, constructor).1.for_each(|field| self.add(program, field));
        }
    }
}
