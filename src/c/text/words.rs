//! What each spelling of a token is to the parser.
//!
//! The role of a keyword or an operator is its usual spelling, and the other roles are named here.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::lexer::is_word;
use super::platform::Platform;

pub const NAME: &str = "a name";
pub const NUMBER: &str = "a number";
pub const CHARACTER: &str = "a character";
pub const STRING: &str = "a string";
/// A type that some compilers have built in, and that headers define for the others.
pub const BUILT_IN_TYPE: &str = "a built-in type";
/// A qualifier or a specifier that changes nothing here.
pub const IGNORED: &str = "an ignored word";
/// The end of the text, or something that is no token of C.
pub const NOTHING: &str = "nothing";

const PLAIN: &str = "( ) [ ] { } . -> ++ -- & * + - ~ ! / % << >> < > <= >= == != ^ | && || ? : ; \
    ... = *= /= %= += -= <<= >>= &= ^= |= , auto break case char const continue default do double \
    else enum extern for goto if inline int long register return short signed sizeof static struct \
    switch typedef union unsigned void volatile while asm typeof typeof_unqual bool true false \
    nullptr constexpr static_assert alignas alignof _Atomic _BitInt _Complex _Generic _Noreturn \
    __attribute__ __auto_type __declspec __extension__ __label__ __real__ __builtin_va_arg \
    __builtin_offsetof __builtin_types_compatible_p __builtin_convertvector \
    __builtin_has_attribute __builtin_bit_cast";

const SYNONYMS: &[(&str, &str)] = &[
    ("[", "<:"),
    ("]", ":>"),
    ("{", "<%"),
    ("}", "%>"),
    ("const", "__const __const__"),
    ("volatile", "__volatile __volatile__"),
    ("signed", "__signed __signed__"),
    ("inline", "__inline __inline__"),
    ("asm", "__asm __asm__"),
    ("typeof", "__typeof __typeof__"),
    ("typeof_unqual", "__typeof_unqual __typeof_unqual__"),
    ("bool", "_Bool"),
    ("thread_local", "thread_local _Thread_local __thread"),
    ("static_assert", "_Static_assert"),
    ("alignas", "_Alignas"),
    ("alignof", "_Alignof __alignof __alignof__"),
    ("double", "float __int128 _Decimal32 _Decimal64 _Decimal128"),
    ("_BitInt", "_ExtInt"),
    ("_Complex", "__complex __complex__ _Imaginary"),
    ("__attribute__", "__attribute"),
    ("__real__", "__real __imag __imag__"),
    (
        BUILT_IN_TYPE,
        "_Float16 _Float32 _Float64 _Float128 _Float32x _Float64x _Float128x __float80 __float128 \
         __ibm128 __bf16 __fp16 __int128_t __uint128_t __builtin_va_list __builtin_ms_va_list \
         __builtin_sysv_va_list",
    ),
    (
        IGNORED,
        "restrict __restrict __restrict__ _Nullable _Nonnull _Null_unspecified _Nullable_result \
         __seg_fs __seg_gs __cdecl __stdcall __fastcall",
    ),
];

pub fn role(text: &str, platform: Platform) -> &'static str {
    static ROLES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        let synonyms = SYNONYMS.iter().flat_map(|(role, all)| all.split(' ').map(|it| (it, *role)));
        PLAIN.split(' ').map(|it| (it, it)).chain(synonyms).collect()
    });
    match (ROLES.get(text), text.as_bytes()) {
        (Some(role), _) if platform.reserves(text) => role,
        (_, [b'0'..=b'9' | b'.', ..]) => NUMBER,
        (_, [_, .., b'"']) => STRING,
        (_, [_, _, .., b'\'']) => CHARACTER,
        _ if is_word(text) => NAME,
        _ => NOTHING,
    }
}
