//! The flags that make up a [`Request`].

use std::path::PathBuf;

use zarf_evidence::{Request, Sources};

use super::{Ask, File, Language, Question};
use crate::console::Console;
use crate::languages;
use crate::program::RunFlags;
use crate::report::Report;
use crate::solving::SolveFlags;

#[derive(clap::Args)]
pub(super) struct Subject {
    /// A program, whose language the end of its name gives
    pub(super) file: PathBuf,
    /// Put this fault into the implementation, to see it caught: `zarf rules --lang` lists them
    #[arg(long, value_name = "FAULT")]
    plant: Option<String>,
}

impl Subject {
    pub(super) fn language(&self) -> Result<&'static Language, Report> {
        Language::of_file(&self.file).ok_or_else(|| {
            let all = languages::ALL.iter().map(|it| format!(".{}", it.extension));
            let all = all.collect::<Vec<_>>().join(", ");
            Report::error(format!("the name of {} ends in none of {all}", self.file.display()))
        })
    }

    /// Reads the file. The question's request has the planted fault alone.
    pub(super) fn question(&self, ask: Ask, console: &mut Console) -> Result<Question, Report> {
        let language = self.language()?;
        console.explorer.reads([&self.file])?;
        let mut request = Request::default();
        request.plant.clone_from(&self.plant);
        let program = File::read(&self.file, &mut console.sources)?;
        Ok(Question { language: language.name.to_owned(), ask, program, request })
    }
}

#[derive(clap::Args)]
pub(super) struct CallFlags {
    /// The function to run
    #[arg(long, value_name = "FUNCTION")]
    call: Option<String>,
    /// Its arguments, in the language's syntax
    #[arg(long = "arg", value_name = "VALUE", num_args = 1.., allow_negative_numbers = true)]
    arguments: Vec<String>,
    #[command(flatten)]
    running: RunFlags,
}

impl CallFlags {
    /// These languages have no ports and no heap of fixed size, so those flags are checked and then unused.
    pub(super) fn apply(self, request: &mut Request, sources: &mut Sources) -> Result<(), Report> {
        self.running.inputs(sources)?;
        (request.call, request.arguments) = (self.call, self.arguments);
        (request.fuel, request.unchecked) = (self.running.fuel, self.running.unchecked);
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Searching")]
pub(super) struct SearchFlags {
    /// How far a bounded search goes
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// The seed of whatever is drawn at random
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    solving: SolveFlags,
}

impl SearchFlags {
    pub(super) fn apply(&self, request: &mut Request) -> Result<(), Report> {
        request.timeout = self.solving.options(None, None)?.timeout;
        (request.depth, request.seed) = (self.depth, self.seed);
        Ok(())
    }
}
