//! Generated projects are compiled with every warning as an error, and run.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use crate::sandbox::{Run, Sandbox, project, runs_all, shared};

struct Projects {
    sandbox: Sandbox,
    name: &'static str,
}

fn output(command: &mut Command) -> String {
    let run = Run::of(command);
    assert!(run.status == 0 && !run.errors.contains("warning"), "{command:?}: {}", run.errors);
    run.out
}

impl Projects {
    /// Generates and compiles both projects. `user` names the programs beside this file that use
    /// them.
    fn new(source: &str, name: &'static str, user: Option<&str>) -> Self {
        let own = Self { sandbox: Sandbox::new(), name };
        for language in ["rust", "java"] {
            own.sandbox.ok(&["generate", source, language, "--lang", language, "--name", name]);
        }
        let files = fs::read_dir(own.sandbox.path(&format!("java/src/{name}"))).unwrap();
        let mut javac = Command::new("javac");
        javac.args(["-Xlint:all", "-Werror", "-d"]).arg(own.sandbox.path("classes"));
        javac.args(files.map(|it| it.unwrap().path()));
        if let Some(user) = user {
            let here = project().join("tests/generated");
            javac.arg(here.join(format!("{user}.java")));
            fs::create_dir(own.sandbox.path("rust/src/bin")).unwrap();
            fs::copy(here.join(format!("{name}.rs")), own.sandbox.path("rust/src/bin/user.rs"))
                .unwrap();
        }
        output(&mut javac);
        own.cargo(&["clippy", "--", "--deny", "warnings"]);
        own
    }

    fn cargo(&self, arguments: &[&str]) -> String {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["--quiet", "--offline"]).args(arguments).current_dir(self.sandbox.path("rust"));
        output(cargo.env("CARGO_TARGET_DIR", self.sandbox.path("target")))
    }

    /// Runs the Rust and the Java program, checks that they print the same, and returns that
    /// output.
    fn run(&self, binary: &str, class: &str) -> String {
        let rust = self.cargo(&["run", "--bin", binary]);
        assert_eq!(
            rust,
            output(Command::new("java").arg("-cp").arg(self.sandbox.path("classes")).arg(class))
        );
        rust
    }

    fn facts(&self) -> String {
        self.run(self.name, &format!("{}.Main", self.name))
    }
}

/// Returns the triples between resources, as `roost reason --facts` prints them.
fn links(triples: &str) -> BTreeSet<String> {
    let own = triples.lines().filter(|it| !it.contains('"') && !it.contains("#differentFrom"));
    own.map(|line| line.trim_end_matches(" .").replace(['<', '>'], "").replace(' ', "\t")).collect()
}

fn reasoned(sandbox: &Sandbox, source: &str) -> BTreeSet<String> {
    let run = sandbox.run(&["reason", source, "--profile", "rl", "--facts"]);
    assert!(!run.out.is_empty(), "{}", run.errors);
    run.out.lines().map(str::to_owned).collect()
}

fn check_against_the_reasoner(source: &Path, name: &'static str) {
    let source = source.to_str().unwrap();
    let projects = Projects::new(source, name, None);
    assert_eq!(links(&projects.facts()), reasoned(&projects.sandbox, source));
}

#[test]
#[ignore = "needs Java"]
fn the_sample_derives_what_the_reasoner_does() {
    check_against_the_reasoner(&project().join("assets/samples/cafe.omn"), "cafe");
}

#[test]
#[ignore = "needs ../shared and Java"]
fn the_family_derives_what_the_reasoner_does() {
    let shared = shared();
    check_against_the_reasoner(&shared.join("cases/queries/family-rules.ofn"), "family");
}

#[test]
#[ignore = "needs Java"]
fn typed_objects_follow_rules_and_constraints_whatever_their_names() {
    let projects = Projects::new("flock.ofn", "flock", Some("Flock"));
    let facts = projects.facts();
    assert_eq!(links(&facts), reasoned(&projects.sandbox, "flock.ofn"));
    assert!(facts.contains(r#"#score> "10.5"^^"#) && facts.contains("öwl 🦉\"@en"), "{facts}");
    let expected = "<urn:owl> 8
before \nafter <urn:owl>
<urn:owl> violates FunctionalDataProperty(age)
<urn:mouse> violates DisjointClasses(Bird Mouse)
<urn:nest> violates SubClassOf(Nest ObjectMinCardinality(1 builder Bird))
line 2: a term is not closed
true 2
true 99\n";
    assert_eq!(projects.run("user", "Flock"), expected);
    projects.cargo(&["test", "--doc"]);
}

#[test]
#[ignore = "needs Java"]
fn negation_stays_right_as_facts_come_and_go() {
    let projects = Projects::new("roads.ruleml", "roads", Some("Roads"));
    let sandbox = &projects.sandbox;
    assert_eq!(links(&projects.facts()), reasoned(sandbox, "roads.ruleml"));
    let rules = sandbox.read("roads.ruleml");
    let rules = &rules[rules.find("<Implies>").unwrap()..];
    let states = projects.run("user", "Roads");
    let states = BTreeSet::from_iter(states.split_terminator("#\n"));
    assert!(states.len() > 20);
    for state in states {
        let (stated, all) = state.split_once("=\n").unwrap();
        let atom = |line: String| match Vec::from_iter(
            line.split('\t').map(|it| it.rsplit('#').next().unwrap()),
        )[..]
        {
            [member, "type", class] => {
                format!("<Atom><Rel>{class}</Rel><Ind>{member}</Ind></Atom>")
            }
            [a, link, b] => format!("<Atom><Rel>{link}</Rel><Ind>{a}</Ind><Ind>{b}</Ind></Atom>"),
            _ => panic!("{line}"),
        };
        let atoms = String::from_iter(links(stated).into_iter().map(atom));
        sandbox.write("state.ruleml", format!("<RuleML><Assert>{atoms}{rules}"));
        assert_eq!(links(all), reasoned(sandbox, "state.ruleml"), "{stated}");
    }
}

/// A default run leaves out schema.org, whose code takes long to compile.
#[test]
#[ignore = "needs ../shared and Java"]
fn well_known_ontologies_compile() {
    let shared = shared();
    let ontologies = [
        ("pizza/pizza.owl", "pizza"),
        ("foaf/foaf.rdf", "foaf"),
        ("schemaorg/schemaorg-current-https.ttl", "schema"),
    ];
    for (file, name) in ontologies.into_iter().filter(|(_, name)| runs_all() || *name != "schema") {
        let projects = Projects::new(
            shared.join("corpus/ontologies").join(file).to_str().unwrap(),
            name,
            None,
        );
        assert!(projects.sandbox.read("rust/src/lib.rs").contains("fn put_"), "{name}");
    }
}

#[test]
fn only_generated_files_are_replaced_and_bad_rules_are_named() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["generate", "flock.ofn", "out", "--lang", "java"]);
    sandbox.write("out/src/flock/Mine.java", "class Mine {}");
    sandbox.ok(&["generate", "roads.ruleml", "out", "--lang", "java", "--name", "flock"]);
    assert!(
        sandbox.path("out/src/flock/Mine.java").exists()
            && !sandbox.path("out/src/flock/Owl.java").exists()
    );
    sandbox.write("out/Cargo.toml", "[package]");
    assert!(
        sandbox
            .error(&["generate", "flock.ofn", "out", "--lang", "rust"])
            .ends_with("will not replace it")
    );
    sandbox
        .write("loop.ruleml", sandbox.read("roads.ruleml").replace("<Rel>cutOff", "<Rel>closed"));
    assert!(
        sandbox
            .error(&["generate", "loop.ruleml", "new", "--lang", "rust"])
            .contains("depends on its own absence")
    );
    sandbox.write("regex.ofn", sandbox.read("flock.ofn").replace("greaterThan", "matches"));
    assert!(
        sandbox
            .run(&["generate", "regex.ofn", "new", "--lang", "rust"])
            .errors
            .contains("does not follow Rule:")
    );
}
