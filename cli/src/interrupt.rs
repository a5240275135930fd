//! Ctrl-C.

use std::time::{Duration, Instant};

/// `timeout` and its like send the signal twice at once: to the process, and to its group.
const ECHO: Duration = Duration::from_millis(300);

/// Has the first Ctrl-C call `cancel`, and a second end the process. Only the first handler that is set works.
pub(crate) fn on_interrupt(cancel: impl Fn() + Send + 'static) {
    let mut first = None;
    // Without a handler Ctrl-C still ends the process, only with no report.
    let _ = ctrlc::set_handler(move || {
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(130);
        }
        cancel();
    });
}
