//! What the name of a database's compiler says. That compiler is never run.

use std::path::Path;

use super::flags::is_plain;
use crate::c::problem::CommandFault;

/// Programs that only start the one that follows them.
const WRAPPERS: [&str; 9] =
    ["ccache", "sccache", "buildcache", "distcc", "icecc", "gomacc", "env", "xcrun", "zig"];

/// Variables of the environment that change which headers or programs a compiler uses.
const VARIABLES: [&str; 6] = [
    "CPATH",
    "C_INCLUDE_PATH",
    "SDKROOT",
    "COMPILER_PATH",
    "GCC_EXEC_PREFIX",
    "CCC_OVERRIDE_OPTIONS",
];

const C_DRIVERS: [&str; 11] =
    ["cc", "gcc", "clang", "c89", "c99", "tcc", "icc", "icx", "mpicc", "wllvm", "gclang"];
const CPP_DRIVERS: [&str; 5] = ["c++", "g++", "clang++", "em++", "mpicxx"];

/// Beginnings of a driver's name that are no target, as in `musl-gcc`.
const VARIANTS: [&str; 6] = ["musl", "afl", "hfuzz", "llvm", "c89", "c99"];

/// Targets that are named by one word, as in `avr-gcc`.
const SHORT_TRIPLES: [&str; 4] = ["avr", "msp430", "bpf", "mingw32"];

pub struct Toolchain {
    /// The compiler's name, without its folder.
    pub name: String,
    pub triple: Option<String>,
    /// It compiles even a `.c` file as C++.
    pub is_for_cpp: bool,
    pub is_known: bool,
}

pub fn program_name(word: &str) -> &str {
    let name = Path::new(word).file_name().and_then(|it| it.to_str()).unwrap_or(word);
    name.strip_suffix(".exe").unwrap_or(name)
}

impl Toolchain {
    fn named(name: &str) -> Result<Toolchain, CommandFault> {
        if matches!(name, "cl" | "clang-cl") {
            return Err(CommandFault::MicrosoftFlags(name.into()));
        }
        let parts: Vec<&str> = name.split('-').collect();
        let is_among = |drivers: &[&str], part: &str| {
            let is_version = |rest: &str| rest.chars().all(|it| it.is_ascii_digit() || it == '.');
            drivers.iter().any(|driver| part.strip_prefix(driver).is_some_and(is_version))
        };
        let driver =
            parts.iter().rposition(|it| is_among(&C_DRIVERS, it) || is_among(&CPP_DRIVERS, it));
        let (triple, is_known) = match driver.map(|at| &parts[..at]) {
            _ if name == "emcc" => (Some("wasm32-unknown-emscripten".into()), true),
            Some([]) => (None, true),
            Some([word]) if VARIANTS.contains(word) => (None, true),
            Some([word]) if !SHORT_TRIPLES.contains(word) => (None, false),
            Some(words) if is_plain(&words.concat()) => (Some(words.join("-")), true),
            _ => (None, false),
        };
        let is_for_cpp = driver.is_some_and(|at| is_among(&CPP_DRIVERS, parts[at]));
        Ok(Toolchain { name: name.into(), triple, is_for_cpp, is_known })
    }

    /// The compiler of a command, and the words that follow it.
    pub fn split(words: &[String]) -> Result<(Toolchain, &[String]), CommandFault> {
        for (at, word) in words.iter().enumerate() {
            match word.split_once('=') {
                // `distcc -c a.c` uses `cc`.
                _ if word.starts_with(['-', '@']) => {
                    return Ok((Toolchain::named("cc")?, &words[at..]));
                }
                Some((name, _)) if VARIABLES.contains(&name) => {
                    return Err(CommandFault::Unmodelled(word.clone()));
                }
                Some((name, _)) if is_plain(name) => {}
                _ if WRAPPERS.contains(&program_name(word)) => {}
                _ => return Ok((Toolchain::named(program_name(word))?, &words[at + 1..])),
            }
        }
        Err(CommandFault::Malformed)
    }
}

/// The parts of a triple that matter to C, so without the vendor and the system's version.
fn essence(triple: &str) -> Vec<&str> {
    let mut parts: Vec<&str> = triple.split('-').collect();
    if parts.len() > 2 && parts[1] != "linux" {
        parts.remove(1);
    }
    parts.retain(|part| !matches!(*part, "gnu" | "none" | "unknown"));
    for part in &mut parts {
        *part = match *part {
            "amd64" => "x86_64",
            "arm64" => "aarch64",
            "i486" | "i586" | "i686" => "i386",
            _ if part.starts_with("darwin") || part.starts_with("macos") => "darwin",
            _ if part.contains("bsd") => part.trim_end_matches(|it: char| !it.is_alphabetic()),
            other => other,
        };
    }
    parts
}

pub fn are_same_target(first: &str, second: &str) -> bool {
    essence(first) == essence(second)
}
