//! What the functions of the C library, and those built into compilers, do.

mod table;

use std::path::Path;

pub use self::table::behaviour;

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
    /// To a file or a table, from which the bytes of its arguments may be read again.
    Sends,
    /// To a `va_list`, which then holds the arguments for a `...`.
    ArgumentList,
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

/// Whether a name is so common that only a standard header makes it the library's.
pub fn needs_header(name: &str) -> bool {
    "error error_at_line err errx verr verrx raise kill pause glob read recv write send"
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
                || matches!(
                    it.writes,
                    Writes::Receives { .. } | Writes::Sends | Writes::Formatted | Writes::Deeply
                )
        }
        None => {
            ["testcancel", "wait", "join_np"].iter().any(|it| name.ends_with(it))
                || !["pthread_", "str", "mem"].iter().any(|it| name.starts_with(it))
        }
    }
}

/// Whether a function leaves the frame of its caller while the program goes on.
pub fn abandons(name: &str) -> bool {
    behaviour(name).is_some_and(|it| it.returns == Returns::Elsewhere)
}

/// Whether this is the name of a global that functions of the C library set.
pub fn is_changed_by_library(name: &str) -> bool {
    let names = "optind optopt optarg errno h_errno getdate_err environ timezone daylight tzname \
        signgam error_message_count";
    names.split_whitespace().any(|it| it == name.trim_start_matches('_'))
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
