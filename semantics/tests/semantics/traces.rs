use std::ops::ControlFlow;

use zarf_evidence::{Span, Step};
use zarf_isa::Ending;
use zarf_semantics::{big, need, small};

use crate::{fuelled, inputs, load};

/// The steps of the big-step, the small-step and the lazy interpreter.
fn traces(text: &str) -> [Vec<Step>; 3] {
    let (options, inputs) = (fuelled(), inputs());
    let program = load(text, &options);
    [0, 1, 2].map(|engine| {
        let mut steps = Vec::new();
        let read = |step| {
            steps.push(step);
            ControlFlow::Continue(())
        };
        let outcome = match engine {
            0 => big::trace(&program, &inputs, &options, read),
            1 => small::trace(&program, &inputs, &options, read),
            _ => need::trace(&program, &inputs, &options, read),
        };
        assert_eq!(outcome.run.steps, steps.len() as u64);
        steps
    })
}

/// What a step did, less the instruction.
fn did(step: &Step) -> &str {
    step.text.rsplit("-- ").next().unwrap()
}

fn lines(steps: &[Step]) -> Vec<String> {
    steps.iter().map(|step| format!("{} {}: {}", step.depth, step.rule, did(step))).collect()
}

#[test]
fn traces_say_what_each_step_did() {
    let text = "fun main = let f = add 1 in let x = id f 2 in case x of { else => result x }";
    let [big, small, _] = traces(text);
    #[rustfmt::skip]
    assert_eq!(lines(&[big, small].concat()), [
        "0 program: fun main", "0 let-prim: f = <add 1>", "0 let-fun: calls id <add ...> 2",
        "2 result: gives <add 1>", "1 apply-rest: with the arguments left over, gives 3",
        "0 case-else2: matches 3", "0 result: gives 3",
        "0 program: fun main", "0 let-partial: f = <add 1>", "0 let-oversat: calls id <add ...>",
        "2 result-clo: gives <add 1>", "1 let-prim: with the arguments left over, gives 3",
        "1 result-var: with the arguments left over, gives 3", "0 case-lit-else: matches 3", "0 result-final: gives 3",
    ]);
}

#[test]
fn a_call_is_one_deeper_than_the_let_that_waits_for_it() {
    let [big, small, _] = traces(
        "fun main = let x = id 1 in let t = not in let f = id t in case x of { 1 => result x }",
    );
    #[rustfmt::skip]
    assert_eq!(lines(&[big, small].concat()), [
        "0 program: fun main", "0 let-fun: calls id 1", "1 result: gives 1", "0 let-prim: t = <not>",
        "0 let-fun: calls id <not>", "1 result: gives <not>", "0 case-lit: matches 1", "0 result: gives 1",
        "0 program: fun main", "0 let-sat: calls id 1", "1 result-var: gives 1", "0 let-partial: t = <not>",
        "0 let-sat: calls id <not>", "1 result-clo-let: gives <not>", "0 case-lit: matches 1",
        "0 result-final: gives 1",
    ]);
}

#[test]
fn a_lazy_trace_says_what_each_step_did_and_where() {
    let text = "fun main = let n = 2 in let rec f = add 1 in let rec x = id f n in
                case x of { else => let y = Cons x 4 in result y }";
    let [.., steps] = traces(text);
    #[rustfmt::skip]
    let table = [
        ("0 program: fun main", "main"), ("0 let: makes #0", "2"), ("0 let-rec: makes #1 #2", "add 1"),
        ("0 case: demands #2", "case"), ("1 force: #2 is id #1 #0", "id f n"), ("2 call-over: id #1 #0", "id f n"),
        ("3 result: demands #1", "result x"), ("3 force: #1 is add 1", "add 1"), ("4 partial: add 1", "add 1"),
        ("4 update: #1 becomes <add 1>", "add 1"), ("3 apply-closure: gets <add 1>, applies add 1 #0", "id f n"),
        ("2 primitive: gives 1", "id f n"), ("3 operand: gets 1, demands #0", "id f n"),
        ("3 force: #0 is 2", "2"), ("4 copy: gives 2", "2"), ("4 update: #0 becomes 2", "2"),
        ("3 compute: gets 2, gives 3", "id f n"), ("2 update: #2 becomes 3", "id f n"),
        ("1 case-else: matches 3", "case"), ("0 let-tail: applies Cons #2 4", "Cons x 4"), ("0 construct: Cons #2 4", "Cons x 4"),
        ("0 read: Cons #2 4", ""), ("0 lookup: #2 is 3", ""), ("0 read: 3", ""), ("0 read: 4", ""),
    ];
    assert_eq!(lines(&steps), table.map(|(line, _)| line));
    let source = format!("{text}\n{}", crate::PRELUDE);
    for (step, (line, place)) in steps.iter().zip(table) {
        assert_eq!(step.span == Span::NONE, place.is_empty(), "{line}");
        assert!(
            source[step.span.bytes()].starts_with(place),
            "{line}: {}",
            &source[step.span.bytes()]
        );
    }
}

#[test]
fn a_step_shows_at_most_eight_arguments() {
    for (parameters, arguments, strict, lazy) in [
        ("a b", "Nil (Cons 1 2)", "f Nil (Cons 1 2)", "f #0 #1"),
        ("a b c d e g h i", "1 2 3 4 5 6 7 8", "f 1 2 3 4 5 6 7 8", "f 1 2 3 4 5 6 7 8"),
        (
            "a b c d e g h i j",
            "1 2 3 4 5 6 7 8 9",
            "f 1 2 3 4 5 6 7 8 ...",
            "f 1 2 3 4 5 6 7 8 ...",
        ),
    ] {
        let text = format!("fun f {parameters} = result 0  fun main = result (f {arguments})");
        let expected =
            [format!("calls {strict}"), format!("calls {strict}"), format!("applies {lazy}")];
        for (steps, expected) in traces(&text).iter().zip(expected) {
            assert!(steps.iter().any(|step| did(step) == expected), "{:?}", lines(steps));
        }
    }
}

#[test]
fn only_the_wanted_steps_are_told() {
    let text = "fun main = result (add 1 (not 2))";
    let ([.., every], options, mut told) = (traces(text), fuelled(), Vec::new());
    let read = |number, step: Step| {
        told.push((number, step.text));
        ControlFlow::Continue(())
    };
    let wanted = |number| number == 2 || number == 5;
    let outcome = need::trace_some(&load(text, &options), &inputs(), &options, wanted, read);
    assert_eq!(told, [(2, every[1].text.clone()), (5, every[4].text.clone())]);
    assert_eq!(outcome.run.steps, every.len() as u64);
}

#[test]
fn a_reader_can_stop_an_endless_trace() {
    let (options, inputs) = (fuelled(), inputs());
    let program = load("fun main = result main", &options);
    let stop = |_| ControlFlow::Break(());
    for outcome in [
        big::trace(&program, &inputs, &options, stop),
        small::trace(&program, &inputs, &options, stop),
        need::trace(&program, &inputs, &options, stop),
    ] {
        assert_eq!((outcome.run.ending, outcome.run.steps), (Ending::OutOfFuel, 1));
    }
}
