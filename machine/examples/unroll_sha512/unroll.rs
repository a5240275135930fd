//! Writes SHA-512 out as Zarf source, from the formulas of FIPS 180-4.

use num_bigint::BigUint;

const VARIABLES: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];
const ROUNDS: usize = 80;
/// After this many rounds the variables have their own names again, so each function does that many.
const GROUP: usize = VARIABLES.len();
const WINDOW: usize = 16;

/// Expressions for the high and the low half of a 64-bit number.
#[derive(Clone)]
struct Wide(String, String);

impl Wide {
    fn named(name: &str) -> Wide {
        Wide(name.into(), format!("{name}'"))
    }

    fn constant(value: u64) -> Wide {
        Wide(format!("0x{:08X}", value >> 32), format!("0x{:08X}", value as u32))
    }

    fn rotated(&self, bits: u32) -> Wide {
        let (high, low) = if bits < 32 { (&self.0, &self.1) } else { (&self.1, &self.0) };
        Wide(funnel(high, low, bits % 32), funnel(low, high, bits % 32))
    }

    fn shifted(&self, bits: u32) -> Wide {
        Wide(format!("(shr {} {bits})", self.0), funnel(&self.1, &self.0, bits))
    }

    fn bitwise(&self, primitive: &str, other: &Wide) -> Wide {
        let half = |x, y| format!("({primitive} {x} {y})");
        Wide(half(&self.0, &other.0), half(&self.1, &other.1))
    }

    fn xor(&self, other: &Wide) -> Wide {
        self.bitwise("xor", other)
    }

    /// What a pair of functions, one for each half, give for this number.
    fn through(&self, function: &str) -> Wide {
        let Wide(high, low) = self;
        Wide(format!("({function} {high} {low})"), format!("({function}' {high} {low})"))
    }

    fn big_sigma(&self, [x, y, z]: [u32; 3]) -> Wide {
        self.rotated(x).xor(&self.rotated(y)).xor(&self.rotated(z))
    }
}

/// A word shifted right, with the bits of another coming in.
fn funnel(word: &str, incoming: &str, bits: u32) -> String {
    format!("(or (shr {word} {bits}) (shl {incoming} {}))", 32 - bits)
}

/// An expression as the right side of a `let`.
fn bare(expression: &str) -> &str {
    expression.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(expression)
}

/// The first 64 bits after the point of a root of each prime.
fn root_fractions(degree: u32) -> impl Iterator<Item = Wide> {
    let primes = (2u32..).filter(|&n| (2..n).all(|divisor| n % divisor != 0));
    primes.map(move |prime| {
        let root = (BigUint::from(prime) << (64 * degree)).nth_root(degree);
        Wide::constant(root.to_u64_digits()[0])
    })
}

fn halves(numbers: impl IntoIterator<Item = Wide>) -> Vec<String> {
    numbers.into_iter().flat_map(|Wide(high, low)| [high, low]).collect()
}

fn variables() -> Vec<String> {
    halves(VARIABLES.map(Wide::named))
}

fn scheduled(round: usize) -> Wide {
    Wide::named(&format!("w{round}"))
}

/// The words of the schedule that the rounds from this one on start with: those of the sixteen before.
fn window(round: usize) -> Vec<String> {
    let first = round.saturating_sub(WINDOW);
    halves((first..first + WINDOW).map(scheduled))
}

struct Source(String);

impl Source {
    fn line(&mut self, text: impl AsRef<str>) {
        self.0 += text.as_ref();
        self.0.push('\n');
    }

    fn rows(&mut self, indent: usize, items: &[String]) {
        for row in items.chunks(8) {
            self.line(format!("{:indent$}{}", "", row.join(" ")));
        }
    }

    fn bind(&mut self, name: &str, value: &Wide) -> Wide {
        self.line(format!("  let {name} = {} in", bare(&value.0)));
        self.line(format!("  let {name}' = {} in", bare(&value.1)));
        Wide::named(name)
    }

    /// Binds a sum. The carry is found from the low half of `y`, which must not be called `name`.
    fn add(&mut self, name: &str, x: &Wide, y: &Wide) -> Wide {
        self.line(format!("  let {name}' = add {} {} in", x.1, y.1));
        self.line(format!("  let {name} = add (add {} {}) (ltu {name}' {}) in", x.0, y.0, y.1));
        Wide::named(name)
    }

    fn small_sigma(&mut self, name: &str, [x, y, z]: [u32; 3]) {
        let input = Wide::named("x");
        let Wide(high, low) = input.rotated(x).xor(&input.rotated(y)).xor(&input.shifted(z));
        self.line(format!("\nfun {name} (x : Int) (x' : Int) : Int =\n  result {high}"));
        self.line(format!("\nfun {name}' (x : Int) (x' : Int) : Int =\n  result {low}"));
    }

    fn hash_functions(&mut self) {
        let (own, others) = (variables(), VARIABLES.map(|name| Wide::named(&format!("{name}2"))));
        self.line("\nfun initial_hash : Hash =\n  result (Hash");
        self.rows(4, &halves(root_fractions(2).take(VARIABLES.len())));
        self.line("  )\n\nfun write_hash (hash : Hash) : Int =");
        self.line(format!("  case hash of {{ Hash {} =>", own.join(" ")));
        for half in &own {
            self.line(format!("  let _ = putint 0 {half} in"));
        }
        self.line("  result 0 }\n\nfun add_hashes (one : Hash) (other : Hash) : Hash =");
        self.line(format!("  case one of {{ Hash {} =>", own.join(" ")));
        self.line(format!("  case other of {{ Hash {} =>", halves(others.clone()).join(" ")));
        for (name, other) in VARIABLES.into_iter().zip(&others) {
            self.add(name, &Wide::named(name), other);
        }
        self.line(format!("  result (Hash {}) }} }}", own.join(" ")));
    }

    fn compress(&mut self) {
        let own = variables().join(" ");
        self.line("\n-- Reads the next block, and runs the rounds. The last block ends with the length in bits.");
        self.line("fun compress (n : Int) (left : Int) (hash : Hash) : Hash =");
        self.line(format!("  case hash of {{ Hash {own} =>"));
        self.line(format!("  let w = word left in\n  let most = rounds_from_0 {own}"));
        self.rows(
            4,
            &(0..2 * WINDOW - 2).map(|word| format!("(w {})", 4 * word)).collect::<Vec<_>>(),
        );
        self.line("  in\n  case (is_last left) of {\n    0 => result (most (w 120) (w 124))");
        self.line("    else => result (most (shr n 29) (shl n 3))\n  } }");
    }

    fn group(&mut self, first: usize, constants: &[Wide]) {
        let parameters = [variables(), window(first)].concat();
        self.line(format!("\nfun rounds_from_{first}"));
        self.rows(4, &parameters.iter().map(|name| format!("({name} : Int)")).collect::<Vec<_>>());
        self.line("    : Hash =");
        for (round, constant) in (first..).zip(constants) {
            self.round(round, constant);
        }
        match first + GROUP {
            ROUNDS => self.line(format!("  result (Hash {})", variables().join(" "))),
            next => {
                self.line(format!("  result (rounds_from_{next}"));
                self.rows(4, &[variables(), window(next)].concat());
                self.line("  )");
            }
        }
    }

    fn schedule(&mut self, round: usize) {
        let name = format!("w{round}");
        let sum = self.add(&name, &scheduled(round - 2).through("sigma1"), &scheduled(round - 7));
        let part = self.add("t", &scheduled(round - 15).through("sigma0"), &scheduled(round - 16));
        self.add(&name, &sum, &part);
    }

    fn round(&mut self, round: usize, constant: &Wide) {
        self.line(format!("  -- Round {round}"));
        if round >= WINDOW {
            self.schedule(round);
        }
        let mut names = VARIABLES;
        names.rotate_right(round % GROUP);
        let [a, b, c, d, e, f, g, h] = names.map(Wide::named);
        let (new_e, new_a) = (names[3], names[7]);

        let t = self.add("t", &g.xor(&e.bitwise("and", &f.xor(&g))), &h);
        let s = self.bind("s", &e.big_sigma([14, 18, 41]));
        for term in [&s, constant, &scheduled(round)] {
            self.add("t", &t, term);
        }
        self.add(new_e, &d, &t);
        let s = self.bind("s", &a.big_sigma([28, 34, 39]));
        let majority = b.xor(&a.xor(&b).bitwise("and", &b.xor(&c)));
        let sum = self.add(new_a, &majority, &s);
        self.add(new_a, &sum, &t);
    }
}

/// The whole program.
pub(crate) fn source() -> String {
    let mut source = Source(include_str!("head.zarf.in").into());
    source.hash_functions();
    source.compress();
    source.small_sigma("sigma0", [1, 8, 7]);
    source.small_sigma("sigma1", [19, 61, 6]);
    let constants: Vec<Wide> = root_fractions(3).take(ROUNDS).collect();
    for (group, constants) in constants.chunks(GROUP).enumerate() {
        source.group(group * GROUP, constants);
    }
    source.0
}
