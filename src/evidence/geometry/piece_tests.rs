//! Pieces against their definitions, point by point.

use fastrand::Rng;

use super::lattice::{Congruence, Lattice, ValuePair};
use super::piece::{MEASURES, Piece};
use super::sides::Side;
use super::solid::Solid;
use super::union::{covers, covers_product, covers_shadows, widest};
use crate::base::budget::Budget;
use crate::base::int::{Int, below};
use crate::base::interval::Interval;

/// The pieces of [`boxed`] lie within this distance of zero.
const BOX: i64 = 9;

fn point(random: &mut Rng, size: i64) -> ValuePair {
    [(); 2].map(|()| Int::from(random.i64(-size..=size)))
}

fn pairs() -> impl Iterator<Item = (i64, i64)> {
    (-BOX..=BOX).flat_map(|a| (-BOX..=BOX).map(move |b| (a, b)))
}

fn piece(random: &mut Rng) -> Piece {
    let size = random.i64(1..=3);
    let (base, directions) = (point(random, 5), [point(random, size), point(random, size)]);
    let lattice = Lattice::spanned(&base, directions.into_iter().take(random.usize(0..=7)));
    let [input, output, change] = [(); 3].map(|()| Interval {
        low: random.bool().then(|| random.i64(-8..=2).into()),
        high: random.bool().then(|| random.i64(-2..=8).into()),
    });
    let side =
        |random: &mut Rng| Side { normal: point(random, 5), bound: random.i64(-5..20).into() };
    let sides = (0..random.usize(..4)).map(|_| side(random)).collect();
    Piece { input, output, change, lattice, sides }
}

fn plane() -> Piece {
    Piece::of_lattice(Lattice::PLANE)
}

fn boxed(random: &mut Rng) -> Piece {
    let range = Interval { low: Some((-BOX).into()), high: Some(BOX.into()) };
    Piece { input: range.clone(), output: range, ..piece(random) }
}

fn holds(piece: &Piece, input: i64, output: i64) -> bool {
    let point = [input.into(), output.into()];
    piece.lattice.includes(&Lattice::spanned(&point, []))
        && piece.sides.iter().all(|it| &it.normal[0] * input + &it.normal[1] * output <= it.bound)
        && piece
            .bounds()
            .into_iter()
            .zip(MEASURES)
            .all(|(bound, measure)| bound.contains(&measure(&point)))
}

#[test]
fn a_lattice_holds_the_combinations_of_its_directions_and_no_more() {
    let lattice =
        Lattice::spanned(&[1.into(), 2.into()], [[4.into(), 6.into()], [6.into(), (-3).into()]]);
    let piece = Piece::of_lattice(lattice);
    for (input, output) in (-30..30).flat_map(|input| (-30..30).map(move |output| (input, output)))
    {
        let is_combination = (-20..20)
            .any(|i| (-20..20).any(|j| (1 + 4 * i + 6 * j, 2 + 6 * i - 3 * j) == (input, output)));
        assert_eq!(holds(&piece, input, output), is_combination);
    }
}

#[test]
fn operations_on_pieces_keep_every_point() {
    let (mut random, mut composed) = (Rng::with_seed(3), 0);
    let in_some =
        |piece: &Option<Piece>, a, b| piece.as_ref().is_some_and(|piece| holds(piece, a, b));
    for _ in 0..400 {
        let (first, second) = (piece(&mut random), piece(&mut random));
        let (tight, meet, both) =
            (first.clone().tightened(), first.meet(&second), first.then(&second));
        let parts: Vec<Piece> =
            first.split(random.usize(..2), &[(-2).into(), 3.into()]).map(|part| part.1).collect();
        for (a, b) in pairs() {
            let is_in_first = holds(&first, a, b);
            assert_eq!(first.contains(&[a.into(), b.into()]), is_in_first);
            assert!(is_in_first || !holds(&second, a, b) || !first.includes(&second));
            assert_eq!(in_some(&tight, a, b), is_in_first);
            assert_eq!(in_some(&meet, a, b), is_in_first && holds(&second, a, b));
            assert_eq!(
                parts.iter().filter(|part| holds(part, a, b)).count(),
                usize::from(is_in_first)
            );
            for c in (-BOX..=BOX).filter(|&c| is_in_first && holds(&second, b, c)) {
                assert!(in_some(&both, a, c), "{first:?} then {second:?} loses {a} → {b} → {c}");
                composed += 1;
            }
        }
    }
    assert!(composed > 1000);
}

#[test]
fn a_point_is_found_in_every_piece_that_has_one() {
    let (mut random, budget, mut empty) = (Rng::with_seed(4), Budget::default(), 0);
    for _ in 0..20_000 {
        // Two nearly opposite sides make a sliver.
        let mut piece = if random.bool() { boxed(&mut random) } else { piece(&mut random) };
        let normal = point(&mut random, 12);
        let opposite = [-&normal[0] + random.i64(-1..=1), -&normal[1]];
        piece.sides = [normal, opposite]
            .map(|normal| Side { normal, bound: random.i64(-3..6).into() })
            .into();
        let Some(tight) = piece.clone().tightened() else { continue };
        match tight.any_point(&budget).unwrap() {
            Some(point) => assert!(piece.contains(&point), "{piece:?}"),
            None => {
                assert!(!pairs().any(|(a, b)| holds(&piece, a, b)), "{piece:?}");
                empty += 1;
            }
        }
    }
    assert!(empty > 20, "only {empty} pieces were empty without showing it");
}

#[test]
fn the_pieces_of_a_solid_are_exactly_the_composition() {
    let (mut random, budget, mut fringed) = (Rng::with_seed(5), Budget::default(), 0);
    for _ in 0..1000 {
        let (first, second) = (boxed(&mut random), boxed(&mut random));
        let solid = Solid::between(&first, &second);
        let pieces = solid.map_or(Vec::new(), |it| it.pieces(|_| Ok(false), &budget).unwrap());
        fringed += usize::from(pieces.len() > 1);
        for (a, c) in pairs() {
            let is_composed = (-BOX..=BOX).any(|b| holds(&first, a, b) && holds(&second, b, c));
            let is_found = pieces.iter().any(|piece| holds(piece, a, c));
            assert_eq!(is_found, is_composed, "{first:?} then {second:?} at {a} → {c}");
        }
        let factors = [&[first][..], &[second]];
        assert_eq!(covers_product(&pieces, &factors, &budget), Ok(true));
        if let [first, rest @ ..] = &pieces[..] {
            let is_needless = covers(rest, first, &budget);
            assert_eq!(covers_product(rest, &factors, &budget), is_needless);
        }
    }
    assert!(fringed > 100, "only {fringed} compositions had fringes");
}

#[test]
fn a_union_covers_a_piece_if_it_has_each_point() {
    let (mut random, budget, mut shared) = (Rng::with_seed(6), Budget::default(), 0);
    for _ in 0..3000 {
        let Some(wanted) = boxed(&mut random).tightened() else { continue };
        let known: Vec<Piece> = (0..random.usize(..60)).map(|_| piece(&mut random)).collect();
        let is_covered = pairs()
            .filter(|&(a, b)| holds(&wanted, a, b))
            .all(|(a, b)| known.iter().any(|piece| holds(piece, a, b)));
        assert_eq!(covers(&known, &wanted, &budget), Ok(is_covered), "{wanted:?} in {known:?}");
        shared += usize::from(is_covered && !known.iter().any(|piece| piece.includes(&wanted)));
    }
    assert!(shared > 100, "only {shared} pieces needed several others");
}

#[test]
fn the_cosets_of_a_part_make_up_a_lattice() {
    let mut random = Rng::with_seed(7);
    for _ in 0..100 {
        let [whole, other] = [(); 2].map(|()| piece(&mut random).lattice);
        let Some(part) = whole.meet(&other).filter(|it| it.rank() == whole.rank()) else {
            continue;
        };
        let cosets: Vec<_> =
            below(whole.index_of(&part)).map(|it| whole.coset(&part, &it)).collect();
        assert_eq!(cosets[0], part);
        for point in pairs().map(|(a, b)| [a.into(), b.into()]) {
            let count = cosets.iter().filter(|coset| coset.contains(&point)).count();
            assert_eq!(count, usize::from(whole.contains(&point)));
        }
    }
}

#[test]
fn ranges_restrictions_and_listed_points_lose_nothing() {
    let (mut random, mut listed) = (Rng::with_seed(8), 0);
    for _ in 0..1000 {
        let (piece, normal, side) = (boxed(&mut random), point(&mut random, 3), random.usize(..2));
        let class =
            Congruence { residue: random.i64(0..3).into(), modulus: random.i64(1..5).into() };
        let (range, points) = (piece.range(&normal), piece.points());
        let part = piece.restricted(side, &Interval::ALL, &class);
        for point in pairs().map(|(a, b)| [a.into(), b.into()]) {
            let is_in = piece.contains(&point);
            let is_in_class = class.modulus.divides(&(&point[side] - &class.residue));
            assert_eq!(part.as_ref().is_some_and(|it| it.contains(&point)), is_in && is_in_class);
            assert!(!is_in || range.contains(&(&normal[0] * &point[0] + &normal[1] * &point[1])));
            if let Some(points) = points.as_ref().filter(|_| is_in) {
                assert!(points.contains(&Piece::single(&point)), "{piece:?}");
                listed += 1;
            }
        }
    }
    assert!(listed > 100, "only {listed} points were listed");
}

#[test]
fn the_half_planes_of_a_point_or_a_line_hold_only_its_points() {
    for directions in [vec![], vec![[2.into(), 3.into()]]] {
        let thin = Piece::of_lattice(Lattice::spanned(&[1.into(), 2.into()], directions));
        for (a, b) in pairs() {
            let is_within = thin.border().iter().all(|it| it.contains(&[a.into(), b.into()]));
            assert_eq!(is_within, holds(&thin, a, b));
        }
    }
}

#[test]
fn a_range_ends_at_values_that_the_lattice_has() {
    let lattice =
        Lattice::spanned(&ValuePair::default(), [[5.into(), 0.into()], [0.into(), 1.into()]]);
    let input = Interval { low: Some((-7).into()), high: Some(7.into()) };
    let range = Piece { input, ..Piece::of_lattice(lattice) }.range(&[1.into(), 0.into()]);
    assert_eq!(range, Interval { low: Some((-5).into()), high: Some(5.into()) });
}

#[test]
fn shadows_and_the_widest_pieces_lose_no_point() {
    let up_to = |high: i64| Piece { change: Interval::at_most(high.into()), ..plane() };
    let (budget, factor) = (Budget::default(), [up_to(1), up_to(2)]);
    for (high, is_covered) in [(4, false), (5, true)] {
        assert_eq!(covers_shadows(&[up_to(high)], &up_to(3), &[&factor], &budget), Ok(is_covered));
    }
    let beside = Piece { input: Interval::at_least(Int::ZERO), ..plane() };
    let pieces = vec![up_to(1), beside.clone(), up_to(3), up_to(2)];
    assert_eq!(widest(pieces, |piece| piece, &budget), Ok(vec![beside, up_to(3)]));
}

#[test]
fn an_unbounded_piece_is_covered_coset_by_coset_within_the_budget() {
    let thirds = [0, 1, 2].map(|residue| {
        let class = Congruence { residue: residue.into(), modulus: 3.into() };
        plane().restricted(0, &Interval::ALL, &class).unwrap()
    });
    let budget = Budget::default();
    assert_eq!(budget.attempt(1000, || covers(&thirds, &plane(), &budget)), Ok(Some(true)));
    assert_eq!(budget.attempt(1000, || covers(&thirds[..2], &plane(), &budget)), Ok(Some(false)));
    // A scan of many pieces is charged for.
    let many = vec![plane(); 10_000];
    assert_eq!(budget.attempt(100, || covers(&many, &plane(), &budget)), Ok(None));
    assert_eq!(budget.attempt(1000, || covers(&many, &plane(), &budget)), Ok(Some(true)));
}
