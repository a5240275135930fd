//! The compiler of Section 7. A value stays where it is, as a place and a path, until something needs it in a
//! layout; so an accessor costs nothing until it is used, and then only what that use needs.

pub(crate) mod c;
mod destruct;
pub(crate) mod emit;
mod expression;
mod known;
mod matching;
pub(crate) mod plant;
mod rebuild;
mod seek;
mod simplify;
mod sparse;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_evidence::{Diagnostic, Span};

use self::emit::Emitter;
use self::known::Known;
use self::plant::Plant;
use self::rebuild::Conversion;
use crate::limits::CODE;
use crate::target::{Code, Routine, Term};
use crate::typed::Module;
use crate::types::{Path, TypeId, joined};

type Compiled<T> = Result<T, Diagnostic>;

/// An input location: words in a layout. Equal terms hold equal bits, so what is known of one place is known
/// of every place that is equal to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Place {
    layout: TypeId,
    words: Rc<[Term]>,
}

/// A valuexpression (Figure 8).
#[derive(Clone, Debug)]
enum Operand {
    /// The part at a path, which the value is taken to have.
    At(Place, Path),
    Tuple(Rc<[Operand]>),
    Case(u32, Rc<Operand>),
    /// A part that the value does not have. Code that uses it never runs.
    Absent,
}

impl Operand {
    fn whole(layout: TypeId, words: Vec<Term>) -> Operand {
        Operand::At(Place { layout, words: words.into() }, Path::new())
    }

    fn focus(&self, mut path: &[u32]) -> Operand {
        let mut operand = self;
        while let [step, rest @ ..] = path {
            operand = match operand {
                Operand::At(place, start) => {
                    return Operand::At(place.clone(), joined(start, path));
                }
                Operand::Tuple(parts) => &parts[*step as usize],
                Operand::Case(case, payload) if case == step => payload,
                Operand::Case(..) | Operand::Absent => return Operand::Absent,
            };
            path = rest;
        }
        operand.clone()
    }
}

struct Compiler<'a> {
    module: &'a Module,
    plant: Option<Plant>,
    /// WRAP's table: the routine of each conversion.
    conversions: FxHashMap<Conversion, usize>,
    /// The conversions that are declared, but not yet defined.
    pending: VecDeque<(Conversion, Span)>,
    /// For each enum that was compared: where its layout holds the constructor's number, if it does.
    ordinals: FxHashMap<TypeId, Option<(u32, u32)>>,
    forks: sparse::Forks,
    out: Emitter,
    slots: Vec<Operand>,
    callees: Vec<usize>,
}

/// Fails only if the code would be too large.
pub(crate) fn compile(module: &Module, plant: Option<Plant>) -> Compiled<Code> {
    let (conversions, pending, ordinals, forks, slots, callees) = Default::default();
    let out = Emitter::new(Span::NONE, 0);
    let mut compiler =
        Compiler { module, plant, conversions, pending, ordinals, forks, out, slots, callees };
    let mut code = Code::new();
    for function in &module.functions {
        let signature = (&function.parameters[..], function.result);
        code.push(compiler.routine(
            function.name.clone(),
            function.span,
            signature,
            |compiler, places| {
                compiler.slots =
                    places.into_iter().map(|place| Operand::At(place, Path::new())).collect();
                compiler.slots.resize(function.slots.len(), Operand::Absent);
                compiler.words(&function.body, function.result, &Known::default())
            },
        )?);
    }
    while let Some((conversion, span)) = compiler.pending.pop_front() {
        code.push(compiler.convert(conversion, span)?);
    }
    code.iter_mut().for_each(|routine| simplify::simplify(routine, plant));
    Ok(code)
}

impl Compiler<'_> {
    fn planted(&self, plant: Plant) -> bool {
        self.plant == Some(plant)
    }

    fn width(&self, layout: TypeId) -> u32 {
        self.module.layouts[layout].width
    }

    fn spend(&mut self, work: usize) -> Compiled<()> {
        self.out.work += work;
        if self.out.work > CODE {
            return Err(Diagnostic::at(
                self.out.span,
                format!("the compiled code would have more than {CODE} operations"),
            ));
        }
        Ok(())
    }

    fn routine(
        &mut self,
        name: String,
        span: Span,
        (parameters, result): (&[TypeId], TypeId),
        body: impl FnOnce(&mut Self, Vec<Place>) -> Compiled<Vec<Term>>,
    ) -> Compiled<Routine> {
        self.out = Emitter::new(span, self.out.work);
        let place = |&layout| Place {
            layout,
            words: self.out.location(self.module.layouts[layout].width).1.into(),
        };
        let places = parameters.iter().map(place).collect();
        let mut results = body(self, places)?;
        self.out.prepare(&mut results);
        self.spend(1)?;
        let Emitter { registers, terms, block, .. } = &mut self.out;
        let (registers, terms, body) =
            (std::mem::take(registers), std::mem::take(terms), std::mem::take(block));
        let callees = std::mem::take(&mut self.callees);
        Ok(Routine {
            name,
            span,
            parameters: parameters.to_vec(),
            result,
            registers,
            terms,
            body,
            results,
            callees,
        })
    }
}
