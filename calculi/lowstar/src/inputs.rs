//! Arguments drawn at random, and their twins with other secrets.

use std::ops::RangeInclusive;
use std::rc::Rc;

use zarf_campaign::Rng;

use crate::low::{Datum, Form, FunctionId, Length, Module, Type, Width};
use crate::run::Input;

/// The public `u32` arguments and fields of each round in turn. They are small, since they may be lengths or the bounds of loops.
const COUNTS: [RangeInclusive<usize>; 4] = [1..=4, 65..=150, 0..=1, 5..=64];

/// Draws numbers, among them those that a program compares with.
#[derive(Default)]
pub(crate) struct Dice {
    literals: Vec<u64>,
}

/// How the integers of one input are drawn. Equal and nearly equal secrets are where comparisons leak.
#[derive(Clone, Copy)]
enum Style {
    Uniform,
    Mixed,
    Same(u64),
}

fn count(round: u64, rng: &mut Rng) -> usize {
    rng.within(COUNTS[round as usize % COUNTS.len()].clone())
}

impl Dice {
    pub(crate) fn of(module: &Module) -> Dice {
        let mut waiting = Vec::from_iter(module.functions.iter().map(|function| &function.body));
        let mut literals = Vec::new();
        while let Some(term) = waiting.pop() {
            if let Form::Int(value) = term.form {
                literals.push(value);
            }
            waiting.extend(term.parts());
        }
        literals.sort_unstable();
        literals.dedup();
        Dice { literals }
    }

    fn telling(&self, rng: &mut Rng) -> u64 {
        let (literal, small, any) =
            (rng.pick(&self.literals).copied().unwrap_or(2), rng.below(16) as u64, rng.bits());
        rng.one_of([0, 1, u64::MAX, literal, literal, small, any])
    }

    fn style(&self, rng: &mut Rng) -> Style {
        let same = Style::Same(self.telling(rng));
        rng.one_of([Style::Uniform, Style::Mixed, same])
    }

    fn number(&self, width: Width, style: Style, rng: &mut Rng) -> Datum {
        let value = match style {
            Style::Uniform => rng.bits(),
            Style::Mixed => self.telling(rng),
            Style::Same(value) => value,
        };
        Datum::Int(value & width.max())
    }

    fn value(&self, ty: &Type, style: Style, round: u64, rng: &mut Rng) -> Datum {
        if let Some(width) = ty.width() {
            return self.number(width, style, rng);
        }
        let fields = ty.fields().iter().map(|field| match &field.ty {
            ty if *ty == Type::INDEX => Datum::Int(count(round, rng) as u64),
            ty => self.value(ty, style, round, rng),
        });
        Datum::Parts(fields.collect())
    }

    /// A call of a callable function.
    pub(crate) fn input(
        &self,
        module: &Module,
        function: FunctionId,
        seed: u64,
        round: u64,
    ) -> Input {
        let rng = &mut Rng::for_case(!seed, round);
        let (parameters, style) = (module.function(function).parameters(), self.style(rng));
        let counts = Vec::from_iter(parameters.iter().map(|_| count(round, rng)));
        let arguments =
            parameters.iter().zip(&counts).map(|(parameter, &count)| match &parameter.ty {
                Type::Buffer(buffer) => {
                    let count = match buffer.length {
                        Length::Fixed(count) => count as usize,
                        Length::Var(slot) => counts[slot.0],
                    };
                    Datum::Parts(
                        (0..count)
                            .map(|_| self.value(&buffer.element, style, round, rng))
                            .collect(),
                    )
                }
                ty if *ty == Type::INDEX => Datum::Int(count as u64),
                ty => self.value(ty, style, round, rng),
            });
        Input::new(module, function, arguments.collect())
    }

    /// The same call with other secrets in its arguments, and if so wished in the globals.
    pub(crate) fn twin(
        &self,
        module: &Module,
        input: &Input,
        with_globals: bool,
        rng: &mut Rng,
    ) -> Input {
        let (mut twin, style) = (input.clone(), self.style(rng));
        for (datum, parameter) in
            twin.arguments.iter_mut().zip(module.function(input.function).parameters())
        {
            *datum = self.disguise(datum, &parameter.ty, style, rng);
        }
        for (contents, global) in twin.globals.iter_mut().zip(&module.globals) {
            if with_globals && global.element.holds_secret() {
                *contents = self.disguise_all(contents, &global.element, style, rng);
            }
        }
        twin
    }

    fn disguise_all(
        &self,
        elements: &[Datum],
        ty: &Type,
        style: Style,
        rng: &mut Rng,
    ) -> Rc<[Datum]> {
        elements.iter().map(|element| self.disguise(element, ty, style, rng)).collect()
    }

    fn disguise(&self, datum: &Datum, ty: &Type, style: Style, rng: &mut Rng) -> Datum {
        match (datum, ty) {
            (_, Type::Int { width, secret: true }) => self.number(*width, style, rng),
            (Datum::Parts(elements), Type::Buffer(buffer)) => {
                Datum::Parts(self.disguise_all(elements, &buffer.element, style, rng))
            }
            (Datum::Parts(values), _) => {
                let fields = values.iter().zip(ty.fields());
                Datum::Parts(
                    fields.map(|(it, field)| self.disguise(it, &field.ty, style, rng)).collect(),
                )
            }
            _ => datum.clone(),
        }
    }
}
