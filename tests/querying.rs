//! `roost query`.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
};

use crate::{
    reasoning::with_hunters,
    sandbox::{Run, Sandbox, shared},
};

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn results_come_in_each_format() {
    let sandbox = Sandbox::new();
    let ask = |format| {
        let query =
            r#"SELECT * { ?who a :Owl VALUES (?text ?none) { ("a,\"b\"\n<c>"@en UNDEF) } }"#;
        sandbox.ok(&["query", "hunters.ofn", "-e", query, "--format", format])
    };
    assert_eq!(
        ask("table"),
        "who    text            none\n-----  --------------  ----\n:hoot  a,\"b\"\\n<c> @en\n"
    );
    assert_eq!(
        ask("csv"),
        "who,text,none\r\nhttp://example.org/hunters#hoot,\"a,\"\"b\"\"\n<c>\",\r\n"
    );
    assert_eq!(
        ask("tsv"),
        "?who\t?text\t?none\n<http://example.org/hunters#hoot>\t\"a,\\\"b\\\"\\n<c>\"@en\t\n"
    );
    assert!(ask("json").contains(r#"{"type":"literal","value":"a,\"b\"\n<c>","xml:lang":"en"}"#));
    assert!(ask("xml").contains("&lt;c&gt;</literal>"));
    let twins = sandbox.ok(&[
        "query",
        "hunters.ofn",
        "--lang",
        "sql",
        "-e",
        "SELECT max(1, 2), 3 AS a, 4 AS a",
        "--format",
        "csv",
    ]);
    assert_eq!(twins, "\"max(1, 2)\",a,a_2\r\n2,3,4\r\n");
}

#[test]
fn the_status_tells_yes_no_and_unknown() {
    let sandbox = with_hunters(&[]);
    let ask = |more: &[&str]| {
        let run =
            sandbox.run(&[&["query", "h.roost", "-e", "ASK { :hoot a :Hunter }"], more].concat());
        (run.status, run.out)
    };
    assert_eq!(ask(&[]), (1, "false\n".to_owned()));
    assert_eq!(ask(&["--inferred"]), (0, "true\n".to_owned()));
    assert_eq!(ask(&["--inferred", "--profile", "rdfs"]), (3, "unknown\n".to_owned()));
    sandbox.write("bad.rq", "\u{feff}SELECT *\r\nWHERE { ?s ?p }");
    assert_eq!(
        sandbox.error(&["query", "h.roost", "bad.rq"]),
        "bad.rq:2:15: expected a variable, an IRI or a literal, found `}`\n  WHERE { ?s ?p }\n                ^"
    );
}

#[test]
fn an_update_is_one_step_and_needs_a_database() {
    let sandbox = with_hunters(&[]);
    let update = "DELETE WHERE { :hoot ?p ?o } ; INSERT DATA { :hoot a :Fish }";
    assert!(sandbox.error(&["query", "hunters.ofn", "-e", update]).contains("needs a database"));
    assert!(sandbox.ok(&["query", "h.roost", "-e", update, "--dry-run"]).contains("+ Type Fish"));
    assert_eq!(sandbox.run(&["diff", "h.roost", "hunters.ofn"]).status, 0);
    assert!(sandbox.ok(&["query", "h.roost", "-e", update]).starts_with("Done: 1 statement added"));
    sandbox.ok(&["undo", "h.roost"]);
    assert_eq!(sandbox.run(&["diff", "h.roost", "hunters.ofn"]).status, 0);
}

#[test]
fn files_join_the_database_for_one_query() {
    let sandbox = with_hunters(&[]);
    sandbox.write("more.ttl", "<urn:flap> a <http://example.org/hunters#Owl> .");
    let owls = |more: &[&str]| {
        sandbox
            .ok(&[&["query", "h.roost", "--format", "csv"], more].concat())
            .replace("http://example.org/", "")
    };
    assert_eq!(
        sorted(&owls(&["-e", "SELECT * { ?x a :Owl }", "--with", "more.ttl"])),
        ["hunters#hoot", "urn:flap", "x"]
    );
    assert_eq!(sorted(&owls(&["-e", "SELECT * FROM <more.ttl> { ?x a :Owl }"])), ["urn:flap", "x"]);
    assert_eq!(owls(&["--lang", "dl", "-e", "Hunter", "--instances"]), "iri\r\nhunters#hoot\r\n");
    assert_eq!(
        sandbox.ok(&["query", "h.roost", "--lang", "dl", "-e", "hunts some Mouse"]),
        "http://example.org/hunters#Owl\n"
    );
}

/// Answers one request with `body`. Returns the URL, and a thread that returns the request's body.
fn serve(body: &'static str) -> (String, std::thread::JoinHandle<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/at", listener.local_addr().unwrap());
    let server = std::thread::spawn(move || {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let head = Vec::from_iter(
            stream.by_ref().lines().map(Result::unwrap).take_while(|it| !it.is_empty()),
        );
        let length = head.iter().find_map(|header| {
            header.to_lowercase().strip_prefix("content-length: ")?.parse().ok()
        });
        let request = std::io::read_to_string(stream.by_ref().take(length.unwrap_or(0))).unwrap();
        write!(stream.get_mut(), "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{body}", body.len())
            .unwrap();
        request
    });
    (url, server)
}

#[test]
fn service_and_load_go_out_unless_offline() {
    let sandbox = with_hunters(&[]);
    let online = |text: &str, more: &[&str]| {
        let mut command =
            sandbox.command(&[&["query", "h.roost", "--format", "csv", "-e", text], more].concat());
        Run::of(command.env("ROOST_OFFLINE", "0").env("NO_PROXY", "127.0.0.1"))
    };
    let (url, server) = serve(
        r#"{"head":{"vars":["x","n"]},"results":{"bindings":[
           {"x":{"type":"uri","value":"http://example.org/hunters#hoot"},"n":{"type":"literal","value":"Hoot"}},
           {"x":{"type":"uri","value":"urn:other"},"n":{"type":"literal","value":"Other"}}]}}"#,
    );
    let query = format!("SELECT ?n {{ ?x a :Owl SERVICE <{url}> {{ ?x rdfs:label ?n }} }}");
    assert_eq!(
        online(&query, &["--offline"]).errors,
        format!("cannot ask the service <{url}>: Roost is offline\n")
    );
    assert_eq!(
        online(&query.replace("SERVICE", "SERVICE SILENT"), &["--offline"]).out,
        "n\r\n\r\n"
    );
    assert_eq!(online(&query, &[]).out, "n\r\nHoot\r\n");
    assert!(server.join().unwrap().contains("rdf-schema%23label"));

    let (url, server) = serve("<urn:flap> a <http://example.org/hunters#Owl> .");
    assert!(online(&format!("LOAD <{url}>"), &["--offline"]).errors.contains("offline"));
    assert_eq!(online(&format!("LOAD <{url}>"), &[]).out, "Done: 1 statement added, 0 removed\n");
    server.join().unwrap();
}

#[test]
#[ignore = "needs ../shared"]
fn the_lubm_queries_give_their_answers() {
    let folder = shared().join("corpus/lubm");
    let (sandbox, path) = (Sandbox::new(), |name: String| folder.join(name).display().to_string());
    let files = Vec::from_iter(
        ["univ-bench.owl".to_owned()]
            .into_iter()
            .chain((0..15).map(|it| format!("data/u0000_{it:02}.rdf")))
            .map(path),
    );
    sandbox.ok(&Vec::from_iter(
        ["import", "l.roost"].into_iter().chain(files.iter().map(String::as_str)),
    ));
    for number in 1..=14 {
        let found = sandbox.run(&[
            "query",
            "l.roost",
            &path(format!("queries/q{number}.rq")),
            "--inferred",
            "--format",
            "csv",
        ]);
        let expected =
            std::fs::read_to_string(path(format!("answers/answers_query{number}.csv"))).unwrap();
        let [found, expected] =
            [&found.out, &expected].map(|it| sorted(it.split_once('\n').map_or("", |it| it.1)));
        assert!(found == expected, "query {number}: {} rows, not {}", found.len(), expected.len());
    }
}
