//! `zarf asm` and `zarf disasm`

use std::path::PathBuf;

use zarf_evidence::{RuleSet, Verdict};
use zarf_isa::disassemble;

use crate::console::Console;
use crate::files;
use crate::program::Subject;
use crate::report::{Answer, Report, counted};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  zarf asm examples/sort.zarf -o sort.zbin")]
pub(crate) struct AsmArguments {
    /// A .zarf or .zbin file
    file: PathBuf,
    /// The binary to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  zarf disasm sort.zbin\n  zarf disasm examples/sort.zarf    what the assembler makes of it"
)]
pub(crate) struct DisasmArguments {
    /// A .zbin or .zarf file
    file: PathBuf,
    /// Write the source here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn asm(arguments: AsmArguments, console: &mut Console) -> Answer {
    files::expect_different(&arguments.file, &arguments.output)?;
    let subject = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources)?;
    let binary = subject.binary()?;
    files::write(&arguments.output, binary.to_bytes())?;
    let words = binary.image().len();
    let detail = format!("{}, an image of {}", arguments.output.display(), counted(words, "word"));
    Ok(Report::new(Verdict::Written).summary(detail).field("words", words))
}

pub(crate) fn disasm(arguments: DisasmArguments, console: &mut Console) -> Answer {
    let subject = Subject::open(&arguments.file, RuleSet::mended(), &mut console.sources)?;
    let source = disassemble(subject.binary()?)?.to_string();
    let Some(output) = arguments.output else {
        return Ok(Report::new(Verdict::Written).line(source.trim_end()).field("source", source));
    };
    files::expect_different(&arguments.file, &output)?;
    files::write(&output, source)?;
    Ok(Report::new(Verdict::Written).summary(output.display()))
}
