//! When to stop.
//!
//! The user's timeout is on the wall clock. The shares into which it is cut are of the thread's own processor time,
//! so that a busy machine makes a search slower, and does not make it start again and again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

/// The most by which a busy machine is taken to slow a thread.
const WORST_SLOWDOWN: f64 = 50.0;

#[derive(Clone, Debug)]
pub(super) struct Clock {
    started: Instant,
    deadline: Instant,
    /// The processor time that this thread will have used when its share ends.
    share_ends: Option<Duration>,
    /// By this, the job that has an answer stops the others.
    stopped: Arc<AtomicBool>,
}

fn used() -> Duration {
    ThreadTime::now().as_duration()
}

impl Clock {
    pub(super) fn new(time: Duration) -> Clock {
        // A year is as good as never, and far longer would overflow.
        let (started, time) = (Instant::now(), time.min(Duration::from_secs(365 * 86_400)));
        Clock { started, deadline: started + time, share_ends: None, stopped: Arc::default() }
    }

    /// A clock that runs out after this long, or with this one.
    pub(super) fn within(&self, time: Duration) -> Clock {
        Clock { deadline: self.deadline.min(Instant::now() + time), ..self.clone() }
    }

    /// A clock that runs out once this thread has done this much more work, or with this one.
    pub(super) fn allowing(&self, work: Duration) -> Clock {
        let ends = used() + work;
        Clock { share_ends: Some(self.share_ends.map_or(ends, |it| it.min(ends))), ..self.clone() }
    }

    /// About how long some work takes on the wall clock, at this thread's pace so far.
    pub(super) fn time_for(&self, work: Duration) -> Duration {
        let slowdown = self.started.elapsed().as_secs_f64() / used().as_secs_f64().max(1e-3);
        work.mul_f64(slowdown.clamp(1.0, WORST_SLOWDOWN))
    }

    /// On the wall clock.
    pub(super) fn left(&self) -> Duration {
        let left = self.deadline.saturating_duration_since(Instant::now());
        match self.share_ends {
            _ if self.is_stopped() => Duration::ZERO,
            Some(ends) => left.min(self.time_for(ends.saturating_sub(used()))),
            None => left,
        }
    }

    pub(super) fn is_up(&self) -> bool {
        self.left().is_zero()
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    pub(super) fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }
}
