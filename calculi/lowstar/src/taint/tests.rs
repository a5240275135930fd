//! The analysis must not confirm a module that leaks, whoever made it. So modules are damaged at random, and run.

use zarf_campaign::{Programs, Rng, Subject};
use zarf_evidence::{Calculus, Sources};

use super::{Interface, confirm};
use crate::inputs::Dice;
use crate::run::{Observer, Trace};
use crate::wasm::Compiled;
use crate::wasm::decode::decode;
use crate::wasm::engine::Loaded;
use crate::{Generator, Program};

const CASES: u64 = 150;
const MUTANTS_OF_A_CASE: usize = 8;

/// Changes the last byte of a few instructions: an opcode, a local, a constant or an offset.
fn damage(compiled: &Compiled, rng: &mut Rng) -> Compiled {
    let places = decode(&compiled.bytes).unwrap().places;
    let mut bytes = compiled.bytes.clone();
    for _ in 0..rng.within(1..=12) {
        let at = rng.pick(&places).unwrap().end - 1;
        let before = bytes[at];
        bytes[at] = before.wrapping_add(rng.one_of([1, 255, 2, 254, 4, 8, 248]));
        if wasmparser::validate(&bytes).is_err() || decode(&bytes).is_err() {
            bytes[at] = before;
        }
    }
    let spans = vec![zarf_evidence::Span::NONE; bytes.len()];
    Compiled { bytes, spans, names: Vec::new(), ..*compiled }
}

#[test]
fn no_damaged_module_is_confirmed_and_leaks() {
    let generator = Generator::new(None);
    let (mut confirmed, mut leaking) = (0, 0);
    for index in 0..CASES {
        let (rng, mut sources) = (&mut Rng::for_case(7, index), Sources::new());
        let case = generator.generate(rng);
        let (file, request) = (sources.add("", generator.source(&case)), generator.request(&case));
        let program = Program::parse(&sources, file).unwrap();
        let (build, input) = (program.build(&request).unwrap(), program.input(&request).unwrap());
        let (module, compiled) = (build.module(), build.compiled().unwrap());
        let interface = Interface::of(module, &build.exports, compiled.stack_top);
        for _ in 0..MUTANTS_OF_A_CASE {
            let mutant = damage(compiled, rng);
            let loaded = Loaded::new(&mutant, true).unwrap();
            let [first, second] =
                [&input, &Dice::default().twin(module, &input, true, rng)].map(|input| {
                    let mut observer = Observer::new(Some(100_000));
                    observer.trace = Some(Trace::default());
                    let run = loaded.run(module, input, &mut observer).unwrap();
                    (observer.trace.unwrap(), run.result.ok())
                });
            let result = &module.function(input.function).result;
            let leaks =
                !first.0.same_as(&second.0) || !result.holds_secret() && first.1 != second.1;
            let is_confirmed = confirm(&mutant.bytes, &interface).is_ok();
            assert!(!(leaks && is_confirmed), "case {index}");
            (confirmed, leaking) =
                (confirmed + u64::from(is_confirmed), leaking + u64::from(leaks));
        }
    }
    println!("{confirmed} confirmed, {leaking} leaking");
    assert!(confirmed > CASES && leaking > CASES / 5, "{confirmed} confirmed, {leaking} leaking");
}
