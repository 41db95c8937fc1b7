//! Picking an array in a file that holds several.

use crate::Cause;
use crate::error::listing;

pub(super) struct Named {
    /// The path within the file, with a slash in front.
    pub name: String,
    /// The number of values, or `None` for content that is not a real array.
    pub len: Option<usize>,
}

/// The index of the entry called `name` or, without a name, of the only array. Single numbers beside it don't count.
pub(super) fn choose(entries: &[Named], name: Option<&str>) -> Result<usize, Cause> {
    let at_least = |len| (0..entries.len()).filter(|&index| entries[index].len >= Some(len)).collect::<Vec<_>>();
    let names = |indices: &[usize]| indices.iter().map(|&index| entries[index].name.clone()).collect::<Vec<_>>();
    if let Some(name) = name {
        let name = format!("/{name}");
        let found = entries.iter().position(|entry| entry.name == name);
        return found.ok_or_else(|| Cause::NoSuchArray { name, available: names(&at_least(1)) });
    }
    let arrays = [at_least(2), at_least(1), (0..entries.len()).collect()].into_iter().find(|found| !found.is_empty());
    match arrays.as_deref() {
        None => Err(Cause::Empty("the file holds no arrays".into())),
        Some(&[only]) => Ok(only),
        Some(several) => {
            Err(Cause::Ambiguous(format!("name one array as FILE:/path, of {}", listing(&names(several)))))
        }
    }
}
