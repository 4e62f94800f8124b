//! Writes a clause as a line, with the escapes of a dialect.

use super::{
    clause::{Clause, ESCAPES, LANGUAGE_MARK},
    owl_api::Dialect,
    tags::{self, Shape, Table},
};

impl Clause {
    pub fn to_line(&self, table: &Table, dialect: Dialect) -> String {
        let mut line = format!("{}: {}", self.tag, self.values_text(table, dialect));
        if let Some(Shape::Cited(_)) = tags::right_of(table, &self.tag) {
            line.extend([" [", &self.xref_texts(dialect).join(", "), "]"]);
        }
        if self.tag == "idspace" && self.values.len() == 2 && dialect != Dialect::Plain {
            line.push(' ');
        }
        line + &braced(&self.qualifier_texts())
    }

    /// Returns the comment line that follows a clause whose text has a language.
    pub fn language_line(&self) -> Option<String> {
        self.language.as_ref().map(|language| format!("{LANGUAGE_MARK}\"{language}\""))
    }

    pub fn values_text(&self, table: &Table, dialect: Dialect) -> String {
        let indexes = 0..self.values.len();
        Vec::from_iter(indexes.map(|index| self.value_text(index, table, dialect))).join(" ")
    }

    pub fn value_text(&self, index: usize, table: &Table, dialect: Dialect) -> String {
        let value = &self.values[index];
        let is_literal = self.tag == "property_value" && self.values.len() == 3 && index == 1;
        let is_unquoted_literal = dialect == Dialect::OwlApi5
            && is_literal
            && value.text.contains(':')
            && !value.text.starts_with('"')
            && !value.text.contains([' ', '\t', '!', '{']);
        if is_unquoted_literal {
            return bare(&value.text, "");
        } else if value.is_quoted || is_literal {
            return quoted(&value.text);
        }
        // The OWL API does not escape `!`, and then loses the rest of the line when it reads.
        let special = match (tags::right_of(table, &self.tag).unwrap_or(Shape::Text), dialect) {
            (Shape::Text, Dialect::Plain) => "!{",
            (Shape::Text, Dialect::OwlApi4) if self.tag == "comment" => "!{}",
            (Shape::Text, Dialect::OwlApi5) if self.tag == "comment" => "!{",
            (Shape::Text, Dialect::OwlApi4) => "\"!{}",
            (Shape::Text, Dialect::OwlApi5) => "\"!{",
            (_, Dialect::Plain) => " \"!{[],",
            (Shape::Xref, _) => return xref_id(&value.text, "\"!{,"),
            _ => " \"!{",
        };
        bare(&value.text, special)
    }

    pub fn xref_texts(&self, dialect: Dialect) -> Vec<String> {
        let text = |xref: &Self| {
            let id = match dialect {
                Dialect::Plain => bare(xref.value(), " \"!{],"),
                Dialect::OwlApi4 => xref_id(xref.value(), "\"!{[],"),
                Dialect::OwlApi5 => xref_id(xref.value(), "\"!{],"),
            };
            let description = xref.get(1).map(|text| format!(" {}", quoted(text)));
            id + &description.unwrap_or_default() + &braced(&xref.qualifier_texts())
        };
        self.xrefs.iter().map(text).collect()
    }

    pub fn qualifier_texts(&self) -> Vec<String> {
        let text = |(key, value): &(String, String)| {
            format!("{}={}", escaped(key, " \t=,}"), quoted(value))
        };
        self.qualifiers.iter().map(text).collect()
    }
}

/// Returns a list of qualifiers with the space before it, or nothing if there are none.
pub fn braced(qualifiers: &[String]) -> String {
    match qualifiers {
        [] => String::new(),
        _ => format!(" {{{}}}", qualifiers.join(", ")),
    }
}

/// Escapes the id of an xref. The OWL API escapes each colon in it except the first.
fn xref_id(id: &str, special: &str) -> String {
    let text = bare(id, special);
    match text.split_once(':') {
        Some((database, local)) => format!("{database}:{}", local.replace(':', "\\:")),
        None => text,
    }
}

fn bare(text: &str, special: &str) -> String {
    // Plain spaces at either end would be trimmed.
    let start = text.trim_end_matches(' ');
    let middle = start.trim_start_matches(' ');
    let before = "\\W".repeat(start.len() - middle.len());
    before + &escaped(middle, special) + &"\\W".repeat(text.len() - start.len())
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text, "\""))
}

fn escaped(text: &str, special: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            // A tab stays as it is, since the OWL API takes `\t` for a line end.
            '\n' | '\r' => out.extend(['\\', tags::left_of(&ESCAPES, c).unwrap_or(c)]),
            _ if c == '\\' || special.contains(c) => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}
