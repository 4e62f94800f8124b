//! Writes Manchester syntax, one frame for each subject.

use std::collections::BTreeSet;

use foldhash::HashSet;
use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Kinds, Prefixes, Statement, Term,
    grammar::Sort,
    syntax::{
        manchester::{Clause, Renderer, frame_keyword},
        push_iri,
    },
    vocab,
};

use crate::{
    WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
};

pub(crate) struct Manchester<'a> {
    prefixes: Prefixes,
    kind_of: &'a dyn Fn(&Iri) -> Option<EntityKind>,
    /// The entities that are used but have no frame yet. A parser learns an entity's kind only from
    /// its frame, so each must get one.
    unframed: BTreeSet<(EntityKind, Iri)>,
    framed: HashSet<(EntityKind, Iri)>,
}

/// How clauses are laid out.
#[derive(Clone)]
pub(super) struct Style {
    pub margin: String,
    pub item_margin: String,
    /// Whether the first item is on the line of the keyword.
    pub is_inline: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { margin: " ".repeat(4), item_margin: " ".repeat(8), is_inline: false }
    }
}

impl Style {
    /// Returns a clause, which starts with a line end.
    fn clause(&self, keyword: &str, rows: &[String]) -> String {
        let margin = &self.margin;
        let next_line = format!("\n{}", self.item_margin);
        let first = if self.is_inline { " " } else { &next_line };
        format!("\n{margin}{keyword}{first}{}", rows.join(&format!(",{next_line}")))
    }
}

/// Renders the items of clauses, each on one line.
pub(super) struct Rows<'a> {
    pub name: &'a dyn Fn(&Iri, Option<EntityKind>) -> String,
}

impl Rows<'_> {
    pub fn render(
        &self,
        write: impl for<'r, 'n> FnOnce(&'r mut Renderer<'n>) -> &'r mut Renderer<'n>,
    ) -> String {
        write(&mut Renderer::new(self.name)).text()
    }

    pub fn annotation(&self, annotation: &Construct) -> String {
        self.annotations(&annotation.annotations)
            + &self.render(|renderer| renderer.annotation(annotation))
    }

    /// Returns the `Annotations:` text that precedes an annotated item, or an empty string.
    pub fn annotations(&self, annotations: &[Construct]) -> String {
        let all: Vec<_> =
            annotations.iter().map(|annotation| self.annotation(annotation)).collect();
        if all.is_empty() { String::new() } else { format!("Annotations: {} ", all.join(", ")) }
    }

    /// Returns one axiom of a clause, with its annotations.
    pub fn row(&self, clause: &Clause, axiom: &Statement, subject: &Term) -> String {
        self.annotations(&axiom.annotations)
            + &self.render(|renderer| renderer.clause(clause, axiom, subject))
    }
}

struct Frame<'s> {
    kind: EntityKind,
    subject: &'s Term,
    axioms: Vec<&'s Statement>,
}

impl<'a> Manchester<'a> {
    fn new(prefixes: Prefixes, kind_of: &'a dyn Fn(&Iri) -> Option<EntityKind>) -> Self {
        Self { prefixes, kind_of, unframed: BTreeSet::new(), framed: HashSet::default() }
    }

    pub fn start(
        out: &mut String,
        preamble: &Preamble,
        kind_of: &'a dyn Fn(&Iri) -> Option<EntityKind>,
    ) -> Self {
        let mut writer = Self::new(preamble.prefixes.clone(), kind_of);
        let none = Prefixes::default();
        for (name, namespace) in preamble.prefixes.iter() {
            out.extend(["Prefix: ", name, ": "]);
            push_iri(out, namespace, &none);
            out.push('\n');
        }
        out.push_str("\nOntology:");
        for iri in preamble.iris() {
            out.push(' ');
            push_iri(out, iri, &none);
        }
        out.push('\n');
        let mut annotations = Vec::new();
        for statement in preamble.imports_and_annotations() {
            if let (C::Import, [Term::Iri(iri)]) =
                (statement.constructor, statement.args.as_slice())
            {
                out.push_str("Import: ");
                push_iri(out, iri, &none);
                out.push('\n');
            } else {
                writer.note_entities(statement);
                annotations.push(writer.with_rows(|rows| rows.annotation(statement)));
            }
        }
        if !annotations.is_empty() {
            out.extend(["Annotations:\n    ", &annotations.join(",\n    "), "\n"]);
        }
        writer
    }

    fn note_entities(&mut self, statement: &Statement) {
        statement.each_iri(&mut |iri, kind| {
            let entity = kind
                .filter(|kind| !is_known_to_readers(iri, *kind))
                .map(|kind| (kind, iri.clone()));
            self.unframed.extend(entity.filter(|entity| !self.framed.contains(entity)));
        });
    }

    fn with_rows<T>(&self, write: impl FnOnce(Rows) -> T) -> T {
        // The OWL API accepts a prefixed name only where it expects an entity.
        let none = Prefixes::default();
        let name = |iri: &Iri, kind: Option<EntityKind>| {
            let mut name = String::new();
            push_iri(&mut name, iri, if kind.is_some() { &self.prefixes } else { &none });
            name
        };
        write(Rows { name: &name })
    }

    fn frame(&mut self, out: &mut String, frame: &Frame) {
        let subject = self.with_rows(|rows| {
            rows.render(|renderer| renderer.term(frame.subject, Sort::Named(frame.kind)))
        });
        out.extend(["\n", frame_keyword(frame.kind), " ", &subject]);
        for clause in Clause::of_kind(frame.kind) {
            let rows = frame
                .axioms
                .iter()
                .filter(|axiom| clause.states(axiom))
                .map(|axiom| self.with_rows(|rows| rows.row(clause, axiom, frame.subject)));
            let size =
                if holds_one_axiom(clause.keyword, Some(frame.kind)) { 1 } else { usize::MAX };
            let rows: Vec<_> = rows.collect();
            out.extend(rows.chunks(size).map(|rows| Style::default().clause(clause.keyword, rows)));
        }
        out.push('\n');
        if let Term::Iri(iri) = frame.subject {
            self.unframed.remove(&(frame.kind, iri.clone()));
            self.framed.insert((frame.kind, iri.clone()));
        }
    }

    fn write_group(&mut self, out: &mut String, group: &[Statement]) {
        let mut frames = Vec::<Frame>::new();
        let mut frameless = Vec::new();
        for statement in group {
            self.note_entities(statement);
            if let [Term::Kind(kind), subject] = statement.args.as_slice() {
                if !frames.iter().any(|frame| frame.kind == *kind && frame.subject == subject) {
                    frames.push(Frame { kind: *kind, subject, axioms: Vec::new() });
                }
            } else if let Some((kind, subject)) = self.home(statement, &frames) {
                match frames.iter_mut().find(|frame| frame.kind == kind && frame.subject == subject)
                {
                    Some(frame) => frame.axioms.push(statement),
                    None => {
                        let axioms = vec![statement];
                        frames.push(Frame { kind, subject, axioms });
                    }
                }
            } else {
                frameless.push(statement);
            }
        }
        frames.iter().for_each(|frame| self.frame(out, frame));
        for statement in frameless {
            let keyword = Renderer::frameless_keyword(statement).unwrap_or_default();
            let text = self.with_rows(|rows| rows.render(|renderer| renderer.frameless(statement)));
            out.extend([
                "\n",
                keyword,
                " ",
                &self.with_rows(|rows| rows.annotations(&statement.annotations)),
                &text,
                "\n",
            ]);
        }
    }

    /// Returns the kind and the subject of the frame that `statement` belongs in. `frames` are the
    /// frames of its group.
    fn home<'s>(
        &self,
        statement: &'s Statement,
        frames: &[Frame],
    ) -> Option<(EntityKind, &'s Term)> {
        let clause = Clause::of(statement)?;
        let subject = clause.owner(statement)?;
        if !clause.is_annotations() {
            return Some((clause.kind, subject));
        }
        let framed = frames.iter().find(|frame| frame.subject == subject).map(|frame| frame.kind);
        let kind = framed.or_else(|| subject.as_iri().and_then(self.kind_of));
        Some((kind.unwrap_or(EntityKind::NamedIndividual), subject))
    }
}

impl SyntaxWriter for Manchester<'_> {
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        self.write_group(out, group);
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        for (kind, iri) in std::mem::take(&mut self.unframed) {
            let subject = &iri.into();
            self.frame(out, &Frame { kind, subject, axioms: Vec::new() });
        }
        Ok(())
    }
}

pub(crate) fn has_no_frame(statement: &Statement) -> bool {
    let owner = Clause::of(statement).and_then(|clause| clause.owner(statement));
    owner.is_some_and(|owner| owner.as_construct().is_some())
        && Renderer::frameless_keyword(statement).is_none()
}

/// Returns whether a parser knows the entity without a frame. The OWL API knows the built-in
/// entities, except for the top and bottom properties.
fn is_known_to_readers(iri: &Iri, kind: EntityKind) -> bool {
    vocab::built_in_kinds(iri).contains(kind) && !Kinds::LOGICAL_PROPERTIES.contains(kind)
}

/// Returns whether a clause holds only one axiom, because its commas separate the parts of that
/// axiom or because the syntax allows only one.
pub(super) fn holds_one_axiom(keyword: &str, kind: Option<EntityKind>) -> bool {
    matches!(keyword, "DisjointUnionOf:" | "HasKey:" | "SubPropertyChain:")
        || (kind == Some(EntityKind::Datatype) && keyword != "Annotations:")
}
