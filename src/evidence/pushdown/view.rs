//! The part of a system that some invariants speak of, as a certificate writes it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::heads::{Head, Valuations};
use super::place::{StoreContents, variables_of};
use super::unfold::{Item, Unfolder, Unfolding, View};
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec, id};
use crate::base::intern::Interner;
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::InvariantId;
use crate::model::gvas::NonterminalId;
use crate::model::kept::Kept;
use crate::model::system::{PointId, System};
use crate::model::valuation::VariableSet;
use crate::model::variable::{FiniteId, ProcedureId};

id!(SetId);
id!(ContentsId);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredView {
    sets: Vec<Vec<FiniteId>>,
    /// The variables kept at each point, and at each procedure's exit, where there are any.
    kept: Vec<(PointId, SetId)>,
    handed_back: Vec<(ProcedureId, SetId)>,
    cuts: Vec<PointId>,
    stores: Vec<StoreContents>,
    /// Those after the locations, the frontier and the root, in the order of their numbers.
    nonterminals: Vec<StoredItem>,
    /// Those that are not expanded, in ascending order.
    frontier: Vec<NonterminalId>,
    pub invariants: Vec<InvariantId>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredItem {
    To(PointId, ContentsId),
    In(NonterminalId, PointId, ContentsId),
    Out(NonterminalId, PointId, ContentsId),
}

impl StoredView {
    pub fn new(system: &System, view: &View, unfolding: &Unfolding) -> StoredView {
        let (mut sets, mut set_ids) = (Interner::<SetId, Vec<_>>::default(), FxHashMap::default());
        let mut set_id = |procedure, set: &VariableSet| {
            let members = || system.members(procedure, set).collect();
            let mut intern = || sets.intern(members());
            let is_empty = *set == VariableSet::default();
            (!is_empty)
                .then(|| *set_ids.entry((procedure, set.clone())).or_insert_with(&mut intern))
        };
        let at_points = view.kept.at_point.iter();
        let kept = at_points
            .filter_map(|(point, set)| Some((point, set_id(system.points[point].procedure, set)?)))
            .collect();
        let at_exits = view.kept.at_exit.iter();
        let handed_back = at_exits
            .filter_map(|(procedure, set)| Some((procedure, set_id(Some(procedure), set)?)))
            .collect();

        let (mut stores, mut store_ids) = (Interner::default(), FxHashMap::default());
        let mut stored = |head: Head| {
            let state = unfolding.valuations.state(head);
            // Globals mean the same in every procedure.
            let has_locals = state.values.clone().without(&system.globals) != Default::default();
            let key = (system.points[head.0].procedure.filter(|_| has_locals), head.1);
            *store_ids
                .entry(key)
                .or_insert_with(|| stores.intern(StoreContents::of(system, &state)))
        };
        let listed = unfolding.items.values().skip(system.sites.len() + 2);
        let nonterminals = listed.filter_map(|&item| match item {
            Item::Approach(head) => Some(StoredItem::To(head.0, stored(head))),
            Item::Within(frame, head) => Some(StoredItem::In(frame, head.0, stored(head))),
            Item::Exit(frame, head) => Some(StoredItem::Out(frame, head.0, stored(head))),
            Item::Location(_) | Item::Frontier => None,
        });
        StoredView {
            nonterminals: nonterminals.collect(),
            sets: sets.into_values().into_iter().collect(),
            kept,
            handed_back,
            cuts: view.is_cut.ids().filter(|&point| view.is_cut[point]).collect(),
            stores: stores.into_values().into_iter().collect(),
            frontier: unfolding.frontier.clone(),
            invariants: Vec::new(),
        }
    }

    /// The rules among its nonterminals. They must lead to no other.
    pub fn unfold(&self, system: &System, budget: &Budget) -> Result<Unfolding, Flaw> {
        let view = self.view(system, budget)?;
        let mut unfolder = Unfolder::new(system, &view, system.initial(), budget);
        let root = unfolder.root();
        for &stored in &self.nonterminals {
            budget.tick()?;
            let item = self.item(stored, system, &mut unfolder.valuations).ok_or(Flaw::BadView)?;
            let number = NonterminalId::new(unfolder.count());
            let lacks_frame =
                matches!(item, Item::Within(frame, _) | Item::Exit(frame, _) if frame >= number);
            if lacks_frame || unfolder.nonterminal(item) != number {
                return Err(Flaw::BadView);
            }
        }
        let count = unfolder.count();
        for nonterminal in (root.index()..count).map(NonterminalId::new) {
            if self.frontier.binary_search(&nonterminal).is_err() {
                unfolder.expand(nonterminal)?;
            }
            if unfolder.count() > count {
                let head = unfolder.item(NonterminalId::new(count)).head();
                return Err(head.map_or(Flaw::BadView, |head| Flaw::Unlisted(head.0)));
            }
        }
        Ok(unfolder.finish())
    }

    fn view(&self, system: &System, budget: &Budget) -> Result<View, Flaw> {
        let mut kept = Kept::nothing(system.points.len(), system.procedures.len());
        let set = |procedure, id: SetId| {
            budget.tick()?;
            let variables = self.sets.get(id.index()).ok_or(Flaw::BadView)?;
            variables_of(system, procedure, variables.iter().copied()).ok_or(Flaw::BadView)
        };
        for &(point, id) in &self.kept {
            kept.at_point[point] =
                set(system.points.get(point).ok_or(Flaw::BadView)?.procedure, id)?;
        }
        for &(procedure, id) in &self.handed_back {
            system.procedures.get(procedure).ok_or(Flaw::BadView)?;
            kept.at_exit[procedure] = set(Some(procedure), id)?;
        }
        let mut is_cut = IdVec::filled(system.points.len(), false);
        for &point in &self.cuts {
            system.points.get(point).ok_or(Flaw::BadView)?;
            is_cut[point] = true;
        }
        Ok(View { kept, is_cut })
    }

    fn item(&self, item: StoredItem, system: &System, valuations: &mut Valuations) -> Option<Item> {
        let mut head = |point, contents: ContentsId| {
            let (state, _) = self.stores.get(contents.index())?.at(system, point)?;
            Some(valuations.head(system, state))
        };
        Some(match item {
            StoredItem::To(point, contents) => Item::Approach(head(point, contents)?),
            StoredItem::In(frame, point, contents) => Item::Within(frame, head(point, contents)?),
            StoredItem::Out(frame, point, contents) => Item::Exit(frame, head(point, contents)?),
        })
    }
}
