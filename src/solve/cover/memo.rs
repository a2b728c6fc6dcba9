//! Remembers what rules gained, as a large model has many rules but few kinds of rule.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::history::{Gain, History, StairsId};
use super::plan::Window;
use crate::model::gvas::{ActionId, Gvas, GvasSymbol, RuleId};

const MOST_SLOTS: usize = 1 << 13;
const LONGEST_KIND: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum GainFactor {
    Summary(StairsId),
    Action(ActionId),
}

/// All that a rule's gain depends on, within one solution.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GainKind {
    setting: u64,
    head: StairsId,
    body: [Option<GainFactor>; LONGEST_KIND],
}

/// A table of fixed size, in which a new entry replaces the one in its slot.
pub struct Memo {
    slots: Vec<Option<(GainKind, Option<Gain>)>>,
    /// The window and whether the component is steep, and how often those have changed.
    setting: (Window, bool),
    changes: u64,
}

impl Memo {
    pub fn new(gvas: &Gvas) -> Memo {
        let count = (gvas.rule_count() / 4).next_power_of_two().min(MOST_SLOTS);
        Memo { slots: vec![None; count], setting: Default::default(), changes: 0 }
    }

    /// Says how rules are evaluated from now on.
    pub fn set(&mut self, window: &Window, is_steep: bool) {
        let setting = (window.clone(), is_steep);
        self.changes += u64::from(self.setting != setting);
        self.setting = setting;
    }

    /// `None` if the rule is too long to be remembered.
    pub fn kind(&self, history: &History, rule: RuleId) -> Option<GainKind> {
        let (gvas, mut body) = (history.gvas, [None; LONGEST_KIND]);
        let factors = gvas.body(rule).iter().filter_map(|&symbol| match symbol {
            GvasSymbol::Nonterminal(child) => {
                Some(GainFactor::Summary(history.latest_stairs[child]))
            }
            GvasSymbol::Terminal(terminal) => gvas.action_id(terminal).map(GainFactor::Action),
        });
        for (index, factor) in factors.enumerate() {
            *body.get_mut(index)? = Some(factor);
        }
        Some(GainKind { setting: self.changes, head: history.latest_stairs[gvas.head(rule)], body })
    }

    /// The gain of this kind of rule, or its lack of one, if that is known.
    pub fn get(&self, kind: &GainKind) -> Option<&Option<Gain>> {
        let (known, gain) = self.slots[self.place(kind)].as_ref()?;
        (known == kind).then_some(gain)
    }

    pub fn insert(&mut self, kind: GainKind, gain: Option<Gain>) {
        let place = self.place(&kind);
        self.slots[place] = Some((kind, gain));
    }

    fn place(&self, kind: &GainKind) -> usize {
        FxBuildHasher.hash_one(kind) as usize & (self.slots.len() - 1)
    }
}
