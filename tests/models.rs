//! Ecore, UML and XML Schema: in, out, and in step with their files.

use std::{collections::BTreeSet, path::PathBuf, process::Command};

use crate::sandbox::{Run, Sandbox, axioms, owl_oracle, project, runs_all, shared};

const LANGUAGES: [&str; 3] = ["ecore", "uml", "xsd"];
const EMF: &str = "/usr/share/java/eclipse-emf";

fn xmllint(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    Run::of(Command::new("xmllint").args(arguments).current_dir(sandbox.path("")))
}

/// Returns the XML of `file` with one element on each line, sorted attributes, and no comments.
fn canonical(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let text = xmllint(sandbox, &["--noblanks", "--c14n", file]).out;
    let lines = text.split('<').filter(|it| !it.starts_with("!--")).map(|it| it.trim().to_owned());
    Some(Vec::from_iter(lines)).filter(|it| it.len() > 2).unwrap()
}

fn check_round_trip(sandbox: &Sandbox, file: &str) {
    let out = format!("out.{}", file.rsplit('.').next().unwrap());
    sandbox.ok(&["export", file, "between.owl"]);
    let run = sandbox.run(&["export", "between.owl", &out]);
    assert!(run.status == 0 && !run.errors.contains("cannot hold"), "{file}: {}", run.errors);
    assert_eq!(canonical(sandbox, file), canonical(sandbox, &out), "{file}");
}

/// Returns the errors that EMF finds in the Ecore files and that xmllint finds in the schemas.
fn validation_errors(sandbox: &Sandbox, files: &[String]) -> String {
    let of = |extension| files.iter().filter(move |it| it.ends_with(extension));
    sandbox.write("empty.xml", "<empty/>");
    let schemas =
        of(".xsd").map(|it| xmllint(sandbox, &["--noout", "--schema", it, "empty.xml"]).errors);
    let errors = String::from_iter(schemas.filter(|it| !it.contains("fails to validate")));
    let jars = ["common", "ecore", "ecore-xmi"].map(|it| format!("{EMF}-{it}.jar"));
    assert!(PathBuf::from(&jars[2]).exists(), "this test needs EMF");
    if of(".ecore").next().is_none() {
        return errors;
    }
    let mut java = Command::new("java");
    java.args(["-cp", &jars.join(":")]).arg(project().join("tests/EcoreJudge.java"));
    let run = Run::of(java.args(of(".ecore")).current_dir(sandbox.path("")));
    errors + &run.out + &run.errors
}

#[test]
#[ignore = "needs xmllint"]
fn a_model_has_its_natural_form_in_owl() {
    let sandbox = Sandbox::new();
    let common = [
        "SubClassOf(:Bird :Named)",
        "ObjectPropertyDomain(:Cage.birds :Cage)",
        "ObjectPropertyRange(:Cage.birds :Bird)",
        "SubClassOf(:Cage ObjectMinCardinality(2 :Cage.birds))",
        "SubClassOf(:Cage ObjectMaxCardinality(9 :Cage.birds))",
        "DataPropertyDomain(:Cage.size :Cage)",
        "DataPropertyRange(:Bird.size :Size)",
        r#"DatatypeDefinition(:Size DataOneOf("small" "very large"))"#,
        r#"AnnotationAssertion(rdfs:comment :Cage "Where birds & their chicks live.")"#,
        r#"AnnotationAssertion(model:containment :Cage.birds "true"^^xsd:boolean)"#,
    ];
    let (opposites, ring) = (
        "InverseObjectProperties(:Bird.cage :Cage.birds)",
        r#"DatatypeDefinition(:Ring DatatypeRestriction(xsd:string xsd:maxLength "8"^^xsd:integer))"#,
    );
    let own: [&[&str]; 3] = [
        &[
            opposites,
            ring,
            "Import(<http://example.org/places>)",
            "SubClassOf(:Cage <http://example.org/places#Place>)",
            "ObjectPropertyRange(:Bird.keeper staff:Keeper)",
        ],
        &[
            opposites,
            "InverseObjectProperties(:Bird.keeper staff:Keeper.fed)",
            "DataPropertyRange(:Cage.size xsd:integer)",
        ],
        &[
            ring,
            "SubClassOf(:Cage DataMaxCardinality(2 :Cage.perch))",
            "SubClassOf(:Cage :Dated)",
            "SubObjectPropertyOf(:Bird.cage :cage)",
            "DataPropertyRange(:BathType.value xsd:decimal)",
        ],
    ];
    for (language, own) in LANGUAGES.into_iter().zip(own) {
        let file = format!("aviary.{language}");
        let found = axioms(&sandbox, &file);
        common.iter().chain(own).for_each(|axiom| {
            assert!(
                found.iter().any(|line| line.trim() == *axiom),
                "{file} lacks {axiom}: {found:#?}"
            )
        });
        assert!(sandbox.run(&["report", &file]).out.contains("OWL 2 DL: met"), "{file}");
        check_round_trip(&sandbox, &file);
    }
}

/// Checks that each source keeps its classes in each model language, and that the models are valid.
fn check_exports_to_models(sandbox: &Sandbox, sources: &[PathBuf]) {
    let mut written = Vec::new();
    for (source, language) in
        sources.iter().flat_map(|it| LANGUAGES.map(|own| (it.to_str().unwrap(), own)))
    {
        let out = format!("{}.{language}", written.len());
        sandbox.ok(&["export", source, &out]);
        let classes = |file| {
            sandbox.ok(&[
                "query",
                file,
                "--format",
                "csv",
                "-e",
                "SELECT ?c { ?c a owl:Class FILTER isIRI(?c) }",
            ])
        };
        let (before, after) = (classes(source), classes(&out));
        assert!(
            before.lines().all(|line| line.contains("www.w3.org")
                || line.contains("places")
                || after.lines().any(|own| own == line)),
            "{source} as {language}"
        );
        written.push(out);
    }
    assert_eq!(validation_errors(sandbox, &written), "");
}

#[test]
#[ignore = "needs ../shared, xmllint and EMF"]
fn published_ontologies_export_to_valid_models() {
    let corpus = shared().join("corpus/ontologies");
    let sources = ["pizza/pizza.owl", "foaf/foaf.rdf"].map(|name| corpus.join(name));
    check_exports_to_models(&Sandbox::new(), &sources);
}

#[test]
#[ignore = "needs xmllint and EMF"]
fn any_ontology_exports_to_a_valid_model_and_tells_what_is_missing() {
    let sandbox = Sandbox::new();
    let fixtures = ["aviary.uml", "aviary.xsd", "flock.ofn", "genes.obo", "aviary.ecore"];
    let mut sources = Vec::from(fixtures.map(|name| sandbox.path(name)));
    sources.push(project().join("assets/samples/cafe.omn"));
    check_exports_to_models(&sandbox, &sources);
    let warnings = sandbox.run(&["export", "flock.ofn", "out.ecore"]).errors;
    for part in [
        "Ecore cannot hold disjointness axioms; 1 left out",
        "cannot hold rules",
        "individuals and the facts",
    ] {
        assert!(warnings.contains(part), "{warnings}");
    }
}

/// The OWL API checks the profile of `po.xsd`, and that of every model in a long run.
#[test]
#[ignore = "needs ../shared and xmllint"]
fn the_corpus_comes_back_as_it_went_in() {
    let shared = shared();
    let (sandbox, mut count) = (Sandbox::new(), 0);
    for language in LANGUAGES {
        for path in shared
            .join("corpus/models")
            .join(language)
            .read_dir()
            .unwrap()
            .map(|it| it.unwrap().path())
        {
            let file = path.to_str().unwrap();
            if !file.ends_with(language) {
                continue;
            }
            check_round_trip(&sandbox, file);
            count += 1;
            if runs_all() || file.ends_with("/po.xsd") {
                let run = Run::of(owl_oracle().arg("profile").arg(sandbox.path("between.owl")));
                assert!(run.out.starts_with("DL\tyes"), "{file}");
            }
            if file.ends_with("/po.xsd") {
                // The order has one attribute that its own schema does not allow.
                let order = std::fs::read_to_string(path.with_extension("xml")).unwrap();
                for (text, status) in [(order.replace(" type=\"\"", ""), 0), (order, 3)] {
                    sandbox.write("po.xml", text);
                    for schema in [file, "out.xsd"] {
                        assert_eq!(
                            xmllint(&sandbox, &["--noout", "--schema", schema, "po.xml"]).status,
                            status
                        );
                    }
                }
            }
        }
    }
    assert!(count >= 13);
}

/// Returns the lines that only `after` has, and the number of lines that only `before` has.
fn changed(before: &str, after: &str) -> (Vec<String>, usize) {
    let only = |own: &str, other: &str| {
        Vec::from_iter(
            own.lines()
                .filter(|it| other.lines().all(|line| line != *it))
                .map(|it| it.trim().to_owned()),
        )
    };
    (only(after, before), only(before, after).len())
}

#[test]
#[ignore = "needs xmllint and EMF"]
fn a_model_stays_in_step_with_its_file() {
    for language in LANGUAGES {
        let (sandbox, file) = (Sandbox::new(), &format!("aviary.{language}"));
        let save = |edit: &[&str]| {
            let before = sandbox.read(file);
            sandbox.ok(edit);
            let run = sandbox.run(&["save", "a.roost"]);
            assert_eq!((run.status, run.errors.as_str()), (0, ""), "{language} {edit:?}");
            sandbox.ok(&["diff", "a.roost", file]);
            changed(&before, &sandbox.read(file))
        };
        sandbox.ok(&["import", "a.roost", file]);
        let (added, removed) =
            save(&["edit", "a.roost", "--add", "Class: :Owl", "--add", ":Owl SubClassOf :Bird"]);
        assert!(
            added[0].contains(r#"name="Owl""#) && added.len() <= 3 && removed == 0,
            "{added:?}"
        );
        let (added, removed) = save(&[
            "edit",
            "a.roost",
            "--remove",
            "SubClassOf(:Cage ObjectMaxCardinality(9 :Cage.birds))",
        ]);
        assert_eq!((added.len(), removed), (1, 1), "{added:?}");
        let typed = [
            "Declaration(DataProperty(:wings))",
            "DataPropertyDomain(:wings :Owl)",
            "DataPropertyRange(:wings xsd:date)",
            "FunctionalDataProperty(:wings)",
        ];
        save(&[&["edit", "a.roost"][..], &typed.map(|it| ["--add", it]).concat()].concat());
        save(&["rename", "a.roost", ":Bird", ":Fowl"]);
        assert_eq!(validation_errors(&sandbox, std::slice::from_ref(file)), "");

        sandbox.write(file, sandbox.read(file).replace("their chicks", "their eggs"));
        sandbox.ok(&["edit", "a.roost", "--add", "Class: :Kiwi"]);
        assert_eq!(save(&["reload", "a.roost"]).0.len(), 1);
        assert!(sandbox.ok(&["show", "a.roost", "Cage"]).contains("their eggs"));

        sandbox.ok(&["delete", "a.roost", ":Fowl"]);
        sandbox.ok(&["edit", "a.roost", "--add", ":Kiwi DisjointWith :Owl"]);
        let warnings = sandbox.run(&["save", "a.roost"]).errors;
        assert!(warnings.contains("disjointness axioms"), "{language}: {warnings}");
        let text = sandbox.read(file);
        assert!(
            text.contains("<!-- Cages come first. -->") && !text.contains(r#"name="Fowl""#),
            "{text}"
        );
        assert!(axioms(&sandbox, file).contains(&"Declaration(Class(:Owl))".to_owned()));
        sandbox.ok(&["check", "a.roost"]);
    }
}

#[test]
#[ignore = "needs xmllint and EMF"]
fn an_undo_after_a_save_brings_back_what_was_deleted() {
    for (file, entity) in [
        ("aviary.ecore", ":Bird"),
        ("aviary.ecore", ":Size"),
        ("aviary.uml", ":Cage"),
        ("aviary.xsd", ":Cage.birds"),
        ("aviary.xsd", ":Dated"),
        ("aviary.xsd", ":Named"),
    ] {
        let sandbox = Sandbox::new();
        let sorted = || BTreeSet::from_iter(canonical(&sandbox, file));
        let before = sorted();
        sandbox.ok(&["import", "a.roost", file]);
        for step in [&["delete", "a.roost", entity][..], &["undo", "a.roost"]] {
            sandbox.ok(step);
            assert_eq!(sandbox.run(&["save", "a.roost"]).errors, "", "{step:?}");
            assert_eq!(validation_errors(&sandbox, &[file.to_owned()]), "", "{step:?}");
            assert!(!file.ends_with("xsd") || sandbox.read(file).contains("<xs:choice"));
        }
        assert_eq!(Vec::from_iter(before.symmetric_difference(&sorted())), [""; 0], "{entity}");
    }
}

#[test]
#[ignore = "needs xmllint"]
fn a_broken_model_names_place_and_cause() {
    let sandbox = Sandbox::new();
    for (file, old, new, expected) in [
        (
            "aviary.ecore",
            r##"eType="#//Size""##,
            r##"eType="#//Sise""##,
            ":21:5: `<eStructuralFeatures>` refers to `#//Sise`, which the file does not have",
        ),
        (
            "aviary.ecore",
            r#"upperBound="9""#,
            r#"upperBound="1""#,
            ":12:5: `<eStructuralFeatures>` has the bounds 2..1, which are not a valid multiplicity",
        ),
        (
            "aviary.ecore",
            r#" name="Keeper""#,
            "",
            ":35:5: `<eClassifiers>` lacks the attribute `name`",
        ),
        (
            "aviary.uml",
            r#"type="size""#,
            r#"type="sise""#,
            ":23:5: `<ownedAttribute>` refers to `sise`, which the file does not have",
        ),
        (
            "aviary.xsd",
            r#"type="Bird""#,
            r#"type="Brid""#,
            ":11:7: `<xs:element>` refers to the type `Brid`, which no schema defines",
        ),
        (
            "aviary.xsd",
            r#"base="Named""#,
            r#"base="x:Named""#,
            ":34:7: `<xs:extension>` has `x:Named`, whose prefix is not declared",
        ),
    ] {
        sandbox.write("broken.xml", sandbox.read(file).replace(old, new));
        assert_eq!(sandbox.error(&["stats", "broken.xml"]), format!("broken.xml{expected}"));
    }
    std::fs::remove_file(sandbox.path("places.ecore")).unwrap();
    assert!(
        sandbox
            .run(&["stats", "aviary.ecore"])
            .errors
            .contains("warning: aviary.ecore: places.ecore is absent")
    );
    check_round_trip(&sandbox, "aviary.ecore");
}

#[test]
#[ignore = "needs xmllint"]
fn a_diagram_is_svg_whatever_the_labels() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "odd.ofn",
        sandbox.read("hunters.ofn").replacen(
            "SubClassOf(",
            "AnnotationAssertion(rdfs:label :Owl \"<b>&\u{1}\") SubClassOf(",
            1,
        ),
    );
    sandbox.ok(&["diagram", "odd.ofn", "out.svg", ":Owl", "--inferred"]);
    assert_eq!(xmllint(&sandbox, &["--noout", "out.svg"]).status, 0);
    let svg = sandbox.read("out.svg");
    assert!(
        svg.contains(">&lt;b&gt;&amp; <") && svg.contains(">Hunter<") && svg.contains("dasharray"),
        "{svg}"
    );
    assert!(sandbox.error(&["diagram", "odd.ofn", "out.svg", "Dodo"]).contains("Dodo"));
}
