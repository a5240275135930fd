//! `verify`: Z3 validates each layout, and each compiled function against its source.
//!
//! A proof assumes only what every real argument meets, so it covers them all. A counterexample is believed only
//! once the two interpreters have replayed it.

mod heap;
mod inverse;
mod layouts;
mod logic;
mod source;
mod symbol;
mod target;

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use z3::ast::{BV, Bool};
use zarf_evidence::{Outcome, Request, Verdict};

use self::heap::Heap;
use self::logic::{Budget, all, any, fresh, not};
use self::source::Source;
use self::symbol::{Built, Symbol, World};
use self::target::Target;
use crate::graph::reaches_cycle;
use crate::layout::words_for;
use crate::limits::WORDS;
use crate::run::{self, Trial};
use crate::target::Code;
use crate::typed::Module;
use crate::types::TypeId;
use crate::value::Value;

const DEFAULT_TIME: Duration = Duration::from_secs(20);
const DEFAULT_DEPTH: u32 = 3;
/// How far a function without recursion is followed into its arguments, unless `--depth` asks for more.
const PROOF_DEPTH: u32 = 32;
/// Z3 can overrun its time limit. It is waited for this much longer, and then left to end by itself.
const GRACE: Duration = Duration::from_secs(2);

/// Any words of a layout of so many bits.
fn any_words(width: u32) -> Vec<BV> {
    (0..words_for(width) as u32).map(|word| fresh((width - 64 * word).min(64))).collect()
}

/// Bounds recursion in a symbolic run.
struct Calls {
    stack: Vec<usize>,
    /// How many of those under way may be recursive.
    most: usize,
    /// When a run wants more.
    cut: Vec<Bool>,
}

impl Calls {
    fn new(depth: u32) -> Calls {
        Calls { stack: Vec::new(), most: depth as usize, cut: Vec::new() }
    }

    fn enter(&mut self, function: usize, reached: &Bool) -> bool {
        self.stack.push(function);
        let distinct = self.stack.iter().collect::<rustc_hash::FxHashSet<_>>().len();
        let allowed = self.stack.len() - distinct <= self.most;
        if !allowed {
            self.cut.push(reached.clone());
            self.leave();
        }
        allowed
    }

    fn leave(&mut self) {
        self.stack.pop();
    }
}

/// A stage for each declared type, and one for each function.
pub(crate) fn stages(
    module: &Arc<Module>,
    code: &Arc<Code>,
    request: &Request,
) -> Vec<(String, Outcome)> {
    let (time, depth) =
        (request.timeout.unwrap_or(DEFAULT_TIME), request.depth.unwrap_or(DEFAULT_DEPTH));
    let mut stages = Vec::new();
    for (ty, name) in module.types.declared() {
        let module = Arc::clone(module);
        let outcome = within(time, move |budget, answer| layout(&module, ty, budget).map(answer));
        stages.push((format!("layout {}", name.text), outcome));
    }
    for (function, declared) in module.own_functions() {
        let (module, code) = (Arc::clone(module), Arc::clone(code));
        let validate = move |budget: &Budget, answer: &dyn Fn(Outcome)| {
            Validation { module: &module, code: &code, function, budget }.run(depth, answer)
        };
        stages.push((format!("fn {}", declared.name), within(time, validate)));
    }
    stages
}

/// Works on a thread with a deep stack and a Z3 context of its own. The last answer in time counts.
fn within(
    time: Duration,
    work: impl FnOnce(&Budget, &dyn Fn(Outcome)) -> Built<()> + Send + 'static,
) -> Outcome {
    let (start, (sender, receiver)) = (Instant::now(), mpsc::channel());
    let thread = std::thread::Builder::new().stack_size(1 << 29);
    let spawned = thread
        .spawn(move || work(&Budget::new(time), &|outcome| drop(sender.send(outcome))).is_ok());
    if let Err(error) = spawned {
        return Outcome::new(Verdict::Unknown, format!("Z3 could not start: {error}"));
    }
    let answers = std::iter::from_fn(|| {
        receiver.recv_timeout(time.saturating_add(GRACE).saturating_sub(start.elapsed())).ok()
    });
    answers.last().unwrap_or_else(|| {
        Outcome::new(Verdict::Unknown, "no answer within the limits on time and size")
    })
}

fn layout(module: &Module, ty: TypeId, budget: &Budget) -> Built<Outcome> {
    let (world, value) = (World { module, budget, depth: 8 }, Symbol::free(ty));
    let (axioms, claim) = world.inverts(ty, &value)?;
    let Some(model) = budget.solve(&[&axioms, &not(&claim)])? else {
        let by = if module.types[ty].recursive { ", by induction" } else { "" };
        return unless_vacuous(
            budget,
            &axioms,
            format!("decoding inverts encoding, for all values{by}"),
        );
    };
    let value = world.value(&model, &value, ty)?;
    Ok(
        match run::PADDINGS
            .into_iter()
            .find_map(|padding| run::round_trip(module, ty, &value, padding).err())
        {
            Some(why) => Outcome::new(Verdict::Refuted, why),
            None => Outcome::new(Verdict::Unknown, "Z3's counterexample did not replay"),
        },
    )
}

fn unless_vacuous(budget: &Budget, assumed: &Bool, claim: String) -> Built<Outcome> {
    Ok(match budget.solve(&[assumed])? {
        Some(_) => Outcome::new(Verdict::Proved, claim),
        None => Outcome::new(Verdict::Unknown, "the assumptions about memory cannot be met"),
    })
}

struct Validation<'a> {
    module: &'a Module,
    code: &'a Code,
    function: usize,
    budget: &'a Budget,
}

/// One function at one depth.
struct Formulas {
    arguments: Vec<Symbol>,
    /// What holds of every call.
    assumed: Bool,
    /// The arguments and the recursion end within the depth.
    bounded: Bool,
    wrong: Bool,
}

impl Validation<'_> {
    /// Why there can be no proof, if so.
    fn recursion(&self) -> Option<&'static str> {
        let source: Vec<_> =
            self.module.functions.iter().map(|function| function.callees.clone()).collect();
        let target: Vec<_> = self.code.iter().map(|routine| routine.callees.clone()).collect();
        let reasons = [(source, "it is recursive"), (target, "it needs a recursive conversion")];
        reasons
            .into_iter()
            .find(|(calls, _)| reaches_cycle(calls, self.function))
            .map(|(_, why)| why)
    }

    /// Goes deeper and deeper, and answers after each depth.
    fn run(&self, depth: u32, answer: &dyn Fn(Outcome)) -> Built<()> {
        let recursion = self.recursion();
        let deepest = if recursion.is_some() { depth } else { depth.max(PROOF_DEPTH) };
        answer(
            Outcome::new(
                Verdict::Unknown,
                "no answer within the limits on time and size, at any depth",
            )
            .with_field("depth", 0),
        );
        for depth in 1.min(deepest)..=deepest {
            let world = World { module: self.module, budget: self.budget, depth };
            let Formulas { arguments, assumed, bounded, wrong } = self.formulas(&world)?;
            if recursion.is_none() && self.budget.solve(&[&assumed, &wrong])?.is_none() {
                let claim = "the compiled code agrees with the source, for all values".to_owned();
                return unless_vacuous(self.budget, &assumed, claim).map(answer);
            }
            if let Some(model) = self.budget.solve(&[&assumed, &bounded, &wrong])? {
                let types = &self.module.functions[self.function].parameters;
                let values = arguments
                    .iter()
                    .zip(types)
                    .map(|(symbol, &ty)| world.value(&model, symbol, ty));
                answer(self.replay(&values.collect::<Built<Vec<_>>>()?));
                return Ok(());
            }
            let summary = match (self.budget.solve(&[&assumed, &bounded])?, recursion) {
                (None, _) => format!("nothing was checked: no call ends within depth {depth}"),
                (_, Some(why)) => format!("checked to depth {depth}, which is no proof: {why}"),
                (_, None) => format!("checked to depth {depth}, which is no proof"),
            };
            answer(Outcome::new(Verdict::Unknown, summary).with_field("depth", depth));
        }
        Ok(())
    }

    fn formulas(&self, world: &World) -> Built<Formulas> {
        let (function, always) = (&self.module.functions[self.function], Bool::from_bool(true));
        let (mut arguments, mut words, mut assumed, mut bounded) = (vec![], vec![], vec![], vec![]);
        for &layout in &function.parameters {
            let own = any_words(self.module.layouts[layout].width);
            let validity = world.validity(layout, &own, 0)?;
            assumed.push(validity.valid);
            bounded.push(validity.shallow);
            arguments.push(Symbol::stored(0, layout, own.clone()));
            words.extend(own);
        }
        let mut source = Source { world, calls: Calls::new(world.depth) };
        let expected = source.call(self.function, arguments.clone(), &always)?;
        let (heap, calls) = (Heap::default(), Calls::new(world.depth));
        let mut target =
            Target { code: self.code, budget: self.budget, heap, calls, faults: vec![] };
        let found = target.call(self.function, words, &always)?;
        let width = self.module.layouts[function.result].width;
        target.fit(&found[found.len() - 1], width - 64 * (found.len() as u32 - 1), &always);
        let right = world.encodes(&target.heap, function.result, &found, &expected, false)?;
        bounded.extend(source.calls.cut.iter().chain(&target.calls.cut).map(not));
        assumed.push(target.heap.axioms());
        let wrong = any(target.faults.into_iter().chain([not(&right)]));
        Ok(Formulas { arguments, assumed: all(assumed), bounded: all(bounded), wrong })
    }

    fn replay(&self, values: &[Value]) -> Outcome {
        let (types, function) = (&self.module.types, &self.module.functions[self.function]);
        let trial = |padding| {
            Trial::run(self.module, self.code, self.function, values, padding).difference()
        };
        let Some(why) = run::PADDINGS.into_iter().find_map(trial) else {
            return Outcome::new(Verdict::Unknown, "Z3's counterexample did not replay");
        };
        let spelt = values
            .iter()
            .zip(&function.parameters)
            .map(|(value, &ty)| value.show(types, ty, WORDS).unwrap_or_else(|start| start));
        let arguments: Vec<String> = spelt.collect();
        Outcome::new(
            Verdict::Refuted,
            format!("on {}({:.300}), {why}", function.name, arguments.join(", ")),
        )
        .with_field("call", &function.name)
        .with_field("arguments", arguments)
    }
}

#[cfg(test)]
mod tests {
    use zarf_evidence::Sources;

    use super::*;
    use crate::layout::{Content, Variant};

    /// `check` refuses such layouts, so they are broken after it.
    #[test]
    fn a_layout_that_loses_something_is_refuted() {
        let mut sources = Sources::new();
        let file = sources.add("a.rbt", "enum T { A(i8, T), B(i8), C }");
        let file = crate::program::parse(&sources, file).unwrap();
        let breaks: [fn(&mut [Variant]); 4] = [
            |_| {},
            |variants| variants[1].fields[0].content = Content::Constant(0),
            |variants| variants[0].fields[2].width = 7,
            |variants| variants[0].fields[3].offset = 4,
        ];
        for (index, damage) in breaks.into_iter().enumerate() {
            let mut module = crate::typing::check(&file).unwrap();
            damage(&mut module.layouts.0[1].variants);
            let outcome = within(Duration::MAX, move |budget, answer| {
                layout(&module, TypeId(1), budget).map(answer)
            });
            assert_eq!(
                outcome.verdict == Verdict::Proved,
                index == 0,
                "{index}: {}",
                outcome.summary
            );
            assert!(index != 2 || outcome.verdict == Verdict::Refuted, "{}", outcome.summary);
        }
    }
}
