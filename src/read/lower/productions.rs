//! From productions to a grammar.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::effect::{Domain, RunEffect};
use crate::model::gvas::{Gvas, GvasQuestion, GvasSymbol, NonterminalId, Rules, Start, TerminalId};
use crate::model::location::{LocationId, SiteKind};
use crate::model::productive::productive_rules;
use crate::model::source::Span;
use crate::model::written::{Mark, WrittenGrammar};
use crate::read::resolve::locations::Sites;
use crate::read::resolve::scope::{Meaning, Scope};
use crate::read::syntax::problem::{Namespace, ReadFailure, TextProblem};
use crate::read::syntax::tree::{self, CoverSyntax, GrammarRule, GrammarSymbol, Name};

struct GrammarLowering<'s, 'b> {
    scope: &'b mut Scope<'s>,
    ids: FxHashMap<&'s str, NonterminalId>,
    /// The undefined names that have been reported.
    missing: FxHashSet<&'s str>,
    actions: IdVec<TerminalId, GvasAction>,
    marks: IdVec<TerminalId, (Mark, Span)>,
    rules: Rules,
}

/// The ways to write the empty word.
pub const EMPTY_WORD: [&str; 3] = ["eps", "ε", "ϵ"];

pub fn lower<'s>(
    grammar: &tree::GrammarSyntax<'s>,
    scope: &mut Scope<'s>,
) -> Result<WrittenGrammar, ReadFailure> {
    let (ids, missing, actions, marks, rules) = Default::default();
    let mut lowering = GrammarLowering { scope, ids, missing, actions, marks, rules };
    let mut names = IdVec::default();
    for GrammarRule { head, .. } in &grammar.rules {
        lowering.ids.entry(head.text).or_insert_with(|| {
            if EMPTY_WORD.contains(&head.text) {
                lowering.scope.note(TextProblem::Reserved(head.text.into()).at(head.span));
            }
            names.push(head.span)
        });
    }
    grammar.rules.iter().for_each(|rule| lowering.rule(rule));
    let (mut sites, mut questions, mut subjects) = (Sites::default(), IdVec::default(), Vec::new());
    for cover in &grammar.covers {
        let goal = NonterminalId::new(names.len() + questions.len());
        let kind = if cover.is_exact { SiteKind::Reach } else { SiteKind::Cover };
        let location = sites.add(lowering.scope, cover.name, kind, cover.span);
        let start = lowering.scope.start(&cover.from, Domain::Naturals).unwrap_or(Start::Any);
        subjects.extend(lowering.cover(location, goal, cover));
        questions.push(GvasQuestion { goal, start });
    }
    lowering.scope.finish()?;
    let count = names.len() + questions.len();
    let gvas = Gvas::new(
        Domain::Naturals,
        lowering.actions,
        count,
        productive_rules(count, &lowering.rules),
    );
    Ok(WrittenGrammar {
        gvas,
        names,
        marks: lowering.marks,
        sites: sites.all,
        questions,
        subjects: subjects.into_iter().collect(),
    })
}

impl<'s> GrammarLowering<'s, '_> {
    fn terminal(&mut self, effect: RunEffect, mark: Mark, span: Span) -> GvasSymbol {
        self.marks.push((mark, span));
        GvasSymbol::Terminal(self.actions.push(GvasAction::Exact(effect)))
    }

    fn nonterminal(&mut self, name: Name<'s>) -> Option<NonterminalId> {
        if !self.ids.contains_key(name.text) && self.missing.insert(name.text) {
            let suggestion = self.scope.suggest(name.text, self.ids.keys().copied().chain(["eps"]));
            return self.scope.undefined(Namespace::Nonterminal, name, suggestion);
        }
        self.ids.get(name.text).copied()
    }

    fn rule(&mut self, rule: &GrammarRule<'s>) {
        let head = self.ids[rule.head.text];
        let mut body = vec![self.terminal(RunEffect::NONE, Mark::Rule(head), rule.span)];
        for symbol in &rule.symbols {
            let (amount, span) = match symbol {
                GrammarSymbol::Terminal(number) => (self.scope.constant(number), number.span),
                GrammarSymbol::Name(name) if EMPTY_WORD.contains(&name.text) => continue,
                GrammarSymbol::Name(name) => match self.scope.find(name.text) {
                    Some(Meaning::Constant(value)) if !self.ids.contains_key(name.text) => {
                        (Some(value.clone()), name.span)
                    }
                    _ => {
                        body.extend(self.nonterminal(*name).map(GvasSymbol::Nonterminal));
                        continue;
                    }
                },
            };
            body.extend(
                amount
                    .map(|amount| self.terminal(Domain::Naturals.add(amount), Mark::Number, span)),
            );
        }
        self.rules.add(head, body);
    }

    fn cover(
        &mut self,
        location: LocationId,
        goal: NonterminalId,
        cover: &CoverSyntax<'s>,
    ) -> Option<(NonterminalId, Int)> {
        let (subject, target) =
            self.nonterminal(cover.nonterminal).zip(self.scope.constant(&cover.to))?;
        let wanted = if cover.is_exact { Interval::point } else { Interval::at_least };
        let test = self.terminal(
            RunEffect::test(wanted(target.clone())),
            Mark::Target(location),
            cover.span,
        );
        self.rules.add(goal, [GvasSymbol::Nonterminal(subject), test]);
        Some((subject, target))
    }
}
