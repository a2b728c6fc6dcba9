//! One table of what the functions of the C library, and those built into compilers, do.

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A meaning that takes the place of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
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
    AtomicStore,
    /// What it does is refused.
    Unmodelled(&'static str),
}

/// Where a function stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    /// Through each pointer that is not to `const`.
    Arguments,
    /// Through the first argument only.
    First,
    /// Through the first argument, and through each pointer to a number, as `%n` does.
    Formatted,
    /// Through its arguments, and through the pointers that it finds there.
    Deeply,
    /// Through its arguments, and to the text that a pointer there or an earlier call leads to.
    Text,
    /// Through each pointer that is not to `const`, and it may store its other arguments there.
    Exchanges,
    /// The argument `size` counts the bytes at the first, which become `byte`, or else zero.
    Fills {
        byte: Option<usize>,
        size: usize,
    },
    /// It reads into one argument as many bytes as another counts, times a third if there is one.
    Receives {
        to: usize,
        size: usize,
        count: Option<usize>,
    },
    /// The third argument counts the bytes that go from one argument to another.
    Copies {
        to: usize,
        from: usize,
    },
    Nothing,
}

/// What a function does with the functions that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallsBack {
    /// It may call them before it returns, and forgets them then.
    Now,
    /// It keeps them as handlers.
    Later,
    /// It may do both.
    Anytime,
    /// They run when the program exits.
    AtExit,
    /// They run in a thread of their own.
    InThread,
    /// It keeps them for other functions of the library to call.
    Hooked(Hook),
}

/// An occasion on which the library calls a function of the program that the call does not pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hook {
    /// It needs memory, and the program has its own `malloc`.
    Allocation,
    /// It prints, and the program has its own conversions.
    Format,
    /// It prints the program's name before a message.
    Message,
    Fork,
}

impl Hook {
    /// The hook that a public function or pointer of this name is.
    pub fn named(name: &str) -> Option<Hook> {
        match name {
            "malloc" | "calloc" | "realloc" | "free" => Some(Hook::Allocation),
            "error_print_progname" => Some(Hook::Message),
            _ => None,
        }
    }

    /// Whether a function of the library may call it.
    pub fn is_run_by(self, name: &str) -> bool {
        const ALLOCATING: &str = "strdup strndup wcsdup fopen fdopen fclose popen tmpfile fmemopen \
            open_memstream getline getdelim fgets fread fputs puts fwrite perror opendir closedir \
            scandir glob qsort realpath getcwd setenv putenv setlocale localtime strftime tsearch \
            regcomp getaddrinfo getpwnam getpwuid dlopen dlsym backtrace backtrace_symbols atexit \
            pthread_create";
        let prints =
            name.contains("printf") || name.ends_with("syslog") || name.starts_with("warn");
        match self {
            Hook::Allocation => prints || ALLOCATING.split_whitespace().any(|it| it == name),
            Hook::Format => prints && !name.starts_with("register_"),
            Hook::Message => matches!(name, "error" | "error_at_line"),
            Hook::Fork => matches!(name, "fork" | "daemon" | "forkpty"),
        }
    }
}

/// What is in new memory. Where a pointer may have several kinds, the later one counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contents {
    Zeros,
    /// Nothing that the files show.
    Unset,
    /// Some bytes from elsewhere.
    Copied,
    /// Those of an argument, which may even be the same memory.
    Resized,
}

/// Whether, and how, a function returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// With a value that may be any of its pointers.
    Plainly,
    Memory(Contents),
    /// With a pointer that an earlier call of the library was given to keep.
    Kept,
    Never,
    /// With a pointer to memory of the library.
    Foreign,
    /// Or it ends the run, or waits for ever.
    Perhaps,
    /// Only if its first argument is zero.
    UnlessFirst,
    /// Once, and again at each jump to it.
    Twice,
    /// At a `setjmp`.
    Elsewhere,
}

/// What a function does to the lock that its first argument points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locking {
    /// It waits for the lock, and returns 0.
    Takes,
    /// It takes the lock if it returns 0.
    Tries,
    Releases,
}

#[derive(Clone, Copy, Debug)]
pub struct Behaviour {
    pub built_in: Option<BuiltIn>,
    pub writes: Writes,
    pub calls: CallsBack,
    pub returns: Returns,
    /// Whether it may run the handlers that were registered before.
    pub runs_handlers: bool,
    /// Whether it keeps the pointers that it is given.
    pub keeps: bool,
    pub locking: Option<Locking>,
}

impl Behaviour {
    /// That of a function of the C library which the table does not list.
    pub const USUAL: Behaviour = Behaviour {
        built_in: None,
        writes: Writes::Arguments,
        calls: CallsBack::Anytime,
        returns: Returns::Plainly,
        runs_handlers: false,
        keeps: false,
        locking: None,
    };
}

const USUAL: Behaviour = Behaviour::USUAL;
const HARMLESS: Behaviour = writes(Writes::Nothing);

const fn means(built_in: BuiltIn) -> Behaviour {
    Behaviour { built_in: Some(built_in), ..HARMLESS }
}

const fn steps(is_up: bool, gives_old: bool) -> Behaviour {
    means(BuiltIn::Step { is_up, gives_old })
}

const fn writes(writes: Writes) -> Behaviour {
    Behaviour { writes, ..USUAL }
}

const fn calls(calls: CallsBack) -> Behaviour {
    Behaviour { calls, ..USUAL }
}

const fn returns(returns: Returns) -> Behaviour {
    Behaviour { returns, ..HARMLESS }
}

const fn locks(locking: Locking) -> Behaviour {
    Behaviour { locking: Some(locking), ..HARMLESS }
}

const TABLE: &[(&str, Behaviour)] = &[
    (
        "__assert_fail __assert_perror_fail __assert_rtn __assert_func __assert __assert2 _assert \
         _wassert",
        means(BuiltIn::AssertionFailed),
    ),
    ("assert", means(BuiltIn::Assert)),
    ("reach_error __VERIFIER_error", means(BuiltIn::ReachError)),
    ("__VERIFIER_assume", means(BuiltIn::Assume)),
    ("__builtin_expect __builtin_expect_with_probability", means(BuiltIn::Identity)),
    ("__builtin_choose_expr", means(BuiltIn::Choose)),
    (
        "__builtin_constant_p __builtin_object_size __builtin_dynamic_object_size \
         __builtin_classify_type",
        means(BuiltIn::Unevaluated),
    ),
    ("__atomic_fetch_add __sync_fetch_and_add __c11_atomic_fetch_add", steps(true, true)),
    ("__atomic_fetch_sub __sync_fetch_and_sub __c11_atomic_fetch_sub", steps(false, true)),
    ("__atomic_add_fetch __sync_add_and_fetch", steps(true, false)),
    ("__atomic_sub_fetch __sync_sub_and_fetch", steps(false, false)),
    ("__atomic_load_n __c11_atomic_load", means(BuiltIn::AtomicLoad)),
    ("__atomic_store_n __c11_atomic_store __c11_atomic_init", means(BuiltIn::AtomicStore)),
    ("swapcontext setcontext", means(BuiltIn::Unmodelled("a switch to another stack"))),
    ("fopencookie funopen", means(BuiltIn::Unmodelled("a stream with callbacks"))),
    ("malloc alloca aligned_alloc valloc memalign", returns(Returns::Memory(Contents::Unset))),
    ("strdup strndup", returns(Returns::Memory(Contents::Copied))),
    ("calloc", returns(Returns::Memory(Contents::Zeros))),
    ("realloc reallocarray", returns(Returns::Memory(Contents::Resized))),
    ("memset", writes(Writes::Fills { byte: Some(1), size: 2 })),
    ("bzero explicit_bzero", writes(Writes::Fills { byte: None, size: 1 })),
    ("memcpy memmove mempcpy", writes(Writes::Copies { to: 0, from: 1 })),
    ("bcopy", writes(Writes::Copies { to: 1, from: 0 })),
    ("strcpy strncpy strcat", writes(Writes::First)),
    (
        "printf fprintf dprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf",
        writes(Writes::Formatted),
    ),
    (
        "free prefetch memcmp strlen strcmp strncmp puts \
         putchar getchar rand va_start va_end va_copy",
        HARMLESS,
    ),
    ("scanf sscanf fscanf", USUAL),
    ("read pread recv", writes(Writes::Receives { to: 1, size: 2, count: None })),
    ("fread fread_unlocked", writes(Writes::Receives { to: 0, size: 1, count: Some(2) })),
    (
        "vscanf vfscanf vsscanf readv preadv preadv2 recvmsg recvmmsg process_vm_readv vmsplice \
         aio_read lio_listio ioctl insque remque",
        writes(Writes::Deeply),
    ),
    ("strsep getline getdelim getsubopt iconv", writes(Writes::Text)),
    ("strtok strtok_r", Behaviour { keeps: true, returns: Returns::Kept, ..writes(Writes::Text) }),
    ("wcstok", Behaviour { keeps: true, ..writes(Writes::Deeply) }),
    ("tsearch", Behaviour { keeps: true, ..calls(CallsBack::Now) }),
    ("register_printf_specifier register_printf_function", calls(CallsBack::Hooked(Hook::Format))),
    ("pthread_atfork", calls(CallsBack::Hooked(Hook::Fork))),
    ("qsort qsort_r", Behaviour { calls: CallsBack::Now, ..writes(Writes::First) }),
    (
        "bsearch lfind lsearch tfind tdelete twalk twalk_r tdestroy ftw nftw scandir glob \
         pthread_once call_once dl_iterate_phdr",
        calls(CallsBack::Now),
    ),
    (
        "signal sigaction sigset bsd_signal sysv_signal ssignal pthread_key_create \
         tss_create makecontext",
        calls(CallsBack::Later),
    ),
    ("atexit at_quick_exit on_exit __cxa_atexit", calls(CallsBack::AtExit)),
    (
        "pthread_create thrd_create",
        Behaviour { calls: CallsBack::InThread, ..writes(Writes::First) },
    ),
    ("pthread_setspecific tss_set setbuf setvbuf", Behaviour { keeps: true, ..HARMLESS }),
    ("pthread_getspecific tss_get", returns(Returns::Kept)),
    (
        "exit quick_exit abort err errx verr verrx thrd_exit",
        Behaviour { runs_handlers: true, ..returns(Returns::Never) },
    ),
    // It jumps to the handlers of `pthread_cleanup_push`, and the last thread runs those of `exit`.
    ("pthread_exit", Behaviour { runs_handlers: true, keeps: true, ..returns(Returns::Elsewhere) }),
    ("getenv secure_getenv", returns(Returns::Foreign)),
    ("execl execle execlp execv execve execvp execvpe fexecve", returns(Returns::Perhaps)),
    ("_exit _Exit __builtin_trap __builtin_unreachable", returns(Returns::Never)),
    ("error error_at_line", Behaviour { runs_handlers: true, ..returns(Returns::UnlessFirst) }),
    (
        "raise kill killpg sigqueue pthread_kill pause sigsuspend pthread_join thrd_join",
        Behaviour { runs_handlers: true, returns: Returns::Perhaps, ..USUAL },
    ),
    (
        "sem_wait pthread_cond_wait pthread_cond_timedwait cnd_wait pthread_barrier_wait \
         sigwait alarm syscall",
        Behaviour { returns: Returns::Perhaps, ..USUAL },
    ),
    ("sigprocmask pthread_sigmask", Behaviour { runs_handlers: true, ..USUAL }),
    ("setjmp _setjmp sigsetjmp __sigsetjmp vfork", returns(Returns::Twice)),
    ("longjmp _longjmp siglongjmp", returns(Returns::Elsewhere)),
    (
        "pthread_mutex_lock pthread_spin_lock pthread_rwlock_rdlock pthread_rwlock_wrlock mtx_lock",
        locks(Locking::Takes),
    ),
    (
        "pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock \
         pthread_spin_trylock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock \
         pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock pthread_rwlock_clockrdlock \
         pthread_rwlock_clockwrlock mtx_trylock mtx_timedlock",
        locks(Locking::Tries),
    ),
    (
        "pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock",
        locks(Locking::Releases),
    ),
];

/// What the function of this name does, if the table knows it or compilers have it built in.
///
/// A body in the user's files takes the place of this, except for [`BuiltIn::ReachError`],
/// [`BuiltIn::Assert`], [`BuiltIn::Assume`] and [`BuiltIn::AnyValue`], where both count.
pub fn behaviour(name: &str) -> Option<Behaviour> {
    static BY_NAME: LazyLock<FxHashMap<&str, Behaviour>> = LazyLock::new(|| {
        let rows = TABLE.iter();
        rows.flat_map(|(names, it)| names.split_whitespace().map(|name| (name, *it))).collect()
    });
    // `__builtin___memset_chk` and `__memset_chk` are versions of `memset`, as `ftw64` is of
    // `ftw`.
    let plain = name.trim_start_matches("__builtin_");
    let plain = plain.strip_suffix("_chk").map_or(plain, |it| it.trim_start_matches('_'));
    let begins = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match BY_NAME.get(name).or(BY_NAME.get(plain.trim_end_matches("64"))) {
        Some(behaviour) => Some(*behaviour),
        None if begins(&["__VERIFIER_nondet_"]) => Some(means(BuiltIn::AnyValue)),
        None if begins(&["__atomic_", "__sync_", "__c11_"]) => Some(writes(Writes::Exchanges)),
        None => begins(&["__builtin_"]).then_some(USUAL),
    }
}

/// Whether a name is so common that only a standard header makes it the library's.
pub fn needs_header(name: &str) -> bool {
    "error error_at_line err errx verr verrx raise kill pause glob read recv"
        .split(' ')
        .any(|it| it == name)
}

pub fn starts_thread(name: &str) -> bool {
    behaviour(name).is_some_and(|it| it.calls == CallsBack::InThread)
}

/// Whether the numbers that a function gives come from the world outside, and not from its
/// arguments.
pub fn gives_input(name: &str) -> bool {
    let names = "fgetc fread fscanf getc getchar getopt getrlimit pread read recv scanf sysconf";
    names.split_whitespace().any(|it| it == name)
}

/// Whether a function lets the program choose what looks like input later.
pub fn makes_input(name: &str) -> bool {
    matches!(name, "setenv" | "putenv" | "fmemopen")
}

/// How a call lets a thread see what others have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meeting {
    /// It takes a lock.
    Lock,
    /// It waits for a thread, a semaphore or a barrier.
    Join,
    /// It waits for a condition.
    Condition,
}

pub fn meeting(name: &str) -> Option<Meeting> {
    match name {
        "pthread_join"
        | "thrd_join"
        | "sem_wait"
        | "sem_timedwait"
        | "sem_trywait"
        | "pthread_barrier_wait" => Some(Meeting::Join),
        "pthread_cond_wait"
        | "pthread_cond_timedwait"
        | "pthread_cond_clockwait"
        | "cnd_wait"
        | "cnd_timedwait" => Some(Meeting::Condition),
        _ => behaviour(name)?.locking.filter(|&it| it != Locking::Releases).map(|_| Meeting::Lock),
    }
}

/// Whether a thread may be cancelled in a function without a body: in any that is not known only to
/// compute.
pub fn is_cancellation_point(name: &str) -> bool {
    let prints = ["puts", "putchar", "getchar"].contains(&name) || name.ends_with("scanf");
    match behaviour(name) {
        Some(it) => {
            prints
                || it.returns == Returns::Perhaps
                || matches!(it.writes, Writes::Receives { .. } | Writes::Formatted | Writes::Deeply)
        }
        None => {
            ["testcancel", "wait", "join_np"].iter().any(|it| name.ends_with(it))
                || !["pthread_", "str", "mem"].iter().any(|it| name.starts_with(it))
        }
    }
}

/// Whether a function leaves the frame of its caller while the program goes on.
pub fn abandons(name: &str) -> bool {
    name == "thrd_exit" || behaviour(name).is_some_and(|it| it.returns == Returns::Elsewhere)
}

/// Whether this is the name of a global that functions of the C library set.
pub fn is_changed_by_library(name: &str) -> bool {
    let names = "optind optopt optarg errno h_errno getdate_err environ timezone daylight tzname \
        signgam error_message_count";
    names.split_whitespace().any(|it| it == name)
}

/// Whether a system header belongs to C or POSIX, and not to a further library.
pub fn is_standard_header(path: &Path) -> bool {
    const HEADERS: &str = "alloca assert byteswap complex ctype dirent dlfcn endian err errno \
        error fcntl fenv fnmatch ftw getopt glob grp iconv ifaddrs inttypes langinfo libgen locale \
        malloc math netdb poll pthread pwd regex sched search semaphore setjmp signal spawn stdio \
        stdlib string strings syslog termios threads time uchar unistd utime wchar wctype";
    const FOLDERS: [&str; 7] = ["bits", "sys", "gcc", "clang", "arpa", "net", "netinet"];
    let stem = path.file_stem().and_then(|it| it.to_str()).unwrap_or_default();
    HEADERS.split_whitespace().any(|header| header == stem.trim_start_matches('_'))
        || path.iter().any(|part| FOLDERS.iter().any(|folder| part == *folder))
}

/// Whether the functions in a section of this name run before `main` or after it.
pub fn is_run_at_start(section: &str) -> bool {
    let sections = [".init_array", ".preinit_array", ".fini_array", ".ctors", ".dtors"];
    sections.iter().any(|it| section.starts_with(it))
}
