//! What generated programs are like.

use std::collections::{BTreeMap, BTreeSet};

use zarf_campaign::{Campaign, Rng, Shard};
use zarf_checker::{Options, rules};
use zarf_evidence::RuleSet;
use zarf_fuzz::{Fuzzer, Settings, mutant, near_miss, reencode};
use zarf_isa::{
    Atom, BlockId, End, Fields, FunctionId, Head, Inputs, Pattern, Program, Site, Type, Var,
    assemble, disassemble,
};
use zarf_semantics::small::{self, Control, Stepper};

fn programs(settings: &Settings, count: u64) -> impl Iterator<Item = (Program, Inputs)> {
    (0..count).map(|index| {
        let mut rng = Rng::for_case(5, index);
        (settings.program(&mut rng), settings.inputs(&mut rng))
    })
}

fn fuel() -> zarf_semantics::Options {
    zarf_semantics::Options::default().with_fuel(Some(20_000)).with_value_nodes(10)
}

#[test]
fn most_instructions_are_executed() {
    let (mut written, mut executed) = (0, 0);
    for (program, inputs) in programs(&Settings::default(), 2000) {
        let (options, mut sites) = (fuel(), BTreeSet::new());
        let mut stepper = Stepper::new(&program, &inputs, &options);
        while stepper.step().is_some() {
            if let Control::Instruction(site) = stepper.control() {
                sites.insert(*site);
            }
        }
        (written, executed) = (written + program.instructions(), executed + sites.len());
    }
    println!("{executed} of {written} instructions are executed");
    assert!(executed * 3 > written * 2 && written > 50 * 2000);
}

#[test]
fn programs_keep_to_the_ports_that_they_are_given() {
    let mut settings = Settings::default();
    (settings.input_ports, settings.output_ports, settings.computed_ports) =
        (vec![40], vec![41, 50], false);
    let (mut written, mut dry) = (BTreeSet::new(), BTreeSet::new());
    for (program, inputs) in programs(&settings, 500) {
        let run = small::run(&program, &inputs, &fuel());
        written.extend(run.outputs.iter().map(|&(port, _)| port));
        if let zarf_isa::Ending::InputExhausted(port) = run.ending {
            dry.insert(port);
        }
    }
    assert_eq!((written, dry), ([41, 50].into(), [40].into()));
}

fn mentions(ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
    test(ty)
        || match ty {
            Type::Data(_, arguments) => arguments.iter().any(|part| mentions(part, test)),
            Type::Arrow(parameter, result) => mentions(parameter, test) || mentions(result, test),
            _ => false,
        }
}

fn data_shapes(program: &Program, note: &mut impl FnMut(&'static str, bool)) {
    for constructor in &program.constructors {
        let Fields::Typed(own, fields) = &constructor.fields else { continue };
        for ty in fields.iter().map(|field| &field.ty) {
            note("function field", matches!(ty, Type::Arrow(..)));
            note(
                "later data type",
                mentions(ty, &|part| matches!(part, Type::Data(id, _) if id > own)),
            );
            note(
                "swapped variables",
                matches!(ty, Type::Data(id, arguments) if id == own && arguments[..] == [Type::Variable(1), Type::Variable(0)]),
            );
        }
    }
}

fn block_shapes(
    program: &Program,
    typing: &rules::Typing,
    site: Site,
    note: &mut impl FnMut(&'static str, bool),
) {
    let (block, first) = (&program[site.function][site.block], typing.bound(site).unwrap() as u32);
    let is_polymorphic = |site, var| {
        let scheme = typing.scheme(site, var).unwrap();
        mentions(
            &scheme.ty,
            &|part| matches!(part, Type::Variable(number) if *number >= scheme.rigid),
        )
    };
    note("many locals", block.lets.len() > 1023);
    for (position, binding) in block.lets.iter().enumerate() {
        note(
            "wide literal",
            binding.arguments.iter().any(|it| matches!(it.atom, Atom::Literal(n) if n > 1 << 28)),
        );
        let is_tail = block.is_tail(position, Var(first + position as u32));
        match binding.head {
            Head::Var(var) if !binding.arguments.is_empty() => {
                note("polymorphic local applied", is_polymorphic(site, var));
                note(
                    "unsolved variable applied",
                    matches!(typing.scheme(site, var).unwrap().ty, Type::Variable(_)),
                );
            }
            Head::Function(id) => {
                note("over-application", binding.arguments.len() > program[id].parameters.len());
                note("tail recursion", id == site.function && is_tail);
                note("other recursion", id == site.function && !is_tail);
            }
            _ => {}
        }
    }
    let End::Case(case) = &block.end else { return };
    let patterns: Vec<Pattern> = case.branches.iter().map(|branch| branch.pattern).collect();
    note("duplicate pattern", (1..patterns.len()).any(|at| patterns[..at].contains(&patterns[at])));
    note(
        "wide pattern",
        patterns.iter().any(|it| matches!(it, Pattern::Literal(n) if *n >= 1 << 15)),
    );
    for branch in case.branches.iter().filter(|branch| !branch.binders.is_empty()) {
        let binder = Var(first + block.lets.len() as u32);
        note("polymorphic binder", is_polymorphic(Site { block: branch.body, ..site }, binder));
    }
}

#[test]
fn rare_shapes_come_up() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for (program, _) in programs(&Settings::default(), 3000) {
        let mut note = |shape, is_there| *counts.entry(shape).or_default() += usize::from(is_there);
        let typing = rules::infer(&program, Options::default(), &RuleSet::mended()).unwrap();
        data_shapes(&program, &mut note);
        for (id, function) in program.functions.iter().enumerate() {
            for block in (0..function.blocks.len() as u32).map(BlockId) {
                let site = Site { function: FunctionId(id as u32), block, position: 0 };
                block_shapes(&program, &typing, site, &mut note);
            }
        }
        let with_copies = disassemble(&assemble(&program).unwrap()).unwrap();
        note("outer field", with_copies.instructions() > program.instructions());
    }
    assert!(counts.len() == 14 && counts.values().all(|&count| count >= 2), "{counts:#?}");
}

#[test]
fn near_misses_break_every_premise_that_source_text_can() {
    let mut unbroken = rules::premises::ALL.to_vec();
    let (mut settings, mut rng) = (Settings::default(), Rng::for_case(6, 0));
    settings.lazy = true;
    for (index, (program, _)) in programs(&settings, 6000).enumerate() {
        let changed = near_miss(&program, &RuleSet::mended(), &mut rng);
        let options = Options::default().with_lazy(index > 50);
        let accepts = |rules| rules::check(&changed, options, &rules).is_ok();
        if !accepts(RuleSet::mended()) {
            unbroken.retain(|premise| !accepts(RuleSet::mended().without(premise)));
        }
    }
    assert_eq!(unbroken, [&rules::premises::BINDER_COUNT]);
}

#[test]
fn another_encoding_is_the_same_program_and_a_mutant_is_not_the_same_image() {
    let mut rng = Rng::for_case(7, 0);
    for (program, _) in programs(&Settings::default(), 300) {
        let binary = assemble(&program).unwrap();
        let longer = binary.with_image(reencode(binary.image(), &mut rng)).unwrap();
        assert!(longer.image().len() > binary.image().len());
        assert_eq!(assemble(&disassemble(&longer).unwrap()).unwrap().image(), binary.image());
        assert_ne!(mutant(binary.image(), &mut rng), binary.image());
    }
}

/// The first draw for this case applies a constructor to itself twice over.
#[test]
fn a_program_with_a_type_too_large_for_the_beu_is_drawn_again() {
    let last = Campaign::new(1, 878_751).with_shard(Shard::new(878_751, 878_751).unwrap());
    assert_eq!(last.run(&Fuzzer::new().with_steering(false), |_| {}).failure(), None);
}
