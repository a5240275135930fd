//! Edits to functions' headers, data types and written types.

use zarf_isa::{Atom, ConstructorId, DataId, Fields, FunctionId, Head, Pattern, Type};

use super::Edits;
use super::expressions::append;
use super::prune::{self, Kind};
use crate::draft::{Draft, each_part, head_of};

const ZERO: Atom = Atom::Literal(0);

pub(super) fn removals(edits: &mut Edits, draft: &Draft) {
    edits.add_then(|_| Some(()), prune::unused);
    for id in 0..draft.functions.len() {
        let function = FunctionId(id as u32);
        edits.add_then(move |draft| make_main(draft, function), prune::unused);
        edits.add_then(
            move |draft| forget(draft, |head| head == Head::Function(function)),
            move |program| prune::remove(program, Kind::Function, id),
        );
        edits.add(move |draft| return_zero(draft, function));
    }
    for id in 0..draft.data.len() {
        edits.add_then(
            move |draft| forget_data(draft, DataId(id as u32)),
            move |program| prune::remove(program, Kind::Data, id),
        );
    }
    for id in 0..draft.data.len() {
        edits.add_then(
            move |draft| unwrap(draft, DataId(id as u32)),
            move |program| prune::remove(program, Kind::Data, id),
        );
    }
    for position in 0..draft.ports.len() {
        edits.add(move |draft| remove_if_there(&mut draft.ports, position).map(drop));
    }
    for id in 0..draft.constructors.len() {
        edits.add_then(
            move |draft| forget_constructor(draft, ConstructorId(id as u32)),
            move |program| {
                prune::remove(program, Kind::Constructor, id).filter(prune::is_declarable)
            },
        );
    }
}

pub(super) fn simplifications(edits: &mut Edits, draft: &Draft) {
    for (id, code) in draft.functions.iter().enumerate() {
        for position in 0..code.parameters.len() {
            edits.add(move |draft| drop_parameter(draft, FunctionId(id as u32), position));
        }
    }
    for (id, constructor) in draft.constructors.iter().enumerate() {
        for position in 0..constructor.arity() {
            edits.add(move |draft| drop_field(draft, ConstructorId(id as u32), position));
        }
    }
    for (id, data) in draft.data.iter().enumerate() {
        for position in 0..data.parameters {
            edits.add(move |draft| drop_type_parameter(draft, DataId(id as u32), position));
        }
    }
    let mut parts = Vec::new();
    draft.clone().types().for_each(|ty| each_part(ty, &mut |part| parts.push(part.clone())));
    for (position, part) in parts.iter().enumerate() {
        for simpler in simpler_types(part) {
            if !parts[..position].contains(part) {
                let (old, new) = (part.clone(), simpler.clone());
                edits.add(move |draft| {
                    replace_types(draft, |_, ty| (*ty == old).then(|| new.clone()))
                });
            }
            edits.add(move |draft| {
                replace_types(draft, |at, _| (at == position).then(|| simpler.clone()))
            });
        }
    }
}

fn simpler_types(ty: &Type) -> Vec<Type> {
    let parts = match ty {
        Type::Int(_) => return Vec::new(),
        Type::Variable(_) => Vec::new(),
        Type::Data(_, arguments) => arguments.clone(),
        Type::Arrow(parameter, result) => vec![*result.clone(), *parameter.clone()],
    };
    let others = parts.into_iter().filter(|part| !matches!(part, Type::Int(_)));
    [Type::Int(None)].into_iter().chain(others).collect()
}

/// Replaces parts of the written types, given each one's position among all of them.
fn replace_types(draft: &mut Draft, with: impl Fn(usize, &Type) -> Option<Type>) -> Option<()> {
    let mut position = 0;
    for ty in draft.types() {
        each_part(ty, &mut |part| {
            if let Some(other) = with(position, part) {
                *part = other;
            }
            position += 1;
        });
    }
    Some(())
}

/// Starts the program in another function, whose parameters are all 0.
fn make_main(draft: &mut Draft, function: FunctionId) -> Option<()> {
    (draft.main != function).then_some(())?;
    while !draft.functions[function.index()].parameters.is_empty() {
        drop_parameter(draft, function, 0)?;
    }
    draft.set_main(function);
    Some(())
}

/// Binds 0 wherever one of these heads is applied.
fn forget(draft: &mut Draft, is_forgotten: impl Fn(Head) -> bool) -> Option<()> {
    for bind in draft.binds().filter(|bind| is_forgotten(bind.head)) {
        (bind.head, bind.arguments) = (Head::Literal(0), Vec::new());
    }
    Some(())
}

fn forget_constructor(draft: &mut Draft, id: ConstructorId) -> Option<()> {
    for arms in draft.exprs.iter_mut().filter_map(|expr| expr.arms.as_mut()) {
        arms.retain(|arm| arm.pattern != Some(Pattern::Constructor(id)));
    }
    forget(draft, |head| head == Head::Constructor(id))
}

fn forget_data(draft: &mut Draft, id: DataId) -> Option<()> {
    for constructor in draft.data[id.index()].constructors.clone() {
        forget_constructor(draft, constructor)?;
    }
    replace_types(draft, |_, ty| {
        matches!(ty, Type::Data(data, _) if *data == id).then_some(Type::Int(None))
    })
}

/// Replaces a data type that only wraps one field by that field, wherever it is made, matched or written.
fn unwrap(draft: &mut Draft, id: DataId) -> Option<()> {
    let &[wrapper] = &draft.data[id.index()].constructors[..] else { return None };
    let Fields::Typed(_, fields) = draft.constructors[wrapper.index()].fields.clone() else {
        return None;
    };
    let [mut field] = <[_; 1]>::try_from(fields).ok()?;
    let mut is_recursive = false;
    each_part(&mut field.ty, &mut |part| {
        is_recursive |= matches!(part, Type::Data(data, _) if *data == id)
    });
    (!is_recursive).then_some(())?;

    // An arm's expression comes after that of its `case`, so the inner ones are done first.
    for at in (0..draft.exprs.len()).rev() {
        let mut arms = draft.exprs[at].arms.iter().flatten();
        let Some(arm) =
            arms.find(|arm| arm.pattern == Some(Pattern::Constructor(wrapper))).cloned()
        else {
            continue;
        };
        draft.substitute(*arm.binders.first()?, draft.exprs[at].subject);
        append(draft, at, draft.exprs[arm.body].clone());
    }
    for bind in draft.binds().filter(|bind| bind.head == Head::Constructor(wrapper)) {
        bind.head = head_of(remove_if_there(&mut bind.arguments, 0)?);
    }
    replace_types(draft, |_, ty| unwrapped(ty, id, &field.ty))
}

/// The field's type, if this is the wrapper's.
fn unwrapped(ty: &Type, wrapper: DataId, field: &Type) -> Option<Type> {
    let inner = match ty {
        Type::Data(id, arguments) if *id == wrapper => instance(field, arguments),
        _ => return None,
    };
    Some(unwrapped(&inner, wrapper, field).unwrap_or(inner))
}

fn instance(ty: &Type, arguments: &[Type]) -> Type {
    let part = |part| instance(part, arguments);
    match ty {
        Type::Int(_) => ty.clone(),
        Type::Variable(number) => {
            arguments.get(*number as usize).cloned().unwrap_or(Type::Int(None))
        }
        Type::Data(id, parts) => Type::Data(*id, parts.iter().map(part).collect()),
        Type::Arrow(from, to) => Type::Arrow(part(from).into(), part(to).into()),
    }
}

/// Makes every `result` of a function return 0, which frees its `let`s from having to build anything.
fn return_zero(draft: &mut Draft, function: FunctionId) -> Option<()> {
    let results =
        draft.exprs.iter_mut().filter(|it| it.origin.function == function && it.arms.is_none());
    results.for_each(|expr| expr.subject = ZERO);
    draft.set_result(function, Type::Int(None));
    Some(())
}

fn remove_if_there<T>(items: &mut Vec<T>, position: usize) -> Option<T> {
    (position < items.len()).then(|| items.remove(position))
}

fn drop_arguments(draft: &mut Draft, head: Head, position: usize) {
    for bind in draft.binds().filter(|bind| bind.head == head) {
        remove_if_there(&mut bind.arguments, position);
    }
}

fn drop_parameter(draft: &mut Draft, function: FunctionId, position: usize) -> Option<()> {
    let code = &mut draft.functions[function.index()];
    let parameter = code.parameters.remove(position);
    if let Some(signature) = &mut code.signature {
        signature.parameters.remove(position);
    }
    draft.substitute(parameter, ZERO);
    drop_arguments(draft, Head::Function(function), position);
    Some(())
}

fn drop_field(draft: &mut Draft, id: ConstructorId, position: usize) -> Option<()> {
    match &mut draft.constructors[id.index()].fields {
        Fields::Typed(_, types) => drop(types.remove(position)),
        Fields::Untyped(names) => drop(names.remove(position)),
    }
    let matching = draft.arms().filter(|arm| arm.pattern == Some(Pattern::Constructor(id)));
    let binders: Vec<_> =
        matching.filter_map(|arm| remove_if_there(&mut arm.binders, position)).collect();
    binders.into_iter().for_each(|binder| draft.substitute(binder, ZERO));
    drop_arguments(draft, Head::Constructor(id), position);
    Some(())
}

fn drop_type_parameter(draft: &mut Draft, id: DataId, position: usize) -> Option<()> {
    let data = &mut draft.data[id.index()];
    data.parameters -= 1;
    for own in &data.constructors {
        let Fields::Typed(_, fields) = &mut draft.constructors[own.index()].fields else {
            continue;
        };
        for field in fields {
            each_part(&mut field.ty, &mut |part| match part {
                Type::Variable(number) if *number as usize == position => *part = Type::Int(None),
                Type::Variable(number) if *number as usize > position => *number -= 1,
                _ => {}
            });
        }
    }
    replace_types(draft, |_, ty| match ty.clone() {
        Type::Data(data, mut arguments) if data == id => {
            remove_if_there(&mut arguments, position).map(|_| Type::Data(id, arguments))
        }
        _ => None,
    })
}
