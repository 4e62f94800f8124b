//! Renders statements as rows of styled text.

use foldhash::{HashMap, HashSet};
use roost_db::Stated;
use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Qualifier, Statement, Term,
    grammar::Sort,
    prelude::*,
    syntax::manchester::{Renderer, Span, Style, quote_label},
    vocab::{LABELS, POINTERS, obo_in_owl, swrlb},
};

use super::field::Field;
use crate::{
    entity::{Entity, NameStyle},
    error::Result,
    ontology::Ontology,
    snapshot::Snapshot,
};

/// One statement, ready to be shown.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    pub stated: Stated,
    pub spans: Vec<Span>,
    /// The parts of the statement, if it is an annotation.
    pub annotation: Option<AnnotationRow>,
    /// The annotations on the statement.
    pub notes: Vec<AnnotationRow>,
    /// The name of the ontology that contains the statement, unless that is the active one.
    pub origin: Option<String>,
    /// The name of the user's table, if the statement comes from a mapped row.
    pub table: Option<String>,
}

/// One annotation, ready to be shown.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnnotationRow {
    pub property: Span,
    /// The value. The text of a literal has no quotes around it.
    pub value: Span,
    /// A language tag, or the name of a datatype.
    pub qualifier: Option<String>,
    /// The database cross-references among the annotations on this annotation.
    pub references: Vec<String>,
    /// The annotations on this annotation.
    pub notes: Vec<AnnotationRow>,
}

impl Row {
    /// Returns the row as plain text.
    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }
}

/// Returns the id that an annotation such as "term replaced by" gives as a literal.
fn referenced_term_id(statement: &Statement) -> Option<&str> {
    let (property, _, value) = statement.as_annotation()?;
    POINTERS.contains(&property.as_str()).then_some(&*value.as_literal()?.lexical)
}

/// Turns statements into rows. The names that they need are loaded once, when it is created.
pub struct RowBuilder<'a> {
    snapshot: &'a Snapshot<'a>,
    entities: HashMap<Iri, Entity>,
    /// The Datalog predicates, which have names but are not entities.
    predicates: HashSet<Iri>,
    /// The terms that obsolete terms refer to, by the id that the annotation gives.
    referenced_terms: HashMap<String, Iri>,
}

impl<'a> RowBuilder<'a> {
    /// Loads the names of everything that `statements` mention.
    pub fn new(snapshot: &'a Snapshot<'a>, statements: &[Stated]) -> Result<Self> {
        let mut iris = Vec::new();
        statements
            .iter()
            .for_each(|stated| stated.statement.each_iri(&mut |iri, _| iris.push(iri)));
        let mut referenced_terms = HashMap::default();
        for id in statements.iter().filter_map(|stated| referenced_term_id(&stated.statement)) {
            for iri in snapshot.possible_iris(id)? {
                if snapshot.kinds_of(&iri)?.is_some() {
                    referenced_terms.entry(id.to_owned()).or_insert(iri);
                }
            }
        }
        iris.extend(referenced_terms.values());
        let entities = snapshot.entities_by_iri(iris)?;
        let rules =
            statements.iter().filter(|stated| stated.statement.constructor == C::DatalogRule);
        let mut predicates = HashSet::default();
        rules.for_each(|stated| {
            stated.statement.each_iri(&mut |iri, _| _ = predicates.insert(iri.clone()))
        });
        Ok(Self { snapshot, entities, predicates, referenced_terms })
    }

    /// Returns an entity that the statements mention.
    pub(super) fn entity(&self, iri: &Iri) -> Option<Entity> {
        self.entities.get(iri).cloned()
    }

    /// Takes a label from a statement that is not stored, for an entity that was deleted or is
    /// about to be created.
    pub(super) fn learn_label(&mut self, statement: &Statement) {
        if let Some((property, subject, Term::Literal(label))) = statement.as_annotation()
            && LABELS.contains(&property.as_str())
            && let Some(entity) =
                self.entities.get_mut(subject).filter(|entity| entity.label.is_none())
        {
            entity.label = Some(label.lexical.split_whitespace().collect::<Vec<_>>().join(" "));
            if self.snapshot.naming.style == NameStyle::Label {
                entity.name = entity.label.clone().unwrap_or_default();
            }
        }
    }

    /// Returns the name to show for `iri`. A link to something outside the ontology is shown in
    /// full.
    fn name(&self, iri: &Iri, kind: Option<EntityKind>) -> String {
        if let Some(name) = iri.strip_prefix(swrlb::NAMESPACE) {
            return format!("swrlb:{name}");
        }
        let is_named = |entity: &&Entity| {
            kind.is_some()
                || !entity.kinds.is_empty()
                || entity.label.is_some()
                || self.predicates.contains(iri)
                || entity.short_name.contains(':')
        };
        self.entities
            .get(iri)
            .filter(is_named)
            .map_or_else(|| iri.to_string(), |entity| entity.name.clone())
    }

    /// Renders the part of a statement that `field` shows.
    pub fn row(&self, field: &Field, stated: Stated) -> Row {
        let statement = &stated.statement;
        let name = |iri: &Iri, kind| self.name(iri, kind);
        let mut spans = field.render(&mut Renderer::new(&name), statement).spans();
        // Among other words, a label with spaces needs quotes to show where it ends.
        if spans.len() > 1 {
            let names = spans
                .iter_mut()
                .filter(|span| matches!(span.style, Style::Name(..)) && span.text.contains(' '));
            names.for_each(|span| span.text = format!("'{}'", span.text));
        }
        spans.iter_mut().for_each(|span| self.complete_span(span));
        let is_annotation =
            matches!(statement.constructor, C::AnnotationAssertion | C::OntologyAnnotation);
        let origin = self
            .snapshot
            .ontology(stated.ontology)
            .filter(|ontology| ontology.id != self.snapshot.active);
        Row {
            spans,
            annotation: is_annotation
                .then(|| AnnotationRow { notes: Vec::new(), ..self.annotation(statement) }),
            notes: statement
                .annotations
                .iter()
                .map(|annotation| self.annotation(annotation))
                .collect(),
            origin: origin.map(Ontology::name),
            table: None,
            stated,
        }
    }

    /// Fills in the kind of a name whose position does not imply one, and shortens a variable's
    /// IRI.
    fn complete_span(&self, span: &mut Span) {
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
        self.complete_span(&mut span);
        span
    }

    fn annotation(&self, annotation: &Construct) -> AnnotationRow {
        let property = &annotation.args[0];
        let value = &annotation.args[annotation.args.len() - 1];
        let qualifier = value.as_literal().and_then(|literal| match &literal.qualifier {
            Qualifier::Language(language) => Some(language.to_string()),
            _ => literal
                .significant_datatype()
                .map(|datatype| self.name(datatype, Some(EntityKind::Datatype))),
        });
        let mut value = self.span(value, Sort::Value);
        if let Some(iri) =
            referenced_term_id(annotation).and_then(|id| self.referenced_terms.get(id))
        {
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
            notes: annotation.annotations.iter().map(|inner| self.annotation(inner)).collect(),
        }
    }
}

/// Returns a statement as one line of Manchester syntax, with entities shown by name.
pub fn describe(snapshot: &Snapshot, statement: &Statement) -> Result<String> {
    let row_builder = RowBuilder::new(
        snapshot,
        &[Stated { ontology: snapshot.active, statement: statement.clone() }],
    )?;
    let name = |iri: &Iri, kind| match row_builder.name(iri, kind) {
        name if name.contains(' ') => quote_label(&name),
        name => name,
    };
    Ok(Renderer::new(&name).statement(statement).text())
}

/// Returns the value of an annotation if it is a database cross-reference.
pub fn reference(annotation: &Construct) -> Option<&str> {
    annotation.args[1]
        .as_literal()
        .filter(|_| annotation.args[0].is_iri(obo_in_owl::HAS_DB_XREF))
        .map(|literal| &*literal.lexical)
}

/// Renders any statements as if the active ontology contained them.
pub fn rows(
    snapshot: &Snapshot,
    statements: impl IntoIterator<Item = Statement>,
) -> Result<Vec<Row>> {
    let stated: Vec<_> = statements
        .into_iter()
        .map(|statement| Stated { ontology: snapshot.active, statement })
        .collect();
    let row_builder = RowBuilder::new(snapshot, &stated)?;
    Ok(stated.into_iter().map(|stated| row_builder.row(&Field::Statement, stated)).collect())
}
