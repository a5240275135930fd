//! Images that no assembler writes.

use zarf_checker::{Refusal, stream};
use zarf_isa::word::{self, Opcode, Record, Source};

use super::{binary, lazy};

pub(super) const fn record(kind: Record, count: u32, index: u32) -> u32 {
    (kind as u32) << 29 | count << 19 | index
}

pub(super) const fn instruction(opcode: Opcode, count: u32, source: Source, index: u32) -> u32 {
    (opcode as u32) << 29 | count << 19 | (source as u32) << 16 | index
}

pub(super) const INT: u32 = 0;
pub(super) const VARIABLE: u32 = 1 << 31;
pub(super) const MAIN: u32 = record(Record::Function, 0, 0);
pub(super) const RESULT: u32 = instruction(Opcode::Result, 0, Source::Literal, 0);
const CONSTRUCTOR: u32 = 1 << 31;
const LET: u32 = instruction(Opcode::Let, 0, Source::Literal, 0);
pub(super) const CASE: u32 = instruction(Opcode::Case, 0, Source::Literal, 0);
pub(super) const ELSE: u32 = instruction(Opcode::Close, 0, Source::Argument, 0);
const WIDE: u32 = 0x3FF << 19 | 0x8000;

pub(super) fn image(count: u32, table: &[u32], definitions: &[u32]) -> Vec<u32> {
    let length = (word::PREAMBLE + table.len() + definitions.len()) as u32;
    [&[word::MAGIC, word::VERSION, length, count, table.len() as u32], table, definitions].concat()
}

/// The word at which an image is rejected, counted from `start`.
fn rejected_at(image: &[u32], start: usize) -> Option<isize> {
    match stream::check(image, lazy()) {
        Ok(_) => None,
        Err(Refusal::Rejected(diagnostic)) => {
            Some(diagnostic.word().unwrap() as isize - start as isize)
        }
        Err(refusal) => panic!("{refusal}"),
    }
}

#[test]
fn nothing_in_the_type_table_is_trusted() {
    use Record::*;
    let (data, made) = (record(Data, 1, 1), record(Constructor, 1, 1));
    let table: [(&str, &[u32], Option<isize>); 19] = [
        ("sound", &[data, MAIN, INT, made, VARIABLE], None),
        (
            "interleaved",
            &[MAIN, INT, data, record(Applied, 1, 1), VARIABLE, made, 2, record(Arrow, 1, 0), 2, 2],
            None,
        ),
        ("no record", &[0], Some(0)),
        ("a cycle", &[record(Arrow, 1, 0), INT, 1], Some(2)),
        ("a later entry", &[MAIN, 1, record(Data, 0, 1)], Some(1)),
        ("a later data type", &[record(Applied, 0, 1), record(Data, 0, 1)], Some(0)),
        ("an applied Int", &[record(Applied, 0, 0), MAIN], Some(0)),
        ("an arrow from nothing", &[record(Arrow, 0, 0), INT], Some(0)),
        ("reserved bits", &[record(Arrow, 1, 1), INT, INT], Some(0)),
        ("a missing argument", &[data, MAIN, 1, made], Some(2)),
        ("an argument too many", &[data, record(Applied, 2, 1), INT, INT], Some(1)),
        ("a huge variable", &[MAIN, VARIABLE | 1024, data], Some(1)),
        ("a free variable", &[data, MAIN, INT, made, VARIABLE | 1, data], Some(4)),
        (
            "a hidden free variable",
            &[data, record(Arrow, 1, 0), INT, VARIABLE | 1, MAIN, INT, made, 2, data],
            Some(7),
        ),
        ("an empty data type", &[record(Data, 0, 0), MAIN], Some(0)),
        ("a constructor too few", &[record(Data, 1, 2), MAIN, INT, made, INT], Some(4)),
        ("a signature too few", &[MAIN, INT], Some(1)),
        ("a signature too many", &[MAIN, INT, MAIN, INT, MAIN, INT], Some(4)),
        ("a record cut short", &[data, MAIN, INT, made], Some(3)),
    ];
    for (what, table, word) in table {
        let image = image(2, table, &[0, 1, RESULT, CONSTRUCTOR | 1 << 20, 0]);
        assert_eq!(rejected_at(&image, word::PREAMBLE), word, "{what}");
    }
    let twice = image(3, &[data, MAIN, INT, made, INT, made, INT], &[]);
    assert_eq!(rejected_at(&twice, word::PREAMBLE), Some(5));
}

#[test]
fn main_is_a_function_with_no_parameters() {
    let function = image(1, &[record(Record::Function, 1, 0), INT, INT], &[1 << 20, 1, RESULT]);
    assert_eq!(rejected_at(&function, word::PREAMBLE), Some(3));
    let table = [record(Record::Data, 0, 1), record(Record::Constructor, 0, 1)];
    assert_eq!(rejected_at(&image(1, &table, &[CONSTRUCTOR, 0]), word::PREAMBLE), Some(2));
}

#[test]
fn a_header_must_fit_its_signature() {
    let table = [record(Record::Data, 0, 1), MAIN, INT, record(Record::Constructor, 0, 1)];
    let cases: [(&[u32], Option<isize>); 7] = [
        (&[CONSTRUCTOR, 0], None),
        (&[CONSTRUCTOR | 0x3FF, 0, 0], None),
        (&[0, 1, RESULT], Some(0)),
        (&[CONSTRUCTOR | 1 << 20, 0], Some(0)),
        (&[CONSTRUCTOR | 1 << 10, 0], Some(0)),
        (&[CONSTRUCTOR | 1, 0], Some(0)),
        (&[CONSTRUCTOR, 1, RESULT], Some(1)),
    ];
    for (definition, word) in cases {
        let image = image(2, &table, &[&[0, 1, RESULT], definition].concat());
        assert_eq!(rejected_at(&image, image.len() - definition.len()), word, "{definition:x?}");
    }
}

#[test]
fn a_body_is_refused_at_the_word_that_shows_it() {
    let rec = |size| instruction(Opcode::Rec, 0, Source::Argument, size);
    let pattern = instruction(Opcode::PatternLiteral, 1, Source::Argument, 0);
    let cases: [(&str, u32, &[u32], Option<isize>); 19] = [
        (
            "small extensions",
            1,
            &[LET | WIDE, 0, 5, CASE | WIDE, 0, 1, ELSE | WIDE, 0, 0, RESULT],
            None,
        ),
        ("the longest path", 2, &[LET, CASE, pattern, RESULT, ELSE, LET, RESULT], None),
        ("empty", 0, &[], Some(-1)),
        ("a local too many", 1, &[LET, LET, RESULT], Some(1)),
        ("a local too few", 2, &[LET, RESULT], Some(1)),
        ("no result", 1, &[LET], Some(0)),
        ("words after the result", 0, &[RESULT, RESULT], Some(0)),
        ("a missing extension", 0, &[RESULT | 0x8000], Some(0)),
        ("judged after its extension", 0, &[RESULT | WIDE, 1, 0, RESULT], Some(2)),
        ("an open case", 0, &[CASE, pattern, RESULT], Some(2)),
        ("a body without a branch", 0, &[CASE, RESULT, RESULT], Some(1)),
        ("a branch without a case", 0, &[ELSE, RESULT], Some(0)),
        ("bits in a case", 0, &[CASE | 1 << 19, ELSE, RESULT], Some(0)),
        ("bits in a pattern", 0, &[CASE, pattern | 1 << 16, RESULT, ELSE, RESULT], Some(1)),
        ("bits in an else", 0, &[CASE, ELSE | 1, RESULT], Some(1)),
        ("an empty group", 0, &[rec(0), RESULT], Some(0)),
        ("a short group", 1, &[rec(0x8000), 0x7FFF_FFFF, LET, RESULT, RESULT], Some(3)),
        ("nested groups", 2, &[rec(2), LET, rec(1), LET, RESULT], Some(2)),
        (
            "past a group",
            2,
            &[rec(1), instruction(Opcode::Let, 0, Source::Local, 1), LET, RESULT],
            Some(1),
        ),
    ];
    for (what, locals, body, word) in cases {
        let image = image(1, &[MAIN, INT], &[&[locals, body.len() as u32], body].concat());
        assert_eq!(rejected_at(&image, image.len() - body.len()), word, "{what}");
    }
}

#[test]
fn fields_and_locals_end_with_their_branch() {
    let binary = binary(
        "fun main : Int = case (Box 1) of { Box x => case x of { 0 => result (not 1)  else => result 7 } }",
    );
    let last_result = binary.definitions()[0].body.end - 2;
    for (source, index) in [(Source::Field, 0), (Source::Local, 1)] {
        let mut image = binary.image().to_vec();
        image[last_result] = instruction(Opcode::Result, 0, source, index);
        assert_eq!(rejected_at(&image, last_result), Some(0));
    }
}

#[test]
fn an_image_is_exactly_as_long_as_it_says() {
    let whole = binary("").image().to_vec();
    for length in 0..whole.len() {
        assert_eq!(rejected_at(&whole[..length], 0), Some(length.saturating_sub(1) as isize));
    }
    assert!(rejected_at(&[&whole[..], &[0]].concat(), 0).is_some());
    for at in 0..word::PREAMBLE {
        for wrong in [0, whole[at] - 1, whole[at] + 1, u32::MAX] {
            let mut image = whole.clone();
            image[at] = wrong;
            assert!(rejected_at(&image, 0).is_some(), "{wrong} at {at}");
        }
    }
}

#[test]
fn an_operand_is_what_its_source_and_its_extension_say() {
    let apply = |count, source, index| instruction(Opcode::Let, count, source, index);
    let argument = |source: Source, index: u32| (source as u32) << 29 | index;
    let (one, extended) = (argument(Source::Literal, 1), 0x1000_0000);
    let pattern = |id| instruction(Opcode::PatternConstructor, 1, Source::Argument, id);
    let rec = |count, source| instruction(Opcode::Rec, count, source, 1);
    #[rustfmt::skip]
    let cases: [(&str, &[u32], Option<isize>); 15] = [
        ("an extended literal", &[apply(1, Source::Itable, 1), argument(Source::Literal, extended), 9, RESULT], None),
        ("an extended id", &[apply(1, Source::Itable, 0x8000), 1, one, RESULT], None),
        ("an extended count", &[apply(0x3FF, Source::Itable, 1), 3, one, one, one, RESULT], Some(4)),
        ("id 0", &[apply(0, Source::Itable, 0), RESULT], Some(0)),
        ("an id after the primitives", &[apply(0, Source::Itable, 23), RESULT], Some(0)),
        ("an id after the definitions", &[apply(0, Source::Itable, 0x101), RESULT], Some(0)),
        ("an id as an argument", &[apply(1, Source::Itable, 1), argument(Source::Itable, 0x100), RESULT], Some(1)),
        ("a negative local", &[LET, instruction(Opcode::Result, 0, Source::Local, 0xFFFF)], Some(1)),
        ("a local that is itself", &[apply(0, Source::Local, 0), RESULT], Some(0)),
        ("no such source", &[LET | 5 << 16, RESULT], Some(0)),
        ("a function as a pattern", &[LET, CASE, pattern(0x100), RESULT, ELSE, RESULT], Some(2)),
        ("a count in a result", &[LET, RESULT | 1 << 19], Some(1)),
        ("a count in a rec", &[rec(1, Source::Argument), LET, RESULT], Some(0)),
        ("a source in a rec", &[rec(0, Source::Local), LET, RESULT], Some(0)),
        ("a count in an else", &[LET, CASE, ELSE | 1 << 19, RESULT], Some(2)),
    ];
    for (what, body, word) in cases {
        let image = image(1, &[MAIN, INT], &[&[1, body.len() as u32], body].concat());
        assert_eq!(rejected_at(&image, image.len() - body.len()), word, "{what}");
    }
}

#[test]
fn a_length_is_refused_at_the_word_that_gives_it() {
    let whole = image(1, &[MAIN, INT], &[0, 1, RESULT]);
    for (at, wrong) in [(0, 0), (1, 2), (2, 4), (3, 0), (4, 6), (8, 2)] {
        let mut image = whole.clone();
        image[at] = wrong;
        assert_eq!(rejected_at(&image, at), Some(0), "{wrong} at {at}");
    }
    let mut bare = whole;
    bare[2] = word::PREAMBLE as u32;
    assert_eq!(rejected_at(&bare, 0), Some(4), "it is the table that does not fit");
}

#[test]
fn a_body_cannot_hold_the_next_definition() {
    let (data, made) = (record(Record::Data, 0, 1), record(Record::Constructor, 0, 1));
    let table = [data, MAIN, INT, made, MAIN, INT];
    for (first, second, word) in [(1, 0, None), (3, 0, Some(2)), (1, 3, Some(4))] {
        let image = image(3, &table, &[0, first, RESULT, CONSTRUCTOR, second, 0, 1, RESULT]);
        assert_eq!(rejected_at(&image, word::PREAMBLE + table.len()), word, "{first}, {second}");
    }
}

#[test]
fn an_open_case_is_named_as_what_the_body_lacks() {
    let refusal = stream::check(&image(1, &[MAIN, INT], &[0, 1, CASE]), lazy()).unwrap_err();
    assert_eq!(
        refusal.diagnostic().message(),
        "the body ends before the `else` or `end` of a `case`"
    );
}
