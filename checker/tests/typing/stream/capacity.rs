//! Just under the checker's limits, and past them.

use zarf_checker::{Refusal, stream};
use zarf_isa::word::{Opcode, Record, Source};

use super::images::{INT, MAIN, RESULT, VARIABLE, image, instruction, record};
use super::{check, lazy};

#[test]
fn types_that_double_are_refused_at_once() {
    for start in ["1", "Nil"] {
        let doubled = |times| {
            let lets = "let x = Pair x x in ".repeat(times);
            check(&format!("fun main : Int = let x = {start} in {lets} result 0"))
        };
        assert!(doubled(10).is_ok());
        assert!(matches!(doubled(12), Err(Refusal::OutOfMemory(_))));
        assert!(matches!(doubled(200), Err(Refusal::OutOfMemory(_))));
    }
}

#[test]
fn a_type_may_have_4096_nodes_however_deep() {
    for (start, nodes) in [("1", 1), ("Nil", 2)] {
        let boxed = |size: usize| {
            let lets = "let x = Box x in ".repeat(size - nodes);
            check(&format!("fun main : Int = let x = {start} in {lets} result 0"))
        };
        assert!(boxed(4096).is_ok());
        assert!(matches!(boxed(4097), Err(Refusal::OutOfMemory(_))));
    }
}

#[test]
fn types_that_double_inside_one_group_are_refused() {
    let lets: String =
        (0..99).map(|n| format!("let rec x{n} = Pair x{0} x{0} in ", n + 1)).collect();
    let text = format!("fun main : Int = {lets} let rec x99 = Nil in result 0");
    assert!(matches!(check(&text), Err(Refusal::OutOfMemory(_))));
}

#[test]
fn a_table_that_doubles_is_refused() {
    let doubling = (0..99).flat_map(|entry| [record(Record::Arrow, 1, 0), entry, entry]);
    let table: Vec<u32> = doubling.chain([MAIN, INT]).collect();
    let verdict = stream::check(&image(1, &table, &[0, 1, RESULT]), lazy());
    assert!(matches!(verdict, Err(Refusal::OutOfMemory(_))));
}

#[test]
fn a_million_instructions_in_one_function() {
    const MILLION: u32 = 1_000_000;
    // Each `let` makes a polymorphic `a -> a`.
    let table = [MAIN, INT, record(Record::Function, 1, 0), VARIABLE, VARIABLE];
    let id = [1 << 20, 1, instruction(Opcode::Result, 0, Source::Argument, 0)];
    let lets = [instruction(Opcode::Let, 0, Source::Itable, 0x101)].repeat(MILLION as usize);
    let long = [&[0x3FF, MILLION, MILLION + 1], &lets[..], &[RESULT], &id].concat();
    let typing = stream::infer(&image(2, &table, &long), lazy()).unwrap();
    assert_eq!(typing.accepted().instructions, MILLION as usize + 2);

    let case = instruction(Opcode::Case, 0, Source::Literal, 0);
    let nested =
        [case, instruction(Opcode::Close, 0, Source::Argument, 0)].repeat(MILLION as usize);
    let deep = [&[0, 2 * MILLION + 1], &nested[..], &[RESULT], &id].concat();
    assert!(stream::check(&image(2, &table, &deep), lazy()).is_ok());
}

#[test]
fn a_unification_may_take_a_million_steps() {
    let lets: String =
        (1..60).map(|n| format!("let rec x{n} = Pair x{0} x{0} in ", n - 1)).collect();
    let verdict = check(&format!("fun main : Int = let rec x0 = Nil in {lets} result 0"));
    let Err(Refusal::OutOfMemory(error)) = verdict else { panic!("{verdict:?}") };
    assert_eq!(error.message(), "a unification takes over 1048576 steps");
}

#[test]
fn sixteen_million_variables_may_be_open_at_once() {
    // Each `let` opens 1,024 variables, and one more in a group.
    const LETS: u32 = 16_400;
    let table = [MAIN, INT, record(Record::Function, 0, 0), VARIABLE | 1023];
    let call = instruction(Opcode::Let, 0, Source::Itable, 0x101);
    let any = [1, 2, call, instruction(Opcode::Result, 0, Source::Local, 0)];
    let verdict = |opening: &[u32]| {
        let body = [opening, &[call].repeat(LETS as usize), &[RESULT]].concat();
        let definitions = [&[0x3FF, LETS, body.len() as u32], &body[..], &any].concat();
        stream::check(&image(2, &table, &definitions), lazy())
    };
    assert!(verdict(&[]).is_ok());
    let group = verdict(&[instruction(Opcode::Rec, 0, Source::Argument, LETS)]);
    assert!(matches!(group, Err(Refusal::OutOfMemory(_))));
}
