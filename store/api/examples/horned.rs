//! Stores an ontology that horned-owl has read, edits it with horned-owl's types, and loads it again.

use std::error::Error;

use roost_store::{
    Component, Connection, Progress,
    horned_owl::{
        io::{ParserConfiguration, ofn},
        model::{ArcStr, Build, SubClassOf},
        ontology::set::SetOntology,
    },
};

const BIRDS: &str = "Prefix(:=<http://example.org/birds#>)
Ontology(<http://example.org/birds>
    Declaration(Class(:Bird))
    Declaration(Class(:Fish))
    Declaration(Class(:Penguin))
    SubClassOf(:Penguin :Fish)
)";

fn read(text: &str) -> Result<SetOntology<ArcStr>, Box<dyn Error>> {
    let (ontology, _prefixes) =
        ofn::reader::read(&mut text.as_bytes(), ParserConfiguration::default())?;
    Ok(ontology)
}

fn penguin_is_a(parent: &str) -> Component {
    let build = Build::new_arc();
    let class = |name: &str| build.class(format!("http://example.org/birds#{name}")).into();
    SubClassOf { sub: class("Penguin"), sup: class(parent) }.into()
}

fn corrected_birds() -> Result<SetOntology<ArcStr>, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("birds.roost");
    let (mut connection, birds) =
        Connection::store_horned(&path, read(BIRDS)?, &Progress::default())?;
    connection.apply_horned(
        birds,
        "Move the penguin",
        [penguin_is_a("Fish")],
        [penguin_is_a("Bird")],
    )?;
    Ok(connection.load_horned(birds)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    for annotated in corrected_birds()? {
        println!("{:?}", annotated.component);
    }
    Ok(())
}

#[test]
fn the_loaded_ontology_is_the_stored_one_with_the_edit() -> Result<(), Box<dyn Error>> {
    assert_eq!(corrected_birds()?, read(&BIRDS.replace(":Penguin :Fish", ":Penguin :Bird"))?);
    Ok(())
}
