//! Runs the emitted C under gcc's undefined-behaviour sanitizer, against the target's interpreter.
//! Both allocate at the same addresses, so they must agree on every bit of the result and of the memory.

use std::process::Command;

use super::schema::commas;
use crate::compile::c;
use crate::layout::words_for;
use crate::run::Call;
use crate::semantics::Meter;
use crate::target::Code;
use crate::typed::Module;

const FLAGS: [&str; 8] = [
    "-std=c11",
    "-pedantic",
    "-O1",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-fsanitize=undefined",
    "-fno-sanitize-recover=all",
];

const HARNESS: &str = r#"
#include <inttypes.h>
#include <stdio.h>
static uint64_t heap[WORDS], used;
static inline uint64_t claim(uint64_t bytes, uint64_t alignment) {
  uint64_t address = ((used ? used : 8) + alignment - 1) / alignment * alignment;
  used = address + bytes;
  return used > sizeof heap ? 0 : address;
}
static inline void show(const uint64_t *words, uint64_t count) {
  for (uint64_t i = 0; i < count; i++) printf("%" PRIx64 " ", words[i]);
}
#define RIBBIT_ALLOCATE(bytes, alignment) claim(bytes, alignment)
#define RIBBIT_POINTER(address) ((unsigned char *)heap + (address))
"#;

/// `Ok(false)` if there is no gcc. Each call must be one that ends.
pub(super) fn agrees(module: &Module, code: &Code, calls: Vec<Call>) -> Result<bool, String> {
    let (names, mut main, mut expected, mut most) =
        (c::names(module, code), String::new(), String::new(), 0);
    for mut call in calls {
        main += &statement(module, &names[call.function], &call);
        let result =
            call.on_target(code, &mut Meter::new(None, None)).map_err(|halt| halt.to_string())?;
        expected.extend(result.iter().chain(&call.memory.words).map(|word| format!("{word:x} ")));
        expected.push('\n');
        most = most.max(call.memory.words.len());
    }
    let text = format!(
        "#define WORDS {}{HARNESS}{}\nint main(void) {{\n{main}}}\n",
        most + 1,
        c::print(module, code)
    );
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let (source, binary) = (folder.path().join("case.c"), folder.path().join("case"));
    std::fs::write(&source, text).map_err(|error| error.to_string())?;
    let built = match Command::new("gcc").args(FLAGS).arg(&source).arg("-o").arg(&binary).output() {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(false),
        built => built.map_err(|error| error.to_string())?,
    };
    if !built.status.success() {
        return Err(format!("gcc says: {:.1000}", String::from_utf8_lossy(&built.stderr)));
    }
    let ran = Command::new(&binary).output().map_err(|error| error.to_string())?;
    if !ran.status.success() {
        return Err(format!(
            "the C ends with {}: {:.1000}",
            ran.status,
            String::from_utf8_lossy(&ran.stderr)
        ));
    } else if ran.stdout != expected.as_bytes() {
        return Err("the C and the target's interpreter leave different bits".to_owned());
    }
    Ok(true)
}

/// Sets up a call's memory, makes the call, and prints its result and the memory.
fn statement(module: &Module, name: &str, call: &Call) -> String {
    let function = &module.functions[call.function];
    let list = |words: &[u64]| commas(words.iter().map(|word| format!("{word:#x}u")));
    let mut words = &call.words[..];
    let argument = |&ty| {
        let width = module.layouts[ty].width;
        let own = words.split_off(..words_for(width)).unwrap_or_default();
        if own.len() == 1 {
            list(own)
        } else {
            format!("({}){{{{{}}}}}", c::c_type(width), list(own))
        }
    };
    let (arguments, width) =
        (commas(function.parameters.iter().map(argument)), module.layouts[function.result].width);
    let result = if words_for(width) == 1 { "(uint64_t[]){result}" } else { "result.word" };
    format!(
        "  {{ static const uint64_t start[] = {{{}}};\n    used = sizeof start - 8;\n    memset(heap, 0, sizeof heap);\n    \
         memcpy(heap, start, sizeof start);\n    {} result = {name}({arguments});\n    \
         show({result}, {});\n    show(heap, used / 8);\n    puts(\"\"); }}\n",
        list(&[&call.memory.words[..], &[0]].concat()),
        c::c_type(width),
        words_for(width),
    )
}
