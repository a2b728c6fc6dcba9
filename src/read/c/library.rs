//! What is known of functions by their names, and of headers by their paths.

use std::path::Path;

/// A function whose meaning is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    /// What the macro `assert` calls when it fails.
    AssertionFailed,
    /// `assert` without its header.
    Assert,
    ReachError,
    Assume,
    AnyValue,
    /// Its value is that of its first argument.
    Identity,
    /// `__builtin_choose_expr`.
    Choose,
    /// It does not evaluate its arguments.
    Unevaluated,
    /// An atomic step up or down, whose value is the old one or the new one.
    Step {
        is_up: bool,
        gives_old: bool,
    },
    AtomicLoad,
    SetJump,
    LongJump,
    /// What it does is refused.
    Unmodelled(&'static str),
}

pub fn known(name: &str) -> Option<Known> {
    Some(match name {
        "__assert_fail"
        | "__assert_perror_fail"
        | "__assert_rtn"
        | "__assert_func"
        | "__assert"
        | "__assert2"
        | "_assert"
        | "_wassert" => Known::AssertionFailed,
        "assert" => Known::Assert,
        "reach_error" | "__VERIFIER_error" => Known::ReachError,
        "__VERIFIER_assume" => Known::Assume,
        "__builtin_expect" | "__builtin_expect_with_probability" => Known::Identity,
        "__builtin_choose_expr" => Known::Choose,
        "__builtin_constant_p"
        | "__builtin_object_size"
        | "__builtin_dynamic_object_size"
        | "__builtin_classify_type" => Known::Unevaluated,
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "__builtin_setjmp" => Known::SetJump,
        "longjmp" | "_longjmp" | "siglongjmp" | "__builtin_longjmp" => Known::LongJump,
        "swapcontext" | "setcontext" | "vfork" => Known::Unmodelled("a switch to another stack"),
        "fopencookie" | "funopen" => Known::Unmodelled("a stream with callbacks"),
        "__atomic_load_n" | "__c11_atomic_load" => Known::AtomicLoad,
        _ if name.starts_with("__VERIFIER_nondet_") => Known::AnyValue,
        _ => return atomic_step(name),
    })
}

fn atomic_step(name: &str) -> Option<Known> {
    let words =
        ["__atomic_", "__sync_", "__c11_atomic_"].iter().find_map(|it| name.strip_prefix(it))?;
    let (is_up, gives_old) = match words.replace("_and_", "_").as_str() {
        "fetch_add" => (true, true),
        "fetch_sub" => (false, true),
        "add_fetch" => (true, false),
        "sub_fetch" => (false, false),
        _ => return None,
    };
    Some(Known::Step { is_up, gives_old })
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|listed| listed == name)
}

/// A name without the marks of the compiler's own version: `__builtin___memset_chk` is `memset`.
pub fn plain(name: &str) -> &str {
    name.trim_start_matches("__builtin_").trim_start_matches('_').trim_end_matches("_chk")
}

pub fn ends_the_run(name: &str) -> bool {
    is_listed("abort exit _exit _Exit quick_exit", name)
        || name
            .strip_prefix("__builtin_")
            .is_some_and(|it| is_listed("abort exit trap unreachable", it))
}

/// Whether it belongs to the C library even where the program declares it by hand.
pub fn is_standard_function(name: &str) -> bool {
    const COMMON: &str = "malloc calloc realloc free memset memcpy memmove memcmp bzero bcopy \
        explicit_bzero strlen strcmp strcpy strncpy read fread scanf sscanf fscanf printf fprintf \
        snprintf puts putchar getchar rand qsort bsearch";
    ["__builtin_", "__atomic_", "__sync_", "__c11_"].iter().any(|it| name.starts_with(it))
        || is_listed(COMMON, name)
        || ends_the_run(name)
}

/// Whether a function of the C library forgets its callback when it returns.
pub fn only_borrows_callback(name: &str) -> bool {
    is_listed("qsort qsort_r bsearch", name)
}

/// Whether a function of the C library runs the handlers that were registered before.
pub fn runs_handlers(name: &str) -> bool {
    const NAMES: &str = "exit quick_exit abort err errx verr verrx error pthread_exit thrd_exit \
        raise kill pthread_kill pause pthread_join fork";
    is_listed(NAMES, name)
}

/// Whether the function that it is given runs when `main` returns.
pub fn registers_for_exit(name: &str) -> bool {
    is_listed("atexit on_exit __cxa_atexit", name)
}

/// Whether a function of the C library stores an argument, where others only store through it.
pub fn keeps_argument(name: &str, argument: usize) -> bool {
    let is_atomic = ["__atomic_", "__sync_", "__c11_"].iter().any(|it| name.starts_with(it));
    argument > 0 && (is_atomic || is_listed("pthread_setspecific tss_set setbuf setvbuf", name))
}

/// Whether a function of the C library leaves an argument's target alone, though it is not `const`.
pub fn only_reads(name: &str, argument: usize) -> bool {
    match plain(name) {
        "memcpy" | "memmove" => argument > 0,
        "free" | "realloc" | "prefetch" | "memcmp" => true,
        _ => false,
    }
}

/// Whether a function of the C library stores through pointers that it finds in its arguments.
pub fn follows_stored_pointers(name: &str) -> bool {
    is_listed("vscanf vfscanf vsscanf readv preadv recvmsg ioctl", name)
}

/// Whether a system header belongs to C or POSIX, and not to a further library.
pub fn is_standard_header(path: &Path) -> bool {
    const HEADERS: &str = "alloca assert byteswap complex ctype dirent endian err errno error fcntl fenv \
        iconv inet inttypes langinfo locale malloc math netdb poll pthread sched setjmp signal \
        stdio stdlib string strings termios threads time uchar unistd wchar wctype";
    let stem = path.file_stem().and_then(|it| it.to_str()).unwrap_or_default();
    is_listed(HEADERS, stem.trim_start_matches('_'))
        || path.iter().any(|part| ["bits", "sys", "gcc", "clang"].iter().any(|it| part == *it))
}

/// Whether a string literal names a section whose functions run before `main` or after it.
pub fn is_run_at_start(literal: &str) -> bool {
    let sections = [".init_array", ".preinit_array", ".fini_array", ".ctors", ".dtors"];
    literal.strip_prefix('"').is_some_and(|name| sections.iter().any(|it| name.starts_with(it)))
}
