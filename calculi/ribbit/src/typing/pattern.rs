//! Typing patterns, and turning them into provenances.

use zarf_evidence::{Diagnostic, Span};

use crate::limits::{CASES, deep};
use crate::provenance::{Fact, Provenance};
use crate::syntax::{self, PatternKind};
use crate::typed::Pattern;
use crate::types::{Kind, Path, TypeId, Types, joined};

/// Types a pattern whose variables take the slots from `first` on.
pub(crate) struct Binder<'a> {
    types: &'a Types,
    first: usize,
    pub variables: Vec<(String, TypeId)>,
}

impl<'a> Binder<'a> {
    pub(crate) fn new(types: &'a Types, first: usize) -> Self {
        Binder { types, first, variables: Vec::new() }
    }

    pub(crate) fn check(
        &mut self,
        pattern: &syntax::Pattern,
        ty: TypeId,
    ) -> Result<Pattern, Diagnostic> {
        self.pattern(pattern, ty, &mut Vec::new())
    }

    /// `bound` has the variables that this alternative has bound so far.
    fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: TypeId,
        bound: &mut Vec<usize>,
    ) -> Result<Pattern, Diagnostic> {
        let types = self.types;
        deep(|| match &pattern.kind {
            PatternKind::Any => Ok(Pattern::Any),
            PatternKind::Variable(name) => self.variable(name, pattern.span, ty, bound),
            PatternKind::Tuple(parts) => {
                if types[ty].kind != Kind::Product || types[ty].parts.len() != parts.len() {
                    let message = format!(
                        "{} patterns cannot match the type `{}`",
                        parts.len(),
                        types.show(ty)
                    );
                    return Err(Diagnostic::at(pattern.span, message));
                }
                self.tuple(parts, &types[ty].parts, bound)
            }
            PatternKind::Constructor(name, arguments) => {
                let (case, payload) = types.constructor(ty, &name.text, name.span)?;
                let inner = match arguments {
                    None => Pattern::Any,
                    Some(arguments) => {
                        match types.arguments((case, payload), name, arguments.len())? {
                            Some(parts) => self.tuple(arguments, parts, bound)?,
                            None => self.pattern(&arguments[0], payload, bound)?,
                        }
                    }
                };
                let Some(case) = case else { return Ok(inner) };
                Ok(Pattern::Case {
                    case,
                    of: types[ty].parts.len() as u32,
                    payload: Box::new(inner),
                })
            }
            PatternKind::Or(choices) => {
                let (before, mut typed) = (bound.clone(), Vec::new());
                for choice in choices {
                    let mut own = before.clone();
                    typed.push(self.pattern(choice, ty, &mut own)?);
                    own.sort_unstable();
                    if typed.len() > 1 && own != *bound {
                        let message = "the alternatives of a pattern must bind the same variables";
                        return Err(Diagnostic::at(choice.span, message));
                    }
                    *bound = own;
                }
                Ok(Pattern::Or(typed))
            }
        })
    }

    fn tuple(
        &mut self,
        parts: &[syntax::Pattern],
        types: &[TypeId],
        bound: &mut Vec<usize>,
    ) -> Result<Pattern, Diagnostic> {
        let parts = parts.iter().zip(types).map(|(part, &ty)| self.pattern(part, ty, bound));
        parts.collect::<Result<_, _>>().map(Pattern::Tuple)
    }

    fn variable(
        &mut self,
        name: &str,
        span: Span,
        ty: TypeId,
        bound: &mut Vec<usize>,
    ) -> Result<Pattern, Diagnostic> {
        let index =
            self.variables.iter().position(|(other, _)| other == name).unwrap_or_else(|| {
                self.variables.push((name.to_owned(), ty));
                self.variables.len() - 1
            });
        if bound.contains(&index) {
            return Err(Diagnostic::at(span, format!("`{name}` is bound twice in this pattern")));
        } else if !self.types.same(self.variables[index].1, ty) {
            return Err(Diagnostic::at(
                span,
                format!("`{name}` has another type in an earlier alternative"),
            ));
        }
        bound.push(index);
        Ok(Pattern::Bind(self.first + index))
    }
}

/// One way for a pattern to match.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub provenance: Provenance,
    /// Each variable's slot, and where its value is.
    pub bindings: Vec<(usize, Path)>,
}

/// The ways for a pattern to match what is at a path, in the order in which they are tried.
pub(crate) fn rows(pattern: &Pattern, path: &[u32], span: Span) -> Result<Vec<Row>, Diagnostic> {
    let inner = |pattern, step| deep(|| rows(pattern, &joined(path, &[step]), span));
    let mut all = vec![Row::default()];
    match pattern {
        Pattern::Any => {}
        Pattern::Bind(slot) => all[0].bindings.push((*slot, path.to_vec())),
        Pattern::Case { case, of, payload } => {
            all = inner(payload, *case)?;
            for row in &mut all {
                row.provenance.0.insert(0, Fact::only(path, *case, *of));
            }
        }
        Pattern::Tuple(parts) => {
            for (step, part) in (0..).zip(parts) {
                let ends = inner(part, step)?;
                if all.len() * ends.len() > CASES {
                    return Err(too_many_cases(span));
                }
                all = all.iter().flat_map(|start| ends.iter().map(|end| start.then(end))).collect();
            }
        }
        Pattern::Or(choices) => {
            all.clear();
            for choice in choices {
                for row in deep(|| rows(choice, path, span))? {
                    if !all.last_mut().is_some_and(|last| last.absorb(&row)) {
                        all.push(row);
                    }
                }
                if all.len() > CASES {
                    return Err(too_many_cases(span));
                }
            }
        }
    }
    Ok(all)
}

impl Row {
    fn then(&self, later: &Row) -> Row {
        let provenance = Provenance([&self.provenance.0[..], &later.provenance.0].concat());
        Row { provenance, bindings: [&self.bindings[..], &later.bindings].concat() }
    }

    /// Makes `A | B` one row, so that alternatives in several fields do not multiply.
    fn absorb(&mut self, other: &Row) -> bool {
        match (&mut self.provenance.0[..], &other.provenance.0[..]) {
            ([own], [new]) if own.path == new.path && self.bindings == other.bindings => {
                new.cases.iter().for_each(|case| own.cases.insert(case));
                true
            }
            _ => false,
        }
    }
}

pub(crate) fn too_many_cases(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("this comes to more than {CASES} cases"))
}
