//! `zarf completions`

use clap_complete::Shell;
use zarf_evidence::Verdict;

use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zarf completions bash > ~/.local/share/bash-completion/completions/zarf
  zarf completions zsh > ~/.zfunc/_zarf
  zarf completions fish > ~/.config/fish/completions/zarf.fish")]
pub(crate) struct Arguments {
    /// The shell to write for
    shell: Shell,
}

pub(crate) fn completions(arguments: &Arguments, mut command: clap::Command) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "zarf", &mut script);
    let script = String::from_utf8_lossy(&script);
    Report::new(Verdict::Written).field("script", &script).line(script.trim_end())
}
