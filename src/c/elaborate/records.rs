//! Structs and unions, which are unified over all units so that a field is one variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Elaborated, Linked, UnitReader};
use crate::base::graph::closure;
use crate::c::program::types::{Record, Sort, Type, Width};
use crate::c::program::{Home, Program, RecordId, VariableId};
use crate::c::syntax::tree::{
    BaseType, CDeclaration, InitDeclarator, Initialiser, TagId, TranslationUnit,
};
use crate::c::text::Spelling;
use crate::model::source::Span;

/// A field as one unit sees it. Its pointers may lead to a struct that only this unit defines.
#[derive(Clone)]
pub struct RecordMember {
    /// `None` for an anonymous struct or union.
    pub name: Option<Spelling>,
    pub field: VariableId,
    pub of: Type,
}

#[derive(Default)]
pub struct RecordTable<'u> {
    /// By whether it is a union, its name, and a description of its members.
    known: FxHashMap<(bool, &'u str, String), RecordId>,
    /// The members of the first definition of each tag.
    defined: FxHashMap<(bool, &'u str), &'u str>,
    tags: FxHashMap<RecordId, &'u str>,
    /// The lists of members that several structs without a tag have within one unit. The names
    /// that they are declared with tell these apart.
    lookalikes: FxHashSet<&'u str>,
    /// By the record, the index of the member, and how it is stored.
    fields: FxHashMap<(RecordId, usize, String), VariableId>,
}

type WrittenMember = (Option<Spelling>, Span, Type);

impl<'u> RecordTable<'u> {
    pub fn new(units: &'u [(usize, TranslationUnit)]) -> RecordTable<'u> {
        let mut table = RecordTable::default();
        for (_, unit) in units {
            table.lookalikes.extend(unit.lookalikes.iter().map(String::as_str));
            for tag in unit.tags.values() {
                if let Some((name, members)) = tag.name.zip(tag.members.as_deref()) {
                    table.defined.entry((tag.is_union, &unit.spellings[name])).or_insert(members);
                }
            }
        }
        table
    }

    /// What a member leads to, as far as all units that include its struct agree on that.
    fn outline(&self, of: &Type) -> String {
        match &of.sort {
            Sort::Pointer(inner) => format!("*{}", self.outline(inner)),
            Sort::Array(inner, length) => format!("[{length:?}{}", self.outline(inner)),
            // One unit may leave the parameters out.
            Sort::Function(signature) => format!("(){}", self.outline(&signature.result)),
            Sort::Record(record) if self.tags.contains_key(record) => self.tags[record].into(),
            Sort::Integer(Width { bits: 8, .. }) => "char".into(),
            sort => format!("{sort:?}"),
        }
    }
}

/// How a member is stored. Members that differ in this cannot be the same, whatever their names.
/// Units may differ in the sign of `char`, and still share a struct.
fn storage(of: &Type) -> String {
    match &of.sort {
        Sort::Pointer(_) => "*".into(),
        Sort::Array(element, _) => format!("[{}", storage(element)),
        Sort::Integer(width) => width.bits.to_string(),
        sort => format!("{sort:?}"),
    }
}

/// Whether an object of a type has a record in it, at any depth.
fn holds(program: &Program, of: &Type, record: RecordId) -> bool {
    let inner = |outer: RecordId| {
        let fields = program.records[outer].fields.iter();
        fields.filter_map(|&field| program.variables[field].of.element().record())
    };
    closure(of.element().record(), inner).contains(&record)
}

impl<'u> UnitReader<'_, 'u> {
    fn unified(&mut self, key: (bool, &'u str, String), name: &str) -> RecordId {
        let (Linked { program, records, .. }, is_union) = (&mut *self.linked, key.0);
        *records.known.entry(key).or_insert_with(|| {
            let (aliases, fields, scalars) = Default::default();
            program.records.push(Record { name: name.into(), aliases, is_union, fields, scalars })
        })
    }

    /// `first` is the first name that is declared with the type.
    pub(super) fn record(
        &mut self,
        id: TagId,
        written: Option<&[CDeclaration]>,
        first: Option<Spelling>,
    ) -> Elaborated<RecordId> {
        let mut members = Vec::new();
        for declaration in written.unwrap_or_default() {
            self.members(declaration, &mut members)?;
        }
        let (tag, table) = (&self.unit.tags[id], &self.linked.records);
        let mut record = match (self.tags.get(&id).and_then(Type::record), tag.name) {
            (Some(record), _) => record,
            (None, Some(name)) => {
                let name = self.text(name);
                let elsewhere = table.defined.get(&(tag.is_union, name)).copied();
                let names = tag.members.as_deref().or(elsewhere).unwrap_or_default();
                let record = self.unified((tag.is_union, name, names.into()), name);
                self.linked.records.tags.insert(record, name);
                record
            }
            (None, None) => {
                let mut names = tag.members.clone().unwrap_or_default();
                let name = first.filter(|_| table.lookalikes.contains(&names[..]));
                for (_, _, of) in &members {
                    names += &format!(",{}{}", storage(of), table.outline(of));
                }
                self.unified((tag.is_union, name.map_or("", |it| self.text(it)), names), "")
            }
        };
        // A struct in a block may have the tag and the names of another, but other types.
        let differs = |known: &Vec<RecordMember>| {
            known.iter().zip(&members).any(|(known, (_, _, own))| known.of.sort != own.sort)
        };
        if let Some(name) = tag.name
            && self.members.get(&record).is_some_and(differs)
        {
            let (name, place) = (self.text(name), format!("{}:{id:?}", self.index));
            record = self.unified((tag.is_union, name, place), name);
        }
        self.tags.insert(id, Sort::Record(record).into());
        if written.is_some() {
            let members = members.into_iter().enumerate();
            let members = members.map(|(index, it)| self.field(record, index, it)).collect();
            self.members.insert(record, members);
        }
        Ok(record)
    }

    fn members(
        &mut self,
        written: &CDeclaration,
        members: &mut Vec<WrittenMember>,
    ) -> Elaborated<()> {
        let (head, base) = (&written.head, self.declared_base(written)?);
        // Without a declarator, standard C makes a member only of a struct that has no name.
        let is_anonymous = match head.base {
            BaseType::Record(tag, Some(_)) => self.unit.tags[tag].name.is_none(),
            _ => false,
        };
        if written.declared.is_empty()
            && base.record().is_some()
            && (is_anonymous || self.platform.embeds_by_name)
        {
            members.push((None, Span::default(), base.clone()));
        }
        for InitDeclarator { declarator, initialiser, .. } in &written.declared {
            let mut of = self.declared_type(head, base.clone(), declarator)?;
            if let (Some(Initialiser::Single(bits)), Sort::Integer(width)) = (initialiser, &of.sort)
            {
                let is_made_unsigned =
                    self.platform.has_unsigned_bitfields && self.is_plain_integer(&head.base);
                let is_signed = width.is_signed && !is_made_unsigned;
                of.sort = match self.constant(bits)? {
                    Some(bits @ 1..=64) => Sort::Integer(Width { bits: bits as u32, is_signed }),
                    _ => Sort::Other,
                };
            }
            if declarator.name.is_some() {
                members.push((declarator.name, self.span(declarator.span), of));
            }
        }
        Ok(())
    }

    fn field(&mut self, record: RecordId, index: usize, member: WrittenMember) -> RecordMember {
        let (name, span, mut of) = member;
        let text = name.map_or("", |name| self.text(name));
        let Linked { program, records, .. } = &mut *self.linked;
        // Unrelated structs of one name must not make a record that contains itself.
        if holds(program, &of, record) {
            of.sort = Sort::Other;
        }
        let field = *records.fields.entry((record, index, storage(&of))).or_insert_with(|| {
            let home = Home::Field(record, program.records[record].fields.len());
            let field = program.add_variable(text, span, of.clone(), home);
            program.records[record].fields.push(field);
            field
        });
        // Where units differ on its sign, its value is not followed.
        if program.variables[field].of.integer() != of.integer() {
            program.variables[field].of.sort = Sort::Other;
        }
        RecordMember { name, field, of }
    }

    pub(super) fn members_of(&self, of: &Type) -> &[RecordMember] {
        of.record().and_then(|record| self.members.get(&record)).map_or(&[], Vec::as_slice)
    }

    /// The indices that lead to the member with a name, perhaps through members that have none.
    /// The innermost comes first.
    pub(super) fn way_to(&self, of: &Type, name: Spelling) -> Option<Vec<usize>> {
        self.members_of(of).iter().enumerate().find_map(|(index, member)| {
            let mut way = match member.name {
                None => self.way_to(&member.of, name)?,
                Some(own) => (own == name).then(Vec::new)?,
            };
            way.push(index);
            Some(way)
        })
    }
}
