//! The examples, against the GNU assembler, Zarf's assembler, and what the paper says.

use std::process::Command;

use zarf_campaign::Rng;
use zarf_evidence::{Calculus, Request, Sources};
use zarf_explorer::{Document, Draw, Scene};
use zarf_isa::word::{self, Opcode, Source};
use zarf_ribbit::Program;

use crate::{accepted, example, field, output, request, run, value};

/// An instruction for the assembler and as a value, with what `get_dest` and `is_compressible` should say.
fn instruction(rng: &mut Rng) -> (String, String, usize, bool) {
    let [a, b, c] =
        [(); 3].map(|()| if rng.percent(60) { rng.one_of([0, 1, 8, 15]) } else { rng.below(32) });
    let (any, far) = (rng.below(4096) as i32 - 2048, rng.below(1 << 20) as i32 - (1 << 19));
    let (imm, off) =
        (rng.one_of([any, any, any & 0x3e0, 63, 64]), rng.one_of([far, far, 4095, 4096]));
    let short = |register| (8..16).contains(&register);
    match rng.below(4) {
        0 => (
            format!("add x{a}, x{b}, x{c}"),
            format!("Add(X{a}, X{b}, X{c})"),
            a,
            a == b && b != 0 && c != 0,
        ),
        1 => (
            format!("addi x{a}, x{b}, {imm}"),
            format!("Addi(X{a}, X{b}, {imm})"),
            a,
            a == b && b != 0 && imm < 64,
        ),
        2 => (
            format!("jal x{a}, . + {}", 2 * off),
            format!("Jal(X{a}, {off})"),
            a,
            a == 1 && off < 4096,
        ),
        _ => (
            format!("sw x{b}, {imm}(x{a})"),
            format!("Sw(X{a}, X{b}, {imm})"),
            0,
            short(a) && short(b) && imm & 0xc1f == 0,
        ),
    }
}

#[test]
fn riscv_words_are_those_of_the_gnu_assembler() {
    let (program, folder, mut rng) =
        (accepted(&example("riscv")), tempfile::tempdir().unwrap(), Rng::for_case(1, 0));
    let cases: Vec<_> = (0..1000).map(|_| instruction(&mut rng)).collect();
    let text: String = cases.iter().map(|(line, ..)| format!("{line}\n")).collect();
    std::fs::write(folder.path().join("a.s"), text).unwrap();
    // The linker fills in the offsets of jumps.
    for line in [
        "as -march=rv32i -mno-relax a.s -o a.o",
        "ld -m elf32lriscv -e 0 -Ttext=0x200000 a.o -o a",
        "objcopy -O binary -j .text a a.bin",
    ] {
        let (tool, arguments) = line.split_once(' ').unwrap();
        output(
            Command::new(format!("riscv64-linux-gnu-{tool}"))
                .args(arguments.split(' '))
                .current_dir(&folder),
        );
    }
    let bytes = std::fs::read(folder.path().join("a.bin")).unwrap();
    assert_eq!(bytes.len(), 4 * cases.len());
    for ((line, spelt, destination, compressible), bytes) in cases.iter().zip(bytes.chunks(4)) {
        let word = format!("{:#010x}", u32::from_le_bytes(bytes.try_into().unwrap()));
        let raw = &format!("raw:{word}")[..];
        assert_eq!(field(&run(&program, "identity", &[spelt]), "raw"), word, "{line}");
        assert_eq!(value(&program, "identity", &[raw]), *spelt);
        assert_eq!(value(&program, "get_dest", &[raw]), format!("X{destination}"));
        assert_eq!(value(&program, "is_compressible", &[raw]) == "True", *compressible, "{line}");
    }
}

/// What `zarf-isa` says that a word is, as a value, and how many extension words follow it.
fn described(bits: u32) -> Option<(String, usize)> {
    let (count, index, code) =
        (word::COUNT.get_signed(bits), word::INDEX.get_signed(bits), word::SOURCE.get(bits));
    let operand = Source::from_code(code).map(|source| format!("{source:?}({index})"));
    let spelt = match (Opcode::of(bits)?, count, code, index) {
        (Opcode::Let, ..) => format!("Let({}, {count})", operand?),
        (opcode @ (Opcode::Case | Opcode::Result), 0, ..) => format!("{opcode:?}({})", operand?),
        (Opcode::PatternConstructor, _, 0, _) => format!("IsConstructor({index}, {count})"),
        (Opcode::PatternLiteral, _, 0, _) => format!("IsLiteral({index}, {count})"),
        (Opcode::Close, 0, word::CLOSE_ELSE, 0) => "Else".to_owned(),
        (Opcode::Close, 0, word::CLOSE_END, 0) => "End".to_owned(),
        (Opcode::Rec, 0, 0, _) => format!("Rec({index})"),
        _ => return None,
    };
    let long = [
        word::COUNT.get(bits) == word::COUNT.all_ones(),
        word::INDEX.get(bits) == word::INDEX.most_negative(),
    ];
    Some((spelt, long.into_iter().filter(|&long| long).count()))
}

#[test]
fn zarf_words_are_those_of_the_isa() {
    let (program, mut rng) = (accepted(&example("zarf")), Rng::for_case(2, 0));
    for _ in 0..4000 {
        let [any, count, index] = [(); 3].map(|()| rng.bits() as u32);
        let bits = word::INDEX.set(
            word::COUNT.set(any, rng.one_of([0, 0, 0x3ff, count])),
            rng.one_of([0, 0x8000, index]),
        );
        let raw = &format!("raw:{bits:#x}")[..];
        let Some((spelt, extensions)) = described(bits) else {
            assert!(run(&program, "identity", &[raw]).summary.contains("encode no value"), "{raw}");
            continue;
        };
        assert_eq!(value(&program, "identity", &[raw]), spelt);
        assert_eq!(field(&run(&program, "identity", &[&spelt]), "raw"), format!("{bits:#010x}"));
        assert_eq!(value(&program, "extension_words", &[raw]), extensions.to_string());
    }
}

#[test]
fn an_assembled_zarf_function_reads_back() {
    let source: zarf_isa::Program =
        "fun main : Int = let x = getint 0 in case x of { 5 => result -1 else => result x }"
            .parse()
            .unwrap();
    let (binary, program) = (zarf_isa::assemble(&source).unwrap(), accepted(&example("zarf")));
    let image = binary.image();
    let read =
        |back: usize| value(&program, "identity", &[&format!("raw:{}", image[image.len() - back])]);
    assert_eq!(
        [7, 5, 4, 3, 2, 1].map(read),
        [
            "Let(Itable(21), 1)",
            "Case(Local(0))",
            "IsLiteral(5, 1)",
            "Result(Literal(-1))",
            "Else",
            "Result(Local(0))"
        ]
    );
}

#[test]
fn the_papers_programs_give_its_results() {
    let (expressions, lists) = (accepted(&example("expressions")), accepted(&example("lists")));
    let sum = r#"Plus(Plus(I(1), I(2)), Plus(V("é \"x\""), Plus(I(-5), I(1))))"#;
    assert_eq!(value(&expressions, "eval", &[sum]), r#"Plus(I(3), Plus(V("é \"x\""), I(-4)))"#);
    assert_eq!(value(&expressions, "convert", &[sum]), sum);
    assert_eq!(
        field(&run(&expressions, "eval", &["Plus(I(1), I(2))"]), "raw"),
        "0x0000000300000001"
    );
    let list = |items: std::ops::Range<i32>| {
        items.rev().fold("Nil".to_owned(), |rest, item| format!("Cons({item}, {rest})"))
    };
    for end in 1..8 {
        assert_eq!(value(&lists, "tail", &[&list(0..end)]), list(1..end));
        assert_eq!(
            ["pack", "unpack"].map(|call| value(&lists, call, &[&list(0..end)])),
            [list(0..end), list(0..end)]
        );
        assert_eq!(value(&lists, "sum", &[&list(0..end)]), (0..end).sum::<i32>().to_string());
    }
}

#[test]
fn the_explorer_lays_a_value_over_its_fields_and_shows_the_tree() {
    let mut sources = Sources::new();
    let file = sources.add("riscv.rbt", example("riscv"));
    let program = Program::parse(&sources, file).unwrap();
    let page = |request: &Request| {
        let views = program.views(&Scene::new(&sources, request, None));
        views.into_iter().fold(Document::new("", "", ""), Document::view).to_html()
    };
    let asked = page(&request("is_compressible", &["raw:0x002121a3"]));
    for part in
        ["Decision tree of is_compressible", "o = Sw(X2, X2, 3)", ".Sw.2.[0, 5]", "00011", "0x6f"]
    {
        assert!(asked.contains(part), "{part}");
    }
    assert!(page(&Request::default()).contains(".Jal.1.[11, 8]"));
}
