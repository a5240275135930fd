//! Low*, through the traits that the commands use.

mod bad_input;
mod checker;
mod cryptography;
mod fuzzing;
mod leaks;
mod semantics;

use zarf_evidence::{Calculus, Outcome, Request, Sources, Verdict};
use zarf_lowstar::Program;

fn load(text: &str) -> (Sources, Program) {
    let mut sources = Sources::new();
    let file = sources.add("test.low", text);
    let program = Program::parse(&sources, file).unwrap_or_else(|error| panic!("{text}: {error}"));
    (sources, program)
}

fn accepted(text: &str) -> Program {
    let (_, program) = load(text);
    let checked = program.check(&Request::default());
    assert_eq!(checked.verdict, Verdict::Accepted, "{text}: {}", checked.summary);
    program
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../../examples/lowstar/{name}.low",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn call(name: &str, arguments: &[&str]) -> Request {
    let mut request = Request::default();
    request.call = Some(name.to_owned());
    request.arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
    request
}

/// The reference's outcome, which every level must share.
fn everywhere(program: &Program, request: &Request) -> Outcome {
    let expected = program.run(Program::ENGINES[0], request, None);
    for engine in &Program::ENGINES[1..] {
        let found = program.run(engine, request, None);
        assert_eq!(found.verdict, expected.verdict, "{engine}: {}", found.summary);
        for &field in Program::OBSERVED {
            assert_eq!(found.fields.get(field), expected.fields.get(field), "{engine}");
        }
    }
    expected
}
