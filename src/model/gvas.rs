//! The grammar type, and the questions asked of it.

use smallvec::SmallVec;

use super::action::GvasAction;
use super::effect::{Domain, MonotoneStep};
use crate::base::ids::{Groups, Id, IdVec, id};
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::base::interval::Interval;
use crate::base::threads;

id!(pub NonterminalId);
id!(pub TerminalId);
id!(pub RuleId);
id!(pub ActionId);

/// The id of [`GvasAction::NONE`].
const IDLE: ActionId = ActionId(0);

/// From here on, indexing the rules is worth a second thread.
const MANY_RULES: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GvasSymbol {
    Terminal(TerminalId),
    Nonterminal(NonterminalId),
}

impl GvasSymbol {
    #[inline]
    pub fn nonterminal(self) -> Option<NonterminalId> {
        match self {
            GvasSymbol::Nonterminal(nonterminal) => Some(nonterminal),
            GvasSymbol::Terminal(_) => None,
        }
    }

    #[inline]
    pub fn terminal(self) -> Option<TerminalId> {
        match self {
            GvasSymbol::Terminal(terminal) => Some(terminal),
            GvasSymbol::Nonterminal(_) => None,
        }
    }
}

/// The actions of a rule that do something, with `None` in place of each child.
pub type RuleOutline = SmallVec<[Option<ActionId>; 6]>;

/// Rules in the order in which they were added.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub heads: IdVec<RuleId, NonterminalId>,
    pub bodies: Groups<RuleId, GvasSymbol>,
}

impl Rules {
    pub fn add(&mut self, head: NonterminalId, body: impl IntoIterator<Item = GvasSymbol>) {
        self.heads.push(head);
        self.bodies.push(body);
    }

    /// The nonterminals in a rule's body, from left to right.
    #[inline]
    pub fn children(&self, rule: RuleId) -> impl Iterator<Item = NonterminalId> {
        self.bodies[rule].iter().filter_map(|symbol| symbol.nonterminal())
    }

    /// For each of `count` nonterminals, the rule of each of its occurrences.
    pub fn uses(&self, count: usize) -> Groups<NonterminalId, RuleId> {
        let occurrences = |rule| self.children(rule).map(move |child| (child, rule));
        Groups::new(count, || self.heads.ids().flat_map(occurrences))
    }
}

/// A context-free grammar whose terminals act on one variable. Every rule derives some word.
pub struct Gvas {
    pub domain: Domain,
    terminals: IdVec<TerminalId, ActionId>,
    /// The distinct actions, each with its monotone reading.
    actions: IdVec<ActionId, (GvasAction, Option<MonotoneStep>)>,
    rules: Rules,
    by_head: Groups<NonterminalId, RuleId>,
    uses: Groups<NonterminalId, RuleId>,
    successors: Groups<NonterminalId, NonterminalId>,
}

impl Gvas {
    /// A grammar with `count` nonterminals, from productive rules and each terminal's action.
    pub fn new(
        domain: Domain,
        actions: impl IntoIterator<Item = GvasAction>,
        count: usize,
        rules: Rules,
    ) -> Gvas {
        let indexed = &rules;
        let index_by_head = move || {
            let heads = || indexed.heads.iter().map(|(rule, &head)| (head, rule));
            let children = |(head, rule)| indexed.children(rule).map(move |child| (head, child));
            (Groups::new(count, heads), Groups::new(count, || heads().flat_map(children)))
        };
        let mut distinct = Interner::<ActionId, GvasAction>::default();
        distinct.intern(GvasAction::NONE);
        let index_the_rest =
            || (actions.into_iter().map(|it| distinct.intern(it)).collect(), rules.uses(count));
        let ((by_head, successors), (terminals, uses)) =
            threads::both(rules.heads.len() > MANY_RULES, index_by_head, index_the_rest);
        let actions = distinct.values().map(|action| (action.clone(), action.relaxed())).collect();
        Gvas { domain, terminals, actions, rules, by_head, uses, successors }
    }

    pub fn nonterminal_count(&self) -> usize {
        self.by_head.len()
    }

    pub fn rule_count(&self) -> usize {
        self.rules.heads.len()
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> + use<> {
        self.by_head.ids()
    }

    pub fn has_nonterminal(&self, nonterminal: NonterminalId) -> bool {
        nonterminal.index() < self.nonterminal_count()
    }

    pub fn has_rule(&self, rule: RuleId) -> bool {
        rule.index() < self.rule_count()
    }

    /// A table with `value` for each nonterminal.
    pub fn table<T: Clone>(&self, value: T) -> IdVec<NonterminalId, T> {
        IdVec::filled(self.nonterminal_count(), value)
    }

    pub fn actions(&self) -> impl Iterator<Item = &GvasAction> {
        self.actions.values().map(|(action, _)| action)
    }

    #[inline]
    pub fn action(&self, terminal: TerminalId) -> &GvasAction {
        &self.actions[self.terminals[terminal]].0
    }

    /// The same for all terminals with one action; `None` for those that do nothing.
    #[inline]
    pub fn action_id(&self, terminal: TerminalId) -> Option<ActionId> {
        Some(self.terminals[terminal]).filter(|&id| id != IDLE)
    }

    /// See [`GvasAction::relaxed`].
    #[inline]
    pub fn step(&self, terminal: TerminalId) -> Option<&MonotoneStep> {
        self.actions[self.terminals[terminal]].1.as_ref()
    }

    #[inline]
    pub fn head(&self, rule: RuleId) -> NonterminalId {
        self.rules.heads[rule]
    }

    #[inline]
    pub fn body(&self, rule: RuleId) -> &[GvasSymbol] {
        &self.rules.bodies[rule]
    }

    #[inline]
    pub fn children(&self, rule: RuleId) -> impl Iterator<Item = NonterminalId> {
        self.rules.children(rule)
    }

    pub fn outline(&self, rule: RuleId) -> RuleOutline {
        let part = |symbol: &GvasSymbol| match *symbol {
            GvasSymbol::Terminal(terminal) => self.action_id(terminal).map(Some),
            GvasSymbol::Nonterminal(_) => Some(None),
        };
        self.body(rule).iter().filter_map(part).collect()
    }

    pub fn terminals(&self, rule: RuleId) -> impl Iterator<Item = TerminalId> {
        self.body(rule).iter().filter_map(|symbol| symbol.terminal())
    }

    #[inline]
    pub fn rules_of(&self, head: NonterminalId) -> &[RuleId] {
        &self.by_head[head]
    }

    /// The rules in whose bodies it occurs, once for each occurrence.
    #[inline]
    pub fn uses_of(&self, nonterminal: NonterminalId) -> &[RuleId] {
        &self.uses[nonterminal]
    }

    /// The children of all its rules.
    #[inline]
    pub fn successors(&self, head: NonterminalId) -> &[NonterminalId] {
        &self.successors[head]
    }

    /// The nonterminal that gets the rule's input untouched, if there is one.
    pub fn leading_child(&self, rule: RuleId) -> Option<NonterminalId> {
        let is_idle = |symbol: &&GvasSymbol| {
            symbol.terminal().is_some_and(|terminal| self.action_id(terminal).is_none())
        };
        self.body(rule).iter().find(|symbol| !is_idle(symbol))?.nonterminal()
    }
}

/// The value of the variable at the beginning of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Start {
    Value(Int),
    Any,
}

impl Start {
    pub fn values(&self, domain: Domain) -> Interval {
        match self {
            Start::Value(value) => Interval::point(value.clone()),
            Start::Any => domain.values(),
        }
    }
}

/// Can some word of `goal` be taken from `start`? A target to cover is a test at the word's end.
#[derive(Clone, Debug)]
pub struct GvasQuestion {
    pub goal: NonterminalId,
    pub start: Start,
}
