//! Random types. Each comes in one or two layouts, so that there are conversions to compile.

use zarf_campaign::Rng;

use super::layouts::Packer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Int(u32),
    Bool,
    String,
    Named(usize),
    Tuple(Vec<Ty>),
}

impl std::fmt::Display for Ty {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Ty::Int(width) => write!(f, "i{width}"),
            Ty::Bool => f.write_str("Bool"),
            Ty::String => f.write_str("String"),
            Ty::Named(index) => write!(f, "T{index}"),
            Ty::Tuple(parts) => write!(f, "({})", commas(parts)),
        }
    }
}

pub(super) fn commas(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `K` or `K(a, b)`.
pub(super) fn applied(name: &str, arguments: &[impl std::fmt::Display]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", commas(arguments)) }
}

#[derive(Clone)]
pub(super) struct Declaration {
    pub is_enum: bool,
    /// A struct has one. The first never holds the type itself, nor a string.
    pub cases: Vec<(String, Vec<Ty>)>,
    /// The first type with the same values.
    pub family: usize,
    /// Unknown for a default layout, and while the layout is being made.
    pub width: Option<u32>,
    pub layout: Option<String>,
}

#[derive(Default)]
pub(super) struct Schema(pub Vec<Declaration>);

pub(super) fn any_width(rng: &mut Rng) -> u32 {
    let any = rng.within(1..=64) as u32;
    rng.one_of([1, 5, 8, 8, 12, 32, 64, any])
}

impl Schema {
    pub(super) fn random(rng: &mut Rng) -> Schema {
        let mut schema = Schema::default();
        for _ in 0..rng.within(1..=3) {
            let declaration = schema.declaration(rng);
            schema.add(declaration, rng);
            if rng.percent(50) {
                let twin = schema.twin(rng);
                schema.add(twin, rng);
            }
        }
        schema
    }

    fn add(&mut self, declaration: Declaration, rng: &mut Rng) {
        let index = self.0.len();
        self.0.push(declaration);
        if rng.percent(88) {
            let piece = Packer { schema: self, rng }.layout(index);
            (self.0[index].layout, self.0[index].width) = (Some(piece.text), piece.width);
        }
    }

    fn declaration(&self, rng: &mut Rng) -> Declaration {
        let index = self.0.len();
        let (is_enum, plain) = (rng.percent(80), rng.percent(20));
        let recursive = is_enum && rng.percent(45);
        let case = |number: usize| {
            let name = if is_enum {
                format!("{}{number}", (b'A' + index as u8) as char)
            } else {
                format!("T{index}")
            };
            let count = if !is_enum {
                rng.within(1..=3)
            } else if plain {
                0
            } else {
                rng.within(0..=number.min(2) + 1)
            };
            let field = |_| match rng.below(20) {
                0..8 if recursive && number > 0 => Ty::Named(index),
                8 if number > 0 => Ty::String,
                9 => Ty::Tuple(vec![self.any(rng), self.any(rng)]),
                _ => self.any(rng),
            };
            let fields: Vec<Ty> = (0..count).map(field).collect();
            // `K((a, b))` is `K(a, b)`.
            (
                name,
                match &fields[..] {
                    [Ty::Tuple(parts)] if is_enum => parts.clone(),
                    _ => fields,
                },
            )
        };
        let count = if is_enum {
            2 + index % 2 + usize::from(plain) * 2 + usize::from(recursive && index == 0)
        } else {
            1
        };
        Declaration {
            is_enum,
            cases: (0..count).map(case).collect(),
            family: index,
            width: None,
            layout: None,
        }
    }

    /// The last type again, with its fields in any of their layouts.
    fn twin(&self, rng: &mut Rng) -> Declaration {
        let (index, original) = (self.0.len(), self.0.len() - 1);
        let mut twin = Declaration { width: None, layout: None, ..self.0[original].clone() };
        for field in twin.cases.iter_mut().flat_map(|(_, fields)| fields) {
            *field = if *field == Ty::Named(original) {
                Ty::Named(index)
            } else {
                self.relative(field, rng)
            };
        }
        if !twin.is_enum {
            twin.cases[0].0 = format!("T{index}");
        }
        twin
    }

    /// An integer, a `Bool` or a declared type.
    pub(super) fn any(&self, rng: &mut Rng) -> Ty {
        match rng.below(10) {
            0..4 if !self.0.is_empty() => Ty::Named(rng.below(self.0.len())),
            4 => Ty::Bool,
            _ => Ty::Int(any_width(rng)),
        }
    }

    /// Any type with the same values.
    pub(super) fn relative(&self, ty: &Ty, rng: &mut Rng) -> Ty {
        let all: Vec<Ty> =
            (0..self.0.len()).map(Ty::Named).filter(|other| self.same(ty, other)).collect();
        rng.pick(&all).unwrap_or(ty).clone()
    }

    pub(super) fn same(&self, first: &Ty, second: &Ty) -> bool {
        match (first, second) {
            (Ty::Named(a), Ty::Named(b)) => self.0[*a].family == self.0[*b].family,
            _ => first == second,
        }
    }

    /// The constructors of a type, with their fields. That of a tuple has no name.
    pub(super) fn cases(&self, ty: &Ty) -> Vec<(String, Vec<Ty>)> {
        match ty {
            Ty::Named(index) => self.0[*index].cases.clone(),
            Ty::Bool => vec![("False".to_owned(), vec![]), ("True".to_owned(), vec![])],
            Ty::Tuple(parts) => vec![(String::new(), parts.clone())],
            Ty::Int(_) | Ty::String => vec![],
        }
    }

    /// The path to each field of a constructor.
    pub(super) fn paths(&self, ty: &Ty, (name, fields): &(String, Vec<Ty>)) -> Vec<(String, Ty)> {
        let is_enum = matches!(ty, Ty::Named(index) if self.0[*index].is_enum);
        let path = |index: usize| match (is_enum, fields.len()) {
            (false, _) => format!(".{index}"),
            (true, 1) => format!(".{name}"),
            (true, _) => format!(".{name}.{index}"),
        };
        fields.iter().enumerate().map(|(index, field)| (path(index), field.clone())).collect()
    }

    pub(super) fn has_string(&self, ty: &Ty) -> bool {
        *ty == Ty::String
            || self
                .cases(ty)
                .iter()
                .flat_map(|(_, fields)| fields)
                .any(|field| field != ty && self.has_string(field))
    }

    /// The declaration of a type, without its layout.
    pub(super) fn text(&self, index: usize) -> String {
        let Declaration { is_enum, cases, .. } = &self.0[index];
        if *is_enum {
            return format!(
                "enum T{index} {{ {} }}",
                commas(cases.iter().map(|(name, fields)| applied(name, fields)))
            );
        }
        format!(
            "struct T{index} {{ {} }}",
            commas(cases[0].1.iter().enumerate().map(|(number, ty)| format!("m{number}: {ty}")))
        )
    }
}
