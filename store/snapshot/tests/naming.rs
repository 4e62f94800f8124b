//! Finding entities by their names, and naming them in the languages of the user.

use roost_fixture::{BIRDS, Fixture};
use roost_model::Iri;
use roost_snapshot::{NameStyle, Naming};

#[test]
fn an_entity_is_found_by_any_of_its_names() {
    let birds =
        Fixture::new(&format!("{BIRDS} <http://purl.obolibrary.org/obo/GO_1> a owl:Class ."));
    let find = |name: &str| {
        birds.read(|snapshot| {
            Ok(snapshot
                .find_existing(name)
                .map_or_else(|it| it.to_string(), |it| it.iri.to_string()))
        })
    };
    for name in
        ["http://a/Owl", "<http://a/Owl>", ":Owl", "Owl", "barn owl", "'barn owl'", "BARN OWL"]
    {
        assert_eq!(find(name), "http://a/Owl");
    }
    assert_eq!(find("GO:1"), "http://purl.obolibrary.org/obo/GO_1");
    assert_eq!(find("prey"), "`prey` could mean any of:\n  http://a/Mouse\n  http://a/Vole");
    assert_eq!(find("Fish"), "nothing is called `Fish`");
    assert_eq!(find(":Fish"), "the ontology says nothing about <http://a/Fish>");
}

#[test]
fn labels_follow_the_languages() {
    let birds =
        Fixture::new(&format!("{BIRDS} :Kite rdfs:label 'Milan'@fr . :B_1 rdfs:label 'Buse'@fr ."));
    let names = |language: &str| {
        let naming = Naming::new(NameStyle::Label, vec![language.to_owned()]);
        ["Bird", "Owl", "Kite", "B_1"].map(|name| {
            let iri = Iri::new(format!("http://a/{name}"));
            birds
                .connection
                .read(birds.ontology, &naming, |snapshot| snapshot.entity(&iri))
                .unwrap()
                .name
        })
    };
    assert_eq!(names("de-CH"), ["Vogel", "barn owl", "Kite", "Buse"]);
    assert_eq!(names("fr"), ["bird", "barn owl", "Milan", "Buse"]);
}
