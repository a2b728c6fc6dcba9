//! The entries of an invariant, which a certificate lists in any order.

use super::flaw::Flaw;
use crate::base::ids::IdVec;
use crate::model::gvas::{Gvas, NonterminalId};

/// Indexes entries by nonterminal, refusing unknown and repeated ones.
pub fn by_nonterminal<T: Clone>(
    gvas: &Gvas,
    entries: impl IntoIterator<Item = (NonterminalId, T)>,
) -> Result<IdVec<NonterminalId, Option<T>>, Flaw> {
    let mut table = gvas.table(None);
    for (nonterminal, entry) in entries {
        if !gvas.has_nonterminal(nonterminal) || table[nonterminal].replace(entry).is_some() {
            return Err(Flaw::BadInvariant);
        }
    }
    Ok(table)
}
