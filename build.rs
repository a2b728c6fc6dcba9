//! Links the release binary statically and at a fixed address on Linux, where loading the C
//! library and relocating take longer than checking a small model.
//!
//! Rust's own switch, `crt-static`, needs `--target` in a project with procedural macros, and
//! `cargo install` would not pass it. So each shared library gets a linker script as a stand-in.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const STAND_INS: [(&str, &str); 7] = [
    ("c", "-l:libc.a -l:libgcc_eh.a -l:libgcc.a"),
    ("dl", "-l:libdl.a"),
    ("gcc_s", "-l:libgcc_eh.a -l:libgcc.a"),
    ("m", "-l:libm.a"),
    ("pthread", "-l:libpthread.a"),
    ("rt", "-l:librt.a"),
    ("util", "-l:libutil.a"),
];

/// Uses threads and the mathematical library, as `pvas` does.
const PROBE: &str = "fn main() {
    let power = std::thread::spawn(|| std::hint::black_box(2f64).powf(0.5)).join().unwrap();
    assert!(power > 1.0);
}";

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Whoever sets flags or a linker of their own, as packagers do, also decides how to link.
fn is_plain_linux_release() -> bool {
    setting("PROFILE") == "release"
        && setting("TARGET").ends_with("-linux-gnu")
        && setting("TARGET") == setting("HOST")
        && setting("CARGO_ENCODED_RUSTFLAGS").is_empty()
        && setting("RUSTC_LINKER").is_empty()
}

/// The linker's arguments, or `None` if a program that is linked with them does not run here.
fn static_arguments(folder: &Path) -> io::Result<Option<[String; 3]>> {
    for (library, archives) in STAND_INS {
        fs::write(folder.join(format!("lib{library}.so")), format!("GROUP({archives})\n"))?;
    }
    let arguments = ["-static".into(), "-no-pie".into(), format!("-L{}", folder.display())];
    fs::write(folder.join("probe.rs"), PROBE)?;
    let mut rustc = Command::new(setting("RUSTC"));
    rustc.arg(folder.join("probe.rs")).arg("--out-dir").arg(folder);
    rustc.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    let works = rustc.output()?.status.success()
        && Command::new(folder.join("probe")).output()?.status.success();
    Ok(works.then_some(arguments))
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if is_plain_linux_release()
        && let Ok(Some(arguments)) = static_arguments(&PathBuf::from(setting("OUT_DIR")))
    {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
}
