//! Tables, figures, and the page that shows them.

mod page;
mod plot;
mod table;

pub use page::Page;
pub use plot::{Axis, Curve, Plot};
pub use table::Table;

fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
