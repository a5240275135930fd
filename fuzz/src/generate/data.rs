//! A program's data types.

use zarf_campaign::Rng;
use zarf_evidence::Span;
use zarf_isa::{Constructor, ConstructorId, Data, DataId, Fields, Name};

use super::{annotation, numbered, variable_names};
use crate::Features;
use crate::terms::{Former, Terms, Ty, Types};

const NAMES: [char; 5] = ['A', 'B', 'C', 'D', 'E'];

pub(super) struct DataType {
    pub(super) parameters: usize,
    pub(super) constructors: Vec<ConstructorId>,
    /// A constructor whose fields name only earlier data types, so that building a value can end.
    pub(super) base: ConstructorId,
    /// Whether a field has this type again.
    pub(super) is_recursive: bool,
}

pub(super) struct Alternative {
    pub(super) data: DataId,
    /// Over the generic variables that are the type's parameters.
    pub(super) fields: Types,
    pub(super) scheme: Ty,
}

pub(super) struct Catalogue {
    pub(super) data: Vec<DataType>,
    pub(super) constructors: Vec<Alternative>,
}

/// Draws the fields of one data type.
struct FieldTypes<'a> {
    rng: &'a mut Rng,
    terms: &'a mut Terms,
    /// The count of parameters of each data type that a field may name.
    arities: &'a [usize],
    variables: &'a [Ty],
    features: Features,
}

impl FieldTypes<'_> {
    fn draw(&mut self, depth: usize) -> Ty {
        match self.rng.below(if depth == 0 { 5 } else { 9 }) {
            0..=2 => self.rng.pick(self.variables).copied().unwrap_or(Ty::INT),
            5..=7 if !self.arities.is_empty() => {
                let id = self.rng.below(self.arities.len());
                let arguments: Types =
                    (0..self.arities[id]).map(|_| self.draw(depth - 1)).collect();
                self.terms.make(Former::Data(DataId(id as u32)), &arguments)
            }
            8 if self.features.have(Features::CLOSURES) => {
                let parts = [self.draw(depth - 1), self.draw(depth - 1)];
                self.terms.make(Former::Arrow, &parts)
            }
            _ => Ty::INT,
        }
    }

    /// The type itself, now and then with its variables in another order.
    fn again(&mut self, id: DataId) -> Ty {
        let mut arguments = Types::from_slice(self.variables);
        if self.rng.one_in(4) {
            self.rng.shuffle(&mut arguments);
        }
        self.terms.make(Former::Data(id), &arguments)
    }
}

impl Catalogue {
    pub(super) fn draw(rng: &mut Rng, terms: &mut Terms, features: Features) -> Catalogue {
        let count = rng.weighted(&[(1, 0), (6, 1), (8, 2), (4, 3), (1, NAMES.len())]);
        let only_with = |feature, number| if features.have(feature) { number } else { 0 };
        let count = only_with(Features::DATA, count);
        let arity = |_| only_with(Features::POLYMORPHISM, rng.one_of([0, 0, 1, 1, 1, 2, 2, 3]));
        let arities: Vec<usize> = (0..count).map(arity).collect();
        let mut catalogue = Catalogue { data: Vec::new(), constructors: Vec::new() };
        for _ in 0..count {
            catalogue.add_type(rng, terms, &arities, features);
        }
        catalogue
    }

    fn add_type(
        &mut self,
        rng: &mut Rng,
        terms: &mut Terms,
        arities: &[usize],
        features: Features,
    ) {
        let id = DataId(self.data.len() as u32);
        let parameters = arities[id.index()];
        let variables: Types =
            (0..parameters as u32).map(|number| terms.make(Former::Generic(number), &[])).collect();
        let made = terms.make(Former::Data(id), &variables);
        let count = rng.weighted(&[(8, 1), (20, 2), (8, 3), (1, 6)]);
        let (first, base) = (self.constructors.len(), rng.below(count));
        let mut is_recursive = false;
        for position in 0..count {
            let (is_base, wide) = (position == base, rng.one_in(60));
            let width = match is_base && count > 1 {
                true => rng.one_of([0, 0, 0, 1, 2]),
                false => rng.one_of([0, 1, 1, 2, 2, 2, 3]) + if wide { 7 } else { 0 },
            };
            let arities = if is_base { &arities[..id.index()] } else { arities };
            let mut types = FieldTypes { rng, terms, arities, variables: &variables, features };
            let field = |_| match !is_base && types.rng.one_in(3) {
                true => types.again(id),
                false => types.draw(if is_base { 1 } else { 2 }),
            };
            let fields: Types = (0..width).map(field).collect();
            is_recursive |= fields.iter().any(|&field| terms.former(field) == Former::Data(id));
            let scheme = terms.arrows(&fields, made);
            self.constructors.push(Alternative { data: id, fields, scheme });
        }
        let constructors: Vec<_> =
            (first..first + count).map(|at| ConstructorId(at as u32)).collect();
        self.data.push(DataType {
            parameters,
            base: constructors[base],
            constructors,
            is_recursive,
        });
    }

    /// The types of a constructor's fields, in a value of the type `of`.
    pub(super) fn fields(&self, terms: &mut Terms, constructor: ConstructorId, of: Ty) -> Types {
        let fields = &self.constructors[constructor.index()].fields;
        let argument = |terms: &mut Terms, number: u32| terms.parts(of)[number as usize];
        fields.iter().map(|&field| terms.substitute(field, argument)).collect()
    }

    pub(super) fn declarations(self, terms: &Terms) -> (Vec<Data>, Vec<Constructor>) {
        let constructor = |(at, made): (usize, &Alternative)| {
            let position = at - self.data[made.data.index()].constructors[0].index();
            let fields = made.fields.iter().map(|&field| annotation(terms, field)).collect();
            Constructor {
                name: numbered(NAMES[made.data.index()], position),
                span: Span::NONE,
                fields: Fields::Typed(made.data, fields),
            }
        };
        let constructors = self.constructors.iter().enumerate().map(constructor).collect();
        let data = |(data, name): (DataType, char)| Data {
            name: Name::new(name.encode_utf8(&mut [0; 4])),
            span: Span::NONE,
            parameters: data.parameters,
            variables: variable_names(data.parameters),
            constructors: data.constructors,
        };
        (self.data.into_iter().zip(NAMES).map(data).collect(), constructors)
    }
}
