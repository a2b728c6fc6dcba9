//! Finds tall runs: exact facts about the runs from the start, with their frames as the input.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::Stop;
use crate::evidence::run::Runs;
use crate::model::gvas::RuleId;
use crate::solve::relational::precision::Merging;
use crate::solve::relational::records::Records;
use crate::solve::relational::saturate::PieceSolver;
use crate::solve::structure::components::ComponentId;

/// The facts that a nonterminal takes: as they come, around a cycle, and on the way on from it.
const FIRST_FACTS: usize = 3;
const FACTS_ON_CYCLE: usize = 32;
const LAST_FACTS: usize = 8;

impl PieceSolver<'_> {
    /// Replaces the facts about runs from the start by exact ones that count frames.
    pub fn climb(
        &mut self,
        entries: &[ComponentId],
        cycles: &FxHashMap<ComponentId, Vec<Vec<RuleId>>>,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let components = self.facts.components;
        for &member in entries.iter().flat_map(|&component| components.members(component)) {
            self.facts.needed[member].clear();
        }
        (self.facts.counts_frames, self.precision.merging) = (true, Merging::Never);
        for &component in entries {
            self.pass(component, FIRST_FACTS, None, runs)?;
            let mut tried = cycles[&component].clone();
            // A cycle that raises the integer and one that lowers it may only climb together.
            if tried.len() > 1 {
                tried.push(tried.concat());
            }
            for cycle in tried {
                self.pass(component, FACTS_ON_CYCLE, Some(&cycle.into_iter().collect()), runs)?;
            }
            self.pass(component, LAST_FACTS, None, runs)?;
        }
        Ok(())
    }

    /// Applies the rules of a cycle, or all, to all facts, until the quota is used up.
    fn pass(
        &mut self,
        component: ComponentId,
        quota: usize,
        cycle: Option<&FxHashSet<RuleId>>,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let members = self.facts.components.members(component);
        let mut records = Records::default();
        // Only the last pass must beat the facts that are there. A cycle may climb from any of
        // them.
        if quota == LAST_FACTS {
            for &member in members {
                self.facts.pieces(member).for_each(|piece| _ = records.admit(member, piece, true));
            }
        }
        records.is_selective = quota != FIRST_FACTS;
        self.precision.quota = quota;
        self.begin(component);
        self.work.records = Some(records);
        self.work.exact_queue.extend(members.iter().flat_map(|&member| &self.facts.needed[member]));
        self.spread(component, |rule| cycle.is_none_or(|cycle| cycle.contains(&rule)), runs)
    }
}
