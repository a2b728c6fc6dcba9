//! The sizes of types and the dialect of C, as the compiler's own macros tell them.

use crate::c::program::types::Width;

#[derive(Clone, Copy)]
pub struct Platform {
    pub int_bits: u32,
    pub long_bits: u32,
    pub pointer_bits: u32,
    pub is_char_signed: bool,
    pub has_short_enums: bool,
    pub has_unsigned_bitfields: bool,
    /// Signed arithmetic wraps round, as under `-fwrapv`.
    pub wraps_signed: bool,
    /// Whether `struct base;` within a struct declares a member, as under `-fms-extensions`.
    pub embeds_by_name: bool,
    /// The value of `__STDC_VERSION__`; zero for C89.
    version: u32,
    /// Whether words such as `asm` are left to the program.
    is_strict: bool,
    is_clang: bool,
    /// Whether the compiler has the keywords of C23 in the drafts of that standard too.
    is_recent: bool,
    /// Whether any of the compiler's macros was seen. A `.i` file seldom has them.
    is_told: bool,
}

impl Default for Platform {
    fn default() -> Platform {
        Platform {
            int_bits: std::ffi::c_int::BITS,
            long_bits: std::ffi::c_long::BITS,
            pointer_bits: usize::BITS,
            is_char_signed: std::ffi::c_char::MIN != 0,
            has_short_enums: false,
            has_unsigned_bitfields: false,
            wraps_signed: false,
            embeds_by_name: false,
            version: 201_710,
            is_strict: false,
            is_clang: false,
            is_recent: false,
            is_told: false,
        }
    }
}

impl Platform {
    /// What the compiler's arguments say. Of those that bear on one choice, the last counts.
    pub fn new(arguments: &[String]) -> Platform {
        let is_chosen = |on: &[&str], off: &[&str]| {
            let mut words = arguments.iter().map(String::as_str);
            words.rfind(|it| on.contains(it) || off.contains(it)).is_some_and(|it| on.contains(&it))
        };
        Platform {
            has_short_enums: is_chosen(&["-fshort-enums"], &["-fno-short-enums"]),
            has_unsigned_bitfields: is_chosen(
                &["-funsigned-bitfields", "-fno-signed-bitfields"],
                &["-fsigned-bitfields", "-fno-unsigned-bitfields"],
            ),
            wraps_signed: is_chosen(&["-fwrapv"], &["-fno-wrapv", "-ftrapv"])
                || is_chosen(&["-fno-strict-overflow"], &["-fstrict-overflow", "-fno-wrapv"]),
            embeds_by_name: is_chosen(
                &["-fms-extensions", "-fms-anonymous-structs", "-fplan9-extensions"],
                &["-fno-ms-extensions"],
            ),
            ..Platform::default()
        }
    }

    /// Takes note of an option that a pragma or an attribute gives. It counts for the whole unit.
    pub fn optimise(&mut self, option: &str) {
        self.wraps_signed |= option.contains("wrapv") && !option.contains("no-wrapv");
    }

    /// Takes note of a macro that the compiler defines. Their order differs between compilers.
    pub fn define(&mut self, name: &str, value: &str) {
        let Ok(number) = value.trim_end_matches('L').parse::<u32>() else { return };
        let tells = matches!(name, "__STDC__" | "__STDC_VERSION__" | "__CHAR_UNSIGNED__");
        if tells && !std::mem::replace(&mut self.is_told, true) {
            (self.is_char_signed, self.version) = (true, 0);
        }
        let bits = 8 * number.clamp(1, 8);
        match name {
            "__SIZEOF_INT__" => self.int_bits = bits,
            "__SIZEOF_LONG__" => self.long_bits = bits,
            "__SIZEOF_POINTER__" => self.pointer_bits = bits,
            "__CHAR_UNSIGNED__" => self.is_char_signed = false,
            "__ARM_SIZEOF_MINIMAL_ENUM" => self.has_short_enums |= number == 1,
            "__STDC_VERSION__" => self.version = number,
            "_WIN32" => self.embeds_by_name = true,
            "__STRICT_ANSI__" => self.is_strict = true,
            "__GNUC__" => self.is_recent |= number >= 13,
            "__clang_major__" => {
                self.is_clang = true;
                self.is_recent |= number >= 15;
                // Clang accepts the flag, and ignores it.
                self.has_unsigned_bitfields = false;
            }
            _ => {}
        }
    }

    pub fn is_c23(self) -> bool {
        self.version >= 202_311 || self.version > 201_710 && self.is_recent
    }

    /// Whether a word that is a keyword in some dialects is one in this.
    pub fn reserves(self, word: &str) -> bool {
        match word {
            "asm" => !self.is_strict,
            "typeof" => !self.is_strict || self.is_c23(),
            "inline" => !self.is_strict || self.version >= 199_901,
            "restrict" => self.version >= 199_901,
            "bool" | "true" | "false" | "nullptr" | "constexpr" | "static_assert" | "alignas"
            | "alignof" | "thread_local" | "typeof_unqual" => self.is_c23(),
            _ => true,
        }
    }

    pub fn char(self) -> Width {
        Width { bits: 8, is_signed: self.is_char_signed }
    }

    pub fn int(self) -> Width {
        Width { bits: self.int_bits, is_signed: true }
    }

    pub fn size(self) -> Width {
        Width { bits: self.pointer_bits, is_signed: false }
    }

    pub fn difference(self) -> Width {
        Width { bits: self.pointer_bits, is_signed: true }
    }

    pub fn promote(self, width: Width) -> Width {
        match self.int().includes(width) {
            true => self.int(),
            // GCC computes with a wide bit-field in its own width, and Clang in that of its type.
            false if self.is_clang && width.bits > 32 => Width { bits: 64, ..width },
            false => width,
        }
    }

    /// The type in which C computes with two integers.
    pub fn common(self, a: Width, b: Width) -> Width {
        let (a, b) = (self.promote(a), self.promote(b));
        std::cmp::max_by_key(a, b, |width| (width.bits, !width.is_signed))
    }
}
