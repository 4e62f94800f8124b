//! Patches Manchester syntax.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{
    Constructor as C, EntityKind, Iri, Prefixes, Statement, Term,
    syntax::manchester::{Clause, frame_keyword},
};

use super::{
    read::read_placed,
    write::Manchester,
    write::{Style, holds_one_axiom},
};
use crate::patch::{
    Fate, Job, List, NOT_FOUND, Outline, Patched, Place, Splices, Unpatchable, indentation,
    starts_line,
};

/// A frame, the header, or a statement that stands outside any frame.
struct Frame {
    head: Range<usize>,
    end: usize,
    entity: Option<(EntityKind, Iri)>,
    is_doomed: bool,
    clauses: Vec<Part>,
    new_clauses: Vec<(&'static str, Vec<String>)>,
}

/// One clause as it stands in the file.
struct Part {
    heading: Range<usize>,
    items: Vec<(Range<usize>, Fate)>,
    new: Vec<String>,
}

struct Document<'t> {
    text: &'t str,
    frames: Vec<Frame>,
    header: usize,
    prefixes: Prefixes,
}

pub(crate) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let mut doomed: HashMap<_, _> =
        job.delta.removed.iter().map(|it| (it.fingerprint(), false)).collect();
    let mut document =
        Document { text: job.text, frames: Vec::new(), header: 0, prefixes: Prefixes::standard() };
    read_placed(job.input, job.signature, job.progress, &mut |statement, place| {
        let is_doomed = doomed.get_mut(&statement.fingerprint()).map(|seen| *seen = true).is_some();
        document.note(&statement, place, is_doomed);
        Ok(())
    })?;
    Ok(if doomed.values().all(|seen| *seen) {
        document.apply(splices, &job.delta.added)
    } else {
        Err(NOT_FOUND)
    })
}

impl Document<'_> {
    fn note(&mut self, statement: &Statement, Place { span, heading }: Place, is_doomed: bool) {
        if !is_doomed {
            self.prefixes.learn(statement);
        }
        if statement.constructor == C::OntologyId {
            self.header = self.frames.len();
        }
        let (Some(heading), Some(frame)) = (heading, self.frames.last_mut()) else {
            let entity = statement.declared().map(|(kind, iri)| (kind, iri.clone()));
            let is_doomed = is_doomed && statement.constructor != C::OntologyId;
            let (clauses, new_clauses) = Default::default();
            return self.frames.push(Frame {
                end: span.end,
                head: span,
                entity,
                is_doomed,
                clauses,
                new_clauses,
            });
        };
        if frame.clauses.last().is_none_or(|part| part.heading != heading) {
            frame.clauses.push(Part { heading, items: Vec::new(), new: Vec::new() });
        }
        frame.end = span.end;
        let last = frame.clauses.len() - 1;
        frame.clauses[last].items.push((span, if is_doomed { Fate::Remove } else { Fate::Keep }));
    }

    fn apply(mut self, splices: &mut Splices, added: &[Statement]) -> Result<(), Unpatchable> {
        let mut outline = Outline::new(self.text);
        for frame in &self.frames {
            let (kind, subject) = frame.entity.clone().unzip();
            outline.push(frame.head.start..frame.end, subject, kind);
        }
        let kinds: HashMap<_, _> = self
            .frames
            .iter()
            .rev()
            .filter_map(|it| it.entity.clone())
            .map(|(kind, iri)| (iri, kind))
            .collect();
        let kind_of = |iri: &Iri| kinds.get(iri).copied();
        let mut writer = Manchester::new(self.prefixes.clone(), &kind_of);
        let heads = self
            .frames
            .iter()
            .filter(|it| it.entity.is_some())
            .map(|it| &self.text[it.head.clone()]);
        writer.has_bare_names = heads.into_iter().any(|head| head.matches(':').count() == 1);

        let mut added: Vec<_> = added.iter().collect();
        added.sort_by_key(|it| (it.subjects().first().and_then(Term::as_iri), it.constructor));
        let mut homeless = Vec::new();
        for statement in added {
            if !self.add(splices, statement, &writer, &kind_of) {
                homeless.push(statement.clone());
            }
        }
        (0..self.frames.len()).for_each(|index| self.edit(splices, index, &outline));
        let model = self.frames.iter().rfind(|it| it.entity.is_some()).or(self.frames.last());
        writer.style = model.map(|it| self.style(it)).unwrap_or_default();
        for group in homeless.chunk_by(|a, b| a.subjects().first() == b.subjects().first()) {
            let subject = group[0]
                .subjects()
                .first()
                .and_then(Term::as_iri)
                .filter(|it| !kinds.contains_key(*it));
            let kind = group[0].declared().map(|(kind, _)| kind);
            let anchor = subject
                .and_then(|it| outline.anchor(it, kind))
                .or(outline.last())
                .ok_or(NOT_FOUND)?;
            outline.insert_after(
                splices,
                anchor.max(self.end_of_header()),
                group[0].named_subject(),
                writer.frames(group).trim(),
            );
        }
        Ok(())
    }

    /// The header's annotations come after its imports.
    fn end_of_header(&self) -> usize {
        let imports = self.frames[self.header + 1..]
            .iter()
            .take_while(|it| self.text[it.head.clone()].starts_with("Import:"));
        self.header + imports.count()
    }

    /// Returns whether the statement found a place in what is there.
    fn add(
        &mut self,
        splices: &mut Splices,
        statement: &Statement,
        writer: &Manchester,
        kind_of: &dyn Fn(&Iri) -> Option<EntityKind>,
    ) -> bool {
        let header = self.frames[self.header].head.clone();
        let (index, keyword, row) = match (statement.constructor, statement.args.as_slice()) {
            (C::OntologyId, iris) => {
                let iris: String =
                    iris.iter().filter_map(Term::as_iri).map(|iri| format!(" <{iri}>")).collect();
                splices.replace(header, format!("Ontology:{iris}"));
                return true;
            }
            (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                splices
                    .insert(self.frames[0].head.start, format!("Prefix: {name}: <{namespace}>\n"));
                return true;
            }
            (C::Import, [Term::Iri(iri)]) => {
                splices.insert(
                    self.frames[self.end_of_header()].head.end,
                    format!("\nImport: <{iri}>"),
                );
                return true;
            }
            (C::OntologyAnnotation, _) => {
                (self.end_of_header(), "Annotations:", writer.annotation(statement))
            }
            _ => {
                let Some((index, clause, owner)) = self.home(statement, kind_of) else {
                    let declared = statement.declared().map(|(kind, iri)| (kind, iri.clone()));
                    return declared.is_some()
                        && self.frames.iter().any(|frame| frame.entity == declared);
                };
                (index, clause.keyword, writer.row(clause, statement, owner))
            }
        };
        let frame = &mut self.frames[index];
        let is_single = holds_one_axiom(keyword, frame.entity.as_ref().map(|(kind, _)| *kind));
        let part =
            frame.clauses.iter_mut().rfind(|part| self.text[part.heading.clone()] == *keyword);
        match (part, frame.new_clauses.iter_mut().find(|(own, _)| *own == keyword)) {
            (Some(part), _) if !is_single => part.new.push(row),
            (_, Some((_, rows))) if !is_single => rows.push(row),
            _ => frame.new_clauses.push((keyword, vec![row])),
        }
        true
    }

    fn home<'s>(
        &self,
        statement: &'s Statement,
        kind_of: &dyn Fn(&Iri) -> Option<EntityKind>,
    ) -> Option<(usize, &'static Clause, &'s Term)> {
        let clause = Clause::of(statement)?;
        let owner = clause.owner(statement)?;
        let kind = if clause.is_annotations() { kind_of(owner.as_iri()?)? } else { clause.kind };
        let entity = Some((kind, owner.as_iri()?.clone()));
        let own = self.frames.iter().enumerate().filter(|(_, frame)| frame.entity == entity);
        Some((own.max_by_key(|(_, frame)| frame.clauses.len())?.0, clause, owner))
    }

    /// That of `frame`, or else of the first like it that shows one.
    fn style(&self, frame: &Frame) -> Style {
        let others = self.frames.iter().filter(|it| it.entity.is_some() == frame.entity.is_some());
        let mut parts = [frame].into_iter().chain(others).flat_map(|it| &it.clauses);
        let Some(part) = parts.find(|it| starts_line(self.text, it.heading.start)) else {
            return Style { is_inline: true, ..Style::default() };
        };
        let (margin, first) = (indentation(self.text, part.heading.start), part.items[0].0.start);
        let is_inline = !starts_line(self.text, first);
        let item_margin = if is_inline {
            [margin, "    "].concat()
        } else {
            indentation(self.text, first).to_owned()
        };
        Style { margin: margin.to_owned(), item_margin, is_inline }
    }

    fn edit(&self, splices: &mut Splices, index: usize, outline: &Outline) {
        let frame = &self.frames[index];
        let is_touched = |part: &Part| {
            !part.new.is_empty() || part.items.iter().any(|(_, fate)| *fate != Fate::Keep)
        };
        if !frame.is_doomed && frame.new_clauses.is_empty() && !frame.clauses.iter().any(is_touched)
        {
            return;
        }
        let style = self.style(frame);
        let lists = frame.clauses.iter().map(|part| {
            let (mut list, mut vacancies) = (
                List::new(self.text, ',', part.items.clone()),
                part.items.iter().enumerate().filter(|(_, it)| it.1 == Fate::Remove),
            );
            for row in &part.new {
                list.add(
                    vacancies.next().map_or(part.items.len() - 1, |(index, _)| index),
                    row.clone(),
                );
            }
            list
        });
        let lists: Vec<_> = lists.collect();
        if frame.is_doomed && frame.new_clauses.is_empty() && lists.iter().all(List::is_emptied) {
            return outline.remove(splices, index);
        }
        if frame.is_doomed
            && frame.entity.as_ref().is_none_or(|(kind, _)| {
                !self.text[frame.head.clone()].starts_with(frame_keyword(*kind))
            })
        {
            splices.remove(frame.head.clone());
        }
        for (part, list) in frame.clauses.iter().zip(lists) {
            if list.is_emptied() {
                splices.remove(part.heading.start..part.items[part.items.len() - 1].0.end);
            }
            let indent = list.indentation().unwrap_or(&style.item_margin).to_owned();
            list.apply(splices, &indent);
        }
        for (keyword, rows) in &frame.new_clauses {
            splices.insert(outline.end(index), style.clause(keyword, rows));
        }
    }
}
