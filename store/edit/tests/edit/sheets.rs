use roost_edit::{
    apply::apply,
    sheet,
    sheet::{SheetPlan, TableOptions},
};
use roost_fixture::{Fixture, iri};
use roost_formats::Sheet;
use roost_model::Progress;

const BIRDS: &str = r#"Declaration(Class(:Bird)) Declaration(Class(:Owl))
    Declaration(ObjectProperty(:eats)) Declaration(AnnotationProperty(obo:IAO_0000115))
    AnnotationAssertion(rdfs:label :Bird "bird") AnnotationAssertion(rdfs:label :Owl "=owl|s")
    AnnotationAssertion(Annotation(oio:hasDbXref "X:1") obo:IAO_0000115 :Owl "Hoots, often.")
    SubClassOf(:Owl :Bird) SubClassOf(:Owl ObjectSomeValuesFrom(:eats :Bird))"#;

fn plan(birds: &Fixture, csv: &str) -> SheetPlan {
    let path = birds.folder.path().join("sheet.csv");
    std::fs::write(&path, csv).unwrap();
    let sheet = Sheet::read(&path).unwrap();
    birds.read(|snapshot| {
        sheet::import_sheet(snapshot, &sheet, &sheet::guess_columns(snapshot, &sheet)?)
    })
}

#[test]
fn an_exported_table_has_no_formula_and_imports_as_no_change() {
    let (birds, mut options, mut bytes) = (Fixture::of(BIRDS), TableOptions::default(), Vec::new());
    options.columns.push("eats".to_owned());
    birds.read(|snapshot| {
        sheet::write_table(snapshot, &mut bytes, &options, 9, &Progress::default())
    });
    let csv = String::from_utf8(bytes).unwrap();
    assert_eq!(
        csv,
        "iri,label,parent,definition,eats\nhttp://a/Bird,bird,,,\n\
         http://a/Owl,'=owl\\|s,bird,\"Hoots, often.\",bird\n"
    );
    assert_eq!(plan(&birds, &csv).edit.unwrap().changes, []);
    let spaced = Fixture::of(&BIRDS.replace("\"bird\"", "\"a bird\""));
    assert_eq!(plan(&spaced, "label\na\u{a0}bird").edit.unwrap().changes, []);
}

#[test]
fn rows_create_and_update_terms() {
    let mut birds = Fixture::of(BIRDS);
    let csv = "id;label;parent;definition\n;red kite;kite;\n;kite;bird;\n:Owl;;;Hoots.";
    let plan = plan(&birds, csv);
    birds.check(
        |_| Ok(plan.edit.unwrap()),
        r#"+ Declaration(Class(:RedKite))
        + AnnotationAssertion(rdfs:label :RedKite "red kite")
        + SubClassOf(:RedKite :Kite)
        + Declaration(Class(:Kite))
        + AnnotationAssertion(rdfs:label :Kite "kite")
        + SubClassOf(:Kite :Bird)
        - AnnotationAssertion(Annotation(oio:hasDbXref "X:1") obo:IAO_0000115 :Owl "Hoots, often.")
        + AnnotationAssertion(Annotation(oio:hasDbXref "X:1") obo:IAO_0000115 :Owl "Hoots.")"#,
    );
}

#[test]
fn every_bad_row_is_listed() {
    let csv = "label,parent\nkite,brid\n\nemu,bird\nemu,bird\n,bird\nrhea,rhea";
    let SheetPlan { edit, problems, .. } = plan(&Fixture::of(BIRDS), csv);
    let found: Vec<_> = problems.iter().map(|it| format!("{} {}", it.row, it.cause)).collect();
    assert_eq!(edit, None);
    assert_eq!(
        found,
        [
            "2 parent: nothing is called `brid`",
            "5 row 4 is about the same term",
            "6 this row has neither an id nor a label",
            "7 parent: a term cannot be its own parent",
        ]
    );
}

#[test]
fn a_cell_replaces_only_what_its_column_means() {
    let mut birds = Fixture::of(
        r#"Declaration(Class(:Owl)) AnnotationAssertion(rdfs:label :Owl "Eule"@de)
        AnnotationAssertion(rdfs:comment :Owl "To do") AnnotationAssertion(:group :Emu :Owl)
        Declaration(Class(:Emu)) Declaration(AnnotationProperty(:group))
        Declaration(AnnotationProperty(obo:IAO_0000115)) AnnotationAssertion(skos:altLabel :Owl "x")
        Declaration(AnnotationProperty(skos:altLabel))"#,
    );
    let csv =
        "id,label,definition,synonym,synonym,group,owl:deprecated\n:Owl,owl,Hoots.,x,y,Emu,TRUE";
    let plan = plan(&birds, csv);
    birds.check(
        |_| Ok(plan.edit.unwrap()),
        r#"+ AnnotationAssertion(rdfs:label :Owl "owl")
        + AnnotationAssertion(obo:IAO_0000115 :Owl "Hoots.")
        + AnnotationAssertion(skos:altLabel :Owl "y")
        + AnnotationAssertion(:group :Owl :Emu)
        + AnnotationAssertion(owl:deprecated :Owl "true"^^xsd:boolean)"#,
    );
}

#[test]
fn a_sheet_is_about_the_same_terms_in_either_normal_form() {
    for (first, second) in [("\u{e9}", "e\u{301}"), ("e\u{301}", "\u{e9}")] {
        let mut drinks = Fixture::of("Declaration(Class(:Drink))");
        let csv = format!("id,label,parent\n,caf{first} noir,\n:Th{first},tea,caf{second} noir\n");
        let created = plan(&drinks, &csv);
        assert_eq!((created.new, &created.problems[..]), (2, &[][..]));
        apply(&mut drinks.connection, created.edit.unwrap()).unwrap();
        assert_eq!(
            drinks.read(|snapshot| snapshot.find_existing("café noir")).iri,
            iri("CaféNoir")
        );
        assert_eq!(plan(&drinks, &csv.replace(first, second)).edit.unwrap().changes, []);
    }
}
