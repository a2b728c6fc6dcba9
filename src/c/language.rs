//! What the name of a file says of its contents.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Header,
    PreprocessedC,
    /// With its name, such as "C++".
    Other(&'static str),
}

impl Language {
    pub const UNKNOWN: Language = Language::Other("in another language");
}

/// The language by the extension, as compilers tell it.
pub fn of(path: &Path) -> Option<Language> {
    Some(match path.extension()?.to_str()? {
        "c" => Language::C,
        "h" => Language::Header,
        "i" => Language::PreprocessedC,
        "C" | "cc" | "cp" | "cpp" | "CPP" | "cxx" | "c++" | "cppm" | "ixx" | "ii" | "H" | "hh"
        | "hp" | "hpp" | "HPP" | "hxx" | "h++" | "tcc" => Language::Other("C++"),
        "m" | "mi" => Language::Other("Objective-C"),
        "M" | "mm" | "mii" => Language::Other("Objective-C++"),
        "s" | "S" | "sx" | "asm" => Language::Other("assembly"),
        "cu" | "cuh" => Language::Other("CUDA"),
        "f" | "F" | "for" | "f90" | "F90" | "f95" | "F95" => Language::Other("Fortran"),
        _ => return None,
    })
}

/// The language that `-x` names. After `-x none`, the extension decides.
pub fn named(name: &str) -> Option<Language> {
    Some(match name {
        "none" => return None,
        "c" => Language::C,
        "c-header" => Language::Header,
        "cpp-output" => Language::PreprocessedC,
        _ if name.starts_with("c++") => Language::Other("C++"),
        _ => Language::UNKNOWN,
    })
}

/// The compilation database that a path stands for, if it is a folder or a `.json` file.
pub fn database_at(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        return Some(path.join("compile_commands.json"));
    }
    path.extension().is_some_and(|extension| extension == "json").then(|| path.into())
}
