//! Running searches side by side, each on a thread with a deep stack and a Z3 context of its own.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use zarf_evidence::Diagnostic;
use zarf_isa::{FunctionId, Program};

use super::clock::Clock;
use super::search::{Job, Search};
use super::{Error, Flaw, Obstacle, Verdict};
use crate::symbolic::STACK_BYTES;

/// How long past its time a job may take to notice. Z3 can take minutes, and is then left to end by itself.
const GRACE: Duration = Duration::from_secs(1);

/// The first answer of any job, or else the obstacle that says most.
pub(super) fn race(
    program: &Program,
    functions: [FunctionId; 2],
    jobs: Vec<Job>,
    timeout: Duration,
    flaw: Option<Flaw>,
) -> Result<Verdict, Error> {
    let (program, clock, count) = (Arc::new(program.clone()), Clock::new(timeout), jobs.len());
    let (deadline, (sender, answers)) = (Instant::now() + clock.left() + GRACE, mpsc::channel());
    for job in jobs {
        let (program, own_clock, sender) = (program.clone(), clock.clone(), sender.clone());
        let work = move || {
            let run = || Search::new(&program, functions, flaw, own_clock.clone()).run(&job);
            let search = || if count > 1 { interruptibly(&own_clock, run) } else { run() };
            drop(sender.send(panic::catch_unwind(AssertUnwindSafe(search))));
        };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(|error| {
            clock.stop();
            Error::Thread(Diagnostic::new(format!("cannot start a thread: {error}")))
        })?;
    }
    drop(sender);
    let mut obstacles = Vec::new();
    let answer = (0..count).find_map(|_| {
        let answer = answers.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        match answer.unwrap_or(Ok(Verdict::Unknown(Obstacle::Timeout))) {
            Ok(Verdict::Unknown(obstacle)) => obstacles.push(obstacle),
            answer => return Some(answer),
        }
        None
    });
    clock.stop();
    // The other jobs end now, so that none is inside Z3 when the process exits.
    while answer.is_some() && answers.recv_timeout(GRACE).is_ok() {}
    let telling = obstacles.into_iter().max_by_key(|obstacle| match obstacle {
        Obstacle::NoProof => 0,
        Obstacle::Timeout => 1,
        Obstacle::Unfinished { .. } => 2,
        Obstacle::Finishing { .. } => 3,
    });
    let unknown = Verdict::Unknown(telling.unwrap_or(Obstacle::NoProof));
    Ok(answer.unwrap_or(Ok(unknown)).unwrap_or_else(|panic| panic::resume_unwind(panic)))
}

/// Does some work, and interrupts this thread's Z3 once another job has the answer.
fn interruptibly<T>(clock: &Clock, work: impl FnOnce() -> T) -> T {
    let context = z3::Context::thread_local();
    let (handle, (working, done)) = (&context.handle(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(5))
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                if clock.is_stopped() {
                    handle.interrupt();
                }
            }
        });
        let _working = working;
        work()
    })
}
