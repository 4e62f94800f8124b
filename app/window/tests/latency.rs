//! How long the window takes from an input until every view has its answer.
//!
//! The arguments are a large database, a small one and one to reason about. The benchmark leaves
//! undone edits in each.

#![expect(clippy::unwrap_used, reason = "a failed step should end the benchmark")]

use std::{
    io::Write,
    path::Path,
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers, Role};
use egui_kittest::{
    Harness,
    kittest::{Queryable, by},
};
use roost_model::EntityKind;
use roost_present::{tree, tree::List};
use roost_snapshot::{Connection, Naming};
use roost_window::{App, Home};

const NAP: Duration = Duration::from_micros(200);
const TERMS: usize = 100;
const JOBS: [&str; 7] = [
    "search keystroke",
    "selection, shown",
    "selection, all views",
    "tree expansion",
    "edit, shown",
    "edit, all views",
    "undo, all views",
];

struct Window(Harness<'static, App>);

impl Window {
    fn open(home: &Path, database: &Path) -> Self {
        let home = Home::at(home);
        let source = Some(database.to_owned());
        let builder = Harness::builder().with_size([1360.0, 860.0]);
        let mut window = Self(builder.build_eframe(|it| App::new(&it.egui_ctx, home, source)));
        window.settle();
        window
    }

    /// Presses a key with Mod, then types `text` and presses Enter. Returns how long the Enter
    /// took.
    fn fill(&mut self, key: Key, text: &str) -> Duration {
        self.press(Modifiers::COMMAND, key);
        self.0.event(Event::Text(text.to_owned()));
        self.settle();
        self.press(Modifiers::NONE, Key::Enter)
    }

    fn run(&mut self, command: &str) {
        self.fill(Key::K, command);
    }

    /// Returns the time until the last frame in which a worker was busy, plus the frame that draws
    /// its result.
    fn settle(&mut self) -> Duration {
        let start = Instant::now();
        let mut taken = Duration::ZERO;
        let mut quiet_frames = 0;
        while quiet_frames < 4 {
            let was_busy = self.0.state().is_busy();
            let started = self.0.state().tasks_started();
            self.0.step();
            let is_quiet = !was_busy && self.0.state().tasks_started() == started;
            quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
            taken = if quiet_frames <= 1 { start.elapsed() } else { taken };
            // A real window sleeps until a worker wakes it.
            while self.0.state().is_busy() {
                std::thread::sleep(NAP);
            }
        }
        taken
    }

    /// Presses Enter. Returns the time until the info view has this heading, and the time until the
    /// lists and the counts have followed.
    fn enter(&mut self, heading: &str) -> (Duration, Duration) {
        let start = Instant::now();
        self.queue(Modifiers::NONE, Key::Enter);
        while self.0.query_all(by().role(Role::Label).value(heading)).next().is_none() {
            assert!(start.elapsed().as_secs() < 10, "{heading} is not shown");
            self.0.step();
            while self.0.state().is_busy() && !self.0.ctx.has_requested_repaint() {
                std::thread::sleep(NAP);
            }
        }
        let shown = start.elapsed();
        (shown, shown + self.settle())
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) -> Duration {
        self.queue(modifiers, key);
        self.settle()
    }

    fn queue(&mut self, modifiers: Modifiers, key: Key) {
        let event =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.0.input_mut().events.extend([event(true), event(false)]);
    }

    fn type_letter(&mut self, letter: char) -> Duration {
        self.0.event(Event::Text(letter.to_string()));
        self.settle()
    }
}

/// Returns the names of some classes, the same in each run.
fn names(database: &Path) -> Vec<String> {
    let connection = Connection::open(database).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let entities =
        connection.read(connection.ontology(None).unwrap(), &Naming::default(), |snapshot| {
            let classes =
                tree::list_entities(snapshot, List::Entities(EntityKind::Class.into()), "")?;
            snapshot.entities(&random.choose_multiple(classes, TERMS))
        });
    entities
        .unwrap()
        .into_iter()
        .filter(|it| it.label.as_ref() == Some(&it.name))
        .map(|it| it.name)
        .collect()
}

/// Returns the 95th percentile of each job, in milliseconds.
fn measure(database: &Path) -> [f64; JOBS.len()] {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open(folder.path(), database);
    window.run("on request only");
    let [mut search, mut selected, mut selection, mut expansion, mut shown, mut edit, mut undo] =
        [const { Vec::new() }; JOBS.len()];
    for name in names(database) {
        window.press(Modifiers::COMMAND, Key::F);
        search.extend(name.chars().map(|letter| window.type_letter(letter)));
        let times = window.enter(&name);
        selected.push(times.0);
        selection.push(times.1);
        window.press(Modifiers::NONE, Key::F2);
        window.type_letter('x');
        let times = window.enter(&format!("{name}x"));
        shown.push(times.0);
        edit.push(times.1);
        undo.push(window.press(Modifiers::COMMAND, Key::Z));
        // Go up to the parent, then collapse it and expand it again.
        window.press(Modifiers::COMMAND, Key::Num1);
        window.press(Modifiers::NONE, Key::ArrowLeft);
        window.press(Modifiers::NONE, Key::ArrowLeft);
        expansion.push(window.press(Modifiers::NONE, Key::ArrowRight));
    }

    [search, selected, selection, expansion, shown, edit, undo].map(|mut times| {
        times.sort_unstable();
        times[times.len() * 95 / 100].as_secs_f64() * 1000.0
    })
}

/// Returns the median times for adding a parent and for undoing that, until the inferences have
/// followed.
fn measure_reasoning(database: &Path) -> [f64; 2] {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open(folder.path(), database);
    let mut times = [Vec::new(), Vec::new()];
    window.press(Modifiers::COMMAND, Key::R);
    window.run("switch between");
    let names = Vec::from_iter(names(database).into_iter().filter(|it| !it.contains('\'')));
    for pair in names.chunks_exact(2) {
        window.fill(Key::F, &pair[0]);
        times[0].push(window.fill(Key::L, &format!("'{}' ", pair[1])));
        times[1].push(window.press(Modifiers::COMMAND, Key::Z));
        assert!(window.0.query_all(by().label_contains("EL: consistent")).next().is_some());
        assert!(window.0.query_all(by().label("A row is unfinished")).next().is_none());
    }
    times.map(|mut times| {
        times.sort_unstable();
        times[times.len() / 2].as_secs_f64() * 1000.0
    })
}

fn main() -> std::io::Result<()> {
    let paths: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with("--")).collect();
    let [large, small, reasoned] = paths.as_slice() else {
        return Err(std::io::Error::other(
            "give a large database, a small one, and one to reason about",
        ));
    };
    let large = measure(large.as_ref());
    let small = measure(small.as_ref());
    for ((job, large), small) in JOBS.into_iter().zip(large).zip(small) {
        let ratio = large / small;
        writeln!(
            std::io::stdout(),
            "{job:20} 95 % within {large:6.1} ms, small {small:5.1} ms, ratio {ratio:.1}"
        )?;
    }
    let [added, undone] = measure_reasoning(reasoned.as_ref());
    writeln!(
        std::io::stdout(),
        "inferences at the median: {added:.1} ms after an edit, {undone:.1} ms after its undo"
    )
}
