//! The limits of a search, its progress, and Ctrl-C.

use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use zarf_evidence::Diagnostic;
use zarf_proofs::claims::Spec;
use zarf_smt::{Engine, Options};

use crate::choice::find;
use crate::interrupt::on_interrupt;
use crate::report::{Report, counted};
use crate::solving::SolveFlags;

#[derive(clap::Args)]
#[group(id = "search")]
pub(super) struct Flags {
    /// auto, bmc (a shortest trace, and no proof), kind or ic3; docs/engines.md has more [default: auto]
    #[arg(long, value_name = "ENGINE")]
    engine: Option<String>,
    #[command(flatten)]
    limits: SolveFlags,
    /// Answer `unknown` after searching this many cycles
    #[arg(long, value_name = "CYCLES")]
    depth: Option<usize>,
    /// Search the netlist as it was read
    #[arg(long)]
    no_simplify: bool,
}

/// A search that has begun. Its progress shows on a terminal until it is dropped.
pub(super) struct Search {
    options: Options,
    start: Instant,
    spinner: ProgressBar,
}

impl Search {
    pub(super) fn begin(flags: &Flags, spec: &Spec) -> Result<Search, Report> {
        let mut options = flags.limits.options(spec.timeout, spec.jobs)?;
        if let Some(name) = flags.engine.as_ref().or(spec.engine.as_ref()) {
            options.engine = engine(name)?;
        }
        (options.max_cycles, options.simplify) = (flags.depth.or(spec.depth), !flags.no_simplify);

        let cancel = options.cancel.clone();
        on_interrupt(move || cancel.cancel());
        let style = ProgressStyle::with_template("{spinner} {elapsed} {msg}")
            .expect("the template is valid");
        let spinner =
            ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style);
        spinner.enable_steady_tick(Duration::from_millis(200));
        let shown = spinner.clone();
        options.progress = Some(Arc::new(move |progress| {
            shown.set_message(format!(
                "{}: nothing found in {}",
                progress.engine,
                counted(progress.cycles, "cycle")
            ));
        }));
        Ok(Search { options, start: Instant::now(), spinner })
    }

    pub(super) fn announce(&self, stage: &'static str) {
        self.spinner.set_message(stage);
    }

    /// The engines' options, with what is left of the timeout.
    pub(super) fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout =
            options.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        options
    }

    /// Whether the timeout has passed, or Ctrl-C was pressed.
    pub(super) fn is_over(&self) -> Arc<dyn Fn() -> bool + Send + Sync> {
        let (cancel, timeout, start) =
            (self.options.cancel.clone(), self.options.timeout, self.start);
        Arc::new(move || {
            cancel.is_cancelled() || timeout.is_some_and(|timeout| start.elapsed() >= timeout)
        })
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.spinner.finish_and_clear();
    }
}

fn engine(name: &str) -> Result<Engine, Diagnostic> {
    find(["engine", "engines"], name, Engine::ALL.iter().copied(), Engine::name)
}
