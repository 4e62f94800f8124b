//! Patches the statements of OWL/XML.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{Constructor as C, Statement, grammar::Category, vocab::LABELS};

use super::{
    read::{Reader, read_placed},
    tokens,
    write::OwlXml,
};
use crate::{
    owl_api::{self, Arrangement, Order, Place, Position, Scheme, Section, SortKey},
    patch::{
        Job, NOT_FOUND, Patched, Splices, StatementList, StatementSyntax, TokenEdit, UNWRITABLE,
        Unpatchable, indentation,
        xml_root::{open_up, root_end_tag},
    },
    xml::{Element, attribute_spans},
};

pub(super) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let order = owl_api::version(job.text).map(|_| Order::of(job.text));
    let mut list = StatementList::new(job);
    let mut survey = Survey::default();
    read_placed(job.input, job.progress, |statement, element, reader| {
        survey.note_layout(job.text, &statement, element.span.clone());
        if matches!(statement.constructor, C::OntologyId | C::Prefix) {
            survey.reader = Some(reader.clone());
        }
        let is_concerned = list.note(&statement, element.span.clone());
        if let Some(order) = order {
            // A renamed statement has yet to move to its place, and the entities that the OWL API
            // has declared by itself come in no order.
            let tells_order = !is_concerned && !statement.constructor.is_declaration();
            survey.sorted.extend(tells_order.then_some(survey.positions.len()));
            survey.positions.push(position(order, &statement));
        }
        if is_concerned || statement.constructor == C::OntologyId {
            survey.elements.insert(element.span.start, element);
        }
        Ok(())
    })?;
    Ok(survey.apply(splices, job, &list, order))
}

/// Returns where a statement belongs. The OWL API writes all statements in one sorted list.
fn position(order: Order, statement: &Statement) -> Position {
    let is_header = statement.constructor.category() == Category::Header;
    Position::of_section(
        if is_header { Section::Header } else { Section::General },
        order.key(statement),
    )
}

#[derive(Default)]
struct Survey<'t> {
    /// One level of indentation.
    unit: Option<&'t str>,
    /// Whether an annotation takes one line.
    has_short_annotations: bool,
    reader: Option<Reader>,
    /// The root and the elements that the edits concern, by where they start.
    elements: HashMap<usize, Element>,
    positions: Vec<Position>,
    /// The indexes of the positions that must ascend if the file still has the OWL API's order.
    sorted: Vec<usize>,
}

impl<'t> Survey<'t> {
    fn note_layout(&mut self, text: &'t str, statement: &Statement, span: Range<usize>) {
        let second_line =
            text[span.clone()].lines().nth(1).filter(|_| statement.constructor.is_axiom());
        let indent = second_line.map(|line| &line[..line.len() - line.trim_start().len()]);
        self.unit = self.unit.or_else(|| indent?.strip_prefix(indentation(text, span.start)));
        if statement.constructor == C::AnnotationAssertion {
            self.has_short_annotations = second_line.is_none();
        }
    }

    fn apply(
        mut self,
        splices: &mut Splices,
        job: &Job,
        list: &StatementList,
        order: Option<Order>,
    ) -> Result<(), Unpatchable> {
        let root = list.identity();
        let reader = self.reader.as_ref().ok_or(NOT_FOUND)?;
        let mut writer = OwlXml::for_file(job.text, &self.elements[&root.start], reader);
        writer.unit = self.unit.unwrap_or("    ").to_owned();
        if let Some(identity) =
            job.delta.added.iter().find(|added| added.constructor == C::OntologyId)
        {
            set_identity(splices, root.clone(), identity, &writer)?;
        }
        let mut positions = std::mem::take(&mut self.positions);
        let keys = self.sorted.iter().map(|index| &positions[*index].key);
        let order = order.filter(|_| owl_api::is_mostly_sorted(keys));
        let is_one_label = match job.delta.added.as_slice() {
            [only] => {
                job.delta.removed.is_empty()
                    && LABELS.iter().any(|label| only.args[0].is_iri(label))
            }
            _ => false,
        };
        let syntax =
            Syntax { survey: &self, reader, writer, is_compact: is_one_label && order.is_none() };
        let end = root_end_tag(splices, root.clone());
        match order {
            None => list.apply_by_habit(splices, &syntax, end.unwrap_or(root.end))?,
            Some(order) => {
                let end = end.unwrap_or(root.end);
                positions.push(Position::of_section(Section::End, SortKey::default()));
                let blocks = list.spans().chain(std::iter::once(end..end)).zip(positions).collect();
                let mut arrangement = Arrangement::new(splices, blocks, Vec::new());
                list.apply_in_order(splices, &syntax, &mut arrangement, order, |statement| {
                    position(order, statement)
                })?;
                arrangement.finish(splices, &Lines, |_, _| false);
            }
        }
        if end.is_none() {
            open_up(splices, root);
        }
        Ok(())
    }
}

fn set_identity(
    splices: &mut Splices,
    root: Range<usize>,
    identity: &Statement,
    writer: &OwlXml,
) -> Result<(), Unpatchable> {
    let text = splices.text();
    let attributes = attribute_spans(text, root);
    for (name, iri) in ["ontologyIRI", "versionIRI"].into_iter().zip(&identity.args) {
        let new = iri.as_iri().map(|iri| writer.attribute(name, iri)).transpose();
        let old = attributes.iter().find(|(own, _)| *own == name).map(|(_, span)| span.clone());
        match (old, new.map_err(|_| UNWRITABLE)?) {
            (Some(old), Some(new)) => splices.replace(old, new),
            (Some(old), None) => splices.replace(text[..old.start].trim_end().len()..old.end, ""),
            (None, Some(new)) => {
                let (_, last) = attributes.last().ok_or(NOT_FOUND)?;
                let space = &text[text[..last.start].trim_end().len()..last.start];
                splices.insert(last.end, [space, &new].concat());
            }
            (None, None) => {}
        }
    }
    Ok(())
}

struct Syntax<'a> {
    survey: &'a Survey<'a>,
    reader: &'a Reader,
    writer: OwlXml,
    /// Whether a label takes three lines rather than five, to keep the diff of one new label small.
    is_compact: bool,
}

impl StatementSyntax for Syntax<'_> {
    fn spell(&self, statement: &Statement, margin: &str) -> Result<String, Unpatchable> {
        let text = self.writer.indented(statement, margin).map_err(|_| UNWRITABLE)?;
        if self.survey.has_short_annotations && statement.constructor == C::AnnotationAssertion {
            let line_break = format!(">\n{margin}");
            return Ok(Vec::from_iter(text.split(&line_break).map(str::trim_start)).join(">"));
        }
        Ok(match self.is_compact && statement.annotations.is_empty() {
            true => text.replacen(&["\n", margin, &self.writer.unit].concat(), "", 2),
            false => text,
        })
    }

    fn edit(
        &self,
        splices: &mut Splices,
        span: Range<usize>,
        _: &Statement,
        edit: &TokenEdit,
    ) -> Result<bool, Unpatchable> {
        tokens::edit(splices, &self.survey.elements[&span.start], edit, self.reader, &self.writer)
    }
}

/// One element after the other, without banners or empty lines.
struct Lines;

impl Scheme for Lines {
    fn sections(&self) -> &'static [Section] {
        &[Section::Header, Section::General, Section::End]
    }

    fn marker(&self, _: &Place) -> Option<String> {
        None
    }

    fn gap(&self, _: &Place, after: &Place) -> Option<String> {
        Some(if after.section == Section::End { "\n" } else { "\n    " }.to_owned())
    }
}
