//! The speed targets, in one table: `cargo bench -p zarf --bench speed -- --help`. It fails if one is missed.
//! `docs/performance.md` has the method.

mod beu;
mod campaigns;
mod checker;
mod integrity;
mod lazy;
mod machine;
mod measure;
mod ocaml;
mod planted;
mod simulator;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

/// Measures the workbench against its targets
#[derive(Parser)]
#[command(name = "speed", bin_name = "cargo bench -p zarf --bench speed --")]
struct Arguments {
    /// The rows to measure [default: all but `jobs` and `memory`]
    groups: Vec<Group>,
    /// The Racket program that times Redex's generator, without which `rate` has no peer
    #[arg(long, value_name = "FILE")]
    redex: Option<PathBuf>,
    /// Also `jobs`, which needs two idle cores, and `memory`, which runs ten million cases
    #[arg(long, conflicts_with = "groups")]
    all: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
    /// Runs a command, and prints the megabytes at its peak.
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    peak_of: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Rate,
    Planted,
    Simulator,
    Beu,
    Ocaml,
    Machine,
    Lazy,
    Checker,
    Integrity,
    Jobs,
    Memory,
}

impl Group {
    fn rows(self, arguments: &Arguments) -> Vec<Row> {
        match self {
            Group::Rate => campaigns::rates(arguments.redex.as_ref().map(|it| root().join(it))),
            Group::Planted => planted::rows(),
            Group::Simulator => simulator::rows(),
            Group::Beu => beu::rows(),
            Group::Ocaml => ocaml::rows(),
            Group::Machine => machine::rows(),
            Group::Lazy => lazy::rows(),
            Group::Checker => checker::rows(),
            Group::Integrity => integrity::rows(),
            Group::Jobs => campaigns::jobs(),
            Group::Memory => campaigns::memory(),
        }
    }

    fn is_wanted(self, arguments: &Arguments) -> bool {
        match arguments.groups[..] {
            [] => arguments.all || !matches!(self, Group::Jobs | Group::Memory),
            _ => arguments.groups.contains(&self),
        }
    }
}

/// What a figure must be.
#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// One line of the table.
struct Row {
    what: String,
    /// Not a number, if its peer was not given.
    figure: f64,
    target: Target,
    /// The measurements that the figure comes from.
    detail: String,
}

impl Row {
    /// Prints the row, and says whether its target is missed.
    fn print(self) -> bool {
        let Row { what, figure, target, detail } = self;
        let (target, is_missed) = match target {
            Target::AtLeast(bound) => (format!("at least {bound}"), figure < bound),
            Target::AtMost(bound) => (format!("at most {bound}"), figure > bound),
        };
        if figure.is_nan() {
            println!("| {what} | | {target} | not measured | {detail} |");
            return false;
        }
        let digits = match figure {
            _ if figure.fract() == 0.0 || figure >= 100.0 => 0,
            3.0.. => 1,
            _ => 2,
        };
        let met = if is_missed { "NO" } else { "yes" };
        println!("| {what} | {figure:.digits$} | {target} | {met} | {detail} |");
        is_missed
    }
}

/// The workspace's folder. Paths start from it, as Cargo does not say where it was run.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if !arguments.peak_of.is_empty() {
        measure::print_peak_of(&arguments.peak_of);
        return ExitCode::SUCCESS;
    }
    if let Some(path) = arguments.redex.as_ref().filter(|it| !root().join(it).is_file()) {
        eprintln!("there is no file {}", path.display());
        return ExitCode::FAILURE;
    }
    println!("| what | figure | target | met | from |\n|---|---|---|---|---|");
    let groups = Group::value_variants().iter().filter(|group| group.is_wanted(&arguments));
    let missed = groups.flat_map(|group| group.rows(&arguments)).map(Row::print).filter(|&it| it);
    if missed.count() == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
