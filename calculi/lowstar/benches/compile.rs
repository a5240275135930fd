//! Compile time, from text to a validated module, on programs of one size and of ten times that.

use std::process::ExitCode;

use cpu_time::ThreadTime;
use zarf_evidence::{Calculus, Request, Sources};
use zarf_lowstar::Program;

const ROUNDS: usize = 7;
const SMALL: usize = 2000;
const MOST_GROWTH: f64 = 12.0;

/// Each function calls the one before twice, so inlining without a bound would take exponential time.
fn many_functions(count: usize) -> String {
    let function = |number: usize| {
        let before = number - 1;
        format!(
            "fn f{number}(b: mut [secret u32; 8], p: Pair) -> Pair {{
                 for i in 0..8 {{ b[i] = rotl(b[i] + p.x, {number}) ^ b[p.n % 8]; }}
                 f{before}(b, f{before}(b, Pair {{ n: p.n + 1, x: b[0] }}))
             }}\n"
        )
    };
    format!(
        "struct Pair {{ n: u32, x: secret u32 }}
         fn f0(b: mut [secret u32; 8], p: Pair) -> Pair {{ p }}
         {}export fn all(b: mut [secret u32; 8], p: Pair) -> Pair {{ f{count}(b, p) }}",
        String::from_iter((1..=count).map(function))
    )
}

fn one_function(count: usize) -> String {
    let statement = |number| {
        format!("let x = x * 3 + b[n]; if n > {number} {{ b[{number} % 8] ^= x >> 5; }}\n")
    };
    let body = String::from_iter((0..count).map(statement));
    format!("export fn all(b: mut [secret u32; 8], n: u32, x: secret u32) {{ {body} }}")
}

fn milliseconds(text: &str) -> f64 {
    let (start, mut sources) = (ThreadTime::now(), Sources::new());
    let file = sources.add("bench.low", text);
    let program = Program::parse(&sources, file).expect("it parses");
    program.compile("wasm", &Request::default()).expect("it compiles");
    start.elapsed().as_secs_f64() * 1e3
}

fn main() -> ExitCode {
    let mut is_met = true;
    for (name, write) in
        [("many functions", many_functions as fn(_) -> _), ("one function", one_function)]
    {
        let texts = [write(SMALL), write(10 * SMALL)];
        let rounds = [(); ROUNDS].map(|()| texts.each_ref().map(|text| milliseconds(text)));
        let [small, large] = [0, 1].map(|side| {
            let mut times = rounds.map(|round| round[side]);
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 2]
        });
        let [few, many] = texts.map(|text| text.len() / 1000);
        println!(
            "{name}: {small:.1} ms for {few} kB, {large:.1} ms for {many} kB, ratio {:.1}",
            large / small
        );
        is_met &= large / small <= MOST_GROWTH;
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
