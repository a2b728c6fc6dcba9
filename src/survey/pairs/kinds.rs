//! The functions that take or release something: the locks of the C library, and those of `--pair`.

use super::owners::{Owner, Resource, Tally};
use crate::base::graph::Map;
use crate::c::analysis::Analysis;
use crate::c::library::{Locking, behaviour};
use crate::c::problem::{NoModel, Problem};
use crate::c::program::FunctionId;
use crate::c::program::types::Sort;
use crate::c::program::value::Comparison;
use crate::c::question::{Contract, Proviso};
use crate::c::request::CProgram;
use crate::read::resolve::scope::closest;
use crate::survey::names;

/// The functions that take or release something, with the count and the contract of each.
#[derive(Default)]
pub struct Kinds(pub Map<FunctionId, (Tally, Contract)>);

fn tested(comparison: Comparison, constant: i128) -> Contract {
    Contract(vec![(Some((comparison, constant)), 1), (Some((comparison.negated(), constant)), 0)])
}

impl Kinds {
    pub fn new(analysis: &Analysis, request: &CProgram) -> Result<Kinds, NoModel> {
        let (program, mut kinds) = (&analysis.program, Map::default());
        for (id, function) in program.functions.iter().filter(|(_, it)| it.is_standard) {
            let contract = match behaviour(&function.name).and_then(|it| it.locking) {
                Some(Locking::Takes) => Contract(vec![(Some((Comparison::Equal, 0)), 1)]),
                Some(Locking::Tries) => tested(Comparison::Equal, 0),
                Some(Locking::Releases) => Contract(vec![(Some((Comparison::Equal, 0)), -1)]),
                None => continue,
            };
            kinds.insert(
                id,
                (
                    Tally { resource: Resource::Lock, owner: Owner::Argument(0), object: None },
                    contract,
                ),
            );
        }
        let named = |name: &str| {
            let found: Vec<FunctionId> =
                program.functions.iter().filter(|it| it.1.name == name).map(|it| it.0).collect();
            let suggestion =
                || closest(name, program.functions.values().map(|it| it.name.as_str()));
            if found.is_empty() {
                Err(Problem::NoCallee { name: name.into(), suggestion: suggestion() })
            } else {
                Ok(found)
            }
        };
        for (index, pair) in request.pairs.iter().enumerate() {
            let (ups, downs) = (named(&pair.up.function)?, named(&pair.down)?);
            let first = |it: FunctionId| {
                program.functions[it]
                    .signature
                    .parameters
                    .as_ref()?
                    .first()?
                    .target()
                    .map(|it| &it.sort)
            };
            let has_object = first(ups[0])
                .zip(first(downs[0]))
                .is_some_and(|(up, down)| up == down || [up, down].contains(&&Sort::Void));
            // A function that is named in several pairs gives them all one count.
            let shared = ups
                .iter()
                .chain(&downs)
                .find_map(|it| kinds.get(it).map(|it: &(Tally, Contract)| it.0.clone()))
                .filter(|it| it.resource != Resource::Lock);
            let tally = shared.unwrap_or(Tally {
                resource: Resource::Pair(index),
                owner: if has_object { Owner::Argument(0) } else { Owner::Anonymous },
                object: None,
            });
            let mut contracts =
                Vec::from_iter(downs.into_iter().map(|it| (it, Contract(vec![(None, -1)]))));
            for up in ups {
                contracts.push((
                    up,
                    match names::proviso(analysis, up, &pair.up)? {
                        Proviso::Result(comparison, constant) => tested(comparison, constant),
                        _ => Contract(vec![(None, 1)]),
                    },
                ));
            }
            for (function, contract) in contracts {
                let earlier = kinds.insert(function, (tally.clone(), contract.clone()));
                if earlier.is_some_and(|it| {
                    it.0.resource != Resource::Lock && it != (tally.clone(), contract)
                }) {
                    return Err(Problem::PairedTwice(analysis.name(function).into()).into());
                }
            }
        }
        Ok(Kinds(kinds))
    }
}
