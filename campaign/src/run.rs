//! Running cases on several threads, with the result that one would give.
//!
//! Jobs claim batches of consecutive cases and always finish what they claim. Batches are added up
//! in the order of their indices, and only as far as the first failure.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::subject::Tester;
use crate::{Failure, Measures, Report, Shard, Stop, Subject, Tally, Violation, panics};

/// A batch should take about this long: a stop then comes promptly, and the lock is seldom taken.
const BATCH_TIME: Duration = Duration::from_millis(4);
const LARGEST_BATCH: u64 = 4096;
/// How many finished batches may wait for a slow one before them. It keeps memory flat.
const MOST_WAITING: usize = 1024;
const MOST_JOBS: usize = 1024;
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);
const STACK_BYTES: usize = 16 << 20;

/// Which cases to run, and how.
#[derive(Clone, Debug)]
pub struct Campaign {
    seed: u64,
    cases: u64,
    jobs: usize,
    shard: Shard,
    time: Option<Duration>,
    cancel: Cancel,
}

/// A switch that ends a campaign early, from any thread. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks the campaign to stop and report.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether that was asked.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a campaign has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The cases that have run.
    pub done: u64,
    /// The cases that are to run.
    pub planned: u64,
}

impl Campaign {
    /// The cases of a seed with the indices below `cases`, on one job.
    pub fn new(seed: u64, cases: u64) -> Campaign {
        Campaign { seed, cases, jobs: 1, shard: Shard::WHOLE, time: None, cancel: Cancel::new() }
    }

    /// Runs on this many threads: at least 1, and at most 1,024.
    #[must_use]
    pub fn with_jobs(self, jobs: usize) -> Campaign {
        Campaign { jobs: jobs.clamp(1, MOST_JOBS), ..self }
    }

    /// Runs only this part.
    #[must_use]
    pub fn with_shard(self, shard: Shard) -> Campaign {
        Campaign { shard, ..self }
    }

    /// Starts no more cases after this long.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Campaign {
        Campaign { time: Some(time), ..self }
    }

    /// Starts no more cases once this switch is on.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Campaign {
        Campaign { cancel, ..self }
    }

    /// The case of this index, or the panic that making it ends in.
    pub fn case<S: Subject>(&self, subject: &S, index: u64) -> Result<S::Case, Violation> {
        panics::catch(|| subject.case(self.seed, index))
    }

    /// Runs the cases up to the first that fails. `progress` is called on this thread, some ten times a second.
    pub fn run<S: Subject>(&self, subject: &S, mut progress: impl FnMut(Progress)) -> Report {
        let indices = self.shard.indices(self.cases);
        let shared = Shared::new(self, subject.measures(), indices.clone());
        let report_of = |ledger: &Ledger| Progress {
            done: ledger.counted - indices.start,
            planned: indices.end - indices.start,
        };
        thread::scope(|scope| {
            let spawn = |_: &usize| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, || shared.work(subject)).is_ok()
            };
            // Fewer threads than were asked for give the same result.
            if (0..self.jobs).take_while(spawn).count() == 0 {
                shared.work(subject);
            }
            loop {
                let (ledger, _) = shared
                    .over
                    .wait_timeout_while(shared.ledger(), PROGRESS_PERIOD, |now| !now.is_over())
                    .unwrap_or_else(PoisonError::into_inner);
                let (now, is_over) = (report_of(&ledger), ledger.is_over());
                drop(ledger);
                progress(now);
                if is_over {
                    break;
                }
            }
        });
        let ledger = shared.ledger();
        Report {
            seed: self.seed,
            total: self.cases,
            shard: self.shard,
            cases: report_of(&ledger).done,
            stop: ledger.stop.clone().unwrap_or(Stop::Complete),
            coverage: shared.measures.coverage(&ledger.tally),
            pairs: shared.measures.pairs_reached(&ledger.tally),
            counters: shared.measures.counts(&ledger.tally),
        }
    }
}

/// Consecutive cases that have run. Only the last can have failed.
struct Batch {
    indices: Range<u64>,
    tally: Tally,
    violation: Option<Violation>,
}

struct Ledger {
    unclaimed: Range<u64>,
    /// How many batches are claimed and not handed in.
    running: usize,
    /// Batches that wait for an earlier one, by their first index.
    waiting: BTreeMap<u64, Batch>,
    /// The index up to which `tally` counts.
    counted: u64,
    tally: Tally,
    stop: Option<Stop>,
}

impl Ledger {
    fn is_over(&self) -> bool {
        self.unclaimed.is_empty() && self.running == 0
    }

    fn close(&mut self) {
        self.unclaimed.end = self.unclaimed.start;
    }

    fn hand_in(&mut self, batch: Batch) {
        self.running -= 1;
        if batch.violation.is_some() {
            self.close();
        }
        self.waiting.insert(batch.indices.start, batch);
        while !matches!(self.stop, Some(Stop::Failed(_)))
            && let Some(next) = self.waiting.remove(&self.counted)
        {
            self.tally.absorb(&next.tally);
            self.counted = next.indices.end;
            if let Some(violation) = next.violation {
                self.stop = Some(Stop::Failed(Failure { index: self.counted - 1, violation }));
            }
        }
    }
}

struct Shared<'a> {
    campaign: &'a Campaign,
    measures: Measures,
    started: Instant,
    ledger: Mutex<Ledger>,
    room: Condvar,
    over: Condvar,
}

impl<'a> Shared<'a> {
    fn new(campaign: &'a Campaign, measures: Measures, indices: Range<u64>) -> Shared<'a> {
        let ledger = Mutex::new(Ledger {
            counted: indices.start,
            unclaimed: indices,
            running: 0,
            waiting: BTreeMap::new(),
            tally: measures.tally(),
            stop: None,
        });
        let (room, over) = (Condvar::new(), Condvar::new());
        Shared { campaign, measures, started: Instant::now(), ledger, room, over }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work<S: Subject>(&self, subject: &S) {
        let (mut tester, mut size) = (Tester::new(subject), 1);
        while let Some(indices) = self.claim(size) {
            let started = Instant::now();
            let batch = self.run_batch(subject, &mut tester, indices);
            let next_size = if started.elapsed() < BATCH_TIME { size * 2 } else { size / 2 };
            size = next_size.clamp(1, LARGEST_BATCH);
            self.ledger().hand_in(batch);
            self.room.notify_all();
        }
        self.over.notify_all();
    }

    fn claim(&self, size: u64) -> Option<Range<u64>> {
        let is_full =
            |ledger: &mut Ledger| ledger.waiting.len() >= MOST_WAITING && ledger.running > 0;
        let mut ledger =
            self.room.wait_while(self.ledger(), is_full).unwrap_or_else(PoisonError::into_inner);
        if ledger.unclaimed.is_empty() {
            return None;
        }
        if let Some(stop) = self.reason_to_stop() {
            ledger.stop = Some(stop);
            ledger.close();
            return None;
        }
        let start = ledger.unclaimed.start;
        ledger.unclaimed.start = start.saturating_add(size).min(ledger.unclaimed.end);
        ledger.running += 1;
        Some(start..ledger.unclaimed.start)
    }

    fn reason_to_stop(&self) -> Option<Stop> {
        if self.campaign.cancel.is_cancelled() {
            return Some(Stop::Cancelled);
        }
        self.campaign.time.filter(|&time| self.started.elapsed() >= time).map(|_| Stop::OutOfTime)
    }

    fn run_batch<S: Subject>(
        &self,
        subject: &S,
        tester: &mut Tester<'_, S>,
        indices: Range<u64>,
    ) -> Batch {
        let mut tally = self.measures.tally();
        for index in indices.clone() {
            let case = self.campaign.case(subject, index);
            if let Err(violation) = case.and_then(|case| tester.test(&case, &mut tally)) {
                let indices = indices.start..index + 1;
                return Batch { indices, tally, violation: Some(violation) };
            }
        }
        Batch { indices, tally, violation: None }
    }
}
