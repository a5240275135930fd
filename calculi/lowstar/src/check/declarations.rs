//! Declarations and types. Types and globals are read in order, and then all functions at once.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use zarf_evidence::{Diagnostic, Span};

use super::calls::BUILTINS;
use super::constants::Constants;
use super::{
    Checked, Checker, Checking, Global, MOST_DIAGNOSTICS, Names, Signature, lifetimes, unknown,
};
use crate::deeper;
use crate::low::{self, Buffer, Form, FunctionId, Length, Module, Slot, Struct, Type, Width};
use crate::syntax::{self, Expr, Item, Name, TypeKind};

const DEEPEST_TYPE: u32 = 64;
const LARGEST_STRUCT: u32 = 1 << 16;
const MOST_PARAMETERS: usize = 256;

/// The program as λow*, or the plain type errors: the first of each function.
pub(crate) fn check(items: &[Item]) -> Result<Checked, Vec<Diagnostic>> {
    let (mut names, mut constants) = (Names::default(), Constants::default());
    let mut objections = Vec::new();
    let functions = Vec::from_iter(items.iter().filter_map(|item| match item {
        Item::Function(function) => Some(function),
        _ => None,
    }));
    for item in items {
        names.declare(item, &mut constants, &mut objections).map_err(|error| vec![error])?;
    }
    for function in &functions {
        names.declare_function(function).map_err(|error| vec![error])?;
    }
    let mut module = Module { globals: constants.globals, functions: Vec::new() };
    let mut errors = Vec::new();
    for function in functions {
        if errors.len() == MOST_DIAGNOSTICS {
            break;
        }
        match Checker::new(&names).function(function, &mut objections) {
            Ok(function) => module.functions.push(function),
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() {
        return Ok(Checked { module, objections, names });
    }
    errors.append(&mut objections);
    errors.sort_by_key(Diagnostic::span);
    Err(errors)
}

fn fresh(name: &Name, taken: bool) -> Checking<String> {
    if taken {
        return Err(Diagnostic::at(
            name.span,
            format!("the name `{}` is already taken", name.text),
        ));
    }
    Ok(name.text.clone())
}

fn distinct(declared: &[(Name, syntax::Type)]) -> Checking<()> {
    let mut seen = FxHashSet::default();
    declared.iter().try_for_each(|(name, _)| fresh(name, !seen.insert(&name.text)).map(drop))
}

pub(super) fn shallow(ty: Type, span: Span) -> Checking<Type> {
    if ty.depth() > DEEPEST_TYPE {
        return Err(Diagnostic::at(span, format!("this type nests more than {DEEPEST_TYPE} deep")));
    }
    Ok(ty)
}

/// Whether a field or an element can have this type.
pub(super) fn storable(ty: Type, span: Span) -> Checking<Type> {
    match &ty {
        Type::Unit => Err(Diagnostic::at(span, "`()` cannot be stored")),
        Type::Buffer(buffer) if matches!(buffer.length, Length::Var(_)) => {
            Err(Diagnostic::at(span, "a buffer that is stored or returned needs a constant length"))
        }
        _ => Ok(ty),
    }
}

impl Names {
    fn declare(
        &mut self,
        item: &Item,
        constants: &mut Constants,
        objections: &mut Vec<Diagnostic>,
    ) -> Checking<()> {
        let mut checker = Checker::new(self);
        let (name, ty) = match item {
            Item::Function(_) => return Ok(()),
            Item::Alias(name, ty) => (name, checker.ty(ty)?),
            Item::Struct(name, fields) => (name, checker.structure(name, fields)?),
            Item::Global { name, ty, value, writable } => {
                let text = fresh(name, self.globals.contains_key(&name.text))?;
                let global = checker.global(name, ty, value, *writable, constants)?;
                objections.append(&mut checker.objections);
                self.globals.insert(text, global);
                return Ok(());
            }
        };
        let builtin = Width::ALL.iter().any(|width| width.name() == name.text);
        self.types.insert(fresh(name, builtin || self.types.contains_key(&name.text))?, ty);
        Ok(())
    }

    fn declare_function(&mut self, function: &syntax::Function) -> Checking<()> {
        let name = &function.name;
        let taken = self.functions.contains_key(&name.text)
            || BUILTINS.contains(&name.text.as_str())
            || function.exported && matches!(name.text.as_str(), "memory" | "heap_base");
        let id = FunctionId(self.functions.len());
        let signature = Checker::new(self).signature(id, function)?;
        self.functions.insert(fresh(name, taken)?, Rc::new(signature));
        Ok(())
    }
}

impl<'a> Checker<'a> {
    fn structure(&mut self, name: &Name, fields: &'a [(Name, syntax::Type)]) -> Checking<Type> {
        distinct(fields)?;
        let field = |(name, ty): &'a (Name, syntax::Type)| {
            Ok((name.text.clone(), storable(self.ty(ty)?, ty.span)?))
        };
        let fields = fields.iter().map(field).collect::<Checking<_>>()?;
        let ty = Type::Struct(Struct::lay_out(name.text.clone(), fields).into());
        if !(1..=LARGEST_STRUCT).contains(&ty.size()) {
            let message =
                format!("a struct has at least one field, and at most {LARGEST_STRUCT} bytes");
            return Err(Diagnostic::at(name.span, message));
        }
        shallow(ty, name.span)
    }

    fn global(
        &mut self,
        name: &Name,
        declared: &'a syntax::Type,
        value: &'a Expr,
        writable: bool,
        constants: &mut Constants,
    ) -> Checking<Global> {
        let ty = storable(self.ty(declared)?, declared.span)?;
        if writable && ty.as_buffer().map_or(&ty, |buffer| &buffer.element).holds_buffer() {
            let message = "a `static` cannot hold a buffer, which could outlive its frame there";
            return Err(Diagnostic::at(declared.span, message));
        }
        let ty = match ty.as_buffer() {
            Some(buffer) if writable => Type::buffer(buffer.element.clone(), buffer.length, true),
            _ => ty,
        };
        let value = self.against(value, &ty)?;
        constants.define(name, &ty, &value, writable)
    }

    fn signature(&mut self, id: FunctionId, function: &'a syntax::Function) -> Checking<Signature> {
        let span = function.name.span;
        distinct(&function.parameters)?;
        if function.parameters.len() > MOST_PARAMETERS {
            let message = format!("a function has at most {MOST_PARAMETERS} parameters");
            return Err(Diagnostic::at(span, message));
        }
        for (name, _) in &function.parameters {
            self.declare(&name.text, name.span, Type::Unit, false);
        }
        // A buffer's length may be a later parameter, so those with a plain name for a type go first.
        for plain in [true, false] {
            for (slot, (_, ty)) in function.parameters.iter().enumerate() {
                if matches!(ty.kind, TypeKind::Named(_)) == plain {
                    self.variables[slot].ty = match self.ty(ty)? {
                        Type::Unit => storable(Type::Unit, ty.span)?,
                        ty => ty,
                    };
                }
            }
        }
        let result = match &function.result {
            Some(ty) => match self.ty(ty)? {
                Type::Unit => Type::Unit,
                result => storable(result, ty.span)?,
            },
            None => Type::Unit,
        };
        let parameters = self.variables[..function.parameters.len()].to_vec();
        Ok(Signature { id, span, parameters, result })
    }

    fn function(
        mut self,
        function: &'a syntax::Function,
        objections: &mut Vec<Diagnostic>,
    ) -> Checking<low::Function> {
        let Name { text: name, span } = function.name.clone();
        let signature = &self.names.functions[&name];
        for ((name, _), parameter) in function.parameters.iter().zip(&signature.parameters) {
            self.declare(&name.text, name.span, parameter.ty.clone(), false);
        }
        let body = self.against(&function.body, &signature.result)?;
        let mut checked = low::Function {
            exported: function.exported,
            arity: signature.parameters.len(),
            variables: self.variables,
            result: signature.result.clone(),
            name,
            span,
            body,
        };
        checked.exported |= checked.name == "main" && checked.is_callable();
        if checked.exported && !checked.is_callable() {
            let message = "an exported function returns no buffer, and takes none inside a struct or a buffer";
            return Err(Diagnostic::at(span, message));
        }
        objections.append(&mut self.objections);
        objections.append(&mut lifetimes::objections(&checked));
        Ok(checked)
    }

    pub(super) fn ty(&mut self, ty: &'a syntax::Type) -> Checking<Type> {
        deeper(|| match &ty.kind {
            TypeKind::Unit => Ok(Type::Unit),
            TypeKind::Named(name) => self.named_type(name, ty.span),
            TypeKind::Secret(inner) => classified(&self.ty(inner)?).ok_or_else(|| {
                Diagnostic::at(ty.span, "only integers, and buffers of them, can be `secret`")
                    .with_help("mark the struct's fields")
            }),
            TypeKind::Mut(inner) => match self.ty(inner)?.as_buffer() {
                Some(buffer) => Ok(Type::buffer(buffer.element.clone(), buffer.length, true)),
                None => Err(Diagnostic::at(ty.span, "only a buffer's type can be `mut`")),
            },
            TypeKind::Buffer(element, length) => {
                let element = storable(self.ty(element)?, element.span)?;
                let length = self.declared_length(length, &element)?;
                shallow(Type::buffer(element, length, false), ty.span)
            }
        })
    }

    pub(super) fn named_type(&self, name: &str, span: Span) -> Checking<Type> {
        let builtin = Width::ALL.into_iter().find(|width| width.name() == name).map(Type::public);
        builtin.or_else(|| self.names.types.get(name).cloned()).ok_or_else(|| {
            unknown("type", name, span, self.names.types.keys().map(String::as_str))
                .with_note("the types are bool, u8, u32, u64, and those declared further up")
        })
    }

    fn declared_length(&mut self, length: &'a Expr, element: &Type) -> Checking<Length> {
        let term = self.against(length, &Type::INDEX)?;
        match term.form {
            Form::Var(Slot(slot)) if !self.variables[slot].mutable && !term.ty.is_secret() => {
                Ok(Length::Var(Slot(slot)))
            }
            _ => self.constant_length(&term, element).map(Length::Fixed).map_err(|error| {
                error.with_note("a type's length may also be a public `u32` that is not `mut`")
            }),
        }
    }
}

/// The type with its integers secret.
fn classified(ty: &Type) -> Option<Type> {
    match ty {
        Type::Int { width, .. } => Some(Type::Int { width: *width, secret: true }),
        Type::Buffer(buffer) => {
            let Buffer { element, length, writable } = &**buffer;
            Some(Type::buffer(classified(element)?, *length, *writable))
        }
        Type::Unit | Type::Struct(_) => None,
    }
}
