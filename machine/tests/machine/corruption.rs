//! Binaries with bad words in them.

use fastrand::Rng;
use zarf_checker::stream;
use zarf_hardware::{Bench, Verdict};
use zarf_isa::word::{self, Opcode};
use zarf_isa::{Ending, Fault};
use zarf_machine::strict::{self, Machine, Options};

use crate::{EVERYTHING, binary, port_0, printed};

pub(crate) fn mutate(image: &mut [u32], rng: &mut Rng) {
    let (at, other) = (rng.usize(word::PREAMBLE..image.len()), rng.usize(..image.len()));
    let field = [word::OPCODE, word::COUNT, word::SOURCE, word::INDEX][rng.usize(..4)];
    image[at] = match rng.u8(..6) {
        0 => image[at] ^ 1 << rng.u32(..32),
        1 => image[other],
        2 => field.set(image[at], field.get(image[at]).wrapping_add_signed(rng.i32(-2..=2))),
        3 => field.set(image[at], rng.u32(..8)),
        4 => field.set(image[at], [field.all_ones(), field.most_negative()][rng.usize(..2)]),
        _ => rng.u32(..),
    };
}

#[test]
fn no_binary_panics_and_none_that_is_accepted_faults() {
    let (original, inputs, mut rng) = (binary(EVERYTHING), port_0([3]), Rng::with_seed(7));
    let (mut accepted, mut faults) = (0, std::collections::BTreeSet::new());
    for case in 0..60_000 {
        let mut image = original.image().to_vec();
        (0..rng.usize(1..4)).for_each(|_| mutate(&mut image, &mut rng));
        let is_accepted = stream::check(&image, Default::default()).is_ok();
        let Ok(mutant) = original.with_image(image) else {
            assert!(!is_accepted, "case {case} is accepted, and its lengths do not add up");
            continue;
        };
        let options = Options::default().with_fuel(Some(400)).with_collect_always(case % 2 == 0);
        let mut machine = Machine::new(&mutant, &inputs, options);
        while case % 32 == 0 && machine.step_traced(|_| zarf_evidence::Span::NONE).is_some() {
            machine.frames().for_each(drop);
        }
        if let Ending::Fault(fault) = machine.finish().run.ending {
            assert!(!is_accepted, "case {case} is accepted, and has the fault {fault}");
            faults.insert(fault);
        }
        accepted += usize::from(is_accepted);
    }
    assert!(accepted > 1000, "{accepted}");
    assert_eq!(faults.len(), 17, "every fault but `stuck` comes up: {faults:?}");
}

#[test]
fn the_checkers_of_binaries_refuse_at_the_same_word() {
    let (original, mut bench, mut rng) = (binary(EVERYTHING), Bench::new(), Rng::with_seed(9));
    for case in 0..5000 {
        let (mut image, lazy) = (original.image().to_vec(), rng.bool());
        (0..rng.usize(1..3)).for_each(|_| mutate(&mut image, &mut rng));
        let by_stream = stream::check(&image, zarf_checker::Options::default().with_lazy(lazy));
        let word = match bench.check(&image, lazy).verdict {
            Verdict::Passed => None,
            Verdict::Refused { word, .. } => Some(word),
            Verdict::OutOfMemory { .. } => continue,
        };
        let expected = by_stream.as_ref().err().and_then(|refusal| refusal.diagnostic().word());
        assert_eq!(word, expected, "case {case}: {by_stream:?}");
    }
}

#[test]
fn lengths_headers_groups_and_skips_are_refused_where_the_format_says() {
    let too_short = vec![word::MAGIC, 1, 4, 1, 0];
    // One local, and a group of two.
    let head = [word::MAGIC, 1, 13, 1, 2, 0x8000_0000, 0, 1, 4];
    let group = [&head[..], &[0xE000_0002, 0x2002_0000, 0x2002_0000, 0x6002_0000]].concat();
    // The header of a constructor, with an extension word, for the signature of a function.
    let header = vec![word::MAGIC, 1, 10, 1, 2, 0x8000_0000, 0, 0x8000_03FF, 0, 0];
    // A wrong skip, before a pattern with an extension word.
    let head = [word::MAGIC, 1, 14, 1, 2, 0x8000_0000, 0, 0, 5];
    let skip = [&head[..], &[0x4002_0000, 0xA010_0000, 0x6002_0000, 0xA008_8000, 0]].concat();
    for (image, expected) in [(too_short, 2), (group, 11), (header, 7), (skip, 12)] {
        let refusal = stream::check(&image, zarf_checker::Options::default().with_lazy(true));
        assert_eq!(refusal.unwrap_err().diagnostic().word(), Some(expected));
        let verdict = Bench::new().check(&image, true).verdict;
        assert!(
            matches!(verdict, Verdict::Refused { word, .. } if word == expected),
            "{verdict:?}"
        );
    }
}

#[test]
fn a_rec_word_in_an_empty_frame_is_a_fault() {
    let image = vec![word::MAGIC, 1, 9, 1, 0, 0, 2, 0xE000_0001, 0x6002_0000];
    let binary = zarf_isa::Binary::from_image(image).unwrap();
    let outcome = strict::run(&binary, &port_0([]), Options::default());
    assert_eq!(outcome.run.ending, Ending::Fault(Fault::MalformedInstruction));
}

#[test]
fn a_bad_word_that_is_not_executed_does_no_harm() {
    let original = binary(
        "fun main : Int = case 1 of {
           0 => let x = add 1 2 in let y = Cons x Nil in result x
           1 => case 3 of { 2 => result (not 0)  else => result 42 }
           else => result (not 1) }",
    );
    let body = original.definitions()[0].body.start;
    let dead = (body + 2..body + 10).chain(body + 13..body + 16).chain(body + 18..body + 22);
    for at in dead {
        let old = original.image()[at];
        let bad = [0, u32::MAX, word::OPCODE.set(old, 0), old | 7 << 16, word::COUNT.set(old, 200)];
        for word in bad {
            let mut image = original.image().to_vec();
            image[at] = word;
            let outcome =
                strict::run(&original.with_image(image).unwrap(), &port_0([]), Options::default());
            assert_eq!(printed(&outcome), "42", "{word:#x} at {at}");
        }
    }
}

#[test]
fn bad_headers_and_bodies_fault_at_their_word() {
    let original = binary("fun main : Int = let x = putint 0 1 in let y = 2 in result y");
    let (header, body) = (original.definitions()[0].header, original.definitions()[0].body.clone());
    let (second, last) = (body.start + 3, body.end - 1);
    for (at, field, value, fault, stop) in [
        (header, word::ARITY, 1, Fault::InvalidCallee, header),
        (header, word::IS_CONSTRUCTOR, 1, Fault::InvalidCallee, header),
        (header, word::LOCALS, 1, Fault::LocalOutOfBounds, second),
        (second, word::OPCODE, Opcode::Rec as u32, Fault::MalformedInstruction, second),
        (second, word::OPCODE, Opcode::Close as u32, Fault::MalformedInstruction, second),
        (last, word::COUNT, 1, Fault::MalformedInstruction, last),
        (last, word::INDEX, word::INDEX.most_negative(), Fault::MalformedInstruction, last),
        (last, word::OPCODE, Opcode::Case as u32, Fault::MalformedInstruction, last),
    ] {
        let mut image = original.image().to_vec();
        image[at] = field.set(image[at], value);
        let outcome =
            strict::run(&original.with_image(image).unwrap(), &port_0([]), Options::default());
        assert_eq!((outcome.run.ending, outcome.word), (Ending::Fault(fault), Some(stop)));
        assert_eq!(outcome.run.outputs.len(), usize::from(stop != header));
    }
}
