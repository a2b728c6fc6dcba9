//! The strongly connected components of the part of a grammar that some roots derive.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, Id, IdVec, id};
use crate::evidence::answers::{AnswerSheet, QuestionId};
use crate::model::gvas::{Gvas, NonterminalId, RuleId};

id!(pub ComponentId);

const NONE: u32 = u32::MAX;
const CLOSED: u32 = u32::MAX - 1;

/// Components in an order in which callees come first.
pub struct Components<'a> {
    pub gvas: &'a Gvas,
    /// Members in the order in which a depth-first search leaves them.
    members: Groups<ComponentId, NonterminalId>,
    /// Each nonterminal's component, or `NONE` if the roots do not derive it.
    component: IdVec<NonterminalId, u32>,
    rules: Groups<ComponentId, RuleId>,
    is_entry: IdVec<ComponentId, bool>,
}

/// A nonterminal whose children the search is going through.
struct Visit<'a> {
    nonterminal: NonterminalId,
    children: std::slice::Iter<'a, NonterminalId>,
    /// The least number of an open nonterminal that it is known to derive.
    lowest: u32,
}

impl<'a> Components<'a> {
    pub fn new(
        gvas: &'a Gvas,
        roots: impl IntoIterator<Item = NonterminalId>,
        budget: &Budget,
    ) -> Result<Components<'a>, Stop> {
        let mut components = Components {
            gvas,
            members: Groups::default(),
            component: gvas.table(NONE),
            rules: Groups::default(),
            is_entry: IdVec::default(),
        };
        components.search(roots, budget)?;
        components.find_entries(budget)?;
        Ok(components)
    }

    /// Those that the goals of some questions derive.
    pub fn for_questions(
        answers: &AnswerSheet<'a>,
        questions: &[QuestionId],
    ) -> Result<Components<'a>, Stop> {
        let goals = questions.iter().map(|&id| answers.goal(id));
        Components::new(answers.gvas, goals, answers.budget)
    }

    /// Tarjan's algorithm, with its own stack.
    fn search(
        &mut self,
        roots: impl IntoIterator<Item = NonterminalId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let gvas = self.gvas;
        // The order of arrival, or `CLOSED` once a nonterminal has its component.
        let mut number = gvas.table(NONE);
        let (mut path, mut left, mut count) = (Vec::<Visit>::new(), Vec::new(), 0);
        let mut roots = roots.into_iter();
        loop {
            budget.tick()?;
            let next = match path.last_mut() {
                Some(visit) => visit.children.next().copied(),
                None => roots.next(),
            };
            if let Some(nonterminal) = next {
                if number[nonterminal] == NONE {
                    number[nonterminal] = count;
                    path.push(Visit {
                        nonterminal,
                        children: gvas.successors(nonterminal).iter(),
                        lowest: count,
                    });
                    count += 1;
                } else if let Some(visit) = path.last_mut() {
                    visit.lowest = visit.lowest.min(number[nonterminal]);
                }
                continue;
            }
            let Some(visit) = path.pop() else { return Ok(()) };
            left.push(visit.nonterminal);
            if visit.lowest == number[visit.nonterminal] {
                let older = left.iter().rposition(|&other| number[other] < visit.lowest);
                let first = older.map_or(0, |index| index + 1);
                self.add(&mut left[first..]);
                left.drain(first..).for_each(|member| number[member] = CLOSED);
            } else if let Some(parent) = path.last_mut() {
                parent.lowest = parent.lowest.min(visit.lowest);
            }
        }
    }

    fn add(&mut self, members: &mut [NonterminalId]) {
        let component = self.members.push(members.iter().copied());
        members.sort_unstable();
        self.rules.push(members.iter().flat_map(|&member| self.gvas.rules_of(member)).copied());
        for &member in &*members {
            self.component[member] = component.index() as u32;
        }
    }

    /// Callers come first, so each component can ask about its users.
    fn find_entries(&mut self, budget: &Budget) -> Result<(), Stop> {
        let gvas = self.gvas;
        self.is_entry = IdVec::filled(self.members.len(), true);
        let mut are_all_entries = true;
        for component in self.ids().rev() {
            budget.tick()?;
            let is_derived = |rule: RuleId| self.contains(gvas.head(rule));
            let mut uses = self.members(component).iter().flat_map(|&member| gvas.uses_of(member));
            self.is_entry[component] = self.is_entry[component]
                && (are_all_entries
                    || !uses
                        .any(|&rule| is_derived(rule) && !self.is_entry[self.of(gvas.head(rule))]));
            for &rule in if self.is_entry[component] { &self.rules[component] } else { &[] } {
                budget.tick()?;
                for child in
                    gvas.children(rule).skip(usize::from(gvas.leading_child(rule).is_some()))
                {
                    self.is_entry[ComponentId::new(self.component[child] as usize)] = false;
                }
            }
            are_all_entries &= self.is_entry[component];
        }
        Ok(())
    }

    /// The same components, none of which counts as an entry.
    pub fn without_entries(self) -> Components<'a> {
        Components { is_entry: IdVec::filled(self.members.len(), false), ..self }
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ComponentId> + use<> {
        self.members.ids()
    }

    /// Every nonterminal that the roots derive, callees first.
    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> {
        self.ids().flat_map(|component| self.members(component)).copied()
    }

    pub fn contains(&self, nonterminal: NonterminalId) -> bool {
        self.component[nonterminal] != NONE
    }

    /// The component of a nonterminal that the roots derive.
    #[inline]
    pub fn of(&self, nonterminal: NonterminalId) -> ComponentId {
        ComponentId::new(self.component[nonterminal] as usize)
    }

    pub fn members(&self, component: ComponentId) -> &[NonterminalId] {
        &self.members[component]
    }

    pub fn rules(&self, component: ComponentId) -> &[RuleId] {
        &self.rules[component]
    }

    /// Whether its members only ever come first in a word of a root, and so see only start values.
    pub fn is_entry(&self, component: ComponentId) -> bool {
        self.is_entry[component]
    }

    /// The children of a rule that derive its head again.
    pub fn recursive_children(&self, rule: RuleId) -> impl Iterator<Item = NonterminalId> {
        let home = self.component[self.gvas.head(rule)];
        self.gvas.children(rule).filter(move |&child| self.component[child] == home)
    }

    pub fn is_recursive_rule(&self, rule: RuleId) -> bool {
        self.recursive_children(rule).next().is_some()
    }

    pub fn is_recursive(&self, component: ComponentId) -> bool {
        self.members(component).len() > 1
            || self.rules(component).iter().any(|&rule| self.is_recursive_rule(rule))
    }

    /// The rules of a nonterminal's own component in which it occurs.
    pub fn recursive_uses(&self, nonterminal: NonterminalId) -> impl Iterator<Item = RuleId> {
        let home = self.component[nonterminal];
        let uses = self.gvas.uses_of(nonterminal).iter().copied();
        uses.filter(move |&rule| self.component[self.gvas.head(rule)] == home)
    }

    /// For each component, whether a rule in it or below it has the property.
    pub fn derives(&self, property: impl Fn(RuleId) -> bool) -> IdVec<ComponentId, bool> {
        let mut found = IdVec::filled(self.members.len(), false);
        for component in self.ids() {
            found[component] = self.rules(component).iter().any(|&rule| {
                property(rule) || self.gvas.children(rule).any(|child| found[self.of(child)])
            });
        }
        found
    }

    /// For each component, whether it derives a terminal that no vector addition system has.
    pub fn not_monotone(&self) -> IdVec<ComponentId, bool> {
        let gvas = self.gvas;
        self.derives(|rule| gvas.terminals(rule).any(|t| !gvas.action(t).is_monotone(gvas.domain)))
    }

    /// Whether a rule is recursive and has another nonterminal beside its recursive call.
    pub fn breaks_thinness(&self, rule: RuleId) -> bool {
        self.is_recursive_rule(rule) && self.gvas.children(rule).count() > 1
    }
}
