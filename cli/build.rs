//! Lets the binary find its Z3 from any directory, and lists the files that `zarf init` writes.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=starter");
    if let Ok(lib) = env::var("DEP_ZARF_Z3_LIB") {
        // Not `-Wl,`, which would split a path at its commas.
        for word in ["-Xlinker", "-rpath", "-Xlinker", &lib] {
            println!("cargo::rustc-link-arg={word}");
        }
    }
    let mut names = Vec::new();
    list(Path::new(""), &mut names)?;
    names.sort();
    let entry = |name: &PathBuf| {
        format!(
            "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/starter/\", {name:?}))),\n"
        )
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(out.join("starter.rs"), format!("&[{}]", names.iter().map(entry).collect::<String>()))
}

/// The files under a folder of `starter`, but for what tools leave behind.
fn list(folder: &Path, names: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new("starter").join(folder))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || matches!(&*name, "node_modules" | "__pycache__" | "obj_dir") {
            continue;
        }
        if entry.path().is_dir() {
            list(&folder.join(name), names)?;
        } else {
            names.push(folder.join(name));
        }
    }
    Ok(())
}
