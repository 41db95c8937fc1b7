use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// A file that could not be read or written, and why.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

impl Error {
    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What is wrong with it.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

/// The kinds of [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system refused.
    #[error("{0}")]
    Io(io::Error),
    /// The file breaks the rules of its format.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The header promises more than the file holds.
    #[error("the file is cut short or its header is wrong: it needs {needed} bytes and holds at most {found}")]
    Truncated {
        /// The bytes that the header promises.
        needed: u64,
        /// The bytes that are there or, in a compressed file, could be.
        found: u64,
    },
    /// The file is sound, but its content is not a real array in a known format.
    #[error("not supported: {0}")]
    Unsupported(String),
    /// There are no values.
    #[error("the array is empty: {0}")]
    Empty(String),
    /// The file can be read in more than one way.
    #[error("ambiguous: {0}")]
    Ambiguous(String),
    /// A line of a text file is not what it should be.
    #[error("line {line}: {problem}")]
    Text {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// The file holds no array of the name asked for.
    #[error("there is no array {name}; the file holds {}", listing(available))]
    NoSuchArray {
        /// The name asked for.
        name: String,
        /// The arrays that the file holds.
        available: Vec<String>,
    },
    /// The array does not fit in memory or in the format.
    #[error("too large: {0}")]
    TooLarge(String),
    /// Another file that this one needs is at fault: a member of a folder, or the data that a header names.
    #[error(transparent)]
    Member(Box<Error>),
    /// The request does not fit the file: a range beyond its shape, an output that is also an input, and the like.
    #[error("{0}")]
    Request(String),
}

impl Cause {
    pub(crate) fn at(self, path: impl Into<PathBuf>) -> Error {
        Error { path: path.into(), cause: self }
    }

    pub(crate) fn in_member(self, path: &Path) -> Self {
        Self::Member(Box::new(self.at(path)))
    }

    pub(crate) fn check_holds(needed: u64, found: u64) -> Result<(), Self> {
        if needed > found { Err(Self::Truncated { needed, found }) } else { Ok(()) }
    }

    pub(crate) fn damaged(what: impl Display) -> Self {
        Self::Damaged(what.to_string())
    }

    pub(crate) fn complex() -> Self {
        Self::unsupported("complex numbers; save the real part or the magnitude")
    }

    pub(crate) fn unsupported(what: impl Display) -> Self {
        Self::Unsupported(what.to_string())
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::damaged("it ends too early"),
            // Decompressors report bad streams this way.
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput if error.raw_os_error().is_none() => {
                Self::damaged(error)
            }
            _ => Self::Io(error),
        }
    }
}

/// Names for a message, cut off where they would fill the screen.
pub(crate) fn listing(names: &[String]) -> String {
    const SHOWN: usize = 40;
    match names.len() {
        0 => "no arrays".into(),
        1..=SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..SHOWN].join(", "), all - SHOWN),
    }
}
