//! Links against the Z3 in the folder `ZARF_Z3_LIB`, or else the one that `scripts/z3` set up, if it did.
//!
//! The library is linked into `OUT_DIR`, because Cargo searches its own folders before the
//! system's, and puts them on the loader's path for every test, benchmark and doctest of the
//! workspace. A binary that must run on its own reads `DEP_ZARF_Z3_LIB` for its rpath.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=ZARF_Z3_LIB");
    let folder = |name| PathBuf::from(env::var_os(name).expect("Cargo sets it"));
    let lib = match env::var_os("ZARF_Z3_LIB") {
        Some(chosen) => Path::new(&chosen).canonicalize().map_err(|cause| {
            io::Error::other(format!("ZARF_Z3_LIB is {}: {cause}", chosen.display()))
        })?,
        None => match folder("CARGO_MANIFEST_DIR").join("../.tools/z3/lib").canonicalize() {
            Ok(lib) => lib,
            Err(_) => return Ok(()),
        },
    };
    let links = folder("OUT_DIR").join("z3");
    if links.exists() {
        fs::remove_dir_all(&links)?;
    }
    fs::create_dir(&links)?;
    for entry in fs::read_dir(&lib)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("libz3") {
            link(&entry.path().canonicalize()?, &links.join(entry.file_name()))?;
        }
    }
    println!("cargo::rerun-if-changed={}", lib.display());
    println!("cargo::rustc-link-search=native={}", links.display());
    println!("cargo::metadata=lib={}", lib.display());
    Ok(())
}

fn link(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
}
