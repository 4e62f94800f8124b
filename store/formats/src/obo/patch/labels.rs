//! Updates the comments that only repeat the name of an id, as in `is_a: B:1 ! bird`. All other
//! comments are the user's.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::Iri;

use super::{
    habits::Habits,
    outline::{Outline, Row},
};
use crate::obo::{
    clause::Clause,
    context::Context,
    owl_api::{LABELLED_TAGS, is_opaque},
    tags::{self, Shape},
};

/// Which ids of a line its comment names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Named {
    #[default]
    Last,
    /// The OWL API also names a relation whose id is a number.
    LastAndOpaque,
}

/// What a row had after its clause when the file was read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Label {
    /// There was no name to repeat.
    #[default]
    Unknown,
    /// There was a name, but the row did not repeat it.
    Omitted,
    /// The row repeats the name, in a comment that takes this many bytes after the clause.
    Written(Named, usize),
    /// The row is new.
    New,
}

/// The name of each entity.
#[derive(Default)]
pub struct Names {
    usual: Named,
    of_stanzas: HashMap<Iri, String>,
    /// The names of imported entities, which only the comments have.
    pub imported: HashMap<Iri, String>,
}

impl Names {
    pub fn of_stanzas(outline: &Outline, context: &Context, habits: &Habits) -> Self {
        let usual = if habits.is_owl_api() { Named::LastAndOpaque } else { Named::Last };
        let mut names = Self { usual, ..Self::default() };
        for stanza in outline.stanzas() {
            if let Some(name) = stanza.value("name") {
                let name = || name.replace(['\n', '\r'], " ");
                names.of_stanzas.entry(context.iri(stanza.id())).or_insert_with(name);
            }
        }
        names
    }

    pub fn of(outline: &Outline, context: &Context, habits: &Habits) -> Self {
        let mut names = Self::of_stanzas(outline, context, habits);
        if habits.is_owl_api() && outline.sections[0].stanza.value("import").is_some() {
            // Once the name of a filler is known, a comment reveals the name of the relation before
            // it. That name can reveal others.
            (0..3).for_each(|_| names.learn_imported(outline, context));
        }
        names
    }

    /// Learns the names of imported entities. A comment counts as a name if all the lines that
    /// could have it agree.
    fn learn_imported(&mut self, outline: &Outline, context: &Context) {
        let mut found = HashMap::<Iri, Option<&str>>::default();
        for (clause, row) in rows(outline).filter(|(it, _)| is_labelled(it) || it.tag == "id") {
            let comment = row.line.text[clause.body_end..].trim().strip_prefix('!');
            let comment = comment.and_then(|text| text.split(" !").next()).map(str::trim);
            let ids = Vec::from_iter(named_ids(clause, Named::LastAndOpaque));
            let known = Vec::from_iter(ids.iter().map(|id| self.get(id, context)));
            let (id, name) = match (&ids[..], &known[..]) {
                ([id], [None]) => (id, comment),
                ([_, id], [Some(first), None]) => {
                    (id, comment.and_then(|it| it.strip_prefix(first)))
                }
                ([id, _], [None, Some(last)]) => (id, comment.and_then(|it| it.strip_suffix(last))),
                _ => continue,
            };
            let name = name.map(str::trim).filter(|name| !name.is_empty());
            found.entry(context.iri(id)).or_insert(name).take_if(|other| Some(*other) != name);
        }
        let agreed = found.into_iter().filter_map(|(iri, name)| Some((iri, name?.to_owned())));
        self.imported.extend(agreed);
    }

    fn get(&self, id: &str, context: &Context) -> Option<&str> {
        self.of_iri(&context.iri(id))
    }

    pub fn of_iri(&self, iri: &str) -> Option<&str> {
        self.of_stanzas.get(iri).or_else(|| self.imported.get(iri)).map(String::as_str)
    }

    fn comment(&self, clause: &Clause, named: Named, context: &Context) -> Option<String> {
        let names = named_ids(clause, named).filter_map(|id| self.get(id, context));
        Some(Vec::from_iter(names).join(" ").trim().to_owned()).filter(|text| !text.is_empty())
    }

    fn label_of(&self, clause: &Clause, row: &Row, context: &Context) -> Label {
        let rest = &row.line.text[clause.body_end..];
        let comment = rest.trim_start().strip_prefix('!').map(str::trim_start);
        let mut label = Label::Unknown;
        // Where the relation has no name, both styles read the same, and the usual one counts.
        for named in [self.usual, Named::LastAndOpaque, Named::Last] {
            let Some(names) = self.comment(clause, named, context) else { continue };
            // The user's own comment may follow.
            let after = comment.and_then(|comment| comment.strip_prefix(&names));
            match after.filter(|it| it.trim().is_empty() || it.trim_start().starts_with('!')) {
                Some(after) => return Label::Written(named, rest.len() - after.len()),
                None => label = Label::Omitted,
            }
        }
        label
    }

    /// Notes in each row what its comment is.
    pub fn recognise(&self, outline: &mut Outline, context: &Context) {
        for section in &mut outline.sections {
            for (clause, row) in section.stanza.clauses.iter().zip(&mut section.rows) {
                row.label = self.label_of(clause, row, context);
            }
        }
    }

    /// Brings the comments up to date, and adds those that the file would have.
    pub fn update(&self, outline: &mut Outline, context: &Context, habits: &Habits) {
        let count = |is_it: fn(Label) -> bool| {
            rows(outline).filter(|(clause, row)| is_labelled(clause) && is_it(row.label)).count()
        };
        let is_usual = habits.is_owl_api()
            || count(|label| matches!(label, Label::Written(..))) > 0
            || count(|label| label == Label::Omitted) == 0;
        for section in &mut outline.sections {
            for (clause, row) in section.stanza.clauses.iter().zip(&mut section.rows) {
                let rest = &row.line.text[clause.body_end..];
                let is_imported_id = clause.tag == "id"
                    && !self.of_stanzas.contains_key(&context.iri(clause.value()));
                let may_get_one = is_usual
                    && (is_labelled(clause) || is_imported_id && habits.is_owl_api())
                    && rest.trim().is_empty();
                let (named, length) = match row.label {
                    Label::Written(named, length) => (named, length),
                    Label::New if may_get_one => (self.usual, 0),
                    Label::Unknown if may_get_one && habits.is_owl_api() => (self.usual, 0),
                    _ => continue,
                };
                let old = &rest[..length];
                let old_names = old.trim_start().trim_start_matches('!').trim_start();
                let mark = if length > 0 { &old[..length - old_names.len()] } else { " ! " };
                let new = self.comment(clause, named, context).map(|names| [mark, &names].concat());
                let new = new.unwrap_or_default();
                if new != old {
                    let span = clause.body_end..clause.body_end + length;
                    row.line.text.to_mut().replace_range(span, &new);
                }
                row.label = Label::Written(named, new.len());
            }
        }
    }

    /// Returns the lines on which the user's comment has come to be the name of its id.
    pub fn taken_over(&self, outline: &Outline, context: &Context) -> Vec<Range<usize>> {
        let is_taken_over = |(clause, row): &(&Clause, &Row)| {
            user_comment(clause, row).is_some()
                && matches!(self.label_of(clause, row, context), new @ Label::Written(..) if new != row.label)
        };
        rows(outline).filter(is_taken_over).filter_map(|(_, row)| row.line.origin.clone()).collect()
    }
}

fn rows<'a, 't>(outline: &'a Outline<'t>) -> impl Iterator<Item = (&'a Clause, &'a Row<'t>)> {
    outline.sections.iter().flat_map(|section| section.stanza.clauses.iter().zip(&section.rows))
}

fn is_labelled(clause: &Clause) -> bool {
    LABELLED_TAGS.contains(&&*clause.tag) || clause.tag == "instance_of"
}

fn named_ids(clause: &Clause, named: Named) -> impl Iterator<Item = &str> {
    let has_ids = matches!(tags::right_of(tags::ENTITY, &clause.tag), Some(Shape::Words(..)));
    let values = if has_ids && clause.values.len() <= 2 { &clause.values[..] } else { &[] };
    let is_named = move |index: usize, id: &str| {
        index + 1 == values.len() || (named == Named::LastAndOpaque && is_opaque(id))
    };
    let ids = values.iter().enumerate().filter(|(_, value)| !value.is_quoted);
    ids.filter(move |(index, value)| is_named(*index, &value.text)).map(|(_, value)| &*value.text)
}

/// Returns the end of the row's line from the `!` that opens a comment of the user's.
pub fn user_comment<'a>(clause: &Clause, row: &'a Row) -> Option<&'a str> {
    let label_length = if let Label::Written(_, length) = row.label { length } else { 0 };
    Some(row.line.text[clause.body_end + label_length..].trim_start()).filter(|it| !it.is_empty())
}

/// Returns the spans of the user's comments.
pub(crate) fn comments(text: &str) -> Vec<Range<usize>> {
    let mut context = Context::new(None);
    let Ok(mut outline) = Outline::read(text, &mut context) else { return Vec::new() };
    Names::of(&outline, &context, &Habits::of(&outline)).recognise(&mut outline, &context);
    let mut spans = Vec::new();
    for (clause, row) in rows(&outline) {
        let comment = user_comment(clause, row).zip(row.line.origin.as_ref());
        spans.extend(comment.map(|(comment, line)| line.end - comment.len()..line.end));
    }
    let others = outline.sections.iter().flat_map(|section| {
        let between = section.rows.iter().flat_map(|row| &row.above);
        section.gap.iter().chain(&section.head).chain(between).chain(&section.tail)
    });
    for line in others.chain(&outline.end) {
        let comment = line.text.find('!').zip(line.origin.as_ref());
        spans.extend(comment.map(|(offset, line)| line.start + offset..line.end));
    }
    spans.sort_unstable_by_key(|span| span.start);
    spans
}
