//! Exact fractions, for slopes.

use std::cmp::Ordering;

use crate::base::int::Int;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    pub numerator: Int,
    pub denominator: Int,
}

impl Fraction {
    pub const ZERO: Fraction = Fraction { numerator: Int::ZERO, denominator: Int::ONE };
    pub const ONE: Fraction = Fraction { numerator: Int::ONE, denominator: Int::ONE };

    pub fn new(numerator: &Int, denominator: &Int) -> Fraction {
        let common = numerator.gcd(denominator);
        let denominator = denominator.div_floor(&common);
        Fraction { numerator: numerator.div_floor(&common), denominator }
    }

    pub fn plus(&self, whole: i64) -> Fraction {
        let numerator = &self.numerator + &self.denominator * whole;
        Fraction { numerator, denominator: self.denominator.clone() }
    }

    pub fn times(&self, other: &Fraction) -> Fraction {
        let numerator = &self.numerator * &other.numerator;
        Fraction::new(&numerator, &(&self.denominator * &other.denominator))
    }

    /// The nearest fractions below and above this one, which is not negative, that have only
    /// `digits` significant binary digits.
    pub fn rounded(&self, digits: u32) -> [Fraction; 2] {
        let power = |exponent: i64| Int::from(2).pow(exponent.max(0) as u32);
        let scaled = |exponent: i64| {
            (&self.numerator * power(exponent), &self.denominator * power(-exponent))
        };
        let size = self.numerator.bits() as i64 - self.denominator.bits() as i64;
        let mut exponent = i64::from(digits) - size;
        let (above, below) = scaled(exponent);
        if above.div_floor(&below).bits() > digits.into() {
            exponent -= 1;
        }
        let (above, below) = scaled(exponent);
        [above.div_floor(&below), above.div_ceil(&below)]
            .map(|whole| Fraction::new(&(whole * power(-exponent)), &power(exponent)))
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Fraction) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Fraction) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
