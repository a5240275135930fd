//! FunTAL, through the traits that the commands use.

mod bad_input;
mod equivalence;
mod rejections;
mod runs;
mod theorems;

use std::path::PathBuf;
use std::time::Duration;

use zarf_evidence::{Calculus, Diagnostic, Outcome, Request, Sources, Verdict};
use zarf_funtal::Program;

/// The type of a return address, and the header of a block that is a function from `int` to `int`.
const BACK: &str = "box forall[].{r1: int; z} e";
const FUNCTION: &str = "box code [z, e]{ra: BACK; int :: z} ra.";
const FUNCTION_TYPE: &str = "box forall[z, e].{ra: BACK; int :: z} ra";

fn try_parse(text: &str) -> (Sources, Result<Program, Diagnostic>) {
    let text = text
        .replace("FUNCTION_TYPE", FUNCTION_TYPE)
        .replace("FUNCTION", FUNCTION)
        .replace("BACK", BACK);
    let mut sources = Sources::new();
    let file = sources.add("test.ftal", text);
    let program = Program::parse(&sources, file);
    (sources, program)
}

fn parse(text: &str) -> Program {
    try_parse(text).1.unwrap_or_else(|error| panic!("{error} in {text:.2000}"))
}

fn check(text: &str) -> Outcome {
    parse(text).check(&Request::default())
}

fn examples() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../examples/funtal")
}

fn example(name: &str) -> String {
    std::fs::read_to_string(examples().join(format!("{name}.ftal"))).unwrap()
}

fn on(arguments: &[&str]) -> Request {
    let mut request = Request::default();
    request.arguments = arguments.iter().map(|&it| it.to_owned()).collect();
    request
}

/// The value of a program that is accepted, keeps its type at each step, and ends alike on both engines.
fn value(text: &str, request: &Request) -> String {
    let program = parse(text);
    let checked = program.check(request);
    assert_eq!(checked.verdict, Verdict::Accepted, "{} in {text:.2000}", checked.summary);
    let mut patient = request.clone();
    patient.timeout = Some(Duration::from_secs(600));
    for (_, stage) in program.stages(&patient) {
        assert_eq!(stage.verdict, Verdict::Passed, "{} in {text:.2000}", stage.summary);
    }
    let [small, fast] = ["small", "fast"].map(|engine| program.run(engine, request, None));
    assert_eq!((small.verdict, fast.verdict), (Verdict::Finished, Verdict::Finished));
    assert_eq!(
        (&small.fields["value"], &small.fields["stack"]),
        (&fast.fields["value"], &fast.fields["stack"])
    );
    small.fields["value"].as_str().unwrap().to_owned()
}

/// A boundary of type `int` with these instructions, and then a `halt`.
fn assembly(instructions: &str, heap: &str) -> String {
    format!("FT[int, ?] ([{instructions}; halt int, * {{r1}}], [{heap}])")
}

/// A function from `int` to `int` that is one block, with more in its heap.
fn function(instructions: &str, heap: &str) -> String {
    format!(
        "FT[(int) -> int, ?] ([mv r1, f; halt FUNCTION_TYPE, * {{r1}}], [f -> FUNCTION [{instructions}]{heap}])"
    )
}
