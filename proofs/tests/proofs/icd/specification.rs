//! The stages are equivalent to their specifications, and stop being so when a constant changes.

use zarf_isa::{Atom, FunctionId, Program};
use zarf_proofs::equiv::{Options, Verdict, compare};

use super::device::example;

/// Each stage, and a function of it with a constant to change.
const STAGES: [(&str, &str, i32); 7] = [
    ("low_pass", "low_pass", 1),
    ("high_pass", "high_pass", 5),
    ("derivative", "derivative", 3),
    ("square", "limit", 8191),
    ("integrate", "integrate", 5),
    ("is_tachycardia", "is_tachycardia", 18),
    ("pace", "after_pulse", 4),
];

fn function(program: &Program, name: &str) -> FunctionId {
    FunctionId(program.functions.iter().position(|it| it.name.as_str() == name).unwrap() as u32)
}

fn verdict(program: &Program, stage: &str) -> Verdict {
    let (stage, specification) =
        (function(program, stage), function(program, &format!("{stage}_spec")));
    compare(program, stage, specification, &Options::default()).unwrap()
}

#[test]
fn each_stage_meets_its_specification() {
    let program = example("icd_spec.zarf");
    for (stage, ..) in STAGES {
        let verdict = verdict(&program, stage);
        assert!(matches!(verdict, Verdict::Equivalent(_)), "{stage}: {verdict:?}");
    }
}

#[test]
fn a_stage_with_a_changed_constant_does_not() {
    for (stage, changed, constant) in STAGES {
        let mut program = example("icd_spec.zarf");
        let changed = function(&program, changed).index();
        let lets = program.functions[changed].blocks.iter_mut().flat_map(|block| &mut block.lets);
        let mut operands = lets.flat_map(|binding| binding.arguments.iter_mut());
        operands.find(|it| it.atom == Atom::Literal(constant)).unwrap().atom =
            Atom::Literal(constant + 1);
        let verdict = verdict(&program, stage);
        assert!(matches!(verdict, Verdict::Different(_)), "{stage}: {verdict:?}");
    }
}
