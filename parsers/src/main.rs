//! Feeds bytes to the parser that the variable `FORMAT` names, and what it reads to the next stage.
//! Nothing may panic, hang or run out of memory. `scripts/fuzz-parsers` runs it.

#![no_main]

// These two are private to the command.
#[expect(dead_code)]
#[path = "../../cli/src/against/protocol.rs"]
mod protocol;
#[path = "../../cli/src/program/words.rs"]
mod words;

use std::path::Path;
use std::sync::LazyLock;

use zarf_checker::{Options, rules, stream};
use zarf_evidence::{Calculus, Diagnostic, Request, RuleSet, Sources, Verdict};
use zarf_isa::{Binary, Program};
use zarf_netlist::{Builder, Format, ReadOptions};
use zarf_proofs::claims::{Problem, Spec};

static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT is set"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (sources, text) = (&mut Sources::new(), String::from_utf8_lossy(bytes));
    let outcome = match FORMAT.as_str() {
        "zarf" => source(bytes, sources),
        "zbin" => binary(bytes),
        "value" => value(&text, sources),
        "words" => port_words(&text, sources),
        "reply" => return reply(&text),
        "btor2" => netlist(Format::Btor2, bytes, sources),
        "aag" => netlist(Format::Aiger, bytes, sources),
        "blif" => netlist(Format::Blif, bytes, sources),
        "json" => netlist(Format::YosysJson, bytes, sources),
        "sv" => verilog(bytes, sources),
        "toml" => spec(&text, sources),
        "expression" => spec(&format!("never = '''{text}'''"), sources),
        "arith" => calculus::<zarf_arith::Program>(&text, sources),
        "ftal" => calculus::<zarf_funtal::Program>(&text, sources),
        "rbt" => calculus::<zarf_ribbit::Program>(&text, sources),
        "low" => calculus::<zarf_lowstar::Program>(&text, sources),
        other => panic!("there is no format {other}"),
    };
    // An error's place must be one that can be quoted.
    if let Some(span) = outcome.err().and_then(|error| error.span()) {
        sources.locate(span).inspect(|_| drop(sources.snippet(span).to_owned()));
    }
});

fn source(bytes: &[u8], sources: &mut Sources) -> Result<(), Diagnostic> {
    let tidy = zarf_isa::format(sources, "a.zarf", bytes)?;
    assert_eq!(
        zarf_isa::format(sources, "a.zarf", &*tidy).as_ref(),
        Ok(&tidy),
        "fmt is idempotent"
    );
    let mended = RuleSet::mended();
    let mut load = |bytes: &[u8]| zarf_isa::load(sources, Path::new("/a.zarf"), bytes, &mended);
    let program = load(bytes).map_err(|error| error.diagnostics()[0].clone())?;
    let again = load(tidy.as_bytes()).map(|it| it.to_string());
    assert_eq!(again, Ok(program.to_string()), "fmt keeps the program");
    let _ = rules::check(&program, Options::default().with_lazy(true), &mended);
    binary(&zarf_isa::assemble(&program)?.to_bytes())
}

fn binary(bytes: &[u8]) -> Result<(), Diagnostic> {
    let binary = Binary::from_bytes(bytes)?;
    let _ = stream::check_binary(&binary, Options::default().with_lazy(true));
    zarf_isa::disassemble(&binary).map(|program| drop(program.to_string()))
}

fn value(text: &str, sources: &mut Sources) -> Result<(), Diagnostic> {
    let program: Program =
        "use list fun id (x : a) : a = result x fun main : Int = result 0".parse().unwrap();
    let _ = zarf_isa::parse_integer(text);
    program.with_call(sources, "id", &[text]).map(drop).map_err(|it| it.diagnostics()[0].clone())
}

fn port_words(text: &str, sources: &mut Sources) -> Result<(), Diagnostic> {
    let (_, file, start) = words::split(sources, "--in", text)?;
    words::integers(sources, file, start).map(drop)
}

/// What a command under `--against` writes.
fn reply(text: &str) {
    for is_run in [false, true] {
        let mut reply = protocol::Reply::default();
        for line in text.lines() {
            let _ = (protocol::Greeting::parse(line), reply.read(line, is_run));
        }
        reply.difference(&protocol::Reply::new("finished", Some("Cons 1 Nil".into())));
    }
}

fn netlist(format: Format, bytes: &[u8], sources: &mut Sources) -> Result<(), Diagnostic> {
    zarf_netlist::read(format, "a", bytes, sources).map(drop)
}

/// Our own reading of the text comes before Yosys's, so a Yosys that fails at once is enough.
fn verilog(bytes: &[u8], sources: &mut Sources) -> Result<(), Diagnostic> {
    let file = tempfile::Builder::new().suffix(".sv").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut options = ReadOptions::default();
    options.yosys = Some("false".into());
    zarf_netlist::read_design(&[file.path().to_owned()], &options, sources).map(drop)
}

fn spec(text: &str, sources: &mut Sources) -> Result<(), Diagnostic> {
    let builder = Builder::new("lock");
    builder.register("a", 1).init(0).set_when(builder.input("b", 8).eq(42), 1);
    let spec = Spec::parse("a.toml", text, sources)?;
    Problem::new(builder.finish(), &spec, sources).map(drop)
}

fn calculus<P: Calculus>(text: &str, sources: &mut Sources) -> Result<(), Diagnostic> {
    let file = sources.add("a", text);
    let (program, mut request) = (P::parse(sources, file)?, Request::default());
    let checked = program.check(&request);
    (request.fuel, request.unchecked) = (Some(1000), checked.verdict != Verdict::Accepted);
    P::ENGINES.iter().for_each(|engine| drop(program.run(engine, &request, None)));
    checked.diagnostics.into_iter().next().map_or(Ok(()), Err)
}
