//! Widening: a hull of many pieces whose bounds move only finitely often.

use crate::base::int::Int;
use crate::base::interval::ends_later;
use crate::evidence::geometry::piece::Piece;

/// The joins that a hull takes as they come, before its bounds jump to landmarks.
const EXACT_JOINS: u32 = 2;

/// A change is told apart by its sign only.
const CHANGE_LANDMARKS: &[Int] = &[Int::ZERO, Int::ONE];

fn rank(landmarks: &[Int], value: &Int) -> usize {
    landmarks.partition_point(|landmark| landmark <= value)
}

/// An ever growing piece. It is kept untightened, or a bound could creep back forever.
pub struct Hull {
    loose: Piece,
    joins: u32,
}

impl Hull {
    pub fn new(piece: Piece) -> Hull {
        Hull { loose: piece, joins: 0 }
    }

    /// Grows to include `piece`, and returns a piece that includes it. With landmarks, a bound
    /// that keeps growing moves on to the next of them.
    pub fn absorb(&mut self, piece: &Piece, landmarks: Option<&[Int]>) -> Piece {
        self.joins += 1;
        let landmarks = landmarks.filter(|_| self.joins > EXACT_JOINS);
        let scales = [landmarks, landmarks, landmarks.map(|_| CHANGE_LANDMARKS)];
        for ((bound, new), scale) in
            self.loose.bounds_mut().into_iter().zip(piece.bounds()).zip(scales)
        {
            let mut grown = bound.hull(new);
            if let Some(scale) = scale {
                if grown.low < bound.low {
                    grown.low = grown
                        .low
                        .and_then(|low| Some(scale[rank(scale, &low).checked_sub(1)?].clone()));
                }
                if ends_later(&grown.high, &bound.high) {
                    grown.high =
                        grown.high.and_then(|high| Some(scale.get(rank(scale, &high))? - 1));
                }
            }
            *bound = grown;
        }
        self.loose.sides.retain(|side| piece.is_within(std::slice::from_ref(side)));
        self.loose.lattice = self.loose.lattice.join(&piece.lattice);
        let tight = self.loose.clone().tightened().filter(|tight| tight.includes(piece));
        tight.unwrap_or_else(|| self.loose.clone())
    }
}
