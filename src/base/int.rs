//! Integers of any size that stay in a machine word until they overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The most digits that a number in a certificate may have.
pub const MAX_STORED_DIGITS: usize = 500_000;

/// A mathematical integer.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits in `Small`, so equal numbers have equal forms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

use Repr::{Big, Small};

impl Int {
    pub const ZERO: Int = Int(Small(0));
    pub const ONE: Int = Int(Small(1));

    pub fn to_big(&self) -> BigInt {
        self.with_big(BigInt::clone)
    }

    pub fn to_usize(&self) -> Option<usize> {
        match self.0 {
            Small(value) => value.try_into().ok(),
            Big(_) => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        *self > Int::ZERO
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Int::ZERO
    }

    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the absolute value in binary.
    pub fn bits(&self) -> u64 {
        self.with_big(BigInt::bits)
    }

    pub fn pow(&self, exponent: u32) -> Int {
        self.with_big(|base| base.pow(exponent)).into()
    }

    /// The quotient rounded down. The divisor is not zero.
    pub fn div_floor(&self, divisor: &Int) -> Int {
        let small = |a: i64, b: i64| (b > 0).then(|| a.div_euclid(b));
        self.combine(divisor, small, Integer::div_floor)
    }

    /// The quotient rounded up. The divisor is not zero.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// The remainder in `0..modulus`. Modulo zero, a number is its own remainder.
    pub fn modulo(&self, modulus: &Int) -> Int {
        if modulus.is_zero() {
            return self.clone();
        }
        self.combine(&modulus.abs(), i64::checked_rem_euclid, Integer::mod_floor)
    }

    pub fn divides(&self, multiple: &Int) -> bool {
        multiple.modulo(self).is_zero()
    }

    pub fn gcd(&self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let Ok(divisor) = i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs()))
        {
            return Int(Small(divisor));
        }
        let (mut larger, mut smaller) = (self.abs(), other.abs());
        while !smaller.is_zero() {
            let remainder = larger.modulo(&smaller);
            larger = std::mem::replace(&mut smaller, remainder);
        }
        larger
    }

    fn with_big<T>(&self, apply: impl FnOnce(&BigInt) -> T) -> T {
        match &self.0 {
            Small(value) => apply(&BigInt::from(*value)),
            Big(value) => apply(value),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Int(Small(result));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Int, big: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        self.with_big(|a| other.with_big(|b| big(a, b))).into()
    }
}

/// The natural numbers below `end`.
pub fn below(end: Int) -> impl Iterator<Item = Int> {
    (0..).map(Int::from).take_while(move |number| *number < end)
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        Int(Small(value))
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        Int(i64::try_from(&value).map_or_else(|_| Big(Arc::new(value)), Small))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            (Big(a), Small(_)) => a.sign().cmp(&Sign::NoSign),
            (Small(_), Big(b)) => Sign::NoSign.cmp(&b.sign()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Implements an operator for owned, borrowed and literal operands.
macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        operator!(@one $trait, $method, $checked, Int, Int, |right| &right);
        operator!(@one $trait, $method, $checked, Int, &Int, |right| right);
        operator!(@one $trait, $method, $checked, Int, i64, |right| &Int::from(right));
        operator!(@one $trait, $method, $checked, &Int, Int, |right| &right);
        operator!(@one $trait, $method, $checked, &Int, &Int, |right| right);
        operator!(@one $trait, $method, $checked, &Int, i64, |right| &Int::from(right));
    };
    (@one $trait:ident, $method:ident, $checked:ident, $left:ty, $right:ty,
     |$name:ident| $borrowed:expr) => {
        impl $trait<$right> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, $name: $right) -> Int {
                self.combine($borrowed, i64::$checked, |a, b| a.$method(b))
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl AddAssign<&Int> for Int {
    #[inline]
    fn add_assign(&mut self, other: &Int) {
        *self = &*self + other;
    }
}

impl Neg for &Int {
    type Output = Int;
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    fn neg(self) -> Int {
        -&self
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Small(value) => value.fmt(out),
            Big(value) => value.fmt(out),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// A decimal string, as many JSON readers round large numbers.
impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Int, D::Error> {
        let text = String::deserialize(deserializer)?;
        if text.len() > MAX_STORED_DIGITS {
            let message = format_args!("a number has more than {MAX_STORED_DIGITS} digits");
            return Err(de::Error::custom(message));
        }
        let parsed = text.parse::<i64>().map(Int::from);
        parsed
            .or_else(|_| text.parse::<BigInt>().map(Int::from))
            .map_err(|_| de::Error::custom("expected a decimal integer in quotes"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_bigint_around_the_word_boundary() {
        let edges = [i64::MIN, -7, -1, 0, 1, 7, i64::MAX];
        let values: Vec<BigInt> = edges
            .iter()
            .flat_map(|&edge| (-1..=1).map(move |by| BigInt::from(edge) + by))
            .collect();
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (x, y) = (Int::from(a.clone()), Int::from(b.clone()));
            assert_eq!(&x + &y, (a + b).into());
            assert_eq!(&x - &y, (a - b).into());
            assert_eq!(&x * &y, (a * b).into());
            assert_eq!(x.cmp(&y), a.cmp(b));
            assert_eq!(x.gcd(&y), a.gcd(b).into());
            if !y.is_zero() {
                assert_eq!(x.div_floor(&y), a.div_floor(b).into());
                assert_eq!(x.div_ceil(&y), a.div_ceil(b).into());
                assert_eq!(x.modulo(&y), a.mod_floor(&y.abs().to_big()).into());
            }
        }
    }
}
