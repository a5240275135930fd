//! The table of types (Figure 6). Each entry has one layout, so two layouts of one type are two entries
//! with the same structure.

use std::collections::VecDeque;
use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_evidence::{Diagnostic, Span, nearest};

use crate::limits::{PARTS, deep};
use crate::syntax::{self, Data, Name, Step, StepKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(pub usize);

/// The way to a part of a value. Each step is the number of a constructor or of a field.
pub(crate) type Path = Vec<u32>;

pub(crate) fn joined(path: &[u32], rest: &[u32]) -> Path {
    [path, rest].concat()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Int(u32),
    String,
    /// A tuple or a struct.
    Product,
    Sum,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: Kind,
    /// Only declared types have one.
    pub name: Option<Name>,
    /// The fields, or the payloads of the constructors.
    pub parts: Vec<TypeId>,
    /// The names of the parts, in a declared type.
    pub labels: Vec<String>,
    by_label: FxHashMap<String, u32>,
    /// Whether a value can hold another of this type.
    pub recursive: bool,
    /// The constructor of the shallowest value.
    pub simplest: u32,
    /// Whether it is an enum whose constructors hold nothing.
    pub plain: bool,
    /// Where a tuple first comes up.
    pub span: Option<Span>,
}

impl Type {
    fn new(kind: Kind, parts: Vec<TypeId>) -> Type {
        let (name, labels, by_label, span) = Default::default();
        Type {
            kind,
            name,
            parts,
            labels,
            by_label,
            recursive: false,
            simplest: 0,
            plain: false,
            span,
        }
    }

    pub(crate) fn label(&self, label: &str) -> Option<u32> {
        self.by_label.get(label).copied()
    }

    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.name.as_ref().is_some_and(|own| own.text == name)
    }

    /// The bits of an integer, or of the address that stands for a string.
    pub(crate) fn scalar_width(&self) -> Option<u32> {
        match self.kind {
            Kind::Int(width) => Some(width),
            Kind::String => Some(64),
            Kind::Product | Kind::Sum => None,
        }
    }
}

/// A part of a value: what is at a path, or some bits of the integer there.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub path: Path,
    pub ty: TypeId,
    /// The lowest bit and the width.
    pub bits: Option<(u32, u32)>,
}

impl Part {
    pub(crate) fn whole(ty: TypeId) -> Part {
        Part { path: Path::new(), ty, bits: None }
    }
}

/// The declared types come first, in order, after `Bool`.
#[derive(Debug, Default)]
pub(crate) struct Types {
    all: Vec<Type>,
    named: FxHashMap<String, TypeId>,
    unnamed: FxHashMap<(Kind, Vec<TypeId>), TypeId>,
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0]
    }
}

impl Types {
    pub(crate) const BOOL: TypeId = TypeId(0);

    /// The first declaration must be [`Types::bool`].
    pub(crate) fn declare(data: &[Data]) -> Result<Types, Diagnostic> {
        let mut types = Types::default();
        for Data { name, is_enum, .. } in data {
            let id = TypeId(types.all.len());
            let earlier = types.named.insert(name.text.clone(), id);
            if earlier == Some(Types::BOOL) || name.text == "String" {
                return Err(Diagnostic::at(name.span, format!("`{}` is predefined", name.text)));
            } else if earlier.is_some() {
                return Err(twice("type", name));
            }
            let kind = if *is_enum { Kind::Sum } else { Kind::Product };
            types.all.push(Type { name: Some(name.clone()), ..Type::new(kind, vec![]) });
        }
        let string = types.intern(Kind::String, vec![]);
        types.named.insert("String".to_owned(), string);
        let unit = types.intern(Kind::Product, vec![]);
        for (index, data) in data.iter().enumerate() {
            for (number, (label, part)) in (0..).zip(&data.members) {
                let part = types.resolve(part)?;
                let ty = &mut types.all[index];
                if ty.by_label.insert(label.text.clone(), number).is_some() {
                    return Err(twice(if data.is_enum { "constructor" } else { "field" }, label));
                }
                ty.parts.push(part);
                ty.labels.push(label.text.clone());
            }
            let ty = &mut types.all[index];
            ty.plain = data.is_enum && ty.parts.iter().all(|&part| part == unit);
        }
        let recursive = crate::graph::on_cycle(&types.edges());
        types.all.iter_mut().zip(recursive).for_each(|(ty, recursive)| ty.recursive = recursive);
        types.inhabit()?;
        Ok(types)
    }

    /// `enum Bool { False, True }`.
    pub(crate) fn bool() -> Data {
        let name = |text: &str| Name { text: text.to_owned(), span: Span::NONE };
        let members =
            ["False", "True"].map(|case| (name(case), syntax::Type::Tuple(vec![], Span::NONE)));
        Data { name: name("Bool"), is_enum: true, members: members.into(), layout: None }
    }

    pub(crate) fn edges(&self) -> Vec<Vec<usize>> {
        self.all.iter().map(|ty| ty.parts.iter().map(|part| part.0).collect()).collect()
    }

    /// Finds the shallowest value of each type. A type with none would make every claim about it vacuous.
    fn inhabit(&mut self) -> Result<(), Diagnostic> {
        let mut users = vec![Vec::new(); self.all.len()];
        for (user, ty) in self.all.iter().enumerate() {
            (0..).zip(&ty.parts).for_each(|(number, part)| users[part.0].push((user, number)));
        }
        let wanted = |ty: &Type| if ty.kind == Kind::Sum { 1 } else { ty.parts.len() };
        let mut missing: Vec<usize> = self.all.iter().map(wanted).collect();
        let mut ready: VecDeque<usize> =
            (0..missing.len()).filter(|&ty| missing[ty] == 0).collect();
        let mut sizes = vec![0; self.all.len()];
        while let Some(ty) = ready.pop_front() {
            let Type { kind, parts, simplest, name, span, .. } = &self.all[ty];
            let held = if *kind == Kind::Sum { &parts[*simplest as usize..][..1] } else { parts };
            sizes[ty] = 1 + held.iter().map(|part| sizes[part.0]).sum::<usize>();
            if sizes[ty] > PARTS {
                let span = name.as_ref().map(|name| name.span).or(*span).unwrap_or(Span::NONE);
                let message =
                    format!("the simplest value of this type has more than {PARTS} parts");
                return Err(Diagnostic::at(span, message));
            }
            for &(user, number) in &users[ty] {
                if missing[user] == 1 {
                    self.all[user].simplest = number;
                    ready.push_back(user);
                }
                missing[user] = missing[user].saturating_sub(1);
            }
        }
        let empty = self.all.iter().zip(missing).find(|(_, missing)| *missing > 0);
        match empty.and_then(|(ty, _)| ty.name.as_ref()) {
            Some(name) => {
                Err(Diagnostic::at(name.span, format!("`{}` has no finite value", name.text)))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.all.len()).map(TypeId)
    }

    /// The types that the file declares.
    pub(crate) fn declared(&self) -> impl Iterator<Item = (TypeId, &Name)> {
        self.ids().skip(1).map_while(|id| Some((id, self[id].name.as_ref()?)))
    }

    pub(crate) fn intern(&mut self, kind: Kind, parts: Vec<TypeId>) -> TypeId {
        *self.unnamed.entry((kind, parts)).or_insert_with_key(|(kind, parts)| {
            self.all.push(Type::new(*kind, parts.clone()));
            TypeId(self.all.len() - 1)
        })
    }

    pub(crate) fn tuple(&mut self, parts: Vec<TypeId>, span: Span) -> TypeId {
        let ty = self.intern(Kind::Product, parts);
        self.all[ty.0].span.get_or_insert(span);
        ty
    }

    pub(crate) fn named(&self, name: &Name) -> Result<TypeId, Diagnostic> {
        self.named.get(&name.text).copied().ok_or_else(|| {
            Diagnostic::at(name.span, format!("unknown type `{}`", name.text))
                .with_suggestion(nearest(&name.text, self.named.keys().map(String::as_str)))
        })
    }

    pub(crate) fn resolve(&mut self, ty: &syntax::Type) -> Result<TypeId, Diagnostic> {
        match ty {
            syntax::Type::Named(name) => self.named(name),
            syntax::Type::Int(width, _) => Ok(self.intern(Kind::Int(*width), vec![])),
            syntax::Type::Tuple(parts, span) => {
                let parts = parts.iter().map(|part| deep(|| self.resolve(part)));
                let parts = parts.collect::<Result<_, _>>()?;
                Ok(self.tuple(parts, *span))
            }
        }
    }

    /// Whether two types have the same values, whatever their names and layouts.
    pub(crate) fn same(&self, first: TypeId, second: TypeId) -> bool {
        let (mut assumed, mut todo) = (FxHashSet::default(), vec![(first, second)]);
        while let Some((first, second)) = todo.pop() {
            if first != second && assumed.insert((first, second)) {
                let (first, second) = (&self[first], &self[second]);
                let labelled = first.name.is_some() && second.name.is_some();
                if (first.kind, first.parts.len()) != (second.kind, second.parts.len())
                    || labelled && first.labels != second.labels
                {
                    return false;
                }
                todo.extend(first.parts.iter().copied().zip(second.parts.iter().copied()));
            }
        }
        true
    }

    pub(crate) fn part(&self, ty: TypeId, step: u32) -> TypeId {
        self[ty].parts[step as usize]
    }

    pub(crate) fn focus(&self, ty: TypeId, path: &[u32]) -> TypeId {
        path.iter().fold(ty, |ty, &step| self.part(ty, step))
    }

    /// The constructor `name` of `ty`: its number, which a struct does not have, and what it holds.
    pub(crate) fn constructor(
        &self,
        ty: TypeId,
        name: &str,
        span: Span,
    ) -> Result<(Option<u32>, TypeId), Diagnostic> {
        match (self[ty].kind, self[ty].label(name)) {
            (Kind::Sum, Some(case)) => Ok((Some(case), self.part(ty, case))),
            (Kind::Product, _) if self[ty].is_named(name) => Ok((None, ty)),
            _ => {
                let message =
                    format!("unknown constructor `{name}` for the type `{}`", self.show(ty));
                let near = nearest(name, self[ty].labels.iter().map(String::as_str));
                Err(Diagnostic::at(span, message).with_suggestion(near))
            }
        }
    }

    /// Where the `count` arguments of a constructor go: `None` if one argument is the whole payload.
    pub(crate) fn arguments(
        &self,
        (case, payload): (Option<u32>, TypeId),
        name: &Name,
        count: usize,
    ) -> Result<Option<&[TypeId]>, Diagnostic> {
        let ty = &self[payload];
        let spread = case.is_none() || ty.kind == Kind::Product && ty.name.is_none();
        let wanted = if spread { ty.parts.len() } else { 1 };
        match count {
            _ if spread && count == wanted => Ok(Some(&ty.parts)),
            1 if case.is_some() && wanted > 0 => Ok(None),
            _ => Err(arity(name, wanted, count)),
        }
    }

    /// Follows a written path.
    pub(crate) fn follow(&self, mut part: Part, steps: &[Step]) -> Result<Part, Diagnostic> {
        let mut in_payload = false;
        for step in steps {
            let ty = &self[part.ty];
            let number = match (&step.kind, ty.kind) {
                (StepKind::Range(range), Kind::Int(width)) => {
                    let (low, width) = part.bits.unwrap_or((0, width));
                    if range.offset + range.width > width {
                        let message = format!("this range is outside an `i{width}`");
                        return Err(Diagnostic::at(step.span, message));
                    }
                    part.bits = Some((low + range.offset, range.width));
                    None
                }
                (StepKind::Name(name), Kind::Product) if ty.label(name).is_some() => ty.label(name),
                (StepKind::Name(name), _) if name.starts_with(char::is_uppercase) => {
                    self.constructor(part.ty, name, step.span)?.0
                }
                (&StepKind::Index(index), Kind::Product) if (index as usize) < ty.parts.len() => {
                    Some(index)
                }
                // The only argument of `K` is both `.K` and `.K.0`.
                (StepKind::Index(0), kind) if in_payload && kind != Kind::Product => None,
                _ => {
                    let message = format!("the type `{}` has no such part", self.show(part.ty));
                    return Err(Diagnostic::at(step.span, message));
                }
            };
            in_payload = number.is_some() && ty.kind == Kind::Sum;
            if let Some(number) = number {
                part.path.push(number);
                part.ty = self.part(part.ty, number);
            }
        }
        Ok(part)
    }

    /// A type as it is written. A very long one is cut short.
    pub(crate) fn show(&self, ty: TypeId) -> String {
        let mut text = String::new();
        self.write(ty, &mut text);
        text
    }

    fn write(&self, ty: TypeId, text: &mut String) {
        match (&self[ty].name, self[ty].kind) {
            (Some(name), _) => text.push_str(&name.text),
            (_, Kind::Int(width)) => text.push_str(&format!("i{width}")),
            (_, Kind::String) => text.push_str("String"),
            _ if text.len() > 200 => text.push('…'),
            _ => {
                text.push('(');
                for (index, &part) in self[ty].parts.iter().enumerate() {
                    text.push_str(if index == 0 { "" } else { ", " });
                    self.write(part, text);
                }
                text.push(')');
            }
        }
    }

    /// A path as it is written, such as `.Cons.0`.
    pub(crate) fn show_path(&self, mut ty: TypeId, path: &[u32]) -> String {
        let mut text = String::new();
        for &step in path {
            text.push('.');
            text +=
                &self[ty].labels.get(step as usize).cloned().unwrap_or_else(|| step.to_string());
            ty = self.part(ty, step);
        }
        text
    }
}

pub(crate) fn twice(what: &str, name: &Name) -> Diagnostic {
    Diagnostic::at(name.span, format!("the {what} `{}` is declared twice", name.text))
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn arity(name: &Name, wanted: usize, given: usize) -> Diagnostic {
    let message = format!("`{}` takes {}, not {given}", name.text, counted(wanted, "argument"));
    Diagnostic::at(name.span, message)
}
