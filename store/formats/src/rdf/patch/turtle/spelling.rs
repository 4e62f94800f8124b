//! Spells new Turtle as its file would.

use roost_model::{
    Iri, Literal,
    vocab::{rdf, xsd},
};

use super::habits::{BlockLayout, Habits};
use crate::{
    patch::NameStyle,
    rdf::write::{Description, Property, Value, n_triples},
};

pub(super) struct Speller<'t> {
    pub names: NameStyle,
    pub habits: Habits<'t>,
    pub layout: BlockLayout<'t>,
    pub is_by_owl_api: bool,
    /// N-Triples has neither bare numbers nor long strings.
    pub is_lines: bool,
}

/// Returns the indentation that continues a line below the end of `text`.
pub(super) fn under(indent: &str, text: &str) -> String {
    [indent, &" ".repeat(text.chars().count())].concat()
}

impl Speller<'_> {
    pub fn is_aligned(&self) -> bool {
        self.is_by_owl_api || self.layout.is_aligned
    }

    pub fn has_comma_lists(&self) -> bool {
        self.is_by_owl_api || self.habits.has_comma_lists()
    }

    pub fn verb(&self, predicate: &Iri) -> String {
        match predicate == rdf::TYPE && self.habits.says_a() && !self.is_lines {
            true => "a".to_owned(),
            false => self.names.spell(predicate),
        }
    }

    /// Returns what comes between a comma and the next object, whose lines start with `indent`.
    pub fn after_comma(&self, indent: &str) -> String {
        match self.is_by_owl_api || self.habits.breaks_after_commas() {
            true => format!("\n{indent}"),
            false => " ".to_owned(),
        }
    }

    /// Returns the indentation of further objects, for a predicate that is indented by `indent`.
    pub fn object_indent(&self, indent: &str, verb: &str) -> String {
        if self.is_aligned() {
            under(indent, verb) + " "
        } else {
            [indent, self.layout.unit].concat()
        }
    }

    /// Spells each run of properties with one predicate, or each single one, without a separator.
    pub fn groups(&self, properties: &[Property], indent: &str) -> Vec<String> {
        let comma = self.layout.separator.replace(';', ",");
        let runs = properties.chunk_by(|a, b| self.has_comma_lists() && a.0 == b.0);
        let spelled = runs.map(|run| {
            let verb = self.verb(&run[0].0);
            let further = self.object_indent(indent, &verb);
            let objects = Vec::from_iter(run.iter().enumerate().map(|(index, (_, value))| {
                let has_own_line = index > 0 && self.habits.breaks_after_commas();
                self.value(value, if self.is_aligned() || has_own_line { &further } else { indent })
            }));
            format!(
                "{verb} {}",
                objects.join(&[comma.as_str(), &self.after_comma(&further)].concat())
            )
        });
        spelled.collect()
    }

    fn properties(&self, properties: &[Property], indent: &str) -> String {
        self.groups(properties, indent).join(&format!("{}\n{indent}", self.layout.separator))
    }

    /// Spells a value. `indent` is the indentation of the value itself in an aligned file, and else
    /// that of its line.
    pub fn value(&self, value: &Value, indent: &str) -> String {
        let inner = [indent, if self.is_aligned() { "  " } else { self.layout.unit }].concat();
        match value {
            Value::Iri(iri) => self.names.spell(iri),
            Value::Blank(node) => node.to_string(),
            Value::Literal(literal) => self.literal(literal, false),
            Value::Nested(properties) => match self.properties(properties, &inner) {
                all if self.is_aligned() => format!("[ {all}\n{indent}]"),
                all if self.habits.breaks_after_brackets() => format!("[\n{inner}{all}\n{indent}]"),
                all => format!("[ {all} ]"),
            },
            Value::List(members) if members.is_empty() => "( )".to_owned(),
            Value::List(members) if self.is_aligned() => {
                let members =
                    Vec::from_iter(members.iter().map(|member| self.value(member, &inner)));
                format!("( {}\n{indent})", members.join(&format!("\n{inner}")))
            }
            Value::List(members) => {
                let members =
                    Vec::from_iter(members.iter().map(|member| self.value(member, indent)));
                format!("( {} )", members.join(" "))
            }
        }
    }

    /// Spells a literal. With `is_long`, or if it has several lines, its text gets triple quotes.
    pub fn literal(&self, literal: &Literal, is_long: bool) -> String {
        if self.is_bare(literal) {
            return literal.lexical.to_string();
        }
        let mut spelled = n_triples::spell_literal(literal, |datatype| self.names.spell(datatype));
        if !self.is_lines && (is_long || literal.lexical.contains('\n')) {
            let short =
                n_triples::spell_literal(&Literal::plain(&*literal.lexical), Iri::to_string);
            spelled.replace_range(..short.len(), &long_string(&literal.lexical));
        }
        spelled
    }

    fn is_bare(&self, literal: &Literal) -> bool {
        let Some(datatype) = literal.datatype().filter(|_| !self.is_lines) else { return false };
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = literal.lexical.strip_prefix(['+', '-']).unwrap_or(&literal.lexical);
        let can_be = match datatype.as_str() {
            xsd::INTEGER => is_digits(unsigned),
            xsd::DECIMAL => {
                unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b))
            }
            xsd::BOOLEAN => matches!(&*literal.lexical, "true" | "false"),
            _ => false,
        };
        let is_usual = !(self.is_by_owl_api && datatype == xsd::BOOLEAN);
        can_be && self.habits.is_bare(datatype).unwrap_or(is_usual)
    }

    /// Spells a block. With `follows`, the block belongs with the one before it.
    pub fn block(&self, description: &Description, follows: bool) -> String {
        let BlockLayout { unit, is_subject_alone, end, .. } = self.layout;
        // The OWL API indents such a block by one more space.
        let shift = if follows && self.is_by_owl_api { " " } else { "" };
        let subject = match &description.subject {
            Some(subject) => self.value(subject, ""),
            None if self.is_by_owl_api => {
                return self.value(&Value::Nested(description.properties.clone()), shift) + " .";
            }
            None => "[]".to_owned(),
        };
        let indent = if self.is_aligned() { under(shift, &subject) + " " } else { unit.to_owned() };
        let gap = if is_subject_alone { format!("\n{indent}") } else { " ".to_owned() };
        format!("{subject}{gap}{}{end}", self.properties(&description.properties, &indent))
    }
}

fn long_string(text: &str) -> String {
    let mut spelled = String::from("\"\"\"");
    for c in text.chars() {
        match c {
            '"' | '\\' => spelled.extend(['\\', c]),
            '\n' | '\t' => spelled.push(c),
            _ if c.is_ascii_control() => spelled.push_str(&format!("\\u{:04X}", u32::from(c))),
            _ => spelled.push(c),
        }
    }
    spelled + "\"\"\""
}
