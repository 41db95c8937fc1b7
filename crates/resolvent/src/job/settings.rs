use std::collections::BTreeMap;

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory};
use serde::{Deserialize, Serialize};

/// Flags that do not change the values of the result.
const INCIDENTAL: [&str; 7] = ["output", "window", "report", "threads", "quiet", "memory", "resume"];

/// The subcommand and the flags as they were typed. Defaults are left out, so new flags do not change it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    pub(super) fn of(matches: &ArgMatches) -> Self {
        let mut settings = BTreeMap::new();
        if let Some((name, matches)) = matches.subcommand() {
            settings.insert("command".to_owned(), name.to_owned());
            let command = crate::Arguments::command();
            for argument in command.find_subcommand(name).into_iter().flat_map(|subcommand| subcommand.get_arguments())
            {
                let (id, flag) = (argument.get_id().as_str(), argument.get_long().unwrap_or("input"));
                if matches.value_source(id) == Some(ValueSource::CommandLine) && !INCIDENTAL.contains(&flag) {
                    let values: Vec<_> =
                        matches.get_raw(id).into_iter().flatten().map(|value| value.to_string_lossy()).collect();
                    settings.insert(flag.to_owned(), values.join(","));
                }
            }
        }
        Self(settings)
    }

    /// The first setting in which `earlier` differs, in words.
    pub fn difference_from(&self, earlier: &Self) -> Option<String> {
        let name = self.0.keys().chain(earlier.0.keys()).find(|name| self.0.get(*name) != earlier.0.get(*name))?;
        let [now, then] = [self, earlier].map(|settings| settings.0.get(name).map_or("not given", String::as_str));
        Some(format!("{name} was {then} and is {now}"))
    }
}
