//! What each flag of gcc and clang means to a reader of C.
//!
//! A flag is passed on only if it can load no code, run no program and write no file. An unknown
//! `-f` flag is not, as some do all of that and others change the meaning without changing a macro.
//! An unknown `-m` flag is, as these describe the processor, which the compiler tells of in macros.

use std::cmp::Reverse;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlagEffect {
    /// It may change macros or types, and is passed on as it is.
    Passed,
    /// These are passed on in the spelling given, with their values checked or resolved.
    Macro(&'static str),
    Folder(&'static str),
    Header(&'static str),
    PrecompiledHeader,
    Standard,
    Language,
    Triple,
    AppleProcessor,
    /// It hands its value to a stage behind the compiler's driver.
    Forwarded,
    /// It does not change what the text means, and is left out.
    Harmless,
    /// It may change the meaning, but only by code or files of the flag's choosing.
    LoadsCode,
    /// It is passed on, but what it does after the preprocessor is not modelled.
    Partly,
    /// It changes the meaning in a way that is not modelled.
    Unmodelled,
}

/// `-x*` stands for all flags that begin so. `-x:` takes a value, which is joined to it or is the
/// next word. `-fx` and `-mx` also stand for `-fno-x` and `-mno-x`. The longest match counts.
const ROWS: &[(FlagEffect, &str)] = &[
    (FlagEffect::Macro("-D"), "-D: --define-macro:"),
    (FlagEffect::Macro("-U"), "-U: --undefine-macro:"),
    (FlagEffect::Folder("-I"), "-I: --include-directory:"),
    (FlagEffect::Folder("-iquote"), "-iquote:"),
    (FlagEffect::Folder("-isystem"), "-isystem:"),
    (FlagEffect::Folder("-idirafter"), "-idirafter: --include-directory-after:"),
    (FlagEffect::Folder("-isysroot"), "-isysroot:"),
    (FlagEffect::Folder("--sysroot"), "--sysroot:"),
    (FlagEffect::Folder("-F"), "-F:"),
    (FlagEffect::Folder("-iframework"), "-iframework:"),
    (FlagEffect::Header("-include"), "-include: --include:"),
    (FlagEffect::Header("-imacros"), "-imacros: --imacros:"),
    (FlagEffect::PrecompiledHeader, "-include-pch:"),
    (FlagEffect::Standard, "-std=: --std:"),
    (FlagEffect::Language, "-x: --language:"),
    (FlagEffect::Triple, "-target: --target:"),
    (FlagEffect::AppleProcessor, "-arch:"),
    (FlagEffect::Forwarded, "-Xclang: -Xpreprocessor: -Wp,:"),
    // The dialect, the types and the headers. No model depends on the layout of a struct.
    (
        FlagEffect::Passed,
        "-ansi --ansi -trigraphs -ftrigraphs -fdigraphs -traditional-cpp -nostdinc -nostdlibinc \
         -nobuiltininc --no-standard-includes -fasm -fblocks -fbuiltin -fdeclspec \
         -fdollars-in-identifiers -ffreestanding -fhosted -fgnu89-inline -fgnuc-version=* \
         -finput-charset=* -fms-extensions -fms-anonymous-structs -fplan9-extensions \
         -fshort-enums -fshort-wchar -fsigned-bitfields -funsigned-bitfields -fsigned-char \
         -funsigned-char -fstrict-overflow -fwrapv -ftrapv -fextended-identifiers \
         -flax-vector-conversions* -fpack-struct*",
    ),
    // Choices of code that macros tell of.
    (
        FlagEffect::Passed,
        "-m* -O* -pthread -fpic -fPIC -fpie -fPIE -fcf-protection* -fexceptions -finline \
         -ffast-math -ffinite-math-only -fassociative-math -freciprocal-math -frounding-math \
         -fsignaling-nans -fsigned-zeros -ftrapping-math -funsafe-math-optimizations -fmath-errno \
         -ffp-contract=* -fsanitize=* -fstack-protector* -fasynchronous-unwind-tables \
         -funwind-tables -fbuiltin-* -fnon-call-exceptions",
    ),
    (
        FlagEffect::Partly,
        "-fopenacc -fopenmp -fopenmp=* -finstrument-functions -fsanitize-coverage=*",
    ),
    // Stages and output.
    (
        FlagEffect::Harmless,
        "-c -S -E -C -CC -P -H -v -pipe -o: --output: --compile -M -MM -MD -MMD -MG -MP -MF: -MT: \
         -MQ: -MJ: -d* -dumpbase: -dumpbase-ext: -dumpdir: -aux-info: -save-temps* --save-temps* \
         --serialize-diagnostics: -index-store-path: -emit-llvm -emit-pch -integrated-as \
         -no-integrated-as -no-integrated-cpp -no-canonical-prefixes -fcanonical-* -fintegrated-* \
         -fsyntax-only -fpch-* -fdump-* -fopt-info* -fcallgraph-info* -fstack-usage -ftime-* \
         -fsave-optimization-record* -fcrash-diagnostics* -fmodules-cache-path=* \
         -fworking-directory",
    ),
    // Warnings and debugging.
    (
        FlagEffect::Harmless,
        "-W* -w -R* -pedantic* --pedantic* -Qunused-arguments -fanalyzer* -fansi-escape-codes \
         -fcaret-diagnostics -fcolor-diagnostics -fdiagnostics-* -ferror-limit=* -fmax-errors=* \
         -fmacro-backtrace-limit=* -fmessage-length=* -fshow-* -fpermissive -ftabstop=* \
         -ftrack-macro-expansion* -fbracket-depth=* -g* -fdebug-* -fdwarf* -feliminate-* \
         -ffile-prefix-map=* -fmacro-prefix-map=* -flimit-debug-info -fstandalone-debug \
         -frecord-* -fvar-tracking* -p -pg --coverage -fcoverage-* -fprofile* -ftest-coverage \
         -fauto-profile* -finstrument-* -fsanitize-* -fxray-* -fasan-* -femit-struct-debug-* \
         -fspell-checking -fpatchable-function-entry=*",
    ),
    // Optimisation, and the shape of the code.
    (
        FlagEffect::Harmless,
        "--param: -mllvm: -Xassembler: -faddrsig -faggressive-loop-optimizations -falign-* \
         -fallow-store-data-races -fbranch-* \
         -fcall-* -fcaller-saves -fcode-hoisting -fcommon -fconserve-stack \
         -fcrossjumping -fcse-* -fcx-* -fdata-sections -fdce -fdefer-pop -fdse \
         -fdelete-null-pointer-checks -fdevirtualize* -fdirect-access-external-data \
         -femulated-tls -fexcess-precision=* -fexpensive-optimizations -ffat-lto-objects \
         -ffixed-* -ffloat-store -fforce-addr -ffp-* -ffunction-* -fgcse* -fgraphite* \
         -fguess-branch-probability -fharden-* -fident -fif-conversion* -finline-* -fipa-* \
         -fira-* -fisolate-* -fivopts -fjump-tables -fkeep-* -flive-* -floop-* -flto* -fmerge-* \
         -fmin-function-alignment=* -fmodulo-sched* -fmove-loop-* \
         -fomit-frame-pointer -fopenmp-simd -foptimize-* -fpartial-inlining -fpeel-loops \
         -fpeephole* -fplt -fpredictive-commoning -fprefetch-* -frandom-seed=* \
         -freg-struct-return -fpcc-struct-return -frename-registers -freorder-* -frerun-* \
         -fsched* -fsection-anchors -fsemantic-interposition -fshrink-wrap* \
         -fsingle-precision-constant -fslp-vectorize -fsplit-* \
         -fstack-check* -fstack-clash-protection -fstack-reuse=* -fstrength-reduce \
         -fstrict-aliasing -fstrict-enums -fstrict-flex-arrays* -fstrict-volatile-bitfields \
         -fthread-jumps -ftls-model=* -ftoplevel-reorder -ftracer \
         -ftree-* -ftrivial-auto-var-init=* -funit-at-a-time -funroll-* -funsafe-* \
         -funswitch-loops -fvect* -fverbose-asm -fvisibility* -fweb \
         -fwhole-program* -fwrapv-pointer -fzero-* -fexec-charset=UTF-8 -fexec-charset=utf-8 \
         -mretpoline* -mindirect-branch* -mfunction-return=* -mfentry -mrecord-mcount \
         -mnop-mcount -mpreferred-stack-boundary=* -mstack-alignment=* -mstack-protector-guard* \
         -mglobal-merge -mskip-rax-setup -mfp-ret-in-387 -meabi: -mthread-model: -fallocation-dce \
         -fauto-inc-dec -fbit-tests -fcombine-stack-adjustments -fcompare-elim -fcprop-registers \
         -fdelayed-branch -fearly-inlining -ffinite-loops -fforward-propagate \
         -fhoist-adjacent-loads -findirect-inlining -flifetime-dse* -flimit-function-alignment \
         -flra-remat -fprintf-return-value -free -fsel-sched-* -fselective-scheduling* \
         -fsimd-cost-model=* -fssa-* -fstack-limit* -fstdarg-opt -fstore-merging -ftrampolines \
         -fvariable-expansion-* -fversion-loops-for-strides -fvpt",
    ),
    // Linking, and flags of C++ that a build also gives to C.
    (
        FlagEffect::Harmless,
        "-l: -L: -T: -u: -z: -Xlinker: -framework: -rpath: -fuse-ld=* -fuse-linker-plugin \
         --ld-path=* -r -s -pie -no-pie -rdynamic -shared* -static* -nostdlib -nostartfiles \
         -nodefaultlibs -rtlib=* --rtlib=* --unwindlib=* -stdlib=* -nostdinc++ -frtti \
         -fthreadsafe-statics -fuse-cxa-atexit -fcheck-new -fcxx-exceptions -fgnu-unique \
         -fsized-deallocation",
    ),
    (
        FlagEffect::LoadsCode,
        "-B: --prefix: -specs: --specs: -wrapper: --config: -fplugin* -fpass-plugin=* -load: \
         -plugin* -add-plugin: -fmodule* -module* -migrate* -mt-migrate* -mmlir: -multi* \
         -mdynconfig=* -gcc-toolchain: --gcc-toolchain: -ccc-*",
    ),
    (
        FlagEffect::Unmodelled,
        "-fexec-charset=* -fwide-exec-charset=* -fsso-struct=* -fpreprocessed -fdirectives-only \
         -frewrite-includes -ObjC* -undef",
    ),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Whole,
    Beginning,
    WithValue,
}

static PATTERNS: LazyLock<Vec<(&str, Form, FlagEffect)>> = LazyLock::new(|| {
    let mut patterns = Vec::new();
    for &(effect, row) in ROWS {
        for pattern in row.split_whitespace() {
            let (name, form) = match (pattern.strip_suffix('*'), pattern.strip_suffix(':')) {
                (Some(name), _) => (name, Form::Beginning),
                (_, Some(name)) => (name, Form::WithValue),
                _ => (pattern, Form::Whole),
            };
            patterns.push((name, form, effect));
        }
    }
    patterns.sort_by_key(|(name, ..)| Reverse(name.len()));
    patterns
});

/// Where the value of a flag is.
#[derive(Debug, PartialEq, Eq)]
pub enum FlagValue {
    None,
    Joined(String),
    NextWord,
}

/// Whether some words for the linker make a call lead to another function.
pub fn redirects_calls(words: &str) -> bool {
    words.split(',').any(|it| {
        ["wrap", "defsym"]
            .iter()
            .any(|name| it.trim_start_matches('-').split('=').next() == Some(name))
    })
}

/// What a word does, if it is a known flag.
pub fn look_up(word: &str) -> Option<(FlagEffect, FlagValue)> {
    if word.starts_with("-Wl,") && redirects_calls(word) {
        return Some((FlagEffect::Partly, FlagValue::None));
    }
    let positive = match word.split_at_checked(2) {
        Some((start @ ("-f" | "-m"), rest)) if rest.starts_with("no-") => {
            format!("{start}{}", &rest[3..])
        }
        _ => word.into(),
    };
    PATTERNS.iter().find_map(|&(name, form, effect)| {
        let argument = match (form, positive.strip_prefix(name)?) {
            (Form::Whole, "") | (Form::Beginning, _) => FlagValue::None,
            (Form::Whole, _) => return None,
            (Form::WithValue, "") => FlagValue::NextWord,
            (Form::WithValue, rest) if name.starts_with("--") => {
                FlagValue::Joined(rest.strip_prefix('=')?.into())
            }
            (Form::WithValue, rest) => FlagValue::Joined(rest.into()),
        };
        // `-fno-modules` and its like only ask for what is usual.
        let is_usual =
            matches!(effect, FlagEffect::Unmodelled | FlagEffect::LoadsCode | FlagEffect::Partly)
                && positive != word;
        Some((if is_usual { FlagEffect::Harmless } else { effect }, argument))
    })
}
