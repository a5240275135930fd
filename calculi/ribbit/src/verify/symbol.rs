//! Source values in Z3. One of a recursive type has no end, so each is unfolded only as far as it is looked at.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use z3::Model;
use z3::ast::{BV, Bool};

use super::heap::{Heap, same_words};
use super::logic::{Budget, Spent, all, any, both, is_false, not, select};
use crate::limits::deep;
use crate::provenance::Provenance;
use crate::typed::Module;
use crate::types::{Kind, TypeId};
use crate::value::Value;

pub(super) type Built<T> = Result<T, Spent>;

#[derive(Clone)]
pub(super) struct Symbol(Rc<Inner>);

struct Inner {
    /// How many values of recursive types it lies inside of, in an argument. For a choice, the least.
    level: u32,
    /// The same, but for a choice the greatest.
    deepest: u32,
    form: Form,
    head: OnceCell<Head>,
}

enum Form {
    /// It came with its head.
    Built,
    /// One whose condition holds. No two do.
    Choice(Vec<(Bool, Symbol)>),
    /// What some of the caller's bits encode.
    Stored(TypeId, Vec<BV>),
    /// Any value of a type.
    Free(TypeId),
}

/// A value's outermost layer.
#[derive(Clone)]
pub(super) enum Head {
    Bits(BV),
    Tuple(Vec<Symbol>),
    /// For each constructor that it can have: when it does, and the payload then.
    Sum(BTreeMap<u32, (Bool, Symbol)>),
    /// A part that the value never has.
    Absent,
}

impl Symbol {
    fn new(level: u32, form: Form) -> Symbol {
        let choices = if let Form::Choice(choices) = &form { &choices[..] } else { &[] };
        let deepest =
            choices.iter().fold(level, |deepest, (_, symbol)| deepest.max(symbol.0.deepest));
        Symbol(Rc::new(Inner { level, deepest, form, head: OnceCell::new() }))
    }

    pub(super) fn built(level: u32, head: Head) -> Symbol {
        Symbol(Rc::new(Inner { level, deepest: level, form: Form::Built, head: head.into() }))
    }

    pub(super) fn stored(level: u32, layout: TypeId, words: Vec<BV>) -> Symbol {
        Symbol::new(level, Form::Stored(layout, words))
    }

    pub(super) fn free(ty: TypeId) -> Symbol {
        Symbol::new(0, Form::Free(ty))
    }

    pub(super) fn absent() -> Symbol {
        Symbol::built(u32::MAX, Head::Absent)
    }

    pub(super) fn case(level: u32, case: u32, payload: Symbol) -> Symbol {
        Symbol::built(level, Head::Sum([(case, (Bool::from_bool(true), payload))].into()))
    }

    pub(super) fn bool(truth: Bool) -> Symbol {
        let unit = Symbol::built(0, Head::Tuple(vec![]));
        Symbol::built(0, Head::Sum([(0, (not(&truth), unit.clone())), (1, (truth, unit))].into()))
    }

    pub(super) fn choice(mut choices: Vec<(Bool, Symbol)>) -> Symbol {
        choices.retain(|(condition, symbol)| {
            !is_false(condition) && !matches!(symbol.0.head.get(), Some(Head::Absent))
        });
        match choices.iter().map(|(_, symbol)| symbol.level()).min() {
            Some(level) if choices.len() > 1 => Symbol::new(level, Form::Choice(choices)),
            _ => choices.pop().map_or_else(Symbol::absent, |(_, only)| only),
        }
    }

    pub(super) fn level(&self) -> u32 {
        self.0.level
    }

    pub(super) fn is(&self, other: &Symbol) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

pub(super) struct World<'a> {
    pub module: &'a Module,
    pub budget: &'a Budget,
    /// The deepest level at which values are looked into.
    pub depth: u32,
}

impl World<'_> {
    pub(super) fn head<'s>(&self, symbol: &'s Symbol) -> Built<&'s Head> {
        if let Some(head) = symbol.0.head.get() {
            return Ok(head);
        }
        let level = symbol.level();
        let head = deep(|| match &symbol.0.form {
            Form::Built => Ok(Head::Absent),
            Form::Choice(choices) => self.merge(choices),
            Form::Free(ty) => Ok(self.any_head(*ty, level)),
            Form::Stored(layout, words) => {
                let readings = self.readings(&Heap::default(), *layout, words, level)?;
                self.merge(&Vec::from_iter(
                    readings.into_iter().map(|reading| (reading.tagged, reading.value)),
                ))
            }
        })?;
        Ok(symbol.0.head.get_or_init(|| head))
    }

    fn any_head(&self, ty: TypeId, level: u32) -> Head {
        let ty = &self.module.types[ty];
        let parts = ty
            .parts
            .iter()
            .map(|&part| Symbol::new(level + u32::from(ty.recursive), Form::Free(part)));
        match ty.scalar_width() {
            Some(width) => Head::Bits(BV::fresh_const("integer", width)),
            None if ty.kind == Kind::Product => Head::Tuple(parts.collect()),
            None => {
                let (tag, last) = (BV::fresh_const("constructor", 32), ty.parts.len() as u32 - 1);
                let when = |case: u32| {
                    if case == last {
                        tag.bvuge(BV::from_u64(case.into(), 32))
                    } else {
                        tag.eq(BV::from_u64(case.into(), 32))
                    }
                };
                Head::Sum((0..).zip(parts).map(|(case, part)| (case, (when(case), part))).collect())
            }
        }
    }

    fn merge(&self, choices: &[(Bool, Symbol)]) -> Built<Head> {
        let (mut numbers, mut parts, mut is_sum) =
            (Vec::new(), BTreeMap::<u32, Vec<(Bool, Symbol)>>::new(), None);
        for (condition, symbol) in choices {
            self.budget.spend(1)?;
            let mut add = |step, condition, part: &Symbol| {
                parts.entry(step).or_default().push((condition, part.clone()))
            };
            match self.head(symbol)? {
                Head::Bits(bits) => numbers.push((condition.clone(), bits.clone())),
                Head::Tuple(own) => {
                    is_sum = Some(false);
                    (0..).zip(own).for_each(|(step, part)| add(step, condition.clone(), part));
                }
                Head::Sum(cases) => {
                    is_sum = Some(true);
                    cases.iter().for_each(|(&case, (when, payload))| {
                        add(case, both(condition, when), payload)
                    });
                }
                Head::Absent => {}
            }
        }
        let case = |(case, ways): (u32, Vec<(Bool, Symbol)>)| {
            (case, (any(ways.iter().map(|(when, _)| when.clone())), Symbol::choice(ways)))
        };
        Ok(match is_sum {
            Some(true) => Head::Sum(parts.into_iter().map(case).collect()),
            Some(false) => Head::Tuple(parts.into_values().map(Symbol::choice).collect()),
            None => select(numbers.into_iter()).map_or(Head::Absent, Head::Bits),
        })
    }

    /// The part at a path. It means nothing where the value has other constructors.
    pub(super) fn focus(&self, symbol: &Symbol, path: &[u32]) -> Built<Symbol> {
        path.iter().try_fold(symbol.clone(), |symbol, step| {
            let part = match self.head(&symbol)? {
                Head::Tuple(parts) => parts.get(*step as usize),
                Head::Sum(cases) => cases.get(step).map(|(_, payload)| payload),
                Head::Bits(_) | Head::Absent => None,
            };
            Ok(part.cloned().unwrap_or_else(Symbol::absent))
        })
    }

    pub(super) fn has_case(&self, symbol: &Symbol, case: u32) -> Built<Bool> {
        let found = if let Head::Sum(cases) = self.head(symbol)? { cases.get(&case) } else { None };
        Ok(found.map_or_else(|| Bool::from_bool(false), |(when, _)| when.clone()))
    }

    /// An integer of this width, or a constructor's number.
    pub(super) fn number(&self, symbol: &Symbol, width: u32) -> Built<BV> {
        let number = match self.head(symbol)? {
            Head::Bits(bits) => Some(bits.clone()),
            Head::Sum(cases) => select(
                cases
                    .iter()
                    .map(|(&case, (when, _))| (when.clone(), BV::from_u64(case.into(), width))),
            ),
            Head::Tuple(_) | Head::Absent => None,
        };
        Ok(number.unwrap_or_else(|| BV::from_u64(0, width)))
    }

    pub(super) fn has_any(&self, symbol: &Symbol, provenances: &[Provenance]) -> Built<Bool> {
        let has = |provenance: &Provenance| {
            let mut facts = Vec::new();
            for fact in &provenance.0 {
                self.budget.spend(fact.cases.len())?;
                let part = self.focus(symbol, &fact.path)?;
                facts.push(any(fact
                    .cases
                    .iter()
                    .map(|case| self.has_case(&part, case))
                    .collect::<Built<Vec<_>>>()?));
            }
            Ok(all(facts))
        };
        provenances.iter().map(has).collect::<Built<Vec<_>>>().map(any)
    }

    /// When a value lies no deeper than is looked, and what it is then.
    pub(super) fn near(&self, symbol: &Symbol) -> Built<(Bool, Symbol)> {
        self.budget.spend(1)?;
        match &symbol.0.form {
            _ if symbol.level() > self.depth => Ok((Bool::from_bool(false), Symbol::absent())),
            Form::Choice(choices) if symbol.0.deepest > self.depth => {
                let way = |(when, symbol): &(Bool, Symbol)| {
                    deep(|| self.near(symbol)).map(|(also, near)| (both(when, &also), near))
                };
                let ways = choices.iter().map(way).collect::<Built<Vec<_>>>()?;
                Ok((any(ways.iter().map(|(when, _)| when.clone())), Symbol::choice(ways)))
            }
            _ => Ok((Bool::from_bool(true), symbol.clone())),
        }
    }

    /// Whether a value came from the caller as just these bits in this layout.
    pub(super) fn came_as(&self, symbol: &Symbol, layout: TypeId, words: &[BV]) -> Built<Bool> {
        self.budget.spend(1)?;
        Ok(match &symbol.0.form {
            Form::Stored(own, bits) if *own == layout => same_words(bits, words),
            Form::Choice(choices) => {
                let way = |(when, symbol): &(Bool, Symbol)| {
                    Ok(both(when, &deep(|| self.came_as(symbol, layout, words))?))
                };
                any(choices.iter().map(way).collect::<Built<Vec<_>>>()?)
            }
            _ => Bool::from_bool(false),
        })
    }

    /// What a model makes of a symbol. What lies deeper than was looked is the simplest value.
    pub(super) fn value(&self, model: &Model, symbol: &Symbol, ty: TypeId) -> Built<Value> {
        self.budget.spend(1)?;
        let types = &self.module.types;
        let simplest = || Provenance::default().example(types, ty, None);
        if symbol.level() > self.depth {
            return Ok(simplest());
        }
        let part = |step, part| deep(|| self.value(model, part, types.part(ty, step)));
        Ok(match self.head(symbol)? {
            Head::Bits(bits) => {
                let bits = model.eval(bits, true).and_then(|bits| bits.as_u64()).ok_or(Spent)?;
                if types[ty].kind == Kind::String {
                    Value::Text(format!("s{bits:x}").into())
                } else {
                    Value::Int(bits)
                }
            }
            Head::Tuple(parts) => Value::tuple(
                (0..).zip(parts).map(|(step, own)| part(step, own)).collect::<Built<_>>()?,
            ),
            Head::Sum(cases) => {
                let holds = |when: &Bool| {
                    model.eval(when, true).and_then(|truth| truth.as_bool()) == Some(true)
                };
                match cases.iter().find(|(_, (when, _))| holds(when)) {
                    Some((&case, (_, payload))) => Value::case(case, part(case, payload)?),
                    None => simplest(),
                }
            }
            Head::Absent => simplest(),
        })
    }
}
