//! A word as a sequence of relations and filters, each applied to what comes before it.

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::lattice::{Congruence, Lattice};
use crate::evidence::geometry::piece::{MEASURES, Piece};
use crate::model::action::{GvasAction, Remainder};
use crate::model::effect::{Domain, RunEffect};
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId};

/// One factor of a word's relation.
pub enum Stage {
    /// Some terminals in a row; `None` if no value can pass them.
    Exact(Option<Piece>),
    /// `x = *`.
    Choose(Option<Piece>),
    Child(NonterminalId),
    /// A terminal that looks at both sides of the relation so far. It never comes first.
    Filter(GvasAction),
}

/// A word as factors. With `starts`, the first factor leads from zero to those values. The stack
/// is left out unless `counts_frames`.
pub fn stages(
    gvas: &Gvas,
    starts: Option<&Interval>,
    word: &[GvasSymbol],
    counts_frames: bool,
) -> Vec<Stage> {
    let seed = |starts: &Interval| Piece::rectangle(Interval::point(Int::ZERO), starts.clone());
    let mut stages: Vec<Stage> =
        starts.map(|starts| Stage::Exact(seed(starts))).into_iter().collect();
    let exact = |effect: Option<RunEffect>| {
        Stage::Exact(effect.and_then(|effect| Piece::of_effect(&effect, gvas.domain)))
    };
    let mut pending = Some(RunEffect::NONE);
    for &symbol in word {
        let stage = match symbol {
            GvasSymbol::Nonterminal(child) => Stage::Child(child),
            GvasSymbol::Terminal(terminal) => match gvas.action(terminal) {
                GvasAction::Exact(effect) => {
                    pending = pending.and_then(|pending| pending.then(effect));
                    continue;
                }
                GvasAction::Save => continue,
                GvasAction::Descend | GvasAction::Height(_) if !counts_frames => continue,
                GvasAction::Choose => {
                    Stage::Choose(Piece::rectangle(gvas.domain.values(), gvas.domain.values()))
                }
                other => Stage::Filter(other.clone()),
            },
        };
        let lacks_first = stages.is_empty() && matches!(stage, Stage::Filter(_));
        if pending != Some(RunEffect::NONE) || lacks_first {
            stages.push(exact(pending.replace(RunEffect::NONE)));
        }
        stages.push(stage);
    }
    if pending != Some(RunEffect::NONE) || stages.is_empty() {
        stages.push(exact(pending));
    }
    stages
}

/// A piece that holds all that a filter leaves of `piece`. For `Descend` and `Height`, the piece's
/// input is the number of pending frames; for the others, it is the saved copy.
pub fn filtered(piece: &Piece, filter: &GvasAction) -> Option<Piece> {
    let plane = || Piece::of_lattice(Lattice::PLANE);
    let effect = |effect: &RunEffect| Piece::of_effect(effect, Domain::Integers);
    match filter {
        GvasAction::Recall(test) => effect(test)?.then(piece),
        GvasAction::Compare(changes) => piece.meet(&Piece { change: changes.clone(), ..plane() }),
        GvasAction::Restore => effect(&RunEffect::NONE)?.restricted(
            0,
            &piece.input,
            &piece.lattice.values_of(MEASURES[0]),
        ),
        GvasAction::Remainder(test) => with_remainder(piece, test),
        GvasAction::Descend => effect(&Domain::Integers.add(-Int::ONE))?.then(piece),
        GvasAction::Height(needed) => {
            piece.meet(&Piece { input: Interval::at_least(needed.clone()), ..plane() })
        }
        GvasAction::Exact(_) | GvasAction::Choose | GvasAction::Save => Some(piece.clone()),
    }
}

/// Moves each end inward to a number with a fitting residue, unless the lattice has none.
fn with_remainder(piece: &Piece, test: &Remainder) -> Option<Piece> {
    let Remainder { is_of_input, values, modulus, residues } = test;
    let side = usize::from(!is_of_input);
    let (least, most) = (residues.low.as_ref()?, residues.high.as_ref()?);
    let own = piece.lattice.values_of(MEASURES[side]);
    if least + (&own.residue - least).modulo(&own.modulus.gcd(modulus)) > *most {
        return None;
    }
    let fits = |end: &Int| residues.contains(&end.modulo(modulus));
    let Interval { low, high } = piece.bounds()[side].meet(values)?;
    let low = low.map(|low| if fits(&low) { low } else { &low + (least - &low).modulo(modulus) });
    let high =
        high.map(|high| if fits(&high) { high } else { &high - (&high - most).modulo(modulus) });
    piece.restricted(
        side,
        &Interval { low, high },
        &Congruence { residue: Int::ZERO, modulus: Int::ONE },
    )
}
