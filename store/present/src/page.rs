//! The page of an ontology: its annotations, imports, rules and general axioms.

use roost_db::{Listing, Stated, inferences};
use roost_edit::annotation::AnnotationSite;
use roost_model::{Constructor as C, Iri, vocab};
use roost_snapshot::{Ontology, Result, Snapshot, ontology, text::Field};
use roost_sync::import::Resolution;

use crate::section::{Section, SectionKind, section};

/// Everything in an ontology that is not in the frame of an entity.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OntologyPage {
    pub ontology: Ontology,
    pub imports: Vec<ImportRow>,
    pub sections: Vec<Section>,
}

/// An import of the ontology, and where it came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ImportRow {
    pub stated: Stated,
    pub iri: Iri,
    pub resolution: Resolution,
}

/// Returns the page of the active ontology, with at most `limit` rows in each section.
pub fn page(snapshot: &Snapshot, limit: usize) -> Result<OntologyPage> {
    let own = &snapshot.scope[..1];
    let all = snapshot.scope.as_slice();
    let text = SectionKind::Text;
    let layout = [
        (
            "Annotations",
            SectionKind::Annotations(AnnotationSite::Ontology),
            Listing::Of(C::OntologyAnnotation),
            own,
        ),
        ("General axioms", text(Field::Statement), Listing::General, all),
        ("Rules", text(Field::Rule), Listing::Rules, all),
        ("Prefixes", text(Field::Prefix), Listing::Of(C::Prefix), own),
        ("Anonymous individuals", text(Field::Statement), Listing::Anonymous, all),
        ("Other triples", text(Field::Triple), Listing::Of(C::OtherTriple), all),
    ];
    let sections = layout.into_iter().map(|(title, kind, listing, scope)| {
        section(snapshot, title, kind, &snapshot.database.listing(listing, scope)?, limit)
    });
    let sections = sections.collect::<Result<_>>()?;
    let imports = snapshot.statements_of_type(C::Import, own)?.into_iter().filter_map(|stated| {
        let iri = stated.statement.args[0].as_iri()?.clone();
        Some(ImportRow { resolution: resolution(snapshot, &iri), iri, stated })
    });
    let ontology =
        snapshot.ontology(snapshot.active).ok_or(roost_db::Error::NoSuchOntology)?.clone();
    Ok(OntologyPage { ontology, imports: imports.collect(), sections })
}

/// Returns the rules of the imports closure.
pub fn rules(snapshot: &Snapshot, limit: usize) -> Result<Section> {
    let ids = snapshot.database.listing(Listing::Rules, &snapshot.scope)?;
    section(snapshot, "Rules", SectionKind::Text(Field::Rule), &ids, limit)
}

fn resolution(snapshot: &Snapshot, iri: &Iri) -> Resolution {
    match ontology::imported_as(&snapshot.ontologies, iri) {
        Some(imported) => {
            imported.source.as_deref().map_or(Resolution::InDatabase, Resolution::of_source)
        }
        None if vocab::is_built_in_ontology(iri) => Resolution::BuiltIn,
        None => Resolution::Missing,
    }
}

/// Returns the active ontology's subclass axioms whose superclass is inferred not to be a direct
/// one.
pub fn redundant_parents(snapshot: &Snapshot, limit: usize) -> Result<Section> {
    let ids = if snapshot.has_inferences()? {
        inferences::indirect_parents(snapshot.database, &snapshot.scope[..1])?
    } else {
        Vec::new()
    };
    section(snapshot, "Redundant parents", SectionKind::Text(Field::Statement), &ids, limit)
}
