use roost_db::{Change, Stated};
use roost_edit::{
    apply::apply,
    concurrent,
    concurrent::Keep,
    create,
    create::{NewEntity, create},
    mint::IriScheme,
    net_changes, property_values, statements,
};
use roost_fixture::{Fixture, iri};
use roost_model::{Action, EntityKind};
use roost_snapshot::{Edit, Error, text, text::Field};

const OBO: &str = "format-version: 1.4\nontology: so\n\n[Term]\nid: SO:0000007\nname: gene\n\n\
    [Term]\nid: SO:0002003\nname: exon\n";

/// An ID ranges file as the Ontology Development Kit writes it.
const RANGES: &str = r#"## ID Ranges File
Prefix: xsd: <http://www.w3.org/2001/XMLSchema#>
Prefix: idsfor: <http://purl.obolibrary.org/obo/IAO_0000598>
Prefix: allocatedto: <http://purl.obolibrary.org/obo/IAO_0000597>
Prefix: idprefix: <http://purl.obolibrary.org/obo/IAO_0000599>
Prefix: iddigits: <http://purl.obolibrary.org/obo/IAO_0000596>
Prefix: idrange: <http://purl.obolibrary.org/obo/so/idrange/>

Ontology: <http://purl.obolibrary.org/obo/so/so-idranges.owl>

Annotations:
    idsfor: "SO",
    idprefix: "http://purl.obolibrary.org/obo/SO_",
    iddigits: 7

AnnotationProperty: idprefix:
AnnotationProperty: iddigits:
AnnotationProperty: idsfor:
AnnotationProperty: allocatedto:

Datatype: idrange:1
    Annotations:
        allocatedto: "Ann"
    EquivalentTo:
        xsd:integer[>= 0 , <= 9]

Datatype: idrange:2
    Annotations:
        allocatedto: "Ben"
    EquivalentTo:
        xsd:integer[> 3000 , < 4000]

Datatype: xsd:integer
"#;

fn new_class(label: &str) -> NewEntity {
    NewEntity { label: label.to_owned(), ..NewEntity::new(EntityKind::Class, None) }
}

#[test]
fn the_next_id_comes_from_the_authors_range() {
    let mut so = Fixture::of_file("so.obo", OBO);
    let next = |so: &mut Fixture, author| {
        so.connection.set_author(author);
        let created = so.read(|snapshot| Ok(create(snapshot, &new_class("x"))));
        created.map_or_else(
            |error| error.to_string(),
            |(iri, edit)| {
                apply(&mut so.connection, edit).map(|_| iri.local_name().to_owned()).unwrap()
            },
        )
    };
    assert_eq!(next(&mut so, "Ann"), "SO_0002004");
    std::fs::write(so.folder.path().join("so-idranges.owl"), RANGES).unwrap();
    let ids = ["Ben", "ann", "Ann", "Ann"].map(|author| next(&mut so, author));
    assert_eq!(ids, ["SO_0003001", "SO_0000008", "SO_0000009", "the range of ids is used up"]);
    assert!(next(&mut so, "Cy").ends_with("as the author to one of: Ann, Ben"));
}

#[test]
fn an_iri_is_made_by_the_scheme() {
    let birds = Fixture::of("Declaration(Class(:BarnOwl))");
    let minted = |scheme| {
        let mut new = new_class("barn owl");
        new.minting.scheme = scheme;
        birds
            .read(|snapshot| create::iri_for(snapshot, &new))
            .strip_prefix("http://a/")
            .unwrap()
            .to_owned()
    };
    assert_eq!(minted(IriScheme::Automatic), "BarnOwl2");
    assert_eq!(minted(IriScheme::Number), "0000001");
    assert!(uuid::Uuid::parse_str(&minted(IriScheme::Uuid)).is_ok());
}

#[test]
fn indented_text_becomes_a_subtree() {
    let mut birds = Fixture::of("Declaration(Class(:Bird)) Declaration(Class(:Owl))");
    let model = NewEntity::new(EntityKind::Class, Some(iri("Bird")));
    birds.check(
        |snapshot| create::create_subtree(snapshot, &model, "Owl\r\n\t- tyto\r\n\r\nemu"),
        r#"+ SubClassOf(:Owl :Bird)
        + Declaration(Class(:Tyto))
        + AnnotationAssertion(rdfs:label :Tyto "tyto")
        + SubClassOf(:Tyto :Owl)
        + Declaration(Class(:Emu))
        + AnnotationAssertion(rdfs:label :Emu "emu")
        + SubClassOf(:Emu :Bird)"#,
    );
}

#[test]
fn an_individual_is_offered_what_fits_and_its_values_are_checked() {
    let mut birds = Fixture::of(
        r#"ClassAssertion(:Owl :hoot) SubClassOf(:Owl :Bird) ObjectPropertyDomain(:drives :Person)
        DataPropertyDomain(:age :Bird) DataPropertyRange(:age
            DatatypeRestriction(xsd:integer xsd:minInclusive "0"^^xsd:integer))
        SubClassOf(:Owl ObjectSomeValuesFrom(:eats :Mouse))"#,
    );
    let offers =
        birds.read(|snapshot| property_values::applicable_properties(snapshot, &iri("hoot")));
    assert_eq!(Vec::from_iter(offers.iter().map(|it| &it.property.name)), ["age", "eats"]);
    for (text, expected) in [
        ("old", "`old` is not a valid xsd:integer[>= 0], such as 7"),
        ("-1", "`-1` is not a valid xsd:integer[>= 0], such as 7"),
        ("3", r#"+ DataPropertyAssertion(:age :hoot "3"^^xsd:integer)"#),
    ] {
        birds.check(
            |snapshot| property_values::assert_value(snapshot, &iri("hoot"), &offers[0], text),
            expected,
        );
    }
}

#[test]
fn an_edit_of_what_has_changed_since_waits_for_a_choice() {
    let start = r#"Declaration(Class(:A)) AnnotationAssertion(rdfs:label :A "a") SubClassOf(:A :B) SubClassOf(:C :B)"#;
    let [to_b, to_c] = ["b", "c"].map(|it| format!(r#"-:A rdfs:label "a";+:A rdfs:label "{it}""#));
    let deleted = r#"-Class: :A;-:A rdfs:label "a";-:A SubClassOf :B"#;
    // Each case has their edit, my edit and, if those conflict, the effect of choosing mine.
    for (theirs, mine, chosen) in [
        (
            &*to_b,
            &*to_c,
            Some(
                "- AnnotationAssertion(rdfs:label :A \"b\")\n+ AnnotationAssertion(rdfs:label :A \"c\")",
            ),
        ),
        (
            "-:C SubClassOf :B",
            "+:C SubClassOf :A",
            Some("+ SubClassOf(:C :B)\n+ SubClassOf(:C :A)"),
        ),
        (
            deleted,
            "+:C SubClassOf :A",
            Some(
                "+ Declaration(Class(:A))\n+ AnnotationAssertion(rdfs:label :A \"a\")\n+ SubClassOf(:A :B)\n+ SubClassOf(:C :A)",
            ),
        ),
        (&to_b, &to_b, None),
        (&to_b, "+:A rdfs:label \"c\"@de", None),
        ("+:A SubClassOf :C", "-:A SubClassOf :B;+:A SubClassOf :D", None),
    ] {
        let mut fixture = Fixture::of(start);
        let [theirs, mine] = [theirs, mine].map(|text| {
            let change = |line: &str| {
                let statement =
                    fixture.read(|snapshot| text::parse(snapshot, &Field::Statement, &line[1..]));
                let action = if line.starts_with('+') { Action::Add } else { Action::Remove };
                Change { action, ontology: fixture.ontology, statement }
            };
            Edit::new("", text.split(';').map(change).collect()).based_on(1)
        });
        apply(&mut fixture.connection, theirs).unwrap();
        match (apply(&mut fixture.connection, mine.clone()), chosen) {
            (Ok(_), None) => assert_eq!(
                fixture.read(|snapshot| net_changes::effective(snapshot, &mine.changes)),
                []
            ),
            (Err(Error::Conflict(seen)), Some(expected)) => {
                assert_eq!(fixture.connection.revision().unwrap(), 2);
                fixture.check(
                    |snapshot| concurrent::resolve_conflicts(snapshot, mine, &seen, Keep::Mine),
                    expected,
                );
            }
            (other, _) => panic!("{mine:?}: {other:?}"),
        }
    }
}

#[test]
fn an_ill_typed_value_may_stay_but_is_not_brought_in() {
    let known = r#"DataPropertyAssertion(:age :ann "old"^^xsd:integer)"#;
    let fixture = Fixture::of(known);
    let old = Stated {
        ontology: fixture.ontology,
        statement: fixture.read(|it| statements::parse_axiom(it, known)),
    };
    let put = |text| {
        let planned = fixture.read(|snapshot| {
            Ok(statements::put(snapshot, Some(&old), statements::parse_axiom(snapshot, text)?))
        });
        planned.map(drop).map_err(|it| it.to_string())
    };
    assert_eq!(put(r#"DataPropertyAssertion(:years :ann "old"^^xsd:integer)"#), Ok(()));
    assert_eq!(
        put(r#"DataPropertyAssertion(:age :ann "ten"^^xsd:integer)"#),
        Err("`ten` is not a valid xsd:integer".to_owned())
    );
}
