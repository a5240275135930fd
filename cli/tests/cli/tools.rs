//! `init`, `doctor`, `completions`, `fmt` and `--junit`.

use std::process::Command;

use xml::reader::{EventReader, XmlEvent};

use crate::{Folder, in_repository};

#[test]
fn a_new_project_does_what_its_readme_says() {
    let folder = Folder::new();
    assert_eq!(folder.verdict("init"), "written");
    assert_eq!(folder.verdict("check examples/crc32.zarf"), "accepted");
    assert_eq!(folder.verdict("fmt --check main.zarf examples/icd.zarf"), "passed");
    let readme = String::from_utf8(folder.read("README.md")).unwrap();
    let commands = readme.lines().filter_map(|line| line.strip_prefix("zarf ")?.split('#').next());
    let verdicts: Vec<String> = commands.map(|line| folder.verdict(line)).collect();
    assert_eq!(verdicts, ["finished", "verified", "passed", "written", "passed"]);

    assert!(folder.text("init").starts_with("written: 0 files"));
    folder.write("main.zarf", "mine");
    assert_eq!(folder.verdict("init"), "error");
    assert_eq!(folder.read("main.zarf"), b"mine");
}

#[test]
fn the_doctor_tells_found_from_missing() {
    let folder = Folder::new();
    let yosys = &folder.json("doctor")["programs"][0];
    assert!(yosys["version"].as_str().unwrap().starts_with("Yosys"), "{yosys}");
    let output = folder.command(["doctor"]).env("PATH", folder.path("")).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success() && text.contains("missing") && !text.contains("found"),
        "{text}"
    );
}

#[test]
fn bash_completes_commands_and_flags() {
    let folder = Folder::new();
    folder.write("zarf.bash", folder.text("completions bash"));
    let script = "source zarf.bash; COMP_WORDS=(zarf run --eng); COMP_CWORD=2; _zarf zarf --eng run; echo ${COMPREPLY[@]}";
    let output = Command::new("bash").args(["-c", script]).current_dir(folder.path("")).output();
    assert_eq!(output.unwrap().stdout, b"--engine\n");
}

const TIDY: &str = "\
-- heading

use list
port in 0 trusted
data T a = A
  | B (List a) -- é

fun f (port : Int) : Int =
  case (add port 1) of {
    0 => result 1   -- aligned
    -- own line
    else =>
      let y = add port
        2 in
      result (add y -1)
    -- last
  }
fun main : Int =
  case A of { else =>
  let x = f 1 in
  result x }
";

#[test]
fn fmt_changes_only_white_space_and_then_nothing() {
    let untidy = "\n\n-- heading  \n\n\n\nuse list port in 0 trusted data T a=A\n|B( List a ) -- é\n\n\
        fun f(port:Int):Int=case(add port 1)of{0=>result 1   -- aligned\n-- own line\n\
        \telse=>let y=add port\n2 in result(add y -1)\n-- last\n}fun main:Int=case A of{else=>let x=f 1 in result x}";
    let folder = Folder::with("a.zarf", untidy);
    assert_eq!(folder.text("fmt --print a.zarf"), TIDY);
    assert_eq!(folder.verdict("fmt --check a.zarf"), "failed");
    folder.write("broken.zarf", "fun main : Int =");
    assert_eq!(folder.json("fmt a.zarf broken.zarf")["errors"][0]["file"], "broken.zarf");
    assert_eq!(folder.read("a.zarf"), untidy.as_bytes());

    assert_eq!(folder.json("fmt a.zarf")["changed"][0], "a.zarf");
    assert_eq!(folder.read("a.zarf"), TIDY.as_bytes());
    folder.write("windows.zarf", format!("\u{feff}{}", TIDY.replace('\n', "\r\n")));
    assert_eq!(folder.verdict("fmt --check a.zarf windows.zarf"), "passed");
}

#[test]
fn fmt_restores_the_layout_of_an_example() {
    let folder = Folder::new();
    let source = folder.text(&format!("disasm {}", in_repository("examples/dijkstra.zarf")));
    folder.write(
        "flat.zarf",
        source.lines().map(|line| line.trim().to_owned() + "\n").collect::<String>(),
    );
    assert_eq!(folder.text("fmt --print flat.zarf"), source);
}

/// The elements inside each `testcase`. It panics on what is not XML.
fn marks(xml: &[u8]) -> Vec<String> {
    let names = EventReader::new(xml).into_iter().filter_map(|event| match event.unwrap() {
        XmlEvent::StartElement { name, .. } => Some(name.local_name),
        _ => None,
    });
    names.filter(|name| !name.starts_with("test")).collect()
}

#[test]
fn junit_has_a_case_for_each_stage_or_claim() {
    let folder = Folder::with("<a&\"\u{1}.arith", "(+ 1 true) ; </failure> ]]>");
    folder.write("sum.arith", "(+ 1 (+ 2 3))");
    folder.write("two.aag", "aag 1 1 0 0 0 2\n2\n0\n2\n");
    for (line, expected) in [
        ("check <a&\"\u{1}.arith", &["failure"][..]),
        ("bound sum.arith main", &["error"]),
        ("check missing.zarf", &["error"]),
        ("check sum.arith", &["system-out"]),
        ("check sum.arith --bogus", &["error"]),
        ("verify sum.arith --fuel 2", &["system-out", "system-out", "error", "error"]),
        ("prove two.aag", &["system-out", "failure"]),
    ] {
        folder.json(&format!("{line} --junit out.xml"));
        assert_eq!(marks(&folder.read("out.xml")), expected, "{line}");
    }
    assert_eq!(folder.verdict("check sum.arith --junit sum.arith"), "error");
    assert_eq!(folder.verdict("check sum.arith --junit none/out.xml"), "error");
}

#[test]
fn a_disk_that_fills_leaves_the_earlier_file_whole() {
    let folder =
        Folder::with("wide.zarf", format!("fun main:Int={} result 1", "let x=1 in ".repeat(500)));
    let before = folder.read("wide.zarf");
    for (line, output) in [
        ("asm wide.zarf -o old.zbin", "old.zbin"),
        ("explore wide.zarf -o old.html", "old.html"),
        ("beu -o old.v", "old.v"),
        ("verify wide.zarf --fuel 1 --timeout 0.1 --junit old.xml", "old.xml"),
        ("fmt wide.zarf", "wide.zarf"),
    ] {
        folder.write(output, &before);
        // With this signal ignored, a write past the limit fails as it does on a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_zarf")]).current_dir(folder.path(""));
        let ended = shell.output().unwrap();
        assert_eq!(ended.status.code(), Some(2), "{line}");
        assert!(String::from_utf8_lossy(&ended.stderr).contains("too large"), "{line}");
        assert_eq!(folder.read(output), before, "{line}");
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 5);
}
