//! Productivity: which rules derive a word at all.

use super::gvas::{Gvas, NonterminalId, RuleId, Rules};
use crate::base::ids::{Groups, IdVec};

/// The rules among `count` nonterminals that derive some word.
pub fn productive_rules(count: usize, rules: &Rules) -> Rules {
    let uses: Groups<NonterminalId, RuleId> = rules.uses(count);
    let missing = rules.heads.ids().map(|rule| rules.children(rule).count()).collect();
    let mut productive = bottom_up(count, missing, |rule| rules.heads[rule], |child| &uses[child]);
    productive.sort_unstable();
    let mut kept = Rules::default();
    for rule in productive {
        kept.add(rules.heads[rule], rules.bodies[rule].iter().copied());
    }
    kept
}

/// All rules, each after some rule of each of its children, lowest parse trees first.
pub fn rules_bottom_up(gvas: &Gvas) -> Vec<RuleId> {
    let mut missing = IdVec::filled(gvas.rule_count(), 0);
    for &rule in gvas.nonterminals().flat_map(|child| gvas.uses_of(child)) {
        missing[rule] += 1;
    }
    bottom_up(
        gvas.nonterminal_count(),
        missing,
        |rule| gvas.head(rule),
        |child| gvas.uses_of(child),
    )
}

/// `missing` counts, for each rule, the children that are not yet known to derive a word.
fn bottom_up<'a>(
    count: usize,
    mut missing: IdVec<RuleId, usize>,
    head: impl Fn(RuleId) -> NonterminalId,
    uses: impl Fn(NonterminalId) -> &'a [RuleId],
) -> Vec<RuleId> {
    let mut order: Vec<RuleId> = missing.ids().filter(|&rule| missing[rule] == 0).collect();
    let mut is_productive = IdVec::filled(count, false);
    let mut done = 0;
    while let Some(&rule) = order.get(done) {
        done += 1;
        if !std::mem::replace(&mut is_productive[head(rule)], true) {
            for &user in uses(head(rule)) {
                missing[user] -= 1;
                if missing[user] == 0 {
                    order.push(user);
                }
            }
        }
    }
    order
}
