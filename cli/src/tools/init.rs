//! `zarf init`

use std::path::PathBuf;

use zarf_evidence::{Diagnostic, Verdict};

use crate::files;
use crate::report::{Answer, Report, counted};

/// The path and content of each file under `starter`, listed by the build script.
const STARTER: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/starter.rs"));

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder to write into, which is made if it is not there
    #[arg(default_value = ".")]
    folder: PathBuf,
}

pub(crate) fn init(arguments: &Arguments) -> Answer {
    let folder = &arguments.folder;
    let mut wanted: Vec<_> =
        STARTER.iter().map(|(name, content)| (folder.join(name), *content)).collect();
    // What an interrupted `init` wrote is no obstacle to the next.
    wanted.retain(|(path, content)| {
        !path.is_file() || !std::fs::read(path).is_ok_and(|it| it == *content)
    });
    if let Some((path, _)) = wanted.iter().find(|it| it.0.symlink_metadata().is_ok()) {
        let error =
            Diagnostic::new(format!("{} is there already, so nothing was written", path.display()));
        return Err(error.with_help("name a new folder: `zarf init FOLDER`").into());
    }
    let mut summary = format!("{} in {}", counted(wanted.len(), "file"), folder.display());
    if wanted.len() < STARTER.len() {
        summary += &format!(", which has the other {} already", STARTER.len() - wanted.len());
    }
    for (path, content) in wanted {
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent)
            .map_err(|cause| Report::error(format!("cannot make {}: {cause}", parent.display())))?;
        files::write(&path, content)?;
    }
    Ok(Report::new(Verdict::Written)
        .summary(summary)
        .line(format_args!("next: zarf verify {}", files::quoted(&folder.join("main.zarf"))))
        .field("files", STARTER.iter().map(|it| it.0).collect::<Vec<_>>()))
}
