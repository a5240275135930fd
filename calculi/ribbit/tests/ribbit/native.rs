//! The emitted C, as a user would build and call it.

use std::process::Command;

use zarf_evidence::{Calculus, Request};

use crate::{accepted, example, output};

/// What a program prints that includes the compiled text, and has this `main`.
fn printed(text: &str, main: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a.c"),
        accepted(text).compile("c", &Request::default()).unwrap(),
    )
    .unwrap();
    std::fs::write(
        folder.path().join("main.c"),
        format!("#include <stdio.h>\n#include \"a.c\"\nint main(void) {{ {main} }}"),
    )
    .unwrap();
    let flags = [
        "-O2",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=undefined",
        "-fno-sanitize-recover=all",
        "main.c",
        "-o",
        "main",
    ];
    output(Command::new("gcc").args(flags).current_dir(&folder));
    output(&mut Command::new(folder.path().join("main")))
}

#[test]
fn the_examples_compile_without_a_warning_and_run() {
    let text = ["riscv", "expressions", "lists", "zarf"].map(example).concat().replacen(
        "fn identity",
        "fn same",
        1,
    );
    let main = r#"
        uint64_t block[2] = {5 | (uint64_t)6 << 32, 7 << 2 | 1}, list = (uint64_t)(uintptr_t)block | 2;
        printf("%d %d ", rbt_get_dest(0x003100b3), rbt_is_compressible(0x00310113));
        printf("%u", rbt_sum(rbt_pack(rbt_unpack(rbt_incr_head(rbt_tail(list))))));"#;
    assert_eq!(printed(&text, main), "1 1 14");
}

#[test]
fn the_examples_need_no_warning_turned_off() {
    let compiled = |text: &str| {
        String::from_utf8(accepted(text).compile("c", &Request::default()).unwrap()).unwrap()
    };
    assert!(!compiled(&example("riscv")).contains("#pragma"));
    let text = compiled(&["expressions", "lists"].map(example).concat());
    let bare: Vec<&str> = text.lines().filter(|line| !line.starts_with("#pragma")).collect();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), bare.join("\n") + "\n").unwrap();
    for level in ["-O0", "-O2"] {
        let flags = [level, "-Wall", "-Wextra", "-Werror", "-c", "a.c"];
        output(Command::new("gcc").args(flags).current_dir(&folder));
    }
}

#[test]
fn names_that_c_has_taken_do_no_harm() {
    let text = "
        struct NULL { int: i64, char: i8 } represented as &<32, 0>({{_.int as i64, _.char as i8}})
        struct Wide { a: i64, b: i8 }
        fn main(return: i8, r0: i8) -> i8 { return }
        fn abort(a0: i8) -> NULL { NULL(1, a0) }
        fn memcpy(x: NULL) -> (i64, i8) { x }
        fn f'(x: Wide) -> i8 { x.b }
        fn f_prime() -> Bool { 1 == 1 }
        fn ribbit_load(x: i8) -> i8 { ribbit_load(x) }";
    let main =
        r#"printf("%d %d", rbt_f_prime_(rbt_memcpy(rbt_abort(rbt_main(9, 0)))), rbt_f_prime());"#;
    assert_eq!(printed(text, main), "9 1");
}
