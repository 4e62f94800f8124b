//! The W3C's OWL 2 test suite.

use oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef as Node, TermRef, vocab::rdf};
use oxrdfxml::RdfXmlParser;

use crate::{environment::shared, sandbox::Sandbox};

const TEST: &str = "http://www.w3.org/2007/OWL/testOntology#";
const OWL: &str = "http://www.w3.org/2002/07/owl#";

pub struct Suite(Graph);

fn term(namespace: &str, name: &str) -> NamedNode {
    NamedNode::new_unchecked([namespace, name].concat())
}

impl Suite {
    pub fn load() -> Self {
        let text = std::fs::read_to_string(shared().join("corpus/w3c/owl2/all.rdf")).unwrap();
        // The parser knows only double quotes around the value of an entity.
        let (prolog, body) = text.split_once("]>").unwrap();
        let text = format!("{}]>{body}", prolog.replace('\'', "\""));
        Self(RdfXmlParser::new().for_slice(&text).map(Result::unwrap).collect())
    }

    pub fn approved(&self, kind: &str) -> Vec<Node<'_>> {
        let cases = self.0.subjects_for_predicate_object(rdf::TYPE, &term(TEST, kind));
        cases.filter(|it| self.texts(*it, "status") == ["Approved"]).collect()
    }

    pub fn texts(&self, subject: Node, property: &str) -> Vec<String> {
        let text = |object| match object {
            TermRef::Literal(it) => it.value().to_owned(),
            other => other.to_string().trim_matches(['<', '>']).replace(TEST, ""),
        };
        self.0.objects_for_subject_predicate(subject, &term(TEST, property)).map(text).collect()
    }

    /// Returns whether `case` is in `profile`, or `None` if the suite does not say.
    pub fn is_in_profile(&self, case: Node, profile: &str) -> Option<bool> {
        let stated = [self.texts(case, "profile"), self.texts(case, "species")].concat();
        let (source, target) = (term(OWL, "sourceIndividual"), term(OWL, "targetIndividual"));
        let denies = |assertion| {
            self.0.object_for_subject_predicate(assertion, &target)
                == Some(term(TEST, profile).as_ref().into())
        };
        let is_denied = self.0.subjects_for_predicate_object(&source, case).any(denies);
        stated.iter().any(|it| it == profile).then_some(true).or(is_denied.then_some(false))
    }

    /// Returns the documents with this role, and writes their imports and a catalog to `sandbox`.
    pub fn documents<P>(&self, case: Node, role: &str, sandbox: &Sandbox<P>) -> Vec<String> {
        let mut catalog =
            r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">"#.to_owned();
        for (number, import) in self.texts(case, "importedOntology").iter().enumerate() {
            let import = oxrdf::NamedNodeRef::new_unchecked(import).into();
            sandbox.write(&format!("{number}.rdf"), &self.texts(import, "rdfXmlInputOntology")[0]);
            let iri = &self.texts(import, "importedOntologyIRI")[0];
            catalog += &format!(r#"<uri name="{iri}" uri="{number}.rdf"/>"#);
        }
        sandbox.write("catalog-v001.xml", catalog + "</catalog>");
        let is_functional = self.texts(case, "normativeSyntax").iter().any(|it| it == "FUNCTIONAL");
        let syntax = if is_functional { "fs" } else { "rdfXml" };
        self.texts(case, &format!("{syntax}{role}Ontology"))
    }
}
