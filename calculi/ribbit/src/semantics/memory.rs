//! The target's memory: blocks of 64-bit words that are written once, with bit 0 lowest.

use rustc_hash::FxHashMap;

use crate::layout::words_for;
use crate::limits::WORDS;
use crate::value::ones;

/// Addresses count bytes. A block comes after all that it points to, and none is at 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memory {
    pub words: Vec<u64>,
    lengths: FxHashMap<u64, usize>,
    strings: FxHashMap<String, u64>,
}

impl Memory {
    pub(crate) fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// The address of a new block, for a pointer of this width with so many spare bits, unless there is no room.
    pub(crate) fn allocate(&mut self, block: &[u64], width: u32, spare: u32) -> Option<u64> {
        let start = self.words.len().max(1).next_multiple_of(1 << spare.saturating_sub(3));
        let address = start as u64 * 8;
        (start + block.len() <= WORDS && address <= ones(width)).then_some(())?;
        self.words.resize(start, 0);
        self.words.extend_from_slice(block);
        self.lengths.insert(address, block.len());
        Some(address)
    }

    /// The address of a string's bytes, which end with a zero. Compiled code sees only the address, so two copies of
    /// a string in one value must have the same.
    pub(crate) fn string(&mut self, text: &str) -> Option<u64> {
        if let Some(&address) = self.strings.get(text) {
            return Some(address);
        }
        let mut words = vec![0; text.len() / 8 + 1];
        for (index, byte) in text.bytes().enumerate() {
            words[index / 8] |= u64::from(byte) << (index % 8 * 8);
        }
        let address = self.allocate(&words, 64, 0)?;
        self.strings.insert(text.to_owned(), address);
        Some(address)
    }

    /// The block that starts at an address.
    pub(crate) fn block(&self, address: u64) -> Option<&[u64]> {
        self.lengths.get(&address).map(|&length| &self.words[address as usize / 8..][..length])
    }
}

/// At most 64 bits.
pub(crate) fn read(words: &[u64], offset: u32, width: u32) -> u64 {
    let word = |index: u32| u128::from(words.get(index as usize).copied().unwrap_or(0));
    ((word(offset / 64) | word(offset / 64 + 1) << 64) >> (offset % 64)) as u64 & ones(width)
}

/// Any number of bits.
pub(crate) fn slice(words: &[u64], offset: u32, width: u32) -> Vec<u64> {
    (0..words_for(width) as u32)
        .map(|word| read(words, offset + 64 * word, (width - 64 * word).min(64)))
        .collect()
}

pub(crate) fn write(words: &mut [u64], offset: u32, width: u32, bits: &[u64]) {
    for low in (0..width).step_by(64) {
        let (at, count) = (offset + low, (width - low).min(64));
        let mask = u128::from(ones(count)) << (at % 64);
        let moved = u128::from(read(bits, low, count)) << (at % 64);
        for (word, half) in words[at as usize / 64..].iter_mut().zip([0, 64]) {
            *word = *word & !((mask >> half) as u64) | (moved >> half) as u64;
        }
    }
}

/// With as many digits as the width needs.
pub(crate) fn hex(words: &[u64], width: u32) -> String {
    let digits =
        (0..width.div_ceil(4).max(1)).rev().map(|digit| format!("{:x}", read(words, 4 * digit, 4)));
    format!("0x{}", digits.collect::<String>())
}

/// Reads a number in hex, binary or decimal as so many bits.
pub(crate) fn parse_bits(text: &str, width: u32) -> Result<Vec<u64>, String> {
    let text = text.trim().replace('_', "").to_ascii_lowercase();
    let prefixed = [("0x", 16), ("0b", 2)]
        .iter()
        .find_map(|&(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&text, 10));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("expected a number after `raw:`, such as `raw:0x13`".to_owned());
    }
    let mut words = vec![0; words_for(width)];
    for digit in digits.chars().filter_map(|digit| digit.to_digit(radix)) {
        let mut carry = u128::from(digit);
        for word in &mut words {
            carry += u128::from(*word) * u128::from(radix);
            (*word, carry) = (carry as u64, carry >> 64);
        }
        if carry != 0 || read(&words, width, 64) != 0 {
            return Err(format!("the number is too wide for the layout's {width} bits"));
        }
    }
    Ok(words)
}
