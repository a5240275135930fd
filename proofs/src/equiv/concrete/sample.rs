//! Random values of a type, functions included.

use std::rc::Rc;

use zarf_campaign::Rng;
use zarf_isa::{Atom, End, FunctionId, Head, Pattern, Primitive, Program};

use super::{Expression, Value};
use crate::equiv::calls;
use crate::equiv::logic::Callee;
use crate::equiv::types::{Ty, fields};

const OPERATIONS: [Primitive; 6] =
    [Primitive::Add, Primitive::Sub, Primitive::Mul, Primitive::Xor, Primitive::And, Primitive::Lt];
/// The most constructors tried for one value, and their deepest nesting. A type may have no values at all.
const MOST_TRIES: usize = 20_000;
const DEEPEST: usize = 300;
/// The sizes of data that are tried exactly, when the functions mention them. Smaller ones come up by chance.
const LONG: std::ops::Range<i32> = 8..DEEPEST as i32;

pub(in crate::equiv) struct Sampler<'p> {
    program: &'p Program,
    pub(super) rng: Rng,
    /// The integers that the functions mention.
    constants: Vec<i32>,
    /// Whether the integers of this sample are all small, so that loops over them end soon.
    is_modest: bool,
    /// The one integer of a sample whose data is as large as its size allows.
    filling: Option<i32>,
    tries: usize,
}

impl<'p> Sampler<'p> {
    pub(in crate::equiv) fn new(program: &'p Program, roots: [FunctionId; 2]) -> Sampler<'p> {
        let functions = roots.into_iter().flat_map(|root| calls::reachable(program, root));
        let mut constants = vec![0, -1, i32::MIN, i32::MAX];
        for block in functions.flat_map(|it| &program[it.0].blocks) {
            for binding in &block.lets {
                constants.extend(if let Head::Literal(it) = binding.head {
                    Some(it)
                } else {
                    None
                });
                let literal = |atom| if let Atom::Literal(it) = atom { Some(it) } else { None };
                constants.extend(binding.arguments.iter().filter_map(|it| literal(it.atom)));
            }
            if let End::Case(case) = &block.end {
                let literal =
                    |pattern| if let Pattern::Literal(it) = pattern { Some(it) } else { None };
                constants.extend(case.branches.iter().filter_map(|it| literal(it.pattern)));
            }
        }
        constants.sort_unstable();
        constants.dedup();
        let rng = Rng::for_case(0, 0);
        Sampler { program, rng, constants, is_modest: true, filling: None, tries: 0 }
    }

    /// A value of each type, with about `size` constructors that recur.
    pub(in crate::equiv) fn values(&mut self, types: &[Ty], size: usize) -> Option<Vec<Value>> {
        (self.is_modest, self.tries) = (self.rng.one_in(2), 0);
        let value = |ty: &Ty| {
            let size = if self.rng.one_in(2) { size } else { self.rng.within(0..=size) };
            self.value(&ty.ground(), size, 0)
        };
        types.iter().map(value).collect()
    }

    /// The sizes at which the functions may change their ways: those next to the integers that they mention.
    pub(super) fn telling_sizes(&self) -> Vec<usize> {
        let mentioned = self.constants.iter().filter(|it| LONG.contains(it));
        let mut sizes: Vec<usize> =
            mentioned.flat_map(|&it| [it, it + 1]).map(|it| it as usize).collect();
        sizes.dedup();
        sizes
    }

    /// A value of each type, with lists of exactly this length, and one integer throughout.
    pub(super) fn filled(&mut self, types: &[Ty], size: usize, filling: i32) -> Option<Vec<Value>> {
        (self.filling, self.tries) = (Some(filling), 0);
        let values = types.iter().map(|ty| self.value(&ty.ground(), size, 0)).collect();
        self.filling = None;
        values
    }

    fn int(&mut self, size: usize) -> i32 {
        if let Some(filling) = self.filling {
            return filling;
        }
        match if self.is_modest { 0 } else { self.rng.below(5) } {
            0 => self.rng.below(2 * size + 8) as i32 - 2,
            1 | 2 => {
                let near = self.constants[self.rng.below(self.constants.len())];
                near.wrapping_add(self.rng.one_of([0, 0, 1, -1]))
            }
            3 => self.rng.bits() as i32 >> self.rng.below(32),
            _ => self.rng.bits() as i32,
        }
    }

    fn value(&mut self, ty: &Ty, size: usize, depth: usize) -> Option<Value> {
        let (data, arguments) = match ty {
            Ty::Data(data, arguments) => (data, arguments),
            Ty::Arrow(..) => return self.function(ty, depth),
            _ => return Some(Value::Int(self.int(size))),
        };
        let recurs = |ty: &Ty| matches!(ty, Ty::Data(..)) && ty.holds_recursive_data(self.program);
        let each = self.program[*data].constructors.iter().map(|&constructor| {
            let types = fields(self.program, constructor, arguments);
            (constructor, types.iter().filter(|it| recurs(it)).count(), types)
        });
        let mut choices: Vec<_> = each.collect();
        self.rng.shuffle(&mut choices);
        if size == 0 {
            choices.sort_by_key(|it| it.1);
        } else if self.filling.is_some() || !self.rng.one_in(size + 2) {
            choices.sort_by_key(|it| it.1 == 0);
        }
        choices.into_iter().find_map(|(constructor, branches, types)| {
            self.tries += 1;
            if self.tries > MOST_TRIES || depth > DEEPEST {
                return None;
            }
            let field = |ty| {
                let share =
                    (size.saturating_sub(1) + self.rng.below(branches.max(1))) / branches.max(1);
                self.value(ty, share.min(size), depth + 1)
            };
            Some(Value::Data(constructor, types.iter().map(field).collect::<Option<_>>()?))
        })
    }

    fn function(&mut self, ty: &Ty, depth: usize) -> Option<Value> {
        let (parameters, result) = ty.spine();
        let is_arithmetic = result == Ty::Int && parameters.iter().all(|it| *it == Ty::Int);
        if is_arithmetic && parameters.len() <= 2 && self.rng.one_in(2) {
            let held: Rc<[Value]> =
                (parameters.len()..2).map(|_| Value::Int(self.int(0))).collect();
            return Some(Value::Closure(Callee::Primitive(self.rng.one_of(OPERATIONS)), held));
        }
        let body = self.body(&result, &parameters, 2, depth + 1)?;
        Some(Value::made(parameters, result, body))
    }

    fn body(&mut self, ty: &Ty, scope: &[Ty], height: usize, depth: usize) -> Option<Expression> {
        let (at, mut inner) = (self.rng.below(scope.len()), scope.to_vec());
        let pattern = match &scope[at] {
            _ if height == 0 || self.rng.one_in(3) => None,
            Ty::Int => Some(Pattern::Literal(self.int(0))),
            Ty::Data(data, arguments) => {
                self.rng.pick(&self.program[*data].constructors).map(|&it| {
                    inner.extend(fields(self.program, it, arguments));
                    Pattern::Constructor(it)
                })
            }
            _ => None,
        };
        let Some(pattern) = pattern else { return self.operand(ty, scope, 2, depth) };
        let sides =
            [self.body(ty, &inner, height - 1, depth)?, self.body(ty, scope, height - 1, depth)?];
        Some(Expression::Case(at, pattern, Box::new(sides)))
    }

    fn operand(
        &mut self,
        ty: &Ty,
        scope: &[Ty],
        height: usize,
        depth: usize,
    ) -> Option<Expression> {
        let fitting: Vec<usize> = (0..scope.len())
            .filter(|&at| scope[at] == *ty || (height > 0 && scope[at].spine().1 == *ty))
            .collect();
        let chosen =
            self.rng.pick(&fitting).copied().filter(|_| self.rng.percent(80 - 20 * height));
        let operands = |sampler: &mut Self, types: &[Ty]| -> Option<Vec<Expression>> {
            types.iter().map(|ty| sampler.operand(ty, scope, height - 1, depth + 1)).collect()
        };
        Some(match (chosen, ty) {
            _ if depth > DEEPEST => return None,
            (Some(at), _) if scope[at] == *ty => Expression::Variable(at),
            (Some(at), _) => Expression::Apply(at, operands(self, &scope[at].spine().0)?),
            (None, Ty::Int) if height > 0 => Expression::Primitive(
                self.rng.one_of(OPERATIONS),
                operands(self, &[Ty::Int, Ty::Int])?,
            ),
            (None, Ty::Data(data, arguments)) if height > 0 => {
                let constructor = *self.rng.pick(&self.program[*data].constructors)?;
                Expression::Construct(
                    constructor,
                    operands(self, &fields(self.program, constructor, arguments))?,
                )
            }
            _ => Expression::Constant(self.value(ty, 0, depth + 1)?),
        })
    }
}
