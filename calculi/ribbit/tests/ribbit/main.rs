//! Ribbit, through the traits that the commands use.

mod checking;
mod examples;
mod native;
mod running;
mod soundness;
mod wide;

use std::time::Duration;

use zarf_evidence::{Calculus, Outcome, Request, Sources, Verdict};
use zarf_ribbit::Program;

fn example(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../../examples/ribbit/{name}.rbt",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn parse(text: &str) -> Program {
    let mut sources = Sources::new();
    let file = sources.add("a.rbt", text);
    Program::parse(&sources, file).unwrap_or_else(|error| panic!("{error}, in {text}"))
}

fn accepted(text: &str) -> Program {
    let program = parse(text);
    let outcome = program.check(&Request::default());
    assert_eq!(outcome.verdict, Verdict::Accepted, "{}, in {text}", outcome.summary);
    program
}

fn request(call: &str, arguments: &[&str]) -> Request {
    let mut request = Request::default();
    (request.call, request.arguments) =
        (Some(call.to_owned()), arguments.iter().map(|&text| text.to_owned()).collect());
    request
}

/// Runs on both engines, which must agree.
fn run(program: &Program, call: &str, arguments: &[&str]) -> Outcome {
    let [source, target] =
        ["source", "target"].map(|engine| program.run(engine, &request(call, arguments), None));
    assert_eq!(
        (source.verdict, &source.summary),
        (target.verdict, &target.summary),
        "{call} {arguments:?}"
    );
    target
}

fn field(outcome: &Outcome, name: &str) -> String {
    let found = outcome.fields.get(name).and_then(|field| field.as_str());
    found.unwrap_or_else(|| panic!("no `{name}`: {}", outcome.summary)).to_owned()
}

fn value(program: &Program, call: &str, arguments: &[&str]) -> String {
    field(&run(program, call, arguments), "value")
}

/// The stages of `verify`, with so much time that a loaded machine does not change a verdict.
fn stages(program: &Program, plant: Option<&str>, depth: u32) -> Vec<(String, Outcome)> {
    let mut request = Request::default();
    (request.plant, request.depth, request.timeout) =
        (plant.map(str::to_owned), Some(depth), Some(Duration::from_secs(900)));
    program.stages(&request)
}

/// Runs a command that must succeed, and gives what it prints.
fn output(command: &mut std::process::Command) -> String {
    let ran = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(ran.status.success(), "{command:?}: {}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap()
}
