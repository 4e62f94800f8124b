//! A relay on loopback that adds latency, counts round trips, and can cut a connection at its
//! commit.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// The server never receives the commit, so its transaction stays open.
    BeforeCommit,
    AfterCommit,
}

#[derive(Default)]
pub struct Traffic {
    /// How often a client has sent data after receiving some from the server.
    pub round_trips: AtomicUsize,
    pub next_cut: Mutex<Option<Cut>>,
}

pub struct Proxy {
    pub port: u16,
    pub traffic: Arc<Traffic>,
}

fn chunks(mut from: TcpStream) -> impl Iterator<Item = Vec<u8>> {
    let mut buffer = vec![0; 1 << 18];
    std::iter::from_fn(move || {
        from.read(&mut buffer)
            .ok()
            .filter(|length| *length > 0)
            .map(|length| buffer[..length].to_vec())
    })
}

fn relay(client: &TcpStream, server: &TcpStream, delay: Duration, traffic: &Traffic) {
    let has_heard = AtomicBool::new(true);
    let (sender, answers) = mpsc::channel();
    let incoming = chunks(server.try_clone().unwrap());
    thread::scope(|scope| {
        scope.spawn(move || {
            incoming
                .map(|chunk| (Instant::now() + delay, chunk))
                .try_for_each(|answer| sender.send(answer))
        });
        scope.spawn(|| {
            for (due, chunk) in answers {
                thread::sleep(due.saturating_duration_since(Instant::now()));
                has_heard.store(true, SeqCst);
                { client }.write_all(&chunk).ok();
            }
            client.shutdown(Shutdown::Both).ok();
        });
        for chunk in chunks(client.try_clone().unwrap()) {
            traffic.round_trips.fetch_add(has_heard.swap(false, SeqCst).into(), SeqCst);
            let commits = chunk.ends_with(b"COMMIT\0");
            let cut = traffic.next_cut.lock().unwrap().take_if(|_| commits);
            if cut.is_some() {
                client.shutdown(Shutdown::Both).ok();
            }
            if cut == Some(Cut::BeforeCommit) {
                return;
            }
            { server }.write_all(&chunk).ok();
        }
        server.shutdown(Shutdown::Write).ok();
    });
}

impl Proxy {
    /// Starts a relay to the port `target` that delays each answer of the server by `delay`.
    pub fn new(target: u16, delay: Duration) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self { port: listener.local_addr().unwrap().port(), traffic: Arc::default() };
        let traffic = Arc::clone(&proxy.traffic);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (traffic, Ok(server)) =
                    (Arc::clone(&traffic), TcpStream::connect(("127.0.0.1", target)))
                else {
                    continue;
                };
                [&client, &server].iter().for_each(|it| it.set_nodelay(true).unwrap());
                thread::spawn(move || relay(&client, &server, delay, &traffic));
            }
        });
        proxy
    }

    pub fn url(&self) -> String {
        format!("postgresql://test@127.0.0.1:{}/postgres", self.port)
    }
}
