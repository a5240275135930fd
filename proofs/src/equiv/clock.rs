//! When to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A deadline, and a flag by which the job that has an answer stops the others.
#[derive(Clone, Debug)]
pub(super) struct Clock {
    deadline: Instant,
    stopped: Arc<AtomicBool>,
}

impl Clock {
    pub(super) fn new(time: Duration) -> Clock {
        // A year is as good as never, and far longer would overflow.
        let time = time.min(Duration::from_secs(365 * 86_400));
        Clock { deadline: Instant::now() + time, stopped: Arc::default() }
    }

    /// A clock that runs out after this long, or with this one.
    pub(super) fn within(&self, time: Duration) -> Clock {
        Clock { deadline: Instant::now() + time.min(self.left()), stopped: self.stopped.clone() }
    }

    pub(super) fn left(&self) -> Duration {
        if self.stopped.load(Ordering::Relaxed) {
            return Duration::ZERO;
        }
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(super) fn is_up(&self) -> bool {
        self.left().is_zero()
    }

    pub(super) fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }
}
