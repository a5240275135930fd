//! The collector's share of a call: how often it may run, and what each run may cost.

use zarf_machine::strict::{MAX_HEAP, State};

use super::cost::{Cost, cycles};
use super::sizes::Size;
use super::{Options, Plant};

/// The size at which the machine first collects a heap that grows. A test compares it with the machine's.
const FIRST_HEAP: u128 = 1 << 15;

/// The collector's share of a [`Bound`](super::Bound).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collector {
    /// Its cycles in all.
    pub cycles: u128,
    /// How often it may run.
    pub collections: u128,
    /// The most words that are live then: as given, or else the arguments' and all that the call allocates.
    /// None if that has no limit but the size of the heap.
    pub live: Option<u128>,
    /// The bound holds only for arguments of at most this many words. Larger ones leave the call no room in the heap.
    /// None if it holds for all.
    pub argument_words: Option<u128>,
    /// One collection takes at most this many cycles, and [`Collector::per_word`] for each live word.
    pub fixed: u128,
    /// What each live word may add.
    pub per_word: u128,
}

/// `arguments` is None if their types do not limit them.
pub(super) fn share(
    cost: &Cost,
    largest_object: usize,
    arguments: Option<Size>,
    options: &Options,
) -> Collector {
    let forward = cycles(State::GcForward, 1);
    let per_word = cycles(State::GcMove, 1).max(cycles(State::GcField, 1) + forward);
    let is_free = options.plant == Some(Plant::FreeRoots);
    let per_root = if is_free { 0 } else { cycles(State::GcRoot, 1) + forward };
    let fixed_at = |stack: u64| {
        cycles(State::GcStart, 1) + (u128::from(stack) + options.stack as u128) * per_root
    };

    // With a live size given, the heap may hold more than the call can reach.
    let own = arguments.filter(|_| options.live.is_none());
    let live = options.live.map(|words| words as u128);
    let live = live.or(own.map(|size| size.words.saturating_add(cost.words)));
    let limit = options.heap.map_or(MAX_HEAP, |words| words.min(MAX_HEAP)) as u128;
    let most_live = live.map_or(limit, |words| words.min(limit));

    // The cycles of some collections, given the weight that the call has allocated before each, summed.
    let cost_of = |collections: u128, stack: u64, allocated: u128| {
        let by_words = collections.saturating_mul(most_live * per_word);
        let by_objects = own.map_or(u128::MAX, |size| {
            collections.saturating_mul(size.weight).saturating_add(allocated)
        });
        collections.saturating_mul(fixed_at(stack)).saturating_add(by_words.min(by_objects))
    };

    let first_size = if options.heap.is_some() { limit } else { FIRST_HEAP };
    let has_room = options.live.is_none() && live.unwrap_or(cost.words) <= first_size;
    let forced = if has_room || options.plant == Some(Plant::RoomyHeap) {
        0
    } else {
        let between = room(options, most_live, limit).saturating_sub(largest_object as u128) + 1;
        cost.objects.min((cost.words / between).saturating_add(1))
    };
    let cycles = cost_of(cost.gcs, cost.stack_at_gc.unwrap_or(0), cost.weight_at_gcs)
        .saturating_add(cost_of(forced, cost.stack, forced.saturating_mul(cost.weight)));
    let fixed = fixed_at(cost.stack);
    let argument_words =
        (has_room && live.is_none() && cost.words > 0).then(|| first_size - cost.words);
    Collector {
        cycles,
        collections: cost.gcs.saturating_add(forced),
        live,
        argument_words,
        fixed,
        per_word,
    }
}

/// The fewest words that are free after a collection for want of room.
fn room(options: &Options, live: u128, limit: u128) -> u128 {
    match options.heap {
        Some(_) => limit - live,
        // It grows to three times what is live, so at least two thirds of it are free.
        None => FIRST_HEAP.saturating_sub(live).max(2 * FIRST_HEAP / 3).min(limit - live),
    }
}
