use std::path::PathBuf;

/// Why a study could not be run or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a folder could not be written.
    #[error("cannot write {path}")]
    Write {
        /// The file or the folder.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// A picture or an array could not be written.
    #[error(transparent)]
    Array(#[from] arrayfile::Error),
    /// A finished part could not be encoded.
    #[error("cannot keep a finished part")]
    Keep(#[from] serde_json::Error),
    /// A figure could not be drawn.
    #[error("cannot draw a figure: {0}")]
    Plot(String),
    /// A model or a solver was refused.
    #[error(transparent)]
    Model(#[from] tomo::Error),
    /// The thread for a timed run could not be started.
    #[error(transparent)]
    Thread(#[from] rayon::ThreadPoolBuildError),
}
