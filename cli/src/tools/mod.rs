//! The commands that set up and tidy, and judge nothing.

pub(crate) mod completions;
pub(crate) mod doctor;
pub(crate) mod format;
pub(crate) mod init;
