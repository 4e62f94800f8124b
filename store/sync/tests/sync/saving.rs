use std::path::PathBuf;

use proptest::{collection::vec, prelude::*, sample::Index};
use roost_db::{Change, OntologyId};
use roost_edit::{apply, apply::apply};
use roost_formats::Format;
use roost_model::{Action, BlankNode, Construct, Progress, Statement, Term, generate, prelude::*};
use roost_snapshot::{Connection, Edit, Error, Result};
use roost_sync::{
    export,
    export::ExportOptions,
    merge::Reloaded,
    reload::reload,
    save::{Saved, save},
};
use roost_test_support::environment::save_rounds;
use roost_web::Directory;
use roost_workspace::source;
use tempfile::TempDir;

const TURTLE: &str = "@prefix : <http://a/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
";

struct Checkout {
    folder: TempDir,
    file: PathBuf,
    connection: Connection,
    ontology: OntologyId,
}

impl Checkout {
    fn new(bytes: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        std::fs::write(&file, bytes).unwrap();
        let (connection, report) = source::open_file(&file, &Progress::default()).unwrap();
        Self { folder, file, connection, ontology: report.main }
    }

    /// Applies one edit, whose lines start with `+` or `-`. `<A>` is short for `<http://a/A>`.
    fn edit(&mut self, lines: &[&str]) {
        let change = |line: &&str| {
            let text = line[1..].replace('<', "<http://a/");
            let action = if line.starts_with('+') { Action::Add } else { Action::Remove };
            Change { action, ontology: self.ontology, statement: text.parse().unwrap() }
        };
        apply(&mut self.connection, Edit::new("", lines.iter().map(change).collect())).unwrap();
    }

    fn save(&mut self) -> Result<Saved> {
        save(&mut self.connection, self.ontology, &Progress::default())
    }

    fn pull(&mut self, text: &str) -> Reloaded {
        std::fs::write(&self.file, text).unwrap();
        reload(&mut self.connection, self.ontology, &Directory::default(), &Progress::default())
            .unwrap()
    }

    fn text(&self) -> String {
        std::fs::read_to_string(&self.file).unwrap()
    }

    fn unsaved_edits(&self) -> u64 {
        self.connection.ontologies().unwrap()[0].unsaved_edits
    }

    fn export(&self, format: Format) -> String {
        export::preview_export(
            &self.connection,
            self.ontology,
            ExportOptions::new(format),
            usize::MAX,
        )
        .unwrap()
    }
}

/// `diff` is a file whose lines may start with `-` if saving `edit` removes them, or with `+`.
#[track_caller]
fn check(diff: &str, edit: &[&str]) {
    let side = |own: char, other: char| -> String {
        let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(other));
        lines.map(|line| line.strip_prefix(own).unwrap_or(line)).collect()
    };
    for line_end in ["\n", "\r\n"] {
        let mut checkout = Checkout::new(side('-', '+').replace('\n', line_end));
        checkout.edit(edit);
        assert_eq!(checkout.save().unwrap().rewrite, None);
        let expected = side('+', '-').replace('\n', line_end);
        assert!(checkout.text() == expected, "{}", checkout.text());
        assert_eq!(checkout.unsaved_edits(), 0);
    }
}

const RENAME: [&str; 2] = [
    r#"-AnnotationAssertion(rdfs:label <A> "a")"#,
    r#"+AnnotationAssertion(rdfs:label <A> "owl")"#,
];

const NEW_CLASS: [&str; 3] = [
    "+Declaration(Class(<B>))",
    r#"+AnnotationAssertion(rdfs:label <B> "b")"#,
    "+SubClassOf(<B> <A>)",
];

#[test]
fn turtle_keeps_comments_and_order() {
    let diff = "
:A a owl:Class ;
-\trdfs:label 'a' ; # for now
+\trdfs:label \"owl\" ; # for now
-\trdfs:subClassOf :C , [ owl:complementOf :D ] .
+\trdfs:subClassOf :C .

+:B a owl:Class ;
+\trdfs:label \"b\" ;
+\trdfs:subClassOf :A .
+
:C a owl:Class .
";
    let edit = [&RENAME[..], &NEW_CLASS, &["-SubClassOf(<A> ObjectComplementOf(<D>))"]].concat();
    check(&format!("{TURTLE}{diff}"), &edit);
}

#[test]
fn a_comment_stays_with_its_statement() {
    let turtle = |diff: &str| format!("{TURTLE}{diff}");
    check(&turtle("-:A :p 1 ; # one\n-  rdfs:label 'a' .\n+:A :p 1 . # one\n"), &RENAME[..1]);
    check(&turtle(":A :p 1 ; # one\n-  rdfs:label 'a' ;\n.\n"), &RENAME[..1]);
    check(&turtle("-:A :p 1 . # one\n+:A :p 1 ; # one\n+    rdfs:label \"owl\" .\n"), &RENAME[1..]);
    let frame = "Ontology:\nClass: <http://a/A>\n-  Annotations: rdfs:label \"b\" # two\n+  Annotations: rdfs:label \"b\", # two\n+      rdfs:label \"owl\"\n";
    check(frame, &RENAME[1..]);
    check("[Term]\nid: http://a/A\n-name: a ! Bob's\n+name: owl ! Bob's\n", &RENAME);
}

#[test]
fn new_turtle_is_laid_out_like_the_old() {
    let diff = ":A\n  a owl:Class ;\n.\n+\n+:B\n+  a owl:Class ;\n+  rdfs:label \"b\" ;\n+  rdfs:subClassOf :A ;\n+.\n";
    check(&format!("{TURTLE}{diff}"), &NEW_CLASS);
    let header = "-<http://a/A> a owl:Ontology .\n+<http://a/A> a owl:Ontology ;\n+    rdfs:label \"owl\" .\n";
    check(&format!("{TURTLE}{header}"), &RENAME[1..]);
}

#[test]
fn a_label_is_edited_where_rdf_xml_has_it() {
    let check = |body: &str, edit| {
        let namespaces = "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:rdfs='http://www.w3.org/2000/01/rdf-schema#'";
        check(&format!("<rdf:RDF {namespaces} xml:base='http://a/'>\n{body}</rdf:RDF>"), edit);
    };
    check(
        "-<rdfs:Class rdf:about='A' rdfs:label='a'/>\n+<rdfs:Class rdf:about='A' rdfs:label=\"owl\"/>\n",
        &RENAME,
    );
    let nested = "<rdfs:Class rdf:about='B' xml:lang='en'><rdfs:subClassOf>
-  <rdfs:Class rdf:about='A'/>
+  <rdfs:Class rdf:about='A'>
+      <rdfs:label xml:lang=\"\">owl</rdfs:label></rdfs:Class>
</rdfs:subClassOf></rdfs:Class>\n";
    check(nested, &RENAME[1..]);
}

#[test]
fn graphs_keep_their_names() {
    let label = "<http://a/A> <http://www.w3.org/2000/01/rdf-schema#label>";
    check(&format!("-{label} \"a\" <u:g> .\n+{label} \"owl\" <u:g> .\n"), &RENAME);
    check(
        &format!("{TURTLE}GRAPH :g {{\n-  :A rdfs:label 'a'\n+  :A rdfs:label \"owl\"\n}}\n"),
        &RENAME,
    );
}

#[test]
fn rdf_xml_follows_its_entities_and_banners() {
    let diff = r#"<!DOCTYPE rdf:RDF [<!ENTITY a "http://a/">]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
  xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xmlns:owl="http://www.w3.org/2002/07/owl#">
  <owl:Ontology rdf:about="http://a"/>

  <!-- http://a/A -->
  <owl:Class rdf:about="&a;A">
-    <rdfs:label>a</rdfs:label>
+    <rdfs:label>owl</rdfs:label>
  </owl:Class>

+  <!-- http://a/B -->
+  <owl:Class rdf:about="&a;B">
+    <rdfs:label>b</rdfs:label>
+    <rdfs:subClassOf rdf:resource="&a;A"/>
+  </owl:Class>
+
  <!-- http://a/C -->
  <owl:Class rdf:about="&a;C"/>
</rdf:RDF>
"#;
    check(diff, &[&RENAME[..], &NEW_CLASS].concat());
}

#[test]
fn functional_syntax_keeps_its_paragraphs() {
    let diff = r#"Prefix(:=<http://a/>)
Ontology(<http://a>
Declaration(Class(:A))
+Declaration(Class(:B))
Declaration(Class(:C))

# The first.
-AnnotationAssertion(rdfs:label :A "a")
+AnnotationAssertion(rdfs:label :A "owl")
SubClassOf(:A :C)

+AnnotationAssertion(rdfs:label :B "b")
+SubClassOf(:B :A)
+
AnnotationAssertion(rdfs:label :C "c")
SubClassOf(:C :D)
)
"#;
    check(diff, &[&RENAME[..], &NEW_CLASS].concat());
}

#[test]
fn manchester_syntax_keeps_its_frames() {
    let diff = r#"Prefix: : <http://a/>
Ontology: <http://a>
AnnotationProperty: rdfs:label

Class: A
  Annotations:
-    rdfs:label "a",
+    rdfs:label "owl",
    rdfs:label "b"

+Class: B
+  Annotations:
+    rdfs:label "b"
+  SubClassOf:
+    A
+
Class: C
"#;
    check(diff, &[&RENAME[..], &NEW_CLASS].concat());
}

#[test]
fn a_new_manchester_frame_is_not_laid_out_like_the_header() {
    let diff = r#"Prefix: : <http://a/>
Ontology: <http://a>
Annotations:
    rdfs:label "all"
AnnotationProperty: rdfs:label

Class: A
  Annotations: rdfs:label "a"

+Class: B
+  Annotations: rdfs:label "b"
+  SubClassOf: A
+
Class: C

DisjointClasses: A, C
"#;
    check(diff, &NEW_CLASS);
}

#[test]
fn a_second_name_in_obo_takes_the_place_of_the_first() {
    let diff = "[Term]\nid: http://a/A\n-name: a\n+name: b\n-property_value: rdfs:label \"b\" xsd:string\n";
    check(diff, &RENAME[..1]);
}

#[test]
fn a_new_label_takes_three_lines_of_owl_xml() {
    let diff = r#"<Ontology xmlns="http://www.w3.org/2002/07/owl#">
  <Declaration>
    <Class IRI="http://a/A"/>
  </Declaration>
+  <AnnotationAssertion><AnnotationProperty IRI="http://www.w3.org/2000/01/rdf-schema#label"/><IRI>http://a/A</IRI>
+    <Literal>owl</Literal>
+  </AnnotationAssertion>
</Ontology>
"#;
    check(diff, &RENAME[1..]);
}

#[test]
fn the_encoding_and_the_packing_stay() {
    let text = |label: &str| format!("# Käuzchen\n{TURTLE}:A rdfs:label \"{label}\" .\n");
    let utf_16 = |text: String| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
    };
    let latin_1 = |text: String| text.chars().map(|c| c as u8).collect();
    let gzip = |text: String| {
        let mut packed = Vec::new();
        let mut out = roost_formats::Output::new(&mut packed, true);
        std::io::Write::write_all(&mut out, text.as_bytes()).and_then(|()| out.finish()).unwrap();
        packed
    };
    for encode in [utf_16, latin_1, gzip] as [fn(String) -> Vec<u8>; 3] {
        let mut checkout = Checkout::new(encode(text("a")));
        checkout.edit(&RENAME);
        checkout.save().unwrap();
        assert_eq!(std::fs::read(&checkout.file).unwrap(), encode(text("owl")));
    }
}

#[test]
fn edits_that_cancel_out_leave_the_file_alone() {
    let text = format!("{TURTLE}:A   rdfs:label 'a'.");
    let mut checkout = Checkout::new(&text);
    checkout.edit(&RENAME);
    checkout.edit(&NEW_CLASS);
    assert_eq!(checkout.unsaved_edits(), 2);
    (0..2).for_each(|_| _ = apply::undo(&mut checkout.connection).unwrap());
    assert_eq!((checkout.save().unwrap().edits, checkout.text()), (0, text));
}

#[test]
fn what_cannot_be_patched_is_written_whole_beside_the_old() {
    let text = r#"{"@id": "http://a/A", "http://www.w3.org/2000/01/rdf-schema#label": "a"}"#;
    let mut checkout = Checkout::new(text);
    std::fs::write(checkout.folder.path().join("file.old"), "precious").unwrap();
    checkout.edit(&RENAME);
    let backup = checkout.save().unwrap().rewrite.unwrap().backup;
    assert!(backup.ends_with("file.old2"));
    assert_eq!(std::fs::read_to_string(backup).unwrap(), text);
    assert!(checkout.text().contains("\"owl\""));
}

#[test]
fn what_the_format_cannot_hold_is_named_and_stays_unsaved() {
    let mut checkout = Checkout::new("Ontology:\nClass: <http://a/A>\n");
    let general = "+SubClassOf(ObjectComplementOf(<A>) <A>)";
    let annotated = r#"+Declaration(Annotation(rdfs:comment "c") Class(<C>))"#;
    checkout.edit(&[general, annotated, RENAME[1]]);
    for _ in 0..2 {
        let saved = checkout.save().unwrap();
        assert_eq!((saved.rewrite, saved.omissions.len(), checkout.unsaved_edits()), (None, 2, 1));
        assert_eq!(checkout.text().matches("http://a/C").count(), 1);
    }
    assert!(checkout.text().contains("\"owl\""));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let real = Checkout::new(format!("{TURTLE}:A rdfs:label 'a' . <#B> a :A ."));
    let link = real.folder.path().join("link");
    symlink(&real.file, &link).unwrap();
    std::fs::set_permissions(&real.file, PermissionsExt::from_mode(0o640)).unwrap();
    let mut checkout =
        Checkout { connection: source::open_file(&link, &Progress::default()).unwrap().0, ..real };
    checkout.edit(&RENAME);
    assert_eq!(checkout.save().unwrap().rewrite, None);
    assert!(link.is_symlink() && checkout.text().contains("owl\""));
    assert_eq!(checkout.file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_changed_file_is_not_overwritten_but_merged() {
    let mut checkout =
        Checkout::new(format!("{TURTLE}:A rdfs:label 'a' ; :by [ :name 'x' ] .\n:C a :D .\n"));
    checkout.edit(&RENAME);
    let pulled =
        format!("{TURTLE}:E :by [ :name 'y' ] .\n:A rdfs:label 'a' ; :by [ :name 'x' ] .\n");
    std::fs::write(&checkout.file, &pulled).unwrap();
    assert!(matches!(checkout.save(), Err(Error::ChangedOnDisk(_))));
    let reloaded = checkout.pull(&pulled);
    assert_eq!(
        (reloaded.changes.len(), reloaded.conflicts.len(), checkout.unsaved_edits()),
        (3, 0, 1)
    );
    checkout.save().unwrap();
    assert_eq!(checkout.text(), pulled.replace("'a'", "\"owl\""));
}

#[test]
fn conflicts_show_both_sides_and_lose_neither() {
    let conflicts = |ours: &[&str], theirs: &str| {
        let mut checkout = Checkout::new(format!(
            "{TURTLE}:A a owl:Class ; rdfs:label 'a' ; rdfs:subClassOf :P ."
        ));
        checkout.edit(ours);
        let found = checkout.pull(&format!("{TURTLE}{theirs}")).conflicts;
        checkout.save().unwrap();
        let sides = found.iter().map(|it| (it.ours.len(), it.theirs.len()));
        (sides.collect::<Vec<_>>(), checkout.text())
    };
    let class = ":A a owl:Class ; rdfs:subClassOf :P";
    let (both_renamed, text) = conflicts(&RENAME, &format!("{class} ; rdfs:label 'kite' ."));
    assert!(both_renamed == [(2, 2)] && text.contains("'kite'") && text.contains("\"owl\""));
    assert_eq!(conflicts(&RENAME, &format!("{class} ; rdfs:label 'owl' .")).0, []);
    assert_eq!(conflicts(&RENAME[..1], &format!("{class} ; rdfs:label 'kite' .")).0, [(1, 2)]);
    assert_eq!(
        conflicts(&["+SubClassOf(<A> <Q>)"], &format!("{class} , :R ; rdfs:label 'a' .")).0,
        []
    );
    let annotated = r#"+SubClassOf(Annotation(rdfs:comment "why") <A> <P>)"#;
    assert_eq!(conflicts(&[annotated], ":A a owl:Class ; rdfs:label 'a' .").0, [(1, 1)]);
    let (deleted, text) = conflicts(&NEW_CLASS, ":P a owl:Class .");
    assert!(deleted == [(1, 3)] && text.contains("rdfs:subClassOf :A"));

    let both = [RENAME[0], RENAME[1], "+EquivalentClasses(<A> <E>)"];
    let theirs = format!("{class} ; rdfs:label 'kite' ; owl:equivalentClass :F . :F a owl:Class .");
    assert_eq!(conflicts(&both, &theirs).0, [(2, 2), (1, 1)]);

    let obsolete = [r#"+AnnotationAssertion(owl:deprecated <A> "true"^^xsd:boolean)"#];
    let class = format!("{class} ; rdfs:label 'a'");
    assert_eq!(conflicts(&obsolete, &format!("{class} . :B rdfs:subClassOf :A .")).0, [(1, 1)]);
    assert_eq!(conflicts(&obsolete, &format!("{class} ; rdfs:comment 'old' .")).0, []);

    let mine = [
        "+Declaration(Class(<N>))",
        r#"+AnnotationAssertion(rdfs:label <N> "mine")"#,
        "+SubClassOf(<N> <A>)",
    ];
    let theirs = format!("{class} . :N a owl:Class ; rdfs:label 'theirs' ; rdfs:subClassOf :P .");
    assert_eq!(conflicts(&mine, &theirs).0, [(2, 2)]);
}

#[test]
fn anonymous_individuals_are_nested_and_namespaces_get_prefixes() {
    let checkout = Checkout::new(
        "_:p <http://xmlns.com/foaf/0.1/name> \"Ann\" .\n<u:a> <u:by> _:p .\n_:x <u:by> _:y .\n_:y <u:by> _:x .\n",
    );
    let turtle = checkout.export(Format::Turtle);
    assert!(turtle.contains("<u:a> <u:by> [\n        foaf:name \"Ann\"\n    ] ."), "{turtle}");
    assert_eq!(turtle.matches("_:").count(), 4);
}

#[test]
fn the_right_one_of_two_blank_nodes_is_edited() {
    let turtle = "
:A :by [ :name 'x' ; :age 1 ] ,
-    [ :name 'x' ; :age 2 ] .
+    [ :name \"y\" ; :age 2 ] .
";
    let triples = "_:p <http://a/name> \"x\" .\n-_:q <http://a/name> \"x\" .\n+_:q <http://a/name> \"y\" .\n_:q <http://a/age> \"2\" .\n";
    let edit =
        [r#"-AnnotationAssertion(<name> _:b1 "x")"#, r#"+AnnotationAssertion(<name> _:b1 "y")"#];
    [&format!("{TURTLE}{turtle}"), triples].into_iter().for_each(|diff| check(diff, &edit));
}

fn with_axioms(axioms: impl IntoIterator<Item = Statement>) -> Checkout {
    let mut checkout = Checkout::new("Ontology(<u:o>)");
    let changes = generate::declarations()
        .into_iter()
        .chain(axioms)
        .map(|it| Change::add(checkout.ontology, it));
    apply(&mut checkout.connection, Edit::new("", changes.collect())).unwrap();
    checkout
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..generate::seeded(4 * save_rounds()) })]

    #[test]
    fn the_same_axioms_give_the_same_bytes(mut axioms in vec(generate::axiom(), 40)) {
        // Two axioms may differ only in a repeated member of a set. The first of them would be
        // stored, so their order would matter.
        let mut seen = std::collections::BTreeSet::new();
        axioms.retain(|it| seen.insert(it.fingerprint()));
        let mirrored = |statement: &Statement| statement.map_terms(&|term| match term {
            Term::Blank(node) => Term::Blank(BlankNode::new(if node.label() == "x" { "y" } else { "x" })),
            Term::Construct(inner) => Construct::clone(&inner).sorted().into(),
            other => other,
        }).sorted();
        let [first, second] = [axioms.clone(), axioms.iter().rev().map(mirrored).collect()].map(with_axioms);
        for format in Format::ALL.into_iter().filter(|it| !it.is_for_rules() && !it.is_model()) {
            let (first, second) = (first.export(format), second.export(format));
            prop_assert_eq!(first.lines().zip(second.lines()).find(|(a, b)| a != b), None, "{}", format);
        }
    }

    #[test]
    fn any_edit_is_patched_into_any_format(
        axioms in vec(generate::axiom(), 12),
        rounds in vec((vec(generate::axiom(), 0..3), vec(any::<Index>(), 0..3)), 3),
    ) {
        let named = |all: &[Statement]| Vec::from_iter(all.iter().filter(|it| !it.has_blank_node()).cloned());
        let source = with_axioms(named(&axioms));
        for format in Format::ALL.into_iter().filter(|format| *format != Format::JsonLd && !format.is_for_rules() && !format.is_model()) {
            let mut checkout = Checkout::new(source.export(format));
            for (added, removed) in &rounds {
                let (database, id) = (&checkout.connection.database, checkout.ontology);
                let mut stored = database.statements(&database.all_statements(id).unwrap()).unwrap();
                stored.retain(|stated| stated.statement.constructor.is_axiom() && !stated.statement.constructor.is_declaration());
                let mut changes: Vec<_> = named(added).into_iter().map(|it| Change::add(id, it)).collect();
                for index in removed {
                    let gone = (!stored.is_empty()).then(|| stored.swap_remove(index.index(stored.len())));
                    changes.extend(gone.map(|it| Change::remove(id, it.statement)));
                }
                let shown: String = changes.iter().map(|it| format!("\n{:?} {}", it.action, it.statement)).collect();
                apply(&mut checkout.connection, Edit::new("", changes)).unwrap();
                let saved = checkout.save().unwrap();
                prop_assert!(saved.rewrite.is_none(), "{format}: {}{shown}", saved.rewrite.unwrap().cause);
            }
        }
    }
}
