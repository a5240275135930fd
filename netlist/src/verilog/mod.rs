//! Verilog and SystemVerilog, through Yosys. It only parses and elaborates: no pass that optimises is run.

mod cuts;
mod declarations;
mod hazards;
mod indices;
mod initial;
mod repair;
mod scope;
mod signs;
mod stage;
mod survey;
mod tokens;
mod types;
mod yosys;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use zarf_evidence::{Diagnostic, Sources, Span, nearest};

use crate::cells::model::{Library, source_name};
use crate::cells::{self, Request};
use crate::ir::{Layout, Shape};
use crate::{Design, Netlist, ReadOptions};
use declarations::Symbol;
use hazards::{Bind, Hazards};
use stage::{Lines, PREFIX, Stage};
use survey::{Survey, Used};
use yosys::{Complaint, HOW_TO_GET, RTLIL, Run, Yosys};

const BUILT_IN_LIBRARIES: [&str; 3] = ["ice40", "ecp5", "xilinx"];
/// The module that instantiates the top one with the user's parameters. `chparam` would make them unsigned.
const WRAPPER: &str = "zarf_wrapper";

/// Yosys's warning of a register with several asynchronous controls.
const SEVERAL_CONTROLS: &str = "Complex async reset";

#[derive(Clone, Copy, PartialEq)]
enum Frontend {
    Slang,
    /// `read_verilog -sv`.
    Classic,
    /// `read_verilog`, for designs that use SystemVerilog's keywords as names.
    Verilog2005,
}

struct Reading<'r> {
    options: &'r ReadOptions,
    sources: &'r Sources,
    yosys: Yosys<'r>,
    stage: Stage<'r>,
    lines: Lines,
    survey: Survey,
    /// The names of the copies, after that of the macros' file.
    files: Vec<String>,
    /// Each library as `read_verilog` and as `read_slang` can name it.
    libraries: Vec<(String, Option<String>)>,
    parameters: Vec<(String, String)>,
}

pub(crate) fn read(
    paths: &[PathBuf],
    options: &ReadOptions,
    sources: &mut Sources,
) -> Result<Design, Diagnostic> {
    let reading = Reading::prepare(paths, options, sources)?;
    let mut frontends = vec![Frontend::Slang, Frontend::Classic];
    if reading.survey.has_extensions || !options.libraries.is_empty() {
        frontends.reverse();
    }
    if paths.iter().all(|path| path.extension().is_some_and(|extension| extension == "v")) {
        frontends.push(Frontend::Verilog2005);
    }
    let mut failures = Vec::new();
    for frontend in frontends {
        let run = reading.run(frontend)?;
        let has_bind =
            || survey::preprocessed(&run.log).iter().flatten().any(|it| it.text == "bind");
        if frontend == Frontend::Classic && has_bind() {
            let span = reading.survey.bind.unwrap_or(Span::NONE);
            failures.push((
                frontend,
                Diagnostic::at(span, "this Yosys would drop the `bind` without a word"),
            ));
        } else if let Some(json) = &run.json {
            return reading.design(frontend, json, &run.printed);
        } else if !run.log.contains("No such command: read_slang") {
            failures.push((frontend, reading.complaint(&run)));
        }
    }
    Err(match failures.iter().position(|(frontend, _)| *frontend == Frontend::Slang) {
        Some(index) => failures.swap_remove(index).1,
        None if failures[0].1.message().contains("syntax error")
            || reading.survey.bind.is_some() =>
        {
            let note = "this Yosys has no `read_slang`, and so reads only part of SystemVerilog";
            failures.swap_remove(0).1.with_note(note).with_help(HOW_TO_GET)
        }
        None => failures.swap_remove(0).1,
    })
}

impl<'r> Reading<'r> {
    fn prepare(
        paths: &[PathBuf],
        options: &'r ReadOptions,
        sources: &'r mut Sources,
    ) -> Result<Self, Diagnostic> {
        options
            .top
            .iter()
            .chain(&options.blackboxes)
            .try_for_each(|name| identifier("a module", name))?;
        if let Some(folder) = options.include_dirs.iter().find(|folder| !folder.is_dir()) {
            return Err(Diagnostic::new(format!(
                "there is no folder {} to include from",
                folder.display()
            )));
        }
        let mut stage = Stage::new(&options.include_dirs)?;
        let mut files = vec![format!("{PREFIX}macros.sv")];
        stage.write(&files[0], macros(&options.defines)?)?;
        for path in paths {
            let copy = stage.add(path, false, sources)?;
            files.extend(Some(copy).filter(|copy| !files.contains(copy)));
        }
        let (yosys, mut libraries, mut parameters) =
            (Yosys::find(options)?, Vec::new(), Vec::new());
        for library in &options.libraries {
            libraries.push(
                match BUILT_IN_LIBRARIES.iter().find(|name| library == Path::new(name)) {
                    Some(name) => {
                        let installed = yosys.shared(&format!("{name}/cells_sim.v"));
                        let copy =
                            installed.map(|path| stage.add(&path, true, sources)).transpose()?;
                        (format!("+/{name}/cells_sim.v"), copy)
                    }
                    None => {
                        stage.add(library, true, sources).map(|copy| (copy.clone(), Some(copy)))?
                    }
                },
            );
        }
        for (name, value) in &options.parameters {
            identifier("a parameter", name)?;
            parameters.push((name.clone(), parameter_value(name, value, &mut stage)?));
        }
        let (lines, survey) = (Lines::new(&stage, sources), Survey::new(&stage, sources));
        Ok(Self { options, sources, yosys, stage, lines, survey, files, libraries, parameters })
    }

    fn run(&self, frontend: Frontend) -> Result<Run, Diagnostic> {
        if frontend == Frontend::Slang {
            return self.yosys.run(&self.stage, &self.slang_script());
        }
        let mut top = self.options.top.clone();
        if top.is_none() && !(self.parameters.is_empty() && self.libraries.is_empty()) {
            let run = self.yosys.run(&self.stage, &self.reader(frontend, ""))?;
            let Some(json) = &run.json else { return Ok(run) };
            top = Some(self.default_top(&parse(json)?)?.to_owned());
        }
        let Some(top) = top else {
            return self.run_repaired(&(self.reader(frontend, "") + "hierarchy"));
        };
        identifier("a module", &top)?;
        let mut script = self.reader(frontend, "-defer");
        script.extend(
            self.libraries
                .iter()
                .map(|(it, _)| format!("read_verilog -sv -nowb -nooverwrite -defer {it}\n")),
        );
        if self.parameters.is_empty() {
            return self.run_repaired(&format!("{script}hierarchy -top {top}"));
        }
        let settings: Vec<String> =
            self.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
        let file = format!("{PREFIX}wrapper.v");
        self.stage.write(
            &file,
            format!("module {WRAPPER}; {top} #({}) top(); endmodule\n", settings.join(", ")),
        )?;
        self.run_repaired(&format!("{script}read_verilog {file}\nhierarchy -top {WRAPPER}"))
    }

    /// Runs a script, and again on its processes if they need repair.
    fn run_repaired(&self, script: &str) -> Result<Run, Diagnostic> {
        let rerun = |rtlil: &str, passes: &str| {
            self.stage.write(format!("{PREFIX}repaired"), rtlil)?;
            self.yosys.run(
                &self.stage,
                &format!("read_rtlil {PREFIX}repaired\n{passes}\nwrite_rtlil {RTLIL}"),
            )
        };
        let first = self.yosys.run(&self.stage, &format!("{script}\nwrite_rtlil {RTLIL}"))?;
        let mut run = match repair::free_conditions(&first.rtlil) {
            Some(rtlil) => rerun(&rtlil, "")?,
            None if first.log.contains(SEVERAL_CONTROLS) => Run { log: first.log.clone(), ..first },
            None => return Ok(first),
        };
        if run.json.is_some() && run.log.contains(SEVERAL_CONTROLS) {
            let found = rerun(&run.rtlil, repair::FIND_CONTROLS)?;
            let unknown = || {
                Diagnostic::new(
                    "Yosys did not say which asynchronous control of a register comes first",
                )
            };
            run =
                rerun(&repair::order_controls(&found.rtlil, &found.log).ok_or_else(unknown)?, "")?;
        }
        Ok(Run { log: first.log + &run.log, ..run })
    }

    /// The one module that no other instantiates, not even in a branch of a `generate` that is not taken.
    fn default_top<'l>(&self, library: &'l Library) -> Result<&'l str, Diagnostic> {
        cells::choose_top(library, None).or_else(|error| {
            let mut roots = cells::roots(library);
            roots.retain(|name| !self.survey.hazards.instantiated.contains(*name));
            if let [top] = roots[..] { Ok(top) } else { Err(error) }
        })
    }

    fn reader(&self, frontend: Frontend, flag: &str) -> String {
        let language = if frontend == Frontend::Classic { "-sv" } else { "" };
        let dump = if self.survey.bind.is_some() { "-ppdump" } else { "" };
        format!("read_verilog {language} {dump} {flag} -nowb -pwires {}\n", self.files.join(" "))
    }

    fn slang_script(&self) -> String {
        let mut script =
            "read_slang --dump-ast --single-unit --ignore-timing --allow-use-before-declare \
            --unroll-limit 1000000"
                .to_owned();
        script.extend(self.options.top.iter().map(|top| format!(" --top {top}")));
        script.extend(
            self.options.blackboxes.iter().map(|name| format!(" --blackboxed-module {name}")),
        );
        script.extend(self.parameters.iter().map(|(name, value)| format!(" -G {name}={value}")));
        script.extend(
            self.libraries.iter().filter_map(|(_, copy)| Some(format!(" -v {}", copy.as_ref()?))),
        );
        format!("{script} {}", self.files.join(" "))
    }

    fn complaint(&self, run: &Run) -> Diagnostic {
        let Complaint { file, line, column, text } = Complaint::find(&run.log);
        let place = self
            .stage
            .original(file)
            .map(|it| self.lines.span(self.sources, it.file, line, column));
        let text =
            self.stage.translate(text, self.sources).replace("`\\", "`").replace("$abstract\\", "");
        let error = Diagnostic::at(place.unwrap_or(Span::NONE), format!("Yosys: {text}"));
        if text.contains("unknown module") {
            error.with_help("add its file, or cell models with `--lib ice40|ecp5|xilinx|FILE`")
        } else if text.contains("defparam") && !self.parameters.is_empty() {
            error.with_help("`--param` cannot set a `localparam`")
        } else if text.contains("include file") || text.contains("No such file") {
            error.with_help("`-I FOLDER` adds a place to look in")
        } else {
            error
        }
    }

    fn design(&self, frontend: Frontend, json: &[u8], dump: &[u8]) -> Result<Design, Diagnostic> {
        let mut library = parse(json)?;
        let wrapper = library.modules.shift_remove(WRAPPER);
        let wrapped = wrapper
            .as_ref()
            .and_then(|wrapper| wrapper.cells.get("top"))
            .map(|cell| cell.kind.as_str());
        let (mut root, mut zeroed) = (None, None);
        if frontend == Frontend::Slang {
            root = serde_json::Deserializer::from_slice(dump)
                .into_iter::<Symbol>()
                .next()
                .and_then(Result::ok);
            if let Some(root) = &root {
                self.check_binds(root)?;
                let dump = String::from_utf8_lossy(dump);
                zeroed = initial::forget_defaults(&mut library, root, &dump)?;
            }
            // It marks one module as the top, even when there are several.
            library.modules.values_mut().for_each(|module| module.attributes.set("top", "0"));
        } else {
            self.survey.types.restore(&mut library, self.sources)?;
        }
        self.survey.hazards.refuse_checks(&mut library, &self.stage);
        let top = wrapped
            .or(self.options.top.as_deref())
            .map_or_else(|| self.default_top(&library), Ok)?;
        let locate = |copy: &str, line| match self.stage.original(copy) {
            Some(it) => (
                self.sources.name(it.file).to_owned(),
                self.lines.span(self.sources, it.file, line, None),
            ),
            None => (copy.to_owned(), Span::NONE),
        };
        let (blackboxes, cuts) = (&self.options.blackboxes, &self.options.cuts);
        let request = Request { top: Some(top), blackboxes, cuts, locate: &locate };
        let (mut design, checks) = cells::elaborate(&library, &request)?;
        design.warnings.extend(self.survey.unused(&checks, &self.stage, self.sources));
        design.warnings.extend(truncated_indices(&library).into_iter().chain(zeroed));
        let mut used: Used = library.modules.keys().map(|it| source_name(it)).collect();
        root.iter().for_each(|root| root.add_modules(&mut used));
        design.warnings.extend(self.survey.signed_index(&used)?);
        cuts.iter().try_for_each(|cut| self.survey.cuts.check(cut, source_name(top)))?;
        if let Some(root) = &root {
            self.check_parameters(root, design.netlist.name())?;
            let builder = design.netlist.into_builder();
            declarations::annotate(&builder, root);
            design.netlist = builder.finish();
        } else if frontend == Frontend::Slang {
            if !self.parameters.is_empty() || self.survey.bind.is_some() {
                return Err(Diagnostic::new(
                    "Yosys did not say whether it applied each `--param` and `bind`",
                ));
            }
            hide_shapes(&mut design.netlist, |_| true);
        } else {
            design.warnings.extend(self.survey.merged_index(&used)?);
            hide_shapes(&mut design.netlist, |name| self.survey.multidimensional.contains(name));
        }
        Ok(design)
    }

    /// `read_slang` passes over a parameter that does not exist, and overrides a local one.
    fn check_parameters(&self, root: &Symbol, top: &str) -> Result<(), Diagnostic> {
        let mut known = Vec::new();
        declarations::walk(root, top, &mut |symbol, prefix| {
            if prefix.is_empty() && symbol.kind == "Parameter" {
                known.push((symbol.name.clone(), symbol.is_local));
            }
        });
        self.parameters.iter().try_for_each(|(name, _)| {
            match known.iter().find(|it| it.0 == *name) {
                Some((_, false)) => Ok(()),
                Some(_) => Err(Diagnostic::new(format!(
                    "`{name}` is a local parameter of `{top}`, and cannot be set"
                ))),
                None => Err(Diagnostic::new(format!("`{top}` has no parameter `{name}`"))
                    .with_suggestion(nearest(name, known.iter().map(|it| it.0.as_str())))),
            }
        })
    }

    /// `read_slang` passes over a `bind` that stands in a module outside the design, or aims at one.
    fn check_binds(&self, root: &Symbol) -> Result<(), Diagnostic> {
        let Hazards { binds, macro_bind, .. } = &self.survey.hazards;
        let is_missing = |it: &Bind| !root.has_instance(&it.target, &it.instance);
        if macro_bind.is_none() && !binds.iter().any(is_missing) {
            return Ok(());
        }
        // Those under an `ifdef` that is off do not count, and those that macros spell do.
        let all = format!("{PREFIX}all.sv");
        self.stage.write(
            &all,
            self.files.iter().map(|it| format!("`include \"{it}\"\n")).collect::<Vec<_>>().concat(),
        )?;
        let log =
            self.yosys.run(&self.stage, &format!("read_verilog -sv -ppdump -defer {all}"))?.log;
        let code = survey::preprocessed(&log).concat();
        if let (Some(span), []) = (macro_bind, &code[..]) {
            return Err(Diagnostic::at(
                *span,
                "cannot tell whether a `bind` in a macro is honoured",
            ));
        }
        let read = hazards::binds(Span::NONE.file(), &code);
        let missing = if code.is_empty() { binds } else { &read }.iter().find(|it| is_missing(it));
        missing.map_or(Ok(()), |bind| {
            let is_it = |it: &&Bind| it.target == bind.target && it.instance == bind.instance;
            let span = binds.iter().find(is_it).map(|it| it.span).or(*macro_bind);
            let message = format!("this `bind` puts no `{}` into the design", bind.instance);
            Err(Diagnostic::at(span.unwrap_or(Span::NONE), message)
                .with_note("it stands in a module that is not instantiated, or aims at one"))
        })
    }
}

/// `read_verilog` keeps only the low bits of an index into an array that it turns into registers.
fn truncated_indices(library: &Library) -> Option<Diagnostic> {
    let wires = library.modules.values().flat_map(|module| module.netnames.keys());
    let arrays = wires.filter_map(|name| name.strip_prefix("$mem2reg_")?.split(['\\', '$']).nth(2));
    let arrays: BTreeSet<String> = arrays.map(|name| format!("`{name}`")).collect();
    let list = arrays.into_iter().reduce(|list, name| format!("{list}, {name}"))?;
    let warning = Diagnostic::new(format!(
        "Yosys made registers of {list}: an index that is too wide for one wraps around, and gives no x"
    ));
    Some(warning.with_help("`read_slang`, in a current Yosys, keeps the whole index"))
}

fn parse(json: &[u8]) -> Result<Library, Diagnostic> {
    serde_json::from_slice(json)
        .map_err(|error| Diagnostic::new(format!("cannot read what Yosys wrote: {error}")))
}

/// Forbids selects from the signals whose declared numbering was lost, judged by the last part of their names.
fn hide_shapes(netlist: &mut Netlist, is_lost: impl Fn(&str) -> bool) {
    for index in 0..netlist.signals.len() {
        let (name, width) =
            (&netlist.signals[index].name, netlist.width(netlist.signals[index].node));
        let last = name.rsplit('.').next().unwrap_or(name);
        if is_lost(last.split('[').next().unwrap_or(last)) {
            let signal = &mut netlist.signals[index];
            let signed = signal.shape.as_ref().is_some_and(|shape| shape.signed);
            signal.shape = Some(Shape { signed, layout: Layout::Unknown(width.into()) });
        }
    }
}

fn identifier(what: &str, name: &str) -> Result<(), Diagnostic> {
    if name.starts_with(|c: char| c == '_' || c.is_ascii_alphabetic())
        && name.chars().all(tokens::is_word)
    {
        return Ok(());
    }
    Err(Diagnostic::new(format!("`{}` is not the name of {what}", name.escape_debug())))
}

fn macros(defines: &[(String, String)]) -> Result<String, Diagnostic> {
    let define = |(name, value): &(String, String)| {
        identifier("a macro", name)?;
        if value.contains(['\n', '\r']) || value.ends_with('\\') {
            return Err(Diagnostic::new(format!(
                "the value of the macro `{name}` is not one line"
            )));
        }
        Ok(format!("`define {name} {value}\n"))
    };
    defines.iter().map(define).collect()
}

/// A number or a plain string, which is safe both in a script and in Verilog.
fn parameter_value(name: &str, value: &str, stage: &mut Stage) -> Result<String, Diagnostic> {
    let is_plain =
        |text: &&str| text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
    if let Some(text) =
        value.strip_prefix('"').and_then(|text| text.strip_suffix('"')).filter(is_plain)
    {
        return Ok(format!(
            "\"{}\"",
            stage.add_data(text, Path::new(""))?.as_deref().unwrap_or(text)
        ));
    }
    match crate::expr::parse_number(value.strip_prefix('-').unwrap_or(value)) {
        Ok(_) => Ok(value.split_whitespace().collect()),
        Err(_) => Err(Diagnostic::new(format!(
            "the value of the parameter `{name}` is not a number or a plain string"
        ))
        .with_help("write it as in Verilog: 12, -1, 8'hff or \"text\"")),
    }
}
