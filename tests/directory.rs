//! Finding imports, against a server on this machine. Every IRI here is that server's or a URN.

use std::fs;

use roost_edit::apply;
use roost_model::{Iri, Progress};
use roost_snapshot::Connection;
use roost_sync::import;
use roost_test_support::imports::{Server, classes, importing, online, reply, turtle, write};
use roost_web::Directory;
use roost_workspace::source;

use crate::sandbox::Sandbox;

#[test]
fn imports_are_downloaded_once_through_redirects_cycles_and_versions() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    let first = server.redirect("/a", "/files/a.ttl");
    server.serve("/files/a.ttl", "</a> a owl:Ontology ; owl:imports </b/2> . <#A> a owl:Class");
    server.serve("/b/2", "</b> a owl:Ontology ; owl:versionIRI <> ; owl:imports </a>, </b>, <urn:top> . <urn:B> a owl:Class");
    write(&sandbox, "top.ttl", &importing(&[&first]));

    assert!(sandbox.run(&["stats", "top.ttl"]).errors.contains("Roost is offline"));
    for arguments in [&["--offline", "stats", "top.ttl"], &["stats", "top.ttl", "--offline"]] {
        assert!(online(&sandbox, arguments).errors.contains("Roost is offline"));
    }
    let (_, report) = source::open_file(&sandbox.path("top.ttl"), &Progress::default()).unwrap();
    assert_eq!((report.warnings.len(), server.take_requests().len()), (1, 0));

    assert_eq!(online(&sandbox, &["import", "db", "top.ttl"]).errors, "");
    assert_eq!(online(&sandbox, &["stats", "top.ttl"]).errors, "");
    assert_eq!(server.take_requests(), ["/a", "/files/a.ttl", "/b/2"]);
    for source in ["db", "top.ttl"] {
        assert_eq!(classes(&sandbox, source), [&server.url("/files/a.ttl#A"), "urn:B"]);
    }

    fs::remove_dir_all(sandbox.path("cache")).unwrap();
    write(&sandbox, "next.ttl", &importing(&[&first]).replace("urn:top", "urn:next"));
    assert_eq!(online(&sandbox, &["import", "db", "next.ttl"]).errors, "");
    assert_eq!(server.take_requests(), [""; 0]);
}

#[test]
fn the_catalog_and_the_neighbours_come_before_the_web() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    let (near, mirror) = (server.url("/near/2"), server.serve("/mirror", "<urn:M> a owl:Class"));
    let catalog = format!("<catalog><uri name='urn:listed' uri='{mirror}'/></catalog>");
    fs::write(sandbox.path("catalog-v001.xml"), catalog).unwrap();
    write(&sandbox, "top.ttl", &importing(&[&near, "urn:listed"]));
    write(&sandbox, "a.ttl", &format!("<urn:other> a owl:Ontology ; owl:imports <{near}>"));
    write(&sandbox, "b.ttl", &format!("<{near}> is broken"));
    write(
        &sandbox,
        "c.ttl",
        &format!("<urn:near> a owl:Ontology ; owl:versionIRI <{near}> . <urn:N> a owl:Class"),
    );
    assert_eq!(online(&sandbox, &["import", "db", "top.ttl"]).errors, "");
    assert_eq!(classes(&sandbox, "db"), ["urn:M", "urn:N"]);
    assert_eq!(server.take_requests(), ["/mirror"]);
}

#[test]
fn a_catalog_entry_without_its_file_is_a_warning_though_the_download_succeeds() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    let url = server.serve("/part", "<urn:P> a owl:Class");
    let catalog = format!("<catalog><uri name='{url}' uri='prat.ttl'/></catalog>");
    fs::write(sandbox.path("catalog-v001.xml"), catalog).unwrap();
    write(&sandbox, "top.ttl", &importing(&[&url]));
    let warning = online(&sandbox, &["import", "db", "top.ttl"]).errors;
    assert!(
        warning.contains(&format!("catalog-v001.xml: the entry for <{url}> leads")),
        "{warning}"
    );
    assert!(warning.contains("prat.ttl, and there is no such file"), "{warning}");
    assert_eq!(classes(&sandbox, "db"), ["urn:P"]);
}

#[test]
fn a_url_is_a_source_and_cannot_import_local_files() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    write(&sandbox, "own.ttl", "<urn:Own> a owl:Class");
    let file = format!("file://{}", sandbox.path("own.ttl").display());
    let url = server.serve("/top", &format!("{} . <urn:A> a owl:Class", importing(&[&file])));
    assert!(sandbox.error(&["stats", &url]).ends_with("Roost is offline"));
    assert_eq!(online(&sandbox, &["import", "db", &url]).out, format!("{url}: Turtle, 1 axiom\n"));
    server.set("/top", reply("200 OK", "<html></html>"));
    assert!(online(&sandbox, &["stats", &url]).errors.contains("the copy in the cache was read"));
    assert_eq!(classes(&sandbox, &url), ["urn:A"]);
}

#[test]
fn a_refresh_is_one_edit_of_the_difference() {
    let (server, sandbox, progress) = (Server::start(), Sandbox::empty(), Progress::default());
    let part = "<> a owl:Ontology . <urn:Kept> a owl:Class";
    let iri = Iri::new(server.serve("/part", &format!("{part} . <urn:Old> a owl:Class")));
    write(&sandbox, "top.ttl", "<urn:top> a owl:Ontology");
    sandbox.ok(&["import", "db", "top.ttl"]);
    let mut connection = Connection::open(&sandbox.path("db")).unwrap();
    let (top, directory) =
        (connection.ontology(None).unwrap(), Directory::new(sandbox.path("cache")));
    import::imports_of(&mut connection, top, &directory, &progress).unwrap().import(&iri).unwrap();
    let mut refresh =
        || import::imports_of(&mut connection, top, &directory, &progress)?.refresh(&iri);
    assert!(refresh().unwrap().summary.ends_with("is up to date"));

    server.set("/part", reply("500 Oops", ""));
    assert!(refresh().unwrap_err().to_string().contains("500"));
    server.serve("/part", &format!("{part} . <> owl:imports </more>"));
    server.serve("/more", "<> a owl:Ontology ; owl:imports </part> . <urn:New> a owl:Class");
    assert_eq!(refresh().unwrap().warnings, [""; 0]);
    assert_eq!(classes(&sandbox, "db"), ["urn:Kept", "urn:New"]);

    let revision = apply::undo(&mut connection).unwrap().unwrap();
    assert_eq!(connection.changes(&revision).unwrap().len(), 2);
    assert_eq!(classes(&sandbox, "db"), ["urn:Kept", "urn:Old"]);
    sandbox.ok(&["check", "db"]);
}

#[test]
fn a_redirect_may_be_untidy_and_keeps_the_query() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    let untidy = server.redirect("/a/b", "../../x/./café 1");
    server.serve("/x/caf%C3%A9%201", "<urn:A> a owl:Class");
    assert_eq!(online(&sandbox, &["import", "db", &untidy]).errors, "");

    let answer = r#"{"head": {"vars": ["x"]}, "results": {"bindings": [{"x": {"type": "literal", "value": "far"}}]}}"#;
    server.set("/sparql", reply("200 OK", &format!("\u{feff}{answer}")));
    for status in ["301 Moved", "308 Moved"] {
        let moved = server.set("/old", reply(&format!("{status}\r\nLocation: /sparql"), ""));
        let query = format!("SELECT ?x {{ SERVICE <{moved}> {{ ?x ?p ?o }} }}");
        let run = online(&sandbox, &["query", "db", "-e", &query]);
        assert!(run.out.contains("far"), "{}", run.errors);
    }

    let part = server.set("/part", reply("206 Partial Content", &turtle("<urn:A> a owl:Class")));
    assert!(online(&sandbox, &["stats", &part]).errors.contains("206 Partial Content"));
}

#[test]
fn a_password_in_a_url_is_neither_shown_nor_stored() {
    let (server, sandbox) = (Server::start(), Sandbox::empty());
    let secret = server.serve("/a", "<#A> a owl:Class").replace("://", "://me:secret@");
    let runs = [secret.clone(), format!("{secret}bsent")]
        .map(|it| online(&sandbox, &["import", "db", &it]));
    assert!(runs.iter().all(|run| !run.out.contains("secret") && !run.errors.contains("secret")));
    assert_eq!(classes(&sandbox, "db"), [server.url("/a#A")]);
    assert!(!fs::read(sandbox.path("db")).unwrap().windows(6).any(|it| it == b"secret"));
}

#[test]
fn redirecting_an_import_stores_no_password() {
    let server = Server::start();
    let sandbox = Sandbox::empty();
    sandbox.write("top.ofn", "Ontology(<urn:top> Import(<urn:part>))");
    sandbox.ok(&["import", "db", "top.ofn"]);
    let url = server.serve("/part", "<urn:part> a owl:Ontology");
    let secret = url.replace("://", "://me:secret@");

    let mut connection = Connection::open(&sandbox.path("db")).unwrap();
    let top = connection.ontology(None).unwrap();
    let directory = Directory::new(sandbox.path("cache"));
    let progress = Progress::default();
    let imports = import::imports_of(&mut connection, top, &directory, &progress).unwrap();
    let change = imports.redirect(&"urn:part".into(), secret.as_ref()).unwrap();
    assert_eq!(change.summary, format!("Redirect <urn:part> to {url}"));
    assert!(sandbox.read("catalog-v001.xml").contains(&format!("uri=\"{url}\"")));
}
