//! Statements as rows of styled text, grouped in sections.

use foldhash::{HashMap, HashSet};
use roost_db::{Stated, StatementId};
use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Qualifier, Statement, Term,
    grammar::Sort,
    syntax::manchester::{Renderer, Span, Style, quote_label},
    vocab::{DEFINITIONS, LABELS, POINTERS, SYNONYMS, swrlb},
};

use super::{Entity, NameStyle, View};
use crate::{AnnotationSite, Field, Result, editing::reference, sql::Mapped};

/// So many rows are sorted before a section is cut to its limit.
pub(super) const SORTED_ROWS: usize = 500;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Section {
    pub title: &'static str,
    pub kind: SectionKind,
    pub rows: Vec<Row>,
    /// How many more rows there are than were asked for.
    pub hidden: usize,
    /// What follows, but is not stated.
    pub inferred: Vec<Row>,
}

/// What the rows of a section are, which tells how they are edited.
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(hidden)]
pub enum SectionKind {
    /// Annotations. A new one goes to this site.
    Annotations(AnnotationSite),
    /// Rows of text that this field reads.
    Text(Field),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Row {
    pub stated: Stated,
    pub spans: Vec<Span>,
    /// Its parts, if the statement is an annotation.
    pub annotation: Option<AnnotationRow>,
    /// The annotations on the statement.
    pub notes: Vec<AnnotationRow>,
    /// The name of the ontology that makes the statement, if that is an imported one.
    pub origin: Option<String>,
    /// The name of the user's table, if a row of that makes it.
    pub table: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct AnnotationRow {
    pub property: Span,
    /// A literal's text comes without quotes.
    pub value: Span,
    /// A language tag, or the name of a datatype.
    pub qualifier: Option<String>,
    /// The cross-references among its annotations.
    pub references: Vec<String>,
    /// The annotations on this annotation.
    pub notes: Vec<AnnotationRow>,
}

impl Row {
    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }
}

impl Section {
    pub(super) fn new(title: &'static str, kind: SectionKind) -> Self {
        Self { title, kind, rows: Vec::new(), hidden: 0, inferred: Vec::new() }
    }

    pub(super) fn push(&mut self, stated: Stated, speller: &Speller) {
        self.rows.push(self.row(stated, speller));
    }

    pub(super) fn push_mapped(&mut self, (stated, table): Mapped, speller: &Speller) {
        self.rows.push(Row { table: Some(table.to_string()), ..self.row(stated, speller) });
    }

    pub(super) fn infer(&mut self, stated: Stated, speller: &Speller) {
        let is_it =
            |it: &Row| it.stated.statement.bare().fingerprint() == stated.statement.fingerprint();
        if !self.rows.iter().any(is_it) {
            let row = self.row(stated, speller);
            self.inferred.insert(self.inferred.partition_point(|it| it.text() < row.text()), row);
        }
    }

    fn row(&self, stated: Stated, speller: &Speller) -> Row {
        let field = match &self.kind {
            SectionKind::Text(field) => field,
            SectionKind::Annotations(_) => &Field::Statement,
        };
        speller.row(field, stated)
    }

    /// Labels, replacements, definitions and synonyms lead among annotations, and names among expressions.
    pub(super) fn sort(&mut self, view: &View) {
        let is_of_annotations = matches!(self.kind, SectionKind::Annotations(_));
        self.rows.sort_by_cached_key(|row| {
            let annotation =
                row.annotation.as_ref().filter(|_| is_of_annotations).map(|annotation| {
                    let args = &row.stated.statement.args;
                    let mut leading =
                        LABELS.iter().chain(&POINTERS).chain(&DEFINITIONS).chain(&SYNONYMS);
                    let language =
                        args.last().and_then(Term::as_literal).and_then(Literal::language);
                    let rank = leading.position(|it| args[0].is_iri(it)).unwrap_or(usize::MAX);
                    (rank, annotation.property.text.to_lowercase(), view.naming.rank(language))
                });
            (annotation, row.spans.len() > 1, row.text().trim_start_matches('\'').to_lowercase())
        });
    }

    pub(super) fn truncate(&mut self, limit: usize) {
        self.hidden += self.rows.len().saturating_sub(limit);
        self.rows.truncate(limit);
    }
}

fn pointer(statement: &Statement) -> Option<&str> {
    let (property, _, value) = statement.as_annotation()?;
    POINTERS.contains(&property.as_str()).then_some(&*value.as_literal()?.lexical)
}

/// Knows the names in some statements.
pub(crate) struct Speller<'a> {
    view: &'a View<'a>,
    entities: HashMap<Iri, Entity>,
    /// Those of Datalog, which are no entities.
    predicates: HashSet<Iri>,
    /// The terms that an obsolete one points to, by the ids that it has for them.
    pointed_to: HashMap<String, Iri>,
}

impl<'a> Speller<'a> {
    pub fn new(view: &'a View<'a>, statements: &[Stated]) -> Result<Self> {
        let mut iris = Vec::new();
        statements.iter().for_each(|it| it.statement.each_iri(&mut |iri, _| iris.push(iri)));
        let mut pointed_to = HashMap::default();
        for id in statements.iter().filter_map(|it| pointer(&it.statement)) {
            for iri in view.spelled_out(id)? {
                if view.kinds_of(&iri)?.is_some() {
                    pointed_to.entry(id.to_owned()).or_insert(iri);
                }
            }
        }
        iris.extend(pointed_to.values());
        let entities = view.entities_by_iri(iris)?;
        let rules = statements.iter().filter(|it| it.statement.constructor == C::DatalogRule);
        let mut predicates = HashSet::default();
        rules
            .for_each(|it| it.statement.each_iri(&mut |iri, _| _ = predicates.insert(iri.clone())));
        Ok(Self { view, entities, predicates, pointed_to })
    }

    pub fn entity(&self, iri: &Iri) -> Option<Entity> {
        self.entities.get(iri).cloned()
    }

    /// Names an entity that is gone, or is yet to come, by a label that is not stored.
    pub fn learn_label(&mut self, statement: &Statement) {
        if let Some((property, subject, Term::Literal(label))) = statement.as_annotation()
            && LABELS.contains(&property.as_str())
            && let Some(entity) = self.entities.get_mut(subject).filter(|it| it.label.is_none())
        {
            entity.label = Some(label.lexical.split_whitespace().collect::<Vec<_>>().join(" "));
            if self.view.naming.style == NameStyle::Label {
                entity.name = entity.label.clone().unwrap_or_default();
            }
        }
    }

    /// A link to something outside the ontology reads best in full.
    fn name(&self, iri: &Iri, kind: Option<EntityKind>) -> String {
        if let Some(name) = iri.strip_prefix(swrlb::NAMESPACE) {
            return format!("swrlb:{name}");
        }
        let is_named = |it: &&Entity| {
            kind.is_some()
                || !it.kinds.is_empty()
                || it.label.is_some()
                || self.predicates.contains(iri)
                || it.short_name.contains(':')
        };
        self.entities
            .get(iri)
            .filter(is_named)
            .map_or_else(|| iri.to_string(), |entity| entity.name.clone())
    }

    pub fn row(&self, field: &Field, stated: Stated) -> Row {
        let statement = &stated.statement;
        let name = |iri: &Iri, kind| self.name(iri, kind);
        let mut spans = field.render(&mut Renderer::new(&name), statement).spans();
        // Next to other words, a label with spaces needs its quotes to be read right.
        if spans.len() > 1 {
            let names = spans
                .iter_mut()
                .filter(|it| matches!(it.style, Style::Name(..)) && it.text.contains(' '));
            names.for_each(|span| span.text = format!("'{}'", span.text));
        }
        spans.iter_mut().for_each(|span| self.polish(span));
        let is_annotation =
            matches!(statement.constructor, C::AnnotationAssertion | C::OntologyAnnotation);
        let origin = self.view.ontology(stated.ontology).filter(|it| it.id != self.view.active);
        Row {
            spans,
            annotation: is_annotation
                .then(|| AnnotationRow { notes: Vec::new(), ..self.annotation(statement) }),
            notes: statement.annotations.iter().map(|it| self.annotation(it)).collect(),
            origin: origin.map(crate::Ontology::name),
            table: None,
            stated,
        }
    }

    /// Gives a name the kind that its place does not tell, and a variable its short name.
    fn polish(&self, span: &mut Span) {
        match &mut span.style {
            Style::Name(iri, kind @ None) => *kind = self.entities.get(iri).and_then(Entity::kind),
            Style::Variable(iri) => span.text = format!("?{}", iri.local_name()),
            _ => {}
        }
    }

    fn span(&self, term: &Term, sort: Sort) -> Span {
        let mut span = match term {
            Term::Iri(iri) => Span {
                text: self.name(iri, sort.entity_kind()),
                style: Style::Name(iri.clone(), sort.entity_kind()),
            },
            Term::Literal(literal) => {
                Span { text: literal.lexical.to_string(), style: Style::Plain }
            }
            Term::Blank(node) => Span { text: node.to_string(), style: Style::Plain },
            _ => Span { text: String::new(), style: Style::Plain },
        };
        self.polish(&mut span);
        span
    }

    fn annotation(&self, annotation: &Construct) -> AnnotationRow {
        let (property, value) = (&annotation.args[0], &annotation.args[annotation.args.len() - 1]);
        let qualifier = value.as_literal().and_then(|literal| match &literal.qualifier {
            Qualifier::Language(language) => Some(language.to_string()),
            _ => literal.significant_datatype().map(|it| self.name(it, Some(EntityKind::Datatype))),
        });
        let mut value = self.span(value, Sort::Value);
        if let Some(iri) = pointer(annotation).and_then(|id| self.pointed_to.get(id)) {
            value.style = Style::Name(iri.clone(), self.entities.get(iri).and_then(Entity::kind));
        }
        AnnotationRow {
            property: self.span(property, Sort::Named(EntityKind::AnnotationProperty)),
            value,
            qualifier,
            references: annotation
                .annotations
                .iter()
                .filter_map(reference)
                .map(str::to_owned)
                .collect(),
            notes: annotation.annotations.iter().map(|it| self.annotation(it)).collect(),
        }
    }
}

impl View<'_> {
    /// A section of the first `limit` of `ids`.
    pub(crate) fn section(
        &self,
        title: &'static str,
        kind: SectionKind,
        ids: &[StatementId],
        limit: usize,
    ) -> Result<Section> {
        let (loaded, rest) = ids.split_at(ids.len().min(limit.max(SORTED_ROWS)));
        let statements = self.database.statements(loaded)?;
        let speller = Speller::new(self, &statements)?;
        let mut section = Section { hidden: rest.len(), ..Section::new(title, kind) };
        statements.into_iter().for_each(|stated| section.push(stated, &speller));
        section.sort(self);
        section.truncate(limit);
        Ok(section)
    }

    /// A statement on one line, with entities by name.
    pub fn describe(&self, statement: &Statement) -> Result<String> {
        let speller =
            Speller::new(self, &[Stated { ontology: self.active, statement: statement.clone() }])?;
        let name = |iri: &Iri, kind| match speller.name(iri, kind) {
            name if name.contains(' ') => quote_label(&name),
            name => name,
        };
        Ok(Renderer::new(&name).statement(statement).text())
    }
}
