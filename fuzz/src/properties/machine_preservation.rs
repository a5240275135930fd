//! Before every instruction, the machine's top frame and the heap below it inhabit the types that the
//! streaming checker gave that instruction, under one instantiation of the function's signature.
//! After a collection, every frame does.

use rustc_hash::FxHashMap;
use zarf_checker::stream::{SchemeId, Typing};
use zarf_isa::{Binary, Inputs, Run};
use zarf_machine::strict::{Callee, Contents, Frame, Machine, Options, Word};

use super::inhabit::{Inhabitation, Maker, Misfit, Object, Store};
use super::{Checked, Property};
use crate::terms::Ty;

/// The types at an instruction take time in their number, so a frame with more locals than this is
/// tested only at one step in so many.
const LONG_FRAME: usize = 128;

/// The run, if all of it was tested.
pub(super) fn holds(
    binary: &Binary,
    typing: &Typing,
    inputs: &Inputs,
    options: Options,
) -> Checked<Option<Run>> {
    let (goals, by_scheme) = Default::default();
    let mut test = Test { typing, types: Inhabitation::new(), goals, by_scheme };
    for (parameters, result) in (0..).map_while(|definition| typing.signature(definition)) {
        test.types.declare(parameters.iter(), &result);
    }
    let (mut machine, mut collections) = (Machine::new(binary, inputs, options), 0);
    while machine.step() {
        let has_collected =
            std::mem::replace(&mut collections, machine.collections()) != collections;
        if has_collected {
            test.types.forget();
        }
        for frame in machine.frames().take(if has_collected { usize::MAX } else { 1 }) {
            if frame.locals.len() <= LONG_FRAME
                || has_collected
                || machine.steps() % LONG_FRAME as u64 == 0
            {
                test.frame(&machine, &frame).map_err(|what| violation(&machine, &what))?;
            }
        }
        if test.types.is_spent() {
            return Ok(None);
        }
    }
    test.result(&machine).map_err(|what| violation(&machine, &what))?;
    Ok(test.types.is_exact().then(|| machine.finish().run))
}

fn violation(machine: &Machine<'_>, what: &str) -> zarf_campaign::Violation {
    let (steps, collections) = (machine.steps(), machine.collections());
    Property::MachinePreservation
        .violated(format!("after step {steps} and {collections} collections, {what}"))
}

impl Store for Machine<'_> {
    type Value = Word;
    type Key = Word;

    fn open<'a>(&'a self, &key: &'a Word) -> Option<Object<'a, Word, Word>> {
        let (callee, is_data, parts) = match self.contents(key) {
            Contents::Int(_) => return None,
            Contents::Data { constructor, fields } => {
                (Callee::Definition(constructor), true, fields)
            }
            Contents::Closure { callee, arguments } => (callee, false, arguments),
        };
        let maker = match callee {
            Callee::Definition(position) => Maker::Declared(position),
            Callee::Primitive(primitive) => Maker::Primitive(primitive),
        };
        Some(Object { key, maker, is_data, parts })
    }
}

struct Test<'a> {
    typing: &'a Typing,
    types: Inhabitation<Word>,
    /// By the word of an instruction.
    goals: FxHashMap<usize, Option<Goals>>,
    by_scheme: FxHashMap<SchemeId, Ty>,
}

/// How many arguments, locals and fields an instruction can name, and the goal of each.
type Goals = ([usize; 3], Vec<Ty>);

impl Test<'_> {
    fn frame(&mut self, machine: &Machine<'_>, frame: &Frame) -> Result<(), String> {
        let word = frame.word;
        let goals = self.goals.entry(word).or_insert_with(|| {
            let parts = self.typing.scope_ids(word)?;
            let goal = |&id: &SchemeId| {
                *self
                    .by_scheme
                    .entry(id)
                    .or_insert_with(|| self.types.goal_of(&self.typing.scheme(id)))
            };
            let goals = parts.iter().flatten().map(goal).collect();
            Some((parts.map(|part| part.len()), goals))
        });
        let (counts, goals) = goals
            .as_ref()
            .ok_or_else(|| format!("word {word} is no instruction to the checker"))?;
        let found = [frame.arguments.len(), frame.locals.len(), frame.fields.len()];
        if found != *counts {
            return Err(format!(
                "the frame at word {word} has {found:?} arguments, locals and fields, not {counts:?}"
            ));
        }
        let values = [&frame.arguments[..], &frame.locals, &frame.fields, &frame.excess].concat();
        self.types.test(machine, &values, goals).map_err(|misfit| match misfit {
            Misfit::Untypable(position) => {
                format!("{} at word {word} has no type", slot(position, found))
            }
            Misfit::Other(position) => {
                format!("{} at word {word} is not of its type", slot(position, found))
            }
        })
    }

    fn result(&mut self, machine: &Machine<'_>) -> Result<(), String> {
        let (Some(value), Some((_, ty))) = (machine.result(), self.typing.signature(0)) else {
            return Ok(());
        };
        let goal = self.types.goal(&ty, 0);
        self.types.forget();
        self.types
            .test(machine, &[value], &[goal])
            .map_err(|_| "the result of `main` is not of its type".into())
    }
}

fn slot(mut position: usize, counts: [usize; 3]) -> String {
    for (kind, count) in ["argument", "local", "field"].into_iter().zip(counts) {
        match position.checked_sub(count) {
            Some(rest) => position = rest,
            None => return format!("{kind} {position}"),
        }
    }
    format!("waiting argument {position}")
}

#[cfg(test)]
mod tests {
    use zarf_checker::stream;
    use zarf_isa::assemble;

    use super::*;

    /// Runs one `main` under the types of another, as a broken machine might.
    fn with_types_of(checked: &str, run: &str) -> Result<(), String> {
        let binary = |main| {
            let source = format!(
                "data L a = N | C a (L a)
                 fun both (x : a) (y : a) : Int = result 0
                 fun id (x : a) : a = result x
                 fun main : Int = {main}"
            );
            assemble(&source.parse().unwrap()).unwrap()
        };
        let typing = stream::infer(binary(checked).image(), Default::default()).unwrap();
        let options = Options::default().with_collect_always(true);
        holds(&binary(run), &typing, &Inputs::new(), options).map(drop).map_err(|it| it.message)
    }

    #[test]
    fn two_arguments_share_one_instantiation() {
        let good = "let n = N in result (both n n)";
        assert_eq!(with_types_of(good, good), Ok(()));
        let message = with_types_of(good, "let n = N in result (both 1 n)").unwrap_err();
        assert!(
            message.contains("argument 1") && message.ends_with("not of its type"),
            "{message}"
        );
    }

    #[test]
    fn the_heap_below_a_value_is_typed() {
        let good = "let n = N in let a = C 1 n in let b = C 2 a in result 0";
        let message = with_types_of(good, &good.replace("C 2 a", "C n a")).unwrap_err();
        assert!(
            message.contains("2 collections, local 2") && message.ends_with("no type"),
            "{message}"
        );
    }

    #[test]
    fn a_polymorphic_local_needs_a_polymorphic_value() {
        let message =
            with_types_of("let f = id in result 0", "let f = not in result 0").unwrap_err();
        assert!(message.contains("local 0"), "{message}");
    }
}
