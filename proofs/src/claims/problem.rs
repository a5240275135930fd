//! A netlist with a spec's monitors, assumptions and claims built into it.

use std::collections::BTreeSet;

use zarf_evidence::{Diagnostic, Sources, Span};
use zarf_netlist::{Builder, Expression, Netlist, NodeId, Property, Wire};

use super::spec::{Kind, Spec};

/// The register that says whether a guard has been passed.
const ARMED: &str = "$armed";

/// Claims that are ready to be decided.
#[derive(Debug)]
pub struct Problem {
    pub(super) netlist: Netlist,
    pub(super) goals: Vec<Goal>,
    /// Each with its text.
    pub(super) lemmas: Vec<(String, NodeId)>,
    /// 1 in every cycle after the first reset.
    pub(super) checked: NodeId,
    /// How many of the netlist's constraints, from the first, are the design's own.
    pub(super) own_constraints: usize,
    assertions: Vec<Property>,
}

/// One claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// Its name.
    pub name: String,
    /// What it says, in words.
    pub statement: String,
    /// The node that is 1 when it fails, or for a cover when it is met.
    pub bad: NodeId,
    /// For one of the design's own assertions, its position in [`Problem::assertions`].
    pub assertion: Option<usize>,
    /// The signals that it names, for the table of a trace.
    pub watched: Vec<(String, NodeId)>,
    /// Its expressions, each with its text and the node that is 1 when it holds.
    pub parts: Vec<(Part, String, NodeId)>,
    /// The effect, which must be reachable, with its text.
    pub(super) effect: Option<(String, NodeId)>,
    pub(super) is_cover: bool,
}

/// What an expression is to its claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// It arms the circuit.
    Guard,
    /// It disarms the circuit.
    ClearedBy,
    /// The register that says whether the circuit is armed.
    Armed,
    /// It must hold whenever the effect does.
    Requires,
    /// What is guarded, or must never happen, or is to be covered.
    Effect,
}

struct Compiler<'b> {
    builder: &'b Builder,
    sources: &'b Sources,
    reset: Wire<'b>,
    checked: Wire<'b>,
    /// What the expressions read so far have named.
    watched: Vec<(String, NodeId)>,
    /// Those of the claim at hand.
    parts: Vec<(Part, String, NodeId)>,
}

impl Problem {
    /// Builds `spec` into `netlist`.
    ///
    /// # Errors
    /// If an expression is wrong, there is no claim, or a claim depends on something that has no sound model.
    pub fn new(netlist: Netlist, spec: &Spec, sources: &Sources) -> Result<Self, Diagnostic> {
        let own_constraints = netlist.constraints().len();
        let builder = netlist.into_builder();
        let assertions = builder.take_bads();
        let (reset, checked) = (builder.bit(false), builder.bit(true));
        let (watched, parts) = Default::default();
        let mut compiler = Compiler { builder: &builder, sources, reset, checked, watched, parts };
        compiler.monitors(spec)?;
        for &span in &spec.assumptions {
            builder.constrain(&format!("assume {}", compiler.text(span)), compiler.truth(span)?);
        }
        let mut lemmas = Vec::new();
        for &span in &spec.invariants {
            lemmas.push((compiler.text(span), compiler.truth(span)?));
        }
        compiler.reset(spec)?;
        let checked = compiler.checked;
        let lemmas: Vec<_> =
            lemmas.into_iter().map(|(text, holds)| (text, checked.implies(holds).id())).collect();
        let goals = if spec.claims.is_empty() {
            compiler.own_goals(&assertions)?
        } else {
            compiler.goals(spec)?
        };
        let checked = checked.id();
        let netlist = builder.finish();
        for goal in &goals {
            let roots = goal.effect.iter().chain(&lemmas).map(|&(_, node)| node).chain([goal.bad]);
            let note = format!("the claim `{}`, or an assumption, depends on it", goal.name);
            netlist.check_modelled(roots).map_err(|why| why.with_note(note))?;
        }
        Ok(Self { netlist, goals, lemmas, checked, own_constraints, assertions })
    }

    /// The netlist that certificates and traces are about. Its first inputs and states are the design's.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// The claims.
    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }

    /// The invariants that were given, each with its text and the node that is 1 when it holds.
    pub fn lemmas(&self) -> &[(String, NodeId)] {
        &self.lemmas
    }

    /// The design's own assertions, whether or not they are the claims.
    pub fn assertions(&self) -> &[Property] {
        &self.assertions
    }

    /// The design's own assumptions, which always apply.
    pub fn assumptions(&self) -> &[Property] {
        &self.netlist.constraints()[..self.own_constraints]
    }
}

impl<'b> Compiler<'b> {
    fn text(&self, span: Span) -> String {
        format!("`{}`", self.sources.snippet(span).split_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn expression(&mut self, span: Span) -> Result<Expression<'b>, Diagnostic> {
        let expression = Expression::parse(self.builder, self.sources, span)?;
        self.watched
            .extend(expression.mentions().iter().map(|(name, wire)| (name.clone(), wire.id())));
        Ok(expression)
    }

    fn truth(&mut self, span: Span) -> Result<Wire<'b>, Diagnostic> {
        Ok(self.expression(span)?.truth())
    }

    fn part(&mut self, part: Part, span: Span) -> Result<Wire<'b>, Diagnostic> {
        let holds = self.truth(span)?;
        self.parts.push((part, self.sources.snippet(span).trim().to_owned(), holds.id()));
        Ok(holds)
    }

    /// All are declared first, so that each may use any.
    fn monitors(&mut self, spec: &Spec) -> Result<(), Diagnostic> {
        let mut registers = Vec::new();
        for monitor in &spec.monitors {
            let name = self.sources.snippet(monitor.name);
            let is_letter = |c: char| c == '_' || c.is_alphabetic();
            if !name.starts_with(is_letter)
                || !name.chars().all(|c| is_letter(c) || c.is_ascii_digit())
            {
                return Err(Diagnostic::at(monitor.name, format!("`{name}` is not an identifier")));
            } else if Expression::parse(self.builder, self.sources, monitor.name).is_ok()
                || self.builder.signal(name).is_some()
            {
                return Err(Diagnostic::at(monitor.name, format!("the name `{name}` is taken")));
            }
            registers.push(self.builder.register(name, monitor.width));
        }
        for (monitor, register) in spec.monitors.iter().zip(registers) {
            if let Some(span) = monitor.init {
                let init = self.expression(span)?.assigned(monitor.width);
                if init.as_constant().is_none() {
                    return Err(Diagnostic::at(span, "a monitor's `init` is a constant"));
                }
                register.init(init);
            }
            if let Some(span) = monitor.next {
                register.set(self.expression(span)?.assigned(monitor.width));
            }
        }
        Ok(())
    }

    /// Leaves in `watched` only what the reset names.
    fn reset(&mut self, spec: &Spec) -> Result<(), Diagnostic> {
        self.watched.clear();
        let Some(span) = spec.reset else {
            if spec.reset_once || spec.reset_cycles.is_some() {
                return Err(Diagnostic::new("`reset-cycles` and `reset-once` need a `reset`"));
            }
            return Ok(());
        };
        let cycles = spec.reset_cycles.unwrap_or(1);
        let count = self.builder.register("$reset_cycles", cycles.max(1).ilog2() + 1).init(0);
        (self.reset, self.checked) = (self.truth(span)?, count.uge(u64::from(cycles)));
        count.set_when(!self.checked, count + 1);
        self.builder.constrain(&format!("reset {}", self.text(span)), self.checked | self.reset);
        if spec.reset_once {
            self.builder.constrain("reset-once", !(self.checked & self.reset));
        }
        Ok(())
    }

    fn own_goals(&self, assertions: &[Property]) -> Result<Vec<Goal>, Diagnostic> {
        if assertions.is_empty() {
            return Err(Diagnostic::new("there is nothing to prove: the design has no assertions, and no claim was given")
                .with_help("state one with `--effect E --guard G`, `--effect E --requires P`, `--never E` or `--spec FILE`"));
        }
        let goal = |(index, assertion): (usize, &Property)| Goal {
            name: assertion.name.clone(),
            statement: match &assertion.place {
                Some(place) => format!("the assertion at {place} holds"),
                None => "the design's own property holds".to_owned(),
            },
            bad: (self.checked & self.builder.wire(assertion.node)).id(),
            assertion: Some(index),
            watched: self.watched.clone(),
            parts: Vec::new(),
            effect: None,
            is_cover: false,
        };
        Ok(assertions.iter().enumerate().map(goal).collect())
    }

    fn goals(&mut self, spec: &Spec) -> Result<Vec<Goal>, Diagnostic> {
        let (mut goals, mut names, of_reset) = (Vec::new(), BTreeSet::new(), self.watched.len());
        for claim in &spec.claims {
            let kinds = claim.kinds()?;
            for &(word, kind) in &kinds {
                let name = match &claim.name {
                    Some(name) if kinds.len() == 1 => name.clone(),
                    Some(name) => format!("{name}.{word}"),
                    None if names.contains(word) => format!("{word}#{}", goals.len() + 1),
                    None => word.to_owned(),
                };
                if !names.insert(name.clone()) {
                    return Err(Diagnostic::new(format!("two claims are called `{name}`")));
                }
                self.watched.truncate(of_reset);
                goals.push(self.goal(name, kind)?);
            }
        }
        Ok(goals)
    }

    fn goal(&mut self, name: String, kind: Kind) -> Result<Goal, Diagnostic> {
        let (Kind::Guard { effect: span, .. }
        | Kind::Requires { effect: span, .. }
        | Kind::Never(span)
        | Kind::Cover(span)) = kind;
        let (allowed, rest) = match kind {
            Kind::Guard { guard, cleared_by, .. } => {
                let unless = cleared_by
                    .map(|span| format!(", with no {} since", self.text(span)))
                    .unwrap_or_default();
                (self.armed(guard, cleared_by)?, format!("only after {}{unless}", self.text(guard)))
            }
            Kind::Requires { condition, .. } => (
                self.part(Part::Requires, condition)?,
                format!("only when {}", self.text(condition)),
            ),
            Kind::Never(_) => (self.builder.bit(false), "never holds".to_owned()),
            Kind::Cover(_) => (self.builder.bit(false), "can hold".to_owned()),
        };
        let (text, happens) = (self.text(span), self.part(Part::Effect, span)?);
        Ok(Goal {
            name,
            statement: format!("{text} {rest}"),
            bad: (self.checked & happens & !allowed).id(),
            assertion: None,
            watched: self.watched.clone(),
            parts: std::mem::take(&mut self.parts),
            effect: (!matches!(kind, Kind::Never(_))).then_some((text, happens.id())),
            is_cover: matches!(kind, Kind::Cover(_)),
        })
    }

    fn armed(&mut self, guard: Span, cleared_by: Option<Span>) -> Result<Wire<'b>, Diagnostic> {
        let (armed, guard) =
            (self.builder.register(ARMED, 1).init(0), self.part(Part::Guard, guard)?);
        let cleared = cleared_by
            .map_or(Ok(self.builder.bit(false)), |span| self.part(Part::ClearedBy, span))?;
        armed.set((armed | guard) & !cleared & !self.reset);
        self.watched.push((ARMED.to_owned(), armed.id()));
        self.parts.push((Part::Armed, "armed".to_owned(), armed.id()));
        Ok(armed)
    }
}
