// Each view, as a reader uses it.

import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { example, file, folder, onPage, stepOf, textIn } from "./harness.js";

const LISTS = `data List = Nil | Cons Int List
fun upto (n : Int) : List =
  case n of {
    0 => result Nil
    else =>
      let m = sub n 1 in
      let rest = upto m in
      let all = Cons n rest in
      result all
  }
fun main : List =
  let waste = upto 1 in
  let kept = upto 3 in
  let z = gc 0 in
  result kept
`;

const LOCK = `module lock(input clk, input [7:0] key, input poke, output reg open);
  reg [1:0] pokes = 0;
  initial open = 0;
  always @(posedge clk) begin
    pokes <= poke ? pokes + 1 : 0;
    open <= key == 42 || pokes == 2;
  end
endmodule
`;

test("the layers of a run move together, by key, click, slider and link", () =>
  onPage(["explore", file("lists.zarf", LISTS)], 0, async (page) => {
    const line = page.locator(".line", { hasText: "let all = Cons" });
    await line.click();
    const first = await stepOf(page);
    assert.equal(await textIn(page, "Small step", ".rule-name"), "let-con");
    assert.match(await textIn(page, "Small step", ".premise"), /Γ\(n\) = 1/);
    assert.equal(await textIn(page, "State", ".fresh"), "Cons 1 Nil");
    assert.match(await textIn(page, "Binary", ".current"), /let Cons/);
    assert.equal(await textIn(page, "Stack and heap", ".object.fresh .title"), "Cons");
    assert.match(await textIn(page, "Big-step", "[aria-selected=true]"), /let all = Cons n rest/);
    await page.keyboard.press("l");
    const second = await stepOf(page);
    assert.ok(second > first);

    await page.keyboard.press("ArrowRight");
    assert.match(await textIn(page, "Source", ".current"), /result all/);
    await page.waitForURL(`**/*#view=run&step=${second + 1}`);
    await page.reload();
    assert.equal(await stepOf(page), second + 1);

    await page.keyboard.press("n");
    assert.match(await textIn(page, "Stack and heap", "p"), /Collected/);
    assert.equal(await page.locator(".pointers .arrow").count(), await page.locator(".dot").count());
    assert.ok((await page.locator(".object").count()) >= 3);

    await page.locator("input[type=range]").fill("1");
    assert.equal(await stepOf(page), 2);
    const unfolded = await page.locator(".node").count();
    await page.keyboard.press("f");
    assert.ok((await page.locator(".node").count()) < unfolded);

    const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await ground();
    await page.keyboard.press("t");
    assert.notEqual(await ground(), light);
  }));

test("a disagreement opens where one engine stops", async () => {
  const program = file("copy.zarf", "data T = A\nfun main : Int =\n  let x = A in\n  let y = x in\n  let n = 5 in\n  result n\n");
  await onPage(["diff", program, "--rules", "printed:copy"], 1, async (page) => {
    assert.match(await textIn(page, "Source", ".current"), /let y = x/);
    assert.equal(await textIn(page, "Small step", ".rule-name"), "no rule");
    assert.match(await textIn(page, "Machine step", "table"), /bind/);
  });
  await onPage(["diff", program, "--rules", "printed:big-let"], 1, async (page) => {
    assert.match(await textIn(page, "Source", ".current"), /let n = 5/);
    assert.equal(await textIn(page, "Small step", ".rule-name"), "let-primint");
    assert.match(await textIn(page, "Big step", "p"), /fault/);
  });
});

test("a rejection opens at the premise, beside the BEU's word and state", () =>
  onPage(["check", file("bad.zarf", LISTS.replace("Cons n rest", "Cons n m"))], 1, async (page) => {
    assert.match(await textIn(page, "Rule", ".premise:has(.bad)"), /^argument-type.*argument 2 of Cons/);
    assert.equal(await textIn(page, "Source", ".marked"), "m");
    assert.match(await textIn(page, "Typing derivation", ".bad[aria-selected=true]"), /let all = Cons n m/);
    const word = await page.locator('section[aria-label="Binary"] .current .gutter').textContent();
    assert.match(await textIn(page, "Binary Exclusion Unit", "tr"), new RegExp(`^word${word}\nstate[a-z-]+\n`));
    assert.match(await textIn(page, "Binary", ".current"), /local 0/);
  }));

test("a bypass marks its rows, and a click follows causes back", async () => {
  await onPage(["prove", file("lock.v", LOCK), "--effect", "open", "--guard", "key == 42", "--engine", "bmc", "--save", "lock.json"], 1, async () => {});
  await onPage(["explore", "lock.json"], 0, async (page) => {
    assert.deepEqual(await page.locator(".role").allTextContents(), ["guard", "armed", "effect", "violation"]);
    assert.equal(await stepOf(page), 3);
    await page.locator(".cause", { hasText: "open = 1" }).click();
    await page.locator(".cause", { hasText: "pokes = 2" }).click();
    assert.equal(await stepOf(page), 2);
    const causes = (await page.locator(".cause").allTextContents()).join("\n");
    assert.match(causes, /poke = 1input · 0–1/);
    assert.doesNotMatch(causes, /key/);

    const row = await page.locator(".signal", { hasText: "armed" }).boundingBox();
    assert.ok(row);
    await page.mouse.click(row.x + row.width + 20, row.y + 10);
    assert.deepEqual([await page.locator(".question").textContent(), await stepOf(page)], ["armed = 0", 0]);
  });
});

test("a proof with no counterexample opens at the claim that says nothing", () => {
  const spec = file("lock.toml", 'claim = [{ name = "few", never = "pokes > 3" }, { name = "idle", effect = "pokes > 3", guard = "poke" }]');
  return onPage(["prove", file("lock.v", LOCK), "--spec", spec], 1, async (page) => {
    assert.match(await textIn(page, "Why", "p"), /^vacuous.*\n.*can never hold/);
    await page.locator(".line", { hasText: "few" }).click();
    assert.match(await textIn(page, "Why", "p"), /^proved/);
  });
});

test("a cover's run opens at the cycle that meets it", () =>
  onPage(["prove", file("lock.v", LOCK), "--cover", "pokes == 2"], 0, async (page) => {
    assert.deepEqual(await page.locator(".role").allTextContents(), ["effect", "covered"]);
    assert.match((await page.locator(".cause").allTextContents()).join("\n"), /poke = 1input · 0–1/);
    assert.equal(await stepOf(page), 2);
  }));

test("a command's disagreement opens at the write that it gets wrong", () => {
  const program = file("two.zarf", "fun main : Int =\n  let a = putint 0 1 in\n  let b = putint 0 2 in\n  result b\n");
  const command = "printf 'zarf 1 run\\nout 0 1\\nout 0 3\\nfinished 3\\n'";
  return onPage(["diff", program, "--against", command], 1, async (page) => {
    assert.match(await textIn(page, "Source", ".current"), /let b/);
    assert.equal(await textIn(page, "Zarf and the command", "td .bad"), "3 to port 0");
  });
});

test("a leak has two runs, coloured values and a flow", () =>
  onPage(["integrity", example("integrity/pump_leaky.zarf")], 1, async (page) => {
    const writes = [await textIn(page, "Run 1", "td .bad"), await textIn(page, "Run 2", "td .bad")];
    assert.notEqual(writes[0], writes[1]);
    assert.match(await textIn(page, "Source", ".current"), /putint/);
    assert.match(await textIn(page, "Run", "tr:has(.tainted)"), /read untrusted/);
    assert.ok((await page.locator(".flow .arrow").count()) > 0);
  }));

test("a million steps make a small page that says what it lacks", () => {
  const loop = "fun spin (n : Int) : Int = case n of { 0 => result 0 else => result (spin (sub n 1)) }\nfun main : Int = result (spin 340000)";
  return onPage(["explore", file("spin.zarf", loop), "--around", "600000"], 0, async (page) => {
    assert.ok(statSync(join(folder, "page.html")).size < 10e6);
    assert.equal(await stepOf(page), 600000);
    assert.match((await page.locator(".note").textContent()) ?? "", /Of 1,020,0\d\d steps, these are left out/);
    await page.keyboard.press("End");
    assert.match(await textIn(page, "State", "p"), /finished: 0/);
  });
});

test("ten thousand cycles scroll on a canvas of one screen", () => {
  const btor2 = "1 sort bitvec 14\n2 sort bitvec 1\n3 state 1 count\n4 zero 1\n5 init 1 3 4\n6 inc 1 3\n7 next 1 3 6\n8 constd 1 9999\n9 eq 2 3 8\n10 output 3 $saved0\n11 output 9 $saved1\n";
  const signals = [{ name: "count" }, { name: "full", role: "violation" }];
  const trace = { title: "counter", claim: "full", statement: "never full", btor2, signals, cycles: Array(10000).fill([]) };
  const saved = { format: "zarf-counterexample", version: 1, verdict: "refuted", summary: "", case: { trace } };
  return onPage(["explore", file("long.json", JSON.stringify(saved))], 0, async (page) => {
    assert.equal(await stepOf(page), 9999);
    assert.equal(await page.locator(".note").count(), 0);
    const picture = () => page.locator("canvas").evaluate((canvas) => /** @type {HTMLCanvasElement} */ (canvas).toDataURL());
    const before = await picture();
    await page.locator(".scroller").evaluate((scroller) => {
      scroller.scrollLeft /= 2;
      return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    });
    assert.notEqual(await picture(), before);
    assert.ok((await page.locator("body *").count()) < 200);
    assert.ok(Number(await page.locator("canvas").getAttribute("width")) < 1366);
  });
});

test("markup stays text", async () => {
  const markup = "<!--<script></script><img src=x onerror=alert(1)>";
  const name = "<img src=x onerror=alert(2)>.zarf";
  await onPage(["explore", file(name, `-- ${markup}\nfun main : Int = result 1`)], 0, async (page) => {
    assert.equal(await page.locator("h1").textContent(), name);
    assert.equal(await textIn(page, "Source", ".comment"), `-- ${markup}`);
    assert.equal(await page.locator("img").count(), 0);
  });
  await onPage(["prove", file("names.btor2", "1 sort bitvec 1\n2 input 1 </script><b>x\n3 bad 2\n")], 1, async (page) => {
    assert.ok((await page.locator(".signal .name").allTextContents()).some((text) => text.includes("</script><b>x")));
  });
});

test("a flow has an arrow to each place that control has reached, in that place's lane", () =>
  onPage(["explore", example("funtal/higher_order.ftal")], 0, async (page) => {
    assert.equal(await textIn(page, "Flow of control", ".latest"), "component");
    await page.keyboard.press("End");
    assert.equal(await textIn(page, "Flow of control", ".latest"), "2");
    assert.match(await textIn(page, "Flow of control", ".place.muted"), /wrapper@/);
    assert.equal(await page.locator(".passages .arrow").count(), (await page.locator(".place").count()) - 1);
    const [inF, inT] = await Promise.all([".place.good", ".place.notice"].map((it) => page.locator(it).last().boundingBox()));
    assert.ok(inF && inT && inF.x + inF.width < inT.x);
  }));
