use zarf_isa::{Ending, Fault, Run, Shape, Value};
use zarf_semantics::need::Relation::{self, *};

fn run(ending: Ending, words: &[i32]) -> Run {
    Run::new(ending, words.iter().map(|&it| (0, it)).collect(), 0)
}

fn done(value: i32, words: &[i32]) -> Run {
    run(Ending::Finished(Value::int(value)), words)
}

/// A run that ends in `Row 1 2 last`, read as far as `nodes`.
fn row(last: i32, nodes: usize) -> Run {
    let value = Value::read_up_to(nodes, None, |node| match node {
        Some(n) => Shape::Int(n),
        None => Shape::Data("Row".into(), [1, 2, last].map(Some).into_iter()),
    });
    run(Ending::Finished(value), &[])
}

#[test]
fn only_input_or_an_unfinished_strict_run_excuses_another_value() {
    let faulted = || run(Ending::Fault(Fault::ApplyInteger), &[]);
    let table = [
        (done(1, &[5, 6]), done(1, &[5, 6]), true, Same),
        (faulted(), faulted(), false, Same),
        (done(1, &[5, 6]), done(1, &[6]), false, Writes { undemanded: 1, reordered: false }),
        (done(1, &[5, 6]), done(1, &[6, 5]), false, Writes { undemanded: 0, reordered: true }),
        (done(1, &[5, 6]), done(1, &[5, 5]), false, WrongWrite(0, 5)),
        (done(1, &[5]), run(Ending::OutOfFuel, &[6]), false, WrongWrite(0, 6)),
        (done(1, &[]), done(2, &[]), false, WrongEnding),
        (done(1, &[]), done(2, &[]), true, Reads),
        (run(Ending::InputExhausted(0), &[]), done(1, &[]), false, Reads),
        (done(1, &[]), run(Ending::Fault(Fault::NeedsItself), &[]), false, WrongEnding),
        (done(1, &[]), run(Ending::InputExhausted(0), &[]), false, WrongEnding),
        (done(1, &[]), run(Ending::OutOfFuel, &[]), false, Unknown),
        (done(1, &[]), run(Ending::OutOfMemory, &[]), false, Unknown),
        (run(Ending::OutOfFuel, &[]), done(1, &[]), false, Unfinished),
        (faulted(), done(1, &[]), false, Unfinished),
    ];
    for (strict, lazy, reads, expected) in table {
        assert_eq!(Relation::of(&strict, &lazy, || reads), expected, "{strict:?} {lazy:?}");
    }
}

#[test]
fn values_are_compared_as_far_as_both_were_read() {
    for (one, other, expected) in [
        (row(3, 4), row(3, 4), Same),
        (row(3, 4), row(4, 4), WrongEnding),
        (row(3, 4), row(4, 3), Unknown),
        (row(3, 3), row(3, 3), Unknown),
        (row(3, 2), row(3, 3), Unknown),
        (done(1, &[]), row(3, 2), WrongEnding),
    ] {
        for (strict, lazy) in [(&one, &other), (&other, &one)] {
            assert_eq!(Relation::of(strict, lazy, || false), expected, "{strict:?} {lazy:?}");
        }
    }
}
