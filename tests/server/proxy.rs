//! A relay on loopback that is slow, counts round trips, and can cut a connection at its commit.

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
    /// The server is not told, so its transaction stays open.
    BeforeCommit,
    AfterCommit,
}

#[derive(Default)]
pub struct Traffic {
    /// How often a client has spoken after hearing from the server.
    pub round_trips: AtomicUsize,
    pub next_cut: Mutex<Option<Cut>>,
}

pub struct Proxy {
    pub port: u16,
    pub traffic: Arc<Traffic>,
}

fn pieces(mut from: TcpStream) -> impl Iterator<Item = Vec<u8>> {
    let mut buffer = vec![0; 1 << 18];
    std::iter::from_fn(move || {
        from.read(&mut buffer).ok().filter(|it| *it > 0).map(|it| buffer[..it].to_vec())
    })
}

fn relay(client: &TcpStream, server: &TcpStream, delay: Duration, traffic: &Traffic) {
    let (has_heard, (sender, answers)) = (AtomicBool::new(true), mpsc::channel());
    let incoming = pieces(server.try_clone().unwrap());
    thread::scope(|scope| {
        scope.spawn(move || {
            incoming.map(|it| (Instant::now() + delay, it)).try_for_each(|it| sender.send(it))
        });
        scope.spawn(|| {
            for (due, piece) in answers {
                thread::sleep(due.saturating_duration_since(Instant::now()));
                has_heard.store(true, SeqCst);
                { client }.write_all(&piece).ok();
            }
            client.shutdown(Shutdown::Both).ok();
        });
        for piece in pieces(client.try_clone().unwrap()) {
            traffic.round_trips.fetch_add(has_heard.swap(false, SeqCst).into(), SeqCst);
            let commits = piece.ends_with(b"COMMIT\0");
            let cut = traffic.next_cut.lock().unwrap().take_if(|_| commits);
            if cut.is_some() {
                client.shutdown(Shutdown::Both).ok();
            }
            if cut == Some(Cut::BeforeCommit) {
                return;
            }
            { server }.write_all(&piece).ok();
        }
        server.shutdown(Shutdown::Write).ok();
    });
}

impl Proxy {
    /// Each answer of the server comes `delay` later.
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
