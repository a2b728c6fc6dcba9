//! Readable names and descriptions for the nonterminals of a translation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec};
use crate::evidence::format1::moves::Exit;
use crate::evidence::format1::triples::{Legend, Meaning};
use crate::evidence::pushdown::heads::{Head, Store};
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::NonterminalId;
use crate::model::location::LocationId;
use crate::model::system::PointId;
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::VariableId;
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
        let source = &self.model.source;
        let goal = |location: LocationId| {
            format!("reach_{}", self.model.sites()[location].name.replace(['@', ':'], "_"))
        };
        let legend = match &self.origin {
            Origin::Pushdown(pushdown) => &pushdown.1,
            Origin::Grammar(grammar) => {
                let own =
                    grammar.names.get(nonterminal).map(|&name| source.slice(name).to_string());
                return own.unwrap_or_else(|| {
                    goal(LocationId::new(nonterminal.index() - grammar.names.len()))
                });
            }
        };
        let head = |head: Head| match head.1 {
            Store::Top(symbol) => format!(
                "{}_{}",
                self.point_name(legend, head.0),
                legend.system.stack_symbols[symbol]
            ),
            _ => self.point_name(legend, head.0),
        };
        match legend.meanings[nonterminal] {
            Meaning::Location(location) => goal(location),
            Meaning::Approach(id) => format!("to_{}", head(legend.heads[id])),
            Meaning::Triple(id, exit) => match legend.exits[exit] {
                Exit::Pop(point) => {
                    format!("{}_{}", head(legend.heads[id]), self.point_name(legend, point))
                }
                Exit::Return { result: Some(result), .. } => {
                    format!("{}_{}", head(legend.heads[id]), result == true.into())
                }
                Exit::Return { .. } => head(legend.heads[id]),
            },
        }
    }

    /// A procedure's or state's name, with a line if the point lies inside it.
    fn point_name(&self, legend: &Legend, point: PointId) -> String {
        let (system, source) = (&legend.system, &self.model.source);
        let procedure =
            system.points[point].procedure.map(|procedure| &system.procedures[procedure]);
        let owner = procedure
            .map(|it| &it.name)
            .or(system.points[point].state.map(|it| &system.states[it]))
            .map_or("start", |name| name);
        match system.outgoing[point].first().filter(|_| !system.points[point].is_first) {
            Some(&edge) => {
                format!("{owner}_line{}", source.line_of(system.edges[edge].span.start()))
            }
            None => owner.into(),
        }
    }

    /// Which runs a nonterminal of a program or machine derives.
    pub fn description(&self, nonterminal: NonterminalId) -> Option<String> {
        let legend = self.legend()?;
        let head = |(point, store): Head| {
            let details = match store {
                Store::Values(_) => self.bools(
                    legend,
                    point,
                    &legend.valuations.get(store),
                    &legend.liveness.live.at_point[point],
                ),
                Store::Top(symbol) => {
                    format!(" with {} on top", legend.system.stack_symbols[symbol])
                }
                _ => " with an empty stack".into(),
            };
            self.point_name(legend, point).replace("_line", ", line ") + &details
        };
        Some(match legend.meanings[nonterminal] {
            Meaning::Location(location) => {
                format!("from the start to the location {}", self.model.sites()[location].name)
            }
            Meaning::Approach(id) => format!("from the start to {}", head(legend.heads[id])),
            Meaning::Triple(id, exit) => {
                let point = legend.heads[id].0;
                let end = match legend.exits[exit] {
                    Exit::Pop(point) => format!(
                        "a pop leads to {}",
                        self.point_name(legend, point).replace("_line", ", line ")
                    ),
                    Exit::Return { globals, result } => {
                        let shown =
                            &legend.liveness.live.at_exit[legend.system.points[point].procedure?];
                        let result = result
                            .map(|result| format!(" {}", result == true.into()))
                            .unwrap_or_default();
                        format!(
                            "it returns{result}{}",
                            self.bools(legend, point, &legend.valuations.get(globals), shown)
                        )
                    }
                };
                format!("from {} until {end}", head(legend.heads[id]))
            }
        })
    }

    fn bools(
        &self,
        legend: &Legend,
        point: PointId,
        values: &Valuation,
        shown: &VariableSet,
    ) -> String {
        let describe = |variable: VariableId| {
            let (name, field) =
                (&legend.system.variables[variable].name, legend.system.fields[variable]);
            (shown.contains(field) && !name.is_empty()).then(|| match values.get(field) {
                Some(value) if value == true.into() => name.to_string(),
                Some(_) => format!("!{name}"),
                None => format!("{name} = *"),
            })
        };
        let described: Vec<String> = legend
            .system
            .visible(legend.system.points[point].procedure)
            .filter_map(describe)
            .collect();
        if described.is_empty() { String::new() } else { format!(" ({})", described.join(", ")) }
    }
}
