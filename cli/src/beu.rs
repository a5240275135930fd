//! `zarf beu`

use std::path::PathBuf;

use zarf_evidence::{Diagnostic, Named, Verdict};
use zarf_hardware::{Bypass, Capacity};
use zarf_netlist::{Netlist, to_aiger, to_aiger_ascii, to_btor2, to_verilog};

use crate::choice::find;
use crate::files;
use crate::report::{Answer, Report, counted};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf beu -o beu.v
  zarf beu -o beu.btor2 --words 4096
  zarf beu -o beu.aig

AIGER has no memories, so each bit of RAM becomes a latch. Its default size is the smallest.")]
pub(crate) struct Arguments {
    /// The file to write: .v, .btor2, .aig or .aag
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The size of the instruction store, a power of two from 256 to 1048576 [default: 32768; 256 for AIGER]
    #[arg(long, value_name = "N", value_parser = capacity)]
    words: Option<Capacity>,
    /// Plant a bypass, to try a prover on
    #[arg(long, value_name = "BYPASS")]
    plant: Option<String>,
}

fn capacity(text: &str) -> Result<Capacity, String> {
    let (least, most) = (Capacity::SMALLEST.words(), Capacity::LARGEST.words());
    text.parse()
        .ok()
        .and_then(Capacity::of_words)
        .ok_or(format!("it must be a power of two from {least} to {most}"))
}

pub(crate) fn bypass(name: &str) -> Result<Bypass, Diagnostic> {
    find(["bypass", "bypasses"], name, Bypass::ALL.iter().copied(), Bypass::name)
}

type Writer = fn(&Netlist) -> Result<Vec<u8>, Diagnostic>;

pub(crate) fn beu(arguments: Arguments) -> Answer {
    let path = &arguments.output;
    let (writer, default): (Writer, _) =
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("v" | "sv") => (|netlist| Ok(to_verilog(netlist)?.into()), Capacity::DEFAULT),
            Some("btor2" | "btor") => (|netlist| Ok(to_btor2(netlist)?.into()), Capacity::DEFAULT),
            Some("aig") => (to_aiger, Capacity::SMALLEST),
            Some("aag") => (to_aiger_ascii, Capacity::SMALLEST),
            _ => {
                return Err(Report::error(format!(
                    "{} must end in .v, .btor2, .aig or .aag",
                    path.display()
                )));
            }
        };
    let (capacity, bypass) =
        (arguments.words.unwrap_or(default), arguments.plant.as_deref().map(bypass).transpose()?);
    let netlist = bypass.map_or_else(
        || zarf_hardware::netlist(capacity),
        |it| zarf_hardware::netlist_with(it, capacity),
    );
    files::write(path, writer(&netlist)?)?;

    let planted = bypass.map(|bypass| format!(", and the bypass `{bypass}`")).unwrap_or_default();
    let detail = format!(
        "{}, with a store of {}{planted}",
        path.display(),
        counted(capacity.words(), "word")
    );
    Ok(Report::new(Verdict::Written).summary(detail).field("words", capacity.words()))
}
