//! `zarf fmt`

use std::path::PathBuf;

use zarf_evidence::Verdict;

use crate::calculus::Language;
use crate::console::Console;
use crate::files;
use crate::report::{Answer, Report, counted};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf fmt main.zarf
  zarf fmt --check *.zarf
  zarf fmt --print /dev/stdin < main.zarf

Only white space changes. If any file does not parse, none is written.
Verdicts: written; with --check, passed or failed")]
pub(crate) struct Arguments {
    /// .zarf files
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Write nothing, and fail if a file would change
    #[arg(long)]
    check: bool,
    /// Print the text, and leave the files as they are
    #[arg(long, conflicts_with = "check")]
    print: bool,
}

pub(crate) fn format(arguments: &Arguments, console: &mut Console) -> Answer {
    let mut texts = Vec::new();
    for path in &arguments.files {
        if Language::of_file(path).is_some() || path.extension().is_some_and(|it| it == "zbin") {
            return Err(Report::error(format!("{} is not Zarf source", path.display())));
        }
        let before = files::read(path)?;
        let after = zarf_isa::format(&mut console.sources, &path.to_string_lossy(), &before[..])?;
        texts.push((path, before != after.as_bytes(), after));
    }
    if arguments.print {
        let source: String = texts.into_iter().map(|it| it.2).collect();
        let lines = Vec::from_iter(source.strip_suffix('\n').map(str::to_owned));
        return Ok(Report { lines, ..Report::new(Verdict::Written) }.field("source", source));
    }
    texts.retain(|it| it.1);
    let changed: Vec<String> = texts.iter().map(|it| it.0.display().to_string()).collect();
    let extent = format!("{} of {}", changed.len(), counted(arguments.files.len(), "file"));
    let (verdict, summary) = if arguments.check {
        let verdict = if changed.is_empty() { Verdict::Passed } else { Verdict::Failed };
        (verdict, format!("{extent} would change"))
    } else {
        texts.iter().try_for_each(|(path, _, text)| files::write(path, text))?;
        (Verdict::Written, format!("{extent} changed"))
    };
    let report = Report::new(verdict).field("changed", &changed);
    Ok(Report { lines: changed, ..report }.summary(summary))
}
