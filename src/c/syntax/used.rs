//! Drops what a unit includes but never uses, which is most of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::*;
use crate::base::ids::{Id, IdVec};
use crate::c::text::{Provenance, Spelling, Tokens};

/// Whether an item counts though nothing mentions it.
fn is_root(item: &TopLevel) -> bool {
    let CDeclaration { head, declared } = &item.declaration;
    let (is_static, is_main) =
        (head.storage == Storage::Static, item.provenance == Provenance::Main);
    let counts = |it: &InitDeclarator| {
        let is_marked = head.attributes(&it.declarator).any(|attribute| match attribute {
            Attribute::Alias(_) | Attribute::Indirect => !is_static,
            _ => matches!(attribute, Attribute::RunsUnasked | Attribute::Used),
        });
        let is_prototype = it.declarator.is_function() && item.definition.is_none();
        match head.storage {
            _ if is_marked => true,
            Storage::Typedef => is_main,
            Storage::Static => is_main && !head.is_inline && !is_prototype,
            _ if is_prototype => is_main,
            // The dialect and the prototypes decide whether other files call an inline definition.
            _ if head.is_inline => item.provenance <= Provenance::Header,
            Storage::Extern => is_main || item.definition.is_some() || it.initialiser.is_some(),
            Storage::Automatic => true,
        }
    };
    // The user may name the constants of an `enum` in a question.
    let has_constants = matches!(head.base, BaseType::Enum(_, Some(_)));
    has_constants && item.provenance <= Provenance::Header
        || item.provenance != Provenance::Standard && declared.iter().any(counts)
}

/// Whether each item is used: the roots are, and all that declare a name which a used one has.
fn closure(items: &[TopLevel], mut names: Vec<Spelling>) -> Vec<bool> {
    let mut declaring: FxHashMap<Spelling, Vec<usize>> = FxHashMap::default();
    for (index, item) in items.iter().enumerate() {
        item.declares.iter().for_each(|&name| declaring.entry(name).or_default().push(index));
    }
    let mut waiting: Vec<usize> = (0..items.len()).filter(|&it| is_root(&items[it])).collect();
    let mut is_used = vec![false; items.len()];
    loop {
        waiting.extend(names.drain(..).filter_map(|name| declaring.remove(&name)).flatten());
        let Some(index) = waiting.pop() else { return is_used };
        if !std::mem::replace(&mut is_used[index], true) {
            names.extend(items[index].declares.iter().chain(&items[index].mentions));
        }
    }
}

fn lookalikes(tags: &IdVec<TagId, Tag>) -> Vec<String> {
    let untagged = tags.values().filter(|tag| tag.name.is_none());
    let mut seen = FxHashSet::default();
    untagged
        .filter_map(|tag| tag.members.as_ref())
        .filter(|it| !seen.insert(*it))
        .cloned()
        .collect()
}

pub fn unit(
    mut items: Vec<TopLevel>,
    mut tags: IdVec<TagId, Tag>,
    pragmas: Vec<(Spelling, Attribute)>,
    tokens: &Tokens,
    wanted: &[&str],
) -> TranslationUnit {
    let wanted = wanted.iter().filter_map(|&name| tokens.spellings.get_index_of(name));
    let mut names: Vec<Spelling> = wanted.map(Spelling::new).collect();
    names.extend(tokens.weak.iter().flat_map(|&(name, target)| [name, target.unwrap_or(name)]));
    names.extend(tokens.renamed.iter().map(|it| it.1));
    let mut is_used = closure(&items, names.clone()).into_iter();
    items.retain(|_| is_used.next() == Some(true));
    items.shrink_to_fit();
    let mut is_kept = IdVec::filled(tokens.spellings.len(), false);
    names.iter().for_each(|&name| is_kept[name] = true);
    for item in &mut items {
        let own = &tokens.all[item.span.start()..item.span.end()];
        own.iter().chain(&item.mentions).for_each(|&spelling| is_kept[spelling] = true);
        (item.declares, item.mentions) = (Vec::new(), Vec::new());
    }
    let lookalikes = lookalikes(&tags);
    for tag in tags.ids() {
        if tags[tag].name.is_some_and(|name| !is_kept[name]) {
            tags[tag].members = None;
        }
    }
    let text = |(spelling, &is_kept)| if is_kept { tokens.text(spelling) } else { "" }.into();
    let spellings = is_kept.iter().map(text).collect();
    let (platform, token_count) = (tokens.platform, tokens.all.len());
    TranslationUnit { items, spellings, tags, lookalikes, pragmas, platform, token_count }
}
