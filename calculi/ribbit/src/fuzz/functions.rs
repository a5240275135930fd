//! Random functions, which are well typed and end by construction.

use zarf_campaign::Rng;

use super::schema::{Schema, Ty, any_width, applied, commas};
use crate::value::ones;

/// An expression, in the shape that shrinking needs.
#[derive(Clone, Debug)]
pub(super) struct Phrase {
    /// Its text, with a `#` for each of `parts`.
    pub text: String,
    pub parts: Vec<Phrase>,
    /// A constant of its type.
    pub simplest: String,
}

impl std::fmt::Display for Phrase {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (index, piece) in self.text.split('#').enumerate() {
            f.write_str(piece)?;
            self.parts.get(index).map_or(Ok(()), |part| part.fmt(f))?;
        }
        Ok(())
    }
}

/// A variable, or a path in one.
#[derive(Clone)]
struct Variable {
    name: String,
    ty: Ty,
    /// How many constructors of the first parameter it is inside, if it is part of that.
    inside: Option<usize>,
}

pub(super) struct Writer<'a> {
    schema: &'a Schema,
    rng: &'a mut Rng,
    /// Those of the functions so far. The last is being written.
    signatures: Vec<(Vec<Ty>, Ty)>,
    scope: Vec<Variable>,
    names: usize,
}

/// The text of an expression, and its parts.
type Draft = (String, Vec<Phrase>);

impl<'a> Writer<'a> {
    pub(super) fn new(schema: &'a Schema, rng: &'a mut Rng) -> Self {
        Writer { schema, rng, signatures: vec![], scope: vec![], names: 0 }
    }

    /// A function's head and its body.
    pub(super) fn function(&mut self) -> (String, Phrase) {
        let mut parameters = vec![Ty::Named(self.rng.below(self.schema.0.len()))];
        parameters.extend((0..self.rng.one_of([0, 0, 1, 1, 2])).map(|_| self.schema.any(self.rng)));
        let result = match self.rng.below(10) {
            0..4 => self.schema.relative(&parameters[0], self.rng),
            4 => Ty::Bool,
            5 => Ty::Tuple(vec![self.schema.any(self.rng), self.field_type()]),
            _ => self.field_type(),
        };
        (self.scope, self.names) = (vec![], 0);
        let bind = |(index, ty): (usize, &Ty)| {
            format!("{}: {ty}", self.bind(ty, (index == 0).then_some(0)))
        };
        let binders: Vec<String> = parameters.iter().enumerate().map(bind).collect();
        let head = format!("fn f{}({}) -> {result}", self.signatures.len(), commas(binders));
        self.signatures.push((parameters, result.clone()));
        let (text, parts) =
            if self.rng.percent(75) { self.matching(&result, 3) } else { self.draft(&result, 3) };
        (head, Phrase { text, parts, simplest: self.simplest(&result) })
    }

    /// Mostly the type of some field, so that there are values of it to use.
    fn field_type(&mut self) -> Ty {
        let fields = self
            .schema
            .0
            .iter()
            .flat_map(|declaration| &declaration.cases)
            .flat_map(|(_, fields)| fields);
        let fields: Vec<&Ty> = fields.filter(|&ty| *ty != Ty::String).collect();
        let chosen = self.rng.pick(&fields).map(|&ty| ty.clone()).filter(|_| self.rng.percent(75));
        chosen.unwrap_or_else(|| self.schema.any(self.rng))
    }

    fn bind(&mut self, ty: &Ty, inside: Option<usize>) -> String {
        self.names += 1;
        self.scope.push(Variable { name: format!("x{}", self.names), ty: ty.clone(), inside });
        format!("x{}", self.names)
    }

    fn pick(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<&Variable> = self.scope.iter().filter(|variable| fits(variable)).collect();
        // The later of two, since what a pattern has bound is more to the point than a parameter.
        let index = self.rng.below(fitting.len()).max(self.rng.below(fitting.len()));
        fitting.get(index).map(|&variable| variable.clone())
    }

    fn simplest(&self, ty: &Ty) -> String {
        let first = |(name, fields): &(String, Vec<Ty>)| {
            applied(name, &Vec::from_iter(fields.iter().map(|field| self.simplest(field))))
        };
        self.schema.cases(ty).first().map_or("0".to_owned(), first)
    }

    fn phrase(&mut self, ty: &Ty, depth: usize) -> Phrase {
        let (text, parts) = self.draft(ty, depth);
        Phrase { text, parts, simplest: self.simplest(ty) }
    }

    fn draft(&mut self, ty: &Ty, depth: usize) -> Draft {
        let schema = self.schema;
        let variable = self.pick(|variable| schema.same(&variable.ty, ty));
        let less = depth.saturating_sub(1);
        match (self.rng.below(if depth == 0 { 3 } else { 12 }), variable) {
            (roll, Some(variable)) if roll < 3 || *ty == Ty::String => (variable.name, vec![]),
            (3 | 4, _) => self.matching(ty, depth),
            (5, _) => self.binding(ty, less),
            (6..9, _) if let Some(call) = self.call(ty, less) => call,
            _ if depth > 0 && *ty == Ty::Bool && self.rng.percent(85) => self.test(less),
            _ => self.construct(ty, depth),
        }
    }

    fn construct(&mut self, ty: &Ty, depth: usize) -> Draft {
        let less = depth.saturating_sub(1);
        if let Ty::Int(width) = *ty {
            return match (
                self.rng.below(6),
                self.pick(|variable| matches!(variable.ty, Ty::Int(own) if own > width)),
            ) {
                (0..2, Some(Variable { name, ty: Ty::Int(own), .. })) => (
                    format!("{name}.[{}, {width}]", self.rng.within(0..=(own - width) as usize)),
                    vec![],
                ),
                (2, _) if depth > 0 => ("!#".to_owned(), vec![self.phrase(ty, less)]),
                _ if depth > 0 => {
                    let operator = self.rng.one_of(["+", "+", "-", "&", "|", "^"]);
                    (
                        format!("(# {operator} #)"),
                        vec![self.phrase(ty, less), self.phrase(ty, less)],
                    )
                }
                _ => (
                    format!("{:#x}", self.rng.bits() >> self.rng.one_of([0, 0, 60]) & ones(width)),
                    vec![],
                ),
            };
        }
        let has_string = self.scope.iter().any(|variable| variable.ty == Ty::String);
        let mut cases = self.schema.cases(ty);
        cases.retain(|(_, fields)| {
            (has_string || !fields.contains(&Ty::String)) && (depth > 0 || !fields.contains(ty))
        });
        let (name, fields) = &cases[self.rng.below(cases.len()).max(self.rng.below(cases.len()))];
        (
            applied(name, &vec!["#"; fields.len()]),
            fields.iter().map(|field| self.phrase(field, less)).collect(),
        )
    }

    fn test(&mut self, depth: usize) -> Draft {
        let schema = self.schema;
        let Some(left) =
            self.pick(|variable| !schema.has_string(&variable.ty)).filter(|_| self.rng.percent(70))
        else {
            let text = self.rng.one_of(["(# && #)", "(# || #)", "!(# && #)"]);
            return (
                text.to_owned(),
                vec![self.phrase(&Ty::Bool, depth), self.phrase(&Ty::Bool, depth)],
            );
        };
        let ordered = schema.cases(&left.ty).iter().all(|(_, fields)| fields.is_empty());
        let operator =
            ["==", "!=", "<", "<=", ">", ">="][self.rng.below(if ordered { 6 } else { 2 })];
        (format!("({} {operator} #)", left.name), vec![self.phrase(&left.ty, depth)])
    }

    fn binding(&mut self, ty: &Ty, depth: usize) -> Draft {
        let bound =
            if self.rng.percent(15) { Ty::Int(any_width(self.rng)) } else { self.field_type() };
        let (bound, outer) = (self.schema.relative(&bound, self.rng), self.scope.len());
        let value = self.phrase(&bound, depth);
        let text = format!("(let {}: {bound} = #; #)", self.bind(&bound, None));
        let body = self.phrase(ty, depth);
        self.scope.truncate(outer);
        (text, vec![value, body])
    }

    /// An earlier function, or this one on a part of its first argument.
    fn call(&mut self, ty: &Ty, depth: usize) -> Option<Draft> {
        let schema = self.schema;
        let fitting: Vec<usize> = (0..self.signatures.len())
            .filter(|&callee| schema.same(&self.signatures[callee].1, ty))
            .collect();
        let callee = *self.rng.pick(&fitting)?;
        let parameters = self.signatures[callee].0.clone();
        let mut arguments = vec!["#".to_owned(); parameters.len()];
        let recurs = callee + 1 == self.signatures.len();
        if recurs {
            arguments[0] = self
                .pick(|variable| {
                    variable.inside > Some(0) && schema.same(&variable.ty, &parameters[0])
                })?
                .name;
        }
        let parts =
            parameters[usize::from(recurs)..].iter().map(|parameter| self.phrase(parameter, depth));
        Some((format!("f{callee}({})", commas(arguments)), parts.collect()))
    }

    fn matching(&mut self, ty: &Ty, depth: usize) -> Draft {
        let schema = self.schema;
        let count = self.rng.one_of([1, 1, 1, 2]);
        let subjects: Vec<Variable> = (0..count)
            .filter_map(|_| self.pick(|variable| !schema.cases(&variable.ty).is_empty()))
            .collect();
        let (mut text, mut parts) =
            (format!("match {} {{", commas(subjects.iter().map(|subject| &subject.name))), vec![]);
        let cases = schema.cases(&subjects[0].ty);
        let (by_case, random) = (count == 1 && self.rng.percent(60), self.rng.within(0..=2));
        for arm in 0..random + if by_case { cases.len() } else { 2 } {
            let outer = self.scope.len();
            let patterns = match arm.checked_sub(random) {
                Some(case) if by_case => self.case(&subjects[0], &cases[case]),
                Some(1) => commas(vec!["_"; count]),
                _ => commas(
                    subjects
                        .iter()
                        .map(|subject| self.pattern(&subject.ty, subject.inside, 3, true)),
                ),
            };
            text += &format!(" {patterns} => #,");
            parts.push(self.phrase(ty, depth - 1));
            self.scope.truncate(outer);
        }
        (text + " }", parts)
    }

    /// A pattern for all the values of a constructor, whose fields get variables or paths.
    fn case(&mut self, subject: &Variable, case: &(String, Vec<Ty>)) -> String {
        let inside = subject.inside.map(|inside| inside + 1);
        if case.0.is_empty() || self.rng.percent(70) {
            return applied(
                &case.0,
                &Vec::from_iter(case.1.iter().map(|field| self.bind(field, inside))),
            );
        }
        let paths = self.schema.paths(&subject.ty, case).into_iter();
        self.scope.extend(paths.map(|(path, ty)| Variable {
            name: format!("{}{path}", subject.name),
            ty,
            inside,
        }));
        case.0.clone()
    }

    fn pattern(&mut self, ty: &Ty, inside: Option<usize>, depth: usize, binds: bool) -> String {
        let (cases, deeper) = (self.schema.cases(ty), inside.map(|inside| inside + 1));
        let Some((name, fields)) =
            self.rng.pick(&cases).filter(|_| depth == 3 || depth > 0 && self.rng.percent(45))
        else {
            return if binds && self.rng.percent(80) {
                self.bind(ty, inside)
            } else {
                "_".to_owned()
            };
        };
        if !self.rng.percent(20) {
            return applied(
                name,
                &Vec::from_iter(
                    fields.iter().map(|field| self.pattern(field, deeper, depth - 1, binds)),
                ),
            );
        }
        let Some(field) = self.rng.pick(fields).filter(|_| binds) else {
            return format!(
                "{} | {}",
                self.pattern(ty, inside, depth, false),
                self.pattern(ty, inside, depth, false)
            );
        };
        // One variable, at each place where a constructor has a field of its type.
        let variable = self.bind(field, deeper);
        let places = cases
            .iter()
            .flat_map(|(name, fields)| (0..fields.len()).map(move |at| (name, fields, at)));
        let alternative = |(name, fields, at): (&String, &Vec<Ty>, usize)| {
            let part = |(index, ty)| {
                if index == at {
                    variable.clone()
                } else {
                    self.pattern(ty, None, depth - 1, false)
                }
            };
            applied(name, &Vec::from_iter(fields.iter().enumerate().map(part)))
        };
        Vec::from_iter(places.filter(|(_, fields, at)| fields[*at] == *field).map(alternative))
            .join(" | ")
    }
}
