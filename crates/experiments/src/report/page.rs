use std::path::PathBuf;

use arrayfile::{Destination, Element};

use super::{Plot, Table, escape_html};
use crate::{Error, Folder};

const STYLE: &str = "body { font: 16px/1.5 sans-serif; max-width: 1320px; margin: 2em auto; padding: 0 1em }
p { max-width: 50em } img { max-width: 100% }
figure { display: inline-block; margin: 0 1em 1em 0; vertical-align: top }
figure img { width: 300px; image-rendering: pixelated } figcaption { max-width: 300px }
table { border-collapse: collapse; margin: 1.5em 0 0.5em } caption { text-align: left }
td { padding: 0.1em 0.7em; border-bottom: 1px solid #ddd } tr:first-child { font-weight: bold }";

/// A study's `index.html`. Each table and figure also becomes a file of its own in the folder.
pub struct Page<'a> {
    folder: &'a Folder,
    title: String,
    body: Vec<String>,
}

impl<'a> Page<'a> {
    /// An empty page.
    pub fn new(folder: &'a Folder, title: &str) -> Self {
        Self { folder, title: escape_html(title), body: Vec::new() }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.body.push(format!("<h2>{}</h2>", escape_html(text)));
    }

    /// Adds a paragraph.
    pub fn text(&mut self, text: &str) {
        self.body.push(format!("<p>{}</p>", escape_html(text)));
    }

    /// Adds a table, and writes `name.md` and `name.csv`.
    pub fn table(&mut self, name: &str, table: &Table) -> Result<(), Error> {
        self.folder.write(&format!("{name}.md"), table.markdown())?;
        self.folder.write(&format!("{name}.csv"), table.csv())?;
        self.body.push(format!("{}\n<p><a href=\"{name}.csv\">{name}.csv</a></p>", table.html()));
        Ok(())
    }

    /// Adds a plot, and writes `name.svg`.
    pub fn plot(&mut self, name: &str, plot: &Plot) -> Result<(), Error> {
        self.folder.write(&format!("{name}.svg"), plot.svg()?)?;
        self.body.push(format!("<img src=\"{name}.svg\" alt=\"{}\">", escape_html(plot.title())));
        Ok(())
    }

    /// Adds a grey picture, and writes `name.png`. The `window` gives black and white; the default is the whole range.
    pub fn picture<T: Element>(
        &mut self,
        name: &str,
        caption: &str,
        shape: [usize; 2],
        values: &[T],
        window: Option<(f64, f64)>,
    ) -> Result<(), Error> {
        let mut file = Destination::create(self.folder.path().join(format!("{name}.png")))?;
        if let Some((black, white)) = window {
            file = file.with_window(black, white);
        }
        file.write(&shape, values, None)?;
        let caption = escape_html(caption);
        let image = format!("<img src=\"{name}.png\" alt=\"{caption}\">");
        self.body.push(format!("<figure>{image}<figcaption>{caption}</figcaption></figure>"));
        Ok(())
    }

    /// Writes the page, and returns its path.
    pub fn finish(self) -> Result<PathBuf, Error> {
        let (title, body) = (self.title, self.body.join("\n"));
        let head = format!("<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>\n{STYLE}\n</style>");
        self.folder
            .write("index.html", format!("<!doctype html>\n<html lang=\"en\">\n{head}\n<h1>{title}</h1>\n{body}\n"))
    }
}
