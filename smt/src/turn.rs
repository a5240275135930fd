//! Sharing a few cores among more engines, and stopping them all.
//!
//! Each engine has a thread, but runs only while it holds one of `jobs` seats. It calls
//! [`Turn::tick`] often, which is where it gives up its seat or learns that the race is over.
//! The seat goes to the engine that has had the least time for its weight.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Cancel;

/// The race is over: someone won, time ran out, or the user cancelled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopped;

/// When to stop.
#[derive(Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel: Cancel,
    over: AtomicBool,
}

impl Limits {
    pub(crate) fn new(timeout: Option<Duration>, cancel: Cancel) -> Limits {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Limits { deadline, cancel, over: AtomicBool::new(false) }
    }

    pub(crate) fn finish(&self) {
        self.over.store(true, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.over.load(Relaxed) || self.cancel.is_cancelled() {
            return Err(Stopped);
        }
        Ok(())
    }
}

/// How much of the time an engine gets.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub(crate) weight: f64,
    /// It first runs when the others have had this many seconds for each unit of their weight.
    pub(crate) delay: f64,
}

pub(crate) struct Seats {
    queue: Mutex<Queue>,
    changed: Condvar,
}

struct Queue {
    free: usize,
    /// By engine: its time so far over its weight, if it is waiting.
    waiting: Vec<Option<f64>>,
}

impl Queue {
    fn first(&self) -> Option<usize> {
        let waiting = self.waiting.iter().enumerate().filter_map(|(id, time)| Some((id, (*time)?)));
        waiting.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(id, _)| id)
    }
}

impl Seats {
    pub(crate) fn new(jobs: usize, shares: &[Share]) -> Seats {
        let waiting = shares.iter().map(|share| Some(share.delay)).collect();
        Seats { queue: Mutex::new(Queue { free: jobs.max(1), waiting }), changed: Condvar::new() }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, queue: MutexGuard<'_, Queue>, id: usize) {
        let taken = |queue: &mut Queue| queue.free == 0 || queue.first() != Some(id);
        let mut queue =
            self.changed.wait_while(queue, taken).unwrap_or_else(PoisonError::into_inner);
        queue.free -= 1;
        queue.waiting[id] = None;
        if queue.free > 0 {
            self.changed.notify_all();
        }
    }
}

/// One engine's place in the race. Dropping it frees the seat.
pub(crate) struct Turn<'r> {
    pub(crate) limits: &'r Limits,
    seat: Option<(&'r Seats, usize)>,
    share: Share,
    used: Cell<Duration>,
    since: Cell<Instant>,
    ticks: Cell<u32>,
}

impl<'r> Turn<'r> {
    /// For work that has no rival.
    pub(crate) fn alone(limits: &'r Limits) -> Turn<'r> {
        Turn {
            limits,
            seat: None,
            share: Share { weight: 1.0, delay: 0.0 },
            used: Cell::default(),
            since: Cell::new(Instant::now()),
            ticks: Cell::new(0),
        }
    }

    /// Waits for the first turn of engine `id`.
    pub(crate) fn wait(limits: &'r Limits, seats: &'r Seats, id: usize, share: Share) -> Turn<'r> {
        seats.take(seats.queue(), id);
        let mut turn = Turn::alone(limits);
        (turn.seat, turn.share) = (Some((seats, id)), share);
        turn
    }

    /// Cheap enough for an inner loop: only one call in several reads the clock.
    #[inline]
    pub(crate) fn tick(&self) -> Result<(), Stopped> {
        self.ticks.set(self.ticks.get().wrapping_add(1));
        if self.ticks.get().is_multiple_of(8) { self.pause() } else { Ok(()) }
    }

    /// Lets another engine run, if this one has had its slice.
    pub(crate) fn pause(&self) -> Result<(), Stopped> {
        let slice =
            (self.used.get() / 10).clamp(Duration::from_millis(4), Duration::from_millis(100));
        if let Some((seats, id)) = self.seat
            && self.since.get().elapsed() >= slice
        {
            self.used.set(self.used());
            let mut queue = seats.queue();
            queue.free += 1;
            queue.waiting[id] =
                Some(self.share.delay + self.used.get().as_secs_f64() / self.share.weight);
            if queue.first() != Some(id) {
                seats.changed.notify_all();
            }
            seats.take(queue, id);
            self.since.set(Instant::now());
        }
        self.limits.check()
    }

    /// How long this engine has run.
    pub(crate) fn used(&self) -> Duration {
        self.used.get() + self.since.get().elapsed()
    }

    /// How long a call that cannot tick may hold the seat, if anyone is waiting for it. It grows
    /// with the time used, so restarting such a call wastes only a constant factor.
    pub(crate) fn allowance(&self) -> Option<Duration> {
        let (seats, _) = self.seat?;
        seats.queue().first()?;
        Some(self.used().max(Duration::from_secs_f64(0.1 * self.share.weight)))
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        if let Some((seats, _)) = self.seat {
            seats.queue().free += 1;
            seats.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn each_limit_stops_an_engine_within_a_few_ticks() {
        let stops = |limits: &Limits| {
            let turn = Turn::alone(limits);
            (0..8).any(|_| turn.tick().is_err())
        };
        let [open, finished, cancelled, late] =
            [1000, 1000, 1000, 0].map(|time| Limits::new(Some(time * SECOND), Cancel::default()));
        finished.finish();
        cancelled.cancel.cancel();
        assert_eq!(
            [open, finished, cancelled, late].each_ref().map(stops),
            [false, true, true, true]
        );
    }

    #[test]
    fn the_seat_goes_to_the_engine_with_the_least_time_for_its_weight() {
        let limits = Limits::default();
        let shares = [(100.0, 50.0), (1.0, 100.0)].map(|(weight, delay)| Share { weight, delay });
        let (seats, log) = (Seats::new(1, &shares), Mutex::new(Vec::new()));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let _turn = Turn::wait(&limits, &seats, 1, shares[1]);
                log.lock().unwrap().push("second");
            });
            let turn = Turn::wait(&limits, &seats, 0, shares[0]);
            assert_eq!(turn.allowance(), Some(10 * SECOND));
            for used in [4000, 6000] {
                log.lock().unwrap().push("first");
                turn.used.set(used * SECOND);
                turn.since.set(Instant::now() - SECOND);
                turn.pause().unwrap();
                assert!(turn.used() >= (used + 1) * SECOND);
            }
            assert_eq!(*log.lock().unwrap(), ["first", "first", "second"]);
            assert_eq!((turn.allowance(), seats.queue().free), (None, 0));
        });
        assert_eq!(seats.queue().free, 1);
    }

    #[test]
    fn two_engines_hold_two_seats_at_once() {
        let (limits, share) = (Limits::default(), Share { weight: 1.0, delay: 0.0 });
        let seats = Seats::new(2, &[share; 2]);
        std::thread::scope(|scope| {
            let second = scope.spawn(|| Turn::wait(&limits, &seats, 1, share).allowance());
            // Most often the second engine is waiting by then, and has to be woken.
            std::thread::sleep(Duration::from_millis(20));
            let _first = Turn::wait(&limits, &seats, 0, share);
            assert_eq!(second.join().unwrap(), None);
        });
    }
}
