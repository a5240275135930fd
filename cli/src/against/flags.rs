//! The flags of every command that questions another.

use std::time::Duration;

use zarf_campaign::Cancel;

use super::Peer;
use crate::files::shell_word;
use crate::report::Report;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[group(id = "peer")]
pub(crate) struct Flags {
    /// Test this shell command, which is your own simulator, testbench or checker: see docs/against.md
    #[arg(long, value_name = "COMMAND")]
    pub(crate) against: Option<String>,
    /// How long it may take to greet or to reply, before that is a hang [default: 10]
    #[arg(long, value_name = "SECONDS", requires = "against", value_parser = crate::fuzz::seconds)]
    timeout: Option<Duration>,
}

impl Flags {
    /// Starts the command, which must have been given.
    pub(crate) fn meet(&self, cancel: Cancel) -> Result<Peer, Report> {
        let command = self.against.as_deref().unwrap_or_default();
        Peer::meet(command, self.timeout.unwrap_or(DEFAULT_TIMEOUT), cancel)
    }

    pub(crate) fn spell(&self) -> Vec<String> {
        let command = self.against.iter().map(|it| format!("--against {}", shell_word(it)));
        command.chain(self.timeout.map(|it| format!("--timeout {}", it.as_secs_f64()))).collect()
    }
}
