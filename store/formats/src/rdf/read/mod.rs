//! Reads RDF, and maps its triples to statements.
//!
//! The first pass parses the file. Triples about named subjects go to a spool on disk, and only
//! triples about blank nodes stay in memory. The second pass maps each triple once all types are
//! known.

mod axioms;
pub(super) mod expressions;
pub(super) mod graph;
mod json_ld;
mod mapper;
mod quads;
pub(super) mod rdf_xml;
mod spool;
mod terms;
mod turtle;
mod typing;
mod version;

use foldhash::HashSet;
use roost_model::{
    Cancelled, Constructor, Iri, Prefixes, Progress,
    rdf_form::{DECLARATIONS, keys_for},
    vocab::{owl, rdf, swrl},
};

pub use self::terms::statements_of;
use self::{
    graph::{Graph, Node, Triple},
    mapper::Mapper,
    spool::Spool,
    typing::Evidence,
};
use crate::{
    Format, Header, Signature,
    error::Fault,
    input::Input,
    pipeline::pipeline,
    sink::{Sink, emit_prefixes},
};

fn refers_to_ontology(predicate: &str) -> bool {
    [owl::IMPORTS, owl::PRIOR_VERSION, owl::BACKWARD_COMPATIBLE_WITH, owl::INCOMPATIBLE_WITH]
        .contains(&predicate)
}

/// Returns the document's own ontology node: the first node of type `owl:Ontology` that no other
/// ontology refers to.
pub(super) fn own_ontology<'n>(
    mut typed: impl Iterator<Item = &'n Node> + Clone,
    triples: &[Triple],
) -> Option<&'n Node> {
    let is_other = |node: &Node| {
        let mut links = triples.iter().filter(|triple| refers_to_ontology(&triple.predicate));
        links.any(|link| link.object == *node && link.subject != *node)
    };
    typed.clone().find(|node| !is_other(node)).or_else(|| typed.next())
}

/// The result of the first pass.
#[derive(Default)]
pub(crate) struct Scan {
    prefixes: Prefixes,
    graph: Graph,
    spool: Spool,
    signature: Signature,
    evidence: Evidence,
    variables: HashSet<Iri>,
    ontologies: Vec<Node>,
    /// The triples that name a version IRI or another ontology.
    links: Vec<Triple>,
    warnings: Vec<String>,
}

impl Scan {
    pub fn new(input: &Input, format: Format, progress: &Progress) -> Result<Self, Fault> {
        let mut scan = Self::default();
        let mut warnings = Vec::new();
        let parse = |give: &mut dyn FnMut(Triple) -> Result<(), Cancelled>| {
            let take = &mut |triple| give(triple).map_err(std::io::Error::other);
            match format {
                Format::RdfXml => rdf_xml::triples(input, progress, take),
                Format::JsonLd => json_ld::triples(input, progress, &mut warnings, take),
                _ => turtle::triples(input, format, progress, &mut warnings, take),
            }
        };
        scan.prefixes = pipeline(parse, |triple| scan.add_triple(triple))??;
        scan.warnings = warnings;
        Ok(scan)
    }

    fn add_triple(&mut self, triple: Triple) -> std::io::Result<()> {
        let Triple { subject, predicate, object } = &triple;
        let mut is_of_rule = matches!(predicate.as_str(), swrl::BODY | swrl::HEAD);
        match (subject, predicate.as_str(), object.as_str()) {
            (_, rdf::TYPE, Some(owl::ONTOLOGY)) => self.ontologies.push(subject.clone()),
            (_, rdf::TYPE, Some(swrl::IMP)) => is_of_rule = true,
            (Node::Iri(iri), rdf::TYPE, Some(swrl::VARIABLE)) => {
                _ = self.variables.insert(iri.clone())
            }
            (Node::Iri(iri), rdf::TYPE, Some(class)) => {
                keys_for(&DECLARATIONS, class).for_each(|kind| self.signature.declare(iri, kind));
            }
            (_, link, Some(_)) if link == owl::VERSION_IRI || refers_to_ontology(link) => {
                self.links.push(triple.clone())
            }
            _ => {}
        }
        self.evidence.note(&triple);
        match subject {
            Node::Iri(subject) if !is_of_rule => self.spool.push(subject, predicate, object),
            _ => {
                self.graph.insert(triple);
                Ok(())
            }
        }
    }

    fn ontology(&self) -> Option<&Node> {
        own_ontology(self.ontologies.iter(), &self.links)
    }

    pub fn header(&self) -> Header {
        let ontology = self.ontology();
        let linked = |predicate: &'static str| {
            let own = self.links.iter().filter(move |link| Some(&link.subject) == ontology);
            own.filter(move |it| it.predicate == *predicate)
                .filter_map(|link| link.object.as_iri().cloned())
        };
        let iri = ontology.and_then(Node::as_iri).cloned();
        let mut guessed = self.signature.clone();
        self.evidence.guess(&self.graph, &mut guessed);
        Header {
            files: Vec::new(),
            guessed,
            version_iri: linked(owl::VERSION_IRI).next().filter(|_| iri.is_some()),
            iri,
            imports: linked(owl::IMPORTS).collect(),
            signature: self.signature.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// Returns the number of progress units that the second pass takes.
    pub fn size(&self) -> u64 {
        self.spool.len() + self.graph.len() as u64
    }

    pub fn map(
        self,
        mut signature: Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        emit_prefixes(&self.prefixes, sink)?;
        let header = self.header();
        let ontology = self.ontology().cloned();
        if ontology.is_some() {
            sink(
                Constructor::OntologyId.of([header.iri.into(), header.version_iri.clone().into()]),
            )?;
        }
        self.evidence.guess(&self.graph, &mut signature);
        let mut mapper = Mapper::new(&self.graph, &signature, &self.variables, sink);
        mapper.start(ontology, header.version_iri)?;
        self.spool.replay(|triple| {
            progress.advance(1)?;
            Ok(mapper.named_triple(&triple)?)
        })?;
        Ok(mapper.finish(progress)?)
    }
}
