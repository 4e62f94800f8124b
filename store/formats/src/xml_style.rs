//! Writes attributes and text in the style of an existing XML file.

use crate::{
    WriteError, owl_api,
    xml::{Prolog, push_escaped},
};

#[derive(Debug, Clone, Default)]
pub(crate) struct XmlStyle {
    /// The names and values of the entities that abbreviate IRIs.
    pub entities: Vec<(String, String)>,
    /// Whether quotes are escaped in text too, as the OWL API does.
    escapes_quotes: bool,
}

impl XmlStyle {
    pub fn of(text: &str) -> Self {
        let mut entities = Prolog::read(text).map(Prolog::into_entities).unwrap_or_default();
        entities.retain(|(_, value)| value.contains(':'));
        Self { entities, escapes_quotes: owl_api::version(text).is_some() }
    }

    pub fn push_text(&self, out: &mut String, text: &str) -> Result<(), WriteError> {
        self.push(out, text, false)
    }

    fn push(&self, out: &mut String, text: &str, in_attribute: bool) -> Result<(), WriteError> {
        if !self.escapes_quotes {
            return push_escaped(out, text, in_attribute);
        }
        let mut escaped = String::new();
        push_escaped(&mut escaped, text, in_attribute)?;
        out.push_str(&escaped.replace('"', "&quot;").replace('\'', "&apos;"));
        Ok(())
    }

    /// Writes an attribute's value without its quotes. An entity abbreviates its start if one
    /// matches.
    pub fn push_value(&self, out: &mut String, value: &str) -> Result<(), WriteError> {
        let fitting = self.entities.iter().filter(|(_, start)| value.starts_with(start));
        let Some((entity, start)) = fitting.max_by_key(|(_, start)| start.len()) else {
            return self.push(out, value, true);
        };
        out.extend(["&", entity, ";"]);
        self.push(out, &value[start.len()..], true)
    }

    /// Writes an attribute, with a space before it.
    pub fn push_attribute(
        &self,
        out: &mut String,
        name: &str,
        value: &str,
    ) -> Result<(), WriteError> {
        out.extend([" ", name, "=\""]);
        self.push_value(out, value)?;
        out.push('"');
        Ok(())
    }
}
