//! TOML tables whose values are taken as they were typed, and whose errors name their line.

use std::fmt::Display;

use anyhow::{Result, anyhow, bail};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The entries of a table that have not been taken yet.
pub(super) struct Table<'a> {
    source: &'a str,
    /// Where the table begins.
    offset: usize,
    entries: Vec<(String, Spanned<DeValue<'a>>)>,
    /// The keys that were asked for.
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(super) fn parse(source: &'a str) -> Result<Self> {
        match DeTable::parse(source) {
            Ok(root) => Self::new(source, 0, root.into_inner()),
            Err(error) => {
                let number = line_at(source, error.span().map_or(0, |span| span.start));
                let fix = match error.message().contains("duplicate") {
                    true => "give each key once",
                    false => "write each line as key = \"value\"",
                };
                bail!("line {number}: {}; {fix}", error.message())
            }
        }
    }

    /// Keys may have any case, and hyphens or spaces for underscores.
    fn new(source: &'a str, offset: usize, table: DeTable<'a>) -> Result<Self> {
        let mut entries: Vec<_> = (table.into_iter())
            .map(|(key, value)| {
                (key.get_ref().trim().to_lowercase().replace(['-', ' '], "_"), value)
            })
            .collect();
        entries.sort_by(|a, b| (&a.0, a.1.span().start).cmp(&(&b.0, b.1.span().start)));
        if let Some([_, (key, value)]) = entries.array_windows().find(|[a, b]| a.0 == b.0) {
            bail!("line {}: {key} is given twice", line_at(source, value.span().start));
        }
        Ok(Self { source, offset, entries, known: Vec::new() })
    }

    /// A value, parsed from its text. One that is blank counts as absent.
    pub(super) fn value<T, E: Display>(
        &mut self,
        key: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let Some(value) = self.take(key) else { return Ok(None) };
        let fail = |why: &dyn Display| {
            anyhow!("line {}: {key}: {why}", line_at(self.source, value.span().start))
        };
        // Scene 12.10 is not scene 12.1, so numbers are taken as text too.
        let text = match value.get_ref() {
            DeValue::String(text) => &straighten(text.trim()),
            DeValue::Array(_) | DeValue::Table(_) => {
                return Err(fail(&"give one value, in quotes"));
            }
            _ => &self.source[value.span()],
        };
        (!text.is_empty()).then(|| parse(text).map_err(|why| fail(&why))).transpose()
    }

    /// As [`Table::value`], for one that must be there.
    pub(super) fn required<T, E: Display>(
        &mut self,
        key: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        let value = self.value(key, parse)?;
        value.ok_or_else(|| {
            anyhow!("line {}: this table needs {key} = ...", line_at(self.source, self.offset))
        })
    }

    /// Each table under a key, whether it is written `[key]` or `[[key]]`, as `read` reads it.
    pub(super) fn tables<T>(
        &mut self,
        key: &'static str,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let values = match self.take(key).map(|value| (value.span(), value.into_inner())) {
            Some((_, DeValue::Array(values))) => values.into_iter().collect(),
            other => {
                other.into_iter().map(|(span, value)| Spanned::new(span, value)).collect::<Vec<_>>()
            }
        };
        let read_one = |value: Spanned<DeValue<'a>>| {
            let offset = value.span().start;
            let DeValue::Table(table) = value.into_inner() else {
                bail!(
                    "line {}: {key} is a table, which begins [{key}]",
                    line_at(self.source, offset)
                );
            };
            let mut table = Self::new(self.source, offset, table)?;
            let result = read(&mut table)?;
            table.finish().and(Ok(result))
        };
        values.into_iter().map(read_one).collect()
    }

    /// As [`Table::tables`], where there can be only one.
    pub(super) fn table<T>(
        &mut self,
        key: &'static str,
        read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut tables = self.tables(key, read)?;
        if tables.len() > 1 {
            bail!("there can be only one [{key}]");
        }
        Ok(tables.pop())
    }

    /// Refuses any key that was not asked for.
    pub(super) fn finish(self) -> Result<()> {
        let Some((key, value)) = self.entries.iter().min_by_key(|(_, value)| value.span().start)
        else {
            return Ok(());
        };
        let (line, known) = (line_at(self.source, value.span().start), self.known.join(", "));
        bail!("line {line}: {key} is not a key here; the keys are {known}")
    }

    fn take(&mut self, key: &'static str) -> Option<Spanned<DeValue<'a>>> {
        self.known.push(key);
        let index = self.entries.iter().position(|(name, _)| name == key)?;
        Some(self.entries.remove(index).1)
    }
}

fn line_at(source: &str, offset: usize) -> usize {
    1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Undoes what editors and pasting do to a file, and keeps its line numbers.
pub(super) fn tidy(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{A0}', '\u{202F}'], " ");
    let lines = text.lines().map(|line| if line.starts_with("```") { "" } else { line });
    let text = lines.collect::<Vec<_>>().join("\n");
    // In a sound file, curly quotes lie inside strings and must not end them.
    if DeTable::parse(&text).is_ok() { text } else { straighten(&text) }
}

/// With plain quotes and hyphens for typographic ones.
fn straighten(text: &str) -> String {
    text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'").replace(['–', '—'], "-")
}
