//! Decides which definition each name stands for, before anything is elaborated, so that the order
//! of files and declarations does not matter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborated;
use crate::c::library::{behaviour, needs_header};
use crate::c::problem::Problem;
use crate::c::syntax::tree::{Attribute, Storage, TopLevel, TranslationUnit};
use crate::c::text::places::shifted;
use crate::c::text::{Provenance, Spelling};
use crate::model::source::Span;

/// A name within the unit that has an index.
type UnitName = (usize, Spelling);

/// What a name is linked to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entity<'u> {
    /// What the unit with this index has under a name.
    Own(usize, Spelling),
    /// No unit gives it a body or an initialiser.
    Outside(&'u str),
    /// Several definitions of a function count: those of a project's programs, or weak ones.
    Several(&'u str),
}

/// A definition gives way to those of a later kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Weak,
    Inline,
    Strong,
}

/// What all declarations of a name in one unit say.
#[derive(Clone, Copy, Default)]
pub struct NameFacts {
    pub is_static: bool,
    pub is_standard: bool,
    pub is_weak: bool,
    /// Whether an alias in the unit leads to it.
    pub is_aliased: bool,
    pub has_body: bool,
    /// The name in its definition, which has a body or an initialiser, or is an alias.
    pub definition: Option<Span>,
    /// Whether that definition is inline.
    is_inline: bool,
    /// Whether a header of the system declares it.
    is_of_system: bool,
    label: Option<Spelling>,
    alias: Option<Spelling>,
}

pub struct Linkage<'u> {
    units: &'u [(usize, TranslationUnit)],
    pub is_project: bool,
    facts: FxHashMap<UnitName, NameFacts>,
    /// For each public name, the strongest of its definitions.
    winners: FxHashMap<&'u str, (Strength, Vec<UnitName>)>,
}

impl NameFacts {
    fn note(&mut self, attribute: Attribute, span: Span) {
        match attribute {
            Attribute::Weak => self.is_weak = true,
            Attribute::Label(label) => self.label = Some(label),
            Attribute::Alias(target) => (self.alias, self.definition) = (Some(target), Some(span)),
            Attribute::Indirect => (self.has_body, self.definition) = (true, Some(span)),
            _ => {}
        }
    }
}

fn defined_twice(name: &str, second: Span, first: Option<Span>) -> Elaborated<()> {
    Err(Problem::DefinedTwice(name.into()).at(second).and(first.unwrap_or_default()).into())
}

impl<'u> Linkage<'u> {
    pub fn new(
        units: &'u [(usize, TranslationUnit)],
        trees: &[Vec<TopLevel>],
        is_project: bool,
    ) -> Elaborated<Linkage<'u>> {
        let (facts, winners) = Default::default();
        let mut linkage = Linkage { units, is_project, facts, winners };
        for (unit, items) in trees.iter().enumerate() {
            let mut seen = FxHashSet::default();
            for name in linkage.gather(unit, items)?.into_iter().filter(|&name| seen.insert(name)) {
                linkage.compete(unit, name)?;
            }
        }
        Ok(linkage)
    }

    /// Collects the facts of a unit, and returns the names that it declares.
    fn gather(&mut self, index: usize, items: &[TopLevel]) -> Elaborated<Vec<Spelling>> {
        let ((start, unit), mut names) = (&self.units[index], Vec::new());
        for item in items.iter().filter(|it| it.declaration.head.storage != Storage::Typedef) {
            let head = &item.declaration.head;
            for declared in &item.declaration.declared {
                let Some(name) = declared.declarator.name else { continue };
                let facts = self.facts.entry((index, name)).or_default();
                let span = shifted(declared.declarator.span, *start);
                let is_standard = item.provenance == Provenance::Standard;
                facts.is_standard |= is_standard;
                facts.is_of_system |= item.provenance > Provenance::Header;
                // A function whose body was dropped is the library's, and the same in all units.
                let is_dropped = is_standard && declared.declarator.is_function();
                facts.is_static |= head.storage == Storage::Static && !is_dropped;
                head.attributes(&declared.declarator).for_each(|it| facts.note(it, span));
                let has_body = item.definition.is_some();
                // Two inline bodies are overloads, or versions for several targets.
                let replaces_inline = facts.is_inline && (!head.is_inline || facts.is_of_system);
                if has_body && facts.has_body && !replaces_inline && !self.is_project {
                    defined_twice(&unit.spellings[name], span, facts.definition)?;
                }
                if has_body || declared.initialiser.is_some() {
                    (facts.has_body, facts.definition) = (has_body, Some(span));
                    facts.is_inline = head.is_inline;
                }
                names.push(name);
            }
        }
        for &(name, attribute) in &unit.pragmas {
            self.facts.entry((index, name)).or_default().note(attribute, Span::default());
            names.push(name);
        }
        Ok(names)
    }

    fn compete(&mut self, unit: usize, name: Spelling) -> Elaborated<()> {
        let facts = self.facts(unit, name);
        if let Some(target) = facts.alias {
            self.facts.entry((unit, target)).or_default().is_aliased = true;
        }
        let Some(span) = facts.definition.filter(|_| !facts.is_static) else { return Ok(()) };
        // The programs of a project may each have an inline function of their own.
        let is_inline = facts.is_inline && !self.is_project;
        let strength = match (facts.is_weak, is_inline) {
            // What overrides it in one program of a project may be no part of another.
            (true, _) if self.is_project => Strength::Strong,
            (true, _) => Strength::Weak,
            (_, true) => Strength::Inline,
            _ => Strength::Strong,
        };
        let link_name = self.link_name(unit, name);
        let (best, all) = self.winners.entry(link_name).or_insert((strength, Vec::new()));
        if strength > *best {
            (*best, *all) = (strength, Vec::new());
        }
        // Inline definitions are all alike, but among weak ones the order of linking decides.
        if strength == *best && (strength != Strength::Inline || all.is_empty()) {
            all.push((unit, name));
        }
        match all[..] {
            [(unit, name), _]
                if facts.has_body && strength == Strength::Strong && !self.is_project =>
            {
                defined_twice(link_name, span, self.facts(unit, name).definition)
            }
            _ => Ok(()),
        }
    }

    pub fn facts(&self, unit: usize, name: Spelling) -> NameFacts {
        self.facts.get(&(unit, name)).copied().unwrap_or_default()
    }

    pub fn text(&self, unit: usize, name: Spelling) -> &'u str {
        &self.units[unit].1.spellings[name]
    }

    /// The name that the linker sees. The C library is known by the names that programs use.
    fn link_name(&self, unit: usize, name: Spelling) -> &'u str {
        let facts = self.facts(unit, name);
        self.text(unit, facts.label.filter(|_| !facts.is_standard).unwrap_or(name))
    }

    /// The same for a use. A header or the compiler may turn it into a name that the program
    /// defines, as `fopen` becomes `fopen64` and `__builtin_memcpy` becomes `memcpy`.
    fn called_name(&self, unit: usize, name: Spelling) -> &'u str {
        let label = self.facts(unit, name).label.map(|it| self.text(unit, it));
        let other = label.or(self.text(unit, name).strip_prefix("__builtin_"));
        other.filter(|it| !self.winners(it).is_empty()).unwrap_or(self.link_name(unit, name))
    }

    /// The definitions of a public name that count.
    pub fn winners(&self, name: &str) -> &[UnitName] {
        self.winners.get(name).map_or(&[], |(_, all)| all)
    }

    /// Whether a file that was not given may define a name otherwise, or not at all.
    pub fn is_weak(&self, unit: usize, name: Spelling) -> bool {
        let facts = self.facts(unit, name);
        match self.winners.get(self.link_name(unit, name)).filter(|_| !facts.is_static) {
            Some((_, all)) => all.iter().all(|&(unit, name)| self.facts(unit, name).is_weak),
            None => facts.is_weak && !matches!(self.resolve(unit, name, true), Entity::Own(..)),
        }
    }

    /// Whether several units have a definition of a name that counts.
    pub fn is_contested(&self, unit: usize, name: Spelling) -> bool {
        !self.facts(unit, name).is_static && self.winners(self.link_name(unit, name)).len() > 1
    }

    /// Whether a unit uses a name of a library that some other unit of a project defines, as a test
    /// program may do. With one program, a library other than C's is a part of the project.
    pub fn is_interposed(&self, unit: usize, name: Spelling) -> bool {
        let (facts, called) = (self.facts(unit, name), self.called_name(unit, name));
        let (winners, is_known) =
            (self.winners(called), || behaviour(called).is_some() && !needs_header(called));
        let is_of_library = || {
            facts.is_standard
                || self.winners("main").len() > 1 && (facts.is_of_system || is_known())
        };
        self.is_project
            && !winners.is_empty()
            && is_of_library()
            && !facts.is_static
            && winners.iter().all(|it| it.0 != unit)
    }

    /// What a use of a name leads to. A weak function may give way even in its own unit.
    pub fn resolve(&self, unit: usize, name: Spelling, is_function: bool) -> Entity<'u> {
        if is_function && self.facts(unit, name).is_weak && self.is_contested(unit, name) {
            return Entity::Several(self.link_name(unit, name));
        }
        if is_function && self.is_interposed(unit, name) {
            return Entity::Several(self.called_name(unit, name));
        }
        self.definition(unit, name, is_function)
    }

    /// The same, but a unit's own definition comes before the others that count.
    pub fn definition(&self, mut unit: usize, mut name: Spelling, is_function: bool) -> Entity<'u> {
        // Aliases in a circle lead nowhere.
        const MOST_ALIASES: usize = 64;
        let mut is_local = false;
        for _ in 0..MOST_ALIASES {
            let facts = self.facts(unit, name);
            if let Some(label) = facts.label.filter(|&label| self.facts(unit, label).is_static) {
                name = label;
            } else if (!facts.is_static || facts.label.is_some() && facts.definition.is_none())
                && !is_local
            {
                let link_name = self.called_name(unit, name);
                (unit, name) = match self.winners(link_name) {
                    [] => return Entity::Outside(link_name),
                    all @ [_, _, ..] if is_function => match all.iter().find(|it| it.0 == unit) {
                        Some(&own) => own,
                        None => return Entity::Several(link_name),
                    },
                    [first, ..] => *first,
                };
            }
            let Some(target) = self.facts(unit, name).alias else { break };
            (name, is_local) = (target, self.facts(unit, target).definition.is_some());
        }
        Entity::Own(unit, name)
    }
}
