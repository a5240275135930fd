//! Contextual equivalence: a context that tells two programs apart, or a proof that there is none.

mod contexts;
mod proof;
mod slots;
mod symbolic;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub(crate) use contexts::Writer;
use zarf_campaign::Rng;
use zarf_evidence::{Outcome, Request, Verdict};

use self::contexts::Context;
use self::proof::{Interface, Limits};
use crate::check::{Checker, Typing};
use crate::ending::{Answer, Run, Stop};
use crate::fast::{self, Code};
use crate::syntax::{Expr, Form, Operand, Rewrite, parse};
use crate::types::{Arrow, Head, Ty};
use crate::{Program, counted, small};

const TIMEOUT: Duration = Duration::from_secs(20);
/// The most forks on a path of the proof.
const DEPTH: u32 = 64;
/// The most steps of a run in the search, and of one that the proof follows or points to.
const SEARCH_FUEL: u64 = 20_000;
const PROOF_FUEL: u64 = 5_000_000;
/// How many contexts are tried before the proof, how many in all, and how many of them have their integers solved for.
const EARLY: u64 = 100;
const CONTEXTS: u64 = 2000;
const SOLVED: u64 = 30;

/// The search ends with `different`.
type Searching = ControlFlow<Outcome>;

struct Search<'a> {
    programs: [&'a Program; 2],
    typing: &'a Typing,
    request: &'a Request,
    /// The integers in the programs, which make good inputs.
    constants: Vec<i64>,
    tried: u64,
}

/// Compares two programs that have this typing.
pub(crate) fn compare(programs: [&Program; 2], typing: &Typing, request: &Request) -> Outcome {
    let mut constants = Constants(vec![0, -1, i64::MAX, i64::MIN]);
    programs.iter().for_each(|program| drop(constants.expr(&program.expr)));
    let mut search = Search { programs, typing, request, constants: constants.0, tried: 0 };
    match search.decide() {
        ControlFlow::Break(outcome) => outcome,
        ControlFlow::Continue(gap) => {
            let summary =
                format!("none of {} tells them apart, but {gap}", counted(search.tried, "context"));
            Outcome::new(Verdict::Unknown, summary)
                .with_field("contexts", search.tried)
                .with_field("reason", gap)
        }
    }
}

impl Search<'_> {
    /// Goes on with why there is no proof, if there is no answer.
    fn decide(&mut self) -> ControlFlow<Outcome, String> {
        let (start, timeout) = (
            Instant::now(),
            self.request.timeout.unwrap_or(TIMEOUT).min(Duration::from_secs(1 << 30)),
        );
        let by = |tenths| start + timeout / 10 * tenths;
        self.guess(0..EARLY, by(1))?;
        let gap = self.prove(by(7))?;
        self.guess(EARLY..CONTEXTS, by(9))?;
        for index in (1..=SOLVED).take_while(|_| Instant::now() < by(10)) {
            self.solve(&self.draw(EARLY * index).0, by(10).min(Instant::now() + timeout / 20))?;
        }
        ControlFlow::Continue(gap)
    }

    fn prove(&mut self, deadline: Instant) -> ControlFlow<Outcome, String> {
        let Some(interface) = Interface::of(&self.typing.ty, &self.typing.stack) else {
            return ControlFlow::Continue(
                "their type is not first-order, so there is no proof".to_owned(),
            );
        };
        let (fuel, depth) =
            (self.request.fuel.unwrap_or(PROOF_FUEL), self.request.depth.unwrap_or(DEPTH) as usize);
        let codes = self.programs.map(|program| Code::new(&program.expr));
        let findings =
            proof::compare(codes, interface, Limits { fuel, depth, paths: u64::MAX, deadline });
        let context = Context::plain(self.typing);
        findings.suspects.iter().try_for_each(|inputs| self.attempt(&context, inputs, fuel))?;
        match findings.proof {
            Ok(paths) => {
                let summary =
                    format!("they agree on all 64-bit inputs, over {}", counted(paths, "path"));
                ControlFlow::Break(
                    Outcome::new(Verdict::Equivalent, summary).with_field("paths", paths),
                )
            }
            Err(gap) => ControlFlow::Continue(gap),
        }
    }

    /// The context of an index, and integers for it. Both grow with the index, so that the first to work is small.
    fn draw(&self, index: u64) -> (Context, Vec<i64>) {
        let mut rng = Rng::for_case(self.request.seed, index);
        let depth = if index < 20 { 1 } else { rng.within(1..=(2 + index as usize / 100).min(5)) };
        let context = Context::random(self.typing, &mut rng, depth);
        let number = |_| match rng.pick(&self.constants) {
            Some(constant) if index >= 10 && rng.one_in(3) => {
                constant.wrapping_add(rng.one_of([0, 0, 1, -1]))
            }
            _ => rng.below(2 + (index as usize / 2).min(10)) as i64,
        };
        let numbers = (0..context.holes).map(number).collect();
        (context, numbers)
    }

    fn guess(&mut self, indices: std::ops::Range<u64>, deadline: Instant) -> Searching {
        indices.take_while(|_| Instant::now() < deadline).try_for_each(|index| {
            let (context, numbers) = self.draw(index);
            self.attempt(&context, &numbers, self.request.fuel.unwrap_or(SEARCH_FUEL))
        })
    }

    /// Has Z3 look for integers with which a context tells the programs apart.
    fn solve(&mut self, context: &Context, deadline: Instant) -> Searching {
        let Some(function) =
            self.parse(&context.function.fill(|hole| format!("k{hole}")), context.holes)
        else {
            return ControlFlow::Continue(());
        };
        let codes = self.programs.map(|program| {
            let body = function.parts[0].clone().apply([program.expr.clone()]);
            Code::new(&Expr::made(function.form.clone(), vec![body]))
        });
        let parameters = &vec![Ty::int(); context.holes];
        let ty = Ty::arrow(Arrow { parameters, takes: &[], leaves: &[], result: &Ty::int() });
        let Some(interface) = Interface::of(&ty, &Ty::leaf(Head::Empty)) else {
            return ControlFlow::Continue(());
        };
        let fuel = self.request.fuel.unwrap_or(SEARCH_FUEL);
        let findings =
            proof::compare(codes, interface, Limits { fuel, depth: 6, paths: 16, deadline });
        findings.suspects.iter().try_for_each(|inputs| self.attempt(context, inputs, fuel))
    }

    /// A context under a lambda that binds its holes. It fails only on a type nested too deep to be written.
    fn parse(&self, context: &str, holes: usize) -> Option<Expr> {
        let parameters: Vec<String> = (0..holes).map(|hole| format!("k{hole}: int")).collect();
        parse(&format!("lam ({}). {context}", parameters.join(", ")), None).ok()
    }

    fn attempt(&mut self, context: &Context, numbers: &[i64], fuel: u64) -> Searching {
        let text = context.function.with(numbers);
        let Ok(function) = parse(&text, None) else { return ControlFlow::Continue(()) };
        self.tried += 1;
        let codes =
            self.programs.map(|program| Code::new(&function.clone().apply([program.expr.clone()])));
        let runs = codes.each_ref().map(|code| fast::run(code, Some(fuel)));
        let is_telling = match (&runs[0].ending, &runs[1].ending) {
            (Ok(first), Ok(second)) => first != second,
            (Ok(_), Err(Stop::OutOfFuel)) => fast::diverges(&codes[1], fuel),
            (Err(Stop::OutOfFuel), Ok(_)) => fast::diverges(&codes[0], fuel),
            _ => false,
        };
        if !is_telling {
            return ControlFlow::Continue(());
        }
        let sources =
            self.programs.map(|program| format!("{text} (\n{}\n)\n", program.text.trim_end()));
        if !sources.iter().zip(&runs).all(|(source, run)| replays(source, run)) {
            return ControlFlow::Continue(());
        }
        let arguments: Vec<String> =
            context.arguments.iter().map(|argument| argument.with(numbers)).collect();
        ControlFlow::Break(different(&text, &arguments, &sources, &runs))
    }
}

/// Whether a text is a well-typed program that the small-step machine takes to the same end, or to none.
fn replays(source: &str, expected: &Run) -> bool {
    let Ok(program) = parse(source, None) else { return false };
    // The wrappers at the boundaries take steps that the fast evaluator does not.
    let fuel = if expected.ending.is_ok() {
        expected.steps.saturating_mul(1000) + 100_000
    } else {
        SEARCH_FUEL
    };
    Checker::new(None).program(&program).is_ok()
        && small::Machine::new(&program).run(Some(fuel), |_, _| ControlFlow::Continue(())).ending
            == expected.ending
}

fn different(
    context: &str,
    arguments: &[String],
    sources: &[String; 2],
    runs: &[Run; 2],
) -> Outcome {
    let values =
        runs.each_ref().map(|run| run.ending.as_ref().ok().map(|Answer { value, .. }| value));
    let [first, second] =
        values.map(|value| value.map_or("never ends".to_owned(), |value| format!("gives {value}")));
    Outcome::new(
        Verdict::Different,
        format!("in this context, the first {first} and the second {second}"),
    )
    .with_line(format!("{context} (PROGRAM)"))
    .with_field("context", context)
    .with_field("arguments", arguments)
    .with_field("values", values)
    .with_field("programs", sources)
}

struct Constants(Vec<i64>);

impl Rewrite for Constants {
    fn expr(&mut self, expr: &Expr) -> Expr {
        if let Form::Int(number) = expr.form {
            self.0.push(number);
        }
        self.walk_expr(expr)
    }

    fn operand(&mut self, operand: &Operand) -> Operand {
        if let Operand::Int(number) = operand {
            self.0.push(*number);
        }
        self.walk_operand(operand)
    }
}

#[cfg(test)]
mod tests {
    use zarf_campaign::{Programs, Subject};

    use super::*;
    use crate::Generator;

    /// An ill-typed context would be dropped at its replay, and so weaken the search in silence.
    #[test]
    fn every_context_is_well_typed() {
        let (generator, mut checked) = (Generator::new(None), 0);
        for index in 0..600 {
            let mut rng = Rng::for_case(5, index);
            let program = parse(&generator.source(&generator.generate(&mut rng)), None).unwrap();
            let Ok(typing) = Checker::new(None).program(&program) else { continue };
            let random = (1..=4).map(|depth| Context::random(&typing, &mut rng, depth));
            for context in random.chain([Context::plain(&typing)]) {
                let text = context.function.with(&[-1, 2]);
                let whole = parse(&text, None).expect(&text).apply([program.clone()]);
                let found = Checker::new(None).program(&whole).expect(&text);
                assert_eq!(found, Typing { ty: Ty::int(), stack: Ty::leaf(Head::Empty) });
                checked += usize::from(text.contains("FT["));
            }
        }
        assert!(checked > 300, "only {checked} contexts have assembly");
    }
}
