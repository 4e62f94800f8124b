//! Writes OWL/XML by walking the grammar.

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Prefixes, Qualifier, Statement, Term, vocab::owl,
};

use crate::{
    WriteError,
    writer::{Preamble, Syntax},
    xml::{push_attribute, push_escaped},
};

type Written = Result<(), WriteError>;

pub(crate) struct OwlXml {
    pub(super) prefixes: Prefixes,
    /// The indentation of a statement, and one further level.
    pub(super) margin: String,
    pub(super) unit: String,
    /// IRIs that add only a fragment to this are written as that fragment.
    pub(super) base: Option<String>,
}

impl OwlXml {
    pub fn start(out: &mut String, preamble: &Preamble) -> Result<Self, WriteError> {
        let writer = Self {
            prefixes: preamble.prefixes.clone(),
            margin: "    ".into(),
            unit: "    ".into(),
            base: None,
        };
        out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Ontology");
        push_attribute(out, "xmlns", owl::NAMESPACE)?;
        for (name, iri) in ["ontologyIRI", "versionIRI"].into_iter().zip(preamble.iris()) {
            push_attribute(out, name, iri)?;
        }
        out.push('>');
        let prefixes =
            preamble.prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
        for statement in prefixes.chain(preamble.imports_and_annotations().iter().cloned()) {
            writer.statement(out, &statement)?;
        }
        Ok(writer)
    }

    pub(super) fn statement(&self, out: &mut String, statement: &Statement) -> Written {
        match (statement.constructor, statement.args.as_slice()) {
            (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                self.open(out, 1, "Prefix");
                push_attribute(out, "name", name)?;
                close_with_attribute(out, "IRI", namespace)
            }
            (C::Import, [Term::Iri(iri)]) => {
                self.open(out, 1, "Import");
                close_with_text(out, "Import", iri)
            }
            (C::OntologyAnnotation, _) => {
                self.construct(out, 1, &statement.clone().recast(C::Annotation))
            }
            _ => self.construct(out, 1, statement),
        }
    }

    fn open(&self, out: &mut String, depth: usize, name: &str) {
        out.extend(["\n", &self.margin, &self.unit.repeat(depth - 1), "<", name]);
    }

    fn close(&self, out: &mut String, depth: usize, name: &str) {
        self.open(out, depth, &format!("/{name}>"));
    }

    fn construct(&self, out: &mut String, depth: usize, construct: &Construct) -> Written {
        let own = construct.constructor;
        self.open(out, depth, own.name());
        let mut slots = construct.slots().peekable();
        let is_attribute = matches!(own, C::FacetRestriction | C::BuiltInAtom | C::Variable);
        match slots.next_if(|(_, term)| is_attribute || matches!(term, Term::Count(_))) {
            Some((_, Term::Count(count))) => {
                push_attribute(out, "cardinality", &count.to_string())?
            }
            Some((slot, Term::Iri(iri))) => {
                push_attribute(out, if slot.name == "facet" { "facet" } else { "IRI" }, iri)?;
            }
            _ => {}
        }
        if slots.peek().is_none() {
            out.push_str("/>");
            return Ok(());
        }
        out.push('>');
        construct.annotations.iter().try_for_each(|it| self.construct(out, depth + 1, it))?;
        let declared = construct.declared().map(|(kind, _)| kind);
        for (slot, term) in slots {
            let kind = declared.or(slot.sort.entity_kind());
            if own == C::DLSafeRule {
                let part = if slot.name == "body" { "Body" } else { "Head" };
                self.open(out, depth + 1, part);
                out.push('>');
                self.term(out, depth + 2, term, kind)?;
                self.close(out, depth + 1, part);
            } else {
                self.term(out, depth + 1, term, kind)?;
            }
        }
        self.close(out, depth, own.name());
        Ok(())
    }

    fn term(
        &self,
        out: &mut String,
        depth: usize,
        term: &Term,
        kind: Option<EntityKind>,
    ) -> Written {
        match term {
            Term::Construct(inner) => self.construct(out, depth, inner),
            Term::Many(members) => {
                members.iter().try_for_each(|it| self.term(out, depth, it, kind))
            }
            Term::Iri(iri) => self.iri(out, depth, iri, kind),
            Term::Blank(node) => {
                self.open(out, depth, "AnonymousIndividual");
                close_with_attribute(out, "nodeID", node.label())
            }
            Term::Literal(literal) => {
                self.open(out, depth, "Literal");
                match &literal.qualifier {
                    Qualifier::None => {}
                    Qualifier::Language(language) => push_attribute(out, "xml:lang", language)?,
                    Qualifier::Datatype(datatype) => push_attribute(out, "datatypeIRI", datatype)?,
                }
                close_with_text(out, "Literal", &literal.lexical)
            }
            Term::Count(_) | Term::Kind(_) | Term::Text(_) | Term::Absent => Ok(()),
        }
    }

    fn iri(&self, out: &mut String, depth: usize, iri: &Iri, kind: Option<EntityKind>) -> Written {
        let fragment =
            self.base.as_ref().and_then(|it| iri.strip_prefix(it)).filter(|it| it.starts_with('#'));
        let abbreviated = self.prefixes.abbreviate(iri);
        let (element, attribute, text) = match &abbreviated {
            Some(prefixed) => ("AbbreviatedIRI", "abbreviatedIRI", prefixed.as_str()),
            None => ("IRI", "IRI", fragment.unwrap_or(iri)),
        };
        self.open(out, depth, kind.map_or(element, EntityKind::name));
        match kind {
            Some(_) => close_with_attribute(out, attribute, text),
            None => close_with_text(out, element, text),
        }
    }
}

impl Syntax for OwlXml {
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Written {
        group.iter().try_for_each(|statement| self.construct(out, 1, statement))
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        out.push_str("\n</Ontology>\n");
        Ok(())
    }
}

fn close_with_attribute(out: &mut String, name: &str, value: &str) -> Written {
    push_attribute(out, name, value)?;
    out.push_str("/>");
    Ok(())
}

fn close_with_text(out: &mut String, name: &str, text: &str) -> Written {
    out.push('>');
    push_escaped(out, text, false)?;
    out.extend(["</", name, ">"]);
    Ok(())
}
