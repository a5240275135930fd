//! Programs that are one small change away from well typed. Some of them are well typed still.

use zarf_campaign::Rng;
use zarf_evidence::{Named, RuleSet};
use zarf_isa::{
    Annotation, Atom, ConstructorId, DataId, Fields, FunctionId, Head, Pattern, Primitive, Program,
    Type,
};

use crate::draft::{Arm, Bind, Dialect, Draft, each_part, head_of};
use crate::generate::{literal, variable_names};

/// The program with one instruction, type or declaration changed. Its source text still loads under these
/// rules, so whatever is wrong with it is for a checker to find.
pub fn near_miss(program: &Program, rules: &RuleSet, rng: &mut Rng) -> Program {
    let dialect = Dialect::of(rules);
    let mut attempt = |_| {
        let mut changer =
            Changer { draft: Draft::new(program), dialect, is_mended: rules.is_mended(), rng };
        changer.change()?;
        changer.draft.finish(dialect)
    };
    (0..64).find_map(&mut attempt).unwrap_or_else(|| program.clone())
}

struct Changer<'a> {
    draft: Draft,
    dialect: Dialect,
    /// Some changes are seen only by comparing checkers, and so are of no use under other rules.
    is_mended: bool,
    rng: &'a mut Rng,
}

type Change<'a> = fn(&mut Changer<'a>) -> Option<()>;

impl<'a> Changer<'a> {
    fn change(&mut self) -> Option<()> {
        let when = |allowed: bool| if allowed { 8 } else { 0 };
        let has_groups = self.draft.binds().any(|bind| bind.is_recursive);
        let changes: [(usize, Change<'a>); 15] = [
            (10, Self::argument),
            (6, Self::argument_count),
            (8, Self::head),
            (8, Self::subject),
            (6, Self::pattern),
            (5, Self::drop_arm),
            (12, Self::written_type),
            (2, Self::declaration),
            (1, Self::recursion),
            (1, Self::self_application),
            (when(self.is_mended), Self::unification),
            (4 * when(self.is_mended && has_groups), Self::knot),
            (if self.is_mended { 0 } else { 2 }, Self::pass_through),
            (when(self.dialect.self_reference), Self::self_reference),
            (when(self.dialect.few_binders), Self::drop_binder),
        ];
        self.rng.weighted(&changes)(self)
    }

    /// An instruction's expression and position. A long run of `let`s counts as a few.
    fn instruction(&mut self) -> (usize, usize) {
        loop {
            let expr = self.rng.below(self.draft.exprs.len());
            let lets = self.draft.exprs[expr].lets.len();
            if self.rng.below(8) <= lets {
                return (expr, self.rng.below(lets + 1));
            }
        }
    }

    /// A `let`, and an atom that is in scope there.
    fn bind(&mut self) -> Option<(&mut Bind, Atom, &mut Rng)> {
        let (expr, position) = self.instruction();
        let atom = self.atom(expr, position);
        Some((self.draft.exprs[expr].lets.get_mut(position)?, atom, self.rng))
    }

    fn atom(&mut self, expr: usize, position: usize) -> Atom {
        match self.rng.pick(&self.draft.exprs[expr].visible(position)) {
            Some(&var) if self.rng.percent(85) => Atom::Var(var),
            _ => Atom::Literal(literal(self.rng, 10)),
        }
    }

    /// The arms of some `case`.
    fn arms(&mut self) -> Option<(&mut Vec<Arm>, &mut Rng)> {
        let mut cases: Vec<_> =
            self.draft.exprs.iter_mut().filter_map(|it| it.arms.as_mut()).collect();
        let chosen = self.rng.below(cases.len());
        (chosen < cases.len()).then(|| (cases.swap_remove(chosen), &mut *self.rng))
    }

    fn constructor(&mut self) -> Option<ConstructorId> {
        let count = self.draft.constructors.len();
        (count > 0).then(|| ConstructorId(self.rng.below(count) as u32))
    }

    fn argument(&mut self) -> Option<()> {
        let (bind, atom, rng) = self.bind()?;
        let (one, other) = (rng.below(bind.arguments.len()), rng.below(bind.arguments.len()));
        let old = *bind.arguments.get(one)?;
        if one != other && rng.one_in(3) {
            bind.arguments.swap(one, other);
        } else {
            bind.arguments[one] = atom;
        }
        (bind.arguments[one] != old).then_some(())
    }

    fn argument_count(&mut self) -> Option<()> {
        let (bind, atom, rng) = self.bind()?;
        if rng.one_in(2) {
            bind.arguments.pop()?;
        } else {
            bind.arguments.push(atom);
        }
        Some(())
    }

    fn head(&mut self) -> Option<()> {
        let named = match self.rng.below(4) {
            0 => {
                Some(Head::Function(FunctionId(self.rng.below(self.draft.functions.len()) as u32)))
            }
            1 => Some(Head::Constructor(self.constructor()?)),
            2 => Some(Head::Primitive(*self.rng.pick(Primitive::ALL)?)),
            _ => None,
        };
        let (bind, atom, _) = self.bind()?;
        let head = named.unwrap_or(head_of(atom));
        (std::mem::replace(&mut bind.head, head) != head).then_some(())
    }

    /// What is returned or matched.
    fn subject(&mut self) -> Option<()> {
        let expr = self.rng.below(self.draft.exprs.len());
        let atom = self.atom(expr, self.draft.exprs[expr].lets.len());
        (std::mem::replace(&mut self.draft.exprs[expr].subject, atom) != atom).then_some(())
    }

    fn pattern(&mut self) -> Option<()> {
        let (pattern, fields) = match self.constructor() {
            Some(id) if self.rng.percent(65) => {
                (Pattern::Constructor(id), self.draft.constructors[id.index()].arity())
            }
            _ => (Pattern::Literal(literal(self.rng, 10)), 0),
        };
        let spare = self.draft.fresh(fields);
        let (arms, rng) = self.arms()?;
        let chosen = rng.below(arms.len());
        let arm = arms.get_mut(chosen)?;
        arm.binders.extend(spare);
        arm.binders.truncate(fields);
        (arm.pattern.replace(pattern) != Some(pattern)).then_some(())
    }

    fn drop_arm(&mut self) -> Option<()> {
        let (arms, rng) = self.arms()?;
        (!arms.is_empty()).then(|| drop(arms.remove(rng.below(arms.len()))))
    }

    fn drop_binder(&mut self) -> Option<()> {
        let (arms, rng) = self.arms()?;
        let chosen = rng.below(arms.len());
        arms.get_mut(chosen)?.binders.pop().map(drop)
    }

    fn recursion(&mut self) -> Option<()> {
        self.bind()?.0.is_recursive ^= true;
        Some(())
    }

    fn self_application(&mut self) -> Option<()> {
        let (bind, atom, _) = self.bind()?;
        (bind.head, bind.arguments) = (head_of(atom), vec![atom]);
        Some(())
    }

    /// Passes an argument through a constructor that is taken for an `a -> a`. If it wraps a value of any type,
    /// only the occurs check objects.
    fn pass_through(&mut self) -> Option<()> {
        let ((expr, position), id) = (self.instruction(), self.constructor()?);
        let held = self.draft.constructors[id.index()].arity().checked_sub(1)?;
        let held = (0..held).map(|_| self.atom(expr, position)).collect();
        let (apply, vars) = (self.draft.add_endo_application(), self.draft.fresh(2));
        let lets = &mut self.draft.exprs[expr].lets;
        let arguments = &mut lets.get_mut(position).filter(|it| !it.is_recursive)?.arguments;
        let chosen = self.rng.below(arguments.len());
        let old = std::mem::replace(arguments.get_mut(chosen)?, Atom::Var(vars[1]));
        let bind = |var, head, arguments| Bind { var, is_recursive: false, head, arguments };
        let detour = [
            bind(vars[0], Head::Constructor(id), held),
            bind(vars[1], Head::Function(apply), vec![Atom::Var(vars[0]), old]),
        ];
        lets.splice(position..position, detour);
        Some(())
    }

    fn self_reference(&mut self) -> Option<()> {
        let (bind, _, rng) = self.bind()?;
        let position = rng.below(bind.arguments.len());
        *bind.arguments.get_mut(position)? = Atom::Var(bind.var);
        Some(())
    }

    /// Gives a `let rec` its own variable as an argument.
    fn knot(&mut self) -> Option<()> {
        let mut members: Vec<_> = self.draft.binds().filter(|bind| bind.is_recursive).collect();
        let bind = members.swap_remove(self.rng.below(members.len()));
        let position = self.rng.below(bind.arguments.len());
        *bind.arguments.get_mut(position)? = Atom::Var(bind.var);
        Some(())
    }

    /// Passes a polymorphic constructor or function to one that wants nearly its type. Both types have
    /// variables to solve, which is what it takes for one to come to contain itself.
    fn unification(&mut self) -> Option<()> {
        let (head, mut wanted) = self.declared()?;
        let (mut parts, mut variables) = (0, Vec::new());
        each_part(&mut wanted, &mut |part| {
            parts += 1;
            variables.extend(matches!(part, Type::Variable(_)).then(|| part.clone()));
        });
        let variable = self.rng.pick(&variables)?.clone();
        let data = self.some_data();
        change_part([&mut wanted].into_iter(), 1 + self.rng.below(parts - 1), |part| {
            if self.rng.percent(70) { variable.clone() } else { other_type(part, data, self.rng) }
        })?;
        let (expr, _) = self.instruction();
        let (sink, vars) = (self.draft.add_sink(wanted), self.draft.fresh(2));
        let bind = |var, head, arguments| Bind { var, is_recursive: false, head, arguments };
        self.draft.exprs[expr].lets.extend([
            bind(vars[0], head, Vec::new()),
            bind(vars[1], Head::Function(sink), vec![Atom::Var(vars[0])]),
        ]);
        Some(())
    }

    /// Some constructor or function that takes arguments, and its type.
    fn declared(&mut self) -> Option<(Head, Type)> {
        let (head, parameters, result) = if self.rng.one_in(2) {
            let id = self.constructor()?;
            let Fields::Typed(data, fields) = &self.draft.constructors[id.index()].fields else {
                return None;
            };
            let variables =
                (0..self.draft.data[data.index()].parameters as u32).map(Type::Variable);
            (Head::Constructor(id), fields, Type::Data(*data, variables.collect()))
        } else {
            let id = self.rng.below(self.draft.functions.len());
            let signature = self.draft.functions[id].signature.as_ref()?;
            (
                Head::Function(FunctionId(id as u32)),
                &signature.parameters,
                signature.result.ty.clone(),
            )
        };
        let arrow = |to: Type, from: &Annotation| Type::Arrow(from.ty.clone().into(), to.into());
        (!parameters.is_empty()).then(|| (head, parameters.iter().rfold(result, arrow)))
    }

    /// Some data type, with its count of parameters.
    fn some_data(&mut self) -> Option<(DataId, usize)> {
        let id = self.rng.below(self.draft.data.len());
        self.draft.data.get(id).map(|data| (DataId(id as u32), data.parameters))
    }

    fn written_type(&mut self) -> Option<()> {
        let mut count = 0;
        self.draft.types().for_each(|ty| each_part(ty, &mut |_| count += 1));
        let (data, position) = (self.some_data(), self.rng.below(count));
        change_part(self.draft.types(), position, |part| other_type(part, data, self.rng))
    }

    fn declaration(&mut self) -> Option<()> {
        let (function, data) =
            (self.rng.below(self.draft.functions.len()), self.rng.below(self.draft.data.len()));
        match self.rng.below(3) {
            0 => self.draft.functions[function].signature = None,
            1 => {
                let parameters = &mut self.draft.data.get_mut(data)?.parameters;
                *parameters = parameters.checked_add_signed(self.rng.one_of([-1, 1]))?;
            }
            // The very last constructor, because source text lists untyped ones after the others.
            _ => {
                let owner =
                    self.draft.data.last_mut().filter(|data| data.constructors.len() > 1)?;
                let made = &mut self.draft.constructors[owner.constructors.pop()?.index()];
                made.fields = Fields::Untyped(variable_names(made.arity()));
            }
        }
        Some(())
    }
}

/// Replaces the part at this position among all parts of the types, if that changes it.
fn change_part<'t>(
    types: impl Iterator<Item = &'t mut Type>,
    position: usize,
    mut change: impl FnMut(Type) -> Type,
) -> Option<()> {
    let (mut countdown, mut changed) = (Some(position), false);
    let mut visit = |part: &mut Type| {
        if countdown == Some(0) {
            let other = change(part.clone());
            changed = std::mem::replace(part, other) != *part;
        }
        countdown = countdown.and_then(|left| left.checked_sub(1));
    };
    types.for_each(|ty| each_part(ty, &mut visit));
    changed.then_some(())
}

/// A type that is like `ty`. `data` is some data type, with its count of parameters.
fn other_type(ty: Type, data: Option<(DataId, usize)>, rng: &mut Rng) -> Type {
    let int = || Type::Int(None);
    match (rng.below(9), ty, data) {
        (0 | 1, Type::Arrow(parameter, result), _) => Type::Arrow(result, parameter),
        (2, Type::Arrow(_, result), _) => *result,
        (0 | 1, Type::Data(id, mut arguments), _) if arguments.len() > 1 => {
            arguments.rotate_left(1);
            Type::Data(id, arguments)
        }
        (2, Type::Data(id, mut arguments), _) => {
            let count =
                if rng.one_in(2) { arguments.len() + 1 } else { arguments.len().saturating_sub(1) };
            arguments.resize(count, int());
            Type::Data(id, arguments)
        }
        (3 | 4, Type::Data(_, mut arguments), Some((id, parameters))) => {
            arguments.resize(parameters, int());
            Type::Data(id, arguments)
        }
        (3, ty, Some((id, parameters))) => Type::Data(id, vec![ty; parameters]),
        (5, ty, _) => Type::Arrow(int().into(), ty.into()),
        (6 | 7, ..) => int(),
        _ => Type::Variable(rng.one_of([0, 0, 0, 1, 1, 2, 3])),
    }
}
