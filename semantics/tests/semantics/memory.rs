//! What is charged as memory and what is given back, on runs that are short.

use crate::{all, both, fuelled, lazily, summary};

/// A `main` with this body, in which `*` stands for 100 zeros. `Wide` takes one argument more.
fn wide(body: &str) -> String {
    let fields = String::from_iter((0..=100).map(|it| format!(" f{it}")));
    format!("con Wide{fields}  fun main = {}", body.replace('*', &" 0".repeat(100)))
}

#[test]
fn a_written_word_counts_as_64_bytes() {
    let text = "fun main = let _ = putint 0 1 in result main";
    // The write that goes over the limit is the last.
    for (bytes, writes) in [(100 * 64 - 1, 100), (100 * 64, 101)] {
        for outcome in both(text, &fuelled().with_memory(bytes)) {
            assert_eq!((&*summary(&outcome), outcome.run.outputs.len()), ("out-of-memory", writes));
        }
    }
}

#[test]
fn what_a_run_holds_is_charged_at_about_its_size() {
    let fields = " _".repeat(101);
    // `f 50 x` holds 50 times this many words: in data, waiting arguments or waiting calls.
    // `less` takes some memory and gives it back, which must leave the rest charged.
    for (words, again) in [
        (100, "result (f m (Wide x *))".to_owned()),
        (100, "result (f m x *)".to_owned()),
        (100, format!("case x of {{ Wide{fields} => case (f m x) of {{ else => result 0 }} }}")),
        (4, "result (f m (Cons 0 x))".to_owned()),
        (4, "case (f m x) of { else => result 0 }".to_owned()),
    ] {
        let text = wide(&format!(
            "result (f 50 (Wide 0 *))
             fun f n x = case n of {{ 0 => result 0  else => let m = less n in {again} }}
             fun less n = let _ = Nil in result (sub n 1)"
        ));
        for (bytes, is_enough) in [(8, false), (if words < 100 { 160 } else { 48 }, true)] {
            let outcomes = all(&text, &fuelled().with_memory(50 * words * bytes + 2000));
            let fits = outcomes.each_ref().map(|it| summary(it) != "out-of-memory");
            assert_eq!(fits, [is_enough; 3], "{bytes} bytes a word: {again}");
        }
    }
}

#[test]
fn a_strict_run_gets_back_what_it_no_longer_holds() {
    for turn in ["result (f m)", "result (id f m)", "let _ = id (Cons (add 1) Nil) in result (f m)"]
    {
        let text = format!(
            "fun f n = case n of {{ 0 => result 7  else => let m = sub n 1 in {turn} }}
             fun main = result (f 100)"
        );
        let outcomes = both(&text, &fuelled().with_memory(1000));
        assert_eq!(outcomes.each_ref().map(summary), ["7"; 2], "{turn}");
    }
}

#[test]
fn a_lazy_run_that_piles_up_thunks_waiting_cases_or_unread_fields_runs_out_of_memory() {
    for body in [
        "result (f 0)  fun f x = result (f (Wide x *))",
        "let x = Wide 0 * in case (f x *) of { else => result 0 }  fun f x = result main",
        "let rec x = Wide x * in result x",
    ] {
        let outcome = lazily(&wide(body), &fuelled().with_memory(1 << 20));
        assert_eq!(summary(&outcome), "out-of-memory", "{body}");
    }
}

#[test]
fn a_lazy_run_frees_its_garbage_and_nothing_else() {
    // `churn` makes more garbage than memory may hold. Meanwhile each `id n` has just one holder: the
    // unread fields, a primitive, a `case`, a cycle, a thunk, a closure, the arguments left over or a call.
    let text = wide(
        "result (Cons (add hold (id 1)) (id 2))
         fun hold = result (wait (id 10) ring)
         fun wait a xs = case xs of { Cons _ _ => case box of { Cons t _ =>
           let f = closure in case (f 0 0) of { else =>
             let b = pass in case b of { else =>
               case xs of { Cons c _ => result (add (add a b) (add (add c t) (f 1 0))) } } } } }
         fun ring = let rec xs = Cons (id 100) xs in result xs
         fun box = let f = id add in result (Cons (f (id 1000) 0) 0)
         fun closure = result (pick (id 10000))
         fun pick x is_wanted y = case is_wanted of { 0 => result y  else => result x }
         fun pass = result (churn 800 (id 100000) (id 1000000))
         fun churn n x = case n of { 0 => result (add x)  else =>
           let _ = Wide n * in result (churn (sub n 1) x) }",
    );
    assert_eq!(summary(&lazily(&text, &fuelled().with_memory(320 << 10))), "Cons 1111111 2");
}

#[test]
fn a_value_on_its_way_back_keeps_its_fields() {
    // The update of `w` can set off a sweep, and by then nothing refers to `w`.
    let text = wide(&format!(
        "result (f 400 0)
         fun make n = result (Wide (id n) *)
         fun pass n = let w = make n in let _ = 0 in result w
         fun f n sum = case n of {{ 0 => result sum  else => case (pass n) of {{ Wide x{} =>
           let sum = add sum x in case sum of {{ else => result (f (sub n 1) sum) }} }} }}",
        " _".repeat(100)
    ));
    assert_eq!(summary(&lazily(&text, &fuelled())), "80200");
}
