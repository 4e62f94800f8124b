//! A web server on this machine, and small ontologies that import each other.
//!
//! Use these with `Sandbox::empty`, because the fixtures import from other hosts.

use std::{
    collections::HashMap,
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::Command,
    sync::{Arc, Mutex},
    thread,
};

use crate::sandbox::{Program, Run, Sandbox};

#[derive(Clone, Default)]
pub struct Server {
    base: String,
    replies: Arc<Mutex<HashMap<String, String>>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let base = format!("http://{}", listener.local_addr().unwrap());
        let server = Self { base, ..Self::default() };
        let shared = server.clone();
        thread::spawn(move || listener.incoming().for_each(|it| shared.answer(&it.unwrap())));
        server
    }

    /// Answers one request. A client that sends no query and accepts no RDF gets an HTML page. For
    /// a path whose reply is empty, the server stays silent.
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

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base)
    }

    pub fn set(&self, path: &str, reply: String) -> String {
        self.replies.lock().unwrap().insert(path.to_owned(), reply);
        self.url(path)
    }

    pub fn serve(&self, path: &str, triples: &str) -> String {
        self.set(path, reply("200 OK", &turtle(triples)))
    }

    pub fn redirect(&self, path: &str, to: &str) -> String {
        self.set(path, reply(&format!("303 See Other\r\nLocation: {to}"), ""))
    }

    pub fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

pub fn reply(status: &str, body: &str) -> String {
    let length = body.len();
    format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}")
}

pub fn turtle(triples: &str) -> String {
    format!("@prefix owl: <http://www.w3.org/2002/07/owl#> .\n{triples} .\n")
}

pub fn write<P>(sandbox: &Sandbox<P>, name: &str, triples: &str) {
    fs::write(sandbox.path(name), turtle(triples)).unwrap();
}

pub fn importing(iris: &[&str]) -> String {
    format!("<urn:top> a owl:Ontology ; owl:imports <{}>", iris.join(">, <"))
}

pub fn online<P: Program>(sandbox: &Sandbox<P>, arguments: &[&str]) -> Run {
    let mut command = Command::new(P::PATH);
    command.args(arguments).current_dir(sandbox.path("")).env_clear();
    Run::of(command.env("ROOST_HOME", sandbox.path("")))
}

pub fn classes(sandbox: &Sandbox<impl Program>, source: &str) -> Vec<String> {
    let merged = sandbox.ok(&["export", source, "-", "--format", "ofn", "--merge-imports"]);
    let declared = merged.lines().filter_map(|it| it.strip_prefix("Declaration(Class(<"));
    let mut classes: Vec<_> = declared.map(|it| it.replace(">))", "")).collect();
    classes.sort();
    classes
}
