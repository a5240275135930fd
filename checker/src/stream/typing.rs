//! The types that the checker found, kept for whoever tests them against a run.

use std::ops::Range;

use zarf_isa::{DataId, Type};

use super::body::Checker;
use super::table::Signature;
use super::types::{Node, Ty, Types};
use crate::{Accepted, Scheme};

/// The types in an accepted image. Its size is linear in the image's: a [`Scope`] is made when asked for.
///
/// A definition is a position in [`zarf_isa::Binary::definitions`], and a [`DataId`] counts the data
/// records of the type table.
#[derive(Clone, Debug)]
pub struct Typing {
    accepted: Accepted,
    types: Types,
    signatures: Vec<Signature>,
    log: Log,
}

/// What an instruction can name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    /// The function that it is in.
    pub definition: usize,
    /// The function's parameters.
    pub arguments: Vec<Scheme>,
    /// The `let`s on the path to it, less those of a `let rec` group that it is part of.
    pub locals: Vec<Scheme>,
    /// The fields of the constructor just matched.
    pub fields: Vec<Scheme>,
    /// What the function returns.
    pub result: Scheme,
}

/// Stands for a [`Scheme`] of one [`Typing`]. A variable has the same one at every instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SchemeId {
    ty: Ty,
    rigid: u32,
    first_generic: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    /// By ascending word.
    instructions: Vec<Noted>,
    /// Each local's type, and the local before it on its path.
    locals: Vec<(Ty, Option<usize>)>,
    fields: Vec<Ty>,
    /// Where the locals of the current path are in [`Log::locals`].
    path: Vec<usize>,
    /// Where the current branch's fields are in [`Log::fields`], once they are noted.
    branch_fields: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
struct Noted {
    word: usize,
    definition: usize,
    last_local: Option<usize>,
    fields: Range<usize>,
}

impl Log {
    /// Starts a branch that keeps this many locals.
    pub(super) fn branch(&mut self, locals: usize) {
        self.path.truncate(locals);
        self.branch_fields = None;
    }

    pub(super) fn note(&mut self, word: usize, definition: usize, locals: &[Ty], fields: &[Ty]) {
        if self.instructions.last().is_some_and(|last| last.definition != definition) {
            self.branch(0);
        }
        for &ty in &locals[self.path.len()..] {
            self.locals.push((ty, self.path.last().copied()));
            self.path.push(self.locals.len() - 1);
        }
        let fields = self.branch_fields.get_or_insert_with(|| {
            self.fields.extend(fields);
            self.fields.len() - fields.len()..self.fields.len()
        });
        let last_local = self.path.last().copied();
        self.instructions.push(Noted { word, definition, last_local, fields: fields.clone() });
    }
}

impl Typing {
    pub(super) fn new(accepted: Accepted, checker: Checker) -> Typing {
        let Checker { types, table, log, .. } = checker;
        Typing { accepted, types, signatures: table.signatures, log: log.unwrap_or_default() }
    }

    /// The verdict.
    pub fn accepted(&self) -> Accepted {
        self.accepted
    }

    /// What is in scope just before the `let`, `case` or `result` that starts at this word.
    pub fn scope(&self, word: usize) -> Option<Scope> {
        let definition = self.noted(word)?.definition;
        let schemes = |ids: Vec<SchemeId>| ids.into_iter().map(|id| self.scheme(id)).collect();
        let [arguments, locals, fields] = self.scope_ids(word)?.map(schemes);
        let rigid = self.types.generics(self.signatures[definition].ty);
        let result = Scheme { ty: self.signature(definition)?.1, rigid };
        Some(Scope { definition, arguments, locals, fields, result })
    }

    /// The arguments, locals and fields of [`Typing::scope`], without the cost of writing their types out.
    pub fn scope_ids(&self, word: usize) -> Option<[Vec<SchemeId>; 3]> {
        let (log, noted) = (&self.log, self.noted(word)?);
        let Signature { ty: mut rest, arity, .. } = self.signatures[noted.definition];
        let rigid = self.types.generics(rest);
        let parameter = |_| {
            let ty;
            (ty, rest) = self.types.split(rest);
            SchemeId { ty, rigid, first_generic: 0 }
        };
        let inferred = |ty| SchemeId { ty, rigid, first_generic: rigid };
        let path = std::iter::successors(noted.last_local, |&local| log.locals[local].1);
        let mut locals: Vec<_> = path.map(|local| inferred(log.locals[local].0)).collect();
        locals.reverse();
        let fields = log.fields[noted.fields.clone()].iter().copied().map(inferred).collect();
        Some([(0..arity).map(parameter).collect(), locals, fields])
    }

    /// The scheme that an id stands for.
    pub fn scheme(&self, id: SchemeId) -> Scheme {
        Scheme { ty: self.export(id.ty, id.first_generic), rigid: id.rigid }
    }

    fn noted(&self, word: usize) -> Option<&Noted> {
        let instructions = &self.log.instructions;
        instructions.get(instructions.binary_search_by_key(&word, |noted| noted.word).ok()?)
    }

    /// A function's parameters and result, or a constructor's fields and the type that it makes.
    /// A constructor's variable *i* is its data type's *i*th parameter.
    pub fn signature(&self, definition: usize) -> Option<(Vec<Type>, Type)> {
        let Signature { ty: mut rest, arity, .. } = *self.signatures.get(definition)?;
        let mut parameters = Vec::new();
        for _ in 0..arity {
            let (parameter, result) = self.types.split(rest);
            parameters.push(self.export(parameter, 0));
            rest = result;
        }
        Some((parameters, self.export(rest, 0)))
    }

    /// A type as a tree, whose generic variables are numbered from `first_generic`.
    fn export(&self, ty: Ty, first_generic: u32) -> Type {
        // Nodes in prefix order, right part first: read backward, each finds its parts built.
        let (mut order, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            order.push(self.types[ty]);
            if let Node::Arrow(left, right) | Node::Apply(left, right) = self.types[ty] {
                pending.extend([left, right]);
            }
        }
        let mut built = Vec::new();
        let pop = |built: &mut Vec<Type>| built.pop().expect("parts are built before their whole");
        for node in order.into_iter().rev() {
            let whole = match node {
                Node::Int => Type::Int(None),
                Node::Rigid(number) => Type::Variable(number),
                Node::Generic(number) => Type::Variable(first_generic + number),
                Node::Data(data) => Type::Data(DataId(data), Vec::new()),
                Node::Arrow(..) => {
                    let result = pop(&mut built);
                    Type::Arrow(Box::new(pop(&mut built)), Box::new(result))
                }
                Node::Apply(..) => {
                    let (argument, mut data) = (pop(&mut built), pop(&mut built));
                    if let Type::Data(_, arguments) = &mut data {
                        arguments.push(argument);
                    }
                    data
                }
            };
            built.push(whole);
        }
        pop(&mut built)
    }
}
