//! Readable names and descriptions for the nonterminals of a translation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::pushdown::heads::{Head, Store};
use crate::evidence::pushdown::state::Top;
use crate::evidence::pushdown::unfold::{Item, Unfolding};
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::NonterminalId;
use crate::model::location::LocationId;
use crate::model::source::Source;
use crate::model::system::{PointId, System};
use crate::model::variable::{FiniteId, ValueId};
use crate::read::lower::productions::EMPTY_WORD;

impl Translation<'_> {
    /// A distinct name for each nonterminal, valid in a `.pvas` grammar. The user's own are kept.
    pub fn names(&self, budget: &Budget) -> Result<IdVec<NonterminalId, String>, Stop> {
        let mut taken: FxHashSet<String> = EMPTY_WORD.map(String::from).into_iter().collect();
        let mut counts = FxHashMap::<String, usize>::default();
        let name = |nonterminal| {
            budget.tick()?;
            let stem = self.stem(nonterminal);
            let (count, mut name) = (counts.entry(stem.clone()).or_insert(1), stem.clone());
            while !taken.insert(name.clone()) {
                *count += 1;
                name = format!("{stem}_v{count}");
            }
            Ok(name)
        };
        self.gvas().nonterminals().map(name).collect()
    }

    fn stem(&self, nonterminal: NonterminalId) -> String {
        let goal = |location: LocationId| {
            format!("reach_{}", self.model.sites()[location].name.replace(['@', ':'], "_"))
        };
        match &self.origin {
            Origin::Grammar(grammar) => match grammar.names.get(nonterminal) {
                Some(&name) => self.model.source.slice(name).into(),
                None => goal(LocationId::new(nonterminal.index() - grammar.names.len())),
            },
            Origin::Unfolded(system, unfolding) => {
                let namer = NonterminalNamer { source: &self.model.source, system, unfolding };
                match unfolding.items[nonterminal] {
                    Item::Location(location) => goal(location),
                    item => namer.stem(item),
                }
            }
            Origin::Listed(..) => "rule".into(),
        }
    }

    /// Which runs a nonterminal of a program or machine derives.
    pub fn description(&self, nonterminal: NonterminalId) -> Option<String> {
        let Origin::Unfolded(system, unfolding) = &self.origin else { return None };
        NonterminalNamer { source: &self.model.source, system, unfolding }
            .describe(unfolding.items[nonterminal])
    }
}

struct NonterminalNamer<'a> {
    source: &'a Source,
    system: &'a System,
    unfolding: &'a Unfolding,
}

impl NonterminalNamer<'_> {
    fn stem(&self, item: Item) -> String {
        let system = self.system;
        let head = |head: Head| match head.1 {
            Store::Top(Top::Symbol(top)) => {
                format!("{}_{}", self.point(head.0, "_line"), system.stack_symbols[top])
            }
            _ => self.point(head.0, "_line"),
        };
        let entry = |frame: NonterminalId| self.unfolding.items[frame].head().map(head);
        let name = match item {
            Item::Location(_) | Item::Frontier => None,
            Item::Approach(to) => Some(format!("to_{}", head(to))),
            Item::Within(_, to) if !system.is_machine() => Some(head(to)),
            Item::Exit(frame, to) if system.entered_at(to.0).is_some() => match self.result(to) {
                Some(result) => {
                    entry(frame).map(|it| format!("{it}_{}", result.replace('-', "minus")))
                }
                None => entry(frame),
            },
            Item::Within(frame, to) | Item::Exit(frame, to) => {
                entry(frame).map(|entry| format!("{entry}_{}", head(to)))
            }
        };
        name.unwrap_or_else(|| "beyond".into())
    }

    fn describe(&self, item: Item) -> Option<String> {
        let system = self.system;
        let head = |head: Head| self.point(head.0, ", line ") + &self.contents(head);
        let entry = |frame: NonterminalId| {
            let first = self.unfolding.items[frame].head()?;
            let is_root = first.0 == system.edges[system.start].from;
            Some(if is_root { "the start".into() } else { head(first) })
        };
        Some(match item {
            Item::Frontier => return None,
            Item::Location(location) => {
                format!("from the start to the location {}", system.sites[location].name)
            }
            Item::Approach(to) => format!("from the start to {}", head(to)),
            Item::Within(frame, to) => format!("from {} to {}", entry(frame)?, head(to)),
            Item::Exit(frame, to) => {
                let end = if system.is_machine() {
                    format!("a pop leads to {}", head(to))
                } else if system.entered_at(to.0).is_some() {
                    let result = self.result(to).map(|it| format!(" {it}")).unwrap_or_default();
                    format!("it returns{result}{}", self.contents(to))
                } else {
                    format!("the copy is dropped at {}", head(to))
                };
                format!("from {} until {end}", entry(frame)?)
            }
        })
    }

    /// A procedure's or state's name, with a line if the point lies inside it.
    fn point(&self, id: PointId, before_line: &str) -> String {
        let (system, point) = (self.system, self.system.points[id]);
        let procedure = point.procedure.map(|procedure| &system.procedures[procedure].name);
        let Some(owner) = procedure.or(point.state.map(|state| &system.states[state])) else {
            return "start".into();
        };
        match system.outgoing[id].first().filter(|_| !point.is_first) {
            Some(&edge) => {
                format!(
                    "{owner}{before_line}{}",
                    self.source.line_of(system.edges[edge].span.start())
                )
            }
            None => owner.clone(),
        }
    }

    fn result(&self, (point, store): Head) -> Option<String> {
        let result = self.system.procedures[self.system.points[point].procedure?].result?;
        let value = self.unfolding.valuations.get(store).get(self.system.fields[result])?;
        let code = self.system.variables[result].constant(value);
        Some(code.map_or_else(|| (value == true.into()).to_string(), Int::to_string))
    }

    fn contents(&self, (point, store): Head) -> String {
        let system = self.system;
        match store {
            Store::Top(Top::Symbol(top)) => {
                return format!(" with {} on top", system.stack_symbols[top]);
            }
            Store::Top(Top::Empty) => return " with an empty stack".into(),
            _ => {}
        }
        let describe = |(variable, value): (FiniteId, ValueId)| {
            let variable = &system.variables[variable];
            let name = Some(&variable.name).filter(|name| !name.is_empty())?;
            Some(match variable.constant(value) {
                Some(code) => format!("{name} = {code}"),
                None if value == true.into() => name.clone(),
                None => format!("!{name}"),
            })
        };
        let values =
            system.listed(system.points[point].procedure, &self.unfolding.valuations.get(store));
        let described: Vec<String> = values.into_iter().filter_map(describe).collect();
        if described.is_empty() { String::new() } else { format!(" ({})", described.join(", ")) }
    }
}
