//! Reads an XML file as a stream of small trees: first the root, then each child of the root.

use roost_model::{MAX_DEPTH, Progress};

use crate::{
    error::Fault,
    input::Input,
    xml::{self, Handler, Stop, Tag},
};

#[derive(Debug)]
pub(crate) struct Element {
    /// The local name, without a prefix.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    /// The byte range of the element. For the root, this covers only the start tag.
    pub span: std::ops::Range<usize>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let is_meant = |key: &str| key == name || key.strip_prefix("owl:") == Some(name);
        self.attributes.iter().find(|(key, _)| is_meant(key)).map(|(_, value)| value.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str, Stop> {
        self.attribute(name).ok_or_else(|| self.error(format!("lacks the attribute `{name}`")))
    }

    /// Returns an error at this element. `problem` continues a sentence that starts with the
    /// element's name.
    pub fn error(&self, problem: impl AsRef<str>) -> Stop {
        let cause = format!("`<{}>` {}", self.name, problem.as_ref());
        Stop::Invalid { offset: Some(self.span.start as u64), cause }
    }
}

pub(crate) fn read_elements(
    input: &Input,
    progress: &Progress,
    take: impl FnMut(Element) -> Result<(), Stop>,
) -> Result<(), Fault> {
    xml::read(input, progress, &mut Trees { open: Vec::new(), is_in_root: false, take })
}

struct Trees<F> {
    open: Vec<Element>,
    is_in_root: bool,
    take: F,
}

impl<F: FnMut(Element) -> Result<(), Stop>> Handler for Trees<F> {
    fn start(&mut self, tag: &Tag) -> Result<(), Stop> {
        // The axiom and the innermost name are elements too, but do not count as nesting.
        if self.open.len() > MAX_DEPTH + 1 {
            return Err(Stop::here(format!("this is nested more than {MAX_DEPTH} deep")));
        }
        let attributes = tag.attributes.iter();
        let element = Element {
            name: tag.name.rsplit(':').next().unwrap_or_default().to_owned(),
            attributes: attributes.map(|(key, value)| ((*key).into(), value.to_string())).collect(),
            children: Vec::new(),
            text: String::new(),
            span: tag.offset as usize..tag.end as usize,
        };
        if !std::mem::replace(&mut self.is_in_root, true) {
            return (self.take)(element);
        }
        self.open.push(element);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Stop> {
        if let Some(element) = self.open.last_mut() {
            element.text.push_str(text);
        }
        Ok(())
    }

    fn end(&mut self, offset: u64) -> Result<(), Stop> {
        if let Some(element) = self.open.last_mut() {
            element.span.end = offset as usize;
        }
        match (self.open.pop(), self.open.last_mut()) {
            (Some(child), Some(parent)) => parent.children.push(child),
            (Some(outermost), None) => (self.take)(outermost)?,
            (None, _) => {}
        }
        Ok(())
    }
}
