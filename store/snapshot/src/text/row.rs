//! Statements as rows of styled text, grouped in sections.

use foldhash::{HashMap, HashSet};
use roost_db::Stated;
use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Qualifier, Statement, Term,
    grammar::Sort,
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

#[derive(Debug, Clone, PartialEq, Eq)]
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

fn pointer(statement: &Statement) -> Option<&str> {
    let (property, _, value) = statement.as_annotation()?;
    POINTERS.contains(&property.as_str()).then_some(&*value.as_literal()?.lexical)
}

/// Knows the names in some statements.
pub struct Speller<'a> {
    snapshot: &'a Snapshot<'a>,
    entities: HashMap<Iri, Entity>,
    /// Those of Datalog, which are no entities.
    predicates: HashSet<Iri>,
    /// The terms that an obsolete one points to, by the ids that it has for them.
    pointed_to: HashMap<String, Iri>,
}

impl<'a> Speller<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>, statements: &[Stated]) -> Result<Self> {
        let mut iris = Vec::new();
        statements.iter().for_each(|it| it.statement.each_iri(&mut |iri, _| iris.push(iri)));
        let mut pointed_to = HashMap::default();
        for id in statements.iter().filter_map(|it| pointer(&it.statement)) {
            for iri in snapshot.spelled_out(id)? {
                if snapshot.kinds_of(&iri)?.is_some() {
                    pointed_to.entry(id.to_owned()).or_insert(iri);
                }
            }
        }
        iris.extend(pointed_to.values());
        let entities = snapshot.entities_by_iri(iris)?;
        let rules = statements.iter().filter(|it| it.statement.constructor == C::DatalogRule);
        let mut predicates = HashSet::default();
        rules
            .for_each(|it| it.statement.each_iri(&mut |iri, _| _ = predicates.insert(iri.clone())));
        Ok(Self { snapshot, entities, predicates, pointed_to })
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
            if self.snapshot.naming.style == NameStyle::Label {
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
        let origin =
            self.snapshot.ontology(stated.ontology).filter(|it| it.id != self.snapshot.active);
        Row {
            spans,
            annotation: is_annotation
                .then(|| AnnotationRow { notes: Vec::new(), ..self.annotation(statement) }),
            notes: statement.annotations.iter().map(|it| self.annotation(it)).collect(),
            origin: origin.map(Ontology::name),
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

/// A statement on one line, with entities by name.
pub fn describe(snapshot: &Snapshot, statement: &Statement) -> Result<String> {
    let speller = Speller::new(
        snapshot,
        &[Stated { ontology: snapshot.active, statement: statement.clone() }],
    )?;
    let name = |iri: &Iri, kind| match speller.name(iri, kind) {
        name if name.contains(' ') => quote_label(&name),
        name => name,
    };
    Ok(Renderer::new(&name).statement(statement).text())
}

pub fn reference(annotation: &Construct) -> Option<&str> {
    annotation.args[1]
        .as_literal()
        .filter(|_| annotation.args[0].is_iri(obo_in_owl::HAS_DB_XREF))
        .map(|it| &*it.lexical)
}

/// Any statements in words, as if the active ontology made them.
pub fn rows(
    snapshot: &Snapshot,
    statements: impl IntoIterator<Item = Statement>,
) -> Result<Vec<Row>> {
    let stated: Vec<_> = statements
        .into_iter()
        .map(|statement| Stated { ontology: snapshot.active, statement })
        .collect();
    let speller = Speller::new(snapshot, &stated)?;
    Ok(stated.into_iter().map(|it| speller.row(&Field::Statement, it)).collect())
}
