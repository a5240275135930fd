//! What is said when a premise fails.

use zarf_evidence::{Diagnostic, Named, Premise, Span};
use zarf_isa::{
    Branch, Case, Constructor, ConstructorId, Head, Let, Name, Operand, Pattern, Type, flaws,
};

use super::Checker;
use super::premises::{ARGUMENT_TYPE, RECURSIVE_USE, RESULT_TYPE};
use super::types::{Capacity, Node, Ty};
use super::unify::Clash;
use crate::Refusal;

/// The most nodes of a type that a message shows.
const SHOWN_NODES: usize = 60;
/// The type variable that stands for the rest.
const LEFT_OUT: u32 = u32::MAX;
/// The most missing constructors that a message names.
const SHOWN_CONSTRUCTORS: usize = 5;

/// Where a type is expected.
#[derive(Clone, Copy)]
pub(super) enum Use<'a> {
    Argument(&'a Let, usize),
    Recursive(&'a Let),
    Result(&'a Operand),
}

pub(super) fn too_large(span: Span) -> impl Fn(Capacity) -> Refusal {
    move |capacity| Refusal::OutOfMemory(Diagnostic::at(span, capacity.to_string()))
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) fn wrong_binders(branch: &Branch, constructor: &Constructor) -> Diagnostic {
    let (name, fields) = (&constructor.name, count(constructor.arity(), "field"));
    let message = format!("`{name}` has {fields}, but the pattern binds {}", branch.binders.len());
    Diagnostic::at(branch.span, message)
}

impl Checker<'_> {
    /// A premise does not hold: rejects the program, unless the premise is switched off.
    pub(super) fn fail(
        &self,
        premise: &'static Premise,
        explain: impl FnOnce() -> Diagnostic,
    ) -> Result<(), Refusal> {
        let is_required = self.rules.requires(premise);
        if !is_required && self.recorder.is_none() {
            return Ok(());
        }
        let cause = explain().with_premise(premise);
        self.record_failure(premise, &cause);
        match is_required {
            true => Err(Refusal::Rejected(cause)),
            false => Ok(()),
        }
    }

    /// The premise that two types are equal.
    #[inline]
    pub(super) fn expect(&mut self, expected: Ty, found: Ty, at: Use) -> Result<(), Refusal> {
        match self.types.unify(expected, found, self.rules) {
            Ok(()) => {
                self.record_equal(at, expected, found);
                Ok(())
            }
            Err(clash) => self.mismatch(expected, found, at, clash),
        }
    }

    #[cold]
    fn mismatch(&self, expected: Ty, found: Ty, at: Use, clash: Clash) -> Result<(), Refusal> {
        let (premise, span) = match at {
            Use::Argument(binding, position) => (&ARGUMENT_TYPE, binding.arguments[position].span),
            Use::Recursive(binding) => (&RECURSIVE_USE, binding.span),
            Use::Result(value) => (&RESULT_TYPE, value.span),
        };
        if let Clash::Capacity(capacity) = clash {
            return Err(too_large(span)(capacity));
        }
        self.fail(premise, || {
            let function = &self.program[self.function];
            let what = match at {
                Use::Argument(binding, position) => {
                    format!("argument {} of {}", position + 1, self.head_name(binding))
                }
                Use::Recursive(_) => "this recursive definition".to_owned(),
                Use::Result(_) => format!("the result of `{}`", function.name),
            };
            let mut error = self.expected_found(span, &what, expected, found);
            if let (Use::Result(_), Some(signature)) = (at, &function.signature) {
                error = error.with_related(signature.result.span, "expected because of this");
            }
            match clash {
                Clash::Premise(Premise { name, demands, .. }) => {
                    error.with_note(format!("unification fails at `{name}`: {demands}"))
                }
                Clash::Currying => {
                    error.with_note("as printed, `(a, b) -> c` is not `a -> (b -> c)`")
                }
                Clash::Shape | Clash::Capacity(_) => error,
            }
        })
    }

    fn expected_found(&self, span: Span, what: &str, expected: Ty, found: Ty) -> Diagnostic {
        let [expected, found] = self.show([expected, found]);
        Diagnostic::at(span, format!("{what} has type `{found}`, but `{expected}` is expected"))
            .with_label(format!("expected `{expected}`, found `{found}`"))
    }

    pub(super) fn not_applicable(&self, binding: &Let, position: usize, ty: Ty) -> Diagnostic {
        let (head, [found]) = (self.head_name(binding), self.show([ty]));
        let message = match position {
            0 => format!("{head} has type `{found}`, and takes no arguments"),
            _ => {
                let (takes, given) = (count(position, "argument"), binding.arguments.len());
                format!("{head} takes {takes} here, but has {given}")
            }
        };
        Diagnostic::at(binding.arguments[position].span, message)
            .with_label(format!("expected a function before this argument, found `{found}`"))
    }

    pub(super) fn not_matchable(&self, case: &Case, ty: Ty) -> Diagnostic {
        let [found] = self.show([ty]);
        Diagnostic::at(case.scrutinee.span, format!("a value of type `{found}` cannot be matched"))
            .with_label(format!("expected `Int` or a data type, found `{found}`"))
    }

    pub(super) fn wrong_pattern(&self, case: &Case, branch: &Branch, matched: Ty) -> Diagnostic {
        let mut found = match branch.pattern {
            Pattern::Literal(_) => Ty::INT,
            Pattern::Constructor(constructor) => self.constructor_types[constructor.index()],
        };
        while let Node::Arrow { result, .. } = self.types.node(found) {
            found = result;
        }
        self.expected_found(branch.span, "this pattern", matched, found)
            .with_related(case.scrutinee.span, "this is what it matches")
    }

    pub(super) fn not_exhaustive<'c>(
        &self,
        case: &Case,
        missing: impl Iterator<Item = &'c ConstructorId>,
    ) -> Diagnostic {
        let mut names = missing.map(|&constructor| format!("`{}`", self.program[constructor].name));
        let mut list = names.by_ref().take(SHOWN_CONSTRUCTORS).collect::<Vec<_>>().join(", ");
        if let more @ 1.. = names.count() {
            list += &format!(" and {more} more");
        }
        Diagnostic::at(case.span, format!("this `case` has no branch for {list}"))
            .with_help("add what is missing, or an `else`")
    }

    fn head_name(&self, binding: &Let) -> String {
        match binding.head {
            Head::Var(variable) => match self.variable_name(binding, variable.index()) {
                Some(name) => format!("`{name}`"),
                None => "this variable".to_owned(),
            },
            Head::Literal(value) => format!("`{value}`"),
            Head::Function(function) => format!("`{}`", self.program[function].name),
            Head::Constructor(constructor) => format!("`{}`", self.program[constructor].name),
            Head::Primitive(primitive) => format!("`{}`", primitive.name()),
        }
    }

    /// The name of a variable that is in scope at a `let` of the current function.
    fn variable_name(&self, at: &Let, variable: usize) -> Option<&Name> {
        let function = &self.program[self.function];
        let mut scope = Vec::new();
        let mut pending = vec![(zarf_isa::BlockId::BODY, 0, &function.parameters[..])];
        while let Some((block, outer, binders)) = pending.pop() {
            let block = &function[block];
            scope.truncate(outer);
            scope.extend(binders.iter().chain(block.lets.iter().map(|binding| &binding.binder)));
            if block.lets.as_ptr_range().contains(&std::ptr::from_ref(at)) {
                return scope.get(variable).map(|binder| &binder.name).filter(|it| !it.is_empty());
            }
            if let zarf_isa::End::Case(case) = &block.end {
                pending
                    .extend(case.branches.iter().map(|it| (it.body, scope.len(), &it.binders[..])));
                pending.extend(case.otherwise.map(|body| (body, scope.len(), &[][..])));
            }
        }
        None
    }

    /// Types in source syntax. The signature's variables keep their names; the others get letters
    /// that it does not use, the same in all of these types.
    pub(super) fn show<const N: usize>(&self, types: [Ty; N]) -> [String; N] {
        let signature = self.program[self.function].signature.as_ref();
        let rigid = signature.map_or(&[][..], |signature| &signature.variables);
        let letters = (0..).map(|n: u32| match (char::from(b'a' + (n % 26) as u8), n / 26) {
            (letter, 0) => Name::new(&letter.to_string()),
            (letter, round) => Name::new(&format!("{letter}{round}")),
        });
        let mut letters = letters.filter(|letter| !rigid.contains(letter));
        let mut names = rigid.to_vec();
        let mut named = Vec::new();
        let left_out = self.program.show_type(&Type::Variable(LEFT_OUT), &[]);
        let mut which = 0;
        types.map(|ty| {
            which += 1;
            let written = self.types.export(ty, &mut { SHOWN_NODES }, &mut |ty, node| {
                let key = match node {
                    Node::Rigid(number) => return number,
                    Node::Applied(..) | Node::Arrow { .. } => return LEFT_OUT,
                    Node::Generic(number) => Err((which, number)),
                    _ => Ok(ty),
                };
                let position = named.iter().position(|other| *other == key).unwrap_or_else(|| {
                    named.push(key);
                    names.extend(letters.next());
                    named.len() - 1
                });
                (rigid.len() + position) as u32
            });
            let text = match self.rules.has_flaw(&flaws::CURRYING) {
                true => self.grouped(ty, &written, &names),
                false => self.program.show_type(&written, &names),
            };
            text.replace(&left_out, "...")
        })
    }

    /// A type as the paper writes it, with its lists of parameters: `(a, b) -> c` or `a -> (b -> c)`.
    /// `written` is the same type as syntax, which has no such lists.
    fn grouped(&self, ty: Ty, written: &Type, names: &[Name]) -> String {
        let node = |mut ty| loop {
            match self.types.node(ty) {
                Node::Solved(solution) => ty = solution,
                node => break node,
            }
        };
        let part = |ty, written: &Type| match written {
            Type::Arrow(..) => format!("({})", self.grouped(ty, written, names)),
            _ => self.grouped(ty, written, names),
        };
        let (mut parts, mut ty, mut rest) = (Vec::new(), ty, written);
        if let Type::Data(id, arguments) = written {
            for argument in arguments.iter().rev() {
                let Node::Applied(head, last) = node(ty) else { break };
                let text = self.grouped(last, argument, names);
                parts.insert(
                    0,
                    if text.contains(' ') { format!(" ({text})") } else { format!(" {text}") },
                );
                ty = head;
            }
            return self.program.show_type(&Type::Data(*id, Vec::new()), names) + &parts.concat();
        }
        while let (Node::Arrow { parameter, result, joined }, Type::Arrow(from, to)) =
            (node(ty), rest)
        {
            parts.push(part(parameter, from));
            (ty, rest) = (result, to);
            if !joined {
                break;
            }
        }
        match &parts[..] {
            [] => self.program.show_type(written, names),
            [only] => format!("{only} -> {}", part(ty, rest)),
            _ => format!("({}) -> {}", parts.join(", "), part(ty, rest)),
        }
    }
}
