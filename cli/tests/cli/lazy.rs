//! The commands on lazy programs. `tests/programs/lazy` has the runs themselves.

use crate::{Folder, in_repository};

const KNOT: &str = "fun main : Int = let rec x = add 1 y in let rec y = mul 2 x in result y";

#[test]
fn a_counterexample_is_saved_replayed_and_drawn_as_source_and_as_a_binary() {
    let folder = Folder::with("knot.zarf", KNOT);
    folder.write("mended.zarf", KNOT.replace("2 x", "2 3"));
    assert_eq!(folder.verdict("asm knot.zarf -o knot.zbin"), "written");
    for file in ["knot.zarf", "knot.zbin"] {
        assert_eq!(folder.verdict(&format!("verify {file} --lazy --save knot.json")), "refuted");
        assert_eq!(folder.json("replay knot.json")["engines"][1]["fault"], "needs-itself");
        assert_eq!(folder.verdict("replay knot.json --on mended.zarf"), "passed");
        for source in ["knot.json", &format!("{file} --lazy")] {
            assert_eq!(folder.json(&format!("explore {source} -o page.html"))["shows"], "fault");
            let page = String::from_utf8(folder.read("page.html")).unwrap();
            assert!(["under evaluation", "let-rec", "By need"].iter().all(|it| page.contains(it)));
        }
    }
}

#[test]
fn integrity_says_nothing_of_a_lazy_run() {
    let program = "port out 0 trusted  fun main : Int = result (putint 0 1)";
    let report = Folder::with("trusted.zarf", program).json("verify trusted.zarf --lazy");
    let stages = report["stages"].as_array().unwrap();
    let open = Vec::from_iter(stages.iter().filter(|it| it["verdict"] == "unknown"));
    assert_eq!((report["verdict"].as_str(), open.len()), (Some("unknown"), 1));
    assert_eq!(open[0]["name"], "integrity");
}

#[test]
fn only_the_start_of_a_cyclic_value_is_printed() {
    let program = "data S = More Int S  fun main : S = let rec ones = More 1 ones in result ones";
    let folder = Folder::with("ones.zarf", program);
    assert!(folder.text("diff ones.zarf --lazy").contains("the value's first 4,194,304 nodes"));
    assert!(folder.text("run ones.zarf --lazy --engine big").contains("`--lazy` has no effect"));
    let report = folder.json("run ones.zarf --lazy");
    assert_eq!(report["nodes_read"], 1 << 22);
    assert!(report["value"].as_str().is_some_and(|it| it.len() < 1000 && it.contains("...")));
}

#[test]
fn traces_name_their_rules() {
    let (folder, primes) = (Folder::new(), in_repository("examples/primes.zarf"));
    for (engine, first) in [("need", ["program", "let-rec"]), ("lazy", ["reserve", "reserve"])] {
        let report = folder.json(&format!("trace {primes} --engine {engine} --nodes 7"));
        assert_eq!(report["value"], "Cons 2 (Cons 3 (Cons 5 (Cons ...)))");
        let rules =
            Vec::from_iter(report["trace"].as_array().unwrap().iter().map(|it| &it["rule"]));
        assert!(rules[..2] == first && rules.iter().any(|&it| it == "update"), "{rules:?}");
    }
}

#[test]
fn the_defibrillator_runs_lazily_in_a_fixed_heap_through_silence_and_beats() {
    let beats = (0..3000).map(|n| if n > 1500 && n % 60 < 6 { "200" } else { "0" });
    let folder = Folder::with("ecg.txt", Vec::from_iter(beats).join(" "));
    let icd = in_repository("examples/icd.zarf");
    let report = folder.json(&format!("diff {icd} --in 0=@ecg.txt --idle 1=0 --heap 1024"));
    assert_eq!(report["lazy"]["strict"], "same", "{}", report["lazy"]["detail"]);
}

#[test]
fn thunks_that_pile_up_between_collections_end_an_unasked_lazy_run() {
    let program = "fun main : Int = result (count 70000 0)
        fun count (n : Int) (sum : Int) : Int =
          case (gc n) of { 0 => result (getint 0)  else => result (count (sub n 1) (add sum 1)) }";
    let report = Folder::with("count.zarf", program).json("diff count.zarf");
    assert_eq!(report["verdict"], "agree");
    assert_eq!(report["lazy"]["engines"][1]["verdict"], "out-of-memory");
    assert!(report["lazy"]["detail"].as_str().unwrap().ends_with("has the same outputs"));
}
