//! A diagnosis as text, as a page and as JSON.

mod chart;
mod html;
mod json;
mod plots;
mod text;

use super::Diagnosis;

impl Diagnosis {
    /// A report in plain text, 80 columns wide and safe for a terminal.
    pub fn to_text(&self) -> String {
        text::of(self)
    }

    /// A whole page with plots. It has no script and loads nothing.
    pub fn to_html(&self) -> String {
        html::of(self)
    }

    /// The figures and findings for programs.
    pub fn to_json(&self) -> serde_json::Value {
        json::of(self)
    }
}
