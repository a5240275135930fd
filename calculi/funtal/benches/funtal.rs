//! FunTAL's speed and memory targets: `cargo bench -p zarf-funtal`. It fails if one is missed.
//! `docs/performance.md` has the method.

use std::process::ExitCode;

use cpu_time::ProcessTime;
use zarf_campaign::{Campaign, Programs, Subject};
use zarf_evidence::{Calculus, Request, Sources, Verdict};
use zarf_funtal::{Generator, Program};
use zarf_fuzz::Fuzzer;

const ROUNDS: u64 = 7;
const CASES: u64 = 1000;
const STEPS: u64 = 10_000_000;

/// Loops that never end, so that fuel sets their length. Each but the first makes garbage as it goes.
const LOOPS: [(&str, &str); 3] = [
    (
        "in T",
        "FT[int, ?] ([mv r1, 0; jmp l], [l -> box code []{r1: int; *} end{int; *}. [add r1, r1, 1; jmp l]])",
    ),
    (
        "in F",
        "(lam (f: mu a. (a, (int) -> int, int) -> int). (unfold f) f (lam (x: int). x) 0)
         (fold (mu a. (a, (int) -> int, int) -> int)
           lam (f: mu a. (a, (int) -> int, int) -> int, g: (int) -> int, n: int).
             (unfold f) f (lam (x: int). x + n) (pi 0 (<g 1, n>)))",
    ),
    (
        "across both boundaries",
        "FT[int, ?] ([jmp l], [
           l -> box code []{; *} end{int; *}. [
             import r1, * as z, (int) -> int TF{
               lam (x: int). FT[int, ?] (
                 [protect ::, z1; mv r1, c; ld r1, r1[0]; halt int, z1 {r1}],
                 [c -> ref <1, fold (mu a. ref <int, a>) c>])};
             salloc 1; mv r2, 1; sst 0, r2; mv ra, k; call r1 {*, end{int; *}}],
           k -> box code []{r1: int; *} end{int; *}. [jmp l]])",
    ),
];

fn seconds(job: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    job();
    start.elapsed().as_secs_f64()
}

/// The median processor time of each of two jobs, which take turns.
fn side_by_side(one: impl Fn(u64), other: impl Fn(u64)) -> [f64; 2] {
    let times = (0..ROUNDS).map(|round| (seconds(|| one(round)), seconds(|| other(round))));
    let (ones, others): (Vec<f64>, Vec<f64>) = times.unzip();
    [ones, others].map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

/// `getrusage` would give Cargo's peak, which a process inherits.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.and_then(|it| it.trim().parse::<f64>().ok()).expect("it has the peak") * 1024e-6
}

fn run(text: &str, steps: u64) {
    let (mut sources, mut request) = (Sources::new(), Request::default());
    let file = sources.add("loop.ftal", text);
    let program = Program::parse(&sources, file).expect("the loop parses");
    request.fuel = Some(steps);
    assert_eq!(program.check(&request).verdict, Verdict::Accepted);
    assert_eq!(program.run("fast", &request, None).fields["steps"], steps);
}

fn campaign(subject: &impl Subject, seed: u64) {
    assert_eq!(Campaign::new(seed, CASES).run(subject, |_| {}).failure(), None);
}

fn main() -> ExitCode {
    let mut all_met = true;
    let mut row = |what: &str, figure: f64, most: f64, detail: String| {
        let met = if figure <= most { "yes" } else { "NO" };
        println!("| {what} | {figure:.2} | at most {most} | {met} | {detail} |");
        all_met &= figure <= most;
    };
    println!("| what | figure | target | met | from |\n|---|---|---|---|---|");

    // The peak only rises, so this comes first, and all the short runs before the long ones.
    // The short ones are made twice, since a second round adds to the peak whatever its length.
    let [_, short, long] = [STEPS / 100, STEPS / 100, STEPS].map(|steps| {
        LOOPS.iter().for_each(|(_, text)| run(text, steps));
        peak_megabytes()
    });
    let detail =
        format!("{short:.1} MB after 100,000 steps of each loop, {long:.1} MB after 10,000,000");
    row("peak memory on a hundred times the steps", long / short, 1.1, detail);

    for (name, text) in LOOPS {
        let [short, long] =
            side_by_side(|_| run(text, STEPS / 10), |_| run(text, STEPS)).map(|it| it * 1e3);
        let detail = format!("{short:.1} ms for 1,000,000 steps, {long:.1} ms for 10,000,000");
        row(&format!("time on ten times the steps, of a loop {name}"), long / short, 12.0, detail);
    }

    let (funtal, zarf) = (Generator::new(None), Fuzzer::new());
    let [ours, theirs] = side_by_side(|seed| campaign(&funtal, seed), |seed| campaign(&zarf, seed));
    let detail =
        format!("{:.0} and {:.0} cases a second", CASES as f64 / ours, CASES as f64 / theirs);
    row("time for a fuzzing case, over Zarf's", ours / theirs, 5.0, detail);
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
