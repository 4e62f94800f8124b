//! Finding imports, against a server on this machine. Every IRI here is that server's or a URN.

use std::{
    collections::HashMap,
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::Command,
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

use egui::Role;
use roost_store::{Connection, Directory, Error, ImportPlan, Iri, Progress, unstable::Resolution};

use crate::{
    sandbox::{Run, Sandbox},
    window::driver::Window,
};

#[derive(Clone, Default)]
struct Server {
    base: String,
    replies: Arc<Mutex<HashMap<String, String>>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let base = format!("http://{}", listener.local_addr().unwrap());
        let server = Self { base, ..Self::default() };
        let shared = server.clone();
        thread::spawn(move || listener.incoming().for_each(|it| shared.answer(&it.unwrap())));
        server
    }

    /// A client that sends no query and accepts no RDF gets a page. An empty reply is never sent.
    fn answer(&self, mut stream: &TcpStream) {
        let mut reader = BufReader::new(stream);
        let lines = (&mut reader).lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|it| !it.is_empty()).collect();
        let length = head.iter().find_map(|it| it.strip_prefix("content-length: "));
        let mut query = vec![0; length.map_or(0, |it| it.parse().unwrap())];
        reader.read_exact(&mut query).unwrap();
        let is_wanted = !query.is_empty() || head.iter().any(|it| it.contains("text/turtle"));
        let path = head[0].split(' ').nth(1).unwrap();
        self.requests.lock().unwrap().push(path.to_owned());
        let known = self.replies.lock().unwrap().get(path).cloned();
        let reply = match known {
            _ if !is_wanted => reply("200 OK", "<html/>"),
            Some(reply) if reply.is_empty() => {
                return reader.lines().map_while(Result::ok).for_each(drop);
            }
            known => known.unwrap_or_else(|| reply("404 Not Found", "")),
        };
        stream.write_all(reply.as_bytes()).ok();
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base)
    }

    fn set(&self, path: &str, reply: String) -> String {
        self.replies.lock().unwrap().insert(path.to_owned(), reply);
        self.url(path)
    }

    fn serve(&self, path: &str, triples: &str) -> String {
        self.set(path, reply("200 OK", &turtle(triples)))
    }

    fn redirect(&self, path: &str, to: &str) -> String {
        self.set(path, reply(&format!("303 See Other\r\nLocation: {to}"), ""))
    }

    fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

fn reply(status: &str, body: &str) -> String {
    let length = body.len();
    format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}")
}

fn turtle(triples: &str) -> String {
    format!("@prefix owl: <http://www.w3.org/2002/07/owl#> .\n{triples} .\n")
}

/// The fixtures import from other hosts, so they go.
fn empty_sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::read_dir(sandbox.path(""))
        .unwrap()
        .for_each(|it| fs::remove_file(it.unwrap().path()).unwrap());
    sandbox
}

fn write(sandbox: &Sandbox, name: &str, triples: &str) {
    fs::write(sandbox.path(name), turtle(triples)).unwrap();
}

fn importing(iris: &[&str]) -> String {
    format!("<urn:top> a owl:Ontology ; owl:imports <{}>", iris.join(">, <"))
}

fn online(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_roost"));
    command.args(arguments).current_dir(sandbox.path("")).env_clear();
    Run::of(command.env("ROOST_HOME", sandbox.path("")))
}

fn classes(sandbox: &Sandbox, source: &str) -> Vec<String> {
    let merged = sandbox.ok(&["export", source, "-", "--format", "ofn", "--merge-imports"]);
    let declared = merged.lines().filter_map(|it| it.strip_prefix("Declaration(Class(<"));
    let mut classes: Vec<_> = declared.map(|it| it.replace(">))", "")).collect();
    classes.sort();
    classes
}

#[test]
fn imports_are_downloaded_once_through_redirects_cycles_and_versions() {
    let (server, sandbox) = (Server::start(), empty_sandbox());
    let first = server.redirect("/a", "/files/a.ttl");
    server.serve("/files/a.ttl", "</a> a owl:Ontology ; owl:imports </b/2> . <#A> a owl:Class");
    server.serve("/b/2", "</b> a owl:Ontology ; owl:versionIRI <> ; owl:imports </a>, </b>, <urn:top> . <urn:B> a owl:Class");
    write(&sandbox, "top.ttl", &importing(&[&first]));

    assert!(sandbox.run(&["stats", "top.ttl"]).errors.contains("Roost is offline"));
    for arguments in [&["--offline", "stats", "top.ttl"], &["stats", "top.ttl", "--offline"]] {
        assert!(online(&sandbox, arguments).errors.contains("Roost is offline"));
    }
    let (_, report) =
        Connection::open_file(&sandbox.path("top.ttl"), &Progress::default()).unwrap();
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
    let (server, sandbox) = (Server::start(), empty_sandbox());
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
    let (server, sandbox) = (Server::start(), empty_sandbox());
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
    let (server, sandbox) = (Server::start(), empty_sandbox());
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
fn a_failed_download_is_a_warning_with_its_cause() {
    let (server, sandbox, progress) = (Server::start(), empty_sandbox(), Progress::default());
    let large = "#".repeat(2000);
    let cases = [
        (server.url("/gone"), "404 Not Found"),
        (server.redirect("/loop", "/loop"), "redirects more than 10 times"),
        (server.set("/page", reply("200 OK", "<html></html>")), "HTML page"),
        (server.set("/large", reply("200 OK", &large)), "larger than the limit"),
        (
            server.set("/unsized", format!("HTTP/1.1 200 OK\r\n\r\n{large}")),
            "larger than the limit",
        ),
        (server.set("/cut", reply("200 OK", "# cut off").replace(" off", "")), "cannot download"),
        (server.set("/silent", String::new()), "silent for 1s"),
    ];
    write(&sandbox, "top.ttl", &importing(&cases.each_ref().map(|(url, _)| url.as_str())));
    let directory = Directory::new(sandbox.path("cache")).with_limits(1000, Duration::from_secs(1));
    let plan = ImportPlan::scan_with(&[sandbox.path("top.ttl")], &directory, &progress).unwrap();
    assert!(plan.imports(&[]).iter().all(|it| matches!(it.resolution, Resolution::ToDownload(_))));
    let warnings = plan.open(&progress).unwrap().1.warnings;
    for (url, cause) in cases {
        assert!(warnings.iter().any(|it| it.contains(&url) && it.contains(cause)), "{warnings:#?}");
    }
    assert_eq!(fs::read_dir(sandbox.path("cache")).unwrap().count(), 0);
}

#[test]
fn cancelling_does_not_wait_for_the_server() {
    let (server, sandbox, progress) = (Server::start(), empty_sandbox(), Progress::default());
    let (url, start) = (server.set("/silent", String::new()), Instant::now());
    let directory = Directory::new(sandbox.path("cache"));
    thread::scope(|scope| {
        let scan = scope.spawn(|| ImportPlan::scan_with(&[&url], &directory, &progress).err());
        while server.take_requests().is_empty() && !scan.is_finished() {
            thread::sleep(Duration::from_millis(10));
        }
        progress.cancel();
        assert!(matches!(scan.join().unwrap(), Some(Error::Cancelled)));
    });
    assert!(start.elapsed() < Duration::from_secs(10));
}

#[test]
fn a_refresh_is_one_edit_of_the_difference() {
    let (server, sandbox, progress) = (Server::start(), empty_sandbox(), Progress::default());
    let part = "<> a owl:Ontology . <urn:Kept> a owl:Class";
    let iri = Iri::new(server.serve("/part", &format!("{part} . <urn:Old> a owl:Class")));
    write(&sandbox, "top.ttl", "<urn:top> a owl:Ontology");
    sandbox.ok(&["import", "db", "top.ttl"]);
    let mut connection = Connection::open(&sandbox.path("db")).unwrap();
    let (top, directory) =
        (connection.ontology(None).unwrap(), Directory::new(sandbox.path("cache")));
    connection.imports_of(top, &directory, &progress).unwrap().import(&iri).unwrap();
    let mut refresh = || connection.imports_of(top, &directory, &progress)?.refresh(&iri);
    assert!(refresh().unwrap().summary.ends_with("is up to date"));

    server.set("/part", reply("500 Oops", ""));
    assert!(refresh().unwrap_err().to_string().contains("500"));
    server.serve("/part", &format!("{part} . <> owl:imports </more>"));
    server.serve("/more", "<> a owl:Ontology ; owl:imports </part> . <urn:New> a owl:Class");
    assert_eq!(refresh().unwrap().warnings, [""; 0]);
    assert_eq!(classes(&sandbox, "db"), ["urn:Kept", "urn:New"]);

    let revision = connection.undo().unwrap().unwrap();
    assert_eq!(connection.changes(&revision).unwrap().len(), 2);
    assert_eq!(classes(&sandbox, "db"), ["urn:Kept", "urn:Old"]);
    sandbox.ok(&["check", "db"]);
}

#[test]
fn the_page_adds_redirects_refreshes_and_removes_imports() {
    let sandbox = empty_sandbox();
    let catalog = "<catalog>\n  <!-- ours -->\n  <uri name='urn:x' uri='x.ttl'/>\n</catalog>\n";
    fs::write(sandbox.path("catalog-v001.xml"), catalog).unwrap();
    write(&sandbox, "top.ttl", &importing(&["urn:lost"]));
    write(&sandbox, "part.ttl", "<urn:part> a owl:Ontology . <urn:Part> a owl:Class");
    write(&sandbox, "my fork.ttl", "<urn:fork> a owl:Ontology . <urn:Fork> a owl:Class");
    write(&sandbox, "found.ttl", "<urn:found> a owl:Ontology . <urn:Found> a owl:Class");
    sandbox.ok(&["import", "db", "top.ttl"]);
    let mut window = Window::open(&sandbox, Some("db"));
    window.click("Refresh urn:lost");
    window.expect("import <urn:lost> was left out");
    window.click("Add to Imports");
    window.enter("urn:part");
    window.expect("part.ttl");
    assert!(window.has(Role::TreeItem, "Part"));

    window.click("Redirect urn:part");
    window.enter("nothing.ttl");
    window.expect("No such file");
    window.replace("Redirect to", "my fork.ttl");
    window.click("Apply");
    window.click("Redirect urn:lost");
    window.enter("found.ttl");
    for source in ["db", "top.ttl"] {
        assert!(classes(&sandbox, source).contains(&"urn:Found".to_owned()));
    }
    assert_eq!(classes(&sandbox, "db"), ["urn:Fork", "urn:Found"]);
    let added = "  <uri name=\"urn:part\" uri=\"my%20fork.ttl\"/>\n  <uri name=\"urn:lost\" uri=\"found.ttl\"/>\n</";
    assert_eq!(sandbox.read("catalog-v001.xml"), catalog.replace("</", added));

    write(&sandbox, "my fork.ttl", "<urn:fork> a owl:Ontology . <urn:Spoon> a owl:Class");
    window.click("Refresh urn:part");
    window.click("Remove urn:lost");
    assert_eq!(classes(&sandbox, "db"), ["urn:Spoon"]);
}

#[test]
fn the_wizard_takes_a_url() {
    let (server, sandbox) = (Server::start(), empty_sandbox());
    let url = server.serve("/web.ttl", "<> a owl:Ontology . <urn:A> a owl:Class");
    online(&sandbox, &["stats", &url]);
    let mut window = Window::open(&sandbox, None);
    window.click("Import");
    window.enter(&url);
    window.click("Next");
    window.click("Import");
    window.expect("Imported 1 axiom into web.roost.");
    window.click("Open");
    window.expect(&format!("Read from {url}"));
    assert_eq!(server.take_requests(), ["/web.ttl"]);
}

#[test]
fn a_redirect_may_be_untidy_and_keeps_the_query() {
    let (server, sandbox) = (Server::start(), empty_sandbox());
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
    let (server, sandbox) = (Server::start(), empty_sandbox());
    let secret = server.serve("/a", "<#A> a owl:Class").replace("://", "://me:secret@");
    let runs = [secret.clone(), format!("{secret}bsent")]
        .map(|it| online(&sandbox, &["import", "db", &it]));
    assert!(runs.iter().all(|it| !it.out.contains("secret") && !it.errors.contains("secret")));
    assert_eq!(classes(&sandbox, "db"), [server.url("/a#A")]);
    assert!(!fs::read(sandbox.path("db")).unwrap().windows(6).any(|it| it == b"secret"));
}
