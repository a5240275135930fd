//! The flags of every command that runs a program.

use std::path::Path;

use zarf_evidence::{Sources, Span};
use zarf_isa::Inputs;
use zarf_machine::strict::MAX_HEAP;

use super::words::{integer, integers, split};
use crate::files;
use crate::report::Report;

#[derive(clap::Args)]
pub(crate) struct InputFlags {
    /// Words for an input port: `0=1,2,3`, or `0=@FILE` with integers between commas or white space
    #[arg(long = "in", value_name = "PORT=WORDS", allow_hyphen_values = true)]
    words: Vec<String>,
    /// The word that a port gives once it runs dry
    #[arg(long, value_name = "PORT=WORD", allow_hyphen_values = true)]
    idle: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct RunFlags {
    #[command(flatten)]
    ports: InputFlags,
    /// Stop after this many steps
    #[arg(long, value_name = "STEPS")]
    pub(crate) fuel: Option<u64>,
    /// The size of the machine's heap, which otherwise grows
    #[arg(long, value_name = "WORDS", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=MAX_HEAP as u64))]
    pub(crate) heap: Option<usize>,
    /// Run without checking types: what goes wrong is then a named fault
    #[arg(long)]
    pub(crate) unchecked: bool,
    /// Whether the run is on the lazy engines. Each command has its own way to ask for that.
    #[arg(skip)]
    pub(crate) is_lazy: bool,
    /// How many nodes of the value to read, if not the engine's own limit.
    #[arg(skip)]
    pub(crate) value_nodes: Option<usize>,
}

impl RunFlags {
    /// How a program is checked before such a run.
    pub(crate) fn checking(&self) -> zarf_checker::Options {
        zarf_checker::Options::default().with_lazy(self.is_lazy)
    }

    pub(crate) fn has_words(&self) -> bool {
        !self.ports.words.is_empty()
    }

    pub(crate) fn inputs(&self, sources: &mut Sources) -> Result<Inputs, Report> {
        self.ports.inputs(sources)
    }
}

impl InputFlags {
    /// The flags that give these inputs.
    pub(crate) fn spell(inputs: &Inputs) -> Vec<String> {
        let mut flags = Vec::new();
        for (port, words, idle) in inputs.ports() {
            let words: Vec<String> = words.iter().map(i32::to_string).collect();
            flags.extend((!words.is_empty()).then(|| format!("--in {port}={}", words.join(","))));
            flags.extend(idle.map(|word| format!("--idle {port}={word}")));
        }
        flags
    }

    pub(crate) fn inputs(&self, sources: &mut Sources) -> Result<Inputs, Report> {
        let mut inputs = Inputs::new();
        for flag in &self.words {
            let (port, file, start) = split(sources, "--in", flag)?;
            let (file, start) = match flag[start..].strip_prefix('@') {
                Some(path) => {
                    (sources.add(path, String::from_utf8_lossy(&files::read(Path::new(path))?)), 0)
                }
                None => (file, start),
            };
            inputs.feed(port, integers(sources, file, start)?);
        }
        for flag in &self.idle {
            let (port, file, start) = split(sources, "--idle", flag)?;
            inputs.set_idle(port, integer(sources, Span::new(file, start..flag.len()))?);
        }
        Ok(inputs)
    }
}
