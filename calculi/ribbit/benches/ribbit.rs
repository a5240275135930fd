//! Ribbit's two speed targets: its C against C written directly, and how its own time grows. Needs gcc.

use std::process::{Command, ExitCode};

use cpu_time::ThreadTime;
use zarf_evidence::{Calculus, Request, Sources};
use zarf_ribbit::Program;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// All that `zarf compile` does, from text to text.
fn compile(text: &str) -> Vec<u8> {
    let mut sources = Sources::new();
    let file = sources.add("bench.rbt", text);
    Program::parse(&sources, file)
        .expect("it parses")
        .compile("c", &Request::default())
        .expect("it compiles")
}

fn report(what: &str, ratio: f64, target: f64) -> bool {
    println!(
        "{what}: ratio {ratio:.2}, target at most {target}{}",
        if ratio <= target { "" } else { ", MISSED" }
    );
    ratio <= target
}

fn against_direct_c() -> bool {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let (source, binary) = (folder.path().join("riscv.c"), folder.path().join("bench"));
    std::fs::write(&source, compile(include_str!("../../../examples/ribbit/riscv.rbt")))
        .expect("it can be written");
    let mut gcc = Command::new("gcc");
    gcc.args(["-O2", "-Wall", "-Wextra", "-Werror", "-falign-functions=64", "-o"])
        .args([&binary, &source]);
    gcc.args(["direct", "driver"].map(|name| format!("{ROOT}/benches/{name}.c")));
    assert!(gcc.status().expect("gcc is installed").success());
    let ran = Command::new(&binary).output().expect("it starts");
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let meets = |line: &str| {
        let words: Vec<&str> = line.split(' ').collect();
        let [compiled, direct] =
            [1, 2].map(|index| words[index].parse::<f64>().expect("it is a time"));
        report(
            &format!("{}, {compiled:.2} ns a call against {direct:.2} ns", words[0]),
            compiled / direct,
            1.1,
        )
    };
    String::from_utf8_lossy(&ran.stdout).lines().filter(|line| !meets(line)).count() == 0
}

/// An instruction set with scattered immediates, a function that reads each constructor, one that builds each,
/// a conversion to another layout, `==`, a match on two values, and one whose arms follow paths.
fn instruction_set(count: usize) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let constructors = each(&|n| format!("K{n}(i5, i12), "));
    let branches = each(&|n| {
        format!(
            "| {n} from K{n} => w40 with .[16, 5] : _.K{n}.0 as i5 with .[21, 4] : _.K{n}.1.[8, 4] as i4 \
             with .[{}, 8] : _.K{n}.1.[0, 8] as i8\n",
            25 + n % 8
        )
    });
    let reads = each(&|n| format!("K{n}(_, imm) => imm + {},\n", n % 2000));
    let builds = each(&|n| format!("K{n}(r, imm) => K{}(r, imm),\n", (n + 1) % count));
    let sums = each(&|n| format!("(K{n}(_, x), K{n}(_, y)) => x + y,\n"));
    let paths = each(&|n| format!("K{n} => o.K{n}.1,\n"));
    format!(
        "enum Op {{ {constructors} }} represented as split .[0, 16] {{ {branches} }} enum Plain {{ {constructors} }}
         fn read(o: Op) -> i12 {{ match o {{ {reads} }} }}
         fn build(o: Op) -> Op {{ match o {{ {builds} }} }}
         fn convert(o: Op) -> Plain {{ o }}
         fn same(a: Op, b: Op) -> Bool {{ a == b }}
         fn sum(a: Op, b: Op) -> i12 {{ match (a, b) {{ {sums} _ => 0 }} }}
         fn paths(o: Op) -> i12 {{ match o {{ {paths} }} }}"
    )
}

fn growth(count: usize) -> bool {
    let (texts, mut best) = ([count, 10 * count].map(instruction_set), [f64::MAX; 2]);
    for side in [0, 1].repeat(5) {
        let start = ThreadTime::now();
        std::hint::black_box(compile(&texts[side]));
        best[side] = best[side].min(start.elapsed().as_secs_f64() * 1e3);
    }
    let what = format!(
        "compiling {} constructors, {:.1} ms against {:.1} ms for {count}",
        10 * count,
        best[1],
        best[0]
    );
    report(&what, best[1] / best[0], 15.0)
}

fn main() -> ExitCode {
    let met = [against_direct_c(), growth(10), growth(100), growth(1000)];
    if met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
