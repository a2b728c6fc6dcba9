//! What each function of the C library does, by its name.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{Behaviour, BuiltIn, CallsBack, Contents, Hook, Locking, Returns, Writes};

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
         __builtin_classify_type __builtin_assume",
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
        "printf fprintf dprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf \
         vdprintf",
        writes(Writes::Formatted),
    ),
    (
        "free prefetch memcmp strlen strcmp strncmp puts \
         putchar getchar rand va_end",
        HARMLESS,
    ),
    ("va_start va_copy", writes(Writes::ArgumentList)),
    ("scanf sscanf fscanf", USUAL),
    ("read pread pread64 recv", writes(Writes::Receives { to: 1, size: 2, count: None })),
    (
        "write pwrite pwrite64 send sendto fwrite fwrite_unlocked mq_send msgsnd",
        writes(Writes::Sends),
    ),
    ("fread fread_unlocked", writes(Writes::Receives { to: 0, size: 1, count: Some(2) })),
    (
        "vscanf vfscanf vsscanf readv preadv preadv2 recvmsg recvmmsg process_vm_readv vmsplice \
         aio_read lio_listio ioctl insque remque vwscanf vfwscanf vswscanf preadv64 aio_read64 \
         lio_listio64 semctl vasprintf",
        writes(Writes::Deeply),
    ),
    ("strsep getline getdelim getsubopt iconv", writes(Writes::Text)),
    ("strtok strtok_r", Behaviour { keeps: true, returns: Returns::Kept, ..writes(Writes::Text) }),
    ("wcstok", Behaviour { keeps: true, ..writes(Writes::Deeply) }),
    ("tsearch", Behaviour { keeps: true, ..calls(CallsBack::Now) }),
    ("register_printf_specifier register_printf_function", calls(CallsBack::Hooked(Hook::Format))),
    ("pthread_atfork", calls(CallsBack::Hooked(Hook::Fork))),
    ("lsearch", Behaviour { calls: CallsBack::Now, ..writes(Writes::Sends) }),
    ("qsort qsort_r", Behaviour { calls: CallsBack::Now, ..writes(Writes::First) }),
    (
        "bsearch lfind tfind tdelete twalk twalk_r tdestroy ftw nftw scandir glob \
         ftw64 nftw64 scandir64 glob64 pthread_once call_once dl_iterate_phdr",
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
        "exit quick_exit abort err errx verr verrx",
        Behaviour { runs_handlers: true, ..returns(Returns::Never) },
    ),
    // It jumps to the handlers of `pthread_cleanup_push`, and the last thread runs those of `exit`.
    (
        "pthread_exit thrd_exit",
        Behaviour { runs_handlers: true, keeps: true, ..returns(Returns::Elsewhere) },
    ),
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
        "pthread_mutex_lock pthread_spin_lock pthread_rwlock_rdlock pthread_rwlock_wrlock mtx_lock \
         flockfile",
        locks(Locking::Takes),
    ),
    (
        "pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock \
         pthread_spin_trylock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock \
         pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock pthread_rwlock_clockrdlock \
         pthread_rwlock_clockwrlock mtx_trylock mtx_timedlock ftrylockfile",
        locks(Locking::Tries),
    ),
    (
        "pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock funlockfile",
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
    // `__builtin___memset_chk` and `__memset_chk` are versions of `memset`.
    let plain = name.trim_start_matches("__builtin_");
    let plain = plain.strip_prefix("__").and_then(|it| it.strip_suffix("_chk")).unwrap_or(plain);
    let begins = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match BY_NAME.get(name).or(BY_NAME.get(plain)) {
        Some(behaviour) => Some(*behaviour),
        None if begins(&["__VERIFIER_nondet_"]) => Some(means(BuiltIn::AnyValue)),
        None if begins(&["__atomic_", "__sync_", "__c11_"]) => Some(writes(Writes::Exchanges)),
        None => begins(&["__builtin_"]).then_some(USUAL),
    }
}
