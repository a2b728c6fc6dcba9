//! The step relation of a thin nonterminal, in words and in SMT-LIB.

use std::fmt;

use crate::base::int::Int;
use crate::evidence::geometry::lattice::{Lattice, ValuePair};
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::sides::{Side, dot, negated};
use crate::show::smtlib::{smt_apply, smt_number};

/// The names of the input and the output.
const NAMES: [&str; 2] = ["n", "m"];

/// The pairs of natural numbers `n` and `m` for which some word of a nonterminal leads from `n` to
/// exactly `m`.
///
/// ```
/// use pvas::{Grammar, Limits};
///
/// let mut grammar = Grammar::default();
/// let s = grammar.nonterminal();
/// grammar.rule(s, [(-1).into(), s.into(), 2.into()]).rule(s, []);
///
/// let relation = grammar.relation(s, &Limits::default())?.expect("the grammar is thin");
/// assert_eq!(relation.cases(), ["m ≥ n, m ≤ 2n"]);
/// assert!(relation.contains(5, 7) && !relation.contains(5, 11));
/// # Ok::<(), pvas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Relation(Vec<Piece>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum CaseComparison {
    Equal,
    AtLeast,
    AtMost,
}

/// One condition on `n` and `m`.
enum CaseCondition {
    /// `factor · variable`, compared with `other · n + constant`. The factor is positive.
    Compare { variable: usize, comparison: CaseComparison, factor: Int, other: Int, constant: Int },
    /// `terms · (n, m) ≡ residue (mod modulus)`.
    Congruent { terms: ValuePair, residue: Int, modulus: Int },
}

impl CaseCondition {
    /// A side or its line, solved for `m` if that occurs.
    fn of_side(Side { normal, bound }: Side, is_equation: bool) -> CaseCondition {
        let variable = usize::from(!normal[1].is_zero());
        let (normal, constant, comparison) = if normal[variable].is_negative() {
            (negated(&normal), -bound, CaseComparison::AtLeast)
        } else {
            (normal, bound, CaseComparison::AtMost)
        };
        CaseCondition::Compare {
            variable,
            comparison: if is_equation { CaseComparison::Equal } else { comparison },
            factor: normal[variable].clone(),
            other: if variable == 0 { Int::ZERO } else { -&normal[0] },
            constant,
        }
    }

    /// Equations come first, then bounds on `n`, bounds on `m`, and congruences.
    fn rank(&self) -> impl Ord + use<> {
        match self {
            CaseCondition::Compare { comparison: CaseComparison::Equal, variable, .. } => {
                (0, *variable, None)
            }
            CaseCondition::Compare { variable, comparison, .. } => {
                (1, *variable, Some(*comparison))
            }
            CaseCondition::Congruent { .. } => (2, 0, None),
        }
    }

    /// Whether it only says that a value is not negative.
    fn is_given(&self) -> bool {
        let CaseCondition::Compare { comparison, other, constant, .. } = self else { return false };
        matches!(comparison, CaseComparison::AtLeast) && other.is_zero() && !constant.is_positive()
    }

    fn smtlib(&self) -> String {
        match self {
            CaseCondition::Compare { variable, comparison, factor, other, constant } => {
                let operator = ["=", ">=", "<="][*comparison as usize];
                let left = smt_sum(&[(factor, NAMES[*variable])]);
                format!("({operator} {left} {})", smt_sum(&[(other, NAMES[0]), (constant, "")]))
            }
            CaseCondition::Congruent { terms: [n, m], residue, modulus } => {
                format!(
                    "(= (mod {} {modulus}) {residue})",
                    smt_sum(&[(m, NAMES[1]), (n, NAMES[0])])
                )
            }
        }
    }
}

impl fmt::Display for CaseCondition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            CaseCondition::Compare { variable, comparison, factor, other, constant } => {
                let operator = ["=", "≥", "≤"][*comparison as usize];
                let mut right = [(other, NAMES[0]), (constant, "")];
                if other.is_negative() && constant.is_positive() {
                    right.reverse();
                }
                write!(out, "{} {operator} {}", sum(&[(factor, NAMES[*variable])]), sum(&right))
            }
            CaseCondition::Congruent { terms: [n, m], residue, modulus } => {
                write!(out, "{} ≡ {residue} (mod {modulus})", sum(&[(m, NAMES[1]), (n, NAMES[0])]))
            }
        }
    }
}

/// A sum of multiples of names, in which the constant has an empty name.
fn sum(terms: &[(&Int, &str)]) -> String {
    let mut text = String::new();
    for (factor, name) in terms.iter().filter(|(factor, _)| !factor.is_zero()) {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "−",
            (false, false) => " + ",
            (false, true) => " − ",
        };
        if factor.abs() != Int::ONE || name.is_empty() {
            text += &factor.abs().to_string();
        }
        text += name;
    }
    if text.is_empty() { "0".into() } else { text }
}

fn smt_sum(terms: &[(&Int, &str)]) -> String {
    let term = |&(factor, name): &(&Int, &str)| match name {
        "" => smt_number(factor),
        _ if *factor == Int::ONE => name.into(),
        _ => format!("(* {} {name})", smt_number(factor)),
    };
    smt_apply("+", "0", terms.iter().filter(|(factor, _)| !factor.is_zero()).map(term))
}

/// The equations and congruences whose common solutions are a lattice.
fn lattice_conditions(lattice: &Lattice) -> Vec<CaseCondition> {
    let Lattice { base, step: [across, up], stride } = lattice;
    // Each of these sums keeps its remainder along both directions; modulo zero, its value.
    let divisor = across.gcd(up);
    let second = if across.is_zero() {
        ([Int::ZERO, Int::ONE], stride.clone())
    } else {
        let [across, up] = [across, up].map(|it| it.div_floor(&divisor));
        ([-up, across.clone()], across * stride)
    };
    // The second implies the first if the step is in lowest terms.
    let first = ([Int::ONE, Int::ZERO], across.clone());
    let needed = [first].into_iter().filter(|_| divisor != Int::ONE).chain([second]);
    let condition = |(terms, modulus): (ValuePair, Int)| {
        let value = dot(&terms, base);
        if modulus.is_zero() {
            CaseCondition::of_side(Side { normal: terms, bound: value }, true)
        } else {
            CaseCondition::Congruent { terms, residue: value.modulo(&modulus), modulus }
        }
    };
    needed.filter(|(_, modulus)| *modulus != Int::ONE).map(condition).collect()
}

/// The conditions of a tightened piece, given that both values are natural numbers.
fn conditions(piece: &Piece) -> Vec<CaseCondition> {
    let mut conditions = lattice_conditions(&piece.lattice);
    let sides = if piece.lattice.rank() == 2 {
        piece.edges().into_vec()
    } else {
        // A line ends where its input does, or its output if it is upright.
        let axis = usize::from(piece.lattice.step[0].is_zero());
        let is_along = |side: &Side| side.normal[1 - axis].is_zero() && piece.lattice.rank() == 1;
        piece.half_planes().into_iter().filter(is_along).collect()
    };
    conditions.extend(sides.into_iter().map(|side| CaseCondition::of_side(side, false)));
    conditions.retain(|condition| !condition.is_given());
    conditions.sort_by_key(CaseCondition::rank);
    conditions
}

impl Relation {
    pub(crate) fn new(pieces: &[Piece]) -> Relation {
        Relation(pieces.to_vec())
    }

    /// Whether some word leads from `n` to exactly `m`.
    pub fn contains(
        &self,
        n: impl Into<num_bigint::BigInt>,
        m: impl Into<num_bigint::BigInt>,
    ) -> bool {
        let point = [n.into(), m.into()].map(Int::from);
        self.0.iter().any(|piece| piece.contains(&point))
    }

    /// The cases whose union it is, each as conditions such as `m ≥ n, m ≤ 2n`.
    pub fn cases(&self) -> Vec<String> {
        let case = |piece: &Piece| {
            let words: Vec<String> =
                conditions(piece).iter().map(CaseCondition::to_string).collect();
            if words.is_empty() { "any n and m".into() } else { words.join(", ") }
        };
        self.0.iter().map(case).collect()
    }

    /// An SMT-LIB formula without quantifiers over the integers `n` and `m`.
    pub fn to_smtlib(&self) -> String {
        let case = |piece: &Piece| {
            smt_apply("and", "true", conditions(piece).iter().map(CaseCondition::smtlib))
        };
        format!("(and (>= n 0) (>= m 0) {})", smt_apply("or", "false", self.0.iter().map(case)))
    }
}
