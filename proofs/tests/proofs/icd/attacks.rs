//! The attacks of the paper's Table 7.3, each as one changed word of the defibrillator's binary.

use zarf_checker::stream;
use zarf_evidence::Named;
use zarf_hardware::{Bench, Verdict};
use zarf_isa::Binary;
use zarf_isa::word::{self, Field, Opcode, Source};

use super::device::Device;

fn position(binary: &Binary, name: &str) -> usize {
    (0..binary.definitions().len()).find(|&at| binary.name(at).as_str() == name).unwrap()
}

fn id(binary: &Binary, name: &str) -> u32 {
    word::FIRST_ID + position(binary, name) as u32
}

/// The first word of a function that has this opcode and, if one is given, this index.
fn find(binary: &Binary, function: &str, opcode: Opcode, index: Option<u32>) -> usize {
    let mut body = binary.definitions()[position(binary, function)].body.clone();
    let is_it = |it| {
        Opcode::of(it) == Some(opcode) && index.is_none_or(|index| word::INDEX.get(it) == index)
    };
    body.find(|&at| is_it(binary.image()[at])).unwrap()
}

#[test]
fn the_beu_refuses_each_attack() {
    let (Device(binary), mut bench) = (Device::new(), Bench::new());
    assert_eq!(bench.check(binary.image(), false).verdict, Verdict::Passed);

    let id = |name| id(&binary, name);
    let calling = |function, callee| find(&binary, function, Opcode::Let, Some(id(callee)));
    let branch = find(&binary, "pace", Opcode::PatternLiteral, None);
    let rest_of_pace = binary.definitions()[position(&binary, "pace")].body.end - branch - 1;
    let table: [(&str, usize, Field, u32, &str); 7] = [
        (
            "reading past the end of an object",
            find(&binary, "oldest6", Opcode::Result, Some(5)),
            word::INDEX,
            6,
            "out of bounds",
        ),
        (
            "an argument of the wrong type",
            calling("treat", "pace") + 1,
            word::ARGUMENT_SOURCE,
            Source::Literal as u32,
            "not the expected type",
        ),
        (
            "writing past the end of an object",
            calling("push16", "Line16"),
            word::INDEX,
            id("Line6"),
            "not a function",
        ),
        (
            "too few arguments",
            calling("limit", "max"),
            word::INDEX,
            id("toward"),
            "not the expected type",
        ),
        (
            "an invalid branch head",
            find(&binary, "pace", Opcode::PatternConstructor, Some(id("Idle"))),
            word::INDEX,
            id("NoBeat"),
            "not of the scrutinee's type",
        ),
        (
            "a jump past the end of a case",
            branch,
            word::COUNT,
            rest_of_pace as u32 - 1,
            "invalid branch target",
        ),
        (
            "a jump past the end of a function",
            branch,
            word::COUNT,
            rest_of_pace as u32 + 2,
            "invalid branch target",
        ),
    ];
    for (attack, at, field, value, cause) in table {
        let mut image = binary.image().to_vec();
        image[at] = field.set(image[at], value);
        let verdict = bench.check(&image, false).verdict;
        let Verdict::Refused { word, reason } = verdict else { panic!("{attack}: {verdict:?}") };
        assert!(reason.name().contains(cause), "{attack}: {reason}");
        assert_eq!(bench.fetch(at), None, "{attack}: the core runs");
        let refusal = stream::check(&image, Default::default()).unwrap_err();
        assert_eq!(refusal.diagnostic().word(), Some(word), "{attack}");
    }
}
